"""For each item, a pool of specimens that is followed through the years by itself: as it is, and as if it were new.

A pool is weighted in two *views*. That of cost is the posterior. That of risk has the variables which are common to
the items moved to where the failures have them. The items are taken to be independent within each view.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array, equal_shares, fractions
from bnrel.model.quantities.terms import Term
from bnrel.model.strategy import Item
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.space import Pace, Specimens, Values
from bnrel.simulation.life.upkeep import indication
from bnrel.simulation.planning.culprits import Culprits
from bnrel.simulation.planning.demands import CLASSES, DemandClass, classified
from bnrel.simulation.sampling.gaussian_mixture import Gaussian, GaussianMixture
from bnrel.simulation.sampling.sobol import sobol_normals

SPECIMENS = 2048
STORMS = 6  # for each specimen, besides one ordinary weather
LEAST_CHANCE = 1e-30  # of a break, in the pool of the originals; a lesser one cannot be scaled by
COST, RISK = VIEWS = range(2)


@dataclass(frozen=True)
class Pool:
    """Its tables begin with the first year that is to come, and end with an axis of specimens.

    Attributes
    ----------
    weights
        (views, specimens).
    indications
        By check, (years, specimens).
    worn
        (parts, years + 1, specimens): the probability of having worn out, or of a limit state's having failed, before
        each year.
    weak
        (parts, classes, years, specimens): to some scale, the probability of breaking under each class of demand.
    first
        (parts, classes): the share of each among the breaks that need no other before them.
    """

    weights: Array
    indications: Mapping[str, Array]
    worn: Array
    weak: Array
    first: Array


class Pools:
    """``originals`` and ``new`` ones, by item. ``roles`` are those of the failures, with the classes of demand."""

    def __init__(self, setting: Setting, plan: Plan, culprits: Culprits, rng: np.random.Generator) -> None:
        assert setting.upkeep
        self.setting, self.upkeep, self.space, self.rng = setting, setting.upkeep, setting.space, rng
        horizon, space = self.upkeep.horizon, self.space
        self._weathers, self._shares = self._weather(plan)
        self.roles, classes = classified(culprits)
        self._classes = dict(zip(space.stated.components, classes, strict=True))
        own_axes = {each.name: space.in_draw(horizon.years)[space.axes_of(each)] for each in self.upkeep.items}
        normal, views = self._common(culprits, np.concatenate([np.zeros(0, int), *own_axes.values()]))
        scores, weights = {}, {}
        for item in self.upkeep.items:
            scores[item.name], weight = self._own(item)
            normal[:, own_axes[item.name]], weights[item.name] = scores[item.name], views * weight
        specimens = space.specimens(setting.updating.transport.forward(normal)[0], horizon.years)
        self._scales: dict[DemandClass, float] = {}
        self.originals = self._pools(specimens, horizon.now, weights, is_new=False)
        new = replace(
            specimens, scores=specimens.scores.copy(), born=np.full(specimens.born.shape, horizon.first_repair)
        )
        for item in self.upkeep.items:
            new.scores[:, space.axes_of(item)] = scores[item.name]
        self.new = self._pools(new, horizon.first_repair, weights, is_new=True)

    def _normal(self, dimensions: int) -> Array:
        """With one more column, to choose by."""
        return self.rng.permutation(next(sobol_normals(dimensions + 1, SPECIMENS, SPECIMENS, 1, self.rng))[0])

    def _common(self, culprits: Culprits, own_axes: Array) -> tuple[Array, Array]:
        """Points, and their weights in each view."""
        mean = fractions(culprits.failures.weight) @ culprits.failures.normal
        mean[own_axes] = 0.0
        both = GaussianMixture(
            np.arange(len(mean)), (Gaussian.isotropic(0 * mean), Gaussian.isotropic(mean)), equal_shares(2)
        )
        normal = self._normal(len(mean))
        normal = both.draw(normal[:, :-1], ndtr(normal[:, -1]))
        log_ratio = np.array([np.zeros(SPECIMENS), normal @ mean - mean @ mean / 2])
        return normal, np.exp(log_ratio - np.logaddexp(*log_ratio))

    def _own(self, item: Item) -> tuple[Array, Array]:
        """Its scores, half of them a suspect's, and their weights."""
        normal = self._normal(len(item.variables))
        scores, choice = normal[:, :-1], 2 * ndtr(normal[:, -1])
        if not (suspects := self.upkeep.suspects.get(item.name)):
            return scores, np.ones(SPECIMENS)
        scores[choice < 1] = suspects.draw(scores[choice < 1], choice[choice < 1])
        return scores, np.exp(-np.logaddexp(0.0, suspects.log_ratio(scores)))

    def _weather(self, plan: Plan) -> tuple[Array, Array]:
        """Each specimen's, with the ordinary one first, and their shares."""
        scores = self.rng.standard_normal(((1 + STORMS) * SPECIMENS, len(self.space.yearly)))
        if not self.space.yearly:
            return scores, np.full(len(scores), 1 / (1 + STORMS))
        scores[SPECIMENS:] = plan.stormy.draw(scores[SPECIMENS:], self.rng.random(STORMS * SPECIMENS), self.rng)
        return scores, np.exp(-np.logaddexp(0.0, np.log(STORMS) + plan.stormy.log_ratio(scores)))

    def _pools(self, specimens: Specimens, start: int, weights: Mapping[str, Array], is_new: bool) -> dict[str, Pool]:
        lasting = Values(self.space, specimens)
        years = [lasting.aged(max(year, 1), year) for year in range(start, self.upkeep.horizon.years + 1)]
        usual = [aged.under(self._weathers[:SPECIMENS]) for aged in years[1:]]
        found = {}
        for item in self.upkeep.items:
            checks = [check for check in self.upkeep.checks if check.item == item.name]
            shape = len(usual), SPECIMENS
            indications = {check.name: np.reshape([indication(check, own) for own in usual], shape) for check in checks}
            worn = np.array([self._worn(part, years, is_fresh=is_new or not start) for part in item.parts])
            weight = weights[item.name] * (1 - worn[np.isin(item.parts, self._known_to_stand()), 0]).prod(0)
            weak = np.array([self._weak(part, usual, fractions(weight[RISK]), start) for part in item.parts])
            first = np.zeros(weak.shape[:2])
            for row, part in zip(first, item.parts, strict=True):
                own = [each.share_of_first for each in self._classes.get(part, ())]
                row[: len(own)] = own
            found[item.name] = Pool(fractions(weight), indications, worn, weak, first)
        return found

    def _known_to_stand(self) -> list[str]:
        schedule = self.setting.schedule
        holds = schedule.must_hold[self.upkeep.horizon.now]
        return [
            *self.space.stated.limit_states,
            *(part for part, own in zip(schedule.parts, holds, strict=True) if own),
        ]

    def _worn(self, part: str, years: list[Values], is_fresh: bool) -> Array:
        problem = self.space.problem
        margin = problem.limit_states.get(part) or (problem.structure.wear.get(part) if problem.structure else None)
        if not margin:
            return np.zeros((len(years), SPECIMENS))
        chance = np.array([self._chance_of(margin, aged) for aged in years])
        chance[0] *= not is_fresh
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(np.cumsum(np.log1p(-chance), 0)))

    def _chance_of(self, margin: Term, aged: Values) -> Array:
        """That it fails in one year."""
        if all(self.space.paces.get(name) != Pace.WITH_WEATHER for name in margin.names):
            return np.broadcast_to(margin(aged) <= 0, SPECIMENS).astype(float)
        fails = margin(aged.under(self._weathers, np.tile(np.arange(SPECIMENS), 1 + STORMS))) <= 0
        fails, shares = fails.reshape(-1, SPECIMENS), self._shares.reshape(-1, SPECIMENS)
        return np.where(fails.all(0), 1.0, np.minimum((fails * shares).sum(0), 1.0))

    def _weak(self, part: str, years: list[Values], weight: Array, start: int) -> Array:
        """Each class has a mean of 1 among the originals, in its own year."""
        weak = np.zeros((CLASSES, len(years), SPECIMENS), np.float32)
        for chances, own in zip(weak, self._classes.get(part, ()), strict=False):
            capacity, demand = self.space.problem.strengths[own.column].capacity, np.array(own.demand)
            below = [np.broadcast_to(ndtr(capacity.law(values).score(demand)), SPECIMENS) for values in years]
            chance = np.nan_to_num(np.reshape(below, chances.shape))
            if own not in self._scales:
                self._scales[own] = chance[own.year - start - 1] @ weight
            if self._scales[own] > LEAST_CHANCE:
                chances[:] = chance / self._scales[own]
        return weak
