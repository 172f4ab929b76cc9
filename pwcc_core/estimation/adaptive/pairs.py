"""Which canonical pair to follow through each band, block by block.

A pair fitted to few days flatters them, so the whole sample's pair is followed unless a window's
own pair explains that window better by more than it costs to learn.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ..canonical import Sizes, pivot_floor, solve
from ..periodogram import batches
from .bands import Bands

# Windows' lengths in blocks. The long ones lie closer together, because there are few to fit.
_LENGTHS = np.append(3 * 2 ** np.arange(12), 16 * 2 ** np.arange(9))
_SEARCH_COST = 5.0  # In log odds, for each window that is given a pair of its own.


class Pairs(NamedTuple):
    """Canonical pairs, one a window or one a block. Vectors have the series first."""

    weights: Floats
    loadings: Floats
    level: Floats  # Fisher's z of the correlation, less its bias.
    bias: Floats
    serial: Floats  # Bartlett's factor: how many observations make an independent one.
    cost: Floats  # Of learning the pair, in log odds for each observation.

    def at(self, places: Indices) -> "Pairs":
        return Pairs(*(each[..., places] for each in self))


def fisher(correlation: Floats) -> Floats:
    return np.asarray(np.arctanh(np.clip(correlation, -1 + 1e-9, 1 - 1e-9)))


def unbiased_root(root: Floats, n: Floats, p: int, q: int) -> Floats:
    """The squared canonical correlation whose sample value tends to ``root``, or 0 if none does.

    This inverts root = (ρ² + c (1 − ρ²)) (ρ² + d (1 − ρ²)) / ρ² (Bao, Hu, Pan and Zhou, 2019).
    """
    c, d = ((size - 1) / np.maximum(n, p + q) for size in (p, q))
    square, middle = (1 - c) * (1 - d), root - c - d + 2 * c * d
    discriminant = middle**2 - 4 * square * c * d
    found = (middle + np.sqrt(np.maximum(discriminant, 0))) / (2 * square)
    return np.where((discriminant > 0) & (middle > 0) & (n > p + q), found, 0.0)


def faintest_link(n: float, p: int, q: int) -> float:
    """About the least link whose pair is worth its cost, so a fainter one is never ruled out."""
    information = 3 * np.sqrt((p - 1) * (q - 1))
    return float(information / max(information + n, 1))


def _serial(bands: Bands, band: Indices, weights: Floats) -> Floats:
    """From how each portfolio's power is spread over the octaves, which slow series bunch."""
    shares, relative = bands.shares[:, band], []
    for own in (slice(bands.p), slice(bands.p, None)):
        power = np.sum(bands.spectra[:, own, own] @ weights[own] * weights[own], axis=1) + 1e-100
        relative.append(power / np.sum(shares * power, axis=0))
    return np.asarray(np.maximum(np.sum(shares * relative[0] * relative[1], axis=0), 1))


def _fit(bands: Bands, band: Indices, products: Floats, counts: Floats) -> Pairs:
    """The own pairs of some windows, from their sums of products ``[window, series, series]``."""
    p, q, counts = bands.p, products.shape[1] - bands.p, np.maximum(counts, 1e-9)
    spectrum = np.ascontiguousarray(products.T) / counts
    solution = solve(spectrum, Sizes(0, p, q), pivot_floor(spectrum, np.ones(p + q)))
    root, serial = np.nan_to_num(solution.raw), _serial(bands, band, solution.weights)
    level = fisher(np.sqrt(unbiased_root(root, counts / serial, p, q)))
    # Occam's factor: how far the window narrows down each group's direction (MacKay, 1992).
    information = counts / serial * np.sinh(level) ** 2
    cost = sum((size - 1) / 2 * np.log1p(information / size) for size in (p, q))
    bias = fisher(np.sqrt(root)) - level
    return Pairs(solution.weights, solution.loadings, level, bias, serial, cost / counts)


def usual_pair(bands: Bands) -> Pairs:
    """The pair of the whole sample in the last band, which holds every octave."""
    products = np.tensordot(bands.blocks[-1], bands.blocks[-1], ((0, 2), (0, 2)))
    return _fit(bands, np.array([-1]), products[None], bands.counts[-1:].sum(axis=1))


def moments(bands: Bands, weights: Floats) -> Floats:
    """The sums of u², v² and uv as ``[sum, band, block]``, for X's portfolio u and Y's v."""
    u, v = (
        np.einsum("ibk,bkid->bkd", weights[own], bands.blocks[:, :, own])
        for own in (slice(bands.p), slice(bands.p, None))
    )
    return np.array([np.vecdot(u, u), np.vecdot(v, v), np.vecdot(u, v)])


def _windows(n_bands: int, n_blocks: int) -> Indices:
    """(band, first block, length). Windows of one length start a third of it apart."""
    spans = [np.array([[0], [n_blocks]])]
    for length in _LENGTHS[n_blocks > _LENGTHS]:
        first = np.append(np.arange(0, n_blocks - length, length // 3), n_blocks - length)
        spans.append(np.array([first, np.full_like(first, length)]))
    each = np.hstack(spans)
    return np.vstack([np.arange(n_bands).repeat(each.shape[1]), np.tile(each, n_bands)])


def _running(values: Floats) -> Floats:
    """Running sums over the blocks of ``[band, block, ...]``, from zero."""
    running = np.zeros((len(values), values.shape[1] + 1, *values.shape[2:]))
    np.cumsum(values, axis=1, out=running[:, 1:])
    return running


def _over(running: Floats, windows: Indices) -> Floats:
    band, first, length = windows
    return np.asarray(running[band, first + length] - running[band, first])


def _evidence(level: Floats, n: Floats) -> Floats:
    """The log likelihood ratio against no link, of ``n`` observations at that Fisher's z."""
    return np.asarray(n * np.log(np.cosh(level)))


def _held(bands: Bands, pairs: Pairs, windows: Indices, n: Floats) -> Floats:
    """Each window's evidence less its cost, with the ``pairs`` that its blocks have so far."""
    terms = [*moments(bands, pairs.weights), pairs.bias, pairs.cost * bands.counts]
    uu, vv, uv, bias, cost = _over(_running(np.stack(terms, axis=-1)), windows).T
    level = fisher(uv / np.sqrt(np.maximum(uu * vv, 1e-300))) - bias / windows[2]
    return np.asarray(np.maximum(_evidence(level, n) - cost, 0))


def choose_pairs(bands: Bands, usual: Pairs) -> Pairs:
    """The pair of each ``[band, block]``. Windows make their bids from the longest down."""
    (n_bands, n_blocks), n_series = bands.counts.shape, bands.blocks.shape[2]
    windows, every_band = _windows(n_bands, n_blocks), np.arange(n_bands)
    band, first, length = windows
    products = _running(bands.blocks @ bands.blocks.mT)
    counts = _over(_running(bands.counts), windows)
    fits = [
        _fit(bands, band[some], _over(products, windows[:, some]), counts[some])
        for some in batches(len(band), n_series**2)
    ]
    usual = usual.at(np.zeros_like(every_band))
    usual = usual._replace(serial=_serial(bands, every_band, usual.weights))
    pairs = Pairs(*map(np.hstack, zip(*fits, usual, strict=True)))

    chosen = np.repeat(len(band) + every_band[:, None], n_blocks, axis=1)
    n = counts / pairs.serial[:-n_bands]
    bid = _evidence(pairs.level[:-n_bands], n) - counts * pairs.cost[:-n_bands] - _SEARCH_COST
    gain = bid - _held(bands, pairs.at(chosen), windows, n)
    for size in np.unique(length)[::-1]:
        winners = np.flatnonzero((length == size) & (gain > 0))
        # The best goes last, so that it keeps the blocks that it shares with its neighbours.
        for window in winners[np.argsort(bid[winners])]:
            chosen[band[window], first[window] : first[window] + size] = window
        if len(winners):
            gain = bid - _held(bands, pairs.at(chosen), windows, n)
    return pairs.at(chosen)
