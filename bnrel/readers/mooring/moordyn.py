"""MoorDyn input files, versions 1 and 2. The tables are read by position, since their column names can be wrong."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, within
from bnrel.readers.mooring.layout import KINDS, Layout, LineType, Piece, Point, Water, kind_of, piece_of, require_new
from bnrel.readers.mooring.moordyn_properties import read_line_types, read_options
from bnrel.readers.mooring.sections import NAMES, NUMBER, TITLE, Row, Sections, is_of_events, number, table, whole

UNUSED = "MoorDyn's bending, currents and seabed friction are not used. The drag of its lines is, in a sea."
FEWEST_COLUMNS = {"types": 4, "bodies": 8, "rods": 10, "points": 7, "lines": 6}
FORCES, DRAGS = 3, 2  # columns that follow a point's volume. Only version 1 has those of an external force.
PINNED = re.compile(r"pin(ned)?$")  # ends an attachment that is free to turn


class LineColumns(NamedTuple):
    """Where a row of the lines has its two ends and its length."""

    end_a: int
    end_b: int
    length: int


FIRST_VERSION, SECOND_VERSION = LineColumns(4, 5, 2), LineColumns(2, 3, 4)


class Body(NamedTuple):
    """``angles`` are its roll, pitch and yaw, in rad."""

    kind: str
    position: Array
    angles: Array

    def place(self, own: Array) -> Array:
        """MoorDyn's rotation matrix is Rx Ry Rz. MoorPy's is Rz Ry Rx."""
        from scipy.spatial.transform import Rotation

        return np.asarray(self.position + Rotation.from_euler("XYZ", self.angles).apply(own))


class Attached(NamedTuple):
    """A point or a rod's end, with the word that attaches it, in lower case."""

    point: Point
    attachment: str


def moordyn_layout(sections: Sections, read_beside: Callable[[str], str]) -> Layout:
    """``read_beside`` gives the text of a file that this one names."""
    rows = {name: table(sections, name, fewest) for name, fewest in FEWEST_COLUMNS.items()}
    (water, grid, warnings), bodies = read_options(sections.get("options", []), read_beside), _bodies(rows["bodies"])
    types, of_types = read_line_types(rows["types"], water, read_beside)
    attached = _points(rows["points"], bodies, water)
    rod_ends, same_as = _rod_ends(rows["rods"], bodies)
    attached |= rod_ends
    columns = _line_columns(rows["lines"], {*attached, *same_as}, rows["points"])
    _refuse_forces(rows["points"], columns)
    pieces = _pieces(rows["lines"], types, attached, same_as, columns)
    in_use = {name: own for name, own in attached.items() if any(name in piece.ends for piece in pieces.values())}
    vessel = _vessel({own.attachment for own in in_use.values()}, bodies)
    origin = vessel.position * [1, 1, 0]
    points = {
        name: replace(point, position=point.position - origin)
        for name, (point, _) in attached.items()
        if name in in_use or name not in rod_ends
    }
    warnings += [*of_types, *_other_sections(sections)]
    if any(np.count_nonzero(body.angles) > 1 for body in bodies.values()):
        warnings.append("a body is turned about several axes, here in MoorDyn's order; MoorPy's is the reverse")
    if water.density == 0:
        warnings.append("rho is 0, so the lines hang in air, as they do in MoorDyn")
    yaw = float(vessel.angles[-1])
    layout = Layout(types, points, pieces, water.depth, UNUSED, yaw, tuple(warnings), density=water.density)
    anchors = [point.position[:2] for point, _ in in_use.values() if point.kind == "fixed"]
    if grid is None or not anchors:
        return layout
    seabed = grid.plane_below(origin[:2], np.array(anchors))
    return replace(layout, depth=seabed.depth, gradient=seabed.gradient)


def _other_sections(sections: Sections) -> list[str]:
    """Refuses those that would change the equilibrium. Returns warnings of the rest."""
    warnings = []
    for name in sections:
        if name not in (TITLE, *NAMES) and (rows := table(sections, name)):
            if not is_of_events(name):
                raise InputError(f"line {rows[0].line}: the section {name} is not supported")
            warnings.append(f"the section {name} is not used: the mooring is taken as it is at the start")
    return warnings


def _vector(words: list[str]) -> Array:
    return np.array([number(word) for word in words])


def _without_pin(attachment: str) -> str:
    """In lower case. Pinned alone means pinned to the ground."""
    return PINNED.sub("", attachment.lower()) or "fixed"


def _bodies(rows: list[Row]) -> dict[str, Body]:
    """By the word that attaches a point to each."""
    bodies: dict[str, Body] = {}
    for row in rows:
        name, attachment, x, y, z, roll, pitch, yaw, *_ = row.words
        with within(f"line {row.line}"):
            require_new(f"body{whole(name)}", bodies, "body")
            kind = kind_of(_without_pin(attachment))
            bodies[f"body{whole(name)}"] = Body(kind, _vector([x, y, z]), np.radians(_vector([roll, pitch, yaw])))
    return bodies


def _vessel(attachments: set[str], bodies: Mapping[str, Body]) -> Body:
    """The one floating body that has lines, or else a vessel at the origin."""
    floating = [body for name, body in bodies.items() if body.kind != "fixed" and name in attachments]
    if len(floating) > 1:
        raise InputError(f"several floating bodies or turbines are not supported, and this file has {len(floating)}")
    if floating and floating[0].kind == "free" and attachments.intersection(KINDS["vessel"]):
        raise InputError("a free body beside the vessel is not supported")
    turbines = sum(attachment.startswith("turbine") for attachment in attachments)
    if turbines > 1:
        raise InputError(f"several turbines are not supported, and this file has {turbines}")
    return floating[0] if floating else Body("vessel", np.zeros(3), np.zeros(3))


def _placed(attachment: str, position: Array, bodies: Mapping[str, Body]) -> tuple[str, Array]:
    """The kind of a point, and its position in the file's frame."""
    if (body := bodies.get(attachment)) and np.isfinite(position).all():
        return "fixed" if body.kind == "fixed" else "vessel", body.place(position)
    if re.fullmatch(r"body\d+", attachment) and attachment not in bodies:
        raise InputError(f"there is no body {attachment.removeprefix('body')}")
    return "vessel" if re.fullmatch(r"turbine\d+", attachment) else kind_of(attachment), position


def _points(rows: list[Row], bodies: Mapping[str, Body], water: Water) -> dict[str, Attached]:
    points: dict[str, Attached] = {}
    for row in rows:
        name, attachment, x, y, z, mass, volume, *_ = row.words
        with within(f"line {row.line}"):
            require_new(str(whole(name)), points, "point")
            position = np.array([number(x), number(y), -math.inf if z.lower() in ("seabed", "depth") else number(z)])
            point = water.point(*_placed(attachment.lower(), position, bodies), number(mass), number(volume))
            points[str(whole(name))] = Attached(point, attachment.lower())
    return points


def _beyond_volume(point: Row) -> list[str]:
    """The numbers, without any words that follow them."""
    return list(takewhile(NUMBER.fullmatch, point.words[FEWEST_COLUMNS["points"] :]))


def _refuse_forces(points: list[Row], columns: LineColumns) -> None:
    for row in points:
        numbers = _beyond_volume(row)
        has_forces = len(numbers) >= (FORCES if columns == FIRST_VERSION else FORCES + DRAGS)
        if has_forces and any(map(number, numbers[:FORCES])):
            raise InputError(f"line {row.line}: an external force on a point is not supported")


def _rod_ends(rows: list[Row], bodies: Mapping[str, Body]) -> tuple[dict[str, Attached], dict[str, str]]:
    """Those that can be points, such as R1A, and the ends that are the same point as another.

    A rod of no segments is a point at its end A, with no mass. Of a longer one, only an end that is held is a point.
    """
    ends, same_as = {}, {}
    for row in rows:
        name, _, word, xa, ya, za, xb, yb, zb, segments, *_ = row.words
        with within(f"line {row.line}"):
            attachment, is_point = _without_pin(word), not whole(segments)
            a, b = (f"R{whole(name)}{end}" for end in "AB")
            kind, position = _placed(attachment, _vector([xa, ya, za]), bodies)
            if is_point or kind != "free":
                ends[a] = Attached(Point(kind, position), attachment)
            if is_point:
                same_as[b] = a
            elif kind != "free" and not PINNED.search(word.lower()):
                ends[b] = Attached(Point(*_placed(attachment, _vector([xb, yb, zb]), bodies)), attachment)
    return ends, same_as


def _pieces(
    rows: list[Row],
    types: Mapping[str, LineType],
    points: Mapping[str, Attached],
    same_as: Mapping[str, str],
    columns: LineColumns,
) -> dict[int, Piece]:
    pieces: dict[int, Piece] = {}
    for row in rows:
        words = row.words
        with within(f"line {row.line}"):
            a, b = (same_as.get(name, name) for name in map(_end_name, (words[columns.end_a], words[columns.end_b])))
            if any(name.startswith("R") and name not in points for name in (a, b)):
                raise InputError("a line can end on a rod only if that has no segments, or if that end is held")
            require_new(whole(words[0]), pieces, "line")
            pieces[whole(words[0])] = piece_of(words[1], (a, b), number(words[columns.length]), types, points)
    return pieces


def _line_columns(rows: list[Row], known: set[str], points: list[Row]) -> LineColumns:
    """No header tells the version. The layout under which every end is a point is taken, the likelier one first."""
    first_version = bool(points) and len(_beyond_volume(points[0])) >= FORCES + DRAGS
    layouts = [FIRST_VERSION, SECOND_VERSION] if first_version else [SECOND_VERSION, FIRST_VERSION]
    for layout in layouts:
        if all(_end_name(row.words[end]) in known for row in rows for end in (layout.end_a, layout.end_b)):
            return layout
    return layouts[0]


def _end_name(word: str) -> str:
    """Rod1A is R1A, and P3, C3 and 3.0 are 3."""
    if rod := re.fullmatch(r"R(?:OD)?0*(\d+[AB])", word.upper()):
        return f"R{rod[1]}"
    point = re.fullmatch(r"(?:P|POINT|C|CON)?0*(\d+)(?:\.0*)?", word.upper())
    return point[1] if point else word
