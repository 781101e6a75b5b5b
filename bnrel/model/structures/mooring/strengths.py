"""A mooring's capacities: one for each segment, and one or two for each anchor."""

import math
from dataclasses import replace

from bnrel.model.quantities.terms import Scope
from bnrel.model.structures.assembly import Strength
from bnrel.model.structures.mooring.built import Built, anchor_name, segment_name, uplift_name
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable, median_of
from bnrel.physics.mooring.anchors import Envelope
from bnrel.physics.mooring.mooring import Mooring


def with_strengths(built: Built, scope: Scope) -> tuple[Built, tuple[Strength, ...]]:
    """A cascade draws one capacity for each demand. So of an anchor's two, the lesser in importance becomes a load."""
    # Each distribution is made once, so that like capacities share it and are computed together.
    of_type = {name: line_type.strength() for name, line_type in built.types.items()}
    of_anchor = {id(line.anchor): line.anchor.strength() for line in built.lines.values() if line.anchor}
    strengths, loads, envelopes, caissons = [], dict(built.loads), {}, []
    for i, (name, line) in enumerate(built.lines.items()):
        for mode, line_type in enumerate(line.types):
            if capacity := built.capacities.get(segment_name(name, mode), of_type[line_type]):
                strengths.append(Strength(segment_name(name, mode), i, mode, capacity))
        if not line.anchor:
            continue
        usual = {anchor_name(name): of_anchor[id(line.anchor)], uplift_name(name): line.anchor.uplift}
        held = {part: capacity for part in usual if (capacity := built.capacities.get(part, usual[part]))}
        if uplift_name(name) in held:
            is_vertical = len(held) == 1 or _uplift_matters_more(built.solver, i, list(held.values()), scope)
            other = anchor_name(name) if is_vertical else uplift_name(name)
            envelopes[i] = Envelope(is_vertical, other if other in held else "", line.anchor.interaction)
            if other in held:
                loads[other] = _as_load(held.pop(other))
        elif line.anchor.caisson:
            caissons.append(i)
        strengths += [Strength(part, i, built.solver.modes - 1, capacity) for part, capacity in held.items()]
    solver = replace(built.solver, envelopes=envelopes, caissons=tuple(caissons))
    return replace(built, solver=solver, loads=loads), tuple(strengths)


def _uplift_matters_more(mooring: Mooring, number: int, capacities: list[Distribution], scope: Scope) -> bool:
    """If it alone is random, or else if the line would use more of it when pulled straight."""
    horizontal, vertical = capacities
    if (horizontal.kind == "certain") != (vertical.kind == "certain"):
        return horizontal.kind == "certain"
    top, anchor = mooring.ends[number]
    span, rise = math.dist(top[:2], anchor[:2]), top[2] - anchor[2]
    return rise * median_of(horizontal, scope) > span * median_of(vertical, scope)


def _as_load(capacity: Distribution) -> Variable:
    return capacity.parameters["value"] if capacity.kind == "certain" else capacity
