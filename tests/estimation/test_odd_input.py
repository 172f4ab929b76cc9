"""Input that is unusual but usable, and the notes that it earns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core import analyze

from .. import plain

both_methods = pytest.mark.parametrize("method", plain.METHODS)


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.astype(np.int32),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(object),
        lambda a: a.tolist(),
        np.asfortranarray,
        pd.DataFrame,
        lambda a: pd.DataFrame(a).astype("Int64"),
        lambda a: pd.DataFrame(a).astype("float64[pyarrow]"),
        lambda a: pd.DataFrame(a, columns=[0, 1, 3, 7]),
    ],
)
def test_any_table_of_numbers(convert):
    basis_points = [np.round(1e4 * group) for group in plain.market(k=4)]
    analysis = analyze(*map(convert, basis_points), scales=1)
    assert list(analysis.y.columns) == ["Y1", "Y2", "Y3", "Y4"]
    assert_allclose(analysis.partial.raw, analyze(*basis_points, scales=1).partial.raw)


def test_single_series_named_or_not():
    x, y, z = (group[:, 0] for group in plain.market())
    analysis = analyze(pd.Series(x), pd.Series(y, name="gold"), list(z))
    assert [*analysis.x, *analysis.y, *analysis.z] == ["X1", "gold", "Z1"]
    assert analysis.partial.x_weights.shape[-1] == 1
    assert_allclose(np.abs(analysis.partial.x_loadings), 1)


def test_numeric_security_codes_are_kept_as_names():
    x, y, _ = plain.market(p=2)
    assert list(analyze(pd.DataFrame(x, columns=[7203, 6758]), y).x) == ["7203", "6758"]


@pytest.mark.parametrize("z", [[], np.empty((400, 0)), pd.DataFrame()])
def test_an_empty_z_is_no_z(z):
    x, y, _ = plain.market()
    analysis = analyze(x, y, z, pca_rank=3)
    assert (analysis.partial, analysis.z, analysis.pca) == (None, None, None)


def test_dates_keep_their_time_zone_and_may_come_from_one_group():
    x, y, z = plain.labelled(plain.market(), tz="America/New_York")
    analysis = analyze(x.to_numpy(), y, z.tz_convert("UTC"), scales=2)
    assert analysis.dates.equals(y.index)
    assert list(analysis.to_frame()["date"]) == 2 * list(y.index)


@both_methods
@pytest.mark.parametrize("noise", [1e-2, 1e-4])
def test_a_near_perfect_link(method, noise):
    x, y, z = plain.market()
    y[:, 0] = x[:, 0] + noise * y[:, 0]
    result = analyze(x, y, z, method=method, scales=2).partial
    assert ((result.coherence > 0.999) & (result.coherence <= 1)).all()


def test_a_link_that_is_perfect_for_a_while():
    x, y, z = plain.market(n_days=600)
    y[100:400, 0] = x[100:400, 0]
    result = analyze(x, y, z, scales=1).marginal
    # The two series have different means over the whole sample, which damping turns into noise.
    assert_allclose([result.lower[0, 250], result.p_value[0, 250]], [1, 0], atol=1e-3)
    assert np.isfinite(result.x_weights).all()


@both_methods
@pytest.mark.parametrize("rank", [None, 3])
def test_redundant_confounders_are_dropped_with_a_note(method, rank):
    x, y, z = plain.labelled(plain.market())
    padded = z.assign(copy=100 * z["C1"], spread=z["C2"] - z["C4"])
    analysis, expected = (analyze(x, y, g, method=method, pca_rank=rank) for g in (padded, z))
    assert analysis.notes == (
        "copy is an exact combination of C1, so it was dropped from Z as redundant.",
        "spread is an exact combination of C2 and C4, so it was dropped from Z as redundant.",
    )
    assert list(analysis.z) == list(z)
    assert_allclose(analysis.partial.raw[:3], expected.partial.raw[:3], atol=1e-9)


class TestPrices:
    @pytest.mark.parametrize("n_days", [130, 1000])
    def test_prices_earn_a_note(self, n_days):
        x, y, z = plain.labelled(plain.market(n_days=n_days))
        x["A2"], z["C1"] = 100 * np.exp(x["A2"].cumsum()), 5 + z["C1"].cumsum()
        (note,) = analyze(x, y, z, z_lags=0).notes
        assert "A2 and C1 look like prices" in note
        assert "log differences" in note

    def test_gross_and_persistent_returns_do_not(self):
        x, y, z = plain.market(noise="persistent")
        assert analyze(1 + x, y, z).notes == ()


class TestWildValues:
    @pytest.mark.parametrize("sigmas", [1e3, 1e6, 1e30])
    @pytest.mark.parametrize("everywhere", [False, True])
    def test_cells_far_from_one_keep_their_reading(self, sigmas, everywhere):
        x, y, z = plain.labelled(plain.market(n_days=1024))
        clean = analyze(x, y, z, scales=1)
        for frame in (x, y, z) if everywhere else (x,):
            frame.iloc[100, : 5 if everywhere else 1] = -0.03 * sigmas
        analysis = analyze(x, y, z, scales=1)

        assert "were capped in A1" in analysis.notes[0]
        assert "at 2020-05-20" in analysis.notes[0]
        assert x.iloc[100, 0] < analysis.x.iloc[100, 0] < -1
        for kind in ("marginal", "partial"):
            change = getattr(analysis, kind).coherence - getattr(clean, kind).coherence
            # Even the capped value alters the covariance by which every day is damped.
            assert np.abs(change[0, 170:]).max() < 0.05

    @pytest.mark.parametrize("options", [{"method": "paper"}, {"damp_outliers": False}])
    def test_without_damping_one_is_kept_and_noted(self, options):
        x, y, z = plain.market()
        x[100, 0] = 1e6 * x[:, 0].std()
        analysis = analyze(x, y, z, scales=1, **options)
        assert "were kept in X1" in analysis.notes[0]
        assert_array_equal(analysis.x, x)
        assert np.isfinite(analysis.partial.raw).all()

    def test_a_code_for_missing_values_on_many_days(self):
        x, y, z = plain.market()
        z[::10, 2] = -99.99
        assert "were capped in Z3; the first is -99.99 at row 0" in analyze(x, y, z).notes[0]

    def test_a_crash_of_25_sigmas_is_not_wild(self):
        x, y, z = plain.market()
        x[100] = -25 * x.std(axis=0)
        assert analyze(x, y, z).notes == ()


class TestFlatStretches:
    """Days 300 to 549 of 900 are flat."""

    FLAT, INSIDE, FAR = slice(300, 550), slice(380, 470), np.r_[40:200, 650:860]

    def flattened(self, name, **world):
        frames = plain.labelled(plain.market(n_days=900, **world))
        frame = frames["ABC".index(name[0])]
        frame.loc[frame.index[self.FLAT], name] = 0.0
        return frames

    @pytest.mark.parametrize("name", ["A1", "B3", "C2"])
    def test_the_default_marks_those_days_and_goes_on(self, name):
        analysis = analyze(*self.flattened(name), scales=2)
        assert analysis.notes == (
            f"{name} is flat on 250 days between 2021-02-24 and 2022-02-08. "
            "Cells that could not use it are marked repaired.",
        )
        for repaired in analysis.partial.repaired:
            assert_array_equal(np.flatnonzero(repaired), np.arange(900)[self.FLAT])
        assert analysis.marginal.repaired.any() == (name != "C2")
        assert np.isfinite(analysis.partial.p_value).all()

    def test_the_flat_series_gets_no_weight(self):
        x, y, z = self.flattened("A2")
        result = analyze(x, y, z, scales=1, damp_outliers=False).marginal
        without = analyze(x.drop(columns="A2"), y, scales=1, damp_outliers=False).marginal
        assert not result.x_weights[0, self.FLAT, 1].any()
        assert not result.x_loadings[0, self.FLAT, 1].any()
        assert_allclose(result.raw[0, self.FLAT], without.raw[0, self.FLAT], atol=1e-9)

    @both_methods
    @pytest.mark.parametrize("name", ["A1", "B1"])
    def test_a_group_with_nothing_left_has_no_reading(self, name, method):
        analysis = analyze(*self.flattened(name, p=1, q=1), method=method, scales=1)
        for result in (analysis.marginal, analysis.partial):
            assert result.repaired[0, self.INSIDE].all()
            assert np.isnan(result.coherence[0, self.INSIDE]).all()
            assert np.isnan(result.y_weights[0, self.INSIDE]).all()
            assert np.isfinite(result.coherence[0, self.FAR]).all()
        assert analysis.summary()["partial"].notna().all()

    @pytest.mark.parametrize("name", ["A1", "B3", "C2"])
    def test_the_papers_method_has_no_reading_there(self, name):
        analysis = analyze(*self.flattened(name), method="paper", scales=2)
        assert f"{name} is flat on 250 days" in analysis.notes[0]
        assert analysis.partial.repaired[:, self.INSIDE].all()
        assert np.isnan(analysis.partial.coherence[:, self.INSIDE]).all()
        assert np.isfinite(analysis.partial.coherence[:, self.FAR]).all()

    def test_a_flat_confounder_is_still_removed_where_a_window_sees_it_move(self):
        x, y, z = plain.market(0.0, n_days=900, k=1)
        factor = 0.03 * np.random.default_rng(1).standard_normal((900, 1))
        factor[self.FLAT] = 0
        result = analyze(x + factor, y + factor, np.hstack([z, factor]), scales=1).partial
        assert result.coherence[0, np.r_[300:340, 510:550]].mean() < 0.1

    @both_methods
    @pytest.mark.parametrize("moving", [1, 30])
    def test_a_confounder_that_is_flat_for_most_of_the_sample(self, method, moving):
        x, y, z = plain.market(n_days=600)
        z[:-moving, 0] = 0
        analysis = analyze(x, y, z, method=method, scales=1)
        assert len(analysis.notes) == 1
        assert f"Z1 is flat on {600 - moving} days" in analysis.notes[0]
        assert analysis.partial.repaired[0, 50:500].all()
        assert np.isfinite(analysis.partial.coherence[0, -1])

    @both_methods
    def test_a_closed_market_gets_one_note(self, method):
        groups = plain.market(n_days=900)
        for group in groups:
            group[self.FLAT] = 0
        analysis = analyze(*groups, method=method, scales=2)
        assert len(analysis.notes) == 1
        assert "and 6 more are flat on 250 days" in analysis.notes[0]
        assert np.isnan(analysis.partial.coherence[:, self.INSIDE]).all()

    def test_a_few_quiet_days_are_not_a_stretch(self):
        x, y, z = plain.market()
        x[100:120, 0] = 0
        analysis = analyze(x, y, z)
        assert analysis.notes == ()
        assert not analysis.partial.repaired.any()
