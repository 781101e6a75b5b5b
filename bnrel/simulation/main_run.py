"""The main run, from whose outcomes every table is counted: passes through one plan, until the error is small enough.

The error falls at least as the root of the passes, which tells how many more are needed. Stopping on an estimated error
biases the result slightly, by far less than that error. Where nothing is continuous, every outcome is listed instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnrel.figures import LEAST_PROBABILITY
from bnrel.probability.replicates import REPLICATES, weight_ratio
from bnrel.simulation.aims import Aims
from bnrel.simulation.calls.jobs import BudgetSpent, Calls
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.pilot_runs import Pilot, cascade_width
from bnrel.simulation.sampling.multiple_importance import Plan, scaled
from bnrel.simulation.sampling_plan import Strata, enumeration_plan, is_enumerable, sampling_plan
from bnrel.simulation.simulate import simulate
from bnrel.simulation.subsystem import USUAL_TARGET, Subsystem

# Unless the model sets max_samples. Each branch of a cascade counts as one.
MAX_SAMPLES, MAX_STRUCTURE_SAMPLES = 8_000_000, 2_000_000
FULL_BUDGET_NODES = 10  # with more kept variables the budget shrinks, since each is recorded in every outcome
ENUMERATION_WIDTH = 5000  # alternatives of one draw at one step that can all be followed
MARGIN = 0.85  # of the target: stop only below this, since the error is itself estimated
OVERSHOOT = 0.9  # of that: aim here, so that the next passes are likely the last
MOST_GROWTH = 4  # more passes, over those done: an early error may be far off
LEAST_STRUCTURE_PASS = 0.25  # a whole pass too many would be dear
STORM_GROWTH = 1  # in a sea, where a pass too many is dear
LESSER_ERROR = 2  # times the target: for the lesser aims, and for all of a refinement, which has to be quick
PASSES_FOR_AIMS = 3  # at most, for their sake alone; fewer at a looser target
# Of a refinement's budget, likewise. It draws from more densities, whose ratios are most of a limit state's cost.
STRUCTURE_FOR_AIMS, LIMIT_STATES_FOR_AIMS = 0.4, 0.2
STORM_PASSES_FOR_AIMS = 1  # in a sea, where one takes as long as a plain structure's whole refinement
SOONER = "twice the target_error takes a quarter of the time"
SHARE_OF_CALLS = 0.9  # of those left under max_calls; the rest are for the design points


@dataclass(frozen=True)
class Run:
    """``error`` is the largest relative standard error among the probabilities that were aimed at."""

    outcomes: Outcomes
    samples: int
    error: float
    exact: bool


def main_run(
    pilot: Pilot,
    stratifications: Sequence[Strata],
    aims: Aims | None,
    target_error: float,
    max_samples: int | None,
    rng: np.random.Generator,
    calls: Calls,
) -> Run:
    """Sample until the error meets the target or the budget is spent. Every cell of each stratification is visited."""
    subsystem, stratifications = pilot.subsystem, stratifications or [{}]
    if is_enumerable(subsystem, stratifications) and not subsystem.has_random_cascade:
        plan = enumeration_plan(subsystem, stratifications[0])
        outcomes = simulate(subsystem, plan, ENUMERATION_WIDTH, rng, replicates=1)
        if outcomes.exhaustive:
            return Run(outcomes, outcomes.draw_count, error=0.0, exact=True)
    width = cascade_width(pilot.failure.sample) if subsystem.cascade else 1
    plan = sampling_plan(pilot, stratifications, width, target_error)
    draws_per_pass = _draw_count(plan)
    most_passes = max((max_samples or _default_budget(subsystem)) / (draws_per_pass * width), 1)
    passes_for_aims = _passes_for_aims(subsystem, most_passes, target_error)
    main_target = LESSER_ERROR * target_error if subsystem.refining else target_error
    calls_before, started, stages = calls.made, calls.progress.elapsed, []
    done, more, least_more = 0.0, 1.0, LEAST_STRUCTURE_PASS if subsystem.cascade else 1
    while more > 0:
        more_draws = scaled(plan, more)
        on_progress = calls.progress.stage("sampling", _draw_count(more_draws))
        try:
            stage = simulate(subsystem, more_draws, width, rng, on_progress=on_progress)
        except BudgetSpent:
            if not done:
                raise
            break
        stages.append(stage.scaled(np.log(more)))  # each stage counts by its passes
        done += more
        outcomes = Outcomes.joined(stages).scaled(-np.log(done))
        error = _largest_error(subsystem, outcomes)
        needed = _passes_needed(done, error, main_target)
        if aims and done < passes_for_aims:
            for_aims = _passes_needed(done, aims.largest_error(outcomes), LESSER_ERROR * target_error)
            needed = max(needed, min(for_aims, passes_for_aims - done))
        if subsystem.storms:
            needed = min(needed, STORM_GROWTH * done)
        affordable = SHARE_OF_CALLS * calls.left * done / max(calls.made - calls_before, 1)
        more = least_more * min(math.ceil(needed / least_more), min(most_passes - done, affordable) // least_more)
        in_all = min(done * (error / MARGIN / main_target) ** 2, most_passes, done + affordable)
        calls.progress.foresee((calls.progress.elapsed - started) * (in_all / done - 1), SOONER)
    return Run(outcomes, round(done * draws_per_pass) * width, error, exact=False)


def _draw_count(plan: Plan) -> int:
    return REPLICATES * sum(quota.size for quota in plan)


def _default_budget(subsystem: Subsystem) -> int:
    full = MAX_STRUCTURE_SAMPLES if subsystem.cascade else MAX_SAMPLES
    return full * FULL_BUDGET_NODES // max(len(subsystem.kept), FULL_BUDGET_NODES)


def _passes_for_aims(subsystem: Subsystem, most_passes: float, target_error: float) -> int:
    """A first compile spends none on a structure's: its passes are slow, and the worst of its aims hardly gain."""
    if subsystem.refining and subsystem.storms:
        return STORM_PASSES_FOR_AIMS
    if subsystem.refining:
        return round((STRUCTURE_FOR_AIMS if subsystem.cascade else LIMIT_STATES_FOR_AIMS) * most_passes)
    return 0 if subsystem.cascade else int(PASSES_FOR_AIMS * min(USUAL_TARGET / target_error, 1) ** 2)


def _passes_needed(done: float, error: float, target_error: float) -> float:
    """Beyond those done."""
    if error <= MARGIN * target_error:
        return 0
    total = done * (error / (OVERSHOOT * MARGIN * target_error)) ** 2
    return min(total - done, MOST_GROWTH * done)


def _largest_error(subsystem: Subsystem, outcomes: Outcomes) -> float:
    """Of failure, of damage, of any evidence, and of failure given that. An event that was never seen has none."""
    everything, least = outcomes.log_weight, math.log(LEAST_PROBABILITY)
    ratios = [(outcomes.log_weight_in(event), everything) for event in (outcomes.failed, outcomes.damaged)]
    if subsystem.observations:
        evidence = subsystem.log_weight_with_evidence(outcomes)
        ratios.append((subsystem.log_weight_with_evidence(outcomes, outcomes.failed), evidence))
        if subsystem.outputs:
            ratios.append((evidence, everything))
    found = [weight_ratio(outcomes.replicate, part, whole) for part, whole in ratios]
    errors = [ratio.error for ratio in found if ratio.log > least or not subsystem.refining]
    return max((error for error in errors if error < np.inf), default=0.0)
