"""The bins of a numeric node, and how its value is spread inside each."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bnrel.arrays import Array, bin_index, fractions, scaled_weights
from bnrel.model.node_names import OFFSET, TILT
from bnrel.model.quantities.units import ONE, Unit, plain
from bnrel.probability.normal import log_normal_mass
from bnrel.probability.observation import Observation

KNOT_SCORES = np.linspace(-7.0, 7.0, 129)
LOG_PIECES = log_normal_mass(KNOT_SCORES[:-1], KNOT_SCORES[1:])  # the share of a bin between two knots
LOWER_QUARTILE, UPPER_QUARTILE = 58, 70  # the knots nearest to a bin's quartiles
LOW_TAIL, HIGH_TAIL = 46, 82  # the knots that leave 2.5% of a bin below and above them
COLLAPSE_EDGE = float(np.finfo(float).max)  # above this, an offset means collapse

FEWEST_DIGITS, MOST_DIGITS = 4, 12  # in a label
LABEL_RESOLUTION = 100  # a label shows an edge to this fraction of the gap to its neighbours
NEGLIGIBLE = 1e-9  # of a range or of a measurement's error: no wider than a point
ROUNDING = 1e-13  # relative


class Pieces(NamedTuple):
    """The stretches between knots, (bins, knots - 1), cut to an observation's range and weighted by its likelihood."""

    log_mass: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class Bins:
    """Bin i holds ``edges[i] < value <= edges[i + 1]``, in SI. The outer edges are infinite.

    ``knots``, (bins, 129), are each bin's own quantiles before any evidence, at the normal scores KNOT_SCORES.
    A ``discrete`` node has one value in each bin. ``pinned`` are the exact values that were given a narrow bin.
    """

    edges: Array
    knots: Array
    unit: Unit | None = None
    discrete: bool = False
    pinned: tuple[float, ...] = ()

    @property
    def count(self) -> int:
        return len(self.knots)

    @property
    def finite(self) -> Array:
        """Which bins hold finite values: all but that of a collapse."""
        return np.isfinite(self.knots[:, 0])

    @property
    def factor(self) -> float:
        """The size in SI of the unit that the user wrote."""
        return self.unit.factor if self.unit else 1.0

    @property
    def symbol(self) -> str:
        return self.unit.symbol if self.unit else "-"

    def labels(self) -> tuple[str, ...]:
        unit = self.unit or ONE
        if self.discrete:
            values = self.knots[:, 0]
            digits = _digits_needed(values / unit.factor)
            return tuple(unit.show(value, digits) for value in values)
        inner = self.edges[1:-1]
        inner = inner[inner < COLLAPSE_EDGE]
        digits = _digits_needed(inner / unit.factor)
        labels = [f"below {unit.show(inner[0], digits)}"]
        for low, high in itertools.pairwise(inner):
            labels.append(f"{plain(low / unit.factor, digits)} to {unit.show(high, digits)}")
        labels.append(f"above {unit.show(inner[-1], digits)}")
        if self.edges[-2] == COLLAPSE_EDGE:
            labels.append("collapsed")
        return tuple(labels)

    def histogram_edges(self) -> Array:
        """The edges of the bins that hold finite values, with the two open ends cut where their tails thin out."""
        knots, upper_edges = self.knots[self.finite], self.edges[1:][self.finite]
        return np.concatenate([knots[:1, LOW_TAIL], upper_edges[:-1], knots[-1:, HIGH_TAIL]])

    def range_of(self, i: int) -> Observation:
        """The observation that the value is in bin i."""
        return Observation(self.edges[i], self.edges[i + 1])

    def log_likelihood(self, observation: Observation) -> Array:
        """The observation's likelihood, averaged over each bin."""
        value = observation.exact
        if value is None:
            log_mass = self._pieces(observation).log_mass
            return np.asarray(special.logsumexp(log_mass, axis=1) - special.logsumexp(LOG_PIECES))
        slack = NEGLIGIBLE * np.ptp(self.knots[np.isfinite(self.knots)])
        possible = self.knots[0, 0] - slack <= value <= self.knots[-1, -1] + slack or value in self.pinned
        holds_it = (self.edges[:-1] < value) & (value <= self.edges[1:])
        return np.where(possible & holds_it, 0.0, -np.inf)

    def widened(self, observation: Observation) -> Observation:
        """The observation, with an exact value widened to the range of samples that can speak for it."""
        value = observation.exact
        if value is None:
            return observation
        i = int(bin_index(self.edges, np.array(value)))
        if value in self.pinned:
            return self.range_of(i)
        width = (self.knots[i, UPPER_QUARTILE] - self.knots[i, LOWER_QUARTILE]) / 2
        return Observation(np.nextafter(value - width / 2, -np.inf), value + width / 2)

    def moments(self, observation: Observation | None = None) -> tuple[Array, Array]:
        """The mean and the variance inside each bin; NaN in one that has no finite value."""
        if observation and observation.exact is not None:
            return np.full(self.count, observation.exact), np.zeros(self.count)
        log_mass, low, high = self._pieces(observation or Observation())
        share = fractions(np.array([scaled_weights(row) for row in log_mass]))
        with np.errstate(invalid="ignore", over="ignore"):
            mean = (share * (low + high) / 2).sum(1)
            between_pieces = ((low + high) / 2 - mean[:, None]) ** 2
            inside_pieces = (high - low) ** 2 / 12
            return mean, (share * (between_pieces + inside_pieces)).sum(1)

    def quantile(self, i: int, level: float, observation: Observation | None = None) -> float:
        """Inside bin i."""
        if observation and observation.exact is not None:
            return observation.exact
        log_mass, low, high = (each[i] for each in self._pieces(observation or Observation()))
        running = np.cumsum(fractions(scaled_weights(log_mass)))
        return float(np.interp(level, np.append(0.0, running), np.append(low[0], high)))

    def _pieces(self, observation: Observation) -> Pieces:
        """The value is taken as uniform between two knots."""
        start, end = self.knots[:, :-1], self.knots[:, 1:]
        low = np.clip(start, observation.low, observation.high)
        high = np.clip(end, observation.low, observation.high)
        with np.errstate(all="ignore"):
            if observation.value is None:
                log_integral = np.log(high - low)
            else:
                low_score = (low - observation.value) / observation.error
                high_score = (high - observation.value) / observation.error
                log_integral = log_normal_mass(low_score, high_score) + np.log(observation.error * np.sqrt(2 * np.pi))
            has_width = end - start > NEGLIGIBLE * observation.error
            log_likelihood = np.where(has_width, log_integral - np.log(end - start), observation.log_likelihood(end))
        return Pieces(LOG_PIECES + log_likelihood, low, high)


def on_response(name: str, seen: Observation) -> Observation:
    """A collapse is past any offset or tilt. Of the other gauges it leaves no reading, so one says there was none."""
    return seen if name in (OFFSET, TILT) else seen & Observation(high=COLLAPSE_EDGE)


def _digits_needed(marks: Array) -> int:
    """The fewest significant digits that tell each mark clearly from its neighbours."""
    gaps = np.diff(marks)
    gaps[gaps <= ROUNDING * np.abs(marks[1:])] = np.inf
    nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    for digits in range(FEWEST_DIGITS, MOST_DIGITS):
        written = [float(plain(mark, digits)) for mark in marks]
        if np.all(np.abs(written - marks) <= nearest / LABEL_RESOLUTION):
            return digits
    return MOST_DIGITS
