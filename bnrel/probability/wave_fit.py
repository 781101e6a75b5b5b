"""The wave height fitted to a record, as independent sea states.

Hs follows an exponentiated Weibull, fitted by least squares with weights that grow as Hs squared, so that the storms
decide it (Haselsteiner and Thoben 2020). Maximum likelihood would fit the calm seas, and miss the tail. For a given
exponent the fit is a straight line on Weibull paper, which leaves a search in one dimension.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from bnrel.arrays import TINY, Array, fractions
from bnrel.errors import InputError, within
from bnrel.probability import storm_fit
from bnrel.probability.families import log_one_minus_exp
from bnrel.probability.storm_fit import StormFit, Storms
from bnrel.readers.metocean.columns import Choices
from bnrel.readers.metocean.files import read_metocean
from bnrel.readers.metocean.sea_states import SeaStates
from bnrel.readers.times import DAYS_PER_YEAR, HOURS_PER_YEAR, SECONDS_PER_HOUR

RETURN_PERIODS = (1, 20, 50, 100)  # years
FEWEST_ROWS = 50
FEWEST_HEIGHTS = 3  # different ones: as many as the distribution has parameters
LOG_EXPONENT_BOUNDS = (-2, 5)
ROUNDING = 1e-12  # a share of the record that is none

# What is warned of.
ALL_SEASONS = 0.9  # years
REACH = 5  # return periods of more than so many record lengths
SCATTER_TABLE_YEARS = 20  # taken as the length of a record that does not tell its own


@dataclass(frozen=True)
class MetoceanFit:
    """What was read from a wave record, and the distribution of Hs in one sea state. Heights are in m.

    Attributes
    ----------
    count, mean, max
        Of the valid significant wave heights. A scatter table of shares has no count.
    dropped
        How many rows were left out, by reason.
    years
        The length of the record without its gaps, if it is known.
    duration
        Of one sea state, in s. Sea states are taken as independent, which errs on the safe side.
    scale, shape, exponent
        Of the exponentiated Weibull.
    return_values
        By return period in years. With ``storms``, they are those of the storms.
    columns
        Where each quantity was read from, and in which unit.
    storms
        The fit to the peaks of storms, if it was asked for.
    """

    description: str
    count: int | None
    mean: float
    max: float
    dropped: Mapping[str, int]
    years: float | None
    duration: float
    scale: float
    shape: float
    exponent: float
    return_values: Mapping[int, float]
    warnings: tuple[str, ...]
    _seas: SeaStates = field(repr=False, compare=False)
    columns: Mapping[str, str] = field(default_factory=dict)
    storms: StormFit | None = None


class PlottingPositions(NamedTuple):
    """Heights, the share of the record above each, and each one's weight."""

    heights: Array
    exceeded: Array
    weight: Array


class WeibullLine(NamedTuple):
    misfit: float
    scale: float
    shape: float


def sea_states_of(fit: MetoceanFit) -> SeaStates:
    """The data that were fitted, which are no part of the public record."""
    return fit._seas  # noqa: SLF001


def reduced_height(exceeded: Array, exponent: float) -> Array:
    """(Hs / scale)^shape at a probability of being exceeded."""
    return -log_one_minus_exp(-np.log1p(-exceeded) / exponent)


def plotting_positions(seas: SeaStates) -> PlottingPositions:
    """A height of a time series stands at the middle of its ranks (Hazen), and a class at its upper edge."""
    if seas.classes is None:
        heights, counts = np.unique(seas.hs, return_counts=True)
        return PlottingPositions(heights, 1 - (np.cumsum(counts) - counts / 2) / counts.sum(), counts)
    edges, weight = seas.classes
    above = 1 - np.cumsum(fractions(weight))
    used = (weight > 0) & (above > ROUNDING)
    return PlottingPositions(edges[used], above[used], weight[used])


def fit_files(paths: Sequence[Path], choices: Choices, storms: Storms | None = None) -> MetoceanFit:
    stamps = tuple(
        (path.resolve(), path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else object() for path in paths
    )
    seas = _read(tuple(paths), stamps, choices)
    with within(paths[0] if len(paths) == 1 else None):
        fit = fit_heights(seas)
        if not storms:
            return fit
        found = storm_fit.fit_storms(seas, storms, RETURN_PERIODS)
    return_values = {years: found.return_value(years) for years in RETURN_PERIODS}
    warnings = (*seas.warnings, *_too_short(found.years), *storm_fit.doubts(found, seas))
    return replace(fit, return_values=return_values, warnings=warnings, storms=found)


@lru_cache(maxsize=4)  # a model reads its files for each variable, and a sweep for every value
def _read(paths: tuple[Path, ...], stamps: object, choices: Choices) -> SeaStates:
    return read_metocean(paths, choices)


def fit_heights(seas: SeaStates) -> MetoceanFit:
    positions = plotting_positions(seas)
    positions = PlottingPositions(*(column[positions.heights > 0] for column in positions))
    if len(positions.heights) < FEWEST_HEIGHTS or (seas.classes is None and len(seas.hs) < FEWEST_ROWS):
        raise InputError(
            f"too little to fit: it takes {FEWEST_ROWS} valid wave heights, of three or more different values"
        )
    best = minimize_scalar(lambda x: _weibull_line(positions, x).misfit, bounds=LOG_EXPONENT_BOUNDS, method="bounded")
    exponent = float(np.exp(best.x))
    _, scale, shape = _weibull_line(positions, np.log(exponent))
    return_values = {}
    for years in RETURN_PERIODS:
        exceeded = min(seas.duration / (years * HOURS_PER_YEAR), 0.5)
        return_values[years] = float(scale * reduced_height(np.array(exceeded), exponent) ** (1 / shape))
    return MetoceanFit(
        description=seas.description,
        count=seas.count,
        mean=float(fractions(seas.weight) @ seas.hs),
        max=seas.highest,
        dropped=seas.dropped,
        years=seas.years,
        duration=SECONDS_PER_HOUR * seas.duration,
        scale=scale,
        shape=shape,
        exponent=exponent,
        return_values=return_values,
        warnings=(*seas.warnings, *_warnings(seas.years, return_values, float(positions.heights.max()))),
        _seas=seas,
        columns=seas.columns,
    )


def _weibull_line(positions: PlottingPositions, log_exponent: float) -> WeibullLine:
    heights, weight = positions.heights, fractions(positions.weight * positions.heights**2)
    x = np.log(reduced_height(positions.exceeded, np.exp(log_exponent)) + TINY)
    slope, intercept = np.polyfit(x, np.log(heights), 1, w=np.sqrt(weight))
    misfit = weight @ (heights - np.exp(intercept + slope * x)) ** 2
    return WeibullLine(float(misfit), float(np.exp(intercept)), float(1 / slope))


def _too_short(length: float | None) -> list[str]:
    """``length`` is the record's, in years."""
    if length is None:
        return [
            "a scatter table tells neither how long its record is nor its highest seas; 3-hour sea states are assumed"
        ]
    if length < ALL_SEASONS:
        days = DAYS_PER_YEAR * length
        return [f"the record holds only {days:.0f} days, not all the seasons: too short for any return value"]
    if beyond := [str(years) for years in RETURN_PERIODS if years > REACH * length]:
        return [f"a record of {length:.1f} years is too short for the return values of {', '.join(beyond)} years"]
    return []


def _warnings(length: float | None, return_values: Mapping[int, float], highest: float) -> list[str]:
    found = _too_short(length)
    too_low = [
        years for years, hs in return_values.items() if years >= (length or SCATTER_TABLE_YEARS) and hs < highest
    ]
    if too_low:
        years = too_low[-1]
        found.append(
            f"the fit falls below what was observed: its {years}-year Hs is {return_values[years]:.2f} m, "
            f"and the record has {highest:.2f} m"
        )
    return found
