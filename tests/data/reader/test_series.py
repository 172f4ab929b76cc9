"""Which columns become series, and what they are called."""

import numpy as np
import pandas as pd
import pytest

from pwcc_core.errors import PwccError

from .helpers import (
    assert_reads_as,
    lines_of,
    make_bars,
    make_long,
    make_prices,
    make_returns,
    noted,
    question,
    read,
)

BARS = make_bars()
TICKERS = ["LOW", "OPEN", "NA"]
PANEL = pd.concat({name: make_bars(seed) for seed, name in enumerate(TICKERS)}, axis=1)
ADJUSTED = PANEL.xs("Adj Close", axis=1, level=1)


def only(column, name="sample"):
    return BARS[[column]].set_axis([name], axis=1)


def test_the_adjusted_close_is_preferred_and_named_after_the_file():
    table = read(BARS.to_csv(), name="7203.T.csv")
    assert_reads_as(table, only("Adj Close", "7203.T"))
    assert table.available_columns == tuple(BARS.columns)
    assert noted(table, "left out Open, High, Low, Close and Volume")


@pytest.mark.parametrize("filled", [0, 2])
def test_a_mostly_empty_adjusted_close_gives_way_to_the_close(filled):
    bars = BARS.assign(**{"Adj Close": BARS["Adj Close"][:filled]})
    assert_reads_as(read(bars.to_csv()), only("Close"))


def test_a_lone_price_is_named_after_the_file():
    bars = BARS[["Close", "Volume"]].set_axis(["price", "total_volume"], axis=1)
    assert_reads_as(read(bars.to_csv()), only("Close"))


def test_a_ticker_that_makes_a_field_with_its_suffix():
    prices = make_prices(["LOW", "SPY"])
    assert_reads_as(read(prices.add_suffix("_Price").to_csv()), prices)


@pytest.mark.parametrize(
    "headings",
    [
        "OPEN,HIGH,LOW,CLOSE,RSI,VOL",
        "Open,High,Low,Price,Change %,Vol.",
        "1. open,2. high,3. low,4. close,7. dividend amount,5. volume",
        "<OPEN>,<HIGH>,<LOW>,<CLOSE>,<OPENINT>,<VOL>",
        "Open Price,High Price,Low Price,Close Price (USD),Prev Close,No. of Trades",
        "Eröffnung,Hoch,Tief,Schlusskurs,Umsatz,Stück",
        "始値,高値,安値,終値,前日比,出来高",
    ],
)
def test_vendors_words_for_the_close(headings):
    assert_reads_as(read(BARS.set_axis(headings.split(","), axis=1).to_csv()), only("Close"))


@pytest.mark.parametrize(
    "names",
    [
        ["LOW", "OPEN", "VOL", "NA", "TRUE"],
        ["LOW", "OPEN"],
        ["LOW"],
        ["low", "spy", "open"],
        ["NAV", "SPY", "DAY", "ID"],
        ["HIGH", "LOW", "SPY"],
        ["DATA", "TIME", "CODE", "SPY"],
        ["7203", "0700", "600519"],
        ["7203.T", "BRK-B", "^GSPC", "EURUSD=X"],
        ["Low Vol", "High Yield", "Small Value", "Dollar Index", "10 Year"],
        ["Value", "Momentum", "Quality"],
        ["Value", "Growth"],
        ["S&P 500", "S&P 500 Total Return"],
    ],
)
@pytest.mark.parametrize("heading", ["Date", None])
def test_wide_names_that_look_like_something_else(names, heading):
    prices = make_prices(names).rename_axis(heading)
    assert_reads_as(read(prices.to_csv()), prices)


def test_volume_beside_named_series_is_left_out():
    prices = make_prices()
    extra = prices.assign(**{"Volume": 1000, "AAA Volume": 2000, "Change %": 0.5})
    assert_reads_as(read(extra.to_csv()), prices)


def test_repeated_names_are_numbered():
    assert list(read(make_prices(["AAA", "AAA"]).to_csv()).frame) == ["AAA", "AAA (2)"]


@pytest.mark.parametrize(
    "pattern", ["{0}.{1}", "{1}_{0}", "{0} ({1})", "{1} ({0})", "('{1}', '{0}')"]
)
def test_ticker_and_field_in_one_heading(pattern):
    flat = PANEL.set_axis([pattern.format(*pair) for pair in PANEL.columns], axis=1)
    assert_reads_as(read(flat.to_csv()), ADJUSTED)


@pytest.mark.parametrize("levels", [["Ticker", "Price"], [None, None]])
@pytest.mark.parametrize("swap", [False, True])
def test_ticker_and_field_in_two_rows(swap, levels):
    panel = PANEL.rename_axis(columns=levels)
    assert_reads_as(read((panel.swaplevel(axis=1) if swap else panel).to_csv()), ADJUSTED)


def test_merged_cells_above_the_fields():
    upper = "," + ",".join(name + "," * 5 for name in TICKERS)
    lower = ",".join(["Date", *PANEL.columns.get_level_values(1)])
    assert_reads_as(read([upper, lower, *lines_of(PANEL, header=False)]), ADJUSTED)


def test_a_ticker_whose_download_failed_is_mentioned():
    panel = PANEL.copy()
    panel["OPEN"] = np.nan
    table = read(panel.to_csv())
    assert_reads_as(table, ADJUSTED.drop(columns="OPEN"))
    assert noted(table, "OPEN")


def test_a_ticker_with_only_a_volume_is_mentioned():
    panel = PANEL.drop(columns=[("OPEN", field) for field in BARS.columns[:-1]])
    assert noted(read(panel.to_csv()), "OPEN/Volume")


def test_no_close_is_a_question():
    text = BARS[["Open", "High", "Low", "Volume"]].to_csv()
    assert_reads_as(read(text, columns=question(text, "columns")[0]), only("Open"))


@pytest.mark.parametrize(
    "header", [False, ["Avaus", "Ylin", "Alin", "Loppu", "Oikaistu", "Vaihto"]]
)
def test_bars_without_known_headings_are_not_taken_for_assets(header):
    text = BARS.to_csv(header=header)
    table = read(text, columns=question(text, "columns")[3])
    assert_reads_as(table, only("Close", header[3] if header else "sample"))


def test_chosen_columns():
    table = read(BARS.to_csv(), columns=["Close", "Open"])
    assert_reads_as(table, BARS[["Close", "Open"]].add_prefix("sample "))
    with pytest.raises(PwccError, match=r"'Shut'.*Open, High"):
        read(BARS.to_csv(), columns=["Shut"])


@pytest.mark.parametrize("ticker", ["Symbol", "Papier"])
def test_long_with_several_fields(ticker):
    long = PANEL.rename_axis(columns=[ticker, None]).stack(level=0).reset_index()
    table = read(long.assign(Currency="USD").to_csv(index=False))
    assert_reads_as(table, ADJUSTED)
    assert "NA/Volume" in table.available_columns
    chosen = read(long.to_csv(index=False), columns=[f"{name}/Close" for name in TICKERS])
    assert_reads_as(chosen, PANEL.xs("Close", axis=1, level=1))


def test_long_with_a_column_that_names_the_field():
    long = PANEL.rename_axis(columns=["ticker", "variable"]).stack([0, 1]).rename("value")
    assert_reads_as(read(long.to_csv()), ADJUSTED)


@pytest.mark.parametrize("heading", ["permno", "Papier"])
def test_long_with_numeric_tickers(heading):
    prices = make_prices(["10107", "0700", "14593"])
    long = make_long(prices, ticker=heading).iloc[:, [1, 0, 2]]
    assert_reads_as(read(long.to_csv(index=False, date_format="%Y%m%d")), prices)


@pytest.mark.parametrize("given_once", ["Date", "ticker"])
def test_long_with_merged_cells(given_once):
    prices = make_prices()
    long = make_long(prices).astype({"Date": str}).sort_values(given_once, kind="stable")
    long.loc[long[given_once].duplicated(), given_once] = ""
    assert_reads_as(read(long.to_csv(index=False)), prices)


def test_long_with_a_young_fund():
    prices = make_prices()
    prices.iloc[:-3, 1] = np.nan
    for heading in ("ticker", "Papier"):
        assert_reads_as(read(make_long(prices, heading).dropna().to_csv(index=False)), prices)


def test_long_with_unknown_fields_is_a_question():
    prices = make_prices()
    text = make_long(prices, value="alpha").assign(beta=2.5).to_csv(index=False)
    assert_reads_as(read(text, columns=question(text, "columns")[0]), prices)


@pytest.mark.parametrize("spelling", ["aaa", "AAA.", "ＡＡＡ", "**AAA**"])
def test_a_ticker_typed_another_way_is_the_same_series(spelling):
    prices = make_prices()
    table = read(make_long(prices).to_csv(index=False).replace("AAA", spelling, 1))
    assert_reads_as(table, prices)
    assert noted(table, spelling)


def test_tickers_that_differ_only_in_case_stay_apart():
    prices = make_prices(["BCpC", "BCPC"])
    assert_reads_as(read(make_long(prices).to_csv(index=False)), prices)


def test_a_constant_ticker_column_names_the_series():
    assert_reads_as(read(BARS.assign(Symbol="AAA").to_csv()), only("Adj Close", "AAA"))


def test_crsp_returns_beat_its_unadjusted_prices():
    returns = make_returns()
    long = make_long(returns, "TICKER", "RET").assign(PRC=-25.5, VOL=100, PERMNO=[1, 2] * 40)
    table = read(long.to_csv(index=False))
    assert_reads_as(table, returns)
    assert table.kind == "simple_returns"


def test_a_factor_chosen_alone_keeps_its_name():
    factors = make_returns(["Value", "Momentum"])
    assert_reads_as(read(factors.to_csv(), columns=["Value"]), factors[["Value"]])
