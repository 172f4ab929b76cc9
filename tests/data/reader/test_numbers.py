import numpy as np
import pytest

from pwcc_core.errors import PwccError

from .helpers import assert_reads_as, lines_of, make_prices, noted, question, read

PRICES = make_prices()


def column(cells, separator=";"):
    rows = zip(PRICES.index, cells, strict=False)
    return [f"Date{separator}A", *(f'{day:%Y-%m-%d}{separator}"{cell}"' for day, cell in rows)]


def values(cells, separator=";", **options):
    return list(read(column(cells, separator), kind="prices", **options).frame["A"])


@pytest.mark.parametrize(
    "cells",
    [
        ["1,234.5", "$1,234.50", "1234.5 USD", "1'234.5", "1.2345E+03", "+1234.5", "１２３４．５"],
        ["1.234,5", "1 234,5", "1\xa0234,50 €", "1\u202f234,5", "R$ 1.234,50", "1234,5 zł"],
    ],
)
def test_marks_and_currencies(cells):
    assert values(cells) == [1234.5] * len(cells)


def test_negative_numbers():
    cells = ["-1.5", "−1.5", "(1.5)", "1.5-", "-$1.50", "$-1.50", "($1.50)"]
    assert values(cells) == [-1.5] * len(cells)


def test_indian_grouping_and_multiples():
    assert values(["12,34,567.5", "1.5K", "2.25M"]) == [1234567.5, 1500, 2250000]


def test_one_clear_number_settles_the_mark():
    assert values(["1,234", "1,235", "1,2"]) == [1.234, 1.235, 1.2]
    assert values(["1,234", "1,235", "1,236.5"]) == [1234, 1235, 1236.5]
    assert values(["1.234", "0.987"]) == [1.234, 0.987]


def test_another_column_settles_the_mark():
    table = read(["Date;A;B", "2021-03-01;1.234;5,5", "2021-03-02;1.235;5,6"])
    assert list(table.frame["A"]) == [1234, 1235]
    assert table.options["decimal"] == ","


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1.234", "1.235"], ";"), (["1,234", "1,235"], ","), (["998", "1.002"], ",")],
)
def test_an_unsettled_mark_is_asked_for(cells, separator):
    assert question(column(cells, separator), "decimal") == [".", ","]
    last = sorted(values(cells, separator, decimal=mark)[-1] for mark in ".,")
    assert last[1] == pytest.approx(1000 * last[0])


def test_three_decimals_between_commas_are_decimals():
    assert values(["1.234", "1.235"], ",") == [1.234, 1.235]


def test_a_mark_that_the_file_contradicts_is_refused():
    with pytest.raises(PwccError, match=r"on line 2.*decimal mark"):
        read(PRICES.to_csv(), decimal=",")


def test_missing_markers_need_no_note():
    markers = ["", ".", "-", "NA", "n/a", "NaN", "null", "#N/A N/A", "#DIV/0!", "ND", "—"]
    table = read(column(["1.5", *markers, "2.5"]))
    assert list(table.frame["A"].isna()) == [False, *[True] * len(markers), False]
    assert table.notes == ()


@pytest.mark.parametrize("cell", ["about 100", "inf", "1.2.3", "1e999"])
def test_a_stray_word_is_a_gap_and_is_named(cell):
    cells = list(PRICES["AAA"])
    cells[3] = cell
    table = read(column(cells))
    assert list(np.flatnonzero(table.frame["A"].isna())) == [3]
    assert noted(table, f"'{cell}' on line 5")


def test_many_stray_words_are_refused():
    with pytest.raises(PwccError, match=r"10 cells of A .* 'closed' on line 32"):
        read(column([*PRICES["AAA"][:30], *["closed"] * 10]))


@pytest.mark.parametrize("marker", [-99.99, -999])
def test_numeric_markers_are_gaps(marker):
    marked, expected = PRICES.copy(), PRICES.copy()
    marked.iloc[:25, 0], expected.iloc[:25, 0] = marker, np.nan
    table = read(lines_of(marked))
    assert_reads_as(table, expected)
    assert noted(table, "-99.99")


def test_a_marker_among_similar_values_is_a_value():
    assert values(["-101.5", "-99.99", "-98.2"]) == [-101.5, -99.99, -98.2]
