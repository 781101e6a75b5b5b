"""Offshore mooring chain, from its nominal diameter d.

The minimum breaking load is DNV-OS-E302's. Mass and stiffness are the makers' averages that OrcaFlex's manual gives.
Drag is DNV-OS-E301's and added mass Bureau Veritas' NR 493, both as MoorPy 1.3 gives them; check your edition.
"""

import math
from typing import NamedTuple

from bnrel.physics.constants import GRAVITY, KILO, SEAWATER_DENSITY
from bnrel.physics.mooring.parts import Flow

GRADES = {"r3": 0.0223, "r3s": 0.0249, "r4": 0.0274, "r4s": 0.0304, "r5": 0.0320}
ORQ = 0.0211  # the grade whose strength API's fatigue curves refer to
PITCH = 4  # diameters of length that one link adds
THICKEST = 0.25  # m; beyond real chain the formula bends over
STEEL_DENSITY = 7850.0


class Link(NamedTuple):
    """The mass (kg/m) and the EA (N) of a chain, each over d^2, and how it meets the water."""

    mass: float
    stiffness: float
    flow: Flow

    def mass_per_length(self, diameter: float) -> float:
        return self.mass * diameter**2

    def wet_weight(self, diameter: float) -> float:
        return self.mass_per_length(diameter) * (1 - SEAWATER_DENSITY / STEEL_DENSITY) * GRAVITY

    def axial_stiffness(self, diameter: float) -> float:
        return self.stiffness * diameter**2


LINKS = {
    "studless": Link(19.9e3, 85.4e9, Flow(1.333, 0.639 / math.pi, 1.0, 0.5)),
    "studlink": Link(21.9e3, 101e9, Flow(1.376, 0.741 / math.pi, 1.0, 0.5)),
}


def breaking_load(grade: str | float, diameter: float) -> float:
    """In N, from a grade or its c, and the nominal diameter in m.

    The standard's c d^2 (44 - 0.08 d) is in kN, from d in mm.
    """
    d = KILO * diameter
    return KILO * (GRADES[grade] if isinstance(grade, str) else grade) * d**2 * (44 - 0.08 * d)
