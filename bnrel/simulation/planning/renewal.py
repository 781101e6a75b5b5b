"""One item under a plan, as a renewal process (Cox 1962): its expected work, and its chance of each role, by year.

A *generation* is followed from its birth, as a pool whose specimens lose weight as they are found. What is found in a
year is the next generation's birth. A generation depends only on what is planned after its birth, and so is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.model.strategy import NOTHING, Check, Item, Rule, Strategy
from bnrel.physics.constants import YEAR
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.upkeep import chances
from bnrel.simulation.planning.culprits import BROKEN_BEFORE, BROKEN_NOW, WORN_BEFORE, WORN_NOW
from bnrel.simulation.planning.demands import ROLES
from bnrel.simulation.planning.pools import COST, RISK, VIEWS, Pool

LEAST_BIRTHS = 2e-4  # in a year, that are followed
KEPT = 4096  # generations, and routines
KEPT_CHANCES = 512


class Visit(NamedTuple):
    year: int
    check: str
    rule: Rule | None


class Routine(NamedTuple):
    """All that a strategy does to one item. ``rules`` serve the readings that are taken again."""

    visits: tuple[Visit, ...]
    replacements: tuple[int, ...]
    rules: Strategy
    least_age: int

    def after(self, born: int) -> "Routine":
        """For one that is new then, until it is replaced."""
        replacements = tuple(year for year in self.replacements if year > born)[:1]
        last = replacements[0] if replacements else np.inf
        visits = tuple(each for each in self.visits if born + max(self.least_age, 1) <= each.year <= last)
        return Routine(visits, replacements, self.rules, 0)


class Outlook(NamedTuple):
    """By year, given that the system stands.

    The cost of its inspections, its chance of any, and that of a repair; and its ``roles``, (parts, roles, years).
    """

    inspections: Array
    visited: Array
    repairs: Array
    roles: Array


class Generation(NamedTuple):
    """By year. ``totals`` are those of a ``Table``'s rows, and the ``repairs`` are (views, years)."""

    totals: Array
    repairs: Array
    inspections: Array
    visited: Array


@dataclass(frozen=True, eq=False)
class Table:
    """A pool, ready to be summed. Each of the ``rows``, (years, rows, specimens), is weighted.

    They are the weight in each view at the start of a year, and then each part's roles but the first. ``standing`` is
    that at the year's end, and ``is_lost`` says where an inspection cannot miss.
    """

    pool: Pool
    rows: Array
    standing: Array
    is_lost: Array

    @classmethod
    def of(cls, pool: Pool, is_critical: Array) -> "Table":
        """A part that ``is_critical`` fails the system by itself."""
        standing = (1 - pool.worn[is_critical]).prod(0)[:, None] * pool.weights
        before, after = pool.worn[:, None, :-1], pool.worn[:, None, 1:]
        roles = np.concatenate([before, after - before, pool.weak * (1 - after)], 1) * pool.weights[RISK]
        rows = np.concatenate([standing[:-1], roles.reshape(-1, *roles.shape[2:]).swapaxes(0, 1)], 1, dtype=np.float32)
        return cls(pool, rows, standing[1:], after[~is_critical, 0].max(0, initial=0.0))

    def totals(self, start: int, stop: int, mass: Array) -> Array:
        """(rows, those years). Single precision is twice as quick, and serves."""
        return np.asarray(self.rows[start:stop] @ mass.astype(np.float32)).T


class Renewal:
    def __init__(self, setting: Setting, item: Item, original: Pool, new: Pool) -> None:
        assert setting.upkeep
        self.item, self.horizon, structure = item, setting.upkeep.horizon, setting.space.problem.structure
        self.checks: dict[str, Check] = {each.name: each for each in setting.upkeep.checks if each.item == item.name}
        is_critical = ~np.isin(item.parts, setting.upkeep.components) | bool(structure and structure.max_failed == 1)
        self.original, self.new = Table.of(original, is_critical), Table.of(new, is_critical)
        self.staying = 1.0  # of what is lost, the share that is still out a year later
        if structure and structure.repair is not None:
            self.staying = structure.repair / (structure.repair + YEAR)
        self.steps = 0  # visits that have been followed, which are nearly all of a forecast's work
        self.outlook = lru_cache(KEPT)(self._outlook)
        self._generation = lru_cache(KEPT)(self._follow)
        self._chances = lru_cache(KEPT_CHANCES)(self._chances_at)

    def routine(self, strategy: Strategy, visits: Sequence[tuple[str, int]]) -> Routine:
        """From its own ``visits``."""
        found = tuple(sorted(Visit(year, name, strategy.rule(self.checks[name], year)) for name, year in visits))
        replacements = tuple(sorted(year for name, year in strategy.replacements if name == self.item.name))
        rules = (
            Strategy(thresholds=strategy.thresholds, follow_ups=strategy.follow_ups) if strategy.follow_ups else NOTHING
        )
        return Routine(found, replacements, rules, strategy.least_age)

    def _outlook(self, routine: Routine) -> Outlook:
        first = self._generation(self.horizon.now, routine._replace(least_age=0), True)
        totals, repairs, inspections, visited = (own.copy() for own in first)
        views = np.where(np.arange(len(totals)) == COST, COST, RISK)
        for born in range(self.horizon.now, self.horizon.years):
            if (births := repairs[:, born].copy()).max() > LEAST_BIRTHS:
                own = self._generation(born, routine.after(born), False)
                totals += births[views, None] * own.totals
                repairs += births[:, None] * own.repairs
                inspections += births[COST] * own.inspections
                visited += births[COST] * own.visited
        standing = np.maximum(totals[: len(VIEWS)], TINY)
        at_end = np.maximum(np.append(standing[COST, 1:], standing[COST, -1]), TINY)
        roles = np.zeros((len(self.item.parts), ROLES, totals.shape[1]))
        roles[:, WORN_BEFORE:] = totals[len(VIEWS) :].reshape(len(roles), -1, totals.shape[1])
        roles /= standing[RISK]
        self._add_earlier_losses(roles, routine)
        return Outlook(inspections / at_end, np.minimum(visited / at_end, 1.0), repairs[COST] / at_end, roles)

    def _add_earlier_losses(self, roles: Array, routine: Routine) -> None:
        """What has broken is out until it is next looked at. With ``repair``, so is what has worn out, at most."""
        now, looked_at = self.horizon.now, {*(each.year for each in routine.visits), *routine.replacements}
        broken = np.einsum("pc,pcy->py", self.original.pool.first, roles[:, BROKEN_NOW:])
        for newly, earlier in [(broken, BROKEN_BEFORE)] + [(roles[:, WORN_NOW], WORN_BEFORE)] * (self.staying < 1):
            out = newly[:, now + 1] * now * self.staying
            for year in range(now + 1, roles.shape[-1]):
                out = roles[:, earlier, year] = out * (year - 1 not in looked_at)
                out = (out + newly[:, year]) * self.staying

    def _follow(self, born: int, routine: Routine, is_original: bool) -> Generation:
        table, last = self.original if is_original else self.new, min(routine.replacements, default=self.horizon.years)
        size = self.horizon.years + 1
        own = Generation(np.zeros((table.rows.shape[1], size)), np.zeros((len(VIEWS), size)), *np.zeros((2, size)))
        mass, summed, due = np.ones(table.rows.shape[-1]), born, dict[Visit, Array]()
        stated = [each for each in routine.visits if each.year <= last]
        while (visit := min([*stated[:1], *due], key=lambda each: each.year, default=None)) and visit.year <= last:
            own.totals[:, summed + 1 : visit.year + 1] = table.totals(summed - born, visit.year - born, mass)
            self.steps += 1
            summed, step = visit.year, visit.year - born - 1
            repair, watch = self._chances(table, step, visit.check, visit.rule)
            if stated and visit is stated[0]:
                del stated[0]
                due = {other: part * (1 - repair) for other, part in due.items() if other.check != visit.check}
                looked_at = mass
            else:
                looked_at = due.pop(visit)
            found, share = looked_at * repair, table.standing[step, COST] @ looked_at
            own.repairs[:, visit.year] += table.standing[step] @ found
            own.inspections[visit.year] += share * self.checks[visit.check].cost
            own.visited[visit.year] += share
            if visit.rule and visit.rule.follow_up and watch is not None:
                year = visit.year + visit.rule.follow_up.after
                due[Visit(year, visit.check, routine.rules.rule(self.checks[visit.check], year))] = looked_at * watch
            mass = np.maximum(mass - found, 0.0)
        own.totals[:, summed + 1 : last + 1] = table.totals(summed - born, last - born, mass)
        if routine.replacements:
            own.repairs[:, last] += (table.standing[last - born - 1] if last > born else table.pool.weights) @ mass
        return own

    def _chances_at(self, table: Table, step: int, check: str, rule: Rule | None) -> tuple[Array, Array | None]:
        repair, watch = chances(self.checks[check], table.pool.indications[check][step], rule)
        return np.maximum(repair, table.is_lost[step]), None if watch is None else watch * (1 - table.is_lost[step])
