"""Between two years: what is replaced, and what is removed. A new component has new scores, and starts to age anew."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.physics.constants import YEAR
from bnrel.simulation.life.effort import followed
from bnrel.simulation.life.records import Branches
from bnrel.simulation.life.roots import Course
from bnrel.simulation.life.schedule import NEVER_FAILED, NEWLY_FAILED, REPLACED, STILL_FAILED, is_out
from bnrel.simulation.life.space import Specimens
from bnrel.simulation.life.year import rivals_among


class Start(NamedTuple):
    """Of a year. ``former`` is, for each specimen, the one that it was in the year before."""

    branches: Branches
    specimens: Specimens
    former: Array


def start_of(year: int, course: Course, branches: Branches, specimens: Specimens) -> Start:
    """The branches' own arrays are changed."""
    space, former = course.space, np.arange(len(specimens.life))
    structure, components = space.problem.structure, len(space.problem.components)
    if not structure:
        return Start(branches, specimens, former)
    branches = replace(branches, history=branches.history.copy())
    history = branches.history[:, :components]
    if structure.repair is not None:
        _order_replacements(year, course, branches.back, history == NEWLY_FAILED, structure.repair / YEAR)
    history[history == NEWLY_FAILED] = STILL_FAILED
    for renewal in space.renewals:
        if renewal.year == year - 1:
            specimens = space.renewed(specimens, renewal, course.draws)
    make_new(
        course, branches, np.broadcast_to(course.schedule.replaced[year - 1, :components], history.shape), NEVER_FAILED
    )
    if structure.repair is not None:
        branches, specimens, former = _repaired(year, course, branches, specimens)
    remove(branches, np.broadcast_to(course.schedule.removed[year, :components], branches.is_idle.shape))
    return Start(branches, specimens, former)


def remove(branches: Branches, gone: Array) -> None:
    """One that is lost already goes on counting, and is not replaced."""
    history = branches.history[:, : gone.shape[1]]
    branches.is_idle[gone & ~is_out(history)] = True
    history[gone], branches.has_yielded[gone], branches.back[gone] = STILL_FAILED, False, 0


def _order_replacements(year: int, course: Course, back: Array, just_lost: Array, years: float) -> None:
    """It is missed for so many years' loads, on average.

    One that is measured later is taken to have waited for that.
    """
    branch, component = np.nonzero(just_lost)
    problem, last_measured = course.space.stated, np.zeros(just_lost.shape[1], int)
    for each in course.space.findings.measured:
        if each.name in problem.owners:
            last_measured[problem.components.index(problem.owners[each.name])] = each.year
    missed = np.floor(years + course.rng.random(len(branch))).astype(int)
    back[branch, component] = np.maximum(year + missed, last_measured[component] + 1).clip(
        max=course.space.life.years + 1
    )


def make_new(course: Course, branches: Branches, is_new: Array, history: int) -> None:
    assert course.solves
    if is_new.any():
        branches.history[:, : is_new.shape[1]][is_new] = history
        branches.is_idle[is_new], branches.has_yielded[is_new], branches.back[is_new] = False, False, 0
        np.copyto(branches.known, course.floors, where=is_new[:, course.solves.judge.capacities.component])


def competed(course: Course, year: int, branches: Branches) -> tuple[Array, Branches]:
    """One for each count of losses, in each life: their rows, and they with the weights of those that were dropped."""
    rivals = rivals_among(course, year, branches, branches.kind)
    losses = (is_out(branches.history[:, : branches.is_idle.shape[1]]) & ~branches.is_idle).sum(1)
    rivals = rivals._replace(rank=rivals.rank * (losses.max(initial=0) + 1) + losses)
    chosen, expected = followed(rivals, 1, np.full(len(course.weight), TINY), course.rng)
    return chosen, replace(branches.take(chosen), weight=branches.weight[chosen] / expected)


def _repaired(year: int, course: Course, branches: Branches, specimens: Specimens) -> Start:
    """A branch that is whole again competes with those that always were, before it is given a specimen of its own."""
    is_due = branches.back == year
    if course.ledger:
        course.ledger.charge_replacements(year - 1, branches, is_due)
    make_new(course, branches, is_due, REPLACED)
    chosen, branches = competed(course, year, branches)
    is_due = is_due[chosen]
    rows, count = np.flatnonzero(is_due.any(1)), len(specimens.life)
    former = np.append(np.arange(count), branches.specimen[rows])
    specimens, branches.specimen[rows] = specimens.take(former), count + np.arange(len(rows))
    for component, name in enumerate(course.space.renewable):
        new, axes = branches.specimen[is_due[:, component]], course.space.own_axes(name)
        specimens.scores[np.ix_(new, axes)] = course.rng.standard_normal((len(new), len(axes)))
        specimens.born[new, component] = year - 1
    return Start(branches, specimens, former)
