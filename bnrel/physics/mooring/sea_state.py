"""A mooring in one sea state: its mean position under the weather, and what the motions about that add."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import SolverError
from bnrel.physics.mooring import cautions
from bnrel.physics.mooring.equilibria import Equilibria, has_capsized
from bnrel.physics.mooring.mooring import IN_PLAN, Mooring, pushes_of
from bnrel.physics.sea.bands import Bands
from bnrel.physics.sea.drift import PERIODS
from bnrel.physics.sea.exposure import Conditions, Exposure
from bnrel.physics.sea.headings import turned

if TYPE_CHECKING:
    from bnrel.physics.mooring.dynamics.records import Floating
    from bnrel.physics.mooring.rigging import Rigging
    from bnrel.physics.mooring.statics.batches import Cases

Loads = Mapping[str, Array]

# The search for failure goes far beyond any real weather. Nothing moored survives these, and the solver stays in range.
RANGES = {
    "hs": (0.0, 60.0),
    "tp": (PERIODS[0], PERIODS[-1]),
    "gamma": (1.0, 20.0),
    "duration": (0.0, math.inf),
    "wind_speed": (0.0, 200.0),
    "current_speed": (-15.0, 15.0),
}
FAR = 1e8  # m: a moment is a force this far from the origin, where it is too small to count as one
SETTLED_YAW, YAW_ROUNDS = math.radians(1), 12
STEP, SLOW_STEP = 0.1, 0.2  # in the logarithm of the frequency, to begin with
MOST_HALVINGS = 3
RESOLVED = (0.02, 0.02, 0.06)  # the change that halving may make to a standard deviation: of a tension, a move, a turn
TRIAL_PERIODS = np.array([0.75, 1.0, 1.3])  # times the usual one
NOTABLE_MOTION = 0.05  # of the greatest of its kind


def condition(name: str) -> str:
    """The name of the load that gives one of the ``Conditions``. No force's can be the same."""
    return f"sea.{name}"


def is_condition(load: str) -> bool:
    return load.startswith(condition(""))


class Ride(NamedTuple):
    """A batch of cases. The ``peaks`` have each line's forces at its own greatest tension.

    Attributes
    ----------
    hull, lines
        The dynamic loops' records. They are zero where the hull has capsized or is adrift.
    stiffness
        Of the junctions and the hull, along its own axes.
    wave_stds
        Of the tension at the waves' frequencies, where it is greatest in each segment, (cases, lines, segments).
    is_unsettled, miss, omit
        Whether the yaw that the loads are for was not reached; how far the waves' heading is from those of the data;
        and the share of the sea that lies outside their frequencies.
    """

    mean: Equilibria
    peaks: Equilibria
    hull: Array
    lines: Array
    stiffness: Array
    wave_stds: Array
    is_unsettled: Array
    miss: Array
    omit: Array

    def take(self, rows: Array) -> "Ride":
        return Ride(self.mean.take(rows), self.peaks.take(rows), *(each[rows] for each in self[2:]))


class Mean(NamedTuple):
    """``yaw`` is that of the hull's own axes, for which the loads of the ``cases`` were found."""

    cases: "Cases"
    found: Equilibria
    yaw: Array
    is_unsettled: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class MooringInSea(Mooring):
    """At rest, the hull's own x axis has the heading ``yaw``.

    The bands meet the ``tolerances`` under the ``usual`` loads. In the lines' drag, |v| is the ``drag_factor`` times
    its root mean square; by default, that which is best for a variance.
    """

    exposure: Exposure
    yaw: float = 0.0
    usual: Mapping[str, float] = field(default_factory=dict)
    drag_factor: float | None = None
    tolerances: tuple[float, float, float] = RESOLVED

    def ride(
        self, lost: Array, loads: Loads, times: Array, broken: Array | None = None, at: Array | None = None
    ) -> Ride:
        """In ``times``, (cases, lines + 1), each line and then the hull reaches its peak once on average.

        ``broken`` is the line that has just gone in each case, or -1. ``at``, x + iy, holds the mean position.
        """
        mean = self._mean(lost, loads, at)
        before = np.full(mean.found.states.shape, np.nan)
        if broken is not None and (rows := np.flatnonzero(broken >= 0)).size:
            lost_before = lost[rows] & (np.arange(lost.shape[1]) != broken[rows, None])
            before[rows] = self._mean(lost_before, taken(loads, rows)).found.states
        return self._ride(mean, loads, times, before, *self._resolved)

    def _ride(self, mean: Mean, loads: Loads, times: Array, before: Array, bands: Bands, floating: "Floating") -> Ride:
        from bnrel.physics.mooring.dynamics.batches import ride
        from bnrel.physics.mooring.floating import weather_of

        conditions, states = conditions_of(loads).seen_from(mean.yaw), mean.found.states
        waves, holding = bands.waves(conditions), mean.found.holding & ~has_capsized(states)[:, None]
        weather = weather_of(bands, conditions, waves, mean.yaw, times, before)
        ridden = ride(
            self._rigging.site, self._rigging.knots, mean.cases._replace(holding=holding), states, floating, weather
        )
        if not (ridden.hull["found"].all() and np.isfinite(ridden.forces).all()):
            raise SolverError("the motions in the sea could not be found")
        is_above = replace(mean.found, forces=ridden.forces).tensions > mean.found.tensions
        peaks = replace(mean.found, forces=np.where(is_above[..., None], ridden.forces, mean.found.forces))
        miss = self.exposure.miss(conditions.heading)
        return Ride(
            mean.found,
            peaks,
            ridden.hull,
            ridden.lines,
            ridden.stiffness,
            ridden.wave_stds,
            mean.is_unsettled,
            miss,
            waves.omit,
        )

    def _mean(self, lost: Array, loads: Loads, at: Array | None = None) -> Mean:
        """The loads depend on the yaw, and the yaw on them. A rope then meets the motions with its storm stiffness."""
        holding, states = self._holding(lost), np.tile(self._rigging.state, (len(lost), 1))
        yaw, is_free = np.full(len(lost), self.yaw), IN_PLAN | bool(self.hull)
        if at is None:
            cases = self._cases(holding, loads, self._pushes(loads, holding, yaw))
        else:
            cases = self._cases(holding, loads, np.zeros((len(lost), 0, 2, 3)))
            states, is_free = self._moved(states, at), is_free & ~IN_PLAN
        solved = self._solve(cases, states, is_free, self._has_storm_stiffness)
        found = Equilibria(holding, solved.states, solved.forces)
        for done in range(YAW_ROUNDS + 1):
            turn = (self.yaw + found.position["yaw"] - yaw + math.pi) % (2 * math.pi) - math.pi
            is_unsettled = (np.abs(turn) > SETTLED_YAW) & ~has_capsized(found.states)
            if done == YAW_ROUNDS or not (rows := np.flatnonzero(is_unsettled)).size:
                break
            yaw[rows] += turn[rows] / (1 + done / 2)  # ever shorter steps end any swinging to and fro
            own = taken(loads, rows)
            again = self._cases(holding[rows], own, self._pushes(own, holding[rows], yaw[rows]))
            moved = self._solve(again, solved.states[rows], is_free, self._has_storm_stiffness)
            cases.loads[rows], solved.states[rows], solved.forces[rows] = again.loads, moved.states, moved.forces
            if self._has_storm_stiffness:
                solved.pieces[rows] = moved.pieces
        if self._has_storm_stiffness:
            cases = cases._replace(segments=self._stiffened(cases.segments, solved))
        return Mean(cases, found, yaw + turn, is_unsettled)

    def _pushes(self, loads: Loads, holding: Array, yaw: Array) -> Array:
        """Those that are typed in, and then the weather's."""
        conditions = conditions_of(loads).seen_from(yaw)
        at_heights = [*self.exposure.of_wind(conditions), *self.exposure.of_current(conditions)]
        at_origin = sum(self.exposure.at_origin(conditions).values(), np.zeros((len(yaw), 6)))
        at_origin[:, 5] += sum(push.load[:, 2] for push in at_heights)
        pushes = np.zeros((len(yaw), len(at_heights) + 3, 2, 3))
        for i, push in enumerate(at_heights, 3):
            pushes[:, i, 0, 2], pushes[:, i, 1, :2] = push.height, push.load[:, :2]
        pushes[:, 0, 1] = at_origin[:, :3]
        pushes[:, 1, 0, 2], pushes[:, 1, 1, 0], pushes[:, 1, 1, 1] = FAR, at_origin[:, 4] / FAR, -at_origin[:, 3] / FAR
        pushes[:, 2, 0, :2], pushes[:, 2, 1, 1] = (
            (FAR * math.cos(self.yaw), FAR * math.sin(self.yaw)),
            at_origin[:, 5] / FAR,
        )
        pushes[:, :, 1] = turned(pushes[:, :, 1], yaw) * cautions.in_any(holding)[:, None, None]
        return np.concatenate([pushes_of(loads, holding), pushes], 1)

    @cached_property
    def _rigging(self) -> "Rigging":
        """With no tables, which hold for one height of the fairleads only."""
        return self._rest[0]

    @cached_property
    def _resolved(self) -> "tuple[Bands, Floating]":
        """Each kind of band is halved until that hardly changes the motions or the tensions."""
        from bnrel.physics.mooring.floating import floating_of

        loads = {name: np.full(len(TRIAL_PERIODS), value) for name, value in self.usual.items()}
        loads[condition("tp")] *= TRIAL_PERIODS
        mean = self._mean(np.zeros((len(TRIAL_PERIODS), len(self.lines)), bool), loads)
        times, before = np.ones((len(TRIAL_PERIODS), len(self.lines) + 1)), np.full(mean.found.states.shape, np.nan)

        def spreads(bands: Bands) -> list[Array]:
            ride = self._ride(mean, loads, times, before, bands, floating_of(self, bands, self.drag_factor))
            motions = np.hypot(ride.hull["wave_std"], ride.hull["slow_std"])
            return [ride.lines["std"], motions[:, :3], motions[:, 3:]]

        bands = Bands(self.exposure, STEP, SLOW_STEP)
        for key in ("step", "slow_step"):
            for _ in range(MOST_HALVINGS):
                finer = replace(bands, **{key: getattr(bands, key) / 2})
                if all(map(_agree, spreads(bands), spreads(finer), self.tolerances)):
                    break
                bands = finer
        return bands, floating_of(self, bands, self.drag_factor)


def _agree(coarse: Array, fine: Array, tolerance: float) -> bool:
    return bool(
        (np.abs(coarse - fine) <= tolerance * np.maximum(fine, NOTABLE_MOTION * fine.max(1, keepdims=True))).all()
    )


def conditions_of(loads: Loads) -> Conditions:
    return Conditions(
        *(np.clip(loads[condition(name)], *RANGES.get(name, (-math.inf, math.inf))) for name in Conditions._fields)
    )


def taken(loads: Loads, rows: Array) -> dict[str, Array]:
    return {name: load[rows] for name, load in loads.items()}
