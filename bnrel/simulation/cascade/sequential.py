"""``rule: sequential``: each capacity is drawn once, and the overloaded one with the highest demand/capacity goes.

This is the classical load-sharing cascade (Daniels 1945), but no capacity is drawn before it is needed. A survivor
keeps only the bound that its survival implies. Beyond any such bound a capacity's cumulative hazard is a standard
exponential variable, so drawing it later is the same as having drawn it at the start. Its failure at a later step can
therefore be forced too, however unlikely.
"""

import math

import numpy as np

from bnrel.arrays import Array, cells
from bnrel.loops import loop
from bnrel.probability.normal import LOWEST_SCORE, hazard_score
from bnrel.simulation.cascade.splitting import Alternatives, Losses, Step

TIE_BREAK = 1e-9  # per column, off the utilisation: symmetric lines at a lower bound tie exactly
SMALL = 1e-8  # a hazard, to which two terms of the series for its probability are exact


class Sequential:
    is_random = True

    def alternatives(self, step: Step) -> Alternatives:
        """Which capacity, in the order of the columns, is the first that is overloaded.

        That only splits the event into exclusive parts. It need not be the one that goes, which ``follow`` decides.
        """
        hazards = step.hazards
        return Alternatives(np.arange(len(hazards.branch)), _first_overloaded(hazards.branch, hazards.added))

    def follow(self, step: Step, chosen: Array, rng: np.random.Generator) -> Losses:
        """Those before the chosen capacity hold, it does not, and those after it take their chance."""
        hazards = step.hazards
        child, overloaded, reserve = _draw_overloaded(hazards.branch, hazards.added, chosen, rng)
        branch, column = hazards.branch[overloaded], hazards.column[overloaded]
        score = hazard_score(hazards.survived[overloaded] + reserve).clip(min=LOWEST_SCORE)
        capacity = step.laws.value(score, step.draw[branch], column)
        utilisation = cells(step.demands, branch, column) * (1 - TIE_BREAK * column) / capacity
        worst = _worst_of_each(child, utilisation, len(chosen))
        survived = _survived(step.demands, step.survived, branch[worst], utilisation[worst])
        return Losses(column[worst], capacity[worst], survived)


@loop
def _first_overloaded(branch: Array, added: Array) -> Array:
    """The probability that each is overloaded, and that all before it on its branch hold."""
    probability, earlier_hold = np.empty(len(branch)), 1.0
    for i in range(len(branch)):
        if i and branch[i] != branch[i - 1]:
            earlier_hold = 1.0
        fails = added[i] - added[i] ** 2 / 2 if added[i] < SMALL else -math.expm1(-added[i])
        probability[i] = earlier_hold * fails
        earlier_hold *= 1 - fails if added[i] < 1 else math.exp(-added[i])
    return probability


@loop
def _draw_overloaded(
    branch: Array, added: Array, chosen: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Every overloaded capacity of every child: the child, the hazard's row, and the capacity's reserve.

    The reserve is the capacity's cumulative hazard beyond what it has survived. What one that holds leaves of its
    reserve is a standard exponential variable again, and so serves for the next.
    """
    most = 0
    for row in chosen:
        while row < len(branch) - 1 and branch[row + 1] == branch[row]:
            row, most = row + 1, most + 1
    most += len(chosen)
    child, overloaded, reserves, count = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most), 0
    for own in range(len(chosen)):
        row = first = chosen[own]
        reserve = -math.log1p(rng.random() * math.expm1(-added[first]))  # a truncated exponential
        while row < len(branch) and branch[row] == branch[first]:
            if row == first or reserve < added[row]:
                child[count], overloaded[count], reserves[count] = own, row, reserve
                count, reserve = count + 1, rng.standard_exponential()
            else:
                reserve -= added[row]
            row += 1
    return child[:count], overloaded[:count], reserves[:count]


@loop
def _worst_of_each(child: Array, utilisation: Array, children: int) -> Array:
    worst = np.full(children, -1)
    for i in range(len(child)):
        if worst[child[i]] < 0 or utilisation[i] > utilisation[worst[child[i]]]:
            worst[child[i]] = i
    return worst


@loop
def _survived(demands: Array, survived: Array, parent: Array, utilisation: Array) -> Array:
    """Of the capacities that did not go, it is known only that their utilisation is lower."""
    raised = np.empty((len(parent), demands.shape[1]))
    tie_break = np.empty(demands.shape[1])
    for column in range(len(tie_break)):
        tie_break[column] = 1 - TIE_BREAK * column
    for child in range(len(parent)):
        row, share = parent[child], 1 / utilisation[child]
        for column in range(len(tie_break)):
            raised[child, column] = max(survived[row, column], demands[row, column] * min(tie_break[column] * share, 1))
    return raised
