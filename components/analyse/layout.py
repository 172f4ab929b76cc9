"""The main column: the finding, the maps and the tabs."""

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pwcc_core.phrases import shorten
from pwcc_core.presentation import labels
from pwcc_core.presentation.explanations import CONTROLS
from pwcc_core.presentation.outcome import Outcome
from pwcc_core.presentation.provenance import data_notes, doubts, provenance
from pwcc_core.presentation.text_tables import (
    EPISODE_ORDERS,
    episode_table,
    episodes_preface,
    summary_table,
)

from ..shared import widgets
from ..shared.widgets import Mantine, action, chart, help_button, job_panel
from .controls import method_switch
from .events import events_panel
from .rivals import rivals_card


def _tabs() -> Mantine:
    row = dmc.NumberInput(
        id="row", label="Row", placeholder="The clearest", allowDecimal=False, allowNegative=False
    )
    pickers = [
        html.Div(widgets.date_input("day", "Day", "The clearest"), id="day-slot"),
        html.Div(row, id="row-slot", hidden=True),
    ]
    day = widgets.field(html.Div(pickers), CONTROLS["day"], "Day")
    slopes = html.Div([chart("slope"), chart("shares")], className="split")
    hedge = [
        html.H2("The hedge"),
        html.P(id="hedge-words", className="sentence"),
        html.Div([chart("hedge", compact=True), chart("trial", compact=True)], className="split"),
    ]
    lag = html.Span("Click a lag to apply it to the maps.", className="hint")
    drivers = html.Div([chart("influence"), chart("cell", day)], className="split")
    over_time = [chart("curves"), html.Section(hedge, className="card"), slopes, chart("vectors")]
    panels = {
        "time": ("Over time", over_time),
        "lead": ("Lead and lag", [chart("lags", lag, answered=True)]),
        "events": ("Events", events_panel()),
        "confounders": ("Role of Z", [chart("difference"), rivals_card(), chart("comparison")]),
        "drivers": ("Drivers", [drivers]),
        "episodes": ("Episodes", [html.Section(id="episodes", className="card")]),
        "data": ("Data", [html.Section(id="data-facts", className="card"), chart("returns")]),
    }
    chooser = [
        html.Span("Horizon", id="scale-label", className="hint"),
        widgets.segments("scale", {1: "1"}, aria_labelledby="scale-label"),
        help_button("Horizon", CONTROLS["scale"]),
    ]
    horizon = html.Div(chooser, id="horizon", className="horizon")
    strip = dmc.TabsList([dmc.TabsTab(title, value=name) for name, (title, _) in panels.items()])
    parts = [
        html.Div([strip, horizon], id="tab-bar", className="tab-bar"),
        job_panel("detail"),
        html.Div(id="detail-error"),
        *(dmc.TabsPanel(content, value=name) for name, (_, content) in panels.items()),
    ]
    return dmc.Tabs(parts, id="tab", value="time", keepMounted=False)


def main_column() -> Component:
    test = [
        html.Button("Test the whole map", id="test", className="chip"),
        help_button("the whole-map test", CONTROLS["test"]),
    ]
    maps = chart(
        "maps",
        action("Reset zoom", {"zoom.data": None}, id="reset-zoom", hidden=True),
        html.Div(test, id="test-slot", className="tools"),
        dmc.Switch(id="fade", label="Grey out noise", checked=True, size="xs"),
        dmc.Switch(id="full", label="Colours 0 to 1", checked=False, size="xs"),
        above=[method_switch()],
    )
    shown = [
        widgets.finding_card("finding"),
        job_panel("verdict"),
        job_panel("panel"),
        job_panel("test"),
        maps,
        html.P(id="caption", className="hint"),
        _tabs(),
    ]
    column = [
        html.Div(id="notice"),
        html.Div(id="alerts"),
        job_panel("main"),
        job_panel("export"),
        html.Div(id="export-error"),
        html.Div(shown, id="results", className="results", hidden=True),
    ]
    return html.Div(column, className="column")


def episodes_card(outcome: Outcome, sort: str) -> list[Component]:
    found, content = episode_table(outcome, sort)
    head = [html.H2("Episodes"), html.P(episodes_preface(len(found)), className="hint")]
    if not found:
        return head

    headers = []
    for column, title in zip(EPISODE_ORDERS, content.headers, strict=True):
        following = f"-{column}" if sort == column else column
        headers.append(widgets.sort_header(title, column, sort, {"sort.data": following}))
    dates, rows = outcome.analysis.dates, []
    picker = "row.value" if outcome.unit == "row" else "day.value"
    for episode, (start, *cells) in zip(found, content.rows, strict=True):
        margin = max(10, (episode.last - episode.first) // 8)
        ends = max(episode.first - margin, 0), min(episode.last + margin, len(dates) - 1)
        changes = {
            "zoom.data": [labels.iso(dates[day]) for day in ends],
            "scale.value": str(episode.scale_to_show),
            picker: labels.iso(dates[(episode.first + episode.last) // 2]),
        }
        zoom = action(
            start, changes, "link", aria_label=f"{start}: zoom here", data_show="maps-card"
        )
        rows.append(html.Tr([html.Td(zoom), *map(html.Td, cells)], className="clickable"))
    return [*head, widgets.table("Episodes", headers, rows)]


def shift_button(outcome: Outcome, name: str, rows: int) -> Component:
    shifts = dict(outcome.settings.shifts)
    shifts[name] = shifts.get(name, 0) + rows
    return action(
        f"Move {shorten(name, 24)} {labels.shift_words(rows, outcome.unit)}",
        {"shifts.data": {series: total for series, total in shifts.items() if total}},
    )


def data_card(outcome: Outcome) -> list[Component]:
    notes = data_notes(outcome)
    if not doubts(outcome):
        notes.insert(0, "No days were dropped, and nothing was flagged.")
    settings = outcome.settings
    groups = {"X": settings.x, "Y": settings.y, "Z": settings.confounders}
    rows = dict(provenance(outcome))
    for group, names in groups.items():
        rows[group] = ", ".join(map(labels.with_fund_name, names)) or rows[group]
    flags = outcome.loaded.sample.flags
    offers = {f.message: [" ", shift_button(outcome, *f.shift)] for f in flags if f.shift}
    return [
        html.H2("What went in"),
        html.Ul([html.Li([note, *offers.get(note, ())]) for note in notes]),
        widgets.facts(list(rows.items())),
        html.H2("Average reading by horizon"),
        widgets.text_table("Average reading by horizon", summary_table(outcome)),
    ]
