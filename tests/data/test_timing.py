from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from pwcc_core import PwccWarning, load_returns, read_table
from pwcc_core.data.alignment import align

from ..components.test_workspace import table_of
from .test_alignment import DAYS, flagged, source, walk


def twin(seed):
    return walk(0) * walk(seed) ** 0.2


def test_a_late_series_is_flagged_once_and_the_shift_mends_it():
    prices = pd.DataFrame({"A": twin(1), "LATE": twin(2).shift(), "B": twin(3), "C": walk(4)})
    (flag,) = align([source(name, prices[name]) for name in prices], days=500).flags
    assert (flag.series, flag.shift) == (("LATE", "A", "B"), ("LATE", -1))
    with pytest.warns(PwccWarning, match="LATE matches . of the day before"):
        load_returns(list(prices), [table_of(prices)], days=500)
    mended = load_returns(list(prices), [table_of(prices)], days=500, shifts={"LATE": -1})
    truth = np.log(twin(2)).diff()[mended.index]
    np.testing.assert_allclose(mended["LATE"], truth, atol=1e-9)


def test_one_early_series_is_the_one_to_move():
    series = [source("A", twin(1)), source("B", 1 / twin(2)), source("EARLY", twin(3).shift(-1))]
    assert [flag.shift for flag in align(series, days=500).flags] == [("EARLY", 1)]


@pytest.mark.parametrize("persistence", [0, 0.95])
@pytest.mark.parametrize("n_rows", [30, 120, 780])
def test_a_thousand_unrelated_series_raise_no_flag(n_rows, persistence):
    noise = np.random.default_rng(n_rows).standard_t(3, (1000, n_rows))
    values = lfilter([1], [1, -persistence], noise)
    series = [
        source(f"S{i}", pd.Series(row, DAYS[:n_rows]), "values") for i, row in enumerate(values)
    ]
    assert flagged(align(series, days=None)) == []


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ("Asia/Tokyo", "B closes about 14 hours before A, so news reaches it on the next date"),
        ("UTC", "closing hours do not explain"),
        (None, "or the delay may be real"),
    ],
)
def test_the_closing_hours_say_whether_a_delay_is_real(zone, words):
    leader = source("A", twin(1), timezone="America/New_York")
    follower = replace(source("B", twin(2).shift()), timezone=zone)
    (flag,) = align([leader, follower], days=500).flags
    assert words in flag.message


def test_real_markets(shared):
    def offers(name):
        series = read_table(shared / "data" / name).to_series()
        return [flag.shift for flag in align(series).flags if flag.shift]

    assert offers("etf_prices.csv") == offers("stocks_452.csv") == []
    assert ("NIKKEI", -1) in offers("world_indices.csv")
