"""A chain's ``corrosion``: the zones that each segment lies in, and the strength that is left to it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from bnrel.errors import InputError, listed, within
from bnrel.model.quantities.terms import Scope, Term
from bnrel.model.structures.corrosion import corroding
from bnrel.model.structures.mooring.built import Built, segment_name
from bnrel.model.structures.mooring.line_types import Chain, Zones
from bnrel.model.variables.distributions import Distribution

WHOLE = ""  # the zone of a chain that has one rate
MOST_LISTED = 6
ASSUMPTION = (
    "A corroding chain keeps its weight and stiffness. A segment's strength goes with the area of its thinnest bar, "
    "and meets its greatest tension."
)


def with_corrosion(built: Built, scope: Scope) -> Built:
    """The segments of one line and one type share a diameter in each zone."""
    chains = {name: own.chain for name, own in built.types.items() if own.chain and own.chain.corrosion is not None}
    if not chains:
        return built
    has_two_in_a_line = any(len(chains.keys() & line.types) > 1 for line in built.lines.values())

    @cache
    def diameter(line_type: str, zone: str) -> Term:
        chain, words = chains[line_type], (re.sub(r"\W", "_", line_type) * has_two_in_a_line, zone)
        rate = getattr(chain.corrosion, zone) if zone else chain.corrosion
        if rate is None:
            raise InputError(f"{zone}: is missing, and some of this chain is there")
        with within(zone):
            prefix = "".join(f"{word}_" for word in words if word)
            return corroding(line_type, prefix, "diameter", chain.diameter, rate, scope)

    @cache
    def capacity(line_type: str, zones: tuple[str, ...]) -> Distribution:
        with within(f"line_types.{line_type}.chain.corrosion"):
            return chains[line_type].capacity([diameter(line_type, zone) for zone in zones])

    capacities, diameters, reached = {}, {}, set()
    for segment, line_type, zones in _segments(built, chains):
        if segment in built.capacities:
            scope.warnings.append(f"{segment} has a capacity of its own in changes, and so does not corrode")
            continue
        capacities[segment] = capacity(line_type, zones)
        diameters[segment] = [diameter(line_type, zone) for zone in zones]
        reached |= {(line_type, zone) for zone in zones}
    for line_type, chain in chains.items():
        stated = chain.corrosion.model_fields_set if isinstance(chain.corrosion, Zones) else set()
        if idle := sorted(zone for zone in stated if (line_type, zone) not in reached):
            scope.warnings.append(
                f"no {line_type} lies in the zone {listed(idle, MOST_LISTED)}, whose rate goes unused"
            )
    assumptions = (*built.assumptions, ASSUMPTION)
    return replace(built, capacities={**capacities, **built.capacities}, diameters=diameters, assumptions=assumptions)


def _segments(built: Built, chains: dict[str, Chain]) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Each corroding segment's name and type, and its zones with the mooring at rest."""
    for number, (name, line) in enumerate(built.lines.items()):
        for position, line_type in enumerate(line.types):
            if line_type not in chains:
                continue
            rates, is_in = chains[line_type].corrosion, {WHOLE: True}
            if isinstance(rates, Zones):
                hangs, lies = built.solver.hangs_and_lies(number, position)
                is_at_fairlead = position == 0 and built.solver.lines[number].fairlead is not None
                is_in = {"splash": is_at_fairlead and rates.splash is not None, "catenary": hangs, "seabed": lies}
            yield segment_name(name, position), line_type, tuple(zone for zone in is_in if is_in[zone])
