"""A mooring's ``changes``: what differs from line to line."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated

from bnrel.errors import InputError, unknown, within
from bnrel.model.entries import Capacity, Entries, Length, varying
from bnrel.model.quantities.units import FORCE
from bnrel.model.structures.mooring.built import Makeup, anchor_name, segment_name, uplift_name
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable


class Change(Entries):
    """To a line, to one of its segments, or to its anchor."""

    type: str | None = None
    length: Length | None = None
    capacity: Capacity | None = None
    uplift: Capacity | None = None
    pretension: Annotated[Variable, varying(FORCE)] | None = None


@dataclass(frozen=True)
class Changes:
    """``types`` and ``lengths`` are by the segment's name, ``capacities`` by their own, and ``pretensions`` by line."""

    types: dict[str, str] = field(default_factory=dict)
    lengths: dict[str, float] = field(default_factory=dict)
    capacities: dict[str, Distribution] = field(default_factory=dict)
    pretensions: dict[str, Variable] = field(default_factory=dict)

    def refuse_two_lengths(self, line: str) -> None:
        """Of a line whose anchor is placed."""
        if line in self.pretensions and segment_name(line, 0) in self.lengths:
            raise InputError(f"changes.{line}: its pretension sets its top segment's length; give only one of them")


def sorted_out(changes: Mapping[str, Change], lines: Mapping[str, Makeup], types: Collection[str]) -> Changes:
    """A type may be spelt in any letter case."""
    segments = [segment_name(name, i) for name, line in lines.items() for i in range(len(line.types))]
    anchors = {anchor_name(name): name for name, line in lines.items() if line.anchor}
    found, seen = Changes(), set()
    for key, change in changes.items():
        if key not in (*lines, *segments, *anchors):
            raise unknown("line, segment or anchor", key, [*lines, *segments, *anchors])
        with within(key):
            _refuse_misplaced(change, key in lines, key in anchors)
            if change.pretension:
                found.pretensions[key] = change.pretension
            if change.uplift:
                found.capacities[uplift_name(anchors[key])] = change.uplift
            if change.type or change.length or change.capacity:
                part = _only_segment(key, lines[key]) if key in lines else key
                if part in seen:
                    raise InputError(f"{part} is changed twice, by its line's name and by its own; give only one")
                seen.add(part)
                _change_part(found, part, change, types)
    return found


def _refuse_misplaced(change: Change, is_line: bool, is_anchor: bool) -> None:
    if is_anchor and (change.type or change.length or change.pretension):
        raise InputError("an anchor takes only a capacity and an uplift")
    if change.uplift and not is_anchor:
        raise InputError("uplift: belongs to an anchor, such as line_1_anchor")
    if change.pretension and not is_line:
        raise InputError("pretension: belongs to a whole line, such as line_1")


def _only_segment(name: str, line: Makeup) -> str:
    top = segment_name(name, 0)
    if len(line.types) > 1:
        raise InputError(f"it has {len(line.types)} segments; name one from the top, such as {top}")
    return top


def _change_part(found: Changes, part: str, change: Change, types: Collection[str]) -> None:
    if change.type:
        spelt = {name.lower(): name for name in types}
        if change.type.lower() not in spelt:
            raise unknown("line type", change.type, types)
        found.types[part] = change.type if change.type in types else spelt[change.type.lower()]
    if change.length:
        found.lengths[part] = change.length
    if change.capacity:
        found.capacities[part] = change.capacity
