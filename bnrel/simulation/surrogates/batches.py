"""Which runs to ask for next.

Each run of a batch is the one that would take away most of the doubt about failure, once those before it are known.
That can be told before any is made, since a Gaussian process's covariance does not depend on the results. It is a
greedy form of stepwise uncertainty reduction (Bect et al. 2012; Chevalier et al. 2014). Separate regions of failure are
uncorrelated, so a batch spreads over them by their shares.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bnrel.arrays import TINY, Array, distinct_rows, fractions, systematic_counts
from bnrel.simulation.surrogates.process import Process, Scaling
from bnrel.simulation.surrogates.runs import Runs

CANDIDATES = 500  # of one pool, at most
CLOSED_BY_A_RUN = 0.3  # the share of the doubt that a run is taken to remove, where no process can tell
LEAST_VARIANCE = 1e-9  # of the first, below which a candidate is as good as run
AT_HAND = 0.1  # standard deviations of the cases
CONFIRMING, AMONG = 5, 2.0  # runs among the cases of an event, which is within so many times their spacing of one


class Pool(NamedTuple):
    """Cases that can tell of one another: by a ``process``, or without one only by lying close.

    ``part`` tells the pools of the same runs apart.
    """

    runs: Runs
    part: Hashable
    process: Process | None


class Doubt(NamedTuple):
    """That some outcomes' failure rests on the surrogate at these ``cases``, one for each of the ``rows``."""

    pool: Pool
    rows: Array
    cases: Array
    share: Array  # of each outcome's probability


class Candidates(NamedTuple):
    cases: Array
    weight: Array


@dataclass
class ByCovariance:
    cases: Array
    weight: Array
    covariance: Array

    def __post_init__(self) -> None:
        self.first_variance = self.covariance.diagonal().clip(TINY)

    def best(self) -> tuple[float, int]:
        """What the best run would gain, and its row."""
        variance = self.covariance.diagonal().clip(LEAST_VARIANCE * self.first_variance)
        explained = (self.covariance**2 / variance / variance[:, None]).clip(max=1)
        left = self.weight * np.sqrt(variance / self.first_variance)
        gain = (1 - np.sqrt(1 - explained)) @ left
        return float(gain.max()), int(gain.argmax())

    def take(self, row: int) -> None:
        column = self.covariance[row]
        self.covariance = self.covariance - np.outer(column, column) / max(column[row], TINY)
        self.weight[row] = 0.0


class ByDistance:
    """Each run lies as far as it can from all those before it."""

    def __init__(self, cases: Array, weight: float, known: Array) -> None:
        self.cases, self.weight = cases, weight
        scaling = Scaling.of(cases)
        self.scaled = scaling.scaled(cases)
        self.distance = np.full(len(cases), np.inf)
        if len(known):
            self.distance = cdist(self.scaled, scaling.scaled(known)).min(1)

    def best(self) -> tuple[float, int]:
        return CLOSED_BY_A_RUN * self.weight, int(self.distance.argmax())

    def take(self, row: int) -> None:
        self.distance = np.minimum(self.distance, np.linalg.norm(self.scaled - self.scaled[row], axis=1))
        self.weight *= (1 - CLOSED_BY_A_RUN) if self.distance.any() else 0.0


def most_telling(pools: dict[Pool, list[Candidates]], count: int, rng: np.random.Generator) -> dict[Runs, list[Array]]:
    """So many new cases in all, or fewer if there are no more."""
    choosers = [(pool, own) for pool, parts in pools.items() if (own := _chooser(pool, parts, rng))]
    best = [chooser.best() for _, chooser in choosers]
    batch: dict[Runs, list[Array]] = {}
    while count and best and max(best)[0] > 0:
        position = best.index(max(best))
        (pool, chooser), (_, row) = choosers[position], best[position]
        batch.setdefault(pool.runs, []).append(chooser.cases[row])
        chooser.take(row)
        best[position] = chooser.best()
        count -= 1
    return batch


def farthest(cases: Array, known: Array, count: int) -> list[Array]:
    """Those of the ``cases`` that best fill the gaps between the ``known`` ones."""
    chooser, found = ByDistance(cases, 1.0, known), list[Array]()
    while len(found) < count and chooser.distance.any():
        _, row = chooser.best()
        found.append(cases[row])
        chooser.take(row)
    return found


def far_from(known: Array, cases: Array) -> Array:
    """Whether no ``known`` case is at hand to stand for each of these."""
    return np.asarray(ByDistance(cases, 1.0, known).distance > AT_HAND)


def confirming(cases: Array, known: Array) -> list[Array]:
    """Some of these cases, unless enough ``known`` ones lie among them. However sure, an extrapolation is none."""
    cases = cases[distinct_rows(cases)]
    if len(cases) < 2:
        return list(cases)
    scaling = Scaling.of(cases)
    tree = KDTree(scaling.scaled(cases))
    spacing = np.median(tree.query(tree.data, [2])[0])
    among = np.count_nonzero(tree.query(scaling.scaled(known))[0] <= AMONG * spacing)
    return list(cases[: max(CONFIRMING - among, 0)])


def _chooser(pool: Pool, parts: Sequence[Candidates], rng: np.random.Generator) -> ByCovariance | ByDistance | None:
    cases, weight = (np.concatenate(own) for own in zip(*parts, strict=True))
    weight = weight * pool.runs.is_new(cases)
    if not weight.any():
        return None
    counts = systematic_counts(CANDIDATES * fractions(weight), rng.random())
    cases, weight = cases[counts > 0], counts[counts > 0] * weight.sum() / CANDIDATES
    known = pool.runs.like(cases[0])
    if not pool.process:
        return ByDistance(cases, weight.sum(), pool.runs.cases[known])

    # A run that crashed has told nothing, but one beside it would only crash too.
    crashed = pool.runs.cases[known & pool.runs.crashed]
    cases, weight = np.concatenate([crashed, cases]), np.append(np.zeros(len(crashed)), weight)
    chooser = ByCovariance(cases, weight, pool.process.covariance(cases[:, pool.runs.flags :]))
    for row in range(len(crashed)):
        chooser.take(row)
    return chooser
