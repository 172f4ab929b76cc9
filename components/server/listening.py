"""Run the dashboard under waitress, or prepare it for another WSGI server.

The dashboard is imported only once the server is listening, so that the browser can start too.
"""

import gc
import logging
import os
import socket
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from flask import Flask
from threadpoolctl import threadpool_limits

from pwcc_core import PwccError, __version__

from . import mantine
from .answering import start_answering
from .guards import is_loopback, url_prefix
from .starting import Gate
from .workers import count_processes, workers

if TYPE_CHECKING:
    from ..work.workspace import Workspace

# The first page is drawn before the other processes take a core for their imports.
HEAD_START_SECONDS = 4

logger = logging.getLogger("pwcc")


def _start_logging() -> None:
    level = os.environ.get("PWCC_LOG_LEVEL", "INFO").upper()
    if level not in logging.getLevelNamesMapping():
        raise PwccError(f"PWCC_LOG_LEVEL is {level!r}. Use DEBUG, INFO, WARNING or ERROR.")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.captureWarnings(True)
    logger.setLevel(level)


@contextmanager
def _loading() -> Iterator[None]:
    # The libraries define thousands of classes that are never garbage, and scanning them is slow.
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
    threadpool_limits(1)  # The matrices are small, and visitors already share the cores.


def wsgi_server() -> Flask:
    """For gunicorn and the like; the environment holds the settings."""
    _start_logging()
    with _loading():
        from .app import create_app, workspace_from_environment

        server: Flask = create_app(workspace_from_environment()).server
    return server


def _listen(host: str, port: int, stack: ExitStack) -> list[socket.socket]:
    """Not left to waitress, whose SO_REUSEADDR lets it bind a busy port on Windows."""
    try:
        if not 0 <= port <= 65_535:
            raise ValueError("ports run from 0 to 65535")
        name = None if host in ("*", "") else host.strip("[]")
        found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        return [
            stack.enter_context(socket.create_server(address, family=family))
            for family, *_, address in dict.fromkeys(found)
        ]
    except (OSError, ValueError) as error:
        raise PwccError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port or --host."
        ) from error


def _announce(host: str, port: int, open_browser: bool) -> None:
    name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    address = f"http://{name}:{port}{url_prefix()}"
    print(f"pwcc {__version__} is at {address} (Ctrl+C stops it)", flush=True)
    if not is_loopback(host):
        logger.warning("There is no login: anyone who can reach this address can use it.")
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def _cache_is_shared() -> bool:
    """Uploads and jobs pass between processes on disk, so without one there is one process."""
    from pwcc_core.data.cache.store import Store

    return Store("jobs").put("probe", {}, expire=1)


def serve_forever(
    read: Callable[[], Any],
    workspace_of: Callable[[Any], "Workspace"],
    host: str,
    port: int,
    open_browser: bool,
) -> None:
    """``read`` reads the files, once. Each process passes what it gave to ``workspace_of``."""
    _start_logging()
    loopback = is_loopback(host)
    gate, others = Gate(loopback), count_processes() - 1

    def build(data: Any = None) -> Any:
        with _loading():
            mantine.import_used_components()
            from .frame import finished, new_dash

            gate.libraries.set_result(finished(new_dash(), loopback).server)
            data = read() if data is None else data
            from ..analyse.opening import work_ahead
            from .app import create_app

            workspace = workspace_of(data)
            dashboard = create_app(workspace, loopback)
        gate.dashboard.set_result(dashboard.server)
        work_ahead(workspace)
        return data

    with ExitStack() as stack:
        sockets = _listen(host, port, stack)
        answer = partial(start_answering, gate.application, sockets, stack, shared=others > 0)
        start_workers = stack.enter_context(workers(others, build, answer)) if others else None
        thread = answer()
        _announce(host, sockets[0].getsockname()[1], open_browser)
        data = build()
        if start_workers and _cache_is_shared():
            time.sleep(HEAD_START_SECONDS)
            start_workers(data)
        while thread.is_alive():
            time.sleep(1)  # On Windows, Ctrl+C does not interrupt a join.
