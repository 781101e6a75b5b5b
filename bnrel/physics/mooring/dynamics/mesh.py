"""A line that the statics have solved, as masses that are lumped at nodes and joined by straight, elastic elements.

Only its motion in its own plane changes its tension, to first order. Where it lies on the seabed or floats, it slides
along with no friction, and neither lifts nor sinks.
"""

import math

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics.catenary import magnitude, net_weight, strain
from bnrel.physics.mooring.statics.records import Record, Workings
from bnrel.physics.mooring.statics.shooting import START

LYING_ELEMENTS = FEWEST_ELEMENTS = 2  # of a piece
NEGLIGIBLE = 1e-6  # of the line's length: a shorter piece is left out, and a smaller gap is contact
SECANT = 1.4  # a rope's curve is made straight between its tension over this, and times this
SUPPORT = 1e3  # times the stiffness of the element beside it


@compiled
def lump(line: Record, segments: Array, bulk: Array, work: Workings, elements: int, nodes: Array) -> int:
    """From the pieces in ``work``, with about so many ``elements`` in all that hangs. Returns the number of nodes."""
    pieces = work.pieces[: min(work.places[START].pieces, len(work.pieces))]
    hanging = NEGLIGIBLE * line.length
    for piece in pieces:
        hanging += piece.length * (piece.weight != 0)
    last, top_z = 0, line.top_z
    _clear(nodes[0])
    for i in range(len(pieces)):
        piece = pieces[i]
        segment, own = segments[line.first_segment + piece.segment], bulk[line.first_segment + piece.segment]
        if piece.length > NEGLIGIBLE * line.length:
            count = (
                max(math.ceil(elements * piece.length / hanging), FEWEST_ELEMENTS) if piece.weight else LYING_ELEMENTS
            )
            for element in range(count):
                upper, lower = nodes[last], nodes[last + 1]
                _clear(lower)
                _span(line, segment, work.knots, piece, element, count, upper)
                _share_out(own, piece.length / count, top_z + piece.z <= 0, upper, lower)
                if not piece.weight:
                    _support(upper, upper.direction[1] / upper.direction[0], upper.stretching)
                    _support(lower, upper.direction[1] / upper.direction[0], upper.stretching)
                last += 1
        is_joint = i + 1 < len(pieces) and pieces[i + 1].segment != piece.segment
        if is_joint and last:
            _add_sphere(line, segment, own, piece, nodes[last], nodes[last - 1].stretching)
        top_z = piece.z
    for node in nodes[: last + 1]:
        size = magnitude(node.along[0], node.along[1])
        node.along[0], node.along[1] = (node.along[0] / size, node.along[1] / size) if size > TINY else (1.0, 0.0)
    return last + 1


@inlined
def _clear(node: Record) -> None:
    node.normal_mass = node.axial_mass = node.normal_drag = node.axial_drag = node.along[0] = node.along[1] = 0.0
    node.support[0] = node.support[1] = node.support[2] = 0.0


@inlined
def _span(line: Record, segment: Record, knots: Array, piece: Record, element: int, count: int, node: Record) -> None:
    """One of a piece's elements. That which turns sharply, where a slack line meets the seabed, gives by its weight."""
    length, h, give = piece.length / count, piece.horizontal, 0.0
    upper = piece.vertical - piece.weight * length * element
    lower = upper - piece.weight * length
    if piece.weight:
        first, last, x, z = magnitude(h, upper), magnitude(h, lower), h, -(upper + lower) / 2
        give = min(1 - (h * h + upper * lower) / (first * last), 1.0) ** 3 / abs(piece.weight)
    else:
        first = last = piece.first if element == 0 else (piece.first + piece.last) / 2
        x, z = 1.0, line.slope if segment.wet_weight > 0 else 0.0
    tension = magnitude(x, z) if piece.weight else first
    stretch, tangent = strain(segment, knots, tension)
    per_newton = _secant(segment, knots, tension) if segment.knots else tangent
    node.smoothing = length * (per_newton - tangent)
    node.direction[0], node.direction[1] = x / magnitude(x, z), z / magnitude(x, z)
    node.stretching, node.swinging = 1 / (length * per_newton + give), tension / (length * (1 + stretch))
    node.segment, node.tension = piece.segment, max(first, last)


@inlined
def _secant(segment: Record, knots: Array, tension: float) -> float:
    """The strain per newton over the range that a storm gives. The curve's own slope jumps at each knot."""
    low, high = tension / SECANT, tension * SECANT + TINY
    return max((strain(segment, knots, high)[0] - strain(segment, knots, low)[0]) / (high - low), TINY)


@inlined
def _share_out(bulk: Record, length: float, is_wet: bool, upper: Record, lower: Record) -> None:
    for node in (upper, lower):
        node.normal_mass += (bulk.mass + is_wet * bulk.normal_added_mass) * length / 2
        node.axial_mass += (bulk.mass + is_wet * bulk.axial_added_mass) * length / 2
        node.normal_drag += is_wet * bulk.normal_drag * length / 2
        node.axial_drag += is_wet * bulk.axial_drag * length / 2
        node.along[0] += upper.direction[0]
        node.along[1] += upper.direction[1]


@inlined
def _support(node: Record, slope: float, stiffness: float) -> None:
    node.support[0], node.support[1] = SUPPORT * stiffness * slope * slope, -SUPPORT * stiffness * slope
    node.support[2] = SUPPORT * stiffness


@inlined
def _add_sphere(line: Record, segment: Record, bulk: Record, piece: Record, node: Record, stiffness: float) -> None:
    node.normal_mass += bulk.sphere_mass
    node.axial_mass += bulk.sphere_mass
    node.normal_drag += bulk.sphere_drag
    node.axial_drag += bulk.sphere_drag
    node.support[2] += net_weight(segment, piece.z)[1]
    if piece.z - line.seabed_z - line.slope * piece.x <= segment.standoff + NEGLIGIBLE * line.length:
        _support(node, line.slope, stiffness)
