"""The one description of an analysis, shared by the page, its links and the command line."""

from dataclasses import dataclass
from datetime import date

from .errors import PwccError
from .fuse import count_confounders
from .groups import check_distinct, check_group_size
from .limits import MAX_DAYS, check_limit
from .options import Options, check_count

DEFAULT_DAYS = 1024
PAPER_RANK = 5
GROUPS = ("x", "y", "z")


@dataclass(frozen=True)
class Settings:
    """``k`` takes the first K of ``z``, and None takes them all.

    With no ``pca_rank``, more than five confounders are reduced to five, as in the paper.
    ``days`` counts back from ``end`` unless there is a ``start``; None takes every day.
    """

    x: tuple[str, ...]
    y: tuple[str, ...]
    z: tuple[str, ...] = ()
    k: int | None = None
    pca_rank: int | None = None
    start: date | None = None
    end: date | None = None
    days: int | None = DEFAULT_DAYS
    method: str = "calibrated"
    wavelet: str = "haar"
    half_width: int | None = None
    scales: int | None = None
    damp_outliers: bool = True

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
        check_count(self.pca_rank, "pca_rank")
        rank = self.pca_rank or PAPER_RANK
        return Options(
            pca_rank=rank if rank < len(self.confounders) else None,
            method=self.method,
            wavelet=self.wavelet,
            half_width=self.half_width,
            scales=self.scales,
            damp_outliers=self.damp_outliers,
        )
