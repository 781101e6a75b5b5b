"""One subsystem's share of the network: choose its nodes and bins, make the main run, and count the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler import binning, selection
from bnrel.compiler.counting import TableCounter
from bnrel.compiler.knots import knots
from bnrel.compiler.nodes import weather
from bnrel.compiler.nodes.capacities import add_capacities, watched_capacities
from bnrel.compiler.nodes.limit_states import add_limit_states
from bnrel.compiler.nodes.structure import add_structure
from bnrel.compiler.nodes.variables import add_variable, is_integrable
from bnrel.compiler.thinning import Thinned, thin
from bnrel.figures import percent
from bnrel.model.node_names import STRUCTURE
from bnrel.model.problem import Problem
from bnrel.simulation.aims import Aims
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.checks import cascade_warnings, refuse_missing_runs, refuse_undefined
from bnrel.simulation.main_run import Run, main_run
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.pilot_runs import Pilot, with_lesser_aims
from bnrel.simulation.sampling.normal_space import NormalSpace
from bnrel.simulation.sampling_plan import Strata
from bnrel.tables.bins import Bins
from bnrel.tables.node import Node
from bnrel.tables.sample import Sample


@dataclass(frozen=True)
class Tabulation:
    """What all the subsystems of one attempt share. ``tally_numbers`` keeps their tallies' names apart.

    ``capacities`` must be nodes, whether or not they matter.
    """

    problem: Problem
    fineness: float
    sample_rows: int
    tally_numbers: Iterator[int]
    capacities: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tables:
    """One subsystem's nodes. It has failed if any of the ``ends`` has left its first state."""

    nodes: Mapping[str, Node]
    ends: list[str]
    sample: Sample
    samples_drawn: int
    warnings: list[str]


@dataclass(frozen=True)
class Sampled:
    """A main run, with the rows of it that the network keeps, and every numeric node's bins."""

    run: Run
    kept: Thinned
    bins: Mapping[str, Bins]

    @property
    def source(self) -> str:
        if self.run.exact:
            return "Every outcome was listed."
        return f"Monte Carlo, {self.run.samples:,} weighted samples."

    def kept_sample(self, counter: TableCounter, can_fail: bool) -> Sample:
        """With a column for each node but that of the evidence: its value if it has bins, or else its state."""
        outcomes, (rows, log_weight) = self.run.outcomes, self.kept
        columns = {}
        for name, states in counter.states_in(rows).items():
            if counter.nodes[name].bins:
                columns[name] = outcomes.column(name)[rows]
            elif name not in counter.evidence:
                columns[name] = states.astype(np.min_scalar_type(int(states.max())))
        pruned = outcomes.unfinished[rows] if outcomes.unfinished.any() else None
        replicate, failed = outcomes.replicate[rows], outcomes.failed[rows]
        censored = {name: replace(own, code=own.code[rows]) for name, own in counter.censored.items()}
        return Sample(log_weight, replicate, failed, columns, self.run.exact, pruned, can_fail, censored)


def tabulate(pilot: Pilot, settings: Tabulation, rng: np.random.Generator, calls: Calls) -> Tables:
    problem = settings.problem
    influence = selection.influence(pilot)
    storms = pilot.subsystem.storms
    choose = weather.chosen_variables if storms else selection.chosen_variables
    subsystem = replace(pilot.subsystem, kept=choose(pilot.subsystem, influence))
    pilot = replace(pilot, subsystem=subsystem)
    layout = weather.layout(subsystem, storms) if storms else None
    parents = layout.parents if layout else selection.parents(subsystem, subsystem.outputs)
    edges = binning.choose_edges(pilot, parents, influence, problem.units, settings.fineness)

    sampled = sample_for_tables(pilot, layout.sampled if layout else parents, edges, settings, rng, calls)
    run, bins, outcomes = sampled.run, sampled.bins, sampled.run.outcomes
    counter = TableCounter(outcomes.log_weight, sampled.source, problem.names)
    for name in subsystem.kept:
        add_variable(counter, subsystem.space, name, parents[name], bins, outcomes.variables[name])
    if storms and layout:
        weather.add_stages(counter, subsystem, layout, outcomes, bins)
        loads = (storms.stages[-1], *parents[STRUCTURE])
        add_structure(counter, subsystem, outcomes, loads, bins, storms.stages[:2])
        add_capacities(counter, pilot, outcomes, tuple(name for name in loads if name not in layout.carried), rng)
    elif subsystem.cascade:
        add_structure(counter, subsystem, outcomes, parents[STRUCTURE], bins, parents[STRUCTURE])
        add_capacities(counter, pilot, outcomes, parents[STRUCTURE], rng)
    ends = add_limit_states(counter, subsystem, outcomes, parents, settings.tally_numbers)
    warnings = _budget_warnings(problem, run)
    if subsystem.cascade:
        warnings += cascade_warnings(subsystem.cascade, outcomes)
    return Tables(counter.nodes, ends, sampled.kept_sample(counter, can_fail=bool(ends)), run.samples, warnings)


def sample_for_tables(
    pilot: Pilot,
    parents: Mapping[str, tuple[str, ...]],
    edges: Mapping[str, Array],
    settings: Tabulation,
    rng: np.random.Generator,
    calls: Calls,
) -> Sampled:
    """The main run, with some points in every row of the tables that have these ``parents``."""
    problem, subsystem = settings.problem, pilot.subsystem
    stratifications = _stratifications(subsystem.space, parents, edges)
    observed = subsystem.observations if subsystem.refining else ()
    aims = Aims(subsystem, {name: edges[name] for name in subsystem.kept if name in parents and name not in observed})
    is_thorough = subsystem.outputs and (subsystem.refining or not subsystem.runs_users_code)
    if subsystem.cascade:
        subsystem.cascade.watched = None  # a pilot run records all, whichever an attempt with coarser bins chose
    if is_thorough:
        pilot = with_lesser_aims(pilot, aims, rng)
    if subsystem.cascade:
        subsystem.cascade.watched = watched_capacities(pilot, settings.capacities)
    pursued = aims if is_thorough else None
    run = main_run(pilot, stratifications, pursued, problem.target_error, problem.max_samples, rng, calls)
    refuse_undefined(run.outcomes, problem.units)
    if subsystem.cascade:
        refuse_missing_runs(subsystem.cascade, run.outcomes, problem.target_error)
    calls.progress.stage("building tables")
    kept = thin(aims, run.outcomes, settings.sample_rows, rng)
    bins = {name: _bins(problem, subsystem.space, name, own, run.outcomes, kept) for name, own in edges.items()}
    return Sampled(run, kept, bins)


def _stratifications(
    space: NormalSpace, parents: Mapping[str, tuple[str, ...]], edges: Mapping[str, Array]
) -> list[Strata]:
    """The random variables of each table that is counted, all of whose rows must be sampled. A subset needs none."""
    families: dict[tuple[str, ...], None] = {}
    for name, own in parents.items():
        if not is_integrable(space, name, own):
            families[tuple(member for member in (*own, name) if member in space.random)] = None
    largest = [family for family in families if not any(set(family) < set(other) for other in families)]
    return [{name: edges[name] for name in family} for family in largest]


def _bins(problem: Problem, space: NormalSpace, name: str, edges: Array, outcomes: Outcomes, kept: Thinned) -> Bins:
    return Bins(
        edges=edges,
        knots=knots(space, name, edges, outcomes.column(name)[kept.rows], kept.log_weight),
        unit=problem.unit_of(name),
        discrete=name in space.categorical,
        pinned=(space.pins[name].value,) if name in space.pins else (),
    )


def _budget_warnings(problem: Problem, run: Run) -> list[str]:
    if run.error <= problem.target_error:
        return []
    budget = "max_calls" if problem.max_calls else "max_samples"
    return [
        f"the budget ran out after {run.samples:,} samples, at an error of {percent(run.error)} against the "
        f"target_error of {percent(problem.target_error)}; raise {budget} to go on"
    ]
