"""The one description of an analysis, shared by the page, its links and the command line."""

from dataclasses import dataclass, fields
from datetime import date

from .errors import PwccError
from .limits import MAX_DAYS, check_group_size, check_limit, count_confounders
from .options import Options, check_count, check_distinct

DEFAULT_DAYS = 1024
PAPER_RANK = 5
GROUPS = ("x", "y", "z")


@dataclass(frozen=True)
class Settings(Options):
    """``k`` takes the first K of ``z``, and None takes them all.

    With no ``pca_rank``, more than five confounders are reduced to five, as in the paper.
    ``days`` counts back from ``end`` unless there is a ``start``; None takes every day.
    """

    x: tuple[str, ...]
    y: tuple[str, ...]
    z: tuple[str, ...] = ()
    k: int | None = None
    start: date | None = None
    end: date | None = None
    days: int | None = DEFAULT_DAYS

    def __post_init__(self) -> None:
        for group in GROUPS:
            check_group_size(len(getattr(self, group)), group)
            if group != "z" and not getattr(self, group):
                raise PwccError(f"{group.upper()} is empty. Add at least one series.", field=group)
        check_count(self.k, "k", least=0)
        if self.k is not None and self.k > len(self.z):
            raise PwccError(
                f"K is {self.k}, but Z lists {len(self.z)} series. Lower K, or add to Z.", field="k"
            )
        check_distinct({"x": self.x, "y": self.y, "z": self.confounders})
        check_count(self.days, "days")
        check_limit(self.days or 0, MAX_DAYS, "days", "Ask for fewer.", "days")
        if self.start and self.end and self.start > self.end:
            raise PwccError(
                f"The start, {self.start}, is after the end, {self.end}. Swap them.", field="start"
            )
        super().__post_init__()
        count_confounders(len(self.confounders), self.options.pca_rank)

    @property
    def confounders(self) -> tuple[str, ...]:
        return self.z[: self.k]

    @property
    def names(self) -> tuple[str, ...]:
        """Every series in use."""
        return self.x + self.y + self.confounders

    @property
    def options(self) -> Options:
        """The arguments for ``analyze``. A rank that would keep Z whole becomes None."""
        values = {each.name: getattr(self, each.name) for each in fields(Options)}
        rank = self.pca_rank or PAPER_RANK
        values["pca_rank"] = rank if rank < len(self.confounders) else None
        return Options(**values)
