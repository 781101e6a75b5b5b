"""A line's ``anchor``: where it is, and what it holds."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from bnrel.errors import InputError
from bnrel.model.entries import Capacity, Coefficient, Coordinate, Distance, Entries, Length, Positive, Scatter, term
from bnrel.model.quantities.terms import Formula, Quantity, Term
from bnrel.model.quantities.units import FORCE, ONE, STRESS, STRESS_PER_LENGTH
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.physics.mooring.anchors import ELLIPSE, caisson_capacity

LARGEST_EXPONENT = 100


class Caisson(Entries):
    diameter: Length
    length: Length
    shear_strength: Annotated[Term, term(STRESS, "zero or more")]
    strength_gradient: Annotated[Term, term(STRESS_PER_LENGTH, "zero or more")] = Quantity(0.0)
    bearing_factor: Annotated[Term, term(ONE, "positive")] = Quantity(9.5)
    cov: Scatter = Quantity(0.2)
    lower_bound_ratio: Coefficient = 0.55

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.lower_bound_ratio >= 1:
            raise InputError("lower_bound_ratio is a share of the mean capacity, and must be below 1")
        return self

    def capacity(self) -> Distribution:
        size = {"diameter": Quantity(self.diameter), "length": Quantity(self.length)}
        soil = {key: getattr(self, key) for key in ("shear_strength", "strength_gradient", "bearing_factor")}
        mean = Formula(caisson_capacity, size | soil, FORCE)
        bound = Formula(lambda mean: self.lower_bound_ratio * mean, {"mean": mean}, FORCE)
        return parametric("lognormal", mean=mean, cov=self.cov, lower_bound=bound)

    def assumptions(self) -> list[str]:
        calibrated = [
            f"{key} {getattr(self, key)}" for key in ("bearing_factor", "cov") if key not in self.model_fields_set
        ]
        note = "calibrated to Table 5 of Mousavi and others (2013), not to your soil"
        return [f"Caissons use the default {' and '.join(calibrated)}: {note}."] if calibrated else []


def _both_exponents(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else (entry, entry)


class Anchor(Entries):
    """With an ``uplift``, which is the vertical capacity, the ``capacity`` or the ``caisson`` is the horizontal one."""

    position: tuple[Coordinate, Coordinate] | None = None
    radius: Distance | None = None
    depth: Length | None = None
    capacity: Capacity | None = None
    caisson: Caisson | None = None
    uplift: Capacity | None = None
    interaction: Annotated[tuple[Positive, Positive], BeforeValidator(_both_exponents)] = ELLIPSE

    @model_validator(mode="after")
    def _one_capacity(self) -> Self:
        if self.capacity and self.caisson:
            raise InputError("give capacity or caisson, not both")
        if max(self.interaction) > LARGEST_EXPONENT:
            raise InputError(f"interaction: an exponent is at most {LARGEST_EXPONENT}, at which there is next to none")
        return self

    def strength(self) -> Distribution | None:
        return self.caisson.capacity() if self.caisson else self.capacity
