"""Equilibrium of the hull and the junctions, in whichever of the hull's six degrees of freedom are not held.

The forces left over are the gradient of a potential energy, apart from friction. Newton's steps lead downhill once the
stiffness's pivots are made positive (Gill, Murray and Wright 1981), and one that ends steeply uphill is shortened. So
they find a stable equilibrium from any start. Taut lines make a narrow, curved valley, which a step leaves and the next
one regains. The first few that end uphill are therefore let pass, as in Chamberlain's watchdog (1982).
"""

import math
from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics.balance import XYZ, Balance, Case, Site, cross, vector, weigh
from bnrel.physics.mooring.statics.catenary import magnitude
from bnrel.physics.mooring.statics.records import Workings

# The force left over, as a share of the forces at work. Friction and a slope make the stiffness inexact, and a case
# that is then slow to settle may end on more.
TOLERANCE, GREATEST_TOLERANCE, STEPS_PER_DECADE = 1e-8, 1e-4, 40
MOST_STEPS = 5000
# Friction is taken to hold a line across a slope, and so a slack bridle that lies there could be led round for ever.
# The force left over may grow to what friction then holds anyway, as this power of the share of the steps taken.
STICKING = 4
FORGIVEN = 4  # steps that end uphill
UPHILL = 0.5  # of the energy's slope at a step's start: a step that ends more steeply uphill was too long
WARY_AFTER = 100  # steps, from which none may end uphill at all. That is slower, and cannot go round in circles.
SHORTEST, LONGEST = 0.1, 0.9  # of a step that was too long
LEAST_STRIDE = 1e-6  # of Newton's step: if even this ends uphill, the step was aimed by rounding errors
MOST_TURN = 0.3  # rad in one step
UNSTABLE = 1e-6  # of the moments at work: a stiffness below minus this is no rounding error


class Search(NamedTuple):
    """Room for a ``trial`` state, and for the ``step`` in each row of the balance."""

    trial: Array
    step: Array


@compiled
def settle(site: Site, case: Case, state: Array, work: Workings, balance: Balance, search: Search) -> bool:
    """Move the ``state`` to an equilibrium, if one is found."""
    trial, step = search
    stride, descent, forgiven, tolerance = 0.0, math.inf, 0, TOLERANCE
    for i in range(len(step)):
        step[i] = 0.0
    for iteration in range(MOST_STEPS):
        move(state, balance.row, step, stride, trial)
        at_work = weigh(site, case, trial, work, balance)
        if not at_work < math.inf:
            return False
        ascent = -_dot(balance.left, step)
        if iteration % STEPS_PER_DECADE == STEPS_PER_DECADE - 1:
            tolerance = min(10 * tolerance, GREATEST_TOLERANCE)
        stuck = magnitude(*site.gradient) * site.weight * (iteration / MOST_STEPS) ** STICKING
        is_settled = _is_balanced(site, balance, tolerance * at_work + stuck)
        if ascent > (UPHILL if iteration < WARY_AFTER else 0.0) * descent and not is_settled:
            forgiven += 1
            if forgiven > FORGIVEN and stride > LEAST_STRIDE:
                stride *= min(max(descent / (descent + ascent), SHORTEST), LONGEST)
                continue
        for i in range(len(state)):
            state[i] = trial[i]
        hull = XYZ * len(site.junctions)
        reach = site.reach + abs(state[hull]) + abs(state[hull + 1])
        is_stable = _newton_step(site, balance, step, at_work, reach, is_settled)
        if is_settled and is_stable:
            return True
        stride, descent = 1.0, _dot(balance.left, step)
    return False


@inlined
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inlined
def _first_turn(balance: Balance) -> int:
    """The rows before it are moves, and the rest are turns."""
    row = len(balance.left)
    for unknown in range(len(balance.row) - XYZ, len(balance.row)):
        row -= balance.row[unknown] >= 0
    return row


@inlined
def _is_balanced(site: Site, balance: Balance, force: float) -> bool:
    first_turn, is_balanced = _first_turn(balance), True
    for i in range(len(balance.left)):
        is_balanced &= abs(balance.left[i]) <= force * (1.0 if i < first_turn else site.lever)
    return is_balanced


@inlined
def _newton_step(site: Site, balance: Balance, step: Array, at_work: float, reach: float, is_settled: bool) -> bool:
    """By Gaussian elimination, which uses up the stiffness. Returns whether the hull is stable against turning.

    Each pivot is raised so that its unknown cannot go further than the ``reach`` where all is slack, or turn too far.
    """
    stiffness, first_turn, is_stable = balance.stiffness, _first_turn(balance), True
    for k in range(len(step)):
        step[k] = balance.left[k]
    for k in range(len(step)):
        scale, limit = (at_work, reach) if k < first_turn else (at_work * site.lever, MOST_TURN)
        pivot = abs(stiffness[k, k]) + (abs(step[k]) + TOLERANCE * scale) / limit
        for i in range(len(step) - 1, k, -1):
            if stiffness[i, k]:
                share = stiffness[i, k] / pivot
                step[i] -= share * step[k]
                for j in range(k + 1, i + 1):
                    stiffness[i, j] -= share * stiffness[j, k]
                stiffness[i, k] = share
        step[k] /= pivot
        # A symmetric mooring can balance with the hull the wrong way round, or about to capsize. It would not stay so.
        if is_settled and is_stable and k >= first_turn and stiffness[k, k] < -UNSTABLE * scale:
            step[k], is_stable = math.copysign(MOST_TURN, step[k]), False
    for k in range(len(step) - 1, -1, -1):
        for i in range(k + 1, len(step)):
            step[k] -= stiffness[i, k] * step[i]
    return is_stable


@inlined
def move(state: Array, row: Array, step: Array, stride: float, moved: Array) -> None:
    """A state, by so much of a step in each row."""
    rotation = len(row) - XYZ
    for unknown in range(len(row)):
        moved[unknown] = stride * step[row[unknown]] if row[unknown] >= 0 else 0.0
    turn = vector(moved, rotation)
    for unknown in range(rotation):
        moved[unknown] += state[unknown]
    # The quaternion (1, turn / 2) times the state's.
    real, axis = state[rotation], vector(state, rotation + 1)
    norm = math.sqrt(1 + (turn[0] ** 2 + turn[1] ** 2 + turn[2] ** 2) / 4)
    moved[rotation] = (real - (turn[0] * axis[0] + turn[1] * axis[1] + turn[2] * axis[2]) / 2) / norm
    twist = cross(turn, axis)
    for i in range(XYZ):
        moved[rotation + 1 + i] = (axis[i] + (real * turn[i] + twist[i]) / 2) / norm
