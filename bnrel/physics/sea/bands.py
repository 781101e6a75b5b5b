"""The weather's forces in bands of frequency, whose squares sum to their variance.

The bands are even in the logarithm of the frequency, and the same for every sea state. Each takes those around its
peak.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.sea import spectra
from bnrel.physics.sea.drift import DIFFERENCES, PERIODS
from bnrel.physics.sea.exposure import Conditions, Exposure
from bnrel.physics.sea.flow import about_origin
from bnrel.physics.sea.headings import turned
from bnrel.physics.sea.hydrodynamics import interpolated, weights

LOWEST, HIGHEST = 0.58, 4.4  # times the peak frequency; 0.3% of a sea's variance lies outside
LANES = 4  # frequencies that the processor works on at once
SLOWEST, QUICKEST = 0.006, 0.6  # rad/s, of drift and gusts. The first band takes all that is slower.


class Waves(NamedTuple):
    """For each case: its ``first`` band, the ``forces``, (bands, 6), and what share the data ``omit``."""

    first: Array
    forces: Array
    omit: Array


@dataclass(frozen=True)
class Bands:
    exposure: Exposure
    step: float
    slow_step: float

    @property
    def count(self) -> int:
        """That one sea state takes. With the solver's probe, they fill whole ``LANES``."""
        return LANES * math.ceil((math.log(HIGHEST / LOWEST) / self.step + 1) / LANES) - 1

    @cached_property
    def frequencies(self) -> Array:
        steps = math.ceil(math.log(PERIODS[-1] / PERIODS[0]) / self.step) + self.count + 2
        return np.asarray(LOWEST * 2 * np.pi / PERIODS[-1] * np.exp(self.step * np.arange(-1, steps)))

    @cached_property
    def slow_frequencies(self) -> Array:
        count = LANES * math.ceil(math.log(QUICKEST / SLOWEST) / self.slow_step / LANES)
        return np.asarray(QUICKEST * np.exp(self.slow_step * np.arange(1 - count, 1)))

    @cached_property
    def _covered(self) -> Array:
        """The share of each band that lies within the data."""
        known, middles = self.exposure.waves.frequencies, np.log(self.frequencies)
        lowest, highest = np.log(np.maximum(known[[0, -1]], self.frequencies[0] / 2))
        return np.clip(np.minimum(middles - lowest, highest - middles) / self.step + 0.5, 0, 1)

    @cached_property
    def _transfer(self) -> Array:
        """At the frequencies. It is zero outside the data; but in longer waves, a body's excitation stays the same."""
        waves = self.exposure.waves
        is_long = bool(self.exposure.body) & (self.frequencies < waves.frequencies[1])
        present = np.sqrt(np.where(is_long, 1.0, self._covered))
        return np.asarray(interpolated(self.frequencies, waves.frequencies, waves.values, axis=1) * present[:, None])

    def waves(self, conditions: Conditions) -> Waves:
        first = 1 + np.round(np.log(PERIODS[-1] / conditions.tp) / self.step).astype(int)
        own = first[:, None] + np.arange(self.count)
        frequencies = self.frequencies[own]
        variance = (
            spectra.density(frequencies, conditions.tp[:, None], conditions.gamma[:, None]) * frequencies * self.step
        )
        before, after, share, _ = self.exposure.waves.between(conditions.heading)
        amplitude = conditions.hs[:, None] * np.sqrt(variance)
        forces = self._transfer[before[:, None], own] * (amplitude * (1 - share[:, None]))[..., None]
        forces += self._transfer[after[:, None], own] * (amplitude * share[:, None])[..., None]
        omit = 1 - (variance * self._covered[own]).sum(1) / variance.sum(1)
        return Waves(first, turned(forces, conditions.heading), omit)

    def slow(self, conditions: Conditions) -> Array:
        """The forces of the drift and of the gusts, (cases, 2, 6, bands)."""
        frequencies, body, wind = self.slow_frequencies, self.exposure.body, self.exposure.wind
        forces = np.zeros((len(conditions.hs), 2, 6, len(frequencies)), complex)
        widths = frequencies * self.slow_step
        widths[0] += frequencies[0] * math.exp(-self.slow_step / 2)
        if (drift := self.exposure.slow_drift(conditions)) is not None:
            spreading = np.sqrt(widths) * weights(frequencies, DIFFERENCES).T + 0j
            forces[:, 0] = (drift.swapaxes(1, 2).reshape(-1, len(DIFFERENCES)) @ spreading).reshape(forces[:, 0].shape)
        if body and wind and wind.has_gusts:
            pushes = self.exposure.of_wind(conditions)
            gusts = np.stack([wind.gust_density(frequencies, conditions.wind_speed, push.height) for push in pushes], 1)
            slopes = np.stack([about_origin(push.slope, push.height) for push in pushes], 2)
            forces[:, 1] = slopes @ np.sqrt(widths * gusts)
        return forces
