"""Multiple importance sampling, with the balance heuristic (Veach and Guibas 1995; Owen and Zhou 2000).

A plan draws n_k points from each density q_k. A point's weight is p / sum(n_k q_k), where p is the prior, whichever
density drew it. The weights of an event then sum to an unbiased estimate of its probability, provided that some
density covers it. So one good density is enough for a region, and none can do harm by missing it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, log_sum
from bnrel.simulation.sampling.densities import ImportanceDensity
from bnrel.simulation.sampling.normal_space import Points
from bnrel.simulation.sampling.sobol import sobol_normals


class Quota(NamedTuple):
    """So many points from a density, in each replicate."""

    density: ImportanceDensity
    size: int


Plan = Sequence[Quota]


class WeightedPoints(NamedTuple):
    """Over a whole plan, the weights of each replicate sum to 1 on average."""

    points: Points
    log_weight: Array
    replicate: Array


@dataclass(frozen=True)
class Batch:
    """Standard normals, (replicates, points, dimensions), for the ``number``-th density of a plan.

    The costly step, ``weighted``, is left to whichever thread takes the batch.
    """

    plan: Plan
    number: int
    normal: Array
    selector: Array

    def weighted(self) -> WeightedPoints:
        replicates, size, dimensions = self.normal.shape
        normal = self.normal.reshape(replicates * size, dimensions)
        points, possible = self.plan[self.number].density.draw(normal, self.selector.ravel())
        log_ratios = np.array([quota.density.log_ratio(points) + np.log(quota.size) for quota in self.plan])
        possible &= log_ratios[self.number] > -np.inf  # not so where rounding puts a point outside its window
        if not possible.all():
            points = points.take(possible)
        replicate = np.repeat(np.arange(replicates, dtype=np.int8), size)
        return WeightedPoints(points, -log_sum(log_ratios)[possible], replicate[possible])


def scaled(plan: Plan, factor: float) -> Plan:
    return [Quota(quota.density, max(round(quota.size * factor), 1)) for quota in plan]


def batches(
    plan: Plan, dimensions: int, replicates: int, most_points: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """The plan's points for each replicate, in batches of about equal size up to ``most_points``."""
    for number, (_, total) in enumerate(plan):
        count = math.ceil(total / max(most_points // replicates, 1))
        offset, done = rng.random((replicates, 1)), 0
        for normal in sobol_normals(dimensions, total, math.ceil(total / count), replicates, rng):
            size = normal.shape[1]
            yield Batch(plan, number, normal, selector=(np.arange(done, done + size) + offset) / total)
            done += size
