"""Refining a network: compiling it again around some evidence, in such a way that its bins do no harm under that.

Evidence on a binned node tells each bin's average likelihood, and loses how the likelihood varies inside it. So here
all the evidence on a subsystem becomes one binary node, which is ``observed`` with the likelihood as its probability
(Straub and Der Kiureghian 2010). Each outcome is split between its two states, before any binning.

    core variables -> evidence -> structure and limit states (with the core) -> other variables (with the evidence)

Every table's parents lie in one earlier family, so the graph is decomposable. The product of its tables then has the
sample's own distribution on each family, given the evidence too (Lauritzen 1996). Every node's posterior, and its
joint posterior with failure, is therefore off by the sampling error alone, whatever the bins and pools. What is lost is
how the variables outside the core depend on one another. Other evidence needs another refinement.
"""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import replace

import networkx as nx
import numpy as np

from bnrel.arrays import Array, bin_index
from bnrel.compiler import binning, selection
from bnrel.compiler.build import described, joined, pilots_of
from bnrel.compiler.counting import TableCounter
from bnrel.compiler.nodes.capacities import add_capacities
from bnrel.compiler.nodes.limit_states import add_limit_states
from bnrel.compiler.nodes.structure import add_structure
from bnrel.compiler.nodes.variables import add_variable
from bnrel.compiler.post_stratification import post_stratified
from bnrel.compiler.tabulation import Tables, Tabulation, sample_for_tables, tabulate
from bnrel.model.node_names import EVIDENCE_STATES, SCENARIO, STRUCTURE, SYSTEM, evidence_name
from bnrel.model.problem import Problem
from bnrel.probability.observation import Observation
from bnrel.simulation.calls.dispatch import dispatched
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.checks import cascade_warnings
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.pilot_runs import Pilot
from bnrel.simulation.subsystem import Subsystem, independent_subsystems
from bnrel.tables.bins import Bins
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role

MOST_IN_CORE = 3  # variables; each multiplies the rows of every table
BUDGET_FACTOR = 6  # times the samples of the compile. Most refinements stop at under half of it.
STORM_BUDGET_FACTOR = 2  # in a sea, where the samples are dear
LEAST_BUDGET, MOST_BUDGET = 150_000, 4_000_000
SAMPLE_ROWS = 200_000  # that each subsystem keeps. A refined network is never saved, and so can afford more.


def refine(problem: Problem, coarse: Compiled, observations: Mapping[str, Observation], calls: Calls) -> Compiled:
    """The network has the ``coarse`` one's variables, capacities and gauges as nodes, and the observed ones."""
    nodes = [*coarse.with_role(Role.VARIABLE), *coarse.with_role(Role.OFFSET), *observations]
    problem = problem.keeping(problem.numeric_among(nodes))
    factor = STORM_BUDGET_FACTOR if problem.storms else BUDGET_FACTOR
    budget = min(max(factor * coarse.samples_drawn, LEAST_BUDGET), MOST_BUDGET)
    problem = replace(problem, max_samples=problem.max_samples or budget)
    # Evidence on the system joins the subsystems, so it is entered on its own node afterwards.
    on_subsystems = {name: seen for name, seen in observations.items() if name != SYSTEM}
    subsystems = independent_subsystems(dispatched(problem, calls), on_subsystems)
    subsystems = [replace(each, refining=bool(each.observations) or SYSTEM in observations) for each in subsystems]
    rng = np.random.default_rng(problem.seed)
    settings = Tabulation(problem, 1.0, SAMPLE_ROWS, itertools.count(1), coarse.with_role(Role.CAPACITY))
    names = (evidence_name(number, problem.names) for number in itertools.count(1))
    loads = coarse.nodes[SCENARIO].parents if coarse.has_structure and not problem.storms else ()
    tables = []
    for pilot in pilots_of(problem, subsystems, rng, calls):
        if pilot.subsystem.refining:
            tables.append(_tabulate_around_evidence(pilot, next(names), loads, settings, rng, calls))
        else:
            tables.append(tabulate(pilot, settings, rng, calls))
    refined = described(joined(problem.title, tables), problem)
    return replace(
        refined,
        absorbed=observations,
        assumptions=coarse.assumptions,
        warnings=tuple(dict.fromkeys([*coarse.warnings, *refined.warnings])),
        design_points=coarse.design_points,
        inputs=coarse.inputs,
        given=coarse.given,
    )


def _tabulate_around_evidence(
    pilot: Pilot, evidence: str, loads: Collection[str], settings: Tabulation, rng: np.random.Generator, calls: Calls
) -> Tables:
    subsystem, influence = pilot.subsystem, selection.influence(pilot)
    core = _core(subsystem, influence, loads)
    parents = _related(subsystem, core) | dict.fromkeys([*subsystem.outputs, evidence], core)
    edges = binning.choose_edges(pilot, parents, influence, settings.problem.units, settings.fineness)
    sampled = sample_for_tables(pilot, parents, edges, settings, rng, calls)
    outcomes, observed = _split(sampled.run.outcomes, subsystem.log_likelihood(sampled.run.outcomes))

    counter = TableCounter(outcomes.log_weight, sampled.source, settings.problem.names)
    for name in core:
        add_variable(counter, subsystem.space, name, parents[name], sampled.bins, outcomes.variables[name])
    if subsystem.observations:
        _add_evidence(counter, evidence, subsystem, core, observed)
    given = dict.fromkeys(subsystem.outputs, (*core, *counter.evidence))
    if subsystem.cascade:
        add_structure(counter, subsystem, outcomes, given[STRUCTURE], sampled.bins, given[STRUCTURE])
        add_capacities(counter, pilot, outcomes, given[STRUCTURE], rng)
    ends = add_limit_states(counter, subsystem, outcomes, given, settings.tally_numbers)
    for name in subsystem.kept:
        if name not in core:
            _add_leaf(counter, name, (*counter.evidence, *ends), sampled.bins[name], outcomes.variables[name])
    sample = sampled.kept_sample(counter, can_fail=bool(ends))
    sample = post_stratified(sample, sampled.kept.rows, counter, outcomes)
    return Tables(counter.nodes, ends, sample, sampled.run.samples, _solver_warnings(subsystem, sampled.run.outcomes))


def _solver_warnings(subsystem: Subsystem, outcomes: Outcomes) -> list[str]:
    """What is rare in the prior may be the rule under the evidence."""
    if not subsystem.cascade or not subsystem.observations:
        return []
    agreeing = replace(outcomes, log_weight=subsystem.log_weight_with_evidence(outcomes))
    return [f"under the evidence, {message}" for message in cascade_warnings(subsystem.cascade, agreeing)]


def _core(subsystem: Subsystem, influence: Mapping[str, float], loads: Collection[str]) -> tuple[str, ...]:
    """The ``loads`` and the epistemic variables, which are asked about jointly, and the most influential."""
    random = subsystem.space.random
    required = [name for name in subsystem.kept if name in loads or name in subsystem.epistemic]
    candidates = [name for name in subsystem.kept if name in random and name not in required]
    ranked = sorted(candidates, key=lambda name: -influence[name])
    chosen = [*required, *ranked][: max(MOST_IN_CORE, len(required))]
    return tuple(name for name in subsystem.kept if name in chosen)


def _related(subsystem: Subsystem, core: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """Each variable's parents: all the earlier ones that it has any cause in common with, however indirectly."""
    graph = nx.Graph()
    for name in core:
        graph.add_edges_from((name, cause) for cause in subsystem.space.ancestry([name]))
    return {name: tuple(other for other in core[:i] if nx.has_path(graph, name, other)) for i, name in enumerate(core)}


def _split(outcomes: Outcomes, log_likelihood: Array) -> tuple[Outcomes, Array]:
    """Each outcome's weight, shared between observed and otherwise, and which rows are the former.

    The outcomes keep their rows. One that is partly both gets a second row, after them all.
    """
    certain = log_likelihood == 0
    partly = np.flatnonzero(~certain & (log_likelihood > -np.inf))
    otherwise = np.log(-np.expm1(np.where(certain, -np.inf, log_likelihood)))
    split = outcomes.take(np.append(np.arange(len(outcomes)), partly))
    log_weight = split.log_weight + np.append(otherwise, log_likelihood[partly])
    return replace(split, log_weight=log_weight), np.append(certain, np.ones(len(partly), bool))


def _add_evidence(
    counter: TableCounter, name: str, subsystem: Subsystem, core: tuple[str, ...], observed: Array
) -> None:
    table = counter.table(name, observed, len(EVIDENCE_STATES), core)
    source = f"Stands for all the evidence on {', '.join(subsystem.observations)}. {counter.source}"
    counter.add(Node(name, EVIDENCE_STATES, core, table, Role.EVIDENCE, source, sampled=True), observed)


def _add_leaf(counter: TableCounter, name: str, parents: tuple[str, ...], bins: Bins, values: Array) -> None:
    states = bin_index(bins.edges, values)
    table = counter.table(name, states, bins.count, parents)
    source = f"Shows its distribution given its parents, and is not for entering evidence on. {counter.source}"
    counter.add(Node(name, bins.labels(), parents, table, Role.VARIABLE, source, True, bins), states)
