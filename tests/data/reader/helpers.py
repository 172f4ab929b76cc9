"""Generated tables, and ways to write and read them."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pwcc_core.data.reader import AmbiguousFileError, read_table


def make_returns(names=("AAA", "BBB"), days=40, seed=0, start="2021-03-01", freq="B"):
    index = pd.date_range(start, periods=days, freq=freq, name="Date")
    values = np.random.default_rng(seed).normal(0, 0.01, (days, len(names)))
    return pd.DataFrame(values, index, list(names)).round(5)


def make_prices(names=("AAA", "BBB"), level=100, **options):
    walk = np.exp(make_returns(names, **options).cumsum())
    return (walk * level * np.arange(1, len(names) + 1)).round(2)


def make_bars(seed=0):
    """One asset's open, high, low, close, adjusted close and volume."""
    close = make_prices(["Close"], seed=seed)["Close"]
    opening = close.shift(fill_value=100.0)
    bars = {
        "Open": opening,
        "High": np.maximum(opening, close) + 0.25,
        "Low": np.minimum(opening, close) - 0.25,
        "Close": close,
        "Adj Close": close * 0.9,
        "Volume": (close * 12345).astype(int),
    }
    return pd.DataFrame(bars).round(2)


def make_long(wide, ticker="ticker", value="close"):
    return wide.rename_axis(columns=ticker).stack().rename(value).reset_index()


def read(content, name="sample.csv", **options):
    if isinstance(content, list):
        content = "\n".join(content) + "\n"
    data = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(data), name=name, **options)


def lines_of(frame, **options):
    return frame.to_csv(**options).splitlines()


def sheet_rows(frame):
    rows = [[day.to_pydatetime(), *values] for day, *values in frame.itertuples()]
    return [["Date", *frame.columns], *rows]


def workbook(epoch=None, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def assert_reads_as(table, expected):
    assert list(table.frame.columns) == list(expected.columns)
    assert list(table.frame.index) == list(expected.index)
    np.testing.assert_array_equal(table.frame.to_numpy(), expected.to_numpy(dtype=float))


def noted(table, words):
    return any(words in note for note in table.notes)


def question(content, field, **options):
    """The choices that the reader offers for ``field``."""
    with pytest.raises(AmbiguousFileError) as caught:
        read(content, **options)
    assert caught.value.field == field
    return [value for value, _ in caught.value.choices]
