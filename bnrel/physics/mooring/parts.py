"""What a mooring is made of, in SI. z is up from still water, and the vessel's origin is at x = y = 0."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.constants import GRAVITY, SEAWATER_DENSITY

Point = tuple[float, float, float]
Curve = tuple[tuple[float, float], ...]  # of tension and strain


class Sphere(NamedTuple):
    """A clump, a buoy or a junction: its ``weight`` out of the water, and its ``buoyancy`` when wholly under it."""

    weight: float = 0.0
    buoyancy: float = 0.0
    radius: float = 0.0

    @classmethod
    def of_volume(cls, weight: float, buoyancy: float, volume: float) -> Self:
        return cls(weight, buoyancy, (3 * volume / (4 * math.pi)) ** (1 / 3))


NOTHING = Sphere()


class StormStiffness(NamedTuple):
    """A rope's EA against a quick change of load: ``constant``, plus ``per_tension`` times its mean tension."""

    constant: float
    per_tension: float = 0.0


class Flow(NamedTuple):
    """A line's coefficients of drag and added mass, across it and along it, as MoorDyn has them.

    They go with the ``diameter`` of a rod of the line's volume, unless another is given. Axial drag acts on pi times
    that.
    """

    drag: float
    axial_drag: float = 0.0
    added_mass: float = 1.0
    axial_added_mass: float = 0.0
    diameter: float | None = None


@dataclass(frozen=True)
class Segment:
    """Unstretched length, weight per length in water (negative if buoyant), EA, and the seabed's friction coefficient.

    A ``curve`` of (tension, strain) from (0, 0) replaces EA, which is then its mean slope. With no ``dry_weight`` it
    weighs no more out of the water. The ``sphere`` is at its lower end.
    """

    length: float
    wet_weight: float
    axial_stiffness: float
    friction: float = 0.0
    dry_weight: float | None = None
    curve: Curve = ()
    storm_stiffness: StormStiffness | None = None
    sphere: Sphere = NOTHING
    flow: Flow | None = None

    def strain(self, tension: Array) -> Array:
        """Under a steady load. A curve's last stretch goes on for ever."""
        if not self.curve:
            return tension / self.axial_stiffness
        tensions, strains = np.array(self.curve).T
        last_slope = (strains[-1] - strains[-2]) / (tensions[-1] - tensions[-2])
        return np.interp(tension, tensions, strains) + last_slope * np.maximum(tension - tensions[-1], 0.0)


@dataclass(frozen=True)
class Line:
    """Segments from the top down. Each end is a junction's number, or else a fairlead on the vessel and an anchor.

    ``depth`` is that of its seabed at the origin, which is its own so that it can pass through its anchor.
    """

    segments: tuple[Segment, ...]
    top: int | Point
    bottom: int | Point
    depth: float

    @property
    def fairlead(self) -> Point | None:
        return None if isinstance(self.top, int) else self.top

    @property
    def anchor(self) -> Point | None:
        return None if isinstance(self.bottom, int) else self.bottom

    @property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)

    @property
    def compliance(self) -> float:
        """Stretch per unit tension."""
        return sum(segment.length / segment.axial_stiffness for segment in self.segments)

    @property
    def weight(self) -> float:
        """The scale of the forces in a slack line: its weight and its buoyancy together."""
        return sum(abs(s.wet_weight) * s.length + s.sphere.weight + s.sphere.buoyancy for s in self.segments)


class Junction(NamedTuple):
    """Where three or more lines meet. Its ``position`` is a first guess."""

    position: Point
    sphere: Sphere = NOTHING


class Seabed(NamedTuple):
    """A plane, at a ``depth`` below the origin, that rises by ``gradient`` per metre of x and of y."""

    depth: float
    gradient: tuple[float, float] = (0.0, 0.0)

    def rise(self, x: float, y: float) -> float:
        return self.gradient[0] * x + self.gradient[1] * y

    def depth_at(self, x: float, y: float) -> float:
        return self.depth - self.rise(x, y)


class Hull(NamedTuple):
    """Its weight acts at the centre of gravity. Its buoyancy acts at the ``metacentre``, a height on the centreline.

    ``restoring`` is any stiffness in heave, roll and pitch beyond that, as of a hull that is longer than it is wide.
    """

    mass: float
    centre_of_gravity: Point
    waterplane_area: float
    metacentre: float
    water_density: float = SEAWATER_DENSITY
    restoring: tuple[Point, Point, Point] = ((0.0, 0.0, 0.0),) * 3

    @property
    def weight(self) -> float:
        return self.mass * GRAVITY

    @property
    def waterplane(self) -> Array:
        """The stiffness in heave, roll and pitch that the metacentre does not give."""
        return np.asarray(np.diag([self.water_density * GRAVITY * self.waterplane_area, 0.0, 0.0]) + self.restoring)
