"""A mooring's ``vessel``, and the ``slope`` of its seabed."""

import cmath
import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, PlainValidator, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError, within
from bnrel.model.entries import Angle, Coordinate, Entries, FileName, constant
from bnrel.model.quantities.terms import Scope
from bnrel.model.quantities.units import AREA, MASS, MOMENT_OF_INERTIA
from bnrel.model.structures.mooring.hydrodynamics import CapytaineFile, Matrix, WamitFiles
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.parts import Hull
from bnrel.physics.sea.headings import MOST_FOLDS, ROUND
from bnrel.physics.sea.hydrodynamics import Hydrodynamics

STEEPEST = 20  # degrees

Inertia = Annotated[float, constant(MOMENT_OF_INERTIA, "positive")]


def _on_the_centreline(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else (0, 0, entry)


def _folds(entry: Any) -> int:
    if str(entry).lower() == "round":
        return ROUND
    if not isinstance(entry, int) or not 2 <= entry <= MOST_FOLDS:
        raise InputError("expected round, or how many times the hull looks the same in a full turn, such as 3")
    return entry


class Vessel(Entries):
    """A hull, or else a table of its ``rao``. Heights are above still water."""

    mass: Annotated[float, constant(MASS, "positive")] | None = None
    centre_of_gravity: (
        Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(_on_the_centreline)] | None
    ) = None
    waterplane_area: Annotated[float, constant(AREA, "zero or more")] | None = None
    metacentre: Coordinate | None = None
    inertia: tuple[Inertia, Inertia, Inertia] | None = None
    drag: Matrix | None = None
    wamit: WamitFiles | None = None
    capytaine: CapytaineFile | None = None
    rao: FileName | None = None
    symmetry: Annotated[int, PlainValidator(_folds)] = 1

    def require(self, *keys: str, why: str = "") -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise InputError(f"vessel.{key}: is missing{why}")

    def hydrodynamics(self, density: float, scope: Scope) -> Hydrodynamics | None:
        if self.rao and (others := self.model_fields_set - {"rao", "symmetry"}):
            raise InputError(f"vessel.{min(others)}: does not go with rao, which stands in place of a hull")
        if self.wamit and self.capytaine:
            raise InputError("vessel: give wamit or capytaine, not both")
        with within("vessel"):
            return source.hydrodynamics(density, scope) if (source := self.wamit or self.capytaine) else None

    def hull(self, yaw: float, density: float, pull: float, hydrodynamics: Hydrodynamics | None) -> Hull | None:
        """``yaw`` (rad) is that of the vessel's own frame. The lines ``pull`` it down, and so add to its buoyancy."""
        if self.rao:
            return None
        self.require("mass", "centre_of_gravity")
        assert self.mass and self.centre_of_gravity
        x, y, z = self.centre_of_gravity
        centre = complex(x, y) * cmath.rect(1, yaw)
        where, restoring = (centre.real, centre.imag, z), hydrodynamics.restoring if hydrodynamics else None
        if restoring is None or self.model_fields_set & {"waterplane_area", "metacentre"}:
            self.require("waterplane_area", "metacentre")
            assert self.waterplane_area is not None and self.metacentre is not None
            return Hull(self.mass, where, self.waterplane_area, self.metacentre, density)
        if self.wamit and self.wamit.hst_has_weight:
            restoring = restoring + self.mass * GRAVITY * z * np.diag([0, 1, 1])
        return _with_restoring(Hull(self.mass, where, 0.0, 0.0, density), restoring, yaw, pull)


def _with_restoring(hull: Hull, restoring: Array, yaw: float, pull: float) -> Hull:
    """The metacentre is that of the softer tilt."""
    heave, tilt = restoring[0, 0], restoring.diagonal()[1:].min()
    turn = np.array([[1, 0, 0], [0, math.cos(yaw), -math.sin(yaw)], [0, math.sin(yaw), math.cos(yaw)]])
    first, second, third = (turn @ (restoring - np.diag([heave, tilt, tilt])) @ turn.T).tolist()
    return hull._replace(
        waterplane_area=float(heave / (hull.water_density * GRAVITY)),
        metacentre=float(tilt / (hull.weight + pull)),
        restoring=(tuple(first), tuple(second), tuple(third)),
    )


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
