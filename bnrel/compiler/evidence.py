"""Evidence that is known before the compile, and so can shape it."""

from collections.abc import Sequence

from bnrel.errors import InputError, unknown, within
from bnrel.model.evidence import Evidence, Reading, State, observe_state, observe_value, says_removed
from bnrel.model.node_names import (
    CONFIGURATION,
    FIRST_STEP,
    NO_YES,
    OFFSET,
    SAFE_FAILED,
    SCENARIO,
    STRUCTURE,
    SYSTEM,
    is_bookkeeping,
)
from bnrel.model.problem import Problem
from bnrel.model.variables.distributions import Distribution
from bnrel.probability.observation import Observation
from bnrel.simulation.cascade.path_nodes import path_node
from bnrel.tables.bins import on_response


def shaped_by(problem: Problem, evidence: Sequence[Evidence]) -> tuple[Problem, dict[str, Observation]]:
    """The problem with every observed variable kept, and the observations that the sampling should aim at."""
    observations: dict[str, Observation] = {}
    for item in evidence:
        with within(f"evidence '{item.text}'"):
            if item.node in problem.constants:
                raise InputError(f"{item.node} is a constant; change it with --set or overrides")
            if says_removed(item) and problem.structure:
                continue  # the network is compiled whole, and then again without that component
            if problem.numeric_among([item.node]):
                problem = problem.keeping([item.node])
            if (seen := observation_of(problem, item)) and _shapes(problem, item):
                observations[item.node] = observations.get(item.node, Observation()) & seen
    return problem, observations


def _shapes(problem: Problem, evidence: Evidence) -> bool:
    """No affordable bins carry a measured offset or gauge, so it is left to a refinement if there can be one."""
    is_response = problem.structure and (evidence.node == OFFSET or evidence.node in problem.gauges)
    return not (is_response and isinstance(evidence, Reading)) or problem.max_calls is not None


def observation_of(problem: Problem, evidence: Evidence) -> Observation | None:
    """None if the sampling cannot aim at it. It is still entered, once the network is compiled."""
    name, structure = evidence.node, problem.structure
    if name in problem.labelled:
        return observe_state(evidence, problem.labelled[name])
    if name in problem.gauges and not problem.gauges[name].unit:
        return observe_state(evidence, NO_YES)
    if name in problem.variables or name in problem.gauges or (structure and name == OFFSET):
        return _on_numeric_node(problem, evidence)
    if name in problem.limit_states or (structure and name == STRUCTURE):
        return observe_state(evidence, SAFE_FAILED)
    if structure and (node := path_node(structure, name)):
        return observe_state(evidence, node.states)
    if name == SYSTEM:
        observe_state(evidence, SAFE_FAILED)  # refuses a wrong state early; both right ones are aimed at anyway
        return None
    if is_bookkeeping(name) or (structure and name in (SCENARIO, CONFIGURATION)):
        return None  # its states have no names yet
    raise unknown("node", name, _known_names(problem))


def _on_numeric_node(problem: Problem, evidence: Evidence) -> Observation | None:
    if isinstance(evidence, State):
        return None  # its bins have no names yet
    variable = problem.variables.get(evidence.node)
    discrete = isinstance(variable, Distribution) and variable.is_categorical
    seen = observe_value(evidence, problem.unit_of(evidence.node), discrete)
    return on_response(evidence.node, seen) if evidence.node in problem.gauges else seen


def _known_names(problem: Problem) -> list[str]:
    names = [*problem.variables, *problem.limit_states]
    if not problem.structure:
        return [*names, SYSTEM]
    components = problem.structure.assembly.components
    return [
        *names,
        *components,
        SYSTEM,
        OFFSET,
        SCENARIO,
        CONFIGURATION,
        FIRST_STEP,
        *problem.capacities,
        *problem.gauges,
    ]
