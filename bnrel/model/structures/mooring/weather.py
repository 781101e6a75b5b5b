"""A mooring's ``sea``, ``wind``, ``current`` and ``rotor``."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.entries import Angle, Coefficient, Coordinate, Entries, Length, choice, constant, varying
from bnrel.model.quantities.terms import Quantity
from bnrel.model.quantities.units import ANGLE, AREA, FORCE, LENGTH, ONE, SPEED, TIME, parse_unit
from bnrel.model.variables.reading import Variable
from bnrel.model.variables.responses import PEAK_ENHANCEMENT
from bnrel.physics.sea import flow
from bnrel.physics.sea.headings import MIRRORED, SAME_HEADING, TURN, apart

USUAL_DURATION = Quantity(3 * 3600.0, parse_unit("h"))
USUAL_SHEAR = 0.12  # as in RAFT's VolturnUS-S
MOST_STORMS = 20
WIDEST_GAP = math.radians(90) + SAME_HEADING  # between the rows of a table of coefficients

Size = Annotated[float, constant(AREA, "zero or more")]
Ratio = Annotated[float, constant(ONE)]
Heading = Annotated[Variable, varying(ANGLE)]
Speed = Annotated[Variable, varying(SPEED)]
Period = Annotated[Variable, varying(TIME)]


class Sea(Entries):
    """``storms`` is how many of the period's highest are followed."""

    spectrum: Annotated[str, choice(*PEAK_ENHANCEMENT)]
    hs: Annotated[Variable, varying(LENGTH)]
    tp: Period | None = None
    tz: Period | None = None
    gamma: Annotated[Variable, varying(ONE)] | None = None
    heading: Heading = Quantity(0.0)
    duration: Period = USUAL_DURATION
    storms: Annotated[int, Field(ge=1, le=MOST_STORMS, strict=True)] | None = None
    model_error: Annotated[Variable, varying(ONE)] | None = None

    @model_validator(mode="after")
    def _is_one_spectrum(self) -> Self:
        self.one_of("tp", "tz")
        if self.gamma and self.spectrum != "jonswap":
            raise InputError("gamma belongs to the jonswap spectrum")
        return self


def _with_no_yaw(row: Any) -> Any:
    return (*row, 0) if isinstance(row, list | tuple) and len(row) == 3 else row


def _whole_turn(rows: tuple[tuple[float, ...], ...]) -> Array:
    """A table for one side is mirrored to the other."""
    table = np.array(rows).reshape(-1, 4)
    if np.triu(apart(table[:, :1], table[:, 0]) < SAME_HEADING, 1).any():
        raise InputError("a heading stands twice")
    if (np.sin(table[:, 0]) > -SAME_HEADING).all() or (np.sin(table[:, 0]) < SAME_HEADING).all():
        table = np.vstack([table, table[np.abs(np.sin(table[:, 0])) > SAME_HEADING] * [-1, *MIRRORED[[0, 1, 5]]]])
    headings = np.sort(table[:, 0] % TURN)
    if not len(headings) or np.diff(headings, append=headings[0] + TURN).max() > WIDEST_GAP:
        raise InputError("the headings must go from 0 to 180 deg, or all the way round, at most 90 deg apart")
    if (np.cos(table[:, 0]) * table[:, 1] + np.sin(table[:, 0]) * table[:, 2]).sum() < 0:
        raise InputError("these push against the flow; a heading is that towards which it goes, from the hull's x axis")
    return table


Row = Annotated[tuple[Angle, Ratio, Ratio, Coordinate], BeforeValidator(_with_no_yaw)]


class Area(Entries):
    """A drag ``coefficient``; or ``coefficients`` by heading, along the hull's x and y, and for yaw a length."""

    area: Size
    height: Coordinate = 0.0
    coefficient: Coefficient | None = None
    coefficients: Annotated[tuple[Row, ...], AfterValidator(_whole_turn)] | None = None

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        self.one_of("coefficient", "coefficients")
        return self

    def at(self, height: float) -> flow.Area:
        rows = None if self.coefficients is None else np.asarray(self.coefficients)
        return flow.Area(self.area, height, self.coefficient or 0.0, rows)


class Flow(Entries):
    """With no ``heading``, it goes with the waves."""

    speed: Speed
    heading: Heading | None = None
    areas: dict[str, Area] = Field(default_factory=dict)

    def exposed(self) -> tuple[flow.Area, ...]:
        return tuple(area.at(area.height) for area in self.areas.values())


class Current(Flow):
    @model_validator(mode="after")
    def _is_under_water(self) -> Self:
        for name, area in self.areas.items():
            if area.height > 0:
                raise InputError(f"areas.{name}.height: is above still water; under it, a height is negative")
        return self


class Wind(Flow):
    """Its ``speed`` is the mean over an hour at the ``height``."""

    height: Length = flow.STANDARD_HEIGHT
    shear: Annotated[Coefficient, Field(le=0.5)] = USUAL_SHEAR
    gusts: Annotated[bool, Field(strict=True)] = True

    @model_validator(mode="after")
    def _is_in_the_air(self) -> Self:
        for name, area in self.areas.items():
            if area.height <= 0:
                raise InputError(f"areas.{name}.height: give that of its centre, above still water")
        return self


class Rotor(Entries):
    """``thrust`` has rows of the speed at the hub and the force.

    At the rated speed it runs in an Hs of ``rated_sea``, for the ``rated_time`` towards each heading.
    """

    height: Length
    thrust: Annotated[
        tuple[
            tuple[Annotated[float, constant(SPEED, "zero or more")], Annotated[float, constant(FORCE, "zero or more")]],
            ...,
        ],
        Field(min_length=2),
    ]
    parked: Area
    running: Annotated[bool, Field(strict=True)] = True
    rated_sea: Annotated[float, constant(LENGTH, "zero or more")] | None = None
    rated_time: Annotated[float, constant(TIME, "positive")] | None = None

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if not all(a < b for (a, _), (b, _) in pairwise(self.thrust)):
            raise InputError("thrust: the speeds must rise from each row to the next")
        if "height" in self.parked.model_fields_set:
            raise InputError("parked.height: it acts at the rotor's own height")
        if not self.running and (self.rated_sea is not None or self.rated_time):
            raise InputError("rated_sea and rated_time go with a rotor that is running")
        return self

    def rotor(self) -> flow.Rotor:
        speeds, thrusts = np.array(self.thrust).T
        return flow.Rotor(speeds, thrusts, self.parked.at(self.height), self.running)
