"""``{crack: paris, ...}``: the depth of a fatigue crack at a component's age."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown
from bnrel.model.quantities.terms import Formula, Quantity, Term, Values, parse_term
from bnrel.model.quantities.units import LENGTH, ONE, RATE, STRESS
from bnrel.model.variables.responses import named_terms
from bnrel.physics.constants import MEGAPASCAL
from bnrel.physics.deterioration import paris_depth

PARIS = "paris"
KEYS = {"initial": LENGTH, "c": ONE, "m": ONE, "stress_range": STRESS, "cycles": RATE}
OPTIONAL = {"geometry": Quantity(1.0, ONE), "thickness": Quantity(1.0, LENGTH)}
LENGTHS = {"mm": 1e-3, "m": 1.0}  # in which c may be stated, with stresses in MPa
LEAST_STRESS, MOST_CYCLES = 1e4, 100.0  # Pa, and a second: beyond these, a unit is surely missing


def crack_variable(entry: Mapping[str, Any]) -> Formula:
    if entry["crack"] != PARIS:
        raise unknown("law of crack growth", entry["crack"], [PARIS])
    wanted = KEYS | {"geometry": ONE, "thickness": LENGTH}
    terms = named_terms(entry, wanted, optional=tuple(OPTIONAL), words=("crack", "c_in"))
    if str(entry.get("c_in")) not in LENGTHS:
        raise InputError("c_in: say whether c is for mm and MPa sqrt(mm), or for m and MPa sqrt(m): give mm or m")
    arguments = {**OPTIONAL, **terms, "age": parse_term("age")}
    return Formula(partial(_depth, LENGTHS[entry["c_in"]]), arguments, LENGTH, wanted, PARIS)


def doubts_of_crack(name: str, variable: object, medians: Values) -> Iterator[str]:
    if not (isinstance(variable, Formula) and variable.label == PARIS):
        return
    given: Mapping[str, Term] = variable.arguments
    if abs(stress := float(given["stress_range"](medians))) < LEAST_STRESS:
        yield f"{name}: its stress_range is only {stress:.3g} Pa; state a unit, such as MPa"
    if (cycles := float(given["cycles"](medians))) > MOST_CYCLES:
        yield f"{name}: its cycles are {cycles:.3g} a second; state a unit, as in 1e6 /year"


def _depth(
    length: float,
    *,
    initial: Array,
    c: Array,
    m: Array,
    stress_range: Array,
    cycles: Array,
    geometry: Array,
    thickness: Array,
    age: Array,
) -> Array:
    depth = length * paris_depth(initial / length, c, m, geometry * stress_range / MEGAPASCAL, cycles * age)
    return np.asarray(np.minimum(depth, thickness))
