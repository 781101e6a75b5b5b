"""What a mooring's model may have got wrong, or what is modelled more simply than it is described."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from bnrel.errors import listed
from bnrel.model.quantities.units import KILONEWTON
from bnrel.model.structures.mooring.built import Built, Makeup
from bnrel.physics.mooring.chain import LINKS
from bnrel.physics.mooring.mooring import Mooring
from bnrel.readers.mooring import layout
from bnrel.readers.mooring.bathymetry import ON_THE_SEABED, plane_through

MOST_STRAIN = 0.15  # at rest. Not even nylon is installed so taut.
OTHER_CHAIN = 0.25  # relative: a weight this far from the diameter's is no matter of corrosion or of the maker
LEAST_ECCENTRICITY = 1.0  # m, of the fairleads from the origin
CABLE = re.compile(r"power|umbil|riser|lazy|(^|[^a-z]|dyn|dynamic)cable|\dkv", re.IGNORECASE)
MOST_NAMED = 4
MOST_PULL = 5  # times the hull's weight. The tendons of a light tension-leg platform pull twice that at most.
WIDEST_WATERPLANE = 3  # its radius of gyration, over the fairleads' radius or the root of its area
LET_THEM_FOLLOW = "for both to follow it, leave out wet_weight and axial_stiffness, and give the chain its link"


def of_origin(built: Built) -> list[str]:
    """If the fairleads lie to one side of the origin, the vessel weathervanes about them."""
    fairleads = np.array([complex(*line.fairlead[:2]) for line in built.solver.lines if line.fairlead])
    centre = fairleads.mean()
    if abs(centre) <= max(np.abs(fairleads - centre).max(), LEAST_ECCENTRICITY):
        return []
    own = np.round(centre * np.exp(-1j * built.yaw), 1) + 0
    return [
        f"the fairleads lie {abs(centre):.3g} m from the vessel's origin, where the load acts, so the offset includes "
        f"the hull's swing about them; for that of a turret, give offset_at: [{own.real:g} m, {own.imag:g} m]"
    ]


def of_depths(depths: Sequence[float]) -> tuple[str, ...]:
    """Of a model's own lines, each of which has its own seabed."""
    if np.ptp(depths) <= ON_THE_SEABED * max(depths):
        return ()
    depths_are = f"the anchors and the seabed lie from {min(depths):g} to {max(depths):g} m deep"
    return (f"{depths_are}, but no slope is given: each gets a flat seabed at its own depth; or give structure.slope",)


def of_raised_anchors(mooring: Mooring, is_depth_stated: bool) -> list[str]:
    """Of a file's. If they are all as high as one another above a stated seabed, that is meant."""
    seabed, anchors = mooring.seabed, np.array([line.anchor for line in mooring.lines if line.anchor])
    heights = [z + seabed.depth_at(x, y) for x, y, z in anchors]
    if np.ptp(heights if is_depth_stated else [*heights, 0.0]) <= ON_THE_SEABED * seabed.depth:
        return []
    if any(seabed.gradient):
        return [f"the anchors are up to {max(heights):.3g} m above the sloping seabed, and so hang clear of it"]
    depths = [*-anchors[:, 2], *([] if is_depth_stated else [seabed.depth])]
    message = (
        f"the anchors and the seabed lie from {min(depths):g} to {max(depths):g} m deep, but no slope is given: "
        f"the seabed is flat at {seabed.depth:g} m, and the line of any anchor above that hangs clear of it"
    )
    plane, miss = plane_through(anchors[:, :2], -anchors[:, 2])
    if miss > ON_THE_SEABED * plane.depth or not any(plane.gradient):
        return [message]
    x, y = plane.gradient
    angle, heading = math.degrees(math.atan(math.hypot(x, y))), math.degrees(math.atan2(-y, -x)) % 360
    slope = (
        f"depth: {plane.depth:.5g} m and slope: {{angle: {angle:.4g} deg, heading: {round(heading, 1) % 360:g} deg}}"
    )
    return [f"{message}; if they lie on the seabed, give {slope}"]


def of_storm_stiffness(types: Mapping[str, layout.LineType], built: Built) -> list[str]:
    """Of a file's ``types``, for a model with a surge."""
    used = {name.lower() for name, own in built.types_in_use.items() if not own.storm_stiffness}
    for name, own in types.items():
        if own.storm_stiffness and name.lower() in used:
            more = f" and storm_stiffening: {own.storm_stiffening:g}" if own.storm_stiffening else ""
            return [
                f"{name} meets the surge with its static stiffness, which understates the tension; for the file's "
                f"dynamic one, give its line type storm_stiffness: {KILONEWTON.show(own.storm_stiffness, 6)}{more}"
            ]
    return []


def of_parts_in_air(built: Built) -> list[str]:
    for (name, makeup), line in zip(built.lines.items(), built.solver.lines, strict=True):
        if line.fairlead and line.fairlead[2] > 0 and line.segments[0].dry_weight is None:
            return [f"{name} starts above the water, but weighs no more there; give line_types.{makeup.types[0]}.mass"]
    return []


def of_hull(mooring: Mooring) -> list[str]:
    if not mooring.hull:
        return []
    found, hull = [], mooring.hull
    if mooring.pull(mooring.at_rest.forces)[0] > MOST_PULL * hull.weight:
        found.append(
            f"the lines pull down more than {MOST_PULL} times the hull's weight; check the unit of vessel.mass"
        )
    if hull.metacentre <= hull.centre_of_gravity[2] and not mooring.is_tendon.any():
        found.append(
            "no tendon is taut, and the metacentre is not above the centre of gravity; "
            "both are heights above still water"
        )
    # The metacentre is I / V above the centre of buoyancy, which is under water.
    radius = max(math.hypot(*line.fairlead[:2]) for line in mooring.lines if line.fairlead)
    gyration = WIDEST_WATERPLANE * max(radius, math.sqrt(hull.waterplane_area))
    if hull.metacentre > hull.waterplane_area * gyration**2 / (hull.mass / hull.water_density):
        found.append("the metacentre is too high for so small a waterplane; it is a height above still water, not GM")
    return found


def of_cables(lines: Mapping[str, Makeup]) -> list[str]:
    """Only a type's name tells a power cable from a wire rope."""
    likely = [name for name, line in lines.items() if any(map(CABLE.search, line.types))]
    if len(likely) in (0, len(lines)):
        return []
    names = listed(likely, MOST_NAMED)
    return [
        f"{names} may be a power cable, but holds the vessel and counts as a line lost; "
        f"give cables: [{names}] to leave it out, or cables: [] if it is a mooring line"
    ]


def of_lengths(built: Built) -> list[str]:
    for name, line in zip(built.lines, built.solver.lines, strict=True):
        if line.fairlead and line.anchor:
            distance = math.dist(line.fairlead, line.anchor)
            if distance > (1 + MOST_STRAIN) * line.length:
                return [
                    f"{name} is too short: its length is {line.length:g} m, and its ends are {distance:.4g} m apart"
                ]
    return []


def of_chains(built: Built) -> list[str]:
    found = []
    for name, own in built.types.items():
        if own.chain and own.wet_weight is not None:
            usual = [link.wet_weight(own.chain.diameter) for link in LINKS.values()]
            if not (1 - OTHER_CHAIN) * min(usual) < own.wet_weight < (1 + OTHER_CHAIN) * max(usual):
                found.append(
                    f"{name} weighs {own.wet_weight:.0f} N/m, but chain of its diameter {min(usual):.0f} to "
                    f"{max(usual):.0f} N/m; {LET_THEM_FOLLOW}"
                )
    return found
