"""How a mooring stiffens as its hull drifts, which keeps the slow motion's peaks below the linear ones.

A lightly damped motion under a random force is as likely to reach any two places that take the same energy (Roberts and
Spanos 1990). The statics give the force at one place, along the motion that most changes a line's tension. The force is
taken to grow beyond the linear one exponentially with the distance along that.
"""

import math

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import merged
from bnrel.physics.mooring.dynamics.overshoot import Statics, force_along
from bnrel.physics.mooring.dynamics.peaks import between, slow_excursion, slow_variance
from bnrel.physics.mooring.dynamics.records import Room
from bnrel.physics.mooring.dynamics.vibration import turn
from bnrel.physics.mooring.statics.balance import Case

TRIAL_SCORE = 2.5  # standard deviations of the slow motion: about where a storm's peak has it
LEAST_WORK = 1e-6  # J


@merged
def find_hardening(statics: Statics, case: Case, state: Array, yaw: float, room: Room) -> None:
    """Fill in the growth, for a move of each unknown, of the logarithm of the force over the linear one.

    The statics' whole balance must be that of the mean ``state``.
    """
    liveliest, most = 0, 0.0
    for i in range(len(case.lines)):
        variance = slow_variance(room.gradients[i], room) if case.holding[i] else 0.0
        if variance > most:
            liveliest, most = i, variance
    move = room.vectors[0]
    slow_excursion(room.gradients[liveliest], TRIAL_SCORE * (most > 0) / math.sqrt(most + TINY), room, move)
    linear = abs(between(move, room.stiffness, move))
    for i in range(len(move)):
        for j in range(len(move)):
            room.hardening[i] += room.stiffness[i, j] * move[j] / (linear + LEAST_WORK)
    turn(move, yaw)
    at_mean = 0.0  # which is not zero for a hull that is held
    for i in range(len(move)):
        at_mean += statics.whole.left[i] * move[i]
    ratio = (at_mean - force_along(statics, case, state, move, 1.0, room)) / (linear + LEAST_WORK)
    for i in range(len(move)):
        room.hardening[i] *= math.log(ratio) if ratio > 1 else 0.0
