"""A screen as the parts of the page."""

from collections.abc import Mapping

import numpy as np
from dash import html
from dash.development.base_component import Component

from pwcc_core.data.presets import TICKERS
from pwcc_core.phrases import counted, shorten
from pwcc_core.presentation.screens import screened as words
from pwcc_core.presentation.screens.matrix import MOST_SIDES, link_matrices
from pwcc_core.presentation.screens.network import LINKS_EACH, drawn_rows, link_network
from pwcc_core.presentation.screens.screened import Rows, Screened
from pwcc_core.presentation.screens.table import FIRST_ORDER, ORDERS, chosen_rows, pair_table

from ..links import join_names
from ..shared.widgets import action, alert, facts, sort_header, table
from ..shared.wiring import Changes
from .layout import patch

_FIRST_ROWS, _MOST_ROWS = 15, 240
_RISING_FIRST = ("pair", "q_value", "sign")


def notices(screened: Screened, because: str | None) -> list[Component]:
    """``because`` says why the page fell back on the simulated market, if it did."""
    found = []
    if screened.data.loaded.simulated:
        invented = "Simulated market: the names and prices are invented."
        found.append(alert(because, "warning") if because else alert(invented, "info"))
    if short := list(screened.data.short):
        kept = screened.settings.keep
        choices = {name: [name] for name in short[:3]} | ({"all": short} if len(short) > 1 else {})
        buttons = [
            patch(f"Put back {shorten(label, 20)}", {"keep": join_names([*kept, *names])})
            for label, names in choices.items()
        ]
        found.append(alert(words.left_out(screened), "warning", buttons))
    if screened.settings.keep:
        cost = f"{counted(len(screened.dates), screened.unit)} that all the series have"
        again = patch("Leave out again", {"keep": None})
        found.append(alert(f"With series put back, the sample is the {cost}.", "info", [again]))
    if notes := words.notes(screened):
        rest = html.Ul([html.Li(note) for note in notes[1:40]])
        more = html.Details([html.Summary(counted(len(notes) - 1, "more note")), rest])
        found.append(alert(notes[0], "warning", [more] if len(notes) > 1 else []))
    return found


def whole_list(screened: Screened) -> Changes:
    """What does not depend on the focus or the order."""
    hidden = screened.settings.hide
    finding: list[Component] = [html.H2(words.headline(screened)), facts(words.details(screened))]
    if screened.constructed.any():
        label = f"{'Show' if hidden else 'Hide'} the links by construction"
        finding.append(patch(label, {"hide": None if hidden else "1"}))
    hint = (
        "Linked series sit together, in one order for both. A blank pair does not pass the test"
        f"{', or is hidden' if hidden else ''}. Click a pair to analyse it; drag to zoom, and "
        "double-click to return."
    )
    if len(screened.names) > MOST_SIDES:
        hint += f" These are the {MOST_SIDES} with the strongest links."
    if screened.settings.by_group:
        hint += " A long-short mix is blue too."
    return {
        "explore-finding.children": finding,
        "explore-matrix-figure.data": link_matrices(screened),
        "explore-matrix-words.children": hint,
        "explore-caption.children": " · ".join(
            fact if label in ("Source", "Dates", "List") else f"{label.lower()}: {fact}"
            for label, fact in words.provenance(screened)[:-1]
        ),
    }


def _pair_cell(screened: Screened, row: int) -> Component:
    pair = screened.pair(row)
    label = " and ".join(shorten(name, 30) for name in pair)
    button = action(label, {"explore-open.data": {"pair": pair}}, "link")
    groups = screened.settings.groups
    about = [TICKERS[name].name if name in TICKERS else groups.get(name) for name in pair]
    return html.Td([button, html.Small(" · ".join(dict.fromkeys(filter(None, about))))])


def _table(screened: Screened, rows: Rows, order: str) -> Component:
    content, headers = pair_table(screened, rows), []
    for column, title in zip(ORDERS, content.headers, strict=False):
        descending = order == column or (order != f"-{column}" and column not in _RISING_FIRST)
        following = {"order": f"-{column}" if descending else column}
        headers.append(sort_header(title, column, order, {"explore-patch.data": following}))
    lines, pairs = [], screened.screening.pairs
    for row, (_, *cells) in zip(rows, content.rows, strict=True):
        share = {f"--{name}": f"{pairs[name][row]:.1%}" for name in ("marginal", "partial")}
        kinds = ["clickable", {-1: "opposite", 0: "mixed", 1: ""}[pairs["sign"][row]]]
        kinds += ["changed" * int(screened.changed[row])]
        parts = [_pair_cell(screened, row), *map(html.Td, cells)]
        lines.append(html.Tr(parts, className=" ".join(filter(None, kinds)), style=share))
    return table("The pairs", [*headers, html.Th(content.headers[-1])], lines)


def _whose(screened: Screened, focus: str | None) -> str:
    return f" of {shorten(focus)}" if focus and focus in screened.screening.members else ""


def _listed_pairs(screened: Screened, rows: Rows, focus: str | None) -> str:
    """The linked pairs are counted apart, so that their number is the one in the headline."""
    linked, whose = int(screened.linked[rows].sum()), _whose(screened, focus)
    if not linked:
        return f"{counted(len(rows), 'pair')}{whose} with no link"
    others = f", and {len(rows) - linked:,} more with only a change" if linked < len(rows) else ""
    return f"{counted(linked, 'linked pair')}{whose}{others}"


def pair_list(screened: Screened, view: Mapping[str, str]) -> Changes:
    order, asked = view.get("order", ""), view.get("top", "")
    order = order if order.removeprefix("-") in ORDERS else FIRST_ORDER
    top = min(int(asked), _MOST_ROWS) if asked.isdecimal() and len(asked) < 6 else _FIRST_ROWS
    rows = chosen_rows(screened, order, view.get("focus"))
    parts = [_table(screened, rows[:top], order)]
    if top < min(len(rows), _MOST_ROWS):
        parts.append(patch("Show more", {"top": str(max(4 * top, _FIRST_ROWS))}))
    what = _listed_pairs(screened, rows, view.get("focus"))
    what += f". The first {top} are shown" if top < len(rows) else ""
    return {
        "explore-table.children": parts,
        "explore-table-words.children": f"{what}. Readings are squared correlations. "
        "With q up to 0.05, about one pair in twenty is chance.",
    }


def network(screened: Screened, focus: str | None) -> Changes:
    rows = drawn_rows(screened, focus)
    total = int(np.sum(screened.linked & screened.around(focus)))
    what = f"{len(rows)} of the " * (len(rows) < total) + counted(total, "link")
    if whose := _whose(screened, focus):
        what += whose
    elif len(rows) < total:
        what += f": the strongest {LINKS_EACH} of each name"
    return {
        "explore-network-figure.data": link_network(screened, rows),
        "explore-network-words.children": f"{what}. Thicker is stronger, and dashed is "
        "opposite. Click a dot to focus on it, or the middle of a line to analyse it.",
    }
