"""A batch of a mooring's equilibria, and what can be read from them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import Array, Rows
from bnrel.physics.mooring.statics import records

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
CAPSIZED = math.radians(45)  # far past the tilt at which a hull floods, and at which a metacentre means anything
STEEP = 3  # V over H at the anchor, from which a line counts as a tendon


@dataclass(frozen=True)
class Equilibria(Rows):
    """The solver's ``states`` and ``forces``. A line that is not ``holding``, (cases, lines), has no forces."""

    holding: Array
    states: Array
    forces: Array

    @property
    def origin(self) -> Array:
        """Where the vessel's is, (cases, 3)."""
        return self.states[:, -7:-4]

    @property
    def _rotation(self) -> Array:
        return self.states[:, -4:].T

    @property
    def position(self) -> dict[str, Array]:
        """The angles turn the vessel about the fixed x, y and z axes, in that order."""
        w, x, y, z = self._rotation
        roll = np.arctan2(w * x + y * z, 0.5 - x * x - y * y)
        pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
        yaw = np.arctan2(w * z + x * y, 0.5 - y * y - z * z)
        return dict(zip(MOTIONS, [*self.origin.T, roll, pitch, yaw], strict=True))

    @property
    def tilt(self) -> Array:
        """Of the vessel's vertical axis."""
        return _tilt(self.states)

    def excursion(self, point: complex) -> Array:
        """How far a point of the waterplane, x + iy, has moved in plan."""
        moved = self.origin[:, 0] + 1j * self.origin[:, 1]
        if point:
            w, x, y, z = self._rotation
            moved += ((w + 1j * z) ** 2 - 1) * point + (x + 1j * y) ** 2 * point.conjugate()
        return np.abs(moved)

    @cached_property
    def tensions(self) -> Array:
        """At each line's top, (cases, lines)."""
        return _magnitude(self.forces[..., records.HORIZONTAL], self.forces[..., records.VERTICAL])

    @property
    def segment_tensions(self) -> Array:
        """The greatest in each, (cases, lines, segments)."""
        return self.forces[..., records.END_FORCES :]

    @property
    def anchor_loads(self) -> tuple[Array, Array]:
        """Horizontal and upward, (cases, lines) each."""
        return self.forces[..., records.BOTTOM_HORIZONTAL], self.forces[..., records.BOTTOM_VERTICAL]

    @property
    def is_lifted(self) -> Array:
        """Whether each line leaves its anchor at an angle to the seabed."""
        return self.forces[..., records.UPLIFT] > 0

    @property
    def is_steep(self) -> Array:
        """Whether each line is taut, and nearly vertical at its bottom."""
        return self.forces[..., records.UPLIFT] > STEEP * self.forces[..., records.BOTTOM_HORIZONTAL]

    def is_slack(self, own_stretch: Array) -> Array:
        """Whether each tendon, were it straight, would have lost its pull. Its own weight stretches it so much."""
        pulls = self.is_lifted & (self.forces[..., records.VERTICAL] > 0)
        return self.holding & ~(pulls & (self.forces[..., records.EXCESS] > own_stretch))


def has_capsized(states: Array) -> Array:
    return _tilt(states) >= CAPSIZED


def _tilt(states: Array) -> Array:
    _, x, y, _ = states[:, -4:].T
    return np.asarray(2 * np.arcsin(np.minimum(_magnitude(x, y), 1.0)))


def _magnitude(a: Array, b: Array) -> Array:
    """As np.hypot, which is several times slower for guarding against an overflow that forces never reach."""
    return np.sqrt(a * a + b * b)
