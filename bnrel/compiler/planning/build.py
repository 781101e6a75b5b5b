"""Planning from end to end.

The search goes by a forecast. Whole lives screen what it finds, and where they disagree the forecast is corrected and
searched again. The plan that wins is judged on lives that are drawn afresh.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler.life.checks import refuse_gaps
from bnrel.compiler.life.errors import system_risks, unseen
from bnrel.compiler.life.main_run import WARNED_OF
from bnrel.compiler.planning.chain import chain_of
from bnrel.compiler.planning.outset import Outset, horizon_after, outset_of, planning_of
from bnrel.compiler.planning.trials import Costs, Trial, costs_of, excess, run_trial
from bnrel.model.planning.horizon import Horizon
from bnrel.model.problem import Problem
from bnrel.model.strategy import NOTHING, Strategy
from bnrel.progress import Progress
from bnrel.simulation.checks import NOTABLE_WARNING
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.planning.forecast import Forecast
from bnrel.simulation.planning.moves import Moves
from bnrel.simulation.planning.pools import Pools
from bnrel.simulation.planning.search import Search
from bnrel.tables.compiled import Compiled

OF_BEST = "of the best plan"
ROUNDS, ROUNDS_WITH_LIMIT = 2, 4  # of the search, at most
AGREES = 0.04  # of the cost: a forecast that is so near is not corrected
BELOW_LIMIT, SCREENED_BELOW = 0.9, 0.95  # of the limit: where the search aims, and what passes the screening


class Judged(NamedTuple):
    strategy: Strategy
    costs: Costs
    network: Compiled


class Plans(NamedTuple):
    """``best`` is None if it was not sought."""

    horizon: Horizon
    no_inspection: Judged
    stated: Judged
    best: Judged | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


class Tried(NamedTuple):
    strategy: Strategy
    setting: Setting
    sampling: Plan
    trial: Trial
    costs: Costs

    @property
    def annual(self) -> Array:
        """A year's number is its position."""
        return np.append(0.0, system_risks(self.trial).annual.probability)


def build_plans(problem: Problem, evidence: Sequence[str], search: bool, progress: Progress) -> Plans:
    planning = planning_of(problem)
    horizon = horizon_after(problem, evidence)
    planner = Planner(outset_of(problem, evidence, horizon, True, progress))
    nothing, ahead = planner.tried(NOTHING), horizon.ahead(planning.stated)
    stated = planner.tried(ahead) if ahead.visits or ahead.replacements else nothing
    best = planner.best([nothing, stated]) if search else None
    judged = {id(nothing): planner.judged(nothing, "with no inspection")}
    for tried, words in ((stated, "of the stated plan"), (best, OF_BEST)):
        if tried and id(tried) not in judged:
            judged[id(tried)] = planner.judged(tried, words)
    warnings = [*(doubt for each in judged.values() for doubt in each.network.warnings), *planner.warnings]
    plans = judged[id(nothing)], judged[id(stated)], judged.get(id(best))
    return Plans(horizon, *plans, planner.outset.assumptions, tuple(dict.fromkeys(warnings)))


class Planner:
    def __init__(self, outset: Outset) -> None:
        self.outset, self.problem, self.limit = outset, outset.setting.space.stated, outset.upkeep.problem.limit
        self.warnings: list[str] = []

    def tried(self, strategy: Strategy, is_screening: bool = False, sampling: Plan | None = None) -> Tried:
        outset, setting = self.outset, self.outset.under(strategy)
        sampling = sampling or outset.sampling_for(setting)
        trial = run_trial(outset, setting, sampling, is_screening)
        refuse_gaps(trial.gaps, trial.ends.sum(0), self.problem)
        costs = costs_of(trial, outset.upkeep)
        if not trial.ends[:, :-1].any():
            costs = costs._replace(error=costs.error + outset.upkeep.problem.failure_cost * unseen(trial))
        return Tried(strategy, setting, sampling, trial, costs)

    def best(self, known: Sequence[Tried]) -> Tried:
        """It may be one of those that are ``known`` already."""
        outset = self.outset
        if outset.upkeep.horizon.first_repair >= outset.upkeep.horizon.years:  # too late for anything to help
            return known[0]
        pools = Pools(outset.setting, outset.sampling, outset.culprits, outset.rng)
        forecast = Forecast(outset.setting, outset.culprits, pools)
        moves, limit = Moves(forecast, pools), self.limit
        found = self._screened(forecast, moves, known, limit)
        if limit and not any(self._passes(each, known) for each in found):
            least = min(each.annual.max() for each in found)
            self.warnings.append(
                f"no plan was found that keeps the annual probability below {limit:g}, so the best is the cheapest "
                f"without that limit; the safest that was tried has {least:.2g} in its worst year"
            )
            self.limit = None
            found = self._screened(forecast, moves, known, None)
        winner = min((each for each in found if self._passes(each, known)), key=lambda each: each.costs.total)
        if any(winner is each for each in known):
            return winner
        return self.tried(winner.strategy, sampling=winner.sampling)

    def _passes(self, tried: Tried, known: Sequence[Tried]) -> bool:
        """One that is still to be judged needs a margin."""
        margin = 1.0 if any(tried is each for each in known) else SCREENED_BELOW
        return not self.limit or tried.annual.max() <= margin * self.limit

    def _screened(self, forecast: Forecast, moves: Moves, known: Sequence[Tried], limit: float | None) -> list[Tried]:
        """All that were tried. The search never aims so high that a plan which failed the screening would pass."""
        found, lost = {each.strategy: each for each in known}, self.outset.upkeep.strategy.replacements
        stated = [replace(each, replacements=each.replacements | lost) for each in found if each != NOTHING]
        aim, starts = limit and BELOW_LIMIT * limit, list[Strategy]()
        for _ in range(ROUNDS_WITH_LIMIT if limit else ROUNDS):
            self.outset.progress.stage("searching for the best plan")
            search = Search(forecast, moves, aim)
            starts = search.descents(starts or [*stated, *search.even_starts()])
            if is_new := (strategy := starts[0]) not in found:
                found[strategy] = self.tried(strategy, is_screening=True)
            tried, (cost, annual) = found[strategy], forecast(strategy)
            agrees = abs(cost - tried.costs.total) < AGREES * tried.costs.total
            is_wasteful = limit and tried.annual.max() < BELOW_LIMIT * annual.max()
            if self._passes(tried, known) and (not is_new or (agrees and not is_wasteful)):
                break
            forecast.correct(strategy, tried.annual)
            if aim and not self._passes(tried, known):
                aim = min(aim, max(SCREENED_BELOW * forecast(strategy).annual.max(), BELOW_LIMIT * aim))
        return list(found.values())

    def judged(self, tried: Tried, words: str) -> Judged:
        """The ``words`` say which plan it is, in a warning."""
        warnings = [*self.outset.warnings, *self._doubts(tried, words)]
        if self.limit and words == OF_BEST and tried.annual.max() > self.limit:
            warnings.append("on fresh lives the best plan is just above the annual_limit; lower that, or target_error")
        return Judged(
            tried.strategy, tried.costs, chain_of(tried.setting, tried.trial, self.outset.assumptions, warnings)
        )

    def _doubts(self, tried: Tried, words: str) -> Iterator[str]:
        trial, setting = tried.trial, tried.setting
        failures = trial.ends[:, :-1].sum()
        if (ratio := excess(trial, self.outset)) > WARNED_OF:
            yield (
                f"after {trial.lives:,} lives the figures {words} have {ratio:.1f} times the error that was asked for; "
                "the intervals show it, and max_samples allows more"
            )
        if not failures:
            yield f"no failure was seen in the lives {words}, so the cost has no risk in it; see the upper bound"
        for message, bit in setting.judge.warning_bits.items() if setting.judge else ():
            if trial.warned[bit] > NOTABLE_WARNING * failures:
                yield f"{message}: in over {NOTABLE_WARNING:.1%} of the failures"
