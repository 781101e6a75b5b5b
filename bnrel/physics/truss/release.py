"""Members that break or flow, as an update to the intact truss's solution (the virtual distortion method).

A member is released by finding the extra elongation that brings its force to zero, or to what it still carries
(Holnicki-Szulc and Gierlinski 1995). Only the released members' equations are solved, by Cholesky's method. Forces and
elongations are scaled as in ``intact``.
"""

import math
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.jit import arithmetic, entry, inlined
from bnrel.physics.truss.intact import SOFTNESS, Factorised, Loaded

MOVED = 1e-7  # of the forces at work: what a mechanism must fail to carry to count as moved by the load
IDLE = 1e-11  # of the largest force: rounding must not load a member that carries nothing
LEAST_PIVOT = SOFTNESS / 2  # only rounding could give less


class Damaged(NamedTuple):
    """For each case. The ``forces`` are in N, and the ``demands`` are those in tension and in compression."""

    forces: Array
    demands: Array
    offset: Array
    stands: Array


class Workings(NamedTuple):
    """Room for one case: its released ``members``, their Cholesky ``factor``, and the nodes' ``displacements``."""

    members: Array
    factor: Array
    elongations: Array
    correction: Array
    displacements: Array


def release(intact: Factorised, loaded: Loaded, released: Array, carried: Array | None, redistributes: bool) -> Damaged:
    """``released`` and any scaled forces still ``carried`` are (cases, members).

    Unless the truss ``redistributes`` their forces, it is only asked whether it stands without them.
    """
    cases, members = released.shape
    most = int(np.count_nonzero(released, 1).max(initial=0))
    displacements = np.zeros(intact.flexibility.shape[1])
    work = Workings(np.zeros(most, int), np.zeros((most, most)), np.zeros(most), np.zeros(most), displacements)
    found = Damaged(np.empty((cases, members)), np.empty((cases, members, 2)), np.empty(cases), np.empty(cases, bool))
    released = np.require(released, bool, ["C", "W"])  # so that the loops are compiled for one layout only
    _release(intact, loaded, released, np.zeros((0, 0)) if carried is None else carried, redistributes, work, found)
    return found


@entry
def _release(
    intact: Factorised,
    loaded: Loaded,
    released: Array,
    carried: Array,
    redistributes: bool,
    work: Workings,
    found: Damaged,
) -> None:
    for case in range(len(released)):
        scale, count, is_factorised = loaded.scale[case, 0], 0, case > 0
        for member in range(released.shape[1]):
            is_factorised &= released[case, member] == released[case - 1, member]
            if released[case, member]:
                work.members[count] = member
                work.elongations[count] = loaded.forces[case, member] - (carried[case, member] if len(carried) else 0.0)
                count += 1
        if not is_factorised:
            _factorise(intact.influence, work.members, count, work.factor)
        found.stands[case] = not _find_elongations(count, work) > MOVED * scale  # a NaN must not pass for a collapse
        count *= redistributes
        _superpose(loaded.forces[case], -1.0, intact.influence, count, work, found.forces[case])
        _superpose(loaded.displacements[case], 1.0, intact.flexibility, count, work, work.displacements)
        _unscale(found.forces[case], intact.root, IDLE * scale, found.demands[case])
        found.offset[case] = _greatest_distance(work.displacements, intact.dimensions)


@inlined
def _find_elongations(count: int, work: Workings) -> float:
    """In place of the forces that are to be taken away. Returns the greatest force that is left unbalanced.

    One refinement removes the softness's effect, except along a mechanism, where it leaves that force.
    """
    _substitute(work.factor, count, work.elongations)
    for i in range(count):
        work.correction[i] = SOFTNESS * work.elongations[i]
    _substitute(work.factor, count, work.correction)
    unbalanced = 0.0
    for i in range(count):
        work.elongations[i] += work.correction[i]
        unbalanced = max(unbalanced, abs(SOFTNESS * work.correction[i]))
    return unbalanced


@arithmetic
def _factorise(influence: Array, members: Array, count: int, factor: Array) -> None:
    """The lower triangle of the Cholesky factor, with the reciprocals of its diagonal."""
    for i in range(count):
        for j in range(i + 1):
            left = influence[members[i], members[j]]
            for k in range(j):
                left -= factor[i, k] * factor[j, k]
            factor[i, j] = left * factor[j, j] if j < i else 1 / math.sqrt(max(left + SOFTNESS, LEAST_PIVOT))


@arithmetic
def _substitute(factor: Array, count: int, x: Array) -> None:
    """Forwards and then backwards, in place."""
    for i in range(count):
        left = x[i]
        for k in range(i):
            left -= factor[i, k] * x[k]
        x[i] = left * factor[i, i]
    for i in range(count - 1, -1, -1):
        solved = x[i] = x[i] * factor[i, i]
        for k in range(i):
            x[k] -= factor[i, k] * solved


@arithmetic
def _superpose(start: Array, sign: float, per_elongation: Array, count: int, work: Workings, total: Array) -> None:
    for k in range(len(total)):
        total[k] = start[k]
    for i in range(0, count - 1, 2):  # two at a time, which halves the passes over the total
        first, of_first = sign * work.elongations[i], per_elongation[work.members[i]]
        second, of_second = sign * work.elongations[i + 1], per_elongation[work.members[i + 1]]
        for k in range(len(total)):
            total[k] += first * of_first[k] + second * of_second[k]
    if count % 2:
        elongation, effect = sign * work.elongations[count - 1], per_elongation[work.members[count - 1]]
        for k in range(len(total)):
            total[k] += elongation * effect[k]


@inlined
def _unscale(forces: Array, root: Array, idle: float, demands: Array) -> None:
    """A NaN stays one."""
    for member in range(len(forces)):
        force = forces[member] = 0.0 if abs(forces[member]) <= idle else forces[member] * root[member]
        demands[member, 0] = 0.0 if force <= 0 else force
        demands[member, 1] = 0.0 if force >= 0 else -force


@inlined
def _greatest_distance(displacements: Array, dimensions: int) -> float:
    greatest = 0.0
    for first in range(0, len(displacements), dimensions):
        squared = 0.0
        for axis in range(dimensions):
            squared += displacements[first + axis] ** 2
        greatest = greatest if squared <= greatest else squared
    return math.sqrt(greatest)
