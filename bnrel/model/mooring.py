"""``type: mooring``."""

import cmath
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from bnrel.errors import InputError, unknown, within
from bnrel.model.anchors import Anchor
from bnrel.model.entries import (
    Angle,
    Capacity,
    Coefficient,
    Coordinate,
    Distance,
    Entries,
    Force,
    Length,
    Name,
    constant,
    varying,
)
from bnrel.model.structure import Assembly, Strength, StructureEntries
from bnrel.model.terms import Quantity, Scope
from bnrel.model.units import ANGLE, FORCE, FORCE_PER_LENGTH, KILONEWTON, LENGTH
from bnrel.model.variables import Variable
from bnrel.physics.catenary import Line, Segment
from bnrel.physics.mooring import Leg, Mooring

LOAD_UNITS = {"force": KILONEWTON, "heading": ANGLE, "surge": LENGTH}


class LineType(Entries):
    wet_weight: Annotated[float, constant(FORCE_PER_LENGTH)]
    axial_stiffness: Force
    friction: Coefficient = 0.0
    capacity: Capacity | None = None


class SegmentEntries(Entries):
    type: str
    length: Length


class Fairlead(Entries):
    """At a ``position`` in the vessel's frame, or at a ``radius`` along its line's heading."""

    position: tuple[Coordinate, Coordinate] | None = None
    radius: Distance | None = None
    depth: Coordinate = 0.0

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.position and self.radius is not None:
            raise InputError("give position or radius, not both")
        return self


class Lines(Entries):
    """One line for each heading, or one line to an anchor's position."""

    headings: Annotated[tuple[Angle, ...], Field(min_length=1)] | None = None
    pretension: Force | None = None
    segments: Annotated[tuple[SegmentEntries, ...], Field(min_length=1)]
    fairlead: Fairlead = Field(default_factory=Fairlead)
    anchor: Anchor = Field(default_factory=Anchor)

    @model_validator(mode="after")
    def _anchor_is_placed(self) -> Self:
        if [self.pretension, self.anchor.radius, self.anchor.position].count(None) != 2:
            raise InputError("place the anchor by one, and only one, of pretension, anchor.radius and anchor.position")
        if (self.headings is None) == (self.anchor.position is None):
            raise InputError("give headings, or else anchor.position for a single line")
        return self

    def legs(self, types: Mapping[str, LineType], depth: float) -> list[Leg]:
        for i, segment in enumerate(self.segments):
            if segment.type not in types:
                with within(f"segments.{i}.type"):
                    raise unknown("line type", segment.type, types)
        height = (self.anchor.depth or depth) - self.fairlead.depth
        if height <= 0:
            raise InputError("fairlead.depth: the fairlead must be above the seabed")
        kinds = [(segment.length, types[segment.type]) for segment in self.segments]
        line = Line(tuple(Segment(n, t.wet_weight, t.axial_stiffness, t.friction) for n, t in kinds), height)
        with within("pretension"):
            span = line.span_for(self.pretension) if self.pretension else 0.0
        legs = []
        for heading in self.headings or [cmath.phase(complex(*self.anchor.position or (0, 0)))]:
            fairlead = complex(*self.fairlead.position or (0, 0)) + cmath.rect(self.fairlead.radius or 0, heading)
            if self.pretension:
                anchor = fairlead + cmath.rect(span, heading)
            else:
                anchor = complex(*self.anchor.position or (0, 0)) + cmath.rect(self.anchor.radius or 0, heading)
            legs.append(Leg(line, fairlead, anchor, self.anchor.caisson is not None))
        return legs


class Push(Entries):
    force: Annotated[Variable, varying(FORCE)] = Quantity(0.0)
    heading: Annotated[Variable, varying(ANGLE)] = Quantity(0.0)


class Load(Push):
    surge: Annotated[Variable, varying(LENGTH)] = Quantity(0.0)
    other_forces: dict[Name, Push] = Field(default_factory=dict)

    def named(self) -> dict[str, Variable]:
        others = {f"{name}_{key}": value for name, push in self.other_forces.items() for key, value in push}
        return {"force": self.force, "heading": self.heading, "surge": self.surge, **others}


class MooringEntries(StructureEntries):
    depth: Length
    line_types: dict[str, LineType]
    lines: Annotated[tuple[Lines, ...], Field(min_length=1)]
    load: Load

    def assemble(self, scope: Scope) -> Assembly:
        legs: list[tuple[Leg, Lines]] = []
        for i, lines in enumerate(self.lines):
            with within(f"lines.{i}"):
                legs += [(leg, lines) for leg in lines.legs(self.line_types, self.depth)]
        mooring = Mooring(tuple(leg for leg, _ in legs))
        names = tuple(f"line_{i + 1}" for i in range(len(legs)))
        strengths, assumptions, incomplete = [], [], ""
        anchors = {id(lines): lines.anchor.strength() for lines in self.lines}
        for i, (name, (_, lines)) in enumerate(zip(names, legs, strict=True)):
            for mode, segment in enumerate(lines.segments):
                if capacity := self.line_types[segment.type].capacity:
                    strengths.append(Strength(f"{name}_segment_{mode + 1}", i, mode, capacity))
                else:
                    incomplete = f"line_types.{segment.type}.capacity: is missing"
            if capacity := anchors[id(lines)]:
                strengths.append(Strength(f"{name}_anchor", i, mooring.modes - 1, capacity))
            else:
                assumptions.append("An anchor with no capacity never fails.")
            assumptions += lines.anchor.caisson.assumptions() if lines.anchor.caisson else []
        return Assembly(
            solver=mooring,
            components=names,
            modes=mooring.modes,
            strengths=tuple(strengths),
            loads=(loads := self.load.named()),
            assumptions=("The mooring is quasi-static, with heave, roll and pitch held.", *dict.fromkeys(assumptions)),
            growing=tuple(name for name in loads if not name.endswith("heading")),
            load_units={name: LOAD_UNITS[name.rpartition("_")[2]] for name in loads},
            incomplete=incomplete,
        )
