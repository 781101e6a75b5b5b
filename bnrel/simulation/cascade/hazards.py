"""The hazards of the capacities that face more than they have survived so far."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from bnrel.arrays import Array
from bnrel.loops import loop
from bnrel.probability.normal import hazard
from bnrel.simulation.cascade.capacities import CapacityLaws

CERTAIN = 700.0  # a hazard that nothing survives, and whose exp(-hazard) does not underflow

# The cumulative hazard is tabulated between two scores, as a polynomial in each cell, to a relative error of 1e-13.
FIRST_SCORE, LAST_SCORE, CELLS_PER_SCORE, TERMS = -12, 12, 64, 8


class Floors(NamedTuple):
    """The demands that are passed over: those up to a ``table``, (rows, capacities), in each branch's ``row``."""

    table: Array
    row: Array


@dataclass(frozen=True)
class Hazards:
    """In order of ``branch`` and then of ``column``.

    ``survived`` is the cumulative hazard, -ln P(capacity > x), at the x that each is known to exceed.
    ``added`` is what the present demand adds to that: the capacity holds with probability exp(-added).
    """

    branch: Array
    column: Array
    survived: Array
    added: Array

    @classmethod
    def of(
        cls, laws: CapacityLaws, demands: Array, survived: Array, draw: Array, floors: Floors | None = None
    ) -> "Hazards":
        """``demands`` and the demands ``survived`` are (branches, capacities), and ``draw`` is each branch's."""
        floors = floors or Floors(np.zeros((1, demands.shape[1])), np.zeros(len(draw), np.int64))
        branch, column, ends = _pressed(demands, survived, *floors)
        return cls.between(branch, column, laws.score(ends, draw.take(branch), column))

    @classmethod
    def between(cls, branch: Array, column: Array, scores: Array) -> "Hazards":
        """``scores`` are (2, pairs): of what each has survived, and of its demand. Those at no risk are left out."""
        return cls(*_at_risk(branch, column, cumulative_hazards(scores)))


def cumulative_hazards(scores: Array) -> Array:
    """As ``hazard``, in a fifth of the time."""
    flat = np.require(scores, float, ["C", "W"]).ravel()
    hazards, beyond = _interpolated(flat, _polynomials())
    hazards[beyond] = hazard(flat[beyond])
    return hazards.reshape(scores.shape)


@cache
def _polynomials() -> Array:
    """(cells, terms), from the highest power down, in the distance from the cell's middle over its width."""
    nodes = chebpts1(TERMS) / 2
    middles = np.arange((LAST_SCORE - FIRST_SCORE) * CELLS_PER_SCORE) + 0.5
    values = hazard(FIRST_SCORE + (middles + nodes[:, None]) / CELLS_PER_SCORE)
    return np.linalg.solve(np.vander(nodes), values).T.copy()


@loop
def _interpolated(scores: Array, polynomials: Array) -> tuple[Array, Array]:
    """With the positions of the scores that are beyond the table."""
    hazards, beyond, count = np.zeros(len(scores)), np.empty(len(scores), np.int64), 0
    for i in range(len(scores)):
        place = (scores[i] - FIRST_SCORE) * CELLS_PER_SCORE
        if 0 <= place < len(polynomials):
            cell, value = int(place), 0.0
            for term in range(TERMS):
                value = value * (place - cell - 0.5) + polynomials[cell, term]
            hazards[i] = value
        elif place != -np.inf:
            beyond[count] = i
            count += 1
    return hazards, beyond[:count]


@loop
def _pressed(demands: Array, survived: Array, floors: Array, floor: Array) -> tuple[Array, Array, Array]:
    """Their branches and columns; and what they have survived and what they face, (2, pairs)."""
    branches, columns = demands.shape
    count = 0
    for row in range(branches):
        for own in range(columns):
            count += demands[row, own] > max(survived[row, own], floors[floor[row], own])
    branch, column, ends = np.empty(count, np.int64), np.empty(count + 1, np.int64), np.empty((2, count))
    pair = 0
    for row in range(branches):
        first = pair
        for own in range(columns):  # each is written, and kept only if pressed, since a jump could not be predicted
            column[pair] = own
            pair += demands[row, own] > max(survived[row, own], floors[floor[row], own])
        for i in range(first, pair):
            branch[i], ends[0, i], ends[1, i] = row, survived[row, column[i]], demands[row, column[i]]
    return branch, column[:count], ends


@loop
def _at_risk(branch: Array, column: Array, hazards: Array) -> tuple[Array, Array, Array, Array]:
    branches, columns = np.empty(len(branch), np.int64), np.empty(len(branch), np.int64)
    survived, added, count = np.empty(len(branch)), np.empty(len(branch)), 0
    for i in range(len(branch)):
        branches[count], columns[count] = branch[i], column[i]
        survived[count], added[count] = hazards[0, i], hazards[1, i] - hazards[0, i]
        count += hazards[1, i] > hazards[0, i]
    return branches[:count], columns[:count], survived[:count], added[:count]
