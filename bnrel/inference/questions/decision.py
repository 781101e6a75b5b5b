"""The expected costs of a decision, and the value of its information (Raiffa and Schlaifer 1961)."""

from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.tables.decision import REPAIR, Decision


class Choice(NamedTuple):
    """The least expected cost of repair and risk, ``blind`` and ``informed``; and which findings lead to a repair."""

    blind: float
    informed: float
    repairs_blind: bool
    repairs: Array

    @property
    def value(self) -> float:
        return max(self.blind - self.informed, 0.0)


def choice(decision: Decision) -> Choice:
    costs = decision.costs
    blind = decision.chances @ costs
    return Choice(
        float(blind.min()),
        float(decision.chances @ costs.min(1)),
        bool(blind.argmin() == REPAIR),
        costs.argmin(1) == REPAIR,
    )
