"""Settings and the view as text: in a link's query, and in the page's controls.

Links are permanent. A parameter may be added, but none may change its meaning.
"""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from datetime import date
from operator import attrgetter
from typing import Any
from urllib.parse import parse_qsl, urlencode

from pwcc_core import PwccError
from pwcc_core.data.market import check_kinds
from pwcc_core.data.presets import PAPER_REDUCTION, PRESETS
from pwcc_core.presentation.events import markers
from pwcc_core.presentation.text_tables import EPISODE_ORDERS
from pwcc_core.settings import BY_SERIES, GROUPS, Settings

# The groups and dates first, then the estimator's options.
FIELDS = tuple(each.name for each in sorted(fields(Settings), key=attrgetter("kw_only")))
DEFAULTS = {each.name: each.default for each in fields(Settings) if each.default is not MISSING}

_COUNTS = ("k", "pca_rank", "days", "half_width", "scales", "z_lags", "lag")
_DAY = r"[12]\d{3}-\d\d-\d\d"
_ROW = r"\d{1,9}"

# What the browser adds to a link, with the pattern that each value must match.
_VIEW = {
    "page": "analysis|explore|learn",
    "tab": "time|lead|events|confounders|drivers|episodes|data",
    "scale": "[1-9]|1[0-6]",
    "day": _DAY,
    "row": _ROW,
    "zoom": f"{_DAY}_{_DAY}|{_ROW}_{_ROW}",
    "sort": f"-?({'|'.join(EPISODE_ORDERS)})",
    "period": f"{_DAY}_({_DAY})?|{_ROW}_({_ROW})?",
    "when": ".{1,200}",
    "marks": "[01]",
    "full": "[01]",
    "fade": "[01]",
    "test": "[01]",
    "learn": r"[\w.-]{1,200}",
}


def split_names(text: str) -> tuple[str, ...]:
    """Names separated by commas. One that holds a comma is quoted, as in CSV."""
    try:
        rows = list(csv.reader(io.StringIO(text), skipinitialspace=True))
    except csv.Error as error:
        raise PwccError(f"The list of names cannot be read ({error}). Retype it.") from error
    return tuple(name.strip() for row in rows for name in row if name.strip())


def join_names(names: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def _by_series(field: str, given: Any) -> dict[str, Any]:
    """From a control's dictionary, or a link's "NAME:VALUE,NAME:VALUE"."""
    if isinstance(given, str):
        given = [pair.rpartition(":")[::2] for pair in split_names(given)]
    values = dict(given or ())
    if "" in values:
        raise PwccError(f"Write each of the {field} with its series' name.", field=field)
    if field == "kinds":
        check_kinds(values)
        return values
    whole = re.compile(r"[+-]?[0-9]{1,9}").fullmatch
    return {name: int(rows) if whole(str(rows)) else rows for name, rows in values.items()}


def parse_setting(name: str, value: Any) -> Any:
    """One setting from a control's value or a link's text. Settings checks the ranges."""
    if name in GROUPS:
        return split_names(value) if isinstance(value, str) else tuple(map(str, value or ()))
    if name in BY_SERIES:
        return _by_series(name, value)
    if name == "damp_outliers":
        return {"0": False, "1": True}.get(value, value)
    if name == "lag" and value in (None, "", "-"):  # A lone minus sign is still being typed.
        return 0
    if value in (None, "", "all") or (value == "auto" and name in ("pca_rank", "z_lags")):
        return None
    if name in _COUNTS and isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,9}", value):
        return int(value)
    if name in ("start", "end"):
        if not _is_day(value):
            raise PwccError(f"{name} is {value!r}. Write it as 2024-12-31.", field=name)
        return date.fromisoformat(value)
    return value


def _is_day(text: Any) -> bool:
    try:
        return bool(re.fullmatch(_DAY, text) and date.fromisoformat(text))
    except (TypeError, ValueError):
        return False


def settings_from(values: Mapping[str, Any]) -> Settings:
    """Settings from values named after its fields; a missing one takes its default."""
    given = {"x": (), "y": ()} | {name: values[name] for name in FIELDS if name in values}
    return Settings(**{name: parse_setting(name, value) for name, value in given.items()})


def control_values(settings: Settings) -> dict[str, Any]:
    """Each setting as its control holds it."""
    values = {name: getattr(settings, name) for name in FIELDS}
    return (
        values
        | {name: list(values[name]) for name in GROUPS}
        | {name: dict(values[name]) for name in BY_SERIES}
        | {name: "" if values[name] is None else values[name] for name in _COUNTS}
        | {name: values[name] and values[name].isoformat() for name in ("start", "end")}
    )


def to_query(settings: Settings, files: Sequence[str] = ()) -> str:
    """The settings that differ from their defaults, the method, and the files they need."""
    pairs = []
    for name in FIELDS:
        value = getattr(settings, name)
        if value == DEFAULTS.get(name, MISSING) and name != "method":
            continue
        if name in GROUPS:
            value = join_names(value)
        if name in BY_SERIES:
            value = join_names([f"{series}:{each}" for series, each in value])
        pairs.append((name, "all" if value is None else str(0 if value is False else value)))
    if files:
        pairs.append(("files", join_names(files)))
    return urlencode(pairs, safe=",:")


def read_query(query: str) -> Settings:
    """The inverse of ``to_query``. It refuses what ``read_link`` would work round."""
    return settings_from(dict(parse_qsl(query)))


@dataclass
class SharedLink:
    """``settings`` is None when the link names none. ``problems`` say what was ignored."""

    settings: Settings | None = None
    view: dict[str, str] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    events: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def _valid_view(name: str, value: str) -> bool:
    if not re.fullmatch(_VIEW[name], value, re.ASCII):
        return False
    return name == "when" or all(map(_is_day, re.findall(_DAY, value)))


def _read_events(query: str, link: SharedLink) -> None:
    texts = [text for name, text in parse_qsl(query.removeprefix("?")) if name == "event"]
    for text in dict.fromkeys(texts):
        try:
            markers([*link.events, text], known=False)
            link.events.append(text)
        except PwccError as error:
            if str(error) not in link.problems:
                link.problems.append(str(error))


def preset_values(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A preset's controls. Other groups are another question, so the paper's reduction goes."""
    values = control_values(PRESETS[name].settings)
    return values | dict.fromkeys(PAPER_REDUCTION, "") if given.keys() & set(GROUPS) else values


def read_link(query: str, opening: Callable[[], Settings]) -> SharedLink:
    """Whatever can be read from a link. ``opening`` gives the groups if it names none."""
    values, link = dict(parse_qsl(query.removeprefix("?"))), SharedLink()
    for name in _VIEW.keys() & values.keys():
        if _valid_view(name, values[name]):
            link.view[name] = values[name]
        else:
            link.problems.append(f"{name} is {values[name][:40]!r}, which the page does not offer.")
    _read_events(query, link)
    given: dict[str, Any] = {name: values[name] for name in FIELDS if name in values}
    preset = PRESETS.get(values.get("preset", ""))
    if "preset" in values and preset is None:
        link.problems.append(f"There is no preset called {values['preset'][:40]!r}.")
    base: dict[str, Any] = {}
    if preset is not None:
        base = preset_values(values["preset"], given)
    elif given and not given.keys() & set(GROUPS):
        base = control_values(opening())
    # Each refused parameter is dropped in turn, until the rest make settings.
    while (given or base) and link.settings is None:
        try:
            link.settings = settings_from(base | given)
            link.files = split_names(values.get("files", ""))
        except PwccError as error:
            link.problems.append(str(error)[:300])
            if error.field in GROUPS or error.field not in given:
                break
            del given[str(error.field)]
    return link
