"""Choose which columns are the series, and name them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import PwccError
from ...phrases import listed, quote
from .columns import Column
from .header import unique
from .options import AmbiguousFileError
from .vocabulary import HIGH_WORDS, LOW_WORDS, NEVER_WORDS, Role, fold, role_of

_JOINT = re.compile(r"[\s._/:|,()'\[\]-]+")
_MOST_CHOICES = 30
# These end many names ("Dollar Index", "Small Value", "10 Year") without being a field.
_NAME_PARTS = {"index", "value", "rate", "mid", "level", "year", "month", "day", "totalreturn"}


@dataclass(frozen=True, eq=False)
class Meaning:
    """A column as a field of a ticker. The ticker is empty where the file names none."""

    column: Column
    ticker: str
    field: str
    role: Role


def select(
    columns: list[Column], labels: Sequence[str] | None, stem: str, notes: list[str]
) -> dict[str, Meaning]:
    """The series by name: those with the given ``labels``, or else the best of each ticker."""
    meanings = _interpret(columns)
    chosen = _guess(meanings) if labels is None else _look_up(meanings, labels)
    taken = set(chosen)
    if left := [meaning for meaning in meanings if meaning not in taken]:
        notes.append(_what_was_left(chosen, left))
    usable = [meaning for meaning in meanings if meaning.role is not Role.OTHER]
    first = chosen[0]
    if usable == chosen == [first] and first.role is not Role.UNKNOWN and not first.field:
        return {stem: first}  # Alone in a file, "Price" or "Return" is no name.
    counts = Counter(meaning.ticker for meaning in chosen)
    names = [
        (m.ticker or stem)
        if counts[m.ticker] == 1
        else (m.column.label if m.ticker else f"{stem} {m.column.label}")
        for m in chosen
    ]
    return dict(zip(unique(names), chosen, strict=True))


def _what_was_left(chosen: list[Meaning], left: list[Meaning]) -> str:
    tickers = {meaning.ticker for meaning in chosen}
    used = dict.fromkeys(m.field or m.column.label for m in chosen)
    unused = dict.fromkeys(
        m.field if m.field and m.ticker in tickers and m.field not in used else m.column.label
        for m in left
    )
    return f"Used {listed(used)}; left out {listed(unused)}."


def _look_up(meanings: list[Meaning], labels: Sequence[str]) -> list[Meaning]:
    known = {meaning.column.label: meaning for meaning in meanings}
    for label in labels:
        if label not in known:
            message = f"There is no column of numbers {quote(label)}. Choose from {listed(known)}."
            raise PwccError(message, field="columns")
    return [known[label] for label in dict.fromkeys(labels)]


def _interpret(columns: list[Column]) -> list[Meaning]:
    loose = [column for column in columns if not column.ticker]
    headings = [column.heading for column in loose if column.heading]
    if len(loose) < len(columns) or _is_one_instrument(headings):
        meanings = [Meaning(c, c.ticker, c.heading, role_of(c.heading)) for c in columns]
    else:
        meanings = _interpret_wide(columns)
    named = any(column.heading for column in columns)
    return [
        Meaning(m.column, m.ticker, m.field, Role.OTHER) if _is_filler(m, named) else m
        for m in meanings
    ]


def _is_filler(meaning: Meaning, named: bool) -> bool:
    """A row counter, or a column without a heading where others have one."""
    heading, values = meaning.column.heading, meaning.column.values
    if named and not heading:
        return True
    may_count = fold(heading) in {"", "index", "id", "no", "n", "row", "obs", "x", "level0"}
    return may_count and len(values) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all()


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
    tickers = all(_could_be_ticker(heading) and heading.isupper() for heading in headings)
    if words & HIGH_WORDS and words & LOW_WORDS and unknown <= len(roles) / 2:
        return not tickers or "open" in words or unknown == 0
    return unknown == 0 and bool(headings) and not (tickers and Role.RAW_PRICE not in roles)


def _could_be_ticker(heading: str) -> bool:
    return len(heading) <= 4 and heading.isascii() and heading.isalpha()


def _interpret_wide(columns: list[Column]) -> list[Meaning]:
    """Each heading is a name, perhaps with a field before or after it: SPY.Close, Close_SPY."""
    headings = [column.heading for column in columns]
    splits = max(
        ([_split(heading, last) for heading in headings] for last in (True, False)),
        key=lambda found: sum(1 + (role_of(field) < Role.OTHER) for _, field in found if field),
    )
    # "Low Vol" and "High Yield" are names unless Low or Yield has a price of its own.
    priced = {name for name, field in splits if role_of(field) < Role.OTHER}
    others = [heading for heading in headings if heading and role_of(heading) is Role.UNKNOWN]
    lower_case = bool(others) and all(heading == heading.lower() for heading in others)

    meanings = []
    for column, (name, field) in zip(columns, splits, strict=True):
        heading, role = column.heading, role_of(column.heading)
        if not heading:
            meaning = Meaning(column, "", "", Role.UNKNOWN)
        elif field and (name in priced or fold(field) in NEVER_WORDS):
            meaning = Meaning(column, name, field, role_of(field))
        elif role is Role.OTHER and _could_be_ticker(heading) and (heading.isupper() or lower_case):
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
            if fold(field) in _NAME_PARTS:
                break
            if name and role_of(field) is not Role.UNKNOWN:
                return name, field
    return heading, ""


def _guess(meanings: list[Meaning]) -> list[Meaning]:
    by_ticker = defaultdict(list)
    for meaning in meanings:
        by_ticker[meaning.ticker].append(meaning)
    chosen = []
    for group in by_ticker.values():
        best = min(_well_filled(group), key=_preference)
        rivals = [meaning for meaning in group if meaning.role is best.role]
        unclear = len(rivals) > 1 or (not best.ticker and len(group) > 1)
        if best.role is Role.UNKNOWN and best.field and unclear:
            raise _which_field(meanings, "No heading says which column is the closing price")
        if best.role is not Role.OTHER:
            chosen += [meaning for meaning in rivals if meaning.field == best.field]
    if not chosen:
        raise _which_field(meanings, "No column is a closing price or a return")
    if all(not meaning.field for meaning in chosen) and _look_like_bars(chosen):
        raise _which_field(meanings, "The columns move like one asset's open, high, low and close")
    order = {meaning: at for at, meaning in enumerate(meanings)}
    return sorted(chosen, key=order.__getitem__)


def _well_filled(group: list[Meaning]) -> list[Meaning]:
    """Without an adjusted close that is mostly empty beside a full close."""
    counts = {m: np.isfinite(m.column.values).sum() for m in group if m.role <= Role.CLOSE}
    return [m for m in group if m not in counts or counts[m] >= max(counts.values()) / 2]


def _preference(meaning: Meaning) -> float:
    """A column headed by the ticker alone beats its return; an unknown field does not."""
    unknown_field = meaning.role is Role.UNKNOWN and meaning.field
    return Role.OTHER - 0.5 if unknown_field else meaning.role


def _look_like_bars(chosen: list[Meaning]) -> bool:
    """Four neighbours, of which two bracket the two others and those keep changing places."""
    if len(chosen) > 10 or len({id(meaning.column.rows) for meaning in chosen}) > 1:
        return False
    if len({len(meaning.column.values) for meaning in chosen}) > 1:
        return False
    for first in range(len(chosen) - 3):
        bars = np.column_stack([meaning.column.values for meaning in chosen[first : first + 4]])
        bars = bars[(bars > 0).all(axis=1)]
        if len(bars) >= 15:
            low, one, other, high = bars[:, np.argsort(bars.mean(axis=0))].T
            inside = (low <= np.minimum(one, other)) & (np.maximum(one, other) <= high)
            if inside.mean() > 0.98 and (np.diff(np.sign(one - other)) != 0).mean() > 0.3:
                return True
    return False


def _which_field(meanings: list[Meaning], reason: str) -> AmbiguousFileError:
    fields = defaultdict(list)
    for meaning in meanings:
        fields[meaning.field or meaning.column.label].append(meaning.column.label)
    choices = [(labels, field) for field, labels in fields.items()][:_MOST_CHOICES]
    if len(choices) > 1:
        choices.append(([meaning.column.label for meaning in meanings], "All, as separate series"))
    return AmbiguousFileError(
        f"{reason}: found {listed(fields)}. Choose the columns to use.",
        field="columns",
        choices=choices,
    )
