"""``analyze``: from returns to the marginal and partial coherence maps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from ..adjustment.regression import flat_stretches, paired_rows
from ..arrays import Progress, step_counter
from ..dates import spoken_unit
from ..errors import PwccError
from ..limits import count_confounders
from ..options import Options, check_progress
from ..phrases import counted
from ..reuse import reused
from . import paper
from .adaptive.mapping import adaptive_map
from .batched import keep_freed_memory
from .calibrated import Estimator
from .canonical import Sizes, map_vectors
from .fuse import Fused, pair_days, reduce_and_fuse
from .groups import Returns, as_frames, known_not_returns
from .largest_root import infer
from .periodogram import runs_off_sample
from .rest_of_z import choose_z_lags, components_for, most_days_back, remove_rest_of_z
from .results import Analysis, CoherenceMap, Given, Groups
from .suspect_input import flat_notes, price_notes, screen_wild_values
from .windows import choose_half_widths


def analyze(
    x: Returns,
    y: Returns,
    z: Returns | None = None,
    *,
    pca_rank: int | Literal["auto"] | None = None,
    method: str = "calibrated",
    wavelet: str = "haar",
    half_width: int | None = None,
    scales: int | None = None,
    damp_outliers: bool = True,
    z_lags: int | None = None,
    lag: int = 0,
    progress: Progress | None = None,
) -> Analysis:
    """Measure the link between ``x`` and ``y`` by day and scale, before and after removing ``z``.

    Args:
        x, y, z: Returns, days by series, as DataFrames (labels are kept), Series or arrays.
        pca_rank: Reduce standardised Z to this many principal components. None, or a rank of at
            least K, keeps Z whole. "auto" gives five components betas in every window, and removes
            the rest of Z too, with betas fitted over the whole sample.
        method: "adaptive" has sharp octaves, windows that the data choose, and credible bands.
            "calibrated" has fixed windows, with bands and p-values. "paper" is the published
            estimator.
        wavelet: "haar", "db1" to "db10", or "sym2" to "sym10". "adaptive" has no use for it.
        half_width: The paper's M. For "calibrated" it sets the finest scale's window, and the
            coarser ones grow from it. "adaptive" has no use for it.
        scales: How many, from the finest. None takes all that the data can support.
        damp_outliers: Weigh extreme days down, and cap wild values. It has no effect on "paper".
        z_lags: How many of Z's previous days are also removed. None takes 0 unless Z's past
            clearly matters, and always 0 for "paper".
        lag: Pair X on day t − lag with Y on day t, and remove Z on all the days between.
        progress: Called with (done, total) as the work goes on.

    Raises:
        PwccError: The input cannot be analysed; the message names the cause and the remedy.
    """
    options = Options(
        pca_rank=pca_rank,
        method=method,
        wavelet=wavelet,
        half_width=half_width,
        scales=scales,
        damp_outliers=damp_outliers,
        z_lags=z_lags,
        lag=lag,
    )
    check_progress(progress)
    keep_freed_memory()
    frames = as_frames(x, y, z)
    notes = [f"{name} has no effect on the {method} method." for name in options.unused]
    options = replace(options, **options.unused)
    given = Given((frames["x"], frames["y"], frames.get("z")), known_not_returns(x, y, z))
    k = count_confounders(frames["z"].shape[1], options.window_rank) if "z" in frames else 0
    # Asked before the search for redundant series too, which misleads on a very short sample.
    _windows(frames["x"].index, Sizes(k, frames["x"].shape[1], frames["y"].shape[1]), options)
    for group, returns in frames.items():
        frames[group], wild = screen_wild_values(returns, options.damps)
        notes += wild
    notes += price_notes(list(frames.values()))

    x, y = frames["x"], frames["y"]
    fused, z, pca, dropped = reduce_and_fuse(x, y, frames.get("z"), options.window_rank)
    half_widths = _windows(x.index, fused.sizes, options)
    n_cells = (len(x) - abs(options.lag)) * len(half_widths)
    tick = step_counter(progress, n_cells * (1 if z is None else 2))
    main, z_lags, removed = main_map(fused, (x, y, z), options, half_widths, tick)
    marginal, partial = main, None
    if z is not None:
        marginal, partial = _marginal_map(fused, (x, y, None), options, half_widths, tick), main
    if options.method == "adaptive":  # It has no windows for Z to be flat in, or reduced for.
        fused, pca = fused.without_z(), None if options.pca_rank == "auto" else pca
    flat = flat_stretches(fused.series, half_widths[0])
    notes += dropped + removed + flat_notes(flat, fused.names, x.index)
    if np.isnan(main.raw).all():
        notes.append("No cell has a reading: the window holds too few days for these series.")
    paired = paired_frames((x, y, z), options.lag)
    return Analysis(
        marginal,
        partial,
        *paired,
        pca,
        half_widths,
        tuple(notes),
        options,
        z_lags,
        (x, y, z),
        given,
    )


def _windows(dates: pd.Index, sizes: Sizes, options: Options) -> tuple[int, ...]:
    n_series, unit = sum(sizes), spoken_unit(dates)
    half_widths = choose_half_widths(len(dates), n_series, options, unit)
    if not options.lag:
        return half_widths
    needed = 2 * half_widths[-1 if options.scales else 0] + 1
    most = min(len(dates) - needed, len(dates) // 4)
    while sizes.k and most_days_back(len(dates), sizes.k, most) < 0:
        most -= 1
    if abs(options.lag) > most:
        raise PwccError(
            f"A lag of {options.lag:,} is too long for a sample of {counted(len(dates), unit)}. "
            f"Use {most:,} or less in size, or a longer range of dates.",
            field="lag",
        )
    return choose_half_widths(len(dates) - abs(options.lag), n_series, options, unit)


def paired_frames(groups: Groups, lag: int) -> Groups:
    """The groups on Y's dates, with X moved by ``lag``."""
    if lag == 0:
        return groups
    x, y, z = groups
    x_days, y_days = paired_rows(len(x), lag)
    moved = x.iloc[x_days].set_axis(y.index[y_days])
    return moved, y.iloc[y_days], None if z is None else z.iloc[y_days]


def adjust(
    fused: Fused, z: pd.DataFrame | None, options: Options, half_widths: tuple[int, ...]
) -> tuple[Fused, int, list[str]]:
    """The series that the main map is made from, how many days of Z's past went, and notes."""
    if z is None:
        return pair_days(fused, options.lag), 0, []
    components, z_lags, notes = components_for(fused, z, options), options.z_lags or 0, []
    if options.z_lags is None and options.method == "calibrated":
        z_lags = choose_z_lags(fused, components, options.damps)
        # A long lag may have left no room, and a choice of ours must not cause a refusal.
        z_lags = min(z_lags, most_days_back(len(z), fused.sizes.k, options.lag))
        if z_lags:
            back = counted(z_lags, spoken_unit(z.index))
            notes.append(f"Z's past clearly matters, so it was removed too, back {back}.")
    if options.pca_rank == "auto" and len(components) < z.shape[1]:
        notes.append(
            f"Z has too many series for this sample, so only the leading {len(components):,} of "
            f"its {z.shape[1]:,} components were removed."
        )
    return remove_rest_of_z(fused, components, options, z_lags, half_widths[0]), z_lags, notes


def main_map(
    fused: Fused,
    groups: Groups,
    options: Options,
    half_widths: tuple[int, ...],
    tick: Callable[[int], None],
) -> tuple[CoherenceMap, int, list[str]]:
    """The map of ``groups`` given their Z, how many days of Z's past went, and notes."""
    if options.method == "adaptive":
        return adaptive_map(fused, groups, options, half_widths, tick)
    adjusted, z_lags, notes = adjust(fused, groups[2], options, half_widths)
    return coherence_map(adjusted, options, half_widths, tick), z_lags, notes


def _marginal_map(
    fused: Fused,
    groups: Groups,
    options: Options,
    half_widths: tuple[int, ...],
    tick: Callable[[int], None],
) -> CoherenceMap:
    """It stays the same while Z, and the ways of removing Z, change."""
    inputs = groups, replace(options, pca_rank=None, z_lags=None), half_widths
    return reused("marginal", inputs, lambda: main_map(fused.without_z(), *inputs, tick)[0])


def calibrated_estimator(fused: Fused, options: Options, half_widths: tuple[int, ...]) -> Estimator:
    flat = flat_stretches(fused.series, half_widths[0])
    return Estimator(
        fused.sizes, options.wavelet, half_widths, options.damp_outliers, flat, fused.used
    )


def coherence_map(
    fused: Fused, options: Options, half_widths: tuple[int, ...], tick: Callable[[int], None]
) -> CoherenceMap:
    """Steps 3 to 5 of Algorithm 1 in fixed windows, on series that are already checked."""
    k, p, q = fused.sizes
    if options.method == "paper":
        solution = paper.estimate(
            fused.series, fused.sizes, options.wavelet, half_widths[0], len(half_widths), tick
        )
        coherence, lower, upper, p_value = solution.raw, None, None, None
    else:
        estimator = calibrated_estimator(fused, options, half_widths)
        solution, freedom = estimator.fit(fused.series, tick)
        coherence, lower, upper, p_value = infer(solution.raw, freedom, p, q)

    edge = np.array([runs_off_sample(coherence.shape[1], half) for half in half_widths])
    return CoherenceMap(
        coherence=coherence,
        raw=solution.raw,
        lower=lower,
        upper=upper,
        p_value=p_value,
        edge=edge,
        repaired=~solution.complete,
        **map_vectors(solution.raw, solution.weights, solution.loadings, fused.spread[k:], p),
    )
