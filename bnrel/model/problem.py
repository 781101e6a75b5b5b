"""A checked model, in the form that the simulation takes."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown
from bnrel.model.code_check import CodeCheck
from bnrel.model.inspections import Gauging
from bnrel.model.life import Life
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Quantity, Term
from bnrel.model.quantities.units import LENGTH, ONE, Unit
from bnrel.model.strategy import PlanningProblem
from bnrel.model.structures.assembly import Gauge, Storms, Strength, StructuralSystem
from bnrel.model.variables.distributions import Distribution, at_score, certain
from bnrel.model.variables.reading import Variable, in_order

if TYPE_CHECKING:
    from bnrel.model.variables.wave_record import Fitted

FAR_IN_SIZE = 100  # times: a chain's millimetres do not suit its length


@dataclass(frozen=True)
class Problem:
    """A model with every entry parsed, in SI.

    Attributes
    ----------
    variables
        The random ones and those derived from them, each after those that it reads.
    keep
        The variables that must become nodes.
    used
        The variables and constants that anything reads.
    notes
        What was assumed.
    highest_on_record
        Of each wave height that was fitted to a record.
    owners, copies
        The component that a variable, a limit state or an inspection belongs to, if any; and for each that the model
        states per component, the names that it has become.
    records, written
        What each fitted variable was fitted to; and the quantities that the model states with a unit.
    measurements, gaugings
        The inspections that measure a variable; and by the name that the model gives each, how.
    """

    title: str
    constants: Mapping[str, Array]
    variables: Mapping[str, Variable]
    units: Mapping[str, Unit | None]
    correlations: Mapping[frozenset[str], float]
    limit_states: Mapping[str, Term]
    structure: StructuralSystem | None
    keep: tuple[str, ...]
    used: frozenset[str]
    seed: int
    target_error: float
    max_samples: int | None
    runs_users_code: bool = False
    max_calls: int | None = None
    batch_size: int | None = None
    warnings: tuple[str, ...] = ()
    period: str | None = None
    notes: tuple[str, ...] = ()
    highest_on_record: Mapping[str, float] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)
    copies: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    inspections: Mapping[str, Term] = field(default_factory=dict)
    life: Life | None = None
    measurements: Mapping[str, Term] = field(default_factory=dict)
    gaugings: Mapping[str, Gauging] = field(default_factory=dict)
    plan: PlanningProblem | None = None
    records: Mapping[str, "Fitted"] = field(default_factory=dict)
    written: tuple[Quantity, ...] = ()
    check: CodeCheck = field(default_factory=CodeCheck)

    @property
    def random(self) -> dict[str, Distribution]:
        return {name: variable for name, variable in self.variables.items() if isinstance(variable, Distribution)}

    @property
    def epistemic(self) -> list[str]:
        return [name for name, distribution in self.random.items() if distribution.epistemic]

    @property
    def labelled(self) -> dict[str, tuple[str, ...]]:
        """The variables whose states are names and not numbers, with those names."""
        return {name: distribution.labels for name, distribution in self.random.items() if distribution.labels}

    @property
    def storms(self) -> Storms | None:
        return self.structure.assembly.storms if self.structure else None

    @property
    def of_other_storms(self) -> set[str]:
        """The variables that stand for others in the lesser storms. They are never shown."""
        return self.storms.of_other_storms if self.storms else set()

    @property
    def components(self) -> tuple[str, ...]:
        return self.structure.assembly.components if self.structure else ()

    @property
    def strengths(self) -> tuple[Strength, ...]:
        return self.structure.assembly.strengths if self.structure else ()

    @property
    def yearly_damage(self) -> Mapping[str, float]:
        return self.structure.assembly.yearly_damage if self.structure else {}

    @property
    def capacities(self) -> list[str]:
        """The names of the capacities that are not variables."""
        return [strength.name for strength in self.strengths if strength.name not in self.variables]

    @property
    def removed_capacities(self) -> list[str]:
        """The names of those whose components are gone beforehand."""
        if not self.structure:
            return []
        components, removed = self.structure.assembly.components, self.structure.removed
        return [strength.name for strength in self.strengths if components[strength.component] in removed]

    @property
    def gauges(self) -> dict[str, Gauge]:
        """Those that can be nodes. One gives way to anything that the model has given its name."""
        offered = self.structure.assembly.gauges if self.structure else {}
        return {
            name: gauge for name, gauge in offered.items() if name not in self.units and name not in self.limit_states
        }

    def unit_of(self, name: str) -> Unit | None:
        """Of a variable, a gauge or the offset."""
        if name in self.units:
            return self.units[name]
        return self.gauges[name].unit if name in self.gauges else LENGTH

    def unit_like(self, size: float, usual: Unit) -> Unit:
        """That of the model's own quantity of this kind which is nearest in size, or else the ``usual`` one."""
        alike = [each for each in self.written if each.unit and each.unit.dimension == usual.dimension]
        nearest = min(alike, key=lambda each: abs(math.log(abs(each.value) / (abs(size) or 1.0))), default=None)
        is_near = nearest and 1 / FAR_IN_SIZE < abs(size / nearest.value) < FAR_IN_SIZE
        return nearest.unit if nearest and nearest.unit and is_near else usual

    def unit_of_load(self, name: str) -> Unit:
        """As the model writes it, or else as is customary."""
        assert self.structure
        load = self.structure.loads[name]
        written = load.unit if isinstance(load, Quantity) else self.units.get(str(load))
        return written or self.structure.assembly.load_units.get(name, ONE)

    @property
    def names(self) -> set[str]:
        """All that the model has given, and that a node may have."""
        return {*self.units, *self.limit_states, *self.inspections, *self.capacities, *self.components, *self.gauges}

    def correlation(self, names: Collection[str]) -> Array:
        """The correlation matrix of these variables' normal scores."""
        matrix, place = np.eye(len(names)), {name: i for i, name in enumerate(names)}
        for (a, b), rho in self.correlations.items():
            if a in place and b in place:
                matrix[place[a], place[b]] = matrix[place[b], place[a]] = rho
        return matrix

    def medians(self, known: Mapping[str, float]) -> dict[str, Array]:
        """Every variable, with each random one that is not ``known`` at its median given those before it."""
        return self.values_at(self.variables, {}, known)

    def values_at(
        self, names: Iterable[str], scores: Mapping[str, Array], known: Mapping[str, Array | float]
    ) -> dict[str, Array]:
        """Of these and all that they read: as ``known``, or at these normal ``scores``, or at their medians."""
        values = dict(self.constants)
        for name in in_order(self.variables, names):
            if name in known:
                values[name] = np.array(known[name])
            else:
                values[name] = at_score(self.variables[name], values, np.asarray(scores.get(name, 0.0)))
        return values

    def require_used(self, added: Iterable[str]) -> None:
        """A misspelt override would add a variable, and leave the answer as it was."""
        for name in added:
            if name in self.units and name not in {*self.used, *self.keep}:
                nearest = unknown("variable", name, self.units.keys() - {name})
                raise InputError(f"cannot set variables.{name}, which nothing reads: {nearest}")

    def numeric_among(self, names: Iterable[str]) -> list[str]:
        """Those that are variables, capacities or gauges, and so can be kept."""
        numeric = {*self.variables, *self.capacities, *self.gauges}
        return [name for name in names if name in numeric]

    def removing(self, components: Iterable[str]) -> "Problem":
        """The same problem with these gone beforehand as well."""
        if not self.structure:
            return self
        removed = tuple(dict.fromkeys([*self.structure.removed, *sorted(components)]))
        return replace(self, structure=replace(self.structure, removed=removed))

    def keeping(self, names: Iterable[str]) -> "Problem":
        """The same problem with these as nodes too. A capacity among them becomes a variable."""
        names = [each for name in names if name not in self.constants for each in self.copies.get(name, [name])]
        for name in names:
            if not self.numeric_among([name]):
                raise unknown("variable or capacity", name, [*self.variables, *self.capacities, *self.gauges])
        gauges = [name for name in names if name in self.gauges]
        problem = replace(self, keep=tuple(name for name in dict.fromkeys([*self.keep, *names]) if name not in gauges))
        if self.structure and gauges:
            watched = tuple(dict.fromkeys([*self.structure.gauges, *gauges]))
            problem = replace(problem, structure=replace(self.structure, gauges=watched))
        capacities = set(names) & set(self.capacities)
        return _with_capacities_as_variables(problem, capacities) if capacities else problem


def _with_capacities_as_variables(problem: Problem, names: set[str]) -> Problem:
    """The structure then reads each as a capacity that is certain, given that variable."""
    structure = problem.structure
    assert structure
    if not structure.rule.remembers:
        raise InputError(
            f"{min(names)} cannot be a node under rule {structure.rule.name}, which draws it afresh at each step"
        )
    variables, units, owners, strengths = dict(problem.variables), dict(problem.units), dict(problem.owners), []
    for strength in structure.assembly.strengths:
        if strength.name in names:
            if strength.capacity.kind == "certain":
                raise InputError(f"{strength.name} has no distribution of its own, so it cannot be a node")
            variables[strength.name] = strength.capacity
            units[strength.name] = strength.unit
            owners[strength.name] = problem.components[strength.component]
            strength = replace(strength, capacity=certain(Expression.parse(strength.name)))
        strengths.append(strength)
    assembly = replace(structure.assembly, strengths=tuple(strengths))
    structure = replace(structure, assembly=assembly)
    return replace(problem, variables=variables, units=units, owners=owners, structure=structure)
