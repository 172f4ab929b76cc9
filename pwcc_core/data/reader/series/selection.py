"""Choose which columns are the series, and name them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ....phrases import listed, quote
from ..cells.vocabulary import WORDS, Role, fold
from ..layout.labels import group_by, unique
from ..options import AmbiguousFileError, NotInFileError
from .bars import find_bars
from .meanings import Meaning

_MOST_CHOICES = 30


def select(
    meanings: list[Meaning], labels: Sequence[str] | None, stem: str, notes: list[str]
) -> dict[str, Meaning]:
    """The series by name: those with the given ``labels``, or else the best of each ticker."""
    meanings = _with_changes_as_returns(meanings)
    chosen = _guess(meanings, notes) if labels is None else _look_up(meanings, labels)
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


def by_label(meanings: list[Meaning]) -> dict[str, list[Meaning]]:
    """What each label chooses. The heading of a field chooses it for every ticker."""
    fields = group_by(meanings, lambda meaning: meaning.field)
    shared = {field: group for field, group in fields.items() if field and len(group) > 1}
    return shared | {meaning.column.label: [meaning] for meaning in meanings}


def _look_up(meanings: list[Meaning], labels: Sequence[str]) -> list[Meaning]:
    found = known = by_label(meanings)
    if not known.keys() >= set(labels):
        found = {label: [m] for label, m in _other_labels(meanings, labels).items()} | known
    if absent := [label for label in labels if label not in found]:
        message = f"There is no column of numbers {quote(absent[0])}. Choose from {listed(known)}."
        raise NotInFileError(message, field="columns", values=absent)
    return list(dict.fromkeys(meaning for label in labels for meaning in found[label]))


def _other_labels(meanings: list[Meaning], wanted: Sequence[str]) -> dict[str, Meaning]:
    """The labels that earlier releases may have given the columns, which saved options still use.

    They came from any one or two rows above the data, or began with a ticker or a tag like EQ.
    """
    found = {
        copy.label: Meaning(copy, copy.ticker, copy.heading, meaning.role)
        for meaning in meanings
        for copy in meaning.column.copies
    }
    rows = [row for row in zip(*(m.column.above for m in meanings), strict=True) if any(row)]
    used = [row for row in rows if any(cell in label for cell in row if cell for label in wanted)]
    starts = {label.partition("/")[0] for label in wanted}
    tags = [(start,) * len(meanings) for start in starts if fold(start) in WORDS["tag"]]
    for first, second, joint in product(used + tags, used, "/ "):
        rows.append(tuple(map(joint.join, zip(first, second, strict=True))))
    for row in rows:
        labels = (c or f"Column {m.column.index + 1}" for c, m in zip(row, meanings, strict=True))
        found = dict(zip(unique(labels), meanings, strict=True)) | found
    return found


def _with_changes_as_returns(meanings: list[Meaning]) -> list[Meaning]:
    """A change in percent stands in for a return, where it shows the prices to be unadjusted."""
    changes = {m for m in meanings if fold(m.field) in WORDS["percent_change"]}
    if not changes or any(m.role is Role.RETURN for m in meanings):
        return meanings
    promoted = [replace(m, role=Role.RETURN) if m in changes else m for m in meanings]
    by_ticker = group_by(promoted, lambda meaning: meaning.ticker)
    return promoted if any(map(_has_split, by_ticker.values())) else meanings


def _guess(meanings: list[Meaning], notes: list[str]) -> list[Meaning]:
    by_ticker = group_by(meanings, lambda meaning: meaning.ticker)
    if split := [ticker or "the file" for ticker, group in by_ticker.items() if _has_split(group)]:
        notes.append(f"Took returns, as prices alone jump, like a split: {listed(split)}.")
    chosen = []
    for group in by_ticker.values():
        best = min(_well_filled(group), key=lambda meaning: _preference(meaning, bool(split)))
        rivals = [meaning for meaning in group if meaning.role is best.role]
        unclear = len(rivals) > 1 or (not best.ticker and len(group) > 1)
        if best.role is Role.UNKNOWN and best.field and unclear:
            raise _which_field(meanings, "No heading says which column is the closing price")
        if best.role is not Role.OTHER:
            chosen += [meaning for meaning in rivals if meaning.field == best.field]
    if not chosen:
        raise _which_field(meanings, "No column is a closing price or a return")
    if all(not meaning.field for meaning in chosen) and find_bars(chosen):
        raise _which_field(meanings, "The columns move like one asset's open, high, low and close")
    taken = set(chosen)
    return [meaning for meaning in meanings if meaning in taken]


def _well_filled(group: list[Meaning]) -> list[Meaning]:
    """Without an adjusted close that is mostly empty beside a full close."""
    counts = {m: np.isfinite(m.column.values).sum() for m in group if m.role <= Role.CLOSE}
    return [m for m in group if m not in counts or counts[m] >= max(counts.values()) / 2]


def _preference(meaning: Meaning, returns_first: bool = False) -> float:
    """The lowest is best. It is the role, but an unknown field comes after any price or return."""
    if meaning.role is Role.RETURN:
        rank = Role.ADJUSTED + 0.5 if returns_first else Role.RETURN
        return rank + 0.1 * (fold(meaning.field) in WORDS["price_return"])
    return Role.OTHER - 0.5 if meaning.role is Role.UNKNOWN and meaning.field else meaning.role


def _has_split(group: list[Meaning]) -> bool:
    """Whether a ticker's best price makes a leap of which its return knows nothing."""
    price = min(group, key=_preference)
    given = next((m.column for m in group if m.role is Role.RETURN), None)
    if not given or given.positions is not price.column.positions:
        return False
    moves, returns = np.abs(np.diff(np.log(price.column.in_order))), np.abs(given.in_order[1:])
    both = (moves > 0) & (returns > 0)
    if price.role not in (Role.CLOSE, Role.LEVEL, Role.UNKNOWN) or not both.any():
        return False
    returns *= np.median(moves[both] / returns[both])  # They may be in percent.
    return bool((moves[both] > np.maximum(0.3, 3 * returns[both])).any())


def _which_field(meanings: list[Meaning], reason: str) -> AmbiguousFileError:
    known = by_label(meanings)
    fields = list(dict.fromkeys(m.field if m.field in known else m.column.label for m in meanings))
    shared = [meaning.column.label for meaning in meanings if meaning.column.copies]
    choices = [([field, *shared], field) for field in fields if field not in shared][:_MOST_CHOICES]
    if len(choices) > 1:
        choices.append((fields, "All, as separate series"))
    return AmbiguousFileError(
        f"{reason}: found {listed(fields)}. Choose the columns to use.",
        field="columns",
        choices=choices,
    )
