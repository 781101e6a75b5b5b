"""``per_component``: from a variable that is stated once, to one for each component. What reads it is copied too."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from bnrel.errors import InputError
from bnrel.model.life import AGE
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import names_in
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.model.variables.reading import in_order, renamed, with_readers


def for_each_component(problem: Problem, ready_made: Mapping[str, str]) -> Problem:
    """``ready_made`` are a structure's own such variables, each with the ending of its copies' names."""
    marked = [name for name, variable in problem.random.items() if variable.per_component]
    structure = problem.structure
    if not structure:
        if marked:
            raise InputError(f"variables.{marked[0]}: per_component needs a structure, which has the components")
        return problem
    properties = {name: owner for name in problem.variables if (owner := structure.assembly.owner_of(name))}
    stated = with_readers(problem.variables, [*marked, *ready_made]) - properties.keys()
    if not stated:
        return replace(problem, owners=properties)
    return Copier(problem, structure, frozenset(stated), ready_made, properties).copied()


def at_own_age(name: str, component: str) -> str:
    return f"{name} of {component}"


def with_own_ages(problem: Problem, parts: Sequence[str], owners: Mapping[str, str]) -> Problem:
    """Each of these parts then reads an age of its own, and its own copy of any common variable that ages."""
    if not parts:
        return problem
    ageing = with_readers(problem.variables, [AGE]) - owners.keys()
    names = {part: {name: at_own_age(name, part) for name in ageing} for part in parts}

    def reading_own(entry: Any, owner: str | None) -> Any:
        return renamed(entry, names[owner]) if owner in names and not ageing.isdisjoint(entry.names) else entry

    def all_reading_own(group: Mapping[str, Any]) -> dict[str, Any]:
        return {name: reading_own(own, owners.get(name)) for name, own in group.items()}

    variables = {}
    for name, variable in problem.variables.items():
        variables[name] = reading_own(variable, owners.get(name))
        if name in ageing:
            variables |= {names[part][name]: reading_own(variable, part) for part in parts}
    return replace(
        problem,
        variables=variables,
        limit_states=all_reading_own(problem.limit_states),
        inspections=all_reading_own(problem.inspections),
        measurements=all_reading_own(problem.measurements),
        structure=problem.structure and _with_readers_changed(problem.structure, reading_own),
    )


def _with_readers_changed(structure: StructuralSystem, changed: Callable[[Any, str], Any]) -> StructuralSystem:
    """Every load, capacity and margin of wear that belongs to one component goes through ``changed``."""
    assembly, loads = structure.assembly, dict(structure.loads)
    loads |= {name: changed(load, owner) for name, load in loads.items() if (owner := assembly.owner_of(name))}
    strengths = [
        replace(own, capacity=changed(own.capacity, assembly.components[own.component])) for own in assembly.strengths
    ]
    wear = {component: changed(margin, component) for component, margin in structure.wear.items()}
    return replace(structure, assembly=replace(assembly, strengths=tuple(strengths)), loads=loads, wear=wear)


@dataclass(frozen=True)
class Copier:
    """The variables that are ``stated`` for all. The ``properties``, such as a line's pretension, have one owner."""

    problem: Problem
    structure: StructuralSystem
    stated: frozenset[str]
    ready_made: Mapping[str, str]
    properties: Mapping[str, str]

    def copied(self) -> Problem:
        problem = self.problem
        groups: list[Mapping[str, Any]] = [
            problem.variables,
            problem.limit_states,
            problem.inspections,
            problem.measurements,
        ]
        owners, copies = dict(self.properties), dict[str, tuple[str, ...]]()
        units = {name: unit for name, unit in problem.units.items() if name not in self.stated}
        taken, made = problem.names, []
        for group in groups:
            made.append(dict[str, Any]())
            for name, component, copy, entry in self._copies(group):
                made[-1][copy] = entry
                if copy == name:
                    continue
                if copy in taken:
                    raise InputError(f"per_component: {name} becomes {copy}, and that name is taken; choose another")
                taken.add(copy)
                owners[copy], copies[name] = component, (*copies.get(name, ()), copy)
                if name in problem.units:
                    units[copy] = problem.units[name]
        variables, limit_states, inspections, measurements = made
        return replace(
            problem,
            variables=variables,
            limit_states=limit_states,
            inspections=inspections,
            measurements=measurements,
            units=units,
            correlations=dict(self._correlations()),
            structure=self._structure(),
            owners=owners,
            copies=copies,
        )

    @cached_property
    def _names(self) -> dict[str, dict[str, str]]:
        """For each component, the names of its copies. Of the ready-made ones, it has only those that it reads."""
        names = {}
        for component in self.problem.components:
            resisting = names_in(self.structure.resistance_of(component))
            read = in_order(self.problem.variables, self.stated.intersection(resisting))
            own = (self.stated - self.ready_made.keys()) | self.stated.intersection(read)
            names[component] = {name: f"{component}_{self.ready_made.get(name, name)}" for name in own}
            endings = {self.ready_made[name] for name in own & self.ready_made.keys()} & self._endings
            names[component] |= {ending: f"{component}_{ending}" for ending in endings}
        return names

    @cached_property
    def _endings(self) -> set[str]:
        """By which an inspection may read the ready-made variables."""
        return set(self.ready_made.values()) - self.problem.units.keys()

    def _reading_own(self, entry: Any, component: str) -> Any:
        return (
            entry if self._names[component].keys().isdisjoint(entry.names) else renamed(entry, self._names[component])
        )

    def _copies(self, group: Mapping[str, Any]) -> Iterator[tuple[str, str, str, Any]]:
        """Each entry's name, with the component, the name and the entry of each of its copies; or else itself."""
        for name, entry in group.items():
            if name in self.properties:
                yield name, "", name, self._reading_own(entry, self.properties[name])
            elif name in self.stated:
                for component, names in self._names.items():
                    if name in names:
                        yield name, component, names[name], self._reading_own(entry, component)
            elif read := (self.stated | self._endings).intersection(entry.names):
                if not (having := [component for component, names in self._names.items() if read <= names.keys()]):
                    raise InputError(f"{name}: no component has all of {', '.join(sorted(read))}")
                yield from ((name, each, f"{each}_{name}", self._reading_own(entry, each)) for each in having)
            else:
                yield name, "", name, entry

    def _correlations(self) -> Iterator[tuple[frozenset[str], float]]:
        for pair, rho in self.problem.correlations.items():
            if pair.isdisjoint(self.stated):
                yield pair, rho
            elif pair <= self.stated:
                yield from ((frozenset(names[name] for name in pair), rho) for names in self._names.values())
            else:
                raise InputError(
                    f"correlations: of {' and '.join(sorted(pair))}, only one is per component; "
                    "write its parameters as expressions of the other"
                )

    def _structure(self) -> StructuralSystem:
        for name, load in self.structure.common_loads.items():
            if read := self.stated.intersection(load.names):
                raise InputError(f"structure: its {name} acts on all of it, and {min(read)} is per component")
        return _with_readers_changed(self.structure, self._reading_own)
