"""What the failures of a sample of lives have in common: which parts were out, why, and what those were like."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, Rows, fractions, systematic_counts
from bnrel.model.strategy import Item
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.records import Lives, Year
from bnrel.simulation.life.schedule import NEWLY_FAILED, STILL_FAILED
from bnrel.simulation.life.space import LifeSpace, Values
from bnrel.simulation.life.upkeep import Upkeep
from bnrel.simulation.sampling.gaussian_mixture import Gaussian, GaussianMixture

# A part's role in a failure. A limit state that fails counts as worn now.
NO_ROLE, BROKEN_BEFORE, WORN_BEFORE, WORN_NOW, BROKEN_NOW = range(-1, 4)
KEPT = 0.06  # of a batch's lives: so many of its failures are kept in each year
LEAST_SHARE, LEAST_RETURN = 1e-3, 0.1
WIDE, WIDE_SHARE = 2.0, 0.3  # of the suspects, for the ways of being poor that the failures did not show
STRETCHES = np.array([1.0, 1.4])  # of the culprits' mean: it takes a worse one to fail young, or between inspections


@dataclass(frozen=True)
class Failures(Rows):
    """``normal`` is the life's point, and ``scores`` are its specimen's. ``roles`` is (failures, parts).

    Of each component that broke, (failures, components): the ``column`` of the capacity that gave way, the ``demand``
    on that, and whether it ``went_first`` in that year.
    """

    year: Array
    weight: Array
    normal: Array
    scores: Array
    roles: Array
    column: Array
    demand: Array
    went_first: Array


class Culprits(NamedTuple):
    """``ends`` has the weight of failure in each year, and of survival."""

    failures: Failures
    ends: Array

    @classmethod
    def joined(cls, batches: Sequence["Culprits"]) -> "Culprits":
        failures, ends = zip(*batches, strict=True)
        return cls(Failures.joined(failures), np.sum(ends, 0))

    def weight_with(self, item: Item, parts: Sequence[str]) -> Array:
        """Of each failure, if the item had a role in it."""
        roles = self.failures.roles[:, np.isin(parts, item.parts)]
        return np.asarray(self.failures.weight * (roles != NO_ROLE).any(1))

    def shares(self, upkeep: Upkeep, parts: Sequence[str]) -> dict[str, float]:
        """Of the failures in which each item has a role, with the greatest first.

        One is left out if its risk is small beside the others', and would not pay for the least that can be done to it.
        """
        problem, whole, found = upkeep.problem, self.failures.weight.sum() + TINY, {}
        for item in upkeep.items:
            weight = float(self.weight_with(item, parts).sum())
            cheapest = min([item.cost, *(check.cost for check in upkeep.checks if check.item == item.name)])
            if (
                weight > LEAST_SHARE * whole
                or problem.failure_cost * weight / self.ends.sum() > LEAST_RETURN * cheapest
            ):
                found[item.name] = weight / whole
        return dict(sorted(found.items(), key=lambda each: -each[1]))


def culprits_of(setting: Setting, lives: Lives) -> Culprits:
    failures = []
    for year in lives.years:
        endings = year.endings
        rows, weight = _thinned(lives.weight[endings.life] * endings.weight * endings.failed, KEPT * len(lives))
        values = _values(lives, year, rows)
        roles, scores = _roles(setting, year, rows, values), year.lasting.specimens.scores[endings.specimen[rows]]
        breaks, normal = _breaks(setting, year.number, values, roles), lives.normal[endings.life[rows]]
        failures.append(Failures(np.full(len(rows), year.number), weight, normal, scores, roles, *breaks))
    return Culprits(Failures.joined(failures), lives.ends.sum(0))


def _thinned(weight: Array, most: float) -> tuple[Array, Array]:
    """By the root of the weight, so that a rare way to fail is kept too."""
    expected = np.minimum(most * fractions(np.sqrt(weight)), 1.0)
    rows = np.flatnonzero(systematic_counts(expected, 0.5) * (weight > 0))
    return rows, weight[rows] / expected[rows]


def _values(lives: Lives, year: Year, rows: Array) -> Values:
    endings, specimens = year.endings, year.lasting.specimens
    aged = Values(lives.space, specimens.take(endings.specimen[rows])).aged(year.number, year.number)
    return aged.under(lives.weather[endings.weather[rows]])


def _roles(setting: Setting, year: Year, rows: Array, values: Values) -> Array:
    problem, history = setting.space.problem, year.endings.history[rows]
    is_worn = np.ones(history.shape, bool)
    for i, name in enumerate(problem.components):
        margin = problem.structure.wear.get(name) if problem.structure else None
        is_worn[:, i] = margin(values) <= 0 if margin and len(rows) else False
    was_out = (history == STILL_FAILED) & ~setting.schedule.absent[year.number]
    roles = np.where(history == NEWLY_FAILED, np.where(is_worn, WORN_NOW, BROKEN_NOW), NO_ROLE)
    return np.where(was_out, np.where(is_worn, WORN_BEFORE, BROKEN_BEFORE), roles).astype(np.int8)


def _breaks(setting: Setting, year: int, values: Values, roles: Array) -> tuple[Array, Array, Array]:
    """Each cascade is run again, with the most used of its components going first."""
    judge, roles = setting.judge, roles[:, : len(setting.space.problem.components)]
    column, demand, is_left = np.zeros(roles.shape, int), np.zeros(roles.shape), roles == BROKEN_NOW
    went_first = np.zeros(roles.shape, bool)
    if not (judge and is_left.any()):
        return column, demand, went_first
    assembly, component = judge.structure.assembly, judge.capacities.component
    medians = judge.capacities.laws(values).at_scores(np.zeros(len(component)))
    medians = np.broadcast_to(medians.T, (len(roles), len(component)))
    loads = {name: np.broadcast_to(load(values), len(roles)) for name, load in judge.structure.loads.items()}
    lost = ((roles != NO_ROLE) & ~is_left) | setting.schedule.absent[year, : roles.shape[1]]
    carried = np.where(lost, 0.0, np.inf)[:, :, None].repeat(assembly.modes, 2)
    while len(rows := np.flatnonzero(is_left.any(1))):
        own_loads = {name: load[rows] for name, load in loads.items()}
        response = assembly.respond(lost[rows], own_loads, carried[rows] if assembly.solver.ductile else None)
        demands = judge.judged(response, lost[rows], np.zeros(len(rows), bool)).demands
        worst = np.where(is_left[rows][:, component], demands / (medians[rows] + TINY), -1.0).argmax(1)
        cell = rows, component[worst]
        went_first[cell] = ~went_first.any()
        column[cell], demand[cell] = worst, demands[np.arange(len(rows)), worst]
        lost[cell], is_left[cell], carried[cell] = True, False, medians[rows, worst, None]
    return column, demand, went_first


def wide_suspects(space: LifeSpace, items: Sequence[Item]) -> dict[str, GaussianMixture]:
    """Before any failure has been seen."""
    return {item.name: GaussianMixture.centred(len(item.variables), (WIDE,)) for item in items if item.variables}


def suspects_of(space: LifeSpace, items: Sequence[Item], culprits: Culprits) -> dict[str, GaussianMixture]:
    """For each item, a density of its own scores about those with which it has had a role in a failure."""
    found, parts = wide_suspects(space, items), (*space.stated.components, *space.stated.limit_states)
    for item in items:
        if item.variables and (weight := culprits.weight_with(item, parts)).any():
            mean = fractions(weight) @ culprits.failures.scores[:, space.axes_of(item)]
            gaussians = (*found[item.name].gaussians, *(Gaussian.isotropic(each * mean) for each in STRETCHES))
            shares = np.append(WIDE_SHARE, np.full(len(STRETCHES), (1 - WIDE_SHARE) / len(STRETCHES)))
            found[item.name] = GaussianMixture(np.arange(len(mean)), gaussians, shares)
    return found
