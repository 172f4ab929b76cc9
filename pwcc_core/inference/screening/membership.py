"""Which series make each side of a pair."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...errors import PwccError
from ...limits import MAX_GROUP_SERIES
from ...phrases import listed, quote

Membership = Mapping[Any, Any] | pd.Series | list[Any]


def read_groups(groups: Membership | None, names: list[str]) -> dict[str, list[str]]:
    """Each group's members. With no ``groups``, each series is a group of its own.

    ``groups`` may map a group to its members or a series to its group, or list a group a column.
    """
    if groups is None:
        return {name: [name] for name in names}
    if isinstance(groups, list | tuple | np.ndarray | pd.Index) and len(groups) == len(names):
        groups = dict(zip(names, map(str, groups), strict=True))
    if not isinstance(groups, Mapping | pd.Series):
        raise PwccError(
            f"groups is {quote(groups)}. Give a dictionary from each group's name to its series, "
            "or from each series to its group.",
            field="groups",
        )
    members: dict[str, list[str]] = {}
    present = set(names)
    places: dict[Any, str] = dict(enumerate(names))

    def spell(name: object) -> str:
        """A number that is no series' name is a column's position."""
        return str(name) if str(name) in present else places.get(name, str(name))

    entries: Iterable[tuple[Hashable, Any]] = groups.items()
    for key, value in entries:
        if pd.api.types.is_list_like(value):
            members[str(key)] = [spell(name) for name in value]
        elif str(value) in present and str(key) not in present:
            members[str(key)] = [str(value)]
        elif not pd.isna(value) and spell(key) in present:
            members.setdefault(str(value), []).append(spell(key))
    named = [name for group in members.values() for name in group]
    if unknown := [name for name in named if name not in present]:
        raise PwccError(
            f"The groups name {listed(unknown)}, but the list holds {listed(names)}. "
            "Check the spelling, or leave them out.",
            series=unknown,
            field="groups",
        )
    if twice := list(pd.Index(named)[pd.Index(named).duplicated()]):
        raise PwccError(
            f"The groups name {listed(twice)} more than once. Keep each series in one group.",
            series=twice,
            field="groups",
        )
    return members


def most_typical(returns: pd.DataFrame) -> list[str]:
    """As many of a group's series as an analysis takes: those that follow its mean rank best."""
    ranks = returns.rank()
    closest = ranks.corrwith(ranks.mean(axis=1)).nlargest(MAX_GROUP_SERIES).index
    return [name for name in returns.columns if name in closest]
