"""A batch of lives as it stands in each year, weighted by how each life ends.

A structure that has failed is still counted. Its variables go on ageing, and its weather goes on.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.simulation.life.records import Lives, Year
from bnrel.simulation.life.space import Values

FAILED = -1  # in place of a count of losses


@dataclass(frozen=True)
class Cases:
    """Their ``weights`` are (cases, outcomes): one for failure in each period of the life, and last survival."""

    values: Values
    life: Array
    weights: Array

    @cached_property
    def weight(self) -> Array:
        return np.asarray(self.weights @ np.ones(self.weights.shape[1]))

    @property
    def weight_in_failure(self) -> Array:
        return np.asarray(self.weights[:, :-1].sum(1))

    def __getitem__(self, name: str) -> Array:
        return np.broadcast_to(self.values[name], len(self.life))


@dataclass(frozen=True)
class Census:
    """Of one year.

    Attributes
    ----------
    specimens
        Each with all the weight that passes through it.
    endings
        The year's own, and after them one for each specimen that had failed before.
    before, after
        For each of those, its count of losses at the start and at the end of the year.
    """

    lives: Lives
    year: Year
    specimens: Cases
    endings: Cases
    before: Array
    after: Array

    def readings(self, gauge: int) -> Array:
        """A structure that has failed before has none that is finite."""
        own = self.year.endings.readings[:, gauge]
        return np.append(own, np.full(len(self.after) - len(own), np.inf))

    @cached_property
    def weathers(self) -> Cases | None:
        """Each specimen in each of its life's weathers.

        They tell the year's tails best, unless evidence bears on it.
        """
        lives, specimens, number = self.lives, self.specimens, self.year.number
        if number <= lives.schedule.last_year:
            return None
        life = specimens.life
        weather = np.column_stack([self.year.ordinary[life], self.year.stormy[life]])
        rows = np.arange(len(life)).repeat(weather.shape[1])
        scores = lives.space.weather(lives.weather[weather.ravel()], number, lives.draws, life[rows])
        # A life's own total goes up and down with these very weathers, and so cannot weigh them.
        of_life = specimens.weight / (np.bincount(life, specimens.weight)[life] + TINY)
        weight = (lives.weight_given_evidence[life] * of_life)[rows] * lives.share[weather.ravel()]
        return Cases(specimens.values.under(scores, rows), life[rows], weight[:, None])


def censuses(lives: Lives, period_of_year: Array) -> Iterator[Census]:
    outcomes = np.eye(period_of_year[-1] + 2)
    gone, earlier = np.zeros((0, len(outcomes))), np.zeros(len(lives), int)
    for year, weights in zip(lives.years, lives.followed_back(outcomes[period_of_year], outcomes[-1]), strict=True):
        endings, life = year.endings, year.lasting.specimens.life
        gone = np.pad(gone, ((0, len(life) - len(gone)), (0, 0)))
        wrecks, aged = np.flatnonzero(gone @ np.ones(len(outcomes))), year.lasting.aged(year.number, year.number)
        specimen = np.append(endings.specimen, wrecks)
        weather = lives.weather[np.append(endings.weather, year.ordinary[life[wrecks]])]
        values = aged.under(lives.space.weather(weather, year.number, lives.draws, life[specimen]), specimen)
        after, failed = np.where(endings.failed, FAILED, endings.losses), np.full(len(wrecks), FAILED)
        yield Census(
            lives=lives,
            year=year,
            specimens=Cases(
                aged, life, gone + np.array([np.bincount(endings.specimen, own, len(life)) for own in weights.T]).T
            ),
            endings=Cases(values, life[specimen], np.concatenate([weights, gone[wrecks]])),
            before=np.append(earlier[endings.origin], failed),
            after=np.append(after, failed),
        )
        period, earlier = period_of_year[year.number - 1], after
        gone[:, period] += np.bincount(endings.specimen, weights[:, period] * endings.failed, len(life))
