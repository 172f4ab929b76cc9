"""The pairs worth a look, in a chosen order, as rows of text."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..speech import difference
from ..text_tables import TextTable
from .screened import MARK, Rows, Screened

# A leading minus sign reverses an order.
ORDERS = ("pair", "marginal", "partial", "sign", "q_value", "before", "recent", "change")
FIRST_ORDER = "-partial"
WAYS = {1: "Together", -1: "Opposite", 0: "Mixed"}


def chosen_rows(screened: Screened, order: str, focus: str | None = None) -> Rows:
    """The pairs that are linked or changed, or all of them if there are none.

    By change, those that pass the test come first, and size counts whichever way it went.
    """
    pairs, around = screened.screening.pairs, screened.around(focus)
    notable = around & (screened.linked | screened.changed)
    rows, column = np.flatnonzero(notable if notable.any() else around), order.lstrip("-")
    if column == "pair":
        ranks = np.argsort(np.argsort(screened.names))
        key = ranks[pairs["x"][rows]] * len(ranks) + ranks[pairs["y"][rows]]
    elif column == "change":
        key = np.abs(pairs["change"][rows]) + screened.changed[rows]
    else:
        key = pairs[column][rows].astype(float)
    return rows[np.argsort(-key if order.startswith("-") else key, kind="stable")]


def _q(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def pair_table(screened: Screened, rows: Rows) -> TextTable:
    """One column for each of ``ORDERS``, and then the change's q."""
    recent = screened.recent.capitalize()
    headers = ["Pair", "Unadjusted", "Direct", "Direction", "q", "Before", recent, "Change"]
    pairs: Iterable[Any] = screened.screening.to_frame(rows).itertuples()
    lines = [
        [
            f"{pair.x} and {pair.y}",
            f"{pair.marginal:.2f}",
            f"{'≈' * screened.given_others}{pair.partial:.2f}",
            WAYS[pair.sign] + MARK * int(screened.constructed[row])
            if screened.linked[row]
            else "No link",
            _q(pair.q_value),
            f"{pair.before:.2f}",
            f"{pair.recent:.2f}",
            difference(pair.before, pair.recent),
            _q(pair.change_q_value),
        ]
        for pair, row in zip(pairs, rows, strict=True)
    ]
    return TextTable([*headers, "q of change"], lines)
