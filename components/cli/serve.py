"""``pwcc serve``, which imports the engine only once it is listening."""

from argparse import Namespace
from typing import TYPE_CHECKING

from ..server.listening import serve_forever

if TYPE_CHECKING:
    from pwcc_core import Table

    from ..work.workspace import Workspace


def serve(arguments: Namespace) -> None:
    def read() -> "list[Table]":
        from .commands import checked_tables

        return checked_tables(arguments)

    def workspace(tables: "list[Table]") -> "Workspace":
        from .commands import workspace_of

        return workspace_of(arguments, tables)

    serve_forever(read, workspace, arguments.host, arguments.port, not arguments.no_browser)
