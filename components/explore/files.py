"""What leaves the Explore page and what enters it: exports, groups, and pairs for Analyse."""

import base64

from dash import Dash

from pwcc_core import PwccError
from pwcc_core.arrays import Progress, ignore_progress
from pwcc_core.data.lists.group_files import read_group_rows
from pwcc_core.presentation import labels
from pwcc_core.presentation.screens.exports import MOST_EXPORTED, about, pairs_csv, pairs_workbook
from pwcc_core.presentation.screens.screened import Screened

from ..shared.lanes import Lane, Ticket, Waiting
from ..shared.widgets import alert
from ..shared.wiring import Changes, download, on_server
from ..work.jobs import Jobs
from ..work.screens import screened
from ..work.workspace import Workspace
from .link import Request, read_request
from .opening import analysis_link

_SHOWN = "explore-shown.data"
_QUICK_EXPORT = 5_000


def _found_again(workspace: Workspace, shown: Request, progress: Progress | None) -> Screened:
    market = workspace.market(shown["request"]["uploads"]).cached_only()
    found = screened(workspace, market, read_request(market, shown["request"]).settings, progress)
    if found.key != shown["key"]:
        raise PwccError("The prices have changed since this list was screened. Reload the page.")
    return found


def _export(workspace: Workspace, shown: Request, form: str, progress: Progress | None) -> Changes:
    found, form = _found_again(workspace, shown, progress), "xlsx" if form == "xlsx" else "csv"

    def write(report: Progress) -> bytes:
        if form == "xlsx":
            return pairs_workbook(found, report)
        return pairs_csv(found, MOST_EXPORTED).encode()

    if len(found.linked) <= _QUICK_EXPORT:
        content = write(ignore_progress)
    else:
        content = workspace.written(f"{form} file", found.key, about(found, 0), write, progress)
    return download(f"pwcc-pairs-{labels.iso(found.dates[-1])}.{form}", content)


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    lane, error_slot = Lane(app, jobs, "explore-export"), "explore-export-error.children"

    @on_server(app, ["explore-export.data", lane.finished], [lane.job, _SHOWN], [error_slot])
    def export(ask: Request, finished: Ticket, job: Ticket, shown: Request) -> Changes:
        try:
            file = lane.run(lambda p: _export(workspace, shown, ask["form"], p), job, finished)
        except Waiting:
            file = {}
        except PwccError as error:
            return {error_slot: alert(str(error), "error")}
        return file | {error_slot: None}

    upload = "explore-groups-upload.contents"

    @on_server(app, [upload], ["explore-groups-upload.filename"], [upload])
    def read_groups(content: str | None, name: str) -> Changes:
        if not content:
            return {}
        try:
            rows = read_group_rows(base64.b64decode(content.partition(",")[2]), name)
        except PwccError as error:
            return {upload: None, "explore-upload-error.children": str(error)}
        held = {"explore-groups.data": {"name": name, "rows": rows}}
        return held | {upload: None, "explore-upload-error.children": None}

    @on_server(app, ["explore-open.data"], [_SHOWN, "files.data"], ["explore-opened.data"])
    def open_pair(ask: Request, shown: Request, held: list[Request] | None) -> Changes:
        try:
            found = _found_again(workspace, shown, ignore_progress)
            query, uploads = analysis_link(workspace, found, ask["pair"], held or [])
        except PwccError as error:
            return {"explore-alerts.children": [alert(str(error), "error")]}
        return {"explore-opened.data": {"query": query, "uploads": uploads}}
