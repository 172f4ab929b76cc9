"""Dates in several columns, years, early Unix times, snapshots, and no dates at all."""

import calendar

import numpy as np
import pandas as pd
import pytest

from pwcc_core.data.reader import describe_table
from pwcc_core.errors import LimitError, PwccError
from pwcc_core.limits import MAX_DAYS

from .helpers import (
    assert_reads_as,
    lines_of,
    make_bars,
    make_long,
    make_prices,
    noted,
    read,
    workbook,
)

DAILY = make_prices(days=400, freq="D", start="2020-11-20")
MONTHLY = make_prices(days=72, freq="ME", start="2001")
QUARTERLY = make_prices(freq="QE", start="2001")
YEARLY = make_prices(freq="YE", start="1901")
NUMBERED = make_prices().set_axis(range(1, 41))
MONTHS = list(calendar.month_abbr)[1:]


def stamped(frame, heading, spelling, separator=","):
    rows = [f"{day:{spelling}},{a},{b}" for day, a, b in frame.itertuples()]
    return [line.replace(",", separator) for line in [f"{heading},AAA,BBB", *rows]]


@pytest.mark.parametrize("separator", [",", ";", "  "])
@pytest.mark.parametrize(
    ("frame", "heading", "spelling"),
    [
        (DAILY, "Year,Month,Day", "%Y,%m,%d"),
        (DAILY[::-1], "MO,DY,YR", "%m,%d,%Y"),
        (DAILY[:20], "Tag,Monat,Jahr", "%d,%B,%Y"),
        (DAILY, "vuosi,kk,pv", "%Y,%m,%d"),
        (DAILY, "YEAR,DOY", "%Y,%j"),
        (DAILY, "year,month,day,hour", "%Y,%m,%d,16"),
        (make_prices(days=300, freq="W"), "Jahr,KW", "%G,%V"),
        (MONTHLY, "month,year", "%b,%Y"),
        (MONTHLY, "Year,Period", "%Y,M%m"),
        (MONTHLY, "yyyy,mm", "%Y.0,%m.0e0"),
        (MONTHLY, "Date", "%Y.%m"),
        (YEARLY, "Year", "%Y"),
        (YEARLY[::-1], "Date", "%Y"),
        (YEARLY, "vuosi", "%Y"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_dates_from_years_and_their_parts(frame, heading, spelling, separator):
    assert_reads_as(read(stamped(frame, heading, spelling, separator)), frame.sort_index())


@pytest.mark.parametrize(
    ("frame", "spelling"), [(DAILY[:20], "%Y,%m,%d"), (DAILY, "%d,%m,%Y"), (MONTHLY, "%Y,%m")]
)
def test_parts_of_dates_without_headings(frame, spelling):
    table = read(stamped(frame, "", spelling, " ")[1:])
    assert_reads_as(table, frame.set_axis(table.frame.columns, axis=1))


@pytest.mark.parametrize(
    ("frame", "heading", "spell"),
    [
        (QUARTERLY, "year,quarter", lambda day: f"{day.year},Q{day.quarter}"),
        (QUARTERLY, "obs", lambda day: f"{day.year}.{day.quarter}"),
        (QUARTERLY, "time", lambda day: day.year + (day.quarter - 1) / 4),
        (MONTHLY, "t", lambda day: round(day.year + (day.month - 1) / 12, 2)),
        (MONTHLY, "Year", lambda day: round(day.year + (day.month - 0.5) / 12, 3)),
        (MONTHLY, "Year,Month", lambda day: f"{day.year if day.month == 1 else ''},{day.month}"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_quarters_fractions_and_years_written_once(frame, heading, spell):
    rows = [f"{spell(day)},{a},{b}" for day, a, b in frame.itertuples()]
    assert_reads_as(read([f"{heading},AAA,BBB", *rows]), frame)


def test_a_panel_by_year_and_an_impossible_day():
    long = make_long(YEARLY, "country", "gdp").sort_values("country", kind="stable")
    assert_reads_as(read(long.to_csv(index=False, date_format="%Y")), YEARLY)
    lines = stamped(DAILY, "Year,Month,Day", "%Y,%m,%d")
    with pytest.raises(PwccError, match="'2020-11-31' on line 12 is not a possible"):
        read([line.replace("2020,11,30", "2020,11,31") for line in lines])


@pytest.mark.parametrize(
    ("separator", "top", "extra"),
    [
        (",", ["An index", ",".join(["Year", *MONTHS, "Annual"])], ["1.5"]),
        (";", [";".join(["", *map(str, range(1, 13))])], []),
        ("  ", ["An index, by month", "      " + "  ".join(MONTHS).upper()], []),
        (",", [",".join(["Year", *MONTHS]), ",(mm)" * 12], []),
        ("  ", [" 2001 2006"], []),
        ("\t", [], ["1.5"]),
    ],
)
@pytest.mark.parametrize("blank", ["-99.99", ""])
def test_a_grid_of_years_by_months(separator, top, extra, blank):
    series = MONTHLY["AAA"].astype(str)
    series.iloc[-3:] = blank
    by_year = series.groupby(series.index.year)
    rows = [[str(year), *each, *extra] for year, each in by_year]
    table = read([*top, *map(separator.join, rows), "-99.99", "Made in 2007"])
    assert table.frame["sample"].dropna().to_dict() == MONTHLY["AAA"][:-3].to_dict()


def test_a_grid_in_a_workbook_with_a_second_below_it():
    rows = [[2001 + at, *each] for at, each in enumerate(MONTHLY["AAA"].to_numpy().reshape(-1, 12))]
    table = read(workbook(Notes=[["Rows", 6]], Data=[["Year", *MONTHS], *rows, [], *rows]))
    assert_reads_as(table, MONTHLY[["AAA"]].set_axis(["sample"], axis=1))
    assert noted(table, "second table")


def test_a_grid_of_quarters_in_any_order():
    values = QUARTERLY["AAA"].to_numpy().reshape(-1, 4)
    grid = pd.DataFrame(values, columns=["Q1", "Q2", "Q3", "Q4"]).assign(Year=range(2001, 2011))
    table = read(grid.iloc[:, [3, 2, 1, 0, 4]].to_csv(index=False))
    assert_reads_as(table, QUARTERLY[["AAA"]].set_axis(["sample"], axis=1))


def test_twelve_named_series_by_year_are_no_grid():
    prices = make_prices(list("ABCDEFGHIJKL"), freq="YE", start="1901")
    assert_reads_as(read(prices.to_csv(date_format="%Y")), prices)


@pytest.mark.parametrize("unit", ["1s", "1ms", "1ns"])
@pytest.mark.parametrize(("start", "freq"), [("1969-12-10", "B"), ("1975", "B"), ("1928", "YE")])
def test_unix_times_before_1980(start, freq, unit):
    prices = make_prices(start=start, freq=freq, days=90)
    counts = (prices.index - pd.Timestamp("1969-12-31 09:30")) // pd.Timedelta(unit)
    assert_reads_as(read(prices.set_axis(counts.rename("time")).to_csv()), prices)


@pytest.mark.parametrize(
    ("heading", "spelling", "days"),
    [
        ("snapped_at", "%Y-%m-%d 00:00:00 UTC", 1),
        ("Snapshot time", "%Y-%m-%dT00:00:07Z", 1),
        ("snapped_at", "%m/%d/%Y 0:00", 1),
        ("snapped_at", "%Y-%m-%d 16:00:00", 0),
        ("snapshot_date", "%Y-%m-%d", 0),
        ("timestamp", "%Y-%m-%d 00:00:00 UTC", 0),
    ],
)
def test_only_midnight_snapshots_close_the_day_before(heading, spelling, days):
    table = read(stamped(DAILY, heading, spelling))
    assert_reads_as(table, DAILY.shift(-days, freq="D"))
    assert noted(table, "day before") == bool(days)


def test_bars_are_never_snapshots():
    bars = make_bars().rename_axis("snapped_at")
    assert list(read(bars.to_csv()).frame.index) == list(bars.index)


@pytest.mark.parametrize(
    "text",
    [
        NUMBERED.to_csv(index=False),
        NUMBERED.to_csv(),
        NUMBERED.to_csv(index_label=False, sep=" "),
        NUMBERED.to_csv(index=False, sep=";", decimal=","),
        "# " + NUMBERED.to_csv(index=False, sep=" "),
        "Recording,7\nA test\n" + NUMBERED.to_csv(index=False) + "Mean,3\nThe end\n",
        NUMBERED.set_axis(NUMBERED.index / 128).round(4).to_csv(index_label="Seconds"),
        NUMBERED.to_string(index=False),
        NUMBERED.reset_index(drop=True).to_parquet(),
        make_long(NUMBERED).iloc[:, 1:].to_csv(index=False),
    ],
    ids=range(10),
)
def test_rows_without_dates_are_numbered(text):
    table = read(text)
    assert_reads_as(table, NUMBERED)
    assert table.to_series()[0].values.index.dtype == np.int64
    assert dict(describe_table(table))["Dates"] == "None"
    assert_reads_as(read(text, **table.options), NUMBERED)


def test_a_bare_column_and_a_gap_among_numbered_rows():
    assert list(read(["1.5", "NaN", "2.5", "3.25"]).frame["sample"].dropna().index) == [1, 3, 4]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (lines_of(DAILY, date_format="%d%m%Y"), "No column of dates"),
        (lines_of(DAILY, date_format="%G-W%V-%u")[1:], "No column of dates"),
        (lines_of(pd.concat([YEARLY] * 2, axis=1).set_axis(YEARLY.index.year).T), "Transpose"),
        (["ticker,weight", "A,1.5", "B,2.5", "C,4.5"], "no series has two rows"),
    ],
)
def test_what_should_not_be_numbered(lines, words):
    with pytest.raises(PwccError, match=words):
        read(lines)


def test_one_column_with_decimal_commas_is_not_two():
    assert list(read(["50,31", "49,07", "51,5"]).frame["sample"]) == [50.31, 49.07, 51.5]


def test_spaces_inside_undated_numbers_do_not_separate_them():
    assert read(["A,B", *["4 200.5,1 000.25"] * 3]).frame.iloc[0].tolist() == [4200.5, 1000.25]


def test_twelve_firms_are_not_months_and_a_decimal_year_is_no_series():
    firms = make_prices([str(n) for n in range(1, 13)], freq="YE", start="1901")
    long = make_long(firms, "firm").rename(columns={"Date": "year"})
    assert_reads_as(read(long.to_csv(index=False, date_format="%Y")), firms)
    assert_reads_as(read(MONTHLY.assign(t=2001 + np.arange(72) / 12).to_csv()), MONTHLY)


def test_too_many_numbered_rows():
    with pytest.raises(LimitError, match="50,001 rows"):
        read(["A", *["1.5"] * (MAX_DAYS + 1)])


@pytest.mark.parametrize("heading", ["yyyyq", "Date", "qdate"])
@pytest.mark.parametrize("factor", [10, 100])
def test_a_year_and_quarter_in_one_number(heading, factor):
    prices = make_prices(start="1952", freq="QE")
    numbers = (prices.index.year * factor + prices.index.quarter).rename(heading)
    assert_reads_as(read(prices.set_axis(numbers).to_csv()), prices)


def test_serial_days_of_the_same_size_stay_days():
    prices = make_prices(start="1953-06-11")
    serials = (prices.index - pd.Timestamp("1899-12-30")).days
    assert_reads_as(read(prices.set_axis(serials).to_csv()), prices)


def test_a_mistyped_year_is_not_taken_from_the_row_above():
    lines = [f"{day.year},{day.month},{a},{b}" for day, a, b in MONTHLY.itertuples()]
    lines[15] = lines[15][1:]
    with pytest.raises(PwccError, match="line 17 is not a date"):
        read(["Year,Month,AAA,BBB", *lines])


@pytest.mark.parametrize(
    ("heading", "counts", "line"), [("DOY", range(30), 2), ("Week", [*range(1, 10), 99, 11], 11)]
)
def test_a_day_or_week_outside_its_year_is_refused(heading, counts, line):
    with pytest.raises(PwccError, match=f"line {line} is not a date"):
        read([f"Year,{heading},A", *(f"2021,{count},{100.5 + count}" for count in counts)])


@pytest.mark.parametrize("ditto", ["", "〃"])
def test_a_year_written_once_reaches_past_a_remark(ditto):
    rows = MONTHLY.itertuples()
    first = MONTHLY.index[0]
    lines = [
        f"{d.year if d.month == 1 or d == first else ditto},{d.month},{a},{b}" for d, a, b in rows
    ]
    lines.insert(15, "Revised from here")
    assert_reads_as(read(["Year,Month,AAA,BBB", *lines]), MONTHLY)
