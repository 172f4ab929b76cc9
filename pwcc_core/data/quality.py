"""Signs that a sample may not be what it seems. A flag never changes the numbers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..dates import Unit
from ..phrases import counted, listed
from .calendars import LONG_WEEKEND, LONGEST_STEP, Days, Track, day_of, label

STALE_RUN = 5
STALE_SHARE = 0.25
JUMP = 0.35  # In log terms: just under a 3-for-2 split, and above the worst days of broad funds.
JUMP_TO_TYPICAL = 12

_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100])
_SPLIT_TOLERANCE = 0.05


@dataclass(frozen=True)
class Flag:
    """``kind`` is one of those listed in docs/alignment.md.

    ``shift`` is a series, and the rows by which to move it to bring it into step.
    """

    kind: str
    series: tuple[str, ...]
    message: str
    shift: tuple[str, int] | None = None


def coverage_flags(tracks: Sequence[Track], wanted: Days, unit: Unit) -> Iterator[Flag]:
    """Series that start after or end before ``wanted``, the days the sample could have had."""
    late, early = defaultdict(list), defaultdict(list)
    slack = 1 if unit == "row" else LONG_WEEKEND
    for track in tracks:
        if track.keys[0] - wanted[0] > slack:
            late[track.keys[0]].append(track)
        if wanted[-1] - track.keys[-1] > slack:
            early[track.keys[-1]].append(track)
    for key, group in sorted(late.items(), reverse=True):
        names = tuple(track.name for track in group)
        yield Flag(
            "young",
            names,
            f"The history of {listed(names)} starts on {group[0].label(0)}, which costs "
            f"the sample {counted(int((wanted < key).sum()), unit)}.",
        )
    for key, group in sorted(early.items()):
        names = tuple(track.name for track in group)
        why = "".join(dict.fromkeys(f" {t.source.why_late}".rstrip() for t in group))
        yield Flag(
            "ends_early",
            names,
            f"The history of {listed(names)} ends on {group[0].label(-1)}, which leaves "
            f"out the latest {counted(int((wanted > key).sum()), unit)}.{why}",
        )


def source_flags(tracks: Sequence[Track], first: int, last: int) -> Iterator[Flag]:
    """Faults in the rows as given, from day ``first`` to day ``last``."""
    for track in tracks:
        if days := [day for day in track.impossible if first <= day <= last]:
            what = "a price at or below zero" if track.is_level else "a loss of 100% or more"
            yield Flag(
                "nonpositive",
                (track.name,),
                f"{track.name} has {what} {_on(days, track.unit)}. "
                "Such values are treated as missing.",
            )
        conflicts = sorted(map(day_of, track.source.conflicts))
        if days := [day for day in conflicts if first <= day <= last]:
            yield Flag(
                "duplicates",
                (track.name,),
                f"{track.name} has rows that disagree {_on(days, track.unit)}. "
                f"Check {track.source.origin}.",
            )


def return_flags(
    tracks: Sequence[Track], returns: Floats, days: Days, unit: Unit
) -> Iterator[Flag]:
    """Stale stretches and jumps in ``returns``, which is series by days."""
    flat = returns == 0
    zeros = np.count_nonzero(flat, axis=1)
    # A quick sieve, since nearly every series has a few zeros but no run of them.
    in_a_row = (flat[:, 2:] & flat[:, 1:-1] & flat[:, :-2]).any(axis=1)
    suspect = (zeros >= STALE_RUN) & (in_a_row | (zeros >= STALE_SHARE * len(days)))
    for row in np.flatnonzero(suspect).tolist():
        if tracks[row].source.kind != "values":  # There a zero is a value like any other.
            yield from _stale(tracks[row].name, flat[row], days, unit)
    for row in np.flatnonzero(np.abs(returns).max(axis=1) > JUMP).tolist():
        if tracks[row].is_asset:
            yield from _jumps(tracks[row], returns[row], days, unit)


def calendar_flags(tracks: Sequence[Track], unit: Unit) -> Iterator[Flag]:
    if finer := tuple(track.name for track in tracks if track.unit != unit):
        coarse = tuple(track.name for track in tracks if track.unit == unit)
        yield Flag(
            "mixed_frequencies",
            coarse,
            f"There is one value a {unit} for {listed(coarse)}, so each {unit}'s close is taken "
            f"for {listed(finer)} too. A row dated at the start of a {unit} is read as that "
            f"{unit}'s close.",
        )
    for side, rows in (("opens", -1), ("closes", 1)):
        if names := tuple(track.name for track in tracks if track.sunday == side):
            yield Flag(
                "sundays",
                names,
                f"Each row of {listed(names)} is dated on a Sunday, and is joined to the week that "
                f"this Sunday {side}. If that is wrong, shift the series by {rows:+} row.",
            )
    if unit == "row" and len(files := dict.fromkeys(t.source.origin for t in tracks)) > 1:
        yield Flag(
            "undated",
            tuple(track.name for track in tracks),
            f"{listed(files)} have no dates, so they are joined row by row from the first.",
        )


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
        f"runs from {label(begin, unit)} to {label(end, unit)}, and the analysis takes it as "
        f"one {unit}.",
    )


def _on(days: Sequence[int] | Days, unit: Unit) -> str:
    later = "later row" if unit == "row" else "later date"
    others = f" and {counted(len(days) - 1, later)}" if len(days) > 1 else ""
    return f"on {label(days[0], unit)}{others}"


def _stale(name: str, flat: Flags, days: Days, unit: Unit) -> Iterator[Flag]:
    begins, ends = np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2).T
    longest = (ends - begins).argmax()
    run = int(ends[longest] - begins[longest])
    if run >= STALE_RUN:
        when = f"for {counted(run, unit)} in a row from {label(days[begins[longest]], unit)}"
    elif flat.mean() >= STALE_SHARE:
        when = f"on {flat.mean():.0%} of its {unit}s"
    else:
        return
    yield Flag("stale", (name,), f"{name} does not move {when}. Stale values hide links.")


def _jumps(track: Track, returns: Floats, days: Days, unit: Unit) -> Iterator[Flag]:
    size = np.abs(returns)
    jumps = np.flatnonzero(size > max(JUMP, JUMP_TO_TYPICAL * float(np.median(size))))
    misfit = np.abs(size[jumps, None] - np.log(_SPLIT_RATIOS)).min(axis=1)
    name, spliced = track.name, track.source.rolls is not None
    split = (misfit <= _SPLIT_TOLERANCE) & (not spliced)
    fault = "a roll to the next contract" if spliced else "a bad price"
    for kind, found, advice in (
        ("split", jumps[split], "That looks like an unadjusted split."),
        ("jump", jumps[~split], f"Check that this is not {fault}."),
    ):
        if len(found):
            change = np.expm1(min(returns[found[0]], 700))  # Past this, exp overflows.
            others = f", and jumps {counted(len(found) - 1, 'more time')}" if len(found) > 1 else ""
            when = label(days[found[0]], unit)
            yield Flag(kind, (name,), f"{name} moves {change:+,.0%} on {when}{others}. {advice}")
