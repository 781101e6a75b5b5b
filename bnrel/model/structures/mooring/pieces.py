"""What each segment of a mooring is, by its type and its certificate."""

from collections.abc import Iterator

from bnrel.model.quantities.units import parse_unit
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
            yield Piece(number, position, type_name, _make(line_type), None if is_changed else _when_new(line_type))


def _when_new(line_type: LineType) -> float | None:
    chain = line_type.chain
    return line_type.breaking_load or (breaking_load(chain.grade, chain.diameter) if chain else None)


def _make(line_type: LineType) -> str:
    if not (chain := line_type.chain):
        return ""
    return " ".join(filter(None, (parse_unit("mm").show(chain.diameter), chain.grade.upper(), chain.link, "chain")))
