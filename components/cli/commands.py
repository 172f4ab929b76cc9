"""``pwcc analyze``, ``inspect`` and ``cache``, and the sources that every command reads."""

import shlex
import time
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pwcc_core import PwccError, Table
from pwcc_core.data.cache.store import AREAS, cache_folder, cache_info, clear_cache
from pwcc_core.data.market import Market
from pwcc_core.data.presets import FUND_NAMES, Z_SETS, first_groups
from pwcc_core.data.reader import describe_table
from pwcc_core.data.sources.services import Sources
from pwcc_core.phrases import listed
from pwcc_core.presentation.events import markers
from pwcc_core.presentation.exports.record import json_record
from pwcc_core.presentation.exports.spreadsheets import tidy_csv, workbook
from pwcc_core.presentation.outcome import Outcome
from pwcc_core.presentation.provenance import data_notes, provenance
from pwcc_core.presentation.text_tables import TextTable, summary_table
from pwcc_core.settings import GROUPS, Settings, check_named

from ..links import FIELDS, control_values, parse_setting, preset_values, settings_from
from ..work.others import panel_download, with_others
from ..work.workspace import Deferred, Workspace
from .output import check_outputs, progress_bar, show_facts, show_table, write_file, write_table
from .reading import named_kinds, read_tables
from .terminal import say, show

_PANEL_SECONDS = 3


def workspace_of(arguments: Namespace, tables: Sequence[Table]) -> Workspace:
    downloads = arguments.download or not arguments.data
    return Workspace(tables, Sources(offline=arguments.offline or None) if downloads else None)


def _with_sets(market: Market, values: dict[str, object], arguments: Namespace) -> list[str]:
    """Z's own names, then those of the ready sets that are in no group."""
    z = parse_setting("z", arguments.z)
    sides = (*parse_setting("x", values.get("x")), *parse_setting("y", values.get("y")))
    used = set(map(market.spell, (*sides, *z)))
    ready = dict.fromkeys(name for key in arguments.z_set for name in Z_SETS[key].names)
    if repeated := [name for name in ready if name in used]:
        say(f"Note: The ready set adds no {listed(repeated)}, which the groups already hold.")
    return [*z, *(name for name in ready if name not in used)]


def _settings(arguments: Namespace, market: Market) -> Settings:
    given = {
        name: value for name in FIELDS if (value := getattr(arguments, name, None)) is not None
    }
    base: dict[str, object] = {}
    if arguments.preset:
        base = preset_values(arguments.preset, given)
    elif "x" not in given and "y" not in given:
        base = control_values(first_groups(market.file_names or list(FUND_NAMES)))
    if arguments.z_set:
        given["z"] = _with_sets(market, base | given, arguments)
    if "z" in given:
        base.pop("k", None)
    given["shifts"] = dict(pair.rpartition("=")[::2] for pair in arguments.shift)
    settings = settings_from(base | given)
    # A file's series may need a kind to be read at all, without being in any group.
    grouped = {market.spell(name) for group in GROUPS for name in getattr(settings, group)}
    spare = set(market.file_names) - grouped
    kinds = named_kinds(arguments).items()
    return replace(settings, kinds=tuple(p for p in kinds if market.spell(p[0]) not in spare))


def checked_tables(arguments: Namespace) -> list[Table]:
    """For commands with no groups, where only a file's series can be given a kind."""
    tables = read_tables(arguments)
    if named := named_kinds(arguments):
        if not tables:
            raise PwccError("--kind needs --data here. Set a ticker's kind under Advanced.")
        check_named(named, [name for table in tables for name in table.kinds], "kinds")
    return tables


def _show_outcome(outcome: Outcome, every_leg: bool) -> None:
    show_facts(provenance(outcome))
    show(f"\n{outcome.verdict.text}")
    show(f"\n{outcome.hedge if every_leg else outcome.hedge.text}\n")
    if outcome.period:
        show(f"{outcome.period}\n")
    show_table(summary_table(outcome))


def _fetch_briefly(download: Deferred | None) -> None:
    """A command cannot add to its answer later, as the page does, so it takes what comes soon."""
    deadline = time.monotonic() + _PANEL_SECONDS

    def in_time(done: int, total: int) -> None:
        if done < total and time.monotonic() > deadline:
            raise TimeoutError

    try:
        if download:
            download.work(in_time)
    except TimeoutError:
        say("Note: Some other markets did not come in time to be tried. Run again to try them.")


def analyze(arguments: Namespace) -> None:
    check_outputs(arguments.data, arguments.out, arguments.report)
    events, period = markers(arguments.event, arguments.marks), arguments.period or []
    if len(period) > 2:
        raise PwccError("--period takes a start, or a start and an end.")
    if period and arguments.when is not None:
        raise PwccError("--period and --when both choose the days to compare. Give one of them.")
    workspace = workspace_of(arguments, read_tables(arguments))
    market = workspace.market()
    with progress_bar("Analysing") as progress:
        outcome = workspace.outcome(market, _settings(arguments, market), progress)
        _fetch_briefly(panel_download(market, outcome))
        outcome = replace(workspace.judged(with_others(market, outcome), progress), events=events)
        outcome = workspace.hedged(outcome, progress)
        if arguments.hedge and outcome.hedge.weights.empty:
            raise PwccError(outcome.hedge.text)
        if period:
            outcome = workspace.with_period(outcome, period, progress)
        if arguments.when is not None:
            outcome = workspace.with_days(market, outcome, arguments.when, progress)
    if arguments.test:
        with progress_bar("Testing the whole map") as progress:
            outcome = workspace.tested(outcome, progress)

    if arguments.out:
        write_table(arguments.out, partial(workbook, outcome), partial(tidy_csv, outcome))
    if arguments.report:
        with progress_bar("Writing the report") as progress:
            write_file(arguments.report, workspace.report(market, outcome, progress))

    if arguments.json:
        print(json_record(outcome))
    else:
        _show_outcome(outcome, arguments.hedge)
    flags = {flag.message: flag for flag in outcome.loaded.sample.flags}
    for note in data_notes(outcome):
        if note in flags and (shift := flags[note].shift):
            total = dict(outcome.settings.shifts).get(shift[0], 0) + shift[1]
            note += f" To shift, use --shift {shlex.quote(f'{shift[0]}={total}')}."
        say(f"Note: {note}")


def inspect(arguments: Namespace) -> None:
    for table in checked_tables(arguments):
        for label, words in describe_table(table):
            show(f"{label + ':':<16}{words}")
        ends = table.frame.iloc[sorted({0, len(table.frame) - 1})]
        show(f"\n{ends.to_string(max_cols=8, float_format='{:.10g}'.format)}\n")


def cache(arguments: Namespace) -> None:
    if arguments.action == "clear":
        removed = clear_cache([arguments.area] if arguments.area else AREAS)
        show(f"Removed {removed:,} entries from {cache_folder()}.")
        return
    show(f"Folder: {cache_folder()}")
    rows = [
        [area.area, f"{area.entries:,}", f"{area.bytes / 1e6:,.1f}", f"{area.cap / 1e6:,.0f}"]
        for area in cache_info()
    ]
    show_table(TextTable(["Area", "Entries", "MB", "Cap (MB)"], rows))
