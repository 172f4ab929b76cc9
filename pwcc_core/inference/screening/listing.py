"""From what the caller gave to a list that can be screened, with notes on what was left out."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from ...adjustment.regression import centred, flat_stretches, projection, whiten
from ...adjustment.tuning import LONGEST_FLAT_STRETCH
from ...arrays import Flags
from ...dates import spoken_unit
from ...errors import PwccError
from ...estimation import groups as checks
from ...estimation.groups import Returns, exact_combinations
from ...estimation.suspect_input import price_notes, screen_wild_values
from ...limits import (
    MAX_DAYS,
    MAX_GROUP_SERIES,
    MAX_Z_SERIES,
    check_group_size,
    check_limit,
    check_list_size,
)
from ...options import check_distinct
from ...phrases import counted, listed
from .membership import Membership, most_typical, read_groups

FEWEST_DAYS = 100
MOST_MISSING = 0.05


@dataclass(frozen=True, eq=False)
class Listing:
    """``members`` names the series of each side: a group's, or the one series itself.

    ``returns`` holds them in that order, with a series' mean where it is not ``known``.
    """

    returns: pd.DataFrame
    known: Flags
    z: pd.DataFrame | None
    members: dict[str, list[str]]
    notes: list[str]


def _frames(returns: Returns, z: Returns | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    given = {"returns": returns} | ({} if z is None or np.size(z) == 0 else {"z": z})
    values = {group: checks.as_numbers(data, group) for group, data in given.items()}
    n_days, n_series = values["returns"].shape
    check_list_size(n_series)
    check_limit(n_days, MAX_DAYS, "days", "Choose a shorter range of dates.", "days")
    confounders = values.get("z", np.empty((n_days, 0)))
    check_group_size(confounders.shape[1], "z")
    if len(confounders) != n_days:
        raise PwccError(
            f"The list has {n_days:,} days but Z has {len(confounders):,}; the lengths must be "
            "equal. Give both on the same dates, days by series.",
            field="z",
        )
    names = checks.series_names(returns, "s", n_series)
    z_names = checks.series_names(given.get("z", confounders), "z", confounders.shape[1])
    check_distinct({"returns": names})
    check_distinct({"z": z_names})
    dates = checks.shared_dates(given, n_days)
    return pd.DataFrame(values["returns"], dates, names), pd.DataFrame(confounders, dates, z_names)


def _left_out(names: Iterable[object], reason: str) -> list[str]:
    return [f"Left out {reason}: {listed(names)}."] if list(names) else []


def _repeats(returns: pd.DataFrame, z: pd.DataFrame) -> list[str]:
    """The series that Z and those before them add up to exactly."""
    rows = exact_combinations(np.vstack([z.to_numpy().T, returns.to_numpy().T]))
    return [returns.columns[row - z.shape[1]] for row in rows if row >= z.shape[1]]


def _usable(returns: pd.DataFrame, z: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The days that Z and most series have, and the series that have nearly all of those."""
    returns, unit = returns.where(np.isfinite(returns)), spoken_unit(returns.index)
    present = returns.notna().sum(axis=1)
    held = (present >= max(present.max() / 2, 1)).to_numpy()
    days, notes = held & np.isfinite(z.to_numpy()).all(axis=1), []
    if (lost := int(np.sum(present.to_numpy() > 0) - days.sum())) > 0:
        notes.append(f"Left out {counted(lost, unit)} that Z or most of the list has no value for.")
    returns, z = returns[days], z[days]
    if len(returns) < FEWEST_DAYS:
        raise PwccError(
            f"Too few {unit}s: there are {len(returns):,}, and a screen needs {FEWEST_DAYS}. "
            "Use a longer range of dates, given as days by series.",
            field="days",
        )
    checks.check_values(z.to_numpy(), list(z.columns), z.index, "z")
    returns = returns.mask(flat_stretches(returns.to_numpy().T, LONGEST_FLAT_STRETCH).T)
    short = (returns.isna().mean() > MOST_MISSING) | (returns.max() == returns.min())
    notes += _left_out(
        returns.columns[short],
        f"for being missing or flat on over {MOST_MISSING:.0%} of the {unit}s (to keep one, "
        f"give only the {unit}s that it has)",
    )
    return returns.loc[:, ~short], z, notes


def _check_room(listing: Listing) -> None:
    n_days, unit = len(listing.returns), spoken_unit(listing.returns.index)
    count = listing.returns.shape[1] + (0 if listing.z is None else listing.z.shape[1])
    # Each pair has all the rest as its Z, which may be as long as in an analysis.
    if count > (most := min(n_days // 2, MAX_Z_SERIES) + 2):
        longer = f"at least {counted(2 * count - 4, unit)}, " * (count <= MAX_Z_SERIES + 2)
        raise PwccError(
            f"{count:,} series cannot all be removed from one another with {counted(n_days, unit)}."
            f" Use {longer}at most {most:,} series, or a chosen Z such as the median return.",
            field="given_others",
        )


def _without(listing: Listing, out: Iterable[str], reason: str) -> Listing:
    gone = dict.fromkeys(out)
    members = {
        side: kept
        for side, names in listing.members.items()
        if (kept := [name for name in names if name not in gone])
    }
    columns = listing.returns.columns.get_indexer(pd.Index(chain(*members.values())))
    returns, known = listing.returns.iloc[:, columns], listing.known[columns]
    notes = listing.notes + _left_out(gone, reason)
    return replace(listing, returns=returns, known=known, members=members, notes=notes)


def prepare(
    given: Returns, given_z: Returns | None, groups: Membership | None, given_others: bool
) -> Listing:
    """Check the input, and leave out the days and series that cannot be screened."""
    returns, z = _frames(given, given_z)
    members = read_groups(groups, list(returns.columns))
    grouped = [name for side in members.values() for name in side]
    in_z = {name for name in z if name in returns and returns[name].equals(z[name])}
    notes = _left_out(returns.columns.difference([*grouped, *in_z]), "for having no group")
    returns, z, short = _usable(returns[[name for name in grouped if name not in in_z]], z)
    known = returns.notna().to_numpy().T
    returns = returns.mask(~known.T, returns.median(), axis=1)
    notes += short + price_notes([returns, z])
    if returns.size:
        returns, wild = screen_wild_values(returns, cap=True)
        notes += wild
    z = screen_wild_values(z, cap=True)[0] if z.size else z
    members = {side: [name for name in names if name in returns] for side, names in members.items()}
    listing = Listing(returns, known, z if z.size else None, members, notes)

    large = [returns[names] for names in members.values() if len(names) > MAX_GROUP_SERIES]
    extra = [name for group in large for name in group.columns.difference(most_typical(group))]
    reason = f"because a group keeps only its {MAX_GROUP_SERIES} most typical series"
    listing = _without(listing, extra, reason)
    if given_others:
        _check_room(listing)
    blocks = [list(listing.returns)] if given_others else listing.members.values()
    repeats = [n for block in blocks if len(block) > 1 for n in _repeats(returns[block], z)]
    repeats += _within_z(listing.returns, z)
    return _without(listing, repeats, "for only repeating other series")


def _within_z(returns: pd.DataFrame, z: pd.DataFrame) -> list[str]:
    """The series that Z explains exactly."""
    if not (returns.size and 0 < z.shape[1] <= len(z) // 2):
        return []
    series = centred(returns)
    return list(returns.columns[np.var(series - projection(series, whiten(centred(z))), 1) < 1e-10])
