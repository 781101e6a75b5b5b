"""Where a node's bin edges go: where the prior, failure and the evidence have their weight.

Each event's pilot sample gives marks that are evenly spaced in its own normal scores, so its tails get bins as well as
its bulk. The edges are quantiles of all the marks together, rounded to numbers that a reviewer can read.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array, midpoints, weighted_quantiles
from bnrel.model.quantities.units import Unit, plain
from bnrel.simulation.pilot_runs import Pilot, samples_of

REACH = 3.0  # of an event's marks, in its own standard deviations
MARKS_PER_BIN = 8  # of each event
BRIDGING_MARKS_PER_BIN = 4  # between the events' medians
END_BIN = 0.6  # of an inner bin's marks, in each of the two open bins
SAME_VALUE = 1e-7  # relative
ABOVE_SINGLE_VALUE = 0.25  # of that value: the edge of a node that only ever takes one
FLOAT_DIGITS = 15


def automatic_edges(pilot: Pilot, name: str, bins: int, unit: Unit | None) -> Array:
    """The inner edges, for at most so many bins. No bin is empty in all the pilot runs."""
    # Under the evidence, a pinned variable has just one value.
    events = pilot.events_without_evidence if name in pilot.subsystem.space.pins else pilot.events
    return edges_among([(sample.outcomes.column(name), sample.weight) for sample in samples_of(events)], bins, unit)


def edges_among(samples: Sequence[tuple[Array, Array]], bins: int, unit: Unit | None) -> Array:
    """The same from each event's values and weights."""
    levels = ndtr(np.linspace(-REACH, REACH, MARKS_PER_BIN * bins + 1))
    marks, seen = [], []
    for values, weight in samples:
        finite = np.isfinite(values)
        if weight[finite].any():
            marks.append(weighted_quantiles(values[finite], weight[finite], levels))
            seen.append(values[finite])
    if not marks:
        return np.zeros(1)
    distinct = _distinct(np.concatenate(seen))
    if len(distinct) == 1:
        return rounded(distinct + np.abs(distinct) * ABOVE_SINGLE_VALUE, distinct, unit)
    if len(distinct) <= bins:
        return rounded(midpoints(distinct), distinct, unit)
    return _without_empty_bins(_among_marks(marks, bins, unit), distinct)


def _distinct(values: Array) -> Array:
    values = np.unique(values)
    return values[np.diff(values, prepend=-np.inf) > SAME_VALUE * np.abs(values)]


def _among_marks(marks: list[Array], bins: int, unit: Unit | None) -> Array:
    if len(marks) > 1:  # a rare failure lies far from the prior's bulk, and its fragility curve needs bins in between
        medians = [own[len(own) // 2] for own in marks]
        marks = [*marks, np.linspace(min(medians), max(medians), BRIDGING_MARKS_PER_BIN * bins)]
    pooled = np.unique(np.concatenate(marks))
    shortfall = 1 - END_BIN
    edges = np.unique(np.quantile(pooled, (np.arange(1, bins) - shortfall) / (bins - 2 * shortfall)))
    return rounded(edges, np.append(edges, pooled[[0, -1]]), unit)


def _without_empty_bins(edges: Array, values: Array) -> Array:
    filled = np.bincount(np.searchsorted(edges, values), minlength=len(edges) + 1) > 0
    if filled.sum() < 2:
        return np.median(values, keepdims=True)
    return edges[filled[:-1] & (edges < values[-1])]


def rounded(edges: Array, neighbours: Array, unit: Unit | None) -> Array:
    """Each edge with as few digits, in the user's unit, as keep it close, compared with its neighbours."""
    factor, found = unit.factor if unit else 1.0, []
    for edge in edges:
        distances = np.abs(neighbours[neighbours != edge] - edge)
        gap = distances.min(initial=abs(edge) + np.ptp(neighbours)) or 1.0
        step = 10 ** np.floor(np.log10(0.5 * gap / factor))
        found.append(float(plain(round(edge / factor / step) * step, FLOAT_DIGITS)) * factor)
    return np.unique(found)
