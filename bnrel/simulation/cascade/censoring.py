"""Recording the capacities that become nodes, though most are never drawn.

When a cascade ends, a capacity is either known, or only known to exceed what it has survived. That bound is moved at
random to one end of its bin, with the odds that leave the probability of every bin as it was. So one byte holds it,
and the bins above it get their exact shares, with none of the noise of a draw.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.loops import loop
from bnrel.probability.laws import Law
from bnrel.simulation.cascade.branches import Endings
from bnrel.simulation.cascade.capacities import CapacityLaws
from bnrel.simulation.cascade.hazards import cumulative_hazards

Score = Callable[[Array], Array]  # the normal score of a capacity's value


class Watched(NamedTuple):
    """A capacity's ``column``, and its node's ``edges``. Its ``law`` is None if that depends on random variables."""

    column: int
    edges: Array
    law: Law | None


def censored_codes(
    laws: CapacityLaws, watched: Sequence[Watched], endings: Endings, rng: np.random.Generator
) -> Mapping[str, Array]:
    """For each watched capacity, every ending's code as ``tables.censored`` defines it."""
    codes = {}
    for (column, edges, law), bound, drawn in zip(watched, endings.least.T.copy(), endings.drawn.T.copy(), strict=True):
        if law:
            at_edges, case = _hazard_at(law.score, edges)[None], np.zeros(len(bound), int)
            at_bound = _hazard_at(law.score, bound)
        else:
            draws, case = np.unique(endings.draw, return_inverse=True)
            by_draw = partial(laws.score, draw=draws, column=np.full(len(draws), column))
            at_edges = _hazard_at(by_draw, np.repeat(edges[:, None], len(draws), 1)).T.copy()
            at_bound = _hazard_at(partial(laws.score, draw=endings.draw, column=np.full(len(bound), column)), bound)
        at_edges[:, -1] = np.inf
        name = laws.capacities.strengths[column].name
        codes[name] = _codes(edges, at_edges, case, bound, at_bound, drawn, rng.random(len(bound)))
    return codes


def _hazard_at(score: Score, value: Array) -> Array:
    return cumulative_hazards(np.where(value > 0, score(value), -np.inf))


@loop
def _codes(
    edges: Array, at_edges: Array, case: Array, bound: Array, at_bound: Array, drawn: Array, luck: Array
) -> Array:
    """``at_edges``, (cases, edges), and ``at_bound`` are cumulative hazards. ``luck`` is uniform."""
    codes = np.empty(len(bound), np.uint8)
    for i in range(len(bound)):
        below = 0
        while bound[i] > edges[below + 1]:
            below += 1
        if drawn[i]:
            codes[i] = len(edges) - 1 + below
            continue
        lower = at_edges[case[i], below]
        part, whole = at_bound[i] - lower, at_edges[case[i], below + 1] - lower
        # It moves up with probability expm1(part) / expm1(whole). That is below part / whole, which settles most.
        codes[i] = below + (luck[i] * whole < part and luck[i] * math.expm1(whole) < math.expm1(part))
    return codes
