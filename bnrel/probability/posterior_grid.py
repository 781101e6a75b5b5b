"""A grid that a posterior of a few parameters fills, in the normal scores of their priors.

The grid is narrowed along its axes. Data that fix a combination of the parameters leave a thin ridge, which slips
between the points of such a grid. It is then laid along the ridge, by the curvature at the posterior's peak (Laplace's
approximation; Naylor and Smith 1982).
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array, normalised_weights

GRID_POINTS = {1: 401, 2: 121, 3: 49, 4: 25}  # along each of so many parameters that are updated together
FIRST_RANGE, RANGE_ALONG_RIDGE = 12, 20  # either way, in standard deviations
MAX_NARROWINGS = 12
FILLED = 0.7  # of the grid along every axis: narrowing further would gain little
REACH = 45.0  # how far below its peak the log-posterior is followed
LEAST_REACH = 12.0  # if the grid's edge is no further down than this, it has cut the posterior off
ROUGH = 4.0  # a second difference of the log-posterior: its standard deviation is then half a step
NEWTON_STEPS, FIRST_SCALE, LONGEST_STEP = 30, 1e-3, 30.0  # the last in standard deviations

LogPosterior = Callable[[Array], Array]  # of the priors' scores, (parameters, points)


@dataclass(frozen=True)
class Grid:
    """The priors' scores at a point t of its ``axes`` are ``centre + factor @ t``, which is lower triangular."""

    centre: Array
    factor: Array
    axes: list[Array]
    log_density: Array

    @classmethod
    def of(cls, log_posterior: LogPosterior, centre: Array, factor: Array, axes: list[Array]) -> "Grid":
        points = np.reshape(np.meshgrid(*axes, indexing="ij"), (len(axes), -1))
        log_density = log_posterior(centre[:, None] + factor @ points)
        return cls(centre, factor, axes, log_density.reshape([len(axis) for axis in axes]))

    @property
    def peak(self) -> Array:
        places = np.unravel_index(self.log_density.argmax(), self.log_density.shape)
        return self.centre + self.factor @ [axis[place] for axis, place in zip(self.axes, places, strict=True)]

    @property
    def is_sound(self) -> bool:
        """Whether it holds the whole posterior, and most of that is smooth from one point to the next."""
        weight = normalised_weights(self.log_density.ravel()).reshape(self.log_density.shape)
        for axis in range(len(self.axes)):
            logs, own = np.moveaxis(self.log_density, axis, 0), np.moveaxis(weight, axis, 0)
            with np.errstate(invalid="ignore"):
                is_rough = np.diff(logs, 2, axis=0) < -ROUGH
            if own[1:-1][is_rough].sum() > 0.5 or logs[[0, -1]].max() > logs.max() - LEAST_REACH:
                return False
        return True


def filled_grid(log_posterior: LogPosterior, count: int) -> Grid:
    """Of so many parameters. Its density is nowhere above zero if the data are impossible."""
    grid = _narrowed(log_posterior, np.zeros(count), np.eye(count), FIRST_RANGE)
    if grid.log_density.max() == -np.inf or grid.is_sound:
        return grid
    along_ridge = _narrowed(log_posterior, *_laplace(log_posterior, grid.peak), RANGE_ALONG_RIDGE)
    return along_ridge if along_ridge.log_density.max() > -np.inf and along_ridge.is_sound else grid


def _narrowed(log_posterior: LogPosterior, centre: Array, factor: Array, half_width: float) -> Grid:
    points = GRID_POINTS[len(centre)]
    axes = [np.linspace(-half_width, half_width, points) for _ in centre]
    for _ in range(MAX_NARROWINGS):
        grid = Grid.of(log_posterior, centre, factor, axes)
        near_peak = np.argwhere(grid.log_density > grid.log_density.max() - REACH)
        if not len(near_peak):
            break
        first = np.maximum(near_peak.min(0) - 1, 0)
        last = np.minimum(near_peak.max(0) + 1, points - 1)
        if (last - first).min() > FILLED * points:
            break
        axes = [np.linspace(axis[a], axis[b], points) for axis, a, b in zip(axes, first, last, strict=True)]
    return grid


def _laplace(log_posterior: LogPosterior, start: Array) -> tuple[Array, Array]:
    """The peak, and the Cholesky factor of the covariance there. Each of Newton's steps fits a quadratic nearby."""
    count = len(start)
    centre, factor = start, FIRST_SCALE * np.eye(count)
    stencil = np.array(list(itertools.product((-0.5, 0.0, 0.5), repeat=count)))
    products = (stencil[:, :, None] * stencil[:, None]).reshape(len(stencil), -1)
    terms = np.column_stack([np.ones(len(stencil)), stencil, products / 2])
    for _ in range(NEWTON_STEPS):
        logs = log_posterior(centre[:, None] + factor @ stencil.T)
        if not np.isfinite(logs).all():
            break
        _, slope, curvature = np.split(np.linalg.lstsq(terms, logs)[0], [1, 1 + count])
        precisions, directions = np.linalg.eigh(-curvature.reshape(count, count))
        spread = directions / np.sqrt(np.maximum(np.abs(precisions), FIRST_SCALE))
        step = spread.T @ slope
        centre = centre + factor @ spread @ step / max(np.linalg.norm(step) / LONGEST_STEP, 1.0)
        triangle = np.linalg.qr((factor @ spread).T).R
        factor = triangle.T * np.sign(np.diag(triangle))
    return centre, factor
