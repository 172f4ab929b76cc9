"""The side panel: one control for each field of Settings, under that field's name."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pwcc_core.data.market import Market
from pwcc_core.data.presets import Z_SETS
from pwcc_core.data.reader.series.kinds import KIND_LABELS
from pwcc_core.options import WAVELETS
from pwcc_core.phrases import listed
from pwcc_core.presentation.explanations import CONTROLS
from pwcc_core.presentation.labels import METHOD_NAMES
from pwcc_core.settings import DEFAULT_DAYS

from ..shared import widgets
from ..shared.widgets import Mantine, action, attributes, button_group, chart, date_input, select

_GROUP_LABELS = {"x": "X, the first group", "y": "Y, the second group", "z": "Z, the confounders"}


def _helped(control: Any) -> Component:
    return widgets.field(control, CONTROLS[control.id])


def _pair(*controls: Component, **more: Any) -> Component:
    return html.Div(controls, className="pair", **more)


def _group(name: str) -> Component:
    return _helped(widgets.ticker_input(name, _GROUP_LABELS[name], name, className=f"group-{name}"))


def _ready_sets(market: Market) -> Component:
    """Their clicks are handled in assets/, which knows what X and Y hold."""
    chips = [
        html.Button(
            title,
            title=f"Use {listed(names)} as Z. Hold Shift to add to Z.",
            className="chip",
            **attributes(data_confounders=" ".join(names)),
        )
        for title, names in Z_SETS.values()
        if market.offers(names)
    ]
    return button_group("Ready sets for Z", chips)


def _count(name: str, label: str, blank: str, least: int | None = 1, **more: Any) -> Component:
    """A whole number. ``blank`` says what an empty field means."""
    more |= {"allowDecimal": False, "allowNegative": least is None, "clampBehavior": "none"}
    return _helped(dmc.NumberInput(id=name, label=label, placeholder=blank, min=least, **more))


def _dates() -> list[Component]:
    years = [
        html.Button(
            f"{count}Y",
            className="chip",
            **attributes(data_years=count, aria_label=f"{count}Y: the last {count} years"),
        )
        for count in (1, 2, 5, 10)
    ]
    latest = {"start.value": None, "end.value": None}
    shortcuts = [
        *years,
        action("All", latest | {"days.value": ""}),
        action(f"Latest {DEFAULT_DAYS:,}", latest | {"days.value": DEFAULT_DAYS}),
    ]
    ends = [date_input("start", "Start", "By days"), date_input("end", "End", "Latest")]
    return [_pair(*map(_helped, ends)), button_group("Date shortcuts", shortcuts)]


def _one_series() -> list[Component]:
    """These edit one series' entry in the ``kinds`` and ``shifts`` stores."""
    series = select("series", "One series", {}, placeholder="Choose…", searchable=True)
    clear = {"clearable": True, "clearButtonProps": {"aria-label": "Follow the source"}}
    kind = select("kind", "Read as", KIND_LABELS, placeholder="As its source says", **clear)
    shift = dmc.NumberInput(id="shift", label="Shift, in rows", placeholder="0", allowDecimal=False)
    treatment = [_helped(kind), _helped(shift)]
    return [_helped(series), html.Div(treatment, id="treatment", className="stack", hidden=True)]


def _advanced() -> list[Component]:
    wavelet = select("wavelet", "Wavelet", {name: name for name in WAVELETS})
    half_width = _count("half_width", "Half-window", "Auto", debounce=500)
    days = _count("days", "Days", "All", debounce=500)
    return [
        _pair(_helped(wavelet), half_width, id="window-options"),
        _pair(_count("scales", "Horizons", "All that fit"), days),
        _pair(_count("z_lags", "Z's past days", "Auto", 0), _count("lag", "Lag", "0", None)),
        _helped(dmc.Switch(id="damp_outliers", label="Damp extreme days", checked=True)),
        *_one_series(),
    ]


def method_switch() -> Component:
    """The one control that stands on the maps, with a line on the method that is chosen."""
    switch = widgets.segments("method", METHOD_NAMES, aria_label="Method")
    return html.Div([switch, html.Span(id="method-words", className="hint")], className="horizon")


def _fold(name: str, title: str, children: list[Component]) -> Mantine:
    """A section that starts closed. Its ``value`` is "open" while it is not."""
    panel = dmc.AccordionPanel(html.Div(children, className="stack"))
    item = dmc.AccordionItem([dmc.AccordionControl(title), panel], value="open")
    return dmc.Accordion([item], id=name, keepMounted=False)


def _files(downloads: bool) -> list[Component]:
    formats = "CSV, Excel, Parquet, Stata or MATLAB"
    return [
        widgets.drop_zone("upload", "Upload prices or returns", formats, multiple=True),
        widgets.error_line("upload-error"),
        html.Div(id="file-list"),
        html.Button("Refresh prices", id="refresh", className="chip", hidden=not downloads),
    ]


def side_panel(presets: dict[str, str], market: Market) -> Component:
    swap = html.Button("⇅ Swap X and Y", id="swap", className="chip quiet")
    components = [
        html.Div(id="rank-advice", className="hint"),
        chart("scree", compact=True),
        chart("components", compact=True),
    ]
    preset = select("preset", "Question", presets, placeholder="Your own", maxDropdownHeight=400)
    controls = [
        _helped(preset),
        html.P(id="question", className="hint"),
        _group("x"),
        html.Div(swap, className="swap"),
        _group("y"),
        _group("z"),
        _ready_sets(market),
        _pair(_count("k", "K", "All", 0), _count("pca_rank", "PCA rank", "Auto")),
        _fold("pca", "Which rank? See Z's components", components),
        *_dates(),
        _fold("advanced", "Advanced", _advanced()),
        *_files(market.sources is not None),
    ]
    return widgets.folding_panel("controls", "controls-toggle", "Groups and settings", controls)
