"""Reading a model's variables, in an order in which each can be computed from those before it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities.terms import Quantity, Renamed, Scope, Term, Values, parse_term
from bnrel.model.quantities.units import FORCE, KILONEWTON, Unit
from bnrel.model.variables.cracks import crack_variable
from bnrel.model.variables.distributions import Distribution, at_score, is_distribution, parse_distribution
from bnrel.model.variables.elsewhere import result_elsewhere
from bnrel.model.variables.long_term import GumbelFit
from bnrel.model.variables.responses import response_variables, tendon_variable

Variable = Term | Distribution
Parsed = Variable | GumbelFit  # a fit becomes a distribution once the variables that it reads are known


def parse_variable(entry: Any) -> Variable:
    if isinstance(entry, Distribution):
        return entry
    if _has_key(entry, "tendon"):
        return tendon_variable(entry)
    if _has_key(entry, "crack"):
        return crack_variable(entry)
    return parse_distribution(entry) if is_distribution(entry) else parse_term(entry)


def in_order(variables: Mapping[str, Parsed], wanted: Iterable[str]) -> list[str]:
    """The ``wanted`` names and all that they read, each after those that it reads and otherwise in the order given.

    A name that is not among the ``variables``, such as a constant's, is left out.
    """
    ordered: dict[str, None] = {}
    for last in wanted:
        pending = [last] if last in variables else []
        while pending:
            missing = [name for name in variables[pending[-1]].names if name in variables and name not in ordered]
            if missing:
                pending += reversed(missing)
            else:
                ordered[pending.pop()] = None
    return list(ordered)


def with_readers(variables: Mapping[str, Variable], names: Iterable[str]) -> set[str]:
    """These names, and all the variables that read them or read one that does. The ``variables`` are in order."""
    found = set(names)
    for name, variable in variables.items():
        if not found.isdisjoint(variable.names):
            found.add(name)
    return found


def renamed(variable: Variable, others: Mapping[str, str]) -> Variable:
    """The same variable, reading ``others`` in place of some names."""
    if not isinstance(variable, Distribution):
        return Renamed(variable, others)
    parameters = {key: Renamed(term, others) if term.names else term for key, term in variable.parameters.items()}
    return replace(variable, parameters=parameters)


def read_variables(entries: Mapping[str, Any], responses: Mapping[str, Any], scope: Scope) -> dict[str, Variable]:
    """Parse and check the variables, with those that the responses stand for, and enter each in the scope."""
    parsed: dict[str, Parsed] = {}
    places = {name: f"variables.{name}" for name in entries}
    for name, entry in entries.items():
        with within(places[name]):
            for own_name, own in _with_any_parameters(name, entry, scope).items():
                if own_name != name and own_name in places:
                    raise InputError(f"its parameter {own_name} collides with a variable of that name")
                parsed[own_name] = _parsed(own_name, own, scope)
                places[own_name] = places[name]
    for response, entry in responses.items():
        with within(f"responses.{response}"):
            for name, formula in response_variables(response, entry).items():
                if name in parsed:
                    raise InputError(f"its variable {name} collides with another of that name")
                parsed[name], places[name] = formula, f"responses.{response}"
    _check_references(parsed, places)
    variables: dict[str, Variable] = {}
    for name in in_order(parsed, parsed):
        with within(places[name]):
            variable = parsed[name]
            if isinstance(variable, GumbelFit):
                ancestors = {other: variables[other] for other in in_order(variables, variable.names)}
                variable = variable.fitted(ancestors, scope)
            enter(name, variable, scope)
            variables[name] = variable
    return variables


def check(variable: Variable, scope: Scope, wanted: Unit | None = None) -> Unit | None:
    """The variable's unit, once it is known to make sense."""
    if isinstance(variable, Distribution):
        return variable.check(scope, wanted)
    return scope.check(variable, wanted)


def enter(name: str, variable: Variable, scope: Scope) -> None:
    """Check a variable, and let those after it know its unit and any constant value."""
    unit, scope.variables[name] = check(variable, scope), variable
    if isinstance(variable, Distribution):
        bare = variable.is_bare(scope)
    else:
        bare, value = scope.is_bare(variable), scope.constant(variable)
        if value is not None:
            scope.constants[name] = np.array(value)
    unit_is_written = isinstance(variable, Quantity | Distribution) and variable.unit
    if unit and unit.factor == 1 and not unit_is_written:
        unit = _customary(unit, scope)
    scope.units[name] = unit or scope.shown.get(name)
    if bare:
        scope.bare.add(name)


def at_median(variable: Variable, values: Values) -> Array:
    """Given the values of those that it reads."""
    return at_score(variable, values, np.zeros(()))


def median_of(variable: Variable, scope: Scope) -> float:
    """With every variable that it reads at its own median."""
    return float(at_median(variable, medians_behind(variable, scope)))


def medians_behind(variable: Variable, scope: Scope) -> dict[str, Array]:
    """The constants, and the variables that it reads."""
    values = dict(scope.constants)
    for name in in_order(scope.variables, variable.names):
        values[name] = at_median(scope.variables[name], values)
    return values


def _customary(unit: Unit, scope: Scope) -> Unit:
    """A derived quantity is shown in the unit that its kind was first written in."""
    for other in scope.units.values():
        if other and other.dimension == unit.dimension:
            return other
    return KILONEWTON if unit == FORCE else unit


def _has_key(entry: Any, key: str) -> bool:
    return isinstance(entry, Mapping) and key in entry


def _parsed(name: str, entry: Any, scope: Scope) -> Parsed:
    """Some kinds can be stated only under ``variables``."""
    if _has_key(entry, "runs"):
        return result_elsewhere(name, entry, scope)
    return GumbelFit.parse(entry) if _has_key(entry, "fit") else parse_variable(entry)


def _with_any_parameters(name: str, entry: Any, scope: Scope) -> Mapping[str, Any]:
    """A fit to a record may bring epistemic variables of its own."""
    if not _has_key(entry, "metocean"):
        return {name: entry}
    from bnrel.model.variables.wave_record import fitted_entries  # which needs pandas, and so is slow to import

    return fitted_entries(name, entry, scope)


def _check_references(parsed: Mapping[str, Parsed], places: Mapping[str, str]) -> None:
    for name, variable in parsed.items():
        with within(places[name]):
            for used in variable.names:
                if used not in parsed:
                    raise unknown("variable", used, parsed)
    try:
        TopologicalSorter({name: variable.names for name, variable in parsed.items()}).prepare()
    except CycleError as error:
        raise InputError(f"variables: defined in a circle: {' needs '.join(reversed(error.args[1]))}") from None
