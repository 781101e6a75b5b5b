"""The keys of a model, and the checks that span several of them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from bnrel.errors import InputError, unknown, within
from bnrel.model.code_check import CodeCheck, read_check
from bnrel.model.data_files import DataFiles
from bnrel.model.entries import Duration, Entries, Name, choice, margin
from bnrel.model.inspections import read_inspections
from bnrel.model.life import (
    A_YEAR,
    CLOCKS,
    Date,
    Life,
    doubts_of_life,
    refuse_unsteady_deterioration,
    whole_years,
    yearly_variables,
)
from bnrel.model.node_names import is_generated, name_and_year
from bnrel.model.per_component import for_each_component
from bnrel.model.planning.entries import read_plan
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Quantity, Scope, Term
from bnrel.model.slips import likely_slips
from bnrel.model.slow import check_runs_elsewhere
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
    life: Duration | None = None
    installed: Date | None = None
    inspections: dict[Name, Any] = Field(default_factory=dict)
    plan: dict[Any, Any] | None = None
    check: dict[Any, Any] | None = None
    keep: tuple[str, ...] = ()
    seed: Annotated[int, Field(ge=0)] = 0
    target_error: Annotated[float, Field(gt=0, lt=1)] = 0.01
    max_samples: Annotated[int, Field(ge=1000)] | None = None
    max_calls: Annotated[int, Field(ge=1)] | None = None
    batch_size: Annotated[int, Field(ge=1, strict=True)] | None = None


def read_problem(entries: Mapping[str, Any], files: DataFiles) -> Problem:
    version = entries.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"format: {version} is newer than this bnrel, which reads format {FORMAT}; upgrade bnrel")
    model = ModelEntries.read(entries)
    _refuse_too_many(model)
    _check_for_life(model)
    scope = Scope(files, period=model.period, years=0 if model.life is None else whole_years(model.life))
    variables = read_variables({**(CLOCKS if scope.has_life else {}), **model.variables}, model.responses, scope)
    limit_states = {name: _limit_state(name, entry, scope) for name, entry in model.limit_states.items()}
    structure = None if model.structure is None else read_structure(model.structure, variables, scope)
    inspections = read_inspections(model.inspections, scope)
    if not limit_states and not structure:
        raise InputError("nothing can fail: give limit_states or a structure")
    check = CodeCheck() if model.check is None else read_check(model.check, structure, scope)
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
        batch_size=model.batch_size,
        warnings=tuple(dict.fromkeys(scope.warnings)),
        period=model.period,
        notes=_notes(model, structure, scope),
        highest_on_record=scope.highest,
        inspections=inspections.finds,
        measurements=inspections.measures,
        gaugings=inspections.gaugings,
        records=scope.records,
        written=tuple({term: None for term in scope.terms if isinstance(term, Quantity) and term.unit and term.value}),
        check=check,
    )
    _check_names(problem)
    if problem.correlations and np.linalg.eigvalsh(problem.correlation(problem.random))[0] < LEAST_EIGENVALUE:
        raise InputError("correlations: these contradict one another; their matrix is not positive definite")
    if model.observations:
        from bnrel.model.observations import updated  # which is slow to import

        problem = updated(problem, model.observations)
    problem = replace(problem, warnings=tuple(dict.fromkeys([*problem.warnings, *likely_slips(problem, scope)])))
    if scope.has_life:  # here too, so that a refusal names a variable as the model states it
        refuse_unsteady_deterioration(problem.variables, yearly_variables(problem.variables, scope.constants, storms))
    problem = for_each_component(problem, scope.ready_made)
    if scope.has_life:
        problem = _with_life(problem, scope.years, model.installed)
    _check_names(problem)
    check_runs_elsewhere(problem)
    if model.plan is not None:
        problem = replace(problem, plan=read_plan(model.plan, problem, scope), used=frozenset(scope.used))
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


def _check_for_life(model: ModelEntries) -> None:
    if model.life is None:
        for key in ("installed", "inspections", "plan"):
            if getattr(model, key):
                raise InputError(f"{key}: needs a life, such as life: 25 years")
        return
    for name in CLOCKS.keys() & model.variables.keys():
        raise InputError(f"variables.{name}: in a life that name is reserved; choose another")
    if model.period and not A_YEAR.fullmatch(model.period.lower()):
        raise InputError("period: in a life the loads are those of one year; leave it out")
    if model.max_calls:
        raise InputError("max_calls: a life takes millions of calls; leave it out, and give a slow solver a grid")


def _with_life(problem: Problem, years: int, installed: date | None) -> Problem:
    life = Life(years, yearly_variables(problem.variables, problem.constants, problem.storms), installed)
    for pair in problem.correlations:
        if len(pair & life.yearly) == 1:
            raise InputError(
                f"correlations: of {' and '.join(sorted(pair))}, only one is drawn each year; "
                "write its parameters as expressions of the other"
            )
    doubts = list(doubts_of_life(life, problem.variables, problem.units, problem.structure))
    if not (doubts or life.yearly or CLOCKS.keys() & problem.used) and years > 1:
        doubts.append(
            "nothing is yearly and nothing reads age, so every year is like the first; give the load yearly: true"
        )
    period = f"{years} years" if years > 1 else "1 year"
    return replace(problem, life=life, period=period, warnings=(*problem.warnings, *doubts))


def _limit_state(name: str, entry: Any, scope: Scope) -> Term:
    with within(f"limit_states.{name}"):
        return margin(entry, scope)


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
                if not isinstance(variable := variables[name], Distribution) or variable.is_clock:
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
    gauges = problem.structure.gauges if problem.structure else ()
    groups = {
        "structure": [*problem.components, *gauges, *(strength.name for strength in problem.strengths)],
        "variables": list(problem.units),
        "limit_states": list(problem.limit_states),
        "inspections": [*problem.inspections, *problem.measurements],
    }
    taken: dict[str, str] = {}
    for group, names in groups.items():
        for name in names:
            is_of_a_year = problem.life and name_and_year(name)[1]
            if name in taken or is_of_a_year or is_generated(name, with_structure=problem.structure is not None):
                other = f"one in {taken[name]}" if name in taken else "one that bnrel generates"
                raise InputError(f"{group}.{name}: the name collides with {other}; choose another")
            taken[name] = group
