"""``life``: its years, and which variables are drawn afresh in each."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from bnrel.arrays import Array
from bnrel.errors import InputError, shown
from bnrel.model.quantities.terms import Formula, Quantity, Values, names_in
from bnrel.model.quantities.units import ONE, TIME, Unit
from bnrel.model.structures.assembly import Storms, StructuralSystem
from bnrel.model.variables.cracks import PARIS
from bnrel.model.variables.distributions import Distribution, clock
from bnrel.model.variables.reading import Variable, in_order, with_readers
from bnrel.physics.constants import YEAR

YEAR_NUMBER, AGE = "year", "age"
CLOCKS = {YEAR_NUMBER: clock(Quantity(1.0, ONE)), AGE: clock(Quantity(YEAR, Unit("year", YEAR, TIME.dimension)))}
MOST_YEARS = 200
SAME_TIME = 0.002  # relative: 365 days pass for a year
A_YEAR = re.compile(r"(1|one|a|per) ?(year|yr)|annual(ly)?")
OF_EXTREMES = ("gumbel", "gev")


@dataclass(frozen=True)
class Life:
    """``yearly`` are the random variables that are drawn afresh in each year.

    Year 1 begins when it is ``installed``.
    """

    years: int
    yearly: frozenset[str]
    installed: date | None = None


def read_date(entry: Any) -> date:
    if isinstance(entry, date):
        return entry.date() if isinstance(entry, datetime) else entry
    try:
        return datetime.strptime(str(entry), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f"expected a date such as 2015-06-30; got {shown(entry)}") from None


Date = Annotated[date, PlainValidator(read_date)]


def whole_years(seconds: float) -> int:
    years = round(seconds / YEAR)
    if not (1 <= years <= MOST_YEARS and math.isclose(years * YEAR, seconds, rel_tol=SAME_TIME)):
        raise InputError(f"life: must be a whole number of years, from 1 to {MOST_YEARS}")
    return years


def clocks_in(life: Life | None, year: int | None) -> dict[str, float]:
    """``year`` and ``age`` at the end of a year, if one is given."""
    if year is None:
        return {}
    if not life or not 1 <= year <= life.years:
        raise InputError(f"year: the life has the years 1 to {life.years}" if life else "year: this model has no life")
    return {name: float(value) for name, value in clocks_at(year).items()}


def clocks_at(year: float) -> dict[str, Array]:
    return {YEAR_NUMBER: np.array(float(year)), AGE: np.array(year * YEAR)}


def yearly_variables(variables: Mapping[str, Variable], constants: Values, storms: Storms | None) -> frozenset[str]:
    """Those that say so, the annual maxima, what differs from storm to storm, and the random ones that read any."""
    random = {name: variable for name, variable in variables.items() if isinstance(variable, Distribution)}
    afresh = {name for name, variable in random.items() if variable.yearly or _is_annual_maximum(variable, constants)}
    if storms:
        afresh |= {*storms.peaks, *storms.rated_peaks}
        afresh |= {*storms.of_other_storms, *(name for storm in storms.copies for name in storm)}
    yearly = with_readers(variables, afresh) & random.keys()
    for name in sorted(yearly):
        if random[name].yearly is False or random[name].epistemic:
            raise InputError(
                f"variables.{name}: it cannot be drawn just once, since it is an annual maximum, goes with each storm, "
                "or reads a yearly variable"
            )
    return frozenset(yearly)


def refuse_unsteady_deterioration(variables: Mapping[str, Variable], yearly: Collection[str]) -> None:
    """The ready-made laws take a rate times the whole age. With one that changed, the damage could heal."""
    changing = with_readers(variables, [*CLOCKS, *yearly])
    for name, variable in variables.items():
        if isinstance(variable, Formula) and variable.label in (PARIS, "corrosion", "fatigue"):
            for key, term in variable.arguments.items():
                if not key.startswith(("age", "thickness", "diameter")) and not changing.isdisjoint(term.names):
                    raise InputError(
                        f"{name}: its {key} acts through the whole life, so it can be neither yearly nor read year or "
                        "age; give its mean over the years"
                    )


def doubts_of_life(
    life: Life, variables: Mapping[str, Variable], units: Mapping[str, Unit | None], structure: StructuralSystem | None
) -> Iterator[str]:
    """Of the variables that are drawn once without saying so, and look like the weather."""
    behind_loads = in_order(variables, names_in(structure.common_loads.values())) if structure else []
    has_yearly_load = not life.yearly.isdisjoint(behind_loads)
    for name, variable in variables.items():
        if not isinstance(variable, Distribution) or variable.is_clock or name in life.yearly:
            continue
        is_angle = (unit := units.get(name)) and unit.has_angle
        is_weather = name in behind_loads and (is_angle or not has_yearly_load)
        if (is_extreme(variable) or is_weather) and variable.yearly is None and not variable.epistemic:
            yield f"{name} is drawn once, and so is the same in every year; give it yearly: true, or else yearly: false"


def is_extreme(distribution: Distribution) -> bool:
    """Whether it looks like the greatest of a period."""
    return distribution.kind in OF_EXTREMES or "maximum_of" in distribution.parameters


def _is_annual_maximum(distribution: Distribution, constants: Values) -> bool:
    count = distribution.parameters.get("maximum_of")
    if not isinstance(count, Formula) or not constants.keys() >= set(count.arguments["period"].names):
        return False
    return math.isclose(float(count.arguments["period"](constants)), YEAR, rel_tol=SAME_TIME)
