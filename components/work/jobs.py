"""Long work on threads, with a queue that all the server's processes share.

A job runs in the process that submitted it. Its place in the queue and its progress sit on a
board in the cache, because the next poll may reach another process.
"""

import json
import logging
import os
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from pwcc_core.arrays import Progress
from pwcc_core.data.cache.store import Store
from pwcc_core.errors import PwccError

Work = Callable[[Progress], dict[str, Any] | None]
State = Literal["unknown", "queued", "running", "done", "failed", "cancelled"]

MAX_QUEUED = 40
TICK_SECONDS = 0.1
HEARTBEAT_SECONDS = 1.0
DEAD_SECONDS = 8.0
KEEP_SECONDS = 3600

_DIED = "The server stopped before this finished. Try again."
_CRASHED = "Something went wrong on the server, and its log has the details. Try again."

logger = logging.getLogger("pwcc.jobs")


@dataclass(frozen=True)
class JobStatus:
    """``ahead`` counts the queued jobs that will start before this one."""

    state: State
    done: int = 0
    total: int = 0
    ahead: int = 0
    message: str = ""
    field: str | None = None
    series: tuple[str, ...] = ()
    result: dict[str, Any] | None = None


class JobCancelled(BaseException):
    """Raised by ``progress``. Not an Exception, so that the work cannot swallow it by accident."""


@dataclass(eq=False)
class _Row:
    """A job on the board. One with no watchers is cancelled, but holds its slot until it stops."""

    key: str
    watchers: list[str]
    heartbeat: float
    running: bool = False
    done: int = 0
    total: int = 0


@dataclass
class _Run:
    """A job of this process. ``row`` is its last known row."""

    work: Work
    row: _Row
    counts: tuple[int, int] = (0, 0)
    outcome: JobStatus | None = None

    def progress(self, done: int, total: int) -> None:
        if not self.row.watchers:
            raise JobCancelled
        self.counts = int(done), int(total)


class Jobs:
    """At most ``limit`` jobs run at once, over all the processes that share ``store``."""

    def __init__(self, store: Store | None = None, limit: int = 2):
        self._store = store or Store("jobs")
        self._limit = limit
        self._process = os.getpid()
        self._runs: dict[str, _Run] = {}
        self._tender: threading.Thread | None = None

    def submit(self, key: str, work: Work, watcher: str) -> None:
        """Queue ``work``, or join the job that is already queued or running under ``key``."""
        with self._board() as board:
            if row := _find(board, key):
                row.watchers = list(dict.fromkeys([*row.watchers, watcher]))
                return
            if len(_queue(board)) >= MAX_QUEUED:
                raise PwccError(
                    f"The server is busy, with {MAX_QUEUED} jobs waiting. Try again in a minute."
                )
            self._store.delete(f"outcome:{key}")
            name = secrets.token_hex(8)
            board[name] = _Row(key, [watcher], time.time())
            self._runs[name] = _Run(work, board[name])
            self._start_what_fits(board)
            if self._tender is None:
                self._tender = threading.Thread(target=self._tend, name="pwcc-jobs", daemon=True)
                self._tender.start()

    def status(self, key: str) -> JobStatus:
        with self._board() as board:
            row = _find(board, key)
            if row is None:
                entry = self._store.get(f"outcome:{key}")
                if entry is None:
                    return JobStatus("unknown")
                return replace(JobStatus(**entry.meta), series=tuple(entry.meta["series"]))
            if row.running:
                return JobStatus("running", row.done, row.total)
            return JobStatus("queued", ahead=_queue(board).index(row))

    def cancel(self, key: str, watcher: str) -> None:
        """Stop watching. When nobody is left, the job stops at its next call of ``progress``."""
        with self._board() as board:
            row = _find(board, key)
            if row is not None and watcher in row.watchers:
                row.watchers.remove(watcher)
                if not row.watchers:
                    self._record(row, JobStatus("cancelled"))

    @contextmanager
    def _board(self) -> Iterator[dict[str, _Row]]:
        """The board, locked, brought up to date, and saved afterwards if it changed."""
        with self._store.lock("board"):
            if self._process != os.getpid():  # Threads do not survive a fork.
                self._process, self._runs, self._tender = os.getpid(), {}, None
            entry = self._store.get("board")
            stored = entry.meta if entry else {}
            board = {
                name: _Row(**row | {"watchers": list(row["watchers"])})
                for name, row in stored.items()
            }
            self._publish(board)
            self._remove_dead(board)
            self._start_what_fits(board)
            try:
                yield board
            finally:
                rows = {name: dict(vars(row)) for name, row in board.items()}
                if rows != stored:
                    self._store.put("board", rows)

    def _publish(self, board: dict[str, _Row]) -> None:
        for name, run in list(self._runs.items()):
            if name not in board:  # The cache was cleared, or this process was taken for dead.
                if _find(board, run.row.key):
                    run.row.watchers = []
                board[name] = run.row
            board[name].running = run.row.running  # Only the owner knows, if a write was lost.
            row = run.row = board[name]
            outcome = run.outcome  # Read before the counts, so that they are the final ones.
            row.done, row.total = run.counts
            if abs(time.time() - row.heartbeat) > HEARTBEAT_SECONDS:
                row.heartbeat = time.time()
            if outcome and row.watchers:
                self._record(row, outcome)
            if outcome or not (row.running or row.watchers):
                del board[name], self._runs[name]

    def _remove_dead(self, board: dict[str, _Row]) -> None:
        for name, row in list(board.items()):
            if name not in self._runs and abs(time.time() - row.heartbeat) > DEAD_SECONDS:
                del board[name]
                if row.watchers:
                    self._record(row, JobStatus("failed", message=_DIED))

    def _start_what_fits(self, board: dict[str, _Row]) -> None:
        free = self._limit - sum(row.running for row in board.values())
        next_up = _queue(board)[: max(free, 0)]
        for run in self._runs.values():
            if run.row in next_up:
                threading.Thread(target=self._work, args=(run,), daemon=True).start()
                run.row.running = True

    def _record(self, row: _Row, outcome: JobStatus) -> None:
        outcome = replace(outcome, done=row.done, total=row.total)
        self._store.put(f"outcome:{row.key}", asdict(outcome), expire=KEEP_SECONDS)

    def _work(self, run: _Run) -> None:
        try:
            result = json.loads(json.dumps(run.work(run.progress)))
            run.outcome = JobStatus("done", result=result)
        except JobCancelled:
            run.outcome = JobStatus("cancelled")
        except PwccError as error:
            run.outcome = JobStatus(
                "failed", message=str(error), field=error.field, series=error.series
            )
        except BaseException:
            logger.exception("A job failed")
            run.outcome = JobStatus("failed", message=_CRASHED)

    def _tend(self) -> None:
        """Keep this process's jobs moving, and seen to be alive, while nobody polls it."""
        while True:
            time.sleep(TICK_SECONDS)
            try:
                with self._board():
                    if not self._runs:
                        self._tender = None
                        return
            except Exception:
                logger.exception("The job queue could not be updated")


def _find(board: dict[str, _Row], key: str) -> _Row | None:
    return next((row for row in board.values() if row.key == key and row.watchers), None)


def _queue(board: dict[str, _Row]) -> list[_Row]:
    return [row for row in board.values() if row.watchers and not row.running]
