"""Densities for the lives in which components wear out, or grow so weak that an ordinary storm breaks them.

A cascade forces a capacity's own scatter, but not the variables behind it, such as a rate of corrosion. One component
reads only a few of those, so a wide sample finds where it is weak, for all the components at once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, fractions, log_sum
from bnrel.figures import LEAST_PROBABILITY
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.proposals import SomeOf
from bnrel.simulation.life.space import Values
from bnrel.simulation.life.trials import fitted, in_year, intact, tempered, wide_normals

POINTS, SCALES = 6000, np.array([1.2, 2.0, 3.0, 4.0])  # each axis has one of those standard deviations, at random
TRIAL_YEARS, HARD_YEAR = 200, 0.98  # that are solved, and the quantile of their demands that a weak capacity is below
WEAK_SCORE = -1.0  # of its own scatter
TOO_RARE = 1e-3 * LEAST_PROBABILITY
WEAK_TOGETHER = (1, 3)  # how many components a density expects to be
MOST_CHANCE = 0.6
EVEN_SHARE = 0.3  # of the chances, so that a component that is seldom weak has its own figures too


class Weak(NamedTuple):
    """The ``axes`` that one way of being weak reads, the rows at which it is, their weights, and its probability."""

    axes: Array
    rows: Array
    weight: Array
    probability: float


def weak_components(setting: Setting, years: Sequence[int], rng: np.random.Generator) -> list[SomeOf]:
    space = setting.space
    if not (space.problem.structure and space.dimensions):
        return []
    normal, log_ratio = wide_normals((POINTS, space.dimensions), SCALES, rng)
    draws, _ = setting.updating.transport.forward(normal)
    demands, densities = _hard_demands(setting, rng), list[SomeOf]()
    for year in years:
        values, found = _in_year(setting, draws, year, rng), []
        for names, is_weak in _weaknesses(setting, values, demands):
            read = space.axes_behind(names, year, year)[0].tolist()
            axes = np.array(sorted({*read, *setting.updating.transport.behind(read).conditionals}), int)
            rows = np.flatnonzero(np.broadcast_to(is_weak, POINTS))
            log_weight = -log_ratio[np.ix_(rows, axes)].sum(1)
            if len(axes) and len(rows) > 1 and (probability := np.exp(log_sum(log_weight)) / POINTS) > TOO_RARE:
                found.append(Weak(axes, rows, tempered(log_weight), float(probability)))
        densities += _some_of(normal, found) if found else []
    return densities


def _in_year(setting: Setting, draws: Array, year: int, rng: np.random.Generator) -> Values:
    return in_year(setting, draws, rng.standard_normal((len(draws), len(setting.space.yearly))), year)


def _hard_demands(setting: Setting, rng: np.random.Generator) -> Array:
    """On each capacity of the intact structure, in a hard year at the end of the life."""
    space = setting.space
    draws, _ = setting.updating.transport.forward(rng.standard_normal((TRIAL_YEARS, space.dimensions)))
    _, state = intact(setting, _in_year(setting, draws, space.life.years, rng), TRIAL_YEARS)
    return (
        np.asarray(np.quantile(state.demands, HARD_YEAR, axis=0)) if state else np.zeros(len(space.problem.strengths))
    )


def _weaknesses(setting: Setting, values: Values, demands: Array) -> Iterator[tuple[Sequence[str], Array]]:
    """What each margin of wear or each capacity reads, and where it fails. A NaN is sought as if it did."""
    problem = setting.space.problem
    assert problem.structure
    for margin in problem.structure.wear.values():
        yield margin.names, ~(margin(values) > 0)
    for strength, demand in zip(problem.strengths, demands, strict=True):
        if not problem.variables.keys().isdisjoint(strength.capacity.names):
            yield strength.capacity.names, ~(strength.capacity.law(values).value(np.array(WEAK_SCORE)) > demand)


def _some_of(normal: Array, found: Sequence[Weak]) -> list[SomeOf]:
    """Of the weaknesses that read the same axes, the likeliest stands for all.

    Those that several others read are common.
    """
    likeliest = list({tuple(each.axes): each for each in sorted(found, key=lambda each: each.probability)}.values())
    axes, readers = np.unique(np.concatenate([each.axes for each in likeliest]), return_counts=True)
    common, shares = axes[readers > 1], fractions(np.sqrt([each.probability for each in likeliest]))
    shares = (1 - EVEN_SHARE) * shares + EVEN_SHARE / len(shares)
    own = [(each, np.setdiff1d(each.axes, common), share) for each, share in zip(likeliest, shares, strict=True)]
    mixtures = tuple(fitted(axes, normal[each.rows], each.weight) for each, axes, _ in own if len(axes))
    chances = np.array([share for _, axes, share in own if len(axes)])
    # Where one does not read a common axis, that is left as the prior has it.
    pooled = np.concatenate(
        [np.where(np.isin(np.arange(normal.shape[1]), each.axes), normal[each.rows], 0.0) for each in likeliest]
    )
    shared = fitted(common, pooled, np.concatenate([share * each.weight for each, _, share in own]))
    counts = WEAK_TOGETHER if len(mixtures) > 1 else WEAK_TOGETHER[:1]
    return [SomeOf(shared, mixtures, np.minimum(count * chances, MOST_CHANCE)) for count in counts]
