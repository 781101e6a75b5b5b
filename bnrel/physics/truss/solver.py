"""A pin-jointed truss in two or three dimensions, with small displacements.

The intact truss is factorised once. A loss is then a small update of its solution: see ``release``.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bnrel.arrays import Array, group_by_values
from bnrel.physics.sea.waves import Waves
from bnrel.physics.structure import Response
from bnrel.physics.truss.intact import Factorised, Loaded, factorise
from bnrel.physics.truss.plasticity import flowing

NO_STIFFNESS = 1e-9  # a singular value of the compatibility matrix below this is a mechanism
SOUND_PIVOT = 1e-8  # far above the rounding that a mechanism leaves
PREPARED = tuple(f"the intact {name}" for name in Loaded._fields)
MOVES = 1e-7  # in a mechanism of unit size


@dataclass(frozen=True, eq=False)
class Truss:
    """A member's failure modes are tension and compression. The offset is the greatest displacement of any node.

    Attributes
    ----------
    nodes : (nodes, dimensions)
        In m, the last coordinate up from the seabed.
    members : (members, 2)
        The nodes at their ends.
    free : (nodes, dimensions)
        False where a support holds the node.
    behaviour
        What a failed member carries: nothing (brittle), its capacity (ductile), or its force in the intact truss
        (frozen, which is Case I of Paliou, Shinozuka and Chen).
    patterns
        For each nodal load's name, its forces per unit, (nodes, dimensions). Waves read ``wind_speed`` and
        ``heading``. A load named ``factor`` multiplies the horizontal forces, or all if none is horizontal.
    """

    nodes: Array
    members: Array
    axial_stiffness: Array
    free: Array
    behaviour: str = "brittle"
    patterns: Mapping[str, Array] = field(default_factory=dict)
    waves: Waves | None = None
    diameter: Array | None = None

    @property
    def ductile(self) -> bool:
        return self.behaviour == "ductile"

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(np.diff(self.nodes[self.members], axis=1)[:, 0], axis=1)

    @cached_property
    def compatibility(self) -> Array:
        """The members' elongations per unit of each free displacement."""
        direction = np.diff(self.nodes[self.members], axis=1)[:, 0] / self.lengths[:, None]
        matrix, rows = np.zeros((len(self.members), *self.nodes.shape)), np.arange(len(self.members))
        matrix[rows, self.members[:, 0]], matrix[rows, self.members[:, 1]] = -direction, direction
        return matrix[:, self.free]

    def loose_nodes(self) -> Array:
        """The nodes that can move while no member is stretched."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        # With no small pivot there is no mechanism. That spares a large truss half a minute that cannot be interrupted.
        sparse = csc_array(self.compatibility)
        with suppress(RuntimeError, ValueError):
            if np.abs(splu(csc_array(sparse.T @ sparse)).U.diagonal()).min() > SOUND_PIVOT:
                return np.zeros(0, int)
        _, singular, modes = np.linalg.svd(self.compatibility)
        moves = np.zeros(self.nodes.shape)
        mechanisms = modes[np.count_nonzero(singular > NO_STIFFNESS) :]
        moves[self.free] = np.abs(mechanisms).max(0, initial=0.0)
        return np.flatnonzero(moves.max(1) > MOVES)

    @cached_property
    def _intact(self) -> Factorised:
        return factorise(self.compatibility, self.axial_stiffness / self.lengths, self.free)

    @cached_property
    def _half_to_each_end(self) -> Any:
        """A sparse array, (nodes, members)."""
        from scipy.sparse import csr_array

        member = np.repeat(np.arange(len(self.members)), 2)
        shape = len(self.nodes), len(self.members)
        return csr_array((np.full(len(member), 0.5), (self.members.ravel(), member)), shape)

    def nodal_forces(self, loads: Mapping[str, Array], count: int) -> Array:
        """(cases, nodes, dimensions), in N."""
        forces = np.zeros((count, *self.nodes.shape))
        for name, pattern in self.patterns.items():
            forces += loads[name][:, None, None] * pattern
        if self.waves and self.diameter is not None:
            ends = self.nodes[self.members]
            on_members = self.waves.member_forces(ends, self.diameter, loads["wind_speed"], loads["heading"])
            on_nodes = self._half_to_each_end @ on_members.swapaxes(0, 1).reshape(len(self.members), -1)
            forces += on_nodes.reshape(len(self.nodes), count, self.nodes.shape[1]).swapaxes(0, 1)
        if "factor" in loads:
            horizontal = forces[:, :, :-1]
            growing = horizontal if horizontal.any() else forces
            growing *= loads["factor"][:, None, None]
        return forces

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        from bnrel.physics.truss.release import release

        if PREPARED[0] not in loads:
            loads = self.prepared({name: np.broadcast_to(load, len(lost)) for name, load in loads.items()})
        intact, loaded = self._intact, Loaded(*(loads[name] for name in PREPARED))
        released, carried = lost, None
        if self.ductile and capacities is not None:
            released, carried = flowing(intact, loaded, lost, capacities)
        found = release(intact, loaded, released, carried, redistributes=self.behaviour != "frozen")
        return Response(found.demands, found.offset, found.stands, found.forces)

    def prepared(self, loads: Mapping[str, Array]) -> dict[str, Array]:
        """More loads, which spare ``respond`` from solving the intact truss again at each step of a cascade."""
        count = len(next(iter(loads.values())))
        first, load = group_by_values(list(loads.values()), count)
        applied = self.nodal_forces({name: own[first] for name, own in loads.items()}, len(first))
        forces = applied.reshape(-1, self.nodes.size) @ self._intact.flexibility.T
        solution = Loaded(forces, forces @ self._intact.flexibility, np.abs(forces).max(1, keepdims=True))
        return {name: own.take(load, 0) for name, own in zip(PREPARED, solution, strict=True)}
