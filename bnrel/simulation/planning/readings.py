"""Round readings along their distribution: the thresholds that are tried, and the edges of a finding's states."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from bnrel.arrays import Array, weighted_quantiles
from bnrel.model.inspections import Gauging

ERRORS = ndtri((np.arange(15) + 0.5) / 15)  # scores that stand for the error of a reading
ROUNDED_TO = 0.5  # of that error, at most


def readings_at(scores: Array, values: Array, weight: Array, gauging: Gauging) -> Array:
    """From the best to the worst, at these normal scores of a reading of the true ``values``."""
    is_finite = np.isfinite(values)
    badness = gauging.sign * values[is_finite, None] + gauging.error * ERRORS
    found = weighted_quantiles(badness.ravel(), weight[is_finite].repeat(len(ERRORS)), ndtr(scores))
    return np.asarray(rounded(gauging.sign * found, gauging))


def rounded(values: Array, gauging: Gauging) -> Array:
    """In the unit in which they are shown, so that what is shown is what was judged."""
    decimals = -math.floor(math.log10(ROUNDED_TO * gauging.error / gauging.unit.factor))
    return np.round(values / gauging.unit.factor, decimals) * gauging.unit.factor
