"""One year of a batch of lives: wear, the limit states and the cascades in each weather, and which branches go on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, count_in_rows
from bnrel.model.quantities.terms import Term
from bnrel.model.structures.assembly import described_case
from bnrel.simulation.life.capacities import AgedCapacities
from bnrel.simulation.life.cascades import Cascades, Stage, Twigs
from bnrel.simulation.life.effort import LIKELY, Plan, Rivals, followed
from bnrel.simulation.life.records import Branches, Endings, Gaps, Losses
from bnrel.simulation.life.schedule import NEWLY_FAILED, Schedule, is_out
from bnrel.simulation.life.solves import Solves
from bnrel.simulation.life.space import LifeSpace, Pace, Values
from bnrel.simulation.life.weather import Weather
from bnrel.simulation.outcomes import Undefined

STORM_PREFERENCE = 0.5  # the power of its weight by which a weather is less likely to be followed


@dataclass(frozen=True)
class Course:
    """What stays the same through the years of one batch. No capacity has a normal score below its ``floor``."""

    space: LifeSpace
    schedule: Schedule
    plan: Plan
    draws: Array
    weight: Array
    weather: Weather
    solves: Solves | None
    floors: Array
    gaps: Gaps
    rng: np.random.Generator


class Result(NamedTuple):
    endings: Endings
    losses: Losses
    branches: Branches


class OneYear:
    """Each of the year's branches has a *root* in each of its weathers, the ordinary one first."""

    def __init__(self, course: Course, number: int, lasting: Values, branches: Branches) -> None:
        self.course, self.number, self.branches = course, number, branches
        space, weather = course.space, course.weather
        self.problem, self.components = space.problem, len(space.problem.components)
        stormy = weather.stormy(number, branches.life, branches.generation)
        self.weather = np.append(weather.ordinary(number, branches.life), stormy)
        every = np.arange(len(branches.life))
        self.branch = np.append(every, every.repeat(weather.storms))
        self.is_stormy = np.arange(len(self.branch)) >= len(every)
        self.life, self.specimen = branches.life[self.branch], branches.specimen[self.branch]
        self.weight, self.share = branches.weight[self.branch], weather.share[self.weather]
        self.aged = lasting.aged(number, number)
        self.values = self.aged.under(
            space.weather(weather.scores.take(self.weather, 0), number, course.draws, self.life), self.specimen
        )
        self.is_defined = np.ones(len(self.branch), bool)
        self.whole = np.bincount(branches.life, branches.weight, len(course.weight))

    def run(self) -> Result:
        self.history, self.is_eventful = self.branches.history.take(self.branch, 0), np.zeros(len(self.branch), bool)
        has_failed = self._limit_states()
        results = [self._without_structure(has_failed)] if not self.course.solves else list(self._cascades(has_failed))
        starts = np.cumsum([0, *(len(each.endings.life) for each in results)])
        branches = [
            replace(each.branches, origin=each.branches.origin + start)
            for each, start in zip(results, starts, strict=False)
        ]
        endings, losses = (
            Endings.joined([each.endings for each in results]),
            Losses.joined([each.losses for each in results]),
        )
        return Result(endings, losses, Branches.joined(branches))

    def _limit_states(self) -> Array:
        """Whether any has failed at each root."""
        for part, (name, margin) in enumerate(self.problem.limit_states.items(), self.components):
            self.history[self._evaluated(f"limit_states.{name}", margin) <= 0, part] = NEWLY_FAILED
        return np.asarray((self.history[:, self.components :] == NEWLY_FAILED).any(1))

    def _evaluated(self, entry: str, term: Term) -> Array:
        """At each root. One that does not depend on the weather is computed once for each specimen."""
        if self._reads_weather(term.names):
            values = np.broadcast_to(term(self.values), len(self.branch))
        else:
            values = np.broadcast_to(term(self.aged), self.aged.count)[self.specimen]
        self._set_aside(entry, term.names, np.isnan(values))
        return values

    def _reads_weather(self, names: tuple[str, ...]) -> bool:
        return any(self.course.space.paces.get(name) == Pace.WITH_WEATHER for name in names)

    def _set_aside(self, entry: str, reads: tuple[str, ...], is_nan: Array) -> None:
        if len(roots := np.flatnonzero(is_nan & self.is_defined)):
            weight = self._weight_in_all(roots)
            example = {
                name: float(np.broadcast_to(self.values[name], len(self.branch))[roots[weight.argmax()]])
                for name in reads
                if name in self.course.space.stated.variables
            }
            self.course.gaps.undefined.append(Undefined(entry, float(np.log(weight.sum() + TINY)), example))
            self.is_defined[roots] = False

    def _weight_in_all(self, roots: Array) -> Array:
        return np.asarray(self.course.weight[self.life[roots]] * self.weight[roots] * self.share[roots])

    def _without_structure(self, has_failed: Array) -> Result:
        root = np.flatnonzero(self.is_defined & (has_failed | ~self.is_stormy))
        none = np.zeros(len(root), np.int16)
        endings = self._endings(root, 1.0, has_failed[root], self.history[root], none, has_failed[root])
        endings = endings.take(allowed := np.flatnonzero(self._agrees(endings)))
        going_on = np.flatnonzero(~endings.failed)
        branches = replace(self.branches.take(self.branch[root[allowed[going_on]]]), origin=going_on)
        return Result(endings, Losses.among(endings, endings.weight, np.zeros_like(endings.history)), branches)

    def _endings(
        self, root: Array, probability: Array | float, is_eventful: Array, history: Array, losses: Array, failed: Array
    ) -> Endings:
        """Nothing happens in a storm that counts: that is left to the ordinary weather."""
        share = np.where(is_eventful, self.share[root], ~self.is_stormy[root])
        return Endings(
            origin=self.branches.origin[self.branch[root]],
            life=self.life[root],
            specimen=self.specimen[root],
            weight=self.weight[root] * probability * share,
            weather=self.weather[root],
            is_eventful=is_eventful,
            history=history,
            losses=losses,
            failed=failed,
            readings=np.zeros((len(root), 0)),
            warning_bits=np.zeros(len(root), np.uint16),
        )

    def _agrees(self, endings: Endings) -> Array:
        return self.course.schedule.allows(self.number, is_out(endings.history), endings.failed) & (endings.weight > 0)

    def _cascades(self, has_failed: Array) -> Iterator[Result]:
        structure, solves = self.problem.structure, self.course.solves
        assert structure and solves
        has_yielded = self._wear(structure.wear)
        loads = {name: self._evaluated(f"the structure's {name}", load) for name, load in structure.loads.items()}
        for name, load in loads.items():
            self._set_aside(f"the structure's {name}", structure.loads[name].names, np.isinf(load))
        capacities, least = self._capacities()
        cascades = Cascades(solves, capacities, loads, least, self._choose, self.course.rng)
        root, lost = np.arange(len(self.branch)), is_out(self.history[:, : self.components])
        roots = Twigs(
            root=root,
            probability=np.ones(len(root)),
            losses=count_in_rows(lost & ~self.branches.is_idle.take(self.branch, 0)),
            lost=lost,
            has_yielded=has_yielded,
            known=self.branch,
            broken=np.full(len(root), -1),
            occasion=np.zeros(len(root), np.int8),
            first_readings=np.zeros((len(root), len(structure.gauges))),
            warning_bits=np.zeros(len(root), np.uint16),
        )
        yield Result(*self._nothing())
        for stage in cascades.stages(
            roots if self.is_defined.all() else roots.take(self.is_defined), self.branches.known
        ):
            self._note_unknown(stage, loads)
            yield self._ended(stage, has_failed)

    def _nothing(self) -> Result:
        """A result with no rows, so that there is one even if no branch is left."""
        root, gauges = np.zeros(0, int), self.problem.structure.gauges if self.problem.structure else ()
        endings = self._endings(root, 1.0, root > 0, self.history[root], root.astype(np.int16), root > 0)
        endings = replace(endings, readings=np.zeros((0, len(gauges))))
        return Result(endings, Losses.among(endings, endings.weight, endings.history), self.branches.take(root))

    def _wear(self, margins: Mapping[str, Term]) -> Array:
        """Takes the components that wear out. Returns which are left that have yielded, at each root."""
        has_yielded = self.branches.has_yielded.take(self.branch, 0)
        for name, margin in margins.items():
            part = self.problem.components.index(name)
            is_worn = self._evaluated("structure.wear", margin) <= 0
            goes = is_worn & ~is_out(self.history[:, part])
            if self._reads_weather(margin.names):
                self.is_eventful |= goes | (is_worn & has_yielded[:, part])
            self.history[goes, part], has_yielded[is_worn, part] = NEWLY_FAILED, False
        return has_yielded

    def _capacities(self) -> tuple[AgedCapacities, Array]:
        """For each specimen, or if need be for each root; and each at its floor."""
        strengths = self.problem.strengths
        by_root = any(self._reads_weather(each.capacity.names) for each in strengths)
        values, case = (self.values, np.arange(len(self.branch))) if by_root else (self.aged, self.specimen)
        capacities = AgedCapacities.of(strengths, values, case)
        least = capacities.at_scores(self.course.floors)
        for column in np.flatnonzero(np.isnan(least).any(1)):
            is_nan = np.isnan(np.broadcast_to(least[column], values.count))[case]
            self._set_aside(f"the capacity {strengths[column].name}", strengths[column].capacity.names, is_nan)
        return capacities, np.nan_to_num(least, nan=np.inf, copy=False)

    def _choose(self, twigs: Twigs, parent: Array, component: Array, probability: Array) -> tuple[Array, Array]:
        """A great storm has little weight but a long cascade, and so is preferred, unless this loss is the last."""
        structure, schedule, plan = self.problem.structure, self.course.schedule, self.course.plan
        assert structure
        root, wanted = twigs.root[parent], schedule.wanted[self.number, : self.components]
        weight = self.weight[root] * self.share[root] * probability + TINY
        worth = plan.worth_of_losing(component, self.course.weight[self.life[root]] * weight, len(self.course.weight))
        rivals = Rivals(self.life[root], weight, worth, twigs.lost[:, wanted].sum(1)[parent] + wanted[component])
        preference = (
            1.0 if twigs.losses[0] + 1 >= structure.max_failed else (self.share[root] + TINY) ** -STORM_PREFERENCE
        )
        return followed(rivals, plan.width, self._enough(1.0), self.course.rng, preference)

    def _enough(self, stake: float) -> Array:
        """For each life, the weight from which a group of its branches is surely followed."""
        negligible = self.course.plan.negligible[self.number - 1] / stake
        return np.asarray(np.minimum(negligible / (self.course.weight + TINY), LIKELY * self.whole) + TINY)

    def _note_unknown(self, stage: Stage, loads: Mapping[str, Array]) -> None:
        if len(rows := np.flatnonzero(stage.state.unknown)):
            twigs, gaps, structure = stage.twigs.take(rows), self.course.gaps, self.problem.structure
            assert structure
            weight, own = (
                self._weight_in_all(twigs.root) * twigs.probability,
                {n: v[twigs.root] for n, v in loads.items()},
            )
            gaps.unknown[self.number - 1] += weight.sum()
            case = described_case(
                self.problem.components, twigs.lost, own, int(weight.argmax()), structure.assembly.load_units
            )
            gaps.likeliest_unknown = max(gaps.likeliest_unknown, (weight.max(), case))

    def _ended(self, stage: Stage, has_failed: Array) -> Result:
        """The twigs that end at one count of losses."""
        twigs, state = stage.twigs, stage.state
        failed = state.failed | has_failed[twigs.root]
        is_eventful = failed | (twigs.broken >= 0) | self.is_eventful[twigs.root]
        twig = np.flatnonzero(is_eventful | ~self.is_stormy[twigs.root])
        root, history = twigs.root[twig], self.history.take(twigs.root[twig], 0)
        of_components = history[:, : self.components]
        of_components[twigs.lost.take(twig, 0) & ~is_out(of_components)] = NEWLY_FAILED
        probability = stage.ends_here[twig] * self._likelihood(state.readings[twig])
        endings = self._endings(root, probability, is_eventful[twig], history, twigs.losses[twig], failed[twig])
        endings = replace(endings, readings=state.readings[twig], warning_bits=twigs.warning_bits[twig])
        allowed = self._agrees(endings)
        losses = Losses.among(endings, endings.weight * allowed, self.branches.history.take(self.branch[root], 0))
        failures, standing = np.flatnonzero(allowed & endings.failed), np.flatnonzero(allowed & ~endings.failed)
        rivals = rivals_among(self.course, self.number, endings.take(standing))
        chosen, expected = followed(rivals, 1, self._enough(self.course.plan.stakes[twigs.losses[0]]), self.course.rng)
        going_on, twig = endings.take(standing[chosen]), twig[standing[chosen]]
        going_on, branch = replace(going_on, weight=going_on.weight / expected), self.branch[twigs.root[twig]]
        branches = Branches(
            origin=np.arange(len(twig)),
            life=going_on.life,
            specimen=going_on.specimen,
            weight=going_on.weight,
            generation=self.branches.generation[branch] + self.is_stormy[twigs.root[twig]],
            history=going_on.history,
            is_idle=self.branches.is_idle.take(branch, 0),
            has_yielded=twigs.has_yielded.take(twig, 0),
            back=self.branches.back.take(branch, 0),
            known=stage.known_after(twig),
        )
        return Result(Endings.joined([going_on, endings.take(failures)]), losses, branches)

    def _likelihood(self, readings: Array) -> Array:
        """Of this year's evidence on the gauges."""
        structure, log_likelihood = self.problem.structure, np.zeros(len(readings))
        for each in self.course.space.findings.gauged:
            if each.year == self.number and structure:
                log_likelihood += each.seen.log_likelihood(readings[:, structure.gauges.index(each.name)])
        return np.exp(log_likelihood)


def rivals_among(course: Course, year: int, branches: Branches | Endings) -> Rivals:
    """A branch is worth as much as its losses are, on average."""
    components = len(course.plan.danger)
    out = is_out(branches.history[:, :components])
    count = count_in_rows(out)
    worth = np.where(count > 0, out @ course.plan.danger / np.maximum(count, 1), 1.0)
    return Rivals(branches.life, branches.weight, worth, out[:, course.schedule.wanted[year, :components]].sum(1))
