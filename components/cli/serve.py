"""``pwcc serve``."""

import gc
from argparse import Namespace


def serve(arguments: Namespace) -> None:
    # Imports leave next to no garbage, and searching for it would take a sixth of their time.
    gc.disable()
    try:
        from ..server.listening import serve_forever
        from .commands import checked_tables, workspace_of
    finally:
        gc.freeze()
        gc.enable()
    workspace = workspace_of(arguments, checked_tables(arguments))
    serve_forever(workspace, arguments.host, arguments.port, not arguments.no_browser)
