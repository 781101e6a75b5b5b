"""A mooring's own ``lines``."""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from bnrel.errors import InputError, unknown, within
from bnrel.model.entries import Angle, Coordinate, Distance, Entries, Force, Length, varying
from bnrel.model.quantities.units import FORCE
from bnrel.model.structures.mooring import doubts
from bnrel.model.structures.mooring.anchors import Anchor
from bnrel.model.structures.mooring.built import Built, Makeup, Pretension, segment_name
from bnrel.model.structures.mooring.changes import Change, Changes, sorted_out
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import GRAVITY, SEAWATER_DENSITY
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import NOTHING, Line, Seabed, Segment, Sphere


class SegmentEntries(Entries):
    """``clump`` is a weight in water, and ``buoyancy`` a buoy's net lift, at the segment's lower end."""

    type: str
    length: Length
    clump: Force | None = None
    buoyancy: Force | None = None
    diameter: Length | None = None

    @model_validator(mode="after")
    def _diameter_is_of_something(self) -> Self:
        if self.diameter and not (self.clump or self.buoyancy):
            raise InputError("diameter: is that of a clump or a buoy; a chain's belongs in its line type")
        return self

    def segment(self, types: Mapping[str, LineType]) -> Segment:
        """With no diameter, a buoy is as large as its lift needs, and a clump is a point."""
        if self.type not in types:
            raise unknown("line type", self.type, types)
        lift = self.buoyancy or 0.0
        sphere = Sphere.of_volume(self.clump or 0.0, lift, lift / (SEAWATER_DENSITY * GRAVITY))
        if self.diameter:
            sphere = sphere._replace(radius=self.diameter / 2)
        return replace(types[self.type].segment(self.length), sphere=sphere)


class Fairlead(Entries):
    """At a ``position`` in the vessel's frame, or at a ``radius`` along its line's heading."""

    position: tuple[Coordinate, Coordinate] | None = None
    radius: Distance | None = None
    depth: Distance = 0.0
    height: Distance = 0.0

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.position and self.radius is not None:
            raise InputError("give position or radius, not both")
        if self.depth and self.height:
            raise InputError("give its depth below the water or its height above, not both")
        return self


class Lines(Entries):
    """One line for each heading, or one line to an anchor's position."""

    headings: Annotated[tuple[Angle, ...], Field(min_length=1)] | None = None
    pretension: Annotated[Variable, varying(FORCE)] | None = None
    segments: Annotated[tuple[SegmentEntries, ...], Field(min_length=1)]
    fairlead: Fairlead = Field(default_factory=Fairlead)
    anchor: Anchor = Field(default_factory=Anchor)

    @model_validator(mode="after")
    def _anchor_is_placed(self) -> Self:
        if self.anchor.radius is not None and self.anchor.position:
            raise InputError("place the anchor by one, and only one, of anchor.radius and anchor.position")
        if not (self.pretension or self.places_anchor):
            raise InputError("place the anchor by one of pretension, anchor.radius and anchor.position")
        if (self.headings is None) == (self.anchor.position is None):
            raise InputError("give headings, or else anchor.position for a single line")
        return self

    @property
    def places_anchor(self) -> bool:
        return self.anchor.radius is not None or self.anchor.position is not None

    @property
    def makeup(self) -> Makeup:
        return Makeup([segment.type for segment in self.segments], self.anchor)

    def changed(self, name: str, changes: Changes) -> Self:
        """As it is for the line of that name."""
        segments = []
        for i, segment in enumerate(self.segments):
            part = segment_name(name, i)
            own = {"type": changes.types.get(part, segment.type), "length": changes.lengths.get(part, segment.length)}
            segments.append(segment.model_copy(update=own))
        pretension = changes.pretensions.get(name, self.pretension)
        return self.model_copy(update={"segments": tuple(segments), "pretension": pretension})

    def line(self, heading: float, types: Mapping[str, LineType], seabed: Seabed) -> Line:
        """An anchor that its pretension is to place starts right below the fairlead."""
        segments = []
        for i, segment in enumerate(self.segments):
            with within(f"segments.{i}.type"):
                segments.append(segment.segment(types))
        if segments[-1].sphere != NOTHING:
            raise InputError("segments: the last one ends at the anchor, and so takes no clump or buoyancy")
        if self.anchor.depth and any(seabed.gradient):
            raise InputError("anchor.depth: on a slope, every anchor lies on the seabed; leave this out")
        own = seabed._replace(depth=self.anchor.depth or seabed.depth)
        top, level = _place(self.fairlead, heading), self.fairlead.height - self.fairlead.depth
        bottom = _place(self.anchor, heading) if self.places_anchor else top
        depth = own.depth_at(bottom.real, bottom.imag)
        if min(depth, own.depth_at(top.real, top.imag)) <= -level:
            raise InputError("fairlead.depth: the fairlead must be above the seabed, and above its anchor")
        ends = (top.real, top.imag, level), (bottom.real, bottom.imag, -depth)
        return Line(tuple(segments), *ends, own.depth)


def named(groups: Sequence[Lines]) -> dict[str, tuple[int, float]]:
    """Each line's group and heading."""
    found = [(i, heading) for i, group in enumerate(groups) for heading in group.headings or [0.0]]
    return {f"line_{number}": each for number, each in enumerate(found, 1)}


def built_from_lines(
    groups: Sequence[Lines], seabed: Seabed, stated: Mapping[str, LineType], changes: Mapping[str, Change]
) -> Built:
    types, names = {name: line_type.completed() for name, line_type in stated.items()}, named(groups)
    with within("changes"):
        changed = sorted_out(changes, {name: groups[i].makeup for name, (i, _) in names.items()}, types)
    lines, makeups, pretensions = [], {}, {}
    for name, (i, heading) in names.items():
        own = groups[i].changed(name, changed)
        if own.anchor.position:
            heading = cmath.phase(complex(*own.anchor.position))
        with within(f"lines.{i}"):
            lines.append(own.line(heading, types, seabed))
        makeups[name] = own.makeup
        if own.pretension:
            pretensions[name] = Pretension(own.pretension, None if own.places_anchor else heading)
    warnings = doubts.of_depths([*(line.depth for line in lines), seabed.depth])
    return Built(Mooring(tuple(lines), seabed), makeups, types, changed.capacities, pretensions, warnings=warnings)


def _place(end: Fairlead | Anchor, heading: float) -> complex:
    """x + iy: its position, or its radius along the heading, or else the origin."""
    if end.position:
        return complex(*end.position)
    return cmath.rect(end.radius, heading) if end.radius else 0j
