"""A screen as text: the parameters of its link, which the command line's flags become too.

They share no name with an analysis' link. Links are permanent, as in ``links``.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pwcc_core import PwccError
from pwcc_core.data import simulated
from pwcc_core.data.lists.group_files import groups_of
from pwcc_core.data.lists.ready import LISTS, ReadyList
from pwcc_core.data.lists.settings import ListSettings
from pwcc_core.data.market import Market
from pwcc_core.phrases import quote, shorten
from pwcc_core.settings import DEFAULT_DAYS

from ..links import parse_setting, split_names

OWN, FILES, FILE = "own", "files", "file:"
MEDIAN_FILE = "list median.csv"

_MEDIAN_BY_DEFAULT_FROM = 100

# What the browser sends: the link's parameters as "state", its uploads, and its file of groups.
Request = dict[str, Any]


class Asked(NamedTuple):
    """``source`` is the list's place in ``offered``, or ``OWN``."""

    source: str
    settings: ListSettings


def _plain_list(title: str, names: list[str]) -> ReadyList:
    also = "median" if len(names) >= _MEDIAN_BY_DEFAULT_FROM else "others"
    return ReadyList(title, dict.fromkeys(names, ""), also=also if len(names) > 2 else "none")


def offered(market: Market) -> dict[str, ReadyList]:
    """The lists that can be had, with the one to open on first."""
    files = {t.name: list(t.frame.columns) for t in market.tables if t.name != MEDIAN_FILE}
    every = list(dict.fromkeys(name for names in files.values() for name in names))
    lists = {
        FILE + file: _plain_list(shorten(file, 40), names)
        for file, names in files.items()
        if len(names) > 1
    }
    if len(files) > 1:
        lists[FILES] = _plain_list("All the files", every)
    ready = {name: each for name, each in LISTS.items() if market.offers([*each.groups, *each.z])}
    first = {"paper": LISTS["paper"]} if set(every) == set(LISTS["paper"].groups) else {}
    return first | lists | ready


def typed_names(market: Market, text: str) -> tuple[str, ...]:
    """Spaces part tickers too, but not the name of a series in a file."""
    known = {*market.file_names, *simulated.NAMES}
    names = [market.spell(name) for name in split_names(text.replace("\t", ","))]
    words = ([name] if name in known else name.replace(";", " ").split() for name in names)
    return tuple(dict.fromkeys(market.spell(word) for some in words for word in some))


def _chosen(market: Market, values: Mapping[str, str]) -> tuple[str, ReadyList]:
    lists = offered(market)
    source = values.get("list") or (OWN if "tickers" in values else next(iter(lists)))
    if source == OWN:
        return OWN, _plain_list("", list(typed_names(market, values.get("tickers", ""))))
    if source == FILES and source not in lists:
        source = next((name for name in lists if name.startswith(FILE)), source)
    if source in lists or source in LISTS:
        return source, (LISTS | lists)[source]
    if source.startswith((FILE, FILES)):
        raise PwccError(
            f"This link needs {source.removeprefix(FILE)}, with two series or more. Links do not "
            "carry files, so upload a copy here.",
            field="list",
        )
    raise PwccError(f"There is no list called {quote(source)}. Choose another.", field="list")


def read_screen(
    market: Market, values: Mapping[str, str], group_rows: list[list[str]] | None = None
) -> Asked:
    """``group_rows`` are those of the file that ``values["groups"]`` names."""
    source, chosen = _chosen(market, values)
    groups = {name: group for name, group in chosen.groups.items() if group}
    if file := values.get("groups"):
        if group_rows is None:
            raise PwccError(
                f"This link needs the groups in {shorten(file)}. Links do not carry files, so "
                "upload a copy here.",
                field="groups",
            )
        groups = groups_of(group_rows, chosen.groups, file)
    span: dict[str, Any] = {
        "start": parse_setting("start", values.get("from")),
        "end": parse_setting("end", values.get("to")),
        "days": parse_setting("days", values.get("rows", DEFAULT_DAYS)),
        "scale": parse_setting("scales", values.get("horizon")) or 0,
    }
    settings = ListSettings(
        names=tuple(chosen.groups),
        z=typed_names(market, values["remove"]) if "remove" in values else chosen.z,
        also=values.get("also", chosen.also),
        groups=groups,
        by_group=values.get("by") == "groups",
        keep=typed_names(market, values.get("keep", "")),
        hide=values.get("hide") == "1",
        **span,
    )
    return Asked(source, settings)


def read_request(market: Market, request: Request) -> Asked:
    values = {name: str(value) for name, value in request["state"].items()}
    held = request["groups"] or {}
    rows = held.get("rows") if held.get("name") == values.get("groups") else None
    return read_screen(market, values, rows)
