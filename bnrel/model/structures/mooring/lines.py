"""The entries of a mooring's own ``lines``."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from bnrel.errors import InputError, unknown
from bnrel.model.entries import Angle, Coordinate, Distance, Entries, Force, Length, varying
from bnrel.model.quantities.units import FORCE
from bnrel.model.structures.mooring.anchors import Anchor
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import GRAVITY, SEAWATER_DENSITY
from bnrel.physics.mooring.parts import Point, Seabed, Segment, Sphere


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


class Bridle(Entries):
    """Two arms, from fairleads that lie the ``spread`` to either side of the line's heading."""

    type: str
    length: Length
    spread: Angle


class Lines(Entries):
    """One line for each heading, or one line to an anchor's position."""

    headings: Annotated[tuple[Angle, ...], Field(min_length=1)] | None = None
    pretension: Annotated[Variable, varying(FORCE)] | None = None
    segments: Annotated[tuple[SegmentEntries, ...], Field(min_length=1)]
    fairlead: Fairlead = Field(default_factory=Fairlead)
    anchor: Anchor = Field(default_factory=Anchor)
    bridle: Bridle | None = None

    @model_validator(mode="after")
    def _anchor_is_placed(self) -> Self:
        if self.anchor.radius is not None and self.anchor.position:
            raise InputError("place the anchor by one, and only one, of anchor.radius and anchor.position")
        if not (self.pretension or self.places_anchor):
            raise InputError("place the anchor by one of pretension, anchor.radius and anchor.position")
        if (self.headings is None) == (self.anchor.position is None):
            raise InputError("give headings, or else anchor.position for a single line")
        if self.bridle and not (self.fairlead.radius and self.places_anchor):
            raise InputError("a bridle needs its fairlead.radius, and its anchor's radius or position")
        if self.bridle and self.bridle.length <= abs((self.fairlead.radius or 0.0) * math.sin(self.bridle.spread)):
            raise InputError("bridle.length: the two arms are too short to meet")
        return self

    @property
    def places_anchor(self) -> bool:
        return self.anchor.radius is not None or self.anchor.position is not None

    @property
    def directions(self) -> tuple[float, ...]:
        return self.headings or (cmath.phase(_place(self.anchor, 0.0)),)

    def placed(self, heading: float, seabed: Seabed, spread: float = 0.0) -> tuple[Point, Point, float]:
        """A fairlead, the anchor, and the depth of its own seabed. One that a pretension is to place is right below."""
        if self.anchor.depth and any(seabed.gradient):
            raise InputError("anchor.depth: on a slope, every anchor lies on the seabed; leave this out")
        own = seabed._replace(depth=self.anchor.depth or seabed.depth)
        top, level = _place(self.fairlead, heading + spread), self.fairlead.height - self.fairlead.depth
        bottom = _place(self.anchor, heading) if self.places_anchor else top
        depth = own.depth_at(bottom.real, bottom.imag)
        if min(depth, own.depth_at(top.real, top.imag)) <= -level:
            raise InputError("fairlead.depth: the fairlead must be above the seabed, and above its anchor")
        return (top.real, top.imag, level), (bottom.real, bottom.imag, -depth), own.depth


def _place(end: Fairlead | Anchor, heading: float) -> complex:
    """x + iy: its position, or its radius along the heading, or else the origin."""
    if end.position:
        return complex(*end.position)
    return cmath.rect(end.radius, heading) if end.radius else 0j
