"""The forces that are left over on the hull and on the junctions, and their stiffness, in one position.

A *state* has x, y and z of each junction, then of the hull's origin, and then the hull's rotation as a quaternion. The
unknowns are in the same order, with three small turns about the fixed axes for the rotation. Those that are held have
no row. The stiffness is symmetric, and only its lower triangle is kept.
"""

import math
from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics.catenary import magnitude, net_weight
from bnrel.physics.mooring.statics.line import place_ends, solve_line
from bnrel.physics.mooring.statics.line_table import look_up
from bnrel.physics.mooring.statics.records import NO_JUNCTION, Record, Workings

Vector = tuple[float, float, float]

XYZ = 3
ROUGH = 1e-3  # a line's last step. Each solve starts from the one before, so they sharpen as the hull settles.
AXIAL, SIDEWAYS, TOP_UP, BOTTOM_UP, MOTIONS = range(5)  # how a line feels the move of one unknown
MOST_PER_LINE = 9  # unknowns


class Site(NamedTuple):
    """What all cases share.

    The seabed rises by ``gradient`` per metre of x and y. ``spans`` and ``table`` are the rows of all the tables.
    ``waterplane`` is ``Hull.waterplane``. ``reach`` (m), ``lever`` (m) and ``weight`` (N) are scales.
    """

    junctions: Array
    depth: float
    gradient: tuple[float, float]
    waterplane: Array
    spans: Array
    table: Array
    reach: float
    lever: float
    weight: float


class Case(NamedTuple):
    """The hull's own ``loads``, (loads, 2, 3), are each a point in its frame and a force of fixed direction."""

    lines: Array
    segments: Array
    holding: Array
    loads: Array


class Balance(NamedTuple):
    """``row`` is each unknown's, or -1 if it is held. ``rows`` and ``motions`` are room for one line's unknowns."""

    row: Array
    left: Array
    stiffness: Array
    rows: Array
    motions: Array


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def vector(array: Array, start: int) -> Vector:
    return array[start], array[start + 1], array[start + 2]


@inlined
def arm_of(state: Array, point: Array) -> Vector:
    """From the hull's origin to one of its points."""
    real, axis = state[len(state) - 4], vector(state, len(state) - XYZ)
    once = cross(axis, vector(point, 0))
    twice = cross(axis, once)
    x, y, z = real * once[0] + twice[0], real * once[1] + twice[1], real * once[2] + twice[2]
    return point[0] + 2 * x, point[1] + 2 * y, point[2] + 2 * z


@compiled
def weigh(site: Site, case: Case, state: Array, work: Workings, balance: Balance) -> float:
    """Fill in the balance. Returns the size of the forces at work, or NaN if a line has no solution."""
    hull, at_work = XYZ * len(site.junctions), site.weight
    for i in range(len(balance.left)):
        balance.left[i] = 0.0
        for j in range(i + 1):
            balance.stiffness[i, j] = 0.0
    for i in range(len(case.loads)):
        force = vector(case.loads[i, 1], 0)
        _push_hull(balance, hull, arm_of(state, case.loads[i, 0]), force)
        at_work += abs(force[0]) + abs(force[1])
    if balance.row[hull + 2] >= 0:
        _add_waterplane(site.waterplane, state, balance)
    for i in range(len(case.lines)):
        if case.holding[i] and case.lines[i].rows:
            at_work += _add_tabulated_line(site, case.lines[i], state, balance)
        elif case.holding[i]:
            at_work += _add_line(site, case.lines[i], case.segments, state, work, balance)
    for i in range(len(site.junctions)):
        if _is_carried(case, i):
            _add_junction(site, i, state, balance)
    return at_work


@inlined
def _push(balance: Balance, first: int, force: Vector) -> None:
    for axis in range(XYZ):
        if balance.row[first + axis] >= 0:
            balance.left[balance.row[first + axis]] += force[axis]


@inlined
def _push_hull(balance: Balance, hull: int, arm: Vector, force: Vector) -> None:
    """As the hull turns, so does the arm: that is all of its stiffness in tilt, but for the lines' own."""
    _push(balance, hull, force)
    _push(balance, hull + XYZ, cross(arm, force))
    along = arm[0] * force[0] + arm[1] * force[1] + arm[2] * force[2]
    for a in range(XYZ):
        for b in range(a + 1):
            i, j = balance.row[hull + XYZ + a], balance.row[hull + XYZ + b]
            if min(i, j) >= 0:
                balance.stiffness[i, j] += along * (a == b) - (arm[a] * force[b] + arm[b] * force[a]) / 2


@inlined
def _add_waterplane(restoring: Array, state: Array, balance: Balance) -> None:
    """The hull's own roll and pitch are how far its y axis rises and its x axis dips, whatever its yaw."""
    heave = balance.row[len(balance.row) - XYZ - 1]  # roll and pitch are free with it, and have the next rows
    w, (x, y, z) = state[len(state) - 4], vector(state, len(state) - XYZ)
    motions = state[len(state) - 5], 2 * (y * z + w * x), 2 * (w * y - x * z)
    along, across = (1 - 2 * (y * y + z * z), 2 * (x * y + w * z)), (2 * (x * y - w * z), 1 - 2 * (x * x + z * z))
    slopes = (1.0, 0.0, 0.0), (0.0, across[1], -across[0]), (0.0, -along[1], along[0])
    for a in range(XYZ):
        for b in range(XYZ):
            for i in range(XYZ if restoring[a, b] else 0):
                balance.left[heave + i] -= slopes[a][i] * restoring[a, b] * motions[b]
                for j in range(i + 1):
                    balance.stiffness[heave + i, heave + j] += slopes[a][i] * restoring[a, b] * slopes[b][j]


@inlined
def _add_tabulated_line(site: Site, line: Record, state: Array, balance: Balance) -> float:
    """It runs from a fairlead to an anchor, and the hull moves in surge, sway and yaw, or not at all."""
    hull, arm = XYZ * len(site.junctions), arm_of(state, line.fairlead)
    x, y = line.anchor[0] - state[hull] - arm[0], line.anchor[1] - state[hull + 1] - arm[1]
    span = magnitude(x, y)
    x, y = (x / span, y / span) if span > 0 else (1.0, 0.0)
    look_up(line, site.spans, site.table, span)
    surge = balance.row[hull]  # sway and yaw have the next rows
    if surge >= 0:
        horizontal, swing = line.horizontal if line.axial else 0.0, line.horizontal / line.span
        along, across = (x, y, arm[0] * y - arm[1] * x), (-y, x, arm[0] * x + arm[1] * y)
        for a in range(XYZ):
            balance.left[surge + a] += horizontal * along[a]
            for b in range(a + 1):
                balance.stiffness[surge + a, surge + b] += (
                    line.axial * along[a] * along[b] + swing * across[a] * across[b]
                )
        balance.stiffness[surge + 2, surge + 2] += horizontal * across[2]
    return line.horizontal + abs(line.aims[0])


@inlined
def _add_line(site: Site, line: Record, segments: Array, state: Array, work: Workings, balance: Balance) -> float:
    hull = XYZ * len(site.junctions)
    arm = arm_of(state, line.fairlead)
    top = state[hull] + arm[0], state[hull + 1] + arm[1], state[hull + 2] + arm[2]
    if line.top != NO_JUNCTION:
        top = vector(state, XYZ * line.top)
    bottom = vector(line.anchor, 0) if line.bottom == NO_JUNCTION else vector(state, XYZ * line.bottom)
    x, y = bottom[0] - top[0], bottom[1] - top[1]
    span = magnitude(x, y)
    x, y = (x / span, y / span) if span > 0 else (1.0, 0.0)
    foot_z = site.gradient[0] * bottom[0] + site.gradient[1] * bottom[1] - line.depth
    place_ends(line, span, top[2], bottom[2], foot_z, site.gradient[0] * x + site.gradient[1] * y)
    if not solve_line(line, segments, work, ROUGH):
        return math.nan

    horizontal = line.horizontal if line.axial else 0.0  # the H that stands for none would drag a free hull along
    pull, count = (horizontal * x, horizontal * y, -line.aims[0]), 0
    axial, sideways, up = (-x, -y, line.top_lever), (y, -x, 0.0), (0.0, 0.0, 1.0)
    if line.top == NO_JUNCTION:
        _push_hull(balance, hull, arm, pull)
        count = _list(balance, count, hull, axial, sideways, up, TOP_UP)
        count = _list(balance, count, hull + XYZ, cross(arm, axial), cross(arm, sideways), cross(arm, up), TOP_UP)
    else:
        _push(balance, XYZ * line.top, pull)
        count = _list(balance, count, XYZ * line.top, axial, sideways, up, TOP_UP)
    if line.bottom != NO_JUNCTION:
        back = -line.bottom_horizontal
        _push(balance, XYZ * line.bottom, (back * x, back * y, line.bottom_vertical))
        count = _list(balance, count, XYZ * line.bottom, (x, y, -line.bottom_lever), (-y, x, 0.0), up, BOTTOM_UP)
    _add_stiffness(line, balance, count)
    return line.horizontal + abs(line.aims[0])


@inlined
def _list(balance: Balance, count: int, first: int, axial: Vector, sideways: Vector, up: Vector, end: int) -> int:
    """Add three more unknowns to those that move a line, unless they are held."""
    for axis in range(XYZ):
        if balance.row[first + axis] >= 0:
            balance.rows[count] = balance.row[first + axis]
            balance.motions[count, AXIAL], balance.motions[count, SIDEWAYS] = axial[axis], sideways[axis]
            balance.motions[count, TOP_UP] = up[axis] if end == TOP_UP else 0.0
            balance.motions[count, BOTTOM_UP] = up[axis] if end == BOTTOM_UP else 0.0
            count += 1
    return count


@inlined
def _add_stiffness(line: Record, balance: Balance, count: int) -> None:
    motions, swing = balance.motions, line.horizontal / line.span
    for a in range(count):
        axial, sideways = line.axial * motions[a, AXIAL], swing * motions[a, SIDEWAYS]
        top = line.top_stiffness * motions[a, TOP_UP] + line.mutual_stiffness * motions[a, BOTTOM_UP]
        bottom = line.mutual_stiffness * motions[a, TOP_UP] + line.bottom_stiffness * motions[a, BOTTOM_UP]
        for b in range(a + 1):
            i, j = balance.rows[a], balance.rows[b]
            in_plan = axial * motions[b, AXIAL] + sideways * motions[b, SIDEWAYS]
            balance.stiffness[max(i, j), min(i, j)] += (
                in_plan + top * motions[b, TOP_UP] + bottom * motions[b, BOTTOM_UP]
            )


@inlined
def _is_carried(case: Case, junction: int) -> bool:
    for i in range(len(case.lines)):  # noqa: SIM110, since Numba has no generators here
        if case.holding[i] and case.lines[i].bottom == junction:
            return True
    return False


@compiled
def _add_junction(site: Site, number: int, state: Array, balance: Balance) -> None:
    """Its weight, and the seabed as a stiff spring."""
    junction, row = site.junctions[number], balance.row[XYZ * number]
    x, y, z = vector(state, XYZ * number)
    weight, spring = net_weight(junction, z)
    balance.left[row + 2] -= weight
    balance.stiffness[row + 2, row + 2] += spring
    normal = -site.gradient[0], -site.gradient[1], 1.0
    sunk = junction.standoff - (z + site.depth + normal[0] * x + normal[1] * y)
    if sunk > 0:
        for a in range(XYZ):
            balance.left[row + a] += junction.ground_stiffness * sunk * normal[a]
            for b in range(a + 1):
                balance.stiffness[row + a, row + b] += junction.ground_stiffness * normal[a] * normal[b]
