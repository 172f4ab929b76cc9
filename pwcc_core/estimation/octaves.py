"""Split series into octaves that hardly overlap, with Meyer's filters (Daubechies, 1992, §4.2).

Haar's filters pass much of each neighbouring octave, so a link at one horizon reads low there and
leaks into the others. These are power-complementary: the octaves' variances add up to the series'.
A cosine transform reflects the series at its ends, so nothing wraps round.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from ..arrays import Floats

_TRANSITION = 0.06  # Neighbours overlap for this much of an octave on each side of their border.


def _above(frequency: Floats, border: float) -> Floats:
    """The share of the power at each frequency that lies above ``border``."""
    step = np.clip(np.log2(frequency / border) / (2 * _TRANSITION) + 0.5, 0, 1)
    return np.asarray(np.sin(np.pi / 2 * step * step * (3 - 2 * step)) ** 2)


@lru_cache(maxsize=64)
def octave_power(n_days: int, scale: int) -> Floats:
    """The share of each cosine's power that has a period of 2**scale to 2**(scale + 1) days."""
    frequency = np.maximum(np.arange(n_days), 1e-9) / (2 * n_days)
    faster = _above(frequency, 0.5**scale) if scale > 1 else 0
    return _above(frequency, 0.5 ** (scale + 1)) - faster


def octave(series: Floats, scale: int, passes: int = 1) -> Floats:
    """One octave of ``[..., day]``. Scale 0 is all horizons together: the series themselves."""
    if scale == 0:
        return series
    gain = octave_power(series.shape[-1], scale) ** (passes / 2)
    return np.asarray(fft.idct(fft.dct(series) * gain))
