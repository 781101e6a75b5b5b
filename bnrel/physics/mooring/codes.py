"""The design equation of a mooring line, and the factors that the codes give it.

They are from transcriptions of API RP 2SK and of DNV-OS-E301 up to its edition of 2018; check your edition.
"""

from typing import NamedTuple

from bnrel.arrays import Array


class Factors(NamedTuple):
    """On the mean tension, and on what the motions add to it."""

    mean: float
    dynamic: float

    @classmethod
    def overall(cls, factor: float) -> "Factors":
        return cls(factor, factor)


class Criteria(NamedTuple):
    """For the intact mooring, and with one line lost. A line's ``strength`` is that share of its breaking load."""

    intact: Factors
    damaged: Factors
    strength: float = 1.0

    def utilisation(self, is_damaged: bool, mean: Array, greatest: Array, breaking_load: Array) -> Array:
        factors = self.damaged if is_damaged else self.intact
        return (factors.mean * mean + factors.dynamic * (greatest - mean)) / (self.strength * breaking_load)


class Code(NamedTuple):
    """Its criteria go by whether the tensions have the lines' dynamics in them."""

    title: str
    dynamic: Criteria
    quasi_static: Criteria
    is_transcribed: bool = True


E301_STRENGTH = 0.95
CODES = {
    "api_rp_2sk": Code(
        "API RP 2SK",
        Criteria(Factors.overall(1.67), Factors.overall(1.25)),
        Criteria(Factors.overall(2.0), Factors.overall(1.43)),
    ),
    "e301_class_1": Code(
        "DNV-OS-E301 to 2018, consequence class 1",
        Criteria(Factors(1.10, 1.50), Factors(1.00, 1.10), E301_STRENGTH),
        Criteria(Factors.overall(1.70), Factors.overall(1.10), E301_STRENGTH),
    ),
    "e301_class_2": Code(
        "DNV-OS-E301 to 2018, consequence class 2",
        Criteria(Factors(1.40, 2.10), Factors(1.00, 1.25), E301_STRENGTH),
        Criteria(Factors.overall(2.50), Factors.overall(1.35), E301_STRENGTH),
    ),
}
