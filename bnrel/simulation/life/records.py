"""The records of simulated lives.

A life is an event tree. Its *branches* at a year's end differ in what has been lost. A branch's weight is its
probability given the life's draw, raised for the branches that were not followed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, Rows, cells, count_in_rows
from bnrel.simulation.life.schedule import NEVER_FAILED, NEWLY_FAILED, Schedule
from bnrel.simulation.life.space import LifeSpace, Values
from bnrel.simulation.outcomes import Undefined

ORIGINAL, RENEWED, SUSPECT = range(3)  # an item's vintage. A suspect one is new, and was drawn to be a poor one.
MOST_SUSPECTS = 2


@dataclass(frozen=True)
class Branches(Rows):
    """Those that go into a year."""

    origin: Array  # its row among the last year's endings
    life: Array
    specimen: Array
    weight: Array
    weather: Array  # that it met last
    generation: Array  # of its storms
    history: Array  # (branches, parts)
    is_idle: Array  # (branches, components): out, but by a removal or an accident, which does not count
    has_yielded: Array  # (branches, components): lost by overload, and so if ductile still carrying
    back: Array  # (branches, components): the year in which a lost one's replacement is in place, or 0
    known: Array  # (branches, capacities): the normal score that each is known to exceed; or its own, once it is lost
    vintage: Array  # (branches, a plan's items)
    due: Array  # (branches, a plan's checks): the year in which a reading is to be taken again, or 0

    @property
    def kind(self) -> Array:
        """Only those of one kind compete: with no repair yet; or else by how many items are suspect."""
        if not self.vintage.shape[1]:
            return np.zeros(len(self.life), int)
        suspects = np.minimum(count_in_rows(self.vintage == SUSPECT), MOST_SUSPECTS)
        return np.asarray((count_in_rows(self.vintage != ORIGINAL) > 0) + suspects)


@dataclass(frozen=True)
class Endings(Rows):
    """A year's failures, and the branches that go on."""

    origin: Array
    life: Array
    specimen: Array
    weight: Array
    weather: Array
    is_eventful: Array
    history: Array
    losses: Array  # the components that are out and count
    failed: Array
    readings: Array  # (endings, gauges)
    warning_bits: Array


@dataclass(frozen=True)
class Losses(Rows):
    """The parts that fail in a year, one in each row."""

    life: Array
    weight: Array
    weather: Array
    part: Array
    is_first: Array  # whether it has not failed before

    @classmethod
    def among(cls, endings: Endings, weight: Array, before: Array) -> "Losses":
        """``before`` is each ending's history at the start of the year."""
        row, part = np.divmod(np.flatnonzero(endings.history == NEWLY_FAILED), endings.history.shape[1])
        return cls(endings.life[row], weight[row], endings.weather[row], part, cells(before, row, part) == NEVER_FAILED)


class Year(NamedTuple):
    """One year of a batch.

    Attributes
    ----------
    lasting
        The values of its specimens.
    former
        For each specimen, the one that it was in the year before.
    ordinary, stormy
        Each life's ordinary weather, and its first generation's storms.
    losses
        From all the endings, before any were dropped.
    """

    number: int
    lasting: Values
    former: Array
    ordinary: Array
    stormy: Array
    endings: Endings
    losses: Losses


@dataclass
class Gaps:
    """Where the model gave no answer. ``unknown`` has the weight outside a table of runs in each year."""

    unknown: Array
    likeliest_unknown: tuple[float, str] = (0.0, "")
    undefined: list[Undefined] = field(default_factory=list)

    def add(self, other: "Gaps") -> None:
        self.unknown = self.unknown + other.unknown
        self.likeliest_unknown = max(self.likeliest_unknown, other.likeliest_unknown)
        self.undefined += other.undefined


@dataclass(frozen=True, eq=False)
class Lives:
    """One batch.

    A life's ``draws`` are made from its ``normal`` point, which came with a ``log_ratio`` to the prior. Under a plan,
    ``work`` is what each is expected to cost, given its draw.
    """

    space: LifeSpace
    schedule: Schedule
    normal: Array
    log_ratio: Array
    draws: Array
    weight: Array
    replicate: Array
    weather: Array  # the yearly scores of each weather
    share: Array  # and the part that counts of what happens in it
    years: Sequence[Year]
    gaps: Gaps
    work: Array

    def __len__(self) -> int:
        return len(self.weight)

    def values_at(self, year: Year, endings: Endings) -> Values:
        """Of the variables, at some of a year's endings."""
        weather = self.space.weather(self.weather[endings.weather], year.number, self.draws, endings.life)
        return year.lasting.aged(year.number, year.number).under(weather, endings.specimen)

    def followed_back(self, of_failure: Array, of_survival: Array) -> list[Array]:
        """For each year's endings, the weighted value of all the lives that pass through each, (endings, values).

        A life's values are ``of_failure``, (years, values), by the year in which it fails, or else ``of_survival``.
        """
        found: list[Array] = []
        for year, later in zip(self.years[::-1], [None, *self.years[:0:-1]], strict=True):
            endings = year.endings
            weight = (self.weight[endings.life] * endings.weight)[:, None]
            if later is None:
                going_on = weight * of_survival
            else:
                going_on = np.array([np.bincount(later.endings.origin, own, len(weight)) for own in found[-1].T]).T
            found.append(np.where(endings.failed[:, None], weight * of_failure[year.number - 1], going_on))
        return found[::-1]

    @cached_property
    def ends(self) -> Array:
        """The weight with which each life fails in each year, and last survives, (lives, years + 1)."""
        last = self.years[-1].endings
        columns = [(year.endings, year.endings.failed) for year in self.years] + [(last, ~last.failed)]
        totals = [np.bincount(each.life, each.weight * rows, len(self)) for each, rows in columns]
        return np.asarray(np.array(totals).T * self.weight[:, None])

    @cached_property
    def weight_given_evidence(self) -> Array:
        """Of each life, once the last year with any evidence on its states is over."""
        if not (years := self.schedule.last_year):
            return self.weight
        last = self.years[years - 1].endings
        going_on = self.weight * np.bincount(last.life, last.weight * ~last.failed, len(self))
        return np.asarray(self.ends[:, :years].sum(1) + going_on)

    @cached_property
    def losses(self) -> list[Losses]:
        """In each year, weighted by their lives too. Where evidence bears on them, only those followed count."""
        found = [replace(year.losses, weight=year.losses.weight * self.weight[year.losses.life]) for year in self.years]
        if self.schedule.last_year:
            weights = self.followed_back(np.ones((len(self.years), 1)), np.ones(1))
            for i in range(self.schedule.last_year):
                found[i] = Losses.among(self.years[i].endings, weights[i][:, 0], self.histories_before(i))
        return found

    def histories_before(self, i: int) -> Array:
        """Of the endings of the year at this position, those a year before, after any known replacement."""
        endings = self.years[i].endings
        if not i:
            return np.zeros_like(endings.history)
        return np.where(self.schedule.replaced[i], NEVER_FAILED, self.years[i - 1].endings.history[endings.origin])
