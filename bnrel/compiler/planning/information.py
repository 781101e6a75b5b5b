"""The influence diagram of each inspection that could be made next.

The same lives are followed once as they are, and once for each item with that item made new. Nothing else is done in
the years that are left. What each inspection would have shown of a life is then set against how that life ends.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.compiler.life.checks import refuse_gaps
from bnrel.compiler.life.main_run import MOST_GROWTH, fewest_lives, most_lives
from bnrel.compiler.planning.findings import outcomes_of
from bnrel.compiler.planning.outset import Outset, horizon_after, outset_of, planning_of
from bnrel.errors import InputError
from bnrel.model.planning.horizon import Horizon
from bnrel.model.problem import Problem
from bnrel.model.strategy import Check, Strategy
from bnrel.probability.replicates import REPLICATES, STUDENT_95
from bnrel.progress import Progress
from bnrel.simulation.life.lives import simulate
from bnrel.simulation.life.records import Gaps, Lives
from bnrel.simulation.life.schedule import STILL_FAILED, is_out
from bnrel.simulation.planning.culprits import LEAST_RETURN
from bnrel.tables.decision import KEEP, REPAIR, Decision

OF_VALUE = 5.0  # times the target error: that of the greatest value, or of its inspection's cost if that is more
SUSPECT_SHARE = 0.005  # far less than in a plan: a value is a difference, and any uneven weight goes into that
FIRST_ROUND = 4  # times the fewest lives of a compile
CONVENTION = (
    "Each inspection is valued by itself, with a repair of its own item as the only action, and with nothing done in "
    "the years after it. So the values do not add."
)


class Decisions(NamedTuple):
    year: int
    decisions: tuple[Decision, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def build_decisions(problem: Problem, evidence: Sequence[str], year: int | None, progress: Progress) -> Decisions:
    if not planning_of(problem).checks:
        raise InputError("plan.costs: no inspection has a cost, so there is none to value")
    after = horizon_after(problem, evidence)
    if after.first_repair >= after.years:
        raise InputError("no year is left in which an inspection could change anything")
    year = after.first_visit if year is None else year
    if not (isinstance(year, int | np.integer) and after.first_repair <= year < after.years):
        raise InputError(
            f"year: an inspection can tell something in the years {after.first_repair} to {after.years - 1}"
        )
    outset = outset_of(problem, evidence, Horizon(year, year, year, after.years), False, progress)
    valuation = Valuation(replace(outset, upkeep=replace(outset.upkeep, suspect_share=SUSPECT_SHARE)))
    decisions, ratio = valuation.decisions()
    warnings = outset.warnings
    if ratio > 1:
        warnings += (f"the values have {ratio:.1f} times the error that was asked for; max_samples allows more",)
    return Decisions(year, decisions, (*outset.assumptions, CONVENTION), warnings)


class Valuation:
    """Its sums are by check, (replicates, findings, columns).

    The columns are the weight of failure in each later year, that of survival, and last the cost of later replacements.
    """

    def __init__(self, outset: Outset) -> None:
        self.outset, self.upkeep, self.year = outset, outset.upkeep, outset.upkeep.horizon.now
        self.problem = outset.setting.space.stated
        self.losses = np.append(self.upkeep.problem.failure_cost * self.upkeep.discounts[self.year + 1 :], 0.0)
        self.fewest = FIRST_ROUND * fewest_lives(self.problem)
        self.outcomes = outcomes_of(outset, self.fewest // 2)

    def decisions(self) -> tuple[tuple[Decision, ...], float]:
        """With their error over what that may be."""
        outset, checks = self.outset, self.upkeep.checks
        shares = outset.culprits.shares(self.upkeep, outset.setting.schedule.parts)
        is_repaired = self.problem.structure and self.problem.structure.repair is not None
        items = [name for name in dict.fromkeys(check.item for check in checks) if name in shares or is_repaired]
        most, count, done = most_lives(self.problem) // 2, self.fewest, 0
        kept, renewed = dict[str, Array](), dict[str, Array]()
        while True:
            on_progress, seed = outset.progress.stage("valuing inspections", 1 + len(items)), outset.rng.integers(2**63)
            for item in (None, *items):
                self._add(renewed if item else kept, item, count, np.random.default_rng(seed))
                on_progress(1)
            found = [self._decision(each, kept[each.name], renewed.get(each.name, kept[each.name])) for each in checks]
            scale = max(max(value, each.inspection_cost) for each, value in found) + TINY
            error = max(each.error * (each.item in items) for each, _ in found) / STUDENT_95
            ratio = error / scale / (OF_VALUE * self.problem.target_error)
            if ratio <= 1 or (done := done + count) >= most:
                return tuple(each for each, _ in found), ratio
            count = max(min(round(done * (min(ratio**2, MOST_GROWTH) - 1)), most - done), self.fewest // 2)

    def _add(self, sums: dict[str, Array], item: str | None, count: int, rng: np.random.Generator) -> None:
        """So many more lives, in which the ``item`` is made new."""
        setting = self.outset.under(Strategy(replacements=frozenset([(item, self.year)] if item else [])))
        for batch, ends, gaps in simulate(setting, self.outset.sampling, count, partial(self._counted, item), rng):
            refuse_gaps(gaps, ends, self.problem)
            sums |= {name: sums.get(name, 0.0) + own for name, own in batch.items()}

    def _counted(self, item: str | None, lives: Lives) -> tuple[Mapping[str, Array], Array, Gaps]:
        outcomes, endings = np.eye(len(lives.years) + 1)[:, self.year :], lives.years[self.year - 1].endings
        weights = lives.followed_back(outcomes[:-1], outcomes[-1])[self.year - 1]
        weights = np.column_stack([weights, self._later_replacements(lives, item)])
        values, found = lives.values_at(lives.years[self.year - 1], endings), {}
        replicates = [lives.replicate[endings.life] == i for i in range(REPLICATES)]
        for check in self.upkeep.checks:
            if item in (None, check.item):
                chances = self.outcomes[check.name].chances(values, is_out(endings.history))
                found[check.name] = np.array([chances[own].T @ weights[own] for own in replicates])
        return found, lives.ends.sum(0), lives.gaps

    def _later_replacements(self, lives: Lives, item: str | None) -> Array:
        """For each of the year's endings, the weighted cost of those by ``structure.repair``, besides the item's."""
        costs = np.array(self.upkeep.component_costs)
        later: Array = np.zeros(1)
        for before, year in reversed(list(pairwise(lives.years[self.year - 1 :]))):
            endings, own = year.endings, costs
            if item and before.number == self.year:
                own = costs * ~self.upkeep.has_component[self.upkeep.number_of(item)]
            is_back = is_out(before.endings.history)[endings.origin] & (endings.history != STILL_FAILED)
            cost = self.upkeep.discounts[before.number] * (is_back[:, : len(costs)] @ own)
            later = np.bincount(
                endings.origin, later + lives.weight[endings.life] * endings.weight * cost, len(before.endings.life)
            )
        return np.asarray(later)

    def _decision(self, check: Check, kept: Array, renewed: Array) -> tuple[Decision, float]:
        """With its value. The error is that of the replicates, for the actions that are best by all of them."""
        sums, repair_cost = np.stack([kept, renewed], 2), self.upkeep.problem.items[check.item].cost
        is_seen = (sums[..., :-1].sum((0, -1)) > 0).all(1)
        weights, later = sums[:, is_seen][..., :-1], sums[:, is_seen][..., -1]
        decision = Decision(
            inspection=check.name,
            item=check.item,
            year=self.year,
            findings=tuple(compress(self.outcomes[check.name].labels, is_seen)),
            chances=fractions(weights[:, :, KEEP].sum((0, -1))),
            failures=fractions(weights.sum(0)),
            losses=self.losses,
            later_repairs=later.sum(0) / weights.sum((0, -1)),
            inspection_cost=check.cost,
            campaign_cost=self.upkeep.problem.campaign_cost,
            repair_cost=repair_cost,
        )
        changes = decision.costs.argmin(1) - (decision.chances @ decision.costs).argmin()
        costs = weights @ self.losses + later + weights.sum(-1) * np.array([0.0, repair_cost])
        costs /= weights.sum((1, -1))[:, None] + TINY
        values = (costs[..., KEEP] - costs[..., REPAIR]) @ changes
        error = float(STUDENT_95 * values.std(ddof=1) / np.sqrt(REPLICATES))
        if renewed is kept:  # its item was not worth following
            error = LEAST_RETURN * min(check.cost, repair_cost)
        return replace(decision, error=error), float(values.mean())
