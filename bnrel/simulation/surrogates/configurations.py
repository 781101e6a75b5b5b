"""What the runs of one configuration of a structure tell of its response to other loads.

Its demands and its offset are one Gaussian process. Where some runs collapsed and others stood, a support vector
machine draws the line between them (Basudhar and Missoum 2008). Nothing is taken as sure beyond the loads that were
run, or from too few runs.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from bnrel.arrays import Array
from bnrel.simulation.surrogates.process import Process, Scaling, fit_process
from bnrel.simulation.surrogates.runs import SAME_CASE, same_as

STANDS, OFFSET, DEMANDS = 0, 1, 2  # the columns of a structure's results, at which each begins

SPARE_RUNS = 2  # beyond one for each load that varies, before anything is interpolated
LEEWAY = 0.1  # of the range of the loads that were run: so far beyond it, the structure is taken to behave the same
NEARER = 3.0  # a case is in doubt unless a run of its own kind is so many times nearer than any of the other
HARD_MARGIN, KERNEL_WIDTH, MOST_ITERATIONS = 1e6, 0.25, 200_000  # of the machine


@dataclass(frozen=True, eq=False)
class Configuration:
    """``loads`` and ``results`` are its runs. The loads that are ``growing`` are worse the larger they are."""

    loads: Array
    results: Array
    growing: Array
    has_enough_runs: bool
    process: Process | None
    boundary: Any

    @classmethod
    def fitted(
        cls, loads: Array, results: Array, growing: Array, varying: int, last: "Configuration | None"
    ) -> "Configuration":
        """``varying`` is the number of loads that do."""
        stands, fewest = results[:, STANDS] > 0, varying + SPARE_RUNS
        process = boundary = None
        if stands.sum() >= fewest:
            process = fit_process(loads[stands], results[stands, OFFSET:], last.process if last else None)
        if stands.any() and not stands.all():
            boundary = SVC(C=HARD_MARGIN, gamma=KERNEL_WIDTH / max(varying, 1), max_iter=MOST_ITERATIONS)
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                boundary.fit(Scaling.of(loads).scaled(loads), stands)
        return cls(loads, results, growing, len(loads) >= fewest, process, boundary)

    def results_at(self, loads: Array, shift: float) -> Array:
        """Where it is in doubt whether the structure stands, a positive shift says no, and a negative one yes.

        With no shift, it stands only where there is a process to say how.
        """
        results = np.zeros((len(loads), self.results.shape[1]))
        stands, is_sure = self._verdict(loads)
        if shift < 0:
            stands |= ~is_sure
        else:
            stands &= is_sure if shift > 0 else self.process is not None
        results[:, STANDS] = stands
        if self.process:
            results[stands, OFFSET:] = self.process.shifted(loads[stands], shift)[0]
        run = same_as(loads, self.loads)
        results[run >= 0] = self.results[run[run >= 0]]
        return results

    def _verdict(self, loads: Array) -> tuple[Array, Array]:
        """Whether it stands, and whether that is sure."""
        stood = self.results[:, STANDS] > 0
        stands, is_sure = np.full(len(loads), stood[0]), np.full(len(loads), self.has_enough_runs)
        if self.boundary:
            scaled, runs = map(Scaling.of(self.loads).scaled, (loads, self.loads))
            side = self.boundary.decision_function(scaled)
            to_standing, to_collapsed = (KDTree(runs[kind]).query(scaled)[0] for kind in (stood, ~stood))
            stands = side > 0
            is_nearer = np.where(stands, NEARER * to_standing < to_collapsed, NEARER * to_collapsed < to_standing)
            is_sure &= is_nearer & (np.abs(side) >= 1)
        is_larger, is_smaller = self._beyond_the_runs(loads[:, self.growing], self.loads[:, self.growing])
        return stands, is_sure & np.where(stands, ~is_larger & (self.process is not None), ~is_smaller)

    @staticmethod
    def _beyond_the_runs(loads: Array, runs: Array) -> tuple[Array, Array]:
        """Whether any of a case's loads is larger than all that were run, and whether any is smaller."""
        leeway = LEEWAY * np.ptp(runs, axis=0) + SAME_CASE * np.abs(runs).max(0)
        above, below = loads > runs.max(0) + leeway, loads < runs.min(0) - leeway
        return np.where(loads > 0, above, below).any(1), np.where(loads > 0, below, above).any(1)
