"""Files as real vendors export them."""

import json
import re

import pandas as pd
import pytest

from pwcc_core.data.reader import read_table

from .helpers import assert_reads_as

FIELD = r"Adj Close|Close/Last|Close|Adjusted|Price|Último|Zamkniecie|PX_LAST"
KINDS = {"prices": "prices", "simple returns in percent": "percent_returns"}


@pytest.mark.slow
def test_every_export_reads_as_expected_with_no_options(shared):
    folder = shared / "data" / "exports"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    assert set(expected) == {path.name for path in folder.glob("*.csv")}
    for name, truth in expected.items():
        table = read_table(folder / name)
        tickers = [re.sub(FIELD, "", label).strip("./") or name[:-4] for label in truth["series"]]
        assert list(table.frame.columns) == tickers, name
        assert table.kind == KINDS[truth["kind"]], name
        for series, facts in zip(table.to_series(), truth["series"].values(), strict=True):
            given = series.values.dropna()
            assert {
                "valid_rows": len(given),
                "missing": series.values.isna().sum(),
                "duplicate_dates": len(series.conflicts),
                "first_date": f"{given.index[0]:%Y-%m-%d}",
                "first_value": pytest.approx(given.iloc[0], rel=1e-15),
                "last_date": f"{given.index[-1]:%Y-%m-%d}",
                "last_value": pytest.approx(given.iloc[-1], rel=1e-15),
            } == facts, name


def test_the_etf_prices_match_pandas(shared):
    path = shared / "data" / "etf_prices.csv"
    table = read_table(path)
    expected = pd.read_csv(path, index_col=0, parse_dates=True)
    assert_reads_as(table, expected)
    assert table.notes == ()
