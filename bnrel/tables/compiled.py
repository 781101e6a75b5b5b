"""Everything that a compile leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bnrel.errors import InputError, unknown
from bnrel.model.node_names import FIRST_STEP, SAFE_FAILED, SCENARIO, SYSTEM
from bnrel.model.quantities.units import Unit
from bnrel.probability.design_point import DesignPoint
from bnrel.probability.observation import Observation
from bnrel.tables.node import NOT_SAVED, Node, Role
from bnrel.tables.origin import Origin
from bnrel.tables.recipe import Recipe
from bnrel.tables.sample import Sample
from bnrel.tables.timeline import Timeline

ROW_TOLERANCE = 1e-9  # by which a row of a table may miss a sum of 1


@dataclass(frozen=True, eq=False)
class Compiled:
    """``nodes`` has parents before children. ``hidden`` says of each name that is no node why it is not."""

    title: str
    nodes: Mapping[str, Node]
    samples: tuple[Sample, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    units: Mapping[str, Unit] = field(default_factory=dict)
    hidden: Mapping[str, str] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    period: str | None = None
    epistemic: tuple[str, ...] = ()
    inputs: str = ""  # the model, as YAML
    given: tuple[str, ...] = ()  # the evidence that shaped the compile
    seed: int | None = None
    version: str = ""
    target_error: float = 0.01
    samples_drawn: int = 0  # by the main runs
    recipe: Recipe | None = None  # None if the ``inputs`` cannot give the model back
    timeline: Timeline | None = None  # of a life
    origin: Origin = field(default_factory=Origin)
    # Where surrogates stand for slow solvers: the samples again, with their errors away from failure and towards it.
    brackets: tuple[tuple[Sample, ...], ...] = ()
    # Of a refined network: the observations that its evidence nodes stand for.
    absorbed: Mapping[str, Observation] = field(default_factory=dict, metadata=NOT_SAVED)

    def node(self, name: str) -> Node:
        """The node that a user names."""
        if name in self.hidden:
            raise InputError(f"{name} is not a node: it {self.hidden[name]}")
        if name not in self.nodes:
            raise unknown("node", name, [*self.nodes, *self.hidden])
        return self.nodes[name]

    def with_role(self, role: Role) -> tuple[str, ...]:
        return tuple(name for name, node in self.nodes.items() if node.role == role)

    @property
    def has_system(self) -> bool:
        """A network from another program need have no ``system``."""
        return SYSTEM in self.nodes and self.nodes[SYSTEM].states == SAFE_FAILED

    @property
    def has_structure(self) -> bool:
        return self.has_system and self._has(SCENARIO, Role.SCENARIO) and self._has(FIRST_STEP, Role.STEP)

    def _has(self, name: str, role: Role) -> bool:
        return name in self.nodes and self.nodes[name].role == role

    def require_system(self) -> None:
        if not self.has_system:
            raise InputError("that question needs a node named system, with the states safe and failed")

    def require_structure(self) -> None:
        if not self.has_structure:
            raise InputError("that question is about a structure's components, and this network has none")

    def check(self) -> None:
        """Refuse tables, read from a file, that are no network."""
        sizes: dict[str, int] = {}
        for name, node in self.nodes.items():
            for parent in node.parents:
                if parent not in sizes:
                    raise InputError(f"node {name}: its parent {parent} does not come before it")
            sizes[name] = len(node.states)
            if node.table.shape != tuple(sizes[member] for member in (*node.parents, name)):
                raise InputError(f"node {name}: its table does not fit its states and parents")
            sums_to_one = np.allclose(node.table.sum(-1), 1, rtol=0, atol=ROW_TOLERANCE)
            if not (sums_to_one and node.table.min() >= 0):
                raise InputError(f"node {name}: its table has a row that is not a probability distribution")
