"""A mooring through the storms of a period, as a structure. Each line's demand is its greatest in any of them.

A response crosses a high level as a Poisson process. So its peak in a storm is the level that it crosses once, on
average, in the duration over a standard exponential variable. That variable's normal score is the storm's ``peak``.
Lines that lead the same way feel the same waves, so part of the score is common to all and part turns with the line's
heading.

A break's cascade runs in the storm that loads that line most. The crossings after it are independent of those before.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from bnrel.arrays import TINY, Array, group_by_values
from bnrel.physics.mooring import cautions
from bnrel.physics.mooring.equilibria import MOTIONS, Equilibria
from bnrel.physics.mooring.mooring import SLACK, TENSIONS, TILT
from bnrel.physics.mooring.sea_state import Loads, MooringInSea, Ride, condition, taken
from bnrel.physics.structure import BROKEN, OCCASION, Response

PEAK, PEAK_X, PEAK_Y, LATER_PEAK, MODEL_ERROR = map(
    condition, ("peak", "peak_x", "peak_y", "later_peak", "model_error")
)
# Readings. All but the greatest tensions are those of the highest sea, or after a break of that storm.
SURGE, TENSION, COMPUTED_TENSION, MEAN_OFFSET = "surge", "tension", "computed_tension", "mean_offset"
MEAN_TENSIONS, TENSION_STDS = "mean_tensions", "tension_stds"
OF_ALL_STORMS = (TENSION, COMPUTED_TENSION, TENSIONS, TILT, SLACK)

COMMON_SHARE = 0.7  # of a score's variance: lines 120 deg apart then correlate by 0.55, as in the time domain
REST_OF_STORM = 2 / 3  # after a break: it is half for a rare one, and all for a very weak line
BATCH = 1000  # sea states at once, whose forces then stay in the processor's cache
FAR_FROM_LINEAR = 3  # the greatest tension over its line's mean
NOTABLE_MISS, NOTABLE_OMISSION = math.radians(10), 0.05

UNSETTLED = "the hull's mean yaw does not settle, as when it would fishtail, and its motions are in doubt"
UNCOVERED = "the hull yaws so far that its data do not cover the waves' heading, and the nearest heading stands in"
OMITTED = f"over {NOTABLE_OMISSION:.0%} of the sea lies outside the frequencies of the hull's data"
SNATCHED = "a tendon goes slack, and the snatch that follows is left out; give fails_when.slack"
NONLINEAR = f"a line peaks at over {FAR_FROM_LINEAR} times its mean tension, where the method is least sure"
LAST_STORM = "the least of the storms that are followed does harm, so lesser ones count too; raise sea.storms"


def in_storm(name: str, storm: int) -> str:
    """The name of a load, or of a variable, in one of the other storms. The highest is 0."""
    return f"{name} in storm {storm + 1}" if storm else name


@dataclass(frozen=True, eq=False, kw_only=True)
class MooringInStorms(MooringInSea):
    """It meets so many ``seas``. A load that has no name of its own in one of them is as in the first.

    The first ones are ``storms``, from the highest down. In the rest, a rotor runs at its rated speed. At the
    ``limits`` on its readings in any sea, it has failed.
    """

    storms: int = 1
    seas: int = 1
    limits: Mapping[str, float] = field(default_factory=dict)

    def respond(self, lost: Array, loads: Loads, capacities: Array | None = None) -> Response:
        broken = loads.get(BROKEN, np.full(len(lost), -1))
        occasion = loads.get(OCCASION, broken)
        case, sea = np.nonzero((broken < 0)[:, None] | (np.arange(self.seas) == occasion[:, None]))
        own = self.loads_in(loads, case, sea)
        times, parts = self._times(own, sea, broken[case] >= 0), []
        for rows in np.array_split(np.arange(len(case)), 1 + len(case) * self.storms // (self.seas * BATCH)):
            batch = taken(own, rows)
            ride = self._ride_each_once(lost[case[rows]], batch, times[rows], broken[case[rows]])
            part = self.response_to(_with_error(ride, batch[MODEL_ERROR]), batch)
            parts.append(replace(part, readings={**part.readings, COMPUTED_TENSION: ride.peaks.tensions.max(1)}))
        response = _of_period(parts, case, sea)
        if self.storms == 1:
            return response
        is_harmed = np.zeros((len(lost), self.seas), bool)
        is_harmed[case, sea] = np.concatenate([self._is_past_limits(part) for part in parts]) | (broken[case] >= 0)
        by_last_alone = is_harmed[:, self.storms - 1] & (is_harmed.sum(1) == 1)
        return replace(response, cautions={**response.cautions, LAST_STORM: by_last_alone})

    def loads_in(self, loads: Loads, case: Array, sea: Array) -> dict[str, Array]:
        """Those of some seas of some cases, by the names that they have in the first."""
        return {
            name: np.array([loads.get(in_storm(name, k), loads[name]) for k in range(self.seas)])[sea, case]
            for name in self.usual
        }

    def _ride_each_once(self, lost: Array, loads: Loads, times: Array, broken: Array) -> Ride:
        """The seas at the rated speed are the same in many cases."""
        if self.seas == self.storms:
            return self.ride(lost, loads, times, broken)
        telling = [load for name, load in loads.items() if name not in (PEAK, PEAK_X, PEAK_Y, LATER_PEAK, MODEL_ERROR)]
        first, same = group_by_values([*telling, *times.T, *np.packbits(lost, 1).T, broken], len(lost))
        return self.ride(lost[first], taken(loads, first), times[first], broken[first]).take(same)

    def _is_past_limits(self, response: Response) -> Array:
        return np.any([~response.stands, *(response.readings[name] >= most for name, most in self.limits.items())], 0)

    def expected(self, lost: Array, loads: Loads, at: Array | None) -> Ride:
        """In the highest sea, with each peak at its mean."""
        times = loads[condition("duration")][:, None] * np.full(len(self.lines) + 1, math.exp(np.euler_gamma))
        return _with_error(self.ride(lost, loads, times, at=at), loads[MODEL_ERROR])

    def mean_and_greatest(self, lost: Array, loads: Loads) -> tuple[Equilibria, Response]:
        """In one sea, with each peak at its mean."""
        ride = self.expected(lost, loads, None)
        return ride.mean, self.response_to(ride, loads)

    def response_to(self, ride: Ride, loads: Loads) -> Response:
        mean, peaks = ride.mean, ride.peaks
        static = self.response(peaks, {**loads, "surge": np.zeros(len(ride.hull))})
        readings = {**static.readings, SURGE: ride.hull["offset"], TENSION: peaks.tensions.max(1, initial=0.0)}
        readings |= {MEAN_TENSIONS: mean.tensions, TENSION_STDS: ride.lines["std"], MEAN_OFFSET: static.offset}
        spreads = np.hypot(ride.hull["wave_std"], ride.hull["slow_std"])
        readings |= {f"{name}_std": spread for name, spread in zip(MOTIONS, spreads.T, strict=True)}
        readings |= {TILT: np.maximum(ride.hull["tilt"], mean.tilt), SLACK: cautions.in_any(self.slack_in(ride))}
        is_greatest = peaks.tensions == readings[TENSION][:, None]
        doubts = {**static.cautions, OMITTED: ride.omit > NOTABLE_OMISSION, UNSETTLED: ride.is_unsettled}
        doubts |= {UNCOVERED: ride.miss > NOTABLE_MISS, SNATCHED: readings[SLACK]}
        doubts[NONLINEAR] = readings[TENSION] > FAR_FROM_LINEAR * (mean.tensions * is_greatest).max(1)
        return replace(static, offset=ride.hull["offset"], readings=readings, cautions=doubts)

    def slack_in(self, ride: Ride) -> Array:
        """The tendons that are at some time, (cases, lines)."""
        is_unloaded = ride.mean.holding & (ride.lines["least"] <= 0)
        return np.asarray(self.slack_tendons(ride.mean) | is_unloaded & self.is_tendon)

    @cached_property
    def _leads(self) -> Array:
        """The way that each line's group leads to its anchors, x + iy; for a tendon, from the origin."""
        chords = np.array([complex(*bottom[:2]) - complex(*top[:2]) for top, bottom in self.ends])
        chords = np.where(self.is_tendon, [complex(*bottom[:2]) for _, bottom in self.ends], chords)
        return np.exp(1j * np.angle(self._resolved[1].together @ chords))

    def _times(self, loads: Loads, storm: Array, has_broken: Array) -> Array:
        """The offset's peak is that of a line to windward. In the other seas, all have one score."""
        leads = np.column_stack([np.tile(self._leads, (len(storm), 1)), -np.exp(1j * loads[condition("heading")])])
        turning = loads[PEAK_X][:, None] * leads.real + loads[PEAK_Y][:, None] * leads.imag
        scores = math.sqrt(COMMON_SHARE) * loads[PEAK][:, None] + math.sqrt(1 - COMMON_SHARE) * turning
        scores = np.where(storm[:, None] > 0, loads[PEAK][:, None], scores)
        scores = np.where(has_broken[:, None], loads[LATER_PEAK][:, None], scores)
        duration = np.maximum(loads[condition("duration")], 0.0) * np.where(has_broken, REST_OF_STORM, 1.0)
        return np.asarray(duration[:, None] / np.maximum(-log_ndtr(scores), math.sqrt(TINY)))


def _with_error(ride: Ride, factor: Array) -> Ride:
    """The model's error multiplies all that the motions add to the forces."""
    factor, mean, lines = np.maximum(factor, 0.0)[:, None], ride.mean, ride.lines.copy()
    at_bottom = np.hypot(*mean.anchor_loads)
    lines["std"], lines["least"] = factor * lines["std"], at_bottom + factor * (lines["least"] - at_bottom)
    forces = mean.forces + factor[..., None] * (ride.peaks.forces - mean.forces)
    return ride._replace(peaks=replace(mean, forces=forces), lines=lines)


def _of_period(parts: list[Response], case: Array, storm: Array) -> Response:
    """From the responses in each ``storm`` of each ``case``, which are in order."""
    first = np.flatnonzero(np.diff(case, prepend=-1))

    def greatest(values: list[Array]) -> Array:
        return np.asarray(np.maximum.reduceat(np.concatenate(values), first)) if len(first) else values[0]

    def named(groups: list[Mapping[str, Array]], name: str) -> list[Array]:
        return [group[name] for group in groups]

    readings, doubts = [part.readings for part in parts], [part.cautions for part in parts]
    found = {
        name: greatest(named(readings, name)) if name in OF_ALL_STORMS else np.concatenate(named(readings, name))[first]
        for name in readings[0]
    }
    is_greatest = np.concatenate(named(readings, TENSIONS)) == found[TENSIONS][case]
    return Response(
        demands=greatest([part.demands for part in parts]),
        offset=greatest([part.offset for part in parts]),
        stands=~greatest([~part.stands for part in parts]),
        forces=found[TENSIONS],
        cautions={message: greatest(named(doubts, message)) for message in doubts[0]},
        readings=found | {OCCASION: greatest([is_greatest * storm[:, None]])},
    )
