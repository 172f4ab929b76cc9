"""``pwcc screen``, and the loading of untidy lists that it shares with the page."""

import json

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from components.cli import main
from pwcc_core import screen

from ..markets import HOSTILE_NAMES, fund_prices, hostile_prices

PRICES = fund_prices().iloc[:, :12]


@pytest.fixture
def run(tmp_path, capsys):
    """Screens ``prices``, and returns the exit code with what was printed and said."""

    def command(*flags, prices=PRICES):
        prices.to_csv(tmp_path / "prices.csv")
        code = main(["screen", "--data", str(tmp_path / "prices.csv"), *map(str, flags)])
        return code, *capsys.readouterr()

    return command


def record(result):
    assert result[0] == 0, result
    return json.loads(result[1])


@pytest.mark.parametrize("flags", [["--z", "efa"], ["--median", "--scale", "2"], []], ids=str)
def test_it_writes_what_the_library_finds(run, tmp_path, flags):
    returns = np.log(PRICES).diff().iloc[-1024:]
    options = {
        "--z": {"z": returns["EFA"]},
        "--median": {"z": returns.median(axis=1), "scale": 2},
        "": {"given_others": True},
    }["".join(flags[:1])]
    expected = screen(returns, **options)
    found = record(run(*flags, "--json", "--out", tmp_path / "pairs.csv"))
    written = pd.read_csv(tmp_path / "pairs.csv").drop(columns="provenance")
    pd.testing.assert_frame_equal(written, expected, check_dtype=False, rtol=1e-4)
    assert found["pairs"][0] == pytest.approx(expected.iloc[0].to_dict())
    assert found["counts"]["linked"] == (expected["q_value"] <= 0.05).sum()


def test_the_plain_output_leads_with_the_planted_pair(run):
    _, printed, _ = run("--z", "EFA,EEM,EZU,EWJ", "--top", 1)
    assert "Strongest: IWM and XLE move together" in printed
    assert printed.splitlines()[-1].split()[:3] == ["IWM", "and", "XLE"]


@pytest.mark.parametrize("adjustment", ["--z=SPY", "--given-others"])
def test_links_that_may_be_by_construction_are_marked_and_can_be_hidden(run, adjustment):
    market, *own = np.random.default_rng(0).normal(0, 0.01, (10, 1025))
    returns = {
        "SPY": market,
        **{"XLK": own[0], "XLF": own[0] + own[1]},  # SPY holds both.
        **{"EFA": own[2], "EWG": own[2] + own[3]},  # One holds the other.
        **{"A": 2 * market + own[4], "B": 2 * market - own[4] + own[5]},  # The sign reverses.
        **{"EWA": own[6], "EWC": own[6] + own[7]},
    }
    prices = np.exp(pd.DataFrame(returns, PRICES.index[-1025:]).cumsum())
    found = record(run(adjustment, "--json", prices=prices))
    marked = {" ".join(pair) for pair in found["by_construction"]}
    assert marked >= {"XLK XLF", "EFA EWG", "A B"}
    assert "EWA EWC" not in marked
    hidden = record(run(adjustment, "--json", "--hide-constructed", prices=prices))
    before, after = ({f"{p['x']} {p['y']}" for p in each["pairs"]} for each in (found, hidden))
    assert (after, hidden["counts"]) == (before - marked, found["counts"])
    assert "EWA EWC" in after


def test_young_delisted_and_patchy_series_are_left_out_and_can_be_put_back(run):
    prices = PRICES.assign(
        QQQ=PRICES["QQQ"][-1000:], XLK=PRICES["XLK"][:-30], XLF=PRICES["XLF"][::2]
    )
    found = record(run("--json", prices=prices))
    assert found["sample"]["rows"] == 1024
    assert {name: why.split()[0] for name, why in found["left_out"].items()} == {
        "QQQ": "starts",
        "XLK": "ends",
        "XLF": "lacks",
    }
    found = record(run("--json", "--keep", "qqq", prices=prices))
    assert (found["sample"]["rows"], "QQQ" in found["members"]) == (999, True)


@pytest.mark.parametrize(
    "text", ["ticker,sector\nspy,A\nQQQ,A\nIWM,B b\n", "A;SPY\nA;QQQ\nB b;IWM"]
)
def test_groups_come_from_two_columns_in_either_order(run, tmp_path, text):
    (tmp_path / "groups.csv").write_text(text)
    found = record(run("--json", "--z", "EFA", "--groups", tmp_path / "groups.csv"))
    assert found["members"] == {"A": ["SPY", "QQQ"], "B b": ["IWM"]}
    assert "for having no group" in found["notes"][0]


def test_names_stay_text_in_both_files(run, tmp_path):
    for name in ("pairs.csv", "pairs.xlsx"):
        assert run("--out", tmp_path / name, prices=hostile_prices())[0] == 0
    cells = [
        cell for row in load_workbook(tmp_path / "pairs.xlsx")["pairs"]["A2:B16"] for cell in row
    ]
    assert {(cell.value, cell.data_type) for cell in cells} == {(n, "s") for n in HOSTILE_NAMES}
    written = pd.read_csv(tmp_path / "pairs.csv")
    assert {"'=1+1", "'@SUM(A1)", "'-2;'+3 %{x}"} < {*written["x"], *written["y"]}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--z", "NOPE"], "no series called NOPE"),
        (["--tickers", "SPY"], "at least two"),
        (["--by-group"], "no groups"),
        (["--days", "50"], "needs 100"),
        (["--start", "2040-01-01"], "no returns from 2040-01-01"),
        (["--scale", "x"], "whole number"),
    ],
)
def test_a_refusal_names_its_cause(run, flags, words):
    code, _, said = run(*flags)
    assert (code, words in said) == (1, True), said


def test_a_link_that_z_was_masking_is_not_by_construction(run):
    z, link, a, b = np.random.default_rng(1).normal(0, 0.01, (4, 1025))
    # Z's push apart outweighs the link by too little to give the unadjusted pair a sign.
    returns = {"Z": z, "A": link + a + 1.08 * z, "B": link + b - 1.08 * z}
    prices = np.exp(pd.DataFrame(returns, PRICES.index[-1025:]).cumsum())
    found = record(run("--z=Z", "--json", prices=prices))
    (pair,) = found["pairs"]
    assert (pair["sign"], pair["marginal_sign"], found["by_construction"]) == (1, -1, [])
