"""The keys of a model, and the checks that span several of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from bnrel.errors import InputError, unknown, within
from bnrel.model.data_files import DataFiles
from bnrel.model.entries import Entries, Name, choice
from bnrel.model.node_names import is_generated
from bnrel.model.problem import Problem
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Scope, Term, parse_term
from bnrel.model.slips import likely_slips
from bnrel.model.structures.assembly import Storms, StructuralSystem
from bnrel.model.structures.types import read_structure
from bnrel.model.variables.distributions import Distribution, is_distribution
from bnrel.model.variables.reading import Variable, read_variables
from bnrel.probability.laws import Law
from bnrel.probability.nataf import score_correlation

FORMAT = 1
MOST_OF_A_KIND = 1000  # random variables, or limit states
LEAST_EIGENVALUE = 1e-10  # of a correlation matrix that can be factorised
TONNE_NOTE = "te and LT are read as weights, of 9.807 and 9.964 kN, and not as masses."
RAO_NOTE = "An RAO table keeps its value below its lowest frequency, and is zero above its highest."


Correlation = tuple[str, str, Annotated[float, Field(gt=-1, lt=1)], Annotated[str, choice("normal", "pearson")]]


def _with_kind(row: Any) -> Any:
    """A correlation is that of the normal scores, unless a fourth item says otherwise."""
    return (*row, "normal") if isinstance(row, list | tuple) and len(row) == 3 else row


class ModelEntries(Entries):
    title: Annotated[str, PlainValidator(lambda entry: str(entry))] = ""
    format: Annotated[int, Field(ge=1, strict=True)] = FORMAT
    variables: dict[Name, Any] = Field(default_factory=dict)
    responses: dict[Name, Any] = Field(default_factory=dict)
    observations: dict[str, tuple[Any, ...]] = Field(default_factory=dict)
    period: Annotated[str, Field(min_length=1)] | None = None
    correlations: tuple[Annotated[Correlation, BeforeValidator(_with_kind)], ...] = ()
    limit_states: dict[Name, Any] = Field(default_factory=dict)
    structure: dict[Any, Any] | None = None
    keep: tuple[str, ...] = ()
    seed: Annotated[int, Field(ge=0)] = 0
    target_error: Annotated[float, Field(gt=0, lt=1)] = 0.01
    max_samples: Annotated[int, Field(ge=1000)] | None = None
    max_calls: Annotated[int, Field(ge=1)] | None = None


def read_problem(entries: Mapping[str, Any], files: DataFiles) -> Problem:
    version = entries.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"format: {version} is newer than this bnrel, which reads format {FORMAT}; upgrade bnrel")
    model = ModelEntries.read(entries)
    _refuse_too_many(model)
    scope = Scope(files, period=model.period)
    variables = read_variables(model.variables, model.responses, scope)
    limit_states = {name: _limit_state(name, entry, scope) for name, entry in model.limit_states.items()}
    structure = None if model.structure is None else read_structure(model.structure, variables, scope)
    if not limit_states and not structure:
        raise InputError("nothing can fail: give limit_states or a structure")
    correlations, storms = _correlations(model, variables, scope), structure.assembly.storms if structure else None
    problem = Problem(
        title=model.title,
        constants=scope.constants,
        variables={name: variable for name, variable in variables.items() if name not in scope.constants},
        units=scope.units,
        correlations=_in_other_storms(correlations, storms) if storms else correlations,
        limit_states=limit_states,
        structure=structure,
        keep=(),
        used=frozenset(scope.used),
        seed=model.seed,
        target_error=model.target_error,
        max_samples=model.max_samples,
        runs_users_code=scope.runs_users_code,
        max_calls=model.max_calls,
        warnings=tuple(dict.fromkeys(scope.warnings)),
        period=model.period,
        notes=_notes(model, structure, scope),
        highest_on_record=scope.highest,
    )
    _check_names(problem)
    if problem.correlations and np.linalg.eigvalsh(problem.correlation(problem.random))[0] < LEAST_EIGENVALUE:
        raise InputError("correlations: these contradict one another; their matrix is not positive definite")
    if model.observations:
        from bnrel.model.observations import updated  # which is slow to import

        problem = updated(problem, model.observations)
    problem = replace(problem, warnings=tuple(dict.fromkeys([*problem.warnings, *likely_slips(problem, scope)])))
    with within("keep"):
        return problem.keeping([*problem.epistemic, *problem.labelled, *model.keep])


def _refuse_too_many(model: ModelEntries) -> None:
    random = sum(map(is_distribution, model.variables.values()))
    for key, count, kind in (
        ("variables", random, "random ones"),
        ("limit_states", len(model.limit_states), "of them"),
    ):
        if count > MOST_OF_A_KIND:
            raise InputError(f"{key}: {count:,} {kind} are more than the limit of {MOST_OF_A_KIND:,}")


def _limit_state(name: str, entry: Any, scope: Scope) -> Term:
    with within(f"limit_states.{name}"):
        term = parse_term(entry)
        if isinstance(term, Expression) and term.is_comparison:
            raise InputError(
                "a limit state is a margin that fails at <= 0, such as 'capacity - load', not a comparison"
            )
        scope.check(term)
    return term


def _notes(model: ModelEntries, structure: StructuralSystem | None, scope: Scope) -> tuple[str, ...]:
    notes = list(scope.notes)
    if structure:
        notes += structure.assembly.assumptions
    if any(unit and unit.is_tonne_weight for unit in scope.units.values()):
        notes.append(TONNE_NOTE)
    if any("rao" in response for response in model.responses.values()):
        notes.append(RAO_NOTE)
    return tuple(notes)


def _correlations(model: ModelEntries, variables: Mapping[str, Variable], scope: Scope) -> dict[frozenset[str], float]:
    correlations = {}
    for i, (a, b, rho, kind) in enumerate(model.correlations):
        with within(f"correlations.{i}"):
            for name in (a, b):
                if name not in variables:
                    raise unknown("variable", name, variables)
                if not isinstance(variables[name], Distribution):
                    raise InputError(f"{name} has no distribution, so it cannot be correlated")
            if a == b or frozenset((a, b)) in correlations:
                raise InputError(f"duplicate: the correlation of {a} and {b} is already fixed")
            if kind == "pearson":
                rho = score_correlation(_fixed_law(a, variables, scope), _fixed_law(b, variables, scope), rho)
            correlations[frozenset((a, b))] = rho
    return correlations


def _in_other_storms(correlations: dict[frozenset[str], float], storms: Storms) -> dict[frozenset[str], float]:
    found = dict(correlations)
    for pair, rho in correlations.items():
        for copies in storms.copies:
            if pair & copies.keys() and (storms.ranked in pair or not pair <= copies.keys()):
                raise InputError(
                    f"correlations: that of {' and '.join(sorted(pair))} cannot hold in each of several storms; "
                    "write the parameters of the one as expressions of the other, or give sea.storms: 1"
                )
            found[frozenset(copies.get(name, name) for name in pair)] = rho
    return found


def _fixed_law(name: str, variables: Mapping[str, Variable], scope: Scope) -> Law:
    variable = variables[name]
    assert isinstance(variable, Distribution)
    if variable.is_categorical or not scope.constants.keys() >= set(variable.names):
        raise InputError(f"a Pearson correlation needs {name} to be continuous, with constant parameters")
    return variable.law(scope.constants)


def _check_names(problem: Problem) -> None:
    components = problem.structure.assembly.components if problem.structure else ()
    gauges = problem.structure.gauges if problem.structure else ()
    groups = {
        "structure": [*components, *gauges, *(strength.name for strength in problem.strengths)],
        "variables": list(problem.units),
        "limit_states": list(problem.limit_states),
    }
    taken: dict[str, str] = {}
    for group, names in groups.items():
        for name in names:
            if name in taken or is_generated(name, with_structure=problem.structure is not None):
                other = f"one in {taken[name]}" if name in taken else "one that bnrel generates"
                raise InputError(f"{group}.{name}: the name collides with {other}; choose another")
            taken[name] = group
