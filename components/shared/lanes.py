"""Run slow work as a job while the page shows its progress.

A lane is one progress bar. A callback that uses it lists ``lane.finished`` among its inputs and
``lane.job`` in its state, so it runs again when the job ends and then finds the result cached.
"""

import secrets
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from dash import Dash, ctx

from pwcc_core import PwccError
from pwcc_core.arrays import Progress, ignore_progress

from ..work.jobs import Jobs, JobStatus
from ..work.workspace import Deferred
from .wiring import Changes, apply, in_browser, on_server

_T = TypeVar("_T")
Ticket = dict[str, Any] | None

_LOST = "The server lost track of this work, perhaps by restarting. Try again."


class Waiting(Exception):
    """A job is under way, and the callback will run again."""


class JobError(PwccError):
    """A job failed or was cancelled."""

    def __init__(self, finished: dict[str, Any]):
        self.cancelled = finished["state"] == "cancelled"
        message = f"{finished['label']} was cancelled." if self.cancelled else finished["message"]
        super().__init__(message or _LOST, series=finished["series"], field=finished["field"])


class Lane:
    def __init__(self, app: Dash, jobs: Jobs, name: str):
        self._jobs, self._name = jobs, name
        self.job, self.finished = f"{name}-job.data", f"{name}-finished.data"
        shown = [f"{name}-label.children", f"{name}-progress.value"]
        in_browser(
            app, "showJob", [self.job], [f"{name}-poll.n_intervals"], [f"{name}-panel.hidden"]
        )
        # The next poll is timed from the last reply, so that a slow server is never flooded.
        tick, allowance = f"{name}-poll.n_intervals", f"{name}-poll.max_intervals"
        on_server(app, [tick], [self.job], [*shown, self.finished, allowance])(self._poll)
        on_server(app, [f"{name}-cancel.n_clicks"], [self.job])(self._cancel)

    def _poll(self, ticks: int, ticket: Ticket) -> Changes:
        if ticket is None:
            return {}
        status = self._jobs.status(ticket["key"])
        if status.state not in ("queued", "running"):
            return {self.finished: ticket | asdict(status)}
        return self._shown(ticket["label"], status) | {
            f"{self._name}-poll.max_intervals": ticks + 1
        }

    def _shown(self, label: str, status: JobStatus) -> Changes:
        share = status.done / status.total if status.total else 0
        if status.state == "queued":
            label += (
                f": queued, with {status.ahead} ahead" if status.ahead else ": next in the queue"
            )
        elif status.total:
            label += (
                f": {status.done} of {status.total}" if status.total < 1000 else f": {share:.0%}"
            )
        return {f"{self._name}-label.children": label, f"{self._name}-progress.value": str(share)}

    def _cancel(self, clicks: int, ticket: Ticket) -> Changes:
        if ticket is None:
            return {}
        self._jobs.cancel(ticket["key"], ticket["watcher"])
        return {self.finished: ticket | asdict(JobStatus("cancelled")), self.job: None}

    def just_finished(self) -> bool:
        return self.finished in ctx.triggered_prop_ids

    def stop(self, ticket: Ticket) -> None:
        """Give up the job that the page was waiting for, if there is one."""
        if ticket is not None:
            self._jobs.cancel(ticket["key"], ticket["watcher"])
            apply({self.job: None})

    def run(self, compute: Callable[[Progress | None], _T], ticket: Ticket, finished: Ticket) -> _T:
        """``compute``'s result. Raises Waiting if it needs a job, and JobError if that fails."""
        try:
            result = compute(None)
        except Deferred as slow:
            if not (finished and self.just_finished() and finished["key"] == slow.key):
                self.start(slow, ticket)
                raise Waiting from None
            self.stop(ticket)
            if finished["state"] != "done":
                raise JobError(finished) from None
            # Done, but the cache could not pass the result on, so it is worked out here.
            return compute(ignore_progress)
        except PwccError:
            self.stop(ticket)
            raise
        self.stop(ticket)
        return result

    def start(self, slow: Deferred, ticket: Ticket) -> None:
        if ticket is None or ticket["key"] != slow.key:
            self.stop(ticket)
            ticket = {"key": slow.key, "label": slow.label, "watcher": secrets.token_hex(8)}
        self._jobs.submit(slow.key, slow.work, ticket["watcher"])
        apply({self.job: ticket} | self._shown(slow.label, JobStatus("running")))
