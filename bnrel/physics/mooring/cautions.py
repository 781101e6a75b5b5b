"""The cases in which what a mooring's solver assumes is in doubt."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.mooring.equilibria import Equilibria

if TYPE_CHECKING:
    from bnrel.physics.mooring.mooring import Mooring

MODERATE_TILT = 20  # degrees

LIFTED = "a line lifts its suction caisson, whose capacity is that for a horizontal pull; give the anchor an uplift"
STRETCHED = "a line is stretched to twice its length; check its axial_stiffness and the load"
BACKWARDS = "the surge is negative, and so relieves the lines that the load pulls on"
TENDON = (
    "a taut line is nearly vertical, and heave and tilt are held, so redistribution is missing: a lost line sheds no "
    "load onto the others, and nothing sets down. Tensions may be far too low or too high; give structure.vessel"
)
TILTED = f"the hull tilts by more than {MODERATE_TILT} deg, where a fixed metacentre is in doubt; give fails_when.tilt"
AGROUND = "the vessel drifts so far up the slope that it would be aground; give fails_when.offset"
OFF_CURVE = "a line's tension is past the end of its tension-strain curve, whose last stretch is then extended"
OUT_OF_REACH = "a line cannot be brought to its random pretension, and gets the nearest that it can"


def of(mooring: "Mooring", found: Equilibria, loads: Mapping[str, Array], stands: Array) -> dict[str, Array]:
    """Each message that can apply to this mooring, with the cases in which it does."""
    doubling = [line.length / line.compliance for line in mooring.lines]
    cautions = {STRETCHED: in_any(found.tensions > doubling), BACKWARDS: loads["surge"] < 0}
    if mooring.hull:
        cautions[TILTED] = stands & (found.tilt > math.radians(MODERATE_TILT))
    else:
        cautions[TENDON] = in_any(found.is_steep & mooring.is_anchored)
    if any(mooring.seabed.gradient):
        lowest = min(line.fairlead[2] for line in mooring.lines if line.fairlead)
        cautions[AGROUND] = found.origin[:, :2] @ mooring.seabed.gradient - mooring.seabed.depth > lowest
    if mooring.caissons:
        cautions[LIFTED] = in_any(found.is_lifted[:, mooring.caissons])
    if mooring.pretensions:
        cautions[OUT_OF_REACH] = np.any([each.tensioner.misses(loads[each.load]) for each in mooring.pretensions], 0)
    past_the_end = [
        found.segment_tensions[:, i, position] > segment.curve[-1][0]
        for i, line in enumerate(mooring.lines)
        for position, segment in enumerate(line.segments)
        if segment.curve
    ]
    return cautions | ({OFF_CURVE: np.any(past_the_end, 0)} if past_the_end else {})


def in_any(by_line: Array) -> Array:
    """Of booleans, (cases, lines). Along so short an axis, a product is quicker than ``any``."""
    return np.asarray(by_line @ np.ones(by_line.shape[1], bool))
