"""The adaptive map of two groups from which Z has been removed already.

``pairs`` chooses the portfolios to follow in each band of octaves, and ``levels`` reads their
correlation over time. A row of the map then averages the bands that hold its octave, each by the
chance that the octaves divide that way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ...adjustment.regression import whiten, whitener
from ...adjustment.tuning import DAMPING_OFFSET
from ...adjustment.weights import damping, distance, in_local_volatility
from ...arrays import Floats
from ..canonical import Sizes
from ..degrees_of_freedom import volatility_inflation, volatility_terms
from ..periodogram import window_sums
from .bands import BLOCK_DAYS, Bands, Octaves, end_aligned_blocks
from .levels import Levels
from .pairs import Pairs, choose_pairs, faintest_link, fisher, moments, usual_pair

_NEARBY_BLOCKS = 4  # On each side, for a local variance or covariance.
_LEAST_TAIL_WEIGHT = 0.1  # One crash hardly fattens the tails, but must still be damped.
_SPLIT_ODDS = 0.15  # That two neighbouring octaves differ, before the data are seen.


class Estimate(NamedTuple):
    """Readings are ``[scale - 1, day]``, and vectors have the series before those."""

    coherence: Floats
    lower: Floats
    upper: Floats
    weights: Floats
    loadings: Floats


class _Path(NamedTuple):
    """What one band says, block by block."""

    first_row: int
    last_row: int
    evidence: float
    posterior: Floats  # [block, state]
    vectors: Floats  # [weights or loadings, series, block]


def _tail_weight(distances: Floats, n_series: int) -> float:
    """Small for Gaussian days, which damping could only blur, and 1 for the fattest tails.

    Student's t with ν degrees adds about 2 / (ν − 1) to the variance of the log distances.
    """
    logs = np.log(distances[distances > 0]) if distances.any() else np.zeros(1)
    excess = max(logs.var() - special.polygamma(1, n_series / 2), 0)
    return float(np.clip(DAMPING_OFFSET * excess / (2 + excess), _LEAST_TAIL_WEIGHT, 1))


def _local_distances(series: Floats, weights: Floats) -> Floats:
    """Each day's squared Mahalanobis distance, by the weighted covariance of the days near it."""
    (n_series, n_days), weights = series.shape, weights / np.sqrt(np.mean(weights**2))
    white = whitener(series * weights) @ series
    days, damped = (
        end_aligned_blocks(each, BLOCK_DAYS).swapaxes(0, 1) for each in (white, white * weights)
    )
    prior = n_series  # The whole sample's covariance counts as so many days, to steady the rest.
    scatter = window_sums((damped @ damped.mT).T, _NEARBY_BLOCKS).T + prior * np.eye(n_series)
    n_near = window_sums(
        end_aligned_blocks(np.ones(n_days), BLOCK_DAYS).sum(axis=1), _NEARBY_BLOCKS
    )
    distances = np.sum(np.linalg.inv(scatter) @ days * days, axis=1) * (n_near + prior)[:, None]
    return np.asarray(distances.ravel()[-n_days:])


def _damped(series: Floats) -> Floats:
    """Weigh each day down by its distance from the days near it, and keep the overall variance.

    Distances by the whole sample's covariance would pull every stretch towards its link.
    """
    distances = _local_distances(series, damping(distance(series)))
    weighted = series * damping(distances * _tail_weight(distances, len(series)))
    return np.asarray(weighted * np.sqrt(np.sum(series**2) / max(np.sum(weighted**2), 1e-300)))


def _efficiency(series: Floats, p: int) -> float:
    """What a day is worth, given the volatility that the groups still share."""
    x, y = whiten(series[:p]), whiten(series[p:])
    link = np.sum((x @ y.T / series.shape[1]) ** 2)
    sums = volatility_terms(x, y).sum(axis=1)
    return 1 / float(volatility_inflation(sums, link, Sizes(0, p, len(y))))


def _paths(bands: Bands, first_row: int, usual: Pairs, levels: Levels) -> list[_Path]:
    pairs = choose_pairs(bands, usual)
    uu, vv, uv = sums = moments(bands, pairs.weights)
    u_power, v_power = np.maximum(window_sums(sums[:2], _NEARBY_BLOCKS), 1e-100)
    balance = np.sqrt(v_power / u_power)
    level = fisher(2 * uv / np.maximum(uu * balance + vv / balance, 1e-100)) - pairs.bias
    log_ratios = levels.log_ratios(np.tanh(level), bands.counts / pairs.serial)
    log_ratios[..., 1:] -= (pairs.cost * bands.counts)[..., None]
    posterior, evidence = levels.posterior(log_ratios, BLOCK_DAYS << first_row)
    vectors = np.array([pairs.weights, pairs.loadings])
    # Where the link has reversed, Y's portfolio turns round, so that the pair moves together.
    vectors[:, bands.p :] *= np.where(posterior @ (levels.fisher_z < 0) > 0.5, -1, 1)
    return [
        _Path(first_row, last_row, evidence[band], posterior[band], vectors[:, :, band])
        for band, last_row in enumerate(bands.last_rows)
    ]


def band_chances(bands: list[tuple[int, int, float]]) -> Floats:
    """The chance that each (first row, last row, log evidence) is a part of the rows' division.

    The bands are in the order of their first rows.
    """
    before, after = np.full((2, bands[-1][1] + 2), -np.inf)
    before[0] = after[-1] = 0
    odds = [(first, last + 1, evidence + np.log(_SPLIT_ODDS)) for first, last, evidence in bands]
    for first, stop, own in odds:
        before[stop] = np.logaddexp(before[stop], before[first] + own)
    for first, stop, own in reversed(odds):
        after[first] = np.logaddexp(after[first], own + after[stop])
    return np.exp([before[first] + own + after[stop] - after[0] for first, stop, own in odds])


def _interpolated(values: Floats, factor: int, count: int) -> Floats:
    """``[block, column]`` at the centres of ``count`` blocks ``factor`` times shorter."""
    place = np.clip(len(values) - 0.5 - (np.arange(count)[::-1] + 0.5) / factor, 0, len(values) - 1)
    before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
    return np.asarray(values[before] + (place - before)[:, None] * (values[after] - values[before]))


def estimate(
    series: Floats,
    p: int,
    n_scales: int,
    *,
    damp: bool,
    used: float,
    tick: Callable[[int], None],
) -> Estimate:
    """``series`` is ``[series, day]``, with X's ``p`` first. A value of 0 does not count.

    ``used`` is the share of the days that removing Z used up. ``tick`` counts finished cells.
    """
    (n_series, n_days), paths = series.shape, []
    series = np.vstack([in_local_volatility(group) for group in np.split(series, [p])])
    series = _damped(series) if damp else series
    octaves = Octaves(series, p, n_scales, (1 - used) * _efficiency(series, p))
    for row in range(n_scales):
        bands = octaves.bands(row)
        if row == 0:
            usual = usual_pair(bands)
            levels = Levels.around(usual.level[0])
            n = bands.counts[-1].sum() / usual.serial[0]
        paths += _paths(bands, row, usual, levels)
        tick(n_days)

    chances = band_chances([path[:3] for path in paths])
    n_blocks, readings = len(paths[0].posterior), np.empty((3, n_scales, n_days))
    vectors = np.empty((2, n_series, n_scales, n_days))
    for row in range(n_scales):
        shares = chances * [path.first_row <= row <= path.last_row for path in paths]
        posterior = np.zeros_like(paths[0].posterior)
        for share, path in zip(shares, paths, strict=True):
            if share > 1e-6:
                posterior += share * _interpolated(path.posterior, 2**path.first_row, n_blocks)
        readings[:, row] = _interpolated(levels.summary(posterior), BLOCK_DAYS, n_days).T
        likeliest = paths[shares.argmax()]
        daily = likeliest.vectors.repeat(BLOCK_DAYS << likeliest.first_row, axis=2)
        vectors[:, :, row] = daily[..., -n_days:]
    readings[2] = np.maximum(readings[2], faintest_link(n, p, n_series - p))
    vectors[0] /= np.sqrt(octaves.power.T)[..., None]
    return Estimate(*readings, *vectors)
