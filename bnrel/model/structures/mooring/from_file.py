"""A mooring from a file, with what the model adds to it, changes in it or leaves out of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bnrel.errors import InputError, unknown, within
from bnrel.model.structures.mooring import doubts
from bnrel.model.structures.mooring.anchors import Anchor
from bnrel.model.structures.mooring.built import Built, Makeup, Pretension, segment_name
from bnrel.model.structures.mooring.changes import Change, sorted_out
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.structures.mooring.routes import Route, joined, routes_of
from bnrel.physics.mooring.parts import Seabed
from bnrel.readers.mooring.layout import Layout, require_new


def built_from_file(
    file: Layout,
    place: str,
    seabed: Seabed,
    stated: Mapping[str, LineType],
    anchor: Anchor,
    cables: Sequence[str] | None,
    changes: Mapping[str, Change],
) -> Built:
    """``place`` names the file in a message. ``cables`` is None if the model does not say which lines those are."""
    with within("line_types"):
        types = _types(file, stated, {change.type.lower() for change in changes.values() if change.type})
    spelt = {name.lower(): name for name in types}
    file = replace(file, pieces={i: replace(piece, type=spelt[piece.type.lower()]) for i, piece in file.pieces.items()})
    with within(place):
        routes, _ = routes_of(file)
    with within("cables"):
        left_out = _cables(file, routes, cables or ())
    gone = {piece for route in left_out for piece in route.pieces}
    file = replace(file, pieces={i: piece for i, piece in file.pieces.items() if i not in gone})
    with within(place):
        routes, _ = routes_of(file)
    with within("changes"):
        changed = sorted_out(changes, _makeups(file, routes, anchor), types)
        file = _changed(file, routes, changed.types, changed.lengths)
        segments = {i: types[piece.type].segment(piece.length) for i, piece in file.pieces.items()}
    with within(place):
        solver = joined(file, seabed, segments)

    lines = _makeups(file, routes, anchor)
    for name in lines:
        changed.refuse_two_lengths(name)
    pretensions = {name: Pretension(force) for name, force in changed.pretensions.items()}
    warnings = (*file.warnings, *(doubts.of_cables(lines) if cables is None else []))
    assumptions = (file.unused, *(f"{route.name} is a cable, and is left out." for route in left_out))
    return Built(
        solver, lines, types, changed.capacities, pretensions, {}, file.yaw, file.density, assumptions, warnings
    )


def _makeups(file: Layout, routes: Sequence[Route], anchor: Anchor) -> dict[str, Makeup]:
    makeups = {}
    for route in routes:
        is_anchored = file.points[route.points[-1]].kind == "fixed"
        makeups[route.name] = Makeup([file.pieces[i].type for i in route.pieces], anchor if is_anchored else None)
    return makeups


def with_static_stiffness(file: Layout) -> Layout:
    """Without the storm stiffness of its ropes."""
    types = {name: replace(own, storm_stiffness=None, storm_stiffening=0.0) for name, own in file.types.items()}
    return replace(file, types=types)


def _types(file: Layout, stated: Mapping[str, LineType], changed_to: set[str]) -> dict[str, LineType]:
    """By the model's spelling, where it has one. A type that the file lacks is a slip, unless a change uses it."""
    in_file = {name.lower(): line_type for name, line_type in file.types.items()}
    types: dict[str, LineType] = {}
    for name, line_type in stated.items():
        if name.lower() not in {*in_file, *changed_to}:
            raise unknown("line type", name, file.types)
        require_new(name.lower(), set(map(str.lower, types)), "line type")
        types[name] = line_type.completed(in_file.get(name.lower()))
    unstated = [name for name in file.types if name.lower() not in map(str.lower, stated)]
    return types | {name: LineType().completed(file.types[name]) for name in unstated}


def _cables(file: Layout, routes: Sequence[Route], names: Sequence[str]) -> list[Route]:
    """Those that are named, or have a segment of a type that is."""
    known = [[route.name, *(file.pieces[i].type.lower() for i in route.pieces)] for route in routes]
    for name in names:
        if not any(name.lower() in own for own in known):
            raise unknown("line or line type", name, dict.fromkeys(word for own in known for word in own))
    found = [route for route, own in zip(routes, known, strict=True) if any(name.lower() in own for name in names)]
    if len(found) == len(routes):
        raise InputError("these are all the lines, and leave no mooring")
    return found


def _changed(file: Layout, routes: Sequence[Route], types: Mapping[str, str], lengths: Mapping[str, float]) -> Layout:
    pieces = dict(file.pieces)
    for route in routes:
        for position, i in enumerate(route.pieces):
            part, piece = segment_name(route.name, position), pieces[i]
            pieces[i] = replace(piece, type=types.get(part, piece.type), length=lengths.get(part, piece.length))
    return replace(file, pieces=pieces)
