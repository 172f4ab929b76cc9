import numpy as np
import pandas as pd
import pytest

from pwcc_core.errors import PwccError

from .helpers import assert_reads_as, lines_of, make_bars, make_prices, make_returns, noted, read

PRICES = make_prices(["AAA", "BBB", "CCC"])
HEADER, *ROWS = lines_of(PRICES)


@pytest.mark.parametrize(
    "top",
    [
        ["Quarterly report", "", HEADER],
        ["Report,,,", ",,,", HEADER],
        ["Start,2021-03-01", "End,2021-04-23", "Decimals,2", HEADER],
        ["2024-05-01", HEADER],
        ["2024-05-01", ",AAA,BBB,CCC"],
        ["Prices, in dollars, by fund, daily", HEADER],
        ["sep=,", HEADER],
        ["Details,Values,,", HEADER],
        ["Name,Alpha,Beta,Gamma", HEADER],
        [HEADER, ",USD,USD,USD"],
        [",AAA,BBB,CCC", ",($),($),($)"],
        [",AAA,BBB,CCC", "Date,USD,USD,EUR"],
        [HEADER, "Currency,dollar,dollar,yen"],
        ["Ticker,AAA,BBB,CCC", "Date,,,"],
        ["# " + HEADER],
    ],
)
def test_rows_above_the_data(top):
    assert_reads_as(read([*top, *ROWS]), PRICES)


@pytest.mark.parametrize(
    "footer", ["Total,1,2,3", "52 week high,1,2,3", "Source: a vendor, 2024", ",,,", ",1.5,,"]
)
def test_footers(footer):
    table = read([HEADER, *ROWS, "", footer])
    assert_reads_as(table, PRICES)
    assert noted(table, "line 43") == (footer != ",,,")


@pytest.mark.parametrize(
    "between", [[""], [HEADER], ["Page 2", HEADER], ["March total,1,2,3"], [",market closed,,"]]
)
def test_rows_between_the_data(between):
    assert_reads_as(read([HEADER, *ROWS[:20], *between, *ROWS[20:]]), PRICES)


@pytest.mark.parametrize("title", ["Annual Factors: January-December", "Equal Weighted Returns"])
def test_only_the_first_of_several_tables_is_read(title):
    monthly = (make_returns(["Mkt-RF", "SMB"], freq="ME") * 400).round(2).rename_axis(None)
    second = lines_of(monthly * 2, date_format="%Y" if "Annual" in title else "%Y%m")
    first = lines_of(monthly, date_format="%Y%m")
    table = read(["Made from a database", "", *first, "", title, *second, "", "Copyright 2024"])
    assert_reads_as(table, monthly)
    assert table.kind == "percent_returns"
    assert noted(table, "second table begins at line 46")


def test_rows_under_reordered_headings_are_not_mixed_in():
    table = read([HEADER, *ROWS[:20], *lines_of(PRICES.iloc[20:, ::-1])])
    assert_reads_as(table, PRICES[:20])
    assert noted(table, "second table")


@pytest.mark.parametrize("separator", [";", "\t", "|", " "])
def test_separators(separator):
    assert_reads_as(read(PRICES.to_csv(sep=separator)), PRICES)


def test_aligned_columns():
    assert_reads_as(read(PRICES.reset_index().to_string(index=False)), PRICES)


def test_a_header_one_cell_short_as_r_writes_it():
    assert_reads_as(read(["AAA,BBB,CCC", *ROWS]), PRICES)
    assert_reads_as(read([HEADER, *(f"{n},{row}" for n, row in enumerate(ROWS, 1))]), PRICES)


def test_a_row_counter_is_no_series():
    assert_reads_as(read(PRICES.reset_index().to_csv()), PRICES)
    assert_reads_as(read(PRICES.reset_index().reset_index().to_csv(index=False)), PRICES)


def test_no_header():
    table = read(ROWS)
    assert_reads_as(table, PRICES.set_axis([f"sample Column {n}" for n in (2, 3, 4)], axis=1))
    assert noted(table, "no row of headings")
    assert list(read(lines_of(PRICES[["AAA"]], header=False)).frame) == ["sample"]


def test_a_row_with_a_cell_too_many_is_refused():
    with pytest.raises(PwccError, match="Line 5 has 5 cells where 4"):
        read([HEADER, *ROWS[:3], ROWS[3].replace(",", ",1,", 1), *ROWS[4:]])


@pytest.mark.parametrize("heading", ["Date", "When"])
def test_unquoted_decimal_commas_are_refused(heading):
    rows = [f"{day:%Y-%m-%d},{value:.2f}".replace(".", ",") for day, value in PRICES["AAA"].items()]
    with pytest.raises(PwccError, match="Line 2 has 3 cells"):
        read([f"{heading},AAA", *rows])


def test_a_row_with_a_cell_too_few_is_left_out():
    day, _, *rest = ROWS[3].split(",")
    table = read([HEADER, *ROWS[:3], ",".join([day, *rest]), *ROWS[4:]])
    assert_reads_as(table, PRICES.drop(PRICES.index[3]))
    assert noted(table, "line 5")


def test_empty_cells_left_off_many_rows_are_gaps():
    young = PRICES.copy()
    young.iloc[:15, 2] = np.nan
    assert_reads_as(read([line.rstrip(",") for line in lines_of(young)]), young)


@pytest.mark.parametrize(("quoting", "cut"), [(0, 10), (0, 25), (1, 4)])
def test_a_truncated_last_row_is_left_out(quoting, cut):
    table = read(PRICES.to_csv(quoting=quoting)[:-cut])
    assert_reads_as(table, PRICES[:-1])
    assert noted(table, "line 41")


def test_a_truncated_last_number_is_left_out():
    table = read(PRICES.to_csv(float_format="%.2f")[:-6])
    assert_reads_as(table, PRICES[:-1])
    assert noted(table, "line 41")
    assert_reads_as(read(PRICES.to_csv().rstrip()), PRICES)


def test_an_unclosed_quote_does_not_swallow_rows():
    with pytest.raises(PwccError, match="line 4 is never closed"):
        read([HEADER, *ROWS[:2], ROWS[2].replace(",", ',"', 1), *ROWS[3:]])


def test_a_line_break_inside_a_heading():
    table = read(['Date,"Fund\nA",BBB,CCC', *ROWS])
    assert_reads_as(table, PRICES.rename(columns={"AAA": "Fund A"}))


def test_repeated_dates():
    day = PRICES.index[2]
    table = read([HEADER, *ROWS, ROWS[1], f"{day:%Y-%m-%d},99.5,{PRICES.loc[day, 'BBB']},"])
    expected = PRICES.copy()
    expected.loc[day, "AAA"] = 99.5
    assert_reads_as(table, expected)
    assert [series.conflicts for series in table.to_series()] == [(day,), (), ()]
    assert noted(table, f"{day:%Y-%m-%d}")


def test_series_stacked_without_a_ticker_are_refused():
    with pytest.raises(PwccError, match="headed Ticker"):
        read([*lines_of(make_bars(0)), *lines_of(make_bars(1))])


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%m/%d/%Y"])
def test_series_side_by_side_keep_their_own_dates(spelling):
    first, second = PRICES["AAA"], PRICES["BBB"].iloc[3::2]
    pairs = [[f"{d:{spelling}},{v}" for d, v in each.items()] for each in (first, second)]
    pairs[1] += [","] * (len(first) - len(second))
    rows = [f"{left},,{right}" for left, right in zip(*pairs, strict=True)]
    table = read(["AAA,,,BBB,", "Date,PX_LAST,,Date,PX_LAST", *rows])
    assert_reads_as(table, pd.concat([first, second], axis=1, sort=True))


def test_a_ticker_among_the_titles_names_the_series():
    bars = make_bars()
    table = read(["Security,AAA US Equity", "Period,D", "", *lines_of(bars)])
    assert_reads_as(table, bars[["Adj Close"]].set_axis(["AAA US Equity"], axis=1))


def test_a_merged_heading_joins_each_heading_under_it():
    prices = make_prices(["US Growth", "US Income", "EU Growth", "EU Income"])
    lines = [",US,,EU,", "Date,Growth,Income,Growth,Income", *lines_of(prices)[1:]]
    assert_reads_as(read(lines), prices)
