"""What the design points of limit states and of structures share: how improbable a point is, and its description."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.probability.design_point import DesignPoint
from bnrel.simulation.sampling.normal_space import NormalSpace, Points, Window

MOST_REGIONS = 8  # of one branch of a limit state, or of a structure
SAME_POINT = 0.5  # two that are closer than this in standard normal space are one
AT_THE_MEDIAN = 0.05  # a score no further from zero than this


class Candidate(NamedTuple):
    """A design point with its ``cost``, by which those of all regions are ranked."""

    cost: float
    point: DesignPoint


class FailedCapacity(NamedTuple):
    value: float
    score: float


def continuous_axes(space: NormalSpace) -> Array:
    return np.array([name not in space.categorical for name in space.random], bool)


def cost_of(space: NormalSpace, points: Points, ignored: Container[str] = ()) -> Array:
    """-2 ln(density), up to a constant: the squared distance from the origin.

    A categorical variable counts by its state's probability, against that of its likeliest state, unless it is
    ``ignored``.
    """
    cost = (points.u[:, continuous_axes(space)] ** 2).sum(1)
    for name in (name for name in space.categorical if name not in ignored):
        states = np.array(space.states(name))[:, None]
        log_probabilities = space.log_mass(name, points, Window(np.nextafter(states, -np.inf), states))
        of_own_state = np.where(states == points.values[name], log_probabilities, -np.inf).max(0)
        cost += 2 * (log_probabilities.max(0) - of_own_state)
    return cost


def is_new(place: Array, found: Sequence[Array]) -> bool:
    return all(np.linalg.norm(place - other) > SAME_POINT for other in found)


def describe(region: str, space: NormalSpace, u: Array, capacities: Mapping[str, FailedCapacity]) -> DesignPoint:
    at_point = space.at(u[None]).values
    values = {name: float(at_point[name][0]) for name in space.random}
    values |= {name: float(capacity.value) for name, capacity in capacities.items()}
    squares = dict(zip(space.random, _squares_by_variable(space, u * continuous_axes(space)), strict=True))
    squares |= {name: capacity.score**2 for name, capacity in capacities.items()}
    total = sum(squares.values())
    importance = {name: float(square / total) if total else 0.0 for name, square in squares.items()}
    scores = dict(zip(space.random, space.cholesky @ u * continuous_axes(space), strict=True))
    scores |= {name: capacity.score for name, capacity in capacities.items()}
    directions = {name: int(np.sign(score)) for name, score in scores.items() if abs(score) > AT_THE_MEDIAN}
    return DesignPoint(region, float(np.sqrt(total)), values, importance, directions)


def _squares_by_variable(space: NormalSpace, u: Array) -> Array:
    """The squared distance, shared out by the limit state's slope along each variable's own normal score.

    With no correlation, that is u^2. With it, the shares do not depend on the order of the variables.
    """
    if not len(u):
        return u
    slopes = np.linalg.solve(space.cholesky.T, u) ** 2
    return slopes * (u @ u) / (slopes.sum() or 1.0)
