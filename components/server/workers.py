"""More processes on the same sockets, so that a class gets every core.

The first is forked before there is any thread or heavy library, and waits on a pipe. When it has
been sent the data, it builds a dashboard and forks the rest, which share its memory. All of them
end when the pipe closes, as it does however the server ends.
"""

import logging
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from pwcc_core import PwccError

MOST_PROCESSES = 8

logger = logging.getLogger("pwcc")


def count_from_environment(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise PwccError(f"{name} is {text!r}. Set it to a whole number of at least 1.")
    return int(text)


def count_processes() -> int:
    """Windows cannot fork, macOS's libraries crash after one, and threads make it unsafe."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    cores = len(os.sched_getaffinity(0))
    return count_from_environment("WEB_CONCURRENCY", min(cores, MOST_PROCESSES))


def _work(
    pipe: int, count: int, build: Callable[[Any], object], serve: Callable[[], object]
) -> NoReturn:
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # It still logs to the terminal.
        with os.fdopen(pipe, "rb") as orders, suppress(EOFError):
            build(pickle.load(orders))
            for _ in range(count - 1):
                if os.fork() == 0:
                    break
            serve()
            orders.read()
    except Exception:
        logger.exception("A worker process failed, and the server goes on without it")
    finally:
        os._exit(0)


@contextmanager
def workers(
    count: int, build: Callable[[Any], object], serve: Callable[[], object]
) -> Iterator[Callable[[object], None]]:
    """Gives a function that starts ``count`` workers, by sending them what ``build`` takes.

    ``serve`` starts a worker's threads, and returns.
    """
    reading, writing = os.pipe()
    if (first := os.fork()) == 0:
        os.close(writing)
        _work(reading, count, build, serve)
    os.close(reading)
    os.setpgid(first, first)  # In a group of their own, Ctrl+C is left to this process.

    def start(data: object) -> None:
        with suppress(BrokenPipeError), os.fdopen(writing, "wb", closefd=False) as orders:
            pickle.dump(data, orders)

    # A worker that is still importing would not see the pipe close, and would hold the port.
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        yield start
    finally:
        signal.signal(signal.SIGTERM, previous)
        os.close(writing)
        os.killpg(first, signal.SIGKILL)
        os.waitpid(first, 0)
