"""The records that the dynamic loops read and write, in SI.

The *unknowns* are those of the statics with none held: x, y and z of each junction, and then the hull's six motions.
The hull's are along its own axes, as its mean yaw has turned them. A line's *ends* are four moves in its own plane: of
its top towards its bottom and up, and the same of its bottom.
"""

from typing import NamedTuple

from bnrel.arrays import Array
from bnrel.physics.mooring.statics.records import record_type

ENDS = 4
MOTIONS = 6
PROBE = 0  # the first of a line's frequencies, which is so low that it tells the static stiffness and the damping
WAVES, DRIFT, GUSTS, SOURCES = range(4)  # of motion

MOST_FREQUENCIES = 200

SPECTRUM = record_type(re=(float, MOST_FREQUENCIES), im=(float, MOST_FREQUENCIES))

# Per length. Drag is over the squared speed. The sphere is that at the segment's lower end.
BULK = record_type(
    mass=float,
    normal_added_mass=float,
    axial_added_mass=float,
    normal_drag=float,
    axial_drag=float,
    sphere_mass=float,
    sphere_drag=float,
)

NODE = record_type(
    along=(float, 2),  # the line's direction, down it
    normal_mass=float,
    axial_mass=float,
    normal_drag=float,
    axial_drag=float,
    support=(float, 3),  # the stiffness of the seabed or the surface: xx, xz and zz
    normal_speed=float,  # that stand for |v| in the drag
    axial_speed=float,
    # The element below it.
    segment=int,
    direction=(float, 2),
    stretching=float,  # its stiffness along itself,
    swinging=float,  # and across
    smoothing=float,  # the compliance that it has beyond that of the statics, as a rope's curve is made straight
    tension=float,  # the greater of those at its ends, at rest
    variance=float,  # of its tension
)

# What a line's top feels of the waves.
PULL = record_type(
    nodes=int,
    factor=float,  # of the root mean square, that its nodes' speeds were found with
    variance=float,
    rate_variance=float,  # of the tension's rate of change
    sagging=float,  # the share of its top's move, at a peak, that changes its shape and does not just stretch it
    relief=float,  # the share of the waves' tension that it loses by going slack
)

# One case's sea state.
SPELL = record_type(
    first=int,  # of the hull's frequencies: that before the waves' first, whose place the probe takes
    yaw=float,
    current=(float, MOTIONS),  # its velocity
    damping=(float, (MOTIONS, MOTIONS)),  # by the wind
    group_time=float,  # that a group of waves lasts
    motion_time=float,  # in which the greatest motion is reached once, on average
    has_broken=bool,  # whether a line has, in this storm
)

LINE_RESULT = record_type(
    std=float,  # of the tension at the top
    least=float,  # tension at the bottom
    wave_frequency=float,  # the mean one of the top's tension in the waves, in rad/s
    slow_std=float,
    slow_frequency=float,
)
HULL_RESULT = record_type(found=bool, wave_std=(float, MOTIONS), slow_std=(float, MOTIONS), offset=float, tilt=float)


class Method(NamedTuple):
    """The tuning numbers, which ``physics/mooring/floating.py`` names."""

    elements: int
    usual_drag: float
    peak_drag: float
    stiffening: float
    slackening: float
    tail: float
    grouping: float


class Floating(NamedTuple):
    """What all cases share.

    ``impedance`` and ``slow_impedance`` are those of inertia and radiation, with the frequency last.

    ``mass`` and the quadratic ``drag`` are (unknowns, unknowns). ``together`` says which lines share junctions.
    A hull that ``is_driven`` moves as it is told. The offset is that of the point ``offset_at``.
    """

    method: Method
    frequencies: Array
    impedance: Array
    slow_frequencies: Array
    slow_impedance: Array
    mass: Array
    drag: Array
    bulk: Array
    together: Array
    is_driven: bool
    offset_at: Array


class Weather(NamedTuple):
    """Each has a first axis of cases.

    ``waves``, (6, frequencies), is the force or else the motion in each band, whose squares sum to its variance.
    ``slow`` has that for the drift and for the gusts, (2, 6, frequencies). In its ``times``, each line reaches its
    greatest tension once on average. ``before`` is the mean state before a break.
    """

    spells: Array
    waves: Array
    slow: Array
    times: Array
    before: Array


class Room(NamedTuple):
    """For the workings of one case. Those of the lines have a first axis of lines. What is complex is a spectrum."""

    omega: Array  # the probe, and then the waves' frequencies
    nodes: Array
    pulls: Array
    ends: Array  # (4, unknowns)
    follows_top: Array  # (nodes, 4): each node's move, from that of the node above
    follows_bottom: Array  # and from that of the bottom end
    end_impedance: Array  # (4, 4)
    gradients: Array  # of the top tension, (unknowns,)
    leans: Array  # the covariance of the unknowns with the top tension, in the waves
    first_pulls: Array  # as they were at the mean position
    sweep: Array  # (8,)
    motion: Array  # of the unknowns
    matrix: Array
    forces: Array  # on the unknowns
    stiffness: Array
    line_damping: Array
    damping: Array
    speeds: Array  # of the unknowns, that stand for |v| in the drag
    correlation: Array  # (1,): of the speeds in surge and in sway
    covariance: Array  # (sources, unknowns, unknowns)
    rate_covariance: Array
    hardening: Array  # (unknowns,): see ``hardening``
    vectors: Array  # (4, unknowns)
    base: Array  # states
    displaced: Array
    holding: Array
    peak: Array  # one line's forces
