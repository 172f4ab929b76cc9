"""Series that are out of step: by their closing hours, or by a whole row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats
from ..dates import Unit
from ..phrases import listed
from .calendars import Track, date_of
from .quality import Flag
from .series import SourceSeries

_HOURS_APART = 2
_LEAST_MATCH = 0.3
_TIMES_BETTER = 2
# Enough to see any match that matters, and quick with a thousand series.
_LATEST_ROWS = 2048
_MOST_FLAGS = 3


def shifted(series: SourceSeries, rows: int) -> SourceSeries:
    """Each value under the date of the one ``rows`` later. Its closing hour is then unknown."""
    if not rows:
        return series
    observed = series.values.dropna()
    values = observed.shift(rows).reindex(series.values.index)
    if series.rolls:
        rolled = pd.Series(observed.index.isin(series.rolls)).shift(rows, fill_value=False)
        series = replace(series, rolls=tuple(observed.index[rolled]))
    return replace(series, values=values, timezone=None, shift=rows)


def timing_flags(tracks: Sequence[Track], returns: Floats, day: int, unit: Unit) -> list[Flag]:
    """``returns`` is series by rows, and ``day`` the last of them."""
    hours = {t.name: _closing_hour(t, day) for t in tracks} if unit == "day" else {}
    closes = {name: hour for name, hour in hours.items() if hour is not None}
    flags = list(_out_of_step([track.name for track in tracks], returns, closes, unit))
    if closes:
        first, last = min(closes, key=closes.__getitem__), max(closes, key=closes.__getitem__)
        # What was measured on a pair says more than its time zones do.
        measured = any({first, last} <= set(flag.series) for flag in flags)
        if closes[last] - closes[first] > _HOURS_APART and not measured:
            message = (
                f"{_closes_before(first, last, closes)}. The same news can reach them on "
                "different dates, which weakens the finest scale."
            )
            flags.append(Flag("closing_hours", (first, last), message))
    return flags


def _prewhitened(returns: Floats) -> NDArray[np.float32]:
    """Each row's AR(1) residuals, capped, since persistence and outliers make chance matches."""
    rows = _winsorized(returns)
    autocorrelation = np.einsum("ij,ij->i", rows[:, 1:], rows[:, :-1])[:, None]
    return _winsorized(rows[:, 1:] - autocorrelation * rows[:, :-1])


def _winsorized(rows: NDArray[np.floating[Any]]) -> NDArray[np.float32]:
    """Centred, capped at four times their mean size, and of length 1."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    size = np.abs(rows).mean(axis=1, keepdims=True)
    rows = (rows / np.where(size, size, 1)).astype(np.float32).clip(-4, 4)
    rows -= rows.mean(axis=1, keepdims=True)
    length = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(length, length, 1))


def _out_of_step(
    names: list[str], returns: Floats, closes: dict[str, float], unit: Unit
) -> Iterator[Flag]:
    """One flag for each series whose shift would mend the most pairs."""
    if returns.shape[1] < 3:
        return
    rows = _prewhitened(returns[:, -_LATEST_ROWS:])
    # Entry [follower, leader] pairs the follower with the leader's previous row.
    apart, together = rows[:, 1:] @ rows[:, :-1].T, rows @ rows.T
    gain = np.abs(apart) - np.abs(together)
    # The largest of n normal gains is about sqrt(2 log n) standard errors, and 2.5 is a margin.
    chance = (np.sqrt(2 * np.log(gain.size)) + 2.5) / np.sqrt(rows.shape[1])
    far_better = np.abs(apart) > np.maximum(_LEAST_MATCH, _TIMES_BETTER * np.abs(together))
    gain *= far_better & (gain > chance)
    for _ in range(_MOST_FLAGS):
        if not gain.any():
            return
        follower, leader = np.unravel_index(gain.argmax(), gain.shape)
        leaders, followers = np.flatnonzero(gain[follower]), np.flatnonzero(gain[:, leader])
        late = len(leaders) >= len(followers)
        odd, partners = (follower, leaders) if late else (leader, followers)
        message = (
            f"{names[follower]} matches {names[leader]} of the {unit} before (correlation about "
            f"{apart[follower, leader]:.2f}) far better than of the same {unit} "
            f"({together[follower, leader]:z.2f}). "
        )
        if others := [names[i] for i in partners if i not in (follower, leader)]:
            message += f"{names[odd]} is out of step with {listed(others, 4)} too. "
        message += _cause(names[follower], names[leader], closes, unit)
        series = (names[odd], *(names[i] for i in partners))
        yield Flag("out_of_step", series, message, shift=(names[odd], -1 if late else 1))
        gain[odd] = gain[:, odd] = 0


def _cause(follower: str, leader: str, closes: dict[str, float], unit: Unit) -> str:
    if follower not in closes or leader not in closes:
        example = ", as Asia follows New York" * (unit == "day")
        return f"One may be a {unit} out in its source, or the delay may be real{example}."
    if closes[leader] - closes[follower] > _HOURS_APART:
        return (
            f"{_closes_before(follower, leader, closes)}, so news reaches it on the next date. "
            "The delay is real, and no fault in the dates."
        )
    return "Their closing hours do not explain that, so one may be dated a day out."


def _closes_before(first: str, last: str, closes: dict[str, float]) -> str:
    return f"{first} closes about {closes[last] - closes[first]:.2g} hours before {last}"


def _closing_hour(track: Track, day: int) -> float | None:
    """Roughly, in UTC. Exchanges close near 16:00 local time, and coins at midnight."""
    zone = track.source.timezone
    if zone is None:
        return None
    try:
        offset = ZoneInfo(zone).utcoffset(datetime.combine(date_of(day), time(12)))
    except (ZoneInfoNotFoundError, ValueError):
        return None
    local = track.source.closing_hour or (24 if zone == "UTC" else 16)
    return local - (offset.total_seconds() / 3600 if offset else 0)
