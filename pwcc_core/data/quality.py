"""Signs that a sample may not be what it seems. A flag never changes the numbers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from ..phrases import counted, listed
from .calendars import LONG_WEEKEND, LONGEST_STEP, Days, Track, Unit, date_of, day_of

STALE_RUN = 5
STALE_SHARE = 0.25
JUMP = 0.35  # In log terms: just under a 3-for-2 split, and above the worst days of broad funds.
JUMP_TO_TYPICAL = 12

_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100])
_SPLIT_TOLERANCE = 0.05


@dataclass(frozen=True)
class Flag:
    """``kind`` is one of those listed in docs/data.md."""

    kind: str
    series: tuple[str, ...]
    message: str


def coverage_flags(tracks: Sequence[Track], wanted: Days, unit: Unit) -> Iterator[Flag]:
    """Series that start after or end before ``wanted``, the days the sample could have had."""
    late, early = defaultdict(list), defaultdict(list)
    for track in tracks:
        if track.keys[0] - wanted[0] > LONG_WEEKEND:
            late[track.keys[0]].append(track)
        if wanted[-1] - track.keys[-1] > LONG_WEEKEND:
            early[track.keys[-1]].append(track)
    for key, group in sorted(late.items(), reverse=True):
        names = tuple(track.name for track in group)
        yield Flag(
            "young",
            names,
            f"The history of {listed(names)} starts on {date_of(group[0].days[0])}, which costs "
            f"the sample {counted(int((wanted < key).sum()), unit)}.",
        )
    for key, group in sorted(early.items()):
        names = tuple(track.name for track in group)
        yield Flag(
            "ends_early",
            names,
            f"The history of {listed(names)} ends on {date_of(group[0].days[-1])}, which leaves "
            f"out the latest {counted(int((wanted > key).sum()), unit)}.",
        )


def source_flags(tracks: Sequence[Track], first: int, last: int) -> Iterator[Flag]:
    """Faults in the rows as given, from day ``first`` to day ``last``."""
    for track in tracks:
        if days := [day for day in track.impossible if first <= day <= last]:
            what = "a price at or below zero" if track.is_prices else "a loss of 100% or more"
            yield Flag(
                "nonpositive",
                (track.name,),
                f"{track.name} has {what} {_on(days)}. Such values are treated as missing.",
            )
        conflicts = sorted(map(day_of, track.source.conflicts))
        if days := [day for day in conflicts if first <= day <= last]:
            yield Flag(
                "duplicates",
                (track.name,),
                f"{track.name} has rows that disagree {_on(days)}. Check {track.source.origin}.",
            )


def return_flags(
    tracks: Sequence[Track], returns: NDArray[np.float64], days: Days, unit: Unit
) -> Iterator[Flag]:
    """Stale stretches and jumps in ``returns``, which is series by days."""
    flat = returns == 0
    zeros = np.count_nonzero(flat, axis=1)
    # A quick sieve, since nearly every series has a few zeros but no run of them.
    in_a_row = (flat[:, 2:] & flat[:, 1:-1] & flat[:, :-2]).any(axis=1)
    suspect = (zeros >= STALE_RUN) & (in_a_row | (zeros >= STALE_SHARE * len(days)))
    for row in np.flatnonzero(suspect).tolist():
        yield from _stale(tracks[row].name, flat[row], days, unit)
    for row in np.flatnonzero(np.abs(returns).max(axis=1) > JUMP).tolist():
        yield from _jumps(tracks[row].name, returns[row], days)


def calendar_flags(tracks: Sequence[Track], days: Days, unit: Unit) -> Iterator[Flag]:
    if finer := tuple(track.name for track in tracks if track.unit != unit):
        coarse = tuple(track.name for track in tracks if track.unit == unit)
        yield Flag(
            "mixed_frequencies",
            coarse,
            f"There is one value a {unit} for {listed(coarse)}, so the returns of {listed(finer)} "
            f"are taken over {unit}s too. A row dated at the start of a {unit} is read as that "
            f"{unit}'s close.",
        )
    if unit == "day":
        yield from _closing_hours(tracks, int(days[-1]))


def gap_flags(tracks: Sequence[Track], keys: Days, unit: Unit) -> Iterator[Flag]:
    """Long steps in ``keys``, the days on which the sample's returns begin and end."""
    steps = np.diff(keys)
    count = int((steps > LONGEST_STEP[unit]).sum())
    if not count:
        return
    begin, end = keys[steps.argmax()], keys[steps.argmax() + 1]
    inside = [int(((seen > begin) & (seen < end)).sum()) for seen in map(Track.observed, tracks)]
    names = tuple(t.name for t, n in zip(tracks, inside, strict=True) if n == min(inside))
    yield Flag(
        "gap",
        names,
        f"The sample has {counted(count, 'long gap')}. The longest, for want of {listed(names)}, "
        f"runs from {date_of(begin)} to {date_of(end)}, and the analysis takes it as one {unit}.",
    )


def _on(days: Sequence[int] | Days) -> str:
    others = f" and {counted(len(days) - 1, 'later date')}" if len(days) > 1 else ""
    return f"on {date_of(days[0])}{others}"


def _stale(name: str, flat: NDArray[np.bool_], days: Days, unit: Unit) -> Iterator[Flag]:
    begins, ends = np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2).T
    longest = (ends - begins).argmax()
    run = int(ends[longest] - begins[longest])
    if run >= STALE_RUN:
        when = f"for {counted(run, unit)} in a row from {date_of(days[begins[longest]])}"
    elif flat.mean() >= STALE_SHARE:
        when = f"on {flat.mean():.0%} of its {unit}s"
    else:
        return
    yield Flag("stale", (name,), f"{name} does not move {when}. Stale prices hide links.")


def _jumps(name: str, returns: NDArray[np.float64], days: Days) -> Iterator[Flag]:
    size = np.abs(returns)
    jumps = np.flatnonzero(size > max(JUMP, JUMP_TO_TYPICAL * float(np.median(size))))
    misfit = np.abs(size[jumps, None] - np.log(_SPLIT_RATIOS)).min(axis=1)
    for kind, found, advice in (
        ("split", jumps[misfit <= _SPLIT_TOLERANCE], "That looks like an unadjusted split."),
        ("jump", jumps[misfit > _SPLIT_TOLERANCE], "Check that this is not a bad price."),
    ):
        if len(found):
            change = np.expm1(min(returns[found[0]], 700))  # Past this, exp overflows.
            others = f", and jumps {counted(len(found) - 1, 'more time')}" if len(found) > 1 else ""
            message = f"{name} moves {change:+,.0%} on {date_of(days[found[0]])}{others}. {advice}"
            yield Flag(kind, (name,), message)


def _closing_hours(tracks: Sequence[Track], day: int) -> Iterator[Flag]:
    closes = {t.name: hour for t in tracks if (hour := _closing_hour(t, day)) is not None}
    if not closes:
        return
    first, last = min(closes, key=closes.__getitem__), max(closes, key=closes.__getitem__)
    if closes[last] - closes[first] > 2:
        yield Flag(
            "closing_hours",
            (first, last),
            f"{first} closes about {closes[last] - closes[first]:.0f} hours before {last}. The "
            "same news can reach them on different dates, which weakens the finest scale.",
        )


def _closing_hour(track: Track, day: int) -> float | None:
    """Roughly, in UTC. Exchanges close near 16:00 local time; coins and currencies at midnight."""
    zone = track.source.timezone
    if zone is None:
        return None
    try:
        offset = ZoneInfo(zone).utcoffset(datetime.combine(date_of(day), time(12)))
    except (ZoneInfoNotFoundError, ValueError):
        return None
    local = 24 if zone == "UTC" or track.name.upper().endswith("=X") else 16
    return local - (offset.total_seconds() / 3600 if offset else 0)
