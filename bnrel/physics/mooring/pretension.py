"""Bringing a line to a pretension, with the vessel held where it is given: by where its anchor is, or by its length."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.physics.mooring.parts import Line, Seabed

PARTS = 16  # into which an interval is divided, while the tensions at its ends are too far apart
MOST_ROUNDS = 14
EXACT, CLOSE = 1e-6, 5e-3  # between neighbouring tensions; interpolation is then off by about the square of that
WIDEST = 1e3  # a random pretension is served from its median over this, to its median times this
SHORTEST = 1e-6  # of the top segment, once it is hauled in


@dataclass(frozen=True)
class Tensioner:
    """The ``settings`` that give some ``tensions`` at the fairlead, in rising order.

    With a ``heading``, each is the anchor's distance along that from the fairlead. Otherwise it is the length of the
    top segment.
    """

    heading: float | None
    tensions: Array
    settings: Array

    @classmethod
    def of(cls, line: Line, seabed: Seabed, heading: float | None, pretension: float, is_random: bool) -> Self:
        """For that one pretension, or for all that a random one with that median may take."""
        from bnrel.physics.mooring.rigging import Rigging

        assert line.fairlead and line.anchor
        least, most = (pretension / WIDEST, pretension * WIDEST) if is_random else (pretension, pretension)
        rigging = Rigging.of([line], [], seabed, None)
        if heading is None:
            top = line.segments[0].length
            settings = np.array([top + 2 * math.dist(line.fairlead, line.anchor) + line.depth, SHORTEST * top])
        else:
            settings = np.array([0.0, 2 * (line.length + most * line.compliance)])

        def tensions_at(settings: Array) -> Array:
            lines, segments = (np.tile(each, (len(settings), 1)) for each in (rigging.lines, rigging.segments))
            adjust(lines[:, 0], segments, seabed, heading, settings)
            horizontal, vertical, *_ = rigging.held_intact(lines, segments).forces[:, 0].T
            return np.hypot(horizontal, vertical)

        tensions = tensions_at(settings)
        for _ in range(MOST_ROUNDS):
            low, high = tensions[:-1], tensions[1:]
            is_coarse = (high >= least) & (low <= most) & (high > low * (1 + (CLOSE if is_random else EXACT)))
            if not is_coarse.any():
                break
            before = np.repeat(np.flatnonzero(is_coarse), PARTS - 1)
            shares = np.resize(np.arange(1, PARTS) / PARTS, len(before))
            between = settings[before] + shares * np.diff(settings)[before]
            settings = np.insert(settings, before + 1, between)
            tensions = np.insert(tensions, before + 1, tensions_at(between))
        # Where two settings give one tension, the tauter is meant.
        tensions = np.minimum.accumulate(tensions[::-1])[::-1]
        rising = np.diff(tensions, append=np.inf) > TINY
        return cls(heading, tensions[rising], settings[rising])

    def setting(self, pretension: Array) -> Array:
        """The nearest, if it cannot be reached."""
        return np.asarray(np.interp(pretension, self.tensions, self.settings))

    def misses(self, pretension: Array) -> Array:
        return (pretension < self.tensions[0]) | (pretension > self.tensions[-1])


def adjust(line: Array, segments: Array, seabed: Seabed, heading: float | None, settings: Array) -> None:
    """Change one line's records, (cases,), or its top segment among all the ``segments``, (cases, segments)."""
    if heading is None:
        top = segments[:, line["first_segment"][0]]
        line["length"] += settings - top["length"]
        top["length"] = settings
    else:
        x, y = (line["fairlead"][:, :2] + settings[:, None] * [math.cos(heading), math.sin(heading)]).T
        line["anchor"] = np.column_stack([x, y, seabed.rise(x, y) - line["depth"]])
