import io
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd
import pytest

from components.work import result_cache as results
from components.work import workspace as module
from components.work.workspace import Deferred, Workspace
from pwcc_core import (
    PwccError,
    PwccWarning,
    analyze,
    assess,
    compare_periods,
    load_returns,
    read_table,
)
from pwcc_core.adjustment import removal
from pwcc_core.arrays import ignore_progress
from pwcc_core.data import simulated
from pwcc_core.data.presets import PRESETS
from pwcc_core.inference.verdict import evidence
from pwcc_core.presentation.findings.hedging import hedge_or_reason
from pwcc_core.settings import Settings

from ..markets import X, Y, Z, expected, fund_prices

PAPER = PRESETS["paper-today"].settings


def table_of(prices, name="prices.csv"):
    return read_table(io.StringIO(prices.to_csv()), name=name)


def outcome_of(settings, tables=()):
    workspace = Workspace(tables, None)
    return workspace.outcome(workspace.market(), settings, ignore_progress)


def counted(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or function(*a, **k))
    return calls


@pytest.fixture(scope="module")
def tables():
    return [table_of(fund_prices())]


@pytest.fixture
def runs(monkeypatch):
    return counted(monkeypatch, module, "analyze")


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_a_result_read_from_disk_is_the_whole_result(tables, runs, method):
    settings = replace(PAPER, k=10, method=method, scales=2)
    outcome_of(settings, tables)
    stored, fresh = (
        outcome_of(settings, tables).analysis,
        expected(z=Z[:10], pca_rank=5, method=method, scales=2),
    )
    assert len(runs) == 1
    for field in fields(fresh.partial):
        want, got = getattr(fresh.partial, field.name), getattr(stored.partial, field.name)
        assert got is None if want is None else np.allclose(got, want, atol=1e-5)
    pd.testing.assert_frame_equal(stored.pca.loadings, fresh.pca.loadings)


def test_a_stored_result_keeps_the_values_that_were_capped():
    prices = fund_prices().copy()
    prices.iloc[-200, 0] *= 1000
    stored = outcome_of(PAPER, [table_of(prices)]).analysis
    assert stored.x["SPY"].abs().max() < 1
    np.testing.assert_allclose(stored.x, expected(prices=prices).x, atol=1e-10)


def test_the_key_follows_the_data_the_groups_and_the_engine(tables, monkeypatch):
    nudged = fund_prices().copy()
    nudged.iloc[-100, 0] *= 1.0001
    keys = [
        outcome_of(PAPER, tables).key,
        outcome_of(PAPER, [table_of(nudged)]).key,
        outcome_of(replace(PAPER, x=PAPER.x[:3], y=PAPER.x[3:] + PAPER.y), tables).key,
        outcome_of(replace(PAPER, damp_outliers=False), tables).key,
    ]
    assert outcome_of(replace(PAPER, z=PAPER.z[:5], pca_rank=9), tables).key == keys[0]
    monkeypatch.setattr(results, "ENGINE_VERSION", -1)
    assert len({*keys, outcome_of(PAPER, tables).key}) == 5


def test_identical_requests_at_one_moment_compute_once(tables, runs):
    start, keys = threading.Barrier(6), []

    def ask():
        start.wait()
        keys.append(outcome_of(PAPER, tables).key)

    threads = [threading.Thread(target=ask) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(keys), len(runs)) == (6, 1)


def test_maps_do_not_wait_for_another_visitors_finding(tables):
    workspace, begun, drawn = Workspace(tables, None), threading.Event(), threading.Event()

    def finding(_):
        begun.set()
        return drawn.wait(30)

    with ThreadPoolExecutor(1) as other_visitor:
        maps_came_first = other_visitor.submit(workspace.cached, "key", "Judging", 0, finding, None)
        begun.wait()
        workspace.outcome(workspace.market(), PAPER, None)
        drawn.set()
    assert maps_came_first.result()


def test_a_large_analysis_is_deferred_and_then_found(tables, runs):
    workspace, large = (
        Workspace(tables, None),
        replace(PAPER, k=30, pca_rank=30, method="paper", scales=1),
    )
    with pytest.raises(Deferred) as slow:
        workspace.outcome(workspace.market(), large, None)
    reports = []
    slow.value.work(lambda done, total: reports.append(done / total))
    assert workspace.outcome(workspace.market(), large, None).analysis.z.shape[1] == 30
    assert (len(runs), reports[-1]) == (1, 1)


def test_leaving_out_and_comparing_k_agree_with_separate_analyses(tables):
    workspace = Workspace(tables, None)
    outcome = outcome_of(replace(PAPER, scales=2), tables)
    whole, groups = expected(scales=2).partial.coherence.mean(axis=1), (X, Y, Z[:5])
    for change, name in zip(workspace.influence(outcome, None), X + Y + Z[:5], strict=True):
        rest = [[other for other in group if other != name] for group in groups]
        without = expected(*rest, scales=2).partial.coherence.mean(axis=1)
        np.testing.assert_allclose(change, without - whole, atol=1e-8)
    comparison = workspace.comparison(workspace.market(), outcome, None)
    assert comparison.steps == (0, 5, 10, 20, 30)
    np.testing.assert_allclose(comparison.readings[0], outcome.analysis.marginal.coherence)
    for k, reading in zip(comparison.steps[1:], comparison.readings[1:], strict=True):
        np.testing.assert_allclose(
            reading, expected(z=Z[:k], pca_rank=5, scales=2).partial.coherence, atol=1e-8
        )


def test_a_name_in_two_files_is_refused_not_guessed(tables):
    with pytest.raises(PwccError, match=r"SPY is in more than one file \(prices.csv and b.csv\)"):
        outcome_of(PAPER, [*tables, table_of(fund_prices()[["SPY"]], "b.csv")])


def test_load_returns_warns_of_doubtful_data():
    prices = fund_prices()[["SPY", "XLF"]].copy()
    prices.iloc[-50:, 0] /= 4
    with pytest.warns(PwccWarning, match="SPY.*split"):
        returns = load_returns(["XLF", "SPY"], [table_of(prices)], start="2026-01-02")
    np.testing.assert_allclose(returns, np.log(prices).diff().loc["2026-01-02":, ["XLF", "SPY"]])


@pytest.mark.parametrize("k", [5, 30])
def test_the_simulated_market_tells_its_story(k):
    analysis = outcome_of(replace(PRESETS["simulated"].settings, k=k)).analysis
    short, long = simulated.SHORT_LINK_DAYS, simulated.LONG_LINK_DAYS
    reading = analysis.partial.coherence
    assert analysis.marginal.coherence.min() > 0.55
    assert reading[0, short].mean() > 0.4 > 0.1 > reading[0, long].mean()
    assert reading[3, long].mean() > 0.4 > 0.15 > reading[3, short].mean()


@pytest.mark.parametrize(
    ("k", "asked", "rank"), [(5, None, None), (6, None, "auto"), (6, 6, None), (3, 2, 2)]
)
def test_the_rank_defaults_to_auto_above_five_confounders(k, asked, rank):
    assert Settings(("A",), ("B",), tuple(Z), k=k, pca_rank=asked).options.pca_rank == rank


def test_the_papers_method_and_presets_keep_its_reduction():
    assert Settings(("A",), ("B",), tuple(Z), method="paper").options.pca_rank == 5
    options = replace(PAPER, k=20).options
    assert (options.pca_rank, options.z_lags) == (5, 0)


def test_a_verdict_and_a_period_read_from_disk_are_the_librarys(tables):
    settings, period = replace(PAPER, lag=-2, k=8, pca_rank=None), ("2024-01-01", "2024-06-30")
    analysis = expected(z=Z[:8], lag=-2, pca_rank="auto", z_lags=0)
    for _ in range(2):
        workspace = Workspace(tables, None)
        outcome = workspace.outcome(workspace.market(), settings, None)
        outcome = workspace.with_period(outcome, period, None)
        assert outcome.analysis.dates.equals(analysis.dates)
        assert outcome.verdict == assess(outcome.analysis)
        assert outcome.verdict.text == assess(analysis).text
        assert outcome.period.text == compare_periods(analysis, *period).text


@pytest.mark.slow
def test_steps_kept_under_other_settings_give_the_librarys_results(tables):
    first = replace(PAPER, k=8, method="adaptive", days=600)
    changes = [
        {},
        {"pca_rank": 2},
        {"pca_rank": None, "z_lags": None},
        {"z_lags": 2},
        {"k": 3},
        {"lag": 1},
        {"scales": 1},
        {"damp_outliers": False},
        {"method": "calibrated"},
        {"method": "calibrated", "wavelet": "db2"},
        {"method": "calibrated", "half_width": 40},
        {"method": "paper"},
        {"x": PAPER.x[:3], "y": PAPER.x[3:] + PAPER.y},
        {"kinds": {"SPY": "levels"}},
    ]
    for settings in (replace(first, **change) for change in changes):
        workspace = Workspace(tables, None)  # A new one, so that the steps come from the disk.
        found = workspace.outcome(workspace.market(), settings, ignore_progress)
        found = workspace.hedged(workspace.judged(found, ignore_progress), ignore_progress)
        returns = found.loaded.sample.returns
        groups = (returns[list(names)] for names in (settings.x, settings.y, settings.confounders))
        fresh = analyze(*groups, **asdict(settings.options))
        pd.testing.assert_frame_equal(found.analysis.to_frame(), fresh.to_frame())
        verdict = assess(fresh)
        assert found.verdict.text == verdict.text
        np.testing.assert_allclose(found.verdict.slopes, verdict.slopes)
        assert found.hedge == hedge_or_reason(fresh)


def test_z_is_removed_and_searched_once_whatever_the_maps_options(tables, monkeypatch):
    removals = counted(monkeypatch, removal, "_remove")
    searches = counted(monkeypatch, evidence, "_search")
    workspace = Workspace(tables, None)
    for method in ("adaptive", "calibrated"):
        settings = Settings(tuple(X), tuple(Y), tuple(Z[:8]), method=method)
        outcome = workspace.outcome(workspace.market(), settings, ignore_progress)
        workspace.leads(workspace.judged(outcome, ignore_progress), ignore_progress)
    assert (sum(z is not None for _, _, z, *_ in removals), len(searches)) == (1, 1)
    assess(outcome.analysis)
    assert len(searches) == 2  # The library keeps nothing.


def test_a_result_on_screen_is_found_again_unless_its_prices_changed(tables):
    key, nudged = outcome_of(PAPER, tables).key, fund_prices().copy()
    nudged.iloc[-100, 0] *= 1.0001
    same, other = Workspace(tables, None), Workspace([table_of(nudged)], None)
    assert same.outcome_again(same.market(), PAPER, key, None).key == key
    with pytest.raises(PwccError, match="prices have changed"):
        other.outcome_again(other.market(), PAPER, key, None)
