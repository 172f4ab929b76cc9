"""The law of the largest squared canonical correlation of n Gaussian observations.

With one true canonical correlation, the sample's squared correlations are the eigenvalues of B B',
where B is Edelman and Sutton's bidiagonal model of the Jacobi ensemble and only its first entry
depends on the truth: it is a sample multiple correlation. A draw therefore costs a few beta
variates and a Sturm bisection, whatever n is. Quantiles are tabulated from fixed-seed draws on a
ladder of n, and interpolated on the scale −log(1 − r²), where they are nearly linear.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike
from scipy import special

from ..arrays import Floats

_LEVELS = (0.975, 0.5, 0.025)  # Inverted, these give the lower end, the reading and the upper end.
_DRAWS = 2_000
_NULL_DRAWS = 16_000
_TRUTHS = 20
_RUNGS_PER_DOUBLING = 2
_BISECTIONS = 12
_TOP = 40.0  # Past −log(1 − r²) for any r² below 1 in double precision.


class Inference(NamedTuple):
    coherence: Floats
    lower: Floats
    upper: Floats
    p_value: Floats


class _Rung(NamedTuple):
    """The law at one n, on the stretched scale."""

    truths: Floats
    excess: Floats  # [level, truth]: each quantile less its value under no link
    null_quantiles: Floats  # [level], times n
    null_moments: Floats  # mean times n, standard deviation times n, skewness


def _stretch(squared_correlation: Floats) -> Floats:
    return -np.log1p(-np.minimum(squared_correlation, 1 - 1e-15))


@lru_cache(maxsize=4)
def _variates_free_of_n(p: int, q: int, draws: int) -> tuple[Floats, Floats]:
    """The gamma numerators of B's beta variates, and normals to make the other gammas from."""
    rng = np.random.default_rng([p, q, draws])
    index = np.arange(1, p)
    shapes = np.concatenate([q - p + index, index])[:, None] / 2
    size = (len(shapes), draws)
    return rng.standard_gamma(shapes, size), rng.standard_normal(size)


def _beta_variates(p: int, q: int, n: float, draws: int, rng: np.random.Generator) -> Floats:
    """B's two sequences of beta variates, ``[sequence, row, draw]``.

    Drawing them afresh for every n would take most of the time of a first analysis.
    """
    numerators, normals = _variates_free_of_n(p, q, draws)
    index = np.arange(1, p)
    betas = np.empty(normals.shape)
    for row, shape in enumerate(np.concatenate([n - p - q + index, n - 2 * p + 1 + index]) / 2):
        if shape < 5:
            gamma = rng.standard_gamma(shape, draws)
        else:
            # Wilson and Hilferty's cube, which is within 0.001 of the gamma law from here on.
            root = 1 - 1 / (9 * shape) + normals[row] / (3 * shape**0.5)
            gamma = shape * root * root * root
        betas[row] = numerators[row] / (numerators[row] + gamma)
    return betas.reshape(2, p - 1, draws)


def _bisect(first: Floats, cosine: Floats, link: Floats, precision: DTypeLike) -> Floats:
    """The stretched largest eigenvalue of B B', given the stretched first entry of B."""
    # Squared entries of B from its last row up; beside[i] stands to the right of diagonal[i].
    diagonal = cosine * (1 - link)
    beside = np.vstack([np.zeros(link.shape[1]), (1 - cosine[1:]) * link[:-1]])
    rest = np.exp(-first)
    on = [*(diagonal + beside), 1 - rest * (1 - link[-1])]
    off = [*(beside[1:] * diagonal[:-1]), rest * (link[-1] * diagonal[-1])]
    on, off = ([entry.astype(precision) for entry in band] for band in (on, off))

    # The root lies between the first entry and the sum of all the stretched roots.
    step = (-np.log(((1 - cosine) * (1 - link)).prod(axis=0)) / 2).astype(precision)
    roots = first.astype(precision) + step
    with np.errstate(divide="ignore", over="ignore"):
        for _ in range(_BISECTIONS):
            trial = -np.expm1(-roots)
            pivot = trial - on[0]
            smallest = pivot.copy()
            for entry, coupling in zip(on[1:], off, strict=True):
                np.divide(coupling, pivot, out=pivot)
                pivot += entry
                np.subtract(trial, pivot, out=pivot)
                np.minimum(smallest, pivot, out=smallest)
            # Sturm's rule: the trial is above every eigenvalue when every pivot is positive.
            step = step / 2
            roots -= np.copysign(step, smallest)
    return np.asarray(roots, dtype=float)


def _draw_roots(
    p: int, q: int, n: float, truths: Floats, draws: int, rng: np.random.Generator
) -> Floats:
    """Stretched largest roots ``[truth, draw]`` for p ≤ q, with the same noise at every truth."""
    # Stratified and in opposite pairs, because this variate carries most of the spread.
    half = special.ndtri((np.arange(draws // 2) + 0.5) / draws)
    signal = np.sqrt(np.expm1(truths))[:, None] * np.sqrt(np.tile(rng.chisquare(n, len(half)), 2))
    others = np.tile(rng.gamma((q - 1) / 2, 2, len(half)), 2)
    unexplained = np.tile(rng.chisquare(n - q, len(half)), 2)
    first = np.log1p(((signal + np.concatenate([half, -half])) ** 2 + others) / unexplained)
    if p == 1:
        return np.asarray(first)

    cosine, link = _beta_variates(p, q, n, draws, rng)
    # Single precision is twice as fast, and enough unless so small an n puts the roots next to 1.
    return _bisect(first, cosine, link, np.float32 if n - p - q >= 8 else np.float64)


@lru_cache(maxsize=2048)
def _rung(p: int, q: int, index: int) -> _Rung:
    n = p + q + 2 ** (index / _RUNGS_PER_DOUBLING)
    rng = np.random.default_rng([p, q, index])
    # Even steps of Fisher's z near zero, in standard errors, and growing steps beyond.
    knee = 2 / np.sqrt(n)
    fisher_z = knee * np.sinh(np.linspace(0, np.arcsinh(4 / knee), _TRUTHS))
    truths = _stretch(np.tanh(fisher_z) ** 2)

    roots = np.sort(_draw_roots(p, q, n, truths, _DRAWS, rng), axis=1)
    quantiles = roots[:, [round(level * _DRAWS) for level in _LEVELS]].T
    excess = np.maximum.accumulate(quantiles - quantiles[:, :1], axis=1) + 1e-9 * truths

    null = n * _draw_roots(p, q, n, np.zeros(1), _NULL_DRAWS, rng)[0]
    skewness = np.mean((null - null.mean()) ** 2 * (null - null.mean())) / null.std() ** 3
    return _Rung(
        truths=np.append(truths, truths[-1] + _TOP),
        excess=np.column_stack([excess, excess[:, -1] + _TOP]),
        null_quantiles=n * quantiles[:, 0],
        null_moments=np.array([null.mean(), null.std(), skewness]),
    )


class _Ladder:
    """The rungs on either side of each cell's n."""

    def __init__(self, n: Floats, p: int, q: int):
        self.n = np.maximum(n, p + q + 1)
        height = _RUNGS_PER_DOUBLING * np.log2(self.n - p - q)
        lowest = int(height.min())
        self.below = height.astype(int) - lowest
        self.share = height - np.floor(height)  # Of the way to the rung above.
        indices = range(lowest, int(height.max()) + 2)
        self.rungs = [_rung(min(p, q), max(p, q), index) for index in indices]
        null = np.transpose([[*rung.null_quantiles, *rung.null_moments] for rung in self.rungs])
        null = null.take(self.below, axis=1) + self.share * np.diff(null).take(self.below, axis=1)
        self.null_quantiles, self.null_moments = null[: len(_LEVELS)] / self.n, null[len(_LEVELS) :]

    def invert(self, root: Floats, level: int) -> Floats:
        """The truth at which ``root`` is the quantile ``_LEVELS[level]``; 0 where there is none."""
        excess = np.clip(root - self.null_quantiles[level], 0, _TOP)
        # Laid end to end, the rungs' curves are searched in one call.
        span = 4 * _TOP
        curves = np.concatenate([r.excess[level] + i * span for i, r in enumerate(self.rungs)])
        truths = np.concatenate([rung.truths for rung in self.rungs])
        excess += self.below * span
        below, above = np.interp(excess, curves, truths), np.interp(excess + span, curves, truths)
        return np.asarray(-np.expm1(-(below + self.share * (above - below))))

    def null_tail(self, root: Floats) -> Floats:
        """Upper tail of the shifted gamma law that has the null's first three moments."""
        mean, deviation, skewness = self.null_moments
        shape = 4 / skewness**2
        standard = (self.n * root - mean) / deviation
        return np.asarray(special.gammaincc(shape, np.maximum(shape + standard * shape**0.5, 0)))


def _blank(values: Floats, raw: Floats) -> Floats:
    return np.where(np.isnan(raw), np.nan, values)


def _p_value(raw: Floats, n: Floats, ladder: _Ladder, p: int, q: int) -> Floats:
    known = np.fmax(raw, 0)
    if min(p, q) == 1:
        tail = special.betainc((ladder.n - p * q) / 2, p * q / 2, np.clip(1 - known, 0, 1))
    else:
        tail = ladder.null_tail(_stretch(known))
    return _blank(np.where(n < ladder.n, 1.0, tail), raw)


def p_value(raw: Floats, n: Floats, p: int, q: int) -> Floats:
    """The chance of a root as large as ``raw`` with no link; 1 where n is too small to tell."""
    return _p_value(raw, n, _Ladder(n, p, q), p, q)


def infer(raw: Floats, n: Floats, p: int, q: int) -> Inference:
    """The median-unbiased reading, its 95% band and the p-value, for each cell."""
    ladder, root = _Ladder(n, p, q), _stretch(np.fmax(raw, 0))
    coherence = ladder.invert(root, 1)
    lower = np.minimum(ladder.invert(root, 0), coherence)
    # An unusually small root would shrink the band to nothing; it gets a typical null root's band.
    upper = np.maximum(ladder.invert(np.maximum(root, ladder.null_quantiles[1]), 2), coherence)
    too_few = n < ladder.n
    return Inference(
        coherence=_blank(coherence, raw),
        lower=_blank(np.where(too_few, 0.0, lower), raw),
        upper=_blank(np.where(too_few, 1.0, upper), raw),
        p_value=_p_value(raw, n, ladder, p, q),
    )
