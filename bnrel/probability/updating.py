"""Bayesian updating of a few parameters, by integrating their posterior on a grid of their prior normal scores.

The posterior is written as a chain of conditional distributions, each parameter given those before it (Rosenblatt
1952). Each is a table that maps the posterior's normal score to the prior's, so the tails stay accurate.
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
from bnrel.probability.posterior_grid import REACH, Grid, filled_grid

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
    """One parameter's posterior, given the ``earlier`` ones, which have the first of the ``grid``'s axes."""

    prior: Law
    earlier: Mapping[str, Law]
    grid: Grid
    table: Array

    def law(self, values: Sequence[Array]) -> Law:
        """At the earlier parameters' values, by multilinear interpolation."""
        places, coordinates = [], list[Array]()
        for k, (prior, value) in enumerate(zip(self.earlier.values(), values, strict=True)):
            axis, row = self.grid.axes[k], self.grid.factor[k]
            by_earlier = self.grid.centre[k] + sum(slope * own for slope, own in zip(row, coordinates, strict=False))
            coordinates.append(np.clip((prior.score(value) - by_earlier) / row[k], axis[0], axis[-1]))
            place = np.interp(coordinates[-1], axis, np.arange(len(axis)))
            places.append(np.clip(place, 0, len(axis) - INSIDE_LAST_STEP))
        corners = []
        for sides in itertools.product((0, 1), repeat=len(places)):
            shares = [np.abs(1 - side - place % 1) for side, place in zip(sides, places, strict=True)]
            row = tuple(place.astype(int) + side for side, place in zip(sides, places, strict=True))
            corners.append(Corner(np.prod(shares, axis=0), row))
        return Updated(self.prior, self.table, corners)


def posterior(priors: Mapping[str, Law], log_likelihood: LogLikelihood) -> dict[str, Conditional]:
    """Of parameters whose priors are independent."""

    def log_posterior(scores: Array) -> Array:
        parameters = {name: prior.value(own) for (name, prior), own in zip(priors.items(), scores, strict=True)}
        return np.asarray(sum(log_likelihood(parameters), -(scores**2).sum(0) / 2))

    grid = filled_grid(log_posterior, len(priors))
    if grid.log_density.max() == -np.inf:
        raise InputError(f"impossible: no values of {', '.join(priors)} could have given them")
    for name, score in zip(priors, grid.peak, strict=True):
        if abs(score) > FURTHEST_PEAK:
            raise InputError(f"they lie far outside the prior of {name}; check their units, or widen that prior")
    log_density = np.maximum(grid.log_density - grid.log_density.max(), LOWEST_LOG)
    chain: dict[str, Conditional] = {}
    for k, (name, prior) in enumerate(priors.items()):
        without_later = special.logsumexp(log_density, tuple(range(k + 1, len(priors))))
        *earlier, _ = np.meshgrid(*grid.axes[:k], SCORES, indexing="ij", sparse=True)
        coordinates = [*earlier, _quantiles(without_later, grid.axes[k])]
        table = grid.centre[k] + sum(slope * own for slope, own in zip(grid.factor[k], coordinates, strict=False))
        chain[name] = Conditional(prior, {other: priors[other] for other in chain}, grid, table)
    return chain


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
