"""From the Explore page's link to its results."""

from typing import Any

from dash import Dash
from dash.development.base_component import Component

from pwcc_core import PwccError
from pwcc_core.data.market import Market, NoPricesError
from pwcc_core.inference.screening.pairs import coarsest_scale
from pwcc_core.presentation import labels
from pwcc_core.presentation.screens.screened import Screened

from ..links import join_names
from ..shared.lanes import JobError, Lane, Ticket, Waiting
from ..shared.widgets import action, alert, options
from ..shared.wiring import Changes, in_browser, on_server
from ..work.jobs import Jobs
from ..work.screens import screened
from ..work.workspace import Workspace
from . import files, results
from .layout import patch
from .link import OWN, Asked, Request, offered, read_request

CONTROLS = ("list", "tickers", "remove", "also", "by", "horizon", "from", "to", "focus")
_OUTPUTS = (
    *(f"explore-{name}.data" for name in ("shown", "controls", "matrix-figure", "network-figure")),
    *(f"explore-{name}.children" for name in ("alerts", "finding", "table")),
)


def _controls(market: Market, asked: Asked | None, state: dict[str, str]) -> Changes:
    """``values`` follow the link, and then the list's own defaults."""
    titles = {name: each.title for name, each in offered(market).items()}
    values: dict[str, Any] = {name: state.get(name) for name in CONTROLS}
    values |= {"by": state.get("by", "series"), "horizon": state.get("horizon", "0")}
    values |= {"tickers": state.get("tickers", ""), "remove": None}
    names = ""
    if asked is not None:
        values |= {"list": asked.source, "remove": asked.settings.z, "also": asked.settings.also}
        names = join_names(asked.settings.names)
    lists = options(titles | {OWN: "Paste tickers…"})
    file, remove = state.get("groups"), patch("Remove", {"groups": None, "by": None})
    return {
        "explore-controls.data": {"values": values, "lists": lists, "names": names},
        "explore-groups-file.children": [file, remove] if file else [],
    }


def _success(found: Screened, request: Request, shown: Request | None) -> Changes:
    view, scales = request["state"], range(1, coarsest_scale(len(found.dates)) + 1)
    horizons = {0: "All together"} | {scale: labels.horizon(scale, found.unit) for scale in scales}
    record = {"key": found.key, "request": request, "sides": found.names}
    changes = results.pair_list(found, view) | {
        "explore-shown.data": record | {"horizons": options(horizons)},
        "explore-alerts.children": results.notices(found, request.get("because")),
    }
    before = shown["request"] if shown and shown["key"] == found.key else None

    def differs(*names: str) -> bool:
        return not before or any(before["state"].get(name) != view.get(name) for name in names)

    # The figures are slow to draw, so they are sent again only if they would change.
    if not before or before["groups"] != request["groups"] or differs("groups", "list", "hide"):
        changes |= results.whole_list(found) | {"explore-names.data": found.settings.names}
    elif not differs("focus"):
        return changes
    return changes | results.network(found, view.get("focus"))


def _out_of_date(shown: Request | None, *alerts: Component) -> Changes:
    stale = shown and shown | {"stale": True}
    return {"explore-shown.data": stale, "explore-alerts.children": list(alerts)}


def _failure(error: PwccError, shown: Request | None) -> Changes:
    remedies = {
        "given_others": [patch("Remove the median instead", {"also": "median"})],
        "groups": [patch("Go on without groups", {"groups": None, "by": None})],
        "scale": [patch("Use all horizons", {"horizon": None})],
    }.get(error.field or "", [])
    if isinstance(error, JobError | NoPricesError) and not remedies:
        remedies.append(action("Try again", {"explore-patch.data": {"again": True}}))
    if not shown:
        remedies.append(action("Open the simulated market", {"explore-list.value": "simulated"}))
    words = str(error) + " The result below is out of date." * bool(shown)
    return _out_of_date(shown, alert(words, "error", remedies))


def _register_update(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    lane = Lane(app, jobs, "explore")

    @on_server(
        app, ["explore-request.data", lane.finished], [lane.job, "explore-shown.data"], _OUTPUTS
    )
    def update(request: Request, finished: Ticket, job: Ticket, shown: Request | None) -> Changes:
        market, asked, state = workspace.market(), None, request["state"]
        try:
            market = workspace.market(request["uploads"])
            asked = read_request(market, request)
            settings = asked.settings
            found = lane.run(lambda p: screened(workspace, market, settings, p), job, finished)
            changes = _success(found, request, shown)
        except Waiting:
            changes = _out_of_date(shown)
        except PwccError as error:
            lane.stop(job)
            if isinstance(error, NoPricesError) and not state and not market.file_names:
                because = f"Real prices are out of reach, so this is simulated. {error}"
                return {"explore-patch.data": {"list": "simulated", "because": because}}
            changes = _failure(error, shown)
        return changes | _controls(market, asked, state)


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    _register_update(app, workspace, jobs)
    files.register(app, workspace, jobs)
    state, request = "explore-state.data", "explore-request.data"
    held = ["files.data", "explore-groups.data"]
    in_browser(app, "exploreLink", ["link.data"])
    in_browser(app, "exploreAsk", [state, "page.value", *held], [request], [request])
    in_browser(app, "explorePatch", ["explore-patch.data"])
    in_browser(app, "exploreChange", [f"explore-{name}.value" for name in CONTROLS])
    in_browser(app, "exploreControls", ["explore-controls.data", "known.data"])
    in_browser(app, "exploreShown", ["explore-shown.data"])
    in_browser(app, "exploreGroups", ["explore-groups.data"], ["page.value"])
    in_browser(app, "exploreUploads", ["placement.value", "upload-error.children"], ["page.value"])
    in_browser(app, "exploreOpen", ["explore-opened.data"])
    for name in ("matrix", "network"):
        graph, figure = f"explore-{name}", f"explore-{name}-figure.data"
        drawn = [f"{graph}.figure", f"{graph}.style"]
        in_browser(app, "exploreDraw", [figure, "theme.computedColorScheme"], outputs=drawn)
        in_browser(app, "exploreClick", [f"{graph}.clickData"], [figure])
