"""A triangular transport map: from standard normal points to points that are spread nearly as a sample is.

Each axis follows some earlier ones, its parents (Marzouk, Moselhy, Parno and Spantini 2016). Its location is a
quadratic in them, the log of its scale is linear in them, and its shape is that of the sample's residuals. The map's
slope is known exactly, so importance weights make up for whatever it misses.
"""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array

KNOTS = np.linspace(-2.4, 2.4, 9)  # the normal scores at which the residuals' quantiles are taken
FARTHEST = 1e5  # the score up to which the two tails go on straight
TAIL_MARGIN, LEAST_TAIL = 1.15, 0.3  # a tail's slope: over that of the stretch before it, and of the median stretch
TRUSTED = 3.0  # standard deviations of a parent, beyond which only the linear terms go on
MOST_IN_PRODUCTS = 6  # with more parents, the quadratic has only their squares
LEAST_SPREAD = 1e-9
TYPICAL_RESIDUAL = 0.1  # of the mean one, added to each before its logarithm is taken


@dataclass(frozen=True)
class Regressors:
    """The ``parents``' axes, and their means and standard deviations."""

    parents: Array
    centre: Array
    spread: Array

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """Those of the location and those of the scale, each (points, terms)."""
        scaled = (points[:, self.parents] - self.centre) / self.spread
        near, ones = scaled.clip(-TRUSTED, TRUSTED), np.ones(len(points))
        pairs = itertools.combinations(near.T, 2) if len(self.parents) <= MOST_IN_PRODUCTS else ()
        return np.column_stack([ones, scaled, near**2, *(a * b for a, b in pairs)]), np.column_stack([ones, near])


@dataclass(frozen=True)
class Conditional:
    """One axis given its parents. ``quantiles`` are the standardised residual's, at ``SCORES``."""

    regressors: Regressors
    location: Array
    log_scale: Array
    quantiles: Array

    SCORES = np.concatenate([[-FARTHEST], KNOTS, [FARTHEST]])

    @classmethod
    def fit(cls, points: Array, axis: int, parents: Array) -> "Conditional":
        own, others = points[:, axis], points[:, parents]
        regressors = Regressors(parents, others.mean(0), others.std(0) + LEAST_SPREAD)
        of_location, of_scale = regressors(points)
        size = np.abs(own - of_location @ _least_squares(of_location, own))
        log_scale = _least_squares(of_scale, np.log(size + TYPICAL_RESIDUAL * size.mean() + LEAST_SPREAD))
        scale = np.exp(of_scale @ log_scale)
        location = _least_squares(of_location / scale[:, None], own / scale)
        quantiles = np.quantile((own - of_location @ location) / scale, ndtr(KNOTS))
        slopes = np.maximum(np.diff(quantiles) / np.diff(KNOTS), LEAST_SPREAD)
        tails = np.maximum(TAIL_MARGIN * slopes[[0, -1]], LEAST_TAIL * np.median(slopes))
        rises = np.concatenate([tails[:1], slopes, tails[1:]]) * np.diff(cls.SCORES)
        return cls(regressors, location, log_scale, quantiles[0] - rises[0] + np.append(0, np.cumsum(rises)))

    def value(self, score: Array, points: Array) -> tuple[Array, Array]:
        """With the log of its slope by the score."""
        location, log_scale = self._placed(points)
        stretch = np.searchsorted(KNOTS, score)
        slopes = np.diff(self.quantiles) / np.diff(self.SCORES)
        residual = self.quantiles[stretch] + slopes[stretch] * (score - self.SCORES[stretch])
        return location + np.exp(log_scale) * residual, log_scale + np.log(slopes)[stretch]

    def score(self, value: Array, points: Array) -> Array:
        location, log_scale = self._placed(points)
        return np.interp((value - location) * np.exp(-log_scale), self.quantiles, self.SCORES)

    def _placed(self, points: Array) -> tuple[Array, Array]:
        of_location, of_scale = self.regressors(points)
        return of_location @ self.location, of_scale @ self.log_scale


@dataclass(frozen=True)
class Transport:
    """``conditionals`` are by axis, each after its parents. Any other axis stays as it is."""

    conditionals: Mapping[int, Conditional]

    @classmethod
    def fit(cls, points: Array, parents: Mapping[int, Array]) -> "Transport":
        return cls({axis: Conditional.fit(points, axis, own) for axis, own in parents.items()})

    def forward(self, normal: Array) -> tuple[Array, Array]:
        """The points; and for each conditional, the log of the standard normal density there over the map's."""
        points, log_ratios = np.array(normal, order="F"), np.empty((len(self.conditionals), len(normal)))
        for log_ratio, (axis, conditional) in zip(log_ratios, self.conditionals.items(), strict=True):
            points[:, axis], log_slope = conditional.value(normal[:, axis], points)
            log_ratio[:] = (normal[:, axis] ** 2 - points[:, axis] ** 2) / 2 + log_slope
        return points, log_ratios

    def backward(self, points: Array) -> Array:
        normal = points.copy()
        for axis, conditional in self.conditionals.items():
            normal[:, axis] = conditional.score(points[:, axis], points)
        return normal

    def behind(self, axes: Collection[int]) -> "Transport":
        """The part of it that these axes need."""
        needed = set(axes)
        for axis, conditional in reversed(list(self.conditionals.items())):
            if axis in needed:
                needed.update(conditional.regressors.parents.tolist())
        return Transport({axis: own for axis, own in self.conditionals.items() if axis in needed})


def _least_squares(regressors: Array, values: Array) -> Array:
    """By the normal equations, which are far quicker for so few terms."""
    return np.linalg.lstsq(regressors.T @ regressors, regressors.T @ values)[0]
