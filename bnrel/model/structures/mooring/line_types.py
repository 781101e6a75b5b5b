"""A mooring's ``line_types``."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, PlainValidator, ValidationInfo, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.entries import Capacity, Coefficient, Entries, Force, Length, Scatter, choice, constant, term
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term
from bnrel.model.quantities.units import FORCE, FORCE_PER_LENGTH, MASS_PER_LENGTH, ONE, SPEED
from bnrel.model.structures.corrosion import Rate
from bnrel.model.structures.mooring.fatigue.resistance import Resistance
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.model.variables.reading import check, parse_variable
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.chain import GRADES, LINKS, THICKEST, breaking_load
from bnrel.physics.mooring.parts import Flow, Segment, StormStiffness
from bnrel.readers.mooring import layout
from bnrel.readers.mooring.curves import curve_through, mean_stiffness

USUAL_LINK = "studless"
ROUNDING = 0.01  # relative, of a weight as it is typed

Strain = Annotated[float, constant(ONE)]


class Zones(Entries):
    """The rate at which a chain loses its diameter in each."""

    splash: Rate | None = None
    catenary: Rate | None = None
    seabed: Rate | None = None


def _rate_or_zones(entry: Any, info: ValidationInfo) -> Any:
    scope = info.context or Scope()
    if isinstance(entry, Mapping) and "dist" not in entry:
        return Zones.read(entry, scope)
    rate = parse_variable(entry)
    check(rate, scope, SPEED)
    return rate


class Chain(Entries):
    """A lognormal strength whose mean is ``bias`` times the breaking load of the grade and nominal diameter.

    The diameter gives the weight and stiffness too, where nothing else does. With a ``link``, it overrules a file.
    """

    grade: Annotated[str, choice(*GRADES)]
    diameter: Length
    cov: Scatter
    link: Annotated[str, choice(*LINKS)] | None = None
    bias: Annotated[Term, term(ONE, "positive")] = Quantity(1.0)
    corrosion: Annotated[Any, PlainValidator(_rate_or_zones)] = None

    @model_validator(mode="after")
    def _is_nominal(self) -> Self:
        if self.diameter > THICKEST:
            raise InputError(
                "diameter: expected the bar's nominal one with its unit, such as 120 mm; MoorDyn's Diam is not it"
            )
        return self

    @property
    def mass(self) -> float:
        return LINKS[self.link or USUAL_LINK].mass_per_length(self.diameter)

    def physical(self) -> dict[str, float]:
        link = LINKS[self.link or USUAL_LINK]
        return {"wet_weight": link.wet_weight(self.diameter), "axial_stiffness": link.axial_stiffness(self.diameter)}

    def capacity(self, corroded: Sequence[Term] = ()) -> Distribution:
        """It goes with the area of the least of any ``corroded`` diameters."""
        nominal = breaking_load(self.grade, self.diameter)

        def mean_strength(bias: Array, **diameters: Array) -> Array:
            least = reduce(np.minimum, diameters.values(), np.array(self.diameter))
            return bias * nominal * (least / self.diameter) ** 2

        arguments = {"bias": self.bias} | {f"diameter_{i}": each for i, each in enumerate(corroded, 1)}
        wording = "{bias} x the breaking load" + " x the share of its area that is left" * bool(corroded)
        return parametric("lognormal", mean=Formula(mean_strength, arguments, FORCE, wording=wording), cov=self.cov)


CurvePoints = Annotated[tuple[tuple[Strain, Annotated[float, constant(FORCE)]], ...], AfterValidator(curve_through)]


class LineType(Entries):
    """Once read, ``tension_strain`` has tension first, as the solver takes it."""

    wet_weight: Annotated[float, constant(FORCE_PER_LENGTH)] | None = None
    axial_stiffness: Force | None = None
    friction: Coefficient = 0.0
    mass: Annotated[float, constant(MASS_PER_LENGTH, "zero or more")] | None = None
    tension_strain: CurvePoints | None = None
    storm_stiffness: Force | None = None
    storm_stiffening: Coefficient = 0.0
    drag: Coefficient | None = None
    axial_drag: Coefficient = 0.0
    added_mass: Coefficient = 1.0
    axial_added_mass: Coefficient = 0.0
    diameter: Length | None = None
    capacity: Capacity | None = None
    breaking_load: Force | None = None
    chain: Chain | None = None
    fatigue: Resistance | None = None

    @model_validator(mode="after")
    def _one_capacity(self) -> Self:
        if self.capacity and self.chain:
            raise InputError("give capacity or chain, not both")
        if self.axial_stiffness and self.tension_strain:
            raise InputError("give axial_stiffness or tension_strain, not both")
        if self.mass is not None and self.wet_weight and self.wet_weight > (1 + ROUNDING) * self.mass * GRAVITY:
            raise InputError("mass: in air, the line would weigh less than its wet_weight")
        return self

    def completed(self, in_file: layout.LineType | None = None) -> Self:
        """With what is not stated taken from a file, or from the chain's diameter."""
        known = dict(vars(in_file)) if in_file else {}
        if self.chain and (self.chain.link or not in_file):
            known |= {**self.chain.physical(), "mass": self.chain.mass, "tension_strain": None}
        if flow := known.pop("flow", None) or (self.chain and LINKS[self.chain.link or USUAL_LINK].flow):
            known |= flow._asdict()
        if self.axial_stiffness:
            known["tension_strain"] = None
        if self.tension_strain:
            known["axial_stiffness"] = mean_stiffness(self.tension_strain)
        if self.storm_stiffness:
            known["storm_stiffening"] = 0.0
        return self.model_copy(update={key: value for key, value in known.items() if key not in self.model_fields_set})

    @property
    def follows_diameter(self) -> bool:
        """Of one that is completed."""
        physical = self.chain.physical() if self.chain else {}
        return bool(physical) and all(getattr(self, key) == value for key, value in physical.items())

    def segment(self, length: float) -> Segment:
        if self.wet_weight is None or self.axial_stiffness is None:
            raise InputError("its line type needs a wet_weight and an axial_stiffness, or a chain")
        if self.storm_stiffening and not self.storm_stiffness:
            raise InputError("its line type's storm_stiffening needs a storm_stiffness")
        if self.storm_stiffness and not self.storm_stiffening and self.storm_stiffness < self.axial_stiffness:
            raise InputError("its line type's storm_stiffness is less than the static one; both are an EA, in N")
        storm = StormStiffness(self.storm_stiffness, self.storm_stiffening) if self.storm_stiffness else None
        dry_weight, curve = None if self.mass is None else self.mass * GRAVITY, self.tension_strain or ()
        flow = None if self.drag is None else Flow(*(getattr(self, key) for key in Flow._fields))
        return Segment(
            length, self.wet_weight, self.axial_stiffness, self.friction, dry_weight, curve, storm, flow=flow
        )

    def strength(self) -> Distribution | None:
        return self.chain.capacity() if self.chain else self.capacity
