"""A Dash application around any layout: its scripts, its styles and its guards."""

from collections.abc import Callable

import dash
import dash_mantine_components as dmc
from dash import Dash

from .guards import protect, url_prefix
from .starting import assets_folder, index_page


def new_dash(on_error: Callable[[Exception], None] | None = None) -> Dash:
    """Its layout is empty. Making one does not import the engine."""
    # dash-mantine-components 3 renders nothing on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")  # type: ignore[no-untyped-call]
    app = Dash(
        __name__,
        update_title="",
        assets_folder=str(assets_folder()),
        assets_ignore="starting.js",
        index_string=index_page(
            "{%metas%}{%css%}", "{%app_entry%}", "{%config%}{%scripts%}{%renderer%}"
        ),
        requests_pathname_prefix=url_prefix(),
        routes_pathname_prefix="/",
        compress=True,
        on_error=on_error,
        add_log_handler=False,
    )
    app.server.config["COMPRESS_LEVEL"] = 1  # Higher levels cost a class more time than they save.
    app.layout = dmc.MantineProvider()
    return app


def finished(app: Dash, loopback: bool | None) -> Dash:
    protect(app.server, loopback, app.csp_hashes())
    # Dash finishes setting up on its first request, and a second thread would not wait for it.
    app.server.test_client().get("/health")
    return app
