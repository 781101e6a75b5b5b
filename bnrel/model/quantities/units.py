"""Quantities as people write them. Inside bnrel every number is SI, with angles in radians."""

import math
import re
from dataclasses import dataclass
from functools import cache

from bnrel.errors import InputError
from bnrel.model.quantities.spellings import TONNE_WEIGHTS, for_pint, registry

Dimension = tuple[float, ...]  # powers of metre, kilogram, second and radian
BASES = {"meter": "m", "kilogram": "kg", "second": "s", "radian": "rad"}

DIGITS, SPREAD_DIGITS = 4, 3  # significant, of a value that is shown and of its standard deviation
PLAIN_DIGITS = 7  # a number with no more digits before its point is written with no exponent

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FACTOR = r"(?:[^\W\d_]|[%°])+(?:_[a-z]+)*(?:(?:\^|\*\*)?-?\d)?"
QUANTITY = re.compile(
    rf"\s*(?P<number>(?>{NUMBER}))\s*(?P<unit>(?:(?<=\s)1?/)?(?>{_FACTOR})(?:(?:\s*[*/·]\s*|\s+|[-.])(?>{_FACTOR})){{0,8}})?\s*"
)


@dataclass(frozen=True)
class Unit:
    """A unit as it was written, with its size in SI."""

    symbol: str
    factor: float
    dimension: Dimension

    @property
    def has_angle(self) -> bool:
        return bool(self.dimension[-1])

    @property
    def dimension_without_angle(self) -> Dimension:
        return self.dimension[:-1]

    @property
    def is_tonne_weight(self) -> bool:
        """Whether it is spelt in a way that some use for a mass."""
        return any(word in TONNE_WEIGHTS for word in re.findall(r"[A-Za-z]+", self.symbol))

    def show(self, value: float, digits: int = DIGITS) -> str:
        """An SI value in this unit."""
        return f"{plain(value / self.factor, digits)} {self.symbol}".strip()

    def show_spread(self, mean: float, std: float, sign: str) -> str:
        """The mean has no digits beyond those of the standard deviation."""
        if 0 < std < math.inf:
            decimals = SPREAD_DIGITS - 1 - math.floor(math.log10(std / self.factor))
            mean = round(mean / self.factor, decimals) * self.factor
        return f"{self.show(mean)} {sign} {self.show(std, SPREAD_DIGITS)}"


def plain(number: float, digits: int = DIGITS) -> str:
    """A number to so many significant digits, without an exponent where it is short enough."""
    rounded = float(f"{number:.{digits}g}") + 0.0
    return f"{rounded:.{max(digits, PLAIN_DIGITS)}g}"


def si(symbol: str, *powers: float) -> Unit:
    return Unit(symbol, 1.0, (*powers, *[0.0] * (len(BASES) - len(powers))))


ONE = si("")
LENGTH = si("m", 1)
AREA = si("m^2", 2)
SECOND_MOMENT = si("m^4", 4)
MASS = si("kg", 0, 1)
MASS_PER_LENGTH = si("kg/m", -1, 1)
MOMENT_OF_INERTIA = si("kg m^2", 2, 1)
TIME = si("s", 0, 0, 1)
RATE = si("Hz", 0, 0, -1)
SPEED = si("m/s", 1, 0, -1)
ACCELERATION = si("m/s^2", 1, 0, -2)
DENSITY = si("kg/m^3", -3, 1)
FORCE = si("N", 1, 1, -2)
KILONEWTON = Unit("kN", 1e3, FORCE.dimension)  # for forces that were written with no unit
FORCE_PER_LENGTH = si("N/m", 0, 1, -2)
STRESS = si("Pa", -1, 1, -2)
STRESS_PER_LENGTH = si("Pa/m", -2, 1, -2)
ANGLE = si("rad", 0, 0, 0, 1)
DEGREE = Unit("deg", math.pi / 180, ANGLE.dimension)  # for headings whose unit is not known
ANGULAR_FREQUENCY = si("rad/s", 0, 0, -1, 1)
KINDS = {
    ONE: "a plain number",
    LENGTH: "a length",
    AREA: "an area",
    SECOND_MOMENT: "a second moment of area",
    MASS: "a mass",
    MASS_PER_LENGTH: "a mass per length",
    MOMENT_OF_INERTIA: "a moment of inertia",
    TIME: "a time",
    RATE: "a rate",
    SPEED: "a speed",
    DENSITY: "a density",
    FORCE: "a force",
    FORCE_PER_LENGTH: "a force per length",
    STRESS: "a stress",
    STRESS_PER_LENGTH: "a stress per length",
    ANGLE: "an angle",
    ANGULAR_FREQUENCY: "an angular frequency",
}
# pint takes most of a second to load, and most models need only these.
COMMON = {
    **{
        prefix + unit.symbol: (size, unit)
        for unit in (LENGTH, FORCE, STRESS)
        for prefix, size in (("", 1.0), ("k", 1e3), ("M", 1e6), ("G", 1e9))
    },
    **{"mm": (1e-3, LENGTH), "s": (1.0, TIME), "h": (3600.0, TIME), "Hz": (1.0, RATE)},
    **{"rad": (1.0, ANGLE), "deg": (DEGREE.factor, ANGLE)},
}


def coherent(dimension: Dimension) -> Unit:
    """The SI unit of a dimension."""
    named = (unit for unit in KINDS if unit.dimension == dimension)
    parts = (base if n == 1 else f"{base}^{n:g}" for base, n in zip(BASES.values(), dimension, strict=True) if n)
    return next(named, None) or Unit(" ".join(parts), 1.0, dimension)


def describe(unit: Unit) -> str:
    kind = KINDS.get(coherent(unit.dimension), "a quantity")
    return f"{kind} ({unit.symbol})" if unit.symbol else kind


def require(found: Unit | None, wanted: Unit | None) -> None:
    """Refuse a unit of the wrong kind. None stands for a unit that is not known, and passes."""
    if found and wanted and found.dimension != wanted.dimension:
        missing = tuple(a - b for a, b in zip(wanted.dimension, found.dimension, strict=True))
        _, kilograms, *_ = found.dimension
        message = f"expected {describe(wanted)}, got {describe(found)}"
        if kilograms == 1 and missing == ACCELERATION.dimension:
            message += "; for the weight of a mass, write tf or kgf"
        if found.is_tonne_weight:
            message += "; te and LT are weights, so for a mass write t or long_ton"
        if found.symbol == "kn":
            message += "; kn is the knot, and kN the kilonewton"
        if "*" in found.symbol:
            message += "; an expression takes no units"
        raise InputError(message)


@cache
def parse_unit(symbol: str) -> Unit:
    top, _, bottom = symbol.partition("/")
    if top in COMMON and bottom in ("", *COMMON) and not symbol.endswith("/"):
        (factor, unit), (per, other) = COMMON[top], COMMON.get(bottom, (1.0, ONE))
        dimension = tuple(a - b + 0.0 for a, b in zip(unit.dimension, other.dimension, strict=True))
        return Unit(symbol, factor / per, dimension)
    return _by_pint(symbol)


def _by_pint(symbol: str) -> Unit:
    spelt = for_pint(symbol)
    try:
        base = registry().Quantity(1.0, registry().parse_units(spelt)).to_base_units()
    except Exception:  # pint has no one class for what it cannot parse
        raise InputError(f"unknown unit '{symbol}'; letter case matters, as in kN, MN and MPa") from None
    powers = dict(base.unit_items())
    if not powers.keys() <= BASES.keys():
        raise InputError(f"'{symbol}' is not a mechanical unit; letter case matters, as in kN, MN and MPa")
    return Unit(symbol, float(base.magnitude), tuple(float(powers.get(name, 0)) for name in BASES))


def parse_quantity(text: str) -> tuple[float, Unit | None] | None:
    """The SI value and the unit of text such as ``850 kN``; None if the text is not a quantity."""
    match = QUANTITY.fullmatch(text)
    if not match:
        return None
    unit = parse_unit(match["unit"]) if match["unit"] else None
    value = float(match["number"]) * (unit.factor if unit else 1.0)
    if not math.isfinite(value):
        raise InputError(f"'{text}' is not a finite number")
    return value, unit
