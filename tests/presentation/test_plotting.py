"""``plot``, ``write_report`` and what a notebook shows."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

from pwcc_core import (
    PwccError,
    analyze,
    assess,
    compare_periods,
    plot,
    read_table,
    screen,
    write_report,
)
from pwcc_core.presentation.charts import ANALYSIS_CHARTS
from pwcc_core.presentation.explanations import CHARTS

from .. import plain
from ..markets import HOSTILE_NAMES, hostile_prices

INDEXES = {
    "rows": lambda days: pd.RangeIndex(len(days)),
    "dates": lambda days: days,
    "zoned": lambda days: days.tz_localize("Asia/Tokyo"),
    "periods": lambda days: days.to_period("D"),
    "text": lambda days: days.strftime("day %j of %Y"),
}


@pytest.fixture(scope="module")
def groups():
    return plain.labelled(plain.market(n_days=260, p=2, q=2, k=3))


@pytest.mark.parametrize("index", INDEXES)
def test_every_chart_draws_whatever_the_rows_are_called(groups, index):
    relabelled = (each.set_axis(INDEXES[index](each.index)) for each in groups)
    analysis = analyze(*relabelled, pca_rank=2, lag=1, scales=2)
    for chart in ANALYSIS_CHARTS:
        assert isinstance(figure := plot(analysis, chart, scale=2), go.Figure)
        assert figure.data


def test_the_charts_hold_the_results_numbers_and_dates(groups):
    analysis = analyze(*groups)
    maps = {trace.name: trace for trace in plot(analysis).data}
    assert_allclose(maps["partial"].z, analysis.partial.coherence, atol=1e-6)
    assert pd.DatetimeIndex(maps["partial"].x).equals(analysis.dates.as_unit("ms"))
    assert_allclose(
        plot(analysis, "curves", 2).data[-1].y, analysis.partial.coherence[1], atol=1e-6
    )
    assert_allclose(plot(analysis, "shares").data[0].x, assess(analysis).to_frame()["slope"], 1e-5)
    comparison = compare_periods(analysis, "2020-09-01")
    assert_allclose(plot(comparison).data[0].x, comparison.to_frame()["inside"], atol=1e-6)
    assert set(ANALYSIS_CHARTS) <= set(CHARTS)


def test_a_screen_is_drawn_whole_or_in_part(groups):
    x, y, z = groups
    pairs = screen(x.join(y), z)
    after, best = plot(pairs).data[1], pairs.iloc[0]
    cell = after.z[after.y.index(best["x"]), after.x.index(best["y"])]
    assert cell == pytest.approx(best["partial"], abs=0.006)
    assert len(plot(pairs.head(2), "matrix").data[0].x) >= 3
    assert (best["x"], best["y"]) in [
        tuple(pair) for trace in plot(pairs, "network").data for pair in trace.customdata or ()
    ]
    with pytest.raises(PwccError, match="not one of pairs"):
        plot(x)


def test_arrays_will_do_in_place_of_an_analysis(tmp_path):
    arrays = plain.market(n_days=200, p=1, q=1)
    assert np.array_equal(plot(arrays).data[0].z, plot(analyze(*arrays)).data[0].z)
    write_report(arrays[:2], tmp_path / "report.html")
    assert "between X1 and Y1" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"chart": "pie"}, "Choose one of maps"),
        ({"scale": 9}, "from 1 to"),
        ({"chart": "scree"}, "Z"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(groups, options, words):
    with pytest.raises(PwccError, match=words):
        plot(analyze(*groups[:2]), **options)


def test_the_report_has_the_verdict_its_methods_and_no_live_names(groups, tmp_path):
    x, y, z = groups
    analysis = analyze(x.set_axis(HOSTILE_NAMES[:2], axis=1), y, z, pca_rank=2, z_lags=1)
    write_report(analysis, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert f"direct link ({assess(analysis).reading:.2f}) between" in page
    assert "Z was reduced to 2 principal components" in page
    assert "Wu, H., Knight, M. I. and Ombao, H." in page
    assert "<img" not in page
    with pytest.raises(PwccError, match="folder that exists"):
        write_report(analysis, tmp_path / "missing" / "report.html")


def test_results_show_as_text_and_as_inert_html(groups):
    x, y, z = groups
    analysis = analyze(x.set_axis(HOSTILE_NAMES[:2], axis=1), y, z)
    for result in (analysis, assess(analysis), compare_periods(analysis, "2020-09-01")):
        assert "<img src" in str(result)
        assert "&lt;img src" in result._repr_html_()
        assert "<img" not in result._repr_html_()
    assert f"{analysis.summary()['partial'][0]:.3f}" in str(analysis)


def test_a_table_shows_how_it_was_read():
    table = read_table(io.StringIO(hostile_prices().to_csv()), name="<b>.csv")
    assert "1,300 dates, daily" in str(table)
    assert "&lt;b&gt;.csv" in table._repr_html_()
    assert "<img" not in table._repr_html_()


@pytest.mark.slow
def test_neither_needs_dash(tmp_path):
    code = (
        "import sys, numpy, pwcc_core; a = tuple(numpy.random.rand(3, 200)); pwcc_core.plot(a);"
        "pwcc_core.write_report(a, sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, tmp_path / "report.html"]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True).split()
    assert not {"dash", "flask", "yfinance"} & set(loaded)


def test_the_only_series_of_a_group_has_no_row_among_those_left_out(groups):
    x, y, z = (group.iloc[:, :n] for group, n in zip(groups, (1, 2, 1), strict=True))
    assert {*plot((x, y, z), "influence").layout.yaxis.ticktext} == {*y, *z}
    assert plot((x, z), "influence").layout.annotations[0].text == "No series can be left out."
