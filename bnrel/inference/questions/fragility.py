"""The probability of failure in each state of other nodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bnrel.arrays import Array, fractions
from bnrel.errors import InputError
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference import interval
from bnrel.inference.answer_errors import WARNED_OF, tolerance_of
from bnrel.inference.clicks import is_out_of_reach
from bnrel.inference.posterior import Posterior
from bnrel.markup import period_table
from bnrel.model.node_names import SYSTEM
from bnrel.probability.observation import Observation
from bnrel.tables.node import Node

# Nearly every curve has a few rough points. They are warned of if they are this share of the failure, or of the points.
ROUGH_FAILURE, ROUGH_POINTS = 0.5, 0.5


class Fragility(NamedTuple):
    """The ``table`` has a footnote on any rough points. Where they matter, that is among the ``warnings`` too."""

    table: pd.DataFrame
    warnings: list[str]


def fragility(posterior: Posterior, *names: str) -> Fragility:
    """A row for each possible joint state of the nodes. A numeric node also has a column of its bins' means."""
    if not names or SYSTEM in names or len(set(names)) < len(names):
        raise InputError("fragility takes one or more different nodes, other than system")
    posterior.compiled.require_system()
    nodes = [posterior.compiled.node(name) for name in names]
    joint = posterior.inference.joint(*names, SYSTEM)
    is_possible = joint.any(-1)
    cells, probability = np.argwhere(is_possible), fractions(joint[is_possible])[:, 1]
    is_open = interval.without_sampling(posterior).joint(*names, SYSTEM)[is_possible].all(1)
    lower, upper = probability.copy(), probability.copy()
    for row in np.flatnonzero(is_open):
        lower[row], upper[row] = _bounds(posterior, nodes, cells[row], probability[row])
    table = _table(posterior, nodes, cells, {"probability": probability, "lower": lower, "upper": upper})

    most = WARNED_OF * tolerance_of(posterior)
    is_unseen = (probability == 0) & (upper > 0) & (upper < 1)
    is_wide = (np.maximum(upper - probability, probability - lower) > most * probability) & (upper > LEAST_PROBABILITY)
    is_marked = np.isnan(upper)
    is_rough = (is_wide & ~is_unseen) | is_marked
    where = "those with no interval, which the file marks as too rare" if is_marked.any() else "see lower and upper"
    problem = f"{is_rough.sum()} of the {len(cells)} points may be more than {most:.0%} off: {where}"
    notes = [f"{problem}."] if is_rough.any() else []
    if is_unseen.any():
        notes.append("Where no failure was seen, only upper means anything.")
    table.footnote = " ".join(notes)
    share = fractions(joint[is_possible][:, 1])[is_rough].sum()
    matters = is_marked.any() or share > ROUGH_FAILURE or is_rough.mean() >= ROUGH_POINTS
    return Fragility(table, [f"in the fragility by {' and '.join(names)}, {problem}"] if matters else [])


def _table(posterior: Posterior, nodes: Sequence[Node], cells: Array, answers: dict[str, Array]) -> pd.DataFrame:
    columns = {}
    for node, states in zip(nodes, cells.T, strict=True):
        if node.bins:
            means, _ = node.bins.moments(posterior.observations.get(node.name))
            columns[f"{node.name} [{node.bins.symbol}]"] = means[states] / node.bins.factor
    labels = [tuple(node.states[state] for node, state in zip(nodes, cell, strict=True)) for cell in cells]
    index = pd.MultiIndex.from_tuples(labels, names=[node.name for node in nodes])
    table = pd.DataFrame(columns | answers, index if len(nodes) > 1 else index.get_level_values(0))
    return period_table(table, posterior.compiled.period)


def _bounds(posterior: Posterior, nodes: Sequence[Node], states: Array, probability: float) -> tuple[float, float]:
    """Around the failure probability with the nodes in these states. NaN if an export marks one of them as rare."""
    if not posterior.compiled.samples:
        is_rare = any(state in (node.rare or ()) for node, state in zip(nodes, states, strict=True))
        return (np.nan, np.nan) if is_rare else (probability, probability)
    observations, is_exact = dict(posterior.observations), all(each.exact for each in posterior.compiled.samples)
    for node, state in zip(nodes, states, strict=True):
        if not is_exact and is_out_of_reach(node, posterior.marginal(node.name))[state]:
            return 0.0, 1.0
        observations[node.name] = observations.get(node.name, Observation()) & node.observed_in(state)
    found = interval.estimate(posterior.compiled, observations)
    return min(found.lower, probability), max(found.upper, probability)
