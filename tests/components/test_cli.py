import html
import json
import os
import runpy
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from components.cli.arguments import main
from pwcc_core import assess, compare_periods

from ..fake_yahoo import fake_yahoo
from ..markets import X, Y, Z, expected, fund_prices

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def pwcc(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def rest_of_the_file(analysis):
    used = [name for group in analysis.groups for name in group]
    return np.log(fund_prices()).diff().drop(columns=used)


def assert_holds(path, analysis):
    frame = pd.read_csv(path, parse_dates=["date"])
    assert list(frame.columns[:4]) == ["date", "scale", "marginal", "partial"]
    assert list(frame["date"][: len(analysis.dates)]) == list(analysis.dates)
    np.testing.assert_allclose(frame["partial"], analysis.partial.coherence.ravel(), atol=1e-8)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--preset paper --k 20", {"z": Z[:20], "pca_rank": 5, "end": "2026-04-02"}),
        ("--k 10 --pca-rank 10 --start 2023-01-02", {"z": Z[:10], "start": "2023-01-02"}),
        (
            "--x spy --y XLF,XLE --z EFA --no-damping",
            {"x": ["SPY"], "y": ["XLF", "XLE"], "z": ["EFA"], "damp_outliers": False},
        ),
        ("--z EIDO,TUR --days all", {"z": ["EIDO", "TUR"], "start": "2000"}),
        (
            "--method paper --half-width 40 --scales 2 --wavelet db2",
            {"method": "paper", "half_width": 40, "scales": 2, "wavelet": "db2"},
        ),
    ],
)
def test_analyze_writes_what_the_library_computes(pwcc, funds_file, tmp_path, flags, options):
    status, out, _ = pwcc(
        "analyze", "--data", funds_file, *flags.split(), "--out", tmp_path / "o.csv"
    )
    analysis = expected(**options)
    assert status == 0
    assert f"{analysis.partial.coherence[0].mean():.3f}" in out
    assert_holds(tmp_path / "o.csv", analysis)


@pytest.mark.slow
def test_yahoo_prices_survive_a_restart_and_serve_offline(pwcc, tmp_path, monkeypatch):
    with fake_yahoo(fund_prices()) as fake, monkeypatch.context() as online:
        online.setenv("PWCC_OFFLINE", "0")
        assert pwcc("analyze", "--offline")[0] == 1
        assert fake.urls == []
        assert pwcc("analyze", "--report", tmp_path / "r.html")[0] == 0
        assert sorted(fake.requested[:13]) == sorted(X + Y + Z[:5])
    assert "comparison of values of K is left out" in (tmp_path / "r.html").read_text()
    command = [sys.executable, "-m", "components.cli", "analyze", "--out", tmp_path / "o.csv"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    assert_holds(tmp_path / "o.csv", expected())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--x SPY --y XLFF", "no series called XLFF. Did you mean XLF"),
        ("--x SPY", "Y is empty"),
        ("--x SPY --y spy", "SPY is in both X and Y"),
        ("--k 31", "K is 31, but Z lists 30"),
        ("--days 50", "needs at least 127"),
        ("--days 50001", "past the limit of 50,000"),
        ("--end 31/12/2024", "Write it as 2024-12-31"),
        ("--start 2025-01-01 --end 2024-01-01", "Swap them"),
        ("--pca-rank 0", "at least 1"),
        ("--method paper --test", "no p-values"),
        ("--out missing/o.csv", "a folder that exists"),
        ("--data nothing.csv", "nothing.csv"),
    ],
)
def test_bad_input_gets_a_message_and_no_output(pwcc, funds_file, flags, words):
    status, out, error = pwcc("analyze", "--data", funds_file, *flags.split())
    assert (status, out) == (1, "")
    assert words in error


def test_analyze_says_what_the_reader_assumed(pwcc, tmp_path):
    fund_prices()[["SPY", "XLF"]].pct_change().dropna().to_csv(tmp_path / "moves.csv")
    status, _, error = pwcc("analyze", "--data", tmp_path / "moves.csv")
    assert status == 0
    assert "In moves.csv: " in error
    assert "simple" in error


def test_an_input_is_never_overwritten(pwcc, funds_file):
    before = funds_file.read_bytes()
    assert pwcc("analyze", "--data", funds_file, "--out", funds_file)[0] == 1
    assert funds_file.read_bytes() == before


@pytest.mark.slow
def test_a_workbook_with_the_whole_map_test(pwcc, funds_file, tmp_path):
    flags = ["--x", "IWM", "--y", "XLE", "--z", "EFA", "--scales", 1, "--test"]
    assert (
        "whole-map test"
        in pwcc("analyze", "--data", funds_file, *flags, "--out", tmp_path / "o.xlsx")[1]
    )
    headers, row = openpyxl.load_workbook(tmp_path / "o.xlsx")["summary"].values
    assert row[headers.index("constancy_p_value")] <= 0.05


def test_inspect_names_the_flag_that_settles_an_ambiguous_file(pwcc, tmp_path):
    path = tmp_path / "odd.csv"
    path.write_text("Date,A\n01/02/2024,10\n03/04/2024,11\n05/06/2024,12\n")
    assert "--day-first or --month-first" in pwcc("inspect", path)[2]
    assert "2024-02-01 to 2024-06-05" in pwcc("inspect", path, "--day-first")[1]
    assert "2024-01-02 to 2024-05-06" in pwcc("inspect", path, "--month-first")[1]


def test_cache_info_and_clear(pwcc):
    def results():
        return next(
            line for line in pwcc("cache", "info")[1].splitlines() if "results " in line
        ).split()[1]

    pwcc("analyze", "--preset", "simulated")
    assert os.environ["PWCC_CACHE_DIR"] in pwcc("cache", "info")[1]
    stored = results()
    pwcc("cache", "clear", "--area", "prices")
    assert results() == stored != "0"
    pwcc("cache", "clear")
    assert results() == "0"


def test_an_unusable_cache_costs_a_warning_and_no_number(pwcc, funds_file, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("PWCC_CACHE_DIR", str(tmp_path / "file" / "cache"))
    status, _, error = pwcc("analyze", "--data", funds_file, "--out", tmp_path / "o.csv")
    assert status == 0
    assert "pwcc: warning:" in error
    assert_holds(tmp_path / "o.csv", expected())


def test_a_busy_port_is_explained(pwcc):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = pwcc("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert status == 1
    assert "Choose another --port" in error


def test_app_py_offers_a_wsgi_server():
    server = runpy.run_path(str(ROOT / "app.py"))["server"]
    assert server.test_client().get("/health").json["status"] == "ok"


def test_json_holds_the_librarys_verdict_and_period(pwcc, funds_file):
    flags = ["--k", "12", "--z-lags", "1", "--period", "2023-06-01", "2024-03-01", "--json"]
    status, out, _ = pwcc("analyze", "--data", funds_file, *flags)
    record, analysis = json.loads(out), expected(z=Z[:12], pca_rank="auto", z_lags=1)
    verdict = assess(analysis, others=rest_of_the_file(analysis))
    assert (status, record["z"], record["options"]["pca_rank"]) == (0, Z[:12], "auto")
    assert record["verdict"]["text"] == verdict.text
    assert record["verdict"]["change_date"] == f"{verdict.change_date:%Y-%m-%d}"
    assert record["verdict"]["reading"] == pytest.approx(verdict.reading)
    period = compare_periods(analysis, "2023-06-01", "2024-03-01")
    assert record["period"]["text"] == period.text


@pytest.mark.slow
def test_the_terminal_report_and_workbook_carry_one_verdict(pwcc, funds_file, tmp_path):
    files = ["--out", tmp_path / "o.xlsx", "--report", tmp_path / "o.html"]
    flags = ["--x", "IWM", "--y", "XLE", "--z", "EFA", "--lag", "-1", "--period", "2025-01-01"]
    _, out, _ = pwcc("analyze", "--data", funds_file, *files, *flags, "--event", "2024-05-06==<i>")
    analysis = expected(["IWM"], ["XLE"], ["EFA"], lag=-1)
    text, period = (
        assess(analysis, others=rest_of_the_file(analysis)).text,
        compare_periods(analysis, "2025-01-01").text,
    )
    report = html.unescape((tmp_path / "o.html").read_text(encoding="utf-8"))
    book = pd.read_excel(tmp_path / "o.xlsx", sheet_name=None, engine="openpyxl")
    facts = dict(book["verdict"].to_numpy())
    assert text in out
    assert period in out
    assert period in report
    assert f"<h1>{text.splitlines()[0]}</h1>" in report
    assert (facts["Finding"], facts["period_text"]) == (text.splitlines()[0], period)
    assert facts["Marker, 2024-05-06"] == "=<i>"
    assert list(book)[4:8] == ["verdict", "horizons", "lags", "period"]
    assert list(book)[8:] == ["hedge", "trial", "regimes", "scatter"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--lag 900", "too long for a sample of 1,024 days"),
        ("--period 2031-01-01", "The period is empty"),
        ("--period 2024-01-01 2024-02-01 2024-03-01", "a start and an end"),
        ("--event soon=Election", "Write it as 2024-12-31"),
    ],
)
def test_a_bad_lag_period_or_marker_is_refused(pwcc, flags, words):
    status, out, error = pwcc("analyze", "--preset", "simulated", *flags.split())
    assert (status, out) == (1, "")
    assert words in error
