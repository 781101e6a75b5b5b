"""Fatigue by Miner's sum: curves of endurance, and the cycles that a tension brings.

A curve gives N = constant x (range / reference)^-m cycles to failure. The *range* is from trough to peak, and so twice
the amplitude. All that a tension then needs to tell is its *moment*: the sum of range^m over its cycles.
"""

import math
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array

BANDWIDTH = 0.1  # of the waves' tension, in the sense of Vanmarcke, as Jiao and Moan take it
AGES, AGE_WEIGHTS = np.polynomial.legendre.leggauss(4)  # to 0.2% while a third of the diameter goes, for m = 3


class Curve(NamedTuple):
    """Its reference is 1 MPa on an area if it ``is_of_stress``, and otherwise a breaking strength.

    ``mean_load`` is the change of log10 N with the mean tension over that strength.
    """

    constant: float
    m: float
    is_of_stress: bool
    is_of_chain: bool
    mean_load: float = 0.0
    source: str = ""


# Design curves, as others have transcribed them, so check your edition.
E301, API = "DNV-OS-E301", "API RP 2SK"
CURVES = {
    "e301_studless": Curve(6.0e10, 3.0, is_of_stress=True, is_of_chain=True, source=E301),
    "e301_studlink": Curve(1.2e11, 3.0, is_of_stress=True, is_of_chain=True, source=E301),
    "e301_stranded_rope": Curve(3.4e14, 4.0, is_of_stress=True, is_of_chain=False, source=E301),
    "e301_spiral_rope": Curve(1.7e17, 4.8, is_of_stress=True, is_of_chain=False, source=E301),
    "api_studless": Curve(316.0, 3.0, is_of_stress=False, is_of_chain=True, source=API),
    "api_studlink": Curve(1000.0, 3.0, is_of_stress=False, is_of_chain=True, source=API),
    "api_stranded_rope": Curve(10**3.20, 4.09, is_of_stress=False, is_of_chain=False, mean_load=-2.79, source=API),
    "api_spiral_rope": Curve(10**3.25, 5.05, is_of_stress=False, is_of_chain=False, mean_load=-3.43, source=API),
}


class Band(NamedTuple):
    """A part of a tension: its standard deviation, and its mean frequency in rad/s."""

    std: Array
    frequency: Array


def narrow_band_moment(band: Band, m: float) -> Array:
    """In one second, with one cycle for each upcrossing and Rayleigh's ranges (Miles 1954)."""
    return np.asarray(band.frequency / (2 * math.pi) * (2 * math.sqrt(2) * band.std) ** m * math.gamma(1 + m / 2))


def spectral_moment(waves: Band, slow: Band, m: float) -> Array:
    """In one second, by the dual narrow band (Jiao and Moan 1990), as in DNV-OS-E301.

    The small cycles are the waves' own. The large ones are those of the slow part plus the waves' envelope. Their sum
    is never taken above that of the two as one narrow band, which bounds a Gaussian tension's (Rychlik 1993).
    """
    std = np.hypot(waves.std, slow.std)
    a, b = (slow.std / (std + TINY)) ** 2, (waves.std / (std + TINY)) ** 2
    of_envelope = np.sqrt((a * slow.frequency) ** 2 + a * b * (BANDWIDTH * waves.frequency) ** 2)
    size = a ** (m / 2 + 1.5) * (np.sqrt(a) - np.sqrt(b))
    size += np.sqrt(math.pi * a * b) * m * math.gamma((m + 1) / 2) / math.gamma(m / 2 + 1)
    dual = of_envelope * size + waves.frequency * b ** (m / 2)
    as_one = np.sqrt(a * slow.frequency**2 + b * waves.frequency**2)
    return narrow_band_moment(Band(std, np.minimum(dual, as_one)), m)


def drag_factor(m: float) -> float:
    """Times the root mean square speed: the |v| with which a linear drag gives the moment of the quadratic one.

    In a cycle of amplitude a, |v| is 8 a / 3 pi in effect, and a is Rayleigh's. The best |v| for a variance is less,
    and would give a line that is all drag half of its damage for m = 3.
    """
    return 8 / (3 * math.pi) * math.sqrt(2) * (math.gamma(1 + m) / math.gamma(1 + m / 2)) ** (1 / m)


class Cycles(NamedTuple):
    """Each one's range, and its count: 1, or 0.5 for a half cycle."""

    ranges: Array
    counts: Array

    def moment(self, m: float) -> float:
        return float(self.counts @ self.ranges**m)


def counted(tension: Array) -> Cycles:
    """By rainflow (ASTM E1049-85, 5.4.4). What is left unclosed counts as half cycles."""
    import rainflow

    found = [(size, count) for size, _, count, *_ in rainflow.extract_cycles(tension.tolist())]
    return Cycles(*np.array(found).reshape(-1, 2).T)


def thinning(new: float, left: Array, m: float, slope: float) -> Array:
    """A bar's rate of damage over that when new, once its diameter is down to what is ``left``.

    The stress goes with the area. log10 N also changes by the ``slope``, for each metre that is lost.
    """
    return np.asarray(np.exp(-2 * m * np.log(left / new) - math.log(10) * slope * (new - left)))


def mean_thinning(new: float, left: Array, m: float, slope: float) -> Array:
    """The same on average, over the time in which it came to that at a steady rate."""
    diameters = (new + (left - new) * (1 + age) / 2 for age in AGES)
    return np.asarray(sum(w / 2 * thinning(new, own, m, slope) for w, own in zip(AGE_WEIGHTS, diameters, strict=True)))
