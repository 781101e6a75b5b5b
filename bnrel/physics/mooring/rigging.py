"""A mooring's parts as the solver's records, brought to rest with the vessel held where it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import SolverError
from bnrel.physics.mooring.parts import Curve, Hull, Junction, Line, Seabed, Segment
from bnrel.physics.mooring.statics import records
from bnrel.physics.mooring.statics.balance import Site
from bnrel.physics.mooring.statics.batches import Cases, Solved, solve, tabulate
from bnrel.physics.mooring.statics.shooting import SLACK, TOUCHING

HELD = np.zeros(6, bool)
UPRIGHT = (0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)  # the hull's part of a state
# What a weightless line weighs in all, which gives it a shape when slack: shares of its EA, and of its other weights.
LEAST_WEIGHT, LEAST_SHARE = 1e-12, 1e-6
LEAST_STRAIN = 1e-4  # whose tension scales the forces of a mooring with next to no weight
LEAST_LEVER = 1e-3  # of the longest line
LEAST_STANDOFF = 1e-4  # of the longest line: a junction with no size comes to rest on the seabed over this distance

# H is tabulated in two ranges, evenly in its logarithm.
SLACK_ROWS, ROWS = 200, 4000
SLACK_BELOW = 1e-5  # of the line's weight
TAUT_AT = 100  # times the force that doubles the line's length
SAME_SPAN, LONGEST_RETREAT = 1e-11, 1e-4  # of the line's length. The span only grows with H, but for rounding.


@dataclass(frozen=True)
class Rigging:
    """``lines`` hold their solutions in the ``state``, from which every case starts."""

    site: Site
    knots: Array
    lines: Array
    segments: Array
    state: Array

    @classmethod
    def of(cls, lines: Sequence[Line], junctions: Sequence[Junction], seabed: Seabed, hull: Hull | None) -> Self:
        """With first guesses only."""
        knots: dict[Curve, int] = {}
        segments = [_segment(line, i, seabed, knots) for line in lines for i in range(len(line.segments))]
        line_records = np.concatenate([_line(line) for line in lines])
        line_records["first_segment"] = np.cumsum(line_records["segments"]) - line_records["segments"]
        reach = max(line.length for line in lines)
        site = Site(
            junctions=np.array(
                [_junction(i, each, lines, reach) for i, each in enumerate(junctions)], records.JUNCTION
            ),
            depth=float(seabed.depth),
            gradient=(float(seabed.gradient[0]), float(seabed.gradient[1])),
            waterplane=hull.waterplane if hull else np.zeros((3, 3)),
            spans=np.zeros(0),
            table=np.zeros((0, 0)),
            reach=float(reach),
            lever=max(float(np.linalg.norm(line_records["fairlead"], axis=1).max()), LEAST_LEVER * reach),
            weight=max(line.weight + LEAST_STRAIN * line.length / line.compliance for line in lines),
        )
        state = np.append([junction.position for junction in junctions], UPRIGHT)
        all_knots = np.array([knot for curve in knots for knot in curve], float).reshape(-1, 2)
        return cls(site, all_knots, line_records, np.array(segments, records.SEGMENT), state)

    def held_intact(self, lines: Array, segments: Array, with_pieces: bool = False) -> Solved:
        """With the vessel where it is given. The records have a first axis of cases, or of one for them all."""
        count = max(len(lines), len(segments))
        cases = Cases(lines, segments, np.ones((count, len(self.lines)), bool), np.zeros((count, 0, 2, 3)))
        solved = solve(self.site, self.knots, cases, np.tile(self.state, (count, 1)), HELD, with_pieces)
        if not solved.found.all():
            raise SolverError("the lines find no equilibrium with the vessel at rest")
        return solved

    def at_rest(self) -> tuple[Self, Solved]:
        solved = self.held_intact(self.lines[None], self.segments[None], with_pieces=True)
        return replace(self, lines=solved.lines, state=solved.states[0]), solved

    def with_tables(self, lines: Sequence[Line], numbers: Sequence[int]) -> Self:
        """For the lines of these numbers, whose ends must keep their heights above a level seabed."""
        alike: dict[object, list[int]] = {}
        for i in numbers:
            heights = self.lines[i].top_z, self.lines[i].bottom_z, self.lines[i].seabed_z
            alike.setdefault((lines[i].segments, heights), []).append(i)
        if not alike:
            return self
        tabulated, spans, tables, rows = self.lines.copy(), [], [], 0
        for group in alike.values():
            own_spans, table = self._table(group[0], lines[group[0]])
            tabulated["first_row"][group], tabulated["rows"][group] = rows, len(table)
            rows += len(table)
            spans.append(own_spans)
            tables.append(table)
        site = self.site._replace(spans=np.concatenate(spans), table=np.concatenate(tables))
        return replace(self, site=site, lines=tabulated)

    def _table(self, number: int, line: Line) -> tuple[Array, Array]:
        own = self.lines[number]
        taut = TAUT_AT * (own.weight + (line.length + abs(own.top_z - own.bottom_z)) / line.compliance)
        slack = np.geomspace(SLACK, SLACK_BELOW, SLACK_ROWS, endpoint=False) * own.weight
        tensions = np.append(slack, np.geomspace(SLACK_BELOW * own.weight, taut, ROWS))
        spans, table = tabulate(self.lines, number, self.segments, self.knots, tensions)
        if not (np.maximum.accumulate(spans) - spans <= LONGEST_RETREAT * line.length).all():
            raise SolverError("the catenary solver did not converge")
        # Up to the first span the line lies slack, and the next few differ from it by no more than rounding.
        apart = np.flatnonzero(np.diff(np.maximum.accumulate(spans), prepend=0.0) > SAME_SPAN * line.length)
        table = table[np.append(0, apart)]
        table[0, records.HORIZONTAL] = 0.0
        return np.append(0.0, spans[apart]), table


def _least_weight(line: Line) -> float:
    """Per length."""
    return max(LEAST_WEIGHT / line.compliance, LEAST_SHARE * line.weight / line.length)


def _segment(line: Line, i: int, seabed: Seabed, knots: dict[Curve, int]) -> tuple[float, ...]:
    """``knots`` gains its curve, with where that starts."""
    segment, least = line.segments[i], _least_weight(line)
    wet_weight = segment.wet_weight if abs(segment.wet_weight) > least else least
    dry_weight = max(segment.dry_weight or 0.0, wet_weight, least)
    first_knot = knots.setdefault(segment.curve, sum(map(len, knots)))
    standoff = min(segment.sphere.radius, *(neighbour.length / 2 for neighbour in line.segments[i : i + 2]))
    lies_to_end = all(_can_lie(each, least) for each in line.segments[i:])
    # Where the line rises again, or goes on to a junction, nothing says which way it would slide.
    friction = segment.friction if lies_to_end and _ends_on_seabed(line, seabed) else 0.0
    own = segment.length, wet_weight, dry_weight, segment.axial_stiffness, friction, first_knot, len(segment.curve)
    return *own, *segment.sphere, standoff, lies_to_end


def _ends_on_seabed(line: Line, seabed: Seabed) -> bool:
    if not line.anchor:
        return False
    x, y, z = line.anchor
    return z + line.depth - seabed.rise(x, y) <= 2 * TOUCHING * line.length


def _can_lie(segment: Segment, least_weight: float) -> bool:
    return segment.wet_weight >= -least_weight and not segment.sphere.radius


def _line(line: Line) -> Array:
    record = np.zeros(1, records.LINE)
    own = record[0]
    own.segments, own.length, own.depth = len(line.segments), line.length, line.depth
    own.weight = line.weight + _least_weight(line) * line.length
    own.top = line.top if isinstance(line.top, int) else records.NO_JUNCTION
    own.bottom = line.bottom if isinstance(line.bottom, int) else records.NO_JUNCTION
    own.fairlead, own.anchor = line.fairlead or 0.0, line.anchor or 0.0
    own.horizontal = own.aims[0] = own.weight / 2
    return record


def _junction(number: int, junction: Junction, lines: Sequence[Line], reach: float) -> tuple[float, ...]:
    """The seabed bears it and all its lines before it has sunk by half the least standoff."""
    least = LEAST_STANDOFF * reach
    attached = [line for line in lines if number in (line.top, line.bottom)]
    weight = junction.sphere.weight + sum(line.weight + _least_weight(line) * line.length for line in attached)
    return *junction.sphere, max(junction.sphere.radius, least), 2 * weight / least
