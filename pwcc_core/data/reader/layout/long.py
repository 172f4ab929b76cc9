"""Split a long table, which has one row for each date and ticker, into its series."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Floats
from ....limits import check_limit
from ....phrases import listed
from ..cells.grid import (
    LETTER,
    MAX_COLUMNS,
    Days,
    Grid,
    Integers,
    distinct,
    fill_down,
    is_blank,
    matches,
)
from ..cells.vocabulary import TICKER_WORDS, WORDS, Role, field_share, fold, role_of
from .header import Header
from .labels import group_by, unique

_RANKS = {word: rank for rank, word in enumerate(TICKER_WORDS)}
_DECORATION = re.compile(r"\x1b\[[\d;]*m|</?\w+>|&nbsp;|\*|\.$")


@dataclass(frozen=True, eq=False)
class Group:
    """The rows of one ticker, and of one field where a column names the field."""

    ticker: str
    field: str
    positions: Integers


@dataclass(frozen=True, eq=False)
class _Key:
    """A column that may identify series. ``word`` is its folded heading, and a low rank is best."""

    column: int
    word: str
    values: list[str]
    codes: Integers
    rank: int

    @property
    def is_certain(self) -> bool:
        """Whether its heading means a ticker whatever the column holds."""
        return TICKER_WORDS.get(self.word, "identifier") != "identifier"

    @property
    def names_fields(self) -> bool:
        prices = any(role_of(value) <= Role.LEVEL for value in self.values)
        return not self.is_certain and prices and field_share(self.values) > 0.5


def split_long(
    grid: Grid,
    header: Header,
    rows: Integers,
    moments: tuple[Days, Floats],
    numeric: dict[int, bool],
    notes: list[str],
) -> tuple[list[Group], set[int]]:
    """The groups, and the columns that identify them. A wide table is one nameless group.

    ``moments`` are each row's day and time, and ``numeric`` tells which columns hold numbers.
    """
    stamps = _combine(*(np.unique(part, return_inverse=True)[1] for part in moments))
    repeats = _repeats(stamps)
    found = (_key(grid, header, rows, column, flag, repeats) for column, flag in numeric.items())
    keys = sorted((key for key in found if key), key=lambda key: key.rank)
    identifiers = {key.column for key in keys if key.word in TICKER_WORDS}

    field = next((key for key in keys if key.names_fields), None) if repeats else None
    fields = field.codes if field else np.zeros(len(rows), dtype=np.int64)
    slots = _combine(stamps, fields)  # A ticker has at most one row in each.
    ticker = _ticker_key([key for key in keys if key is not field], slots)
    if not ticker and not field:
        return [Group("", "", np.arange(len(rows)))], identifiers

    if ticker:
        ticker = _merge_spellings(ticker, slots, notes)
        lasting = [key for key in keys if key.word in WORDS["permanent"]]
        if lasting and "" not in lasting[0].values:
            ticker = _follow_renames(ticker, lasting[0], slots, notes)
    codes = _combine(ticker.codes, fields) if ticker else fields
    _check_series(int(codes.max()) + 1)
    order = np.argsort(codes, kind="stable")
    groups = []
    for positions in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        owner, own_field = (k.values[k.codes[positions[0]]] if k else "" for k in (ticker, field))
        groups.append(Group(owner, own_field, positions))
    if ticker and (nameless := [group.positions for group in groups if not group.ticker]):
        notes.append(f"Skipped {grid.place(*rows[np.concatenate(nameless)])}, with no ticker.")
        groups = [group for group in groups if group.ticker]
    used = [key.column for key in (ticker, field) if key]
    if len(groups) > 1:
        labels = listed(header.labels[column] for column in used)
        notes.append(f"The table is long, and was split into series by {labels}.")
    return groups, identifiers | set(used)


def _key(
    grid: Grid, header: Header, rows: Integers, column: int, numeric: bool, repeats: int
) -> _Key | None:
    """The column as an identifier, if it can be one. Here NA is a ticker, not a gap."""
    word = fold(header.names[column])
    repeated = repeats > min(2, len(rows) / 10)
    if word not in TICKER_WORDS:
        # Without a telling heading, numbers identify series only where many dates repeat.
        may_be_codes = role_of(word) is Role.UNKNOWN and repeats > len(rows) / 3
        if not repeated or (numeric and not may_be_codes):
            return None
    cells = grid.text(rows, [column])
    blank = is_blank(cells)
    if blank.all() or (numeric and not matches(cells, rf"|\d+(\.0)?|.*{LETTER}.*").all()):
        return None
    if blank.mean() > 0.5:
        cells = fill_down(cells)
    values, codes = distinct(cells)
    # Whole-number prices, or a fund called CODE, change from row to row.
    if numeric and len(values) > (len(rows) / 2 if repeated or word in WORDS["permanent"] else 1):
        return None
    names = [unicodedata.normalize("NFC", " ".join(value.split())) for value in values.to_pylist()]
    names = [name.removesuffix(".0") if numeric else name for name in names]
    rank = (
        len(_RANKS) + 1 if numeric and word in WORDS["company"] else _RANKS.get(word, len(_RANKS))
    )
    merged = {name: code for code, name in enumerate(dict.fromkeys(names))}
    return _Key(column, word, list(merged), np.array([merged[n] for n in names])[codes], rank)


def _ticker_key(keys: list[_Key], slots: Integers) -> _Key | None:
    """The best-named column among those that tell apart the rows of one date."""
    before = _repeats(slots)
    left = {key: _repeats(_combine(slots, key.codes)) for key in keys}
    allowed = min(before / 2, min(left.values(), default=0) + len(slots) / 100)
    for key in keys if before else []:
        recurs = len(key.values) <= len(slots) / 2 and "" not in key.values
        if left[key] <= allowed and (recurs or key.rank < len(_RANKS)):
            return key
    for key in keys:
        # "Series: EQ" is a kind of listing, but "Ticker: EQ" is a company.
        if TICKER_WORDS.get(key.word) != "ticker" and {*map(fold, key.values)} <= WORDS["tag"]:
            continue
        if key.is_certain or (key.rank < len(_RANKS) and len(key.values) == 1):
            return key
    return None


def _follow_renames(ticker: _Key, number: _Key, slots: Integers, notes: list[str]) -> _Key:
    """Identify series by their permanent number, and name them by their latest ticker.

    The numbers serve as the names too, unless most series keep one ticker of their own.
    """
    pairs = np.unique([number.codes, ticker.codes], axis=1)
    steady = (np.bincount(pairs[0])[pairs[0]] == 1) & (np.bincount(pairs[1])[pairs[1]] == 1)
    clashes = [_repeats(_combine(slots, key.codes)) for key in (number, ticker)]
    if steady.all() or clashes[0] > clashes[1]:
        return ticker
    changed = listed(dict.fromkeys(filter(None, (ticker.values[c] for c in pairs[1][~steady]))))
    notes.append(f"Followed each permanent number where tickers change or are shared: {changed}.")
    if steady.sum() <= len(number.values) / 2:
        return number
    latest = list(number.values)
    for row in np.argsort(slots, kind="stable"):
        latest[number.codes[row]] = ticker.values[ticker.codes[row]] or latest[number.codes[row]]
    return replace(number, values=unique(latest))


def _merge_spellings(key: _Key, slots: Integers, notes: list[str]) -> _Key:
    """Join "spy" and "SPY." to SPY, unless they share dates, as BCpC and BCPC would."""
    _check_series(len(key.values))
    plain = [_DECORATION.sub("", unicodedata.normalize("NFKC", v)).casefold() for v in key.values]
    alike = group_by(range(len(plain)), plain.__getitem__)
    counts = np.bincount(key.codes)
    target = np.arange(len(key.values))
    values, merged = list(key.values), []
    for codes in (codes for codes in alike.values() if len(codes) > 1):
        own = slots[np.isin(key.codes, codes)]
        if len(np.unique(own)) == len(own):
            usual = codes[int(np.argmax(counts[codes]))]
            target[codes], values[codes[0]] = codes[0], key.values[usual]
            merged += [f"{key.values[c]!r} as {key.values[usual]}" for c in codes if c != usual]
    if merged:
        notes.append(f"Read {listed(merged)}.")
    return replace(key, values=values, codes=target[key.codes])


def _check_series(count: int) -> None:
    check_limit(count, MAX_COLUMNS, "series", "Keep only those that you need.")


def _combine(first: Integers, second: Integers) -> Integers:
    """One code for each pair of codes."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _repeats(codes: Integers) -> int:
    """How many rows have the code of an earlier one. Codes count from 0 with no gaps."""
    return len(codes) - int(codes.max()) - 1
