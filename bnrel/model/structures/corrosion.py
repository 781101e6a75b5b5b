"""A size that corrodes at a steady rate, as two variables of each component that has it: the rate, and what is left."""

from typing import Annotated

from bnrel.errors import InputError
from bnrel.model.entries import varying
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term, parse_term
from bnrel.model.quantities.units import LENGTH, SPEED, parse_unit
from bnrel.model.structures.ready_made import ready_made
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable, median_of
from bnrel.physics.constants import YEAR
from bnrel.physics.deterioration import corroded

FASTEST = 0.05 / YEAR  # m/s: a rate beyond this has lost its unit

Rate = Annotated[Variable, varying(SPEED)]


def corroding(place: str, prefix: str, size: str, new: float, rate: Variable, scope: Scope) -> Term:
    """What is left of the ``size``. A component's variables end in ``prefix`` and then ``corrosion``, or the size.

    ``place`` is unique to the line type or the section. A rate that is a distribution is drawn for each component.
    """
    if not scope.has_life:
        raise InputError("needs a life, such as life: 25 years")
    if not 0 <= (usual := median_of(rate, scope)) <= FASTEST:
        raise InputError(f"expected a rate of loss such as 0.4 mm/year; it is {parse_unit('mm/year').show(usual)}")
    if isinstance(rate, Distribution):
        if rate.yearly or rate.epistemic:
            raise InputError(
                "the rate is drawn once for each component; put what is common in a variable that it reads"
            )
        rate = ready_made(place, f"{prefix}corrosion", rate, scope)
        scope.units[rate.names[0]] = parse_unit("mm/year")
    arguments = {"new": Quantity(new, parse_unit("mm")), "rate": rate, "age": parse_term("age")}
    formula = Formula(corroded, arguments, LENGTH, label="corrosion", wording="{new}, less {rate} x {age}")
    left = ready_made(place, prefix + size, formula, scope)
    scope.units[left.names[0]] = parse_unit("mm")
    return left
