"""What ``analyze`` hands back, and what importing the package costs."""

import dataclasses
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pwcc_core
from benchmarks import engine
from pwcc_core import analyze

from .. import plain

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def analysis():
    return analyze(*plain.labelled(plain.market()), scales=3)


def test_the_tidy_frame_has_a_row_for_each_cell(analysis):
    frame = analysis.to_frame()
    assert list(frame.columns[:4]) == ["date", "scale", "marginal", "partial"]
    expected = {
        "marginal": analysis.marginal.coherence,
        "partial": analysis.partial.coherence,
        "marginal_raw": analysis.marginal.raw,
        "partial_p_value": analysis.partial.p_value,
        "partial_edge": analysis.partial.edge,
    }
    for column, cells in expected.items():
        table = frame.pivot(index="scale", columns="date", values=column)
        assert list(table.index) == [1, 2, 3]
        assert list(table.columns) == list(analysis.dates)
        assert_array_equal(table, cells)


def test_the_summary_has_a_row_for_each_scale(analysis):
    summary = analysis.summary()
    assert summary.iloc[:, :4].to_numpy().tolist() == [
        [1, 2, 4, 127],
        [2, 4, 8, 127],
        [3, 8, 16, 203],
    ]
    assert_allclose(summary["partial"], analysis.partial.coherence.mean(axis=1))
    assert_allclose(summary["partial_significant"], (analysis.partial.p_value < 0.05).mean(axis=1))


def test_tables_without_z_or_inference():
    analysis = analyze(*plain.market()[:2], method="paper", scales=2)
    frame = analysis.to_frame()
    assert list(frame.columns[4:]) == ["marginal_raw", "marginal_edge", "marginal_repaired"]
    assert frame["partial"].isna().all()
    assert list(frame["date"][:3]) == [0, 1, 2]
    assert "marginal_significant" not in analysis.summary()


def test_results_are_frozen_even_after_pickling(analysis):
    copy = pickle.loads(pickle.dumps(analysis))
    assert copy.to_frame().equals(analysis.to_frame())
    for each in (analysis, copy):
        with pytest.raises(dataclasses.FrozenInstanceError):
            each.partial = None
        with pytest.raises(ValueError, match="read-only"):
            each.partial.x_weights[0] = 0


@pytest.mark.parametrize("wrap", [list, plain.labelled])
@pytest.mark.parametrize("rank", [None, 2])
def test_input_and_result_share_no_memory(wrap, rank):
    groups = wrap(plain.market(p=1))
    analysis = analyze(*groups, pca_rank=rank)
    kept = analysis.x, analysis.y, analysis.z
    for given, used, original in zip(groups, kept, plain.market(p=1), strict=True):
        assert_array_equal(given, original)
        assert_array_equal(used, original)
        assert not np.shares_memory(given, used)


@pytest.mark.parametrize("method", plain.METHODS)
def test_progress_rises_to_its_total_and_can_stop_the_work(method):
    groups, calls = plain.market(), []
    analyze(*groups, method=method, progress=lambda *call: calls.append(call))
    done, totals = np.transpose(calls)
    assert (np.diff(done) > 0).all()
    assert (totals == done[-1]).all()
    with pytest.raises(ZeroDivisionError):
        analyze(*groups, method=method, progress=lambda done, total: 1 / 0)


def test_the_benchmarks_plain_loop_does_the_same_sums():
    groups = plain.market(n_days=200)
    analysis = analyze(*groups, damp_outliers=False)
    expected = [analysis.marginal.raw, analysis.partial.raw]
    assert_allclose(engine.plain_loop(*groups, analysis.half_widths), expected, atol=1e-9)


@pytest.mark.slow
def test_importing_the_engine_loads_neither_dash_nor_yfinance():
    code = "import sys; from pwcc_core import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "pwcc_core.estimation.analysis" in loaded
    assert not {"dash", "plotly", "yfinance"} & set(loaded)


def test_the_api_page_covers_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in pwcc_core.__all__ if f"`{name}" not in page] == []


@pytest.mark.slow
def test_the_api_page_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), {}
    for block in page.split("```python\n")[1:]:
        exec(block.partition("```")[0], names)
    assert names["test"].p_value < 0.05
    assert "is constant" in capsys.readouterr().out
