"""``analyze``: from returns to the marginal and partial coherence maps."""

from collections.abc import Callable, Iterable

import numpy as np

from ..arrays import Floats, Progress
from ..limits import count_confounders
from ..options import Options, check_progress
from . import paper
from .batched import keep_freed_memory
from .calibrated import Estimator, flat_stretches
from .canonical import Solution, continuous_signs
from .fuse import Fused, reduce_and_fuse
from .groups import Returns, as_frames
from .largest_root import infer
from .periodogram import runs_off_sample
from .results import Analysis, CoherenceMap
from .suspect_input import flat_notes, price_notes, screen_wild_values
from .windows import choose_half_widths


def analyze(
    x: Returns,
    y: Returns,
    z: Returns | None = None,
    *,
    pca_rank: int | None = None,
    method: str = "calibrated",
    wavelet: str = "haar",
    half_width: int | None = None,
    scales: int | None = None,
    damp_outliers: bool = True,
    progress: Progress | None = None,
) -> Analysis:
    """Measure the link between ``x`` and ``y`` by day and scale, before and after removing ``z``.

    Args:
        x, y, z: Returns, days by series, as DataFrames (labels are kept), Series or arrays.
        pca_rank: Reduce standardised Z to this many principal components. None, or a rank of at
            least K, keeps Z whole.
        method: "calibrated" gives readings with the bias removed, bands and p-values; "paper" is
            the published estimator.
        wavelet: "haar", "db1" to "db10", or "sym2" to "sym10".
        half_width: The paper's M. For "calibrated" it sets the finest scale's window, and the
            coarser ones grow from it.
        scales: How many, from the finest. None takes all that the data can support.
        damp_outliers: Weigh extreme days down, and cap wild values. It has no effect on "paper".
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
    )
    check_progress(progress)
    keep_freed_memory()
    frames, notes = as_frames(x, y, z), []
    k = count_confounders(frames["z"].shape[1], options.pca_rank) if "z" in frames else 0
    # Asked before the search for redundant series too, which misleads on a very short sample.
    choose_half_widths(len(frames["x"]), frames["x"].shape[1] + frames["y"].shape[1] + k, options)
    cap = options.damp_outliers and options.method == "calibrated"
    for group, returns in frames.items():
        frames[group], wild = screen_wild_values(returns, cap)
        notes += wild
    notes += price_notes(list(frames.values()))

    x, y = frames["x"], frames["y"]
    fused, z, pca, dropped = reduce_and_fuse(x, y, frames.get("z"), options.pca_rank)
    half_widths = choose_half_widths(len(x), len(fused.series), options)
    tick = ticker(progress, len(x) * len(half_widths) * (1 if z is None else 2))
    marginal = coherence_map(fused.without_z(), options, half_widths, tick)
    partial = None if z is None else coherence_map(fused, options, half_widths, tick)
    notes += dropped + flat_notes(
        flat_stretches(fused.series, half_widths[0]), fused.names, x.index
    )
    if np.isnan((partial or marginal).raw).all():
        notes.append("No cell has a reading: the window holds too few days for these series.")
    return Analysis(marginal, partial, x, y, z, pca, half_widths, tuple(notes), options)


def ticker(progress: Progress | None, total: int) -> Callable[[int], None]:
    """A function that adds finished steps to a running count and reports it."""
    done = 0

    def tick(steps: int) -> None:
        nonlocal done
        done += steps
        if progress is not None:
            progress(done, total)

    return tick


def calibrated_estimator(fused: Fused, options: Options, half_widths: tuple[int, ...]) -> Estimator:
    flat = flat_stretches(fused.series, half_widths[0])
    return Estimator(fused.sizes, options.wavelet, half_widths, options.damp_outliers, flat)


def coherence_map(
    fused: Fused, options: Options, half_widths: tuple[int, ...], tick: Callable[[int], None]
) -> CoherenceMap:
    """Steps 3 to 5 of Algorithm 1 by either method, on series that are already checked."""
    fits: Iterable[tuple[Solution, Floats | None]]
    if options.method == "paper":
        solutions = paper.estimate(
            fused.series, fused.sizes, options.wavelet, half_widths[0], len(half_widths), tick
        )
        # Popped, so that each scale's working arrays are freed once they are copied.
        fits = ((solutions.pop(0), None) for _ in half_widths)
    else:
        estimator = calibrated_estimator(fused, options, half_widths)
        fits = ((fit.solution, fit.freedom) for fit in estimator.fit(fused.series, tick=tick))

    k, p, q = fused.sizes
    shape = (len(half_widths), fused.series.shape[1])
    raw, freedom, repaired = np.empty(shape), np.empty(shape), np.empty(shape, dtype=bool)
    weights, loadings = np.empty((2, shape[0], p + q, shape[1]))
    for row, (solution, observations) in enumerate(fits):
        raw[row], freedom[row], repaired[row] = solution.raw, observations, ~solution.complete
        signs = continuous_signs(solution)
        np.multiply(solution.weights, signs / fused.spread[k:, None], out=weights[row])
        np.clip(solution.loadings * signs, -1, 1, out=loadings[row])

    coherence, lower, upper, p_value = (
        (raw, None, None, None) if options.method == "paper" else infer(raw, freedom, p, q)
    )
    weights, loadings = weights.transpose(0, 2, 1), loadings.transpose(0, 2, 1)
    return CoherenceMap(
        coherence=coherence,
        raw=raw,
        lower=lower,
        upper=upper,
        p_value=p_value,
        edge=np.array([runs_off_sample(shape[1], half_width) for half_width in half_widths]),
        repaired=repaired,
        x_weights=weights[..., :p],
        y_weights=weights[..., p:],
        x_loadings=loadings[..., :p],
        y_loadings=loadings[..., p:],
    )
