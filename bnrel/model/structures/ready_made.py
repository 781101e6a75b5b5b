"""Variables that a structure brings to its model."""

from bnrel.errors import InputError
from bnrel.model.quantities.terms import Scope, Term, parse_term, term_for
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable, enter


def ready_made(place: str, ending: str, variable: Variable, scope: Scope) -> Term:
    """Each component that reads it gets a copy, whose name is the component's and then the ``ending``."""
    name = f"the {ending} of {place}"
    enter(name, variable, scope)
    scope.ready_made[name] = ending
    return term_for(name)


def common(name: str, variable: Variable, scope: Scope) -> Term:
    """One for all the components. Only a distribution needs to become a variable."""
    if not isinstance(variable, Distribution):
        return variable
    add_variable(name, variable, scope)
    return parse_term(name)


def add_variable(name: str, variable: Variable, scope: Scope) -> None:
    if name in scope.units:
        raise InputError(f"the name of its random {name} collides with one of the variables; choose another")
    enter(name, variable, scope)
