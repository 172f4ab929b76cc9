"""``screen``: the link of every pair in a list, before and after adjustment."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...adjustment.lists import Remainder, remove_z_from_list
from ...adjustment.regression import centred
from ...adjustment.weights import side_weights
from ...arrays import Floats, Progress, step_counter
from ...dates import spoken_unit
from ...errors import PwccError, PwccWarning
from ...estimation.groups import Returns
from ...estimation.results import LEVEL
from ...options import check_count, check_progress
from ...phrases import counted
from ..strength import scales_that_fit
from .links import Sides, change, measure, sides
from .listing import Listing, prepare
from .membership import Membership

COLUMNS = (
    *("x", "y", "marginal", "partial", "sign", "p_value", "q_value"),
    *("before", "recent", "change", "change_p_value", "change_q_value", "marginal_sign"),
)
_ROWS_IN_A_YEAR = {"day": 252, "week": 52}
_FEWEST_RECENT = 48
_SWINGS = 8  # A horizon needs this many of its longest swings in the sample.
_BLOCK_ENTRIES = 400_000

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Screening:
    """``pairs`` holds an array a column, strongest first, with ``x`` and ``y`` as positions.

    The last ``n_recent`` rows of the sample are the recent ones.
    """

    members: dict[str, list[str]]
    pairs: Arrays
    n_recent: int
    notes: list[str]

    def to_frame(self, rows: slice | NDArray[np.intp] = slice(None)) -> pd.DataFrame:
        columns: dict[str, Any] = {name: self.pairs[name][rows] for name in COLUMNS}
        names = pd.Index(list(self.members))
        return pd.DataFrame(columns | {side: names[columns[side]] for side in "xy"}, copy=False)


def q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment. SciPy's would cost a second to import."""
    order, adjusted = np.argsort(-p_values), np.empty(len(p_values))
    ranks = np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum.accumulate(p_values[order] * (len(order) / ranks))
    return adjusted


def coarsest_scale(n_days: int) -> int:
    return scales_that_fit(n_days, _SWINGS, n_days)


def _damped(series: Floats, z_distance: Floats) -> Floats:
    return np.asarray(series * side_weights(series, z_distance))


def _views(
    plain: Floats, rest: Remainder, rows: NDArray[np.intp], scale: int, n_recent: int
) -> list[Sides]:
    """Five views of the sides whose series are ``rows``, in the order that ``_compare`` takes.

    They are unadjusted, then prewhitened for the test, and then adjusted: over the whole sample,
    before the last ``n_recent`` days, and on those days.
    """
    # The whole list knows how loud a day was, which sharpens the test.
    tested, series = rest.prewhitened[rows] * rest.weights, rest.series[rows]
    # Sides freed of one another keep the fit's weights: under any others, the error of its betas
    # would pass for a link.
    fitted = sides(tested, rest.usable, 0) if rest.given_others else None

    def view(days: slice) -> Sides:
        part = series[..., days]
        damped = part * rest.weights[days] if fitted else _damped(part, rest.z_distance[days])
        return sides(damped, rest.usable, scale, fitted)

    return [
        sides(_damped(plain[rows], np.zeros(1)), 1.0, scale),
        sides(tested if fitted else _damped(tested, rest.z_distance), rest.usable, scale, fitted),
        *map(view, (slice(None), slice(-n_recent), slice(-n_recent, None))),
    ]


def _compare(x: list[Sides], y: list[Sides]) -> Arrays:
    marginal, tested, partial, before, recent = map(measure, x, y)
    p_value, (old, new, change_p_value) = tested.p_value(), change(before, recent)
    return {
        "marginal": marginal.reading()[0],
        "marginal_sign": marginal.sign.astype(np.int8),
        "marginal_linked": marginal.p_value() <= LEVEL,
        "partial": partial.reading()[0],
        "sign": (partial.sign * (p_value <= LEVEL)).astype(np.int8),
        "p_value": p_value,
        "before": old,
        "recent": new,
        "change_p_value": change_p_value,
    }


def _blocks(
    listing: Listing, plain: Floats, rest: Remainder, scale: int, n_recent: int
) -> Iterator[Arrays]:
    """Every pair once, in blocks whose sides are of one size each."""
    sizes = np.array([len(names) for names in listing.members.values()])
    first_rows, classes = np.cumsum(sizes) - sizes, []
    for size in np.unique(sizes):
        places = np.flatnonzero(sizes == size).astype(np.int16)
        rows = first_rows[places, None] + np.arange(size)
        classes.append((size, places, _views(plain, rest, rows, scale, n_recent)))
    for (p, xs, x), (q, ys, y) in combinations_with_replacement(classes, 2):
        # A pair of groups takes more memory, because its canonical variates are kept day by day.
        each = 1 if p * q == 1 else len(listing.returns) // 8
        step = max(1, min(_BLOCK_ENTRIES // (each * len(ys)), 128))
        for start in range(0, len(xs) - (p == q), step):
            down, across = slice(start, start + step), slice((start + 1) * (p == q), None)
            found = _compare([view[down] for view in x], [view[across] for view in y])
            one, other = np.meshgrid(xs[down], ys[across], indexing="ij")
            found |= {"x": np.minimum(one, other), "y": np.maximum(one, other)}
            once = (one < other) | (p != q)
            yield {name: values[once] for name, values in found.items()}


def _check(listing: Listing, scale: int) -> None:
    n_days, unit = len(listing.returns), spoken_unit(listing.returns.index)
    if len(listing.members) < 2:
        raise PwccError(
            " ".join(["A screen needs two series or groups outside Z. Add more.", *listing.notes]),
            field="returns",
        )
    if scale > (most := coarsest_scale(n_days)):
        raise PwccError(
            f"Scale {scale} is too long a horizon for {counted(n_days, unit)}. "
            f"Use scale {most} or less, or a longer range of dates.",
            field="scale",
        )


def screen_listing(
    listing: Listing, given_others: bool, scale: int, progress: Progress | None
) -> Screening:
    _check(listing, scale)
    n_days, n_sides = len(listing.returns), len(listing.members)
    year = _ROWS_IN_A_YEAR.get(spoken_unit(listing.returns.index), 0)
    n_recent = min(max(year, _FEWEST_RECENT), n_days // 2)
    n_pairs = n_sides * (n_sides - 1) // 2
    tick = step_counter(progress, n_pairs)
    tick(0)
    plain = centred(listing.returns) * listing.known
    rest = remove_z_from_list(plain, listing.known, listing.z, given_others)
    tick(0)
    pairs: Arrays = {}
    done = 0
    for block in _blocks(listing, plain, rest, scale, n_recent):
        pairs = pairs or {name: np.empty(n_pairs, values.dtype) for name, values in block.items()}
        for name, values in block.items():
            pairs[name][done : done + len(values)] = values
        done += len(block["x"])
        tick(len(block["x"]))
    order = np.lexsort((pairs["p_value"], -pairs["partial"]))
    for name in pairs:
        pairs[name] = pairs[name][order]
    if listing.z is None and not given_others:
        pairs["partial"] = pairs["marginal"]
    pairs["change"] = pairs["recent"] - pairs["before"]
    pairs["q_value"] = q_values(pairs["p_value"])
    pairs["change_q_value"] = q_values(pairs["change_p_value"])
    return Screening(listing.members, pairs, n_recent, listing.notes)


def screen(
    returns: Returns,
    z: Returns | None = None,
    groups: Membership | None = None,
    given_others: bool = False,
    scale: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Find the direct links among all the pairs of a list. One row a pair, the strongest first.

    Args:
        returns: Days by series. A series that lacks over 5% of the days is left out, with a
            ``PwccWarning``, and does not shorten the sample.
        z: Confounders to remove from every pair. A series named here is in no pair.
        groups: Compare groups: a dictionary from group to its series or from series to group, or
            a list with a group a column.
        given_others: Also remove from each pair all the other series in the list.
        scale: Read one horizon, of 2**scale to 2**(scale + 1) days. None takes all together.
        progress: Called with (done, total) as the work goes on. It may raise to stop it.

    Returns:
        ``marginal`` and ``partial`` are squared correlations before and after adjustment, as
        ``assess`` reads them. ``sign`` is 1 for together, −1 for opposite, and 0 for a long-short
        mix or no link. ``q_value`` is ``p_value`` adjusted for the false discovery rate.
        ``recent`` is the partial reading of the latest year, ``before`` that of the time before,
        and ``change`` their difference, with ``change_p_value`` and ``change_q_value``.

    Raises:
        PwccError: The input cannot be screened; the message names the cause and the remedy.
    """
    check_count(scale, "scale", least=0)
    check_progress(progress)
    if not isinstance(given_others, bool | np.bool_):
        raise PwccError(
            f"given_others is {given_others!r}. Give True or False.", field="given_others"
        )
    listing = prepare(returns, z, groups, given_others)
    found = screen_listing(listing, given_others, int(scale or 0), progress)
    for note in found.notes:
        warnings.warn(note, PwccWarning, stacklevel=2)
    return found.to_frame()
