"""The protocol that joins a deterministic solver to the simulation of cascades."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from bnrel.arrays import Array

# Of a solver whose loads come on several occasions. Its reading OCCASION says on which each component is loaded most.
# Once one is lost, it gets that as a load, with the position of the component that has just gone as BROKEN.
OCCASION, BROKEN = "the occasion", "the broken one"


@dataclass(frozen=True)
class Response:
    """What a structure does in a batch of cases, one row each.

    Attributes
    ----------
    demands : (cases, components, modes)
        What is set against the capacity of each failure mode.
    offset : (cases,)
        Displacement from rest, in m.
    stands : (cases,)
        False where the load cannot be carried. The other fields mean nothing there.
    forces : (cases, components), optional
        The one force that describes a component to an engineer, in N, if it is not its greatest demand.
    cautions
        Each message with the cases, (cases,), in which the solver's assumptions are in doubt.
    unknown : (cases,), optional
        True where the solver has no answer, as outside a table.
    readings
        What else one of bnrel's own solvers tells of each case, by name, with cases as the first axis.
    """

    demands: Array
    offset: Array
    stands: Array
    forces: Array | None = None
    cautions: Mapping[str, Array] = field(default_factory=dict)
    unknown: Array | None = None
    readings: Mapping[str, Array] = field(default_factory=dict)


class Structure(Protocol):
    """Anything that says how its components are loaded once some of them are lost."""

    @property
    def ductile(self) -> bool:
        """Whether a failed component goes on carrying load, so that its capacity matters."""

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        """Solve a batch of cases.

        Parameters
        ----------
        lost : (cases, components)
            True for a component that has failed or was removed.
        loads
            Each load by name, (cases,).
        capacities : (cases, components, modes)
            For a ductile structure only: the capacities drawn for the failed components,
            zero for the removed ones, infinite for the rest.
        """
