"""The rules that pick the next component to fail.

A rule is given each capacity's hazard, -ln P(it holds), for a batch of branches of the cascade. It splits the chance
that anything fails into alternatives, and then says what happens in those that were chosen.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bnrel.arrays import Array, fractions
from bnrel.compiler.capacities import Capacities
from bnrel.model.families import hazard, hazard_score
from bnrel.model.terms import Values


@dataclass(frozen=True)
class Trial:
    """Branches at the moment when something fails. The arrays are (branches, capacities), but for ``origin``."""

    capacities: Capacities
    values: Values
    origin: Array
    demands: Array
    hazards: Array
    survived: Array  # the cumulative hazard that each capacity is already known to exceed


class Rule(Protocol):
    @property
    def random(self) -> bool:
        """Whether following one alternative twice can end differently."""

    def alternatives(self, hazards: Array, component: Array) -> tuple[Array, Array]:
        """The chance of each alternative, (branches, alternatives), and the component that each is about."""

    def follow(self, trial: Trial, chosen: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """The component that fails, what every capacity has now survived, and the capacities drawn (else infinite)."""


class Sequential:
    """Each capacity is drawn once, and of the overloaded ones that with the highest demand/capacity goes.

    Nothing is drawn before it is needed. A survivor keeps only the bound that its survival implies,
    so that its failure at a later step can be forced too, however unlikely.
    """

    random = True

    def alternatives(self, hazards: Array, component: Array) -> tuple[Array, Array]:
        """Which capacity is the first, by position, to be overloaded."""
        before = np.zeros(hazards.shape)
        np.cumsum(hazards[:, :-1], axis=1, out=before[:, 1:])
        return -np.expm1(-hazards) * np.exp(-before), component

    def follow(self, trial: Trial, chosen: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        rows, columns = np.arange(len(chosen)), np.arange(trial.hazards.shape[1])
        reserve = rng.exponential(size=trial.hazards.shape)  # each capacity, as hazard beyond what it has survived
        reserve[rows, chosen] = -np.log1p(rng.random(len(rows)) * np.expm1(-trial.hazards[rows, chosen]))
        overloaded = (reserve < trial.hazards) & (columns > chosen[:, None])
        overloaded[rows, chosen] = True
        scores = np.zeros(reserve.shape)
        scores[overloaded] = hazard_score(trial.survived[overloaded] + reserve[overloaded]).clip(min=-38)
        drawn = trial.capacities.value(scores, overloaded, trial.values, trial.origin)
        # Symmetric lines at a lower bound tie exactly. The tilt settles that the same way here and in the bounds.
        tilted = trial.demands * (1 - 1e-9 * columns)
        ratio = tilted / drawn
        winner = ratio.argmax(1)
        worst = ratio[rows, winner][:, None]
        bound = hazard(trial.capacities.score(np.minimum(tilted / worst, trial.demands), trial.values, trial.origin))
        known = columns == winner[:, None]
        survived = np.maximum(trial.survived, np.where(known, 0.0, bound))
        return trial.capacities.component[winner], survived, np.where(known, drawn, np.inf)


class Progressive:
    """Mousavi, Gardoni and Maadooliat (2013), Eqs. 7 to 10: one component at a time, with no memory."""

    random = False

    def alternatives(self, hazards: Array, component: Array) -> tuple[Array, Array]:
        """Eq. 9 is zeta x P(only this one is overloaded), and so the odds of each share out P(any is)."""
        components = np.unique(component)
        own = np.minimum(hazards, 1e4) @ (component[:, None] == components)
        with np.errstate(divide="ignore"):
            log_odds = own + np.log(-np.expm1(-own))
        odds = np.exp(log_odds - log_odds.max(1, keepdims=True, initial=-1e300))
        return -np.expm1(-own.sum(1, keepdims=True)) * fractions(odds), components

    def follow(self, trial: Trial, chosen: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        return np.unique(trial.capacities.component)[chosen], trial.survived, np.full(trial.hazards.shape, np.inf)


RULES: dict[str, Callable[[], Rule]] = {"sequential": Sequential, "prm": Progressive}
