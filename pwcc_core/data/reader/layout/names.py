"""Judge which of the rows above the data identifies the series."""

import re
from collections import Counter

from ....arrays import Flags
from ..cells.grid import LETTER, as_text, matches
from ..cells.numbers import are_currencies
from ..cells.spellings import is_written_date
from ..cells.vocabulary import CELLS, WORDS, date_rank, field_share, fold, is_ticker_word, mentions

_DECIMAL_NUMBER = r"[-+$]?[\d,. ]*\d[.,]\d+%?"
_CODE = re.compile(r"[^a-z ]*[A-Z][^a-z ]*( [^a-z]\S*)*|\S*[\d@_.]\S*")


def is_units(headings: list[str]) -> Flags:
    """Which cells name nothing: blanks, units, rules and values."""
    return matches(as_text(headings), f"{CELLS['unit']}|{_DECIMAL_NUMBER}")


def main_row(stubs: dict[int, str], headings: dict[int, list[str]]) -> int | None:
    """The row that names the series, given each row's stub (over the dates) and headings.

    Best is one that is no mere property, then one that names every column, then one whose stub
    says "Date". ``merit`` breaks a tie.
    """
    found: dict[int, tuple[bool, ...]] = {}
    for row, cells in headings.items():
        real = ~is_units(cells)
        filled = [cell for cell in cells if cell]
        distinct = len(set(filled)) == len(filled)
        # "Date,USD,EUR" names two currencies, and "Date,USD,USD" gives units.
        if not real.any() and found and len(set(cells)) < len(cells):
            continue
        dated = bool(date_rank(stubs[row])) and any(cells)
        naming = real.sum() >= max(1, len(cells) // 2) or (real.any() and not stubs[row])
        # R writes one heading over the dates, and currencies may be all that there is.
        alone = list(headings) == [0] and (len(cells) == 1 or (distinct and are_currencies(cells)))
        if dated or naming or alone:
            plain = not describes("" if dated else stubs[row], cells)
            named = all(cells) and (distinct or dated or are_names(cells))
            found[row] = (plain, named or (distinct and dated) or field_share(cells) >= 0.5, dated)
    return max(found, key=lambda row: (found[row], merit(row, stubs, headings)), default=None)


def are_names(cells: list[str]) -> bool:
    """Whether most columns have a heading of their own, which is not a field."""
    own = sum(count == 1 for count in Counter(cells).values())
    return own > len(cells) / 2 and field_share(cells) < 0.5


def describes(stub: str, cells: list[str]) -> bool:
    """Whether a row gives a property of each series, such as its currency or its last update."""
    dates = is_written_date(as_text(cells))
    return stub.startswith(".") or mentions(stub, "property") or bool(dates.any())


def merit(row: int, stubs: dict[int, str], headings: dict[int, list[str]]) -> tuple[int, ...]:
    """Rows labelled as names come first, then unlabelled ones; codes beat descriptions."""
    stub, cells = stubs[row], [cell for cell in headings[row] if cell]
    worded = bool(matches(as_text(cells), f".*{LETTER}.*").all()) and not are_currencies(cells)
    if date_rank(stub):
        return (3, row)
    if is_ticker_word(stub) or fold(stub) in WORDS["name_row"]:
        return (2, worded, -row)
    codes = all(_CODE.fullmatch(cell) for cell in cells)
    # Labelled rows begin with the names, unless the last is an ordinary row of headings.
    labelled = sum(bool(stubs[other]) and all(headings[other]) for other in stubs)
    last = bool(stub) and row == max(stubs) and (labelled <= 2 or len(cells) == 1)
    return (not stub, worded, last, codes, -row if stub else row)
