"""A line type's ``fatigue``: its curve, and how its links scatter about that."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown
from bnrel.model.entries import Coefficient, Entries, Force, Length, Positive, constant, varying
from bnrel.model.quantities.terms import Quantity
from bnrel.model.quantities.units import AREA, ONE, si
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import MEGAPASCAL
from bnrel.physics.fatigue import CURVES, Curve
from bnrel.physics.mooring.chain import ORQ, PITCH, THICKEST, breaking_load

# A standard deviation of log10 N. A greater one is surely of something else.
Decades = Annotated[Coefficient, Field(le=1)]


class OwnCurve(Entries):
    """N = ``a`` x (stress range in MPa)^-m, or N = ``k`` x (tension range / strength)^-m."""

    a: Positive | None = None
    k: Positive | None = None
    m: Annotated[Positive, Field(ge=1, le=20)]

    @model_validator(mode="after")
    def _has_one_constant(self) -> Self:
        self.one_of("a", "k")
        return self


def _curve(entry: Any, info: ValidationInfo) -> Curve:
    if isinstance(entry, Mapping):
        own = OwnCurve.read(entry, info.context)
        return Curve(own.a or own.k or 0.0, own.m, is_of_stress=bool(own.a), is_of_chain=False)
    if str(entry).lower() not in CURVES:
        raise unknown("curve", entry, CURVES)
    return CURVES[str(entry).lower()]


class LogScatter(Entries):
    """Of log10 N: that of each ``link`` alone, that which one ``line`` shares, and that ``common`` to the type."""

    link: Decades = 0.0
    line: Decades = 0.0
    common: Decades = 0.0

    @property
    def total(self) -> float:
        return math.hypot(self.link, self.line, self.common)


class MeanLoad(Entries):
    """log10 N changes by the ``slope`` times the mean tension over the strength, less that ratio's ``reference``."""

    slope: Annotated[float, constant(ONE), Field(le=0)]
    reference: Annotated[Coefficient, Field(lt=1)]


class Endurance(NamedTuple):
    """A curve for one line type, in tension. ``link_length`` is None if it has no links."""

    curve: Curve
    reference: float
    mean_load: float  # of log10 N, for each newton
    log_constant: float  # with no mean tension
    link_length: float | None

    def damage(self, moment: Array, mean: Array) -> Array:
        """From the sum of range^m, and the mean tension about which those cycles ran."""
        return moment / self.reference**self.curve.m * 10 ** -(self.log_constant + self.mean_load * mean)


class Resistance(Entries):
    """The curve lies so many standard deviations ``below_mean``. ``miner`` is the sum at which a link breaks."""

    curve: Annotated[Curve, PlainValidator(_curve)]
    scatter: LogScatter
    below_mean: Annotated[Coefficient, Field(le=4)] | None = None
    miner: Annotated[Variable, varying(ONE)] = Quantity(1.0, ONE)
    diameter: Length | None = None
    area: Annotated[float, constant(AREA, "positive")] | None = None
    strength: Force | None = None
    link_length: Length | None = None
    mean_load: MeanLoad | None = None
    corrosion: Annotated[float, constant(si("1/m", -1)), Field(le=0)] = 0.0

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.below_mean is None:
            raise InputError(
                "below_mean: is missing; say by how many standard deviations the curve lies below the mean: 0 for a "
                "mean curve, and for a design curve what its code says, often 2"
            )
        if self.diameter and self.diameter > THICKEST:
            raise InputError("diameter: expected the nominal one with its unit, such as 120 mm")
        if self.mean_load and self.curve.mean_load:
            raise InputError("mean_load: this curve depends on the mean load already")
        return self

    def endurance(self, grade: str | None, bar: float | None) -> Endurance:
        """A type with a ``chain`` has that one's ``grade``, and its diameter as the ``bar``."""
        curve, diameter = self.curve, self.diameter or bar
        if bar and curve.source and not curve.is_of_chain:
            raise InputError("curve: that is a rope's, and this is a chain")
        is_chain = curve.is_of_chain or bool(bar or self.link_length)
        strength = self.strength or (breaking_load(grade, bar) if grade and bar else None)
        if curve.is_of_stress:
            reference = MEGAPASCAL * self._area(is_chain, diameter)
        elif curve.is_of_chain:
            reference = breaking_load(ORQ, _needed(diameter, "diameter"))
        else:
            reference = _needed(strength, "strength")
        slope, at = (self.mean_load.slope, self.mean_load.reference) if self.mean_load else (curve.mean_load, 0.0)
        per_newton = slope / _needed(strength, "strength") if slope else 0.0
        link_length = self.link_length or (PITCH * _needed(diameter, "diameter") if is_chain else None)
        return Endurance(curve, reference, per_newton, math.log10(curve.constant) - slope * at, link_length)

    def _area(self, is_chain: bool, diameter: float | None) -> float:
        """A link has two bars. A rope's is the whole circle, as E301 has it."""
        if self.area or not (is_chain or self.curve.source):
            return _needed(self.area, "area")
        return (2 if is_chain else 1) * math.pi * _needed(diameter, "diameter") ** 2 / 4


def _needed(value: float | None, key: str) -> float:
    if value is None:
        raise InputError(f"{key}: is missing, and this curve needs it")
    return value
