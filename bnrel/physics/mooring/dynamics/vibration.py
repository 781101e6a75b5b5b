"""The hull, the junctions and the lines together, in small motions about one state, at the frequencies of the waves.

    (K - w^2 (M + A) + i w B + the lines' impedance beyond their stiffness) x = F

K is that of the statics. B has the radiation, the wind's damping, and the hull's drag made linear. That and the
lines' drag depend on the motion, so the equations are solved until it settles.
"""

import math

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import arithmetic, compiled, inlined
from bnrel.physics.mooring.dynamics.impedance import condense, relaxed, shake
from bnrel.physics.mooring.dynamics.mesh import lump
from bnrel.physics.mooring.dynamics.records import ENDS, MOTIONS, PROBE, Floating, Room
from bnrel.physics.mooring.dynamics.spectra import add_scaled, clear, covariances, eliminate, fill, get, put, substitute
from bnrel.physics.mooring.statics.balance import XYZ, Balance, Case, Site, arm_of, cross, vector, weigh
from bnrel.physics.mooring.statics.catenary import magnitude
from bnrel.physics.mooring.statics.line import solve_line
from bnrel.physics.mooring.statics.records import NO_JUNCTION, Record, Workings

GAUSSIAN = math.sqrt(8 / math.pi)  # times the root mean square speed, for the |v| that does least harm to a variance
SETTLED, MOST_ROUNDS = 0.04, 12  # the last relative change of any variance
LEAST_DAMPING = 0.05  # of the force of inertia: a change of the damping counts against no less
STILL = 1e-4  # m/s or rad/s, below which a motion is too small to wait for
SPEED_POWER = 0.8  # of the factor, as which the speeds in the drag grow: more drag slows a line a little
LEAST_COMPLIANCE = 0.05  # of a line's own, once its curve is made straight
FAIR = 1e-4  # a line's last step, as in ``solve_line``


@compiled
def linearise(
    site: Site, case: Case, state: Array, yaw: float, work: Workings, balance: Balance, floating: Floating, room: Room
) -> bool:
    """Fill in the stiffness, and each line's nodes and ends. Returns whether the lines could be solved."""
    found, hull = weigh(site, case, state, work, balance) < math.inf, len(balance.left) - MOTIONS
    for i in range(len(balance.left)):
        for j in range(i + 1):
            room.stiffness[i, j] = room.stiffness[j, i] = balance.stiffness[i, j]
    for _ in range(2):  # its rows, and then its columns
        for i in range(len(balance.left)):
            turn(room.stiffness[i], -yaw)
        for i in range(len(balance.left)):
            for j in range(i):
                room.stiffness[i, j], room.stiffness[j, i] = room.stiffness[j, i], room.stiffness[i, j]
    for i in range(len(case.lines)):
        if case.holding[i] and found:
            line = case.lines[i]
            found = solve_line(line, case.segments, work, FAIR)
            elements = floating.method.elements * min(line.segments, 2)
            room.pulls[i].nodes = lump(line, case.segments, floating.bulk, work, elements, room.nodes[i])
            _place_ends(line, state, hull, room.ends[i])
            for end in range(2):
                turn(room.ends[i, end], -yaw)
            _smooth(line, room.nodes[i, : room.pulls[i].nodes - 1], room.ends[i], room.stiffness)
    return found


@inlined
def _smooth(line: Record, elements: Array, ends: Array, stiffness: Array) -> None:
    """Give the ``stiffness`` the elements' own compliance, where that differs from the statics'."""
    more = 0.0
    for element in elements:
        more += element.smoothing * element.direction[0] ** 2
    change = line.axial / max(1 + more * line.axial, LEAST_COMPLIANCE) - line.axial
    for i in range(len(stiffness) if more else 0):
        for j in range(len(stiffness)):
            stiffness[i, j] += change * _lengthening(line, ends, i) * _lengthening(line, ends, j)


@inlined
def _lengthening(line: Record, ends: Array, unknown: int) -> float:
    """How far a move of one unknown adds to the line's span, or does as much."""
    top, bottom = line.top_lever * ends[1, unknown], line.bottom_lever * ends[3, unknown]
    return float(ends[2, unknown] - ends[0, unknown] + top - bottom)


@inlined
def turn(unknowns: Array, angle: float) -> None:
    """The hull's part, anticlockwise."""
    cos, sin = math.cos(angle), math.sin(angle)
    for x in range(len(unknowns) - MOTIONS, len(unknowns), XYZ):
        unknowns[x], unknowns[x + 1] = (
            cos * unknowns[x] - sin * unknowns[x + 1],
            sin * unknowns[x] + cos * unknowns[x + 1],
        )


@inlined
def _place_ends(line: Record, state: Array, hull: int, ends: Array) -> None:
    arm = arm_of(state, line.fairlead)
    top = (
        (state[hull] + arm[0], state[hull + 1] + arm[1], 0.0)
        if line.top == NO_JUNCTION
        else vector(state, XYZ * line.top)
    )
    bottom = vector(line.anchor, 0) if line.bottom == NO_JUNCTION else vector(state, XYZ * line.bottom)
    span = magnitude(bottom[0] - top[0], bottom[1] - top[1])
    towards = ((bottom[0] - top[0]) / span, (bottom[1] - top[1]) / span, 0.0) if span > 0 else (1.0, 0.0, 0.0)
    for end in range(ENDS):
        direction, junction = (0.0, 0.0, 1.0) if end % 2 else towards, line.top if end < 2 else line.bottom
        for j in range(hull + MOTIONS):
            ends[end, j] = 0.0
        for axis in range(XYZ):
            if junction != NO_JUNCTION:
                ends[end, XYZ * junction + axis] = direction[axis]
            elif end < 2:
                ends[end, hull + axis], ends[end, hull + XYZ + axis] = direction[axis], cross(arm, direction)[axis]


@inlined
def pulled_along(line: Record) -> tuple[float, float]:
    """The direction in which the top holds the line."""
    tension = magnitude(line.horizontal, line.aims[0])
    return -line.horizontal / tension, line.aims[0] / tension


@compiled
def vibrate(case: Case, floating: Floating, spell: Record, waves: Array, free: int, factor: float, room: Room) -> None:
    """The first ``free`` unknowns are found, and the others move as they do already.

    In the lines' drag, |v| is the ``factor`` times the root mean square.
    """
    for i in range(len(case.lines)):
        if case.holding[i]:
            guess = (factor / room.pulls[i].factor) ** SPEED_POWER
            for node in room.nodes[i, : room.pulls[i].nodes]:
                node.normal_speed, node.axial_speed = guess * node.normal_speed, guess * node.axial_speed
            if abs(guess - 1) > SETTLED:  # otherwise the last solution may stand, as for the next line of a bridle
                room.pulls[i].variance = 0.0
            room.pulls[i].factor = factor
    for _ in range(MOST_ROUNDS):
        is_settled = True
        for i in range(len(case.lines)):
            if case.holding[i]:
                nodes, moves_below = room.nodes[i, : room.pulls[i].nodes], case.lines[i].bottom != NO_JUNCTION
                follows, pushed = room.follows_top[i], room.follows_bottom[i]
                condense(nodes, room.omega, follows, pushed, moves_below, room.sweep, room.end_impedance[i])
        if free:
            damp(floating.drag, spell, room)
            _solve_all(case, floating.impedance[:, :, spell.first :], waves, free, room)
            is_settled = _update_speeds(floating, free, room)
        for i in range(len(case.lines)):
            if case.holding[i]:
                pull, moves_below = room.pulls[i], case.lines[i].bottom != NO_JUNCTION
                before, tension = pull.variance, top_tension(case.lines[i], i, room)
                pull.variance, pull.rate_variance = covariances(tension, tension, room.omega)
                is_settled &= abs(pull.variance - before) <= SETTLED * before
                follows, pushed = room.follows_top[i], room.follows_bottom[i]
                shake(room.nodes[i, : pull.nodes], room.omega, follows, pushed, moves_below, room.sweep, factor)
        if is_settled:
            break


@arithmetic
def top_tension(line: Record, i: int, room: Room) -> Record:
    """Its spectrum, as the unknowns move. The first four of the room's ``sweep`` are left as the moves of its ends."""
    moves, count, (x, z) = room.sweep, len(room.omega), pulled_along(line)
    for end in range(len(moves)):
        clear(moves[end], count)
    for end in range(2 if line.bottom == NO_JUNCTION else ENDS):
        move, tension, across, up = (
            moves[end],
            moves[len(moves) - 1],
            room.end_impedance[i, 0, end],
            room.end_impedance[i, 1, end],
        )
        for j in range(len(room.motion)):
            add_scaled(move, room.ends[i, end, j], room.motion[j], count)
        for f in range(count):
            put(tension, f, get(tension, f) + (x * get(across, f) + z * get(up, f)) * get(move, f))
    return moves[len(moves) - 1]


@arithmetic
def damp(drag: Array, spell: Record, room: Room) -> None:
    """Fill in the damping by drag and by the wind. A steady current counts twice in the slope of |v| v.

    In plan, |v| is the whole speed. The slope is then twice as great along the flow as across it.
    """
    speeds, damping = room.speeds, room.damping
    x, y = len(speeds) - MOTIONS, len(speeds) - MOTIONS + 1
    xx, yy = speeds[x] ** 2 + 4 * spell.current[0] ** 2, speeds[y] ** 2 + 4 * spell.current[1] ** 2
    xy = room.correlation[0] * speeds[x] * speeds[y] + 4 * spell.current[0] * spell.current[1]
    scale = 1 / (2 * math.sqrt(xx + yy) + TINY)
    for i in range(len(speeds)):
        for j in range(len(speeds)):
            damping[i, j] = drag[i, j] * speeds[j]
        damping[i, x] = scale * (drag[i, x] * (2 * xx + yy) + drag[i, y] * xy)
        damping[i, y] = scale * (drag[i, x] * xy + drag[i, y] * (xx + 2 * yy))
    for i in range(MOTIONS):
        for j in range(MOTIONS):
            damping[x + i, x + j] += spell.damping[i, j]


@inlined
def correlation(xx: float, xy: float, yy: float) -> float:
    return xy / (math.sqrt(xx * yy) + TINY)


@arithmetic
def _solve_all(case: Case, impedance: Array, waves: Array, free: int, room: Room) -> None:
    """The probe has no force, and so no motion."""
    count, hull = len(room.omega), len(room.motion) - MOTIONS
    start_matrix(impedance, room.omega, room.stiffness, room.damping, room.matrix[:free])
    for i in range(len(case.lines)):
        if case.holding[i]:
            ends = room.ends[i, : 2 if case.lines[i].bottom == NO_JUNCTION else ENDS]
            _add_line(ends, room.end_impedance[i], room.sweep[0], room.matrix[:free], count)
    for i in range(free):
        clear(room.motion[i], count)
        if i >= hull:
            fill(room.motion[i], waves[i - hull], PROBE + 1)
    eliminate(room.matrix, free, count)
    substitute(room.matrix, free, room.motion, count)


@arithmetic
def start_matrix(impedance: Array, omega: Array, stiffness: Array, damping: Array, matrix: Array) -> None:
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            entry, own, spring, dashpot = matrix[i, j], impedance[i, j], stiffness[i, j], damping[i, j]
            for f in range(len(omega)):
                put(entry, f, own[f] + complex(spring, omega[f] * dashpot))


@arithmetic
def _add_line(ends: Array, impedance: Array, row: Record, matrix: Array, count: int) -> None:
    """All but its static stiffness, which the matrix has already."""
    for j in range(matrix.shape[1]):
        moves_it = False
        for end in ends:
            moves_it |= end[j] != 0
        for a in range(len(ends) * moves_it):
            static = 0.0
            clear(row, count)
            for b in range(len(ends)):
                add_scaled(row, ends[b, j], impedance[a, b], count)
                static += ends[b, j] * impedance[a, b].re[PROBE]
            for f in range(count):
                row.re[f] -= static
            for i in range(len(matrix)):
                add_scaled(matrix[i, j], ends[a, i], row, count)


@arithmetic
def _update_speeds(floating: Floating, free: int, room: Room) -> bool:
    """Returns whether they have settled, or else have too little drag to matter."""
    is_settled = True
    for j in range(free):
        variance, rate_variance = covariances(room.motion[j], room.motion[j], room.omega)
        speed = relaxed(room.speeds[j], GAUSSIAN * math.sqrt(rate_variance))
        usual = floating.drag[j, j] * speed + LEAST_DAMPING * floating.mass[j, j] * math.sqrt(
            rate_variance / (variance + TINY)
        )
        is_settled &= floating.drag[j, j] * abs(speed - room.speeds[j]) <= SETTLED * usual or speed < STILL
        room.speeds[j] = speed
    x, y, omega = room.motion[-MOTIONS], room.motion[1 - MOTIONS], room.omega
    room.correlation[0] = correlation(
        covariances(x, x, omega)[1], covariances(x, y, omega)[1], covariances(y, y, omega)[1]
    )
    return is_settled
