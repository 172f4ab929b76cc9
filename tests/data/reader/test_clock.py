"""Which day a time stamp belongs to."""

import pandas as pd
import pytest

from .helpers import assert_reads_as, make_long, make_prices, noted, read

PRICES = make_prices(days=300)
EPOCH = pd.Timestamp("1970", tz="UTC")
SPELLINGS = {
    "pandas": lambda stamps: stamps,
    "zulu": lambda stamps: stamps.strftime("%Y-%m-%dT%H:%M:%S.000Z"),
    "named": lambda stamps: stamps.strftime("%d/%m/%Y %H:%M UTC"),
    "seconds": lambda stamps: (stamps - EPOCH) // pd.Timedelta("1s"),
    "nanoseconds": lambda stamps: (stamps - EPOCH) // pd.Timedelta("1ns"),
}


def in_utc(prices, zone, time="0h"):
    return prices.shift(freq=time).tz_localize(zone).tz_convert("UTC")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    "zone", ["Europe/London", "Asia/Kolkata", "Asia/Kathmandu", "Pacific/Auckland"]
)
def test_local_midnight_in_utc_is_the_next_day(zone, spelling):
    stamps = SPELLINGS[spelling](in_utc(PRICES, zone).index)
    table = read(PRICES.set_axis(stamps).to_csv())
    assert_reads_as(table, PRICES)
    assert noted(table, "dated the next day")


@pytest.mark.parametrize(
    ("freq", "zone"),
    [("D", "Europe/London"), ("D", "Europe/Paris"), ("W-MON", "Asia/Tokyo"), ("MS", "Asia/Tokyo")],
)
def test_other_calendars_of_local_midnights(freq, zone):
    prices = make_prices(days=100, freq=freq, start="2015-03-01")
    assert_reads_as(read(in_utc(prices, zone).to_parquet()), prices)


def test_markets_in_several_zones_meet_on_their_own_dates():
    parts = [in_utc(PRICES[["AAA"]], "Asia/Tokyo"), in_utc(PRICES[["BBB"]], "America/New_York")]
    assert_reads_as(read(pd.concat(parts, axis=1, sort=True).to_csv()), PRICES)
    assert_reads_as(read(pd.concat(map(make_long, parts)).to_csv(index=False)), PRICES)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_the_zone_may_have_been_dropped_or_changed(zone):
    assert_reads_as(read(in_utc(PRICES, "Europe/London").tz_convert(zone).to_csv()), PRICES)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Shanghai", "Australia/Adelaide"])
def test_an_eastern_midnight_in_utc_without_its_zone(zone):
    prices = make_prices(days=300, start="2019-03-01").drop(pd.Timestamp("2020-01-01"))
    assert_reads_as(read(in_utc(prices, zone).tz_convert(None).to_csv()), prices)


SUNDAY_WEEK = PRICES.shift(-1, freq="D")
# It has a holiday, and trades on 31 December, which would become New Year's Day.
GULF = (
    make_prices(days=300, start="2019-03-01").shift(-1, freq="D").drop(pd.Timestamp("2019-06-04"))
)
SUNDAYS = make_prices(freq="W")


@pytest.mark.parametrize(
    ("stamped", "days", "doubted"),
    [
        (in_utc(PRICES, "America/New_York", "16h"), PRICES, False),
        (in_utc(PRICES, "America/New_York"), PRICES, False),
        (in_utc(SUNDAY_WEEK, "Asia/Riyadh", "15h"), SUNDAY_WEEK, False),
        (SUNDAY_WEEK.shift(freq="15h").tz_localize("Asia/Riyadh"), SUNDAY_WEEK, True),
        (in_utc(SUNDAY_WEEK, "Africa/Cairo", "14.5h"), SUNDAY_WEEK, True),
        (SUNDAY_WEEK.shift(freq="15h"), SUNDAY_WEEK, True),
        (GULF.shift(freq="15h"), GULF, True),
        (SUNDAYS.shift(freq="16h"), SUNDAYS, True),
        (PRICES.shift(freq="16h"), PRICES, False),
        (in_utc(make_prices(freq="D"), "UTC", "16h"), make_prices(freq="D"), True),
    ],
)
def test_other_stamps_keep_their_date_and_any_doubt_is_noted(stamped, days, doubted):
    table = read(stamped.to_csv())
    assert_reads_as(table, days)
    assert noted(table, "a day early") == doubted


@pytest.mark.parametrize(
    "time", ["{}:00 {}M", "{}:00\u202f{}M", "{}:00:00,000 {}M", "{}:00 {}.M.", "{}:00 {}. M."]
)
@pytest.mark.parametrize(("heading", "joint"), [("Date", " "), ("Date;Time", ";")])
def test_the_afternoon_follows_the_morning(time, heading, joint):
    lines = [f"{heading};AAA"]
    for day, close in PRICES["AAA"][:20].items():
        lines.append(f"{day:%Y-%m-%d}{joint}{time.format(4, 'P').lower()};{close}")
        lines.append(f"{day:%Y-%m-%d}{joint}{time.format(10, 'A')};{close + 1}")
    assert_reads_as(read(lines), PRICES[["AAA"]][:20])
