"""The Export menu. Each export is of the result on screen."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Dash

from pwcc_core import PwccError
from pwcc_core.arrays import Progress, ignore_progress
from pwcc_core.presentation.events import markers
from pwcc_core.presentation.exports.snippet import python_snippet
from pwcc_core.presentation.exports.spreadsheets import file_stem, tidy_csv, workbook
from pwcc_core.presentation.outcome import Outcome
from pwcc_core.presentation.provenance import data_notes, provenance

from ..shared.lanes import Lane, Ticket, Waiting
from ..shared.widgets import alert
from ..shared.wiring import Changes, download, on_server
from ..work.jobs import Jobs
from ..work.workspace import Workspace
from .shown import chosen_scale, compared, shown_outcome

_QUICK_CSV_ROWS = 10_000


def _file(workspace: Workspace, outcome: Outcome, kind: str, progress: Progress | None) -> bytes:
    """The workbook or the CSV. Only a small CSV is written without a job."""

    def write(report: Progress) -> bytes:
        return workbook(outcome, report) if kind == "workbook" else tidy_csv(outcome).encode()

    if kind == "CSV" and outcome.analysis.marginal.coherence.size <= _QUICK_CSV_ROWS:
        return write(ignore_progress)
    words = provenance(outcome), data_notes(outcome), outcome.events, str(outcome.period)
    return workspace.written(kind, outcome.key, words, write, progress)


def _export(workspace: Workspace, ask: dict[str, Any], progress: Progress | None) -> Changes:
    market, outcome = shown_outcome(workspace, ask["shown"], progress)
    outcome = replace(outcome, events=markers(ask["events"], ask["marks"]))
    if ask["kind"] != "csv":
        # Days that do not fit the sample have no result on screen, so they have none here.
        with suppress(PwccError):
            outcome = compared(workspace, market, outcome, ask, progress)
        outcome = workspace.hedged(workspace.judged(outcome, progress), progress)
    if ask["kind"] == "python":
        return {"snippet.children": python_snippet(outcome), "snippet-dialog.opened": True}
    if ask["kind"] == "report":
        scale = chosen_scale(outcome, ask["scale"])
        suffix, content = "html", workspace.report(market, outcome, progress, scale).encode()
    elif ask["kind"] == "workbook":
        suffix, content = "xlsx", _file(workspace, outcome, "workbook", progress)
    else:
        suffix, content = "csv", _file(workspace, outcome, "CSV", progress)
    return download(f"{file_stem(outcome)}.{suffix}", content)


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    lane, error_slot = Lane(app, jobs, "export"), "export-error.children"

    @on_server(app, ["export.data", lane.finished], [lane.job], ["download.data", error_slot])
    def export(ask: dict[str, Any], finished: Ticket, job: Ticket) -> Changes:
        try:
            file = lane.run(partial(_export, workspace, ask), job, finished)
        except Waiting:
            file = {}
        except PwccError as error:
            return {error_slot: alert(str(error), "error")}
        return file | {error_slot: None}
