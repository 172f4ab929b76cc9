"""Cut X and Y into bands, which are runs of neighbouring octaves, and into blocks of days."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ...adjustment.regression import squared_length, whiten
from ...arrays import Flags, Floats
from ..octaves import octave_power

BLOCK_DAYS = 8  # In a band that has the finest octave. It doubles with each octave left out.
_WIDEST = 3  # A band of more octaves must reach the coarsest, which keeps their number linear.


class Bands(NamedTuple):
    """The bands that begin at one octave, and so share their blocks. Series are X, then Y."""

    p: int
    last_rows: list[int]
    blocks: Floats  # [band, block, series, day]
    counts: Floats  # [band, block]: the observations, if the series had no memory.
    shares: Floats  # [octave, band]: the octave's share of those observations.
    spectra: Floats  # [octave, series, series], over the whole sample.


def end_aligned_blocks(values: Floats | Flags, days: int) -> Floats:
    """``[..., block, day]``. The last block ends on the last day, and zeros fill up the first."""
    spare = -values.shape[-1] % days
    padded = np.zeros((*values.shape[:-1], spare + values.shape[-1]))
    padded[..., spare:] = values
    return padded.reshape(*values.shape[:-1], -1, days)


class Octaves:
    """Both groups' cosine transforms, and the power of each octave of each group.

    A value of 0 does not count, and a day is worth ``efficiency`` of an observation.
    """

    def __init__(self, series: Floats, p: int, n_scales: int, efficiency: float):
        self.p, self.efficiency, moves = p, efficiency, series != 0
        self.live = moves[:p].any(axis=0) & moves[p:].any(axis=0)
        self.moves = moves & self.live
        self.cosines = fft.dct(series * self.moves, norm="ortho")
        self.gains = np.array([octave_power(len(self.live), j + 1) for j in range(n_scales)])
        means = self.gains / self.gains.sum(axis=1, keepdims=True)
        groups = np.split(self.cosines, [p])
        power = np.transpose([means @ squared_length(whiten(each)) / len(each) for each in groups])
        self.power = np.maximum(power, 1e-12).repeat([p, len(series) - p], axis=1)
        spectra = np.array([(self.cosines * mean) @ self.cosines.T for mean in means])
        self.spectra = spectra / np.sqrt(self.power[:, :, None] * self.power[:, None])

    def bands(self, first_row: int) -> Bands:
        """Each octave is scaled to the same power, so that it counts by its observations."""
        rows, days = np.arange(len(self.gains)), BLOCK_DAYS << first_row
        last_rows = sorted({*rows[first_row:][:_WIDEST].tolist(), len(rows) - 1})
        inside = (rows[:, None] >= first_row) & (rows[:, None] <= last_rows)
        gains = (inside.T[:, None] / self.power.T) @ self.gains
        series = fft.idct(self.cosines * np.sqrt(gains * self.efficiency), norm="ortho")
        shares = inside * self.gains.mean(axis=1, keepdims=True)
        counts = self.efficiency * np.outer(
            shares.sum(axis=0), end_aligned_blocks(self.live, days).sum(1)
        )
        blocks = end_aligned_blocks(series * self.moves, days).swapaxes(1, 2)
        return Bands(self.p, last_rows, blocks, counts, shares / shares.sum(axis=0), self.spectra)
