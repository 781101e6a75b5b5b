"""What goes with the wave height in a record: the period, the wind, the current and their directions.

Each is fitted by least squares over classes of height, as in the conditional model of DNV-RP-C205. The classes count
alike, however full, so that the storms have their say.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from bnrel.arrays import Array, bin_index, fractions, ranks, weighted_quantiles
from bnrel.errors import InputError
from bnrel.readers.metocean.places import FULL_TURN
from bnrel.readers.metocean.sea_states import SeaStates

FEWEST_ROWS, FEWEST_CELLS = 50, 10  # of a time series, and of a scatter table
HEIGHT_CLASSES = 11
TOP_SHARE, TOP_COUNT = 2e-4, 20  # the highest seas that the classes need not span, so that the last is not too thin
MEDIAN_START, MEDIAN_BOUNDS = [3, 3], (1e-3, np.inf)
SCATTER_START, SCATTER_BOUNDS = [0.1, 0.1, 0.3], ([0.02, 0, 0], [1, 2, 5])
POWER_BOUNDS = (0.3, 1.2)  # a fully developed sea has a wind that grows as the root of Hs
LEAST_SPEED = 1e-3  # m/s

# A rose's classes of height each hold a part of the seas above the last, while so many rows are left.
ROSE_PART, ROSE_ROWS = 0.25, 200


class PeriodFit(NamedTuple):
    """The period's median is a + b sqrt(Hs), and the standard deviation of its logarithm c + d exp(-e Hs)."""

    a: float
    b: float
    c: float
    d: float
    e: float


class SpeedFit(NamedTuple):
    """A speed's mean is a + b Hs^c, and its standard deviation d + e Hs."""

    a: float
    b: float
    c: float
    d: float
    e: float


class Rose(NamedTuple):
    """The ``bearings`` (degrees) of the sectors that were seen, and their ``shares``, (heights, sectors)."""

    bearings: Array
    heights: Array
    shares: Array


class ClassMoments(NamedTuple):
    hs: Array
    mean: Array
    std: Array


def fit_periods(seas: SeaStates) -> PeriodFit:
    hs, log_median, scatter = _by_class(seas, np.log(seas.period), "wave periods; name their column with period_column")

    def median_misfit(p: Array) -> Array:
        return np.log(p[0] + p[1] * np.sqrt(hs)) - log_median

    def scatter_misfit(p: Array) -> Array:
        return p[0] + p[1] * np.exp(-p[2] * hs) - scatter

    a, b = least_squares(median_misfit, MEDIAN_START, bounds=MEDIAN_BOUNDS).x
    c, d, e = least_squares(scatter_misfit, SCATTER_START, bounds=SCATTER_BOUNDS).x
    return PeriodFit(a, b, c, d, e)


def fit_speeds(seas: SeaStates, speeds: Array) -> SpeedFit:
    """Neither its mean nor its scatter may fall with Hs, or they would end below zero."""
    hs, mean, std = _by_class(seas, speeds, "speeds")
    start, (least_power, most_power) = max(mean.mean(), LEAST_SPEED), POWER_BOUNDS
    bounds = [LEAST_SPEED, 0, least_power], [np.inf, np.inf, most_power]
    a, b, c = least_squares(lambda p: p[0] + p[1] * hs ** p[2] - mean, [start, start, 1], bounds=bounds).x
    d, e = least_squares(lambda p: p[0] + p[1] * hs - std, [start, 0], bounds=([LEAST_SPEED, 0], np.inf)).x
    return SpeedFit(a, b, c, d, e)


def fit_rose(seas: SeaStates, bearings: Array, sectors: int, by_height: bool) -> Rose:
    """The first sector is centred on north. Each class gets one more row, spread as all are, to rule none out."""
    known = np.isfinite(bearings)
    if known.sum() < FEWEST_ROWS:
        raise InputError("the record has too few directions")
    hs, sector = seas.hs[known], np.round(bearings[known] / FULL_TURN * sectors).astype(int) % sectors
    parts = int(np.log(ROSE_ROWS / len(hs)) / np.log(ROSE_PART)) if by_height else 0
    group = ranks(np.searchsorted(np.quantile(hs, 1 - ROSE_PART ** np.arange(1, parts + 1)), hs))
    counts = np.zeros((group.max() + 1, sectors))
    np.add.at(counts, (group, sector), 1)
    seen, heights = np.flatnonzero(counts.any(0)), np.bincount(group, hs) / np.bincount(group)
    return Rose(seen * FULL_TURN / sectors, heights, fractions(counts + fractions(counts.sum(0)))[:, seen])


def _by_class(seas: SeaStates, values: Array, what: str) -> ClassMoments:
    known = ~np.isnan(values) & (seas.weight > 0)
    if known.sum() < (FEWEST_CELLS if seas.classes else FEWEST_ROWS):
        raise InputError(f"the record has too few {what}")
    heights, values, weight = seas.hs[known], values[known], seas.weight[known]
    top_share = max(TOP_SHARE, TOP_COUNT / (seas.count or np.inf))
    low, high = weighted_quantiles(heights, weight, np.array([0, 1 - top_share]))
    edges = np.linspace(low, high, HEIGHT_CLASSES + 1)
    group = ranks(bin_index(edges, heights))

    def class_means(own: Array) -> Array:
        return np.bincount(group, weight * own) / np.bincount(group, weight)

    mean = class_means(values)
    return ClassMoments(class_means(heights), mean, np.sqrt(class_means((values - mean[group]) ** 2)))
