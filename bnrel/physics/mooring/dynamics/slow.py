"""The slow motion under wave drift and gusts, and the covariances of all the motions.

The lines follow it as they would at rest. Their drag damps it, at the speeds that the waves give them (Huse 1986).
"""

import math

from bnrel.arrays import Array
from bnrel.physics.jit import arithmetic, operation
from bnrel.physics.mooring.dynamics.impedance import relaxed
from bnrel.physics.mooring.dynamics.records import DRIFT, ENDS, GUSTS, MOTIONS, PROBE, WAVES, Floating, Room
from bnrel.physics.mooring.dynamics.spectra import clear, covariances, eliminate, fill, substitute
from bnrel.physics.mooring.dynamics.vibration import GAUSSIAN, MOST_ROUNDS, correlation, damp, start_matrix
from bnrel.physics.mooring.statics.balance import Case
from bnrel.physics.mooring.statics.records import Record

SETTLED = 0.05  # the last change of the damping of any motion, relative
LEAST_DAMPING = 0.005  # of the critical, for all that is left out. With none, a resonance has no finite variance.


@arithmetic
def gather(motion: Array, omega: Array, covariance: Array, rate_covariance: Array) -> None:
    for i in range(len(motion)):
        for j in range(i + 1):
            covariance[i, j], rate_covariance[i, j] = covariances(motion[i], motion[j], omega)
            covariance[j, i], rate_covariance[j, i] = covariance[i, j], rate_covariance[i, j]


@arithmetic
def drift(case: Case, floating: Floating, spell: Record, slow: Array, room: Room) -> None:
    """Fill in the covariances of the drift and the gusts. The damping is left as that of the slow motion."""
    unknowns, omega = len(room.speeds), floating.slow_frequencies
    _damp_by_lines(case, floating, room)
    for _ in range(MOST_ROUNDS):
        damp(floating.drag, spell, room)
        for i in range(unknowns):
            for j in range(unknowns):
                room.damping[i, j] += room.line_damping[i, j]
        start_matrix(floating.slow_impedance, omega, room.stiffness, room.damping, room.matrix)
        eliminate(room.matrix, unknowns, len(omega))
        for source in (DRIFT, GUSTS):
            for i in range(unknowns - MOTIONS):
                clear(room.forces[i], len(omega))
            for i in range(MOTIONS):
                fill(room.forces[unknowns - MOTIONS + i], slow[source - DRIFT, i], 0)
            substitute(room.matrix, unknowns, room.forces, len(omega))
            gather(room.forces, omega, room.covariance[source], room.rate_covariance[source])
        if _update_speeds(floating, room):
            break


@arithmetic
def _damp_by_lines(case: Case, floating: Floating, room: Room) -> None:
    count = len(room.speeds)
    for i in range(count):
        for j in range(count):
            room.line_damping[i, j] = 0.0
        room.line_damping[i, i] = 2 * LEAST_DAMPING * math.sqrt(abs(room.stiffness[i, i]) * floating.mass[i, i])
    for line in range(len(case.lines)):
        for a in range(ENDS if case.holding[line] else 0):
            for b in range(ENDS):
                damping = room.end_impedance[line, a, b].im[PROBE] / room.omega[PROBE]
                for i in range(count if damping else 0):
                    for j in range(count):
                        room.line_damping[i, j] += room.ends[line, a, i] * damping * room.ends[line, b, j]


@operation
def _total(by_source: Array, i: int, j: int) -> float:
    return float(by_source[WAVES, i, j] + by_source[DRIFT, i, j] + by_source[GUSTS, i, j])


@arithmetic
def _update_speeds(floating: Floating, room: Room) -> bool:
    """To those of all the motion. Returns whether they had settled."""
    is_settled, rates = True, room.rate_covariance
    x, y = -MOTIONS, 1 - MOTIONS
    room.correlation[0] = correlation(_total(rates, x, x), _total(rates, x, y), _total(rates, y, y))
    for j in range(len(room.speeds)):
        found = GAUSSIAN * math.sqrt(_total(rates, j, j))
        is_settled &= floating.drag[j, j] * abs(found - room.speeds[j]) <= SETTLED * room.damping[j, j]
        is_waves = rates[WAVES, j, j] > rates[DRIFT, j, j] + rates[GUSTS, j, j]  # which hardly feel the drag
        room.speeds[j] = found if is_waves else relaxed(room.speeds[j], found)
    return is_settled
