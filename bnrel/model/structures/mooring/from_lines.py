"""A mooring from a model's own lines."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnrel.errors import InputError, within
from bnrel.model.structures.mooring import doubts
from bnrel.model.structures.mooring.built import Built, Makeup, Pretension, segment_name
from bnrel.model.structures.mooring.changes import Change, Changes, sorted_out
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.structures.mooring.lines import Lines, SegmentEntries
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import NOTHING, Junction, Line, Seabed


class Member(NamedTuple):
    """One line of a group. A bridle's arm is on the ``side`` -1 or 1, and any other line has 0."""

    group: int
    heading: float
    side: int
    segments: tuple[SegmentEntries, ...]


def named(groups: Sequence[Lines]) -> dict[str, Member]:
    """A bridle's two arms come before their leg."""
    members = []
    for i, group in enumerate(groups):
        for heading in group.directions:
            if group.bridle:
                arm = SegmentEntries.model_construct(type=group.bridle.type, length=group.bridle.length)
                members += [Member(i, heading, side, (arm,)) for side in (-1, 1)]
            members.append(Member(i, heading, 0, group.segments))
    return {f"line_{number}": member for number, member in enumerate(members, 1)}


def built_from_lines(
    groups: Sequence[Lines], seabed: Seabed, stated: Mapping[str, LineType], changes: Mapping[str, Change]
) -> Built:
    types, members = {name: line_type.completed() for name, line_type in stated.items()}, named(groups)
    with within("changes"):
        changed = sorted_out(changes, _makeups(members, groups), types)
    members = {name: _changed(name, member, changed) for name, member in members.items()}
    lines, junctions, pretensions = [], list[Junction](), {}
    for name, member in members.items():
        group = groups[member.group]
        with within(f"lines.{member.group}"):
            lines.append(_line(member, group, types, seabed, junctions))
        if group.places_anchor:
            changed.refuse_two_lengths(name)
        keeps_its_length = group.places_anchor and segment_name(name, 0) in changed.lengths
        if force := changed.pretensions.get(name, None if keeps_its_length else group.pretension):
            pretensions[name] = Pretension(force, None if group.places_anchor else member.heading)
    solver = Mooring(tuple(lines), seabed, tuple(junctions))
    warnings = doubts.of_depths([*(line.depth for line in lines), seabed.depth])
    return Built(solver, _makeups(members, groups), types, changed.capacities, pretensions, warnings=warnings)


def _makeups(members: Mapping[str, Member], groups: Sequence[Lines]) -> dict[str, Makeup]:
    return {
        name: Makeup(
            [segment.type for segment in member.segments], None if member.side else groups[member.group].anchor
        )
        for name, member in members.items()
    }


def _changed(name: str, member: Member, changes: Changes) -> Member:
    segments = []
    for i, segment in enumerate(member.segments):
        part = segment_name(name, i)
        own = {"type": changes.types.get(part, segment.type), "length": changes.lengths.get(part, segment.length)}
        segments.append(segment.model_copy(update=own))
    return member._replace(segments=tuple(segments))


def _line(
    member: Member, group: Lines, types: Mapping[str, LineType], seabed: Seabed, junctions: list[Junction]
) -> Line:
    """A bridle's leg adds its junction to the ``junctions``."""
    segments = []
    for i, segment in enumerate(member.segments):
        with within("bridle.type" if member.side else f"segments.{i}.type"):
            segments.append(segment.segment(types))
    if segments[-1].sphere != NOTHING:
        raise InputError("segments: the last one ends at the anchor, and so takes no clump or buoyancy")
    if any((segment.diameter or 0.0) > seabed.depth for segment in member.segments):
        raise InputError("segments: a diameter is more than the water is deep; check its unit")
    spread = member.side * group.bridle.spread if group.bridle else 0.0
    fairlead, anchor, depth = group.placed(member.heading, seabed, spread)
    if not group.bridle:
        return Line(tuple(segments), fairlead, anchor, depth)
    if member.side:
        return Line(tuple(segments), fairlead, len(junctions), depth)
    share = group.bridle.length / (group.bridle.length + sum(segment.length for segment in segments))
    x, y, z = (near + share * (far - near) for near, far in zip(fairlead, anchor, strict=True))
    junctions.append(Junction((x, y, z)))
    return Line(tuple(segments), len(junctions) - 1, anchor, depth)
