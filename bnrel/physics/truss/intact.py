"""The intact truss, from whose solution that of every damaged one follows.

Forces here are divided by the root of each member's stiffness, and elongations multiplied by it. Giving some members
extra elongations d then changes all the forces from n to n - G d, where G is a projection. Its part for those members
is singular exactly when the truss is a mechanism without them.
"""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array

SOFTNESS = 1e-10  # the stiffness, out of 1, that keeps a mechanism solvable


class Factorised(NamedTuple):
    root: Array  # of each member's stiffness
    flexibility: Array  # (members, nodes x dimensions): a force per unit load, or a displacement per unit elongation
    influence: Array  # G
    dimensions: int


class Loaded(NamedTuple):
    """The intact truss's solution, with a row for each case. ``scale``, in one column, is the largest force."""

    forces: Array
    displacements: Array
    scale: Array


def factorise(compatibility: Array, stiffness: Array, free: Array) -> Factorised:
    """By QR, which loses half as many digits as the stiffness matrix would."""
    root = np.sqrt(stiffness)
    q, r = np.linalg.qr(root[:, None] * compatibility)
    flexibility = np.zeros((len(root), free.size))
    flexibility[:, free.ravel()] = np.linalg.solve(r, q.T).T
    return Factorised(root, flexibility, np.eye(len(root)) - q @ q.T, free.shape[1])
