"""The plans to start a search from, and the plans that are one change from another.

A *round* is all the visits by one method in one year.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bnrel.arrays import Array
from bnrel.model.strategy import FollowUp, Strategy
from bnrel.simulation.planning.forecast import Forecast
from bnrel.simulation.planning.pools import COST, Pools
from bnrel.simulation.planning.readings import readings_at, rounded

ROUNDS = (1, 2, 3, 4, 6, 9, 14, 24)  # at equal intervals, to start from
SCORES = np.arange(-2.0, 4.01, 0.125)  # of a reading, at which it is tried as a threshold
FIRST_LEVELS = (22, 29, 36)  # positions among those: 23%, 5% and 0.6% of the readings are worse
STEPS = (-4, -1, 1, 4)
SHIFTS = (-2, -1, 1, 2)  # years
MARGINS, DELAYS = np.array([0.5, 1.0, 2.0, 4.0]), (1, 2, 3, 5)  # of a follow-up: errors of a reading, and years
LEADING = 0.3  # of the greatest share of the failures: items with as much are the few to start from


@dataclass(frozen=True)
class Round:
    """``level`` is the position of its threshold among the ``SCORES``."""

    year: int
    method: str
    checks: frozenset[str]
    level: int


class Moves:
    """Every plan keeps the replacements of the forecast's own."""

    def __init__(self, forecast: Forecast, pools: Pools) -> None:
        self.upkeep, self.pools, self.shares = forecast.upkeep, pools, forecast.shares
        self.years = range(self.upkeep.horizon.first_visit, self.upkeep.horizon.years)
        self.gaugings = {each.method: each.gauging for each in self.upkeep.checks if each.gauging}
        self.checks: dict[str, list[str]] = {}
        for check in self.upkeep.checks:
            if check.item in self.shares:
                self.checks.setdefault(check.method, []).append(check.name)
        self.readings = cache(self._readings)

    def starts(self) -> Iterator[list[Strategy]]:
        """For each method and number of rounds."""
        base, checks = self.upkeep.strategy, self.upkeep.problem.checks
        yield [base]
        for (method, names), count in itertools.product(self.checks.items(), ROUNDS):
            if count > len(self.years):
                continue
            years = {self.years[round((i + 1) * (len(self.years) + 1) / (count + 1)) - 1] for i in range(count)}
            most = max(self.shares[checks[name].item] for name in names)
            few = frozenset(name for name in names if self.shares[checks[name].item] >= LEADING * most)
            yield [
                self._with(base, [Round(year, method, own, level) for year in years])
                for own in dict.fromkeys([frozenset(names), few])
                for level in FIRST_LEVELS[: None if method in self.gaugings else 1]
            ]

    def of_rounds(self, strategy: Strategy) -> Iterator[Strategy]:
        rounds = self._rounds(strategy)
        for i, own in enumerate(rounds):
            others = rounds[:i] + rounds[i + 1 :]
            yield self._with(strategy, others)
            yield from (self._with(strategy, [*others, changed]) for changed in self._like(own))
            for shift in (-1, 1):
                for moved in (rounds[i:], rounds[: i + 1]):
                    shifted = [replace(each, year=each.year + shift) if each in moved else each for each in rounds]
                    yield self._with(strategy, shifted)

    def more_rounds(self, strategy: Strategy) -> Iterator[Strategy]:
        """Each is like the nearest of its method."""
        rounds = self._rounds(strategy)
        for year, (method, names) in itertools.product(self.years, self.checks.items()):
            alike = [each for each in rounds if each.method == method]
            first = Round(year, method, frozenset(names), FIRST_LEVELS[1])
            nearest = min(alike, key=lambda each: abs(each.year - year), default=first)
            yield self._with(strategy, [*rounds, replace(nearest, year=year)])

    def of_items(self, strategy: Strategy) -> Iterator[Strategy]:
        """One check is added, dropped or moved, in one round or in all."""
        for method, names in self.checks.items():
            years = [each.year for each in self._rounds(strategy) if each.method == method]
            for name in names:
                for change in self._changes({year for own, year in strategy.visits if own == name}, set(years)):
                    yield replace(strategy, visits=strategy.visits ^ {(name, year) for year in change})

    def _changes(self, own: set[int], of_rounds: set[int]) -> Iterator[set[int]]:
        """Sets of years, in each of which a check is to be made if it is not, and not made if it is."""
        yield from filter(None, (own, of_rounds - own))
        yield from ({year} for year in sorted(of_rounds))
        free = {*of_rounds, *(year + shift for year in own for shift in SHIFTS)}.intersection(self.years) - own
        for year in sorted(own):
            nearest = sorted(free, key=lambda other: (abs(other - year), other))
            yield from ({year, other} for other in nearest[: len(SHIFTS)])

    def of_rules(self, strategy: Strategy) -> Iterator[Strategy]:
        """Those that react to what is found."""
        if strategy.visits:
            yield from (replace(strategy, least_age=age) for age in range(len(self.years) + 1))
        for method in sorted({each.method for each in self._rounds(strategy)} & self.gaugings.keys()):
            others, gauging = {each for each in strategy.follow_ups if each.method != method}, self.gaugings[method]
            yield replace(strategy, follow_ups=frozenset(others))
            for margin, delay in itertools.product(rounded(gauging.error * MARGINS, gauging).tolist(), DELAYS):
                yield replace(strategy, follow_ups=frozenset({*others, FollowUp(method, margin, delay)}))

    def of_replacements(self, strategy: Strategy) -> Iterator[Strategy]:
        """One more, one fewer, or one in another year."""
        years = range(self.upkeep.horizon.first_repair, self.upkeep.horizon.years)
        kept = self.upkeep.strategy.replacements
        for name in self.shares:
            own = sorted(year for item, year in strategy.replacements - kept if item == name)
            changes = [{year} for year in years]
            changes += [{year, year + shift} for year in own for shift in SHIFTS if year + shift in years]
            for change in changes:
                yield replace(strategy, replacements=kept | (strategy.replacements ^ {(name, year) for year in change}))

    def tidied(self, strategy: Strategy) -> Strategy:
        """With one threshold for each round, and no rule that has nothing to act on."""
        methods = {self.upkeep.problem.checks[name].method for name, _ in strategy.visits}
        return replace(
            strategy,
            thresholds=frozenset(self._thresholds(strategy)),
            follow_ups=frozenset(each for each in strategy.follow_ups if each.method in methods),
            least_age=strategy.least_age if methods else 0,
        )

    def _thresholds(self, strategy: Strategy) -> Iterator[tuple[str, int, float]]:
        for name, year in strategy.visits:
            check = self.upkeep.problem.checks[name]
            if rule := strategy.rule(check, year):
                yield check.method, year, rule.threshold

    def _like(self, own: Round) -> Iterator[Round]:
        yield from (replace(own, year=own.year + shift) for shift in SHIFTS)
        if own.method in self.gaugings:
            yield from (replace(own, level=own.level + step) for step in STEPS)
        items = {self.upkeep.problem.checks[name].item for name in own.checks}
        for method, names in self.checks.items():
            if method != own.method:
                checks = frozenset(name for name in names if self.upkeep.problem.checks[name].item in items)
                yield from (Round(own.year, method, checks, level) for level in FIRST_LEVELS)

    def _rounds(self, strategy: Strategy) -> list[Round]:
        found: dict[tuple[int, str], set[str]] = {}
        for name, year in strategy.visits:
            found.setdefault((year, self.upkeep.problem.checks[name].method), set()).add(name)
        rounds = []
        for (year, method), names in sorted(found.items()):
            rule = strategy.rule(self.upkeep.problem.checks[min(names)], year)
            level = np.abs(self.readings(method, year) - rule.threshold).argmin() if rule else 0
            rounds.append(Round(year, method, frozenset(names), int(level)))
        return rounds

    def _with(self, strategy: Strategy, rounds: Iterable[Round]) -> Strategy:
        """With these in place of its own. One outside the years is dropped."""
        rounds = [each for each in rounds if each.year in self.years and each.checks]
        thresholds = {
            (each.method, each.year): self._threshold(each) for each in rounds if each.method in self.gaugings
        }
        return replace(
            strategy,
            visits=frozenset((name, each.year) for each in rounds for name in each.checks),
            thresholds=frozenset((*key, reading) for key, reading in thresholds.items()),
        )

    def _threshold(self, own: Round) -> float:
        return float(self.readings(own.method, own.year)[min(max(own.level, 0), len(SCORES) - 1)])

    def _readings(self, method: str, year: int) -> Array:
        """One for each of the ``SCORES``, over all the items as they are."""
        checks = [check for check in self.upkeep.checks if check.method == method]
        pools, step = [self.pools.originals[check.item] for check in checks], year - self.upkeep.horizon.now - 1
        values = np.concatenate([pool.indications[check.name][step] for check, pool in zip(checks, pools, strict=True)])
        weight = np.concatenate([pool.weights[COST] for pool in pools])
        return readings_at(SCORES, values, weight, self.gaugings[method])
