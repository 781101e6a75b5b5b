"""Seeded moorings with every feature of the solver."""

import cmath
import math
from dataclasses import replace

import numpy as np

from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Hull, Junction, Line, Seabed, Segment, Sphere

UNIT_WEIGHT = 1025 * 9.81


def random_segment(rng, length, floats=0.2):
    weight, stiffness = 10 ** rng.uniform(1, 3.7), 10 ** rng.uniform(7.5, 9.7)
    if rng.random() < floats:
        weight = -(10 ** rng.uniform(1, 3)) * (rng.random() < 0.7)  # or else weightless
    curve = ((0.0, 0.0), (0.002 * stiffness, 0.005), (0.02 * stiffness, 0.02)) if rng.random() < 0.15 else ()
    friction = rng.random() * (rng.random() < 0.4)
    return Segment(length, weight, stiffness, friction, abs(weight) * rng.uniform(1.1, 4), curve)


def random_sphere(rng, scale):
    kind, force = rng.random(), scale * 10 ** rng.uniform(-2, 0)
    if kind < 0.25:
        return Sphere.of_volume(force * rng.uniform(0, 0.5), force, force / UNIT_WEIGHT)
    if kind < 0.5:
        return Sphere(force, 0.0, rng.choice([0.0, rng.uniform(0.2, 1.5)]))
    return Sphere()


def random_segments(rng, length, is_plain=False):
    lengths = length * rng.dirichlet(np.full(rng.integers(1, 5), 3.0))
    segments = [random_segment(rng, own, floats=0 if is_plain else 0.2) for own in lengths]
    scale = sum(abs(each.wet_weight) * each.length for each in segments)
    if not is_plain:
        segments[:-1] = [replace(each, sphere=random_sphere(rng, scale)) for each in segments[:-1]]
    return tuple(segments)


def random_seabed(rng, depth, steepest=8):
    rise = cmath.rect(math.tan(math.radians(rng.uniform(0, steepest))) * (rng.random() < 0.4), rng.uniform(0, 7))
    return Seabed(depth, (rise.real, rise.imag))


def random_line(rng, seabed, heading, radius=0.0, is_plain=False):
    """To an anchor on the seabed or a little above it, from a fairlead that may be out of the water."""
    depth = seabed.depth
    top = cmath.rect(radius, heading)
    anchor = top + cmath.rect(depth * rng.uniform(0.5, min(6, 0.5 / (math.hypot(*seabed.gradient) + 1e-9))), heading)
    raised = rng.uniform(0.02, 0.2) * depth * (rng.random() < 0.15)
    ends = (
        (top.real, top.imag, rng.choice([0.0, rng.uniform(-0.2, 0.1) * depth])),
        (anchor.real, anchor.imag, raised - seabed.depth_at(anchor.real, anchor.imag)),
    )
    return Line(random_segments(rng, math.dist(*ends) * rng.uniform(0.995, 1.25), is_plain), *ends, depth)


def random_hull(rng, lines):
    mass = max(line.weight for line in lines) * rng.uniform(2, 20)
    low = -rng.uniform(2, 40)
    return Hull(mass, (rng.normal(0, 0.1), 0.0, low), mass / 1025 / rng.uniform(10, 80), low + rng.uniform(5, 25))


def random_spread(rng, is_plain=False):
    seabed, count = random_seabed(rng, 10 ** rng.uniform(1.6, 3.2)), rng.integers(1, 7)
    radius = rng.choice([0.0, rng.uniform(0.02, 0.3) * min(seabed.depth, 200)])
    lines = tuple(random_line(rng, seabed, 2 * np.pi * i / count, radius, is_plain) for i in range(count))
    return Mooring(lines, seabed, hull=random_hull(rng, lines) if rng.random() < 0.6 else None)


def random_tension_legs(rng):
    seabed, corners = random_seabed(rng, 10 ** rng.uniform(2, 3.2)), rng.integers(3, 5)
    weight, stiffness, strain = (
        rng.choice([0.0, -50.0, 1000.0]),
        10 ** rng.uniform(8.7, 10),
        10 ** rng.uniform(-3, -2.3),
    )
    lines, draught, radius = [], rng.uniform(15, 45), rng.uniform(20, 50)
    for i in range(corners * rng.integers(1, 3)):
        place = cmath.rect(radius, 2 * np.pi * i / corners)
        depth = seabed.depth_at(place.real, place.imag)
        segment = Segment((depth - draught) / (1 + strain), weight, stiffness)
        lines.append(
            Line((segment,), (place.real, place.imag, -draught), (place.real, place.imag, -depth), seabed.depth)
        )
    mass, height = len(lines) * stiffness * strain / 9.81 * rng.uniform(1, 4), rng.uniform(-30, 20)
    return Mooring(tuple(lines), seabed, hull=Hull(mass, (0.0, 0.0, height), mass / 1025 / rng.uniform(30, 90), -20.0))


def random_bridles(rng):
    """Each leg ends in two arms, at a junction that may be a buoy or a clump, and may be on the seabed."""
    seabed, count = random_seabed(rng, 10 ** rng.uniform(1.7, 2.8), steepest=4), rng.integers(2, 5)
    depth, lines, junctions = seabed.depth, [], []
    for i in range(count):
        heading = 2 * np.pi * i / count
        far, share = cmath.rect(depth * rng.uniform(1.5, 5), heading), rng.uniform(0.15, 0.6)
        anchor = far.real, far.imag, -seabed.depth_at(far.real, far.imag)
        middle = tuple(share * np.array(anchor) + [0, 0, -0.1 * depth * (1 - share)])
        leg = Line(random_segments(rng, math.dist(middle, anchor) * rng.uniform(0.995, 1.15), True), i, anchor, depth)
        junctions.append(Junction(middle, random_sphere(rng, leg.weight)))
        arm = random_segment(rng, 1.0, floats=0.1)
        for side in (-1, 1):
            near = cmath.rect(0.08 * depth, heading + side)
            top = near.real, near.imag, -0.1 * depth
            lines.append(Line((replace(arm, length=math.dist(top, middle)),), top, i, depth))
        lines.append(leg)
    hull = random_hull(rng, lines) if rng.random() < 0.6 else None
    return Mooring(tuple(lines), seabed, tuple(junctions), hull)


def random_cases(rng, mooring, count):
    """Any lines lost, and loads from none to absurd, half of them along an axis of symmetry."""
    scale = max(line.weight for line in mooring.lines) + mooring.at_rest.tensions.max()
    lost = rng.random((count, len(mooring.lines))) < rng.random((count, 1)) * (rng.random((count, 1)) < 0.7)
    force = scale * 10 ** np.where(rng.random(count) < 0.9, rng.uniform(-3, 0.5, count), rng.uniform(0, 4, count))
    heading = np.where(rng.random(count) < 0.5, rng.uniform(0, 7, count), rng.integers(4, size=count) * np.pi / 2)
    height = np.full(count, rng.choice([0.0, rng.uniform(0, 100)]))
    return lost, {"force": force * (rng.random(count) > 0.05), "heading": heading, "height": height, "surge": 0 * force}


KINDS = {"spread": random_spread, "tension legs": random_tension_legs, "bridles": random_bridles}
