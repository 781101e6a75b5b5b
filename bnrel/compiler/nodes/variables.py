"""The nodes of the variables. A table is integrated from the distribution where it can be, and is otherwise counted."""

import math
from collections.abc import Mapping

import numpy as np

from bnrel.arrays import Array, bin_index, fractions, scaled_weights
from bnrel.compiler.counting import TableCounter
from bnrel.model.variables.wording import in_words
from bnrel.probability.normal import log_normal_mass
from bnrel.simulation.sampling.densities import cell_windows
from bnrel.simulation.sampling.normal_space import NormalSpace, Window
from bnrel.simulation.sampling.sobol import sobol_normals
from bnrel.tables.bins import Bins
from bnrel.tables.node import Node, Role

EVALUATIONS = 2**19  # of the distribution function, for one table
LOG2_POINTS_PER_CELL = (5, 9)  # at least and at most; Sobol points are most even in powers of two


def is_integrable(space: NormalSpace, name: str, parents: tuple[str, ...]) -> bool:
    """Whether the variable's table can be had from its distribution alone, with no need of the outcomes."""
    if name not in space.random or not set(parents) <= space.random.keys():
        return False
    if not parents:
        return not space.ancestry(space.random[name].names)
    random_causes = space.ancestry(space.inputs[name]) & space.random.keys()
    return random_causes <= set(parents)


def add_variable(
    counter: TableCounter,
    space: NormalSpace,
    name: str,
    parents: tuple[str, ...],
    bins: Mapping[str, Bins],
    values: Array,
) -> None:
    own = bins[name]
    states = bin_index(own.edges, values)
    sampled = not is_integrable(space, name, parents)
    if sampled:
        table = counter.table(name, states, own.count, parents)
        source = counter.source
    elif parents:
        parent_edges = {parent: bins[parent].edges for parent in parents}
        table = _integrated(space.subspace([name, *parents]), name, own.edges, parent_edges)
        source = "Its distribution, integrated over each bin and over those of its parents."
    else:
        scores = space.random[name].law(space.constants).score(own.edges)
        table = fractions(np.exp(log_normal_mass(scores[:-1], scores[1:])))
        source = "Its distribution, integrated over each bin."
    if name in space.random and (labels := space.random[name].labels):
        counter.add(Node(name, labels, parents, table, Role.VARIABLE, "As the model states it."), states)
        return
    source = f"{name}: {in_words(space.variables[name])}. {source}"
    counter.add(Node(name, own.labels(), parents, table, Role.VARIABLE, source, sampled, own), states)


def _integrated(space: NormalSpace, name: str, edges: Array, parent_edges: Mapping[str, Array]) -> Array:
    """The probability of each bin given the parents' values is exact. Sobol points average it over each cell."""
    shape = [len(own) - 1 for own in parent_edges.values()]
    cells = math.prod(shape)
    each = 2 ** int(np.clip(np.log2(EVALUATIONS / (cells * len(edges))), *LOG2_POINTS_PER_CELL))
    sobol = sobol_normals(space.dimensions, each, chunk=each, replicates=cells, rng=np.random.default_rng(0))
    normal = np.concatenate(next(sobol))
    cell = np.repeat(np.arange(cells), each)
    # A child's tail comes from the far end of its parents' outer bins, so those ends are sampled more often.
    std = np.array([1.0 if other == name else 1 + 1 / len(parent_edges) for other in space.random])
    points, log_weight = space.truncated(normal * std, cell_windows(parent_edges, cell))
    log_weight -= normal**2 @ (std**2 - 1) / 2
    probabilities = np.exp(space.log_mass(name, points, Window(edges[:-1, None], edges[1:, None])))
    weighted = probabilities * scaled_weights(log_weight, cell, cells)
    table = weighted.reshape(-1, cells, each).sum(-1).T
    table[~table.any(1)] = 1.0  # the parents are never in these cells
    return fractions(table).reshape(*shape, -1)
