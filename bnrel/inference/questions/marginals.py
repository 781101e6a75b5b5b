"""What the evidence says of the nodes: their states, their moments, and their likeliest joint state."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from bnrel.arrays import Array, bin_index, effective_size, fractions, normalised_weights, weighted_quantiles
from bnrel.errors import InputError
from bnrel.figures import LEAST_PROBABILITY, chance
from bnrel.inference import interval
from bnrel.inference.posterior import Posterior
from bnrel.inference.state_intervals import SampleAnswers, log_weight_given_evidence
from bnrel.inference.variable_elimination import Inference
from bnrel.markup import Column, Table
from bnrel.tables.bins import Bins
from bnrel.tables.node import Role

MOST_INDEXES = 1024
ROUGH = 0.1  # relative, to the farther end of an interval
ROUNDING = 1e-9  # of the mean: a standard deviation below this is none


def evidence_probability(posterior: Posterior) -> float | None:
    if any(seen.value is not None for seen in posterior.observations.values()):
        return None
    timeline = posterior.compiled.timeline
    before = timeline.evidence_probability if timeline else 1.0  # of what a life's tables are given already
    return None if before is None else min(before * math.exp(posterior.inference.log_evidence), 1.0)


def state_probabilities(posterior: Posterior, name: str) -> pd.Series:
    states = _index_of(posterior.compiled.node(name).states).rename(name)
    return Column(posterior.marginal(name), states, name="probability", copy=True)


@lru_cache(maxsize=MOST_INDEXES)
def _index_of(states: tuple[str, ...]) -> pd.Index:
    """Making one takes longer than the inference does."""
    return pd.Index(states)


def annotated_probabilities(answers: SampleAnswers, name: str) -> pd.Series:
    """With a footnote on the states that are rough. Nearly every node has some, too unlikely for a warning."""
    column = state_probabilities(answers.posterior, name)
    return footnoted(column, *answers.bounds(name), f"'{name}'") if answers.posterior.compiled.samples else column


def footnoted(column: pd.Series, lower: Array, upper: Array, asked: str) -> pd.Series:
    probability = column.to_numpy()
    is_rough = np.maximum(upper - probability, probability - lower) > ROUGH * probability
    is_rough &= probability >= LEAST_PROBABILITY
    if is_rough.any():
        column.footnote = (
            f"{is_rough.sum()} of these, none above {probability[is_rough].max():.2g}, may be more than "
            f"{ROUGH:.0%} off: see interval({asked})."
        )
    return column


def state_intervals(answers: SampleAnswers, name: str) -> pd.DataFrame:
    probabilities = state_probabilities(answers.posterior, name)
    lower, upper = answers.bounds(name)
    return Table({"probability": probabilities, "lower": lower, "upper": upper})


def explanation(posterior: Posterior) -> pd.Series:
    """A capacity that nothing is known of is summed out, or its spread would sway the rest. It is filled in last."""
    nodes, inference = posterior.compiled.nodes, posterior.inference
    parents = {parent for node in nodes.values() for parent in node.parents}
    free = set(posterior.compiled.with_role(Role.CAPACITY)) - parents - inference.log_likelihoods.keys()
    others = {name: node for name, node in nodes.items() if name not in free}
    states, log_probability = Inference(others, inference.log_likelihoods).most_probable()
    for name in free:
        states[name] = int(nodes[name].table[tuple(states[parent] for parent in nodes[name].parents)].argmax())
    labels = {name: node.states[states[name]] for name, node in nodes.items()}
    return Column(labels, name=f"probability {chance(math.exp(log_probability))}").rename_axis("node")


def moments(posterior: Posterior, name: str) -> tuple[float, float]:
    """The mean and the standard deviation, by the law of total variance over the bins with finite values."""
    bins = _bins_of(posterior, name)
    means, variances = bins.moments(posterior.observations.get(name))
    for i, values, weight in _samples_inside_bins(posterior, name, bins):
        if np.isfinite(means[i]):
            means[i] = weight @ values
            variances[i] = weight @ (values - means[i]) ** 2
    probabilities = posterior.marginal(name)
    counted = np.isfinite(means) & (probabilities > 0)
    if not counted.any():
        return np.nan, np.nan
    weight = fractions(probabilities[counted])
    mean = weight @ means[counted]
    std = np.sqrt(weight @ (variances[counted] + (means[counted] - mean) ** 2))
    return float(mean), float(std if std > ROUNDING * abs(mean) else 0.0)


def quantiles(posterior: Posterior, name: str, levels: Array) -> Array:
    """Of the finite values, like the moments."""
    bins, own = _bins_of(posterior, name), posterior.observations.get(name)
    probabilities = fractions(posterior.marginal(name) * bins.finite)
    running = np.cumsum(probabilities)
    holding = np.searchsorted(running, levels).clip(max=len(running) - 1)
    inside = 1 - (running[holding] - levels) / probabilities[holding]
    found = np.array([bins.quantile(i, level, own) for i, level in zip(holding, inside, strict=True)])
    for i, values, weight in _samples_inside_bins(posterior, name, bins):
        found[holding == i] = weighted_quantiles(values, weight, inside[holding == i])
    return found


def _bins_of(posterior: Posterior, name: str) -> Bins:
    bins = posterior.compiled.node(name).bins
    if not bins:
        raise InputError(f"{name} is not numeric")
    return bins


def _samples_inside_bins(posterior: Posterior, name: str, bins: Bins) -> Iterator[tuple[int, Array, Array]]:
    """Evidence on other nodes moves a value inside its bin. The sample says how, where it is thick enough."""
    own = posterior.observations.get(name)
    if not posterior.observations.keys() - {name} or (own and own.exact is not None):
        return
    for sample in posterior.compiled.samples:
        if name not in sample.columns:
            continue
        values, log_weight = sample.columns[name], log_weight_given_evidence(posterior, sample)
        index = bin_index(bins.edges, values)
        for i in np.flatnonzero(bins.finite).tolist():
            weight = normalised_weights(log_weight[index == i])
            if effective_size(weight) >= interval.THIN:
                yield i, values[index == i], weight
