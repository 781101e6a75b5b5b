"""A life's compile from end to end: the evidence, pilot runs, the main run, and the network."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler.build import beyond_the_record, described
from bnrel.compiler.life.assumptions import assumptions_of
from bnrel.compiler.life.checks import check_pilot, heights_at_failure, refuse_gaps, warnings_of
from bnrel.compiler.life.errors import Share, part_risks, system_bounds, unseen
from bnrel.compiler.life.layout import Layout
from bnrel.compiler.life.main_run import histories_of, main_run
from bnrel.compiler.life.nodes import Nodes
from bnrel.compiler.life.selection import layout_of
from bnrel.compiler.life.tallies import Tallies, middle_of
from bnrel.model.findings import read_findings
from bnrel.model.node_names import SYSTEM, in_year
from bnrel.model.problem import Problem
from bnrel.simulation.calls.dispatch import dispatched
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.pilots import Pilot, run_pilots
from bnrel.simulation.life.schedule import Schedule
from bnrel.simulation.life.space import LifeSpace
from bnrel.simulation.life.updating import updating
from bnrel.tables.compiled import Compiled
from bnrel.tables.timeline import Timeline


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
    pilot, layout, heights = _prepared(setting, focus, asked, rng, calls)
    tallies = main_run(setting, pilot, layout, focus, rng, calls)
    refuse_gaps(tallies.gaps, tallies.ends.sum(0), problem)
    calls.progress.stage("making the tables")
    by_part = histories_of(setting, tallies)
    compiled = Compiled(
        problem.title,
        {node.name: node for node in Nodes(layout, tallies, by_part)},
        warnings=tuple(dict.fromkeys([*warnings_of(setting, tallies, focus), *beyond_the_record(problem, heights)])),
        samples_drawn=tallies.lives,
        timeline=_timeline(setting, layout, tallies, by_part),
    )
    return replace(described(compiled, problem), hidden={}, assumptions=(*problem.notes, *assumptions_of(space)))


def _prepared(
    setting: Setting, focus: Sequence[int], asked: Collection[str], rng: np.random.Generator, calls: Calls
) -> tuple[Pilot, Layout, dict[str, float]]:
    """The pilot's lives are let go of, once they have given the layout and the wave heights at failure."""
    pilot = run_pilots(setting, focus, rng, calls.progress)
    check_pilot(pilot.lives)
    calls.progress.stage("choosing nodes")
    return pilot._replace(lives=()), layout_of(setting.space, pilot.lives, asked), heights_at_failure(pilot.lives)


def _timeline(setting: Setting, layout: Layout, tallies: Tallies, by_part: Array) -> Timeline:
    space, never_seen = setting.space, unseen(tallies)
    bounds = {node: Share(sums.T, sums.sum(1)).bounds(never_seen) for node, sums in tallies.states.items()}
    risks = {SYSTEM: system_bounds(tallies, setting.schedule)}
    for part, history in zip(setting.schedule.parts, by_part, strict=True):
        risks[part] = np.array([share.bounds(never_seen) for share in part_risks(history)])
        if part not in layout.with_history:
            risks[part][:, :, setting.schedule.must_hold[1:, setting.schedule.parts.index(part)]] = 0.0
        else:
            own = Share(np.maximum(history, 0.0), history.sum(1, keepdims=True)).bounds(never_seen)
            bounds |= {in_year(part, i + 1): own[:, i] for i in range(space.life.years)}
    if not space.problem.structure and len(by_part) == 1:
        risks[setting.schedule.parts[0]] = risks[SYSTEM]
    moments = {}
    for node, (weight, first, second) in tallies.moments.items():
        bins, mean = layout.scales[node].bins, first / weight if weight else np.nan
        assert bins
        moments[node] = (middle_of(bins.knots) + mean, float(np.sqrt(max(second / (weight or 1) - mean**2, 0.0))))
    return Timeline(
        years=space.life.years,
        parts=setting.schedule.parts,
        installed=str(space.life.installed or ""),
        evidence=space.findings.texts,
        evidence_probability=_evidence_probability(setting, tallies),
        risks=risks,
        bounds=bounds,
        moments={node: own for node, own in moments.items() if np.isfinite(own).all()},
        yearly_damage=space.problem.yearly_damage,
    )


def _evidence_probability(setting: Setting, tallies: Tallies) -> float | None:
    findings = setting.space.findings
    if findings.has_density:
        return None
    return min(tallies.ends.sum() / tallies.lives * np.exp(setting.updating.log_scale), 1.0) if findings.texts else 1.0
