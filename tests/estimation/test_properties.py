"""What must hold of any analysis, on seeded random markets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core import analyze
from pwcc_core.estimation import periodogram

from .. import plain

READINGS = ("coherence", "raw", "lower", "upper", "p_value", "edge", "repaired")
VECTORS = ("x_weights", "y_weights", "x_loadings", "y_loadings")


@pytest.fixture(params=range(6))
def case(request):
    """X, Y and Z of random sizes and kind, and a generator for the test's own choices."""
    rng = np.random.default_rng(request.param)
    p, q, k = rng.integers(1, 6, 3).tolist()
    noise = ("gaussian", "turbulent", "persistent")[request.param % 3]
    world = {"noise": noise, "p": p, "q": q, "k": k, "drift": request.param % 2}
    return *plain.market(0.8 * rng.random(), request.param, rng.integers(300, 500), **world), rng


def maps(*groups, **options):
    analysis = analyze(*groups, **{"scales": 3, **options})
    return analysis.marginal, analysis.partial


def assert_same(one, other, names=READINGS):
    for name in names:
        if getattr(one, name) is not None:
            assert_allclose(getattr(one, name), getattr(other, name), atol=1e-7, err_msg=name)


@pytest.mark.parametrize("method", plain.METHODS)
class TestInvariance:
    def test_swapping_x_and_y(self, case, method):
        x, y, z, _ = case
        pairs = zip(maps(x, y, z, method=method), maps(y, x, z, method=method), strict=True)
        for one, other in pairs:
            assert_same(one, other)
            assert_allclose(one.x_weights, other.y_weights, rtol=1e-6, atol=1e-6)
            assert_allclose(one.y_loadings, other.x_loadings, atol=1e-7)

    @pytest.mark.parametrize("rank", [None, 2])
    def test_reordering_series(self, case, method, rank):
        *groups, rng = case
        orders = [rng.permutation(group.shape[1]) for group in groups]
        shuffled = [group[:, order] for group, order in zip(groups, orders, strict=True)]
        before, after = (maps(*g, method=method, pca_rank=rank) for g in (groups, shuffled))
        for one, other in zip(before, after, strict=True):
            assert_same(one, other)
            assert_allclose(one.x_loadings[..., orders[0]], other.x_loadings, atol=1e-7)

    @pytest.mark.parametrize("rank", [None, 2])
    def test_changing_units(self, case, method, rank):
        *groups, rng = case
        units = [10 ** rng.uniform(-200, 200, group.shape[1]) for group in groups]
        scaled = [group * unit for group, unit in zip(groups, units, strict=True)]
        before, after = (maps(*g, method=method, pca_rank=rank) for g in (groups, scaled))
        for one, other in zip(before, after, strict=True):
            assert_same(one, other, (*READINGS, "x_loadings", "y_loadings"))
            assert_allclose(one.x_weights, other.x_weights * units[0], rtol=1e-6, atol=1e-6)

    def test_adding_a_constant(self, case, method):
        x, y, z, _ = case
        assert_same(maps(x, y, z, method=method)[1], maps(x + 1, y - 2, z + 3, method=method)[1])

    def test_mixing_within_groups_and_adding_z(self, case, method):
        x, y, z, rng = case
        mix = np.eye(x.shape[1]) + 0.2 * rng.random((x.shape[1],) * 2)
        mixed = x @ mix + z @ rng.standard_normal((z.shape[1], x.shape[1]))
        assert_same(maps(x, y, z, method=method)[1], maps(mixed, y, z, method=method)[1])

    def test_the_marginal_map_ignores_z(self, case, method):
        x, y, z, _ = case
        alone, no_partial = maps(x, y, method=method)
        assert no_partial is None
        assert_same(maps(x, y, z, method=method)[0], alone, READINGS + VECTORS)

    def test_splitting_the_days_into_runs(self, case, method, monkeypatch):
        x, y, z, _ = case
        whole = maps(x, y, z, method=method)
        monkeypatch.setattr(periodogram, "_ENTRIES_AT_ONCE", 1)
        # Leaves a last run of one day.
        monkeypatch.setattr(periodogram, "_FEWEST_DAYS_AT_ONCE", len(x) - 1)
        two_runs = maps(x, y, z, method=method)
        monkeypatch.setattr(periodogram, "_FEWEST_DAYS_AT_ONCE", 97)
        for one, *others in zip(whole, two_runs, maps(x, y, z, method=method), strict=True):
            for other in others:
                assert_same(one, other, READINGS + VECTORS)

    def test_signs_follow_the_whole_sample_and_load_positively(self, case, method):
        x, y, z, _ = case
        for result in maps(x, y, z, method=method):
            loadings = np.dstack([result.x_loadings, result.y_loadings])
            for cells, raw in zip(loadings, result.raw, strict=True):
                typical = np.linalg.svd(cells * raw[:, None], full_matrices=False).Vh[0]
                assert (cells @ typical * np.sign(typical.sum()) >= 0).all()


@pytest.mark.parametrize("method", ["adaptive", "calibrated", "paper"])
def test_x_points_up_when_two_series_move_in_opposite_ways(method):
    for seed in range(4):
        x, own, z = np.random.default_rng(seed).standard_normal((3, 600))
        result = analyze(x, own - 2 * x, z, method=method, scales=3).partial
        assert (np.nanmedian(result.x_loadings, axis=1) > 0).all()
        assert (np.nanmedian(result.y_loadings, axis=1) < 0).all()


@pytest.mark.parametrize(("p", "q", "k"), [(1, 1, 1), (3, 2, 4), (1, 5, 2), (8, 9, 7)])
@pytest.mark.parametrize("kind", ["marginal", "partial"])
def test_weights_and_loadings_meet_the_papers_definitions(kind, p, q, k):
    x, y, z = plain.market(p=p, q=q, k=k)
    analysis = analyze(x, y, z, damp_outliers=False)
    result, returns = getattr(analysis, kind), np.hstack([x, y, z] if kind == "partial" else [x, y])
    for row, half_width in enumerate(analysis.half_widths):
        s = plain.schur(plain.calibrated_spectrum(returns, row + 1, half_width), p + q)
        assert_allclose(result.raw[row], plain.largest_eigenvalue(s, p), atol=1e-9)
        a, b = result.x_weights[row], result.y_weights[row]
        # Positive, because X's and Y's weights flip together.
        link = np.einsum("ti,tij,tj->t", a, s[:, :p, p:], b)
        assert_allclose(link, np.sqrt(result.raw[row]), atol=1e-9)
        for w, own, loadings in (
            (a, s[:, :p, :p], result.x_loadings[row]),
            (b, s[:, p:, p:], result.y_loadings[row]),
        ):
            assert_allclose(np.einsum("ti,tij,tj->t", w, own, w), 1, atol=1e-9)
            correlations = np.einsum("tij,tj->ti", own, w) / np.sqrt(np.einsum("tii->ti", own))
            assert_allclose(loadings, correlations, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_one_against_one_is_the_squared_partial_correlation(seed):
    x, y, z = plain.market(seed=seed, p=1, q=1, k=4)
    raw = analyze(x, y, z, damp_outliers=False).partial.raw
    # Haar's finest coefficients are first differences.
    dx, dy, dz = (np.diff(group, axis=0) for group in (x, y, z))
    for day in (0, 63, 200, 335):
        window = slice(max(day - 63, 0), day + 64)
        u, v = (
            (d[window] - dz[window] @ np.linalg.lstsq(dz[window], d[window])[0]) for d in (dx, dy)
        )
        assert raw[0, day] == pytest.approx((u * v).sum() ** 2 / (u**2).sum() / (v**2).sum(), 1e-9)


def test_the_fields_are_ordered_and_in_range(case):
    for result in maps(*case[:3]):
        assert (
            np.diff([0 * result.raw, result.lower, result.coherence, result.upper], axis=0) >= 0
        ).all()
        assert (result.upper <= 1).all()
        assert ((result.p_value >= 0) & (result.p_value <= 1)).all()
        assert not result.repaired.any()


@pytest.mark.parametrize("n_days", [127, 128, 129, 251, 509, 1000])
@pytest.mark.parametrize("wavelet", ["haar", "sym4"])
@pytest.mark.parametrize("method", plain.METHODS)
def test_any_sample_length(method, wavelet, n_days):
    analysis = analyze(*plain.market(n_days=n_days, p=2, q=3, k=2), method=method, wavelet=wavelet)
    result, day = analysis.partial, np.arange(n_days)
    assert result.coherence.shape == (len(analysis.half_widths), n_days)
    assert result.y_weights.shape == (*result.coherence.shape, 3)
    assert np.isfinite(result.coherence[:3]).all()
    for edge, half_width in zip(result.edge, analysis.half_widths, strict=True):
        assert_array_equal(edge, (day < half_width) | (day + half_width >= n_days))


def test_the_last_days_do_not_reach_the_first_cells():
    x, y, _ = plain.market(n_days=900)
    changed = y.copy()
    changed[-50:] = x[-50:]
    before, after = (analyze(x, g, scales=3, damp_outliers=False).marginal for g in (y, changed))
    assert_allclose(before.raw[:, :700], after.raw[:, :700], atol=1e-10)
    assert (after.raw[:, -1] > before.raw[:, -1]).all()
