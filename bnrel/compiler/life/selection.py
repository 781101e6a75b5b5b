"""Which variables of a life are nodes, with what states, and how much each bears on failure: from a pilot run."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler.life.census import Cases, Census, censuses
from bnrel.compiler.life.layout import Layout
from bnrel.compiler.life.scales import Sample, Scale, scale_of
from bnrel.model.node_names import in_year
from bnrel.model.problem import Problem
from bnrel.model.variables.reading import with_readers
from bnrel.simulation.life.records import Lives
from bnrel.simulation.life.space import LifeSpace, Pace

MOST_IN_SLICE, MOST_LASTING = 30, 150  # variables and inspections that are nodes without being asked for
MOST_STATES_OF_PARENT = 24
NEGLIGIBLE_NAN = 1e-9  # a variable that is NaN more often, where nothing uses it, is no node


def layout_of(space: LifeSpace, batches: Sequence[Lives], asked: Collection[str]) -> Layout:
    layout = _with_names(space, asked)
    scales, influence, undefined = dict[str, Scale](), dict[str, float](), set[str]()
    for year in zip(*(censuses(lives, layout.period_of_year) for lives in batches), strict=True):
        for name, node, samples in _samples(layout, year):
            values, weight = samples[0]
            if weight @ np.isnan(values) > NEGLIGIBLE_NAN * weight.sum():
                undefined.add(name)
            scale = scales[node] = scale_of(space.stated, name, samples)
            if len(scale.labels) <= MOST_STATES_OF_PARENT and name not in layout.ageing:
                influence[name] = influence.get(name, 0.0) + scale.distance(samples[0], samples[-1])
    groups = layout.lasting, layout.ageing, layout.yearly
    lasting, ageing, yearly = ([name for name in group if name not in undefined] for group in groups)
    return replace(layout, lasting=lasting, ageing=ageing, yearly=yearly, scales=scales, influence=influence)


def _with_names(space: LifeSpace, asked: Collection[str]) -> Layout:
    problem = space.stated
    peaks = (*problem.storms.peaks, *problem.storms.rated_peaks) if problem.storms else ()
    unshown = {*problem.of_other_storms, *peaks} - set(problem.keep)
    uncertain = with_readers(problem.variables, [*space.lasting, *space.yearly]) - unshown
    paces = {name: space.paces[name] for name in problem.variables if name in uncertain}
    paces |= {name: max(paces[name], Pace.WITH_AGE) for name in paces if problem.owners.get(name) in space.renewable}
    asked = {*asked, *problem.keep, *(each.name for each in space.findings.measured)}
    sliced = [name for name in paces if paces[name] != Pace.NEVER]
    shown = _at_most(problem, [name for name in paces if name not in sliced], MOST_LASTING) | asked
    shown |= _at_most(problem, [*sliced, *problem.inspections], MOST_IN_SLICE)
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
