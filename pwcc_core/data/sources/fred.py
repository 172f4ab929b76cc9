"""FRED, the economic database of the Federal Reserve Bank of St. Louis."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...phrases import listed
from ..presets import TICKERS
from ..series import SourceSeries
from .source import History, Source
from .web import download_table

_ADDRESS = "https://fred.stlouisfed.org/graph/fredgraph.csv?id={}"
# Exchange rates, fuels and volatility indices: prices, though as small as a rate in percent.
_SMALL_PRICES = re.compile(r"(D?EX[A-Z]{4}|[DWM](COIL|HHNG).*|D?GAS.*|.*CLS)")
_HIGHEST_USUAL_RATE = 30


class Fred(Source):
    title, prefix, key = "FRED", "FRED:", "fred"
    spelling = "Use the ID from the series' page at FRED, as in FRED:DGS10."

    def accepts(self, symbol: str) -> bool:
        return re.fullmatch(r"[A-Z0-9_]{1,40}", symbol) is not None

    def download(self, symbol: str) -> dict[str, History]:
        frame = download_table(_ADDRESS.format(symbol), symbol)
        return {symbol: History(frame[symbol].dropna())}

    def interpret(self, symbol: str, stored: SourceSeries) -> SourceSeries:
        """The file states no unit, so a rate or a spread is told by its size."""
        like_a_rate = stored.values.min() <= 0 or stored.values.median() < _HIGHEST_USUAL_RATE
        is_level = like_a_rate and not _SMALL_PRICES.fullmatch(symbol)
        return replace(stored, kind="levels" if is_level else "prices")

    def notes(self, series: Sequence[SourceSeries]) -> list[str]:
        guesses = [f"{s.name} as {s.kind}" for s in series if s.name.upper() not in TICKERS]
        words = "FRED sends no units, so pwcc read {}. Set the kind if that is wrong."
        return [words.format(listed(guesses))] if guesses else []
