"""Tell things apart by their labels, or gather those that share one."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

_Item = TypeVar("_Item")
_Label = TypeVar("_Label")


def unique(labels: Iterable[str]) -> list[str]:
    """Number the repeats: SPY, SPY (2)."""
    result: dict[str, None] = {}
    seen: Counter[str] = Counter()
    for label in labels:
        numbered = label
        while numbered in result:
            seen[label] += 1
            numbered = f"{label} ({seen[label] + 1})"
        result[numbered] = None
    return list(result)


def group_by(items: Iterable[_Item], label: Callable[[_Item], _Label]) -> dict[_Label, list[_Item]]:
    groups: dict[_Label, list[_Item]] = {}
    for item in items:
        groups.setdefault(label(item), []).append(item)
    return groups
