"""The keys of ``plan``."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from bnrel.errors import InputError, listed, unknown, within
from bnrel.model.entries import Coefficient, Duration, Entries, Positive, constant
from bnrel.model.inspections import in_unit_of
from bnrel.model.life import SAME_TIME
from bnrel.model.planning.items import Dependence, grouped
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Scope
from bnrel.model.strategy import Check, FollowUp, Item, PlanningProblem, Strategy
from bnrel.physics.constants import YEAR

CAMPAIGN, REPAIR, FAILURE = OTHER_COSTS = ("campaign", "repair", "failure")
MOST_LISTED = 6


def _as_years(entry: Any) -> Any:
    if isinstance(entry, range | np.ndarray):
        return np.asarray(entry).tolist()
    return [entry] if isinstance(entry, int) else entry


Years = Annotated[tuple[Annotated[int, Field(strict=True)], ...], BeforeValidator(_as_years)]


class Cost(Entries):
    cost: Annotated[float, constant(None, "zero or more")]


class FollowUpEntries(Entries):
    within: Any
    after: Duration


class PlanEntries(Entries):
    inspect: dict[str, Years] = Field(default_factory=dict)
    replace: dict[str, Years] = Field(default_factory=dict)
    repair_at: dict[str, Any] = Field(default_factory=dict)
    follow_up: dict[str, FollowUpEntries] = Field(default_factory=dict)
    least_age: Duration = 0.0
    costs: dict[str, Any]
    discount_rate: Annotated[Coefficient, Field(lt=1)]
    annual_limit: Annotated[Positive, Field(lt=1)] | None = None


def read_plan(entries: Mapping[str, Any], problem: Problem, scope: Scope) -> PlanningProblem:
    plan, dependence = PlanEntries.read(entries, scope, ("plan",)), Dependence(problem)
    with within("plan.costs"):
        costs = _costs_of_inspections(plan.costs, problem, scope)
        groups = grouped(dependence, costs)
        names = {parts: dependence.name_of(parts, own) for parts, own in groups.items()}
        repair = _costs_of_repairs(plan.costs, list(names.values()), scope)
        items = {name: dependence.item(parts, groups[parts], repair[name]) for parts, name in names.items()}
        campaign, failure = _cost({CAMPAIGN: 0, **plan.costs}, CAMPAIGN, scope), _cost(plan.costs, FAILURE, scope)
    methods = {copy: name for name, copies in problem.copies.items() for copy in copies}
    checks = {}
    for name, cost in costs.items():
        method = methods.get(name, name)
        checks[name] = Check(name, method, names[dependence.parts_of(name)], cost, problem.gaugings.get(method))
    stated = _strategy(plan, problem, items, checks, scope)
    doubts = tuple(dependence.doubts(items))
    notes = tuple(_notes(problem, items, checks))
    return PlanningProblem(
        items, checks, campaign, failure, plan.discount_rate, plan.annual_limit, stated, notes, doubts
    )


def _cost(costs: Mapping[str, Any], key: str, scope: Scope) -> float:
    try:
        return Cost.read({"cost": costs.get(key)}, scope).cost
    except InputError as error:
        raise InputError(f"{key}{str(error).removeprefix('cost')}") from None


def _copies(name: str, problem: Problem) -> tuple[str, ...]:
    """Of an inspection: one for each component, or itself."""
    known = {*problem.inspections, *problem.measurements}
    stated = {method: copies for method, copies in problem.copies.items() if copies[0] in known}
    if name not in known | stated.keys():
        raise unknown("inspection", name, [*stated, *sorted(known)])
    return stated.get(name, (name,))


def _costs_of_inspections(costs: Mapping[str, Any], problem: Problem, scope: Scope) -> dict[str, float]:
    """One component's own stands above that for all."""
    inspections = [*problem.inspections, *problem.measurements]
    for name in {*inspections, *problem.copies}.intersection(OTHER_COSTS) - problem.variables.keys():
        raise InputError(f"an inspection cannot be named {name}; choose another name")
    found: dict[str, float] = {}
    for name in sorted(costs.keys() - OTHER_COSTS, key=inspections.__contains__):
        if name not in (*inspections, *problem.copies):
            raise unknown("cost", name, [*OTHER_COSTS, *problem.copies, *inspections])
        found |= dict.fromkeys(_copies(name, problem), _cost(costs, name, scope))
    return {name: found[name] for name in inspections if name in found}


def _costs_of_repairs(costs: Mapping[str, Any], names: list[str], scope: Scope) -> dict[str, float]:
    stated = costs.get(REPAIR)
    if not isinstance(stated, Mapping):
        return dict.fromkeys(names, _cost(costs, REPAIR, scope))
    with within(REPAIR):
        for name in stated.keys() - {*names, "others"}:
            raise unknown("component or limit state", name, [*names, "others"])
        return {name: _cost({name: stated.get("others"), **stated}, name, scope) for name in names}


def _strategy(
    plan: PlanEntries, problem: Problem, items: Mapping[str, Item], checks: Mapping[str, Check], scope: Scope
) -> Strategy:
    visits, replacements = set[tuple[str, int]](), set[tuple[str, int]]()
    for name, years in plan.inspect.items():
        with within(f"plan.inspect.{name}"):
            if not (own := [copy for copy in _copies(name, problem) if copy in checks]):
                raise InputError("has no cost; give it one in plan.costs")
            visits |= {(copy, year) for copy in own for year in _within_life(years, scope)}
    for name, years in plan.replace.items():
        with within(f"plan.replace.{name}"):
            for item in items.values():
                if name in item.parts and name != item.name:
                    raise InputError(f"{name} is renewed only as a part of {item.name}; name that")
            if name not in items:
                raise unknown("component or limit state", name, items)
            replacements |= {(name, year) for year in _within_life(years, scope)}
    for name, _ in sorted(visits):
        if checks[name].gauging and (method := checks[name].method) not in plan.repair_at:
            raise InputError(f"plan.repair_at.{method}: is missing; give the reading that leads to a repair")
    with within("plan.least_age"):
        least_age = _whole(plan.least_age, least=0)
    thresholds, follow_ups = _thresholds(plan, problem, scope), _follow_ups(plan, problem, scope)
    return Strategy(frozenset(visits), frozenset(replacements), frozenset(thresholds), frozenset(follow_ups), least_age)


def _within_life(years: tuple[Any, ...], scope: Scope) -> tuple[int, ...]:
    for year in years:
        if not (isinstance(year, int) and 1 <= year <= scope.years):
            raise InputError(f"the life has the years 1 to {scope.years}; got {year}")
    if len(set(years)) < len(years):
        raise InputError("a year stands twice")
    return years


def _whole(seconds: float, least: int) -> int:
    years = round(seconds / YEAR)
    if years < least or not math.isclose(years * YEAR, seconds, rel_tol=SAME_TIME):
        raise InputError("must be a whole number of years")
    return years


def _reading(method: str, entry: Any, problem: Problem, scope: Scope) -> float:
    if method not in problem.gaugings:
        raise unknown("inspection that measures", method, problem.gaugings)
    unit = problem.gaugings[method].unit
    return in_unit_of(entry, unit if unit.symbol else None, scope)


def _thresholds(plan: PlanEntries, problem: Problem, scope: Scope) -> Iterator[tuple[str, int, float]]:
    for method, entry in plan.repair_at.items():
        with within(f"plan.repair_at.{method}"):
            by_year = entry if isinstance(entry, Mapping) and entry else {1: entry}
            years = _within_life(tuple(int(year) if str(year).isdecimal() else year for year in by_year), scope)
            for year, reading in zip(years, by_year.values(), strict=True):
                yield method, year, _reading(method, reading, problem, scope)


def _follow_ups(plan: PlanEntries, problem: Problem, scope: Scope) -> Iterator[FollowUp]:
    for method, own in plan.follow_up.items():
        with within(f"plan.follow_up.{method}"):
            if (margin := _reading(method, own.within, problem, scope)) <= 0:
                raise InputError("within: must be positive")
            with within("after"):
                after = _whole(own.after, least=1)
        yield FollowUp(method, margin, after)


def _notes(problem: Problem, items: Mapping[str, Item], checks: Mapping[str, Check]) -> Iterator[str]:
    for method, check in {check.method: check for check in list(checks.values())[::-1]}.items():
        item = items[check.item]
        drawn = f", and draws {listed(item.variables, MOST_LISTED)} again" if item.variables else ""
        alike = ", and likewise for each component" * (method != check.name)
        as_one = f", as {item.name} and for one repair's cost" * (item.name not in item.parts)
        yield f"A repair after {check.name} makes {listed(item.parts, MOST_LISTED)} new{as_one}{drawn}{alike}."
    if unused := [name for name in (*problem.inspections, *problem.measurements) if name not in checks]:
        yield f"These have no cost, and are in no plan: {listed(unused, MOST_LISTED)}."
