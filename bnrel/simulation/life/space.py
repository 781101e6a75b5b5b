"""A life's variables, and the standard normal axes that they come from.

A life's *draw* has an axis for each lasting variable; again for those of a component after each known replacement; and
for each yearly variable in a year in which evidence bears on it. All other yearly scores are that year's *weather*.
Values are computed only when asked for, and no more often than they change.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, Rows
from bnrel.model.findings import Finding, Findings
from bnrel.model.life import AGE, YEAR_NUMBER, Life
from bnrel.model.per_component import at_own_age, with_own_ages
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import names_in
from bnrel.model.strategy import Item
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import in_order, with_readers
from bnrel.physics.constants import YEAR


class Pace(IntEnum):
    """How a variable changes."""

    NEVER, WITH_AGE, WITH_WEATHER = range(3)


@dataclass(frozen=True)
class Specimens(Rows):
    """What lasts of a structure. A ``life`` has one, and another for each way in which it has been repaired.

    ``scores`` are on the lasting axes. ``born`` is when each of the clocks was last new, in years.
    """

    life: Array
    scores: Array
    born: Array


class Copied(NamedTuple):
    """Some lasting or yearly ``axes``, and those of the draw that take their place."""

    axes: Array
    drawn: Array


class LifeSpace:
    """A plan may renew the ``items``. ``clocks`` are the owners of all that has an age of its own."""

    def __init__(self, problem: Problem, findings: Findings, items: Sequence[Item] = ()) -> None:
        assert problem.life
        self.life: Life = problem.life
        self.findings = findings
        is_repaired = problem.structure is not None and problem.structure.repair is not None
        replaced = {each.name for each in findings.replaced}
        self.renewable = [name for name in problem.components if is_repaired or name in replaced]
        self.stated = problem
        self.clocks = list(
            dict.fromkeys([*self.renewable, *(clock for item in items for clock in self.clocks_of(item))])
        )
        owners = {**problem.owners, **{name: item.clock for item in items for name in item.owned}}
        self.problem = with_own_ages(problem, self.clocks, owners)
        random = [name for name, variable in problem.random.items() if not variable.is_clock]
        self.yearly = [name for name in random if name in self.life.yearly]
        self.lasting = sorted((name for name in random if name not in self.yearly), key=problem.owners.__contains__)
        self.dimensions = len(self.lasting)
        self.renewals = {each: self._copied(self.own_axes(each.name)) for each in dict.fromkeys(findings.replaced)}
        self.observed_weather = {year: self._copied(axes) for year, axes in self._observed_axes().items()}
        self.steps = cache(self._steps)

    @cached_property
    def paces(self) -> dict[str, Pace]:
        variables = self.problem.variables
        clocks = [name for name, variable in self.problem.random.items() if variable.is_clock]
        yearly = [name for name in variables if self.mixing.get(name, (None,))[0]]
        paces = dict.fromkeys(variables, Pace.NEVER) | dict.fromkeys(with_readers(variables, clocks), Pace.WITH_AGE)
        return paces | dict.fromkeys(with_readers(variables, yearly), Pace.WITH_WEATHER)

    @cached_property
    def mixing(self) -> dict[str, tuple[bool, Array, Array]]:
        """For each random variable: whether it is yearly, and the axes and the factors that give its normal score."""
        found = {}
        for names in (self.lasting, self.yearly):
            for name, row in zip(names, np.linalg.cholesky(self.stated.correlation(names)), strict=True):
                found[name] = names is self.yearly, np.flatnonzero(row), row[row != 0]
        return found | {at_own_age(name, owner): own for owner in self.clocks for name, own in found.items()}

    @cached_property
    def axis_names(self) -> list[str]:
        """The variable of each axis of the draw."""
        renewed = [self.lasting[axis] for copied in self.renewals.values() for axis in copied.axes]
        observed = [self.yearly[axis] for copied in self.observed_weather.values() for axis in copied.axes]
        return [*self.lasting, *renewed, *observed]

    def clocks_of(self, item: Item) -> list[str]:
        return [part for part in item.parts if part in self.stated.components] + [item.clock] * bool(item.owned)

    def axes_of(self, item: Item) -> Array:
        return np.flatnonzero(np.isin(self.lasting, item.variables))

    def own_axes(self, component: str) -> Array:
        return np.flatnonzero([self.stated.owners.get(name) == component for name in self.lasting])

    def axes_behind(self, names: Iterable[str], time: float, year: int) -> tuple[Array, Array]:
        """Those of the draw, and those of the weather, on which these variables depend at a time."""
        lasting, yearly = self._axes_read(names)
        of_lasting, of_yearly = self.in_draw(time), np.full(len(self.yearly), -1)
        if observed := self.observed_weather.get(year):
            of_yearly[observed.axes] = observed.drawn
        is_drawn = of_yearly[yearly] >= 0
        return np.append(of_lasting[lasting], of_yearly[yearly][is_drawn]), yearly[~is_drawn]

    def in_draw(self, time: float) -> Array:
        """For each lasting axis, that of the draw which has its score at a time."""
        axes = np.arange(len(self.lasting))
        for renewal in self.renewals_before(time):
            axes[self.renewals[renewal].axes] = self.renewals[renewal].drawn
        return axes

    def renewals_before(self, time: float) -> tuple[Finding, ...]:
        return tuple(each for each in self.renewals if each.time < time)

    def specimens(self, draws: Array, time: float = 0.0) -> Specimens:
        """One for each life, with the replacements that are known to have been made by a time."""
        born = np.zeros((len(draws), len(self.clocks)))
        found = Specimens(np.arange(len(draws)), draws[:, : len(self.lasting)], born)
        for renewal in self.renewals_before(time):
            found = self.renewed(found, renewal, draws)
        return found

    def renewed(self, specimens: Specimens, renewal: Finding, draws: Array) -> Specimens:
        (axes, drawn), scores, born = self.renewals[renewal], specimens.scores.copy(), specimens.born.copy()
        scores[:, axes] = draws[:, drawn][specimens.life]
        born[:, self.clocks.index(renewal.name)] = renewal.time
        return replace(specimens, scores=scores, born=born)

    def weather(self, scores: Array, year: int, draws: Array, life: Array) -> Array:
        """These yearly scores of some lives, with those that evidence bears on taken from their draws."""
        if observed := self.observed_weather.get(year):
            scores = scores.copy()
            scores[:, observed.axes] = draws[:, observed.drawn][life]
        return scores

    def _copied(self, axes: Array) -> Copied:
        self.dimensions += len(axes)
        return Copied(axes, np.arange(self.dimensions - len(axes), self.dimensions))

    def _observed_axes(self) -> dict[int, Array]:
        structure, read = self.problem.structure, dict[int, list[str]]()
        for each in self.findings.measured:
            read.setdefault(each.year, []).extend(self.names_behind(each))
        for each in self.findings.gauged:
            assert structure
            read.setdefault(each.year, []).extend(names_in(structure.loads.values()))
        return {year: axes for year, names in read.items() if len(axes := self._axes_read(names)[1])}

    def names_behind(self, finding: Finding) -> tuple[str, ...]:
        inspection = self.problem.inspections.get(finding.name)
        return inspection.names if inspection else (finding.name,)

    def _axes_read(self, names: Iterable[str]) -> tuple[Array, Array]:
        """The lasting ones, and the yearly ones."""
        variables, axes = self.problem.variables, (set[int](), set[int]())
        for name in in_order(variables, names):
            if name in self.mixing:
                is_yearly, own, _ = self.mixing[name]
                axes[is_yearly].update(own.tolist())
        return np.array(sorted(axes[0]), int), np.array(sorted(axes[1]), int)

    def _steps(self, name: str) -> list[str]:
        """The variables of the same pace that it takes to compute one, in order."""
        alike = {other: own for other, own in self.problem.variables.items() if self.paces[other] == self.paces[name]}
        return in_order(alike, [name])


class Values(Mapping[str, Array]):
    """The variables of one ``pace``, for some cases. Slower ones are the ``base``'s, at its ``rows``."""

    def __init__(
        self,
        space: LifeSpace,
        specimens: Specimens,
        pace: Pace = Pace.NEVER,
        base: "Values | None" = None,
        rows: Array | None = None,
        weather: Array | None = None,
    ) -> None:
        self.space, self.specimens, self.pace = space, specimens, pace
        self.count = len(specimens.life if rows is None else rows)
        self._base, self._rows, self._weather = base, rows, weather
        self._known = dict(space.problem.constants)

    def aged(self, year: int, time: float) -> "Values":
        """At a time, in years from new."""
        values = Values(self.space, self.specimens, Pace.WITH_AGE, self)
        values._known |= {YEAR_NUMBER: np.array(float(year)), AGE: np.array(time * YEAR)}
        for clock, born in zip(self.space.clocks, self.specimens.born.T, strict=True):
            values._known[at_own_age(AGE, clock)] = (time - born) * YEAR
        return values

    def under(self, weather: Array, rows: Array | None = None) -> "Values":
        """Of aged values: some specimens, each under its own yearly scores."""
        return Values(self.space, self.specimens, Pace.WITH_WEATHER, self, rows, weather)

    def __getitem__(self, name: str) -> Array:
        if name not in self._known:
            if self._base is not None and self.space.paces[name] < self.pace:
                self._known[name] = self._taken(self._base[name])
            else:
                for step in self.space.steps(name):
                    if step not in self._known:
                        self._known[step] = self._computed(step)
        return self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.space.problem.units)

    def __len__(self) -> int:
        return len(self.space.problem.units)

    def _taken(self, values: Array) -> Array:
        return values if self._rows is None or not values.ndim else values[self._rows]

    def _computed(self, name: str) -> Array:
        variable = self.space.problem.variables[name]
        if not isinstance(variable, Distribution):
            return variable(self)
        is_yearly, axes, factors = self.space.mixing[name]
        scores = self._weather if is_yearly else self.specimens.scores
        assert scores is not None
        score = scores[:, axes[0]] if len(axes) == 1 else scores[:, axes] @ factors
        return variable.law(self).value(score if is_yearly else self._taken(score))
