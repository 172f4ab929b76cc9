"""Titles and help, in an analyst's words. The page and the report share them."""

CHARTS = {
    "maps": (
        "When, and at which horizon",
        "Each cell says how closely the best-matched mix of X moves with the best-matched mix of "
        "Y, from 0 (not at all) to 1 (in lockstep). It is a squared correlation. The drop from the "
        "upper map (WaveCanCoh) to the lower (Partial WaveCanCoh) is what Z accounts for. Check "
        "the colour bar for the range.",
    ),
    "curves": (
        "The link over time",
        "The chosen row of each map, with its 95% band. Each point uses the days on both sides "
        "of it, so a sudden change can show as a slope that starts early.",
    ),
    "vectors": (
        "Through which series",
        "Loadings show how closely each series tracks its group's linked mix; read those first. "
        "Weights are the recipe for that mix, per standard deviation. Near-identical funds get "
        "large opposite weights. Both are faded where the cell could be noise.",
    ),
    "hedge": (
        "What to hold",
        "Beside 1 in Y's equal-weight basket; a negative position is short. At most 12 series "
        "are held.",
    ),
    "trial": (
        "How it would have done",
        "Each hedge was refitted monthly on past days only, and held for the next month. Turnover "
        "is the amount traded each month, for 1 in Y.",
    ),
    "slope": (
        "The slope",
        "Of Y's equal-weight basket on X's once Z is removed, with its 95% band. It holds only "
        "beside positions in Z.",
    ),
    "shares": (
        "By horizon",
        "The slope over the whole sample, and how the variance of Y's basket divides.",
    ),
    "lags": (
        "Who moves first",
        "The link with X moved against Y. Slow swings overlap, so a same-day link spreads to the "
        "lags beside it; only a ring marks a lead. A lead is no cause, and no trading signal.",
    ),
    "period": (
        "The chosen days in time",
        "Drag across the chart to choose a period. These curves draw on the days around each "
        "point; the comparison uses the chosen days alone.",
    ),
    "scatter": (
        "The days behind the reading",
        "Each dot is a day. A link is a tilted cloud, and a joint crash lies far out along the "
        "tilt. A group is shown by the mix that best matches the other.",
    ),
    "periods": (
        "The chosen days and the rest",
        "With 95% bands. A correlation can rise while the slope does not, when X grows louder. "
        "Horizons too long for a run of the days are left out.",
    ),
    "difference": (
        "How much Z accounts for",
        "The reading before adjustment minus the reading after. Orange means that Z accounts for "
        "part of the link. Blue means that Z was hiding a link, or is noise.",
    ),
    "comparison": (
        "Does a longer Z list change the answer?",
        "The reading with no Z, and with the first K of your list, reduced by PCA as in the paper. "
        "Lines that lie together mean the extra series add little. A larger K need not read lower.",
    ),
    "influence": (
        "What drives it",
        "The change in the average reading at this horizon when one series is left out. A long "
        "bar to the left is a series that carries the link. A Z bar to the right is a series that "
        "accounts for part of it.",
    ),
    "cell": (
        "On the chosen day",
        "Loadings and weights in one cell. Click a map, or pick a date, to move it. Weights are "
        "per standard deviation, so series compare. Only relative signs have meaning.",
    ),
    "returns": (
        "The series",
        "What went into the analysis. Log returns and changes in levels are summed from the "
        "start, and plain values are drawn as they are. Look for cliffs (splits) and long flat "
        "stretches (stale prices).",
    ),
    "scree": (
        "Variance by component",
        "Each bar is one component's share of Z's variance; the line is their running total. "
        "Coloured bars are in use.",
    ),
    "components": (
        "What each component holds",
        "How each series of Z enters each component. The first is usually their common market.",
    ),
    "lesson-maps": (
        "The truth beside the estimate",
        "The truth is what the simulation was built to contain. An estimate is what an estimator "
        "recovers from one sample of it.",
    ),
    "lesson-curves": (
        "At one horizon",
        "Dashed lines are the truth. Solid lines are estimates, with the 95% band where the "
        "estimator has one.",
    ),
}

METHODS = {
    "adaptive": "The data choose the windows: long where the link is steady, and short at a break.",
    "calibrated": "The calibrated method: a set window with its bias removed. Noisier, but tested.",
    "paper": "The estimator as published. It reads high even on noise, and has no bands.",
}

CONTROLS = {
    "preset": "Ready-made questions. Choosing one replaces the groups and settings.",
    "x": "The first group. Type or paste tickers, or the names in your files.",
    "y": "The second group. Swapping X and Y changes nothing in the reading.",
    "z": "What might move both groups at once, most important first. Its effect is removed.",
    "k": "How many of Z to use, from the start of the list. Blank uses them all.",
    "pca_rank": "Auto removes all of Z. A number removes only that many of its common factors, as "
    "the paper does.",
    "z_lags": "How many of Z's previous days are also removed. Auto takes none unless they clearly "
    "matter, as when Z's market closes later.",
    "lag": "Pairs X with Y this many days later. A negative lag puts Y first.",
    "period": "Both ends are included. Type a date, drag across the chart, or choose an event.",
    "when": "Type falls, extremes, or any series above or below a value, such as VIX > 25. The "
    "value is as the source gives it: a price, not its return.",
    "start": "The first day. Blank counts back from the end instead.",
    "end": "The last day, included. Blank is the latest.",
    "days": "How many rows to take, counting back from the end. Blank takes all.",
    "wavelet": "Haar is sharpest in time. Longer wavelets separate horizons better.",
    "half_width": "Days on each side of a cell that it averages. Wider is steadier but slower to "
    "show change. Longer horizons widen from this.",
    "scales": "How many horizons to show, from the shortest. Blank shows all that fit.",
    "damp_outliers": "Stops one crash day from filling a whole window. Switch it off to give "
    "crisis days their full weight.",
    "series": "Choose a series to change how it is read, or to move its dates.",
    "kind": "Prices become log returns. Levels, such as yields and spreads, are differenced with "
    "no logarithm. Values, such as anomalies, are used as they are. Blank follows the source.",
    "shift": "Moves the series by this many of its own rows: -1 dates each value one row earlier.",
    "scale": "The length of the swings to look at. Clicking a map chooses it too.",
    "day": "The day whose weights and loadings are shown. Clicking a map chooses it too.",
    "test": "Among thousands of cells, some pass a pointwise test by luck. This test allows for "
    "that, and greys them out too. It takes a second or two.",
}
