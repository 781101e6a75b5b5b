"""The nodes of a life's network, their bins and their parents, from a pilot run.

The backbone is a chain of ``losses``, each given the last year's, the year's leading load and a *core* of lasting
variables. ``failure_period`` sums it up, and all else hangs below that. Every node's parents share an earlier table, so
the tables give back every node's distribution as it was counted, and its joint distribution with failure.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bnrel.arrays import TINY, Array, bin_index, fractions
from bnrel.compiler.edges import edges_among, midpoints
from bnrel.compiler.knots import knots_of_values
from bnrel.compiler.life.census import Cases, Census, censuses
from bnrel.model.node_names import FAILURE_PERIOD, LOSSES, NO_YES, SYSTEM, in_year, unreserved
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import names_in
from bnrel.model.variables.reading import with_readers
from bnrel.simulation.life.records import Lives
from bnrel.simulation.life.space import LifeSpace, Pace
from bnrel.tables.bins import COLLAPSE_EDGE, KNOT_SCORES, Bins

BINS = 12
PERIODS = 5
MOST_IN_SLICE, MOST_LASTING = 30, 150  # variables and inspections that are nodes without being asked for
MOST_STANDING = 4  # states of ``losses``, besides failure
MOST_IN_BACKBONE = 16_000  # entries of one table
MOST_STATES_OF_PARENT = 24
NEGLIGIBLE_NAN = 1e-9

Sample = tuple[Array, Array]  # values and weights


@dataclass(frozen=True)
class Scale:
    """The states of a variable or a gauge: its ``bins``, or else only ``labels``."""

    labels: tuple[str, ...]
    bins: Bins | None = None

    def states(self, values: Array) -> Array:
        return bin_index(self.bins.edges, values) if self.bins else np.nan_to_num(values).astype(int)


@dataclass(frozen=True, eq=False)
class Layout:
    """Its lists are of names without their year, and its mappings are by node.

    Attributes
    ----------
    lasting, ageing, yearly
        The variables that have one node, those that have one in each slice, and those that go with the weather too.
    influence
        Of each lasting or yearly node on failure.
    """

    space: LifeSpace
    lasting: Sequence[str]
    ageing: Sequence[str]
    yearly: Sequence[str]
    inspections: Sequence[str]
    scales: Mapping[str, Scale]
    influence: Mapping[str, float]

    @property
    def problem(self) -> Problem:
        return self.space.stated

    @property
    def gauges(self) -> tuple[str, ...]:
        return self.problem.structure.gauges if self.problem.structure else ()

    @cached_property
    def period_of_year(self) -> Array:
        years = self.space.life.years
        return np.arange(years) // math.ceil(years / PERIODS)

    @cached_property
    def outcome(self) -> str:
        return unreserved(FAILURE_PERIOD, self.problem.names)

    @cached_property
    def standing(self) -> int:
        """The states of the backbone in which the system has not failed."""
        structure = self.problem.structure
        return min(structure.max_failed, MOST_STANDING) if structure else 1

    @cached_property
    def backbone(self) -> str:
        return unreserved(LOSSES, self.problem.names) if self.standing > 1 else SYSTEM

    def backbone_states(self, losses: Array) -> Array:
        return np.where(losses < 0, self.standing, np.minimum(losses, self.standing - 1))

    @cached_property
    def lead(self) -> str | None:
        return next(iter(self._ranked([name for name in self.yearly if name in self.problem.random])), None)

    @cached_property
    def core(self) -> tuple[str, ...]:
        """Variables that are common to the components come first, since they speak for all."""
        ranked = self._ranked([name for name in self.lasting if name in self.problem.random])
        chosen, entries = list[str](), (self.standing + 1) ** 2 * (BINS if self.lead else 1)
        for name in sorted(ranked, key=self.problem.owners.__contains__):
            entries *= len(self.scales[name].labels)
            if chosen and (entries > MOST_IN_BACKBONE or name in self.problem.owners):
                break
            chosen.append(name)
        return tuple(name for name in self.lasting if name in chosen)

    @cached_property
    def drivers(self) -> list[str | None]:
        """For each part, the lasting node that its failure depends on most, with its own before the common ones."""
        problem, found = self.problem, []
        wear = problem.structure.wear if problem.structure else {}
        for part in (*problem.components, *problem.limit_states):
            readers = [each.capacity for each in problem.strengths if problem.components[each.component] == part]
            margins = [own[part] for own in (wear, problem.limit_states) if part in own]
            ranked = self._ranked(
                [name for name in self.sources(names_in([*readers, *margins])) if name in self.lasting]
            )
            found.append(next(iter(sorted(ranked, key=lambda name: name not in problem.owners)), None))
        return found

    def sources(self, names: Sequence[str]) -> list[str]:
        """The nearest random variables at or behind these names."""
        found, pending, seen = [], list(names), set()
        while pending:
            name = pending.pop(0)
            if name not in seen and name in self.problem.variables:
                seen.add(name)
                if name not in self.problem.random:
                    pending += self.problem.variables[name].names
                elif not self.problem.random[name].is_clock:
                    found.append(name)
        return found

    def parents(self, name: str, year: int | None = None) -> tuple[str, ...]:
        """Of a variable, a gauge or an inspection. ``failure_period`` is always the first."""
        if name in self.core:
            return self.core[: self.core.index(name)]
        if name == self.lead:
            return ()
        if year and name in (*self.yearly, *self.gauges):
            return tuple(in_year(self.backbone, each) for each in (year - 1, year) if each)
        if year and name in self.inspections:
            read = [each for each in self.problem.inspections[name].names if each in self.problem.variables]
            return (in_year(read[0], year),) if len(read) == 1 and read[0] in self.ageing else (self.outcome,)
        sources = self.sources(self.problem.variables[name].names)
        small = [each for each in self._ranked(sources) if each in self.lasting]
        if len(sources) == len(small) == 1 and name not in self.problem.random:
            return tuple(small)  # which it follows exactly
        return (self.outcome, *([in_year(name, year - 1)] * (year > 1) if year else small[:1]))

    def _ranked(self, names: Sequence[str]) -> list[str]:
        """Those that are small enough to be parents, the most influential first."""
        return sorted((name for name in names if name in self.influence), key=lambda name: -self.influence[name])


def layout_of(space: LifeSpace, batches: Sequence[Lives], asked: Collection[str]) -> Layout:
    layout = _with_names(space, asked)
    scales, influence, undefined = dict[str, Scale](), dict[str, float](), set[str]()
    for year in zip(*(censuses(lives, layout.period_of_year) for lives in batches), strict=True):
        for name, node, samples in _samples(layout, year):
            values, weight = samples[0]
            if weight @ np.isnan(values) > NEGLIGIBLE_NAN * weight.sum():
                undefined.add(name)
            scale = scales[node] = _scale(space.stated, name, samples)
            if len(scale.labels) <= MOST_STATES_OF_PARENT and name not in layout.ageing:
                influence[name] = influence.get(name, 0.0) + _distance(scale, samples[0], samples[-1])
    lasting, ageing, yearly = (
        [name for name in own if name not in undefined] for own in (layout.lasting, layout.ageing, layout.yearly)
    )
    return replace(layout, lasting=lasting, ageing=ageing, yearly=yearly, scales=scales, influence=influence)


def _distance(scale: Scale, one: Sample, other: Sample) -> float:
    """Hellinger's, squared, between two distributions over the same states."""
    a, b = (np.sqrt(fractions(np.bincount(scale.states(x), weight, len(scale.labels)))) for x, weight in (one, other))
    return float((a - b) @ (a - b))


def _with_names(space: LifeSpace, asked: Collection[str]) -> Layout:
    problem = space.stated
    unshown = {*problem.of_other_storms, *(problem.storms.peaks if problem.storms else ())} - set(problem.keep)
    uncertain = with_readers(problem.variables, [*space.lasting, *space.yearly]) - unshown
    paces = {name: space.paces[name] for name in problem.variables if name in uncertain}
    paces |= {name: max(paces[name], Pace.WITH_AGE) for name in paces if problem.owners.get(name) in space.renewable}
    asked = {*asked, *problem.keep, *(each.name for each in space.findings.measured)}
    sliced = [name for name in paces if paces[name] != Pace.NEVER]
    shown = _at_most(problem, [name for name in paces if name not in sliced], MOST_LASTING) | asked
    shown |= _at_most(
        problem,
        [*sorted(sliced, key=lambda name: space.paces[name] == Pace.NEVER), *problem.inspections],
        MOST_IN_SLICE,
    )
    lasting, ageing, yearly = ([name for name in paces if name in shown and paces[name] == pace] for pace in Pace)
    return Layout(space, lasting, ageing, yearly, [name for name in problem.inspections if name in shown], {}, {})


def _at_most(problem: Problem, names: Sequence[str], most: int) -> set[str]:
    """The common ones first. Of those that are per component, all the copies or none."""
    found = set([name for name in names if name not in problem.owners][:most])
    stated = {copy: name for name, copies in problem.copies.items() for copy in copies}
    groups: dict[str, list[str]] = {}
    for name in names:
        if name in problem.owners:
            groups.setdefault(stated.get(name, name), []).append(name)
    for group in groups.values():
        if len(found) + len(group) <= most:
            found.update(group)
    return found


def _samples(layout: Layout, year: Sequence[Census]) -> Iterator[tuple[str, str, list[Sample]]]:
    """Each name and its node, with its weighted values: first in all the lives, and last in those that fail."""
    number = year[0].year.number

    def joined(parts: Sequence[Sample]) -> Sample:
        values, weight = map(np.concatenate, zip(*parts, strict=True))
        return values[weight > 0], weight[weight > 0]

    def failing(census: Census) -> Array:
        return np.asarray(census.endings.weight * (census.after < 0) * (census.before >= 0))

    for name in (*(layout.lasting if number == 1 else ()), *layout.ageing):
        specimens: list[Cases] = [census.specimens for census in year]
        usual = joined([(each[name], each.weight) for each in specimens])
        failed = joined([(each[name], each.weight_in_failure) for each in specimens])
        yield name, name if name in layout.lasting else in_year(name, number), [usual, failed]
    for name in layout.yearly:
        usual = joined([(each[name], each.weight) for each in (census.weathers or census.endings for census in year)])
        yield name, in_year(name, number), [usual, joined([(each.endings[name], failing(each)) for each in year])]
    for gauge, name in enumerate(layout.gauges):
        yield name, in_year(name, number), [joined([(each.readings(gauge), each.endings.weight) for each in year])]


def _scale(problem: Problem, name: str, samples: Sequence[Sample]) -> Scale:
    variable, unit = problem.random.get(name), problem.unit_of(name)
    if name in problem.labelled:
        return Scale(problem.labelled[name])
    if name in problem.gauges and not unit:
        return Scale(NO_YES)
    stated = (
        {key: np.sort([float(term(problem.constants)) for term in variable.listed(key)]) for key in ("values", "bins")}
        if variable
        else {}
    )
    if len(states := stated.get("values", ())):
        edges = np.array([-np.inf, *midpoints(np.asarray(states)), np.inf])
        bins = Bins(edges, np.repeat(np.asarray(states)[:, None], len(KNOT_SCORES), 1), unit, discrete=True)
        return Scale(bins.labels(), bins)
    inner = stated.get("bins", np.zeros(0))
    if not len(inner):
        inner = edges_among(samples, (variable and variable.bins) or BINS, unit)
    edges = np.array([-np.inf, *inner, *[COLLAPSE_EDGE] * (name in problem.gauges), np.inf])
    values, weight = samples[0]
    is_number = ~np.isnan(values)
    bins = Bins(edges, knots_of_values(edges, values[is_number], np.log(weight[is_number] + TINY)), unit)
    return Scale(bins.labels(), bins)
