"""A mooring and its hull as the dynamic loops take them, with the tuning numbers of those."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from bnrel.arrays import Array
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.dynamics import records
from bnrel.physics.mooring.dynamics.records import Floating, Method, Weather
from bnrel.physics.mooring.dynamics.vibration import GAUSSIAN
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Line, Segment, Sphere
from bnrel.physics.sea import flow
from bnrel.physics.sea.bands import Bands, Waves
from bnrel.physics.sea.exposure import Conditions

# All but the first two were fitted to the time domain, on benchmarks/sea_conditions.py with seeds below 200.
METHOD = Method(
    elements=8,  # in what hangs of a line of one segment, and twice as many with more
    usual_drag=GAUSSIAN,
    peak_drag=0.8,  # at a peak, |v| in the drag is this times the peak's own speed
    stiffening=0.65,  # a line is made linear at this share of the shape that the waves give it at its peak
    slackening=0.33,  # the most that going slack takes off the waves' tension; past a third, more would give less
    tail=0.1,  # of the slow drift: see ``peaks``
    grouping=0.45,  # high waves come with a far drift: of their score, that adds to its own
)
SPHERE_DRAG, SPHERE_ADDED_MASS = 0.5, 0.5
LEAST_MASS = 1e-3  # kg, of a junction


def floating_of(mooring: Mooring, bands: Bands, drag_factor: float | None = None) -> Floating:
    body, density = bands.exposure.body, bands.exposure.density
    spheres = np.array([_sphere(junction.sphere, density) for junction in mooring.junctions]).reshape(-1, 2)
    hull, spheres[:, 0] = 3 * len(spheres), np.maximum(spheres[:, 0], LEAST_MASS)
    mass, drag = (np.diag(np.append(np.repeat(each, 3), np.zeros(6))) for each in spheres.T)

    def impedance(frequencies: Array) -> Array:
        whole = -(frequencies[:, None, None] ** 2) * mass + 0j
        if body:
            whole[:, hull:, hull:] = body.hydrodynamics.impedance(frequencies, body.mass)
        return np.ascontiguousarray(whole.transpose(1, 2, 0))

    impedances = impedance(bands.frequencies), impedance(bands.slow_frequencies)
    if body:
        mass[hull:, hull:], drag[hull:, hull:] = body.mass + body.hydrodynamics.added_mass[0], body.drag
    return Floating(
        method=METHOD._replace(usual_drag=drag_factor or GAUSSIAN),
        frequencies=bands.frequencies,
        impedance=impedances[0],
        slow_frequencies=bands.slow_frequencies,
        slow_impedance=impedances[1],
        mass=mass,
        drag=drag,
        bulk=np.array([_bulk(segment, density) for line in mooring.lines for segment in line.segments], records.BULK),
        together=_together(mooring.lines),
        is_driven=body is None,
        offset_at=np.array([mooring.offset_at.real, mooring.offset_at.imag, 0.0]),
    )


def weather_of(bands: Bands, conditions: Conditions, waves: Waves, yaw: Array, times: Array, before: Array) -> Weather:
    """The ``conditions`` are as the hull sees them. The last of the ``times`` is that of the hull's motion.

    ``before`` is NaN where no line has broken.
    """
    spells = np.zeros(len(yaw), records.SPELL)
    spells["first"], spells["yaw"], spells["current"] = waves.first - 1, yaw, conditions.current
    spells["group_time"], spells["motion_time"] = conditions.tp, times[:, -1]
    spells["has_broken"] = ~np.isnan(before[:, 0])
    for push in bands.exposure.of_wind(conditions):
        spells["damping"] += flow.damping(push, conditions.wind_heading)
    return Weather(spells, waves.forces.swapaxes(1, 2), bands.slow(conditions), times, before)


def _bulk(segment: Segment, density: float) -> tuple[float, ...]:
    assert segment.flow and segment.dry_weight is not None
    drag, axial_drag, added_mass, axial_added_mass, diameter = segment.flow
    diameter = diameter or equivalent_diameter(segment, density)
    displaced, frontal = density * math.pi * diameter**2 / 4, density * diameter / 2
    own = added_mass * displaced, axial_added_mass * displaced, drag * frontal, axial_drag * math.pi * frontal
    return segment.dry_weight / GRAVITY, *own, *_sphere(segment.sphere, density)


def equivalent_diameter(segment: Segment, density: float) -> float:
    """Of a rod with the same buoyancy."""
    buoyancy = max((segment.dry_weight or 0.0) - segment.wet_weight, 0.0)
    return math.sqrt(4 * buoyancy / (math.pi * density * GRAVITY)) if density else 0.0


def _sphere(sphere: Sphere, density: float) -> tuple[float, float]:
    """Its mass with that of the water, and its drag."""
    area = math.pi * sphere.radius**2
    added_mass = SPHERE_ADDED_MASS * density * 4 / 3 * area * sphere.radius
    return sphere.weight / GRAVITY + added_mass, SPHERE_DRAG * density * area / 2


def _together(lines: Sequence[Line]) -> Array:
    junctions = [{end for end in (line.top, line.bottom) if isinstance(end, int)} for line in lines]
    _, group = connected_components(np.array([[bool(a & b) for a in junctions] for b in junctions]))
    return np.asarray(group[:, None] == group)
