"""Plain simulation of an inspection plan, as it is defined: the oracle for its cost and its failures.

It reads the plan's entries itself, with every quantity in SI. Only the model's terms and its solver are shared with
bnrel.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.plain_lives import PlainLives
from bnrel.model.quantities.terms import parse_term
from bnrel.physics.constants import YEAR


class Outcome(NamedTuple):
    """Each life's discounted costs, and the year in which it fails, or 0."""

    inspection: np.ndarray
    repair: np.ndarray
    risk: np.ndarray
    fails_in: np.ndarray

    @property
    def cost(self):
        return self.inspection + self.repair + self.risk


def si(entry):
    return float(parse_term(entry)({}))


class WholeLives(PlainLives):
    """Of limit states alone, which a repair renews all together."""

    def __init__(self, problem, count, rng):
        super().__init__(problem, count, rng)
        self.since = np.zeros(count)

    def _values(self, year, born):
        return super()._values(year, self.since)

    def renew(self, rows, year):
        fresh, stays = self._draw(), self.problem.epistemic
        self.scores |= {name: np.where(rows, fresh[name], self.scores[name]) for name in fresh if name not in stays}
        self.since[rows] = year


def threshold(plan, method, year):
    entry = plan["repair_at"][method]
    by_year = entry if isinstance(entry, dict) else {1: entry}
    return si(by_year[max((own for own in by_year if own <= year), default=min(by_year))])


def plain_plan(problem, plan, count, rng, now=0, weigh=None, looks_now=False):
    """With the lives' weights. ``weigh(year, plain_year)`` gives the likelihood of that year's evidence.

    It stands at the end of the year ``now``, whose inspections are past unless it ``looks_now``.
    """
    lives = PlainLives(problem, count, rng) if problem.components else WholeLives(problem, count, rng)
    items = problem.components or tuple(problem.limit_states)[:1]
    methods = {copy: name for name, copies in problem.copies.items() for copy in copies}
    checks = [
        name for name in (*problem.inspections, *problem.measurements) if methods.get(name, name) in plan["costs"]
    ]
    costs, due = plan["costs"], {name: np.zeros(count, int) for name in checks}
    outcome, weight = Outcome(*np.zeros((3, count)), np.zeros(count, int)), np.ones(count)
    for year, state in enumerate(lives, 1):
        discount = (1 + plan["discount_rate"]) ** -(year - now)
        newly = state.failed & (outcome.fails_in == 0)
        outcome.fails_in[newly], outcome.risk[newly] = year, discount * costs["failure"]
        weight = weight * (weigh(year, state) if weigh else 1) * ~(state.failed & (year <= now))
        renewed = {item: np.full(count, year in plan.get("replace", {}).get(item, ())) for item in items}
        visited = np.zeros(count, bool)
        for name in checks:
            method, item = methods.get(name, name), problem.owners.get(name, items[0])
            born = lives.born[:, items.index(item)] if problem.components else lives.since
            is_stated = (
                any(year in plan.get("inspect", {}).get(key, ()) for key in (name, method)) and year + looks_now > now
            )
            is_old = (born == 0) | (year - born >= round(si(plan.get("least_age", 0)) / YEAR))
            looks = ((is_stated & is_old) | (due[name] == year)) & ~state.failed
            if not looks.any():
                continue
            outcome.inspection[looks] += discount * costs[method]
            visited |= looks
            if name in problem.inspections:
                found = rng.random(count) < state.values[name]
            else:
                error, sign, _ = problem.gaugings[method]
                reading = state.values[problem.measurements[name].names[0]] + error * rng.standard_normal(count)
                beyond = sign * (reading - threshold(plan, method, year))
                found = beyond > 0
                if again := plan.get("follow_up", {}).get(method):
                    later = (beyond > -si(again["within"])) * (year + round(si(again["after"]) / YEAR))
                    due[name] = np.where(looks, later, due[name])
            renewed[item] |= looks & (found | state.out[item])
        outcome.inspection[visited] += discount * costs.get("campaign", 0)
        for i, item in enumerate(items):
            rows = renewed[item] & ~state.failed
            for name in checks:
                due[name][rows & (problem.owners.get(name, items[0]) == item)] = 0
            if problem.components:
                lives.back[rows, i] = year + 1
                rows = (lives.back[:, i] == year + 1) & ~state.failed & (rows | (year < problem.life.years))
            else:
                lives.renew(rows, year)
            outcome.repair[rows] += discount * costs["repair"] * (year >= now)
    return outcome, weight
