"""The elastic catenary (Irvine 1981), one piece at a time. Each function moves a place on along its line.

Over an unstretched length l of weight w, V falls from V0 to V1 = V0 - w l, with T = sqrt(H^2 + V^2), and

    x gains  H/w (asinh(V0/H) - asinh(V1/H)) + H l/EA
    z loses  (T0 - T1)/w + (V0 + V1) l/(2 EA)

Both differences are rearranged here, since they cancel badly in a light, taut line. A tension-strain curve replaces the
terms in EA by a quadrature. On the seabed, friction takes tension off the line as in Jonkman (2007).
"""

import math

from bnrel.arrays import Array
from bnrel.physics.jit import compiled, inlined
from bnrel.physics.mooring.statics.records import DERIVATIVES, Record, Workings

SMALL_SINH = 1e-3  # below this, two terms of the series for asinh are exact
GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))  # places and weights


@inlined
def magnitude(a: float, b: float) -> float:
    """As hypot, which is several times slower for guarding against an overflow that forces never reach."""
    return math.sqrt(a * a + b * b)


@compiled
def strain_on_curve(segment: Record, knots: Array, tension: float) -> tuple[float, float]:
    """With its slope. The curve's last stretch goes on for ever."""
    knot, last = segment.first_knot, segment.first_knot + segment.knots - 2
    while knot < last and knots[knot + 1, 0] < tension:
        knot += 1
    slope = (knots[knot + 1, 1] - knots[knot, 1]) / (knots[knot + 1, 0] - knots[knot, 0])
    return knots[knot, 1] + slope * (tension - knots[knot, 0]), slope


@inlined
def strain(segment: Record, knots: Array, tension: float) -> tuple[float, float]:
    """With its slope."""
    if segment.knots:
        return strain_on_curve(segment, knots, tension)
    return tension / segment.stiffness, 1 / segment.stiffness


@inlined
def _advance(here: Record, across: float, down: float, xx: float, xz: float, zz: float) -> None:
    """``xx``, ``xz`` and ``zz`` are the compliances: the derivatives of ``across`` and ``down`` by H and V."""
    here.x += across
    here.z -= down
    for by in range(DERIVATIVES):
        here.dx[by] += xx * here.dh[by] + xz * here.dv[by]
        here.dz[by] -= xz * here.dh[by] + zz * here.dv[by]


@inlined
def _note(here: Record, work: Workings, length: float, weight: float, first: float, last: float) -> None:
    """Of the piece that ends here. ``first`` and ``last`` are its tensions."""
    piece = work.pieces[min(here.pieces, len(work.pieces) - 1)]
    piece.segment, piece.length, piece.weight = here.segment, length, weight
    piece.horizontal, piece.vertical, piece.first, piece.last = here.horizontal, here.vertical, first, last
    piece.x, piece.z = here.x, here.z
    here.pieces += 1
    here.along += length


@inlined
def hang(here: Record, segment: Record, work: Workings, length: float, weight: float) -> None:
    h, v0 = here.horizontal, here.vertical
    v1 = v0 - weight * length
    t0, t1 = magnitude(h, v0), magnitude(h, v1)
    # The sinh of the difference of the two asinh, over w.
    sinh = length * (v0 + v1) / (v0 * t1 + v1 * t0) if v0 * v1 > 0 else (v0 * t1 - v1 * t0) / (h * h * weight)
    size = abs(weight * sinh)
    per_h = sinh * (1 - size * size / 6 if size < SMALL_SINH else math.log(size + magnitude(size, 1.0)) / size)
    down, bend = length * (v0 + v1) / (t0 + t1), h / (t0 * t1)
    zz = sinh * h * bend
    give = 0.0 if segment.knots else length / segment.stiffness
    _advance(here, h * (per_h + give), down + give * (v0 + v1) / 2, per_h - zz + give, -bend * down, zz + give)
    if segment.knots:
        _stretch_on_curve(here, segment, work.knots, length, weight)
    _note(here, work, length, weight, t0, t1)
    here.vertical = v1


@compiled
def _stretch_on_curve(here: Record, segment: Record, knots: Array, length: float, weight: float) -> None:
    for place, share in GAUSS:
        h, v = here.horizontal, here.vertical - weight * length * place
        tension = magnitude(h, v)
        own, slope = strain_on_curve(segment, knots, tension)
        secant = share * length * own / tension
        axial = (share * length * slope - secant) / tension**2
        _advance(here, secant * h, secant * v, secant + axial * h * h, axial * h * v, secant + axial * v * v)


@inlined
def lie(here: Record, segment: Record, work: Workings, length: float, slope: float, drag: float, slack: float) -> None:
    """Along a plane, where ``drag`` (N/m) takes tension off it until only ``slack`` is left."""
    secant = magnitude(1.0, slope)
    first = here.horizontal * secant
    last = max(first - drag * length, slack)
    loaded = min(length, first / drag) if drag > 0 else length
    own, give = strain(segment, work.knots, (first + last) / 2)
    across = (length + loaded * own) / secant
    here.x += across
    here.z += slope * across
    for by in range(DERIVATIVES):
        here.dx[by] += loaded * give * here.dh[by]
        here.dz[by] += slope * loaded * give * here.dh[by]
        here.dh[by] *= loaded == length
    _note(here, work, length, 0.0, first, last)
    here.horizontal = last / secant


@compiled
def length_to_surface(here: Record, segment: Record, knots: Array, weight: float) -> float:
    """How much more would hang before it crossed the surface; infinite if it never would."""
    v0 = here.vertical
    t0 = magnitude(here.horizontal, v0)
    give = strain(segment, knots, t0)[0] / t0
    # Along a catenary, T + T^2/(2 EA) - w z is constant.
    level = t0 + give * t0 * t0 / 2 - weight * here.z
    if level <= 0:
        return math.inf
    both = t0 + 2 * level / (1 + math.sqrt(1 + 2 * give * level))
    fall = here.z * both / (1 + give * both / 2)  # (V0^2 - V1^2) / w
    if v0 * v0 <= weight * fall:
        return math.inf
    v1 = math.sqrt(v0 * v0 - weight * fall) * (1 if here.is_dry else -1)
    length = fall / (v0 + v1) if v0 * v1 > 0 else (v0 - v1) / weight
    return length if length > 0 else math.inf


@inlined
def net_weight(body: Record, z: float) -> tuple[float, float]:
    """Of a clump, a buoy or a junction: a sphere with its centre at z. With its slope by z."""
    if z <= -body.radius:
        return body.weight - body.buoyancy, 0.0
    if z >= body.radius:
        return body.weight, 0.0
    draught = (body.radius - z) / (2 * body.radius)  # as a share of the diameter
    lift = body.buoyancy * draught**2 * (3 - 2 * draught)
    return body.weight - lift, 3 * body.buoyancy * draught * (1 - draught) / body.radius
