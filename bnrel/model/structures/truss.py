"""``type: truss``."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError, listed, unknown, within
from bnrel.model.entries import (
    Coefficient,
    Coordinate,
    Entries,
    Length,
    Positive,
    Scatter,
    choice,
    constant,
    term,
    varying,
)
from bnrel.model.node_names import check_name
from bnrel.model.quantities import units
from bnrel.model.quantities.dimensions import TOO_LONG
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term
from bnrel.model.structures.assembly import Assembly, Strength, StructureEntries
from bnrel.model.structures.corrosion import Rate, corroding
from bnrel.model.structures.rules import RULES
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.physics.deterioration import tube
from bnrel.physics.sea.waves import Waves
from bnrel.physics.truss.solver import Truss

MAX_MEMBERS = 5000
MOST_LISTED = 12  # nodes in a message
LENGTH_DIGITS = 12  # so that like members, whose lengths differ by rounding, share one distribution
TENSION, COMPRESSION = MODES = (0, 1)

MemberName = Annotated[str, PlainValidator(lambda name: check_name(f"m{name}" if str(name).isdecimal() else name))]


class Material(Entries):
    modulus: Annotated[float, constant(units.STRESS, "positive")]
    yield_stress: Annotated[Term, term(units.STRESS, "positive")]
    dist: Annotated[str, choice("normal", "lognormal", "gumbel_min", "weibull", "gamma", "gumbel", "uniform")]
    cov: Scatter

    def capacity(self, area: float, buckling_load: float) -> Distribution:
        def mean(yield_stress: Array) -> Array:
            return np.minimum(yield_stress * area, buckling_load)

        return parametric(self.dist, mean=Formula(mean, {"yield_stress": self.yield_stress}, units.FORCE), cov=self.cov)

    def capacity_of_tube(self, bore: float, thickness: Term, buckling_per_inertia: float) -> Distribution:
        """Of one whose wall varies."""

        def mean(yield_stress: Array, thickness: Array) -> Array:
            area, inertia = tube(bore, thickness)
            return np.minimum(yield_stress * area, buckling_per_inertia * inertia)

        arguments = {"yield_stress": self.yield_stress, "thickness": thickness}
        return parametric(self.dist, mean=Formula(mean, arguments, units.FORCE), cov=self.cov)


class SectionProperties(NamedTuple):
    area: float
    inertia: float  # the second moment of area; infinite if it is not known


class Section(Entries):
    """An ``area``, or a tube of a ``diameter`` and wall ``thickness``, which ``corrosion`` takes from outside."""

    area: Annotated[float, constant(units.AREA, "positive")] | None = None
    inertia: Annotated[float, constant(units.SECOND_MOMENT, "positive")] | None = None
    diameter: Length | None = None
    thickness: Length | None = None
    effective_length_factor: Positive = 1.0
    corrosion: Rate | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        self.one_of("area", "thickness")
        if self.thickness and not 2 * self.thickness <= (self.diameter or 0):
            raise InputError("a tube needs a diameter of at least twice its thickness")
        if self.corrosion is not None and (self.area or self.inertia):
            raise InputError("corrosion: needs a tube's diameter and thickness, with no area or inertia")
        return self

    @property
    def bore(self) -> float:
        return (self.diameter or 0.0) - 2 * (self.thickness or 0.0)

    def properties(self) -> SectionProperties:
        if self.area or not (self.diameter and self.thickness):
            return SectionProperties(self.area or 0.0, self.inertia or math.inf)
        area, inertia = tube(self.bore, self.thickness)
        return SectionProperties(float(area), self.inertia or float(inertia))


class WaveEntries(Entries):
    wind_speed: Annotated[Variable, varying(units.SPEED)]
    heading: Annotated[Variable, varying(units.ANGLE)] = Quantity(0.0)
    depth: Length
    duration: Annotated[float, constant(units.TIME, "positive")]
    density: Annotated[float, constant(units.DENSITY, "positive")] = SEAWATER_DENSITY
    inertia_coefficient: Coefficient
    drag_coefficient: Coefficient
    max_frequency: Annotated[float, constant(units.ANGULAR_FREQUENCY, "positive")] = 24.0


class TrussEntries(StructureEntries):
    behaviour: Annotated[str, choice("brittle", "ductile")] = "brittle"
    material: Material
    sections: dict[str, Section]
    nodes: Annotated[dict[str, tuple[Coordinate, ...]], Field(min_length=2, max_length=MAX_MEMBERS)]
    pinned: tuple[str, ...] = ()
    rollers: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    members: Annotated[dict[MemberName, tuple[str, str, str]], Field(min_length=1, max_length=MAX_MEMBERS)]
    loads: dict[str, tuple[Annotated[Variable, varying(units.FORCE)], ...]] = Field(default_factory=dict)
    waves: WaveEntries | None = None

    @property
    def _axes(self) -> str:
        return "xz" if len(next(iter(self.nodes.values()))) == 2 else "xyz"

    def _node(self, name: str) -> int:
        if name not in self.nodes:
            raise unknown("node", name, self.nodes)
        return list(self.nodes).index(name)

    def assemble(self, scope: Scope) -> Assembly:
        behaviour = self._behaviour()
        for key, vectors in (("nodes", self.nodes), ("loads", self.loads)):
            for name, vector in vectors.items():
                if len(vector) != len(self._axes):
                    raise InputError(f"{key}.{name}: expected {len(self._axes)} components, [{', '.join(self._axes)}]")
        ends, sections = self._members()
        loads, patterns = self._loads()
        truss = Truss(
            nodes=np.array(list(self.nodes.values())),
            members=ends,
            axial_stiffness=np.array([self.material.modulus * section.properties().area for section in sections]),
            free=self._free(),
            behaviour=behaviour,
            patterns=patterns,
            waves=Waves(**self.waves.model_dump(exclude={"wind_speed", "heading"})) if self.waves else None,
            diameter=np.array([section.diameter or 0.0 for section in sections]),
        )
        self._check_loaded(truss, loads)
        load_units = {"wind_speed": units.SPEED, "heading": units.DEGREE} | dict.fromkeys(patterns, units.KILONEWTON)
        return Assembly(
            solver=truss,
            components=tuple(self.members),
            modes=len(MODES),
            strengths=self._strengths(truss.lengths, scope),
            loads=loads,
            assumptions=self._assumptions(behaviour),
            load_units=load_units,
            growing=("factor",),
            prepare=truss.prepared,
        )

    def _behaviour(self) -> str:
        """A ductile member carries its capacity. Under a rule that never draws that, it keeps its intact force."""
        rule = self.failure_rule
        if self.behaviour == "brittle" or rule.draws_capacities:
            return self.behaviour
        if not rule.remembers:
            others = " or ".join(name for name, other in RULES.items() if other.remembers)
            raise InputError(f"rule: {rule.name} has no memory of a yielded member's capacity; use {others}")
        return "frozen"

    def _check_loaded(self, truss: Truss, loads: Mapping[str, Variable]) -> None:
        names = list(self.nodes)
        loose = [names[i] for i in truss.loose_nodes()]
        if loose:
            raise InputError(
                f"the truss cannot stand even when intact; these nodes are loose: {listed(loose, MOST_LISTED)}"
            )
        acting = [pattern for name, pattern in truss.patterns.items() if str(loads[name]) != "0"]
        if not self.waves and not any(pattern[truss.free].any() for pattern in acting):
            raise InputError("loads: they all act on supports, so no member is loaded")

    def _assumptions(self, behaviour: str) -> tuple[str, ...]:
        assumptions = ["The truss is pin-jointed and quasi-static, with small displacements."]
        for name, section in self.sections.items():
            if section.properties().inertia == math.inf:
                assumptions.append(f"Section {name} has no inertia, and never buckles.")
            if section.corrosion is not None:
                assumptions.append(f"Section {name} corrodes from outside, and keeps its stiffness and its wave load.")
        if behaviour == "frozen":
            assumptions.append("A failed member keeps its intact force (Paliou's Case I).")
        return tuple(assumptions)

    def _members(self) -> tuple[Array, list[Section]]:
        ends, sections = [], []
        for name, (start, end, section) in self.members.items():
            with within(f"members.{name}"):
                ends.append((self._node(start), self._node(end)))
                if self.nodes[start] == self.nodes[end]:
                    raise InputError("its two ends are at the same place")
                if section not in self.sections:
                    raise unknown("section", section, self.sections)
                if self.waves and not self.sections[section].diameter:
                    raise InputError(f"waves need the diameter of its section, {section}")
                sections.append(self.sections[section])
        return np.array(ends), sections

    def _free(self) -> Array:
        free = np.ones((len(self.nodes), len(self._axes)), bool)
        for name, axes in self.rollers.items():
            with within(f"rollers.{name}"):
                for axis in axes:
                    if axis not in set(self._axes):
                        raise unknown("axis", axis, self._axes)
                if name in self.pinned:
                    raise InputError("is pinned too")
                free[self._node(name)] = [axis in axes for axis in self._axes]
        with within("pinned"):
            free[[self._node(name) for name in self.pinned]] = False
        if not free.any():
            raise InputError("pinned: every node is held, so no member is loaded")
        return free

    def _loads(self) -> tuple[dict[str, Variable], Mapping[str, Array]]:
        """The solver's loads, and where the nodal ones act. One expression at several nodes is one load."""
        loads: dict[str, Variable] = {}
        patterns: dict[str, Array] = {}
        for node, vector in self.loads.items():
            for axis, load in enumerate(vector):
                name = _name_of_same(load, loads) or f"load_{node}_{self._axes[axis]}"
                loads[name] = load
                pattern = patterns.setdefault(name, np.zeros((len(self.nodes), len(vector))))
                with within(f"loads.{node}"):
                    pattern[self._node(node), axis] = 1.0
        if self.waves:
            if len(self._axes) == 2 and "heading" in self.waves.model_fields_set:
                raise InputError("waves.heading: in two dimensions the waves run along +x")
            loads |= {"wind_speed": self.waves.wind_speed, "heading": self.waves.heading}
        if not loads:
            raise InputError("nothing loads the truss: give loads or waves")
        return loads, patterns

    def _strengths(self, lengths: Array, scope: Scope) -> tuple[Strength, ...]:
        walls, strengths = self._corroding_walls(scope), []

        @cache  # equal capacities are computed together
        def capacity(section: str, buckling_length: float) -> Distribution:
            own, (area, inertia) = self.sections[section], self.sections[section].properties()
            euler = math.pi**2 * self.material.modulus / buckling_length**2 if buckling_length else math.inf
            if section in walls:
                return self.material.capacity_of_tube(own.bore, walls[section], euler)
            return self.material.capacity(area, euler * inertia)

        for i, ((name, (*_, section)), length) in enumerate(zip(self.members.items(), lengths, strict=True)):
            buckling_length = float(f"{self.sections[section].effective_length_factor * length:.{LENGTH_DIGITS}g}")
            strengths.append(Strength(f"{name}_tension", i, TENSION, capacity(section, 0.0)))
            strengths.append(Strength(f"{name}_compression", i, COMPRESSION, capacity(section, buckling_length)))
        return tuple(strengths)

    def _corroding_walls(self, scope: Scope) -> dict[str, Term]:
        walls = {}
        for name, section in self.sections.items():
            if section.corrosion is not None and section.thickness:
                with within(f"sections.{name}.corrosion"):
                    walls[name] = corroding(name, "", "thickness", section.thickness, section.corrosion, scope)
        return walls


def _name_of_same(load: Variable, loads: Mapping[str, Variable]) -> str | None:
    """A distribution is a draw of its own, however like another it is."""
    if isinstance(load, Distribution):
        return None
    if not isinstance(load, Quantity | Expression) or str(load) == TOO_LONG:  # unlike ones may be written alike
        return next((name for name, other in loads.items() if other == load), None)
    return next((name for name, other in loads.items() if str(other) == str(load)), None)
