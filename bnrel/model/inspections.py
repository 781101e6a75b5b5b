"""``inspections``: the probability that each one finds something, or the variable that it measures."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from bnrel.errors import InputError, unknown, within
from bnrel.model.entries import Entries, Length, Positive, choice, term
from bnrel.model.life import clocks_at
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term, parse_term
from bnrel.model.quantities.units import LENGTH, ONE, Unit
from bnrel.model.structures.mooring.trials import values_at
from bnrel.model.variables.reading import median_of
from bnrel.physics.constants import KILO
from bnrel.physics.deterioration import DETECTION_CURVES, detection

DEEPEST = 0.1  # m: a crack that is typically deeper when new has lost its unit


class Curve(Entries):
    median: Length
    exponent: Positive


def _by_name(entry: Any) -> Any:
    if isinstance(entry, Mapping):
        return entry
    if str(entry) not in DETECTION_CURVES:
        raise unknown("curve", entry, DETECTION_CURVES)
    return DETECTION_CURVES[entry]._asdict()


class Gauging(NamedTuple):
    """How a variable is measured. The ``sign`` is 1 if a higher reading is worse, and -1 if a lower one is."""

    error: float
    sign: int
    unit: Unit


class Inspections(NamedTuple):
    """By name: what each ``finds`` with, or else what it ``measures`` and how."""

    finds: dict[str, Term]
    measures: dict[str, Term]
    gaugings: dict[str, Gauging]


class Inspection(Entries):
    """The probability with which it ``finds``, a detection ``curve`` ``of`` a depth, or what it ``measures``."""

    finds: Annotated[Term, term(None)] | None = None
    curve: Annotated[Curve, BeforeValidator(_by_name)] | None = None
    of: Annotated[Term, term(LENGTH)] | None = None
    measures: Annotated[Term, term(None)] | None = None
    error: Any = None
    worse: Annotated[str, choice("higher", "lower")] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        self.one_of(*(("finds", "curve", "measures") if self.measures else ("finds", "curve")))
        if (self.measures is None) != (self.error is None) or (self.worse and not self.measures):
            raise InputError("a measurement, and only that, goes with its error: a standard deviation")
        if (self.curve is None) != (self.of is None):
            raise InputError("a curve, and only that, goes with of: the depth that it looks for")
        return self

    def probability(self) -> Term:
        if self.finds:
            return self.finds
        assert self.curve and self.of
        shape = {"median": Quantity(self.curve.median, LENGTH), "exponent": Quantity(self.curve.exponent)}
        return Formula(detection, {"depth": self.of, **shape}, ONE)


def read_inspections(entries: Mapping[str, Any], scope: Scope) -> Inspections:
    found = Inspections({}, {}, {})
    with _by_their_endings(scope):
        for name, entry in entries.items():
            inspection = Inspection.read(entry, scope, ("inspections", name))
            if inspection.measures:
                with within(f"inspections.{name}"):
                    found.measures[name], found.gaugings[name] = inspection.measures, _gauging(inspection, scope)
            else:
                found.finds[name] = _finds(name, inspection, isinstance(entry.get("curve"), str), scope)
    return found


@contextmanager
def _by_their_endings(scope: Scope) -> Iterator[None]:
    """Meanwhile, a structure's own variables can be read by the ends of their names: ``diameter`` is each line's."""
    endings = {ending: name for name, ending in scope.ready_made.items() if ending not in scope.units}
    for ending, name in endings.items():
        scope.units[ending], scope.variables[ending] = scope.units[name], scope.variables[name]
    yield
    for ending in endings:
        del scope.units[ending], scope.variables[ending]
    scope.terms[:] = [each for each in scope.terms if endings.keys().isdisjoint(each.names)]


def _finds(name: str, inspection: Inspection, is_named: bool, scope: Scope) -> Term:
    finds = inspection.probability()
    if not 0 <= (usual := median_of(finds, scope)) <= 1:
        raise InputError(f"inspections.{name}.finds: must be a probability, and at the medians it is {usual:.3g}")
    if inspection.of and (depth := median_of(inspection.of, scope)) > DEEPEST:
        scope.warnings.append(f"{name} looks for a depth that is {depth:.3g} m in year 1; state its unit")
    if inspection.curve and is_named:
        conditions = next(key for key, own in DETECTION_CURVES.items() if own.median == inspection.curve.median)
        scope.notes.append(
            f"{name} has DNV-RP-C210's detection curve for {conditions} conditions, which finds half of the "
            f"cracks of {KILO * inspection.curve.median:g} mm. It is from a transcription; check your edition."
        )
    return finds


def _gauging(inspection: Inspection, scope: Scope) -> Gauging:
    """Unless it is stated, the worse way is that in which the variable goes with age."""
    assert inspection.measures
    name = str(inspection.measures)
    if name not in scope.variables or name in scope.constants:
        raise InputError("measures: expected the name of a variable that is not constant")
    unit = scope.units[name] or ONE
    with within("error"):
        if (error := in_unit_of(inspection.error, scope.units[name], scope)) <= 0:
            raise InputError("must be positive")
    if inspection.worse:
        return Gauging(error, 1 if inspection.worse == "higher" else -1, unit)
    old = values_at([name], {}, scope, clocks_at(scope.years + 1))[name]
    if not (sign := int(np.sign(old - median_of(inspection.measures, scope)))):
        raise InputError(f"worse: is missing, and {name} does not change with age; say higher or lower")
    return Gauging(error, sign, unit)


def in_unit_of(entry: Any, unit: Unit | None, scope: Scope) -> float:
    """A constant that goes with a variable. A bare number would be SI, which is seldom meant beside millimetres."""
    parsed = parse_term(entry)
    scope.check(parsed, unit)
    if (value := scope.constant(parsed)) is None:
        raise InputError("must be constant")
    if unit and unit.factor != 1 and scope.is_bare(parsed):
        raise InputError(f"state its unit, as in {parsed} {unit.symbol}")
    return value
