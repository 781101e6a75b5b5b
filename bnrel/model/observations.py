"""``observations``: test results and measurements, which turn the priors of epistemic variables into posteriors.

Each is a fresh draw of its variable, with the uncertain parameters shared. The parameters' posterior then stands in the
model as their distributions, so the compiler sees nothing but variables. They are not evidence, which is about this
structure and is entered in its network.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.problem import Problem
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Scope, Values, parse_term
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import in_order
from bnrel.probability.laws import Law
from bnrel.probability.normal import log_normal_mass
from bnrel.probability.posterior_grid import GRID_POINTS
from bnrel.probability.updating import Conditional, posterior

HALF_WIDTH = 1e-7  # relative: the probability of so narrow a range stands for the density at a value
SIZE_OF_ZERO = 1e-3


@dataclass(frozen=True)
class Datum:
    """A draw of ``distribution`` fell in (low, high], while other variables were as ``known``."""

    distribution: Distribution
    low: float
    high: float
    known: Values
    needs: tuple[str, ...]  # the variables behind it that are not known, in order


def updated(problem: Problem, observations: Mapping[str, Sequence[Any]]) -> Problem:
    data = []
    for name, rows in observations.items():
        for i, row in enumerate(rows):
            with within(f"observations.{name}.{i}"):
                data.append(_datum(problem, name, row))
    if not data:
        return problem
    graph = nx.Graph()  # joins the parameters that must be updated together
    for datum in data:
        nx.add_path(graph, [name for name in datum.needs if name in problem.random])
    variables, warnings = dict(problem.variables), list(problem.warnings)
    for group in nx.connected_components(graph):
        priors = {name: distribution for name, distribution in problem.random.items() if name in group}
        with within("observations"):
            chain = _posteriors(problem, priors, [datum for datum in data if group.intersection(datum.needs)])
        variables |= {name: _distribution(priors[name], conditional) for name, conditional in chain.items()}
        if not chain[next(iter(priors))].grid.is_sound:
            warnings.append(
                f"observations: they confine {', '.join(priors)} to so thin and curved a ridge that the posterior may "
                "be far off; make what they measure a parameter of its own"
            )
    note = f"{len(data)} observations have updated {', '.join(graph)}; each is taken as an independent draw."
    ordered = {name: variables[name] for name in in_order(variables, variables)}
    return replace(problem, variables=ordered, notes=(*problem.notes, note), warnings=tuple(warnings))


def _datum(problem: Problem, name: str, row: Any) -> Datum:
    """A row is a value, a bound such as ``> 8 MN``, or ``{value: ..., hs: ...}`` with the conditions at the time."""
    distributions = {strength.name: strength.capacity for strength in problem.strengths} | problem.random
    if name not in distributions:
        raise unknown("random variable or capacity", name, distributions)
    distribution = distributions[name]
    conditions = dict(row) if isinstance(row, Mapping) else {"value": row}
    sign, said = _split_sign(conditions.pop("value", None))
    known = dict(problem.constants)
    for key, entry in {**conditions, name: said}.items():
        if key not in (name, *problem.variables):
            raise unknown("variable", key, ("value", *problem.variables))
        term = parse_term(entry)
        Scope().check(term, problem.units.get(key, distribution.unit))
        known[key] = term({})
    needs = _unknown_ancestors(problem, distribution, known)
    parameters = [other for other in needs if other in problem.random]
    for parameter in parameters:
        if parameter not in problem.epistemic:
            raise InputError(f"{name} depends on {parameter}; give its value at the time, or mark it epistemic: true")
    if not parameters:
        raise InputError(f"{name} has no epistemic parameter, so there is nothing to learn from it")
    return Datum(distribution, *_range(sign, float(known[name])), known, needs)


def _split_sign(entry: Any) -> tuple[str, Any]:
    if isinstance(entry, str) and entry.strip().startswith(("<", ">")):
        return entry.strip()[0], entry.strip()[1:].lstrip("=")
    return "", entry


def _range(sign: str, value: float) -> tuple[float, float]:
    if sign == ">":
        return value, np.inf
    if sign == "<":
        return -np.inf, value
    half_width = HALF_WIDTH * (abs(value) or SIZE_OF_ZERO)
    return value - half_width, value + half_width


def _unknown_ancestors(problem: Problem, distribution: Distribution, known: Values) -> tuple[str, ...]:
    found, pending = set(), list(distribution.names)
    while pending:
        name = pending.pop()
        if name not in known and name not in found:
            found.add(name)
            pending += problem.variables[name].names
    return tuple(name for name in problem.variables if name in found)


def _posteriors(problem: Problem, priors: Mapping[str, Distribution], data: list[Datum]) -> dict[str, Conditional]:
    if len(priors) not in GRID_POINTS:
        raise InputError(
            f"at most {max(GRID_POINTS)} parameters can be updated together, and these bear on {', '.join(priors)}"
        )
    for name, prior in priors.items():
        is_correlated = any(name in pair for pair in problem.correlations)
        if is_correlated or prior.is_categorical or set(prior.names) - problem.constants.keys():
            raise InputError(f"to be updated, {name} must be continuous, uncorrelated and of constant parameters")
    laws = {name: prior.law(problem.constants) for name, prior in priors.items()}
    return posterior(laws, partial(_log_likelihoods, problem, data))


def _log_likelihoods(problem: Problem, data: list[Datum], parameters: Values) -> Iterator[Array]:
    for datum in data:
        values = {**parameters, **datum.known}
        for name in datum.needs:
            variable = problem.variables[name]
            if not isinstance(variable, Distribution):
                values[name] = variable(values)
        law = datum.distribution.law(values)
        yield log_normal_mass(law.score(np.array(datum.low)), law.score(np.array(datum.high)))


def _distribution(prior: Distribution, conditional: Conditional) -> Distribution:
    """It keeps the prior's bins, and reads the earlier parameters."""
    parameters = {key: term for key, term in prior.parameters.items() if key.startswith("bins.")}
    parameters |= {f"given.{name}": Expression.parse(name) for name in conditional.earlier}
    return replace(prior, kind=f"posterior of {prior}", parameters=parameters, build=partial(_law, conditional))


def _law(conditional: Conditional, given: Values) -> Law:
    return conditional.law([given[f"given.{name}"] for name in conditional.earlier])
