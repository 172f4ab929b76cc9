"""Why Yahoo gave no prices, in words."""

from collections.abc import Sequence
from typing import Literal

from ...errors import PwccError
from ...phrases import listed

Reason = Literal["invalid", "unknown", "empty", "rate_limit", "outage", "offline"]

CAUSES: dict[Reason, str] = {
    "invalid": "it is not a ticker symbol",
    "unknown": "Yahoo Finance does not know this ticker",
    "empty": "Yahoo Finance sent no prices",
    "rate_limit": "Yahoo Finance is limiting requests",
    "outage": "Yahoo Finance could not be reached or is not working",
    "offline": "pwcc is running offline",
}
_REMEDIES: dict[Reason, str] = {
    "invalid": "Symbols look like SPY, ^GSPC, BRK-B, EURUSD=X or 7203.T.",
    "unknown": "Check its spelling and exchange suffix; it may also have been delisted.",
    "empty": "Try again later, or go on without it.",
    "rate_limit": "Wait a few minutes and try again.",
    "outage": "Check the connection and try again, or use a file of prices.",
    "offline": "Use a file of prices, or run without --offline and PWCC_OFFLINE.",
}


def explain(symbols: Sequence[str], reason: Reason) -> str:
    names = listed(symbols)
    return f"There are no prices for {names}: {CAUSES[reason]}. {_REMEDIES[reason]}"


class YahooError(PwccError):
    def __init__(self, symbol: str, reason: Reason):
        super().__init__(explain([symbol], reason), series=[symbol])
        self.reason: Reason = reason
