"""``pwcc screen``."""

from argparse import Namespace
from functools import partial

from pwcc_core.data.lists.group_files import read_group_rows
from pwcc_core.presentation.screens import screened as words
from pwcc_core.presentation.screens.exports import pairs_csv, pairs_json, pairs_workbook
from pwcc_core.presentation.screens.table import chosen_rows, pair_table

from ..explore.link import FILES, read_screen
from ..work.screens import screened
from .commands import checked_tables, workspace_of
from .output import check_outputs, progress_bar, show_facts, show_table, write_table
from .terminal import say, show


def _link_values(arguments: Namespace) -> dict[str, str]:
    whole_file = FILES if arguments.data and not arguments.tickers else None
    values = {
        "list": arguments.list or whole_file,
        "tickers": arguments.tickers,
        "remove": arguments.z,
        # A Z that is given is the whole adjustment, unless more is asked for.
        "also": arguments.also or (None if arguments.z is None else "none"),
        "groups": arguments.groups and arguments.groups.name,
        "by": "groups" if arguments.groups or arguments.by_group else None,
        "horizon": arguments.scale,
        "from": arguments.start,
        "to": arguments.end,
        "rows": arguments.days,
        "keep": arguments.keep,
        "hide": "1" if arguments.hide_constructed else None,
    }
    return {name: value for name, value in values.items() if value is not None}


def screen(arguments: Namespace) -> None:
    file = arguments.groups
    check_outputs([*arguments.data, file], arguments.out)
    workspace = workspace_of(arguments, checked_tables(arguments))
    market = workspace.market()
    rows = read_group_rows(file.read_bytes(), file.name) if file else None
    settings = read_screen(market, _link_values(arguments), rows).settings
    with progress_bar("Screening") as progress:
        found = screened(workspace, market, settings, progress)
    if arguments.out:
        write_table(arguments.out, partial(pairs_workbook, found), partial(pairs_csv, found))

    chosen = chosen_rows(found, "-change" if arguments.changed else "-partial")
    if arguments.json:
        print(pairs_json(found, chosen[: arguments.top]))
    else:
        show_facts(words.provenance(found))
        show(f"\n{words.headline(found)}")
        show_facts(words.details(found))
        show()
        show_table(pair_table(found, chosen[: arguments.top or 20]))
    if found.data.short:
        say(f"Note: {words.left_out(found)} To put one back, use --keep.")
    for note in words.notes(found):
        say(f"Note: {note}")
