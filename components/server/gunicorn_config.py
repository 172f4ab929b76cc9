"""gunicorn's settings, for ``pwcc serve`` and for ``gunicorn --config python:THIS_MODULE``."""

import os
import signal
import sys

from loky import cpu_count

from pwcc_core.data.cache.store import Store

from .environment import count_from_environment

_MOST_WORKERS = 8


def _count_workers() -> int:
    """One for each core that a container's quota allows, unless WEB_CONCURRENCY says otherwise."""
    wanted = count_from_environment("WEB_CONCURRENCY", min(cpu_count(), _MOST_WORKERS))
    # Uploads and jobs pass between workers through the cache, so without one there is one worker.
    return wanted if Store("jobs").put("probe", {}, expire=1) else 1


workers = _count_workers()
threads = 32  # Most of them only wait for their turn, so a whole class can have one each.
# Workers then share the libraries' memory. On macOS those libraries can crash after a fork.
preload_app = sys.platform == "linux"
timeout = 120
graceful_timeout = 8  # Within the ten seconds that `docker stop` allows.
limit_request_line = 0  # A link lists every series of Z.
limit_request_field_size = 65_536  # Every program on localhost shares the browser's cookies.
control_socket_disable = True
loglevel = "warning"


def post_worker_init(worker: object) -> None:
    """Make a worker leave at once on Ctrl+C.

    It gets SIGINT from the terminal and SIGQUIT from the master. gunicorn's own handler deadlocks
    if one interrupts the other, and otherwise waits for every open connection.
    """
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: os._exit(0))
