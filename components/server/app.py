"""Assemble the Dash application."""

import logging
import os
from pathlib import Path

import dash
from dash import Dash

from pwcc_core import PwccError, read_table
from pwcc_core.data.yahoo.prices import Yahoo

from ..analyse import downloads, opening, tabs, update, uploads
from ..learn import callbacks as learn
from ..shared.widgets import alert
from ..shared.wiring import apply
from ..work.jobs import Jobs
from ..work.workspace import Workspace
from . import browser_callbacks
from .guards import protect
from .shell import page

logger = logging.getLogger("pwcc")

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}<link rel="icon" href="ICON"></head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def _assets() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    here = Path(__file__).resolve().parents[1]
    return here / "assets" if (here / "assets").is_dir() else here.parent / "assets"


def _report_crash(error: Exception) -> None:
    logger.error("A callback failed", exc_info=error)
    words = "Something went wrong on the server, and its log has the details. Reload the page."
    apply({"alerts.children": [alert(words, "error")], "error.data": {"fields": [], "message": ""}})


def _job_limit() -> int:
    text = os.environ.get("PWCC_JOBS") or "2"
    if not text.isdecimal() or int(text) < 1:
        raise PwccError(f"PWCC_JOBS is {text!r}. Set it to a whole number of at least 1.")
    return int(text)


def workspace_from_environment() -> Workspace:
    """PWCC_DATA lists files, as ``--data`` does, for servers that take no flags."""
    tables = [
        read_table(path) for path in os.environ.get("PWCC_DATA", "").split(os.pathsep) if path
    ]
    return Workspace(tables, Yahoo() if not tables or os.environ.get("PWCC_YAHOO") == "1" else None)


def _register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    browser_callbacks.register(app)
    opening.register(app, workspace)
    update.register(app, workspace, jobs)
    tabs.register(app, workspace, jobs)
    downloads.register(app, workspace, jobs)
    uploads.register(app, workspace)
    learn.register(app)


def create_app(workspace: Workspace, loopback: bool | None = None) -> Dash:
    """``loopback`` says whether the server listens there alone; None asks the WSGI server."""
    # dash-mantine-components 3 renders nothing on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")  # type: ignore[no-untyped-call]
    prefix = "/".join(["", *filter(None, os.environ.get("PWCC_URL_PREFIX", "").split("/")), ""])
    app = Dash(
        __name__,
        title="pwcc · Partial Wavelet Canonical Coherence",
        update_title="",
        assets_folder=str(_assets()),
        index_string=_INDEX.replace("ICON", f"{prefix}assets/icon.svg"),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        compress=True,
        on_error=_report_crash,
        add_log_handler=False,
    )
    app.layout = page(workspace)
    _register(app, workspace, Jobs(limit=_job_limit()))
    protect(app, prefix, loopback)
    # Dash finishes setting up on its first request, and a second thread would not wait for it.
    app.server.test_client().get("/health")
    return app
