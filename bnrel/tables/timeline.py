"""What a life's network has besides its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bnrel.arrays import Array


@dataclass(frozen=True, eq=False)
class Timeline:
    """A network that was read from XDSL has no intervals and no moments.

    Attributes
    ----------
    parts
        The components and the limit states.
    installed
        The date on which the life begins, if it is stated.
    evidence
        All that the tables are given.
    risks
        For the system and each part, the 95% intervals, (annual and cumulative, lower and upper, years).
    bounds
        Those of each other node's states, (lower and upper, states).
    moments
        Each numeric node's mean and standard deviation.
    yearly_damage
        Of each segment that has a fatigue curve, by that alone.
    """

    years: int
    parts: tuple[str, ...]
    installed: str = ""
    evidence: tuple[str, ...] = ()
    evidence_probability: float | None = 1.0
    risks: Mapping[str, Array] = field(default_factory=dict)
    bounds: Mapping[str, Array] = field(default_factory=dict)
    moments: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    yearly_damage: Mapping[str, float] = field(default_factory=dict)
