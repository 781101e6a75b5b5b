"""What any mooring is built into, from a model's own lines or from a file, and the names of its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bnrel.model.quantities.terms import Term
from bnrel.model.structures.mooring.anchors import Anchor
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.physics.mooring.mooring import Mooring


class Makeup(NamedTuple):
    """The types of a line's segments from the top down, and its anchor. A bridle's arm has none."""

    types: list[str]
    anchor: Anchor | None


class Pretension(NamedTuple):
    """With a ``heading``, it places the anchor along that. Otherwise it sets the length of the top segment."""

    force: Variable
    heading: float | None = None


@dataclass(frozen=True)
class Built:
    """The solver, with its ``lines`` by name and their completed ``types``.

    Attributes
    ----------
    capacities
        Those that differ from their type's or their anchor's, by name.
    diameters
        Of each segment that corrodes, what is left in each of its zones.
    pretensions
        Those that the lines are still to be brought to.
    loads
        The random pretensions and anchors' capacities that the solver reads.
    yaw
        That of the vessel's own frame.
    """

    solver: Mooring
    lines: Mapping[str, Makeup]
    types: Mapping[str, LineType]
    capacities: Mapping[str, Distribution] = field(default_factory=dict)
    pretensions: Mapping[str, Pretension] = field(default_factory=dict)
    loads: Mapping[str, Variable] = field(default_factory=dict)
    yaw: float = 0.0
    density: float = SEAWATER_DENSITY
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    diameters: Mapping[str, Sequence[Term]] = field(default_factory=dict)

    @property
    def types_in_use(self) -> dict[str, LineType]:
        return {name: self.types[name] for line in self.lines.values() for name in line.types}


def segment_name(line: str, position: int) -> str:
    return f"{line}_segment_{position + 1}"


def anchor_name(line: str) -> str:
    return f"{line}_anchor"


def uplift_name(line: str) -> str:
    return f"{line}_uplift"


def pretension_name(line: str) -> str:
    return f"{line}_pretension"
