"""Beta as an uncertain quantity, through its epistemic parameters (Rendon-Conde and Heredia-Zavoni 2015).

The network gives the failure probability in each cell of the parameters' bins, and so a beta. Inside a cell beta is
taken as linear in the parameters. That restores the spread that the bins hide.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from bnrel.arrays import TINY, Array, fractions
from bnrel.errors import TO_THE_USER, InputError, warn_of
from bnrel.figures import share
from bnrel.inference.posterior import Posterior
from bnrel.markup import html_table
from bnrel.model.node_names import SYSTEM

COLUMNS = ["share", "first_order_share", "beta_std_if_known"]
CREDIBLE_LEVELS = (0.025, 0.975)
MOST_EXTRAPOLATED = 0.01  # of the parameters' distribution, without a warning
BETA_BRACKET = (-100, 100)  # holds any quantile of beta
LEAST_VARIANCE = 1e-12  # of beta inside a cell, so that its distribution function is continuous
RANK_TOLERANCE = 1e-9  # of the least-squares fit


@dataclass(frozen=True)
class ParameterUncertainty:
    """How uncertain beta is because the epistemic variables are. NaN where the system's state is certain.

    Attributes
    ----------
    predictive_probability, predictive_beta
        With the parameters integrated out: what ``failure`` gives.
    beta_mean, beta_std, beta_lower, beta_upper
        The moments of beta over the parameters' whole distribution, and its central 95% credible interval.
    first_order_mean, first_order_std, first_order_predictive_beta
        The paper's estimates, from beta and its gradient at the parameters' means.
    parameters
        For each: its ``share`` of beta's variance, the ``first_order_share``, and ``beta_std_if_known``,
        the spread to be expected once it is known.
    """

    predictive_probability: float
    predictive_beta: float
    beta_mean: float
    beta_std: float
    beta_lower: float
    beta_upper: float
    first_order_mean: float
    first_order_std: float
    first_order_predictive_beta: float
    parameters: pd.DataFrame

    def _repr_html_(self) -> str:
        return uncertainty_tables(self)


def uncertainty_tables(found: ParameterUncertainty) -> str:
    """As HTML."""
    rows = [
        ("mean of beta", f"{found.beta_mean:.2f}", f"{found.first_order_mean:.2f}"),
        ("standard deviation of beta", f"{found.beta_std:.2f}", f"{found.first_order_std:.2f}"),
        ("predictive beta", f"{found.predictive_beta:.2f}", f"{found.first_order_predictive_beta:.2f}"),
        ("95% credible interval", f"{found.beta_lower:.2f} to {found.beta_upper:.2f}", ""),
    ]
    of_each = [
        (name, share(own), share(first), f"{std:.2f}") for name, own, first, std in found.parameters.itertuples()
    ]
    parameters = html_table(
        of_each, ("parameter", "share of beta's variance", "to first order", "beta's std if it is known")
    )
    return html_table(rows, ("", "exact", "first order")) + parameters


class Cells(NamedTuple):
    """The parameters in each cell of their bins, (parameters, cells...), in their own standard deviations."""

    centres: Array  # from the overall mean
    variances: Array
    std: Array  # (parameters,)
    covariance: Array


class Quadratic(NamedTuple):
    """A surface over the cells, with its value and gradient at the origin."""

    values: Array
    slopes: Array
    at_origin: float
    gradient: Array


def parameter_uncertainty(posterior: Posterior) -> ParameterUncertainty:
    parameters = {name: bins for name in posterior.compiled.epistemic if (bins := posterior.compiled.node(name).bins)}
    if not parameters:
        raise InputError("the model has no variable marked epistemic: true")
    index = pd.Index(list(parameters), name="parameter")
    joint = posterior.inference.joint(*parameters, SYSTEM)
    weight, probability = joint.sum(-1), float(joint[..., 1].sum())
    safe, failed = np.moveaxis(fractions(joint), -1, 0)
    cell_beta = np.where(failed < 0.5, -ndtri(failed), ndtri(safe))
    known = np.isfinite(cell_beta)
    if not known.any():
        return _undefined(probability, index)
    extrapolated = weight[~known].sum()
    if extrapolated > MOST_EXTRAPOLATED:
        message = (
            f"beta is extrapolated over {extrapolated:.0%} of the parameters' distribution, where no sample failed"
        )
        warn_of([message], TO_THE_USER + 1)
    cells = _cells([bins.moments(posterior.observations.get(name)) for name, bins in parameters.items()], weight)

    # A smooth surface gives the slopes, and fills the cells in which no sample failed.
    surface = _fit_quadratic(cells.centres, cell_beta, weight * known)
    inside_by_parameter = surface.slopes**2 * cells.variances
    inside = inside_by_parameter.sum(0)
    # A cell's probability is the mean over it, whose beta is the central one over sqrt(1 + variance).
    beta = np.where(known, cell_beta, surface.values) * np.sqrt(1 + inside)
    mean = float((weight * beta).sum())
    variance = float((weight * ((beta - mean) ** 2 + inside)).sum())
    explained = np.array([_main_effect(beta - mean, weight, own, axis) for axis, own in enumerate(inside_by_parameter)])
    lower, upper = (_quantile(level, beta, inside, weight) for level in CREDIBLE_LEVELS)

    first_order_mean, terms = _first_order(cells, beta, weight * known)
    table = pd.DataFrame(index=index)
    table["share"] = explained / (variance or 1.0)
    table["first_order_share"] = terms / (terms.sum() or 1.0)
    table["beta_std_if_known"] = np.sqrt(np.maximum(variance - explained, 0))
    return ParameterUncertainty(
        predictive_probability=probability,
        predictive_beta=float(-ndtri(probability)),
        beta_mean=mean,
        beta_std=variance**0.5,
        beta_lower=lower,
        beta_upper=upper,
        first_order_mean=first_order_mean,
        first_order_std=float(np.sqrt(terms.sum())),
        first_order_predictive_beta=float(first_order_mean / np.sqrt(1 + terms.sum())),
        parameters=table,
    )


def _undefined(probability: float, index: pd.Index) -> ParameterUncertainty:
    """Where the system's state is certain in every cell, beta has no distribution."""
    nan, table = np.nan, pd.DataFrame(np.nan, index, COLUMNS)
    return ParameterUncertainty(probability, float(-ndtri(probability)), nan, nan, nan, nan, nan, nan, nan, table)


def _cells(moments: Sequence[tuple[Array, Array]], weight: Array) -> Cells:
    """From each parameter's mean and variance inside each of its bins."""
    means = np.nan_to_num(np.meshgrid(*(own for own, _ in moments), indexing="ij"))
    variances = np.nan_to_num(np.meshgrid(*(own for _, own in moments), indexing="ij"))
    centred = (means.T - np.tensordot(means, weight, weight.ndim)).T
    flat = centred.reshape(len(moments), -1)
    between_cells = flat * weight.ravel() @ flat.T
    covariance = between_cells + np.diag(np.tensordot(variances, weight, weight.ndim))
    std = np.where(np.diag(covariance) > 0, np.sqrt(np.diag(covariance)), np.inf)
    return Cells((centred.T / std).T, (variances.T / std**2).T, std, covariance)


def _main_effect(deviation: Array, weight: Array, inside: Array, axis: int) -> float:
    """The variance of beta's mean given one parameter: between its bins, and ``inside`` them."""
    others = tuple(other for other in range(weight.ndim) if other != axis)
    between_bins = (weight * deviation).sum(others) ** 2 / (weight.sum(others) + TINY)
    return float(between_bins.sum() + (weight * inside).sum())


def _quantile(level: float, beta: Array, variance: Array, weight: Array) -> float:
    """Of a mixture with one normal distribution for each cell."""
    std = np.sqrt(variance + LEAST_VARIANCE)

    def excess(x: float) -> float:
        return float((weight * ndtr((x - beta) / std)).sum() - level)

    return float(brentq(excess, *BETA_BRACKET))


def _first_order(cells: Cells, beta: Array, weight: Array) -> tuple[float, Array]:
    """Beta at the parameters' means, and each parameter's term in its first-order variance."""
    nearness = np.exp(-(cells.centres**2).sum(0) / 2)
    local = _fit_quadratic(cells.centres, beta, weight * nearness)
    gradient = local.gradient / cells.std
    return local.at_origin, gradient * (cells.covariance @ gradient)


def _fit_quadratic(x: Array, beta: Array, weight: Array) -> Quadratic:
    """By weighted least squares in x, (parameters, cells...). A parameter of two bins shows no curvature."""
    pairs = list(itertools.combinations_with_replacement(range(len(x)), 2))
    pairs = [(i, j) for i, j in pairs if i != j or beta.shape[i] > 2]
    terms = np.array([np.ones(beta.shape), *x, *(x[i] * x[j] for i, j in pairs)])
    used = weight > 0
    root = np.sqrt(weight[used])
    coefficients = np.linalg.lstsq((terms[:, used] * root).T, beta[used] * root, rcond=RANK_TOLERANCE)[0]
    gradient, curvatures = coefficients[1 : len(x) + 1], coefficients[len(x) + 1 :]
    slopes = (np.zeros(x.shape).T + gradient).T
    for (i, j), curvature in zip(pairs, curvatures, strict=True):
        slopes[i] += curvature * x[j]
        slopes[j] += curvature * x[i]
    return Quadratic(np.tensordot(coefficients, terms, 1), slopes, float(coefficients[0]), gradient)
