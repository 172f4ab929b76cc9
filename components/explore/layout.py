"""The Explore page. A control's id is "explore-" and the link parameter that it sets."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from pwcc_core.data.lists.settings import ALSO
from pwcc_core.limits import MAX_FILE_BYTES
from pwcc_core.presentation.figures.base import CONFIG, message
from pwcc_core.settings import DEFAULT_DAYS

from ..shared.widgets import (
    action,
    attributes,
    date_input,
    field,
    job_panel,
    mounted_later,
    options,
    select,
    ticker_input,
)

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


def patch(label: str, changes: dict[str, str | None], kind: str = "chip") -> Component:
    return action(label, {"explore-patch.data": changes}, kind)


def _helped(control: Component, subject: str = "") -> Component:
    name = control.id.removeprefix("explore-")  # type: ignore[attr-defined]
    return field(control, subject or control.label, _HELP[name])  # type: ignore[attr-defined]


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
        html.Div(id="explore-upload-error", className="field-error", role="alert"),
    ]


def _group_controls() -> list[Component]:
    sides = dmc.SegmentedControl(
        id="explore-by",
        data=options({"series": "Series", "groups": "Groups"}),
        value="series",
        fullWidth=True,
        **attributes(aria_labelledby="explore-by-label"),
    )
    upload = dcc.Upload(
        [html.Strong("Upload groups"), html.Span("Two columns: series and group")],
        id="explore-groups-upload",
        className="drop",
        max_size=MAX_FILE_BYTES,
        disable_click=True,  # The label around it opens the chooser, and names it too.
    )
    label = html.Span("Compare", id="explore-by-label", className="explore-label")
    return [
        field(html.Div([label, sides]), "Compare", _HELP["by"]),
        html.Label(upload, **attributes(data_most_bytes=MAX_FILE_BYTES)),
        html.Div(id="explore-groups-file", className="file"),
    ]


def _side_panel() -> Component:
    z = ticker_input("explore-remove", "Remove Z", "remove", openOnFocus=False)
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
        html.Div(spans, className="chips", role="group", **attributes(aria_label="Date shortcuts")),
        *_group_controls(),
    ]
    toggle = html.Button(
        "List and settings",
        id="explore-toggle",
        className="controls-toggle",
        **attributes(aria_expanded="false", aria_controls="explore-settings"),
    )
    content = [toggle, html.Div(controls, id="explore-settings", className="stack")]
    return html.Aside(content, **attributes(aria_label="List and settings"))


def _card(name: str, title: str, tools: list[Component], *content: Component) -> Component:
    head = html.Div([html.H2(title), html.Div(tools, className="tools")], className="card-head")
    words = html.P(id=f"explore-{name}-words", className="hint")
    return html.Section([head, words, *content], id=f"explore-{name}-card", className="card chart")


def _graph(name: str, title: str) -> Component:
    config: Any = CONFIG | {"doubleClick": "reset"}
    graph = dcc.Graph(f"explore-{name}", figure=message(""), config=config, responsive=True)
    return html.Div(
        graph,
        className=f"explore-{name}",
        role="figure",
        tabIndex=0,
        **attributes(aria_label=title),
    )


def _results() -> list[Component]:
    key = html.Div(
        [html.Span("Opposite"), html.I(), html.Span("Together")], className="explore-key hint"
    )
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
    tools = [
        patch("Strongest", {"order": None}),
        patch("Most changed", {"order": "-change"}),
        *(
            action(form, {"explore-export.data": {"form": form.lower()}}, "chip quiet", **label)
            for form in ("CSV", "xlsx")
            for label in [attributes(aria_label=f"Download {form}: the pairs")]
        ),
    ]
    return [
        html.Section(
            html.Div(id="explore-finding", **attributes(aria_live="polite")),
            className="card answer",
        ),
        _card("matrix", "Every pair", [key], _graph("matrix", "Every pair")),
        _card("network", "The network", [focus], _graph("network", "The network")),
        _card(
            "table",
            "The pairs",
            tools,
            job_panel("explore-export"),
            html.Div(id="explore-export-error"),
            html.Div(id="explore-table"),
        ),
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
    return html.Div([mounted_later("explore-slot", page), *stores], id="explore-page", hidden=True)
