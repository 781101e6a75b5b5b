"""The probability of failure."""

import math
from dataclasses import dataclass

from scipy.special import ndtri

from bnrel.figures import LEAST_PROBABILITY, chance, chances, estimate, index
from bnrel.inference import interval
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.life import state_intervals
from bnrel.markup import DIGITS, html_table, in_period
from bnrel.model.node_names import SYSTEM

NO_WIDTH = 1e-9  # relative: an interval this narrow is rounding


@dataclass(frozen=True)
class Failure:
    """The probability that ``system`` fails, with its reliability index ``beta``.

    ``lower`` to ``upper`` is a 95% interval for the numerical error: sampling, bins, anything pooled, and any
    surrogate. It says nothing of how true the model is.
    ``period`` is what the probability refers to, if the model states it.
    """

    probability: float
    beta: float
    lower: float
    upper: float
    period: str | None = None

    def __str__(self) -> str:
        if self.lower == 0 and self.upper == 1:
            return "not known: too few samples agree with the evidence"
        if self.probability == 0 < self.upper:
            return in_period(estimate(self.probability, self.upper), self.period) + " (no failure was seen)"
        if 0 < self.upper < LEAST_PROBABILITY:
            return f"{in_period(chance(self.upper), self.period)}, beta {index(self.beta)}"
        text = in_period(chance(self.probability, DIGITS), self.period)
        if math.isnan(self.lower):
            text += " (no interval is known)"
        elif self.lower < self.upper * (1 - NO_WIDTH):
            text += f" (95% interval {chances(self.lower, self.upper, DIGITS)})"
        else:
            text += " (exact for its tables)"
        if 0 < self.probability < 1:
            text += f", beta {index(self.beta)}"
        return text

    def _repr_html_(self) -> str:
        rows = [
            (in_period("Failure probability", self.period), chance(self.probability, DIGITS)),
            ("95% interval", chances(self.lower, self.upper, DIGITS)),
            ("beta", index(self.beta)),
        ]
        return html_table(rows)


def failure(posterior: Posterior) -> Failure:
    posterior.compiled.require_system()
    safe, failed = map(float, posterior.inference.joint(SYSTEM))
    beta = float(-ndtri(failed) if failed < safe else ndtri(safe))
    if posterior.compiled.timeline:
        lower, upper = map(float, state_intervals(posterior, SYSTEM).loc["failed", ["lower", "upper"]])
    else:
        lower, upper = interval.bounds(posterior, failed)
    return Failure(failed, beta, lower, upper, posterior.compiled.period)
