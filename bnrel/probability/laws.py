"""Distributions with their parameters filled in, ready to compute with."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import special

from bnrel.arrays import Array
from bnrel.probability.families import Family
from bnrel.probability.normal import score_inside, score_of, truncate


class Law(Protocol):
    """Parameters may be arrays, which broadcast along the last axis. Invalid ones give NaN."""

    def value(self, score: Array) -> Array:
        """The value at a standard normal score."""

    def score(self, value: Array) -> Array:
        """The standard normal score of P(X <= value)."""


@dataclass(frozen=True)
class Parametric:
    family: Family
    location: Array
    scale: Array
    shape: tuple[Array, ...]

    def value(self, score: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.location + self.scale * self.family.standard(score, *self.shape)

    def score(self, value: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.family.score((value - self.location) / self.scale, *self.shape)


@dataclass(frozen=True)
class Discrete:
    """Ascending values, (states,), with their probabilities, (..., states)."""

    values: Array
    probabilities: Array

    @property
    def _thresholds(self) -> Array:
        below = np.cumsum(self.probabilities, -1)[..., :-1]
        above = np.cumsum(self.probabilities[..., ::-1], -1)[..., -2::-1]
        return score_of(below, above)

    def value(self, score: Array) -> Array:
        return self.values[(np.asarray(score)[..., None] > self._thresholds).sum(-1)] + 0 * self.probabilities[..., 0]

    def score(self, value: Array) -> Array:
        reached = np.asarray(value)[..., None] >= self.values[:-1]
        inner = np.where(reached, self._thresholds, -np.inf).max(-1, initial=-np.inf)
        return np.where(value >= self.values[-1], np.inf, inner)


@dataclass(frozen=True)
class Certain:
    known: Array

    def value(self, score: Array) -> Array:
        return self.known + np.zeros(np.shape(score))

    def score(self, value: Array) -> Array:
        return np.where(np.isnan(self.known), np.nan, np.where(value >= self.known, np.inf, -np.inf))


@dataclass(frozen=True)
class Frozen:
    """A frozen SciPy distribution."""

    scipy: Any

    def value(self, score: Array) -> Array:
        tail = special.ndtr(-np.abs(score))
        return np.where(score < 0, self.scipy.ppf(tail), self.scipy.isf(tail))

    def score(self, value: Array) -> Array:
        below = self.scipy.cdf(value)
        return np.where(below < 0.5, special.ndtri(below), -special.ndtri(self.scipy.sf(value)))


@dataclass(frozen=True)
class Floored:
    """A law whose mass below ``floor`` is moved onto it."""

    law: Law
    floor: Array | float

    def value(self, score: Array) -> Array:
        return np.maximum(self.law.value(score), self.floor)

    def score(self, value: Array) -> Array:
        score = np.where(value < self.floor, -np.inf, self.law.score(value))
        return score + 0 * self.floor if np.ndim(self.floor) else score


@dataclass(frozen=True)
class Truncated:
    """A law given that its value lies between ``low`` and ``high``. NaN if it never does."""

    law: Law
    low: Array
    high: Array

    @cached_property
    def _window(self) -> tuple[Array, Array]:
        low, high = (np.where(np.isinf(end), end, self.law.score(end)) for end in (self.low, self.high))
        return np.where(low < high, low, np.nan), high

    def value(self, score: Array) -> Array:
        return np.clip(self.law.value(truncate(score, *self._window)), self.low, self.high)

    def score(self, value: Array) -> Array:
        low, high = self._window
        own = np.clip(self.law.score(value), low, high)
        return np.where(np.isnan(own), np.nan, score_inside(own, low, high))


@dataclass(frozen=True)
class Extreme:
    """The greatest (``sign`` 1) or the least (-1) of ``count`` independent draws."""

    law: Law
    count: Array
    sign: int

    def _raised(self, score: Array, power: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(
                self.sign * special.ndtri_exp(special.log_ndtr(self.sign * score) * np.where(power > 0, power, np.nan))
            )

    def value(self, score: Array) -> Array:
        return self.law.value(self._raised(score, 1 / self.count))

    def score(self, value: Array) -> Array:
        return self._raised(self.law.score(value), self.count)
