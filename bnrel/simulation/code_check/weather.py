"""The conditions of a code check.

What causes the weather is at its return value: the level that it exceeds once in that time, on average. Every heading
and every stated value is tried with every other. All else is at its median given those, as an associated value.
"""

import itertools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from bnrel.arrays import Array
from bnrel.errors import InputError, listed
from bnrel.model.life import A_YEAR, clocks_in, is_extreme
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Formula, names_in
from bnrel.model.quantities.units import ANGLE, ONE, TIME, parse_quantity
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import in_order
from bnrel.physics.constants import YEAR
from bnrel.physics.mooring.storms import MooringInStorms

HEADING_STEP = math.radians(5)  # at most, between those that are tried of a continuous one
HEADING_REACH = np.array([-3.0, 3.0])  # normal scores of the first and the last
MOST_CONDITIONS = 10_000
MOST_NAMED = 4
SEA_STATE = re.compile(r"(?:one |a )?([\d.]+)[- ]?(?:h|hour) sea state")
NO_PERIOD = "the model states no period, so its loads are taken as a year's greatest; give period: 1 year if they are"


@dataclass(frozen=True)
class Weather:
    """``values`` has every variable, for each of so many conditions or for all. ``bases`` say how each was set.

    The variables that are ``tried`` differ from one condition to the next. ``clocks`` are those of a life.
    """

    values: Mapping[str, Array]
    count: int
    bases: Mapping[str, str]
    tried: tuple[str, ...]
    clocks: Mapping[str, float]
    warnings: tuple[str, ...]


def design_weather(problem: Problem) -> Weather:
    check, behind = problem.check, _behind_loads(problem)
    for name in sorted(problem.constants.keys() & {*check.values, *check.return_periods}):
        raise InputError(f"check: {name} is a constant; change it under variables, or make it random")
    clocks = clocks_in(problem.life, check.year or (problem.life.years if problem.life else None))
    chance = {name: own for name, own in problem.random.items() if name in behind and _is_chance(own)}
    headings = {name: _headings(problem, name) for name in chance if _is_tried(problem, name)}
    tried = headings | {name: np.array(own) for name, own in check.values.items()}
    if (count := math.prod(map(len, tried.values()))) > MOST_CONDITIONS:
        raise InputError(f"check.values: {' and '.join(tried)} make {count:,} conditions; give fewer values of some")
    known = dict(zip(tried, np.array(list(itertools.product(*tried.values()))).T, strict=True))

    continuous = [name for name in chance if name not in headings]
    causes = [name for name in continuous if set(in_order(problem.variables, [name])) & set(continuous) == {name}]
    leading = [] if check.return_periods else _leading(problem, causes, continuous)
    periods = check.return_periods or dict.fromkeys(leading, check.return_period)
    scores = {name: ndtri_exp(-_period_of(problem, name) / own) for name, own in periods.items()}
    scores |= _associated_scores(problem, scores, known)

    bases = {name: _median(problem, name, [*periods, *tried]) for name in behind if name in problem.random}
    bases |= dict.fromkeys(headings, "each in turn") | dict.fromkeys(check.values, "as stated")
    bases |= {name: f"{own / YEAR:g}-year value" for name, own in periods.items()}
    values = problem.values_at(problem.variables, scores, {**clocks, **known})
    varying = tuple(name for name, own in tried.items() if len(own) > 1)
    return Weather(values, count, bases, varying, clocks, tuple(_doubts(problem, causes, periods)))


def _behind_loads(problem: Problem) -> list[str]:
    """The variables of the highest storm's weather. The chance in its peak is none: that is at its expected value."""
    assert problem.structure
    assembly, loads = problem.structure.assembly, problem.structure.loads
    first = assembly.solver.usual if isinstance(assembly.solver, MooringInStorms) else loads
    read = names_in(loads[name] for name in first if name not in assembly.properties)
    peaks = problem.storms.peaks if problem.storms else ()
    behind = in_order(problem.variables, [name for name in read if name in problem.variables])
    return [name for name in behind if name not in peaks]


def _is_chance(variable: Distribution) -> bool:
    return not (variable.epistemic or variable.is_clock)


def _is_tried(problem: Problem, name: str) -> bool:
    is_angle = (problem.units[name] or ONE).dimension == ANGLE.dimension
    return name not in problem.check.return_periods and (is_angle or problem.random[name].is_categorical)


def _headings(problem: Problem, name: str) -> Array:
    """All the values of a categorical variable, or a fan over a continuous one's range."""
    variable = problem.random[name]
    if variable.is_categorical:
        return np.array([value(problem.constants) for value in variable.listed("values")])
    tried = [other for other in variable.names if other in problem.random and _is_tried(problem, other)]
    around = {other: _headings(problem, other)[:, None] for other in tried[:1]}
    ends = problem.values_at([name], {name: HEADING_REACH}, around)[name]
    low, high = ends.min(), min(ends.max(), ends.min() + 2 * math.pi)
    return np.linspace(low, high, 1 + math.ceil((high - low) / HEADING_STEP))


def _leading(problem: Problem, causes: list[str], continuous: Collection[str]) -> list[str]:
    """Of the ``causes``, those that are a period's greatest; or the only one, if nothing else could be meant."""
    stated, ranked = problem.check.values, problem.storms.ranked if problem.storms else None
    free = [name for name in causes if name not in stated and (not problem.life or name in problem.life.yearly)]
    extremes = [name for name in continuous if name == ranked or is_extreme(problem.random[name])]
    leading = [name for name in free if name in extremes]
    if leading or not free or any(name in stated for name in causes):
        return leading
    if len(free) == 1 and not extremes:
        return free
    raise InputError(
        f"check.return_period: say which of {listed(list(continuous), MOST_NAMED)} it is for, "
        f"as in {{{free[0]}: 100 years}}"
    )


def _period_of(problem: Problem, name: str) -> float:
    """The time, in s, of which a variable is the greatest."""
    count = problem.random[name].parameters.get("maximum_of")
    if isinstance(count, Formula):
        return float(count.arguments["period"](problem.constants))
    text = "1 year" if problem.life else (problem.period or "1 year").lower()
    if A_YEAR.fullmatch(text):
        return YEAR
    if hours := SEA_STATE.fullmatch(text):
        text = f"{hours[1]} h"
    with suppress(InputError):
        seconds, unit = parse_quantity(text) or (0.0, None)
        if seconds > 0 and unit and unit.dimension == TIME.dimension:
            return seconds
    raise InputError(f"period: '{text}' is no time, so {name} has no return value; give it under check.values")


def _associated_scores(problem: Problem, scores: Mapping[str, Array], known: Mapping[str, Array]) -> dict[str, Array]:
    """The median scores of the variables that are correlated with those which are set."""
    correlated = [name for name in problem.random if any(name in pair for pair in problem.correlations)]
    given = [name for name in correlated if name in scores or name in known]
    others = [name for name in correlated if name not in given]
    if not (given and others):
        return {}
    values = problem.values_at(given, scores, known)
    own = np.broadcast_arrays(*(problem.random[name].law(values).score(values[name]) for name in given))
    matrix, split = problem.correlation([*given, *others]), len(given)
    return dict(zip(others, matrix[split:, :split] @ np.linalg.solve(matrix[:split, :split], own), strict=True))


def _median(problem: Problem, name: str, set_apart: Iterable[str]) -> str:
    read = in_order(problem.variables, [name])
    given = [other for other in set_apart if other in read or frozenset((name, other)) in problem.correlations]
    return f"median, given {' and '.join(given)}" if given else "median"


def _doubts(problem: Problem, causes: Iterable[str], periods: Collection[str]) -> Iterator[str]:
    is_told = problem.period or all("maximum_of" in problem.random[name].parameters for name in periods)
    if not is_told:
        yield NO_PERIOD
    for name in causes:
        if name not in {*periods, *problem.check.values} and (problem.units[name] or ONE).dimension != ONE.dimension:
            yield f"{name} is at its median; if a storm's is meant, give it under check.return_period or check.values"
