"""Run the dashboard under waitress, or prepare it for another WSGI server."""

import logging
import os
import threading
import webbrowser

from flask import Flask
from threadpoolctl import threadpool_limits
from waitress import create_server

from pwcc_core import PwccError, __version__

from ..work.workspace import Workspace
from .app import create_app, workspace_from_environment
from .guards import MAX_REQUEST_BYTES, is_loopback

logger = logging.getLogger("pwcc")


def _prepare_process() -> None:
    level = os.environ.get("PWCC_LOG_LEVEL", "INFO").upper()
    if level not in logging.getLevelNamesMapping():
        raise PwccError(f"PWCC_LOG_LEVEL is {level!r}. Use DEBUG, INFO, WARNING or ERROR.")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.captureWarnings(True)
    logger.setLevel(level)
    # The matrices are small, and visitors already share the cores.
    threadpool_limits(1)


def wsgi_server() -> Flask:
    """For gunicorn and the like; the environment holds the settings."""
    _prepare_process()
    server: Flask = create_app(workspace_from_environment()).server
    return server


def serve_forever(workspace: Workspace, host: str, port: int, open_browser: bool) -> None:
    _prepare_process()
    app = create_app(workspace, is_loopback(host))
    try:
        if not 0 <= port <= 65_535:
            raise ValueError("ports run from 0 to 65535")
        server = create_server(
            app.server,
            host=host,
            port=port,
            threads=8,
            connection_limit=500,
            max_request_body_size=MAX_REQUEST_BYTES,
            ident="pwcc",
        )
    except (OSError, ValueError) as error:
        raise PwccError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port or --host."
        ) from error
    name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    bound = getattr(server, "effective_port", port)
    address = f"http://{name}:{bound}{app.config.requests_pathname_prefix}"
    print(f"pwcc {__version__} is at {address} (Ctrl+C stops it)", flush=True)
    if not is_loopback(host):
        logger.warning("There is no login: anyone who can reach this address can use it.")
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()
