"""The demands under which a component broke in the failures, in a few classes.

A thin line breaks under a low demand, and renewing it helps. Its neighbour then breaks under one that no line would
stand, and renewing that does not. So each class is a role of its own.
"""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, fractions
from bnrel.simulation.planning.culprits import BROKEN_NOW, Culprits

CLASSES = 6
ROLES = BROKEN_NOW + CLASSES


class DemandClass(NamedTuple):
    """One break that stands for it, with its capacity's ``column``; and its share of the breaks that go first."""

    year: int
    column: int
    demand: float
    share_of_first: float


def classified(culprits: Culprits) -> tuple[Array, list[list[DemandClass]]]:
    """The failures' roles, with each break's class added; and for each component, its classes."""
    failures, found = culprits.failures, []
    roles = failures.roles.copy()
    evened = failures.weight / np.sqrt(np.bincount(failures.year, failures.weight))[failures.year]  # between the years
    for i, (column, demand) in enumerate(zip(failures.column.T, failures.demand.T, strict=True)):
        rows = np.flatnonzero(roles[:, i] == BROKEN_NOW)
        rows = rows[np.lexsort((demand[rows], column[rows]))]
        share = fractions(evened[rows])
        _, number = np.unique(
            (CLASSES * (np.cumsum(share) - share / 2)).astype(int).clip(max=CLASSES - 1), return_inverse=True
        )
        roles[rows, i] += number
        of_first = fractions(np.bincount(number, share * failures.went_first[rows, i]))
        middles = [rows[number == each][(number == each).sum() // 2] for each in range(len(of_first))]
        found.append(
            [
                DemandClass(failures.year[row], column[row], demand[row], own)
                for row, own in zip(middles, of_first, strict=True)
            ]
        )
    return roles, found
