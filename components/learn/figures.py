"""The truth beside the estimate."""

import numpy as np

from pwcc_core.adjustment.regression import centred, projection, whiten
from pwcc_core.arrays import Floats
from pwcc_core.presentation import labels
from pwcc_core.presentation.figures.base import (
    MARGINAL_COLOUR,
    NEUTRAL,
    PARTIAL_COLOUR,
    SERIES_COLOURS,
    Figure,
    Trace,
    axis_name,
    axis_title,
    line,
    message,
    panel_title,
    positions,
    stacked,
    thinned,
)
from pwcc_core.presentation.figures.curves import reading_lines
from pwcc_core.presentation.figures.maps import colour_axis, heatmap, scale_axis

from .lessons import N_SCALES
from .trials import Trial


def _adjusted(trial: Trial) -> dict[str, Floats]:
    """Each estimator's adjusted map, by its name on the page."""
    return {labels.METHOD_NAMES[a.options.method]: a.main_map.coherence for a in trial.analyses}


def truth_and_estimate(trial: Trial) -> Figure:
    """Four maps: one estimator's two beside their truths, or the truth and every estimator's."""
    analysis, dates = trial.analyses[0], trial.analyses[0].dates
    maps = {"Truth adjusted": trial.true_partial} | _adjusted(trial)
    rows = [labels.PARTIAL, labels.PARTIAL]
    if len(trial.analyses) == 1:
        rows[0] = labels.MARGINAL
        maps = {
            "Truth unadjusted": trial.true_marginal,
            "Estimate unadjusted": analysis.marginal.coherence,
            "Truth adjusted": trial.true_partial,
            "Estimate adjusted": analysis.main_map.coherence,
        }
    days = thinned(len(dates), N_SCALES, 1_600)
    layout = stacked(dates, ["", ""], 130, scale_axis(N_SCALES, "day"), hovermode="closest")
    across = layout["xaxis"] | {"fixedrange": True, "nticks": 4, "range": [1, len(dates)]}
    layout |= {"xaxis": across | {"domain": [0, 0.49]}, "xaxis2": across | {"domain": [0.51, 1]}}
    for panel, row in enumerate(rows):
        layout[axis_name(panel, "yaxis")]["title"] = axis_title(f"<b>{row}</b><br>Trading days")
    traces = []
    for place, (name, cells) in enumerate(maps.items()):
        panel, axis = place // 2, ("x", "x2")[place % 2]
        hover = f"Day %{{x}} · %{{y}} days<br>{name}: %{{z:.2f}}<extra></extra>"
        more = {"xaxis": axis, "name": name, "hovertemplate": hover}
        traces.append(heatmap(positions(dates)[days], cells[:, days], panel, **more))
        # The row's own title says the rest, for which a phone has no room here.
        title = name.removesuffix(" adjusted").removesuffix(" unadjusted")
        layout["annotations"].append(panel_title(f"<b>{title}</b>", panel, axis))
    return {"data": traces, "layout": layout | {"coloraxis": colour_axis(0, 1)}}


def truth_and_curves(trial: Trial) -> Figure:
    analysis, dates, row = trial.analyses[0], trial.analyses[0].dates, trial.focus - 1
    if any(row >= len(each.half_widths) for each in trial.analyses):
        return message("The sample is too short for this horizon. Lengthen it.")
    days = thinned(len(dates))

    def curve(name: str, cells: Floats, colour: str, dash: str = "solid") -> Trace:
        return line(positions(dates)[days], cells[row, days], name, {"color": colour, "dash": dash})

    if len(trial.analyses) == 1:
        traces = reading_lines(analysis, trial.focus)
        traces.append(curve("Truth, unadjusted", trial.true_marginal, MARGINAL_COLOUR, "dash"))
        traces.append(curve("Truth, adjusted", trial.true_partial, PARTIAL_COLOUR, "dash"))
    else:
        estimates = zip(_adjusted(trial).items(), SERIES_COLOURS, strict=False)
        traces = [curve(name, cells, colour) for (name, cells), colour in estimates]
        traces.append(curve("Truth, adjusted", trial.true_partial, NEUTRAL, "dash"))
    title = f"<b>Reading at {labels.horizon(trial.focus, 'day')}</b>"
    layout = stacked(dates, [title], 200, {"range": [-0.03, 1.03], "zeroline": False})
    layout["xaxis"]["fixedrange"] = True
    return {"data": traces, "layout": layout}


def sign_words(trial: Trial) -> str:
    """A reading is squared, so this gives the sign that the maps cannot show."""
    x, y, z = trial.analyses[0].groups
    assert z is not None
    baskets = np.array([x.mean(axis=1), y.mean(axis=1)])
    left = baskets - projection(baskets, whiten(centred(z)))
    before, after = (np.corrcoef(each)[0, 1] for each in (baskets, left))
    return (
        f"In this sample, X's and Y's averages correlate by {before:+.2f} before Z is removed, "
        f"and by {after:+.2f} after.".replace("-", "−")
    )
