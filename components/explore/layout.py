"""The Explore page. A control's id is "explore-" and the link parameter that it sets."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from pwcc_core.data.lists.settings import ALSO
from pwcc_core.presentation.figures.base import CONFIG, message
from pwcc_core.settings import DEFAULT_DAYS

from ..shared import widgets
from ..shared.widgets import Mantine, action, attributes, date_input, job_panel, select

_HELP = {
    "list": "The series to search. Every pair of them is measured and tested.",
    "tickers": "Paste or type them, parted by commas, spaces or new lines.",
    "remove": "What might drive many of the series at once, such as a market index. "
    "It is removed from every pair, and is in none itself.",
    "also": "The median stands in for the market of a long list. Removing all the others leaves "
    "only links that no third series carries, and needs two days for every series.",
    "by": "Groups come with a ready list, or from a file with two columns: a series and its group.",
    "horizon": "The length of the swings to compare. All together finds links most easily.",
    "from": "The first day. Without one, the latest days are taken.",
    "to": "The last day, included.",
}
_STORES = (
    "state",  # The link's parameters, from which everything else follows.
    "patch",  # A change to them, from a button.
    "request",
    "shown",
    "controls",  # What the controls should show, with the list's own defaults filled in.
    "open",  # A pair to open in Analyse.
    "opened",  # Its link.
    "export",
    "matrix-figure",
    "network-figure",
)


def patch(label: str, changes: dict[str, str | None]) -> Component:
    """A button that sets some of the link's parameters, and removes those given as None."""
    return action(label, {"explore-patch.data": changes})


def _helped(control: Mantine) -> Component:
    return widgets.field(control, _HELP[control.id.removeprefix("explore-")])


def _list_controls() -> list[Component]:
    tickers = dmc.Textarea(
        id="explore-tickers",
        label="Tickers",
        size="xs",
        autosize=True,
        minRows=4,
        maxRows=9,
        debounce=True,
        spellCheck=False,
    )
    # Leaving the field is what sends it, so the button needs no callback.
    own = [_helped(tickers), html.Button("Screen these", className="button primary")]
    words = [html.Strong("Upload prices or returns"), html.Span("One column a series")]
    return [
        _helped(select("explore-list", "List", {}, maxDropdownHeight=400)),
        html.Div(own, id="explore-own", className="stack", hidden=True),
        html.Button(words, id="explore-upload", className="drop"),
        widgets.error_line("explore-upload-error"),
    ]


def _group_controls() -> list[Component]:
    choices = {"series": "Series", "groups": "Groups"}
    sides = widgets.segments("explore-by", choices, aria_labelledby="explore-by-label")
    label = html.Span("Compare", id="explore-by-label", className="explore-label")
    columns = "Two columns: series and group"
    return [
        widgets.field(html.Div([label, sides]), _HELP["by"], "Compare"),
        widgets.drop_zone("explore-groups-upload", "Upload groups", columns),
        html.Div(id="explore-groups-file", className="file"),
    ]


def _side_panel() -> Component:
    z = widgets.ticker_input("explore-remove", "Remove Z", "remove", openOnFocus=False)
    ends = date_input("explore-from", "Start", "By days"), date_input("explore-to", "End", "Latest")
    spans = [
        patch(f"Latest {DEFAULT_DAYS:,}", {"from": None, "to": None, "rows": None}),
        patch("All", {"from": None, "to": None, "rows": "all"}),
    ]
    controls = [
        *_list_controls(),
        _helped(z),
        _helped(select("explore-also", "Also remove", ALSO)),
        _helped(select("explore-horizon", "Horizon", {0: "All together"}, value="0")),
        html.Div([_helped(end) for end in ends], className="pair"),
        widgets.button_group("Date shortcuts", spans),
        *_group_controls(),
    ]
    return widgets.folding_panel(
        "explore-settings", "explore-toggle", "List and settings", controls
    )


def _card(name: str, title: str, tools: list[Component], *content: Component) -> Component:
    head = [widgets.card_head(title, *tools), html.P(id=f"explore-{name}-words", className="hint")]
    return html.Section([*head, *content], id=f"explore-{name}-card", className="card chart")


def _chart(name: str, title: str, tool: Component) -> Component:
    config: Any = CONFIG | {"doubleClick": "reset"}
    graph = dcc.Graph(f"explore-{name}", figure=message(""), config=config, responsive=True)
    named = attributes(aria_label=title)
    box = html.Div(graph, className=f"explore-{name}", role="figure", tabIndex=0, **named)
    return _card(name, title, [tool], box)


def _pairs_card() -> Component:
    tools = [patch("Strongest", {"order": None}), patch("Most changed", {"order": "-change"})]
    for form in ("CSV", "xlsx"):
        export = {"explore-export.data": {"form": form.lower()}}
        tools.append(action(form, export, "chip quiet", aria_label=f"Download {form}: the pairs"))
    exporting = job_panel("explore-export"), html.Div(id="explore-export-error")
    return _card("table", "The pairs", tools, *exporting, html.Div(id="explore-table"))


def _results() -> list[Component]:
    key = [html.Span("Opposite"), html.I(), html.Span("Together")]
    focus = select(
        "explore-focus",
        "",
        {},
        placeholder="Focus on one…",
        searchable=True,
        clearable=True,
        limit=60,
        clearButtonProps={"aria-label": "Show all"},
        **attributes(aria_label="Focus on one"),
    )
    return [
        widgets.finding_card("explore-finding"),
        _chart("matrix", "Every pair", html.Div(key, className="explore-key hint")),
        _chart("network", "The network", focus),
        _pairs_card(),
        html.P(id="explore-caption", className="hint"),
    ]


def explore_page() -> Component:
    column = [
        html.Div(id="explore-alerts", className="stack"),
        job_panel("explore"),
        html.Div(_results(), id="explore-results", className="results", hidden=True),
    ]
    page = html.Div([_side_panel(), html.Div(column, className="column")], className="page")
    stores = [dcc.Store(f"explore-{name}") for name in _STORES]
    # Like uploads, these stay with the tab: a file of groups, and the list that Analyse draws on.
    stores += [dcc.Store(f"explore-{name}", storage_type="session") for name in ("groups", "names")]
    slot = widgets.mounted_later("explore-slot", page)
    return html.Div([slot, *stores], id="explore-page", hidden=True)
