"""What each segment of a mooring is, by its type and its certificate."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce

import numpy as np

from bnrel.arrays import Array
from bnrel.model.quantities.terms import Formula, Quantity, Term
from bnrel.model.quantities.units import FORCE, KILONEWTON, parse_unit
from bnrel.model.structures.assembly import Piece
from bnrel.model.structures.mooring.built import Built, segment_name
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.physics.mooring.chain import breaking_load


def pieces_of(built: Built) -> Iterator[Piece]:
    """A segment that ``changes`` has given a capacity of its own has lost its type's breaking load."""
    for number, (name, line) in enumerate(built.lines.items()):
        for position, type_name in enumerate(line.types):
            segment, line_type = segment_name(name, position), built.types[type_name]
            is_changed = segment in built.capacities and segment not in built.diameters
            load = None if is_changed else _breaking_load(line_type, built.diameters.get(segment, ()))
            yield Piece(number, position, type_name, _make(line_type), load)


def _breaking_load(line_type: LineType, corroded: Sequence[Term]) -> Term | None:
    chain = line_type.chain
    new = line_type.breaking_load or (breaking_load(chain.grade, chain.diameter) if chain else None)
    if not new:
        return None
    if not (chain and corroded):
        return Quantity(new, KILONEWTON)
    diameters = {f"diameter_{i}": each for i, each in enumerate(corroded, 1)}
    return Formula(partial(_by_area, new, chain.diameter), diameters, FORCE)


def _by_area(new: float, nominal: float, **left: Array) -> Array:
    return np.asarray(new * (reduce(np.minimum, left.values()) / nominal) ** 2)


def _make(line_type: LineType) -> str:
    if not (chain := line_type.chain):
        return ""
    return " ".join(filter(None, (parse_unit("mm").show(chain.diameter), chain.grade.upper(), chain.link, "chain")))
