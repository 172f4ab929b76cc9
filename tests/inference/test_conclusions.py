"""A small run of the tables in benchmarks.conclusions: every world, a few samples each."""

import numpy as np
import pytest
from scipy import stats

from benchmarks import conclusions
from benchmarks.calibration import measure

RUNS = 8
CASES = [(table, case) for table in conclusions.tables(RUNS, [], []) for case in table.cases]


@pytest.mark.slow
@pytest.mark.parametrize(("table", "case"), CASES, ids=[f"{t.title}: {c.name}" for t, c in CASES])
def test_no_bar_is_clearly_missed(table, case):
    (runs,) = measure(table._replace(cases=[case]), seed=0, workers=1)
    for bar in table.bars:
        values = np.array([scores[bar.score] for scores in runs])
        if bar.score == "RMSE":
            assert values.sum() / bar.limit**2 < stats.chi2.ppf(0.995, RUNS)
        else:
            side = "less" if bar.at_least else "greater"
            assert stats.binomtest(int(values.sum()), RUNS, bar.limit, side).pvalue > 0.01, bar
