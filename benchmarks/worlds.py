"""Simulated markets whose true partial coherence is known at every scale."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.signal import lfilter

from pwcc_core.arrays import Floats
from pwcc_core.estimation.wavelets import discrete_wavelet

Noise = Literal["gaussian", "turbulent", "persistent"]
Groups = tuple[Floats, Floats, Floats]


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

    ``drift`` is the standard deviation of each beta's change from the first day to the last. The
    change is a straight line, or a random walk with ``wander``.
    """

    noise: Noise = "gaussian"
    p: int = 4
    q: int = 4
    k: int = 5
    drift: float = 0.0
    n_days: int = 1024
    wander: bool = False

    def shocks(self, rng: np.random.Generator) -> Floats:
        shocks = rng.standard_normal((self.n_days, self.p + self.q + self.k))
        if self.noise == "turbulent":
            return shocks * shared_volatility(rng, self.n_days)[:, None]
        if self.noise == "persistent":
            return np.asarray(lfilter([1], [1, -0.6], shocks, axis=0))
        return shocks

    def linked_shocks(self, rng: np.random.Generator, truth: float | Floats) -> Floats:
        return _link(self.shocks(rng), self.p, truth)

    def draw(self, rng: np.random.Generator, truth: float | Floats = 0.0) -> Groups:
        """Returns of X, Y and Z whose partial coherence is ``truth``, one value or one a day."""
        shocks = self.linked_shocks(rng, truth)
        x_own, y_own, z = np.split(shocks, [self.p, self.p + self.q], axis=1)
        z = z + z[:, :1]
        elapsed = np.linspace(-0.5, 0.5, self.n_days)[:, None]

        def returns(own: Floats) -> Floats:
            betas, change = rng.standard_normal((2, self.k, own.shape[1]))
            drifting = elapsed * (z @ (self.drift * change))
            if self.wander:
                steps = rng.normal(0, self.drift / self.n_days**0.5, (self.n_days, *betas.shape))
                drifting = np.einsum("tk,tki->ti", z, steps.cumsum(axis=0))
            market = z @ (0.4 + 0.3 * betas) + drifting
            return np.asarray(own + 0.3 * own.sum(axis=1, keepdims=True) + market)

        return returns(x_own) / 100, returns(y_own) / 100, z / 100


def _link(shocks: Floats, p: int, truth: float | Floats) -> Floats:
    """Give the first shock of Y the squared correlation ``truth`` with the first of X."""
    shocks[:, p] = np.sqrt(1 - truth) * shocks[:, p] + np.sqrt(truth) * shocks[:, 0]
    return shocks


@dataclass(frozen=True)
class OneScaleWorld(World):
    """Haar wavelets of scales 1 to 5 with the powers of white noise, linked at one scale only.

    Neighbouring scales overlap, so the link reads lower than ``truth`` and leaks into them.
    """

    linked_scale: int = 1

    def linked_shocks(self, rng: np.random.Generator, truth: float | Floats) -> Floats:
        shape = (self.n_days, self.p + self.q + self.k)
        shocks = np.zeros(shape)
        for scale in range(1, 6):
            amplitudes = rng.standard_normal(shape) / 2 ** (scale / 2)
            _link(amplitudes, self.p, truth if scale == self.linked_scale else 0.0)
            shocks += lfilter(discrete_wavelet("haar", scale), [1], amplitudes, axis=0)
        if self.noise == "turbulent":
            shocks *= shared_volatility(rng, self.n_days)[:, None]
        return shocks


@dataclass(frozen=True)
class _RealWorld(World):
    """Made from ``history``, real returns by day and series, with its own choice for each draw."""

    history: Floats = field(kw_only=True, repr=False, compare=False)

    def sample(self, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Z, then the fit and the residuals on Z of the series for X and Y, over all days."""
        chosen = rng.permutation(self.history.shape[1])[: self.p + self.q + self.k]
        series = self.history[:, chosen] - self.history[:, chosen].mean(axis=0)
        z, targets = np.split(series, [self.k], axis=1)
        fit = z @ np.linalg.lstsq(z, targets)[0]
        return z, fit, targets - fit

    def days(self, rng: np.random.Generator) -> slice:
        first = int(rng.integers(len(self.history) - self.n_days + 1))
        return slice(first, first + self.n_days)


@dataclass(frozen=True)
class DealtResiduals(_RealWorld):
    """Each day's real residuals are dealt out to the series at random, with random signs.

    That keeps their tails and their shared volatility, and makes them uncorrelated with equal
    variances on every day, so that a link of known strength can be added.
    """

    def shocks(self, rng: np.random.Generator) -> Floats:
        (z, _, residuals), days = self.sample(rng), self.days(rng)
        dealt = rng.permuted(residuals[days] / residuals.std(axis=0), axis=1)
        return np.hstack([dealt * rng.choice([-1, 1], dealt.shape), z[days] / z.std(axis=0)])


@dataclass(frozen=True)
class CutResiduals(_RealWorld):
    """X and Z as they were, with the link cut from Y's residuals.

    A random sign a day keeps the volatility that they share with X. Taking them from other years
    (``shift``) keeps their autocorrelation instead.
    """

    shift: bool = False

    def draw(self, rng: np.random.Generator, truth: float | Floats = 0.0) -> Groups:
        if np.any(truth):
            raise ValueError("This world has no link; DealtResiduals can carry one.")
        (z, fit, residuals), days = self.sample(rng), self.days(rng)
        own = residuals[:, self.p :]
        if self.shift:
            own[:] = np.roll(own, rng.integers(len(own) // 4, 3 * len(own) // 4), axis=0)
        else:
            own *= rng.choice([-1, 1], (len(own), 1))
        x, y = np.split((fit + residuals)[days], [self.p], axis=1)
        return x, y, z[days]


def burst(n_days: int, length: int, strength: float) -> Floats:
    """A link that holds for ``length`` days in the middle of the sample."""
    return np.where(np.abs(np.arange(n_days) + 0.5 - n_days / 2) < length / 2, strength, 0.0)
