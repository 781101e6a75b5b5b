"""The design point of first-order reliability theory (Hasofer and Lind 1974)."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class DesignPoint:
    """The most probable point of one failure region, in standard normal space.

    Attributes
    ----------
    region
        The limit state, or the scenario, that fails there.
    distance
        From the origin of standard normal space. It is the first-order beta of this region alone.
    values
        Each random variable there, and each capacity that gives way, in SI.
    importance
        The share of each in the squared distance.
    directions
        1 for each that lies above its median there, and -1 for each below.
    """

    region: str
    distance: float
    values: Mapping[str, float]
    importance: Mapping[str, float]
    directions: Mapping[str, int] = field(default_factory=dict)
