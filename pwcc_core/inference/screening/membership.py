"""Which series make each side of a pair."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from ...errors import PwccError
from ...limits import MAX_GROUP_SERIES
from ...phrases import listed, quote

Groups = Mapping[Any, Any] | pd.Series


def read_groups(groups: Groups | None, names: list[str]) -> dict[str, list[str]]:
    """From group: members, or from series: group. Without groups, each series stands alone."""
    if groups is None:
        return {name: [name] for name in names}
    if not isinstance(groups, Mapping | pd.Series):
        raise PwccError(
            f"groups is {quote(groups)}. Give a dictionary from each group's name to its series, "
            "or from each series to its group.",
            field="groups",
        )
    members: dict[str, list[str]] = {}
    present = set(names)
    entries: Iterable[tuple[Hashable, Any]] = groups.items()
    for key, value in entries:
        if pd.api.types.is_list_like(value):
            members[str(key)] = [str(name) for name in value]
        elif str(value) in present and str(key) not in present:
            members[str(key)] = [str(value)]
        elif not pd.isna(value) and str(key) in present:
            members.setdefault(str(value), []).append(str(key))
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
    ranks = returns.rank()
    closest = ranks.corrwith(ranks.mean(axis=1)).nlargest(MAX_GROUP_SERIES).index
    return [name for name in returns.columns if name in closest]
