"""A year's cycles, counted in the user's own time series of tension."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.errors import InputError, unknown, within
from bnrel.figures import percent
from bnrel.model.quantities.terms import Scope
from bnrel.model.quantities.units import FORCE, KILONEWTON, TIME, Unit, parse_unit, require
from bnrel.model.structures.mooring.built import Built, segment_name
from bnrel.model.structures.mooring.fatigue.sources import Fatigue, Loading
from bnrel.physics.constants import YEAR
from bnrel.physics.fatigue import Cycles, counted
from bnrel.readers.tensions import Channels, read_channels

WHOLE_YEAR = 0.02  # by which the shares may miss 1, as they are rounded
FAR_FROM_REST = 10  # times a line's tension at rest, either way: a mean beyond this has the wrong unit or channel
NOTABLE = 0.2  # of the damage: with more from the greatest cycle of each, the records are too short
FEWEST_STEPS = 6  # in a cycle; with fewer, a sixth of the damage is missed between them
AT_FAIRLEAD = ("FAIRTEN{}", "Fair{}Ten")  # in MoorDyn, and in FAST 7
GAP = 10  # times the usual step

Segment = tuple[int, int]  # a line's number, and a position in it


class Series(NamedTuple):
    """One channel of one file, counted."""

    cycles: Cycles
    mean: float
    duration: float
    steps: int


@dataclass(frozen=True)
class Records:
    """Each segment has a ``Series`` for each file, and each file stands for so many ``repeats`` in a year."""

    series: Mapping[Segment, Sequence[Series]]
    repeats: Array
    assumptions: Sequence[str]

    def loading(self, line: int, position: int, m: float) -> Loading:
        own = self.series[line, position]
        return Loading(self.repeats * [each.cycles.moment(m) for each in own], np.array([each.mean for each in own]))

    def doubts(self, line: int, position: int, m: float) -> Sequence[str]:
        own, moments = self.series[line, position], self.loading(line, position, m).moment
        if not moments.any():
            return ["no cycles in its records; check its channel"]
        of_greatest = [each.cycles.ranges.max(initial=0.0) ** m for each in own]
        is_coarse = [each.steps < FEWEST_STEPS * each.cycles.counts.sum() for each in own]
        found = []
        if self.repeats @ of_greatest > NOTABLE * moments.sum():
            found.append(
                f"over {NOTABLE:.0%} of the damage is from single cycles; use longer records, or skip their start"
            )
        if moments @ is_coarse > NOTABLE * moments.sum():
            found.append(f"fewer than {FEWEST_STEPS} time steps in a cycle, so peaks are missed, or noise is counted")
        return found


def from_records(fatigue: Fatigue, built: Built, segments: Sequence[Segment], scope: Scope) -> Records:
    assert fatigue.records
    _check_channels(fatigue.channels, built)
    shares = _shares(fatigue, scope)
    series, repeats, read = {segment: list[Series]() for segment in segments}, list[float](), dict[str, str]()
    for record, share in zip(fatigue.records, shares, strict=True):
        for file in record.file:
            with within(file.as_posix()):
                channels = read_channels(scope.files.path(file))
                names = {segment: _channel(segment, fatigue.channels, channels, built) for segment in segments}
                by_name = _counted(channels, set(names.values()), fatigue)
            for segment, name in names.items():
                series[segment].append(by_name[name])
                read.setdefault(_name(segment, built), name)
        duration = sum(each.duration for each in series[segments[0]][-len(record.file) :])
        repeats += [share * YEAR / duration] * len(record.file)
    files = [file for record in fatigue.records for file in record.file]
    scope.warnings += [*_of_means(series, files, built), *_of_shared_channels(read)]
    assumptions = [
        f"Fatigue cycles are counted by rainflow in {len(files)} of your records, from {fatigue.skip:g} s on. What is "
        "left unclosed counts as half cycles. Cycles between one sea state and the next are left out.",
        f"The tensions are read from {', '.join(f'{channel} for {name}' for name, channel in read.items())}.",
    ]
    return Records(series, np.array(repeats), assumptions)


def _shares(fatigue: Fatigue, scope: Scope) -> list[float]:
    shares = [record.share or (record.time or 0.0) / YEAR for record in fatigue.records or ()]
    if sum(shares) > 1 + WHOLE_YEAR:
        raise InputError(f"records: together they last {percent(sum(shares))} of a year")
    if sum(shares) < 1 - WHOLE_YEAR:
        scope.warnings.append(
            f"the fatigue records cover {percent(sum(shares))} of a year, and the rest does no damage"
        )
    return shares


def _name(segment: Segment, built: Built) -> str:
    return segment_name(list(built.lines)[segment[0]], segment[1])


def _check_channels(stated: Mapping[str, str], built: Built) -> None:
    known = [segment_name(name, i) for name, line in built.lines.items() for i in range(len(line.types))]
    for name in stated:
        if name not in (*built.lines, *known):
            raise InputError(f"channels: {unknown('line or segment', name, [*built.lines, *known])}")


def _channel(segment: Segment, stated: Mapping[str, str], channels: Channels, built: Built) -> str:
    """The segment's own, or else its line's.

    MoorDyn numbers its channels by piece, and so by line only if each is one.
    """
    line = list(built.lines)[segment[0]]
    names = _name(segment, built), line
    found = [stated[name] for name in names if name in stated] + [name for name in names if channels.has(name)]
    usual = [form.format(line.removeprefix("line_")) for form in AT_FAIRLEAD]
    if all(len(each.types) == 1 for each in built.lines.values()):
        found += filter(channels.has, usual)
    if not found:
        raise InputError(f"which channel is the tension of {line}? Say so, as in channels: {{{line}: {usual[0]}}}")
    return found[0]


def _counted(channels: Channels, names: set[str], fatigue: Fatigue) -> dict[str, Series]:
    times = channels.column(0) * _factor(channels.units[0] or TIME.symbol, TIME, channels.names[0])
    steps = np.diff(times)
    if not (steps >= 0).all() or not steps.any():
        raise InputError("its time must rise from row to row; give each run as a file of its own")
    if steps.max() > GAP * np.median(steps[steps > 0]):
        raise InputError(f"its time has a gap after {times[steps.argmax()]:g} s; give each stretch as a file")
    kept = times >= fatigue.skip
    if kept.sum() < 2 or not np.ptp(times[kept]):
        raise InputError(f"it ends at {times[-1]:g} s, and skip leaves nothing of it")
    found = {}
    for name in sorted(names):
        position = channels.position(name)
        if not (unit := channels.units[position] or fatigue.unit):
            raise InputError(f"{name} has no unit; give it in the heading, as in {name} [kN], or as unit: kN")
        factor = _factor(unit, FORCE, name)
        if fatigue.unit and factor != _factor(fatigue.unit, FORCE, "unit"):
            raise InputError(f"{name} is in {unit}, and unit says {fatigue.unit}")
        tension = factor * channels.column(position)[kept]
        if not np.isfinite(tension).all():
            raise InputError(f"{name} is at times NaN or infinite")
        found[name] = Series(counted(tension), float(tension.mean()), float(np.ptp(times[kept])), len(tension))
    return found


def _factor(text: str, kind: Unit, name: str) -> float:
    with within(name):
        unit = parse_unit(text)
        require(unit, kind)
    return unit.factor


def _of_shared_channels(read: Mapping[str, str]) -> Iterator[str]:
    lines: dict[str, set[str]] = {}
    for segment, channel in read.items():
        lines.setdefault(channel.lower(), set()).add(segment.rpartition("_segment_")[0])
    for channel, own in lines.items():
        if len(own) > 1:
            yield f"{' and '.join(sorted(own))} both take their tension from the channel {channel}"


def _of_means(series: Mapping[Segment, Sequence[Series]], files: Sequence[Path], built: Built) -> Iterator[str]:
    """The first that is far from the tension at rest."""
    at_rest = built.solver.at_rest.segment_tensions[0]
    for segment, own in series.items():
        for file, each in zip(files, own, strict=True):
            if not 1 / FAR_FROM_REST < each.mean / (at_rest[segment] + TINY) < FAR_FROM_REST:
                yield (
                    f"{file.as_posix()}: {_name(segment, built)} has a mean of {KILONEWTON.show(each.mean)} there, and "
                    f"{KILONEWTON.show(at_rest[segment])} at rest; check the channel and its unit"
                )
                return
