"""Wave spectra, and the statistics of a linear response to them. Frequencies are in rad/s.

The spectrum is JONSWAP (Hasselmann and others 1973), scaled so that its variance is exactly (Hs / 4)^2.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array

LOWEST, HIGHEST = 0.4, 40.0  # times the peak frequency: the range that is integrated
COARSEST, FINEST = 0.03, 0.0005  # steps in the logarithm of the frequency
HIGHEST_PERCENT = 6.672  # the mean of the highest 1% of Rayleigh double amplitudes, in standard deviations
HS_PER_STD = 4
WIDTH_BELOW, WIDTH_ABOVE = 0.07, 0.09  # of the enhanced peak
LOG_GAMMAS = np.linspace(0, 4, 200)  # at which the spectrum's area is tabulated
BATCH_NUMBERS = 50_000  # sea states times frequencies at once, which stay in the processor's cache


class Sea(NamedTuple):
    """Sea states, (cases,) each."""

    hs: Array
    tp: Array
    gamma: Array


@cache
def _grid(step: float) -> Array:
    return np.exp(np.arange(np.log(LOWEST), np.log(HIGHEST), step))


def energy_shares(gamma: Array, step: float = COARSEST) -> tuple[Array, Array]:
    """Frequencies over the peak's, and the share of a JONSWAP sea's variance at each. Gamma 1 is Pierson-Moskowitz."""
    x = _grid(step)
    shape = _shape(x, np.asarray(gamma)[..., None])
    return x, shape / shape.sum(-1, keepdims=True)


def _shape(x: Array, gamma: Array) -> Array:
    """Per unit of ln(frequency), to some scale."""
    enhancement = np.exp(-((x - 1) ** 2) / (2 * np.where(x < 1, WIDTH_BELOW, WIDTH_ABOVE) ** 2))
    power = (1 / (x * x)) ** 2
    return np.asarray(power * np.exp(enhancement * np.log(gamma) - 5 / 4 * power))


@cache
def _log_areas() -> Array:
    return np.log(_shape(_grid(COARSEST), np.exp(LOG_GAMMAS)[:, None]).sum(1) * COARSEST)


def density(frequency: Array, tp: Array, gamma: Array) -> Array:
    """The spectrum, per rad/s, for an Hs of 1 m."""
    area = np.exp(np.interp(np.log(gamma), LOG_GAMMAS, _log_areas()))
    return _shape(frequency * tp / (2 * np.pi), gamma) / (HS_PER_STD**2 * area * frequency)


def peak_period(zero_crossing_period: Array, gamma: Array) -> Array:
    return peak_period_from("zero-crossing", zero_crossing_period, gamma)


def peak_period_from(kind: str, period: Array, gamma: Array) -> Array:
    """From the ``peak``, the ``zero-crossing``, the ``energy`` or the ``mean`` period."""
    if kind == "peak":
        return period
    x, shares = energy_shares(gamma)
    order = {"zero-crossing": 2, "mean": 1, "energy": -1}[kind]  # of the spectrum's moment
    return np.asarray(period * (shares @ x**order) ** (1 / order))


def response_moment(
    order: int, hs: Array, tp: Array, gamma: Array, rao: Callable[..., Array], step: Array, **given: Array
) -> Array:
    """The integral of frequency^order x RAO^2 x spectrum, in each sea state.

    ``rao(frequency, **given)`` is the response per unit wave amplitude. ``step`` must resolve its sharpest peak.
    """
    shape = np.broadcast_shapes(*map(np.shape, (hs, tp, gamma, step, *given.values())))
    moment = np.full(int(np.prod(shape)), np.nan)
    # Sea states that need the same halvings of the step are integrated together.
    halvings = np.ceil(np.log2(COARSEST / np.clip(step, FINEST, COARSEST)))
    halvings = np.broadcast_to(halvings, shape).ravel()
    for level in np.unique(halvings[~np.isnan(halvings)]):
        alike, own_step = np.flatnonzero(halvings == level), COARSEST / 2**level
        for rows in np.array_split(alike, 1 + len(alike) * len(_grid(own_step)) // BATCH_NUMBERS):
            x, shares = energy_shares(_rows(gamma, rows), own_step)
            frequency = 2 * np.pi / _rows(tp, rows)[..., None] * x
            response = rao(frequency, **{name: _rows(values, rows)[..., None] for name, values in given.items()})
            variance = (_rows(hs, rows) / HS_PER_STD) ** 2
            moment[rows] = variance * (shares * response**2 * frequency**order).sum(-1)
    return np.where((hs >= 0) & (tp > 0) & (gamma >= 1), moment.reshape(shape), np.nan)


def _rows(values: Array, rows: Array) -> Array:
    return values[rows] if np.ndim(values) else values
