import gzip
import io
from decimal import Decimal

import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from pwcc_core.errors import PwccError

from .helpers import (
    assert_reads_as,
    make_bars,
    make_long,
    make_prices,
    noted,
    question,
    read,
    sheet_rows,
    workbook,
)
from .writers import archive

PRICES = make_prices()
ROWS = sheet_rows(PRICES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    prices = make_prices(["Société Générale", "Münchener Rück"])
    table = read(prices.to_csv().encode(encoding))
    assert_reads_as(table, prices)
    assert noted(table, "cp1252") == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "date", "name"),
    [("cp1251", "Дата", "Газпром"), ("gbk", "日期", "贵州茅台"), ("cp932", "日付", "トヨタ")],
)
def test_a_known_heading_tells_the_code_page(encoding, date, name):
    prices = make_prices([name]).rename_axis(date)
    assert_reads_as(read(prices.to_csv().encode(encoding)), prices)


def test_a_stray_byte_in_utf8():
    prices = make_prices(["Société Générale", "Nestlé"])
    assert_reads_as(read(prices.to_csv().encode().replace("lé".encode(), b"l\xe9")), prices)


def test_a_stated_encoding():
    prices = make_prices(["Αθήνα"])
    data = prices.to_csv().encode("cp1253")
    assert_reads_as(read(data, encoding="cp1253"), prices)
    with pytest.raises(PwccError, match="Line 1 is not utf-8"):
        read(data, encoding="utf-8")


def test_the_content_tells_the_format_and_not_the_name():
    text = PRICES.to_csv().encode()
    for data in (text, gzip.compress(text), archive(a=text), workbook(a=ROWS), PRICES.to_parquet()):
        assert_reads_as(read(data, name="prices.xls"), PRICES)


def test_the_sheet_with_the_data_is_found():
    notes = [["Exported", ROWS[1][0]], ["Rows", 40]]
    offset = [[], [None, "Title"], *([None, *row] for row in ROWS)]
    table = read(workbook(Notes=notes, Empty=[], Data=offset, Old=ROWS, hidden=["Old"]))
    assert_reads_as(table, PRICES)
    assert (table.options["sheet"], table.sheets) == ("Data", ("Notes", "Empty", "Data", "Old"))


def test_several_sheets_of_data_are_a_question():
    other = make_prices(seed=1)
    data = workbook(One=ROWS, Two=sheet_rows(other))
    assert question(data, "sheet") == ["One", "Two"]
    assert_reads_as(read(data, sheet="Two"), other)
    with pytest.raises(PwccError, match=r"no sheet 'Three'.*One and Two"):
        read(data, sheet="Three")


def test_the_1904_date_system():
    assert_reads_as(read(workbook(CALENDAR_MAC_1904, Data=ROWS)), PRICES)


def test_stored_numbers_ignore_the_decimal_mark():
    rows = [["Date", "A"], [ROWS[1][0], 1.234], [ROWS[2][0], 1.235]]
    assert list(read(workbook(Data=rows)).frame["A"]) == [1.234, 1.235]
    assert list(read(workbook(Data=[*rows, [ROWS[3][0], "1,5"]])).frame["A"]) == [1.234, 1.235, 1.5]


def test_formulas_without_values_are_explained():
    with pytest.raises(PwccError, match="formulas"):
        read(workbook(Data=[ROWS[0], *([row[0], "=1+1", "=2+2"] for row in ROWS[1:])]))


def test_two_header_rows_in_a_workbook_and_in_parquet():
    panel = pd.concat({"AAA": make_bars(0), "BBB": make_bars(1)}, axis=1).swaplevel(axis=1)
    file = io.BytesIO()
    panel.sort_index(axis=1).to_excel(file)
    assert_reads_as(read(file.getvalue()), panel["Adj Close"])
    assert_reads_as(read(panel.to_parquet()), panel["Adj Close"])


def test_parquet_keeps_every_bit_and_the_local_date():
    exact = PRICES / 7
    assert_reads_as(read(exact.tz_localize("Asia/Tokyo").rename_axis(None).to_parquet()), exact)


def test_parquet_column_types():
    long = make_long(PRICES).astype({"ticker": "category"})
    long = long.assign(Date=long["Date"].dt.date, close=long["close"].astype(str).map(Decimal))
    table = read(long.assign(tags=[[1]] * len(long)).to_parquet())
    assert_reads_as(table, PRICES)
    assert noted(table, "tags")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"Date,AAA\n", "only one row"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged, has a password"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "version 7.3"),
        (b"MATLAB 5.0 MAT-file" + bytes(range(200)), "damaged"),
        (b"<stata_dta>" + bytes(range(200)), "damaged"),
        (b"A,B\n" + bytes(range(128, 256)) * 9 + bytes(900) + b"1", "not a text table"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b'{"chart": {"error": 1}}', "JSON"),
        (bytes(range(256)), "not a text table"),
        (workbook(Data=ROWS)[:-200], "damaged"),
        (PRICES.to_parquet()[:-20], "damaged"),
        (archive(a="1", b="2"), "2 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_by_name_and_cause(data, cause):
    with pytest.raises(PwccError, match=f"^sample.csv: .*{cause}"):
        read(data)
