"""Answer the browser while the dashboard is still being imported. Nothing here is slow to import.

A browser that comes early gets a static page, on which assets/starting.js loads plotly.js, Dash
and then the dashboard. So Python and the browser load their libraries at the same time.
"""

from collections.abc import Iterable
from concurrent.futures import Future
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask

from .guards import protect, url_prefix

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{head}<title>pwcc · Partial Wavelet Canonical Coherence</title>
<link rel="icon" href="{icon}"></head>
<body>{entry}<div id="splash" role="status">
<p>pwcc</p><p>Are two groups of assets linked, once a third is accounted for?</p>
<p id="splash-status">Starting the dashboard…</p><noscript>It needs JavaScript.</noscript>
</div><footer>{scripts}</footer></body>
</html>"""


def assets_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    here = Path(__file__).resolve().parents[1]
    return here / "assets" if (here / "assets").is_dir() else here.parent / "assets"


def index_page(head: str, entry: str, scripts: str) -> str:
    """It shows a few words until the dashboard has rendered into ``entry``."""
    icon = f"{url_prefix()}assets/icon.svg"
    return _PAGE.format(head=head, icon=icon, entry=entry, scripts=scripts)


def _early_page() -> str:
    folder = f"{url_prefix()}_starting"
    return index_page(
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="stylesheet" href="{folder}/splash.css">',
        '<div id="react-entry-point"></div>',
        f'<script defer src="{folder}/plotly.min.js"></script>'
        f'<script defer src="{folder}/starting.js"></script>',
    )


def _plotly_script() -> flask.Response:
    package: Any = find_spec("plotly")
    script = (Path(package.origin).with_name("package_data") / "plotly.min.js").read_bytes()
    # Without this hint, Chromium parses the whole file twice: once as it comes, and once to run it.
    return flask.Response(b"//# allFunctionsCalledOnLoad\n" + script, mimetype="text/javascript")


class Gate:
    """``application`` serves the early page, and holds each other request until it can be answered.

    ``libraries`` is to be given an empty Dash application, which has the dashboard's scripts and
    is ready sooner.
    """

    def __init__(self, loopback: bool):
        self.libraries: Future[WSGIApplication] = Future()
        self.dashboard: Future[WSGIApplication] = Future()
        server: Any = flask.Flask(__name__, "/_starting", assets_folder())
        server.add_url_rule("/", view_func=_early_page)
        server.add_url_rule("/_starting/plotly.min.js", view_func=_plotly_script)
        self._early: WSGIApplication = server.wsgi_app
        server.wsgi_app = self._route
        protect(server, loopback)
        self.application: WSGIApplication = server

    def _route(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, starting = environ.get("PATH_INFO", ""), not self.dashboard.done()
        browsing = path == "/" and "text/html" in environ.get("HTTP_ACCEPT", "")
        scripts = path.startswith(("/assets/", "/_dash-component-suites/"))
        if path == "/_starting/libraries" or (starting and scripts):
            application = self.libraries.result()  # Dash gives its index for an unknown path.
        elif path.startswith("/_starting/") or (starting and browsing):
            application = self._early
        else:
            application = self.dashboard.result()
        return application(environ, start_response)
