"""Where a numeric node lies, in a few words. A mean and a standard deviation do not suit every quantity."""

import cmath
import math

import numpy as np
from scipy.special import ndtri

from bnrel.figures import share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import life, marginals
from bnrel.model.quantities.units import ANGLE, ONE, SPREAD_DIGITS, plain
from bnrel.tables.bins import Bins

TITLE = "Mean and standard deviation, unless it says otherwise"
MISLEADING = 0.5  # standard deviations by which a quantile misses the normal one; a Gumbel's does by a third
LEVELS = np.array([0.05, 0.5, 0.95])
WIDE_ANGLE = math.radians(20)  # a standard deviation at which it matters that a direction comes full circle
GATHERED = 0.5  # the mean resultant length of directions that have a mean worth giving (Mardia and Jupp 2000)
NOTABLE_COLLAPSE = 0.01


def spread(posterior: Posterior, name: str, sign: str = "+-") -> str:
    bins = posterior.compiled.node(name).bins
    assert bins
    mean, std = (life if posterior.compiled.timeline else marginals).moments(posterior, name)
    if not math.isfinite(mean):
        return "collapsed"
    unit, collapse = bins.unit or ONE, posterior.marginal(name)[~bins.finite].sum()
    if unit.dimension == ANGLE.dimension and std and (bins.discrete or std > WIDE_ANGLE):
        text = _direction(posterior, name, bins, sign)
    else:
        text = _skewed(posterior, name, bins, mean, std) or unit.show_spread(mean, std, sign)
    return f"{text}, or collapsed ({share(collapse)})" if collapse > NOTABLE_COLLAPSE else text


def _skewed(posterior: Posterior, name: str, bins: Bins, mean: float, std: float) -> str:
    """Its quantiles, if the mean and the standard deviation would give a false idea of them."""
    if bins.discrete or not std:
        return ""
    unit, found = bins.unit or ONE, marginals.quantiles(posterior, name, LEVELS)
    if np.abs((found - mean) / std - ndtri(LEVELS)).max() < MISLEADING:
        return ""
    low, median, high = (plain(each / unit.factor, SPREAD_DIGITS) for each in found)
    return f"median {median} {unit.symbol}".strip() + f", 90% in {low} to {high} {unit.symbol}".rstrip()


def _direction(posterior: Posterior, name: str, bins: Bins, sign: str) -> str:
    """The likeliest of a rose, or else the circular mean and standard deviation."""
    probabilities, unit = posterior.marginal(name), bins.unit or ONE
    if bins.discrete:
        return (
            f"most often {posterior.compiled.nodes[name].states[probabilities.argmax()]} ({share(probabilities.max())})"
        )
    means, variances = bins.moments(posterior.observations.get(name))
    length, mean = cmath.polar(np.nansum(probabilities * np.exp(1j * means - variances / 2)))
    if length < GATHERED:
        return "no one direction"
    if bins.knots.min() >= 0:
        mean %= 2 * math.pi
    return unit.show_spread(mean, math.sqrt(-2 * math.log(length)), sign)
