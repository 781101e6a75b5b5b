"""A quick forecast of any plan's cost and annual failure probability, for the search alone. It is never reported.

The failures of one sample of lives are sorted into *cut sets*, by the roles that the items had in them. Under another
plan, a cut set's probability is scaled by the change in each of its items' chances of that role.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, descending, fractions, group_by
from bnrel.model.strategy import Strategy
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.planning.culprits import NO_ROLE, Culprits
from bnrel.simulation.planning.demands import ROLES
from bnrel.simulation.planning.pools import Pools
from bnrel.simulation.planning.renewal import Outlook, Renewal

MOST_CUT_SETS = 1500
SMOOTHING = 1.0  # years, over which a cut set's scale is shared, since each year's own sample is small
LEAST_ROLE = 1e-7  # of a role's greatest chance in any year: a pool cannot tell less
CORRECTED_OVER = 2.0  # years, over which a correction is shared
LEAST_GAIN, DOUBTS = 0.2, (-0.5, 0.7)  # a lesser gain tells little of the doubt; and the range of that


class Prospect(NamedTuple):
    """``annual`` is by year, given survival of the one before. A year's number is its position."""

    cost: float
    annual: Array


class Forecast:
    """It is exact for the plan of the ``setting``, but for the sampling.

    It takes the items as independent, and so makes too much of what another plan gains. See ``correct``.

    Attributes
    ----------
    shares
        Of the failures in which each item has a role, for those that matter, with the greatest first.
    """

    def __init__(self, setting: Setting, culprits: Culprits, pools: Pools) -> None:
        assert setting.upkeep
        self.upkeep, parts = setting.upkeep, setting.schedule.parts
        items = self.upkeep.items
        self.renewals = {
            each.name: Renewal(setting, each, pools.originals[each.name], pools.new[each.name]) for each in items
        }
        self.shares = culprits.shares(self.upkeep, parts)

        chances = self._chances(self._outlooks(self.upkeep.strategy))
        self._norms = np.where(chances.any(1), chances.max(1), np.inf)[:, None]
        roles = pools.roles[:, [parts.index(part) for item in items for part in item.parts]]
        self._cut_sets, weights = _cut_sets(roles, culprits)
        standing = np.append(0.0, np.cumsum(culprits.ends[::-1])[::-1][:-1])
        years = np.arange(len(standing))
        kernel = np.exp(-np.abs(years - years[:, None]) / SMOOTHING) * (years > self.upkeep.horizon.now)[:, None]
        self._scales = (weights @ kernel) / ((standing * self._products(chances)) @ kernel + TINY)
        self._base, self._doubt = self._annual(self._outlooks(self.upkeep.strategy)), np.zeros(len(years))

    def correct(self, strategy: Strategy, annual: Array) -> None:
        """From a plan's true figures: in each year, the share of the log of the forecast gain that is not gained."""
        forecast = self._annual(self._outlooks(strategy))
        gain, excess = (np.log((own + TINY) / (forecast + TINY)) for own in (self._base, annual))
        years, weight = np.arange(len(annual)), np.sqrt(fractions(annual) * fractions(forecast))
        kernel = weight[:, None] * np.exp(-np.abs(years - years[:, None]) / CORRECTED_OVER)
        self._doubt = ((gain * excess) @ kernel / ((gain**2 + LEAST_GAIN**2) @ kernel + TINY)).clip(*DOUBTS)

    def _annual(self, outlooks: Mapping[str, Outlook]) -> Array:
        return np.asarray((self._scales * self._products(self._chances(outlooks))).sum(0))

    def __call__(self, strategy: Strategy) -> Prospect:
        outlooks, upkeep = self._outlooks(strategy), self.upkeep
        annual = self._annual(outlooks) + TINY
        annual = np.minimum(annual * ((self._base + TINY) / annual) ** self._doubt, 1.0)
        annual[: upkeep.horizon.now + 1] = 0.0
        standing = np.cumprod(1 - annual)
        work = upkeep.problem.campaign_cost * (1 - np.prod([1 - own.visited for own in outlooks.values()], 0))
        for name, own in outlooks.items():
            work = work + own.inspections + upkeep.problem.items[name].cost * own.repairs
        risk = upkeep.problem.failure_cost * annual * np.append(1.0, standing[:-1])
        return Prospect(float(upkeep.discounts @ (risk + standing * work)), annual)

    def _outlooks(self, strategy: Strategy) -> Mapping[str, Outlook]:
        visits = {name: list[tuple[str, int]]() for name in self.renewals}
        for visit in strategy.visits:
            visits[self.upkeep.problem.checks[visit[0]].item].append(visit)
        return {name: own.outlook(own.routine(strategy, visits[name])) for name, own in self.renewals.items()}

    def _chances(self, outlooks: Mapping[str, Outlook]) -> Array:
        """(each part's roles, years)."""
        return np.concatenate([own.roles.reshape(-1, own.roles.shape[-1]) for own in outlooks.values()])

    def _products(self, chances: Array) -> Array:
        """(cut sets, years). One more row, of ones, stands for no role."""
        factors = np.vstack([chances / self._norms + LEAST_ROLE, np.ones(chances.shape[1])])
        return np.asarray(factors[self._cut_sets].prod(1))


def _cut_sets(roles: Array, culprits: Culprits) -> tuple[Array, Array]:
    """The rows of the chances that each has, padded with -1; and its weight in each year.

    The rarest are left out, and the others take their weight.
    """
    first, number = group_by(roles - NO_ROLE)
    weights = np.zeros((len(first), len(culprits.ends)))
    np.add.at(weights, (number, culprits.failures.year), culprits.failures.weight)
    kept = descending(fractions(weights.T).sum(0))[:MOST_CUT_SETS]
    roles = roles[first[kept]].astype(int)
    rows = np.sort(np.where(roles == NO_ROLE, -1, roles + ROLES * np.arange(roles.shape[1])), 1)
    width = max((roles != NO_ROLE).sum(1).max(initial=0), 1)
    return rows[:, -width:], fractions(weights[kept].T).T * weights.sum(0)
