"""The nodes of a structure.

    loads -> scenario -> sample path -> steps and components
                      -> configuration -> offset (with the loads) -> structure (with the configuration)

Gauges, such as a hull's tilt, hang below the configuration, the loads and the structure. Where it can fail by one of
them, the structure's own table is counted too, and the offset hangs below it likewise.

The scenario and the offset are counted over the outcomes. What lies between them is worked out over the cascades'
distinct endings, which are far fewer.
"""

import math
from collections.abc import Mapping

import numpy as np

from bnrel.arrays import Array, bin_index, fractions, group_maximum, ranks, scaled_weights
from bnrel.compiler.counting import TableCounter, logic_node
from bnrel.compiler.nodes.losses import add_losses
from bnrel.compiler.nodes.pooling import Configurations, DistinctEndings, Scenarios, name_configurations, name_scenarios
from bnrel.model.node_names import ACCIDENT, CONFIGURATION, NO_YES, OFFSET, SAFE_FAILED, SCENARIO, STRUCTURE
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.simulation.cascade.branches import group_by_sequence, loss_count
from bnrel.simulation.cascade.path_nodes import StepNode
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.subsystem import Subsystem
from bnrel.tables.bins import COLLAPSE_EDGE, Bins
from bnrel.tables.node import Node, Role

ENTRIES = 220_000  # that the offset's table aims at, for GeNIe's sake
FEWEST_CONFIGURATIONS, MOST_CONFIGURATIONS = 12, 80  # that get names
BEGINNING, ENDING = "{} before any line breaks.", "{} when the cascade ends."
MOST_STEPS = 8  # that become nodes, unless a later one is observed


def add_structure(
    counter: TableCounter,
    subsystem: Subsystem,
    outcomes: Outcomes,
    loads: tuple[str, ...],
    bins: Mapping[str, Bins],
    of_responses: tuple[str, ...],
) -> None:
    """``loads`` are the scenario's parents, and ``of_responses`` those of the offset and of the gauges."""
    assert subsystem.cascade and outcomes.cascades
    structure, observed = subsystem.cascade.structure, list(subsystem.observed_path_nodes)
    endings, ending = _distinct_endings(counter, subsystem, outcomes)
    is_foregone = (endings.failed == (loss_count(endings.path) >= structure.max_failed)).all()  # by what is lost
    verdicts = len(SAFE_FAILED) if structure.gauges and not is_foregone else 1
    most = _most_configurations(counter, of_responses, bins[OFFSET].count * verdicts)
    configurations = name_configurations(structure, endings, observed, most)
    scenarios = name_scenarios(structure, endings, configurations, observed, most)

    _add_scenario(counter, structure, scenarios, scenarios.state[ending], loads)
    _add_configuration(counter, scenarios, configurations, ending)
    add_losses(counter, structure, endings, ending, scenarios.state, _step_count(subsystem, endings.path))
    causes = (CONFIGURATION, *of_responses)
    below_verdict = causes if is_foregone else (CONFIGURATION, STRUCTURE, *of_responses)
    if structure.assembly.limits:
        _add_counted_verdict(counter, structure, causes, outcomes.cascades.failed)
        _add_response(counter, OFFSET, ENDING.format("The offset"), outcomes, below_verdict, bins[OFFSET])
    else:
        _add_response(counter, OFFSET, ENDING.format("The offset"), outcomes, causes, bins[OFFSET])
        _add_verdict(counter, structure, configurations, bins[OFFSET], outcomes.cascades.failed)
    for name in structure.gauges:
        if name not in counter.nodes:
            gauge = structure.assembly.gauges[name]
            meaning = (BEGINNING if gauge.is_initial else ENDING).format(gauge.meaning)
            _add_response(counter, name, meaning, outcomes, below_verdict, bins.get(name))


def _distinct_endings(counter: TableCounter, subsystem: Subsystem, outcomes: Outcomes) -> tuple[DistinctEndings, Array]:
    """Those that differ in their sequence, verdict, accident or evidence, and which of them each outcome is."""
    cascades = outcomes.cascades
    assert cascades and subsystem.cascade
    struck = subsystem.cascade.struck(outcomes.variables, len(outcomes))
    observed = counter.states[counter.evidence[0]] if counter.evidence else np.zeros(len(outcomes), bool)
    first, ending = group_by_sequence(cascades.path, ranks(cascades.together), cascades.failed, struck + 1, observed)
    heaviest = group_maximum(outcomes.log_weight, ending, len(first))
    log_weight = heaviest + np.log(np.bincount(ending, np.exp(outcomes.log_weight - heaviest[ending])))

    survived_damage = outcomes.damaged & ~cascades.failed
    events = [outcomes.log_weight, outcomes.log_weight_in(cascades.failed), outcomes.log_weight_in(survived_damage)]
    if subsystem.observations:
        events.append(subsystem.log_weight_with_evidence(outcomes))
        events.append(subsystem.log_weight_with_evidence(outcomes, cascades.failed))
    endings = DistinctEndings(
        path=cascades.path[first],
        together=cascades.together[first],
        failed=cascades.failed[first],
        struck=struck[first],
        observed=observed[first].astype(int),
        log_weight=log_weight,
        shares=np.array([fractions(np.bincount(ending, scaled_weights(event))) for event in events]),
    )
    return endings, ending


def _most_configurations(counter: TableCounter, loads: tuple[str, ...], entries_per_row: int) -> int:
    entries_each = math.prod(len(counter.nodes[name].states) for name in loads) * entries_per_row
    return int(np.clip(ENTRIES / entries_each, FEWEST_CONFIGURATIONS, MOST_CONFIGURATIONS))


def _step_count(subsystem: Subsystem, path: Array) -> int:
    """A refinement has all that it can, so that it has every step of the network that it refines."""
    assert subsystem.cascade
    structure = subsystem.cascade.structure
    possible = min(len(structure.assembly.components), structure.max_failed)
    longest = possible if subsystem.refining else int(loss_count(path).max())
    observed = [node.number for node in subsystem.observed_path_nodes if isinstance(node, StepNode)]
    return max(1, min(longest, MOST_STEPS), *observed)


def _add_scenario(
    counter: TableCounter, structure: StructuralSystem, scenarios: Scenarios, state: Array, loads: tuple[str, ...]
) -> None:
    # With the accident first, a row that no outcome reached still has a scenario that is possible after it.
    loads = tuple(sorted(loads, key=lambda name: not (structure.has_accident and name == ACCIDENT)))
    table = counter.table(SCENARIO, state, len(scenarios.labels), loads)
    source = f"The order in which components fail under rule {structure.rule.name}. {counter.source}"
    node = Node(SCENARIO, scenarios.labels, loads, table, Role.SCENARIO, source, True, sequences=scenarios.sequences)
    counter.add(node, state)


def _add_configuration(
    counter: TableCounter, scenarios: Scenarios, configurations: Configurations, ending: Array
) -> None:
    of_scenario = np.zeros(len(scenarios.labels), int)
    of_scenario[scenarios.state] = configurations.state
    parents, source = [counter.nodes[SCENARIO]], "What is lost. Read off the scenario."
    node = logic_node(CONFIGURATION, configurations.labels, parents, of_scenario.take, Role.CONFIGURATION, source)
    counter.add(node, configurations.state[ending])


def _add_response(
    counter: TableCounter, name: str, meaning: str, outcomes: Outcomes, parents: tuple[str, ...], bins: Bins | None
) -> None:
    """With no bins, it is a yes or a no."""
    values = outcomes.column(name)
    labels, state = (bins.labels(), bin_index(bins.edges, values)) if bins else (NO_YES, values.astype(int))
    table = counter.table(name, state, len(labels), parents)
    source = f"{meaning} {counter.source}"
    counter.add(Node(name, labels, parents, table, Role.OFFSET, source, sampled=True, bins=bins), state)


def _add_counted_verdict(
    counter: TableCounter, structure: StructuralSystem, parents: tuple[str, ...], failed: Array
) -> None:
    table = counter.table(STRUCTURE, failed, len(SAFE_FAILED), parents)
    source = f"{structure.criterion} {counter.source}"
    counter.add(Node(STRUCTURE, SAFE_FAILED, parents, table, Role.LOGIC, source, sampled=True), failed)


def _add_verdict(
    counter: TableCounter, structure: StructuralSystem, configurations: Configurations, offset_bins: Bins, failed: Array
) -> None:
    """Whether the structure has failed, which its configuration and its offset settle."""
    too_far = offset_bins.edges[:-1] >= min(math.nextafter(structure.max_offset, 0), COLLAPSE_EDGE)

    def fails(configuration: Array, offset: Array) -> Array:
        return np.asarray(configurations.fails[configuration] | too_far[offset])

    parents = [counter.nodes[CONFIGURATION], counter.nodes[OFFSET]]
    counter.add(logic_node(STRUCTURE, SAFE_FAILED, parents, fails, Role.LOGIC, structure.criterion), failed)
