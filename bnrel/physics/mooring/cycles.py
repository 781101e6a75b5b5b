"""The cycles of a mooring's tensions in some sea states, for a fatigue curve with the exponent m."""

from dataclasses import dataclass, replace

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.physics.fatigue import Band, drag_factor, spectral_moment
from bnrel.physics.mooring.sea_state import Loads, MooringInSea, Ride

PEAK_TIME = 3600.0  # s, in which the peak is taken that tells how far a tension is from Gaussian
# A line that is all drag peaks at so many standard deviations, and the drag's factor has allowed for that. What is
# beyond comes from a catenary that stiffens. The ranges grow as a power of it, which was fitted to MoorDyn's damage on
# the conditions of benchmarks/fatigue.py with seeds below 300.
OF_DRAG, STIFFENING = 4.4, 2 / 3


@dataclass(frozen=True)
class SeaCycles:
    ride: Ride
    m: float

    @classmethod
    def of(cls, mooring: MooringInSea, loads: Loads, m: float, at: Array | None = None) -> "SeaCycles":
        """Of the intact mooring. ``at``, x + iy, holds its mean position."""
        count, lines = len(next(iter(loads.values()))), len(mooring.lines)
        lost, times = np.zeros((count, lines), bool), np.full((count, lines + 1), PEAK_TIME)
        tolerances = (mooring.tolerances[0] / m, *mooring.tolerances[1:])  # a tension's error counts m times
        return cls(
            replace(mooring, drag_factor=drag_factor(m), tolerances=tolerances).ride(lost, loads, times, at=at), m
        )

    def moment(self, line: int, segment: int) -> Array:
        """In one second, at the segment's worst place. It has the frequencies and the slow part of its line's top."""
        top = self.ride.lines[:, line]
        waves = Band(self.ride.wave_stds[:, line, segment], top["wave_frequency"])
        stiffening = np.maximum(self.peak_score(line) / OF_DRAG, 1.0) ** (STIFFENING * self.m)
        return np.asarray(stiffening * spectral_moment(waves, Band(top["slow_std"], top["slow_frequency"]), self.m))

    def spread(self, line: int) -> Array:
        """The standard deviation of its tension, over the mean."""
        return np.asarray(self.ride.lines["std"][:, line] / (self.ride.mean.tensions[:, line] + TINY))

    def peak_score(self, line: int) -> Array:
        """Its peak above the mean, in standard deviations. That of a Gaussian tension is about 3.4."""
        above = self.ride.peaks.tensions[:, line] - self.ride.mean.tensions[:, line]
        return np.asarray(above / (self.ride.lines["std"][:, line] + TINY))
