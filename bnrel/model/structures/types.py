"""The types of structure, and reading a model's ``structure`` into the form that the simulation takes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.entries import margin
from bnrel.model.node_names import ACCIDENT, NO_LOSS, OFFSET, check_name
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Formula, Scope, Term
from bnrel.model.quantities.units import LENGTH
from bnrel.model.structures.assembly import Assembly, Gauge, StructuralSystem, StructureEntries
from bnrel.model.structures.elsewhere import ElsewhereEntries
from bnrel.model.structures.mooring.entries import MooringEntries
from bnrel.model.structures.own_solver import OwnSolverEntries
from bnrel.model.structures.response_table import TableEntries
from bnrel.model.structures.springs import SpringsEntries
from bnrel.model.structures.truss import TrussEntries
from bnrel.model.variables.distributions import Distribution, among
from bnrel.model.variables.reading import Variable, enter

STRUCTURES: dict[str, type[StructureEntries]] = {
    "springs": SpringsEntries,
    "mooring": MooringEntries,
    "truss": TrussEntries,
    "table": TableEntries,
    "python": OwnSolverEntries,
    "elsewhere": ElsewhereEntries,
}


def read_structure(entries: Mapping[str, Any], variables: dict[str, Variable], scope: Scope) -> StructuralSystem:
    """A load that is given as a distribution is added to the ``variables``, under its own name."""
    structure = _type(entries).read(entries, scope, ("structure",))
    with within("structure"):
        assembly = structure.assemble(scope)
    variables |= scope.variables  # with any that the structure has brought
    loads = {name: _load(name, assembly, variables, scope) for name in assembly.loads}
    with within("structure.removed"):
        for name in structure.removed:
            if name not in assembly.components:
                raise unknown("component", name, assembly.components)
    if structure.accident:
        _add_accident(structure.accident, assembly.components, variables, scope)
    _check_for_life(structure, scope)
    limits, count = structure.fails_when, len(assembly.components)
    if limits.failed and limits.failed > count:
        raise InputError(f"structure.fails_when.failed: {limits.failed} is more than the {count} components")
    return StructuralSystem(
        assembly=_with_offset_gauge(assembly) if scope.has_life else assembly,
        loads=loads,
        rule=structure.failure_rule,
        removed=tuple(dict.fromkeys(structure.removed)),
        max_offset=limits.offset or math.inf,
        max_failed=limits.failed or count + 1,
        pruning_exponent=structure.pruning_exponent,
        has_accident=bool(structure.accident),
        gauges=tuple(name for name, gauge in assembly.gauges.items() if gauge.is_usual and not scope.has_life),
        wear=_with_both(_wear(structure.wear, assembly.components, scope), assembly.wear),
        repair=structure.repair,
    )


def _check_for_life(structure: StructureEntries, scope: Scope) -> None:
    for key in ("wear", "repair"):
        if getattr(structure, key) is not None and not scope.has_life:
            raise InputError(f"structure.{key}: needs a life, such as life: 25 years")
    if scope.has_life and structure.rule != "sequential":
        raise InputError("structure.rule: in a life each capacity is drawn once and followed; give sequential")


def _with_offset_gauge(assembly: Assembly) -> Assembly:
    """In a life the offset is a node only if it is asked for, like any gauge."""
    return replace(assembly, gauges={OFFSET: Gauge(OFFSET, LENGTH, "The offset"), **assembly.gauges})


def _wear(entry: Any, components: Sequence[str], scope: Scope) -> dict[str, Term]:
    """One margin for all the components, or one each for some."""
    if entry is None:
        return {}
    with within("structure.wear"):
        if not isinstance(entry, Mapping):
            return dict.fromkeys(components, margin(entry, scope))
        margins = {}
        for name, own in entry.items():
            if name not in components:
                raise unknown("component", name, components)
            with within(name):
                margins[name] = margin(own, scope)
        return margins


def _with_both(stated: Mapping[str, Term], own: Mapping[str, Term]) -> dict[str, Term]:
    """A component with a margin in each is lost by either."""
    both = {name: Formula(_lesser, {"a": stated[name], "b": own[name]}) for name in stated if name in own}
    return {**stated, **own, **both}


def _lesser(a: Array, b: Array) -> Array:
    return np.asarray(np.minimum(a, b))


def _type(entries: Mapping[str, Any]) -> type[StructureEntries]:
    with within("structure.type"):
        if "type" not in entries:
            raise InputError("is missing")
        name = str(entries["type"]).lower()
        if name not in STRUCTURES:
            raise unknown("type", entries["type"], STRUCTURES)
    return STRUCTURES[name]


def _add_accident(probability: float, components: Sequence[str], variables: dict[str, Variable], scope: Scope) -> None:
    if ACCIDENT in variables:
        raise InputError(f"variables.{ACCIDENT}: the name collides with the node of structure.accident")
    variables[ACCIDENT] = among({NO_LOSS: 1 - probability} | dict.fromkeys(components, probability / len(components)))
    enter(ACCIDENT, variables[ACCIDENT], scope)


def _load(name: str, assembly: Assembly, variables: dict[str, Variable], scope: Scope) -> Term:
    load = assembly.loads[name]
    if isinstance(load, Distribution):
        if name in variables:
            raise InputError(f"variables.{name}: the name collides with the node of the structure's random {name}")
        variables[check_name(name)] = load
        enter(name, load, scope)
        load = Expression.parse(name)
    # A variable of no known unit that is itself a load takes that load's.
    if str(load) in scope.units and not scope.units[str(load)]:
        scope.units[str(load)] = assembly.load_units.get(name)
    return load
