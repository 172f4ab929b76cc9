"""``pwcc study``: share out the runs, and write what they show."""

import tempfile
import textwrap
from argparse import Namespace
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import pandas as pd

from pwcc_core import PwccError, read_table
from pwcc_core.data.market import Market
from pwcc_core.data.presets import PRESETS
from pwcc_core.options import check_count
from pwcc_core.presentation.study.page import ETF_SKIPPED, render
from pwcc_core.presentation.study.tables import TABLE_LEGEND, etf_summary, summary_tables
from pwcc_core.simulation.study_etfs import etf_curves
from pwcc_core.simulation.study_runs import (
    DESIGNS,
    THRESHOLD_DESIGNS,
    Batch,
    join_readings,
    run_batch,
)
from pwcc_core.simulation.study_scores import curve_table, null_threshold, summary_row

from .pool import results_in_order

_THRESHOLD_RUNS_PER_REPLICATE = 5
_RUNS_PER_BATCH = 25  # Fixed, because the batches decide the order in which spectra are added.


def _batches(replicates: int, seed: int) -> list[Batch]:
    """The thresholds' runs come first, because every design is scored against them."""
    threshold_runs = _THRESHOLD_RUNS_PER_REPLICATE * replicates
    plan = [(design, threshold_runs, True) for design in THRESHOLD_DESIGNS]
    plan += [(design, replicates, False) for design in DESIGNS]
    return [
        Batch(design, seed, range(runs)[first : first + _RUNS_PER_BATCH], for_threshold)
        for design, runs, for_threshold in plan
        for first in range(0, runs, _RUNS_PER_BATCH)
    ]


def simulate_designs(
    replicates: int, workers: int | None, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The curves and the summary of every design. Only one design's runs are held at a time."""
    batches = _batches(replicates, seed)
    sizes = [len(batch.runs) for batch in batches]
    purpose = attrgetter("design", "for_threshold")
    thresholds, curves, rows = {}, [], []
    with results_in_order(run_batch, batches, sizes, workers, "runs") as results:
        for (design, for_threshold), group in groupby(batches, purpose):
            readings = join_readings([next(results) for _ in group])
            if for_threshold:
                thresholds[design.scale] = null_threshold(readings)
            else:
                curves.append(curve_table(design, readings, thresholds[design.scale]))
                rows.append(summary_row(design, readings, curves[-1]))
    return pd.concat(curves, ignore_index=True), pd.DataFrame(rows)


def _make_writable(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise PwccError(
            f"Cannot write to the folder {out} ({error.strerror}). Choose another.", field="out"
        ) from error


def run_study(
    out: Path,
    replicates: int = 1000,
    workers: int | None = None,
    seed: int = 0,
    etf_returns: pd.DataFrame | None = None,
) -> None:
    """Run the study, print its summary, and write ``study.html`` and CSV files into ``out``.

    ``etf_returns`` holds the log returns of the paper's X, Y and Z, in its order.
    """
    check_count(replicates, "replicates", least=2)
    check_count(workers, "workers")
    check_count(seed, "seed", least=0)
    # Whatever can fail on the caller's input is tried before the long part.
    etf = None if etf_returns is None else etf_curves(etf_returns)
    _make_writable(out)
    curves, summary = simulate_designs(replicates, workers, seed)

    tables, files = summary_tables(summary), {"summary.csv": summary, "curves.csv": curves}
    if etf is not None:
        tables["The paper's ETFs, mean coherence over days"] = etf_summary(etf)
        files["etf.csv"] = etf
    runs = (
        f"Each design was run {replicates:,} times, and each null threshold comes from "
        f"{_THRESHOLD_RUNS_PER_REPLICATE * replicates:,} other runs. The seed is {seed}."
    )
    print(runs, end="\n\n")
    for title, table in tables.items():
        print(title, table.to_string(index=False, float_format="{:.3f}".format), "", sep="\n")
    print(textwrap.fill(TABLE_LEGEND, 100), end="\n\n")
    if etf is None:
        print(ETF_SKIPPED)

    for name, table in files.items():
        table.to_csv(out / name, index=False, float_format="%.6g")
    (out / "study.html").write_text(render(runs, tables, curves, etf), encoding="utf-8")
    print(f"Wrote {out / 'study.html'}, with {', '.join(files)} beside it.")


def study(arguments: Namespace) -> None:
    returns = None
    if arguments.data:
        paper = replace(PRESETS["paper"].settings, k=None)
        market = Market([read_table(arguments.data)], None)
        loaded = market.load(paper.names, start=None, end=paper.end, days=paper.days)
        returns = loaded.sample.returns
    run_study(arguments.out, arguments.replicates, arguments.workers, arguments.seed, returns)
