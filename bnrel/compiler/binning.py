"""How many bins each numeric node gets, and which edges it must have. ``edges`` places the rest.

A table holds the probability over each whole cell. So where one table has all the variables as parents, coarse bins add
no error to the prior. They matter where one node must shield another, under evidence, and to a fragility curve. So the
rows that a table can afford go to the variables that matter most, and ``build`` checks the result.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array, midpoints
from bnrel.compiler.edges import automatic_edges
from bnrel.errors import InputError
from bnrel.model.node_names import OFFSET, STRUCTURE
from bnrel.model.quantities.units import LENGTH, Unit
from bnrel.probability.laws import Floored
from bnrel.simulation.pilot_runs import Pilot
from bnrel.simulation.subsystem import Subsystem
from bnrel.tables.bins import COLLAPSE_EDGE

# Rows of one table. A structure's cost far more to sample.
ROWS, STRUCTURE_ROWS = 5000, 400  # aimed at
ROWS_EXPONENT = 0.75  # of the share of its samples that a loose target_error leaves, since every row needs some
SURGE_ROWS = 13_000  # of a table that is fitted, and not counted
MAX_ROWS, MAX_STRUCTURE_ROWS = 250_000, 10_000  # past these, sampling every row takes too much memory
UNCROWDED_OUTPUTS = 4  # with more limit states, each table shrinks as the root of their number
BUDGET_DIVISOR = 4  # under max_calls tables are this much smaller again, since every row costs calls
STATED_CELLS = 50  # more stated bins than this make a table larger, rather than leaving none for its other parents

MOST_BINS, LEAF_BINS = 32, 24
OFFSET_BINS, OBSERVED_OFFSET_BINS = 18, 28
SHRINK = 0.95  # of the bins, until the tables fit

# A variable's share of MOST_BINS is a power of its influence, within these bounds.
INFLUENCE_EXPONENT = 0.4
DERIVED_INFLUENCE = 0.4  # taken for a variable that is not random, and so has none of its own
LEAST_SHARE, LEAST_EPISTEMIC_SHARE = 0.2, 0.7
LEAST_EPISTEMIC_SHARE_IN_A_SEA = 0.3  # where all bins shrink together, to fit the surge's table
MOST_PINNED_SHARE = 0.6  # its other bins serve only the prior

NEGLIGIBLE_FLOOR = -5  # the normal score below which the mass on a lower bound needs no bin of its own
SAME_STATED_EDGE, SAME_AUTOMATIC_EDGE = 1e-12, 1e-6  # relative to a required edge, which displaces it


@dataclass(frozen=True)
class Wish:
    """What one variable asks for: the edges that the model ``stated``, or else a ``share`` of the most bins."""

    share: float
    stated: Array | None
    required: list[float]

    def bins(self, most: float) -> int:
        own = round(most * self.share) if self.stated is None else len(self.stated) + 1
        return max(own + len(self.required), 2)


def choose_edges(
    pilot: Pilot,
    parents: Mapping[str, tuple[str, ...]],
    influence: Mapping[str, float],
    units: Mapping[str, Unit | None],
    fineness: float,
) -> dict[str, Array]:
    """All the edges of every numeric node, the infinite ones included. One with no entry in ``parents`` is a leaf."""
    subsystem = pilot.subsystem
    wishes = {}
    for name in subsystem.kept:
        share = _share(subsystem, name, influence.get(name, DERIVED_INFLUENCE))
        wishes[name] = Wish(share, _stated_edges(pilot, name, units[name]), _required_edges(subsystem, name))
    counts = _bin_counts(subsystem, parents, wishes, fineness)
    edges = {}
    for name, wish in wishes.items():
        if wish.stated is None:
            inner = automatic_edges(pilot, name, counts[name] - len(wish.required), units[name])
            edges[name] = _merged(subsystem, name, inner, wish.required, SAME_AUTOMATIC_EDGE)
        else:
            edges[name] = _merged(subsystem, name, wish.stated, wish.required, SAME_STATED_EDGE)
    if subsystem.cascade:
        structure = subsystem.cascade.structure
        for name, unit in (
            {OFFSET: LENGTH} | {name: structure.assembly.gauges[name].unit for name in structure.gauges}
        ).items():
            if unit:
                edges[name] = _response_edges(pilot, name, unit)
    return edges


def _response_edges(pilot: Pilot, name: str, unit: Unit) -> Array:
    """Of the offset or of a gauge."""
    subsystem = pilot.subsystem
    assert subsystem.cascade
    structure, seen = subsystem.cascade.structure, subsystem.observations.get(name)
    decides = subsystem.storms and name in subsystem.storms.stages[1:]
    is_fine = decides or (seen and (seen.error or subsystem.refining))
    inner = automatic_edges(pilot, name, OBSERVED_OFFSET_BINS if is_fine else OFFSET_BINS, unit)
    limit = structure.max_offset if name == OFFSET else structure.assembly.limits.get(name, math.inf)
    required = [*_required_edges(subsystem, name), COLLAPSE_EDGE, math.nextafter(limit, 0)]
    return _merged(subsystem, name, inner, required, SAME_AUTOMATIC_EDGE)


def _share(subsystem: Subsystem, name: str, influence: float) -> float:
    seen = subsystem.observations.get(name)
    if seen and seen.value is not None:  # a measurement
        return 1.0
    epistemic = LEAST_EPISTEMIC_SHARE_IN_A_SEA if subsystem.storms else LEAST_EPISTEMIC_SHARE
    least = epistemic if name in subsystem.epistemic else LEAST_SHARE
    share = max(influence**INFLUENCE_EXPONENT, least)
    return min(share, MOST_PINNED_SHARE) if name in subsystem.space.pins else share


def _bin_counts(
    subsystem: Subsystem, parents: Mapping[str, tuple[str, ...]], wishes: Mapping[str, Wish], fineness: float
) -> dict[str, int]:
    """All shrink together, until every table that can shrink fits."""
    families = {name: (*own, name) if name in wishes else own for name, own in parents.items()}
    room = {}
    for name, family in families.items():
        stated = [len(edges) + 1 for member in family if (edges := wishes[member].stated) is not None]
        if len(stated) < len(family):
            room[name] = _rows_aimed_at(subsystem, name, fineness) * max(math.prod(stated) / STATED_CELLS, 1)

    def rows(name: str, most: float) -> int:
        return math.prod(wishes[member].bins(most) for member in families[name])

    most = MOST_BINS * fineness
    while most > 1 and any(rows(name, most) > room[name] for name in room):
        most *= SHRINK
    counts = {name: wish.bins(most if name in parents else LEAF_BINS) for name, wish in wishes.items()}
    for name, family in families.items():
        _refuse_too_large(name, {member: counts[member] for member in family})
    return counts


def _rows_aimed_at(subsystem: Subsystem, name: str, fineness: float) -> float:
    scale = fineness**2 * subsystem.budget_fraction
    if subsystem.budget_fraction < 1:
        scale /= BUDGET_DIVISOR
    if name == STRUCTURE:
        return scale * STRUCTURE_ROWS * subsystem.sample_fraction**ROWS_EXPONENT
    if subsystem.storms and name in subsystem.storms.stages:
        return scale * SURGE_ROWS
    crowding = math.sqrt(max(len(subsystem.outputs) / UNCROWDED_OUTPUTS, 1))
    return scale * (ROWS / crowding)


def _refuse_too_large(name: str, counts: Mapping[str, int]) -> None:
    rows, limit = math.prod(counts.values()), MAX_STRUCTURE_ROWS if name == STRUCTURE else MAX_ROWS
    if rows > limit:
        members = " x ".join(f"{member} ({count} bins)" for member, count in counts.items())
        raise InputError(
            f"the table of {name} would need {rows:,} rows, past the limit of {limit:,}: {members}; "
            "keep or observe fewer variables, or give them fewer bins"
        )


def _required_edges(subsystem: Subsystem, name: str) -> list[float]:
    """Those that the evidence and a lower bound need."""
    space, edges = subsystem.space, set()
    seen, law = subsystem.observations.get(name), space.fixed_law(name)
    if seen and name not in space.categorical:
        edges |= {seen.low, seen.high}
    if isinstance(law, Floored) and space.random[name].bins is None:
        mass_on_floor = law.score(np.asarray(law.floor))
        if mass_on_floor > NEGLIGIBLE_FLOOR:
            edges.add(float(law.floor))
    return [edge for edge in edges if math.isfinite(edge)]


def _stated_edges(pilot: Pilot, name: str, unit: Unit | None) -> Array | None:
    """The inner edges that the model fixes, by their values or their number, if it does."""
    space = pilot.subsystem.space
    distribution = space.random.get(name)
    if distribution is None:
        return None
    if distribution.is_categorical:
        return midpoints(np.array(space.states(name)))
    if terms := distribution.listed("bins"):
        return np.array([float(term(space.constants)) for term in terms])
    return automatic_edges(pilot, name, distribution.bins, unit) if distribution.bins else None


def _merged(subsystem: Subsystem, name: str, inner: Array, required: list[float], tolerance: float) -> Array:
    """A required edge displaces any that is nearly the same, and a pinned value's bin stays whole."""
    for edge in required:
        if edge < COLLAPSE_EDGE:
            inner = inner[~np.isclose(inner, edge, rtol=tolerance, atol=0)]
    if pin := subsystem.space.pins.get(name):
        inner = inner[~pin.window.holds(inner)]
    return np.unique([-np.inf, *inner, *required, np.inf])
