"""Where a numeric node lies, in a few words. A mean and a standard deviation do not suit every quantity."""

import cmath
import math

import numpy as np

from bnrel.figures import share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import life, marginals
from bnrel.model.quantities.units import ANGLE, ONE, SPREAD_DIGITS, plain
from bnrel.tables.bins import Bins

TITLE = "Mean and standard deviation, unless it says otherwise"
SKEWED = 0.6  # std over mean, from which a size that is never negative is given by its quantiles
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
    elif bins.knots.min() >= 0 and std > SKEWED * mean and not bins.discrete:
        low, median, high = marginals.quantiles(posterior, name, LEVELS)
        ends = f"{plain(low / unit.factor, SPREAD_DIGITS)} to {unit.show(high, SPREAD_DIGITS)}"
        text = f"median {unit.show(median, SPREAD_DIGITS)}, 90% in {ends}"
    else:
        text = unit.show_spread(mean, std, sign)
    return f"{text}, or collapsed ({share(collapse)})" if collapse > NOTABLE_COLLAPSE else text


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
