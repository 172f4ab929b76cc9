import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pwcc_core.data.reader import describe_table
from pwcc_core.errors import PwccError

from .helpers import assert_reads_as, make_bars, make_long, make_prices, read, sheet_rows, workbook

SEEDED = settings(derandomize=True, database=None, deadline=None)
NAMES = ["SPY", "BRK-B", "^GSPC", "7203", "NA", "LOW", "TRUE", "Société Générale", "A, Inc."]
SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", "%b %d, %Y"]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]


@st.composite
def written_tables(draw):
    """A table of prices, and its bytes in a random dialect."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    prices = make_prices(
        draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True)),
        level=pick(3, 999, 45_000),
        days=draw(st.integers(25, 60)),
        seed=draw(st.integers(0, 1000)),
        start=draw(st.dates(*np.array(["1990", "2023"], "datetime64[D]").tolist())),
    )
    prices.iloc[draw(st.lists(st.integers(0, 24), max_size=4)), 0] = np.nan
    decimal, group = pick(*MARKS)
    currency, gap, spelling = pick("{}", "${}", "{} €"), pick("", "NA", "#N/A"), pick(*SPELLINGS)

    def number(value):
        marked = f"{value:,.2f}".translate({ord("."): decimal, ord(","): group})
        return gap if np.isnan(value) else currency.format(marked)

    cells = prices.map(number).set_axis(prices.index.strftime(spelling))[:: pick(1, -1)]
    table = make_long(cells) if draw(st.booleans()) else cells.reset_index()
    rows = [list(table.columns), *table.to_numpy().tolist()]
    rows.insert(draw(st.integers(0, 20)), [])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(",", ";", "\t", "|"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        lineterminator=pick("\n", "\r\n", "\r"),
    ).writerows([pick([], ["Prices; daily, 2024"]), *rows, pick([], ["Source", "A vendor"])])
    return prices, text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))


@pytest.mark.slow
@settings(SEEDED, max_examples=60)
@given(written_tables())
def test_a_table_in_any_dialect_reads_back(case):
    prices, data = case
    table = read(data)
    assert_reads_as(table, prices)
    assert table.kind == "prices"


SMALL = make_prices(days=8)
SOUND_FILES = [
    SMALL.to_csv().encode(),
    SMALL.to_csv(sep=";", decimal=",", date_format="%d.%m.%y", quoting=1).encode("utf-16"),
    make_long(SMALL).to_csv(index=False, date_format="%Y%m%d").encode(),
    make_bars()[:6].to_csv(date_format="%b %d, %Y").encode(),
    SMALL.to_parquet(compression=None),
    workbook(Data=sheet_rows(SMALL)),
]
CELLS = ["", "Date", "Close", "ticker", "A", "1", "-2.5", "1,234", "5%", "1e308", "45000", '"']
CELLS += ["2021-03-01", "2021-03-02 10:00", "1/2/03", "31/31/31", "202103", "Mar 21", "-99.99"]
CELLS += ["Year", "Month", "2020", "2021", "12", "0", "86400", "PERMNO"]


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(SOUND_FILES)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 4))] = draw(st.binary(max_size=4))
    return bytes(data)


JUMBLED = st.lists(st.lists(st.sampled_from(CELLS), max_size=4).map(",".join), max_size=6)
SIGNATURES = st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xff\xfe"])
ANY_BYTES = st.one_of(
    st.tuples(SIGNATURES, st.binary(max_size=200)).map(b"".join),
    JUMBLED.map(lambda lines: "\n".join(lines).encode()),
    damaged_files(),
)


def outcome(data):
    try:
        return read(data)
    except PwccError as error:
        return error


@pytest.mark.slow
@settings(SEEDED, max_examples=150)
@given(ANY_BYTES)
def test_arbitrary_bytes_give_a_sound_table_or_our_own_error(data):
    result = outcome(data)
    if isinstance(result, PwccError):
        assert str(result).startswith("sample.csv: ")
    else:
        frame = result.frame
        assert frame.index.is_monotonic_increasing
        assert frame.index.is_unique
        assert frame.columns.is_unique
        assert np.isfinite(frame).any().all()
        assert len(result.to_series()) == frame.shape[1]
        assert describe_table(result)
