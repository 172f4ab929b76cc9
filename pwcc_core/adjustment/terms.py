"""Fit a chosen candidate to the data, as in projection pursuit (Friedman and Stuetzle, 1981).

A term is h(t) · Σ k(d) g(u(t − d)): a shape g of a direction u of Z, spread over delays by a kernel
k, with a profile h over time. The four parts are fitted in turn, and each stays as the candidate
had it unless AIC prefers a freer form. The term's regressors are its tangents in the parts that
were freed. Every series gets its own betas on all of them, so the fit cannot tie two together.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .candidates import LINEAR, Candidate, Candidates, shaped
from .least_squares import Fit
from .regression import convolve, earlier, later, squared_length, unit
from .tuning import (
    BACKFITS,
    BEND_KNOTS,
    BLOCK,
    DAYS_PER_REGRESSOR,
    MIXED_COMPONENTS,
    PROFILE_PIECES,
    SURE_TERM,
)
from .weights import damping

PREVIOUS_DAYS = "Z's previous days"
SIZE_OF_MOVES = "the size and sign of Z's moves"
MOVING_BETAS = "betas that move"

_NUDGE = 0.2  # Wide enough that a step in the shape has a slope.


class Term(NamedTuple):
    """``label`` is the challenge that users see it under. It is ``sure`` if it was refined."""

    label: str
    sure: bool
    delay: int
    direction: Floats
    regressors: Floats


def _spline(u: Floats) -> Floats:
    """A basis for shapes: a linear spline, with a step at zero and a square for the tails."""
    hinges = np.abs(u - np.array(BEND_KNOTS)[:, None])
    return np.vstack([np.ones(len(u)), u, np.sign(u), u * u, hinges])


def _hats(n_days: int, pieces: int) -> Floats:
    """A basis for profiles: a linear spline in time."""
    places = np.linspace(0, pieces, n_days) - np.arange(pieces + 1)[:, None]
    return np.asarray(np.maximum(1 - np.abs(places), 0))


def _indicator(span: slice, n_days: int) -> Floats:
    inside = np.zeros(n_days)
    inside[span] = 1
    return inside


def _profile_of(chosen: Candidate) -> Floats:
    inside = _indicator(chosen.span, chosen.rows.shape[1])
    return inside if chosen.state is None else inside * earlier(chosen.state, chosen.delay)


def _direction_of(group: Candidate, components: Floats, fit: Fit) -> Floats:
    """The mix of Z that the response follows, or whose size it follows (Li, 1992)."""
    pull = later(fit.response * fit.weights * _profile_of(group), group.delay)
    if group.shape == LINEAR:
        mix = np.linalg.svd(group.rows @ pull.T, full_matrices=False)[0][:, 0]
        return unit(mix @ group.rows)
    mixed = components[:MIXED_COMPONENTS]
    hessians = (mixed * pull[:, None]) @ (mixed * damping(squared_length(mixed))).T
    return unit(np.linalg.eigh(np.sum(hessians @ hessians, axis=0))[1][:, -1] @ mixed)


def _best_span(regressor: Floats, response: Floats, span: slice) -> slice:
    """Move each end of the span to the day that sets its betas furthest from the other days'."""
    sums = np.cumsum(np.pad(regressor * response, ((0, 0), (1, 0))), axis=1)
    shares = np.cumsum(np.pad(regressor**2, (1, 0))) / (regressor @ regressor + 1e-300)
    sums -= shares * sums[:, -1:]
    ends = [span.start, span.stop]
    for moving in (0, 1, 0):
        share = np.abs(shares - shares[ends[1 - moving]])
        size = squared_length(sums - sums[:, [ends[1 - moving]]])
        # The days before a step and those after it tie, and rounding must not choose between them.
        ends[moving] = int(np.argmax(size / (share * (1 - share) + 0.01 + 1e-9 * share)))
    return slice(*sorted(ends))


class _Pursuit:
    """``freed`` counts the parameters of each part that has left the candidate's form."""

    def __init__(self, chosen: Candidate, candidates: Candidates, fit: Fit):
        self.fit, self.span, self.delays = fit, chosen.span, candidates.delays
        self.n_days, self.freed = len(fit.weights), dict[str, int]()
        self.profiles, self.states = (
            _profile_of(chosen)[None],
            earlier(candidates.states, chosen.delay),
        )
        self.profile, self.kernel = self.profiles[0], np.eye(chosen.delay + 1)[-1]
        width = max(MIXED_COMPONENTS, len(chosen.rows) * (chosen.shape == LINEAR))
        room = (chosen.span.stop - chosen.span.start) // DAYS_PER_REGRESSOR
        self.mixed, self.u = candidates.components[: min(width, room)], chosen.rows[0]
        if chosen.is_group:
            self.u = _direction_of(chosen, candidates.components, fit)
            self.freed["direction"] = len(self.mixed)
        basis, shape = _spline(self.u), shaped(self.u, chosen.shape)
        self.bend = np.linalg.solve(basis @ basis.T + 1e-6 * np.eye(len(basis)), basis @ shape)
        self.gain = fit.best_mix(self.tangents("profile"))[1]

    def _shape(self, nudge: float = 0.0) -> Floats:
        return np.asarray(self.bend @ _spline(self.u + nudge))[None]

    def _placed(self, rows: Floats) -> Floats:
        return np.asarray(convolve(rows, self.kernel) * self.profile)

    def tangents(self, part: str) -> Floats:
        """The regressors whose mixes give the term, to first order, as one part of it varies."""
        if part == "shape":
            return self._placed(_spline(self.u))
        shape = self._shape()
        if part == "direction":
            slope = (self._shape(_NUDGE) - self._shape(-_NUDGE)) / (2 * _NUDGE)
            return self._placed(np.vstack([shape, slope * self.mixed]))
        if part == "kernel":
            return np.vstack([earlier(shape, delay) * self.profile for delay in self.delays])
        return convolve(shape, self.kernel) * self.profiles

    def _improve(self, part: str, tangents: Floats, searched: int = 0) -> Floats | None:
        """The best mix of ``tangents``, if it gains what AIC asks of its new parameters."""
        mix, gain = self.fit.best_mix(tangents)
        size = len(tangents) - 1 + searched
        if gain <= self.gain + 2 * max(size - self.freed.get(part, 0), 0):
            return None
        self.gain, self.freed[part] = gain, size
        return mix

    def backfit(self, all_pieces: list[int]) -> None:
        shape = convolve(self._shape(), self.kernel)
        self.span = _best_span(self.fit.transformed(shape)[0], self.fit.response, self.span)
        bases = [_hats(self.n_days, pieces) for pieces in all_pieces]
        for basis in sorted([*bases, np.vstack([bases[0], self.states])], key=len):
            profiles = np.vstack([_indicator(self.span, self.n_days), basis])
            # The span's two ends were fitted too.
            if (mix := self._improve("profile", shape * profiles, searched=2)) is not None:
                self.profile, self.profiles = mix @ profiles, profiles
        if (mix := self._improve("kernel", self.tangents("kernel"))) is not None:
            self.kernel = np.pad(mix, (self.delays.start, 0))
        if (mix := self._improve("shape", self.tangents("shape"))) is not None:
            self.bend = mix
        if (mix := self._improve("direction", self.tangents("direction"))) is not None:
            # One step of Gauss and Newton's method.
            self.u = unit(np.copysign(1, mix[0]) * (mix[0] * self.u + mix[1:] @ self.mixed))
            self.gain = self.fit.best_mix(self._placed(self._shape()))[1]


def fit_term(chosen: Candidate, candidates: Candidates, fit: Fit) -> Term:
    term, n_days = _Pursuit(chosen, candidates, fit), len(fit.weights)
    all_pieces = [pieces for pieces in PROFILE_PIECES if pieces * BLOCK <= n_days]
    sure = chosen.chance < SURE_TERM
    for _ in range(BACKFITS * sure):
        before = term.gain
        term.backfit(all_pieces)
        if term.gain < 1.1 * before:
            break
    rows = [term.tangents(part) for part in dict.fromkeys(["profile", *term.freed])]
    n_spanned = chosen.span.stop - chosen.span.start
    if len(chosen.rows) * DAYS_PER_REGRESSOR <= n_spanned:  # So that it is not chosen again.
        rows.append(earlier(chosen.regressors, chosen.delay) * _indicator(chosen.span, n_days))
    label = PREVIOUS_DAYS if chosen.shape == LINEAR and chosen.delay else SIZE_OF_MOVES
    label = MOVING_BETAS if n_spanned < n_days or chosen.state is not None else label
    return Term(label, sure, chosen.delay, term.u, np.vstack(rows))
