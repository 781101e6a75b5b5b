"""The expected costs of a decision, and the value of its information (Raiffa and Schlaifer 1961)."""

from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.tables.decision import REPAIR, Decision


class Choice(NamedTuple):
    """What the findings save on average; whether it is best to repair with none; and which of them lead to a repair."""

    value: float
    repairs_blind: bool
    repairs: Array


def choice(decision: Decision) -> Choice:
    costs = decision.costs
    blind = (decision.chances @ costs).argmin()
    value = decision.chances @ (costs[:, blind] - costs.min(1))
    return Choice(float(value), bool(blind == REPAIR), costs.argmin(1) == REPAIR)
