"""One case in one sea state: its motions about the mean position, and the greatest forces in each line.

A line is stiffer the further the hull has drifted from its anchor. So each is solved again where the slow motion has
placed the hull at that line's peak, as API RP 2SK has it, and with the drag of that peak's speeds. The waves stiffen it
too, so it is made linear part of the way to the shape that they have given it then. That is its *lean*.
"""

import math
from typing import NamedTuple

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import inlined, merged
from bnrel.physics.mooring.dynamics.hardening import find_hardening
from bnrel.physics.mooring.dynamics.nonlinearity import sagging, slackness, stretching
from bnrel.physics.mooring.dynamics.overshoot import Statics, overshoot, place
from bnrel.physics.mooring.dynamics.peaks import (
    between,
    greatest_offset,
    greatest_tilt,
    peak_of,
    slow_excursion,
    slow_variance,
)
from bnrel.physics.mooring.dynamics.records import DRIFT, ENDS, GUSTS, MOTIONS, PROBE, WAVES, Floating, Room
from bnrel.physics.mooring.dynamics.slow import drift, gather
from bnrel.physics.mooring.dynamics.spectra import covariances, fill, put, substitute
from bnrel.physics.mooring.dynamics.vibration import FAIR, GAUSSIAN, linearise, pulled_along, top_tension, turn, vibrate
from bnrel.physics.mooring.statics import records
from bnrel.physics.mooring.statics.balance import Case
from bnrel.physics.mooring.statics.catenary import magnitude
from bnrel.physics.mooring.statics.line import solve_line, write_forces
from bnrel.physics.mooring.statics.records import Record

PROBE_FREQUENCY = 1e-3  # rad/s
FIRST_SPEED, FIRST_TURNING = 1.0, 0.01  # m/s and rad/s, from which the drag is sought
CREST_TIME = 30.0  # s, for which the hull stays near the end of its overshoot


class Storm(NamedTuple):
    """One case's row of the weather."""

    spell: Record
    waves: Array
    slow: Array
    times: Array
    before: Array


class Results(NamedTuple):
    """``forces`` has each line's at its peak, in the columns of the statics.

    At the mean position are the ``stiffness``, and the greatest standard deviation that the waves give each segment.
    """

    hull: Record
    lines: Array
    forces: Array
    stiffness: Array
    wave_stds: Array


@merged
def ride_out(
    statics: Statics, case: Case, state: Array, floating: Floating, storm: Storm, room: Room, out: Results
) -> bool:
    """From the mean ``state``. Returns whether every state on the way could be solved."""
    spell = storm.spell
    is_moored = False
    for holds in case.holding:
        is_moored |= holds
    if not is_moored:
        return True
    _start(floating, storm, room)
    if not linearise(statics.site, case, state, spell.yaw, statics.work, statics.whole, floating, room):
        return False
    free = len(room.speeds) - MOTIONS * floating.is_driven
    vibrate(case, floating, spell, storm.waves, free, floating.method.usual_drag, room)
    gather(room.motion, room.omega, room.covariance[WAVES], room.rate_covariance[WAVES])
    if not floating.is_driven:
        drift(case, floating, spell, storm.slow, room)
    _note_variances(case, floating, room, out)
    if not floating.is_driven:
        find_hardening(statics, case, state, spell.yaw, room)
    out.hull.offset = greatest_offset(state, spell.motion_time, floating, spell, room)
    out.hull.tilt = greatest_tilt(state, spell.motion_time, floating, spell, room)
    found = True
    if spell.has_broken and not floating.is_driven:
        found = overshoot(statics, case, storm.before, state, spell.yaw, floating, room)
        out.hull.offset = max(out.hull.offset, greatest_offset(room.base, CREST_TIME, floating, spell, room))
        out.hull.tilt = max(out.hull.tilt, greatest_tilt(room.base, CREST_TIME, floating, spell, room))
    for i in range(len(case.lines)):
        for phase in range((1 + (spell.has_broken and not floating.is_driven)) * case.holding[i]):
            base, time = (room.base, CREST_TIME) if phase else (state, storm.times[i])
            found &= _find_peak(statics, case, i, base, time, floating, storm, room, out)
    return found


@inlined
def _start(floating: Floating, storm: Storm, room: Room) -> None:
    hull = len(room.speeds) - MOTIONS
    room.omega[PROBE], room.correlation[0] = PROBE_FREQUENCY, 0.0
    for f in range(PROBE + 1, len(room.omega)):
        room.omega[f] = floating.frequencies[storm.spell.first + f]
    for j in range(MOTIONS):
        fill(room.motion[hull + j], storm.waves[j], PROBE + 1)
    for j in range(len(room.speeds)):
        room.hardening[j] = 0.0
        room.speeds[j] = FIRST_SPEED if j < hull + MOTIONS // 2 else FIRST_TURNING
    for i in range(len(room.nodes)):
        room.pulls[i].factor, room.pulls[i].variance = GAUSSIAN, 0.0
        for node in room.nodes[i]:
            node.normal_speed = node.axial_speed = FIRST_SPEED


@inlined
def _note_variances(case: Case, floating: Floating, room: Room, out: Results) -> None:
    hull = len(room.speeds) - MOTIONS
    for i in range(len(room.speeds)):
        for j in range(len(room.speeds)):
            out.stiffness[i, j] = room.stiffness[i, j]
    for j in range(MOTIONS):
        out.hull.wave_std[j] = math.sqrt(room.covariance[WAVES, hull + j, hull + j])
        out.hull.slow_std[j] = math.sqrt(
            room.covariance[DRIFT, hull + j, hull + j] + room.covariance[GUSTS, hull + j, hull + j]
        )
    for i in range(len(case.lines)):
        if case.holding[i]:
            line, pull, gradient = case.lines[i], room.pulls[i], room.gradients[i]
            tension, static = top_tension(line, i, room), 0.0
            for j in range(len(gradient)):
                gradient[j] = _stiffness(line, room.end_impedance[i], room.ends[i], j)
                room.leans[i, j] = covariances(room.motion[j], tension, room.omega)[0]
                static += gradient[j] * room.leans[i, j] / (pull.variance + TINY)
            pull.sagging = sagging(static, stretching(line, room.end_impedance[i], room.nodes[i, : pull.nodes]))
            pull.relief = floating.method.slackening * slackness(line, pull.variance, static)
            room.first_pulls[i] = pull
            waves = (1 - pull.relief) ** 2 * pull.variance
            out.lines[i].std = math.sqrt(waves + max(slow_variance(gradient, room), 0.0))
            out.lines[i].least = math.inf
            _note_cycles(i, room, out)


@inlined
def _note_cycles(i: int, room: Room, out: Results) -> None:
    """What fatigue needs of one line."""
    pull, gradient, rates = room.pulls[i], room.gradients[i], room.rate_covariance
    slow = max(slow_variance(gradient, room), 0.0)
    slow_rate = max(between(gradient, rates[DRIFT], gradient) + between(gradient, rates[GUSTS], gradient), 0.0)
    out.lines[i].slow_std, out.lines[i].slow_frequency = math.sqrt(slow), math.sqrt(slow_rate / (slow + TINY))
    out.lines[i].wave_frequency = math.sqrt(pull.rate_variance / (pull.variance + TINY))
    out.wave_stds[i, 0] = (1 - pull.relief) * math.sqrt(pull.variance)
    for node in room.nodes[i, : pull.nodes - 1]:
        std = (1 - pull.relief) * math.sqrt(node.variance)
        out.wave_stds[i, node.segment] = max(out.wave_stds[i, node.segment], std)


@inlined
def _stiffness(line: Record, impedance: Array, ends: Array, unknown: int) -> float:
    """The top's tension for a slow move of one unknown."""
    total, (x, z) = 0.0, pulled_along(line)
    for end in range(ENDS):
        total += (x * impedance[0, end].re[PROBE] + z * impedance[1, end].re[PROBE]) * ends[end, unknown]
    return total


@merged
def _find_peak(
    statics: Statics,
    whole: Case,
    i: int,
    base: Array,
    time: float,
    floating: Floating,
    storm: Storm,
    room: Room,
    out: Results,
) -> bool:
    """Of one line, in a time that is spent about a ``base`` state. It is kept if it is the greatest so far."""
    spell, gradient, first, excursion = storm.spell, room.gradients[i], room.first_pulls[i], room.vectors[0]
    peak = peak_of(gradient, first.variance, first.rate_variance, time, floating, spell, room)
    slow_excursion(gradient, peak.slow, room, excursion)
    lean = floating.method.stiffening * first.sagging * peak.waves / math.sqrt(first.variance + TINY)
    for j in range(len(excursion)):
        excursion[j] += lean * room.leans[i, j]
    turn(excursion, spell.yaw)
    for other in range(len(whole.lines)):
        room.holding[other] = whole.holding[other] and floating.together[i, other]
    case, line = Case(whole.lines, whole.segments, room.holding, whole.loads), whole.lines[i]
    if not (
        place(statics, case, base, excursion, 1.0, room.displaced)
        and linearise(statics.site, case, room.displaced, spell.yaw, statics.work, statics.whole, floating, room)
        and solve_line(line, case.segments, statics.work, FAIR)
    ):
        return False
    free = 0 if line.top == line.bottom == records.NO_JUNCTION else len(room.speeds) - MOTIONS
    vibrate(case, floating, spell, storm.waves, free, max(floating.method.peak_drag * peak.waves, GAUSSIAN), room)

    for column in range(len(room.peak)):
        room.peak[column] = 0.0
    write_forces(line, case.segments, statics.work, room.peak)
    at_bottom, counted = magnitude(line.bottom_horizontal, line.bottom_vertical), lean * _leaning(line, i, free, room)
    waves = _add_waves(line, i, (1 - first.relief) * peak.waves, counted, room, room.peak)
    swing = waves + 2 * (counted + peak.slow * slow_variance(gradient, room))
    out.lines[i].least = min(out.lines[i].least, at_bottom - swing)
    if _at_top(room.peak) > _at_top(out.forces[i]):
        for column in range(len(room.peak)):
            out.forces[i, column] = room.peak[column]
    return True


@inlined
def _leaning(line: Record, i: int, free: int, room: Room) -> float:
    """The tension that its ``leans`` give a line at rest, by its present stiffness. The ``free`` unknowns follow."""
    total = 0.0
    for j in range(len(room.forces)):
        put(room.forces[j], PROBE, complex(room.leans[i, j] if j >= free else 0.0))
    substitute(room.matrix, free, room.forces, PROBE + 1)
    for j in range(len(room.forces)):
        total += _stiffness(line, room.end_impedance[i], room.ends[i], j) * room.forces[j].re[PROBE]
    return total


@inlined
def _at_top(forces: Array) -> float:
    return magnitude(forces[records.HORIZONTAL], forces[records.VERTICAL])


@inlined
def _add_waves(line: Record, i: int, score: float, counted: float, room: Room, forces: Array) -> float:
    """To the static ``forces``, so many standard deviations, less what they have ``counted``.

    Returns that at the bottom.

    An anchor is lifted as it would be were the same tension steady, to first order. Drag holds the line down a little.
    """
    nodes, pull, static = room.nodes[i], room.pulls[i], _at_top(forces)
    at_top, at_bottom = (
        score * math.sqrt(pull.variance) - counted,
        score * math.sqrt(nodes[pull.nodes - 2].variance) - counted,
    )
    for column in range(records.END_FORCES, len(forces)):
        forces[column] -= counted * (forces[column] > 0)
    for node in nodes[: pull.nodes - 1]:
        column = records.END_FORCES + node.segment
        forces[column] = max(forces[column], node.tension + score * math.sqrt(node.variance) - counted)
    forces[records.END_FORCES] = max(forces[records.END_FORCES], static + at_top)
    rise = abs(line.top_lever) * static / (line.horizontal + abs(line.top_lever * line.aims[0]))  # dV/dT
    lift = min(rise, 1.0) * at_top
    forces[records.UPLIFT] += lift
    x, z = nodes[pull.nodes - 2].direction[0], -nodes[pull.nodes - 2].direction[1]
    if not line.is_grounded:
        size = magnitude(line.bottom_horizontal, line.bottom_vertical) + TINY
        x, z = line.bottom_horizontal / size, line.bottom_vertical / size
    forces[records.BOTTOM_HORIZONTAL] += x * at_bottom
    if line.is_grounded:
        forces[records.BOTTOM_VERTICAL] += z * at_bottom + max(forces[records.UPLIFT], 0.0)
    else:
        forces[records.BOTTOM_VERTICAL] += max(z * at_bottom, lift) if z >= 0 else z * at_bottom
    forces[records.HORIZONTAL] *= 1 + at_top / static
    forces[records.VERTICAL] *= 1 + at_top / static
    return at_bottom
