"""The nodes through which a sea acts on a structure.

    Hs, period, wind, current, heading -> surge -> tension -> scenario

As parents of the scenario, so many variables would get two bins each. The greatest surge and the greatest tension stand
between instead. Neither tells which line is loaded, so the heading is a parent of all three, and so is any accident.
An error of the model acts in a stage of its own, from the computed tension to the true one. The capacities' common
causes are parents of the scenario.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from bnrel.arrays import bin_index
from bnrel.compiler import selection
from bnrel.compiler.counting import TableCounter
from bnrel.compiler.nodes.structure import BEGINNING
from bnrel.compiler.raking import raked_table
from bnrel.model.node_names import ACCIDENT, STRUCTURE
from bnrel.model.quantities.terms import names_in
from bnrel.model.structures.assembly import Storms
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.subsystem import Subsystem
from bnrel.tables.bins import Bins
from bnrel.tables.node import Node, Role

FEWEST_BINS, MOST_ROWS = 4, 13_000  # a variable of the weather is chosen while the surge's table has room for it
MOST_CAUSES = 2  # of the capacities, that are chosen


class Layout(NamedTuple):
    """The ``parents`` of the variables, of the surge and of what can fail, among the variables.

    The ``carried`` ones are parents all the way down. ``main`` is the wave height, or else the first of the weather.
    """

    parents: dict[str, tuple[str, ...]]
    main: tuple[str, ...]
    carried: tuple[str, ...]
    errors: tuple[str, ...]

    @property
    def sampled(self) -> dict[str, tuple[str, ...]]:
        """In place of the parents: those in each of whose cells there must be samples."""
        return dict.fromkeys(self.parents, ()) | {STRUCTURE: (*self.main, *self.carried)}


def chosen_variables(subsystem: Subsystem, influence: Mapping[str, float]) -> tuple[str, ...]:
    """The kept variables, all of the weather that there is room for, and the capacities' notable causes."""
    space, kept, storms = subsystem.space, set(subsystem.kept), subsystem.storms
    assert storms
    weather, heading = space.ancestry(storms.weather), space.ancestry(storms.heading)
    ranked = sorted(space.random, key=lambda name: (name != storms.ranked, name not in heading, -influence[name]))
    for name in ranked:
        chosen = [each for each in weather & {*kept, name} if each not in subsystem.epistemic]
        rows = math.prod(len(space.states(each)) or FEWEST_BINS for each in chosen)
        if name in weather and rows <= MOST_ROWS:
            kept.add(name)
    causes = [name for name in ranked if name in space.ancestry(_of_capacities(subsystem))]
    kept.update(name for name in causes[:MOST_CAUSES] if influence[name] > selection.NOTABLE_INFLUENCE)
    return tuple(name for name in space.variables if name in kept)


def _of_capacities(subsystem: Subsystem) -> tuple[str, ...]:
    assert subsystem.cascade
    return names_in(strength.capacity for strength in subsystem.cascade.structure.assembly.strengths)


def layout(subsystem: Subsystem, storms: Storms) -> Layout:
    assert subsystem.cascade
    structure, surge = subsystem.cascade.structure, storms.stages[0]
    lasting = names_in(structure.loads[name] for name in structure.assembly.properties)
    peaks = [name for name in storms.peaks if name in subsystem.kept]
    outputs = {**subsystem.outputs, STRUCTURE: _of_capacities(subsystem), surge: (*storms.weather, *lasting, *peaks)}
    parents = selection.parents(subsystem, outputs)
    accident = (ACCIDENT,) if structure.has_accident else ()
    heading = subsystem.space.ancestry(storms.heading) - {storms.ranked, *subsystem.epistemic}
    carried = (*[name for name in parents[surge] if name in heading][-1:], *accident)
    rest = sorted(set(parents[surge]) - set(carried), key=lambda name: (name != storms.ranked, name))
    parents[surge] = (*rest, *carried)
    parents[STRUCTURE] = tuple(dict.fromkeys([*parents[STRUCTURE], *carried]))
    errors = tuple(name for name in subsystem.kept if name in storms.model_error and name not in parents[surge])
    return Layout(parents, tuple(rest[:1]), carried, errors)


def add_stages(
    counter: TableCounter, subsystem: Subsystem, layout: Layout, outcomes: Outcomes, bins: Mapping[str, Bins]
) -> None:
    """The surge and the tension."""
    assert subsystem.cascade and subsystem.storms
    assembly = subsystem.cascade.structure.assembly
    (surge, computed, *true), main, carried = subsystem.storms.stages, layout.main, layout.carried
    others = [name for name in layout.parents[surge] if name not in (*main, *carried)]
    subsets = {
        surge: [*((*main, name) for name in others), (*main, *carried)],
        computed: [(surge, *main, *carried)],
    }
    for tension in true:
        subsets[tension] = [*((computed, name) for name in layout.errors), (computed, *carried)]
    for name, own in subsets.items():
        states = bin_index(bins[name].edges, outcomes.column(name))
        parents, table = raked_table(counter, name, states, bins[name].count, own)
        meaning = BEGINNING.format(assembly.gauges[name].meaning)
        source = f"{meaning} Fitted to its parents, a few at a time. {counter.source}"
        counter.add(Node(name, bins[name].labels(), parents, table, Role.OFFSET, source, True, bins[name]), states)
