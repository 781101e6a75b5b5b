"""Recording the capacities that become nodes, though most are never drawn.

When a cascade ends, a capacity is either known, or only known to exceed what it has survived. That bound is moved at
random to one end of its bin, with the odds that leave the probability of every bin as it was. So one byte holds it,
and the bins above it get their exact shares, with none of the noise of a draw.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, bin_index
from bnrel.model.quantities.terms import Values
from bnrel.probability.laws import Law
from bnrel.probability.normal import hazard
from bnrel.simulation.cascade.branches import Endings
from bnrel.simulation.cascade.capacities import Capacities

Score = Callable[[Array], Array]  # the normal score of a capacity's value


class Watched(NamedTuple):
    """A capacity's ``column``, and its node's ``edges``. Its ``law`` is None if that depends on random variables."""

    column: int
    edges: Array
    law: Law | None


class Bound(NamedTuple):
    """The ``bin`` that each bound is in, and the cumulative hazard at its lower edge, the bound and its upper edge."""

    bin: Array
    lower: Array
    own: Array
    upper: Array


def censored_codes(
    capacities: Capacities, watched: Sequence[Watched], endings: Endings, values: Values, rng: np.random.Generator
) -> Mapping[str, Array]:
    """For each watched capacity, every ending's code as ``tables.censored`` defines it."""
    codes, laws = {}, capacities.laws(values)
    for (column, edges, law), least, drawn in zip(watched, endings.least.T, endings.drawn.T, strict=True):
        if law:
            bound = _in_fixed_law(law, edges, least)
        else:
            score = partial(laws.score, draw=endings.draw, column=np.full(len(least), column))
            bound = _in_varying_law(score, edges, least)
        code = np.where(drawn, len(edges) - 1 + bin_index(edges, least), _edge_exceeded(bound, rng))
        codes[capacities.strengths[column].name] = code.astype(np.uint8)
    return codes


def _in_fixed_law(law: Law, edges: Array, bound: Array) -> Bound:
    at_edges = np.concatenate([[0.0], hazard(law.score(edges[1:-1])), [np.inf]])
    at_bound = _hazard_at(law.score, bound)
    below = np.searchsorted(at_edges[1:-1], at_bound, side="right")
    return Bound(below, at_edges[below], at_bound, at_edges[below + 1])


def _in_varying_law(score: Score, edges: Array, bound: Array) -> Bound:
    below = bin_index(edges, bound)
    lower, own, upper = (_hazard_at(score, value) for value in (edges[below], bound, edges[below + 1]))
    return Bound(below, lower, own, np.where(edges[below + 1] == np.inf, np.inf, upper))


def _hazard_at(score: Score, value: Array) -> Array:
    return np.asarray(np.nan_to_num(hazard(np.where(value > 0, score(value), -np.inf))))


def _edge_exceeded(bound: Bound, rng: np.random.Generator) -> Array:
    # The probability of the bound's own bin: given the bound, over that given only its lower edge.
    with np.errstate(invalid="ignore"):  # a bin that holds nothing has no odds, and either end will do
        odds = np.expm1(bound.own - bound.upper) / np.expm1(bound.lower - bound.upper)
    return np.asarray(bound.bin + (rng.random(len(odds)) >= odds))
