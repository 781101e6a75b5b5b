"""Two things that a line does at a high peak, and its linear equations do not.

Each goes by the *static* share of its tension in the waves: that which the same motion would give if it were slow. The
rest is the line's own drag and inertia.
"""

from bnrel.arrays import TINY, Array
from bnrel.physics.jit import inlined
from bnrel.physics.mooring.dynamics.records import PROBE
from bnrel.physics.mooring.dynamics.vibration import pulled_along
from bnrel.physics.mooring.statics.records import Record

TAUT = 0.9  # of a slow pull: if more of it stretches the line, its shape hardly matters


@inlined
def stretching(line: Record, impedance: Array, nodes: Array) -> float:
    """The share of a slow pull along the line that stretches it. The rest takes up its sag."""
    x, z = pulled_along(line)
    xx, xz, zz = impedance[0, 0].re[PROBE], impedance[0, 1].re[PROBE], impedance[1, 1].re[PROBE]
    compliance = 0.0
    for node in nodes[:-1]:
        compliance += 1 / node.stretching
    return (x * x * xx + 2 * x * z * xz + z * z * zz) * compliance


@inlined
def sagging(static: float, stretch: float) -> float:
    """The share of its top's move that a line's shape has followed when its tension peaks.

    Drag holds the line back, and it stretches instead (Larsen and Sandvik 1990). ``stretch`` is from ``stretching``.
    """
    stretch = min(stretch, TAUT)
    return min(max(static - stretch, 0.0) / (abs(static) * (1 - stretch) + TINY), 1.0)


@inlined
def slackness(line: Record, variance: float, static: float) -> float:
    """From 0 to 1, as the waves' tension grows to the mean.

    A slack line sinks no faster than its weight takes it. So it has less sag than the linear one when the next pull
    comes, and less way to be dragged. What the pull gives statically is not changed.
    """
    squared_mean = line.horizontal**2 + line.aims[0] ** 2
    return min(variance / (squared_mean + TINY), 1.0) * min(max(1 - static, 0.0), 1.0)
