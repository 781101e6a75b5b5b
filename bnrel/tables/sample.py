"""The weighted sample that the tables were counted from. It stays with the network to give every answer an interval."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array, scaled_weights
from bnrel.tables.observation import Observation

REPLICATES = 16


@dataclass(frozen=True, eq=False)
class Sample:
    """Outcomes of one independent part of a model, one in each row.

    ``columns`` holds each node's value before binning. The rows fall into REPLICATES independent repeats of the
    whole experiment, whose scatter is the sampling error. An ``exact`` sample lists every outcome.
    A ``pruned`` row counts as safe, but was not followed to its end.
    """

    log_weight: Array
    replicate: Array
    failed: Array
    columns: Mapping[str, Array]
    exact: bool = False
    pruned: Array | None = None
    can_fail: bool = True

    def log_weight_given(self, observations: Mapping[str, Observation]) -> Array:
        log_weight = self.log_weight
        for name in observations:
            if name in self.columns:
                log_weight = log_weight + observations[name].log_likelihood(self.columns[name])
        return log_weight


def share(replicate: Array, log_part: Array, log_whole: Array) -> tuple[float, float]:
    """The logarithm of one total weight over another, and its standard error."""
    totals, logs = [], []
    for log_weight in (log_part, log_whole):
        by_replicate = np.bincount(replicate, scaled_weights(log_weight), REPLICATES)
        if not by_replicate.any():
            return -np.inf, np.inf
        totals.append(by_replicate / by_replicate.mean())
        logs.append(log_weight.max() + np.log(by_replicate.mean()))
    return logs[0] - logs[1], float(np.std(totals[0] - totals[1], ddof=1) / np.sqrt(REPLICATES))
