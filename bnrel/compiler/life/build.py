"""A life's compile from end to end: the evidence, pilot runs, and then lives until every year is accurate enough."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import uniform_filter1d

from bnrel.arrays import TINY, Array
from bnrel.compiler.build import described
from bnrel.compiler.life.assumptions import assumptions_of
from bnrel.compiler.life.errors import Share, histories, part_risks, system_bounds, system_risks, unseen
from bnrel.compiler.life.layout import Layout, layout_of
from bnrel.compiler.life.nodes import Nodes
from bnrel.compiler.life.tallies import Tallies, middle_of, tallied
from bnrel.errors import InputError, listed
from bnrel.model.findings import doubts_of_renewal, read_findings
from bnrel.model.node_names import SYSTEM, in_year
from bnrel.model.problem import Problem
from bnrel.probability.replicates import LEAST_PROBABILITY
from bnrel.simulation.calls.dispatch import dispatched
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.checks import NOTABLE_WARNING, refuse_nan
from bnrel.simulation.life.lives import Setting, simulate
from bnrel.simulation.life.pilots import Pilot, run_pilots
from bnrel.simulation.life.records import Gaps
from bnrel.simulation.life.schedule import Schedule
from bnrel.simulation.life.space import LifeSpace
from bnrel.simulation.life.updating import quoted, updating
from bnrel.tables.compiled import Compiled
from bnrel.tables.timeline import Timeline

MOST_LIVES, MOST_LIVES_OF_STRUCTURE = 4_000_000, 400_000  # unless the model sets max_samples
FIRST_ROUND = 0.7  # of the lives that the pilot run foresees
# Every node's posterior rests on the lives. So there are at least so many at a target of 1%, and at any.
USUAL_LIVES, FEWEST_LIVES = 8000, 1000
LEAST_GROWTH, MOST_GROWTH = 1.15, 4.0  # of the lives, in a round
SMOOTHED_YEARS = 5  # over which the replicates' variance is averaged, since each year's own is noisy
OF_PARTS = 2  # a part that is asked about gets so many times the target error
WARNED_OF = 1.5  # times the target
NEGLIGIBLE_UNKNOWN = 0.1  # of the target error
ALL_BUT_NEVER = 1e-12
MOST_LISTED = 8


def build_life(problem: Problem, evidence: Sequence[str], asked: Collection[str], calls: Calls) -> Compiled:
    """The tables are given the ``evidence``.

    What is ``asked`` about is a node, or if it is a part gets its accuracy.
    """
    if problem.structure:
        problem.structure.assembly.require_complete()
    problem, findings = read_findings(problem.keeping(problem.numeric_among(sorted(asked))), evidence)
    rng, space = np.random.default_rng(problem.seed), LifeSpace(dispatched(problem, calls), findings)
    calls.progress.stage("bringing in the evidence")
    setting = Setting(space, Schedule(problem, findings), updating(space, rng))
    focus = [number for number, part in enumerate(setting.schedule.parts) if part in asked]
    pilot = run_pilots(setting, focus, rng, calls.progress)
    ends = sum(lives.ends.sum(0) for lives in pilot.lives)
    for lives in pilot.lives:
        _refuse_gaps(lives.gaps, lives.ends.sum(0), problem)
    if not np.any(ends):
        raise InputError(
            f"evidence {quoted(list(evidence))} is impossible, or too rare for any simulated life to show it"
        )
    calls.progress.stage("choosing nodes")
    layout = layout_of(space, pilot.lives, asked)
    tallies = _main_run(setting, pilot._replace(lives=()), layout, focus, rng, calls)
    _refuse_gaps(tallies.gaps, tallies.ends.sum(0), problem)
    calls.progress.stage("making the tables")
    by_part = _histories(setting, tallies)
    compiled = Compiled(
        problem.title,
        {node.name: node for node in Nodes(layout, tallies, by_part)},
        warnings=tuple(dict.fromkeys(_warnings(setting, tallies, focus))),
        samples_drawn=tallies.lives,
        timeline=_timeline(setting, layout, tallies, by_part),
    )
    return replace(described(compiled, problem), hidden={}, assumptions=(*problem.notes, *assumptions_of(space)))


def _main_run(
    setting: Setting, pilot: Pilot, layout: Layout, focus: Sequence[int], rng: np.random.Generator, calls: Calls
) -> Tallies:
    problem = setting.space.problem
    target, most = (
        problem.target_error,
        problem.max_samples or (MOST_LIVES_OF_STRUCTURE if problem.structure else MOST_LIVES),
    )
    wanted = min(max(FIRST_ROUND * pilot.variance, USUAL_LIVES * 0.01**2, FEWEST_LIVES * target**2) / target**2, most)
    tallies = None
    while True:
        count = max(round(wanted) - (tallies.lives if tallies else 0), 1)
        on_progress, started = calls.progress.stage("simulating lives", count), calls.progress.elapsed
        for batch in simulate(setting, pilot.plan, count, partial(tallied, layout), rng):
            if tallies:
                tallies.add(batch)
            tallies = tallies or batch
            on_progress(batch.lives)
        assert tallies
        excess = _errors(setting, tallies, focus).max() / target
        if excess <= 1 or tallies.lives >= most:
            return tallies
        wanted = min(tallies.lives * np.clip(excess**2, LEAST_GROWTH, MOST_GROWTH), most)
        pace = (calls.progress.elapsed - started) / count
        calls.progress.foresee(
            pace * (min(tallies.lives * excess**2, most) - tallies.lives), "a larger target_error is quicker"
        )


def _histories(setting: Setting, tallies: Tallies) -> Array:
    return histories(tallies, setting.schedule, np.isin(setting.schedule.parts, setting.space.renewable))


def _errors(setting: Setting, tallies: Tallies, focus: Sequence[int]) -> Array:
    """In each year, the largest relative error among what is aimed at."""
    annual, cumulative = system_risks(tallies)
    found = _smoothed_errors(annual)
    if cumulative.probability[-1]:  # however small
        found[-1] = max(found[-1], cumulative.error[-1])
    for history in _histories(setting, tallies)[list(focus)] if focus else ():
        found = np.maximum(found, _smoothed_errors(part_risks(history).annual) / OF_PARTS)
    return found


def _smoothed_errors(share: Share) -> Array:
    is_aimed_at, found = share.probability >= LEAST_PROBABILITY, np.zeros(len(share.part))
    if is_aimed_at.any():
        errors = share.error[is_aimed_at]
        smoothed = np.sqrt(np.maximum(uniform_filter1d(errors**2, SMOOTHED_YEARS, mode="nearest"), 0.0))
        found[is_aimed_at] = np.maximum(smoothed, errors / WARNED_OF)
    return found


def _refuse_gaps(gaps: Gaps, ends: Array, problem: Problem) -> None:
    """``ends`` are the weights of failure in each year, and of survival."""
    whole = max(ends.sum() + sum(np.exp(each.log_weight) for each in gaps.undefined), TINY)
    undefined = [replace(each, log_weight=each.log_weight - np.log(whole)) for each in gaps.undefined]
    with np.errstate(divide="ignore"):
        refuse_nan(undefined, np.log(ends[:-1].sum() / whole), problem.units)
    allowed = NEGLIGIBLE_UNKNOWN * problem.target_error * np.maximum(ends[:-1], LEAST_PROBABILITY * whole)
    if (gaps.unknown > allowed).any():
        case = gaps.likeliest_unknown[1].removeprefix("that is ")
        raise InputError(
            f"structure: nothing is extrapolated, and in a year the table of runs is left with a probability of up to "
            f"{gaps.unknown.max() / whole:.1g}; add runs around the likeliest case: {case}"
        )


def _warnings(setting: Setting, tallies: Tallies, focus: Sequence[int]) -> Iterator[str]:
    problem, findings, failures = setting.space.stated, setting.space.findings, tallies.ends[:, :-1].sum()
    yield from (*problem.warnings, *setting.updating.warnings)
    if setting.space.renewable:
        yield from doubts_of_renewal(problem, setting.space.renewable)
    errors = _errors(setting, tallies, focus)
    if len(years := np.flatnonzero(errors > WARNED_OF * problem.target_error)):
        yield (
            f"after {tallies.lives:,} lives the error is still up to {errors.max():.1%}, in the years "
            f"{listed([str(i + 1) for i in years], MOST_LISTED)}; the intervals show it, and max_samples allows more"
        )
    if not failures and setting.schedule.safe_until < len(errors):
        yield "no failure was ever seen, so only the upper bound of its probability means anything"
    if findings.states and tallies.ends.sum() < ALL_BUT_NEVER * tallies.lives:
        states = quoted([each.text for each in findings.states])
        yield f"{states} all but never comes about; for a loss by another cause, say removed"
    totals = np.array([tallies.ends.sum() * len(errors), failures + TINY])
    for message, bit in setting.judge.warning_bits.items() if setting.judge else ():
        of_all, of_failures = tallies.warned[:, bit] / totals
        if max(of_all, of_failures) > NOTABLE_WARNING:
            yield f"{message}: in {of_all:.0%} of all years and {of_failures:.0%} of the failures"


def _timeline(setting: Setting, layout: Layout, tallies: Tallies, by_part: Array) -> Timeline:
    space, never_seen = setting.space, unseen(tallies)
    bounds = {node: Share(sums.T, sums.sum(1)).bounds(never_seen) for node, sums in tallies.states.items()}
    risks = {SYSTEM: system_bounds(tallies, setting.schedule)}
    for part, history in zip(setting.schedule.parts, by_part, strict=True):
        risks[part] = np.array([share.bounds(never_seen) for share in part_risks(history)])
        if part in space.renewable:
            own = Share(np.maximum(history, 0.0), history.sum(1, keepdims=True)).bounds(never_seen)
            bounds |= {in_year(part, i + 1): own[:, i] for i in range(space.life.years)}
    if not space.problem.structure and len(by_part) == 1:
        risks[setting.schedule.parts[0]] = risks[SYSTEM]
    moments = {}
    for node, (weight, first, second) in tallies.moments.items():
        bins, mean = layout.scales[node].bins, first / weight if weight else np.nan
        assert bins
        moments[node] = (middle_of(bins.knots) + mean, float(np.sqrt(max(second / (weight or 1) - mean**2, 0.0))))
    probability = tallies.ends.sum() / tallies.lives * np.exp(setting.updating.log_scale)
    return Timeline(
        years=space.life.years,
        parts=setting.schedule.parts,
        installed=str(space.life.installed or ""),
        evidence=space.findings.texts,
        evidence_probability=None
        if space.findings.has_density
        else min(probability, 1.0)
        if space.findings.texts
        else 1.0,
        risks=risks,
        bounds=bounds,
        moments={node: own for node, own in moments.items() if np.isfinite(own).all()},
    )
