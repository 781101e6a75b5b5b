"""Lives under one plan, until its cost is known well enough."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.compiler.life.errors import Share, system_risks
from bnrel.compiler.life.main_run import LEAST_GROWTH, MOST_GROWTH, fewest_lives, most_lives
from bnrel.compiler.life.tallies import WARNING_BITS
from bnrel.compiler.planning.outset import Outset
from bnrel.probability.replicates import REPLICATES, STUDENT_95
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.lives import Setting, simulate
from bnrel.simulation.life.pilots import OF_WORST_YEAR
from bnrel.simulation.life.records import Gaps, Lives
from bnrel.simulation.life.upkeep import INSPECTION_COST, INSPECTIONS, REPAIR_COST, REPAIRS, Upkeep

OF_FAILURE = 2.0  # times the error that the cost may have: that of the failure over the whole life
SCREENING = 2.0  # times that error, in a screening
FIRST_ROUND = 2  # times the fewest lives of a compile


@dataclass
class Trial:
    """Sums of weights, by replicate: of failure in each year and then of survival, and times the ``work``.

    ``warned`` is the weight of the failures with each bit of the solver's warnings.
    """

    lives: int
    squares: float
    ends: Array
    work: Array
    warned: Array
    gaps: Gaps

    @classmethod
    def of(cls, lives: Lives) -> "Trial":
        warned = np.zeros(WARNING_BITS)
        for year in lives.years:
            endings = year.endings
            weight = lives.weight[endings.life] * endings.weight * endings.failed
            for bit in range(int(endings.warning_bits.max(initial=0)).bit_length()):
                warned[bit] += weight @ (endings.warning_bits >> bit & 1)
        ends, work = (
            own.reshape(REPLICATES, -1, own.shape[1]).sum(1) for own in (lives.ends, lives.work * lives.weight[:, None])
        )
        return cls(len(lives), float((lives.ends.sum(1) ** 2).sum()), ends, work, warned, lives.gaps)

    def add(self, other: "Trial") -> None:
        for name in ("lives", "squares", "ends", "work", "warned"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.gaps.add(other.gaps)


class Costs(NamedTuple):
    """Expected and discounted, with the half width of a 95% interval for their sum; and the expected counts."""

    inspection: float
    repair: float
    risk: float
    error: float
    inspections: float
    repairs: float

    @property
    def total(self) -> float:
        return self.inspection + self.repair + self.risk


def costs_of(trial: Trial, upkeep: Upkeep) -> Costs:
    whole, risk = trial.ends.sum(1), upkeep.problem.failure_cost * trial.ends[:, :-1] @ upkeep.discounts[1:]
    total = Share(risk + trial.work[:, [INSPECTION_COST, REPAIR_COST]].sum(1), whole)
    error = float(STUDENT_95 * total.error * total.probability) if total.probability else 0.0
    work = (trial.work.sum(0) / whole.sum()).tolist()
    return Costs(
        work[INSPECTION_COST],
        work[REPAIR_COST],
        float(risk.sum() / whole.sum()),
        error,
        work[INSPECTIONS],
        work[REPAIRS],
    )


def excess(trial: Trial, outset: Outset, is_screening: bool = False) -> float:
    """Its worst error, over what that may be. A screening needs only what decides between plans."""
    costs, (annual, cumulative), problem = costs_of(trial, outset.upkeep), system_risks(trial), outset.upkeep.problem
    cost = max(costs.total, problem.failure_cost * outset.negligible, TINY)
    errors = [costs.error / STUDENT_95 / cost / (SCREENING if is_screening else 1.0)]
    if (failure := cumulative.probability[-1]) and not is_screening:
        errors.append(cumulative.error[-1] * failure / max(failure, outset.negligible) / OF_FAILURE)
    if failure and problem.limit:
        worst = annual.probability.argmax()
        errors.append(annual.error[worst] * min(annual.probability[worst] / problem.limit, 1.0) / OF_WORST_YEAR)
    return float(max(errors) / outset.setting.space.problem.target_error)


def run_trial(outset: Outset, setting: Setting, sampling: Plan, is_screening: bool) -> Trial:
    problem, trial = setting.space.problem, None
    most = most_lives(problem)
    wanted = min(FIRST_ROUND * fewest_lives(problem), most)
    while True:
        count = max(wanted - (trial.lives if trial else 0), 1)
        on_progress = outset.progress.stage("screening a plan" if is_screening else "judging a plan", count)
        for batch in simulate(setting, sampling, count, Trial.of, outset.rng):
            if trial:
                trial.add(batch)
            trial = trial or batch
            on_progress(batch.lives)
        assert trial
        if (ratio := excess(trial, outset, is_screening)) <= 1 or trial.lives >= most:
            return trial
        wanted = min(round(trial.lives * np.clip(ratio**2, LEAST_GROWTH, MOST_GROWTH)), most)
