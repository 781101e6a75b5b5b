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
    chance = [name for name in behind if name in problem.random and _is_chance(problem.random[name])]
    headings = [name for name in chance if _is_tried(problem, name)]
    sizes = [name for name in chance if name not in headings]
    periods = check.return_periods or dict.fromkeys(_leading(problem, sizes), check.return_period)

    fans = {name: _fan(problem, name) for name in headings if not problem.random[name].is_categorical}
    choices = {name: _states(problem, name) for name in headings if name not in fans}
    choices |= {name: np.array(own) for name, own in check.values.items()}
    tried = _combined(fans | choices)
    known: dict[str, Array | float] = {**clocks, **{name: tried[name] for name in choices}}
    scores = {name: tried[name] for name in fans if name not in choices}
    scores |= {name: ndtri_exp(-_period_of(problem, name) / own) for name, own in periods.items()}
    scores |= _associated_scores(problem, scores, known)

    bases = {name: _median(problem, name, [*periods, *tried]) for name in behind if name in problem.random}
    bases |= dict.fromkeys(headings, "each in turn") | dict.fromkeys(check.values, "as stated")
    bases |= {name: f"{own / YEAR:g}-year value" for name, own in periods.items()}
    return Weather(
        values=problem.values_at(problem.variables, scores, known),
        count=max(map(len, tried.values()), default=1),
        bases=bases,
        tried=tuple(name for name, own in tried.items() if np.ptp(own)),
        clocks=clocks,
        warnings=tuple(_doubts(problem, sizes, periods)),
    )


def _combined(lists: Mapping[str, Array]) -> dict[str, Array]:
    """Each with every other."""
    if (count := math.prod(map(len, lists.values()))) > MOST_CONDITIONS:
        raise InputError(f"check.values: {' and '.join(lists)} make {count:,} conditions; give fewer values of some")
    return dict(zip(lists, np.array(list(itertools.product(*lists.values()))).T, strict=True))


def _behind_loads(problem: Problem) -> list[str]:
    """The variables of the highest storm's weather. The chance in its peak is none: that is at its expected value."""
    assert problem.structure
    assembly, loads = problem.structure.assembly, problem.structure.loads
    first = assembly.solver.usual if isinstance(assembly.solver, MooringInStorms) else loads
    read = names_in(loads[name] for name in first if name not in assembly.properties)
    peaks = problem.storms.peaks if problem.storms else ()
    behind = in_order(problem.variables, read)
    return [name for name in behind if name not in peaks]


def _is_chance(variable: Distribution) -> bool:
    return not (variable.epistemic or variable.is_clock)


def _is_tried(problem: Problem, name: str) -> bool:
    is_angle = (problem.units[name] or ONE).dimension == ANGLE.dimension
    return name not in problem.check.return_periods and (is_angle or problem.random[name].is_categorical)


def _states(problem: Problem, name: str) -> Array:
    return np.array([value(problem.constants) for value in problem.random[name].listed("values")])


def _fan(problem: Problem, name: str) -> Array:
    """The normal scores of even steps over a heading's range. They move with whatever the heading reads."""
    variable = problem.random[name]
    law = variable.law(problem.values_at(variable.names, {}, {}))
    low, high = law.value(HEADING_REACH)
    width = min(high - low, 2 * math.pi)
    steps = np.linspace(-width / 2, width / 2, 1 + math.ceil(width / HEADING_STEP))
    return np.asarray(np.clip(law.score((low + high) / 2 + steps), *HEADING_REACH))


def _is_extreme(problem: Problem, name: str) -> bool:
    is_ranked = problem.storms and name == problem.storms.ranked
    return bool(is_ranked or (name in problem.random and is_extreme(problem.random[name])))


def _is_weather(problem: Problem, name: str) -> bool:
    """What a life draws just once has no return value."""
    return not problem.life or name in problem.life.yearly


def _leading(problem: Problem, sizes: Iterable[str]) -> list[str]:
    """Of the weather's causes, those that are a period's greatest; or the only one, if nothing else could be meant."""
    stated, weather = problem.check.values, [name for name in sizes if _is_weather(problem, name)]
    causes = [name for name in weather if set(in_order(problem.variables, [name])) & set(weather) == {name}]
    free = [name for name in causes if name not in stated]
    leading = [name for name in free if _is_extreme(problem, name)]
    if leading or not free or free != causes:
        return leading
    if len(free) == 1 and not any(_is_extreme(problem, name) for name in weather):
        return free
    raise InputError(
        f"check.return_period: say which of {listed(weather, MOST_NAMED)} it is for, as {{NAME: 100 years}}"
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


def _associated_scores(
    problem: Problem, scores: Mapping[str, Array], known: Mapping[str, Array | float]
) -> dict[str, Array]:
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


def _given(problem: Problem, name: str, those_set: Iterable[str]) -> list[str]:
    """Those that a variable reads, or is correlated with."""
    read = in_order(problem.variables, [name])
    return [other for other in those_set if other in read or frozenset((name, other)) in problem.correlations]


def _median(problem: Problem, name: str, those_set: Iterable[str]) -> str:
    given = _given(problem, name, those_set)
    return f"median, given {' and '.join(given)}" if given else "median"


def _doubts(problem: Problem, sizes: Iterable[str], periods: Collection[str]) -> Iterator[str]:
    """A median is in doubt unless it goes with a storm. That of a period's greatest must go with another such."""
    if not (problem.period or all("maximum_of" in problem.random[name].parameters for name in periods)):
        yield NO_PERIOD
    those_set = [*periods, *problem.check.values]
    for name in sizes:
        given = _given(problem, name, those_set)
        if _is_extreme(problem, name):
            is_in_doubt = not any(_is_extreme(problem, other) for other in given)
        else:
            is_in_doubt = not given and (_is_weather(problem, name) or not those_set)
        if is_in_doubt:
            yield (
                f"{name} is at its median in the check; if it is a load, give it under check.return_period, "
                "and otherwise under check.values"
            )
