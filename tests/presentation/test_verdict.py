"""``assess``: its fields and its words, in made-up and in real markets."""

import re

import numpy as np
import pandas as pd
import pytest

from benchmarks.misleading import LeadingWorld, MisleadingWorld
from benchmarks.worlds import OneScaleWorld, World, burst
from pwcc_core import PwccError, analyze, assess, load_returns
from pwcc_core.data import simulated

from .. import plain

TURBULENT = World("turbulent")


def drawn(world=TURBULENT, truth=0.0, seed=1):
    return plain.labelled(world.draw(np.random.default_rng(seed), truth))


def verdict_of(groups, **options):
    return assess(analyze(*groups, **options))


def line(verdict, label):
    return dict(verdict._wording.lines)[label]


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
    assert line(verdict, "Through") == "A1, with B1."


def test_together_opposite_and_long_short():
    x, y, z = drawn(truth=0.4)
    assert verdict_of((x, y, z)).sign == 1
    opposite = verdict_of((x, -y, z))
    assert opposite.sign == -1
    assert "moving in opposite ways" in opposite.text.splitlines()[0]
    noise = np.random.default_rng(0).standard_normal((1024, 4))
    mix = verdict_of((noise[:, :2] + 2 * noise[:, [2]], noise[:, 0] - noise[:, 1] + noise[:, 3]))
    assert (mix.p_value < 0.001, mix.sign) == (True, 0)
    assert line(mix, "Through") == "The gap between X1 and X2, with Y1."


@pytest.mark.parametrize(
    ("how", "name", "remedy"),
    [
        ({"trick": "minor", "k": 30}, "all of Z", {"pca_rank": "auto"}),
        ({"delay": 2}, "Z's previous days", {"z_lags": 2}),
        ({"trick": "size"}, "the size and sign of Z's moves", {}),
        ({"trick": "minor jump", "n_days": 300}, "betas that move", {}),
    ],
)
def test_the_challenge_that_explains_a_link_is_named(how, name, remedy):
    groups = drawn(MisleadingWorld(**how))
    verdict = verdict_of(groups, pca_rank=5, z_lags=0)
    assert name in verdict.explained_by
    assert name in line(verdict, "Explained")
    assert verdict.reading < 0.04
    assert {each.name: each.remedy for each in verdict._wording.challenges}[name] == remedy
    if remedy:
        mended = verdict_of(groups, **{"pca_rank": 5, "z_lags": 0} | remedy)
        assert not any(each.remedy for each in mended._wording.challenges)


def test_the_verdict_does_not_depend_on_the_method_the_rank_or_the_units():
    x, y, z = drawn(World("turbulent", k=12), 0.2)
    first = verdict_of((x, y, z), pca_rank="auto")
    for other in (
        verdict_of((x, y, z), pca_rank=2, method="paper"),
        verdict_of((x * 1e6, y * 1e-8, z * 100), pca_rank="auto"),
        verdict_of((y, x, z), pca_rank="auto"),
    ):
        assert other.reading == pytest.approx(first.reading, abs=1e-6)
        assert other.p_value < 0.001


def test_a_step_is_dated_with_its_levels():
    groups = drawn(truth=np.where(np.arange(1024) < 600, 0.1, 0.5))
    verdict = verdict_of(groups)
    assert abs(groups[0].index.get_loc(verdict.change_date) - 600) < 90
    before, after = (float(word[:4]) for word in line(verdict, "Change").split()[5:8:2])
    assert line(verdict, "Change").startswith(f"Rose around {verdict.change_date:%B %Y}, from")
    assert (before, after) == pytest.approx((0.1, 0.5), abs=0.07)


def test_a_passing_link_is_headlined_with_its_dates_and_its_own_size():
    headline = verdict_of(drawn(truth=burst(1024, 200, 0.8))).text.splitlines()[0]
    assert headline.startswith("A very strong direct link")
    assert re.search(r"from (July|August) 2021 to (April|May) 2022", headline)  # 30 July to 5 May.


def test_both_of_the_simulated_markets_links_are_named():
    returns = load_returns(simulated.NAMES)
    verdict = verdict_of(
        [returns[list(names)] for names in (simulated.X, simulated.Y, simulated.Z[:5])]
    )
    for words, horizon, days in (
        (verdict._wording.headline, "2–4", simulated.SHORT_LINK_DAYS),
        (line(verdict, "Also"), "(?:16–32|32–64)", simulated.LONG_LINK_DAYS),
    ):
        told = re.search(rf"at {horizon} trading days from (\w+ \d+) to (\w+ \d+)", words).groups()
        gaps = pd.to_datetime(told, format="%B %Y") - returns.index[[days.start, days.stop]]
        assert np.abs(gaps.days).max() < 75


def test_a_link_that_reverses_has_no_sign():
    x, y, noise = np.random.default_rng(0).standard_normal((3, 1024))
    verdict = verdict_of((x, noise + x * np.where(np.arange(1024) < 512, 1, -1), y))
    assert (verdict.sign, abs(verdict.change_date - 512) < 30) == (0, True)
    assert line(verdict, "Change").startswith("Reversed around row 5")


def test_a_link_at_one_horizon_is_placed_there():
    verdict = verdict_of(drawn(OneScaleWorld(linked_scale=4, n_days=2048), 0.9))
    assert verdict._wording.scale in (4, 5)
    assert "weaker at 2–" in line(verdict, "Horizon")


@pytest.mark.parametrize(("lead", "words"), [(1, "a day before Y"), (-3, "3 days before X")])
def test_a_lead_is_told_in_days(lead, words):
    groups = drawn(LeadingWorld(lead=lead), 0.3)
    verdict = verdict_of(groups)
    assert (verdict.lead, verdict.lead_p_value < 0.001) == (lead, True)
    assert words in verdict.text.splitlines()[0]
    assert ("only the clock" in verdict.text) == (lead == 1)
    at_lag = verdict_of(groups, lag=lead)
    assert (at_lag.lead, at_lag.reading) == (lead, pytest.approx(0.3, abs=0.06))


def test_months_are_called_months():
    months = pd.date_range("1950-01-31", periods=1024, freq="ME")
    groups = [each.set_axis(months) for each in drawn(LeadingWorld(lead=2), 0.3)]
    text = verdict_of(groups).text
    assert "2 months before" in text
    assert "day" not in text


def test_too_many_confounders_make_a_partial_check():
    verdict = verdict_of(drawn(World(k=400, n_days=300)), pca_rank="auto")
    assert "The check was partial" in verdict.text
    assert "150 of its 400" in verdict.text


def test_a_z_that_holds_x_and_y_gets_a_warning():
    countries = np.random.default_rng(0).standard_normal((1024, 4)) @ (np.eye(4) + 0.5)
    verdict = verdict_of((countries[:, 0], countries[:, 1], countries[:, :3].mean(axis=1)))
    assert verdict.sign == -1
    assert "as a world fund holds its countries" in verdict.text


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


def test_it_is_repeatable_and_refuses_what_is_not_an_analysis():
    analysis = analyze(*drawn())
    assert assess(analysis) == assess(analysis) != assess(analysis, seed=1)
    with pytest.raises(PwccError, match="what analyze"):
        assess(analysis.partial)


def funds(etf_history, *groups, **options):
    return verdict_of([etf_history.iloc[-1024:][names.split()] for names in groups], **options)


@pytest.mark.parametrize("rank", [5, "auto"])
def test_the_eurozones_link_is_nearly_all_z(etf_history, rank):
    z = "SPY QQQ IWM XLK XLF XLI XLY XLE EFA EEM EWJ FXI EWU EWC EWA INDA EWT EWL EWD EWK"
    verdict = funds(etf_history, "EWG EWQ", "EWI EWP", z, pca_rank=rank)
    assert verdict.reading < 0.04
    assert verdict.explained_by == ("all of Z",)
    assert verdict.text.startswith("A faint direct link")


def test_the_chips_link_rose(etf_history):
    verdict = funds(etf_history, "QQQ XLK", "EWT EWY", "SPY IWM EFA FXI XLE")
    assert (verdict.change_p_value < 0.001, verdict.change_date.year) == (True, 2025)
    assert "from 0.12 to 0.4" in line(verdict, "Change")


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
    assert "between SP500 and VIX, moving in opposite ways" in verdict.text


@pytest.mark.parametrize("start", ["2000", "2012"])
def test_the_us_leads_asia_by_a_day_and_dax_and_cac_move_at_once(indices, start):
    pairs = [("SP500", "NIKKEI"), ("HSI", "SP500"), ("DAX", "CAC")]
    assert [indices(*pair, start).lead for pair in pairs] == [1, -1, 0]


def test_a_lead_is_not_taken_for_a_slow_link_since_some_date(indices):
    headline = indices("SP500", "HSI", "1991")._wording.headline
    assert "SP500 moves a day before HSI" in headline
    assert "since" not in headline


def test_nino_and_rain_are_opposed_over_years(shared):
    values = pd.read_csv(shared / "data" / "nino_rain.csv", index_col=0, parse_dates=True)
    verdict = verdict_of((values["nino"], values["air"]))
    assert verdict.sign == -1
    assert line(verdict, "Horizon").startswith("Mainly at 16–128 months")
