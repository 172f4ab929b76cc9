"""Work out whose column each is, and which field it holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..cells.numbers import are_currencies
from ..cells.vocabulary import (
    DATE_PARTS,
    WORDS,
    Role,
    date_rank,
    fold,
    is_attribute,
    is_qualifier,
    role_of,
)
from ..layout.columns import Column

_JOINT = re.compile(r"[\s._/:|,()'\[\]-]+")


@dataclass(frozen=True, eq=False)
class Meaning:
    """A column as a field of a ticker. The ticker is empty where the file names none."""

    column: Column
    ticker: str
    field: str
    role: Role


def interpret(every: list[Column]) -> list[Meaning]:
    columns = [column for column in every if not column.copies]
    loose = [column for column in columns if not column.ticker]
    headings = [column.heading for column in loose if column.heading]
    if len(loose) < len(columns) or _is_one_instrument(headings):
        meanings = _interpret_fields(columns)
    else:
        meanings = _interpret_wide(columns)
    meanings += [Meaning(c, c.label, "", Role.UNKNOWN) for c in every if c.copies]
    named = any(column.heading for column in columns)
    return [replace(m, role=Role.OTHER) if _is_filler(m, named) else m for m in meanings]


def _interpret_fields(columns: list[Column]) -> list[Meaning]:
    """Beside one instrument's price, a heading that says nothing about it is another series."""
    meanings = [Meaning(c, c.ticker, c.heading, role_of(c.heading)) for c in columns]
    priced = any(m.role not in (Role.UNKNOWN, Role.OTHER) for m in meanings)
    if not priced or len({c.ticker for c in columns if c.ticker}) > 1:
        return meanings
    for at, m in enumerate(meanings):
        if m.role is Role.UNKNOWN and m.field:
            moves = len(np.unique(m.column.values[np.isfinite(m.column.values)])) > 1
            if moves and not is_attribute(m.field):
                meanings[at] = replace(m, ticker=m.field, field="")
            else:
                meanings[at] = replace(m, role=Role.OTHER)
    return meanings


def _is_filler(meaning: Meaning, named: bool) -> bool:
    """Whether a column counts the rows, tells the time, or lacks a heading that others have."""
    column = meaning.column
    heading, values, rows = column.heading, column.values, column.rows
    if (named and not heading) or (rows.numbered and DATE_PARTS.get(fold(heading)) == "year"):
        return True
    steps = np.diff(values)
    if len(steps) < 2 or not (steps > 0).all():
        return False
    if rows.numbered:
        counts = column.index == 0 and (values % 1 == 0).all()
        return bool(counts or date_rank(heading) or np.ptp(steps) <= steps[0] / 3)
    if (np.abs(1970 + column.days.astype(np.int64) / 365.25 - values) < 1).all():
        return True
    may_count = fold(heading) in {"", *WORDS["counter"]}
    return may_count and values[0] in (0, 1) and (steps == 1).all()


def _is_one_instrument(headings: list[str]) -> bool:
    """Whether the headings are fields (Open, Close) and not tickers (OPEN, LOW, SPY)."""
    roles = [role_of(heading) for heading in headings]
    prices = {heading for heading in headings if role_of(heading) <= Role.LEVEL and "(" in heading}
    if len({fold(heading) for heading in prices}) < len(prices):  # Close (SPY), Close (QQQ)
        return False
    if any(role <= Role.CLOSE for role in roles):
        return True
    words = {fold(heading) for heading in headings}
    unknown = roles.count(Role.UNKNOWN)
    tickers = all(map(is_symbol, headings))
    # With no close, a high and a low must be borne out by an open or by the other headings.
    if words & WORDS["high"] and words & WORDS["low"]:
        if unknown <= len(roles) / 2:
            return not tickers or "open" in words or unknown == 0
        return not tickers and "open" in words and Role.LEVEL in roles
    if any(role_of(word) is Role.LEVEL for word in words - WORDS["name_part"]):
        unknown -= sum(role_of(each) is Role.UNKNOWN and is_attribute(each) for each in headings)
    return unknown == 0 and bool(headings) and not (tickers and Role.RAW_PRICE not in roles)


def is_symbol(heading: str) -> bool:
    return bool(re.fullmatch("[A-Z]{1,4}", heading))


def _interpret_wide(columns: list[Column]) -> list[Meaning]:
    """Each heading is a name, perhaps with a field before or after it: SPY.Close, Close_SPY."""
    headings = [column.heading for column in columns]
    splits = max(
        ([_split(heading, last) for heading in headings] for last in (True, False)),
        key=lambda found: sum(1 + (role_of(field) < Role.OTHER) for _, field in found if field),
    )
    # "Low Vol" and "High Yield" are names unless Low or Yield has a price of its own.
    priced = {name for name, field in splits if role_of(field) < Role.OTHER}
    # "Spot Price" and a lone "price_usd" name nothing by their halves.
    halves = {n for n in priced if is_qualifier(n) or (len(priced) == 1 and are_currencies([n]))}
    others = [heading for heading in headings if heading and role_of(heading) is Role.UNKNOWN]
    lower_case = bool(others) and all(heading == heading.lower() for heading in others)

    meanings = []
    for column, (name, field) in zip(columns, splits, strict=True):
        heading, role = column.heading, role_of(column.heading)
        if not heading:
            meaning = Meaning(column, "", "", Role.UNKNOWN)
        elif field and name in halves:
            meaning = Meaning(column, heading, "", role_of(field))
        elif field and (name in priced or fold(field) in WORDS["never"]):
            meaning = Meaning(column, name, field, role_of(field))
        elif role is Role.OTHER and is_symbol(heading.upper() if lower_case else heading):
            meaning = Meaning(column, heading, "", Role.UNKNOWN)
        else:
            meaning = Meaning(column, heading, "", role)
        meanings.append(meaning)
    return meanings


def _split(heading: str, field_last: bool) -> tuple[str, str]:
    """The name and the longest field at one end of a heading."""
    # "Low Price" is a field, but "LOW_Price" is the price of LOW.
    if role_of(heading) is Role.UNKNOWN or re.search(r"^[A-Z]+[ ._][A-Z]?[a-z]|\)$", heading):
        text = heading.strip("()[]' ")
        joints = list(_JOINT.finditer(text[:200]))
        for joint in joints if field_last else reversed(joints):
            before, after = text[: joint.start()], text[joint.end() :]
            name, field = (before, after) if field_last else (after, before)
            if fold(field) in WORDS["name_part"]:
                break
            if name and role_of(field) is not Role.UNKNOWN:
                return name, field
    return heading, ""
