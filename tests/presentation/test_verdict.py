"""``assess``: its fields and its words, in made-up and in real markets."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.misleading import LeadingWorld, MisleadingWorld
from benchmarks.worlds import World, burst
from pwcc_core import PwccError, analyze, assess, load_returns
from pwcc_core.arrays import ignore_progress
from pwcc_core.data import simulated
from pwcc_core.inference.verdict.evidence import weigh

from .. import plain

TURBULENT = World("turbulent")


def drawn(world=TURBULENT, truth=0.0, seed=1):
    return plain.labelled(world.draw(np.random.default_rng(seed), truth))


def verdict_of(groups, **options):
    return assess(analyze(*groups, **options))


def test_no_link_says_how_large_one_could_be():
    verdict = verdict_of(drawn())
    assert (verdict.sign, verdict.lead, verdict.change_date) == (0, 0, None)
    assert verdict.text.startswith("No direct link found between X (A")
    assert f"up to {verdict.upper:.2f}" in verdict.text
    assert verdict.change_p_value >= verdict.p_value > 0.05


@pytest.mark.parametrize(
    ("truth", "grade"),
    [(0.09, "weak"), (0.25, "moderate"), (0.5, "strong"), (0.83, "very strong")],
)
def test_size_leads_the_headline(truth, grade):
    verdict = verdict_of(drawn(truth=truth))
    assert verdict.text.startswith(f"A {grade} direct link ({verdict.reading:.2f}) between")
    assert verdict.lower < truth < verdict.upper
    (episode,) = verdict.wording.episodes
    assert (episode.x_carriers, episode.y_carriers) == (["A1"], ["B1"])


def test_together_opposite_and_long_short():
    x, y, z = drawn(truth=0.4)
    assert verdict_of((x, y, z)).sign == 1
    opposite = verdict_of((x, -y, z))
    assert opposite.sign == -1
    assert "moving in opposite ways" in opposite.text.splitlines()[0]
    noise = np.random.default_rng(0).standard_normal((1024, 4))
    mix = verdict_of((noise[:, :2] + 2 * noise[:, [2]], noise[:, 0] - noise[:, 1] + noise[:, 3]))
    assert (mix.p_value < 0.001, mix.sign) == (True, 0)
    assert mix.wording.episodes[0].x_carriers == ["X1", "X2"]


@pytest.mark.parametrize(
    ("how", "name", "remedy"),
    [
        ({"trick": "minor", "k": 30}, "all of Z", {"pca_rank": "auto"}),
        ({"delay": 2}, "Z's previous days", {"z_lags": 2}),
        ({"trick": "size"}, "the size and sign of Z's moves", {"method": "adaptive"}),
        ({"trick": "minor jump", "n_days": 300}, "betas that move", {"method": "adaptive"}),
    ],
)
def test_the_challenge_that_explains_a_link_is_named(how, name, remedy):
    groups = drawn(MisleadingWorld(**how))
    verdict = verdict_of(groups, pca_rank=5, z_lags=0)
    assert name in verdict.explained_by
    assert verdict.reading < 0.04
    assert verdict.wording.remedies["Checks"] == remedy
    if "method" not in remedy:
        mended = verdict_of(groups, **{"pca_rank": 5, "z_lags": 0} | remedy)
        assert mended.wording.remedies["Checks"] == {}


def test_a_step_is_dated_with_its_levels():
    groups = drawn(truth=np.where(np.arange(1024) < 600, 0.1, 0.5))
    verdict = verdict_of(groups)
    assert abs(groups[0].index.get_loc(verdict.change_date) - 600) < 90
    regimes, dates = verdict.regimes, groups[0].index
    assert regimes["start"].tolist() == [dates[0], verdict.change_date]
    assert regimes["end"].tolist() == [dates[dates < verdict.change_date][-1], dates[-1]]
    assert regimes["reading"].tolist() == pytest.approx([0.1, 0.5], abs=0.07)
    assert f"({regimes['reading'].iloc[-1]:.2f})" in verdict.text.splitlines()[0]


def test_a_link_that_passes_to_other_series_at_the_same_size_is_told_as_such():
    x, own = np.random.default_rng(3).standard_normal((2, 1024, 2))
    carrier = np.arange(1024)[:, None] // 512 == [0, 1]
    text = verdict_of((x, own + 1.5 * x * carrier)).text
    assert "but changed in make-up around row 51" in text


def test_a_steady_link_has_one_regime():
    verdict = verdict_of(drawn(truth=0.3))
    (regime,) = verdict.regimes.to_dict("records")
    assert (regime["reading"], regime["upper"], regime["sign"]) == (
        verdict.reading,
        verdict.upper,
        1,
    )


@pytest.mark.parametrize(("length", "truth"), [(200, 0.8), (25, 0.95)])
def test_a_link_that_has_ended_is_not_headlined_as_present(length, truth):
    verdict = verdict_of(drawn(truth=burst(1024, length, truth)))
    (episode,) = verdict.wording.episodes
    assert [episode.first, episode.last] == pytest.approx(
        [512 - length / 2, 512 + length / 2], abs=12
    )
    assert verdict.regimes["sign"].tolist() == [0, 1, 0]
    assert "has ended" in verdict.text.splitlines()[0]


def test_a_trend_is_gradual_and_a_step_is_not():
    day = np.arange(1024)
    for truth, gradual in ((0.5 * day / 1024, True), (0.5 * (day > 400), False)):
        evidence = weigh(analyze(*drawn(truth=truth)), np.random.default_rng(0), ignore_progress)
        assert evidence.history.regimes[1].gradual == gradual


def test_both_of_the_simulated_markets_links_are_episodes():
    returns = load_returns(simulated.NAMES)
    verdict = verdict_of(
        [returns[list(names)] for names in (simulated.X, simulated.Y, simulated.Z[:5])]
    )
    fast, slow = verdict.wording.episodes
    short, long = simulated.SHORT_LINK_DAYS, simulated.LONG_LINK_DAYS
    assert [fast.first, fast.last] == pytest.approx([short.start, short.stop], abs=25)
    assert [slow.first, slow.last] == pytest.approx([long.start, long.stop], abs=100)
    assert (fast.scale_to_show, slow.scale_to_show) in [(1, 4), (1, 5)]


def test_a_link_that_reverses_has_no_sign():
    x, y, noise = np.random.default_rng(0).standard_normal((3, 1024))
    verdict = verdict_of((x, noise + x * np.where(np.arange(1024) < 512, 1, -1), y))
    assert (verdict.sign, abs(verdict.change_date - 512) < 30) == (0, True)
    assert verdict.regimes["sign"].tolist() == [1, -1]


def test_a_link_at_one_horizon_is_placed_there():
    noise = np.random.default_rng(0).standard_normal((2, 2048))
    periods = 1 / np.maximum(np.fft.rfftfreq(2048), 1e-9)
    x, y = np.fft.irfft(np.fft.rfft(noise) * ((periods >= 16) & (periods <= 32)))
    verdict = verdict_of((noise[0], noise[1] + 0.8**0.5 * x + (0.2**0.5 - 1) * y))
    readings = verdict.to_frame()["reading"]
    assert (verdict.wording.scale, readings[4]) == (4, pytest.approx(0.75, abs=0.1))
    assert readings[[1, 2, 3, 5]].max() < 0.1


@pytest.mark.parametrize(("lead", "words"), [(1, "a day before Y"), (-3, "3 days before X")])
def test_a_lead_is_told_in_days(lead, words):
    groups = drawn(LeadingWorld(lead=lead), 0.3)
    verdict = verdict_of(groups)
    assert (verdict.lead, verdict.lead_p_value < 0.001) == (lead, True)
    assert words in verdict.text.splitlines()[0]
    assert ("only the clock" in verdict.text) == (lead == 1)
    at_lag = verdict_of(groups, lag=lead)
    assert (at_lag.lead, at_lag.reading) == (lead, pytest.approx(0.3, abs=0.06))
    (episode,) = verdict.wording.episodes
    assert (episode.reading, episode.last, verdict.reading < 0.02) == (at_lag.reading, 1023, True)


def test_months_are_called_months():
    months = pd.date_range("1950-01-31", periods=1024, freq="ME")
    groups = [each.set_axis(months) for each in drawn(LeadingWorld(lead=2), 0.3)]
    text = verdict_of(groups).text
    assert "2 months before" in text
    assert "day" not in text


def test_too_many_confounders_make_a_partial_check():
    verdict = verdict_of(drawn(World(k=400, n_days=300)), pca_rank="auto")
    assert "partial" in verdict.cautions
    assert "150 of its 400" in verdict.text


def test_a_z_that_holds_x_and_y_gets_a_warning():
    countries = np.random.default_rng(0).standard_normal((1024, 4)) @ (np.eye(4) + 0.5)
    verdict = verdict_of((countries[:, 0], countries[:, 1], countries[:, :3].mean(axis=1)))
    assert verdict.sign == -1
    assert verdict.cautions == ("reversed",)


def test_holidays_filled_forward_in_both_groups_are_no_link():
    z, *own = np.random.default_rng(0).standard_normal((3, 4000))
    prices = pd.DataFrame(np.transpose(own + 3 * z)).cumsum()
    prices.iloc[10::15] = np.nan
    returns = prices.ffill().diff().fillna(1.0)
    assert verdict_of((returns[0], returns[1], z)).p_value > 0.05


def test_slopes_and_shares_recover_known_ones():
    z, own, noise = np.random.default_rng(0).standard_normal((3, 4000))
    row = verdict_of((own + z, 10 * (0.5 * own + z + noise), z)).to_frame().iloc[0]
    assert row["slope_lower"] < 5 < row["slope_upper"] < 5.8
    shares = row[["z_share", "x_share", "own_share"]]
    assert list(shares) == pytest.approx(np.array([1, 0.25, 1]) / 2.25, abs=0.03)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("world", "options"),
    [
        (World(p=1, q=1, k=1, n_days=16), {"method": "paper"}),
        (World(p=2, q=2, k=3, n_days=30), {"half_width": 10}),
        (World(p=8, q=8, k=10, n_days=60), {"half_width": 29}),
        (World(p=25, q=1, k=2, n_days=160), {}),
        (World(n_days=200), {"lag": -10, "wavelet": "sym8"}),
        (World(n_days=400), {"lag": 100, "pca_rank": 1}),
        (World(n_days=5000), {"scales": 1, "damp_outliers": False}),
    ],
)
def test_any_analysis_has_a_verdict(world, options):
    x, y, z = drawn(world, 0.3)
    x.iloc[: len(x) // 3, 0], y.iloc[-1, 0] = 0, 1e9
    for groups in ((x, y, z), (x, y)):
        verdict = verdict_of(groups, **options)
        assert 0 <= verdict.lower <= verdict.reading <= verdict.upper <= 1
        assert 0 <= verdict.p_value <= verdict.change_p_value <= 1
        assert "nan" not in verdict.text
        assert len(verdict.text.splitlines()) <= 7


def test_it_is_repeatable_and_refuses_what_is_not_an_analysis():
    analysis = analyze(*drawn())
    assert assess(analysis) == assess(analysis) != assess(analysis, seed=1)
    with pytest.raises(PwccError, match="what analyze"):
        assess(analysis.partial)


def test_progress_rises_to_its_total_and_can_stop_the_work():
    analysis, steps = analyze(*drawn(MisleadingWorld())), []
    assess(analysis, progress=lambda done, total: steps.append(done / total))
    assert (steps == sorted(steps), steps[0], steps[-1], len({*steps}) > 3) == (True, 0, 1, True)
    with pytest.raises(ZeroDivisionError):
        assess(analysis, progress=lambda done, total: 1 / done)


def test_an_unrelated_region_leaves_a_slow_link_in_the_brain(shared):
    signals = pd.read_csv(shared / "data" / "studies" / "fmri_timeseries.csv")
    x, y, z = (signals[name].to_numpy() for name in ("WM", "Vent", "LCau"))
    for given in (verdict_of((x, y, z)), verdict_of((x, y, z[::-1]))):
        assert given.p_value < 0.05
        assert given.reading == pytest.approx(verdict_of((x, y)).reading, abs=0.04)


def funds(etf_history, *groups, **options):
    return verdict_of([etf_history.iloc[-1024:][names.split()] for names in groups], **options)


@pytest.mark.parametrize("rank", [5, "auto"])
def test_the_eurozones_link_is_nearly_all_z(etf_history, rank):
    z = "SPY QQQ IWM XLK XLF XLI XLY XLE EFA EEM EWJ FXI EWU EWC EWA INDA EWT EWL EWD EWK"
    verdict = funds(etf_history, "EWG EWQ", "EWI EWP", z, pca_rank=rank)
    assert verdict.reading < 0.04
    assert verdict.explained_by == ("all of Z",)


def test_the_chips_link_rose(etf_history):
    verdict = funds(etf_history, "QQQ XLK", "EWT EWY", "SPY IWM EFA FXI XLE")
    assert (verdict.change_p_value < 0.001, verdict.change_date.year) == (True, 2025)
    assert verdict.regimes["reading"].tolist() == pytest.approx([0.12, 0.42], abs=0.05)


@pytest.fixture(scope="module")
def indices(shared):
    closes = pd.read_csv(shared / "data" / "world_indices.csv", index_col=0, parse_dates=True)

    def verdict(x, y, start="2000"):
        returns = np.log(closes.loc[start:, [x, y]].dropna()).diff().dropna()
        return verdict_of((returns[x], returns[y]))

    return verdict


def test_the_sp500_and_vix_move_in_opposite_ways(indices):
    verdict = indices("SP500", "VIX", "2012")
    assert verdict.sign == -1


@pytest.mark.parametrize("start", ["2000", "2012"])
def test_the_us_leads_asia_by_a_day_and_dax_and_cac_move_at_once(indices, start):
    pairs = [("SP500", "NIKKEI"), ("HSI", "SP500"), ("DAX", "CAC")]
    assert [indices(*pair, start).lead for pair in pairs] == [1, -1, 0]


def test_a_lead_is_not_taken_for_a_slow_link(indices):
    assert indices("SP500", "HSI", "1991").wording.remedies["Lead"] == {"lag": 1}


def test_nino_and_rain_are_opposed_over_years(shared):
    values = pd.read_csv(shared / "data" / "nino_rain.csv", index_col=0, parse_dates=True)
    verdict = verdict_of((values["nino"], values["air"]))
    assert verdict.sign == -1
    assert verdict.wording.scale >= 4
