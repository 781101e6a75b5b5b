"""What a code check sets the tensions against: each segment's breaking load, and what each anchor holds."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.life import AGE, YEAR_NUMBER
from bnrel.model.problem import Problem
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import at_median, in_order
from bnrel.physics.mooring.mooring import Mooring
from bnrel.simulation.code_check.weather import Weather

FRACTILE = 0.05  # of a capacity, where no breaking load is stated
WHEN_NEW = {YEAR_NUMBER: 1.0, AGE: 0.0}
DRAWS = 4096  # of the variables that a capacity reads


def breaking_loads(problem: Problem, mooring: Mooring, weather: Weather) -> Array:
    """(lines, segments and then the anchor). Infinite where there is none, or an anchor has two capacities."""
    assert problem.structure
    strengths = {(each.component, each.mode): each for each in problem.strengths}
    loads = np.full((len(mooring.lines), mooring.anchor_mode + 1), np.inf)
    for piece in problem.structure.assembly.pieces:
        place = piece.line, piece.position
        if piece.breaking_load:
            loads[place] = piece.breaking_load * _share_left(problem, strengths.get(place), weather.clocks)
        elif place in strengths:
            loads[place] = characteristic(problem, strengths[place], weather.clocks)
        else:
            raise InputError(f"structure.line_types.{piece.line_type}: give its breaking_load, capacity or chain")
    for (line, mode), strength in strengths.items():
        if mode == mooring.anchor_mode and line not in mooring.envelopes:
            loads[line, mode] = characteristic(problem, strength, weather.clocks)
    return loads


def _capacity_of(problem: Problem, strength: Strength) -> Distribution:
    return problem.random.get(strength.name, strength.capacity)  # one that is kept has become a variable


def _share_left(problem: Problem, strength: Strength | None, clocks: Mapping[str, float]) -> float:
    """A breaking load falls with age as the median of its capacity does, by corrosion or any other cause."""
    if not (strength and clocks):
        return 1.0
    capacity = _capacity_of(problem, strength)
    new, aged = (at_median(capacity, problem.values_at(capacity.names, {}, own)) for own in (WHEN_NEW, clocks))
    if not (new > 0 and aged > 0):
        raise InputError(f"{strength.name}: its median is no positive number, when new or in the year of the check")
    return min(float(aged / new), 1.0)


def characteristic(problem: Problem, strength: Strength, clocks: Mapping[str, float]) -> float:
    """That which the capacity states, or else its fractile, with the scatter of all that it reads."""
    capacity = _capacity_of(problem, strength)
    if stated := capacity.parameters.get("characteristic"):
        return float(stated(problem.values_at(stated.names, {}, clocks)))
    law = capacity.law(problem.values_at(capacity.names, _scores(problem, capacity, clocks), clocks))
    each = law.value(np.array(ndtri(FRACTILE)))
    if not np.isfinite(each).all() or each.max() <= 0:
        raise InputError(f"{strength.name}: its {FRACTILE:.0%} fractile is no positive number; give a breaking_load")
    if capacity.kind == "certain" or each.min() == each.max():
        return float(np.quantile(each, FRACTILE))

    def excess(load: float) -> float:
        return float(ndtr(law.score(np.array(load))).mean() - FRACTILE)

    return float(brentq(excess, each.min(), each.max())) if excess(each.min()) < 0 else float(each.min())


def _scores(problem: Problem, capacity: Distribution, clocks: Mapping[str, float]) -> dict[str, Array]:
    read = in_order(problem.variables, capacity.names)
    random = [name for name in read if name in problem.random and name not in clocks]
    if not random:
        return {}
    return dict(zip(random, np.linalg.cholesky(problem.correlation(random)) @ _normals(len(random)), strict=True))


@cache
def _normals(dimensions: int) -> Array:
    from scipy.stats import qmc  # which is slow to import

    return np.asarray(qmc.MultivariateNormalQMC(np.zeros(dimensions), rng=0).random(DRAWS).T)
