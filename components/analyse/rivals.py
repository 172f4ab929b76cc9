"""The series that might share the link: the finding's button, and the card under Role of Z."""

from dash import html
from dash.development.base_component import Component

from pwcc_core.phrases import listed, shorten
from pwcc_core.presentation.labels import with_fund_name
from pwcc_core.presentation.outcome import Outcome
from pwcc_core.presentation.speech import difference
from pwcc_core.settings import Settings

from ..shared.widgets import action, table

_TITLE = "What else might explain it?"
_NO_OTHERS = "No other series is at hand for these days. Screen a list in Explore, or upload one."
_NAMED = "It may drive the link, or only share in it."
_NOT_NAMED = (
    "The finding names a series only if it takes half of a link, and is tied to X and to Y more "
    "closely than they are to each other."
)
_NOTICEABLE = 0.005


def rivals_card() -> Component:
    content = [html.H2(_TITLE), html.Div(id="rivals", className="stack")]
    return html.Section(content, id="rivals-card", className="card")


def _adding(settings: Settings, name: str) -> Component:
    """A button that puts ``name`` after the series of Z in use, and raises K to include it."""
    used = settings.confounders
    z = [*used, name, *(each for each in settings.z[len(used) :] if each != name)]
    changes = {"z.value": z} | ({} if settings.k is None else {"k.value": settings.k + 1})
    return action(f"Add {shorten(name, 20)} to Z", changes)


def rival_button(outcome: Outcome) -> Component:
    if shared_with := outcome.verdict.shared_with:
        return _adding(outcome.settings, shared_with[0])
    return action("See which", {"tab.value": "confounders"}, data_show="rivals-card")


def rivals_table(outcome: Outcome) -> list[Component]:
    rivals = outcome.verdict.wording.rivals
    if not (outcome.others and rivals and rivals.readings):
        return [html.P(_NO_OTHERS, className="hint")]
    reading, readings, shared_with, tried = rivals
    best, lowest = next(iter(readings.items()))
    words = f"None of {tried:,} other series lowers the reading of {reading:.2f}."
    if reading - lowest >= _NOTICEABLE:
        words = (
            f"Of {tried:,} other series, {shorten(best)} lowers the reading most when it joins Z: "
            f"from {reading:.2f} to {lowest:.2f}. {_NAMED if best in shared_with else _NOT_NAMED}"
        )
    rows = [
        html.Tr(
            [
                html.Td(shorten(with_fund_name(name))),
                html.Td(f"{new:.2f}"),
                html.Td(difference(reading, new)),
                html.Td(_adding(outcome.settings, name)),
            ],
            style={"--marginal": f"{reading:.1%}", "--partial": f"{new:.1%}"},
        )
        for name, new in readings.items()
    ]
    headers = [html.Th(title) for title in ("Series", "Reading with it in Z", "Change", "Try it")]
    hint = (
        f"The candidates are {listed(outcome.others.kinds, 24)}, less any twin of X or Y and any "
        "fund that holds one."
    )
    return [html.P(words), table(_TITLE, headers, rows), html.P(hint, className="hint")]
