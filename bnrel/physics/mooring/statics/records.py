"""The records that the inner loops read and write, in SI.

Along a line, x runs from its top end towards its bottom end, and z is up from still water. H is the horizontal tension.
V is the vertical tension, positive where the line descends.
"""

from typing import Any, NamedTuple

import numpy as np

from bnrel.arrays import Array

Record = Any  # one element of an array of records

BY_TENSION, BY_AIM, BY_HEIGHT = range(3)  # derivatives: by H at the top, by the arch's aim, and by z at the top
DERIVATIVES = 3
REMEMBERED_ARCHES = 8  # later ones share the last one's aim as their first guess
NO_JUNCTION = -1


def record_type(**fields: Any) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


SEGMENT = record_type(
    length=float,
    wet_weight=float,  # never zero
    dry_weight=float,
    stiffness=float,
    friction=float,
    first_knot=int,  # of its tension-strain curve,
    knots=int,  # or none if its stiffness is constant
    weight=float,  # of a clump or a buoy at its lower end, were that out of the water
    buoyancy=float,
    radius=float,
    standoff=float,  # how far above the seabed that rests
    lies_to_end=bool,  # whether nothing from here on would lift a line off the seabed
)

JUNCTION = record_type(weight=float, buoyancy=float, radius=float, standoff=float, ground_stiffness=float)

LINE = record_type(
    # What it is.
    first_segment=int,
    segments=int,
    length=float,
    weight=float,  # the scale of its forces when slack
    top=int,  # a junction, or else the ``fairlead``
    bottom=int,  # a junction, or else the ``anchor``
    fairlead=(float, 3),
    anchor=(float, 3),
    depth=float,  # of its seabed, below the origin
    first_row=int,  # of its table,
    rows=int,  # or none
    # Where it is, in its own plane.
    row=int,  # of its own in that table
    span=float,
    top_z=float,
    bottom_z=float,
    seabed_z=float,  # below the top
    slope=float,
    is_sunk=bool,  # whether the top is below the true seabed
    # Its solution, which is also the next first guess. The first aim is V at the top.
    horizontal=float,
    aims=(float, REMEMBERED_ARCHES),
    bottom_horizontal=float,
    bottom_vertical=float,
    is_grounded=bool,  # at its bottom end
    # Its stiffness: dH = axial (d span + top_lever d top_z - bottom_lever d bottom_z), and the rest at constant H.
    axial=float,
    top_lever=float,
    bottom_lever=float,
    top_stiffness=float,
    mutual_stiffness=float,
    bottom_stiffness=float,
)

# A point that has been reached along a line, with the derivatives of its H, V, x and z.
PLACE = record_type(
    segment=int,
    along=float,
    pieces=int,  # behind it
    is_dry=bool,
    horizontal=float,
    vertical=float,
    x=float,
    z=float,
    dh=(float, DERIVATIVES),
    dv=(float, DERIVATIVES),
    dx=(float, DERIVATIVES),
    dz=(float, DERIVATIVES),
    meets=int,  # what it is about to touch,
    gap=float,  # and how far above that it is
)

# A stretch of one segment that hangs, or with no weight one that lies. H and V are at its start, x and z at its end.
PIECE = record_type(
    segment=int,
    length=float,
    weight=float,
    horizontal=float,
    vertical=float,
    first=float,  # its tensions
    last=float,
    x=float,
    z=float,
)

# What is kept of a line's solution. The columns of a table are these, and then the greatest tension in each segment.
# UPLIFT is V at the bottom, less any that follows the slope; or if that is grounded, minus the weight that lies.
# EXCESS is the distance between its ends, less its length.
HORIZONTAL, VERTICAL, BOTTOM_HORIZONTAL, BOTTOM_VERTICAL, UPLIFT, EXCESS, END_FORCES = range(7)


class Workings(NamedTuple):
    """What a line is solved with. ``knots``, (knots, 2), are the tensions and strains of all curves."""

    knots: Array
    places: Array
    pieces: Array
