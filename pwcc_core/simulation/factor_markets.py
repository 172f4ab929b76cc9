"""Small markets with a known story, for the simulated market and for teaching."""

import numpy as np

from ..arrays import Floats


def story_spectrum(link: Floats, confounding: float, size: int, power: Floats) -> Floats:
    """The spectrum of X, Y (``size`` series each) and one common factor, in that order.

    Every series loads on the factor, so that the marginal coherence is ``confounding`` where
    there is no link. The first series of X and of Y are also linked directly, with the partial
    coherence ``link[scale - 1, day]``. ``power`` is each scale's share of the variance.
    """
    correlation = np.sqrt(confounding)
    beta = np.sqrt(correlation / (1 - correlation) / size)
    exposure = np.append(np.full(2 * size, beta), 1.0)
    steady = np.outer(exposure, exposure) + np.diag(np.append(np.ones(2 * size), 0.0))
    spectrum = np.tile(steady, (*link.shape, 1, 1))
    spectrum[..., 0, size] += np.sqrt(link)
    spectrum[..., size, 0] += np.sqrt(link)
    return np.asarray(spectrum * power[:, None, None, None])


def proxies(factor: Floats, count: int, noise: float, rng: np.random.Generator) -> Floats:
    """``count`` noisy copies of the factor, days by series, whose mean is exactly the factor."""
    errors = noise * factor.std() * rng.standard_normal((len(factor), count))
    return np.asarray(factor[:, None] + errors - errors.mean(axis=1, keepdims=True))
