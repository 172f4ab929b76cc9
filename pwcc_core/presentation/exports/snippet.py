"""Python that reproduces the numbers on screen."""

from dataclasses import asdict

from ...data.reader import Table
from ...options import Options
from ...version import __version__
from ..events import Threshold
from ..labels import iso
from ..outcome import Outcome


def _keywords(values: dict[str, object]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def _read(table: Table, origins: dict[str, str]) -> str:
    used = {name: value for name, value in table.options.items() if value is not None}
    # On the page an upload takes a name from the server's file, where the library would refuse.
    used["columns"] = [
        label
        for label, series in zip(used["columns"], table.frame.columns, strict=True)
        if origins.get(series, table.name) == table.name
    ]
    return f"    read_table({table.name!r}{_keywords(used)}),"


def _loading(outcome: Outcome) -> dict[str, object]:
    settings, dates = outcome.settings, outcome.loaded.sample.returns.index
    span: dict[str, object] = {"start": iso(dates[0]), "end": iso(dates[-1])}
    if outcome.unit == "row":
        span = {"days": len(dates)}
    return span | {field: given for field, given in settings.by_series.items() if given}


def _comparing(outcome: Outcome, days: list[int]) -> list[str]:
    rule, tables = outcome.rule, ", tables" * bool(outcome.loaded.tables)
    if isinstance(rule, Threshold):
        name, kinds = repr(rule.name), {rule.name: "values"}
        return [
            f"values = load_returns([{name}]{tables}, days=None, kinds={kinds!r})[{name}]",
            f"days = values.reindex(analysis.dates, method='ffill') {rule.side} {rule.value!r}",
            "comparison = compare_days(analysis, days)",
        ]
    if rule:
        return [f"comparison = compare_days(analysis, {rule!r})"]
    ends = outcome.analysis.dates[[days[0], days[-1]]].tolist()
    start, end = (day if isinstance(day, int) else iso(day) for day in ends)
    searched = (days[0], days[-1] + 1) == outcome.verdict.wording.change_rows
    return [
        *["# These dates came from a search, so quote verdict.change_p_value."] * searched,
        f"comparison = compare_periods(analysis, {start!r}, {end!r})",
    ]


def python_snippet(outcome: Outcome) -> str:
    """Users' text appears only as Python literals, never in a comment."""
    settings, parts = outcome.settings, [outcome.loaded, *filter(None, [outcome.others])]
    tables = list(dict.fromkeys(table for part in parts for table in part.tables))
    defaults = asdict(Options()) | {"method": None}  # The method is always named.
    options = {k: v for k, v in asdict(settings.options).items() if v != defaults[k]}
    imports = {
        "analyze": True,
        "assess": True,
        "compare_days" if outcome.rule else "compare_periods": outcome.period,
        "hedge": outcome.hedge.rows,
        "load_returns": True,
        "map_significance": outcome.test,
        "read_table": tables,
    }
    lines = [
        f"# Made by pwcc {__version__}.",
        f"from pwcc_core import {', '.join(name for name, used in imports.items() if used)}",
        "",
        f"x = {list(settings.x)!r}",
        f"y = {list(settings.y)!r}",
        f"z = {list(settings.confounders)!r}",
    ]
    if tables:
        lines += ["# Run this in the folder that holds these files.", "tables = ["]
        origins = {series.name: series.origin for part in parts for series in part.series}
        lines += [*(_read(table, origins) for table in tables), "]"]
    loading, tried = _keywords(_loading(outcome)), ""
    if outcome.others:
        lines.append(f"others = {list(outcome.others.kinds)!r}")
        loading, tried = f"{loading}, beside=others", ", others=returns[others]"
    lines += [
        f"returns = load_returns(x + y + z{', tables' * bool(tables)}{loading})",
        f"analysis = analyze(returns[x], returns[y], returns[z]{_keywords(options)})",
        "print(analysis.summary())",
        f"verdict = assess(analysis{tried})",
        "print(verdict.text)",
        "print(verdict.to_frame())  # The link, the slope and the shares of variance, by horizon.",
    ]
    if outcome.hedge.rows:
        lines += ["plan = hedge(analysis)", "print(plan)"]
    if outcome.period:
        lines += [*_comparing(outcome, outcome.period.days), "print(comparison)"]
    if outcome.test:
        lines += ["test = map_significance(analysis)", "print(test.p_value)"]
    return "\n".join(lines) + "\n"
