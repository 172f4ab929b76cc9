"""The Learn page."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from pwcc_core.presentation.explanations import METHODS
from pwcc_core.presentation.labels import periods

from ..shared.widgets import action, attributes, button_group, chart, field, select
from .lessons import (
    DESIGNS,
    ESTIMATORS,
    LESSONS,
    N_SCALES,
    RANGE_SLIDERS,
    RANGES,
    REMEDY_LABELS,
    Experiment,
    control_values,
)

LESSON_CONTROLS = {
    "design": ("Design", "Build your own market with the sliders, or take one of the paper's."),
    "remedy": ("Remedy", "What mends a misleading design: Z's past, Auto, a lag or a better Z."),
    "method": ("Estimator", " ".join(f"{ESTIMATORS[name]}: {METHODS[name]}" for name in METHODS)),
    "confounding": ("Strength of the confounder", "The reading that Z alone creates."),
    "link": ("Strength of the direct link", "The true reading once Z is accounted for."),
    "timing": ("When the link holds", "The part of the sample in which the direct link is on."),
    "horizons": ("Horizon of the link, in days", "The lengths of swing that X and Y share."),
    "days": ("Sample length, in days", "Long horizons need long samples."),
    "confounders": ("Number of confounders", "Z is this many noisy copies of one factor."),
    "rank": ("PCA rank", "Compress Z to this many components before adjusting for it."),
}

# The sliders that describe the user's own design, and that the paper's designs ignore.
OWN_DESIGN_CONTROLS = ("confounding", "link", "timing", "horizons", "confounders")


def experiment_changes(experiment: Experiment) -> dict[str, Any]:
    """The "id.property" values that put an experiment on the page."""
    return {
        f"learn-{name}.{'data' if name == 'sample' else 'value'}": value
        for name, value in control_values(experiment).items()
    }


def _select(name: str, choices: dict[str, str]) -> Component:
    label, words = LESSON_CONTROLS[name]
    return field(select(f"learn-{name}", label, choices, value=getattr(Experiment(), name)), words)


def _slider(name: str, marks: dict[int, str], step: int = 1) -> Component:
    first_field = RANGE_SLIDERS.get(name, (name,))[0]
    (label, words), (low, high) = LESSON_CONTROLS[name], RANGES[first_field]
    value = control_values(Experiment())[name]
    shared = {
        "id": f"learn-{name}",
        "value": value,
        "min": low,
        "max": high,
        "step": step,
        "marks": [{"value": at, "label": mark} for at, mark in marks.items()],
        "updatemode": "drag",
        "size": "sm",
    }
    if isinstance(value, list):
        ends = {"thumbFromLabel": f"{label}: from", "thumbToLabel": f"{label}: to"}
        slider = dmc.RangeSlider(minRange=0, label=None, **ends, **shared)
    else:
        shown = {"label": {"function": "hundredths"}} if name in ("confounding", "link") else {}
        slider = dmc.Slider(thumbLabel=label, **shown, **shared)
    return field(html.Div([html.Span(label), slider], className="slider"), words, label)


def learn_page() -> Component:
    strengths = {0: "0", 50: "0.5", 95: "0.95"}
    horizons = {scale: periods(scale) for scale in range(1, N_SCALES + 1)}
    controls = [
        _select("design", DESIGNS),
        _select("remedy", REMEDY_LABELS),
        _slider("confounding", strengths, 5),
        _slider("link", strengths, 5),
        _slider("timing", {0: "Start", 50: "Middle", 100: "End"}, 5),
        _slider("horizons", horizons),
        _slider("days", {days: f"{days:,}" for days in (512, 2048, 4096)}, 256),
        _slider("confounders", {count: str(count) for count in (1, 20, 40)}),
        _slider("rank", {0: "Off", 5: "5", 10: "10"}),
        _select("method", ESTIMATORS),
        html.Button("Draw another sample", id="learn-again", className="button"),
        dcc.Store("learn-sample", data=Experiment().sample),
        dcc.Store("learn-request"),
        dcc.Store("learn-query"),
    ]
    buttons = [
        action(f"{number}. {lesson.title}", experiment_changes(lesson.experiment), "button")
        for number, lesson in enumerate(LESSONS, start=1)
    ]
    lesson = [html.H2(LESSONS[0].title), html.P(LESSONS[0].words)]
    column = [
        button_group("Lessons", buttons, "lessons"),
        html.Section(html.Div(lesson, id="lesson"), className="card answer"),
        chart("lesson-maps", answered=True),
        chart("lesson-curves"),
        html.P(id="lesson-caption", className="hint"),
    ]
    side = html.Aside(html.Div(controls, className="stack"), **attributes(aria_label="Experiment"))
    content = [side, html.Div(column, className="column")]
    return html.Div(content, id="learn-page", className="page")
