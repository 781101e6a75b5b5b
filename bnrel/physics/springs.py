"""Linear springs in parallel (Mousavi, Gardoni and Maadooliat 2013, Eqs. 12 and 17)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.structure import Response


@dataclass(frozen=True)
class Springs:
    """Springs of the given stiffnesses (N/m) that share one ``load`` (N). They break in tension only."""

    stiffness: Array
    ductile = False

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        stiffness = np.where(lost, 0.0, self.stiffness)
        total = stiffness.sum(1)
        stands = total > 0
        extension = loads["load"] / np.where(stands, total, np.inf)
        forces = stiffness * extension[:, None]
        return Response(forces[:, :, None], np.abs(extension), stands, forces)
