"""A mooring through the storms of a period, as a structure. Each line's demand is its greatest in any of them.

A response crosses a high level as a Poisson process. So its peak in a storm is the level that it crosses once, on
average, in the duration over a standard exponential variable. That variable's normal score is the storm's ``peak``.
Lines that lead the same way feel the same waves, so part of the score is common to all and part turns with the line's
heading.

A break's cascade runs in the storm that loads that line most. The crossings after it are independent of those before.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from bnrel.arrays import TINY, Array
from bnrel.physics.mooring import cautions
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.mooring.mooring import SLACK, TENSIONS, TILT
from bnrel.physics.mooring.sea_state import Loads, MooringInSea, Ride, condition, taken
from bnrel.physics.structure import BROKEN, OCCASION, Response

PEAK, PEAK_X, PEAK_Y, LATER_PEAK, MODEL_ERROR = map(
    condition, ("peak", "peak_x", "peak_y", "later_peak", "model_error")
)
# Readings. All but the first two are those of the highest sea, or after a break of that storm.
SURGE, TENSION, MEAN_TENSIONS, TENSION_STDS, MEAN_OFFSET = (
    "surge",
    "tension",
    "mean_tensions",
    "tension_stds",
    "mean_offset",
)
OF_ALL_STORMS = (SURGE, TENSION, TENSIONS, TILT, SLACK)

COMMON_SHARE = (
    0.7  # of the variance of a line's score; lines 120 deg apart then correlate as in the time domain, by 0.55
)
REST_OF_STORM = 2 / 3  # after a break: it is half for a rare one, and all for a very weak line
BATCH = 1000  # sea states at once, whose forces then stay in the processor's cache
FAR_FROM_LINEAR = 3  # the greatest tension over its line's mean
NOTABLE_MISS, NOTABLE_OMISSION = math.radians(10), 0.05

UNSETTLED = "the hull's mean yaw does not settle, as when it would fishtail, and its motions are in doubt"
UNCOVERED = "the hull yaws so far that its data do not cover the waves' heading, and the nearest heading stands in"
OMITTED = f"over {NOTABLE_OMISSION:.0%} of the sea lies outside the frequencies of the hull's data"
SNATCHED = "a tendon goes slack, and the snatch that follows is left out; give fails_when.slack"
NONLINEAR = f"a line peaks at over {FAR_FROM_LINEAR} times its mean tension, where the peak may be 15% low or 40% high"
LAST_STORM = "a line breaks in the least of the storms that are followed, so lesser ones count too; raise sea.storms"


def in_storm(name: str, storm: int) -> str:
    """The name of a load, or of a variable, in one of the other storms. The highest is 0."""
    return f"{name} in storm {storm + 1}" if storm else name


@dataclass(frozen=True, eq=False, kw_only=True)
class MooringInStorms(MooringInSea):
    """It meets so many ``seas``, the highest first. A load that has no name of its own in one is as in that.

    ``least_storm`` is the last of those that go by their heights, if there are several.
    """

    seas: int = 1
    least_storm: int | None = None

    def respond(self, lost: Array, loads: Loads, capacities: Array | None = None) -> Response:
        broken = loads.get(BROKEN, np.full(len(lost), -1))
        case, storm = np.nonzero((broken < 0)[:, None] | (np.arange(self.seas) == loads.get(OCCASION, broken)[:, None]))
        own = {
            name: np.array([loads.get(in_storm(name, k), loads[name]) for k in range(self.seas)])[storm, case]
            for name in self.usual
        }
        times, parts = self._times(own, storm, broken[case] >= 0), []
        for rows in np.array_split(np.arange(len(case)), 1 + len(case) // BATCH):
            batch = taken(own, rows)
            ride = self.ride(lost[case[rows]], batch, times[rows], broken[case[rows]])
            parts.append(self.response_to(_with_error(ride, batch[MODEL_ERROR]), batch))
        response = _of_period(parts, case, storm)
        if self.least_storm is None:
            return response
        in_last = (broken >= 0) & (loads.get(OCCASION, broken) == self.least_storm)
        return replace(response, cautions={**response.cautions, LAST_STORM: in_last})

    def expected(self, lost: Array, loads: Loads, at: Array | None) -> Ride:
        """In the highest sea, with each peak at its mean."""
        times = loads[condition("duration")][:, None] * np.full(len(self.lines) + 1, math.exp(np.euler_gamma))
        return _with_error(self.ride(lost, loads, times, at=at), loads[MODEL_ERROR])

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
        """The offset's peak is that of a line to windward. In the lesser storms, all have one score."""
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
