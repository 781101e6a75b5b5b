"""MoorDyn input files, versions 1 and 2. The tables are read by position, since their column names can be wrong."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.readers.text import MEGABYTE, read_text

MAX_BYTES = 5 * MEGABYTE
SECTIONS = {  # in the order in which to try them
    "rod types": r"ROD (TYPE|DICTIONARY)",
    "types": r"LINE (TYPE|DICTIONARY)",
    "rods": r"RODS?\b",
    "bodies": r"BOD(Y|IES)\b",
    "points": r"(POINT|CONNECTION|NODE)S?\b",
    "lines": r"LINES?\b",
    "options": r"(SOLVER )?OPTIONS",
    "outputs": r"OUTPUTS?\b|NEED THIS LINE|END\b",
}
KINDS = {
    "fixed": ("fixed", "fix", "anchor"),
    "vessel": ("vessel", "coupled", "fairlead", "cpld", "ves"),
    "free": ("free", "connect", "point", "con"),
}
OPTIONS = {"depth": ("depth", "wtrdpth"), "density": ("rho", "wtrdnsty", "rhow"), "gravity": ("g", "gravity")}

Row = tuple[int, list[str]]  # with its line number


@dataclass(frozen=True)
class LineType:
    wet_weight: float
    axial_stiffness: float


@dataclass(frozen=True)
class Point:
    """``kind`` is fixed, vessel or free. ``position`` is from the origin on the surface, and forces are in N."""

    kind: str
    position: Array
    weight: float
    buoyancy: float


@dataclass(frozen=True)
class Piece:
    type: str
    ends: tuple[int, int]
    length: float


@dataclass(frozen=True)
class MoorDyn:
    types: dict[str, LineType]
    points: dict[int, Point]
    pieces: dict[int, Piece]
    depth: float | None


def read_moordyn(path: Path) -> MoorDyn:
    return parse_moordyn(read_text(path, MAX_BYTES))


def parse_moordyn(text: str) -> MoorDyn:
    sections = _sections(text)
    options = _options(sections.get("options", []))
    density, gravity = options.get("density", 1025.0), options.get("gravity", 9.81)
    if rods := _table(sections, "rods", 0):
        raise InputError(f"line {rods[0][0]}: rods are not supported")
    types: dict[str, LineType] = {}
    points: dict[int, Point] = {}
    for number, row in _table(sections, "types", 4):
        with within(f"line {number}"):
            diameter, mass, stiffness = _number(row[1]), _number(row[2]), _stiffness(row[3].split("|")[0])
            _require_new(row[0].lower(), {name.lower() for name in types}, "line type")
            if diameter < 0 or mass < 0:
                raise InputError("a diameter and a mass cannot be negative")
            types[row[0]] = LineType((mass - density * math.pi * diameter**2 / 4) * gravity, stiffness)
    bodies = _bodies(_table(sections, "bodies", 8))
    for number, row in (rows := _table(sections, "points", 7)):
        with within(f"line {number}"):
            _require_new(_whole(row[0]), points, "point")
            points[_whole(row[0])] = _point(row, bodies, density, gravity)
    if any(kind == "free" for kind, *_ in bodies.values()) and any(r[1].lower() in KINDS["vessel"] for _, r in rows):
        raise InputError("a free body beside the vessel is not supported")
    if len(turbines := {row[1].lower() for _, row in rows if row[1].lower().startswith("turbine")}) > 1:
        raise InputError(f"several turbines are not supported, and this file has {len(turbines)}")
    pieces = _pieces(_table(sections, "lines", 6), types, points, first_version=bool(rows) and len(rows[0][1]) >= 12)
    if not pieces:
        raise InputError("no lines: expected the tables LINE TYPES, POINTS and LINES")
    return MoorDyn(types, points, pieces, options.get("depth"))


def _sections(text: str) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    name = "title"
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*-{3,}[-\s]*(.*)", line):
            title = " ".join(heading[1].upper().strip("- \t").split())
            found = next((kind for kind, pattern in SECTIONS.items() if re.match(pattern, title)), None)
            name = found or ("title" if "types" not in sections else title or name)
            if found in sections and found != "outputs":
                raise InputError(f"line {number}: a second table of {found}")
            sections.setdefault(name, [])
        elif words := re.split(r"[#!]", line.replace("(#", "("))[0].split():
            sections.setdefault(name, []).append((number, words))
    for name in sections.keys() - {"title", *SECTIONS}:
        if rows := _table(sections, name, 0):
            raise InputError(f"line {rows[0][0]}: the section {name} is not supported")
    return sections


def _table(sections: dict[str, list[Row]], name: str, columns: int) -> list[Row]:
    """The rows of data, without those of names, of units, and of their count."""
    rows: list[Row] = []
    count = None
    for number, row in sections.get(name, []):
        if (
            not rows
            and len(row) > 1
            and row[0].isdecimal()
            and re.fullmatch(r"n(types|connects|lines|points|bodies|rods)", row[1].lower())
        ):
            count = _whole(row[0])
        elif rows or any(re.match(r"[-+.]?\d", word) for word in row):
            if len(row) < columns:
                raise InputError(f"line {number}: expected at least {columns} columns, separated by spaces")
            rows.append((number, row))
    if count not in (None, len(rows)):
        raise InputError(f"the table of {name} says that it has {count} rows, but has {len(rows)}")
    return rows


def _number(word: str) -> float:
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", word):
        raise InputError(f"'{word[:40]}' is not a number" + "; MoorDyn takes a decimal point" * ("," in word))
    if not abs(number := float(word.lower().replace("d", "e"))) < 1e30:
        raise InputError(f"'{word[:40]}' is too large")
    return number


def _whole(word: str) -> int:
    if (number := _number(word)) % 1 or number < 0:
        raise InputError(f"'{word}' is not an id")
    return int(number)


def _stiffness(word: str) -> float:
    if re.match(r"[A-Za-z]", word):
        raise InputError(f"a nonlinear stiffness from a file, {word}, is not supported")
    if (stiffness := _number(word)) <= 0:
        raise InputError("EA must be positive")
    return stiffness


def _require_new(key: object, known: set[str] | dict[int, Point] | dict[int, Piece], kind: str) -> None:
    if key in known:
        raise InputError(f"duplicate {kind} {key}")


def _options(rows: list[Row]) -> dict[str, float]:
    options = {}
    for number, (value, key, *_) in (row for row in rows if len(row[1]) > 1):
        with within(f"line {number}"):
            if key.lower() in ("seafloorfile", "bathgrid") or (key.lower() in OPTIONS["depth"] and value[0].isalpha()):
                raise InputError("a seabed that is not flat is not supported")
            for name in (name for name, keys in OPTIONS.items() if key.lower() in keys):
                if _number(value) > 0:  # MoorDyn reads zero as "not given"
                    options[name] = _number(value)
    return options


def _kind(word: str) -> str:
    for kind, words in KINDS.items():
        if word.lower() in words:
            return kind
    raise unknown("attachment", word, ["Fixed", "Vessel", "Free", "Body1"])


def _bodies(rows: list[Row]) -> dict[str, tuple[str, Array, Array]]:
    """Each body's kind, position and rotation, by the word that attaches a point to it."""
    from scipy.spatial.transform import Rotation

    bodies = {}
    for number, row in rows:
        with within(f"line {number}"):
            place, angles = np.reshape([_number(word) for word in row[2:8]], (2, 3))
            bodies[f"body{_whole(row[0])}"] = _kind(row[1]), place, Rotation.from_euler("xyz", angles, True).as_matrix()
    if (count := sum(kind != "fixed" for kind, *_ in bodies.values())) > 1:
        raise InputError(f"several floating bodies or turbines are not supported, and this file has {count}")
    return bodies


def _point(row: list[str], bodies: dict[str, tuple[str, Array, Array]], density: float, gravity: float) -> Point:
    on_seabed = row[4].lower() in ("seabed", "depth")
    x, y, z, mass, volume = (-math.inf if i == 4 and on_seabed else _number(row[i]) for i in range(2, 7))
    if len(row) >= 12 and any(map(_number, row[7:10])):
        raise InputError("an external force on a point is not supported")
    position, attachment = np.array([x, y, z]), row[1].lower()
    if attachment in bodies and not on_seabed:
        kind, place, rotation = bodies[attachment]
        kind, position = "fixed" if kind == "fixed" else "vessel", place + rotation @ position
    else:
        kind = "vessel" if re.fullmatch(r"turbine\d+", attachment) else _kind(row[1])
    if on_seabed and kind != "fixed":
        raise InputError("only a fixed point can be placed on the seabed by name")
    return Point(kind, position, mass * gravity, volume * density * gravity)


def _pieces(
    rows: list[Row], types: dict[str, LineType], points: dict[int, Point], first_version: bool
) -> dict[int, Piece]:
    """Version 1 has ``length segments A B``, and version 2 ``A B length segments``. No header tells which."""
    layouts = [(4, 5, 2), (2, 3, 4)][:: 1 if first_version else -1]
    known = {str(point) for point in points}
    a, b, length = next((own for own in layouts if all({r[own[0]], r[own[1]]} <= known for _, r in rows)), layouts[0])
    pieces: dict[int, Piece] = {}
    by_case = {name.lower(): name for name in types}
    for number, row in rows:
        with within(f"line {number}"):
            if row[1].lower() not in by_case:
                raise unknown("line type", row[1], types)
            for end in (end for end in (row[a], row[b]) if end[0] in "Rr" or _whole(end) not in points):
                raise InputError("rods are not supported" if end[0] in "Rr" else f"there is no point {end}")
            if _number(row[length]) <= 0 or _whole(row[a]) == _whole(row[b]):
                raise InputError("a line needs a positive length, and two different ends")
            _require_new(_whole(row[0]), pieces, "line")
            pieces[_whole(row[0])] = Piece(
                by_case[row[1].lower()], (_whole(row[a]), _whole(row[b])), _number(row[length])
            )
    return pieces
