"""The daily factors in Kenneth French's data library (Fama and French, 2015; Carhart, 1997)."""

from dataclasses import replace

from ...phrases import listed
from ..series import SourceSeries
from .source import History, Source
from .web import download_table

_ADDRESS = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/F-F_{}_daily_CSV.zip"
_FILES = {
    **dict.fromkeys(["Mkt-RF", "SMB", "HML", "RMW", "CMA", "RF"], "Research_Data_5_Factors_2x3"),
    "Mom": "Momentum_Factor",
    "ST_Rev": "ST_Reversal_Factor",
    "LT_Rev": "LT_Reversal_Factor",
}
_FILE_BY_SYMBOL = {factor.upper(): file for factor, file in _FILES.items()}
_MISSING = (-99.99, -999)
_WHY_LATE = "French's factors are published a month or two late."


class French(Source):
    title, prefix, key = "Ken French's library", "FF:", "french"
    spelling = f"The factors are {listed([f'FF:{factor}' for factor in _FILES], len(_FILES))}."
    at_once = 1  # One file brings six factors.

    def accepts(self, symbol: str) -> bool:
        return symbol in _FILE_BY_SYMBOL

    def download(self, symbol: str) -> dict[str, History]:
        frame = download_table(_ADDRESS.format(_FILE_BY_SYMBOL[symbol]), symbol)
        frame = frame.mask(frame.isin(_MISSING))
        return {factor: History(frame[factor], "America/New_York") for factor in frame.columns}

    def interpret(self, symbol: str, stored: SourceSeries) -> SourceSeries:
        return replace(stored, kind="percent_returns", why_late=_WHY_LATE)
