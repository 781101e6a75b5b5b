"""Recombination: a few of many weighted rows, with new weights that keep the totals of some events.

By Carathéodory's theorem, that takes no more rows than there are events. A vertex of a linear programme is such a
choice (Litterer and Lyons 2012). To keep the programme small, it is given only a sample of the rows, in which each
event has several. Should that sample be unable to meet every total, the least sum of relative misses is taken.

The programme for the long cascades of a large truss can take many minutes. Each of their rows is in many events, so
their sample is small. It is kept whole, and raked to the totals (Deville and Särndal 1992).
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from bnrel.arrays import Array, systematic_counts
from bnrel.errors import SolverError

ROWS_PER_EVENT = 40  # expected in the sample, at least. With fewer, the totals often cannot be met.
MOST_GAIN = 30  # of a row's weight over what it has in the sample, so that other events stay near their totals too
LEAST_GAIN = 1e-6  # of an event's heaviest row, if the event is essential
MOST_EVENTS_PER_ROW, FEW_ENTRIES = 40, 50_000  # past both, the sample is raked
GIVE, ESSENTIAL_GIVE = 1e-5, 1e-7  # an event's miss over its multiplier, so that one which cannot be met does no harm
MOST_ROUNDS, SETTLED, LONGEST_STEP = 20, 1e-4, 2.0  # the last in the logarithm of any gain
ROUNDING = 1e-9


def recombined(shares: sparse.csr_array, is_essential: Array) -> tuple[Array, Array]:
    """The rows that are kept, and the factors on their weights.

    ``shares``, (events, rows), is each row's share of each event. An essential event is met first, and never vanishes.
    """
    heaviest = np.ravel(shares.argmax(1))
    inclusion = np.minimum(ROWS_PER_EVENT * shares.max(0).toarray().ravel(), 1.0)
    inclusion[heaviest] = 1.0
    rows = np.flatnonzero(systematic_counts(inclusion, 0.5))
    sampled = shares.tocsc()[:, rows] / inclusion[rows]
    is_dense = sampled.nnz > max(MOST_EVENTS_PER_ROW * len(rows), FEW_ENTRIES)
    least = np.where(np.isin(rows, heaviest[is_essential]), LEAST_GAIN, 0.0)
    gain = _raked(sampled.toarray(), is_essential) if is_dense else _at_a_vertex(sampled, is_essential, least)
    gain = np.maximum(gain, least)
    kept = gain > ROUNDING
    return rows[kept], gain[kept] / inclusion[rows[kept]]


def _at_a_vertex(sampled: sparse.csc_array, is_essential: Array, least: Array) -> Array:
    """The unknowns are each row's gain, and then how far each event falls short and how far it goes over."""
    events, rows = sampled.shape
    cost_of_miss = np.where(is_essential, events, 1.0)
    found = linprog(
        c=np.concatenate([np.zeros(rows), cost_of_miss, cost_of_miss]),
        A_eq=sparse.hstack([sampled, sparse.identity(events), -sparse.identity(events)]),
        b_eq=np.ones(events),
        bounds=[(low, MOST_GAIN) for low in least] + [(0, None)] * (2 * events),
        method="highs-ds",
    )
    if not found.success:
        raise SolverError(f"the pools' paths could not be weighted: {found.message}")
    return np.asarray(found.x[:rows])


def _raked(sampled: Array, is_essential: Array) -> Array:
    """The gains that are nearest to 1, in relative entropy, by Newton's method on a multiplier for each event."""
    give, multipliers = np.where(is_essential, ESSENTIAL_GIVE, GIVE), np.zeros(len(sampled))
    for _ in range(MOST_ROUNDS):
        gain = np.exp(multipliers @ sampled)
        left = 1 - sampled @ gain - give * multipliers
        if np.abs(left).max() < SETTLED:
            break
        weighted = sampled * np.sqrt(gain)
        step = np.linalg.solve(weighted @ weighted.T + np.diag(give), left)
        multipliers += step / max((step @ sampled).max() / LONGEST_STEP, 1.0)
    return gain
