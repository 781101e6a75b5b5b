"""One arch of a line: from its top end, or from where it touched something, to where it next does.

With H given, an arch has one unknown, its *aim*. That is V at its start; or where the line first lies on the seabed or
floats, a force that says how much of it does. The greater the aim, the lower the line runs from there on.

A shot runs free to the line's end, and passes places at which it might touch: a sag or a clump near the seabed, or
buoyant rope that levels out near the surface. Each has a gap, positive if the shot is too high for it. The end has one
too. The shot's own gap is that of the place which binds first, as for a string pulled taut between two walls (Davies
and Kovac 2001). So the aim at which that gap is zero also tells what the arch ends on.
"""

import math

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics.catenary import hang, length_to_surface, lie, magnitude, net_weight
from bnrel.physics.mooring.statics.records import BY_AIM, DERIVATIVES, Record, Workings

TOP, SEABED, BODY, SURFACE, BOTTOM = range(5)  # what a place meets; at BODY, a clump or a buoy stands on the seabed
START, HERE, AHEAD, FROM_BELOW, FROM_ABOVE, PLACES = range(6)  # the rows of ``Workings.places``
UNDECIDED = -1
SLACK = 1e-13  # of the line's weight: an H that stands for none
TOUCHING = 1e-9  # of the line's length


@inlined
def gap_slope(line: Record, place: Record, by: int) -> float:
    return place.dz[by] - (0.0 if place.meets == SURFACE else line.slope * place.dx[by])


@inlined
def ends_on_seabed(line: Record) -> bool:
    return line.bottom_z - line.seabed_z - line.slope * line.span <= 2 * TOUCHING * line.length


@inlined
def shoot(line: Record, segments: Array, work: Workings, aim: float) -> int:
    """The row of the place that binds, on a shot from the place at START."""
    places = work.places
    places[HERE] = places[START]
    here = places[HERE]
    if here.meets == SEABED:
        rest_on_seabed(line, segments, work, here, aim)
    elif here.meets == SURFACE:
        _float(line, segments, work, here, aim)
    else:
        here.vertical = aim
    places[FROM_BELOW].gap, places[FROM_ABOVE].gap = math.inf, -math.inf
    while True:
        segment = segments[here.segment]
        binding = _hang_to_joint(line, segment, work)
        if binding != UNDECIDED:
            return binding
        if here.segment == len(segments) - 1:
            break
        binding = _pass_joint(line, segment, places)
        if binding != UNDECIDED:
            return binding
    here.meets, here.gap = BOTTOM, here.z - line.bottom_z - line.slope * (here.x - line.span)
    if here.gap > places[FROM_BELOW].gap:
        return FROM_BELOW
    return FROM_ABOVE if here.gap < places[FROM_ABOVE].gap else HERE


@inlined
def _hang_to_joint(line: Record, segment: Record, work: Workings) -> int:
    """In pieces that end where the line levels out, or crosses the surface."""
    places = work.places
    here, floats = places[HERE], segment.wet_weight < 0
    while here.along < segment.length:
        weight = segment.dry_weight if here.is_dry else segment.wet_weight
        level = 0.0 if floats else -line.slope * here.horizontal  # V where it runs along the surface, or the seabed
        left, to_level = segment.length - here.along, (here.vertical - level) / weight
        levels_out = 0 < to_level <= left
        length = to_level if levels_out else left
        only_descends = not here.is_dry and min(here.vertical, here.vertical - weight * length) >= 0
        to_surface = math.inf if only_descends else length_to_surface(here, segment, work.knots, weight)
        if floats and levels_out:
            binding = _level_near_surface(segment, work, length, weight, here.is_dry != (to_surface < length))
            if binding != UNDECIDED:
                return binding
        hang(here, segment, work, min(length, to_surface), weight)
        if to_surface < length:
            _cross_surface(here, segment)
        elif not levels_out:
            here.along = segment.length
        else:
            here.vertical = level
            if not floats:
                here.meets, here.gap = SEABED, _clearance(line, here)
                binding = _hold_from_below(places, HERE)
                if binding != UNDECIDED:
                    return binding
                if segment.lies_to_end and ends_on_seabed(line):  # nothing further on can be lower
                    return FROM_BELOW
    return UNDECIDED


@compiled
def _level_near_surface(segment: Record, work: Workings, length: float, weight: float, ends_dry: bool) -> int:
    """Buoyant rope curves away from the surface on either side of it. So it floats, if both sides are wrong."""
    places = work.places
    places[AHEAD] = places[HERE]
    ahead = places[AHEAD]
    hang(ahead, segment, work, length, weight)
    ahead.meets, ahead.gap = SURFACE, (abs(ahead.z) + TINY) * (1 if ends_dry else -1)
    return _hold_from_below(places, AHEAD) if ends_dry else _hold_from_above(places, AHEAD)


@compiled
def _cross_surface(here: Record, segment: Record) -> None:
    """Were the line higher here, more of it would be dry."""
    spring = (segment.dry_weight - segment.wet_weight) * magnitude(here.horizontal, here.vertical) / abs(here.vertical)
    here.is_dry = not here.is_dry
    for by in range(DERIVATIVES):
        here.dv[by] -= spring * here.dz[by]


@inlined
def _pass_joint(line: Record, segment: Record, places: Array) -> int:
    here = places[HERE]
    weight, spring = net_weight(segment, here.z)
    descent = here.vertical + line.slope * here.horizontal
    here.segment, here.along, here.vertical = here.segment + 1, 0.0, here.vertical - weight
    here.is_dry = here.z > 0 or (here.z == 0 and here.vertical <= 0)
    for by in range(DERIVATIVES):
        here.dv[by] -= spring * here.dz[by]
    if segment.standoff > 0 or 0 < descent <= weight:
        here.meets, here.gap = BODY if segment.standoff > 0 else SEABED, _clearance(line, here) - segment.standoff
        return _hold_from_below(places, HERE)
    return UNDECIDED


@inlined
def _clearance(line: Record, place: Record) -> float:
    return place.z - line.seabed_z - line.slope * place.x


@inlined
def _hold_from_below(places: Array, row: int) -> int:
    """The shot's gap is at most this place's, unless an earlier place says that it is at least as much."""
    if places[row].gap <= places[FROM_ABOVE].gap:
        return FROM_ABOVE
    if places[row].gap < places[FROM_BELOW].gap:
        places[FROM_BELOW] = places[row]
    return UNDECIDED


@inlined
def _hold_from_above(places: Array, row: int) -> int:
    if places[row].gap >= places[FROM_BELOW].gap:
        return FROM_BELOW
    if places[row].gap > places[FROM_ABOVE].gap:
        places[FROM_ABOVE] = places[row]
    return UNDECIDED


@compiled
def rest_on_seabed(line: Record, segments: Array, work: Workings, here: Record, support: float) -> None:
    """Lie until the seabed bears this much, or until something lifts the line."""
    secant = magnitude(1.0, line.slope)
    while support > 0 and segments[here.segment].wet_weight > 0:
        segment = segments[here.segment]
        left, drag = segment.length - here.along, segment.wet_weight * (segment.friction - line.slope) / secant
        lifts_off = support < segment.wet_weight * left
        length = support / segment.wet_weight if lifts_off else left
        lie(here, segment, work, length, line.slope, drag, SLACK * line.weight)
        if lifts_off:
            support = 0.0
            break
        support -= segment.wet_weight * left
        here.along = segment.length
        if here.segment == len(segments) - 1 or segment.standoff > 0:
            break
        support -= segment.weight
        here.segment, here.along = here.segment + 1, 0.0
    here.vertical = support - line.slope * here.horizontal


@compiled
def _float(line: Record, segments: Array, work: Workings, here: Record, aim: float) -> None:
    """Float until the buoyant rope that is left has the aim as its lift. Then dive, or with a negative aim rise."""
    last, lift = here.segment, -segments[here.segment].wet_weight * (segments[here.segment].length - here.along)
    while last < len(segments) - 1 and segments[last + 1].wet_weight < 0 and not _has_body(segments[last]):
        last += 1
        lift -= segments[last].wet_weight * segments[last].length
    afloat = lift - abs(aim)
    here.z, here.is_dry, here.vertical = 0.0, aim < 0, math.copysign(max(-afloat, 0.0), aim)
    while afloat > 0:
        segment = segments[here.segment]
        left = segment.length - here.along
        lie(here, segment, work, min(left, afloat / -segment.wet_weight), 0.0, 0.0, SLACK * line.weight)
        afloat += segment.wet_weight * left
        if afloat <= 0 or here.segment == last:
            here.dv[BY_AIM] = segment.dry_weight / -segment.wet_weight if here.is_dry else 1.0
            break
        here.segment, here.along = here.segment + 1, 0.0


@inlined
def _has_body(segment: Record) -> bool:
    return segment.weight != 0 or segment.buoyancy != 0
