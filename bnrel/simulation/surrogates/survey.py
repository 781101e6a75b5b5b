"""How much of the failure probability rests on the surrogates' errors, and at which cases.

Pilot runs sample the failures of the problem with its surrogates at their worst. A failure is in doubt as far as it
would not happen with them at their best: the band of AK-MCS (Echard, Gayton and Lemaire 2011), but sampled by
importance, so that it serves however rare failure is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from bnrel.arrays import TINY, Array, fractions
from bnrel.figures import LEAST_PROBABILITY
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Values
from bnrel.probability.observation import Observation
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.pilot_runs import WeightedSample, run_pilots, samples_of
from bnrel.simulation.subsystem import Subsystem, independent_subsystems
from bnrel.simulation.surrogates.batches import Candidates, Doubt, Pool
from bnrel.simulation.surrogates.functions import ShiftedMargin
from bnrel.simulation.surrogates.structures import LearnedSolver

LIMIT_STATE_EFFORT = 0.25  # of a compile's pilot runs
BEYOND_REACH = 0.003  # of the failure probability: the chance that one variable lies beyond all the runs
LEAST_REACH, GREATEST_REACH = 3.5, 7.0  # normal scores
EXAMPLES = 100  # of each event


@dataclass(frozen=True)
class Survey:
    """``doubt`` is the share of the failures, or of those under the evidence if that is more.

    No run is wanted in which a variable is further out than the ``reach``, unless the evidence puts it there.
    ``examples`` are the variables' values at some of each subsystem's failures, and at some cases of its evidence.
    """

    doubt: float
    reach: float
    pools: dict[Pool, list[Candidates]]
    examples: list[Values]


def surveyed(worst: Problem, observations: Mapping[str, Observation], rng: np.random.Generator) -> Survey:
    pilots = []
    for subsystem in independent_subsystems(worst, observations):
        effort = 1.0 if subsystem.cascade else LIMIT_STATE_EFFORT
        if subsystem.outputs:
            pilots.append(run_pilots(replace(subsystem, budget_fraction=effort, runs_users_code=True), rng))
    failures = [(pilot.subsystem, sample) for pilot in pilots if (sample := pilot.failure.sample)]
    weights = [np.exp(sample.outcomes.log_weight) * sample.outcomes.failed for _, sample in failures]
    probability = max(sum(weight.sum() for weight in weights), LEAST_PROBABILITY)
    reach = float(np.clip(-ndtri(BEYOND_REACH * min(probability, 1.0)), LEAST_REACH, GREATEST_REACH))

    pools: dict[Pool, list[Candidates]] = {}
    doubt, examples = 0.0, []
    for (subsystem, sample), weight in zip(failures, weights, strict=True):
        doubt += _add_candidates(pools, subsystem, replace(sample, weight=weight / probability), reach)
        weight = weight * _is_within(sample.outcomes, reach)
        if weight.sum() > BEYOND_REACH * probability:
            rows = rng.choice(len(weight), EXAMPLES, p=fractions(weight))
            examples.append(_values(subsystem, sample.outcomes, rows))
    for pilot in pilots:
        if sample := pilot.failure_given_evidence.sample:
            doubt = max(doubt, _add_candidates(pools, pilot.subsystem, sample, np.inf))
        for sample in samples_of([pilot.evidence, pilot.failure_given_evidence]):
            rows = rng.choice(len(sample.weight), EXAMPLES, p=sample.weight)
            examples.append(_values(pilot.subsystem, sample.outcomes, rows))
    return Survey(doubt, reach, pools, examples)


def _is_within(outcomes: Outcomes, reach: float) -> Array:
    return np.asarray(np.abs(outcomes.u).max(1, initial=0.0)[outcomes.draw] <= reach)


def _values(subsystem: Subsystem, outcomes: Outcomes, rows: Array) -> Values:
    return {**subsystem.space.constants, **{name: column[rows] for name, column in outcomes.variables.items()}}


def _add_candidates(
    pools: dict[Pool, list[Candidates]], subsystem: Subsystem, sample: WeightedSample, reach: float
) -> float:
    """Returns the weight that is in doubt. An outcome that fails in several ways is so only if each of them is."""
    outcomes, causes = sample.outcomes, []
    in_doubt = np.ones(len(outcomes))
    for failed, doubts in _doubts_by_cause(subsystem, outcomes, sample.weight > 0):
        total = np.zeros(len(outcomes))
        for doubt in doubts:
            total[doubt.rows] += doubt.share
        in_doubt[failed] *= total[failed].clip(max=1)
        causes.append((doubts, total))
    within_reach = sample.weight * in_doubt * _is_within(outcomes, reach)
    for doubts, total in causes:
        weight = within_reach / (total + TINY)
        for doubt in doubts:
            pools.setdefault(doubt.pool, []).append(Candidates(doubt.cases, weight[doubt.rows] * doubt.share))
    return float(sample.weight @ in_doubt)


def _doubts_by_cause(subsystem: Subsystem, outcomes: Outcomes, among: Array) -> Iterator[tuple[Array, list[Doubt]]]:
    """For each limit state and for the structure: the outcomes in which it has failed, and the doubts of that."""
    values = partial(_values, subsystem, outcomes)
    for name, margin in subsystem.limit_states.items():
        rows = np.flatnonzero(outcomes.limit_states[name] & among)
        yield rows, list(margin.doubts(values(rows), rows)) if isinstance(margin, ShiftedMargin) else []
    if (cascade := subsystem.cascade) and outcomes.cascades:
        rows, solver = np.flatnonzero(outcomes.cascades.failed & among), cascade.structure.assembly.solver
        if isinstance(solver, LearnedSolver):
            yield rows, list(solver.doubts(cascade, values(rows), outcomes.path[rows], rows))
        else:
            yield rows, []
