"""The lesser aims of the sampling: each limit state's and component's failure, and each point of a fragility curve.

Failure as a whole comes about in its likeliest ways, and a sample that is aimed at it shows little else. Weights that
give each lesser event the same total are a target that serves them all (umbrella sampling; Torrie and Valleau 1977).
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, bin_index, normalised_weights
from bnrel.figures import LEAST_PROBABILITY
from bnrel.probability.replicates import REPLICATES, ratio_errors
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.subsystem import Subsystem

NOTABLE_BIN = 0.002  # by its probability
CURVE_EXPONENT = 0.5  # of its bins, by which a point of a curve counts less than a plain event: neighbours share draws


class Curve(NamedTuple):
    """The probability of an ``event`` in each of so many bins. One bin that holds everything gives a plain one."""

    event: Array
    bin: Array
    bins: int


@dataclass(frozen=True)
class Aims:
    """``edges`` are those of the variables whose curves are aimed at. In a refinement, all is under the evidence."""

    subsystem: Subsystem
    edges: Mapping[str, Array]

    def log_weight(self, outcomes: Outcomes, and_otherwise: bool = False) -> Array:
        """Raised so that the events that are not negligible count alike, and if asked the rest of each bin too."""
        weight = self._weight(outcomes)
        emphasis = _emphasis_of_losses(outcomes.path, weight)
        for event, bin, bins in self._curves(outcomes):
            whole = np.bincount(bin, weight, bins)
            least = LEAST_PROBABILITY * np.maximum(whole, LEAST_PROBABILITY)
            for rows in (event, ~event) if and_otherwise and bins > 1 else (event,):
                totals = np.bincount(bin[rows], weight[rows], bins)
                emphasis[rows] += (bins**-CURVE_EXPONENT / np.maximum(totals, least))[bin[rows]]
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(weight * emphasis))

    def largest_error(self, outcomes: Outcomes) -> float:
        """The relative standard error of the worst that is not negligible. Under evidence the bins themselves count."""
        weight = self._weight(outcomes)
        largest = _largest_error_of_losses(outcomes, weight)
        for event, bin, bins in self._curves(outcomes):
            cell = bin * REPLICATES + outcomes.replicate
            whole = np.bincount(cell, weight, bins * REPLICATES).reshape(bins, REPLICATES)
            part = np.bincount(cell[event], weight[event], bins * REPLICATES).reshape(bins, REPLICATES)
            counts = (part.sum(1) > LEAST_PROBABILITY * whole.sum(1) + TINY) & (whole.sum(1) > LEAST_PROBABILITY)
            largest = max(largest, ratio_errors(part[counts], whole[counts]).max(initial=0.0))
            if self.subsystem.refining and weight.any():
                largest = max(largest, ratio_errors(whole[whole.sum(1) > NOTABLE_BIN], whole.sum(0)).max(initial=0.0))
        return largest

    def _weight(self, outcomes: Outcomes) -> Array:
        subsystem = self.subsystem
        log_weight = subsystem.log_weight_with_evidence(outcomes) if subsystem.refining else outcomes.log_weight
        return normalised_weights(log_weight)

    def _curves(self, outcomes: Outcomes) -> Iterator[Curve]:
        for failed in outcomes.limit_states.values():
            yield Curve(failed, np.zeros(len(outcomes), int), 1)
        for name, edges in self.edges.items():
            yield Curve(outcomes.failed, bin_index(edges, outcomes.variables[name]), len(edges) - 1)


def _losses(path: Array) -> tuple[Array, Array]:
    """The outcome and the component of every loss."""
    is_loss = path >= 0
    return np.nonzero(is_loss)[0], path[is_loss].astype(int)


def _emphasis_of_losses(path: Array, weight: Array) -> Array:
    """By which each component's loss counts as one event. ``weight`` sums to 1."""
    outcome, component = _losses(path)
    totals = np.maximum(np.bincount(component, weight[outcome]), LEAST_PROBABILITY)
    return np.bincount(outcome, 1 / totals[component], len(weight)).astype(float)


def _largest_error_of_losses(outcomes: Outcomes, weight: Array) -> float:
    outcome, component = _losses(outcomes.path)
    cells = REPLICATES * (component.max(initial=0) + 1)
    part = np.bincount(component * REPLICATES + outcomes.replicate[outcome], weight[outcome], cells)
    part, whole = part.reshape(-1, REPLICATES), np.bincount(outcomes.replicate, weight, REPLICATES)
    notable = part[part.sum(1) > LEAST_PROBABILITY]
    return float(ratio_errors(notable, whole).max()) if len(notable) else 0.0
