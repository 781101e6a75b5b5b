"""The cheapest plan by a forecast: variable neighbourhood descent (Mladenović and Hansen 1997)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import TINY
from bnrel.model.strategy import Strategy
from bnrel.simulation.planning.forecast import Forecast
from bnrel.simulation.planning.moves import Moves

DESCENTS = 3  # from the best starts
LEAST_GAIN = 5e-4  # of the cost: a smaller one is not worth a change, and may be the sample's noise
NEGLIGIBLE = 1e-4  # of the cost of doing nothing
NO_LOSS = 1e-6  # of the cost
MOST_WORK = 200_000  # steps in one descent, of some 0.06 ms each
OF_FORECAST = 25  # steps: what a forecast costs besides
PENALTY = 30  # times the cost, for a year that is e times the limit


class Search:
    """With a ``limit`` on the annual probability, a plan is charged for each year above it."""

    def __init__(self, forecast: Forecast, moves: Moves, limit: float | None) -> None:
        self.forecast, self.moves, self.limit = forecast, moves, limit
        self._least_cost = NEGLIGIBLE * forecast(forecast.upkeep.strategy).cost + TINY
        self._scores: dict[Strategy, float] = {}

    def score(self, strategy: Strategy) -> float:
        if strategy not in self._scores:
            cost, annual = self.forecast(strategy)
            excess = np.log(np.maximum(annual / self.limit, 1.0)).sum() if self.limit else 0.0
            self._scores[strategy] = float(np.log(cost + self._least_cost) + PENALTY * excess)
        return self._scores[strategy]

    @property
    def _work(self) -> int:
        return OF_FORECAST * len(self._scores) + sum(each.steps for each in self.forecast.renewals.values())

    def even_starts(self) -> list[Strategy]:
        """The best of those with equal intervals."""
        return sorted((min(alike, key=self.score) for alike in self.moves.starts()), key=self.score)[:DESCENTS]

    def descents(self, starts: Sequence[Strategy]) -> list[Strategy]:
        """Where each leads, with the best first."""
        return sorted(dict.fromkeys(map(self.descended, dict.fromkeys(starts))), key=self.score)

    def descended(self, strategy: Strategy) -> Strategy:
        """Each kind of change is made while it gains, and all are tried again until none does."""
        moves, last = self.moves, self._work + MOST_WORK
        kinds = (moves.of_rounds, moves.more_rounds, moves.of_rules, moves.of_items, moves.of_replacements)
        strategy, before = moves.tidied(strategy), None
        while strategy != before and self._work < last:
            before = strategy
            for kind in kinds:
                while self._work < last:
                    changed = min(map(moves.tidied, kind(strategy)), key=self.score, default=strategy)
                    if self.score(changed) > self.score(strategy) - LEAST_GAIN:
                        break
                    strategy = changed
        return self._pruned(strategy)

    def _pruned(self, strategy: Strategy) -> Strategy:
        """Without the visits that do nothing, such as those that ``least_age`` always cancels."""
        for visit in sorted(strategy.visits):
            fewer = self.moves.tidied(replace(strategy, visits=strategy.visits - {visit}))
            strategy = fewer if self.score(fewer) < self.score(strategy) + NO_LOSS else strategy
        return strategy
