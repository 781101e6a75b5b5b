"""The weights of a batch of lives, summed into the cells of the network's tables. Those of all the batches add up."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bnrel.arrays import Array, cells
from bnrel.compiler.life.census import Cases, Census, censuses
from bnrel.compiler.life.layout import Layout
from bnrel.model.node_names import HISTORY, in_year
from bnrel.probability.replicates import REPLICATES
from bnrel.simulation.life.likelihood import checked_detection
from bnrel.simulation.life.records import Gaps, Lives
from bnrel.simulation.life.schedule import NEVER_FAILED, REPLACED, STILL_FAILED, is_out
from bnrel.simulation.life.space import Pace

# Each history after a year in which nothing happens.
UNCHANGED = np.array([NEVER_FAILED, STILL_FAILED, STILL_FAILED, REPLACED], np.int8)
NEWLY, FIRST, TAKEN, STILL = KINDS = range(4)  # a part fails; for the first time; is first removed; is out from before
WARNING_BITS = 16


@dataclass
class Tallies:
    """Sums of weights.

    Attributes
    ----------
    ends
        Of failure in each year and then of survival, (replicates, years + 1).
    parts
        (replicates, kinds, years, parts).
    changes
        Of the parts' histories, (years, parts, outcomes, driver's states, before, after).
    warned
        For each bit of the solver's warnings: among all the years' endings, and among the failures.
    families, states, moments
        By node: in each cell of its table; in each replicate and state; and times the powers 0 to 2 of its finite
        values, less a knot near their middle.
    with_outcome
        Of each part's driver, (outcomes, states).
    """

    lives: int
    squares: float  # of the lives' weights
    ends: Array
    parts: Array
    changes: Array
    warned: Array
    gaps: Gaps
    families: dict[str, Array] = field(default_factory=dict)
    states: dict[str, Array] = field(default_factory=dict)
    moments: dict[str, Array] = field(default_factory=dict)
    with_outcome: dict[str, Array] = field(default_factory=dict)

    def add(self, other: "Tallies") -> None:
        for name in ("lives", "squares", "ends", "parts", "changes", "warned"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name in ("families", "states", "moments", "with_outcome"):
            for node, sums in getattr(other, name).items():
                getattr(self, name)[node] += sums
        self.gaps.add(other.gaps)


def middle_of(knots: Array) -> float:
    finite = knots[np.isfinite(knots)]
    return float(finite[len(finite) // 2]) if len(finite) else 0.0


def tallied(layout: Layout, lives: Lives) -> Tallies:
    return Teller(layout, lives).tallies


class Teller:
    def __init__(self, layout: Layout, lives: Lives) -> None:
        self.layout, self.lives = layout, lives
        years, parts, outcomes = len(lives.years), len(lives.schedule.parts), layout.period_of_year[-1] + 2
        of_drivers = max((len(layout.scales[name].labels) for name in layout.drivers if name), default=1)
        self.tallies = Tallies(
            lives=len(lives),
            squares=float((lives.ends.sum(1) ** 2).sum()),
            ends=lives.ends.reshape(REPLICATES, -1, years + 1).sum(1),
            parts=np.zeros((REPLICATES, len(KINDS), years, parts)),
            changes=np.zeros((years, parts, outcomes, of_drivers, len(HISTORY), len(HISTORY))),
            warned=np.zeros((2, WARNING_BITS)),
            gaps=lives.gaps,
        )
        self._lasting: dict[str, Array] = {}  # the states of each life
        self._ageing: dict[str, Array] = {}  # of each specimen, in the last year
        for census in censuses(lives, layout.period_of_year):
            self._specimens(census)
            self._endings(census)
            self._parts(census)

    def _specimens(self, census: Census) -> None:
        layout, cases, year = self.layout, census.specimens, census.year.number
        for name in layout.lasting if year == 1 else ():
            self._lasting[name] = self._variable(name, layout.parents(name), cases, cases[name], {})
            if name in layout.drivers:
                self.tallies.with_outcome[name] = self._table([layout.outcome, name], cases, {})
        earlier, self._ageing = {node: own[census.year.former] for node, own in self._ageing.items()}, {}
        for name in layout.ageing:
            node = in_year(name, year)
            self._ageing[node] = self._variable(node, layout.parents(name, year), cases, cases[name], earlier)
        for name in layout.inspections:
            term, parents = layout.space.problem.inspections[name], layout.parents(name, year)
            is_yearly = any(layout.space.paces.get(each) == Pace.WITH_WEATHER for each in term.names)
            own = census.endings if is_yearly else cases
            finds = np.nan_to_num(checked_detection(name, np.broadcast_to(term(own.values), len(own.life))))
            for each in layout.space.findings.measured:
                if (each.name, each.year) == (name, year):
                    finds = np.full(len(finds), float(each.seen.state))
            self._inspection(in_year(name, year), parents, own, finds)

    def _endings(self, census: Census) -> None:
        layout, cases, year = self.layout, census.endings, census.year.number
        before, now = in_year(layout.backbone, year - 1), in_year(layout.backbone, year)
        states = {before: layout.backbone_states(census.before), now: layout.backbone_states(census.after)}
        for name in layout.yearly:
            node = in_year(name, year)
            states[node] = self._variable(node, layout.parents(name, year), cases, cases[name], states)
            if weathers := census.weathers:  # which tell its own distribution better
                self._distribution(node, weathers, weathers[name], layout.scales[node].states(weathers[name]))
        for gauge, name in enumerate(layout.gauges):
            self._variable(in_year(name, year), layout.parents(name, year), cases, census.readings(gauge), states)
        lead = [in_year(layout.lead, year)] if layout.lead else []
        self.tallies.families[now] = self._table([*layout.core, before, *lead, now], cases, states)
        self.tallies.states[now] = self._by_replicate(cases, states[now], layout.standing + 1)
        endings, weight = census.year.endings, cases.weight[: len(census.year.endings.life)]
        for bit in range(int(endings.warning_bits.max(initial=0)).bit_length()):
            applies = weight * (endings.warning_bits >> bit & 1)
            self.tallies.warned[:, bit] += applies.sum(), applies @ endings.failed

    def _parts(self, census: Census) -> None:
        lives, i, endings = self.lives, census.year.number - 1, census.year.endings
        weights, losses = census.endings.weights, lives.losses[i]
        before = lives.years[i - 1].endings.history.take(endings.origin, 0) if i else np.zeros_like(endings.history)
        row, part = np.divmod(np.flatnonzero(endings.history != UNCHANGED.take(before)), before.shape[1])
        driver = np.zeros(len(row), int)
        for number, name in enumerate(self.layout.drivers):
            if name:
                driver[part == number] = self._lasting[name][endings.life[row[part == number]]]
        was, is_now = cells(before, row, part), cells(endings.history, row, part)
        by_outcome = self.tallies.changes[i].swapaxes(0, 1)
        cell = np.ravel_multi_index((part, driver, was, is_now), by_outcome.shape[1:])
        for changes, own in zip(by_outcome, weights.take(row, 0).T, strict=True):
            changes += np.bincount(cell, own, changes.size).reshape(changes.shape)

        def add(kind: int, years: slice, life: Array, part: Array, weight: Array) -> None:
            parts = self.tallies.parts.shape[-1]
            sums = np.bincount(lives.replicate[life] * parts + part, weight, REPLICATES * parts)
            self.tallies.parts[:, kind, years] += sums.reshape(REPLICATES, 1, parts)

        this_year, weight = slice(i, i + 1), census.endings.weight
        add(NEWLY, this_year, losses.life, losses.part, losses.weight)
        add(FIRST, this_year, losses.life, losses.part, losses.weight * losses.is_first)
        is_taken = (was == NEVER_FAILED) & (is_now == STILL_FAILED)
        add(TAKEN, this_year, endings.life[row], part, weight[row] * is_taken)
        if self.layout.space.renewable:
            for_good = is_out(endings.history) & endings.failed[:, None]
            for years, is_still in ((this_year, endings.history == STILL_FAILED), (slice(i + 1, None), for_good)):
                row, part = np.nonzero(is_still)
                add(STILL, years, endings.life[row], part, weight[row])

    def _variable(
        self, node: str, parents: Sequence[str], cases: Cases, values: Array, others: Mapping[str, Array]
    ) -> Array:
        """Returns its state in each case."""
        states = self.layout.scales[node].states(values)
        self.tallies.families[node] = self._table([*parents, node], cases, {**others, node: states})
        self._distribution(node, cases, values, states)
        return states

    def _distribution(self, node: str, cases: Cases, values: Array, states: Array) -> None:
        scale = self.layout.scales[node]
        self.tallies.states[node] = self._by_replicate(cases, states, len(scale.labels))
        if scale.bins:
            is_finite = np.isfinite(values)
            weight, apart = cases.weight[is_finite], values[is_finite] - middle_of(scale.bins.knots)
            self.tallies.moments[node] = np.array([(weight * apart**power).sum() for power in range(3)])

    def _inspection(self, node: str, parents: Sequence[str], cases: Cases, finds: Array) -> None:
        by_state = [replace(cases, weights=cases.weights * probability[:, None]) for probability in (1 - finds, finds)]
        replicate = self.lives.replicate[cases.life]
        self.tallies.families[node] = np.stack([self._table(parents, own, self._ageing) for own in by_state], -1)
        self.tallies.states[node] = np.stack([np.bincount(replicate, own.weight, REPLICATES) for own in by_state], -1)

    def _table(self, family: Sequence[str], cases: Cases, states: Mapping[str, Array]) -> Array:
        """With an axis for each node. A lasting one's state is that of the case's life."""
        layout, cell, shape = self.layout, np.zeros(len(cases.life), int), []
        for node in family:
            if node != layout.outcome:
                shape.append(len(layout.scales[node].labels) if node in layout.scales else layout.standing + 1)
                cell = cell * shape[-1] + (states[node] if node in states else self._lasting[node][cases.life])
        if layout.outcome not in family:
            return np.bincount(cell, cases.weight, math.prod(shape)).reshape(shape)
        return np.array([np.bincount(cell, own, math.prod(shape)).reshape(shape) for own in cases.weights.T])

    def _by_replicate(self, cases: Cases, states: Array, count: int) -> Array:
        cell = self.lives.replicate[cases.life] * count + states
        return np.bincount(cell, cases.weight, REPLICATES * count).reshape(REPLICATES, count)
