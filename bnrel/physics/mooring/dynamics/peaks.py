"""The greatest value, in some time, of a response that is a wave-frequency part plus a slow one.

Its level is crossed once in that time, on average (Rice 1944). The two parts are given their likeliest shares of it, as
at a design point. So the slow part places the hull, and the waves' part is added there. Slow drift comes from the
square of the waves, and so has a longer tail than a Gaussian's. That is a term in the square of its score (Winterstein
1988).
"""

import math
from typing import NamedTuple

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.dynamics.records import DRIFT, GUSTS, MOTIONS, WAVES, Floating, Room
from bnrel.physics.mooring.statics.balance import XYZ, arm_of
from bnrel.physics.mooring.statics.catenary import magnitude
from bnrel.physics.mooring.statics.records import Record

ROUNDS = 4
EXPONENTIAL = 0.5  # the term in the squared score of a response that follows the drift force at once


class Peak(NamedTuple):
    """The ``waves``' part in its standard deviations, and the ``slow`` part over its variance."""

    waves: float
    slow: float


@inlined
def between(a: Array, matrix: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        for j in range(len(b)):
            total += a[i] * matrix[i, j] * b[j]
    return total


@inlined
def slow_variance(gradient: Array, room: Room) -> float:
    return between(gradient, room.covariance[DRIFT], gradient) + between(gradient, room.covariance[GUSTS], gradient)


@compiled
def slow_excursion(gradient: Array, scale: float, room: Room, excursion: Array) -> None:
    """Where the unknowns are on average, when the slow part of a response is so many times its variance."""
    for i in range(len(gradient)):
        excursion[i] = 0.0
        for j in range(len(gradient)):
            excursion[i] += scale * (room.covariance[DRIFT, i, j] + room.covariance[GUSTS, i, j]) * gradient[j]


@compiled
def peak_of(
    gradient: Array, variance: float, rate_variance: float, time: float, floating: Floating, spell: Record, room: Room
) -> Peak:
    """Of a response with a ``gradient`` in the slow motion, and these variances in the waves."""
    slow, rates = slow_variance(gradient, room) + TINY, room.rate_covariance
    slow_rate = (between(gradient, rates[DRIFT], gradient) + between(gradient, rates[GUSTS], gradient)) / slow
    wave_rate = rate_variance / (variance + TINY)
    drifting = max(between(gradient, room.covariance[DRIFT], gradient), 0.0) / slow
    tail = drifting**1.5 * _tail(gradient, floating, spell, room)
    share, level = slow / (slow + variance), 0.0  # of the squared level, that is the slow part's
    for _ in range(ROUNDS):
        crossings = math.sqrt(max(share * slow_rate + (1 - share) * wave_rate, 0.0)) / (2 * math.pi) * time
        level = math.sqrt(2 * math.log1p(crossings))
        steepness = slow * (1 + 2 * tail * level * math.sqrt(share)) ** 2
        share = steepness / (steepness + variance)
    score, wave_score = level * math.sqrt(share), level * math.sqrt(1 - share)
    pushed = score + tail * (score * score - 1) + floating.method.grouping * math.sqrt(drifting) * wave_score
    return Peak(wave_score, _held_back(gradient, pushed / math.sqrt(slow), room))


@inlined
def _held_back(gradient: Array, scale: float, room: Room) -> float:
    """The ``scale`` of a slow excursion that takes the same energy, once the mooring has hardened."""
    hardening = between(room.hardening, room.covariance[DRIFT], gradient)
    hardening += between(room.hardening, room.covariance[GUSTS], gradient)
    growth, share = max(scale * hardening, 0.0) / 3, 1.0  # share = exp(-share * growth), as the energy goes
    for _ in range(ROUNDS):
        share -= (share - math.exp(-share * growth)) / (1 + growth * math.exp(-share * growth))
    return share * scale


@inlined
def _tail(gradient: Array, floating: Floating, spell: Record, room: Room) -> float:
    """The more groups of waves that the hull's motion remembers, the more nearly Gaussian it is."""
    mode = room.vectors[-1]
    slow_excursion(gradient, 1.0, room, mode)
    decay = between(mode, room.damping, mode) / (between(mode, floating.mass, mode) + TINY)
    return min(floating.method.tail * math.sqrt(max(decay, 0.0) * spell.group_time), EXPONENTIAL)


@compiled
def farthest(x: float, y: float, time: float, floating: Floating, spell: Record, room: Room) -> float:
    """The greatest length of a vector with this mean. Its two gradients are the first of the room's vectors."""
    of_x, of_y, gradient = room.vectors[0], room.vectors[1], room.vectors[2]
    xx = xy = yy = 0.0
    for covariance in room.covariance:
        xx, xy = xx + between(of_x, covariance, of_x), xy + between(of_x, covariance, of_y)
        yy += between(of_y, covariance, of_y)
    angle, reach = math.atan2(2 * xy, xx - yy) / 2, 0.0  # that of the greatest variance
    cos, sin = math.cos(angle), math.sin(angle)
    if x * cos + y * sin < 0:
        cos, sin = -cos, -sin
    for _ in range(ROUNDS - 1):
        for i in range(len(gradient)):
            gradient[i] = cos * of_x[i] + sin * of_y[i]
        variance = max(between(gradient, room.covariance[WAVES], gradient), 0.0)
        rate_variance = between(gradient, room.rate_covariance[WAVES], gradient)
        peak = peak_of(gradient, variance, rate_variance, time, floating, spell, room)
        slow = slow_variance(gradient, room)
        scale = (peak.waves * math.sqrt(variance) + peak.slow * slow) / (variance + slow + TINY)
        far_x, far_y = x + scale * (xx * cos + xy * sin), y + scale * (xy * cos + yy * sin)
        reach = magnitude(far_x, far_y)
        cos, sin = far_x / (reach + TINY), far_y / (reach + TINY)
    return reach


@compiled
def greatest_offset(state: Array, time: float, floating: Floating, spell: Record, room: Room) -> float:
    hull, point, cos, sin = len(state) - 7, floating.offset_at, math.cos(spell.yaw), math.sin(spell.yaw)
    arm = arm_of(state, point)
    x, y = state[hull] + arm[0] - point[0], state[hull + 1] + arm[1] - point[1]
    _pick(room, hull)
    room.vectors[0, -1], room.vectors[1, -1] = sin * arm[0] - cos * arm[1], cos * arm[0] + sin * arm[1]
    return farthest(cos * x + sin * y, cos * y - sin * x, time, floating, spell, room)


@compiled
def greatest_tilt(state: Array, time: float, floating: Floating, spell: Record, room: Room) -> float:
    w, x, y, z = state[-4], state[-3], state[-2], state[-1]
    about_x, about_y, cos, sin = w * x - y * z, w * y + x * z, math.cos(spell.yaw), math.sin(spell.yaw)
    roll, pitch = cos * about_x + sin * about_y, cos * about_y - sin * about_x  # to some scale
    scale = 2 * math.asin(min(magnitude(x, y), 1.0)) / (magnitude(roll, pitch) + TINY)
    _pick(room, room.vectors.shape[1] - MOTIONS + XYZ)
    return farthest(scale * roll, scale * pitch, time, floating, spell, room)


@inlined
def _pick(room: Room, first: int) -> None:
    """Two unknowns in a row, as the gradients."""
    for i in range(room.vectors.shape[1]):
        room.vectors[0, i], room.vectors[1, i] = i == first, i == first + 1
