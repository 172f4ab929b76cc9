"""Download a file, and read it as an upload would be read."""

import io

import pandas as pd

from ...errors import PwccError
from ..reader import read_table
from .source import Reason, SourceError

_TIMEOUT = (5, 25)  # Seconds to connect, and to read.
_REFUSALS: dict[int, Reason] = {404: "unknown", 429: "rate_limit"}


def download_table(url: str, symbol: str) -> pd.DataFrame:
    """The values as they are in the file, under headings in upper case. One is ``symbol``."""
    import requests

    try:
        reply = requests.get(url, timeout=_TIMEOUT)
        if reply.status_code >= 500:  # A busy gateway often answers the second time.
            reply = requests.get(url, timeout=_TIMEOUT)
        if not reply.ok:
            raise SourceError(_REFUSALS.get(reply.status_code, "outage"))
        frame = read_table(io.BytesIO(reply.content), name="download", kind="values").frame
    except (OSError, PwccError) as error:
        raise SourceError("outage") from error
    frame = frame.rename(columns=str.upper)
    if symbol not in frame or not isinstance(frame.index, pd.DatetimeIndex):
        raise SourceError("outage")
    return frame
