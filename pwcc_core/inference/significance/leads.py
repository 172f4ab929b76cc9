"""Who moves first?

Two things pass for a lead. A persistent series carries a same-day link into other days, which
testing innovations rules out. A same-day link between slow swings shows on the days to either side
alike, which testing one side against the other rules out. A lead must pass both.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ...adjustment.regression import earlier, squared_length, whiten
from ...adjustment.residuals import Residuals
from ...adjustment.sample_size import (
    bartlett_lags,
    effective_sample_size,
    flip_inflation,
    normal_scores,
    serial_inflation,
)
from ...adjustment.tuning import DWARFED_LEAD, FURTHEST_LEAD, LEAD_AT_ALL_HORIZONS
from ...arrays import Floats, Indices
from ...estimation.canonical import leading_singular_triple
from ...estimation.largest_root import infer
from ...estimation.octaves import octave
from ...estimation.results import LEVEL
from ..strength import Link, link_of
from .presence import at_horizon

_BATCHES = 32


@dataclass(frozen=True, eq=False)
class Leads:
    """``p_values`` is ``[scale, lag]``, family-wise over both. Scale 0 is all horizons together.

    ``lead`` is 0 unless one passes, and then ``link`` is the link at that lag and ``scale``.
    """

    lags: Indices
    p_values: Floats
    lead: int = 0
    scale: int = 0
    link: Link | None = None

    @property
    def p_value(self) -> float:
        return float(self.p_values.min())


def lags_to_try(n_days: int, n_scales: int) -> Indices:
    """Out to the shortest swing of the coarsest horizon, or a tenth of the sample."""
    furthest = max(1, min(int(np.clip(2**n_scales, *FURTHEST_LEAD)), n_days // 10))
    return np.arange(-furthest, furthest + 1)


def correlogram(x: Floats, y: Floats, lags: Indices) -> Floats:
    """The sums of x on day t − lag times y on day t, as ``[x series, y series, lag]``."""
    size = fft.next_fast_len(x.shape[1] + int(lags.max()), real=True)
    later = fft.rfft(y, size)
    return np.array([fft.irfft(row.conj() * later, size)[:, lags] for row in fft.rfft(x, size)])


def _surprise(x: Floats, y: Floats, leverage: Floats, lags: Indices) -> Floats:
    """The log p-value of a link between innovations at each lag."""
    sizes = correlogram(squared_length(x)[None], squared_length(y)[None], lags)[0, 0]
    chance = np.maximum(sizes, 1e-300) * np.mean(flip_inflation(x, y, leverage) ** 2)
    ratio = np.sum(correlogram(x, y, lags) ** 2, axis=(0, 1)) / chance
    return np.asarray(special.log_ndtr(-normal_scores(ratio, len(x) * len(y) / 2)))


def _one_sidedness(x: Floats, y: Floats, lag: int) -> float:
    """The p-value of a link that is no stronger at ``lag`` than at its opposite."""
    before, after = earlier(x, abs(lag)), earlier(x[:, ::-1], abs(lag))[:, ::-1]
    # With no lead, the sum of the two sides is independent of their difference, so it can aim.
    aim = (before + after) @ y.T
    scores = np.sign(lag) * np.sum((before - after) * (aim @ y), axis=0)
    count = min(_BATCHES, len(scores) // 4)
    batches = np.add.reduceat(scores, np.arange(count) * len(scores) // count)
    t = batches.mean() * np.sqrt(count) / max(batches.std(ddof=1), 1e-300)
    return float(special.stdtr(count - 1, -t))


def find_leads(residuals: Residuals, n_scales: int) -> Leads:
    """``residuals`` are on their own dates. A positive lag puts X first."""
    lags, (x_news, y_news) = lags_to_try(residuals.n_days, n_scales), residuals.innovations
    x, y = (
        whiten(part * residuals.weights) for part in np.split(residuals.prewhitened, [residuals.p])
    )
    logs, p_values = np.zeros((2, n_scales + 1, len(lags)))
    for scale in range(n_scales + 1):
        # Short lags are the likeliest, so they get most of the false alarms.
        shares = np.where(lags == 0, 1e-300, 1 / np.maximum(np.abs(lags), 2 ** max(scale - 1, 0)))
        shares *= (
            (1 - LEAD_AT_ALL_HORIZONS) / n_scales if scale else LEAD_AT_ALL_HORIZONS
        ) / shares.sum()
        seen, swings = (whiten(at_horizon(each, scale)) if scale else each for each in (x_news, x))
        surprise = np.where(lags == 0, 0, _surprise(seen, y_news, residuals.leverage, lags))
        # A swing echoes half a period to either side, so at one horizon only the peak counts.
        counts = surprise == surprise.min() if scale else lags != 0
        logs[scale] = np.where(counts, surprise - np.log(shares), 0)
        p_values[scale] = np.exp(np.minimum(logs[scale], 0))
        for column in np.flatnonzero(p_values[scale] < 1):
            lag = int(lags[column])
            other = max(_one_sidedness(swings, y, lag), _one_sidedness(seen, y_news, lag))
            other = min(other / shares[column], 1)
            p_values[scale, column] = max(p_values[scale, column], other)
    passed = p_values <= LEVEL
    if not passed.any():
        return Leads(lags, p_values)
    if passed[0].any():  # One horizon's peak is broad, and a same-day link pulls it inwards.
        passed[1:] = False
    best = np.unravel_index(np.where(passed, logs, np.inf).argmin(), logs.shape)
    scale, lead = int(best[0]), int(lags[best[1]])
    link = link_of(residuals.at_lag(lead), scale)
    if DWARFED_LEAD * link.reading < link_of(residuals, scale).reading:
        return Leads(lags, np.ones_like(p_values))
    return Leads(lags, p_values, lead, scale, link)


def readings_by_lag(residuals: Residuals, n_scales: int) -> Floats:
    """The link as ``[scale, lag]``, laid out like ``Leads.p_values``."""
    lags, p, n_days = lags_to_try(residuals.n_days, n_scales), residuals.p, residuals.n_days
    series, _, usable = residuals.damped
    raw, sizes = np.empty((2, n_scales + 1, len(lags)))
    for scale in range(n_scales + 1):
        x, y = map(whiten, np.split(octave(series, scale), [p]))
        raw[scale] = leading_singular_triple(correlogram(x, y, lags) / n_days)[0]
        serial = serial_inflation(x, y, bartlett_lags(n_days, scale))
        sizes[scale] = effective_sample_size(n_days, usable, serial)
    return infer(np.minimum(raw, 1), sizes, p, len(series) - p).coherence
