"""What a mooring file says, whichever program it was written for."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown
from bnrel.physics.constants import GRAVITY, SEAWATER_DENSITY
from bnrel.physics.mooring.parts import NOTHING, Curve, Flow, Sphere
from bnrel.readers.mooring.sections import LARGEST, NUMBER

KINDS = {
    "fixed": ("fixed", "fix", "anchor"),
    "vessel": ("vessel", "coupled", "fairlead", "cpld", "ves"),
    "free": ("free", "connect", "connection", "point", "con"),
}


@dataclass(frozen=True)
class LineType:
    """``mass`` is per length, in air. A ``tension_strain`` curve has the ``axial_stiffness`` as its mean slope."""

    wet_weight: float
    axial_stiffness: float
    friction: float
    mass: float
    tension_strain: Curve | None = None
    storm_stiffness: float | None = None
    storm_stiffening: float = 0.0
    flow: Flow | None = None


@dataclass(frozen=True)
class Point:
    """``kind`` is fixed, vessel or free.

    ``position`` is from the surface above the vessel's origin. Its z is minus infinity for "on the seabed".
    """

    kind: str
    position: Array
    sphere: Sphere = NOTHING


@dataclass(frozen=True)
class Piece:
    """A length of one type between two points, by their names."""

    type: str
    ends: tuple[str, str]
    length: float


@dataclass(frozen=True)
class Layout:
    """``yaw`` (rad) is that of the vessel's own frame. ``unused`` says what of the file is left out as a rule.

    The ``depth`` is below the vessel's origin, and the seabed rises by ``gradient`` per metre of x and of y.
    """

    types: dict[str, LineType]
    points: dict[str, Point]
    pieces: dict[int, Piece]
    depth: float | None
    unused: str
    yaw: float = 0.0
    warnings: tuple[str, ...] = ()
    gradient: tuple[float, float] = (0.0, 0.0)
    density: float = SEAWATER_DENSITY


class Water(NamedTuple):
    depth: float | None = None
    density: float = SEAWATER_DENSITY
    gravity: float = GRAVITY

    def line_type(self, diameter: float, mass: float, stiffness: float, friction: float = 0.0) -> LineType:
        """From the volume-equivalent diameter, and the mass per length in air."""
        if min(diameter, mass, friction) < 0:
            raise InputError("a diameter, a mass and a friction cannot be negative")
        if stiffness <= 0:
            raise InputError("EA must be positive")
        displaced = self.density * math.pi * diameter**2 / 4
        return LineType((mass - displaced) * self.gravity, stiffness, friction, mass)

    def point(self, kind: str, position: Array, mass: float, volume: float) -> Point:
        if position[-1] == -math.inf and kind != "fixed":
            raise InputError("only a fixed point can be placed on the seabed by name")
        # A buoy may be written as a negative mass, and a clump as a negative volume.
        displaced = volume * self.density
        weight, lift = max(mass, 0.0) - min(displaced, 0.0), max(displaced, 0.0) - min(mass, 0.0)
        size = lift / (self.density or SEAWATER_DENSITY) if mass < 0 else max(volume, 0.0)
        return Point(kind, position, Sphere.of_volume(weight * self.gravity, lift * self.gravity, size))


def with_flow(line_type: LineType, words: Sequence[object]) -> LineType:
    """From its coefficients in the order of ``Flow``. A file for statics may have anything there, or no drag."""
    if not all(NUMBER.fullmatch(str(word)) for word in words):
        return line_type
    coefficients = [float(str(word).lower().replace("d", "e")) for word in words]
    is_usable = coefficients[0] > 0 and all(0 <= each < LARGEST for each in coefficients)
    return replace(line_type, flow=Flow(*coefficients)) if is_usable else line_type


def kind_of(attachment: str) -> str:
    for kind, words in KINDS.items():
        if attachment.lower() in words:
            return kind
    raise unknown("attachment", attachment, ["Fixed", "Vessel", "Free", "Body1"])


def piece_of(
    line_type: str, ends: tuple[str, str], length: float, types: Mapping[str, LineType], points: Container[str]
) -> Piece:
    """Once its type, in any letter case, and its ends are known to exist."""
    by_lower_case = {name.lower(): name for name in types}
    if line_type.lower() not in by_lower_case:
        raise unknown("line type", line_type, types)
    for end in ends:
        if end not in points:
            raise InputError(f"there is no point {end}")
    if length <= 0 or ends[0] == ends[1]:
        raise InputError("a line needs a positive length, and two different ends")
    return Piece(by_lower_case[line_type.lower()], ends, length)


def require_new(key: object, known: Container[object], kind: str) -> None:
    if key in known:
        raise InputError(f"duplicate {kind} {key}")
