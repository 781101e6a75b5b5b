"""The *roots* of one year: each branch of a life in each of its weathers, with all that needs no solver done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.model.quantities.terms import Term
from bnrel.simulation.cascade.capacities import Capacities, CapacityLaws
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.records import Branches, Endings, Gaps
from bnrel.simulation.life.schedule import NEWLY_FAILED, Schedule, is_out
from bnrel.simulation.life.solves import Solves
from bnrel.simulation.life.space import LifeSpace, Pace, Values
from bnrel.simulation.life.upkeep import Ledger
from bnrel.simulation.life.weather import Weather
from bnrel.simulation.outcomes import Undefined


@dataclass(frozen=True)
class Course:
    """What stays the same through the years of one batch. No capacity has a normal score below its floor."""

    space: LifeSpace
    schedule: Schedule
    plan: Plan
    draws: Array
    weight: Array
    weather: Weather
    solves: Solves | None
    floors: Array
    gaps: Gaps
    ledger: Ledger | None
    rng: np.random.Generator


class Roots:
    """Those in ordinary weather come first.

    Attributes
    ----------
    weight, share
        Its branch's weight, and the part that counts of what happens in its weather.
    history, has_yielded
        Once the limit states and the wear have had their say.
    has_failed, is_eventful
        Whether a limit state has failed; and whether the weather has worn anything out.
    is_defined
        False where the model is NaN.
    """

    def __init__(self, course: Course, year: int, lasting: Values, branches: Branches) -> None:
        self.course, self.branches = course, branches
        weather, every = course.weather, np.arange(len(branches.life))
        stormy = weather.stormy(year, branches.life, branches.generation)
        self.weather = np.append(weather.ordinary(year, branches.life), stormy)
        self.branch = np.append(every, every.repeat(weather.storms))
        self.is_stormy = np.arange(len(self)) >= len(every)
        self.life, self.specimen = branches.life[self.branch], branches.specimen[self.branch]
        self.weight, self.share = branches.weight[self.branch], weather.share[self.weather]
        scores = course.space.weather(weather.scores.take(self.weather, 0), year, course.draws, self.life)
        self._aged = lasting.aged(year, year)
        self._values = self._aged.under(scores, self.specimen)
        self.history = branches.history.take(self.branch, 0)
        self.has_yielded = branches.has_yielded.take(self.branch, 0)
        self.has_failed, self.is_eventful = np.zeros((2, len(self)), bool)
        self.is_defined = np.ones(len(self), bool)
        self._judge_limit_states()
        self._wear()

    def __len__(self) -> int:
        return len(self.branch)

    def weight_in_batch(self, root: Array) -> Array:
        return np.asarray(self.course.weight[self.life[root]] * self.weight[root] * self.share[root])

    def endings(self, root: Array, probability: Array | float, is_eventful: Array, failed: Array) -> Endings:
        """With no further loss.

        A storm in which nothing happens has no weight: that is left to the ordinary weather.
        """
        structure = self.course.space.problem.structure
        return Endings(
            origin=self.branches.origin[self.branch[root]],
            life=self.life[root],
            specimen=self.specimen[root],
            weight=self.weight[root] * probability * np.where(is_eventful, self.share[root], ~self.is_stormy[root]),
            weather=self.weather[root],
            is_eventful=is_eventful,
            history=self.history.take(root, 0),
            losses=np.zeros(len(root), np.int16),
            failed=failed,
            readings=np.zeros((len(root), len(structure.gauges) if structure else 0)),
            warning_bits=np.zeros(len(root), np.uint16),
        )

    def loads(self) -> dict[str, Array]:
        structure, loads = self.course.space.problem.structure, {}
        for name, load in structure.loads.items() if structure else ():
            loads[name] = self._evaluated(f"the structure's {name}", load)
            self._set_aside(f"the structure's {name}", load.names, np.isinf(loads[name]))
        return loads

    def capacities(self) -> tuple[CapacityLaws, Array]:
        """For each specimen, or if need be for each root; and each at its floor."""
        strengths = self.course.space.problem.strengths
        by_root = any(self._reads_weather(each.capacity.names) for each in strengths)
        values, case = (self._values, np.arange(len(self))) if by_root else (self._aged, self.specimen)
        laws = Capacities(strengths).laws(values, case)
        least = laws.at_scores(self.course.floors)
        for column in np.flatnonzero(np.isnan(least).any(1)):
            is_nan = np.isnan(np.broadcast_to(least[column], values.count))[case]
            self._set_aside(f"the capacity {strengths[column].name}", strengths[column].capacity.names, is_nan)
        return laws, np.nan_to_num(least, nan=np.inf, copy=False)

    def _judge_limit_states(self) -> None:
        problem = self.course.space.problem
        for part, (name, margin) in enumerate(problem.limit_states.items(), len(problem.components)):
            fails = self._evaluated(f"limit_states.{name}", margin) <= 0
            self.history[fails, part] = NEWLY_FAILED
            self.has_failed |= fails

    def _wear(self) -> None:
        problem = self.course.space.problem
        for name, margin in problem.structure.wear.items() if problem.structure else ():
            part = problem.components.index(name)
            is_worn = self._evaluated("structure.wear", margin) <= 0
            goes = is_worn & ~is_out(self.history[:, part])
            if self._reads_weather(margin.names):
                self.is_eventful |= goes | (is_worn & self.has_yielded[:, part])
            self.history[goes, part], self.has_yielded[is_worn, part] = NEWLY_FAILED, False

    def _evaluated(self, entry: str, term: Term) -> Array:
        """At each root. One that does not depend on the weather is computed once for each specimen."""
        if self._reads_weather(term.names):
            values = np.broadcast_to(term(self._values), len(self))
        else:
            values = np.broadcast_to(term(self._aged), self._aged.count)[self.specimen]
        self._set_aside(entry, term.names, np.isnan(values))
        return values

    def _reads_weather(self, names: Sequence[str]) -> bool:
        return any(self.course.space.paces.get(name) == Pace.WITH_WEATHER for name in names)

    def _set_aside(self, entry: str, reads: Sequence[str], is_nan: Array) -> None:
        if len(roots := np.flatnonzero(is_nan & self.is_defined)):
            weight, shown = self.weight_in_batch(roots), self.course.space.stated.variables
            likeliest = roots[weight.argmax()]
            example = {
                name: np.broadcast_to(self._values[name], len(self))[likeliest] for name in reads if name in shown
            }
            self.course.gaps.undefined.append(Undefined(entry, float(np.log(weight.sum() + TINY)), example))
            self.is_defined[roots] = False
