"""The elastic catenary of several segments, with seabed contact and friction.

H is the horizontal tension, the same all along the suspended part. V is the vertical tension, positive
where the line rises towards the fairlead. Given both at the fairlead, the shape follows in closed form,
segment by segment. The height of the fairlead grows with V, and at a given height the span grows with H,
so each unknown is a bracketed root: slack, taut and vertical lines need no cases of their own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from bnrel.arrays import Array
from bnrel.errors import InputError, SolverError


@dataclass(frozen=True)
class Segment:
    """Unstretched length (m), wet weight (N/m, negative if buoyant), EA (N) and the seabed's friction coefficient."""

    length: float
    wet_weight: float
    axial_stiffness: float
    friction: float = 0.0

    def hanging(self, horizontal: Array, vertical: Array, length: Array) -> tuple[Array, Array]:
        """Span and rise of a suspended ``length``, given H and V at its top.

        span = H/w (asinh(V_top/H) - asinh(V_bottom/H)) + H l/EA
        rise = (T_top - T_bottom)/w + (V_top + V_bottom) l/(2 EA)

        Both differences are rearranged, since they cancel badly in a light, taut line.
        """
        weight, bottom = self.wet_weight, vertical - self.wet_weight * length
        t_top, t_bottom = np.hypot(horizontal, vertical), np.hypot(horizontal, bottom)
        stretch = length / self.axial_stiffness
        rise = (vertical + bottom) * (length / (t_top + t_bottom) + stretch / 2)
        if weight == 0:
            return horizontal * (length / t_top + stretch), rise
        one_way = vertical * bottom > 0
        sinh = np.where(
            one_way,
            weight * length * (vertical + bottom) / np.where(one_way, vertical * t_bottom + bottom * t_top, 1.0),
            (vertical * t_bottom - bottom * t_top) / horizontal**2,
        )
        return horizontal * (np.arcsinh(sinh) / weight + stretch), rise

    def lying(self, tension: Array, length: Array) -> tuple[Array, Array]:
        """Span of a ``length`` on the seabed, and the tension that friction leaves at its far end."""
        drag = self.friction * max(self.wet_weight, 0.0)
        left = np.maximum(tension - drag * length, 0.0)
        loaded = np.minimum(length, tension / drag) if drag else length
        return length + (tension + left) / 2 * loaded / self.axial_stiffness, left


@dataclass(frozen=True)
class Tensions:
    """The greatest tension in each segment, (..., segments), and the pull on the anchor, in N."""

    segments: Array
    anchor_horizontal: Array
    anchor_vertical: Array


@dataclass(frozen=True)
class Line:
    """Segments from the fairlead down, with the fairlead ``height`` (m) above the anchor.

    With ``seabed``, a flat seabed passes through the anchor.
    """

    segments: tuple[Segment, ...]
    height: float
    seabed: bool = True

    @property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)

    @property
    def compliance(self) -> float:
        """Stretch per unit tension, in m/N."""
        return sum(segment.length / segment.axial_stiffness for segment in self.segments)

    @property
    def weight(self) -> float:
        """The scale of the forces in a slack line: its weight and buoyancy together, and never zero."""
        return sum(abs(segment.wet_weight) * segment.length for segment in self.segments) + 1e-3

    @property
    def slack(self) -> float:
        """An H small enough to stand for none."""
        return 1e-13 * self.weight

    def pieces(self, vertical: Array) -> list[tuple[Segment, Array, Array]]:
        """Each segment, from the fairlead down, with V at its top and the length of it that lies on the seabed."""
        tops = [vertical]
        for segment in self.segments:
            tops.append(tops[-1] - segment.wet_weight * segment.length)
        pieces, grounded = [], np.full(np.shape(vertical), self.seabed)
        for segment, top, bottom in reversed(list(zip(self.segments, tops, tops[1:], strict=False))):
            if segment.wet_weight > 0:
                laid = grounded * np.clip(-bottom / segment.wet_weight, 0.0, segment.length)
            else:
                laid = grounded * (top < 0) * (segment.length if segment.wet_weight == 0 else 0.0)
            grounded = laid == segment.length
            pieces.append((segment, np.where(grounded, 0.0, top), laid))
        return pieces[::-1]

    def reach(self, horizontal: Array, vertical: Array) -> tuple[Array, Array]:
        """Span and height of the fairlead from the anchor, given H and V there."""
        span = rise = np.zeros(())
        pull = horizontal
        for segment, top, laid in self.pieces(vertical):
            across, up = segment.hanging(horizontal, top, segment.length - laid)
            along, pull = segment.lying(pull, laid)
            span, rise = span + across + along, rise + up
        return span, rise

    def tensions(self, horizontal: Array, vertical: Array) -> Tensions:
        """The tensions along the line, given H and V at the fairlead."""
        greatest, pull, bottom = [], horizontal, vertical
        for segment, top, laid in self.pieces(vertical):
            bottom = np.where(laid > 0, 0.0, top - segment.wet_weight * segment.length)
            greatest.append(np.hypot(pull, np.maximum(np.abs(top), np.abs(bottom))))
            pull = segment.lying(pull, laid)[1]
        return Tensions(np.stack(greatest, -1), pull, bottom)

    def clears_seabed(self, horizontal: Array, vertical: Array) -> Array:
        """False where a sag above a buoyant segment would pass through the seabed."""
        level = lowest = np.full(np.shape(vertical), self.height)
        for segment, top, laid in self.pieces(vertical):
            hanging = segment.length - laid
            if segment.wet_weight > 0:
                to_sag = np.clip(top / segment.wet_weight, 0.0, hanging)
                lowest = np.minimum(lowest, level - segment.hanging(horizontal, top, to_sag)[1])
            level = level - segment.hanging(horizontal, top, hanging)[1]
            lowest = np.minimum(lowest, level)
        return (lowest > -1e-6 * self.length) | (not self.seabed)

    def vertical_at(self, horizontal: Array) -> Array:
        """V at the fairlead, given H."""
        # At this V the stretch alone would span the height.
        bound = 2 * (self.weight + abs(self.height) / self.compliance)
        return _root(lambda v, h: self.reach(h, v)[1] - self.height, -bound, bound, horizontal)

    def forces_at(self, span: Array) -> tuple[Array, Array]:
        """H and V at the fairlead, given its horizontal distance from the anchor."""

        def span_at(log_horizontal: Array) -> Array:
            horizontal = np.exp(log_horizontal)
            return self.reach(horizontal, self.vertical_at(horizontal))[0]

        low, high = np.log(self.slack), np.log(1e3 * (self.weight + (np.max(span) + self.length) / self.compliance))
        horizontal = np.exp(_root(lambda h, x: span_at(h) - x, low, high, np.maximum(span, span_at(low))))
        return horizontal, self.vertical_at(horizontal)

    def span_for(self, pretension: float) -> float:
        """The span at which the tension at the fairlead is ``pretension``."""

        def reach(angle: Array) -> tuple[Array, Array]:
            return self.reach(np.maximum(pretension * np.cos(angle), self.slack), pretension * np.sin(angle))

        if reach(np.array(np.pi / 2))[1] < self.height:
            least = float(self.vertical_at(np.array(self.slack)))
            raise InputError(f"too low: with its anchor right below, this line already pulls {least / 1e3:.5g} kN")
        return float(reach(_root(lambda angle: reach(angle)[1] - self.height, -np.pi / 2, np.pi / 2))[0])


def _root(function: Callable[..., Array], low: float, high: float, *arguments: Array) -> Array:
    found = find_root(function, (low, high), args=arguments, tolerances={"xatol": 1e-30})
    if not np.all(found.success):
        raise SolverError("the catenary solver did not converge")
    return np.asarray(found.x)
