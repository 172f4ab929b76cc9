"""A screen with the settings and the data behind it, and what it says in words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Flags, Floats
from ...data.lists.loading import LoadedList
from ...data.lists.settings import ListSettings
from ...estimation.results import LEVEL
from ...inference.screening.construction import by_construction
from ...inference.screening.pairs import Screening
from ...phrases import counted, listed
from ...version import __version__
from .. import labels
from ..provenance import dropped_dates
from ..speech import GRADES, grade, spoken_name

Rows = NDArray[np.intp]

MARK = "†"  # On a link that may be by construction.

_FEWEST_FOR_A_MEDIAN = 50
_APPROXIMATE = (
    "With all the other series removed, a reading (≈) can be 0.1 from the pair's own finding, "
    "which lets the betas on those series move. Open a pair before you quote it."
)


@dataclass(frozen=True, eq=False)
class Screened:
    """``z`` holds the chosen confounders, and the median if that was asked for."""

    settings: ListSettings
    data: LoadedList
    z: pd.DataFrame
    screening: Screening
    key: str

    @cached_property
    def names(self) -> list[str]:
        return list(self.screening.members)

    @cached_property
    def linked(self) -> Flags:
        return self.screening.pairs["q_value"] <= LEVEL

    @cached_property
    def changed(self) -> Flags:
        return self.screening.pairs["change_q_value"] <= LEVEL

    @cached_property
    def constructed(self) -> Flags:
        """The links that may be by construction."""
        others = self.settings.names if self.given_others else ()
        return self.linked & by_construction(self.screening, {*self.settings.z, *others})

    @property
    def given_others(self) -> bool:
        """Are all the other series removed from each pair? The readings are then approximate."""
        return self.settings.also == "others"

    @cached_property
    def in_sight(self) -> Flags:
        return ~(self.constructed & self.settings.hide)

    @property
    def dates(self) -> pd.Index:
        return self.data.loaded.sample.returns.index

    @property
    def unit(self) -> str:
        return self.data.loaded.sample.unit

    @property
    def recent(self) -> str:
        count = self.screening.n_recent
        year = (count, self.unit) in ((252, "day"), (52, "week"))
        return "latest year" if year else f"latest {counted(count, self.unit)}"

    def pair(self, row: int) -> tuple[str, str]:
        pairs = self.screening.pairs
        return self.names[pairs["x"][row]], self.names[pairs["y"][row]]

    def around(self, focus: str | None) -> Flags:
        """The pairs in sight that ``focus`` is in, or all of them."""
        pairs = self.screening.pairs
        if focus not in self.screening.members:
            return self.in_sight
        place = self.names.index(focus)
        return np.asarray(self.in_sight & ((pairs["x"] == place) | (pairs["y"] == place)))


def adjustment(screened: Screened) -> str:
    """What was removed from every pair, in words, or "" if nothing was."""
    also = {"median": ["the list's median"], "others": ["all the other series"]}
    z = [spoken_name(name) for name in screened.settings.z]
    z = z if len(z) <= 4 else [f"the {len(z):,} series of Z"]
    return listed(z + also.get(screened.settings.also, []))


def _named(screened: Screened, row: int) -> str:
    return " and ".join(map(spoken_name, screened.pair(row)))


def _is_faint(readings: Floats) -> Flags:
    return np.round(readings, 2) < GRADES["faint"]


def headline(screened: Screened) -> str:
    """How many pairs are linked. Many real links are faint, so it also counts those."""
    readings, removed = screened.screening.pairs["partial"], adjustment(screened)
    total = counted(len(readings), "pair") + " of groups" * screened.settings.by_group
    count, faint = int(screened.linked.sum()), int(np.sum(screened.linked & _is_faint(readings)))
    subject = f"{count:,} of {total}" if count else f"None of {total}"
    link = "a faint" if 0 < faint == count else "a"
    link += f" direct link beyond {removed}" if removed else " link, with nothing removed"
    if 0 < faint < count:
        link += f", but {faint:,} of those links {'is' if faint == 1 else 'are'} faint"
    return f"{subject} {'have' if count > 1 else 'has'} {link}."


def _strongest(screened: Screened) -> str:
    if not (links := screened.linked & screened.in_sight).any():
        return ""
    pairs, row = screened.screening.pairs, int(links.argmax())
    way = {1: "move together", -1: "move opposite ways", 0: "are linked"}[pairs["sign"][row]]
    reading, mark = pairs["partial"][row], MARK * int(screened.constructed[row])
    return f"{_named(screened, row)} {way}{mark}: {reading:.2f}, which is {grade(reading)}."


def _changed(screened: Screened) -> str:
    if not (count := int(screened.changed.sum())):
        return f"No pair differs in the {screened.recent} from the time before."
    pairs = screened.screening.pairs
    row = int(np.argmax(screened.changed * (np.abs(pairs["change"]) + 1)))
    return (
        f"{counted(count, 'pair')} in the {screened.recent}. {_named(screened, row)} went "
        f"furthest, from {pairs['before'][row]:.2f} to {pairs['recent'][row]:.2f}."
    )


def _unadjusted(screened: Screened) -> str:
    if not adjustment(screened):
        return ""
    readings = screened.screening.pairs["marginal"]
    return (
        f"With nothing removed, {np.sum(~_is_faint(readings)):,} of "
        f"{counted(len(readings), 'pair')} would be more than faint "
        f"({GRADES['faint']} or more)."
    )


def _constructed(screened: Screened) -> str:
    if not (count := int(screened.constructed.sum())):
        return ""
    return (
        f"{count:,} of the links, {'hidden here' if screened.settings.hide else f'marked {MARK}'}, "
        "may be only arithmetic: Z holds both funds, one holds the other, or removing Z reverses "
        "the sign."
    )


def details(screened: Screened) -> list[tuple[str, str]]:
    lines = {
        "Strongest": _strongest(screened),
        "Changed": _changed(screened),
        "Unadjusted": _unadjusted(screened),
        "By construction": _constructed(screened),
        "Approximate": _APPROXIMATE * screened.given_others,
    }
    return [(label, words) for label, words in lines.items() if words]


def provenance(screened: Screened) -> list[tuple[str, str]]:
    """What every export records."""
    scale, members = screened.settings.scale, screened.screening.members
    sides = f"{sum(map(len, members.values())):,} series"
    removed = [*screened.z.columns, *["all the other series"] * screened.given_others]
    return [
        ("Source", screened.data.loaded.source),
        ("Dates", labels.span(screened.dates, screened.unit)),
        ("List", sides + f" in {len(members):,} groups" * screened.settings.by_group),
        ("Removed", listed(removed, 30) or "nothing"),
        ("Horizon", labels.horizon(scale, screened.unit) if scale else "all"),
        ("Version", f"pwcc {__version__}"),
    ]


def left_out(screened: Screened) -> str:
    """The series that would have shortened the sample."""
    causes = listed((f"{name} ({why})" for name, why in screened.data.short.items()), 5)
    return causes and f"Left out, so that the sample stays whole: {causes}."


def notes(screened: Screened) -> list[str]:
    """Everything else that a reader should weigh, gravest first."""
    loaded, settings = screened.data.loaded, screened.settings
    found = [*loaded.notes, *screened.screening.notes]
    if settings.also == "median" and len(settings.names) < _FEWEST_FOR_A_MEDIAN:
        found.append(
            "The median of so short a list holds much of each series, which makes pairs look "
            "opposite. Remove a chosen Z, or all the other series."
        )
    jumps = [flag for flag in loaded.sample.flags if flag.kind in ("split", "jump")]
    found += [flag.message for flag in loaded.sample.flags if flag not in jumps]
    found += dropped_dates(loaded.sample)
    if names := dict.fromkeys(flag.series[0] for flag in jumps):
        found.append(
            f"There are jumps that may be unadjusted splits in {listed(names)}. Such days are "
            "weighed down, so they make no link."
        )
    return found
