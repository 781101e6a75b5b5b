"""The states of one node of a life, from its values in a pilot run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import TINY, Array, bin_index, fractions, midpoints
from bnrel.compiler.edges import edges_among
from bnrel.compiler.knots import knots_of_values
from bnrel.model.node_names import NO_YES
from bnrel.model.problem import Problem
from bnrel.tables.bins import COLLAPSE_EDGE, KNOT_SCORES, Bins

BINS = 12

Sample = tuple[Array, Array]  # values and weights


@dataclass(frozen=True)
class Scale:
    """The states of a variable or a gauge: its ``bins``, or else only ``labels``."""

    labels: tuple[str, ...]
    bins: Bins | None = None

    def states(self, values: Array) -> Array:
        return bin_index(self.bins.edges, values) if self.bins else np.nan_to_num(values).astype(int)

    def distance(self, one: Sample, other: Sample) -> float:
        """Hellinger's, squared, between two distributions over these states."""
        a, b = (fractions(np.bincount(self.states(x), weight, len(self.labels))) for x, weight in (one, other))
        return float(((np.sqrt(a) - np.sqrt(b)) ** 2).sum())


def scale_of(problem: Problem, name: str, samples: Sequence[Sample]) -> Scale:
    """Its bins go where each of the ``samples`` has its weight. The first is of all the lives."""
    variable, unit = problem.random.get(name), problem.unit_of(name)
    if name in problem.labelled:
        return Scale(problem.labelled[name])
    if name in problem.gauges and not unit:
        return Scale(NO_YES)

    def stated(key: str) -> Array:
        return np.sort([float(term(problem.constants)) for term in (variable.listed(key) if variable else ())])

    if len(states := stated("values")):
        edges = np.array([-np.inf, *midpoints(states), np.inf])
        bins = Bins(edges, np.repeat(states[:, None], len(KNOT_SCORES), 1), unit, discrete=True)
        return Scale(bins.labels(), bins)
    inner = stated("bins") if len(stated("bins")) else edges_among(samples, (variable and variable.bins) or BINS, unit)
    edges = np.array([-np.inf, *inner, *[COLLAPSE_EDGE] * (name in problem.gauges), np.inf])
    values, weight = samples[0]
    is_number = ~np.isnan(values)
    bins = Bins(edges, knots_of_values(edges, values[is_number], np.log(weight[is_number] + TINY)), unit)
    return Scale(bins.labels(), bins)
