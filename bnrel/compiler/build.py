"""The compile from end to end: pilot runs, then tables from a main run, refined until their bins do no harm."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from bnrel.compiler.evidence import shaped_by
from bnrel.compiler.nodes.system import with_system
from bnrel.compiler.selection import with_few_variables_kept
from bnrel.compiler.tabulation import Tables, Tabulation, tabulate
from bnrel.figures import percent
from bnrel.model.evidence import Evidence
from bnrel.model.problem import Problem
from bnrel.probability.observation import Observation
from bnrel.simulation.calls.dispatch import dispatched
from bnrel.simulation.calls.jobs import BudgetSpent, Calls
from bnrel.simulation.checks import refuse_undefined
from bnrel.simulation.design_points.ranking import design_points
from bnrel.simulation.pilot_runs import Pilot, run_pilots, samples_of
from bnrel.simulation.subsystem import Subsystem, independent_subsystems
from bnrel.tables.compiled import Compiled

FINENESS = (1.0, 1.8, 3.2)  # the bins of each variable, at each attempt, over those of the first
ACCEPTED_OF_TARGET, ACCEPTED_OF_NOISE = 0.7, 2.5  # the bins' error is accepted below either
STALLED = 0.8  # of the last attempt's error: finer bins are not helping
WARNED_OF = 3  # times the target, and the noise
FAR_BEYOND = 1.25  # times the highest sea of a record: about the step from a 30-year sea to a 3,000-year one

SAMPLE_ROWS, FEWEST_SAMPLE_ROWS = 50_000, 2000  # that the network keeps: in all, and of each subsystem

# From tables and evidence, to how far their answer is from their sample's, and the sample's own error; both relative.
# That takes inference, which the caller supplies.
BinningError = Callable[[Compiled, Mapping[str, Observation]], tuple[float, float]]


class Attempt(NamedTuple):
    compiled: Compiled
    error: float
    noise: float


def build(problem: Problem, evidence: Sequence[Evidence], calls: Calls, binning_error: BinningError) -> Compiled:
    if problem.structure:
        problem.structure.assembly.require_complete()
    problem, observations = shaped_by(with_few_variables_kept(problem), evidence)
    rng = np.random.default_rng(problem.seed)
    counted = dispatched(problem, calls)
    subsystems = independent_subsystems(counted, observations)
    pilots = pilots_of(problem, subsystems, rng, calls)

    last_error = np.inf
    # In a sea, a second main run is too dear, and finer bins would not serve evidence: a refinement does.
    for fineness in FINENESS[:1] if problem.storms else FINENESS:
        tables = tables_of(problem, pilots, fineness, rng, calls)
        attempt = _checked(tables, {} if problem.storms else observations, binning_error)
        accepted = max(ACCEPTED_OF_TARGET * problem.target_error, ACCEPTED_OF_NOISE * attempt.noise)
        if attempt.error <= accepted or attempt.error > STALLED * last_error or problem.max_calls:
            break
        last_error = attempt.error

    warnings = [*problem.warnings, *_warnings(attempt, problem.target_error)]
    calls.progress.stage("finding design points")
    try:
        points = design_points(counted, pilots, rng)
    except BudgetSpent:
        points = ()
        warnings.append("max_calls left no calls for the design points")
    warnings += beyond_the_record(problem, points[0].values if points else {})
    compiled = replace(attempt.compiled, design_points=points, warnings=tuple(dict.fromkeys(warnings)))
    return described(compiled, problem)


def pilots_of(problem: Problem, subsystems: Sequence[Subsystem], rng: np.random.Generator, calls: Calls) -> list[Pilot]:
    on_progress = calls.progress.stage("searching for failure", len(subsystems) if len(subsystems) > 1 else None)
    pilots = []
    for subsystem in subsystems:
        pilot = run_pilots(subsystem, rng)
        for sample in samples_of(pilot.events):
            refuse_undefined(sample.outcomes, problem.units)
        pilots.append(pilot)
        on_progress(1)
    return pilots


def tables_of(
    problem: Problem, pilots: Sequence[Pilot], fineness: float, rng: np.random.Generator, calls: Calls
) -> Compiled:
    sample_rows = max(SAMPLE_ROWS // len(pilots), FEWEST_SAMPLE_ROWS)
    settings = Tabulation(problem, fineness, sample_rows, tally_numbers=itertools.count(1))
    compiled = joined(problem.title, [tabulate(pilot, settings, rng, calls) for pilot in pilots])
    calls.progress.stage("checking the network")
    return compiled


def joined(title: str, subsystems: Sequence[Tables]) -> Compiled:
    nodes = {name: node for tables in subsystems for name, node in tables.nodes.items()}
    return Compiled(
        title,
        with_system(nodes, [end for tables in subsystems for end in tables.ends]),
        tuple(tables.sample for tables in subsystems),
        warnings=tuple(warning for tables in subsystems for warning in tables.warnings),
        samples_drawn=sum(tables.samples_drawn for tables in subsystems),
    )


def _checked(compiled: Compiled, observations: Mapping[str, Observation], binning_error: BinningError) -> Attempt:
    """With the larger of its errors without the evidence and with it."""
    on_nodes = {name: seen for name, seen in observations.items() if name in compiled.nodes}
    error, noise = max(binning_error(compiled, {}), binning_error(compiled, on_nodes))
    return Attempt(compiled, error, noise)


def _warnings(attempt: Attempt, target_error: float) -> list[str]:
    warnings = list(attempt.compiled.warnings)
    if attempt.error > WARNED_OF * max(target_error, attempt.noise):
        warnings.append(
            f"the bins leave an error of {percent(attempt.error)} in the failure probability; the interval covers it"
        )
    if not any(sample.failed.any() or sample.exact for sample in attempt.compiled.samples if sample.can_fail):
        warnings.append("no failure was ever seen, so only the upper bound of its probability means anything")
    return warnings


def beyond_the_record(problem: Problem, at_failure: Mapping[str, float]) -> list[str]:
    """``at_failure`` has the wave heights at which that is likeliest."""
    return [
        f"failure is likeliest at {name} = {at_failure[name]:.3g} m, far beyond the {highest:.3g} m of its record, "
        "so the probability rests on the tail of the fitted distribution"
        for name, highest in problem.highest_on_record.items()
        if at_failure.get(name, 0.0) > FAR_BEYOND * highest
    ]


def described(compiled: Compiled, problem: Problem) -> Compiled:
    """With all that is said of the model besides its tables."""
    units = {strength.name: strength.unit for strength in problem.strengths}
    units |= {name: unit for name, unit in problem.units.items() if unit}
    unlisted = {*compiled.nodes, *problem.of_other_storms}
    integrated_out = [name for name in (*problem.variables, *problem.capacities) if name not in unlisted]
    hidden = dict.fromkeys(integrated_out, "was integrated out; add it to keep")
    hidden |= {name: "belongs to a removed component" for name in problem.removed_capacities if name in hidden}
    hidden |= {name: f"is per component; name one, such as {own[0]}" for name, own in problem.copies.items()}
    hidden |= dict.fromkeys(problem.constants, "is a constant; change it with --set or overrides")
    return replace(
        compiled,
        units=units,
        hidden=hidden,
        assumptions=problem.notes,
        period=problem.period,
        epistemic=tuple(problem.epistemic),
        seed=problem.seed,
        target_error=problem.target_error,
        version=version("bnrel"),
    )
