"""A file's points and pieces, joined into lines.

A line runs down from a fairlead or a junction to a junction or an anchor, and takes the id of its top piece.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import NOTHING, Junction, Line, Point, Seabed, Segment
from bnrel.readers.mooring.bathymetry import ON_THE_SEABED
from bnrel.readers.mooring.layout import Layout

Item = TypeVar("Item")


class Route(NamedTuple):
    """The ids of a line's pieces and the names of its points, from the top down."""

    pieces: list[int]
    points: list[str]

    @property
    def name(self) -> str:
        return f"line_{self.pieces[0]}"


def joined(file: Layout, seabed: Seabed, segments: Mapping[int, Segment]) -> Mooring:
    """The solver, with its lines in the order of ``routes_of``."""
    routes, junctions = routes_of(file)
    places = {name: _not_below(seabed, point.position) for name, point in file.points.items()}
    lines = []
    for route in routes:
        joints = [file.points[name].sphere for name in route.points[1:-1]]
        own = [replace(segments[i], sphere=joint) for i, joint in zip(route.pieces, [*joints, NOTHING], strict=True)]
        top, bottom = (junctions.index(end) if end in junctions else places[end] for end in _ends(route))
        lines.append(Line(tuple(own), top, bottom, _depth_below(route, places, bottom, seabed)))
    return Mooring(tuple(lines), seabed, tuple(Junction(places[name], file.points[name].sphere) for name in junctions))


def _ends(route: Route) -> tuple[str, str]:
    return route.points[0], route.points[-1]


def _not_below(seabed: Seabed, position: Array) -> Point:
    x, y, z = map(float, position)
    return x, y, max(z, -seabed.depth_at(x, y))


def _depth_below(route: Route, places: Mapping[str, Point], bottom: int | Point, seabed: Seabed) -> float:
    """Of one line's seabed at the origin. It passes through an anchor that is near enough to be meant to lie on it."""
    if isinstance(bottom, int):
        return seabed.depth
    x, y, z = bottom
    if z + seabed.depth_at(x, y) > ON_THE_SEABED * seabed.depth_at(x, y):
        return seabed.depth
    if places[route.points[0]][2] <= z and not any(seabed.gradient):
        raise InputError(f"line {route.pieces[0]}: its upper end must be above the seabed")
    return seabed.rise(x, y) - z


def seabed_of(file: Layout, stated: float | None, gradient: tuple[float, float] | None) -> Seabed:
    """The model's depth and gradient, or else the file's, or else level through the deepest point."""
    level = Seabed(0.0, gradient or file.gradient)
    # How deep each point would be, were it moved along the seabed to below the origin.
    depths = {name: level.rise(*point.position[:2]) - point.position[2] for name, point in file.points.items()}
    placed = {name: depth for name, depth in depths.items() if np.isfinite(depth)}
    lowest = max(placed, key=placed.__getitem__, default="")
    seabed = level._replace(depth=stated or file.depth or placed.get(lowest, 0.0))
    anchors = [depths[name] for name, point in file.points.items() if point.kind == "fixed"]
    if not (stated or file.depth) and anchors and np.isinf(anchors).all():
        raise InputError("its anchors are on the seabed, and it does not say how deep that is; give structure.depth")
    if placed.get(lowest):
        x, y, z = file.points[lowest].position
        if not 0 < placed[lowest] <= seabed.depth + ON_THE_SEABED * seabed.depth_at(x, y):
            raise InputError(f"a point at {-z:g} m lies below the seabed at {seabed.depth_at(x, y):g} m")
    return seabed


def routes_of(file: Layout) -> tuple[list[Route], list[str]]:
    """The lines in order of id, and the junctions."""
    attached = {i: [n for n, piece in file.pieces.items() if i in piece.ends] for i in file.points}
    starts = [i for i, point in file.points.items() if point.kind == "vessel"]
    routes, junctions, used = [], [], set()
    for start in starts:  # which grows as junctions are met
        for first in attached[start]:
            if first in used:
                continue
            route = _follow(file, attached, start, first)
            end = route.points[-1]
            if file.points[end].kind == "free" and end not in junctions:
                junctions.append(end)
                starts.append(end)
            used.update(route.pieces)
            routes.append(route)
    for piece in sorted(file.pieces.keys() - used):
        raise InputError(f"line {piece} is not joined to the vessel; a mooring of anything else is not supported")
    for junction in sorted(set(junctions) - {route.points[0] for route in routes}):
        raise InputError(f"point {junction} does not lead to an anchor")
    return sorted(routes), junctions


def _other(pair: Sequence[Item], one: Item) -> Item:
    first, second = pair
    return second if first == one else first


def _follow(file: Layout, attached: dict[str, list[int]], start: str, first: int) -> Route:
    """From a point along a piece, and on through every free point that joins just two."""
    piece, point = first, _other(file.pieces[first].ends, start)
    route = Route([piece], [start, point])
    while file.points[point].kind == "free" and len(attached[point]) == 2:
        piece = _other(attached[point], piece)
        point = _other(file.pieces[piece].ends, point)
        route.pieces.append(piece)
        route.points.append(point)
    is_loose = file.points[point].kind == "free" and len(attached[point]) == 1
    if is_loose or point == start or file.points[point].kind == "vessel":
        raise InputError(f"line {first} does not lead to an anchor; a loose or looped line is not supported")
    return route
