"""The built-in simulated market.

A common factor keeps X and Y moving together throughout. Beyond it, SIM:OAK and SIM:JADE are
linked twice: early on at short horizons, and later at long ones.
"""

from functools import cache

from .series import SourceSeries

ORIGIN = "Simulated market"

# No exchange allows a colon in a ticker, so these can never be taken for real funds.
X = ("SIM:OAK", "SIM:ELM", "SIM:ASH")
Y = ("SIM:JADE", "SIM:ONYX", "SIM:OPAL")
Z = tuple(f"SIM:Z{number}" for number in range(1, 31))
NAMES = X + Y + Z

N_DAYS = 1024
SHORT_LINK_DAYS = slice(140, 360)
LONG_LINK_DAYS = slice(560, 940)


@cache
def simulated_market() -> dict[str, SourceSeries]:
    # The presets need this module's names, and the command line lists them as it starts.
    import numpy as np
    import pandas as pd

    from ..simulation.factor_markets import proxies, story_spectrum
    from ..simulation.process import simulate

    link = np.zeros((6, N_DAYS))
    link[:2, SHORT_LINK_DAYS] = 0.7
    link[3:, LONG_LINK_DAYS] = 0.9
    # Slow movements get extra power, or leakage from the finer scales would drown their link.
    power = 2.0 ** -np.arange(1, 7) * [1, 1, 1, 5, 5, 5]
    rng = np.random.default_rng(6)
    paths = simulate(story_spectrum(link, 0.8, len(X), power), seed=rng)
    core, extra = proxies(paths[:, -1], 5, 0.6, rng), proxies(paths[:, -1], len(Z) - 5, 0.6, rng)
    returns = 0.005 * np.hstack([paths[:, :-1], core, extra])
    dates = pd.bdate_range(end="2025-12-31", periods=N_DAYS + 1)
    prices = 100 * np.exp(np.vstack([np.zeros(len(NAMES)), returns.cumsum(axis=0)]))
    return {
        name: SourceSeries(name, pd.Series(prices[:, column], dates), "prices", ORIGIN)
        for column, name in enumerate(NAMES)
    }
