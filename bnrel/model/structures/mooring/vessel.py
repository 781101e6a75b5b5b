"""A mooring's ``vessel``, and the ``slope`` of its seabed."""

import cmath
import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from bnrel.errors import InputError
from bnrel.model.entries import Angle, Coordinate, Entries, constant
from bnrel.model.quantities.units import AREA, MASS
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.physics.mooring.parts import Hull

STEEPEST = 20  # degrees


def _on_the_centreline(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else (0, 0, entry)


class Vessel(Entries):
    """Heights are above still water."""

    mass: Annotated[float, constant(MASS, "positive")]
    centre_of_gravity: Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(_on_the_centreline)]
    waterplane_area: Annotated[float, constant(AREA, "zero or more")]
    metacentre: Coordinate

    def hull(self, yaw: float, density: float) -> Hull:
        """``yaw`` (rad) is that of the vessel's own frame."""
        x, y, z = self.centre_of_gravity
        centre = complex(x, y) * cmath.rect(1, yaw)
        where = centre.real, centre.imag, z
        return Hull(self.mass, where, self.waterplane_area, self.metacentre, density or SEAWATER_DENSITY)


class Slope(Entries):
    """The seabed falls at the ``angle`` towards the ``heading``."""

    angle: Angle
    heading: Angle

    @model_validator(mode="after")
    def _is_gentle(self) -> Self:
        if not 0 <= self.angle <= math.radians(STEEPEST):
            raise InputError(f"angle: must be from 0 to {STEEPEST} deg; the heading says which way the seabed falls")
        return self

    @property
    def gradient(self) -> tuple[float, float]:
        rise = cmath.rect(-math.tan(self.angle), self.heading)
        return rise.real, rise.imag
