"""Bringing a mooring's lines to their pretensions. A random one's median fixes how the mooring is drawn."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnrel.errors import InputError, within
from bnrel.model.quantities.terms import Scope
from bnrel.model.quantities.units import KILONEWTON
from bnrel.model.structures.mooring.built import Built, Pretension, pretension_name
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import median_of
from bnrel.physics.mooring.mooring import RandomPretension
from bnrel.physics.mooring.parts import Line, Seabed
from bnrel.physics.mooring.pretension import Tensioner

MOST_HAULED = 0.05  # of a line's length: more is likelier a slip than a winch's work
SAME_SHAPE = 9  # decimals, of lengths in m and of slopes


def pretensioned(built: Built, places: dict[str, str], scope: Scope) -> Built:
    """``places`` are where the model gives each line's pretension, for a message."""
    seabed, lines, random, loads = built.solver.seabed, list(built.solver.lines), [], dict(built.loads)
    tensioners: dict[object, Tensioner] = {}
    for i, name in enumerate(built.lines):
        if pretension := built.pretensions.get(name):
            force, heading = pretension
            is_random = isinstance(force, Distribution) or scope.constant(force) is None
            with within(places[name]):
                median = median_of(force, scope)
                _refuse_unfit(lines[i], median, str(force))
                alike = _shape(lines[i], seabed, pretension), median, is_random
                if alike not in tensioners:
                    tensioners[alike] = Tensioner.of(lines[i], seabed, heading, median, is_random)
                tensioner = replace(tensioners[alike], heading=heading)
                lines[i] = _brought_to(lines[i], seabed, tensioner, median)
            if is_random:
                loads[pretension_name(name)] = force
                random.append(RandomPretension(i, pretension_name(name), tensioner))
    solver = replace(built.solver, lines=tuple(lines), pretensions=tuple(random))
    return _with_notes(replace(built, solver=solver, loads=loads), built.solver.lines)


def _with_notes(built: Built, as_given: Sequence[Line]) -> Built:
    """Of the line whose length has changed most."""
    shares = [abs(line.length / given.length - 1) for line, given in zip(built.solver.lines, as_given, strict=True)]
    i = int(np.argmax(shares))
    if not shares[i]:
        return built
    new, old = (lines[i].segments[0].length for lines in (built.solver.lines, as_given))
    change = f"the top segment of {list(built.lines)[i]} is {new:.6g} m long, and not {old:.6g} m"
    assumption = f"Where an anchor's place is given too, a pretension sets the length: {change}."
    warnings = [f"to give its pretension, {change}"] if shares[i] > MOST_HAULED else []
    return replace(built, assumptions=(*built.assumptions, assumption), warnings=(*built.warnings, *warnings))


def _refuse_unfit(line: Line, pretension: float, text: str) -> None:
    if not (line.fairlead and line.anchor):
        raise InputError("pretension: only a line from a fairlead to an anchor takes one; in a bridle, give a length")
    if not pretension > 0:
        raise InputError(f"pretension: must be positive, not {text}")


def _shape(line: Line, seabed: Seabed, pretension: Pretension) -> object:
    """What is the same for lines that one tensioner serves."""
    assert line.fairlead and line.anchor
    chord = complex(*line.anchor[:2]) - complex(*line.fairlead[:2])
    towards = cmath.rect(1, cmath.phase(chord) if pretension.heading is None else pretension.heading)
    seabed_z = seabed.rise(*line.fairlead[:2]) - line.depth
    sizes = abs(chord), line.fairlead[2], line.anchor[2], seabed_z, seabed.rise(towards.real, towards.imag)
    return line.segments, pretension.heading is None, tuple(round(size, SAME_SHAPE) for size in sizes)


def _brought_to(line: Line, seabed: Seabed, tensioner: Tensioner, pretension: float) -> Line:
    assert line.fairlead and line.anchor
    if tensioner.misses(np.array(pretension)):
        raise _out_of_reach(line, tensioner, pretension)
    setting = float(tensioner.setting(np.array(pretension)))
    if tensioner.heading is None:
        return replace(line, segments=(replace(line.segments[0], length=setting), *line.segments[1:]))
    place = complex(*line.fairlead[:2]) + cmath.rect(setting, tensioner.heading)
    height = seabed.rise(place.real, place.imag) - line.depth
    if height >= line.fairlead[2]:
        raise InputError("pretension: this puts the anchor so far up the slope that it is not below the fairlead")
    return replace(line, bottom=(place.real, place.imag, height))


def _out_of_reach(line: Line, tensioner: Tensioner, pretension: float) -> InputError:
    assert line.fairlead and line.anchor
    least, most = (KILONEWTON.show(tension, 5) for tension in tensioner.tensions[[0, -1]])
    if pretension > tensioner.tensions[-1]:
        return InputError(f"pretension: too high: with its top segment hauled right in, this line pulls only {most}")
    if tensioner.heading is None:
        return InputError(f"pretension: too low: however much is paid out, this line pulls {least}")
    if line.length >= (height := math.dist(line.fairlead, line.anchor)):
        return InputError(f"pretension: too low: with its anchor right below, this line already pulls {least}")
    lengths = f"their length is {line.length:g} m in all, and the seabed is {height:g} m below the fairlead"
    return InputError(f"segments: too short to reach the anchor at this pretension: {lengths}")
