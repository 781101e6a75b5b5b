"""A whole line between two given ends: its forces, and its stiffness.

Given H, its arches are closed one after another, each by a root in its aim. The span that results grows with H, so H is
a root as well. Both are found by Newton's method inside a bracket, which cannot fail. But a first guess is usually
close. So the first few steps are bold: they close no arch, and move H and the aims together.
"""

import math

from bnrel.arrays import Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics import records
from bnrel.physics.mooring.statics.catenary import magnitude
from bnrel.physics.mooring.statics.records import BY_AIM, BY_HEIGHT, BY_TENSION, DERIVATIVES, Record, Workings
from bnrel.physics.mooring.statics.shooting import (
    BOTTOM,
    SEABED,
    SLACK,
    START,
    SURFACE,
    TOP,
    TOUCHING,
    ends_on_seabed,
    gap_slope,
    rest_on_seabed,
    shoot,
)

# Steps, as shares of the force. The last one is still taken, so its square is about the error that is left.
EXACT, LOOSE = 1e-7, 0.3
PLIANT = 10  # lengths by which an end may move for a step as large as the force, before that move is what counts
COLLAPSED = 1e-13  # a bracket that is this narrow holds the root
CLOSED, NEARLY_CLOSED = 1e-6, 1e-4  # of the length: a greater miss is no solution; or where a gap jumps across zero
ROUNDING = 1e-14  # of the lengths at work
BOLD_STEPS, MOST_STEPS = 6, 400
SHRINKING = 0.75  # of the step or the gap before: more is too little headway, and a bracket is halved or sought
LONGEST_STEP = 3  # times the forces at work
LARGEST_DROP = 10  # H is divided by no more than this, until it is seen to be going slack
PIECES_PER_SEGMENT = 8  # at most, and so also arches
LEAST_SPAN = 1e-10  # of the length, so that a vertical line has a sideways stiffness

# A line that barely reaches the seabed takes it as level: on a slope, a steep shot could close in two ways.
REACHES, REACH_RANGE = 1.005, 0.005
LEAST_SHEAR = 0.1  # keeps the stiffness positive, whatever friction does to it


@inlined
def place_ends(line: Record, span: float, top_z: float, bottom_z: float, foot_z: float, slope: float) -> None:
    """``foot_z`` is the seabed's height below the bottom end. The last solution becomes a guess at the next."""
    span, touching = max(span, LEAST_SPAN * line.length), TOUCHING * line.length
    if abs(top_z) < touching:
        top_z = -touching
    up, bottom_up = top_z - line.top_z, bottom_z - line.bottom_z
    more = line.axial * (span - line.span + line.top_lever * up - line.bottom_lever * bottom_up)
    more = max(more, line.horizontal / LARGEST_DROP - line.horizontal)
    line.horizontal = max(line.horizontal + more, SLACK * line.weight)
    line.aims[0] += line.top_lever * more + line.top_stiffness * up + line.mutual_stiffness * bottom_up
    if slope:
        drop = abs(top_z - bottom_z + slope * span)
        slope *= min(max((line.length / (drop + touching) - REACHES) / REACH_RANGE, 0.0), 1.0)
    # The seabed gives way to an end that is below it, as a junction may be on its way to rest.
    foot_z, highest = min(foot_z, bottom_z), top_z - touching
    line.is_sunk = foot_z - slope * span > highest
    if line.is_sunk and slope < 0:
        slope = min((foot_z - highest) / span, 0.0)
    line.seabed_z = min(foot_z - slope * span, highest)
    line.span, line.top_z, line.bottom_z, line.slope = span, top_z, bottom_z, slope


@compiled
def solve_line(line: Record, segments: Array, work: Workings, tolerance: float) -> bool:
    """Whether it converged. ``work`` is left with the line's pieces, which are right to within the tolerance."""
    end, slack = work.places[START], SLACK * line.weight
    low, high, stride, was_dropping = 0.0, math.inf, math.inf, False
    bold_steps = BOLD_STEPS
    for iteration in range(MOST_STEPS):
        is_bold, h = iteration < bold_steps, line.horizontal
        unclosed = traverse(line, segments, work, LOOSE if is_bold else EXACT)
        if not unclosed < math.inf:
            if not is_bold:
                break
            bold_steps = 0
            continue
        miss = line.span - end.x
        is_slack = h <= slack and miss <= 0
        step = 0.0 if is_slack or abs(miss) <= ROUNDING * (line.span + line.length) else miss / end.dx[BY_TENSION]
        if unclosed <= tolerance and (abs(step) <= tolerance * h or high - low <= COLLAPSED * h):
            _finish(line, end, min(max(step, -tolerance * h), tolerance * h), is_slack)
            return abs(miss) <= abs(step) * end.dx[BY_TENSION] + CLOSED * (line.span + line.length) or is_slack
        if not is_bold:
            low, high = (h, high) if miss > 0 else (low, h)
        new = h + min(step, LONGEST_STEP * (magnitude(h, line.aims[0]) + line.weight))
        is_dropping = new < h / LARGEST_DROP and low == 0
        if is_dropping:
            new = slack if was_dropping and new < 0 else h / LARGEST_DROP
        elif low > 0 and high < math.inf and not (low < new < high and abs(step) < SHRINKING * stride):
            new = math.sqrt(low * high)
        line.horizontal, was_dropping = max(new, slack), is_dropping
        stride = abs(line.horizontal - h)
        line.aims[0] += line.top_lever * (line.horizontal - h)
    return False


@inlined
def _finish(line: Record, end: Record, step: float, is_slack: bool) -> None:
    """Take the last step in H. The stiffness was for a fixed seabed below the top end, and on a slope that moves."""
    line.horizontal += step
    line.aims[0] += line.top_lever * step
    line.bottom_horizontal = end.horizontal + end.dh[BY_TENSION] * step
    line.bottom_vertical = end.vertical + end.dv[BY_TENSION] * step
    lever = -end.dx[BY_HEIGHT]
    shear = 1 / max(1 + lever * line.slope, LEAST_SHEAR)
    if line.is_sunk and not line.mutual_stiffness:  # the seabed moves with the top, and so only the bottom feels that
        lever, shear, line.top_stiffness = line.bottom_lever - line.slope * line.is_grounded, 1.0, 0.0
    line.axial = 0.0 if is_slack else 1 / (shear * end.dx[BY_TENSION])
    line.top_lever = shear * lever
    line.bottom_lever *= shear
    line.top_stiffness *= shear
    line.mutual_stiffness *= shear
    line.bottom_stiffness *= shear


@compiled
def traverse(line: Record, segments: Array, work: Workings, tolerance: float) -> float:
    """Close every arch under the line's H, and leave its end at START. Returns the greatest of their last steps."""
    segments = segments[line.first_segment : line.first_segment + line.segments]
    start, unclosed = work.places[START], 0.0
    _start_at_top(line, start)
    line.bottom_lever = line.mutual_stiffness = line.bottom_stiffness = 0.0
    for arch in range(PIECES_PER_SEGMENT * len(segments)):
        slot = min(arch, records.REMEMBERED_ARCHES - 1)
        row, aim, step = _close_arch(line, segments, work, line.aims[slot], tolerance)
        if not abs(step) < math.inf:
            break
        unclosed = max(unclosed, _size_of_step(line, work.places[row], step, magnitude(start.horizontal, aim)))
        line.aims[slot] = aim + step
        work.places[START] = work.places[row]
        give = -min(gap_slope(line, start, BY_AIM), -ROUNDING * line.length / (line.weight + abs(aim)))
        if arch == 0:
            line.top_lever = gap_slope(line, start, BY_TENSION) / give
            line.top_stiffness = gap_slope(line, start, BY_HEIGHT) / give
        line.is_grounded = start.meets == SEABED and segments[start.segment].lies_to_end and ends_on_seabed(line)
        if start.meets == BOTTOM:
            line.bottom_lever, line.bottom_stiffness = -start.dx[BY_AIM] / give, start.dv[BY_AIM] / give
            line.mutual_stiffness = 0.0 if arch else -1 / give
        _land(line, segments[start.segment], start, step, give)
        if line.is_grounded:
            rest_on_seabed(line, segments, work, start, math.inf)
            start.vertical = -line.slope * start.horizontal
        if line.is_grounded or start.meets == BOTTOM:
            start.dx[BY_TENSION] = max(start.dx[BY_TENSION], ROUNDING * line.length / (line.weight + line.horizontal))
            return unclosed
    return math.inf


@inlined
def _start_at_top(line: Record, start: Record) -> None:
    start.segment, start.along, start.pieces, start.meets = 0, 0.0, 0, TOP
    start.x, start.z, start.is_dry, start.horizontal = 0.0, line.top_z, line.top_z > 0, line.horizontal
    for by in range(DERIVATIVES):
        start.dh[by], start.dv[by], start.dx[by], start.dz[by] = by == BY_TENSION, by == BY_AIM, 0.0, by == BY_HEIGHT


@inlined
def _close_arch(
    line: Record, segments: Array, work: Workings, aim: float, tolerance: float
) -> tuple[int, float, float]:
    """The row of the place at which it ends, its aim, and the step in that which is still to take."""
    low, high, stride, last_gap = -math.inf, math.inf, math.inf, math.inf
    for _ in range(MOST_STEPS):
        row = shoot(line, segments, work, aim)
        end, scale = work.places[row], magnitude(work.places[START].horizontal, aim)
        slope = gap_slope(line, end, BY_AIM)
        step = -end.gap / slope if slope < 0 else math.copysign(math.inf, end.gap)
        low, high = (aim, high) if end.gap > 0 else (low, aim)
        if end.meets == SURFACE:  # it floats only if the gap changes its sign there, so both sides must be seen
            step = math.copysign(max(abs(step), COLLAPSED * scale / 2), high + low - 2 * aim)
        elif _size_of_step(line, end, step, scale) <= tolerance:
            return row, aim, step
        elif abs(end.gap) <= ROUNDING * (line.length + abs(line.top_z)):
            return row, aim, 0.0
        if high - low <= COLLAPSED * scale:
            if end.meets == SURFACE or abs(end.gap) <= NEARLY_CLOSED * (line.span + line.length):
                return row, aim, 0.0
            aim = low if aim == high else high  # the gap jumps, and so may be closed on its other side
            continue
        longest, is_bracketed = LONGEST_STEP * (scale + line.weight), high - low < math.inf
        if not is_bracketed and abs(end.gap) > SHRINKING * last_gap:
            step = math.copysign(max(abs(step), 2 * stride), step)
        step = min(max(step, -longest), longest)
        if is_bracketed and not (low < aim + step < high and abs(step) < SHRINKING * stride):
            step = (low + high) / 2 - aim
        aim, stride, last_gap = aim + step, abs(step), abs(end.gap)
    return row, aim, math.inf


@inlined
def _size_of_step(line: Record, end: Record, step: float, force: float) -> float:
    """In an aim. One that is nothing to the force may still throw the end about, if the line is far lighter there."""
    per_newton = (abs(end.dx[BY_AIM]) + abs(end.dz[BY_AIM])) / (PLIANT * line.length)
    return (abs(step) - COLLAPSED * force) * max(1 / force, per_newton)


@inlined
def _land(line: Record, segment: Record, end: Record, step: float, give: float) -> None:
    """Take the aim's last step, and let the aim follow H and the top's height so that the gap stays closed."""
    end.x += end.dx[BY_AIM] * step
    end.z += end.dz[BY_AIM] * step
    end.vertical += end.dv[BY_AIM] * step
    for by in (BY_TENSION, BY_HEIGHT):
        follows = gap_slope(line, end, by) / give
        end.dh[by] += end.dh[BY_AIM] * follows
        end.dv[by] += end.dv[BY_AIM] * follows
        end.dx[by] += end.dx[BY_AIM] * follows
        end.dz[by] += end.dz[BY_AIM] * follows
        if end.meets == SEABED and end.along > 0:  # what lifts off no longer rubs
            end.dh[by] += segment.friction * end.dv[by]
        if end.meets != BOTTOM:
            end.dv[by] = -line.slope * end.dh[by]
    end.dh[BY_AIM], end.dv[BY_AIM], end.dx[BY_AIM], end.dz[BY_AIM] = 0.0, 1.0, 0.0, 0.0


@inlined
def write_forces(line: Record, segments: Array, work: Workings, forces: Array) -> None:
    """Of the line that was last solved: those at its ends, and then the greatest tension in each segment."""
    forces[records.HORIZONTAL], forces[records.VERTICAL] = line.horizontal, line.aims[0]
    forces[records.BOTTOM_HORIZONTAL], forces[records.BOTTOM_VERTICAL] = line.bottom_horizontal, line.bottom_vertical
    forces[records.UPLIFT] = 0.0 if line.is_grounded else line.bottom_vertical + line.slope * line.bottom_horizontal
    forces[records.EXCESS] = magnitude(line.span, line.top_z - line.bottom_z)
    for i in range(min(work.places[START].pieces, len(work.pieces))):
        piece = work.pieces[i]
        forces[records.EXCESS] -= piece.length
        if line.is_grounded and not piece.weight:
            forces[records.UPLIFT] -= piece.length * abs(segments[line.first_segment + piece.segment].wet_weight)
        column = records.END_FORCES + piece.segment
        forces[column] = max(forces[column], piece.first, piece.last)
