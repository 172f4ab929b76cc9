"""Simulated markets whose true partial coherence is known at every scale."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.signal import lfilter

from pwcc_core.arrays import Floats

Noise = Literal["gaussian", "turbulent", "persistent"]


def shared_volatility(rng: np.random.Generator, n_days: int) -> Floats:
    """Daily sizes of a GARCH(1,1) process with Student t(5) tails."""
    burn_in = 200
    variance = np.ones(n_days + burn_in)
    surprise = 0.6 * rng.standard_t(5, len(variance)) ** 2
    for day in range(1, len(variance)):
        variance[day] = 0.02 + variance[day - 1] * (0.88 + 0.10 * surprise[day - 1])
    return np.sqrt(variance[burn_in:] * 3 / rng.chisquare(5, n_days))


@dataclass(frozen=True)
class World:
    """X and Y load on Z and on shocks of their own; one pair of those shocks carries the link.

    ``drift`` is the standard deviation of each beta's change from the first day to the last.
    """

    noise: Noise = "gaussian"
    p: int = 4
    q: int = 4
    k: int = 5
    drift: float = 0.0
    n_days: int = 1024

    def shocks(self, rng: np.random.Generator) -> Floats:
        shocks = rng.standard_normal((self.n_days, self.p + self.q + self.k))
        if self.noise == "turbulent":
            return shocks * shared_volatility(rng, self.n_days)[:, None]
        if self.noise == "persistent":
            return np.asarray(lfilter([1], [1, -0.6], shocks, axis=0))
        return shocks

    def draw(
        self, rng: np.random.Generator, truth: float | Floats = 0.0
    ) -> tuple[Floats, Floats, Floats]:
        """Returns of X, Y and Z whose partial coherence is ``truth``, one value or one a day."""
        x_own, y_own, z = np.split(self.shocks(rng), [self.p, self.p + self.q], axis=1)
        y_own[:, 0] = np.sqrt(1 - truth) * y_own[:, 0] + np.sqrt(truth) * x_own[:, 0]
        z = z + z[:, :1]
        elapsed = np.linspace(-0.5, 0.5, self.n_days)[:, None]

        def returns(own: Floats) -> Floats:
            betas, change = rng.standard_normal((2, self.k, own.shape[1]))
            market = z @ (0.4 + 0.3 * betas) + elapsed * (z @ (self.drift * change))
            return np.asarray(own + 0.3 * own.sum(axis=1, keepdims=True) + market)

        return returns(x_own) / 100, returns(y_own) / 100, z / 100


def burst(n_days: int, length: int, strength: float) -> Floats:
    """A link that holds for ``length`` days in the middle of the sample."""
    return np.where(np.abs(np.arange(n_days) + 0.5 - n_days / 2) < length / 2, strength, 0.0)
