"""A mooring as a structure: its quasi-static equilibrium under any loads, with any lines lost.

With a hull, all six degrees of freedom are free. Without one, heave, roll and pitch are held.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.errors import SolverError
from bnrel.physics.mooring import cautions
from bnrel.physics.mooring.anchors import Envelope
from bnrel.physics.mooring.equilibria import Equilibria, has_capsized
from bnrel.physics.mooring.parts import Hull, Junction, Line, Point, Seabed
from bnrel.physics.mooring.pretension import Tensioner, adjust
from bnrel.physics.mooring.shapes import shape
from bnrel.physics.mooring.statics import records
from bnrel.physics.structure import Response

if TYPE_CHECKING:
    from bnrel.physics.mooring.rigging import Rigging
    from bnrel.physics.mooring.statics.batches import Cases, Solved

IN_PLAN = np.array([True, True, False, False, False, True])  # surge, sway and yaw
TILT, SLACK, TENSIONS = "tilt", "slack", "tensions"  # readings


class RandomPretension(NamedTuple):
    """Of one line, by its position. ``load`` is the name of the load that gives it."""

    line: int
    load: str
    tensioner: Tensioner


@dataclass(frozen=True, eq=False)
class Mooring:
    """Lines that hold a vessel against a ``force`` (N) that pushes towards a ``heading`` (rad), at a ``height`` (m).

    Other forces come in sets such as ``wind_force``, ``wind_heading`` and ``wind_height``. ``surge`` (m) moves the
    vessel on along that heading after equilibrium. A line's failure modes are its segments from the top down, and last
    of all its anchor. That takes the whole pull, unless it has one of the ``envelopes``, with their two modes.
    The offset is that of the point ``offset_at``, x + iy. ``caissons`` are the lines whose anchors hold no uplift that
    is known.
    """

    lines: tuple[Line, ...]
    seabed: Seabed
    junctions: tuple[Junction, ...] = ()
    hull: Hull | None = None
    pretensions: tuple[RandomPretension, ...] = ()
    envelopes: Mapping[int, Envelope] = field(default_factory=dict)
    caissons: tuple[int, ...] = ()
    offset_at: complex = 0j
    ductile = False

    @property
    def modes(self) -> int:
        return self.anchor_mode + (2 if self.envelopes else 1)

    @property
    def anchor_mode(self) -> int:
        return max(len(line.segments) for line in self.lines)

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        return self.response(self.loaded(lost, loads), loads)

    def loaded(self, lost: Array, loads: Mapping[str, Array]) -> Equilibria:
        """The mean position under the forces, and from there the surge, which a rope meets with its storm stiffness."""
        holding = self._holding(lost)
        cases = self._cases(holding, loads, pushes_of(loads, holding))
        is_free = IN_PLAN | bool(self.hull)
        mean = self._solve(cases, np.tile(self._rigging.state, (len(lost), 1)), is_free, self._has_storm_stiffness)
        if not np.any(loads["surge"]):
            return Equilibria(holding, mean.states, mean.forces)
        if self._has_storm_stiffness:
            cases = cases._replace(segments=self._stiffened(cases.segments, mean))
        moved = self._moved(mean.states, loads["surge"] * np.exp(1j * loads["heading"]))
        surged = self._solve(cases, moved, is_free & ~IN_PLAN)
        states = np.where(has_capsized(mean.states)[:, None], mean.states, surged.states)  # no surge rights a hull
        return Equilibria(holding, states, surged.forces)

    def mean_and_greatest(self, lost: Array, loads: Mapping[str, Array]) -> tuple[Equilibria, Response]:
        """Without the surge, and with it."""
        return self.loaded(lost, {**loads, "surge": np.zeros(len(lost))}), self.respond(lost, loads)

    def held(self, lost: Array, loads: Mapping[str, Array], position: Array) -> Equilibria:
        """With the origin held at a ``position``, x + iy, with no yaw. Of the ``loads``, no force is applied."""
        holding = self._holding(lost)
        cases = self._cases(holding, loads, np.zeros((len(lost), 0, 2, 3)))
        moved = self._moved(np.tile(self._rigging.state, (len(lost), 1)), position)
        solved = self._solve(cases, moved, ~IN_PLAN & bool(self.hull))
        return Equilibria(holding, solved.states, solved.forces)

    def response(self, found: Equilibria, loads: Mapping[str, Array]) -> Response:
        horizontal, vertical = found.anchor_loads
        on_anchors = [np.sqrt(horizontal * horizontal + vertical * vertical)]
        if self.envelopes:
            on_anchors.append(np.zeros(horizontal.shape))
        for i, envelope in self.envelopes.items():
            on_anchors[0][:, i], on_anchors[1][:, i] = envelope.demands(horizontal[:, i], vertical[:, i], loads)
        demands = np.dstack([found.segment_tensions, *on_anchors])
        stands, readings = cautions.in_any(found.holding), {TENSIONS: found.tensions}
        if self.hull:
            stands &= ~has_capsized(found.states)
            readings |= {**found.position, TILT: found.tilt, SLACK: cautions.in_any(self.slack_tendons(found))}
        doubts = cautions.of(self, found, loads, stands)
        return Response(demands, found.excursion(self.offset_at), stands, found.tensions, doubts, readings=readings)

    @cached_property
    def at_rest(self) -> Equilibria:
        """One case: intact, with the vessel held where it is given."""
        _, solved = self._rest
        return Equilibria(np.ones((1, len(self.lines)), bool), solved.states, solved.forces)

    @cached_property
    def is_anchored(self) -> Array:
        return np.array([line.anchor is not None for line in self.lines])

    @cached_property
    def is_tendon(self) -> Array:
        return np.asarray(self.at_rest.is_steep[0] & self.is_anchored)

    def slack_tendons(self, found: Equilibria) -> Array:
        """(cases, lines)."""
        weights = [sum(segment.wet_weight * segment.length for segment in line.segments) for line in self.lines]
        own_stretch = np.abs(weights) * [line.compliance for line in self.lines] / 2
        return found.is_slack(own_stretch) & self.is_tendon

    def pull(self, forces: Array) -> Array:
        """How hard the lines pull the vessel down, in each case of the solver's ``forces``."""
        return np.asarray(forces[:, :, records.VERTICAL] @ [float(line.fairlead is not None) for line in self.lines])

    def shapes(self) -> list[Array]:
        """Each line at rest as points, (points, 3)."""
        rigging, solved = self._rest
        ends = self._ends([(x, y, z) for x, y, z in rigging.state[: 3 * len(self.junctions)].reshape(-1, 3)])
        return [shape(pieces, *np.array(own)) for pieces, own in zip(solved.pieces[0], ends, strict=True)]

    def hangs_and_lies(self, line: int, segment: int) -> tuple[bool, bool]:
        """Whether any of a heavy segment hangs at rest, and whether any of it lies on the seabed."""
        _, solved = self._rest
        pieces = solved.pieces[0][line]
        weights = pieces["weight"][(pieces["segment"] == segment) & (pieces["length"] > 0)]
        return bool(weights.any()), not weights.all()

    @cached_property
    def ends(self) -> list[tuple[Point, Point]]:
        """Of each line, with the junctions where they are given."""
        return self._ends([junction.position for junction in self.junctions])

    def _ends(self, junctions: Sequence[Point]) -> list[tuple[Point, Point]]:
        def place(end: int | Point) -> Point:
            return junctions[end] if isinstance(end, int) else end

        return [(place(line.top), place(line.bottom)) for line in self.lines]

    @cached_property
    def _rest(self) -> "tuple[Rigging, Solved]":
        from bnrel.physics.mooring.rigging import Rigging

        return Rigging.of(self.lines, self.junctions, self.seabed, self.hull).at_rest()

    @cached_property
    def _rigging(self) -> "Rigging":
        """With a table for each line whose pull depends on its span alone."""
        rigging, _ = self._rest
        if self.hull or any(self.seabed.gradient) or self._has_storm_stiffness:
            return rigging
        hauled = {each.line for each in self.pretensions if each.tensioner.heading is None}
        plain = [i for i, line in enumerate(self.lines) if line.fairlead and line.anchor and i not in hauled]
        return rigging.with_tables(self.lines, plain)

    @cached_property
    def _has_storm_stiffness(self) -> bool:
        return any(segment.storm_stiffness for line in self.lines for segment in line.segments)

    def _solve(self, cases: "Cases", states: Array, is_free: Array, with_pieces: bool = False) -> "Solved":
        from bnrel.physics.mooring.statics.batches import solve

        solved = solve(self._rigging.site, self._rigging.knots, cases, states, is_free, with_pieces)
        if not solved.found.all() and not has_capsized(solved.states[~solved.found]).all():  # then no matter where
            raise SolverError("no equilibrium was found")
        return solved

    def _cases(self, holding: Array, loads: Mapping[str, Array], pushes: Array) -> "Cases":
        from bnrel.physics.mooring.statics.batches import Cases

        lines, segments, rest = self._rigging.lines[None], self._rigging.segments[None], self.at_rest.forces
        if self.pretensions:
            lines, segments = np.repeat(lines, len(holding), 0), np.repeat(segments, len(holding), 0)
            for line, load, tensioner in self.pretensions:
                adjust(lines[:, line], segments, self.seabed, tensioner.heading, tensioner.setting(loads[load]))
        if not self.hull:
            return Cases(lines, segments, holding, pushes)
        if self.pretensions:
            rest = self._rigging.held_intact(lines, segments).forces
        afloat = np.zeros((len(holding), 2, 2, 3))
        afloat[:, :, 0] = self.hull.centre_of_gravity, (0.0, 0.0, self.hull.metacentre)
        afloat[:, 0, 1, 2], afloat[:, 1, 1, 2] = -self.hull.weight, self.hull.weight + self.pull(rest)
        return Cases(lines, segments, holding, np.concatenate([pushes, afloat], 1))

    def _moved(self, states: Array, move: Array) -> Array:
        """The vessel by x + iy, and as a first guess the junctions with it."""
        moved, rotation = states.copy(), 3 * (len(self.junctions) + 1)
        moved[:, 0:rotation:3] += move.real[:, None]
        moved[:, 1:rotation:3] += move.imag[:, None]
        return moved

    def _stiffened(self, segments: Array, mean: "Solved") -> Array:
        """Each rope with its storm stiffness, and as long as leaves it its mean tension (API RP 2SM)."""
        stiffened = np.broadcast_to(segments, (len(mean.found), segments.shape[1])).copy()
        for i, line in enumerate(self.lines):
            pieces = mean.pieces[:, i]
            for position, segment in enumerate(line.segments):
                if segment.storm_stiffness:
                    own = stiffened[:, self._rigging.lines[i].first_segment + position]
                    lengths = pieces["length"] * (pieces["segment"] == position)
                    tension = (lengths * (pieces["first"] + pieces["last"]) / 2).sum(1) / own["length"]
                    stiffness = segment.storm_stiffness.constant + segment.storm_stiffness.per_tension * tension
                    static_strain = segment.strain(tension)
                    stiffness = np.maximum(stiffness, tension / (static_strain + TINY))  # it is never softer
                    longer = 1 + static_strain - tension / stiffness
                    own["length"] *= longer
                    own["wet_weight"] /= longer
                    own["dry_weight"] /= longer
                    own["stiffness"], own["knots"] = stiffness * longer, 0
        return stiffened

    def _holding(self, lost: Array) -> Array:
        """The lines that still lie between the vessel and an anchor. The rest hang free, and carry nothing."""
        if not self.junctions:
            return ~lost
        tops, bottoms = self._rigging.lines["top"], self._rigging.lines["bottom"]
        return np.asarray(self._reached(tops, bottoms, lost) & self._reached(bottoms, tops, lost) & ~lost)

    def _reached(self, near: Array, far: Array, lost: Array) -> Array:
        """Whether each line's ``near`` end can be reached from a near end that is no junction."""
        reached = np.zeros((len(lost), len(self.junctions) + 1), bool)
        reached[:, records.NO_JUNCTION] = True
        for _ in self.junctions:
            for i in np.flatnonzero(far != records.NO_JUNCTION):
                reached[:, far[i]] |= reached[:, near[i]] & ~lost[:, i]
        return reached[:, near]


def pushes_of(loads: Mapping[str, Array], holding: Array) -> Array:
    """Each one's point on the centreline and its force, (cases, pushes, 2, 3). A vessel that is adrift gets none."""
    names = [name.removesuffix("force") for name in loads if name.endswith("force")]
    pushes, is_moored = np.zeros((len(holding), len(names), 2, 3)), cautions.in_any(holding)
    for push, name in zip(pushes.swapaxes(0, 1), names, strict=True):
        force, heading = loads[f"{name}force"] * is_moored, loads[f"{name}heading"]
        push[:, 0, 2] = loads.get(f"{name}height", 0.0)
        push[:, 1, 0], push[:, 1, 1] = force * np.cos(heading), force * np.sin(heading)
    return pushes
