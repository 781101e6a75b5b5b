"""The ``mooring`` of a RAFT design, which is YAML. Its lines are numbered in the order written."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bnrel.errors import InputError, within
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.readers.mooring.layout import (
    Layout,
    LineType,
    Piece,
    Point,
    Water,
    kind_of,
    piece_of,
    require_new,
    with_flow,
)
from bnrel.readers.mooring.sections import number

UNUSED = "Of the RAFT design, only the mooring is used, and not its breaking loads."
FLOW_KEYS = ("transverse_drag", "tangential_drag", "transverse_added_mass", "tangential_added_mass")


def is_raft(entries: Any) -> bool:
    """As against a model of ours."""
    if not isinstance(entries, Mapping) or entries.keys() & {"structure", "variables"}:
        return False
    return "mooring" in entries or "array_mooring" in entries


def raft_layout(design: Mapping[str, Any]) -> Layout:
    if "array_mooring" in design:
        raise InputError("array_mooring: several turbines are not supported")
    mooring, site = _group(design["mooring"]), _group(design.get("site") or {})
    if "file" in mooring and "lines" not in mooring:
        raise InputError(f"its mooring is in the file {mooring['file']}; read that one")
    depth = mooring.get("water_depth", site.get("water_depth"))
    water = Water(None if depth is None else _value(depth), _value(site.get("rho_water", SEAWATER_DENSITY)))
    types: dict[str, LineType] = {}
    points: dict[str, Point] = {}
    pieces: dict[int, Piece] = {}
    for place, entry in _listed(mooring, "line_types"):
        with within(place):
            require_new(name := str(_stated(entry, "name")), types, "line type")
            types[name] = water.line_type(
                *(_value(_stated(entry, key)) for key in ("diameter", "mass_density", "stiffness"))
            )
            types[name] = with_flow(types[name], [entry.get(key, 0) for key in FLOW_KEYS])
    for place, entry in _listed(mooring, "points"):
        with within(place):
            require_new(name := str(_stated(entry, "name")), points, "point")
            points[name] = _point(entry, water)
    for place, entry in _listed(mooring, "lines"):
        with within(place):
            line_type, a, b = (str(_stated(entry, key)) for key in ("type", "endA", "endB"))
            pieces[len(pieces) + 1] = piece_of(line_type, (a, b), _value(_stated(entry, "length")), types, points)
    return Layout(types, points, pieces, water.depth, UNUSED, density=water.density)


def _point(entry: Mapping[str, Any], water: Water) -> Point:
    location = _stated(entry, "location")
    if not isinstance(location, list) or len(location) != len("xyz"):
        raise InputError("location: expected [x, y, z]")
    mass, volume = (_value(entry.get(key, 0)) for key in ("mass", "volume"))
    return water.point(kind_of(str(_stated(entry, "type"))), np.array([*map(_value, location)]), mass, volume)


def _group(entry: Any) -> Mapping[str, Any]:
    if not isinstance(entry, Mapping):
        raise InputError("expected keys with their values, as a RAFT design has them")
    return entry


def _listed(mooring: Mapping[str, Any], key: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if not isinstance(mooring.get(key), list):
        raise InputError(f"mooring.{key}: expected a list")
    for i, entry in enumerate(mooring[key]):
        yield f"mooring.{key}.{i}", _group(entry)


def _stated(entry: Mapping[str, Any], key: str) -> Any:
    if entry.get(key) is None:
        raise InputError(f"{key}: is missing")
    return entry[key]


def _value(entry: Any) -> float:
    return number(str(entry))
