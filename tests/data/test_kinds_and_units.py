"""Levels, plain values, years and numbered rows, through alignment."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pwcc_core import PwccError, analyze, load_returns, read_table
from pwcc_core.data.alignment import align

from ..components.test_workspace import table_of
from .test_alignment import DAYS, flagged, source, walk


def through_zero(seed, index=DAYS):
    return 60 * np.log(walk(seed, index) / walk(seed, index).median())


@pytest.mark.parametrize("seed", range(3))
def test_each_kind_on_ragged_calendars_matches_pandas(seed):
    rng = np.random.default_rng(seed)
    given = pd.DataFrame({"P": walk(0), "L": through_zero(1), "V": through_zero(2)})
    given = given.mask(rng.random(given.shape) < 0.05)
    given.iloc[0] = 100.0
    kinds = {"P": "prices", "L": "levels", "V": "values"}
    sample = align([source(name, given[name], kind) for name, kind in kinds.items()], days=None)
    common = given.dropna()
    plain = common.assign(P=np.log(common["P"]).diff(), L=common["L"].diff()).iloc[1:]
    assert list(sample.returns.index) == list(plain.index)
    np.testing.assert_allclose(sample.returns, plain, atol=1e-12)
    assert flagged(sample) == []


def test_values_keep_every_row_and_raise_no_flag_meant_for_prices():
    rain = through_zero(0).clip(lower=0)
    rain.iloc[50] = np.log(2)
    spread = through_zero(1) + 500 * (DAYS.year > 2020)
    sample = align([source("R", rain, "values"), source("S", spread.diff(), "values")], days=None)
    np.testing.assert_array_equal(sample.returns["R"], rain.iloc[1:])
    assert flagged(sample) == flagged(align([source("S", spread, "levels")], days=None)) == []
    assert len(align([source("R", rain, "values")], days=None).returns) == len(rain)


def test_load_returns_overrules_a_kind():
    prices = pd.DataFrame({"A": walk(0), "B": walk(1), "C": walk(2)})
    kinds = {"b": "levels", "C": "values"}
    returns = load_returns(["A", "B"], [table_of(prices)], days=None, kinds=kinds)
    np.testing.assert_allclose(returns["B"], prices["B"].diff().iloc[1:], atol=1e-9)
    np.testing.assert_allclose(returns["A"], np.log(prices["A"]).diff().iloc[1:], atol=1e-9)


@pytest.mark.parametrize(
    ("field", "given", "words"),
    [
        ("kinds", {"SIM:OKA": "levels"}, "given for SIM:OKA"),
        ("kinds", {"SIM:OAK": "yield"}, "Choose one of"),
        ("kinds", "levels", "dictionary"),
        ("shifts", {"NOPE": 1}, "given for NOPE"),
        ("shifts", {"SIM:OAK": 0.5}, "whole number"),
    ],
)
def test_a_bad_kind_or_shift_is_refused(field, given, words):
    with pytest.raises(PwccError, match=words) as refusal:
        load_returns(["SIM:OAK"], **{field: given})
    assert refusal.value.field == field


def test_nino_and_rain_are_linked_at_two_to_seven_years_and_opposite(shared):
    table = read_table(shared / "data" / "nino_rain.csv", kind="values")
    values = load_returns(["nino", "air"], [table], days=None)
    np.testing.assert_array_equal(values, table.frame)
    analysis = analyze(values["nino"], values["air"])
    readings, result = analysis.summary()["marginal"], analysis.marginal
    assert readings[:3].max() < 0.02
    assert readings[3:].min() > 0.1
    assert (result.x_weights[4] * result.y_weights[4] < 0).all()


@pytest.mark.parametrize("stamp", ["YS", "YE"])
def test_years_join_finer_series_at_their_ends(stamp):
    months = walk(0, pd.date_range("1950-01-01", "1999-12-31", freq="ME"))
    years = walk(1, pd.date_range("1950-01-01", "1999-12-31", freq=stamp))
    sample = align([source("M", months), source("Y", years)], days=None)
    assert (sample.unit, flagged(sample)) == ("year", [("mixed_frequencies", "Y")])
    np.testing.assert_allclose(sample.returns["M"], np.diff(np.log(months.iloc[11::12])))
    np.testing.assert_allclose(sample.returns["Y"], np.diff(np.log(years)))


ROWS = pd.RangeIndex(1, 301)


def test_numbered_rows_stay_numbered_in_the_sample_and_its_flags():
    split = walk(0, ROWS) * np.where(ROWS >= 120, 0.5, 1)
    sample = align([source("A", split), source("B", walk(1, ROWS).drop(40))], days=None)
    assert (sample.unit, list(sample.returns.index)) == ("row", [r for r in ROWS[1:] if r != 40])
    words = " ".join(flag.message for flag in sample.flags)
    assert "on row 120" in words
    assert "from row 39 to row 41" in words


def test_numbered_rows_take_no_dates_and_join_no_dated_series():
    undated = source("U", walk(0, ROWS))
    with pytest.raises(PwccError, match="no dates for U"):
        align([source("D", walk(1, pd.date_range("1970-01-01", periods=300))), undated])
    with pytest.raises(PwccError, match="no start or end"):
        align([undated], end=date(2020, 1, 1))
