"""Three ways to the point of a failure region that is nearest to the origin. Each finds a local minimum."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from bnrel.arrays import Array

DIFFERENCE_STEP = 1e-6
INSIDE = 1e-6  # how far into the region to aim, so that the result still fails after rounding
TOLERANCE = 1e-8

OFFSPRING = 16  # of each start, in each generation
FIRST_STEP = 0.4
STEP_FACTORS = (0.3, 1.0, 3.0)  # one for each offspring, at random, so that a step of the wrong size does not stall
SHRINK_AFTER_GAIN, SHRINK_AFTER_MISS = 0.95, 0.4

NEWTON_ROUNDS, NEWTON_DIFFERENCE = 6, 0.05  # wide enough to step over the small jumps of an iterative solver
NEWTON_STRIDES = np.array([0.0, 0.25, 0.5, 1.0])


def by_sqp(margin: Callable[[Array], Array], start: Array, free: Array) -> Array | None:
    """Sequential quadratic programming (Liu and Der Kiureghian 1991), along the ``free`` axes.

    It needs a smooth margin, so the caller checks what it returns. None if it does not converge.
    """

    def whole(x: Array) -> Array:
        u = np.tile(start, (len(x), 1))
        u[:, free] = x
        return u

    def gradient(x: Array) -> Array:
        steps = DIFFERENCE_STEP * np.vstack([np.eye(len(x)), np.zeros(len(x))])
        margins = margin(whole(x + steps))
        return (margins[:-1] - margins[-1]) / DIFFERENCE_STEP

    if not free.any():
        return None
    with np.errstate(all="ignore"):
        scale = np.linalg.norm(gradient(start[free]))
        if not 0 < scale < np.inf:
            return None
        fails = {
            "type": "ineq",
            "fun": lambda x: -margin(whole(x[None])) / scale - INSIDE,
            "jac": lambda x: -gradient(x) / scale,
        }
        found = minimize(
            lambda x: x @ x / 2, start[free], jac=lambda x: x, constraints=fails, method="SLSQP", tol=TOLERANCE
        )
    return whole(found.x[None])[0] if found.success else None


def by_evolution(
    cost: Callable[[Array], Array], starts: Array, free: Array, generations: int, rng: np.random.Generator
) -> Array:
    """A (1 + lambda) evolution strategy (Beyer and Schwefel 2002) from each start. It needs no slope.

    ``cost`` maps (starts, offspring, dimensions) to (starts, offspring). A start moves only to a lower cost.
    """
    best, lowest = starts.copy(), cost(starts[:, None])[:, 0]
    if not free.any():
        return best
    count, dimensions = starts.shape
    step = np.full(count, FIRST_STEP)
    for _ in range(generations):
        moves = rng.standard_normal((count, OFFSPRING, dimensions)) * free / np.sqrt(free.sum())
        factors = rng.choice(STEP_FACTORS, (count, OFFSPRING, 1))
        offspring = best[:, None] + step[:, None, None] * moves * factors
        costs = cost(offspring)
        gained = costs.min(1) < lowest
        best[gained] = offspring[np.arange(count), costs.argmin(1)][gained]
        lowest = np.minimum(lowest, costs.min(1))
        step *= np.where(gained, SHRINK_AFTER_GAIN, SHRINK_AFTER_MISS)
    return best


def by_gauss_newton(judged: Callable[[Array], tuple[Array, Array]], starts: Array, free: Array) -> Array:
    """From near the minimum of a cost that is mostly the squared distance, plus the squares of some residuals.

    ``judged`` maps (starts, trials, dimensions) to the costs, and to the residuals along one more axis. A start moves
    only to a lower cost. It stays if the cost is infinite beside it.
    """
    best, axes = starts, np.eye(starts.shape[1])[free]
    for _ in range(NEWTON_ROUNDS * bool(free.any())):
        costs, residuals = judged(best[:, None] + NEWTON_DIFFERENCE * np.vstack([axes, -axes]))
        costs[~np.isfinite(costs).all(1)] = 0.0
        gradient, slopes = (np.subtract(*np.split(each, 2, 1)) / (2 * NEWTON_DIFFERENCE) for each in (costs, residuals))
        curvature = 2 * (np.eye(len(axes)) + slopes @ slopes.swapaxes(1, 2))
        step = -np.linalg.solve(curvature, gradient[..., None])[..., 0] @ axes
        trials = best[:, None] + NEWTON_STRIDES[:, None] * step[:, None]
        best = trials[np.arange(len(best)), judged(trials)[0].argmin(1)]
    return best
