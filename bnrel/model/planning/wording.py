"""A plan as the keys of a model would state it."""

from typing import Any

from bnrel.model.strategy import PlanningProblem, Strategy

DIGITS = 10


def entries_of(strategy: Strategy, problem: PlanningProblem) -> dict[str, Any]:
    """Those that say what is done. An inspection that is the same for every component stands once."""
    units = {check.method: check.gauging.unit for check in problem.checks.values() if check.gauging}
    used = {problem.checks[name].method for name, _ in strategy.visits}
    repair_at: dict[str, dict[int, str]] = {}
    for method, year, reading in sorted(strategy.thresholds):
        own = repair_at.setdefault(method, {}) if method in used else {}
        if [shown := units[method].show(reading, DIGITS)] != list(own.values())[-1:]:
            own[year] = shown
    follow_up = {
        method: {"within": units[method].show(within, DIGITS), "after": _years(after)}
        for method, within, after in sorted(strategy.follow_ups)
        if method in used
    }
    replace = {name: _years_of(name, strategy.replacements) for name in problem.items}
    return {
        "inspect": _inspect(strategy, problem),
        "replace": {name: years for name, years in replace.items() if years},
        "repair_at": {method: own if len(own) > 1 else own[min(own)] for method, own in repair_at.items()},
        "follow_up": follow_up,
        "least_age": _years(strategy.least_age),
    }


def _inspect(strategy: Strategy, problem: PlanningProblem) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for method in dict.fromkeys(check.method for check in problem.checks.values()):
        years = {name: _years_of(name, strategy.visits) for name, own in problem.checks.items() if own.method == method}
        of_all = set.intersection(*map(set, years.values()))
        found |= {method: sorted(of_all)} | {
            name: sorted(set(own) - of_all) for name, own in years.items() if name != method
        }
    return {name: years for name, years in found.items() if years}


def _years_of(name: str, pairs: frozenset[tuple[str, int]]) -> list[int]:
    return sorted(year for own, year in pairs if own == name)


def _years(count: int) -> str:
    return "1 year" if count == 1 else f"{count} years"
