"""The ways in which one date can be written."""

import calendar
import re
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
import pyarrow.compute as pc

from ....arrays import Flags, Floats
from .grid import LETTER, Text, distinct, matches, plain_forms, replace
from .vocabulary import MONTH_NAMES, fold

Form = Literal["year first", "day and month", "month", "serial", "unix"]


class Spelling(NamedTuple):
    """``parts`` is (year, month, day), except that "day and month" keeps the file's order."""

    form: Form
    parts: tuple[int, int, int]


_MONTHS = {
    name[:length]: int(number)
    for name, number in MONTH_NAMES.items()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # It begins both juin and juillet.
}

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
YEAR = r"(?:1[6-9]|2[0-2])\d\d"
_MONTH = r"(?:0[1-9]|1[0-2])"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_TIME = r"(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
_CLOCK = rf"(?:T|,? +|_|:){_TIME} ?(?:[a-z]{{1,4}})? ?(?:[+-]\d\d(?::?\d\d)?)?"  # With any zone.
_NAME = rf"{LETTER}{{3}}{LETTER}*\.?"
_GAP = r"(?:[-/. ]|, ?|\. | de )?"
_DAY = r"\d\d?(?:st|nd|rd|th|er)?"
_WRITTEN = "|".join(
    [
        r"\d{4}(?:[-/]|\. ?)\d\d?(?:[-/]|\. ?)\d\d?\.?",
        rf"{YEAR} \d\d \d\d",
        r"\d{4} ?[年년] ?\d\d? ?[月월](?: ?\d\d? ?[日일])?",
        r"\d\d?(?:[-/]|\. ?)\d\d?(?:[-/]|\. ?)(?:\d\d|\d{4})\.?",
        rf"(?:{_DAY}{_GAP})?{_NAME}{_GAP}(?:\d\d|\d{{4}})",
        rf"{_NAME}{_GAP}{_DAY}(?:[-/ ]|, ?)(?:\d\d|\d{{4}})",
        rf"\d{{4}}{_GAP}{_NAME}(?:{_GAP}\d\d?)?",
        rf"{YEAR}(?:[-/:]|-?m)\d\d?|\d\d?[-/]{YEAR}|{YEAR}[- ]?q[1-4]|q[1-4][- ]{YEAR}",
    ]
)
# YYYYMMDD, YYYYMM, a spreadsheet's serial number, and Unix time from seconds to nanoseconds.
UNIX = r"(?:[3-9]\d{8}|[12]\d{9})(?:\d{3}){0,3}(?:\.0+)?"
_NUMERIC = rf"{YEAR}{_MONTH}(?:[0-3]\d)?(?:\.0+)?|[1-6]\d{{4}}(?:[.,]\d+)?|{UNIX}"
DAY = 86_400


def month_number(name: str) -> int | None:
    return _MONTHS.get(fold(name))


def without_clock(cells: Text) -> Text:
    """The date as written, which is the local one whatever offset follows it."""
    if matches(cells, _ISO.pattern).all():
        return cells
    values, codes = distinct(cells)  # A long table repeats each date many times.
    values = replace(plain_forms(values), rf"^{_WEEKDAY}|{_CLOCK}$")
    values = replace(values, r"^(\d)\.(\d{7})0*e\+?0?7$", r"\1\2")  # YYYYMMDD saved as a float.
    return values.take(codes)


def is_written_date(cells: Text) -> Flags:
    values, codes = distinct(without_clock(cells))
    found = matches(values, _WRITTEN)
    # "Fund 12" has the shape of "Jan 12".
    worded = np.flatnonzero(found & matches(values, f".*{LETTER}{{3}}.*"))
    found[worded] = [spell(text) is not None for text in values.take(worded).to_pylist()]
    return found[codes]


def is_numeric_date(cells: Text) -> Flags:
    """Cells that may be dates, and may as well be prices or volumes."""
    return matches(without_clock(cells), _NUMERIC)


def seconds_of_day(cells: Text) -> Floats:
    """The time of day in each stamp, or zero where it has none."""
    cells, codes = distinct(cells)
    found = pc.extract_regex(plain_forms(cells), f"(?i)(?:^|[T _:]){_TIME}")
    hours, minutes, seconds = (
        pc.utf8_lpad(found.field(part).fill_null(""), 1, "0").cast("float64").to_numpy()
        for part in "hms"
    )
    half = found.field("half").fill_null("")
    hours = np.where(matches(half, "[ap]"), hours % 12 + 12 * matches(half, "p"), hours)
    clock = np.array(hours * 3600 + minutes * 60 + seconds, dtype=np.float64)
    numeric = matches(cells, rf"\d{{5}}[.,]\d+|{UNIX}")
    numbers = replace(cells.filter(numeric), ",", ".").cast("float64").to_numpy()
    unix = numbers / 1000 ** (np.log10(numbers / 3e8) // 3)  # In seconds, whatever the unit.
    clock[numeric] = np.round(np.where(numbers < 1e5, numbers * DAY, unix)) % DAY
    return clock[codes]


def spell(text: str) -> Spelling | None:
    """Take apart a cell that has the shape of a date. The parts may still be impossible."""
    if iso := _ISO.fullmatch(text):  # By far the commonest, so worth a short cut.
        return Spelling("year first", (int(iso[1]), int(iso[2]), int(iso[3])))
    if number := re.fullmatch(r"(\d{5,})(?:[.,]\d+)?", text):
        return _spell_number(number[1])
    digits = re.findall(r"\d+", text)
    parts = [int(part) for part in digits]
    if name := re.search(r"[^\W\d_]{3,}", re.sub(r"(?i)(?<=\d)(st|nd|rd|th|er)\b", "", text)):
        month = month_number(name[0])
        if month is None or not parts:
            return None
        if len(parts) == 1:
            return _month_end(full_year(parts[0]), month)
        year, day = parts[:2] if len(digits[0]) == 4 else parts[1::-1]
        return Spelling("year first", (full_year(year), month, day))
    if len(parts) == 2:
        year, month = parts if len(digits[0]) == 4 else parts[::-1]
        return _month_end(year, 3 * month if "q" in text.lower() else month)
    if len(parts) != 3:
        return None
    form: Form = "year first" if len(digits[0]) == 4 else "day and month"
    return Spelling(form, (parts[0], parts[1], parts[2]))


def _spell_number(digits: str) -> Spelling | None:
    if len(digits) == 6:
        return _month_end(int(digits[:4]), int(digits[4:]))
    if len(digits) == 8:
        return Spelling("year first", (int(digits[:4]), int(digits[4:6]), int(digits[6:])))
    count = int(digits)
    while count >= 10**10:  # Milliseconds and finer.
        count //= 1000
    if len(digits) == 5:
        return Spelling("serial", (date(1899, 12, 30) + timedelta(count)).timetuple()[:3])
    return Spelling("unix", (date(1970, 1, 1) + timedelta(seconds=count)).timetuple()[:3])


def _month_end(year: int, month: int) -> Spelling:
    """A month's close or return belongs to its last day."""
    last = calendar.monthrange(year, month)[1] if 1 <= month <= 12 else 0
    return Spelling("month", (year, month, last))


def full_year(year: int) -> int:
    """Prices lie in the past, so two digits mean the latest such year up to next year."""
    if year >= 100:
        return year
    latest = date.today().year + 1
    return latest - (latest - year) % 100
