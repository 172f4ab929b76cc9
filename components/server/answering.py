"""One process's waitress, arranged so that a class is served in turn by whichever is free."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer
from waitress.task import WSGITask

from .guards import MAX_REQUEST_BYTES


class Turns:
    """One callback at a time, unless it has been running for ``patience`` seconds.

    Threads that compute together pass Python's lock to and fro at every NumPy call, and all finish
    later than if they had queued.
    """

    def __init__(self, patience: float = 0.4):
        self._patience, self._door = patience, threading.Lock()
        self._over, self._deadline = threading.Event(), 0.0

    @property
    def busy(self) -> bool:
        return not self._over.is_set() and time.monotonic() < self._deadline

    @contextmanager
    def take(self) -> Iterator[None]:
        with self._door:
            self._over.wait(self._deadline - time.monotonic())
            over = self._over = threading.Event()
            self._deadline = time.monotonic() + self._patience
        try:
            yield
        finally:
            over.set()


_turns = Turns()


class _Task(WSGITask):  # type: ignore[misc]
    def execute(self) -> None:
        if self.request.command != "POST":
            super().execute()
            return
        # A connection kept open would tie its visitor to one process, however busy.
        self.request.headers["CONNECTION"] = "close"
        with _turns.take():
            super().execute()


class _Channel(HTTPChannel):  # type: ignore[misc]
    task_class = _Task


def _unless_busy(accepts: Callable[[], bool]) -> bool:
    return accepts() and not _turns.busy


def start_answering(
    application: WSGIApplication, sockets: list[socket.socket], stack: ExitStack, shared: bool
) -> threading.Thread:
    """Run on a thread until ``stack`` closes. Other processes listen too if ``shared``."""
    channels: dict[int, Any] = {}
    server = create_server(
        application,
        channels,
        sockets=sockets,
        threads=8,
        connection_limit=500,
        max_request_body_size=MAX_REQUEST_BYTES,
        channel_request_lookahead=1,  # So that it notices a visitor who has gone.
        ident="pwcc",
    )
    listeners = [each for each in channels.values() if isinstance(each, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = _Channel
        if shared:
            listener.readable = partial(_unless_busy, listener.readable)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    stack.callback(thread.join)
    stack.callback(listeners[0].trigger.pull_trigger, partial(wasyncore.close_all, channels))
    return thread
