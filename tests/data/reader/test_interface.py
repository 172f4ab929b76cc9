import dataclasses
import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from components.work.workspace import Workspace
from pwcc_core.data.reader import AmbiguousFileError, describe_table, read_table
from pwcc_core.data.reader.read import read_recorded
from pwcc_core.errors import PwccError

from .helpers import assert_reads_as, make_bars, make_prices, read, workbook

PRICES = make_prices()


def test_paths_and_file_objects(tmp_path):
    path = tmp_path / "funds.csv"
    PRICES.to_csv(path, encoding="utf-8-sig")
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (path, str(path), binary, text, binary):
            table = read_table(source)
            assert_reads_as(table, PRICES)
            assert table.name == "funds.csv"


def test_an_object_without_a_name():
    assert list(read_table(io.StringIO(make_bars().to_csv())).frame) == ["data"]


def test_sources_that_cannot_be_read(tmp_path):
    closed = io.BytesIO(b"x")
    closed.close()
    undecodable = io.TextIOWrapper(io.BytesIO(b"\xff\xfe\xff"), "utf-8")
    for source in (tmp_path / "absent.csv", tmp_path, "a\0b", closed, undecodable, 3, b"Date,A"):
        with pytest.raises(PwccError, match=r"cannot be opened|binary mode|is not a file"):
            read_table(source)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("kind", "returns"),
        ("kind", ["prices"]),
        ("day_first", "yes"),
        ("decimal", ";"),
        ("sheet", 0),
        ("encoding", "klingon"),
        ("encoding", "hex"),
        ("columns", "AAA"),
        ("columns", []),
        ("date_column", "AAA"),
        ("name", 3),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(PwccError) as caught:
        read(PRICES.to_csv(), **{option: value})
    assert caught.value.field == option
    assert repr(value) in str(caught.value)


def test_the_options_used_are_json_and_give_the_same_table():
    text = make_bars().to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    table = read(text)
    assert table.options == {
        "kind": "prices",
        "day_first": True,
        "decimal": ",",
        "sheet": None,
        "encoding": "utf-8",
        "columns": ["Adj Close"],
        "date_column": "Date",
    }
    assert_reads_as(read(text, **json.loads(json.dumps(table.options))), table.frame)


def test_a_record_that_names_a_column_no_longer_seen_still_opens():
    options = {"columns": ["AAA (2)"], "kind": "levels"}
    workspace = Workspace((), None)
    token = workspace.uploads.save("funds.csv", PRICES.to_csv().encode())
    table = workspace.uploaded_table({"token": token, "name": "funds.csv", "options": options})
    assert_reads_as(table, PRICES)
    assert table.kind == "levels"
    assert "AAA (2)" in table.notes[0]


def test_an_empty_workbook_is_refused_at_once():
    with pytest.raises(PwccError, match="'Sheet1' is empty"):
        read_recorded(workbook(Sheet1=[]), "empty.xlsx", {})


def test_a_table_is_frozen_and_yields_source_series():
    table = read(PRICES.to_csv())
    with pytest.raises(dataclasses.FrozenInstanceError):
        table.kind = "log_returns"
    first, second = table.to_series()
    assert (first.name, first.kind, first.origin) == ("AAA", "prices", "sample.csv")
    assert second.values.equals(table.frame["BBB"])
    assert second.values.index.tz is None


def test_a_question_can_cross_between_processes():
    error = pickle.loads(pickle.dumps(AmbiguousFileError("?", field="sheet", choices=[("a", "A")])))
    assert (str(error), error.field, error.choices) == ("?", "sheet", (("a", "A"),))


def test_the_description():
    prices = PRICES.copy()
    prices.iloc[:3, 1] = None
    rows = dict(describe_table(read("Title\n" + prices.to_csv(date_format="%d/%m/%Y"))))
    assert rows["Series"] == "2: AAA and BBB"
    assert rows["Dates"] == f"{prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}"
    assert rows["Rows"] == "40 dates, daily"
    assert rows["Missing values"] == "BBB 3"
    assert rows["Kind"].startswith("Prices")
    assert rows["Date format"].startswith("Day first")
    assert "line 1" in rows["Note"]
    assert "Sheet" not in rows


@pytest.mark.slow
def test_reading_a_csv_loads_no_heavy_library():
    script = (
        "import io, sys; from pwcc_core.data.reader import read_table;"
        "read_table(io.BytesIO(b'Date,A\\n2021-03-01,1.5\\n'));"
        "print({'openpyxl', 'pyarrow.parquet'} & set(sys.modules))"
    )
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"set()"
