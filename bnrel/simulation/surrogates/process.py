"""A Gaussian process of some runs' results (Rasmussen and Williams 2006), fitted by scikit-learn.

How rough the response is, and whether its results are first warped (Snelson, Rasmussen and Ghahramani 2004), is chosen
by the marginal likelihood. The warp is an inverse hyperbolic sine: it lets a margin that spans many powers of ten be
learned finely near zero.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from bnrel.arrays import Array

SMOOTHNESS = (np.inf, 1.5)  # of the Matern kernel: analytic, or with kinks
WARP_QUANTILES = (None, 0.5, 0.1)  # of the results' sizes, beyond which the warp flattens them
CHOOSE_AGAIN = 1.5  # times the runs that the form was last chosen on
OPTIMISER_STEPS = 30

# In standard deviations of the runs' inputs and results. Wider limits would make the covariance singular.
FIRST_LENGTH, SHORTEST_LENGTH = 2.0, 0.05
LONGEST_LENGTH = 3.0  # times the runs for each input: a few runs may not claim that the response is very smooth
VARIANCES, FIRST_NOISE, NOISES = (1e-2, 1e4), 1e-4, (1e-8, 0.3)
# However smooth the runs are, the error grows by so much for each unit that a case lies beyond them, up to so many.
EXTRAPOLATION, FURTHEST = 0.25, 10.0

NARROW = 1e-3  # of a constant column's value, in place of its spread
HUGE, FOR_HUGE = 1e100, 100.0  # a result beyond the first counts as so many times the largest of the others
LARGEST_WARPED = 100.0  # whose hyperbolic sine can still be squared
CHUNK = 2048  # cases that are predicted at once


class Scaling(NamedTuple):
    """To columns with a mean of 0 and a standard deviation of 1.

    A constant column has no ``spread``, and any other value in it lies very far away.
    """

    centre: Array
    spread: Array

    @classmethod
    def of(cls, table: Array) -> "Scaling":
        return cls(table.mean(0), np.where(np.ptp(table, axis=0) > 0, table.std(0), 0.0))

    def scaled(self, table: Array) -> Array:
        narrow = NARROW * np.where(self.centre == 0, 1.0, np.abs(self.centre))
        return np.asarray((table - self.centre) / np.where(self.spread > 0, self.spread, narrow))

    def unscaled(self, table: Array) -> Array:
        return np.asarray(self.centre + self.spread * table)


class Form(NamedTuple):
    smoothness: float
    warp_quantile: float | None


@dataclass(frozen=True, eq=False)
class Process:
    """Its methods take ``cases``, (cases, inputs), and give (cases, results). ``knee`` is where the warp bends."""

    regressor: Any
    form: Form
    inputs: Scaling
    results: Scaling
    knee: Array | None
    log_likelihood: float
    chosen_on: int

    def mean(self, cases: Array) -> Array:
        means = [self.regressor.predict(chunk).reshape(len(chunk), -1) for chunk in self._chunks(cases)]
        return self._result(np.concatenate([np.zeros((0, len(self.results.centre))), *means]))

    def shifted(self, cases: Array, *shifts: float) -> list[Array]:
        """The mean plus each of these numbers of standard deviations."""
        if not any(shifts) or not len(cases):
            return [self.mean(cases)] * len(shifts)
        parts = [self.regressor.predict(chunk, return_std=True) for chunk in self._chunks(cases)]
        mean, std = (np.concatenate(own).reshape(len(cases), -1) for own in zip(*parts, strict=True))
        scaled, runs = self.inputs.scaled(cases), self.regressor.X_train_
        beyond = np.linalg.norm(scaled - scaled.clip(runs.min(0), runs.max(0)), axis=1, keepdims=True)
        std = np.hypot(std, EXTRAPOLATION * np.minimum(beyond, FURTHEST))
        return [self._result(mean + shift * std) for shift in shifts]

    def covariance(self, cases: Array) -> Array:
        """Of its errors, (cases, cases), which all its results share but for their scale."""
        _, covariance = self.regressor.predict(self.inputs.scaled(cases), return_cov=True)
        return np.asarray(np.atleast_3d(covariance)[..., 0])

    def _chunks(self, cases: Array) -> list[Array]:
        scaled = self.inputs.scaled(cases)
        return [scaled[start : start + CHUNK] for start in range(0, len(cases), CHUNK)]

    def _result(self, scaled: Array) -> Array:
        warped = self.results.unscaled(scaled)
        return warped if self.knee is None else self.knee * np.sinh(warped.clip(-LARGEST_WARPED, LARGEST_WARPED))


def fit_process(cases: Array, results: Array, last: Process | None = None) -> Process:
    """From (runs, inputs) and (runs, results). The ``last`` fit, to fewer runs, is where the search starts."""
    largest = np.where(np.abs(results) < HUGE, np.abs(results), 0.0).max(0)
    limit = FOR_HUGE * np.where(largest > 0, largest, 1.0)
    results = results.clip(-limit, limit)
    if last and len(cases) < CHOOSE_AGAIN * last.chosen_on:
        return replace(_fitted(cases, results, last.form, last), chosen_on=last.chosen_on)
    fits = [_fitted(cases, results, Form(*form), None) for form in product(SMOOTHNESS, WARP_QUANTILES)]
    if last:
        fits.append(_fitted(cases, results, last.form, last))
    return max(fits, key=lambda fit: fit.log_likelihood)


def _fitted(cases: Array, results: Array, form: Form, start: Process | None) -> Process:
    knee = None if form.warp_quantile is None else _knee(results, form.warp_quantile)
    warped = results if knee is None else np.arcsinh(results / knee)
    inputs, outputs = Scaling.of(cases), Scaling.of(warped)
    longest = max(LONGEST_LENGTH * len(cases) / (np.count_nonzero(inputs.spread) + 1), FIRST_LENGTH)
    shape = Matern(np.full(cases.shape[1], FIRST_LENGTH), (SHORTEST_LENGTH, longest), form.smoothness)
    kernel = ConstantKernel(1.0, VARIANCES) * shape + WhiteKernel(FIRST_NOISE, NOISES)
    if start:
        kernel.theta = start.regressor.kernel_.theta.clip(*kernel.bounds.T)
    regressor = GaussianProcessRegressor(kernel, optimizer=_optimise)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # a limit may well be reached
        regressor.fit(inputs.scaled(cases), outputs.scaled(warped))

    # The likelihood of the results themselves, so that the warps can be compared.
    varies = outputs.spread > 0
    slopes = np.ones(results.shape) if knee is None else 1 / np.hypot(results, knee)
    log_jacobian = np.log(slopes[:, varies] / outputs.spread[varies]).sum()
    log_likelihood = regressor.log_marginal_likelihood_value_ + log_jacobian
    return Process(regressor, form, inputs, outputs, knee, log_likelihood, len(cases))


def _knee(results: Array, quantile: float) -> Array:
    sizes = [np.abs(column[column != 0]) for column in results.T]
    return np.array([np.quantile(own, quantile) if len(own) else 1.0 for own in sizes])


def _optimise(objective: Callable[[Array], tuple[float, Array]], start: Array, bounds: Array) -> tuple[Array, float]:
    found = minimize(objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options={"maxiter": OPTIMISER_STEPS})
    return found.x, found.fun
