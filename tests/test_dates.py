import pandas as pd
import pytest

from pwcc_core.dates import spoken_unit, unit_of


@pytest.mark.parametrize(
    ("frequency", "unit"),
    [("B", "day"), ("W", "week"), ("MS", "month"), ("QE", "quarter"), ("YE", "year")],
)
def test_the_unit_is_found_however_the_dates_are_held(frequency, unit):
    dates = pd.date_range("1871-01-01", periods=40, freq=frequency).delete([5, 6, 20])
    for held in (dates, dates.tz_localize("Etc/GMT-9"), pd.Index(dates.date)):
        assert unit_of(held) == spoken_unit(held) == unit


def test_periods_have_their_unit():
    assert unit_of(pd.period_range("2000-01", periods=9, freq="M")) == "month"


def test_plain_arrays_are_spoken_of_as_days_and_undated_files_as_rows():
    plain, numbered = pd.RangeIndex(9), pd.RangeIndex(1, 9, name="row")
    assert (unit_of(plain), spoken_unit(plain)) == ("row", "day")
    assert (unit_of(numbered), spoken_unit(numbered)) == ("row", "row")
