"""A pair of a screen as a link to its analysis, on the same days and with the same Z."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pwcc_core import PwccError
from pwcc_core.data.lists.settings import MEDIAN
from pwcc_core.presentation.screens.screened import Screened
from pwcc_core.settings import Settings

from ..links import to_query
from ..work.workspace import Upload, Workspace
from .link import MEDIAN_FILE


def _median_upload(workspace: Workspace, median: "pd.Series[float]") -> Upload:
    """An analysis takes only named series, so the median becomes a small upload."""
    dated = isinstance(median.index, pd.DatetimeIndex)
    if not dated:  # A file without dates is joined from its first row.
        median = median.reindex(range(1, median.index[-1] + 1), fill_value=0)
    token = workspace.uploads.save(MEDIAN_FILE, median.to_csv(index=dated).encode())
    return {"token": token, "name": MEDIAN_FILE, "options": {"kind": "log_returns"}}


def analysis_link(
    workspace: Workspace, screened: Screened, pair: Sequence[str], uploads: list[Upload]
) -> tuple[str, list[Upload]]:
    """The link's query, and the uploads that the tab must then hold."""
    members, dates, chosen = screened.screening.members, screened.dates, screened.settings
    if len(pair) != 2 or not set(pair) <= members.keys():
        raise PwccError("That pair is no longer in the list. Choose another.")
    z = list(screened.z.columns)
    if screened.given_others:
        z += [name for side, names in members.items() if side not in pair for name in names]
    if chosen.also == "median":
        uploads = [upload for upload in uploads if upload["name"] != MEDIAN_FILE]
        uploads.append(_median_upload(workspace, screened.z[MEDIAN]))
    span: dict[str, Any] = {"days": len(dates)}
    if isinstance(dates, pd.DatetimeIndex):
        span = {"start": dates[0].date(), "end": dates[-1].date()}
    x, y = (tuple(members[side]) for side in pair)
    settings = Settings(x, y, tuple(z), method="adaptive", **span)
    files = workspace.market(uploads).uploads_holding(settings.names)
    return to_query(settings, files) + f"&scale={chosen.scale}" * (chosen.scale > 0), uploads
