"""What waves do to a hull at each of some headings, and the headings that its symmetry adds.

Values are kept in the waves' own frame, with x along their heading. A hull that looks the same when it is turned then
has the same values, and between two headings they are nearly linear.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bnrel.arrays import Array

TURN = 2 * math.pi
SAME_HEADING = math.radians(0.1)
WIDEST_GAP = math.radians(45) + SAME_HEADING  # between two headings, for those between them to be interpolated
ALIKE = 0.05  # relative root mean square, within which a panel model shows a symmetry
LEAST_LEVER = 1e-3  # m, or for motions rad/m: turning less than this is noise
MOST_FOLDS = 72
ROUND = 24  # folds, which stand for a body of revolution
MIRRORED = np.array([1, -1, 1, -1, 1, -1])  # the signs of the six components


class Symmetry(NamedTuple):
    """It takes the heading h to ``turn`` + h, or if it ``mirrors`` to ``turn`` - h."""

    turn: float
    mirrors: bool = False

    def headings(self, headings: Array) -> Array:
        return (self.turn + (-headings if self.mirrors else headings)) % TURN

    def values(self, values: Array) -> Array:
        return values * MIRRORED if self.mirrors else values


def turns(folds: int) -> list[Symmetry]:
    return [Symmetry(TURN * i / folds) for i in range(1, folds)]


def turned(values: Array, angle: Array) -> Array:
    """Three or six components, on the last axis, turned anticlockwise about z. ``angle`` has the first axis."""
    angle = angle.reshape(-1, *[1] * (values.ndim - 1))
    cos, sin, result = np.cos(angle), np.sin(angle), values.copy()
    x, y = values[..., 0::3], values[..., 1::3]
    result[..., 0::3], result[..., 1::3] = cos * x - sin * y, sin * x + cos * y
    return result


def apart(a: Array, b: Array) -> Array:
    """The angle between two headings."""
    return np.asarray(np.abs((a - b + math.pi) % TURN - math.pi))


class Between(NamedTuple):
    """Each case is the ``share`` of the way from one heading to the next. It is off by ``miss`` if not covered."""

    before: Array
    after: Array
    share: Array
    miss: Array


@dataclass(frozen=True)
class ByHeading:
    """``headings`` ascend from 0, and ``frequencies`` (rad/s) too. ``values`` are (headings, frequencies, ..., 6)."""

    headings: Array
    frequencies: Array
    values: Array

    @classmethod
    def of(cls, headings: Array, frequencies: Array, values: Array) -> Self:
        """From values along the hull's axes, with the headings in any order."""
        return cls(headings[:0], frequencies, values[:0]).joined(headings, turned(values, -headings))

    def joined(self, headings: Array, values: Array) -> Self:
        """A heading that it has already keeps its values."""
        headings, values = np.append(self.headings, headings % TURN), np.concatenate([self.values, values])
        is_new = ~np.tril(apart(headings[:, None], headings) < SAME_HEADING, -1).any(1)
        order = np.flatnonzero(is_new)[np.argsort(headings[is_new])]
        return type(self)(headings[order], self.frequencies, values[order])

    def symmetries(self) -> list[Symmetry]:
        """Those that take some of its headings to others, or to themselves, and find the same values there."""
        groups = [[Symmetry(0.0, True)], [Symmetry(math.pi, True)], *map(turns, range(2, MOST_FOLDS + 1))]
        return [each for group in groups if self._shows(group) for each in group]

    def _shows(self, group: list[Symmetry]) -> bool:
        """The first gives the others, and so must itself be seen."""
        for symmetry in group:
            one, other = np.nonzero(apart(symmetry.headings(self.headings)[:, None], self.headings) < SAME_HEADING)
            if symmetry is group[0] and not len(one):
                return False
            for part in (slice(0, 3), slice(3, 6)):
                expected, found = symmetry.values(self.values[one])[..., part], self.values[other][..., part]
                scale = max(np.linalg.norm(found), np.linalg.norm(self.values[other][..., :3]) * LEAST_LEVER)
                if np.linalg.norm(expected - found) > ALIKE * scale:
                    return False
        return True

    def completed(self, symmetries: Iterable[Symmetry]) -> Self:
        whole = self
        for symmetry in dict.fromkeys(symmetries):
            if not whole.covers_all:
                whole = whole.joined(symmetry.headings(whole.headings), symmetry.values(whole.values))
        return whole

    @property
    def _gaps(self) -> Array:
        return np.diff(self.headings, append=self.headings[0] + TURN)

    @property
    def covers_all(self) -> bool:
        return bool(self._gaps.max() <= WIDEST_GAP)

    def between(self, headings: Array) -> Between:
        """Across too wide a gap, the nearer heading stands in."""
        before = np.searchsorted(self.headings, headings % TURN, side="right") - 1
        gap = self._gaps[before]
        share = (headings - self.headings[before]) % TURN / gap
        used = np.where(gap <= WIDEST_GAP, share, share.round())
        return Between(before, (before + 1) % len(self.headings), used, np.abs(share - used) * gap)

    def at(self, headings: Array) -> Array:
        """Along the hull's axes."""
        before, after, share, _ = self.between(headings)
        share = share.reshape(-1, *[1] * (self.values.ndim - 1))
        return turned((1 - share) * self.values[before] + share * self.values[after], headings)
