"""Which elastic-perfectly plastic members flow, and which way.

Their forces must end between minus their capacity in compression and that in tension. That is a linear complementarity
problem, solved by principal pivoting. With no solution the flowing members leave a mechanism: plastic collapse.
"""

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import SolverError
from bnrel.physics.truss.intact import SOFTNESS, Factorised, Loaded

FORCE_SLACK, FLOW_SLACK = 1e-9, 1e-14  # of the forces at work, and of the largest flow: rounding
MAX_PIVOTS = 500
BLOCK_PIVOTS = 3  # changing all the members at once is quicker, but only one at a time is sure to end (Murty 1974)


def flowing(intact: Factorised, loaded: Loaded, yielded: Array, capacities: Array) -> tuple[Array, Array]:
    """Which of the members that have ``yielded`` flow, and the scaled forces that they carry; both (cases, members)."""
    flows, carried, count = np.zeros(yielded.shape, bool), np.zeros(yielded.shape), yielded.sum(1)
    for size in np.unique(count[count > 0]):
        rows = np.flatnonzero(count == size)[:, None]
        members = np.nonzero(yielded[rows[:, 0]])[1].reshape(-1, size)
        tension, compression = capacities[rows, members].transpose(2, 0, 1) / intact.root[members]
        influence = intact.influence[members[:, :, None], members[:, None, :]]
        sense = _senses(influence, loaded.forces[rows, members], tension, compression, loaded.scale[rows, 0])
        flows[rows, members], carried[rows, members] = sense != 0, np.where(sense > 0, tension, -compression)
    return flows, carried


def _senses(influence: Array, force: Array, tension: Array, compression: Array, scale: Array) -> Array:
    """Of each member's flow: 1 in tension, -1 in compression, and 0 where it is elastic."""
    identity, sense = np.eye(force.shape[1]), np.where(force < 0, -1, 1)
    rows = np.arange(len(force))
    for pivot in range(MAX_PIVOTS):
        elastic = sense[rows] == 0
        limit = np.where(sense[rows] > 0, tension[rows], -compression[rows])
        matrix = np.where(elastic[:, :, None] | elastic[:, None, :], identity, influence[rows])
        excess = np.where(elastic, 0.0, force[rows] - limit)
        flow = np.linalg.solve(matrix + SOFTNESS * identity, excess[:, :, None])[:, :, 0]
        left = force[rows] - np.einsum("nij,nj->ni", influence[rows], flow)
        slack = FORCE_SLACK * scale[rows] + FLOW_SLACK * np.abs(flow).max(1, keepdims=True)
        overloaded = np.select([left > tension[rows] + slack, left < -compression[rows] - slack], [1, -1], 0)
        unloading = (sense[rows] * flow < -slack) & (tension[rows] + compression[rows] > 0)
        wrong = np.where(elastic, overloaded != 0, unloading)
        if pivot >= BLOCK_PIVOTS:
            wrong &= np.cumsum(wrong, 1) == 1
        sense[rows] = np.where(wrong, np.where(elastic, overloaded, 0), sense[rows])
        rows = rows[wrong.any(1)]
        if not len(rows):
            return sense
    raise SolverError("the plastic analysis of the truss did not converge")
