"""How steel deteriorates, and how likely an inspection is to see it. All is in SI unless it says otherwise."""

import math
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array

LEAST_LEFT = 1e-3  # of a bar or a wall that has corroded away, so that its strength stays above zero


def corroded(new: Array | float, rate: Array, age: Array) -> Array:
    """What is left of a diameter or a thickness that is lost at a steady rate."""
    return np.asarray(np.maximum(new - rate * age, LEAST_LEFT * new))


def tube(bore: float, thickness: Array | float) -> tuple[Array | float, Array | float]:
    """Its area, and its second moment of area."""
    diameter = bore + 2 * thickness
    return math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64


def paris_depth(initial: Array, c: Array, m: Array, stress_range: Array, cycles: Array) -> Array:
    """The depth a after so many cycles of da/dN = c (stress_range sqrt(pi a))^m (Paris and Erdogan 1963).

    Any consistent units serve. With e = 1 - m/2, a^e grows by e c (stress_range sqrt(pi))^m in each cycle. Above
    m = 2 the crack runs away in a finite time, and is then infinite.
    """
    exponent = 1 - m / 2
    growth = c * (np.abs(stress_range) * math.sqrt(math.pi)) ** m * cycles * initial**-exponent
    log_ratio = np.where(exponent == 0, growth, np.log1p(np.maximum(exponent * growth, -1.0)) / exponent)
    return np.asarray(np.where(initial == 0, 0.0, initial * np.exp(log_ratio)))


class DetectionCurve(NamedTuple):
    """The depth that is found half of the time, and the curve's steepness."""

    median: float
    exponent: float


# DNV-RP-C210's, for eddy current, magnetic particle and ACFM inspection, by the working conditions. These are as others
# have transcribed them, so check your edition.
DETECTION_CURVES = {
    "good": DetectionCurve(0.40e-3, 1.43),
    "normal": DetectionCurve(0.45e-3, 0.90),
    "poor": DetectionCurve(1.16e-3, 0.90),
}


def detection(depth: Array, median: Array, exponent: Array) -> Array:
    """The probability that a crack is found."""
    return np.asarray(1 - 1 / (1 + (np.maximum(depth, 0.0) / median) ** exponent))
