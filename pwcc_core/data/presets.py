"""Ready-made questions, and the names of common tickers."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import Any, NamedTuple

from ..errors import PwccError
from ..holdings import TICKER_LIST
from ..limits import MAX_Z_SERIES
from ..options import PAPER_RANK
from ..settings import Settings
from . import simulated


class Ticker(NamedTuple):
    """``words`` are what else someone might type to find it, in lower case."""

    name: str
    words: str


def _read_tickers() -> dict[str, Ticker]:
    _, *rows = csv.reader(TICKER_LIST.read_text("utf-8").splitlines())
    return {symbol: Ticker(name, words) for symbol, name, words, _ in rows}


TICKERS = _read_tickers()

# The file begins with the paper's funds in its order: X, Y, then its nested Z.
FUND_NAMES = {symbol: TICKERS[symbol].name for symbol in list(TICKERS)[:38]}
_FUNDS = tuple(FUND_NAMES)
_PAPER_GROUPS = Settings(_FUNDS[:4], _FUNDS[4:8], _FUNDS[8:], k=5)

# How the paper reduces Z. These settings go back to their defaults when other groups are chosen.
PAPER_REDUCTION: dict[str, Any] = {"pca_rank": PAPER_RANK, "z_lags": 0}


class Preset(NamedTuple):
    title: str
    question: str
    settings: Settings


def _groups(x: str, y: str, z: str) -> Settings:
    return Settings(tuple(x.split()), tuple(y.split()), tuple(z.split()))


PRESETS = {
    "paper": Preset(
        "The paper's study",
        "Did US index and sector funds move together beyond world markets, 2022 to 2026?",
        replace(_PAPER_GROUPS, end=date(2026, 4, 2), **PAPER_REDUCTION),
    ),
    "paper-today": Preset(
        "The paper's groups, up to today",
        "Do US index and sector funds still move together beyond world markets?",
        replace(_PAPER_GROUPS, **PAPER_REDUCTION),
    ),
    "latin-america-asia": Preset(
        "Latin America and emerging Asia",
        "Are two distant emerging regions tied by anything but global markets?",
        _groups("EWZ EWW ECH EPU", "EPHE THD EIDO INDA", "SPY IWM EFA EEM FXI"),
    ),
    "tech-chips": Preset(
        "US tech and Asian chip makers",
        "Do Taiwan and Korea follow US technology beyond the broad market?",
        _groups("QQQ XLK", "EWT EWY", "SPY IWM EFA FXI XLE"),
    ),
    "commodities": Preset(
        "US cyclicals and commodity exporters",
        "Do energy and industrials have their own tie to Canada, Australia and Brazil?",
        _groups("XLE XLI", "EWC EWA EWZ", "SPY QQQ EFA EEM EWJ"),
    ),
    "europe-asia": Preset(
        "The eurozone and Southeast Asia",
        "Is anything left between them once the large markets are accounted for?",
        _groups("EWG EWQ EWI EWP", "EPHE THD EIDO EWS", "SPY EWU EEM EWJ EWA"),
    ),
    "asia-new-york": Preset(
        "Does Asia follow New York?",
        "Tokyo, Hong Kong and Seoul close before New York opens. Who moves first?",
        _groups("^GSPC", "^N225 ^HSI ^KS11", ""),
    ),
    "simulated": Preset(
        "Simulated market",
        "Invented data with two planted links, one fast and one slow. Can you find them?",
        Settings(simulated.X, simulated.Y, simulated.Z, k=5),
    ),
}


class ConfounderSet(NamedTuple):
    title: str
    names: tuple[str, ...]


# The macro set takes funds where it can: they close with the stock market, and are never late.
Z_SETS = {
    "us": ConfounderSet("US", ("SPY",)),
    "world": ConfounderSet("World", ("SPY", "EFA", "EEM")),
    "fama-french": ConfounderSet(
        "Fama–French", ("FF:Mkt-RF", "FF:SMB", "FF:HML", "FF:RMW", "FF:CMA")
    ),
    "macro": ConfounderSet("Macro", ("FRED:DGS2", "FRED:DGS10", "UUP", "USO", "GLD", "^VIX")),
}


def preset_of(settings: Settings) -> str | None:
    """The preset with the same groups and dates, whatever the estimator's options."""
    question = attrgetter("x", "y", "z", "start", "end", "days")
    asked = question(settings)
    return next((name for name, each in PRESETS.items() if question(each.settings) == asked), None)


def first_groups(names: Sequence[str]) -> Settings:
    """A starting point for a file: the paper's groups if it has them, else its series in order."""
    if set(_PAPER_GROUPS.names) <= set(names):
        return replace(_PAPER_GROUPS, z=tuple(name for name in _PAPER_GROUPS.z if name in names))
    if len(names) < 2:
        raise PwccError(
            "The data hold one series, and an analysis needs two. Add another file.", field="data"
        )
    size = min(4, max(1, len(names) // 3))
    x, y, z = names[:size], names[size : 2 * size], names[2 * size :][:MAX_Z_SERIES]
    return Settings(tuple(x), tuple(y), tuple(z))
