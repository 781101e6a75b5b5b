"""A mooring's capacities: one for each segment, and one or two for each anchor."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bnrel.errors import InputError
from bnrel.model.quantities.terms import Quantity, Scope
from bnrel.model.quantities.units import ONE
from bnrel.model.structures.assembly import Strength
from bnrel.model.structures.mooring.built import Built, anchor_name, segment_name, uplift_name
from bnrel.model.variables.distributions import Distribution, certain
from bnrel.model.variables.reading import Variable, medians_behind
from bnrel.physics.mooring.anchors import Envelope
from bnrel.physics.mooring.mooring import Mooring

ALL_OF_IT = certain(Quantity(1.0, ONE))
WEAK = -3.0  # the normal score at which an anchor's two capacities are compared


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
                strengths.append(Strength(f"{other}_share", i, built.solver.anchor_mode + 1, ALL_OF_IT))
        elif line.anchor.caisson:
            caissons.append(i)
        strengths += [Strength(part, i, built.solver.anchor_mode, capacity) for part, capacity in held.items()]
    _refuse_idle_interaction(built, envelopes)
    solver = replace(built.solver, envelopes=envelopes, caissons=tuple(caissons))
    return replace(built, solver=solver, loads=loads), tuple(strengths)


def _uplift_matters_more(mooring: Mooring, number: int, capacities: list[Distribution], scope: Scope) -> bool:
    """If it alone is random, or else if the line would use more of a weak one when pulled straight."""
    horizontal, vertical = capacities
    if (horizontal.kind == "certain") != (vertical.kind == "certain"):
        return horizontal.kind == "certain"
    top, anchor = mooring.ends[number]
    span, rise = math.dist(top[:2], anchor[:2]), top[2] - anchor[2]
    weak_horizontal, weak_vertical = (
        each.law(medians_behind(each, scope)).value(np.array(WEAK)) for each in capacities
    )
    return bool(rise * weak_horizontal > span * weak_vertical)


def _refuse_idle_interaction(built: Built, envelopes: Mapping[int, Envelope]) -> None:
    anchors = [line.anchor for line in built.lines.values()]
    used = {id(anchors[i]) for i, envelope in envelopes.items() if envelope.other}
    if any(anchor and "interaction" in anchor.model_fields_set and id(anchor) not in used for anchor in anchors):
        raise InputError("anchor.interaction: needs both an uplift, and a capacity or a caisson")


def _as_load(capacity: Distribution) -> Variable:
    return capacity.parameters["value"] if capacity.kind == "certain" else capacity
