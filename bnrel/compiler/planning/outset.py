"""Where planning starts from: the model with its evidence, and a first sample of how it fails if left alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bnrel.compiler.life.assumptions import assumptions_of
from bnrel.compiler.life.checks import check_pilot
from bnrel.errors import InputError
from bnrel.model.findings import Findings, read_findings
from bnrel.model.node_names import SYSTEM
from bnrel.model.planning.horizon import Horizon, horizon_of
from bnrel.model.problem import Problem
from bnrel.model.strategy import Item, PlanningProblem, Strategy
from bnrel.progress import Progress
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.lives import Setting, simulate
from bnrel.simulation.life.pilots import run_pilots
from bnrel.simulation.life.schedule import Schedule
from bnrel.simulation.life.space import LifeSpace
from bnrel.simulation.life.updating import updating
from bnrel.simulation.life.upkeep import Upkeep
from bnrel.simulation.planning.culprits import Culprits, culprits_of, suspects_of, wide_suspects

LEAST_SHARE = 1e-2  # of the worst year's failures: a year with fewer hardly bears on the cost
LEAST_SHARE_AT_FIRST = 1e-3  # less, since a new item goes through the early years again
NEGLIGIBLE = 1e-3  # of the probability of failure if nothing is done
SAMPLE, SAMPLE_OF_STRUCTURE, SAMPLE_IN_SEA = 30_000, 5000, 1500  # lives
CONVENTION = (
    "In each year failure comes first, and ends the life. Then the inspections are paid for, and what they find is "
    "repaired at once, as new. A component that is lost is always found. No inspection finds anything falsely, but a "
    "reading has its error."
)


@dataclass(frozen=True)
class Outset:
    """In its ``setting`` nothing is done, except perhaps to replace what is known to be lost.

    ``sampling`` suits that setting, and the ``culprits`` are its.
    """

    setting: Setting
    upkeep: Upkeep
    sampling: Plan
    culprits: Culprits
    rng: np.random.Generator
    progress: Progress

    def under(self, strategy: Strategy) -> Setting:
        return replace(self.setting, upkeep=replace(self.upkeep, strategy=strategy), least_share=LEAST_SHARE)

    @property
    def negligible(self) -> float:
        """A probability of failure that need not be known well."""
        return float(NEGLIGIBLE * self.culprits.ends[:-1].sum() / self.culprits.ends.sum())

    def sampling_for(self, setting: Setting) -> Plan:
        assert setting.upkeep
        if setting.upkeep.strategy == self.upkeep.strategy:
            return self.sampling
        return run_pilots(setting, (), self.rng, self.progress, self.sampling).plan

    @property
    def assumptions(self) -> tuple[str, ...]:
        space, (now, *_), problem = self.setting.space, self.upkeep.horizon, self.upkeep.problem
        since = f"the end of year {now}, at which the structure is taken to stand" if now else "the start of the life"
        discounting = f"Costs are discounted at {100 * problem.discount_rate:.3g}% a year to {since}."
        lost = sorted(name for name, _ in self.upkeep.strategy.replacements)
        at_once = [f"The search replaces {', '.join(lost)} at once, and the other plans only as they say."] * bool(lost)
        return (*space.stated.notes, *assumptions_of(space), CONVENTION, discounting, *at_once, *problem.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.setting.space.stated.warnings, *self.upkeep.problem.warnings, *self.setting.updating.warnings)


def planning_of(problem: Problem) -> PlanningProblem:
    if not problem.plan:
        raise InputError("plan: is missing; give a life, and a plan with its costs and its discount_rate")
    return problem.plan


def horizon_after(problem: Problem, evidence: Sequence[str]) -> Horizon:
    assert problem.life
    return horizon_of(read_findings(problem, evidence)[1], problem.life.years)


def outset_of(
    problem: Problem, evidence: Sequence[str], horizon: Horizon, replaces_lost: bool, progress: Progress
) -> Outset:
    planning, rng = planning_of(problem), np.random.default_rng(problem.seed)
    if problem.structure:
        problem.structure.assembly.require_complete()
    standing = [f"{SYSTEM} safe in year {horizon.now}"] * bool(horizon.now)
    problem, findings = read_findings(problem, sorted({*evidence, *standing}))
    stays_lost = replaces_lost and problem.structure and problem.structure.repair is None
    lost, items = list(_known_to_be_lost(planning, findings)) if stays_lost else [], list(planning.items.values())
    space = LifeSpace(problem, findings, items)
    progress.stage("bringing in the evidence")
    strategy = Strategy(replacements=frozenset((name, horizon.first_repair) for name in lost))
    upkeep = Upkeep(planning, horizon, problem.components, items, strategy, wide_suspects(space, items))
    setting = Setting(space, Schedule(problem, findings), updating(space, rng), upkeep, LEAST_SHARE_AT_FIRST)
    parts = range(len(setting.schedule.parts))
    # A rare limit state may be all that a plan leaves.
    limit_states = parts[len(problem.components) :] if len(parts) > 1 else ()
    pilot = run_pilots(setting, limit_states, rng, progress)
    check_pilot(pilot.lives)
    size = SAMPLE_IN_SEA if problem.storms else SAMPLE_OF_STRUCTURE if problem.structure else SAMPLE
    progress.stage("seeing how it fails")
    culprits = Culprits.joined(list(simulate(setting, pilot.plan, size, partial(culprits_of, setting), rng)))
    items = _in_play(upkeep, culprits, setting.schedule.parts)
    upkeep = replace(upkeep, items=items, suspects=suspects_of(space, items, culprits))
    return Outset(replace(setting, upkeep=upkeep), upkeep, pilot.plan, culprits, rng, progress)


def _known_to_be_lost(planning: PlanningProblem, findings: Findings) -> Iterator[str]:
    """The items with a component that the evidence leaves out."""
    losses = [*findings.removed, *(each for each in findings.states if each.seen.says_failed)]
    back = [*findings.replaced, *(each for each in findings.states if not each.seen.says_failed)]
    out = {loss.name for loss in losses if not any(each.name == loss.name and each.year >= loss.year for each in back)}
    return (name for name, item in planning.items.items() if out.intersection(item.parts))


def _in_play(upkeep: Upkeep, culprits: Culprits, parts: Sequence[str]) -> list[Item]:
    """Those that can be inspected, are to be replaced, or might be worth replacing."""
    replaced = dict(upkeep.problem.stated.replacements | upkeep.strategy.replacements)
    names = {*replaced, *(check.item for check in upkeep.checks), *culprits.shares(upkeep, parts)}
    return [item for item in upkeep.items if item.name in names] or list(upkeep.items[:1])
