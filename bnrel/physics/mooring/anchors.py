"""Holding capacity of anchors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array

ELLIPSE = (2.0, 2.0)
LEAST_CAPACITY = 1e-9  # N
LEAST_LEFT = 1e-9  # of an anchor's capacity one way, when the pull the other way has all but used it up


class Envelope(NamedTuple):
    """An anchor fails where (H / H_u)^a + (V / V_u)^b reaches 1, with a and b the ``exponents``.

    Its demand is set against one of the two capacities: V_u if it ``is_vertical``, or else H_u. The other is the load
    of the name ``other``, or with no name is infinite.
    """

    is_vertical: bool
    other: str = ""
    exponents: tuple[float, float] = ELLIPSE

    def demands(self, horizontal: Array, vertical: Array, loads: Mapping[str, Array]) -> tuple[Array, Array]:
        """The capacity at which the anchor would just fail, and the share of the other that is used.

        Once all of the other is, the anchor fails by that share, and each is set against its own pull alone. A downward
        pull does no harm.
        """
        pulls = horizontal, np.maximum(vertical, 0.0)
        own, other = (1, 0) if self.is_vertical else (0, 1)
        if not self.other:
            return pulls[own], np.zeros(len(horizontal))
        share = pulls[other] / np.maximum(loads[self.other], LEAST_CAPACITY)
        left = 1 - np.where(share < 1, share, 0.0) ** self.exponents[other]
        return pulls[own] / np.maximum(left ** (1 / self.exponents[own]), LEAST_LEFT), share


def caisson_capacity(
    diameter: Array, length: Array, shear_strength: Array, strength_gradient: Array, bearing_factor: Array
) -> Array:
    """Lateral capacity (N) of a suction caisson in clay, loaded at the depth where it does not rotate.

    The bearing factor times the projected area times the undrained shear strength at half the length.
    ``shear_strength`` (Pa) is that at the seabed, and grows by ``strength_gradient`` (Pa/m).
    """
    return bearing_factor * diameter * length * (shear_strength + strength_gradient * length / 2)
