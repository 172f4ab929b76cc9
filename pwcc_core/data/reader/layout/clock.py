"""Find the day that a time stamp belongs to, which is not always the date written in it."""

import numpy as np

from ....arrays import Flags, Floats
from ..cells.grid import Days, Text, matches
from ..cells.spellings import DAY, UNIX, seconds_of_day

_UTC = rf".*(z|utc|gmt|\+00(:?00)?)|{UNIX}"
_ZONED = r".*:.*[+-]\d\d(:?\d\d)?|.*\d ?[a-z]{3,4}"
# The hours of UTC at which a day begins in eastern markets.
_EVES = {*range(11, 24), 18.25, 18.5, 20.5}
_SEASONAL_EVES = {13.5, 14.5}  # Either alone is as likely to be a close.
_MOST_ZONES = 5
# Midnight in London and in central Europe, as hours of UTC in winter and in summer.
_MIDNIGHTS = ({0, 23}, {23, 22})


def own_days(stamps: Text, days: Days, snapshots: bool, notes: list[str]) -> tuple[Days, Floats]:
    """Each stamp's day, and the seconds since that day began."""
    clock = seconds_of_day(stamps)
    moves = _local_midnights(stamps, days, clock, notes).astype(np.int64)
    if snapshots and (clock < 600).mean() > 0.8:
        notes.append("Snapshots taken at midnight were dated the day before, which they close.")
        moves -= clock < 600
    return days + moves.astype("timedelta64[D]"), clock - moves * DAY


def _local_midnights(stamps: Text, days: Days, clock: Floats, notes: list[str]) -> Flags:
    """Which stamps are the midnight that begins the next day, written in another zone.

    East of Greenwich a day begins on its eve in UTC. Such stamps run from Sunday to Thursday, or
    fall on the last of each month. They move only if they cannot be closing times.
    """
    hours, none = clock / 3600, np.zeros(len(clock), dtype=bool)
    late: Flags = (hours >= min(_EVES)) & (hours % 0.25 == 0) & (hours != 12).any()
    if not late.any():
        return none
    in_utc = matches(stamps, _UTC).all()
    weekdays = (days[late].astype(np.int64) + 3) % 7
    thursdays, fridays, _, sundays = np.bincount(weekdays, minlength=7)[3:]
    if fridays > 4 * sundays:
        return none
    on_eves = sundays > 4 * fridays or (days[late] + 1 == (days[late] + 1).astype("M8[M]")).all()
    moments = np.unique(days.astype(np.int64) * DAY + clock)
    daily = len(moments) <= _MOST_ZONES * len(np.unique(days))
    # Outside UTC, an afternoon may be the close of a market that trades from Sunday to Thursday.
    zone_dropped = thursdays > 4 * fridays and not matches(stamps, _ZONED).any()
    no_close = in_utc or hours[late].min() >= 18 or (zone_dropped and _rests_at_new_year(days + 1))
    fits = set(hours[late]) <= _EVES or set(hours[late]) == _SEASONAL_EVES
    if (on_eves and daily and fits and no_close) or set(hours) in _MIDNIGHTS:
        notes.append(
            "Stamps late in the day were read as local midnight written in another zone, and "
            "dated the next day, which they begin. If they are closing times, remove the times."
        )
        return late
    if on_eves or (in_utc and len(set(hours)) <= 2):
        notes.append(
            "The stamps keep the date written in them. If they are local midnight written in UTC, "
            "that is a day early: export them in local time."
        )
    return none


def _rests_at_new_year(days: Days) -> bool:
    """Markets that open from Monday to Friday close on 1 January, and those of the Gulf do not."""
    new_years = np.unique(days.astype("datetime64[Y]"))[1:].astype("datetime64[D]")
    return bool(np.is_busday(new_years).any() and not np.isin(new_years, days).any())
