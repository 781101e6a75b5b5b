"""A variable in the words and units of its model, for a reviewer."""

from collections.abc import Mapping
from functools import reduce

from bnrel.errors import listed
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Formula, Function, Quantity, Renamed, Term, original
from bnrel.model.quantities.units import FORCE, KILONEWTON, ONE, Unit
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable

MOST_LISTED = 12
WRITTEN_DIGITS = 6  # all that anyone types, and enough of what is fitted
PHRASES = {
    "truncated.low": "cut off below {}",
    "truncated.high": "cut off above {}",
    "lower_bound": "and at least {}",
    "maximum_of": "the greatest of {}",
    "minimum_of": "the least of {}",
}


def in_words(variable: Variable) -> str:
    """Such as ``gumbel, mean 700 kN, std 200 kN``. What bnrel computes itself is given by its value, or its inputs."""
    if not isinstance(variable, Distribution):
        return _term(variable)
    if variable.kind in ("certain", "clock"):
        return _term(variable.parameters["value"], variable.unit)
    if variable.is_categorical:
        return _choice(variable)
    phrases = [variable.kind]
    for key, term in variable.parameters.items():
        value = _term(term, variable.unit if key in variable.in_own_unit else None)
        if not key.startswith("bins.") and (key, value) != ("maximum_of", "1"):
            phrases.append(PHRASES.get(key, f"{key} {{}}").format(value))
    return ", ".join(phrases)


def _choice(variable: Distribution) -> str:
    values = variable.labels or [str(value) for value in variable.listed("values")]
    probabilities = list(map(_term, variable.listed("probabilities")))
    if variable.names and len(set(probabilities)) == 1:
        return f"one of {listed(values, MOST_LISTED)}, each with a probability {probabilities[0]}"
    pairs = [f"{value} ({probability})" for value, probability in zip(values, probabilities, strict=True)]
    return f"one of {listed(pairs, MOST_LISTED)}"


def _term(term: Term, unit: Unit | None = None) -> str:
    if isinstance(term, Quantity):
        return (term.unit or ONE).show(term.value, WRITTEN_DIGITS)
    if isinstance(original(term), Expression | Function | Quantity):
        return str(term)
    if term.names and (told := _by_wording(term)):
        return told
    if term.names:
        return f"computed from {listed(term.names, MOST_LISTED)}"
    own = unit or term.unit_given({}) or ONE
    return (KILONEWTON if own == FORCE else own).show(float(term({})))


def _by_wording(term: Term, renamings: tuple[Mapping[str, str], ...] = ()) -> str:
    if isinstance(term, Renamed):
        return _by_wording(term.term, (term.others, *renamings))
    if not isinstance(term, Formula):
        return ""
    arguments = {key: reduce(Renamed, renamings, own) for key, own in term.arguments.items()}
    return term.wording.format_map({key: _term(own) for key, own in arguments.items()})
