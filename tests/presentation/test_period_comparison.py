"""``compare_periods``: its labels, its table and its refusals."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pwcc_core import PwccError, analyze, compare_periods

from .. import plain


@pytest.fixture(scope="module")
def groups():
    """A link of 0.8 in the first quarter of 2021, and 0.1 otherwise."""
    days = pd.bdate_range("2020-01-01", periods=700)
    truth = np.where((days >= "2021-01-01") & (days <= "2021-03-31"), 0.8, 0.1)
    return plain.labelled(plain.market(truth, n_days=700))


def test_each_side_reads_its_truth(groups):
    found = compare_periods(analyze(*groups), "2021-01-01", "2021-03-31")
    row = found.to_frame().iloc[0]
    assert max(found.p_value, found.inside_p_value) < 0.001
    assert (row["inside"], row["outside"]) == pytest.approx((0.8, 0.1), abs=0.08)
    assert list(found.to_frame()["scale"]) == [0, 1, 2, 3]
    assert str(found).startswith("From 2021-01-01 to 2021-03-31, the link between X (A1")


@pytest.mark.parametrize(
    ("index", "start", "end"),
    [
        (lambda days: days, date(2021, 1, 1), pd.Timestamp("2021-03-31")),
        (lambda days: days, np.datetime64("2021-01-01"), "2021-03"),
        (
            lambda days: days.tz_localize("Asia/Tokyo") + pd.Timedelta(hours=15),
            "2021",
            "2021-03-31",
        ),
        (lambda days: days.to_period("D"), "2021-01-01", "2021-03-31"),
        (lambda days: pd.Index(days.date), "2021-01-01", date(2021, 3, 31)),
        (lambda days: pd.Index(days.strftime("%Y-%m-%d")), "2021-01-01", "2021-03-31"),
        (lambda days: pd.RangeIndex(len(days)), 262, np.int64(325)),
    ],
)
def test_every_kind_of_label_names_the_same_days(groups, index, start, end):
    expected = compare_periods(analyze(*groups, scales=1), "2021-01-01", "2021-03-31")
    relabelled = analyze(*(each.set_axis(index(each.index)) for each in groups), scales=1)
    assert compare_periods(relabelled, start, end).to_frame().equals(expected.to_frame())


def test_a_correlation_can_rise_while_the_slope_does_not():
    x, noise = np.random.default_rng(0).standard_normal((2, 1000))
    x[700:] *= 3
    row = compare_periods(analyze(x, 0.5 * x + noise), 700).to_frame().iloc[0]
    assert row["p_value"] < 0.001 < 0.05 < row["slope_p_value"]
    assert (row["inside_slope"], row["outside_slope"]) == pytest.approx((0.5, 0.5), abs=0.1)


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("2030-01-01", None, "empty. The sample runs from 2020-01-01 to 2022-09-06"),
        ("2021-06-01", "2021-01-01", "empty"),
        ("2021-06-01", "2021-06-07", "holds 5 days, and these groups need 16"),
        ("2020-01-03", None, "leaves outside it 2 days"),
        ("01/02/2021", None, "written as 2024-12-31"),
        ("2021-02-30", None, "written as 2024-12-31"),
        (500, None, "Give a date"),
    ],
)
def test_a_period_that_cannot_work_is_told_what_would(groups, start, end, words):
    with pytest.raises(PwccError, match=words):
        compare_periods(analyze(*groups, scales=1), start, end)
