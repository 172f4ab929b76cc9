"""A small seeded version of ``python -m benchmarks.calibration``."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import calibration
from benchmarks.calibration import Bar, Case, Table, measure, worst
from benchmarks.worlds import CutResiduals, DealtResiduals, OneScaleWorld, World
from pwcc_core import analyze, true_coherence

TABLES = {table.title: table for table in calibration.tables(replicates=10, maps=2)}
CELLS = {
    "Cells, no link": ["Turbulent", "Persistent", "One against one", "Drifting betas"],
    "Cells, link of 0.4": ["Turbulent", "One against eight", "A dozen confounders"],
    "Cells, link of 0.8": ["Gaussian"],
}


def only(title, name):
    table = TABLES[title]
    return table._replace(cases=[case for case in table.cases if case.name == name])


def fat_tailed_history(n_days):
    """Thirteen series with one strong common factor, which is not among them."""
    rng = np.random.default_rng(0)
    return rng.standard_t(6, (n_days, 13)) + 2 * rng.standard_normal((n_days, 1))


@pytest.mark.parametrize(("title", "name"), [(t, n) for t, names in CELLS.items() for n in names])
def test_cells_meet_their_bars(title, name):
    table = only(title, name)
    (runs,) = measure(table, seed=0, workers=1)
    for bar in table.bars:
        value, error = worst(runs, bar)
        # Ten samples are too few to be held to the bar itself, so a miss must be clear.
        assert bar.holds(value + (2 * error if bar.at_least else -2 * error)), (bar, value, error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "name"), [("Maps, no link", "Persistent"), ("Maps, steady link", "Turbulent, 0.4")]
)
def test_short_maps_seldom_raise_a_false_alarm(title, name):
    table = only(title, name)
    short = [case._replace(world=replace(case.world, n_days=260)) for case in table.cases]
    (runs,) = measure(table._replace(cases=short, runs=6), seed=0, workers=1)
    for bar in table.bars:
        # At a true rate of 5%, three or more of six has a chance of 0.002.
        assert worst(runs, bar)[0] < 0.5, bar


@pytest.mark.slow
def test_a_burst_is_located_and_called_changing():
    table = TABLES["Maps, burst"]._replace(runs=1)
    ((scores,),) = measure(table, seed=0, workers=1)
    assert scores["Located"] == scores["Called changing"] == 1


@pytest.mark.parametrize(
    ("world", "truth"),
    [
        (World(n_days=20_000), 0.4),
        (World("persistent", p=8, q=2, k=12, n_days=20_000), 0.8),
        (DealtResiduals(n_days=20_000, history=fat_tailed_history(21_000)), 0.4),
        (CutResiduals(n_days=20_000, history=fat_tailed_history(21_000)), 0.0),
        (CutResiduals(n_days=20_000, history=fat_tailed_history(21_000), shift=True), 0.0),
    ],
)
def test_a_world_has_the_partial_coherence_that_it_claims(world, truth):
    covariance = np.cov(np.hstack(world.draw(np.random.default_rng(1), truth)).T)
    marginal, partial = true_coherence(covariance[None, None], world.p, world.q)
    assert partial.item() == pytest.approx(truth, abs=0.02)
    assert marginal.item() > 0.3


def test_a_link_at_one_scale_is_read_there():
    groups = OneScaleWorld(n_days=4000).draw(np.random.default_rng(0), 0.8)
    readings = analyze(*groups, scales=4).partial.coherence.mean(axis=1)
    assert readings[0] > 0.3
    assert readings[3] < 0.1


def test_the_table_shows_the_worst_scale_and_marks_a_miss(capsys):
    runs = [
        {"RMSE": np.array([0.01, 0.03]), "Power": np.array([1.0, 0.92])},
        {"RMSE": np.array([0.01, 0.05]), "Power": np.array([1.0, 0.98])},
    ]
    bars = [Bar("RMSE", 0.125), Bar("Power", 0.9, at_least=True)]
    table = Table("Title", calibration.score_cells, [Case("Calm", World())], bars, runs=2)
    assert "| Calm | 0.200 ± 0.025 | 0.950 ± 0.030 |" in calibration.markdown(table, [runs])
    missed = capsys.readouterr().err
    assert "RMSE" in missed
    assert "Power" not in missed


def test_the_command_adds_real_worlds_from_a_price_file(tmp_path, capsys, monkeypatch):
    prices = 100 * np.exp(fat_tailed_history(1100).cumsum(axis=0) / 200)
    frame = pd.DataFrame(prices, pd.bdate_range("2015-01-01", periods=1100)).add_prefix("F")
    frame.to_csv(tmp_path / "prices.csv", index_label="Date")
    frame[:500].to_csv(tmp_path / "short.csv", index_label="Date")
    every_table = calibration.tables

    def last_worlds_only(*arguments):
        return [table._replace(cases=table.cases[-1:]) for table in every_table(*arguments)]

    monkeypatch.setattr(calibration, "tables", last_worlds_only)
    options = ["--replicates", "2", "--maps", "0", "--verdicts", "0", "--workers", "1", "--data"]
    calibration.main([*options, str(tmp_path / "prices.csv")])
    assert capsys.readouterr().out.count("| Real residuals") == 3
    with pytest.raises(SystemExit):
        calibration.main([*options, str(tmp_path / "short.csv")])
    assert "more than 1,024 days" in capsys.readouterr().err
