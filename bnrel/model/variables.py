"""A model's variables, in an order in which each can be computed from those before it."""

import keyword
import re
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from bnrel.errors import InputError, unknown, within
from bnrel.model.distributions import Distribution, is_distribution, parse_distribution
from bnrel.model.expressions import RESERVED
from bnrel.model.terms import Quantity, Scope, Term, parse_term

Variable = Term | Distribution


def check_name(name: Any) -> str:
    """A name must serve in expressions, in evidence and in GeNIe."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"the name '{name}' must be a letter followed by letters, digits or _")
    if name in RESERVED or keyword.iskeyword(name):
        raise InputError(f"the name '{name}' is reserved; choose another")
    return name


def parse_variable(entry: Any) -> Variable:
    return parse_distribution(entry) if is_distribution(entry) else parse_term(entry)


def in_order(variables: Mapping[str, Variable], first: Iterable[str] = ()) -> list[str]:
    """Names with each after those that it reads, and otherwise ``first`` first and the rest as written."""
    ordered: dict[str, None] = {}
    for wanted in (*first, *variables):
        pending = [wanted]
        while pending:
            missing = [name for name in variables[pending[-1]].names if name in variables and name not in ordered]
            if missing:
                pending += reversed(missing)
            else:
                ordered[pending.pop()] = None
    return list(ordered)


def read_variables(entries: Mapping[str, Any], scope: Scope) -> dict[str, Variable]:
    """Parse and check the variables, and enter each in the scope."""
    variables = {}
    for name, entry in entries.items():
        with within(f"variables.{name}"):
            variables[check_name(name)] = parse_variable(entry)
            for used in variables[name].names:
                if used not in entries:
                    raise unknown("variable", used, map(str, entries))
    try:
        TopologicalSorter({name: variable.names for name, variable in variables.items()}).prepare()
    except CycleError as error:
        raise InputError(f"variables: defined in a circle: {' needs '.join(reversed(error.args[1]))}") from None
    for name in in_order(variables):
        with within(f"variables.{name}"):
            enter(name, variables[name], scope)
    return {name: variables[name] for name in in_order(variables)}


def enter(name: str, variable: Variable, scope: Scope) -> None:
    if isinstance(variable, Distribution):
        unit, bare = variable.check(scope), variable.is_bare(scope)
    else:
        unit, bare = scope.check(variable), scope.is_bare(variable)
        if (value := scope.constant(variable)) is not None:
            scope.constants[name] = np.array(value)
    if unit and not isinstance(variable, Quantity | Distribution):
        # A derived quantity is shown in the unit that its kind was first written in.
        alike = (other for other in scope.units.values() if other and other.dimension == unit.dimension)
        unit = unit if unit.factor != 1 else next(alike, unit)
    scope.units[name] = unit
    if bare:
        scope.bare.add(name)
