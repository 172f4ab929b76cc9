"""Small pieces that the whole page uses."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from pwcc_core.limits import MAX_FILE_BYTES
from pwcc_core.presentation.explanations import CHARTS
from pwcc_core.presentation.figures.base import CONFIG, message
from pwcc_core.presentation.text_tables import TextTable

POLL_MILLISECONDS = 300

Mantine = Any  # A dash-mantine-components component; that package declares no types.


def attributes(**values: Any) -> dict[str, Any]:
    """``aria_label="x"`` as ``aria-label="x"``, which Python cannot spell as a keyword."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def action(label: Any, changes: Mapping[str, Any], kind: str = "chip", **more: Any) -> Component:
    """A button that sets ``{"id.property": value}`` in the browser, with no callback of its own."""
    return html.Button(label, className=kind, **attributes(data_set=json.dumps(changes), **more))


def help_button(subject: str, words: str) -> Mantine:
    return dmc.Tooltip(
        html.Button("?", className="help", **attributes(aria_label=f"Help: {subject}")),
        label=words,
        multiline=True,
        w=270,
        withArrow=True,
        events={"hover": True, "focus": True, "touch": True},
        boxWrapperProps={"className": "help-slot"},
    )


def field(control: Mantine, words: str, subject: str = "") -> Component:
    """A control with its help. ``subject`` names one that has no label of its own."""
    return html.Div([control, help_button(subject or control.label, words)], className="field")


def error_line(name: str) -> Component:
    return html.Div(id=name, className="field-error", role="alert")


def button_group(label: str, buttons: Sequence[Component], kind: str = "chips") -> Component:
    named = attributes(aria_label=label)
    return html.Div(buttons, className=kind, role="group", hidden=not buttons, **named)


def drop_zone(name: str, title: str, hint: str, multiple: bool = False) -> Component:
    words = [html.Strong(title), html.Span(hint)]
    # The label around it opens the chooser in its place, and names it too.
    limits: dict[str, Any] = {"max_size": MAX_FILE_BYTES, "disable_click": True}
    upload = dcc.Upload(words, id=name, className="drop", multiple=multiple, **limits)
    return html.Label(upload, **attributes(data_most_bytes=MAX_FILE_BYTES))


def folding_panel(name: str, button: str, title: str, controls: Sequence[Component]) -> Component:
    """A page's side panel, which a narrow screen folds under the button with the id ``button``."""
    state = attributes(aria_expanded="false", aria_controls=name)
    toggle = html.Button(title, id=button, className="controls-toggle", **state)
    panel = html.Div(controls, id=name, className="stack")
    return html.Aside([toggle, panel], **attributes(aria_label=title))


def finding_card(name: str) -> Component:
    """Screen readers say its content aloud whenever it changes."""
    content = html.Div(id=name, **attributes(aria_live="polite"))
    return html.Section(content, className="card answer")


def card_head(title: str, *tools: Component) -> Component:
    return html.Div([html.H2(title), html.Div(tools, className="tools")], className="card-head")


def alert(children: Any, kind: str, actions: Sequence[Component] = ()) -> Component:
    """``kind`` is "error", "warning" or "info"."""
    role = "alert" if kind == "error" else "status"
    return html.Div([html.Span(children), *actions], className=f"alert {kind}", role=role)


def chart(
    name: str,
    *controls: Component,
    compact: bool = False,
    answered: bool = False,
    above: Sequence[Component] = (),
) -> Component:
    """A titled graph. The server fills ``name-figure``, and ``name-words`` if ``answered``."""
    title, words = CHARTS[name]
    downloads = [
        html.Button(
            form.upper(),
            className="chip quiet",
            **attributes(data_image=form, aria_label=f"Download {form.upper()}: {title}"),
        )
        for form in ("png", "svg")
    ]
    # Without axes, the figure that stands in until the first result costs nothing to draw.
    graph = dcc.Graph(name, figure=message(""), config=CONFIG, responsive=True, style={"height": 0})  # type: ignore[arg-type]
    return html.Section(
        [
            card_head(title, *controls, html.Span(downloads)),
            *([html.P(id=f"{name}-words", className="sentence")] if answered else []),
            html.P(words, className="hint"),
            *above,
            html.Div(graph, role="figure", **attributes(aria_label=title)),
            dcc.Store(f"{name}-figure"),
        ],
        id=f"{name}-card",
        className="chart" if compact else "chart card",
        **attributes(data_chart=name),
    )


def mounted_later(slot: str, content: Component) -> Mantine:
    """Built in the browser only once ``slot.opened`` is set, so as not to delay the first maps.

    Not for use inside a tab, which mounts it again closed.
    """
    return dmc.Collapse(content, id=slot, opened=False, keepMounted=False, transitionDuration=0)


def job_panel(lane: str) -> Component:
    """The progress bar and cancel button of one lane of slow work."""
    return html.Div(
        [
            html.Span(id=f"{lane}-label", role="status"),
            html.Progress(id=f"{lane}-progress", max="1", **attributes(aria_label="Progress")),
            html.Button("Cancel", id=f"{lane}-cancel", className="chip"),
            dcc.Store(f"{lane}-job"),
            dcc.Store(f"{lane}-finished"),
            dcc.Interval(f"{lane}-poll", interval=POLL_MILLISECONDS, max_intervals=0),
        ],
        id=f"{lane}-panel",
        className="job",
        hidden=True,
    )


def table(label: str, headers: Sequence[Any], rows: Sequence[Any]) -> Component:
    """Scrolls sideways on a narrow screen, by keyboard too."""
    content = html.Table([html.Thead(html.Tr(list(headers))), html.Tbody(list(rows))])
    return html.Div(
        content, className="table", tabIndex=0, role="group", **attributes(aria_label=label)
    )


def sort_header(title: str, column: str, order: str, changes: Mapping[str, Any]) -> Component:
    """``order`` names the column that sorts the table now, after a minus sign if it descends."""
    way = {column: "ascending", f"-{column}": "descending"}.get(order, "none")
    return html.Th(action(title, changes, "sort"), **attributes(aria_sort=way))


def text_table(label: str, content: TextTable) -> Component:
    rows = [html.Tr([html.Td(cell) for cell in row]) for row in content.rows]
    return table(label, [html.Th(header) for header in content.headers], rows)


def facts(rows: Sequence[tuple[str, str]]) -> Component:
    return html.Dl([part for label, words in rows for part in (html.Dt(label), html.Dd(words))])


def options(labels: Mapping[Any, str]) -> list[dict[str, str]]:
    return [{"value": str(value), "label": label} for value, label in labels.items()]


def select(name: str, label: str, labels: Mapping[Any, str], **more: Any) -> Mantine:
    return dmc.Select(id=name, label=label, data=options(labels), **{"allowDeselect": False} | more)


def segments(name: str, labels: Mapping[Any, str], **aria: str) -> Mantine:
    """A row of choices, with the first chosen."""
    choices = options(labels)
    return dmc.SegmentedControl(
        id=name, data=choices, value=choices[0]["value"], **attributes(**aria)
    )


def date_input(name: str, label: str, placeholder: str) -> Mantine:
    return dmc.DateInput(
        id=name,
        label=label,
        placeholder=placeholder,
        valueFormat="YYYY-MM-DD",
        dateParser={"function": "parseDate"},
        clearable=True,
        clearButtonProps={"aria-label": f"Clear {label.lower()}"},
        ariaLabels={"previousMonth": "Previous month", "nextMonth": "Next month"},
    )


def modal(name: str, title: str, children: Any, size: str = "lg") -> Mantine:
    return dmc.Modal(
        children, id=name, title=title, size=size, closeButtonProps={"aria-label": "Close"}
    )


def ticker_input(name: str, label: str, group: str, **more: Any) -> Mantine:
    """A list of names that suggests tickers, through functions that assets/ defines."""
    return dmc.TagsInput(
        id=name,
        label=label,
        value=[],
        placeholder="Add…",
        splitChars=[",", ";", "\n", "\r", "\t"],
        limit=60,
        renderOption={"function": "tickerOption"},
        renderPill={"function": "tickerPill", "options": {"group": group}},
        filter={"function": "tickerFilter"},
        **more,
    )
