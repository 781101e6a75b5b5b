"""The families of distributions, as maps to and from the standard normal score z.

Working in scores keeps both tails accurate far beyond where 1 - F(x) rounds to zero.
Every family is ``location + scale * standard(z, *shape)``.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from bnrel.arrays import Array
from bnrel.probability.normal import hazard, hazard_score, score_of

GUMBEL_SCALE = np.sqrt(6) / np.pi  # per unit of standard deviation
RAYLEIGH_MEAN, RAYLEIGH_STD = np.sqrt(np.pi / 2), np.sqrt(2 - np.pi / 2)  # per unit of scale
NEAR_LOG_2 = 0.7  # where one form of ln(1 - exp(-x)) becomes more accurate than the other (Mächler 2012)
WEIBULL_SHAPES = np.geomspace(5000, 0.05, 2000)  # at which the coefficient of variation is tabulated

# Vanmarcke's distribution has no closed inverse. Its peaks are in standard deviations.
CLUMPING_EXPONENT = 1.2  # of the bandwidth: Vanmarcke's empirical value
SMALLEST_PEAK = 1e-150  # whose square does not underflow
PEAK_TABLE = (1e-9, 37.0, 40_000)  # from, to and count, for interpolating when the parameters are constant
LOG_PEAK_BRACKET = (-300.0, 3.6)  # for root finding when they vary
LOG_PEAK_TOLERANCE = 1e-10

Parameters = tuple[Array | float, ...]  # location, scale, and any shapes


@dataclass(frozen=True)
class Family:
    """``score`` is the inverse of ``standard``. ``forms`` has each set of parameters that may be given.

    Shapes must be positive, unless it ``has_any_shape``.
    """

    standard: Callable[..., Array]
    score: Callable[..., Array]
    forms: Mapping[tuple[str, ...], Callable[..., Parameters]]
    has_any_shape: bool = False


def log_one_minus_exp(x: Array) -> Array:
    """ln(1 - exp(-x)) for x >= 0, accurate at both ends."""
    return np.where(x < NEAR_LOG_2, np.log(-np.expm1(-x)), np.log1p(-np.exp(-np.maximum(x, NEAR_LOG_2))))


def _lognormal_moments(mean: Array, std: Array, location: Array | float = 0.0) -> Parameters:
    variance = np.log1p((std / (mean - location)) ** 2)
    return location, (mean - location) * np.exp(-variance / 2), np.sqrt(variance)


@cache
def _weibull_log_shape() -> Callable[[Array], Array]:
    """ln(shape) against ln(coefficient of variation), which has no closed form."""
    from scipy.interpolate import CubicSpline

    squared_cov = np.expm1(special.gammaln(1 + 2 / WEIBULL_SHAPES) - 2 * special.gammaln(1 + 1 / WEIBULL_SHAPES))
    return CubicSpline(np.log(squared_cov) / 2, np.log(WEIBULL_SHAPES), extrapolate=False)


def _weibull_moments(mean: Array, std: Array, location: Array | float = 0.0) -> Parameters:
    log_cov = np.log(std / (mean - location))
    shape = np.exp(_weibull_log_shape()(log_cov))
    return location, (mean - location) / special.gamma(1 + 1 / shape), shape


def _gamma(z: Array, shape: Array) -> Array:
    z, shape = np.broadcast_arrays(z, shape)
    upper = z > 0
    value = np.empty(z.shape)
    value[upper] = special.gammainccinv(shape[upper], special.ndtr(-z[upper]))
    value[~upper] = special.gammaincinv(shape[~upper], special.ndtr(z[~upper]))
    return value


def _gamma_score(x: Array, shape: Array) -> Array:
    x = np.maximum(x, 0.0)
    return score_of(special.gammainc(shape, x), special.gammaincc(shape, x))


def _bent(y: Array, shape: Array) -> Array:
    """(exp(shape y) - 1) / shape, which makes a Gumbel value a GEV's, and an exponential one a generalised Pareto's."""
    return np.where(shape == 0, y, np.expm1(shape * y) / shape)


def _unbent(x: Array, shape: Array) -> Array:
    """The inverse. It is infinite beyond the end of the range."""
    return np.where(shape == 0, x, np.log1p(np.maximum(shape * x, -1.0)) / shape)


def _triangular(z: Array, mode: Array) -> Array:
    below, above = special.ndtr(z), special.ndtr(-z)
    return np.where(below < mode, np.sqrt(below * mode), 1 - np.sqrt(above * (1 - mode)))


def _triangular_score(x: Array, mode: Array) -> Array:
    x = np.clip(x, 0.0, 1.0)
    is_rising = (x < mode) | (mode == 1)
    return np.where(is_rising, special.ndtri(x**2 / mode), -special.ndtri((1 - x) ** 2 / (1 - mode)))


def _triangle(low: Array, mode: Array, high: Array) -> Parameters:
    return low, np.where((low <= mode) & (mode <= high), high - low, np.nan), (mode - low) / (high - low)


def _beta(z: Array, alpha: Array, beta: Array) -> Array:
    tail = special.ndtr(-np.abs(z))
    nearest_end = special.betaincinv(np.where(z < 0, alpha, beta), np.where(z < 0, beta, alpha), tail)
    return np.where(z < 0, nearest_end, 1 - nearest_end)


def _beta_score(x: Array, alpha: Array, beta: Array) -> Array:
    x = np.clip(x, 0.0, 1.0)
    return score_of(special.betainc(alpha, beta, x), special.betainc(beta, alpha, 1 - x))


def _beta_moments(mean: Array, std: Array, low: Array | float = 0.0, high: Array | float = 1.0) -> Parameters:
    share = (mean - low) / (high - low)
    total = (mean - low) * (high - mean) / std**2 - 1
    return low, high - low, share * total, (1 - share) * total


def _vanmarcke_score(x: Array, cycles: Array, bandwidth: Array) -> Array:
    """Eq. 2 of Rendon-Conde and Heredia-Zavoni (2015), for a peak of x standard deviations."""
    x = np.maximum(x, SMALLEST_PEAK)
    clumping = -np.expm1(-np.sqrt(np.pi / 2) * bandwidth**CLUMPING_EXPONENT * x)
    log_probability = log_one_minus_exp(x**2 / 2) - cycles * clumping / np.expm1(x**2 / 2)
    return np.asarray(special.ndtri_exp(log_probability))


def _vanmarcke(z: Array, cycles: Array, bandwidth: Array) -> Array:
    if np.ndim(cycles) == np.ndim(bandwidth) == 0:
        peaks = np.geomspace(*PEAK_TABLE)
        return np.interp(z, _vanmarcke_score(peaks, cycles, bandwidth), peaks)
    from scipy.optimize.elementwise import find_root

    def gap(log_peak: Array, z: Array, cycles: Array, bandwidth: Array) -> Array:
        return np.arcsinh(_vanmarcke_score(np.exp(log_peak), cycles, bandwidth)) - np.arcsinh(z)

    root = find_root(gap, LOG_PEAK_BRACKET, args=(z, cycles, bandwidth), tolerances={"xatol": LOG_PEAK_TOLERANCE})
    return np.exp(root.x)


MOMENTS = ("mean", "std")
FAMILIES = {
    "normal": Family(lambda z: z, lambda x: x, {MOMENTS: lambda mean, std: (mean, std)}),
    "lognormal": Family(
        lambda z, spread: np.exp(spread * z),
        lambda x, spread: np.log(np.maximum(x, 0.0)) / spread,
        {
            MOMENTS: _lognormal_moments,
            ("log_mean", "log_std"): lambda mu, sigma: (0.0, np.exp(mu), sigma),
            ("median", "log_std"): lambda median, sigma: (0.0, median, sigma),
            (*MOMENTS, "location"): _lognormal_moments,
            ("location", "median", "log_std"): lambda location, median, sigma: (location, median - location, sigma),
            ("location", "log_mean", "log_std"): lambda location, mu, sigma: (location, np.exp(mu), sigma),
        },
    ),
    "gumbel": Family(
        lambda z: -np.log(hazard(-z)),
        lambda x: -hazard_score(np.exp(-x)),
        {
            MOMENTS: lambda mean, std: (mean - np.euler_gamma * GUMBEL_SCALE * std, GUMBEL_SCALE * std),
            ("location", "scale"): lambda location, scale: (location, scale),
        },
    ),
    "gumbel_min": Family(
        lambda z: np.log(hazard(z)),
        lambda x: hazard_score(np.exp(x)),
        {
            MOMENTS: lambda mean, std: (mean + np.euler_gamma * GUMBEL_SCALE * std, GUMBEL_SCALE * std),
            ("location", "scale"): lambda location, scale: (location, scale),
        },
    ),
    "weibull": Family(
        lambda z, shape: hazard(z) ** (1 / shape),
        lambda x, shape: hazard_score(np.maximum(x, 0.0) ** shape),
        {
            MOMENTS: _weibull_moments,
            ("scale", "shape"): lambda scale, shape: (0.0, scale, shape),
            (*MOMENTS, "location"): _weibull_moments,
            ("location", "scale", "shape"): lambda location, scale, shape: (location, scale, shape),
        },
    ),
    "exp_weibull": Family(
        lambda z, shape, exponent: (-log_one_minus_exp(hazard(-z) / exponent)) ** (1 / shape),
        lambda x, shape, exponent: special.ndtri_exp(exponent * log_one_minus_exp(np.maximum(x, 0.0) ** shape)),
        {("scale", "shape", "exponent"): lambda scale, shape, exponent: (0.0, scale, shape, exponent)},
    ),
    "gamma": Family(
        _gamma,
        _gamma_score,
        {
            MOMENTS: lambda mean, std: (0.0, std**2 / mean, (mean / std) ** 2),
            ("scale", "shape"): lambda scale, shape: (0.0, scale, shape),
        },
    ),
    "exponential": Family(
        hazard,
        hazard_score,
        {
            ("mean",): lambda mean: (0.0, mean),
            MOMENTS: lambda mean, std: (mean - std, std),
            ("rate",): lambda rate: (0.0, 1 / rate),
            ("scale",): lambda scale: (0.0, scale),
            ("location", "scale"): lambda location, scale: (location, scale),
        },
    ),
    "uniform": Family(
        special.ndtr,
        lambda x: special.ndtri(np.clip(x, 0.0, 1.0)),
        {
            ("low", "high"): lambda low, high: (low, high - low),
            MOMENTS: lambda mean, std: (mean - np.sqrt(3) * std, np.sqrt(12) * std),
        },
    ),
    "gev": Family(
        lambda z, shape: _bent(-np.log(hazard(-z)), shape),
        lambda x, shape: -hazard_score(np.exp(-_unbent(x, shape))),
        {("location", "scale", "shape"): lambda location, scale, shape: (location, scale, shape)},
        has_any_shape=True,
    ),
    "gen_pareto": Family(
        lambda z, shape: _bent(hazard(z), shape),
        lambda x, shape: hazard_score(_unbent(np.maximum(x, 0.0), shape)),
        {
            ("scale", "shape"): lambda scale, shape: (0.0, scale, shape),
            ("location", "scale", "shape"): lambda location, scale, shape: (location, scale, shape),
        },
        has_any_shape=True,
    ),
    "rayleigh": Family(
        lambda z: np.sqrt(2 * hazard(z)),
        lambda x: hazard_score(np.maximum(x, 0.0) ** 2 / 2),
        {
            ("mean",): lambda mean: (0.0, mean / RAYLEIGH_MEAN),
            MOMENTS: lambda mean, std: (mean - std * RAYLEIGH_MEAN / RAYLEIGH_STD, std / RAYLEIGH_STD),
            ("scale",): lambda scale: (0.0, scale),
            ("location", "scale"): lambda location, scale: (location, scale),
        },
    ),
    "student": Family(
        lambda z, dof: -np.sign(z) * special.stdtrit(dof, special.ndtr(-np.abs(z))),
        lambda x, dof: score_of(special.stdtr(dof, x), special.stdtr(dof, -x)),
        {
            ("location", "scale", "dof"): lambda location, scale, dof: (location, scale, dof),
            (*MOMENTS, "dof"): lambda mean, std, dof: (mean, std * np.sqrt(1 - 2 / dof), dof),
        },
    ),
    "triangular": Family(_triangular, _triangular_score, {("low", "mode", "high"): _triangle}, has_any_shape=True),
    "beta": Family(
        _beta,
        _beta_score,
        {
            MOMENTS: _beta_moments,
            (*MOMENTS, "low", "high"): _beta_moments,
            ("alpha", "beta"): lambda alpha, beta: (0.0, 1.0, alpha, beta),
            ("alpha", "beta", "low", "high"): lambda alpha, beta, low, high: (low, high - low, alpha, beta),
        },
    ),
    "vanmarcke": Family(
        _vanmarcke,
        _vanmarcke_score,
        {("sigma", "rate", "duration", "bandwidth"): lambda sigma, rate, duration, q: (0.0, sigma, rate * duration, q)},
    ),
}
