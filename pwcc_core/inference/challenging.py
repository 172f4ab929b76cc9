"""Make each challenge in turn, and keep what it leaves of X and Y."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats
from ..estimation.calibrated import flat_stretches
from ..estimation.fuse import paired_rows
from ..estimation.pca import component_series
from ..estimation.regression import earlier, projection, standardise, whiten
from ..estimation.results import Analysis
from ..estimation.suspect_input import screen_wild_values
from ..options import PAPER_RANK
from . import challenges
from .memory import filtered, unfiltered, whitening_filter
from .moving_betas import SHORTEST_BLOCK, may_move, moving_betas
from .regressors import Regression
from .residuals import Residuals
from .strength import distance

_DAYS_PER_LEADING_COMPONENT = 40
_MOST_MOVING_COMPONENTS = 20
_FAR_AWAY = 1e4  # A distance at which a day has next to no weight.


@dataclass(frozen=True, eq=False)
class Challenged:
    """``stages`` follow the leading components of Z, then each challenge in turn, by name.

    ``spread`` is each series' standard deviation, ``reach`` the furthest of Z's previous days that
    stood out, and ``components`` how many of Z's there was room for.
    """

    unadjusted: Residuals
    stages: dict[str, Residuals]
    spread: Floats
    reach: int = 0
    components: int = 0

    @property
    def final(self) -> Residuals:
        return next(reversed(self.stages.values()), self.unadjusted)


def _centred(series: Floats) -> tuple[Floats, Floats]:
    series, spread = standardise(series)
    return series - series.mean(axis=1, keepdims=True), spread


def _shared_holidays(returns: Floats) -> Flags:
    """Days filled forward in both X and Y, and the next, when both catch up with Z at once."""
    closed = ~returns.any(axis=0)
    # Any more often, and zero is one of the series' ordinary values.
    return np.asarray((closed | np.roll(closed, 1)) & (closed.mean() < 0.1))


def _within(rows: list[Floats], room: int) -> list[Floats]:
    """As many of ``rows`` as fit, in order."""
    kept = []
    for block in rows:
        if len(block) <= room:
            kept.append(block)
            room -= len(block)
    return kept


def challenge(analysis: Analysis, lag: int | None = None) -> Challenged:
    """Make every challenge, at the analysis' own lag unless another is given."""
    lag = analysis.lag if lag is None else lag
    x, y, z = analysis._groups
    if not analysis._options.damps:
        x, y = screen_wild_values(x, cap=True)[0], screen_wild_values(y, cap=True)[0]
        z = None if z is None else screen_wild_values(z, cap=True)[0]
    x_days, y_days = paired_rows(len(x), lag)
    returns = np.vstack([x.to_numpy()[x_days].T, y.to_numpy()[y_days].T])
    trading, (targets, spread) = ~_shared_holidays(returns), _centred(returns)
    p, moves = x.shape[1], ~flat_stretches(targets, analysis.half_widths[0])
    targets = np.where(moves, targets, 0)
    nothing = np.zeros(targets.shape[1])
    plain = Residuals(targets, targets, p, nothing, nothing)
    taps = whitening_filter(whiten(targets * np.sqrt(plain.weights)))
    unadjusted = replace(plain, prewhitened=filtered(targets, taps))
    if z is None:
        return Challenged(unadjusted, {}, spread)

    gap = abs(lag)
    components = component_series(z, max(1, len(nothing) // (4 if gap else 2)))
    rank = analysis._options.window_rank or len(components)
    members = _centred(z.to_numpy().T.copy())[0]
    weightless = replace(plain, background=np.where(trading, 0, _FAR_AWAY))
    stages, reach = _stages(weightless, components, members, rank, gap)
    stages = {name: each.only(moves & trading) for name, each in stages.items()}
    return Challenged(unadjusted, stages, spread, reach, len(components))


def _stages(
    plain: Residuals, components: Floats, members: Floats, rank: int, gap: int
) -> tuple[dict[str, Residuals], int]:
    n_days, p = plain.n_days, plain.p
    k = min(PAPER_RANK, len(components), max(1, n_days // _DAYS_PER_LEADING_COMPONENT))

    def ends(series: Floats) -> Floats:
        """Z on Y's day and on X's, which differ under a lag."""
        return np.vstack([series[:, gap:], series[:, :-gap]]) if gap else series

    # One filter for every series keeps the regression true, and makes its days independent.
    background = plain.background + distance(ends(components[:k]))
    first = Regression([ends(components)], replace(plain, background=background).weights)
    rest = first.residuals(plain.series)
    factors = challenges.fitted_factors(plain.series - rest, p)
    taps = whitening_filter(whiten(rest * np.sqrt(first.weights)))
    sure, curves = challenges.curved(factors, ends(components[:k]), ends(members))
    targets, components, members, factors, sure, curves = (
        filtered(each, taps) for each in (plain.series, components, members, factors, sure, curves)
    )
    leading, background = components[:k], plain.background + distance(ends(components[:k]))
    current = Residuals(rest, filtered(rest, taps), p, background, plain.leverage)

    def refit(steady: list[Floats], movers: list[tuple[Floats, int]] | None = None) -> Residuals:
        fit = Regression(steady, current.weights, movers)
        left = fit.residuals(targets)
        return Residuals(unfiltered(left, taps), left, p, background, fit.leverage)

    def white() -> Floats:
        return whiten(current.prewhitened * current.weights)

    few = leading[: max(1, n_days // (4 * gap + 1))]  # A long gap cannot afford them all.
    between = [earlier(few, back)[:, gap:] for back in range(1, gap)]
    stages = {"": refit([ends(components[:rank]), *between])}
    steady = [ends(components), *between]
    current = stages[challenges.ALL_OF_Z] = refit(steady)
    room = max(3 * n_days // 4 - n_days // 6 - sum(map(len, steady)), 0)

    own = (members - projection(members, whiten(leading))) if len(components) > k else members[:0]
    early = slice(n_days)  # Z on the earlier day of each pair.
    past, reach = challenges.previous_days(
        leading[:, early], components[k:, early], factors, own[:, early], white(), current.weights
    )
    steady += _within(past, room - len(sure))
    current = stages[challenges.PREVIOUS_DAYS] = refit(steady)

    if reach:  # A beta on Z's past can bend and move like any other.
        late = challenges.fitted_factors(stages[challenges.ALL_OF_Z].series - current.series, p)[:1]
        sure = np.vstack([sure, *(filtered(challenges.bends(each), taps) for each in late)])
        factors = np.vstack([factors, filtered(late, taps)])
    extra = challenges.standing_out(curves, white(), current.weights)
    bendable = ends(components[: min(_MOST_MOVING_COMPONENTS, max(1, n_days // 25))])
    hidden = challenges.hidden_bend(bendable, white(), current.weights)
    steady += _within([sure, extra, hidden], max(room, len(sure)))
    current = stages[challenges.SIZE_OF_MOVES] = refit(steady)

    movable = np.vstack([factors, bendable])
    movers = [
        (factor, SHORTEST_BLOCK) for factor in factors if may_move(factor, white(), current.weights)
    ]
    current = refit(steady, movers)
    movers += moving_betas(movable, white(), current.weights)
    # The first days have no past in the sample to be freed of.
    final = refit(steady, movers).only(np.arange(n_days) >= max(reach, len(taps) - 1))
    return stages | {challenges.MOVING_BETAS: final}, reach
