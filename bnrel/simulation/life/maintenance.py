"""A year's end under a plan: the inspections, and the repairs that follow.

Each branch splits into one in which nothing is repaired, and one in which something is. So the life in which a flaw is
missed every time keeps its exact weight, however small.

A new item is seldom a poor one, and yet that may be all the risk that is left. So a third branch has one new item drawn
from a density of *suspects*. It shares the weight of the second by multiple importance sampling (Veach and Guibas
1995).
"""

from dataclasses import replace

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.simulation.life.records import RENEWED, SUSPECT, Branches
from bnrel.simulation.life.repairs import Start, competed, make_new
from bnrel.simulation.life.roots import Course
from bnrel.simulation.life.schedule import NEVER_FAILED, REPLACED, is_out
from bnrel.simulation.life.space import Specimens, Values
from bnrel.simulation.life.upkeep import Ledger, Upkeep, chances, indication


def maintained(year: int, course: Course, branches: Branches, specimens: Specimens) -> Start:
    """The specimens that no branch has are dropped."""
    assert course.ledger
    upkeep = course.ledger.upkeep
    chance, due = _inspected(year, course, course.ledger, branches, specimens)
    for name, when in upkeep.strategy.replacements:
        if when == year:
            chance[:, upkeep.number_of(name)] = 1.0
    course.ledger.charge_repairs(year, branches, chance, [item.cost for item in upkeep.items])
    branches, is_new, as_suspect = _split(course, upkeep, replace(branches, due=due), chance)
    _renew(course, upkeep, branches, is_new)
    chosen, branches = competed(course, year, branches)
    former, is_new = branches.specimen, is_new[chosen]
    specimens = specimens.take(former)
    share = _draw_anew(year, course, upkeep, specimens, is_new, as_suspect[chosen], branches.vintage == SUSPECT)
    return Start(replace(branches, specimen=np.arange(len(former)), weight=branches.weight * share), specimens, former)


def _inspected(
    year: int, course: Course, ledger: Ledger, branches: Branches, specimens: Specimens
) -> tuple[Array, Array]:
    """Each item's chance of a repair, and the readings that are then due. A component that is out is always found."""
    space, upkeep, strategy = course.space, ledger.upkeep, ledger.upkeep.strategy
    weather = space.weather(course.weather.scores[branches.weather], year, course.draws, branches.life)
    values = Values(space, specimens).aged(year, year).under(weather, branches.specimen)
    components = len(upkeep.components)
    is_removed = branches.is_idle & course.schedule.absent[year, :components]
    is_lost = is_out(branches.history[:, :components]) & ~is_removed
    chance, due = np.zeros((len(branches.life), len(upkeep.items))), branches.due.copy()
    is_looked_at = due == year
    for number, check in enumerate(upkeep.checks):
        item, looks = upkeep.number_of(check.item), is_looked_at[:, number]
        own = upkeep.has_component[item]
        born = specimens.born[branches.specimen, space.clocks.index(space.clocks_of(upkeep.items[item])[-1])]
        looks |= ((check.name, year) in strategy.visits) & ((born == 0) | (year - born >= strategy.least_age))
        looks &= ~(own.any() & is_removed[:, own].all(1))
        if looks.any():
            rule = strategy.rule(check, year)
            repair, watch = chances(check, indication(check, values), rule)
            chance[:, item] += (1 - chance[:, item]) * looks * np.maximum(repair, is_lost[:, own].any(1))
            if rule and rule.follow_up and watch is not None:
                is_near = course.rng.random(len(looks)) * (1 - repair) < watch
                due[looks, number] = (is_near * (year + rule.follow_up.after))[looks]
    ledger.charge_inspections(year, branches, is_looked_at)
    return chance, due


def _split(course: Course, upkeep: Upkeep, branches: Branches, chance: Array) -> tuple[Branches, Array, Array]:
    """The children; the items that are new in each; and for each of those, how likely it is to be the suspect."""
    rng, count = course.rng, len(chance)
    passing = np.cumprod(np.column_stack([np.ones(count), 1 - chance]), 1)
    is_first = passing[:, :-1] * chance
    first, position = _pick(is_first, rng), np.arange(chance.shape[1])
    is_new = (position == first[:, None]) | ((position > first[:, None]) & (rng.random(chance.shape) < chance))
    danger = np.maximum((upkeep.has_component * course.plan.danger).max(1, initial=0.0), ~upkeep.has_component.any(1))
    as_suspect = fractions(is_new * danger * [item.name in upkeep.suspects for item in upkeep.items])
    suspect = position == _pick(as_suspect, rng)[:, None]

    some = is_first.sum(1)
    shares = np.concatenate([passing[:, -1], some, upkeep.suspect_share * some * as_suspect.any(1)])
    renewed = np.where(is_new, RENEWED, branches.vintage)
    vintage = np.concatenate([branches.vintage, renewed, np.where(suspect, SUSPECT, renewed)]).astype(np.int8)
    rows = np.flatnonzero(shares > TINY)
    parent, is_repaired = rows % count, (rows >= count)[:, None]
    children = replace(branches.take(parent), weight=branches.weight[parent] * shares[rows], vintage=vintage[rows])
    return children, is_new[parent] & is_repaired, as_suspect[parent] * is_repaired


def _pick(weights: Array, rng: np.random.Generator) -> Array:
    """One column in each row, in proportion."""
    running = np.cumsum(weights, 1)
    return np.asarray((running > rng.random((len(running), 1)) * running[:, -1:]).argmax(1))


def _renew(course: Course, upkeep: Upkeep, branches: Branches, is_new: Array) -> None:
    branches.due[is_new[:, [upkeep.number_of(check.item) for check in upkeep.checks]]] = 0
    if course.solves:
        components = is_new @ upkeep.has_component
        has_failed = branches.history[:, : components.shape[1]] != NEVER_FAILED
        make_new(course, branches, components & has_failed, REPLACED)
        make_new(course, branches, components & ~has_failed, NEVER_FAILED)


def _draw_anew(
    year: int, course: Course, upkeep: Upkeep, specimens: Specimens, is_new: Array, as_suspect: Array, is_suspect: Array
) -> Array:
    """Into the specimens, one for each branch. Returns the part of each branch's weight that counts."""
    space, rng, ratio = course.space, course.rng, np.zeros(len(is_new))
    for number, item in enumerate(upkeep.items):
        rows, axes = np.flatnonzero(is_new[:, number]), space.axes_of(item)
        scores = rng.standard_normal((len(rows), len(axes)))
        if suspects := upkeep.suspects.get(item.name):
            poor = is_suspect[rows, number]
            scores[poor] = suspects.draw(scores[poor], rng.random(poor.sum()))
            ratio[rows] += as_suspect[rows, number] * np.exp(suspects.log_ratio(scores))
        specimens.scores[np.ix_(rows, axes)] = scores
        specimens.born[rows[:, None], [space.clocks.index(clock) for clock in space.clocks_of(item)]] = year
    return 1 / (1 + upkeep.suspect_share * ratio)
