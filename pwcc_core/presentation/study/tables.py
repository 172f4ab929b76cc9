"""The study's tables, under plain headings."""

import pandas as pd

from ..labels import k_label

METHOD_LABELS = {"paper": "Paper", "calibrated": "Default"}
_HEADINGS = {
    "Mean coherence over days and runs": {
        "truth": "Truth",
        "truth_given_components": "Given PCs",
        "paper": "Paper",
        "averaged": "Averaged",
        "default": "Default",
        "default_gap": "Gap",
        "default_gap_off_edge": "Gap off edge",
        "default_gap_given_components": "Gap to PCs",
    },
    "Single runs": {
        "paper_rmse": "Paper RMSE",
        "paper_rejects": "Paper rejects",
        "paper_repaired": "Repaired",
        "default_rmse": "Default RMSE",
        "default_rejects": "Default rejects",
        "default_coverage": "Coverage",
    },
}
TABLE_LEGEND = (
    "Truth is the partial coherence given all of Z, and Given PCs the one given each run's five "
    "components. Averaged is the paper's estimator on the runs' average spectrum. Gap is the "
    "largest distance from the default's mean to the truth: on all days, on the days whose window "
    "is whole, and to the truth given the components. Rejects is the share of days and runs called "
    "linked at 5%: the type I error without the direct link, and the power with it."
)


def summary_tables(summary: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The summary's main columns, as tables by title."""
    named = summary.assign(direct=summary["direct"].map({True: "yes", False: "no"}))
    design = {"scale": "Scale", "direct": "Link", "k": "K"}
    return {
        title: named[[*design, *columns]].rename(columns=design | columns)
        for title, columns in _HEADINGS.items()
    }


def etf_summary(curves: pd.DataFrame) -> pd.DataFrame:
    """Mean coherence over the days, with a row a method and scale and a column a K."""
    means = curves.pivot_table("coherence", ["method", "scale"], "k", sort=False)
    means.columns = pd.Index([k_label(int(k)) for k in means.columns])
    means["Repaired"] = curves[curves["k"] > 0].groupby(["method", "scale"])["repaired"].mean()
    return means.rename(index=METHOD_LABELS).rename_axis(["Estimator", "Scale"]).reset_index()
