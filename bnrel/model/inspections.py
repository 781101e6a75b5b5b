"""``inspections``: the probability that each one finds something."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from bnrel.errors import InputError, unknown
from bnrel.model.entries import Entries, Length, Positive, term
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term
from bnrel.model.quantities.units import LENGTH, ONE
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


class Inspection(Entries):
    """The probability with which it ``finds``, or a detection ``curve`` with the depth that it is ``of``."""

    finds: Annotated[Term, term(None)] | None = None
    curve: Annotated[Curve, BeforeValidator(_by_name)] | None = None
    of: Annotated[Term, term(LENGTH)] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        self.one_of("finds", "curve")
        if (self.curve is None) != (self.of is None):
            raise InputError("a curve, and only that, goes with of: the depth that it looks for")
        return self

    def probability(self) -> Term:
        if self.finds:
            return self.finds
        assert self.curve and self.of
        shape = {"median": Quantity(self.curve.median, LENGTH), "exponent": Quantity(self.curve.exponent)}
        return Formula(detection, {"depth": self.of, **shape}, ONE)


def read_inspections(entries: Mapping[str, Any], scope: Scope) -> dict[str, Term]:
    found = {}
    for name, entry in entries.items():
        inspection = Inspection.read(entry, scope, ("inspections", name))
        found[name] = inspection.probability()
        if not 0 <= (usual := median_of(found[name], scope)) <= 1:
            raise InputError(f"inspections.{name}.finds: must be a probability, and at the medians it is {usual:.3g}")
        if inspection.of and (depth := median_of(inspection.of, scope)) > DEEPEST:
            scope.warnings.append(f"{name} looks for a depth that is {depth:.3g} m in year 1; state its unit")
        if inspection.curve and isinstance(entry["curve"], str):
            scope.notes.append(
                f"{name} has DNV-RP-C210's detection curve for {entry['curve']} conditions, which finds half of the "
                f"cracks of {KILO * inspection.curve.median:g} mm. It is from a transcription; check your edition."
            )
    return found
