"""The one rule that chooses among the candidates: forward selection, as in MARS (Friedman, 1991).

A term is chosen by how much it explains of the series, never by what it does to their link. The
test on what is left is then a generalised covariance measure (Shah and Peters, 2020).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Progress, ignore_progress
from .candidates import Candidates
from .least_squares import Fit
from .prewhitening import autoregression, prewhiten, recolour
from .regression import centred, component_series, earlier, whiten
from .terms import Term, fit_term
from .tuning import LEADING_COMPONENTS, MOST_REGRESSORS, MOST_SAME_DAY, MOST_TERMS
from .weights import distance, separate_weights


@dataclass(frozen=True, eq=False)
class Adjustment:
    """What a selection chose for its ``targets``, with the filter and weights of its last fit.

    ``always`` holds the regressors that needed no choosing: a constant, Z's ``n_components``, and
    any of their previous days that were required.
    """

    targets: Floats
    p: int
    always: Floats
    n_components: int
    terms: list[Term]
    polynomial: Floats
    weights: Floats
    z_distance: Floats

    @property
    def components(self) -> Floats:
        return self.always[1 : 1 + self.n_components]

    @property
    def regressors(self) -> Floats:
        return _stacked(self.always, self.terms)

    @property
    def first_day(self) -> int:
        """The days before this one have no past in the sample to be freed of."""
        return max(len(self.polynomial) - 1, *(term.delay for term in self.terms), 0)


def _stacked(always: Floats, terms: list[Term]) -> Floats:
    return np.vstack([always, *(term.regressors for term in terms)])


class Selection:
    """The regression of ``targets`` on Z's same day, and then on the terms that stand out.

    The first ``p`` targets are one group, and the rest another. ``set_aside`` adds to each day's
    distance, so that a large value leaves the day out. With no ``z`` only the mean is fitted.
    """

    def __init__(
        self,
        targets: Floats,
        p: int,
        z: pd.DataFrame | None,
        set_aside: Floats | float = 0.0,
        progress: Progress = ignore_progress,
    ):
        self.targets, self.p, self._z, self._set_aside = targets, p, z, set_aside
        self.terms: list[Term] = []
        self._pause: Callable[[], object] = lambda: progress(len(self.terms), MOST_TERMS)
        n_days = targets.shape[1]
        most = max(1, int(MOST_SAME_DAY * n_days))
        self.components = targets[:0] if z is None else component_series(z, most)
        self.always = np.vstack([np.ones(n_days), self.components])
        self._refit(targets, np.ones(1))
        self._prewhiten()

    @property
    def room(self) -> int:
        used = len(self.always) + sum(len(term.regressors) for term in self.terms)
        return max(int(MOST_REGRESSORS * self.targets.shape[1]) - used, 0)

    def _refit(self, left: Floats, polynomial: Floats) -> None:
        """One round of reweighting. ``left`` is prewhitened by ``polynomial``."""
        self._pause()
        leading = prewhiten(self.components[:LEADING_COMPONENTS], polynomial)
        self.z_distance = distance(leading) + self._set_aside
        weights = separate_weights(left, self.p, self.z_distance)
        self.fit = Fit(self.targets, _stacked(self.always, self.terms), polynomial, weights)

    def _prewhiten(self) -> None:
        """Find the residuals' filter again, and fit under it."""
        left = recolour(self.fit.left, self.fit.polynomial)
        polynomial = autoregression(whiten(left * np.sqrt(self.fit.weights)))
        self._refit(prewhiten(left, polynomial), polynomial)

    def require(self, delays: Sequence[int]) -> None:
        """Remove these previous days of Z whether or not they stand out."""
        if delays:
            some = self.components[: self.room // len(delays)]
            self.always = np.vstack([self.always, *(earlier(some, delay) for delay in delays)])
            self._prewhiten()

    def search(self, delays: range, among: Floats | None = None) -> None:
        """Add the best candidate and fit again, until none stands out.

        The candidates come from Z, unless other components are given to search ``among``.
        """
        if among is not None:
            members, components = among[:0], among
        elif self._z is not None:
            members, components = centred(self._z), self.components
        else:
            return
        candidates = Candidates(members, components, self.fit.polynomial, delays, self._pause)
        if len(self.components) > 1:  # The direction of Z that the targets follow most.
            candidates.add(whiten(self.targets - recolour(self.fit.left, self.fit.polynomial))[-1:])
        while len(self.terms) < MOST_TERMS and self.room:
            if (chosen := candidates.best(self.fit)) is None:
                break
            term = fit_term(chosen, candidates, self.fit)
            self.terms.append(term._replace(regressors=term.regressors[: self.room]))
            candidates.add(term.direction[None])
            self._refit(self.fit.left, self.fit.polynomial)
        if self.terms:
            self._prewhiten()

    @property
    def adjustment(self) -> Adjustment:
        chosen = self.always, len(self.components), self.terms
        fitted = self.fit.polynomial, self.fit.weights, self.z_distance
        return Adjustment(self.targets, self.p, *chosen, *fitted)
