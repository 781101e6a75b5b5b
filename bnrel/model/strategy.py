"""An inspection plan, and what it costs, as the simulation takes them.

An *item* is what one repair makes new. A *check* is one method of inspection, on one item.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.model.inspections import Gauging


class Item(NamedTuple):
    """Its ``parts`` are components and limit states, and a repair draws its ``variables`` again.

    ``owned`` are the limit states and inspections that go by its age, and belong to no one component.
    """

    name: str
    parts: tuple[str, ...]
    variables: tuple[str, ...]
    owned: tuple[str, ...]
    cost: float

    @property
    def clock(self) -> str:
        """The owner of what it has ``owned``."""
        return f"the whole of {self.name}"


class Check(NamedTuple):
    """``method`` is the inspection as the model states it. One that measures has a ``gauging``."""

    name: str
    method: str
    item: str
    cost: float
    gauging: Gauging | None


class FollowUp(NamedTuple):
    """A reading that is ``within`` so much of its threshold is taken again ``after`` so many years."""

    method: str
    within: float
    after: int


class Rule(NamedTuple):
    """What a reading leads to."""

    threshold: float
    follow_up: FollowUp | None


@dataclass(frozen=True)
class Strategy:
    """All is done at a year's end.

    Attributes
    ----------
    visits, replacements
        Each check, or each item, with a year.
    thresholds
        A method, a year, and from then on the reading beyond which it leads to a repair.
    least_age
        In years: an item that has been made new is not inspected before that.
    """

    visits: frozenset[tuple[str, int]] = frozenset()
    replacements: frozenset[tuple[str, int]] = frozenset()
    thresholds: frozenset[tuple[str, int, float]] = frozenset()
    follow_ups: frozenset[FollowUp] = frozenset()
    least_age: int = 0

    def rule(self, check: Check, year: int) -> Rule | None:
        """Of one that measures. Its first threshold holds before that one's year too."""
        if not check.gauging:
            return None
        own = sorted((start, reading) for method, start, reading in self.thresholds if method == check.method)
        _, threshold = max((each for each in own if each[0] <= year), default=own[0])
        return Rule(threshold, next((each for each in self.follow_ups if each.method == check.method), None))

    @cached_property
    def campaigns(self) -> list[int]:
        return sorted({year for _, year in self.visits})


NOTHING = Strategy()


@dataclass(frozen=True)
class PlanningProblem:
    """What can be done, at what cost, and the plan that the model has ``stated``. The annual ``limit`` may be None."""

    items: Mapping[str, Item]
    checks: Mapping[str, Check]
    campaign_cost: float
    failure_cost: float
    discount_rate: float
    limit: float | None
    stated: Strategy
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def discounts(self, years: int, now: int) -> Array:
        """What a cost at the end of each year is worth ``now``. A year's number is its position."""
        return np.asarray((1 + self.discount_rate) ** -np.maximum(np.arange(years + 1.0) - now, 0))
