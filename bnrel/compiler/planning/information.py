"""The influence diagram of each inspection that could be made next.

The same lives are followed once as they are, and once for each item with that item made new. Nothing else is done in
the years that are left. What each inspection would have shown of a life is then set against how that life ends.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.compiler.life.checks import refuse_missing_runs, refuse_undefined
from bnrel.compiler.life.main_run import MOST_GROWTH, fewest_lives, most_lives
from bnrel.compiler.planning.outset import Outset, horizon_after, outset_of, planning_of
from bnrel.errors import InputError
from bnrel.model.node_names import NOTHING_FOUND
from bnrel.model.planning.horizon import Horizon
from bnrel.model.problem import Problem
from bnrel.model.strategy import NOTHING, Check, Strategy
from bnrel.probability.replicates import REPLICATES, STUDENT_95
from bnrel.progress import Progress
from bnrel.simulation.life.lives import simulate
from bnrel.simulation.life.records import Gaps, Lives
from bnrel.simulation.life.schedule import is_out
from bnrel.simulation.life.space import Values
from bnrel.simulation.life.upkeep import chance_beyond, indication
from bnrel.simulation.planning.forecast import LEAST_SHARE
from bnrel.simulation.planning.readings import readings_at
from bnrel.tables.decision import KEEP, REPAIR, Decision

EDGES = np.array([-1.5, -0.75, 0.0, 0.5, 1.0, 1.3, 1.6, 1.9, 2.2, 2.5, 2.9, 3.4])  # scores of a reading
OF_VALUE = 5.0  # times the target error: that of the greatest value, or of its inspection's cost if that is more
FIRST_ROUND = 4  # times the fewest lives of a compile
SHOWN_DIGITS = 10
LOST = "out"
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
    year = after.first_visit if year is None else year
    if not (isinstance(year, int | np.integer) and max(after.first_repair, 1) <= year < after.years):
        raise InputError(
            f"year: an inspection can tell something in the years {after.first_repair} to {after.years - 1}"
        )
    outset = outset_of(problem, evidence, Horizon(year, year, year, after.years), False, progress)
    valuation = Valuation(outset)
    decisions, ratio = valuation.decisions()
    warnings = [f"the values have {ratio:.1f} times the error that was asked for; max_samples allows more"] * (
        ratio > 1
    )
    return Decisions(year, decisions, (*outset.assumptions, CONVENTION), (*outset.warnings, *warnings))


class Valuation:
    def __init__(self, outset: Outset) -> None:
        self.outset, self.upkeep, self.year = outset, outset.upkeep, outset.upkeep.horizon.now
        self.problem = outset.setting.space.stated
        self.losses = np.append(self.upkeep.problem.failure_cost * self.upkeep.discounts[self.year + 1 :], 0.0)
        self.fewest = FIRST_ROUND * fewest_lives(self.problem)
        batches = list(simulate(outset.under(NOTHING), outset.sampling, self.fewest // 2, self._readings, outset.rng))
        self.edges: dict[str, Array] = {}
        for check in self.upkeep.checks:
            if check.gauging:
                values, weight = (
                    np.concatenate(own) for own in zip(*(each[check.name] for each in batches), strict=True)
                )
                edges = readings_at(EDGES, values, weight, check.gauging)
                self.edges[check.name] = edges[np.diff(edges, prepend=np.inf) != 0]

    def decisions(self) -> tuple[tuple[Decision, ...], float]:
        """With their error over what that may be."""
        culprits, parts = self.outset.culprits, self.outset.setting.schedule.parts
        least, checks = LEAST_SHARE * culprits.failures.weight.sum(), self.upkeep.checks
        items = [item.name for item in self.upkeep.items if culprits.weight_with(item, parts).sum() > least]
        most, count, done = most_lives(self.problem) // 2, self.fewest, 0
        kept, renewed = dict[str, Array](), dict[str, Array]()
        while True:
            on_progress, seed = (
                self.outset.progress.stage("valuing inspections", 1 + len(items)),
                self.outset.rng.integers(2**63),
            )
            for item in (None, *items):
                own = [check for check in checks if item in (None, check.item)]
                self._add(renewed if item else kept, item, own, count, np.random.default_rng(seed))
                on_progress(1)
            found = [self._decision(each, kept[each.name], renewed.get(each.name, kept[each.name])) for each in checks]
            scale = max(max(value, each.inspection_cost) for each, value in found) + TINY
            ratio = max(each.error for each, _ in found) / STUDENT_95 / scale / (OF_VALUE * self.problem.target_error)
            if ratio <= 1 or (done := done + count) >= most:
                return tuple(each for each, _ in found), ratio
            count = max(min(round(done * (min(ratio**2, MOST_GROWTH) - 1)), most - done), self.fewest // 2)

    def _add(
        self, sums: dict[str, Array], item: str | None, checks: Sequence[Check], count: int, rng: np.random.Generator
    ) -> None:
        setting = self.outset.under(Strategy(replacements=frozenset([(item, self.year)] if item else [])))
        for batch, ends, gaps in simulate(setting, self.outset.sampling, count, partial(self._counted, checks), rng):
            for refuse in (refuse_undefined, refuse_missing_runs):
                refuse(gaps, ends, self.problem)
            sums |= {name: sums.get(name, 0.0) + own for name, own in batch.items()}

    def _values(self, lives: Lives) -> Values:
        """Of the endings of the year."""
        year = lives.years[self.year - 1]
        weather = lives.space.weather(lives.weather[year.endings.weather], self.year, lives.draws, year.endings.life)
        return year.lasting.aged(self.year, self.year).under(weather, year.endings.specimen)

    def _readings(self, lives: Lives) -> dict[str, tuple[Array, Array]]:
        endings, values = lives.years[self.year - 1].endings, self._values(lives)
        weight = lives.weight[endings.life] * endings.weight
        return {check.name: (indication(check, values), weight) for check in self.upkeep.checks if check.gauging}

    def _counted(self, checks: Sequence[Check], lives: Lives) -> tuple[Mapping[str, Array], Array, Gaps]:
        """For each check, the weights of (replicates, findings, outcomes)."""
        outcomes, endings = np.eye(len(lives.years) + 1)[:, self.year :], lives.years[self.year - 1].endings
        weights = lives.followed_back(outcomes[:-1], outcomes[-1])[self.year - 1]
        values, replicate, found = self._values(lives), lives.replicate[endings.life], {}
        for check in checks:
            chances = self._chances(check, indication(check, values), is_out(endings.history))
            found[check.name] = np.array(
                [chances[replicate == i].T @ weights[replicate == i] for i in range(REPLICATES)]
            )
        return found, lives.ends.sum(0), lives.gaps

    def _chances(self, check: Check, value: Array, is_out: Array) -> Array:
        """Of each finding, (endings, findings), with the last for a component that is out."""
        own = self.upkeep.has_component[self.upkeep.number_of(check.item)]
        is_lost = is_out[:, : len(own)][:, own].any(1, keepdims=True)
        beyond = chance_beyond(check, value[:, None], self.edges[check.name]) if check.gauging else value[:, None]
        return np.column_stack([-np.diff(beyond, axis=1, prepend=1.0, append=0.0) * ~is_lost, is_lost])

    def _findings(self, check: Check) -> Iterator[str]:
        """From the best to the worst."""
        if not check.gauging:
            yield from (*NOTHING_FOUND, LOST)
            return
        edges, way = (
            [check.gauging.unit.show(edge, SHOWN_DIGITS) for edge in self.edges[check.name]],
            check.gauging.sign,
        )
        best, worst = ("below", "above")[::way]
        yield from (
            f"{best} {edges[0]}",
            *(" to ".join(pair) for pair in pairwise(edges)),
            f"{worst} {edges[-1]}",
            LOST,
        )

    def _decision(self, check: Check, kept: Array, renewed: Array) -> tuple[Decision, float]:
        """With its value. The error is that of the replicates, for the actions that are best by all of them."""
        is_seen, repair_cost = (
            (kept.sum((0, 2)) > 0) & (renewed.sum((0, 2)) > 0),
            self.upkeep.problem.items[check.item].cost,
        )
        weights = np.stack([kept, renewed], 2)[:, is_seen]
        failures, chances = fractions(weights.sum(0)), fractions(weights[:, :, KEEP].sum((0, 2)))
        costs = weights @ self.losses + weights.sum(-1) * np.array([0.0, repair_cost])
        costs /= weights.sum((1, 3))[:, None] + TINY
        whole = failures @ self.losses + np.array([0.0, repair_cost])
        changes = whole.argmin(1) - (chances @ whole).argmin()
        values = (costs[..., KEEP] - costs[..., REPAIR]) @ changes
        decision = Decision(
            inspection=check.name,
            item=check.item,
            year=self.year,
            findings=tuple(np.array(list(self._findings(check)))[is_seen].tolist()),
            chances=chances,
            failures=failures,
            losses=self.losses,
            inspection_cost=check.cost,
            campaign_cost=self.upkeep.problem.campaign_cost,
            repair_cost=repair_cost,
            error=float(STUDENT_95 * values.std(ddof=1) / np.sqrt(REPLICATES)),
        )
        return decision, float(values.mean())
