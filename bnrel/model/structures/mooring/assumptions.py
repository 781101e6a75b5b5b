"""What a mooring's analysis assumes, in sentences for its reviewer."""

import math
from collections.abc import Collection, Iterator

from bnrel.model.structures.mooring.built import Built, anchor_name, uplift_name
from bnrel.model.structures.mooring.line_types import USUAL_LINK
from bnrel.physics.mooring.equilibria import CAPSIZED
from bnrel.physics.mooring.mooring import Mooring


def assumptions_of(built: Built, loads: Collection[str] | None, in_sea: bool) -> tuple[str, ...]:
    """``loads`` are those that are typed in, if any are."""
    found = [*_of_vessel(built.solver, loads, in_sea), *built.assumptions, *_of_lines(built), *_of_anchors(built)]
    return tuple(dict.fromkeys(found))


def _of_vessel(mooring: Mooring, loads: Collection[str] | None, in_sea: bool) -> Iterator[str]:
    has_heights = any(name.endswith("height") for name in loads or ())
    if not (hull := mooring.hull):
        yield (
            "The mean heave, roll and pitch are held."
            if in_sea
            else "The mooring is quasi-static, with heave, roll and pitch held."
        )
        if has_heights:
            yield "With no vessel, a force's height has no effect."
        return
    if not in_sea:
        yield "The mooring is quasi-static, and the hull is free in six degrees. A break causes no overshoot."
    yield (
        f"The hull keeps its waterplane area and its GM of {hull.metacentre - hull.centre_of_gravity[2]:.4g} m, "
        f"until it capsizes at a tilt of {math.degrees(CAPSIZED):g} deg."
    )
    if loads and not has_heights:
        yield "The forces act at the waterline, since they are given no height."


def _of_lines(built: Built) -> Iterator[str]:
    for name, line_type in built.types.items():
        if line_type.chain and line_type.chain.physical().items() & vars(line_type).items():
            link = line_type.chain.link or USUAL_LINK
            yield f"Unless the model states them, {name} has the weight and stiffness of {link} chain of its diameter."
        if line_type.storm_stiffness:
            yield f"{name} meets the forces with its static stiffness, and the surge with its storm stiffness."
    if any(built.solver.seabed.gradient):
        yield "A line stays in its own vertical plane, and does not slide across the slope."


def _of_anchors(built: Built) -> Iterator[str]:
    for i, (name, line) in enumerate(built.lines.items()):
        if not line.anchor:
            continue
        envelope = built.solver.envelopes.get(i)
        if line.anchor.caisson:
            yield from line.anchor.caisson.assumptions()
        if envelope and envelope.other:
            a, b = envelope.exponents
            yield f"An anchor with two capacities fails where (H / capacity)^{a:g} + (V / uplift)^{b:g} reaches 1."
        elif envelope:
            yield "An anchor with only an uplift holds any horizontal pull."
        elif not (line.anchor.strength() or {anchor_name(name), uplift_name(name)} & built.capacities.keys()):
            yield "An anchor with no capacity never fails."
