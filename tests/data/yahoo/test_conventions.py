import numpy as np
import pandas as pd
import pytest

from pwcc_core import PwccWarning, load_returns
from pwcc_core.data.yahoo.prices import Yahoo


def by_day(series):
    return {f"{day:%Y-%m-%d}": value for day, value in series.values.items()}


def test_yields_are_levels_and_keep_their_rows_at_or_below_zero(fake, yahoo):
    values = [0.05, 0.0, -0.02, np.nan, 0.01]
    days = pd.bdate_range("2020-03-23", periods=5)
    fake.prices = pd.DataFrame(dict.fromkeys(["^IRX", "^TNX", "CL=F"], values), days)
    series = yahoo.fetch(["^irx", "^TNX", "CL=F"]).series
    assert [one.kind for one in series.values()] == ["levels", "levels", "prices"]
    assert series["^irx"].values.tolist() == [0.05, 0.0, -0.02, 0.01]
    assert series["CL=F"].values.tolist() == [0.05, -0.02, 0.01]  # A bar of zeros is no price.


def test_currencies_move_to_the_weekday_before_once_and_with_a_note(fake, yahoo):
    given_and_true = {
        "2009-12-31": "2009-12-31",
        "2010-08-03": "2010-08-03",
        "2010-08-04": None,  # It repeats the close before it.
        "2010-08-05": "2010-08-04",
        "2024-03-04": "2024-03-01",  # A Monday.
        "2024-03-07": "2024-03-06",  # After missing bars.
        "2024-03-09": "2024-03-08",  # A Saturday, which the Monday then repeats.
        "2024-03-11": None,
    }
    closes = pd.Series(np.arange(1.0, 9), pd.to_datetime(list(given_and_true)))
    fake.prices = pd.DataFrame({"JPY=X": closes, "AAA": closes})
    fake.timezones["JPY=X"] = "Europe/London"
    expected = {true: closes[given] for given, true in given_and_true.items() if true}
    for source, refresh in (yahoo, False), (Yahoo(), False), (yahoo, True):
        fetched = source.fetch(["jpy=x", "AAA"], refresh=refresh)
        assert by_day(fetched.series["jpy=x"]) == expected
        assert list(by_day(fetched.series["AAA"])) == list(given_and_true)
        (note,) = fetched.notes
        assert all(words in note for words in ("closes of jpy=x a day late", "2010"))


@pytest.mark.slow
@pytest.mark.parametrize(("currency", "fund"), [("EURUSD=X", "FXE"), ("GBPUSD=X", "FXB")])
def test_real_currencies_match_their_own_funds(fake, yahoo, shared, currency, fund):
    bars = pd.read_csv(shared / "data" / "yahoo_bars.csv", parse_dates=["date"])
    fake.prices = bars.pivot(index="date", columns="symbol", values="Close")
    yahoo.fetch([currency, fund])
    with pytest.warns(PwccWarning) as caught:
        returns = load_returns([currency, fund], days=None)
    assert "a day late" in str(caught[0].message)
    for first, last in ("2009", "2009"), ("2010", "2010"), ("2011", "2026"):
        assert returns[first:last].corr().iloc[0, 1] > 0.9
