"""The standard normal distribution, accurate far into both tails. A ``score`` is a value of it."""

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from bnrel.arrays import TINY, Array

LOWEST_SCORE = -38.0  # below this, the distribution function underflows
FURTHEST_INSIDE = 9.0  # the score that stands for a window's very edge; nearer the edge is lost to rounding


def log_normal_mass(low: Array, high: Array) -> Array:
    """ln P(low < Z <= high)."""
    in_upper_tail = low > -high
    near = log_ndtr(np.where(in_upper_tail, -low, high))
    far = log_ndtr(np.where(in_upper_tail, -high, low))
    with np.errstate(all="ignore"):
        return np.where(near > far, near + np.log(-np.expm1(far - near)), -np.inf)


def score_of(below: Array, above: Array) -> Array:
    """From the probabilities on both sides of a value, of which the smaller is the more accurate."""
    return np.where(below < above, ndtri(below), -ndtri(above))


def hazard(score: Array) -> Array:
    """-ln(1 - F), the cumulative hazard, at a score."""
    return np.asarray(-log_ndtr(-score))


def hazard_score(cumulative_hazard: Array) -> Array:
    """The inverse of ``hazard``."""
    return np.asarray(-ndtri_exp(-np.maximum(cumulative_hazard, 0.0)))


def truncate(score: Array, low: Array, high: Array) -> Array:
    """The increasing map from a standard normal variable to one that is truncated to (low, high]."""
    sign = np.where(low > -high, -1.0, 1.0)  # work in the lower tail, where logarithms are accurate
    with np.errstate(invalid="ignore"):
        from_low = log_ndtr(sign * low) + log_ndtr(-score)
        from_high = log_ndtr(sign * high) + log_ndtr(score)
        log_probability = np.minimum(np.logaddexp(from_low, from_high), -TINY)
        return np.clip(sign * ndtri_exp(log_probability), low, high)


def score_inside(score: Array, low: Array, high: Array) -> Array:
    """The inverse of ``truncate``. It is infinite at the window's edges."""
    below = log_normal_mass(low, score)
    above = log_normal_mass(score, high)
    whole = log_normal_mass(low, high)
    with np.errstate(invalid="ignore"):
        return np.where(below < above, ndtri_exp(below - whole), -ndtri_exp(above - whole))


def untruncate(score: Array, low: Array, high: Array) -> Array:
    """``score_inside``, kept finite."""
    free = score_inside(score, low, high)
    return np.clip(np.nan_to_num(free, nan=FURTHEST_INSIDE), -FURTHEST_INSIDE, FURTHEST_INSIDE)
