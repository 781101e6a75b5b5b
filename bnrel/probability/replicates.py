"""The sampling error of a weighted estimate, from independent replicates of the whole experiment.

Quasi-random points are not independent of one another, so their own scatter says nothing of the error. Independently
randomised copies of the point set are, and the scatter between their estimates gives a standard error
(L'Ecuyer and Lemieux 2002). That of a ratio follows by the delta method.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from bnrel.arrays import Array, scaled_weights

REPLICATES = 16  # enough for a usable standard error, and few enough to leave each a long Sobol sequence
STUDENT_95 = float(special.stdtrit(REPLICATES - 1, 0.975))  # standard errors to each end of a 95% interval
RULE_OF_THREE = 3  # what n samples never show has, with 95% confidence, a probability below 3 / n


class Ratio(NamedTuple):
    """The logarithm of a ratio, and its standard error, which is the ratio's own relative error."""

    log: float
    error: float


def weight_ratio(replicate: Array, log_part: Array, log_whole: Array) -> Ratio:
    """One total weight over another, from each row's replicate and its two log-weights."""
    totals, log_means = [], []
    for log_weight in (log_part, log_whole):
        totals.append(np.bincount(replicate, scaled_weights(log_weight), REPLICATES))
        if not totals[-1].any():
            return Ratio(-np.inf, np.inf)
        log_means.append(log_weight.max() + np.log(totals[-1].mean()))
    return Ratio(log_means[0] - log_means[1], float(ratio_errors(*totals)))


def ratio_errors(parts: Array, whole: Array) -> Array:
    """The relative standard error of each part over the whole. The last axis has their totals in each replicate."""
    relative = parts / parts.mean(-1, keepdims=True) - whole / whole.mean(-1, keepdims=True)
    return np.asarray(np.std(relative, axis=-1, ddof=1) / np.sqrt(REPLICATES))
