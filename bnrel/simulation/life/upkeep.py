"""An inspection plan as the lives follow it, and the account of what they spend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array
from bnrel.model.planning.horizon import Horizon
from bnrel.model.strategy import Check, Item, PlanningProblem, Rule, Strategy
from bnrel.simulation.life.likelihood import checked_detection
from bnrel.simulation.life.records import Branches
from bnrel.simulation.life.space import Values
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture

INSPECTION_COST, REPAIR_COST, INSPECTIONS, REPAIRS = WORK = range(4)  # the first two are discounted
SUSPECT_SHARE = 0.2  # of a repair's weight, at most. With more, the weights that the costs rest on grow uneven.


@dataclass(frozen=True, eq=False)
class Upkeep:
    """Only the ``items`` may be renewed.

    A poor one's own scores have the density of its ``suspects``, if it has any.
    """

    problem: PlanningProblem
    horizon: Horizon
    components: Sequence[str]
    items: Sequence[Item]
    strategy: Strategy
    suspects: Mapping[str, GaussianMixture]
    suspect_share: float = SUSPECT_SHARE

    @cached_property
    def checks(self) -> list[Check]:
        return list(self.problem.checks.values())

    @cached_property
    def discounts(self) -> Array:
        return self.problem.discounts(self.horizon.years, self.horizon.now)

    @cached_property
    def has_component(self) -> Array:
        """(items, components)."""
        return np.array([np.isin(self.components, item.parts) for item in self.items]).reshape(len(self.items), -1)

    @cached_property
    def component_costs(self) -> list[float]:
        """Of replacing each by itself. Those of one item share its cost."""
        own = [(item, [part for part in item.parts if part in self.components]) for item in self.problem.items.values()]
        costs = {part: item.cost / len(parts) for item, parts in own for part in parts}
        return [costs[name] for name in self.components]

    def number_of(self, item: str) -> int:
        return [each.name for each in self.items].index(item)

    def acts_in(self, year: int, branches: Branches) -> bool:
        is_stated = year in self.strategy.campaigns or any(own == year for _, own in self.strategy.replacements)
        return bool(len(branches.life) and (is_stated or (year and (branches.due == year).any())))


def indication(check: Check, values: Values) -> Array:
    """The probability that it finds something, or the true value of what it measures."""
    problem = values.space.problem
    found = np.broadcast_to(
        (problem.measurements if check.gauging else problem.inspections)[check.name](values), values.count
    )
    return found if check.gauging else np.nan_to_num(checked_detection(check.name, found))


def chance_beyond(check: Check, value: Array, threshold: Array | float) -> Array:
    """That a reading of the true ``value`` is worse than the threshold."""
    assert check.gauging
    return np.asarray(np.nan_to_num(ndtr(check.gauging.sign * (value - threshold) / check.gauging.error)))


def chances(check: Check, value: Array, rule: Rule | None) -> tuple[Array, Array | None]:
    """From its ``indication``: that it leads to a repair; and if it may be followed up, that it is."""
    if not (check.gauging and rule):
        return value, None
    repair = chance_beyond(check, value, rule.threshold)
    if not rule.follow_up:
        return repair, None
    return repair, chance_beyond(check, value, rule.threshold - check.gauging.sign * rule.follow_up.within) - repair


@dataclass(frozen=True)
class Ledger:
    """The ``work`` of one batch, (lives, kinds)."""

    upkeep: Upkeep
    work: Array

    def charge_inspections(self, year: int, branches: Branches, is_looked_at: Array) -> None:
        """(branches, checks)."""
        upkeep = self.upkeep
        cost = is_looked_at @ np.array([each.cost for each in upkeep.checks], float)
        cost += upkeep.problem.campaign_cost * is_looked_at.any(1)
        self._add(INSPECTION_COST, branches, upkeep.discounts[year] * cost)
        self._add(INSPECTIONS, branches, is_looked_at.sum(1))

    def charge_repairs(self, year: int, branches: Branches, chance: Array, costs: Sequence[float]) -> None:
        self._add(REPAIR_COST, branches, self.upkeep.discounts[year] * (chance @ np.array(costs, float)))
        self._add(REPAIRS, branches, chance.sum(1))

    def charge_replacements(self, year: int, branches: Branches, is_due: Array) -> None:
        """Of lost components, (branches, components), which ``structure.repair`` replaces whatever the plan."""
        if year >= self.upkeep.horizon.first_repair:
            self.charge_repairs(year, branches, is_due, self.upkeep.component_costs)

    def _add(self, kind: int, branches: Branches, amount: Array) -> None:
        self.work[:, kind] += np.bincount(branches.life, branches.weight * amount, len(self.work))
