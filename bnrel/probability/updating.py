"""Bayesian updating of a few parameters, by integrating their posterior on a grid of their prior normal scores.

The grid is narrowed until the posterior fills it, and the result converges as it is refined. The posterior is then
written as a chain of conditional distributions, each parameter given those before it (Rosenblatt 1952). Each is a
table that maps the posterior's normal score to the prior's, so the tails stay accurate.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from bnrel.arrays import Array, midpoints
from bnrel.errors import InputError
from bnrel.probability.laws import Law

GRID_POINTS = {1: 401, 2: 121, 3: 49, 4: 25}  # along each of so many parameters that are updated together
FIRST_RANGE = (-12, 12)  # of the prior's scores
MAX_NARROWINGS = 12
FILLED = 0.7  # of the grid along every axis: narrowing further would gain little
REACH = 45.0  # how far below its peak the log-posterior is followed
FURTHEST_PEAK = 7  # a posterior beyond this score of its prior suggests a wrong unit
LOWEST_LOG, LOWEST_IN_ROW = -600.0, -3 * REACH  # below the peak, so that nothing underflows and splines do not ring

SCORES = np.linspace(-8.0, 8.0, 81)  # of the posterior, at which the prior's are tabulated
SUBDIVISIONS = 8  # of each step of the grid, for integrating a row
LEAST_SLOPE = 1e-9  # keeps a table strictly increasing
INSIDE_LAST_STEP = 1.000001  # grid steps back from its end, so that the upper corner exists

LogLikelihood = Callable[[Mapping[str, Array]], Iterable[Array]]  # from the parameters, one term for each datum


class Corner(NamedTuple):
    """A row of a table, by its place on each axis, with its weight in an interpolation."""

    weight: Array
    row: tuple[Array, ...]


@dataclass(frozen=True)
class Updated:
    """A prior law, with its scores at SCORES moved to a weighted sum of some rows of a ``table``."""

    prior: Law
    table: Array
    corners: Sequence[Corner]

    def value(self, score: Array) -> Array:
        piece = np.clip(np.searchsorted(SCORES, score) - 1, 0, len(SCORES) - 2)
        low, high = self._prior_score(piece), self._prior_score(piece + 1)
        return self.prior.value(low + (high - low) * (score - SCORES[piece]) / (SCORES[1] - SCORES[0]))

    def score(self, value: Array) -> Array:
        prior_score, piece = self.prior.score(value), np.zeros((), int)
        for power in reversed(range(len(SCORES).bit_length())):  # a binary search in every row at once
            further = np.minimum(piece + 2**power, len(SCORES) - 2)
            piece = np.where(self._prior_score(further) < prior_score, further, piece)
        low, high = self._prior_score(piece), self._prior_score(piece + 1)
        return np.asarray(SCORES[piece] + (prior_score - low) / (high - low) * (SCORES[1] - SCORES[0]))

    def _prior_score(self, place: Array) -> Array:
        return np.asarray(sum(weight * self.table[(*row, place)] for weight, row in self.corners))


@dataclass(frozen=True)
class Conditional:
    """One parameter's posterior, given the ``earlier`` ones, whose prior scores are the ``axes`` of the table."""

    prior: Law
    earlier: Mapping[str, Law]
    axes: Sequence[Array]
    table: Array

    def law(self, values: Sequence[Array]) -> Law:
        """At the earlier parameters' values, by multilinear interpolation."""
        places = []
        for prior, value, axis in zip(self.earlier.values(), values, self.axes, strict=True):
            place = np.interp(prior.score(value), axis, np.arange(len(axis)))
            places.append(np.clip(place, 0, len(axis) - INSIDE_LAST_STEP))
        corners = []
        for sides in itertools.product((0, 1), repeat=len(places)):
            shares = [np.abs(1 - side - place % 1) for side, place in zip(sides, places, strict=True)]
            row = tuple(place.astype(int) + side for side, place in zip(sides, places, strict=True))
            corners.append(Corner(np.prod(shares, axis=0), row))
        return Updated(self.prior, self.table, corners)


def posterior(priors: Mapping[str, Law], log_likelihood: LogLikelihood) -> dict[str, Conditional]:
    """Of parameters whose priors are independent."""
    axes, log_density = _narrowed_grid(priors, log_likelihood)
    peak = np.unravel_index(log_density.argmax(), log_density.shape)
    for name, axis, place in zip(priors, axes, peak, strict=True):
        if abs(axis[place]) > FURTHEST_PEAK:
            raise InputError(f"they lie far outside the prior of {name}; check their units, or widen that prior")
    log_density = np.maximum(log_density - log_density.max(), LOWEST_LOG)
    chain: dict[str, Conditional] = {}
    for k, (name, prior) in enumerate(priors.items()):
        without_later = special.logsumexp(log_density, tuple(range(k + 1, len(priors))))
        earlier = {other: priors[other] for other in chain}
        chain[name] = Conditional(prior, earlier, axes[:k], _quantiles(without_later, axes[k]))
    return chain


def _narrowed_grid(priors: Mapping[str, Law], log_likelihood: LogLikelihood) -> tuple[list[Array], Array]:
    """The grid's axes, and the log-posterior on it."""
    points = GRID_POINTS[len(priors)]
    axes = [np.linspace(*FIRST_RANGE, points) for _ in priors]
    for _ in range(MAX_NARROWINGS):
        log_density = _log_posterior(priors, log_likelihood, axes)
        if log_density.max() == -np.inf:
            raise InputError(f"impossible: no values of {', '.join(priors)} could have given them")
        near_peak = np.argwhere(log_density > log_density.max() - REACH)
        first = np.maximum(near_peak.min(0) - 1, 0)
        last = np.minimum(near_peak.max(0) + 1, points - 1)
        if (last - first).min() > FILLED * points:
            break
        axes = [np.linspace(axis[a], axis[b], points) for axis, a, b in zip(axes, first, last, strict=True)]
    return axes, log_density


def _log_posterior(priors: Mapping[str, Law], log_likelihood: LogLikelihood, axes: list[Array]) -> Array:
    scores = [grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")]
    parameters = {name: prior.value(own) for (name, prior), own in zip(priors.items(), scores, strict=True)}
    total = -np.sum(np.square(scores), axis=0) / 2
    for term in log_likelihood(parameters):
        total += term
    return total.reshape([len(axis) for axis in axes])


def _quantiles(log_density: Array, axis: Array) -> Array:
    """Along the last dimension, the points of ``axis`` at which the distribution has the normal scores SCORES."""
    fine = np.linspace(axis[0], axis[-1], SUBDIVISIONS * len(axis) + 1)
    rows = log_density.reshape(-1, len(axis))
    rows = np.maximum(rows - rows.max(1, keepdims=True), LOWEST_IN_ROW)
    at_middles = CubicSpline(axis, rows, axis=1)(midpoints(fine))
    mass = np.exp(np.minimum(at_middles, 1.0))
    below = np.cumsum(mass, 1)[:, :-1]
    above = np.cumsum(mass[:, ::-1], 1)[:, -2::-1]
    scores = np.where(below < above, 1, -1) * special.ndtri(np.minimum(below, above) / (below + above))
    table = np.array([np.interp(SCORES, row, fine[1:-1]) for row in scores]) + LEAST_SLOPE * SCORES
    return table.reshape(*log_density.shape[:-1], len(SCORES))
