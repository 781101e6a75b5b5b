"""A hull's linear hydrodynamics, in SI, about the origin at the waterline. The time factor is exp(+i omega t)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.sea.headings import ByHeading, Symmetry


@dataclass(frozen=True)
class Hydrodynamics:
    """What a panel program computes.

    Attributes
    ----------
    frequencies, added_mass, damping
        The last two are (frequencies, 6, 6). The first frequency may be zero.
    excitation
        The force of a wave of 1 m amplitude, whose crest is at the origin at time zero.
    drift
        Per squared amplitude: the mean force; or with a second axis of frequencies, the whole difference-frequency QTF.
    restoring
        Of buoyancy alone, in heave, roll and pitch, (3, 3).
    """

    frequencies: Array
    added_mass: Array
    damping: Array
    excitation: ByHeading
    drift: ByHeading | None = None
    restoring: Array | None = None

    def completed(self, stated: Sequence[Symmetry]) -> Self:
        """With the headings that follow from the symmetries that the excitation shows, and from the ``stated`` ones."""
        symmetries = [*self.excitation.symmetries(), *stated]
        drift = self.drift.completed(symmetries) if self.drift else None
        return replace(self, excitation=self.excitation.completed(symmetries), drift=drift)

    def added_mass_at(self, frequencies: Array) -> Array:
        return interpolated(frequencies, self.frequencies, self.added_mass)

    def impedance(self, frequencies: Array, mass: Array) -> Array:
        """Of inertia and radiation, (frequencies, 6, 6). Below the first frequency, damping falls as the cube."""
        falling = np.minimum(frequencies / max(self.frequencies[0], frequencies.min()), 1.0)[:, None, None] ** 3
        damping = falling * interpolated(frequencies, self.frequencies, self.damping)
        omega = frequencies[:, None, None]
        return np.asarray(-(omega**2) * (mass + self.added_mass_at(frequencies)) + 1j * omega * damping)


def interpolated(at: Array, known: Array, values: Array, axis: int = 0) -> Array:
    """Linear along one axis of the values, and level beyond the ends."""
    return np.moveaxis(np.tensordot(weights(at, known), values, (1, axis)), 0, axis)


def weights(at: Array, known: Array) -> Array:
    """Of linear interpolation, (at, known)."""
    return np.column_stack([np.interp(at, known, unit) for unit in np.eye(len(known))])


def arm_matrix(point: Array) -> Array:
    """From the origin's six motions to the three of a point, (3, 6)."""
    return np.hstack([np.eye(3), np.cross(point, np.eye(3))])


def mass_matrix(mass: float, centre_of_gravity: Array, inertia: Array) -> Array:
    """About the origin, from the moments of ``inertia`` about the centre of gravity."""
    arm = arm_matrix(centre_of_gravity)
    return np.asarray(mass * arm.T @ arm + np.diag([0.0, 0.0, 0.0, *inertia]))
