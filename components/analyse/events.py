"""The Events tab's controls, and the markers that it puts on every time chart."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, ctx, html
from dash.development.base_component import Component

from pwcc_core import PwccError
from pwcc_core.arrays import Progress
from pwcc_core.data.market import Market
from pwcc_core.presentation.events import KNOWN_EVENTS, LONGEST_NAME, markers, own_event
from pwcc_core.presentation.explanations import CONTROLS
from pwcc_core.presentation.figures.base import Figure, message
from pwcc_core.presentation.figures.inference import event_marks, period_bars, period_curves
from pwcc_core.presentation.findings.answers import Answer, the_days
from pwcc_core.presentation.labels import iso
from pwcc_core.presentation.outcome import Outcome

from ..shared.widgets import action, attributes, card_head, chart, error_line, field
from ..shared.wiring import Changes, on_server
from ..work.workspace import Workspace
from .shown import answered, chosen_scale, compared

_NO_PERIOD = (
    "Choose a period or a kind of day, to set the link then against the rest of the sample."
)
_BAD_DAYS = {"falls": "When Z falls", "extremes": "Extreme days"}


def period_changes(start: str, end: str | None) -> Changes:
    return {"period-start.value": start, "period-end.value": end or ""}


def _typed(name: str, label: str, placeholder: str, **more: Any) -> Any:
    return dmc.TextInput(id=name, label=label, placeholder=placeholder, value="", **more)


def events_panel() -> list[Component]:
    chosen = [
        field(_typed("period-start", "From", "YYYY-MM-DD", debounce=True), CONTROLS["period"]),
        field(_typed("period-end", "To", "The last day", debounce=True), CONTROLS["period"]),
        field(_typed("when", "Or these days", "VIX > 25", debounce=True), CONTROLS["when"]),
    ]
    bad_days = [action(words, {"when.value": name}) for name, words in _BAD_DAYS.items()]
    found = html.Button("The finding's change", id="use-change", className="chip", hidden=True)
    offers = html.Div([*bad_days, found, html.Span(id="named-periods")], className="chips")
    choosing = [
        card_head("What events and bad days change", *chosen),
        html.P(id="period-words", className="sentence", **attributes(aria_live="polite")),
        offers,
    ]
    adding = [
        dmc.Switch(id="marks", label="Mark well-known events", checked=False, size="xs"),
        _typed("event-day", "Date", "YYYY-MM-DD"),
        _typed("event-name", "Name", "Your own event", inputProps={"maxLength": LONGEST_NAME}),
        html.Button("Add marker", id="add-event", className="button"),
    ]
    marking = [
        html.H2("Markers on the time charts"),
        html.Div(adding, className="row"),
        error_line("event-error"),
        html.Div(id="own-events", className="chips"),
    ]
    return [
        html.Section(choosing, className="card"),
        chart("period"),
        html.Div([chart("scatter"), chart("periods")], className="split"),
        html.Section(marking, className="card"),
    ]


def named_periods(outcome: Outcome, own: list[str]) -> list[Component]:
    """A button for each event that begins within the sample. The known ones need daily data."""
    first, last = (iso(day) for day in outcome.analysis.dates[[0, -1]])
    dated = outcome.unit != "row"
    return [
        action(event.name, period_changes(event.day, event.last), title=event.day)
        for event in markers(own, known=True)
        if event.day.isdecimal() != dated and (first < event.day < last or not dated)
        if outcome.unit == "day" or event not in KNOWN_EVENTS
    ]


def period_chart(outcome: Outcome, ask: dict[str, Any]) -> Figure:
    days = outcome.period.days if outcome.period else []
    scale = chosen_scale(outcome, ask["scale"])
    return period_curves(outcome.analysis, scale, outcome.unit, days)


def compared_period(
    workspace: Workspace,
    market: Market,
    outcome: Outcome,
    ask: dict[str, Any],
    progress: Progress | None,
) -> Changes:
    words: Any = _NO_PERIOD
    outcome, bars = workspace.judged(outcome, progress), message("No days are chosen.")
    try:
        outcome = compared(workspace, market, outcome, ask, progress)
    except PwccError as error:
        words = html.Span(str(error), className="field-error", role="alert")
    if outcome.period is not None:
        words, bars = outcome.period.text, period_bars(outcome.period.rows, outcome.unit)
    figures = {"period": period_chart(outcome, ask), "scatter": the_days(outcome), "periods": bars}
    return answered("period", Answer(words, figures))


def register(app: Dash) -> None:
    typed = ["event-day.value", "event-name.value", "events.data"]

    @on_server(app, ["add-event.n_clicks"], typed)
    def add_event(clicks: int | None, day: str, name: str, own: list[str] | None) -> Changes:
        if not (clicks and ctx.triggered_id):
            return {}
        try:
            event = own_event(f"{day.replace('=', ' ')}={name}")
            added = sorted({*(own or ()), f"{event.day}={event.name}"})
            markers(added, known=False)
        except PwccError as error:
            return {"event-error.children": str(error)}
        cleared = {"event-day.value": "", "event-name.value": "", "event-error.children": None}
        return cleared | {"events.data": added}

    @on_server(app, ["ask-markers.data"], outputs=["markers.data", "own-events.children"])
    def draw_markers(ask: dict[str, Any]) -> Changes:
        own, events = ask["own"], markers(ask["own"], ask["known"])
        chips = [
            action(
                f"{text.replace('=', ' ', 1)} ×",
                {"events.data": [other for other in own if other != text]},
                aria_label=f"Remove the marker {text.replace('=', ' ', 1)}",
            )
            for text in own
        ]
        by_axis = {"date": event_marks(events, True), "linear": event_marks(events, False)}
        return {"markers.data": by_axis, "own-events.children": chips}
