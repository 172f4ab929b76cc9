"""Callbacks translate between the page and the functions that do the work."""

from dash import Dash

from ..jobs import Jobs
from ..workspace import Workspace
from . import analysis, browser, details, downloads, learn, opening, uploads


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    browser.register(app)
    opening.register(app, workspace)
    analysis.register(app, workspace, jobs)
    details.register(app, workspace, jobs)
    downloads.register(app, workspace, jobs)
    uploads.register(app, workspace)
    learn.register(app)
