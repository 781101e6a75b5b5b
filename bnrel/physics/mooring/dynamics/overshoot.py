"""How far the hull goes past its new mean position when a line breaks.

It is taken to move straight from the old position through the new one, in all six degrees at once (Rayleigh's method).
The statics give the force along that path, so slack lines and stiffening ones count as they are. Its kinetic energy
gains the work of that force, and loses that of the damping and the drag. The hull turns back where none is left.
"""

import math
from typing import NamedTuple

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import compiled, inlined, merged
from bnrel.physics.mooring.dynamics.peaks import between
from bnrel.physics.mooring.dynamics.records import MOTIONS, Floating, Room
from bnrel.physics.mooring.dynamics.vibration import turn
from bnrel.physics.mooring.statics.balance import XYZ, Balance, Case, Site, cross, vector, weigh
from bnrel.physics.mooring.statics.equilibrium import Search, move, settle
from bnrel.physics.mooring.statics.records import Workings

APPROACH_STEPS = 12  # which crowd towards the new position, where slack lines come taut
STEPS_BEYOND, MOST_STEPS_BEYOND = 5, 25  # to where a linear spring would stop it; and in all
ROUNDS = 4
LEAST_COSINE = 0.1  # of half the turn, which has no step when it is a half turn


class Statics(NamedTuple):
    """The ``whole`` balance has a row for every unknown, and the ``held`` one only for the junctions'."""

    site: Site
    work: Workings
    whole: Balance
    held: Balance
    search: Search


class Resistance(NamedTuple):
    """Along the path, which is 1 long: the mass, the linear damping and the quadratic drag."""

    mass: float
    damping: float
    drag: float


@compiled
def place(statics: Statics, case: Case, state: Array, step: Array, stride: float, placed: Array) -> bool:
    """Move the hull by so much of a step, and let the junctions follow. Returns whether they could."""
    move(state, statics.whole.row, step, stride, placed)
    return not len(statics.held.left) or settle(statics.site, case, placed, statics.work, statics.held, statics.search)


@merged
def overshoot(
    statics: Statics, case: Case, before: Array, state: Array, yaw: float, floating: Floating, room: Room
) -> bool:
    """Leave the state at which it turns back in ``room.base``. Returns whether every state on the way was found."""
    path, own = room.vectors[0], room.vectors[1]
    _path(before, state, path)
    for i in range(len(path)):
        own[i] = path[i]
    turn(own, -yaw)
    drag = 0.0
    for i in range(len(own)):
        for j in range(len(own)):
            drag += own[i] * floating.drag[i, j] * abs(own[j]) * own[j]
    resistance = Resistance(between(own, floating.mass, own) + TINY, between(own, room.damping, own), max(drag, 0.0))

    found, at, energy, stride = True, -1.0, 0.0, 0.0
    force = force_along(statics, case, state, path, at, room)
    for step in range(1, APPROACH_STEPS + MOST_STEPS_BEYOND):
        if step <= APPROACH_STEPS:
            stride = -((1 - step / APPROACH_STEPS) ** 2) - at
        elif step == APPROACH_STEPS + 1:
            stride = min(math.sqrt(2 * energy / (_stiffness(statics.whole, path) + TINY)), 1.0) / STEPS_BEYOND
        last, force = force, force_along(statics, case, state, path, at + stride, room)
        found &= abs(force) < math.inf
        gain = (last + force) / 2 * stride
        if step > APPROACH_STEPS and not energy + gain > 0:
            at += stride * _stopping_share(energy, last * stride, force * stride)
            break
        at, energy = at + stride, _after_step(energy, gain, stride, resistance)
    return place(statics, case, state, path, at, room.base) and found


@inlined
def _path(before: Array, after: Array, path: Array) -> None:
    """The step in each unknown that ``move`` takes from the one state to the other."""
    rotation = len(path) - XYZ
    for i in range(rotation):
        path[i] = after[i] - before[i]
    old, new = vector(before, rotation + 1), vector(after, rotation + 1)
    real = after[rotation] * before[rotation] + new[0] * old[0] + new[1] * old[1] + new[2] * old[2]
    for axis in range(XYZ):
        imaginary = before[rotation] * new[axis] - after[rotation] * old[axis] - cross(new, old)[axis]
        path[rotation + axis] = 2 * imaginary / math.copysign(max(abs(real), LEAST_COSINE), real)


@merged
def force_along(statics: Statics, case: Case, state: Array, path: Array, at: float, room: Room) -> float:
    """The work that it would do over the whole ``path``. The state there is left in ``room.base``."""
    if not place(statics, case, state, path, at, room.base):
        return math.nan
    total = 0.0 * weigh(statics.site, case, room.base, statics.work, statics.whole)  # NaN if a line has no solution
    for i in range(len(path) - MOTIONS, len(path)):
        total += statics.whole.left[i] * path[i]
    return total


@inlined
def _stiffness(balance: Balance, path: Array) -> float:
    total = 0.0
    for i in range(len(path)):
        for j in range(i + 1):
            total += (1 if i == j else 2) * path[i] * balance.stiffness[i, j] * path[j]
    return max(total, 0.0)


@inlined
def _after_step(energy: float, gain: float, stride: float, resistance: Resistance) -> float:
    """The kinetic energy. What resists is taken at the step's mean speed, or at its last where that would overshoot."""
    mass, damping, drag = resistance
    first = last = math.sqrt(2 * energy / mass)
    for _ in range(ROUNDS):
        linear = stride * math.sqrt(damping**2 + (drag * (first + last) / 2) ** 2)
        early = min(0.5, mass * (first + last) / (2 * linear + TINY))  # the first speed's share of the mean
        left, late = max(energy + gain - linear * early * first, 0.0), linear * (1 - early)
        last = 2 * left / (late + math.sqrt(late * late + 2 * mass * left) + TINY)
    return mass * last * last / 2


@inlined
def _stopping_share(energy: float, first: float, last: float) -> float:
    """Of a step, over which the force times the step goes linearly from ``first`` to ``last``."""
    return min(2 * energy / (math.sqrt(max(first * first + 2 * (first - last) * energy, 0.0)) - first + TINY), 1.0)
