"""What Yahoo really sent, through the real yfinance."""

import json
import time

import pytest

from pwcc_core.data.yahoo.client import Client
from pwcc_core.data.yahoo.failures import YahooError

REPLIES = (
    *("aapl_live_last_row", "all_ax_sydney", "berlin_2020", "btc_usd", "eurusd", "gc_f_one_bar"),
    *("gs2c_de_live", "ibm_1962", "inrx_null_rows", "msft_dividends", "mutual_fund_toronto"),
    *("no_data_400", "nvda_split", "ocdo_l_gbp_one_bar", "qqq_one_bar", "unknown_404", "wsu_de"),
)


@pytest.mark.parametrize("name", REPLIES)
def test_a_recorded_reply_reads_as_expected(fake, advance, shared, name):
    folder = shared / "data" / "yahoo_replies"
    expected = json.loads((folder / "expected.json").read_text())[f"{name}.json"]
    symbol = expected.get("symbol", "AAA")
    fake.replies[symbol] = expected["status"], (folder / f"{name}.json").read_text("utf-8")
    advance(expected.get("now", time.time()) - time.time())
    if "reason" in expected:
        with pytest.raises(YahooError) as refusal:
            Client().download(symbol)
        assert refusal.value.reason == expected["reason"]
        return
    series, adjusted = Client().download(symbol)
    closes = series.values
    assert (series.timezone, adjusted) == (expected["timezone"], True)
    assert expected["finished"] == {
        "count": len(closes),
        "first": f"{closes.index[0]:%Y-%m-%d}",
        "last": f"{closes.index[-1]:%Y-%m-%d}",
        "last_adjusted_close": closes.iloc[-1],
    }
