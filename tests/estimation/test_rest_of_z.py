"""``pca_rank="auto"``, ``z_lags`` and ``lag``, against plain regressions and known truths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.misleading import LeadingWorld, MisleadingWorld, NarrowWorld
from benchmarks.worlds import World
from pwcc_core import PwccError, analyze, map_significance

from .. import plain


def drawn(world, truth=0.0, seed=0):
    return world.draw(np.random.default_rng(seed), truth)


def residuals(targets, regressors):
    design = np.column_stack([np.ones(len(targets)), regressors])
    return targets - design @ np.linalg.lstsq(design, targets)[0]


def test_auto_is_five_components_after_a_plain_regression_on_all_of_z():
    x, y, z = drawn(MisleadingWorld(k=12, trick="minor", n_days=300))
    options = {"damp_outliers": False, "z_lags": 0, "scales": 2}
    auto = analyze(x, y, z, pca_rank="auto", **options)
    by_hand = analyze(residuals(x, z), residuals(y, z), z, pca_rank=5, **options)
    assert auto.pca.rank == 5
    assert_allclose(auto.partial.raw, by_hand.partial.raw, atol=1e-8)
    assert_array_equal(auto.marginal.raw, analyze(x, y, **options).marginal.raw)


def test_a_rank_leaves_a_minor_confounder_in_and_auto_removes_it():
    groups = drawn(MisleadingWorld("turbulent", k=30, trick="minor"))
    assert analyze(*groups, pca_rank=5).partial.coherence.mean() > 0.3
    auto = analyze(*groups, pca_rank="auto", scales=2)
    assert auto.partial.coherence.mean() < 0.06
    assert map_significance(auto, resamples=19).p_value > 0.05


def test_auto_uses_what_fits_and_says_so():
    analysis = analyze(*drawn(World(k=300, n_days=200)), pca_rank="auto")
    assert "only the leading 100 of its 300 components" in " ".join(analysis.notes)


@pytest.mark.parametrize("delay", [1, 4])
def test_the_past_of_z_is_removed_where_it_matters(delay):
    groups = drawn(MisleadingWorld("turbulent", delay=delay))
    chosen, without = analyze(*groups), analyze(*groups, z_lags=0)
    assert chosen.z_lags == delay
    assert f"back {delay} day" in chosen.notes[0]
    assert chosen.partial.coherence[0].mean() < 0.06 < 0.2 < without.partial.coherence[0].mean()
    assert analyze(*groups, method="paper", scales=1).z_lags == 0


@pytest.mark.parametrize("world", [World("turbulent"), World("persistent"), NarrowWorld()])
def test_it_is_left_alone_where_it_does_not(world):
    assert [analyze(*drawn(world, 0.4, seed), scales=1).z_lags for seed in range(8)] == [0] * 8


@pytest.mark.parametrize("method", plain.METHODS)
def test_a_lag_without_z_is_the_analysis_of_the_moved_series(method):
    x, y, _ = plain.labelled(plain.market())
    lagged = analyze(x, y, lag=3, method=method, scales=2)
    moved = analyze(x.shift(3).iloc[3:], y.iloc[3:], method=method, scales=2)
    assert lagged.dates.equals(moved.dates)
    assert lagged.x.equals(moved.x)
    assert_allclose(lagged.marginal.raw, moved.marginal.raw, atol=1e-8)
    assert_allclose(lagged.marginal.x_weights, moved.marginal.x_weights, rtol=1e-5, atol=1e-5)


def test_a_lag_finds_a_lead_and_swapping_negates_it():
    x, y, z = drawn(LeadingWorld(lead=3), 0.4)
    lagged = analyze(x, y, z, lag=3, scales=2)
    assert lagged.partial.coherence.mean() == pytest.approx(0.4, abs=0.06)
    assert_allclose(analyze(y, x, z, lag=-3, scales=2).partial.raw, lagged.partial.raw, atol=1e-6)
    assert map_significance(lagged, resamples=19).p_value == 0.05


def test_a_slow_response_to_z_is_no_link_at_its_lag():
    groups = drawn(MisleadingWorld(trick="slow y", delay=3))
    lagged = analyze(*groups, lag=3, z_lags=0, scales=1)
    assert lagged.partial.coherence.mean() < 0.05 < lagged.marginal.coherence.mean()


def test_a_lag_that_is_too_long_is_told_one_that_works():
    groups = plain.market(n_days=300)
    with pytest.raises(PwccError, match=r"Use (\d+) or less") as refusal:
        analyze(*groups, lag=-200)
    longest = int(str(refusal.value).split("Use ")[1].split()[0])
    assert refusal.value.field == "lag"
    assert len(analyze(*groups, lag=-longest).dates) == 300 - longest
    with pytest.raises(PwccError):
        analyze(*groups, lag=longest + 1)


@pytest.mark.parametrize(
    ("field", "value"),
    [("lag", 1.5), ("lag", None), ("z_lags", -1), ("z_lags", 500), ("pca_rank", "all")],
)
def test_bad_values_are_refused_by_name(field, value):
    with pytest.raises(PwccError) as refusal:
        analyze(*plain.market(), **{field: value})
    assert refusal.value.field == field


def test_the_chips_loadings_keep_their_sign_wherever_there_is_a_link(etf_history):
    returns = etf_history.iloc[-1024:]
    groups = ["QQQ", "XLK"], ["EWT", "EWY"], ["SPY", "IWM", "EFA", "FXI", "XLE"]
    fit = analyze(*(returns[names] for names in groups)).partial
    linked = fit.p_value < 0.05
    assert (fit.x_loadings[linked][:, 1] > 0).mean() > 0.98
    assert (fit.y_loadings[linked][:, 0] > 0).mean() > 0.98
