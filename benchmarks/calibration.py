"""Measure the default estimator, the whole-map test and the verdict in worlds whose truth is known.

Prints the Markdown tables of docs/validation.md. Figures that miss their bar are named on
standard error.
"""

import argparse
import sys
import zlib
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from components.cli.pool import results_in_order
from pwcc_core import PwccError, map_significance, read_table
from pwcc_core.arrays import Flags, Floats
from pwcc_core.estimation.results import LEVEL

from . import conclusions
from .misleading import MisleadingWorld
from .scoring import Bar, Case, Scorer, Scores, Table, analysed
from .worlds import CutResiduals, DealtResiduals, OneScaleWorld, World, burst

RESAMPLES = 39  # With the sample that makes 40, so a test at 5% is exact.
SCALES = 4
BURST = burst(World().n_days, 200, 0.6)


def score_cells(case: Case, rng: np.random.Generator) -> Scores:
    """One sample's averages over the days off the edge, one a scale."""
    fit = analysed(case, rng, SCALES).partial
    assert fit is not None
    p_value, lower, upper = (np.asarray(field) for field in (fit.p_value, fit.lower, fit.upper))
    cells: dict[str, Floats | Flags] = {
        "Reading": fit.coherence,
        "False alarms": p_value < LEVEL,
        "Power": p_value < LEVEL,
        "RMSE": (fit.coherence - case.truth) ** 2,  # Its root is taken after averaging the runs.
        "Coverage": (lower <= case.truth) & (case.truth <= upper),
        "Band width": upper - lower,
    }
    return {name: np.mean(values, axis=1, where=~fit.edge) for name, values in cells.items()}


def score_map(case: Case, rng: np.random.Generator) -> Scores:
    """Whether one sample's map, with all its scales, passes each test."""
    analysis = analysed(case, rng, None)
    test = map_significance(analysis, resamples=RESAMPLES, seed=rng)
    assert analysis.partial is not None
    strongest_day = np.nanmin(np.asarray(analysis.partial.p_value), axis=0).argmin()
    found = test.p_value <= LEVEL
    outcomes = {
        "Any false alarm": found,
        "Located": found and BURST[strongest_day] > 0,
        "Called changing": test.constancy_p_value.min() <= LEVEL,
    }
    return {name: np.array([outcome], dtype=float) for name, outcome in outcomes.items()}


def tables(
    replicates: int, maps: int, history: Floats | None = None, verdicts: int = 0
) -> list[Table]:
    """What is measured, and against which bars. ``history`` adds worlds of real returns."""
    turbulent = Case("Turbulent", World("turbulent"))
    persistent = Case("Persistent", World("persistent"))
    single = Case("One against one", World("turbulent", p=1, q=1))
    drifting = Case("Drifting betas", World("turbulent", drift=0.5))
    wandering = Case("Wandering betas", World("turbulent", drift=0.5, wander=True))
    worlds = [
        Case("Gaussian", World()),
        turbulent,
        persistent,
        single,
        Case("One against eight", World("turbulent", p=1, q=8)),
        Case("Eight against two", World("turbulent", p=8, q=2)),
        Case("A dozen confounders", World("turbulent", k=12)),
        drifting,
        wandering,
        Case("Z acts a day late", MisleadingWorld("turbulent")),
        Case("A minor confounder of 30", MisleadingWorld("turbulent", k=30, trick="minor")),
        Case("Damping off", World("turbulent"), damp=False),
    ]
    cut = []
    if history is not None:
        worlds.append(Case("Real residuals, dealt", DealtResiduals(history=history)))
        cut.append(Case("Real residuals, flipped", CutResiduals(history=history)))
        cut.append(Case("Real residuals, shifted", CutResiduals(history=history, shift=True)))

    def linked(truth: float, rmse: float) -> Table:
        cases = [case._replace(truth=truth) for case in worlds]
        bars = [Bar("Power", 0.9, at_least=True), Bar("RMSE", rmse)]
        bars += [Bar("Coverage", 0.9, at_least=True), Bar("Band width", 4.5 * rmse)]
        return Table(f"Cells, link of {truth}", score_cells, cases, bars, replicates)

    null_bars = [Bar("Reading", 0.08), Bar("False alarms", 0.08)]
    # Flipping signs is the map test's own null, so of the real worlds it gets the shifted one.
    null_maps = [turbulent, persistent, single, drifting, *cut[1:]]
    steady = [
        turbulent._replace(name="Turbulent, 0.4", truth=0.4),
        Case("Turbulent, 0.8 at scale 1 only", OneScaleWorld("turbulent"), 0.8),
    ]
    bursts = [turbulent._replace(name="Turbulent, 0.6 for 200 days", truth=BURST)]
    burst_bars = [Bar("Located", 0.8, at_least=True), Bar("Called changing", 0.8, at_least=True)]
    unchanging = Bar("Called changing", 0.1)
    return [
        Table("Cells, no link", score_cells, worlds + cut, null_bars, replicates),
        linked(0.4, rmse=0.125),
        linked(0.8, rmse=0.06),
        Table(
            "Maps, no link", score_map, null_maps, [Bar("Any false alarm", 0.1), unchanging], maps
        ),
        Table("Maps, steady link", score_map, steady, [unchanging], maps),
        Table("Maps, burst", score_map, bursts, burst_bars, maps),
        *conclusions.tables(verdicts, worlds[-1:] if cut else [], cut),
    ]


def run(task: tuple[str, Scorer, Case, int, int]) -> Scores:
    """Seeded by name, so that adding a world leaves the others' figures as they are."""
    title, score, case, seed, number = task
    name = zlib.crc32(f"{title}: {case.name}".encode())
    return score(case, np.random.default_rng([seed, name, number]))


def worst(runs: Sequence[Scores], bar: Bar) -> tuple[float, float]:
    """The score at the scale where it is worst, and its standard error over the runs."""
    values = np.array([scores[bar.score] for scores in runs])
    mean, error = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))
    if bar.score == "RMSE":
        mean, error = np.sqrt(mean), error / (2 * np.sqrt(mean))
    scale = mean.argmin() if bar.at_least else mean.argmax()
    return float(mean[scale]), float(error[scale])


def markdown(table: Table, results: Iterable[Sequence[Scores]]) -> str:
    rows = [["World", *(bar.score for bar in table.bars)], ["---"] * (len(table.bars) + 1)]
    for case, runs in zip(table.cases, results, strict=True):
        rows.append([case.name])
        for bar in table.bars:
            value, error = worst(runs, bar)
            digits = 3 if table.score is score_cells or bar.score == "RMSE" else 2
            rows[-1].append(f"{value:.{digits}f} ± {error:.{digits}f}")
            if not bar.holds(value):
                print(f"{table.title}, {case.name}: {bar} is missed.", file=sys.stderr)
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"### {table.title} ({table.runs} samples a world)\n\n{lines}"


def read_history(path: Path) -> Floats:
    """Log returns of the days on which every series in the file has a price."""
    table, world = read_table(path), World()
    prices, needed = table.frame.dropna().to_numpy(), world.p + world.q + world.k
    if table.kind != "prices" or len(prices) <= world.n_days or prices.shape[1] < needed:
        raise PwccError(
            f"{path.name} holds {prices.shape[1]} series of {table.kind} on {len(prices):,} common "
            f"days. Give prices of at least {needed} series on more than {world.n_days:,} days."
        )
    return np.asarray(np.diff(np.log(prices), axis=0))


def measure(table: Table, seed: int, workers: int | None) -> list[list[Scores]]:
    """The scores of every run, a list for each case."""
    numbers = range(table.runs)
    tasks = [(table.title, table.score, case, seed, n) for case in table.cases for n in numbers]
    with results_in_order(run, tasks, [1] * len(tasks), workers, "samples") as results:
        return [list(islice(results, table.runs)) for _ in table.cases]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("--replicates", type=int, default=200, help="a world, for cells; 0 skips")
    parser.add_argument("--maps", type=int, default=100, help="a world, for maps; 0 skips")
    parser.add_argument("--verdicts", type=int, default=200, help="a world, for verdicts; 0 skips")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, help="default: one a core")
    parser.add_argument("--data", type=Path, metavar="PRICES.csv", help="adds real residuals")
    parser.add_argument("--only", metavar="WORLD", help="one world, named as in the tables")
    options = parser.parse_args(arguments)
    counts = (options.replicates, options.maps, options.verdicts)
    if min(*counts, options.seed) < 0 or 1 in counts:
        parser.error("The counts must be 0 or at least 2, and --seed at least 0.")
    try:
        history = read_history(options.data) if options.data else None
    except (PwccError, OSError) as error:
        parser.error(str(error))
    for table in tables(options.replicates, options.maps, history, options.verdicts):
        table = table._replace(cases=[c for c in table.cases if options.only in (None, c.name)])
        if table.runs and table.cases:
            print(markdown(table, measure(table, options.seed, options.workers)), flush=True)


if __name__ == "__main__":
    main()
