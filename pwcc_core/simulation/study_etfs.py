"""The paper's analysis of 38 exchange-traded funds, by both estimators."""

import pandas as pd

from ..errors import PwccError
from ..estimation.analysis import analyze
from .study_runs import RANK

CONFOUNDER_COUNTS = (5, 10, 20, 30)
SCALES = 4
METHODS = {"paper": "Paper", "calibrated": "Default"}
_GROUP_SIZE = 4


def etf_curves(returns: pd.DataFrame) -> pd.DataFrame:
    """One row a method, K, scale and date. K = 0 is the unadjusted coherence.

    The columns of ``returns`` are X (4), Y (4) and Z (30, in the paper's nested order).
    """
    needed = 2 * _GROUP_SIZE + CONFOUNDER_COUNTS[-1]
    if returns.shape[1] != needed:
        raise PwccError(
            f"The ETF figure needs {needed} series, and there are {returns.shape[1]}. "
            "Give the paper's X, Y and Z, in that order.",
            field="data",
        )
    x, y = returns.iloc[:, :_GROUP_SIZE], returns.iloc[:, _GROUP_SIZE : 2 * _GROUP_SIZE]
    frames = []
    for method in METHODS:
        for k in (0, *CONFOUNDER_COUNTS):
            z = returns.iloc[:, 2 * _GROUP_SIZE :].iloc[:, :k] if k else None
            cells = analyze(x, y, z, pca_rank=RANK, method=method, scales=SCALES).to_frame()
            kind = "partial" if k else "marginal"
            cells = cells.assign(
                method=method, k=k, coherence=cells[kind], repaired=cells[f"{kind}_repaired"]
            )
            frames.append(cells[["method", "k", "scale", "date", "coherence", "repaired"]])
    return pd.concat(frames, ignore_index=True)


def etf_summary(curves: pd.DataFrame) -> pd.DataFrame:
    """Mean coherence over the days, with a row a method and scale and a column a K."""
    means = curves.pivot_table("coherence", ["method", "scale"], "k", sort=False)
    means.columns = pd.Index([f"K = {k}" if k else "Unadjusted" for k in means.columns])
    means["Repaired"] = curves[curves["k"] > 0].groupby(["method", "scale"])["repaired"].mean()
    return means.rename(index=METHODS).rename_axis(["Estimator", "Scale"]).reset_index()
