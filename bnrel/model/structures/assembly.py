"""What every type of structure has in common, and the form in which the simulation takes it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from bnrel.arrays import Array
from bnrel.errors import InputError, SolverError
from bnrel.model.entries import Duration, Entries, Length, choice
from bnrel.model.node_names import ACCIDENT, OFFSET
from bnrel.model.quantities.terms import Reader, Scope, Term, names_in
from bnrel.model.quantities.units import KILONEWTON, LENGTH, ONE, Unit
from bnrel.model.structures.rules import RULES, FailureRule
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable
from bnrel.physics.structure import BROKEN, OCCASION, Response, Structure


@dataclass(frozen=True)
class Strength:
    """The capacity of one component in one failure mode. Both are positions in the solver's demands."""

    name: str
    component: int
    mode: int
    capacity: Distribution

    @property
    def unit(self) -> Unit:
        return self.capacity.unit or KILONEWTON


class Piece(NamedTuple):
    """A segment of a mooring, by its line's position and its own. A chain's ``make`` is its size and grade."""

    line: int
    position: int
    line_type: str
    make: str
    breaking_load: float | None  # when new


class HeldChain(NamedTuple):
    """A chain whose weight or stiffness is stated, and so does not follow its diameter."""

    diameter: float
    wet_weight: float
    axial_stiffness: float


class Gauge(NamedTuple):
    """Something that the solver tells beside the offset, and that can be a node: always, if it ``is_usual``.

    It is one of the response's readings, or one ``component``'s column of that. With no ``unit`` it is yes or no.
    It is read when the cascade ends, or before it begins if it ``is_initial``.
    """

    reading: str
    unit: Unit | None
    meaning: str
    component: int | None = None
    is_usual: bool = False
    is_initial: bool = False


class Storms(NamedTuple):
    """What a structure that meets a sea adds to a model.

    Attributes
    ----------
    weather, heading
        The variables that the highest sea's loads read, and that its waves' heading does.
    peaks, rated_peaks
        Those that only stand for the chance in a storm's peak, and in that of a sea at the rotor's rated speed.
    copies
        For each of the other storms, the names of the variables that are drawn afresh, and of those that stand for
        them.
    ranked
        The variable by which the storms are in order.
    model_error
        The variables of that.
    stages
        The gauges through which the weather acts on the cascade, in order: a motion, a force, and with a
        ``model_error`` the force after that.
    lasting
        The solver's cautions that count even if it has failed.
    """

    weather: tuple[str, ...]
    heading: tuple[str, ...]
    peaks: tuple[str, ...]
    rated_peaks: tuple[str, ...]
    copies: tuple[Mapping[str, str], ...]
    ranked: str | None
    model_error: tuple[str, ...]
    stages: tuple[str, ...]
    lasting: tuple[str, ...]

    @property
    def of_other_storms(self) -> set[str]:
        return {copy for storm in self.copies for copy in storm.values()}


@dataclass(frozen=True)
class Assembly:
    """A solver with its loads and capacities."""

    solver: Structure
    components: tuple[str, ...]
    modes: int
    strengths: tuple[Strength, ...]
    loads: Mapping[str, Variable]
    assumptions: tuple[str, ...] = ()
    load_units: Mapping[str, Unit] = field(default_factory=dict)
    growing: tuple[str, ...] = ()  # the loads that a pushover multiplies
    properties: tuple[str, ...] = ()  # the loads that are none to an engineer, such as a random pretension
    gauges: Mapping[str, Gauge] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)  # the readings at which it has failed
    usual_force: float = 0.0  # that its components carry at rest, in N, if that is known
    held_chains: Mapping[str, HeldChain] = field(default_factory=dict)
    pieces: tuple[Piece, ...] = ()
    storms: Storms | None = None
    is_users: bool = False
    # Of a solver whose cases differ by little: more loads from these, which do the work that a cascade's steps share.
    # It then solves a case in less time than it would take to find those that are the same.
    prepare: Callable[[Mapping[str, Array]], Mapping[str, Array]] | None = None
    partial: bool = False  # whether the solver may not know a case
    incomplete: str = ""  # why it can be solved but not compiled
    wear: Mapping[str, Term] = field(default_factory=dict)  # the margins that it brings itself
    yearly_damage: Mapping[str, float] = field(default_factory=dict)  # of each segment, by its fatigue curve alone

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        """The solver's response. If it fails, the cases are halved until the one at fault can be named."""
        try:
            return self.solver.respond(lost, loads, capacities)
        except SolverError as error:
            if self.is_users:  # it may be slow, and names the case itself
                raise
            if len(lost) == 1:
                case = described_case(self.components, lost, loads, 0, self.load_units)
                raise SolverError(f"{error}; {case}") from None
            for half in np.array_split(np.arange(len(lost)), 2):
                own_loads = {name: load[half] for name, load in loads.items()}
                self.respond(lost[half], own_loads, None if capacities is None else capacities[half])
            raise

    def owner_of(self, load: str) -> str | None:
        """The component that a load is a property of."""
        owners = [name for name in self.components if load in self.properties and load.startswith(f"{name}_")]
        return max(owners, key=len, default=None)

    def require_complete(self) -> None:
        if self.incomplete:
            raise InputError(f"structure.{self.incomplete}")


@dataclass(frozen=True)
class StructuralSystem:
    """A structure, with the rule by which it loses components and the limits at which it has failed.

    ``loads`` are the assembly's, with each random one replaced by the variable that it has become. With
    ``has_accident``, the variable ``accident`` says which component is gone beforehand, from 1, or is 0 for none.
    In a life, a component is lost where its ``wear`` is <= 0, and may be replaced after ``repair``, in s.
    """

    assembly: Assembly
    loads: Mapping[str, Term]
    rule: FailureRule
    removed: tuple[str, ...]
    max_offset: float
    max_failed: int
    pruning_exponent: float
    has_accident: bool = False
    gauges: tuple[str, ...] = ()  # those that become nodes
    wear: Mapping[str, Term] = field(default_factory=dict)
    repair: float | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that it reads."""
        names = names_in([*self.loads.values(), *(strength.capacity for strength in self.assembly.strengths)])
        return (*names, ACCIDENT) if self.has_accident else names

    @property
    def common_loads(self) -> dict[str, Term]:
        """Those that are no property of one component."""
        return {name: load for name, load in self.loads.items() if not self.assembly.owner_of(name)}

    def resistance_of(self, component: str) -> list[Reader]:
        """Its capacities, and any margin of its wear."""
        assembly = self.assembly
        capacities = [each.capacity for each in assembly.strengths if assembly.components[each.component] == component]
        return [*capacities, *([self.wear[component]] if component in self.wear else [])]

    @property
    def criterion(self) -> str:
        causes = ["it cannot carry the load"]
        if math.isfinite(self.max_offset):
            causes.append(f"its offset reaches {LENGTH.show(self.max_offset)}")
        for name, limit in self.assembly.limits.items():
            unit = self.assembly.gauges[name].unit
            causes.append(f"its {name} reaches {unit.show(limit)}" if unit else f"{name} is yes")
        if self.max_failed <= len(self.assembly.components):
            causes.append(f"it has lost {self.max_failed} of its components")
        return f"The structure has failed if {', or '.join(causes)}."

    def is_past_limits(self, response: Response) -> Array:
        """Whether it has failed in each case, leaving aside how many components are lost."""
        failed = ~response.stands | (response.offset >= self.max_offset)
        for name, limit in self.assembly.limits.items():
            failed |= response.readings[name] >= limit
        return failed

    def readings(self, response: Response) -> Array:
        """Of the gauges that become nodes, (cases, gauges). Like the offset, a size is infinite after a collapse.

        But a component that carries nothing still reads zero.
        """
        readings = np.empty((len(response.stands), len(self.gauges)))
        for column, name in zip(readings.T, self.gauges, strict=True):
            gauge = self.assembly.gauges[name]
            reading = response.offset if gauge.reading == OFFSET else response.readings[gauge.reading]
            column[:] = reading if gauge.component is None else reading[:, gauge.component]
            if gauge.unit:
                column[~response.stands & ((column != 0) | (gauge.component is None))] = np.inf
        return readings


class FailsWhen(Entries):
    offset: Length | None = None
    failed: Annotated[int, Field(ge=1, strict=True)] | None = None


class StructureEntries(Entries):
    """The keys of every structure. A type adds its own, and ``assemble``; ``types.py`` lists them."""

    type: str
    rule: Annotated[str, choice(*RULES)] = "sequential"
    pruning_exponent: Annotated[float, Field(ge=0, le=100)] = 4.0
    fails_when: FailsWhen = Field(default_factory=FailsWhen)
    removed: tuple[str, ...] = ()
    accident: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.0
    wear: Any = None
    repair: Duration | None = None

    @property
    def failure_rule(self) -> FailureRule:
        return RULES[self.rule]

    def assemble(self, scope: Scope) -> Assembly:
        raise NotImplementedError


def described_case(
    components: Sequence[str], lost: Array, loads: Mapping[str, Array], case: int, units: Mapping[str, Unit]
) -> str:
    stated = [(name, own) for name, own in loads.items() if name not in (OCCASION, BROKEN) and own.ndim == 1]
    applied = ", ".join(f"{name} {units.get(name, ONE).show(own[case])}" for name, own in stated if own[case])
    gone = " and ".join(components[i] for i in np.flatnonzero(lost[case]).tolist())
    return f"that is under {applied or 'no load'}, with {gone or 'nothing'} lost"


def all_but_angles(loads: Iterable[str], units: Mapping[str, Unit]) -> tuple[str, ...]:
    """The loads that a pushover multiplies, where only their units tell what they are."""
    return tuple(name for name in loads if name not in units or not units[name].has_angle)
