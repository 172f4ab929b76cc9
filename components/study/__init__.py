"""``pwcc study``: the paper's simulation study, as a page of figures and tidy CSV files."""

from .run import run_study

__all__ = ["run_study"]
