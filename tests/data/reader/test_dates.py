import pandas as pd
import pytest

from pwcc_core.errors import PwccError

from .helpers import assert_reads_as, lines_of, make_prices, make_returns, noted, question, read

PRICES = make_prices()


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%y",
        "%y/%m/%d",
        "%d-%b-%y",
        "%d%b%Y",
        "%B %d, %Y",
        "%A, %d %B %Y",
        "%Y-%b-%d",
        "%Y年%m月%d日",
        "%Y. %m. %d.",
        "%m/%d/%Y 4:00:00 PM",
        "%Y-%m-%dT23:30:00-05:00",
        "%Y-%m-%d 00:00:00+09:00",
        "%Y-%m-%dT00:00:00.000Z",
    ],
)
def test_spellings(spelling):
    assert_reads_as(read(PRICES.to_csv(date_format=spelling)), PRICES)


@pytest.mark.parametrize("months", [("März", "Apr."), ("mars", "avr."), ("de marzo de", "abr")])
def test_month_names_in_other_languages(months):
    text = PRICES.to_csv(date_format="%d %b %Y").replace("Mar", months[0])
    assert_reads_as(read(text.replace("Apr", months[1])), PRICES)


@pytest.mark.parametrize("heading", ["Date", ""])
@pytest.mark.parametrize(
    ("origin", "unit"), [("1899-12-30", "1D"), ("1970-01-01", "1s"), ("1970-01-01", "1ms")]
)
def test_serial_and_unix_dates(origin, unit, heading):
    counts = (PRICES.index - pd.Timestamp(origin)) // pd.Timedelta(unit)
    table = read(PRICES.set_axis(counts.rename(heading)).to_csv())
    assert_reads_as(table, PRICES)
    assert noted(table, "serial" if unit == "1D" else "Unix")


def test_compact_dates_saved_as_floats():
    stamps = [f"{int(day):.18e}" for day in PRICES.index.strftime("%Y%m%d")]
    assert_reads_as(read(PRICES.set_axis(stamps).to_csv()), PRICES)


def test_prices_in_the_range_of_serial_dates_are_not_dates():
    prices = make_prices(["Index"], level=40_000).round().astype(int)
    assert_reads_as(read(prices.to_csv(), name="Index.csv"), prices)
    undated = prices.assign(other=1.5).set_axis(range(1, 41))
    assert_reads_as(read(undated.to_csv(index=False)), undated)


@pytest.mark.parametrize("spelling", ["%Y%m", "%Y-%m", "%b %Y", "%b-%y", "%m/%Y", "%YM%m"])
def test_months_fall_on_their_last_day(spelling):
    monthly = make_prices(freq="ME")
    assert_reads_as(read(monthly.to_csv(date_format=spelling)), monthly)


@pytest.mark.parametrize(("start", "freq"), [("2019-01-01", "MS"), ("2021-03-01", "B")])
def test_days_with_two_digit_years_are_not_taken_for_months(start, freq):
    prices = make_prices(start=start, freq=freq, days=40 if freq == "MS" else 10)
    with pytest.raises(PwccError, match="line 2 seems to be YYMMDD"):
        read(prices.to_csv(date_format="%y%m%d"))


def test_months_from_2001_to_2012_are_not_taken_for_days():
    monthly = make_prices(start="2001-01-01", freq="ME", days=144)
    assert_reads_as(read(monthly.to_csv(date_format="%Y%m")), monthly)


def test_two_digit_years_lie_in_the_past():
    old = make_prices(start="1962-01-02")
    assert_reads_as(read(old.to_csv(date_format="%m/%d/%y")), old)


def test_one_late_date_settles_the_order_of_all():
    prices = make_prices(days=13, freq="D")
    table = read(prices.to_csv(date_format="%d/%m/%Y"))
    assert_reads_as(table, prices)
    assert table.options["day_first"] is True


def test_an_unsettled_order_is_asked_for():
    prices = make_prices(days=10)
    text = prices.to_csv(date_format="%m/%d/%Y")
    assert question(text, "day_first") == [True, False]
    assert_reads_as(read(text, day_first=False), prices)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_even_spacing_settles_firsts_of_the_month(spelling):
    monthly = make_prices(freq="MS")
    assert_reads_as(read(monthly.to_csv(date_format=spelling)), monthly)


def test_an_order_that_the_file_contradicts_is_refused():
    with pytest.raises(PwccError, match=r"'15/03/2021' on line 12 .* month first") as caught:
        read(PRICES.to_csv(date_format="%d/%m/%Y"), day_first=False)
    assert caught.value.field == "day_first"


def test_both_orders_in_one_column_are_refused():
    with pytest.raises(PwccError, match=r"line 2 has the day first.*line 3 has the month first"):
        read(["Date,A", "13/01/2021,1.5", "01/14/2021,1.6"])


def test_dates_half_converted_by_a_spreadsheet_are_refused():
    stamps = [f"{d:%Y-%d-%m}" if d.day <= 12 else f"{d:%d/%m/%Y}" for d in PRICES.index]
    with pytest.raises(PwccError, match="swapped"):
        read(PRICES.set_axis(stamps).to_csv())


@pytest.mark.parametrize("row", [1, 5, 40])
@pytest.mark.parametrize("typo", ["2021-02-30", "2021-13-01", "2021-03-0999", "0221-03-05"])
def test_a_mistyped_date_is_named(typo, row):
    lines = lines_of(PRICES)
    lines[row] = typo + lines[row][10:]
    with pytest.raises(PwccError, match=f"sample.csv: '{typo}' on line {row + 1} is not a"):
        read(lines)


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%d,%H:%M"])
def test_intraday_prices_give_each_days_last(spelling):
    prices = make_prices(days=60, freq="4h", start="2021-03-15")
    header = "Date,Time,AAA,BBB" if "," in spelling else "Date,AAA,BBB"
    rows = [f"{stamp:{spelling}},{a},{b}" for stamp, a, b in prices[::-1].itertuples()]
    table = read([header, *rows])
    assert_reads_as(table, prices.resample("D").last())
    assert noted(table, "last value")


def test_intraday_returns_are_refused():
    with pytest.raises(PwccError, match="several returns a day"):
        read(make_returns(freq="4h").to_csv())


def test_the_column_headed_date_beats_other_dates():
    frame = PRICES.reset_index()
    frame.insert(0, "Settlement date", PRICES.index + pd.Timedelta(days=2))
    assert_reads_as(read(frame.to_csv(index=False)), PRICES)
    moved = read(frame.to_csv(index=False), date_column="Settlement date")
    assert_reads_as(moved, PRICES.shift(2, freq="D"))


def test_rival_date_columns_are_asked_about():
    frame = PRICES.rename_axis("From").reset_index()
    frame.insert(1, "To", PRICES.index + pd.Timedelta(days=1))
    assert question(frame.to_csv(index=False), "date_column") == ["From", "To"]


def test_a_transposed_table_is_explained():
    with pytest.raises(PwccError, match="Transpose"):
        read(PRICES.T.to_csv())


def test_days_without_a_year_are_not_months():
    with pytest.raises(PwccError, match="'Mar 01' on line 2 has no year"):
        read(PRICES.to_csv(date_format="%b %d"))


def test_a_date_out_of_order_is_flagged():
    assert noted(read(PRICES.to_csv().replace("2021-03-10", "2012-03-10")), "near line 9")
    assert read(PRICES[::-1].to_csv()).notes == ()


@pytest.mark.parametrize("heading", ["", "BBB date"])
def test_a_second_series_with_dates_of_its_own(heading):
    later = PRICES["BBB"].shift(7, freq="D")
    rows = zip(lines_of(PRICES["AAA"], header=False), lines_of(later, header=False), strict=True)
    table = read([f"Date,AAA,{heading},BBB", *map(",".join, rows)])
    assert_reads_as(table, pd.concat([PRICES["AAA"], later], axis=1, sort=True))
