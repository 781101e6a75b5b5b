"""One year of a batch of lives: the cascades from its roots, how they end, and which branches go on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, count_in_rows
from bnrel.model.structures.assembly import described_case
from bnrel.simulation.life.cascades import Cascades, Stage, Twigs
from bnrel.simulation.life.effort import LIKELY, Rivals, followed
from bnrel.simulation.life.records import Branches, Endings, Losses
from bnrel.simulation.life.roots import Course, Roots
from bnrel.simulation.life.schedule import NEWLY_FAILED, is_out
from bnrel.simulation.life.solves import Solves
from bnrel.simulation.life.space import Values

STORM_PREFERENCE = 0.5  # the power of its weight by which a weather is less likely to be followed


class Result(NamedTuple):
    endings: Endings
    losses: Losses
    branches: Branches


def one_year(course: Course, year: int, lasting: Values, branches: Branches) -> Result:
    roots = Roots(course, year, lasting, branches)
    if not course.solves:
        return _with_no_cascade(roots, year, np.flatnonzero(roots.is_defined & (roots.has_failed | ~roots.is_stormy)))
    nothing = _with_no_cascade(roots, year, np.zeros(0, int))  # so that there is a result even if no branch is left
    endings, losses, going_on = zip(nothing, *StructureInYear(roots, year, course.solves), strict=True)
    starts = np.cumsum([0, *(len(each.life) for each in endings[:-1])])
    going_on = tuple(replace(each, origin=each.origin + start) for each, start in zip(going_on, starts, strict=True))
    return Result(Endings.joined(endings), Losses.joined(losses), Branches.joined(going_on))


def rivals_among(course: Course, year: int, branches: Branches | Endings, kind: Array) -> Rivals:
    """A branch is worth as much as its losses are, on average."""
    components = len(course.plan.danger)
    out = is_out(branches.history[:, :components])
    count = count_in_rows(out)
    worth = np.where(count > 0, out @ course.plan.danger / np.maximum(count, 1), 1.0)
    return Rivals(branches.life, branches.weight, worth, out[:, course.schedule.wanted[year, :components]].sum(1), kind)


def _with_no_cascade(roots: Roots, year: int, root: Array) -> Result:
    endings = roots.endings(root, 1.0, roots.has_failed[root], roots.has_failed[root])
    allowed = _agrees(roots.course, year, endings)
    endings, root = endings.take(allowed), root[allowed]
    going_on = np.flatnonzero(~endings.failed)
    branches = replace(
        roots.branches.take(roots.branch[root[going_on]]), origin=going_on, weather=endings.weather[going_on]
    )
    return Result(endings, Losses.among(endings, endings.weight, np.zeros_like(endings.history)), branches)


def _agrees(course: Course, year: int, endings: Endings) -> Array:
    return course.schedule.allows(year, is_out(endings.history), endings.failed) & (endings.weight > 0)


class StructureInYear:
    """It gives a result for each count of losses."""

    def __init__(self, roots: Roots, year: int, solves: Solves) -> None:
        self.roots, self.year, self.solves = roots, year, solves
        self.course, self.structure, self.components = roots.course, solves.judge.structure, solves.judge.components
        self.whole = np.bincount(roots.branches.life, roots.branches.weight, len(self.course.weight))
        self.kind = roots.branches.kind[roots.branch]

    def __iter__(self) -> Iterator[Result]:
        roots, count = self.roots, len(self.roots)
        loads, (laws, least) = roots.loads(), roots.capacities()
        lost = is_out(roots.history[:, : len(self.components)])
        first = Twigs(
            root=np.arange(count),
            probability=np.ones(count),
            losses=count_in_rows(lost & ~roots.branches.is_idle.take(roots.branch, 0)),
            lost=lost,
            has_yielded=roots.has_yielded,
            known=roots.branch,
            broken=np.full(count, -1),
            occasion=np.zeros(count, np.int8),
            first_readings=np.zeros((count, len(self.structure.gauges))),
            warning_bits=np.zeros(count, np.uint16),
        )
        first = first if roots.is_defined.all() else first.take(roots.is_defined)
        cascades = Cascades(self.solves, laws, loads, least, self._choose, self.course.rng)
        for stage in cascades.stages(first, roots.branches.known):
            self._note_unknown(stage, loads)
            yield self._ended(stage)

    def _choose(self, twigs: Twigs, parent: Array, component: Array, probability: Array) -> tuple[Array, Array]:
        """A great storm has little weight but a long cascade, and so is preferred, unless this loss is the last."""
        course, root = self.course, twigs.root[parent]
        life, share = self.roots.life[root], self.roots.share[root]
        weight = self.roots.weight[root] * share * probability + TINY
        worth = course.plan.worth_of_losing(component, course.weight[life] * weight, len(course.weight))
        wanted = course.schedule.wanted[self.year, : len(self.components)]
        rivals = Rivals(life, weight, worth, twigs.lost[:, wanted].sum(1)[parent] + wanted[component], self.kind[root])
        is_last = twigs.losses[0] + 1 >= self.structure.max_failed
        preference = 1.0 if is_last else (share + TINY) ** -STORM_PREFERENCE
        return followed(rivals, course.plan.width, self._enough(1.0), course.rng, preference)

    def _enough(self, stake: float) -> Array:
        """For each life, the weight from which a group of its branches is surely followed."""
        negligible = self.course.plan.negligible[self.year - 1] / stake
        return np.asarray(np.minimum(negligible / (self.course.weight + TINY), LIKELY * self.whole) + TINY)

    def _note_unknown(self, stage: Stage, loads: Mapping[str, Array]) -> None:
        if stage.state.unknown.any():
            twigs, gaps = stage.twigs.take(stage.state.unknown), self.course.gaps
            weight = self.roots.weight_in_batch(twigs.root) * twigs.probability
            applied, units = {name: own[twigs.root] for name, own in loads.items()}, self.structure.assembly.load_units
            case = described_case(self.components, twigs.lost, applied, int(weight.argmax()), units)
            gaps.unknown[self.year - 1] += weight.sum()
            gaps.likeliest_unknown = max(gaps.likeliest_unknown, (weight.max(), case))

    def _ended(self, stage: Stage) -> Result:
        roots, course = self.roots, self.course
        twig, endings = self._endings(stage)
        allowed = _agrees(course, self.year, endings)
        branch = roots.branch[stage.twigs.root[twig]]
        losses = Losses.among(endings, endings.weight * allowed, roots.branches.history.take(branch, 0))
        standing = np.flatnonzero(allowed & ~endings.failed)
        enough = self._enough(course.plan.stakes[stage.twigs.losses[0]])
        rivals = rivals_among(course, self.year, endings.take(standing), self.kind[stage.twigs.root[twig[standing]]])
        chosen, expected = followed(rivals, 1, enough, course.rng)
        going_on, twig, branch = endings.take(standing[chosen]), twig[standing[chosen]], branch[standing[chosen]]
        going_on = replace(going_on, weight=going_on.weight / expected)
        branches = Branches(
            origin=np.arange(len(twig)),
            life=going_on.life,
            specimen=going_on.specimen,
            weight=going_on.weight,
            weather=going_on.weather,
            generation=roots.branches.generation[branch] + roots.is_stormy[stage.twigs.root[twig]],
            history=going_on.history,
            is_idle=roots.branches.is_idle.take(branch, 0),
            has_yielded=stage.twigs.has_yielded.take(twig, 0),
            back=roots.branches.back.take(branch, 0),
            known=stage.known_after(twig),
            vintage=roots.branches.vintage.take(branch, 0),
            due=roots.branches.due.take(branch, 0),
        )
        return Result(Endings.joined([going_on, endings.take(allowed & endings.failed)]), losses, branches)

    def _endings(self, stage: Stage) -> tuple[Array, Endings]:
        """The twigs that have any weight, and their endings."""
        roots, twigs, state = self.roots, stage.twigs, stage.state
        failed = state.failed | roots.has_failed[twigs.root]
        is_eventful = failed | (twigs.broken >= 0) | roots.is_eventful[twigs.root]
        twig = np.flatnonzero(is_eventful | ~roots.is_stormy[twigs.root])
        readings, probability = state.readings[twig], stage.ends_here[twig]
        for each in self.course.space.findings.gauged:
            if each.year == self.year:
                probability *= np.exp(each.seen.log_likelihood(readings[:, self.structure.gauges.index(each.name)]))
        endings = roots.endings(twigs.root[twig], probability, is_eventful[twig], failed[twig])
        history = endings.history[:, : len(self.components)]
        history[twigs.lost.take(twig, 0) & ~is_out(history)] = NEWLY_FAILED
        return twig, replace(
            endings, losses=twigs.losses[twig], readings=readings, warning_bits=twigs.warning_bits[twig]
        )
