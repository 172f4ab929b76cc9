"""Read cells as numbers, deciding the decimal mark from the whole table."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ....arrays import Flags, Floats
from .grid import Grid, Integers, Positions, Text, as_text, distinct, matches, plain_forms, replace
from .vocabulary import CELLS

_BARE = r"[-+]?[\d.,]*\d(?:e[-+]?\d+)?"
_MULTIPLES = {"k": "e3", "m": "e6", "b": "e9"}
# Codes for a missing value: -999, -99.99 and their kin, and anything from _FILL up.
_NINES = np.array(
    [float("9" * whole + "." + "9" * part) for whole in range(1, 8) for part in range(5)]
)
_PLAIN = np.append(-_NINES[_NINES > 99], -32768)
# These are ordinary numbers too, so they count as codes only further from the other values.
_POSSIBLE = np.concatenate([_NINES[_NINES > 99], [-9.9, -9.99, -9.999, -55, -66, -77, -88, -99]])
_FILL = 1e20
_CODES = {*_PLAIN, *_POSSIBLE, _FILL}


def _grammar(decimal: str, group: str) -> str:
    """The pattern of a number with these marks. It allows 1234, 1,234 and the Indian 12,34,567."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d{{1,3}})?"


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")


@dataclass(frozen=True, eq=False)
class Scan:
    """A block of cells, rows by columns, read with each decimal mark. NaN where that fails."""

    with_point: Floats
    with_comma: Floats
    missing: Flags
    percent: Flags

    @property
    def is_number(self) -> Flags:
        return ~(np.isnan(self.with_point) & np.isnan(self.with_comma))

    @property
    def is_word(self) -> Flags:
        return ~self.is_number & ~self.missing


@dataclass(frozen=True, eq=False)
class Numbers:
    """One column. ``doubtful`` cells, such as 1,234, depend on a mark that nothing settles."""

    values: Floats
    unreadable: Flags
    doubtful: Flags
    percent: Flags
    decimal: str | None


def scan(grid: Grid, rows: Positions, columns: Positions) -> Scan:
    shape = (len(rows), len(columns))
    cells = grid.text(rows, columns)
    missing, percent = np.zeros((2, len(cells)), dtype=bool)
    decorated = ~matches(cells, _BARE)
    if decorated.any():
        others, codes = distinct(cells.filter(decorated))
        others = plain_forms(others)
        missing[decorated] = matches(others, f"|{CELLS['missing']}")[codes]
        percent[decorated] = matches(others, r".*%.*")[codes]
        cells = pc.replace_with_mask(cells, decorated, _bare(others).take(codes))
    with_point = _convert(cells, _WITH_POINT, ",").reshape(shape)
    with_comma = with_point
    if not (stored := grid.is_stored(rows, columns)).all():
        with_comma = np.where(stored, with_point, _convert(cells, _WITH_COMMA, ".").reshape(shape))
    return Scan(with_point, with_comma, missing.reshape(shape), percent.reshape(shape))


def _bare(cells: Text) -> Text:
    """Drop currency and percent signs, and put an accountant's minus in front."""
    cells = replace(cells, rf"^([-+(]?) ?(?:{CELLS['currency']}|%) ?", r"\1")
    cells = replace(cells, rf" ?(?:{CELLS['currency']}|%)([-)]?)$", r"\1")
    cells = replace(cells, r"^\((.+)\)$|^(.*\d)-$|^- (.+)$", r"-\1\2\3")
    for letter, exponent in _MULTIPLES.items():
        cells = replace(cells, rf"(\d){letter}$", rf"\1{exponent}")
    return pc.replace_substring(cells, "’", "'")


def _convert(cells: Text, grammar: str, group: str) -> Floats:
    valid = matches(cells, grammar)
    digits = cells.filter(valid)
    for mark in (group, " ", "'"):
        digits = pc.replace_substring(digits, mark, "")
    values = np.full(len(cells), np.nan)
    values[valid] = pc.replace_substring(digits, ",", ".").cast("float64").to_numpy()
    values[np.isinf(values)] = np.nan
    return values


def numeric_rows(grid: Grid, rows: Integers) -> Integers:
    """Those of ``rows`` that hold a number."""
    return rows[scan(grid, rows, range(grid.width)).is_number.any(axis=1)]


def are_currencies(cells: list[str]) -> bool:
    return bool(matches(as_text(cells), CELLS["currency"]).all())


def is_numeric(block: Scan) -> Flags:
    """Which columns hold numbers, and no more words than numbers."""
    return np.asarray(block.is_number.sum(axis=0) >= np.maximum(block.is_word.sum(axis=0), 1))


def settle(
    block: Scan, columns: Positions, decimal: str | None, separator: str | None
) -> dict[int, Numbers]:
    """Choose each column's decimal mark from its clear cells, such as 12,5, or else the table's."""
    is_number = block.is_number
    points = (is_number & np.isnan(block.with_comma)).sum(axis=0)
    commas = (is_number & np.isnan(block.with_point)).sum(axis=0)
    own = {int(c): "." if points[c] >= commas[c] else "," for c in columns if points[c] + commas[c]}
    marks = set(own.values())
    shared = marks.pop() if len(marks) == 1 else None

    settled = {}
    for column in map(int, columns):
        with_point, with_comma = block.with_point[:, column], block.with_comma[:, column]
        differs = is_number[:, column] & (with_point != with_comma)
        mark = decimal or own.get(column) or shared
        # Between commas, a column of nothing but 1.234 has three decimals. Beside 987, it may not.
        if not mark and separator == "," and differs.any():
            pointed = np.abs(with_point) < np.abs(with_comma)
            mark = "." if pointed[is_number[:, column] & (with_point != 0)].all() else None
        values = with_comma if mark == "," else with_point
        settled[column] = Numbers(
            values,
            unreadable=np.isnan(values) & ~block.missing[:, column],
            doubtful=differs & (mark is None),
            percent=block.percent[:, column],
            decimal=mark if differs.any() else None,
        )
    return settled


def find_markers(values: Floats) -> Flags:
    """-99.9 and its kin mean "missing" unless real values come near them."""
    rounded = np.round(values, 4)  # Single precision blurs them.
    plain, possible = np.isin(rounded, _PLAIN), np.isin(rounded, _POSSIBLE)
    others = values[~plain & ~possible & (np.abs(values) < _FILL)]
    if not len(others):
        return plain
    low, high = others.min(), others.max()
    gap = np.maximum(low - values, values - high)
    far = (gap > np.maximum(high - low, np.abs(values) / 2)) | ((values < 0) & (low > 0))
    enough = len(others) >= 10
    beyond = (plain & (0.95 * values < low)) | (possible & far & enough)
    return np.asarray(beyond | ((np.abs(values) >= _FILL) & (high < _FILL / 1e4)))


def are_all_markers(values: Floats) -> bool:
    given = np.unique(values[np.isfinite(values)])
    codes = np.where(np.abs(given) < _FILL, given.round(4), _FILL)
    return len(values) > 2 and len(given) > 0 and _CODES.issuperset(codes)
