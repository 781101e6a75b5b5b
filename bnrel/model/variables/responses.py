"""Variables that a model takes from our own physics: a tendon's force, and a floater's response to the sea."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities import units
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term, parse_term
from bnrel.model.quantities.units import FORCE, LENGTH, ONE, Unit
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.physics.sea import floater, spectra

TENDON = {"surge": LENGTH, "pretension": FORCE, "axial_stiffness": FORCE, "length": LENGTH}
TENDON_FORMULAS: dict[str, Callable[..., Array]] = {
    "tension": floater.tendon_tension,
    "exact_force": floater.exact_force,
    "cubic_force": floater.cubic_force,
    "linearised_force": floater.linearised_force,
}
SEA = {"hs": LENGTH, "tp": units.TIME, "tz": units.TIME, "gamma": ONE}
CYLINDER = {
    **dict.fromkeys(("radius", "draft", "tendon_length"), LENGTH),
    **{"mass": units.MASS, "pretension": FORCE, "damping": ONE, "density": units.DENSITY},
}
PITCHING = {"centre_of_gravity": LENGTH, "gyration_radius": LENGTH}
PEAK_ENHANCEMENT = {"pierson_moskowitz": 1.0, "jonswap": 3.3}  # gamma, unless it is given
MOMENTS = (0, 1, 2)
# A spectrum is integrated in steps of ln(frequency) that resolve the RAO.
STEP_PER_DAMPING = 0.7  # a resonance is about twice its damping ratio wide
STEPS_PER_ROW = 4  # between the closest rows of a table


class Rao(NamedTuple):
    """``function(frequency, **arguments)`` is the response, in ``unit``, to a wave of 1 m amplitude.

    The argument ``step`` is not the function's, but that of the integration.
    """

    function: Callable[..., Array]
    arguments: dict[str, Term]
    unit: Unit | None


def named_terms(
    entry: Any, wanted: Mapping[str, Unit], optional: tuple[str, ...] = (), words: tuple[str, ...] = ()
) -> dict[str, Term]:
    """The terms under the ``wanted`` keys. The keys in ``words`` are the caller's to read."""
    if not isinstance(entry, Mapping):
        raise InputError(f"expected the keys {', '.join((*words, *wanted))}")
    for key in entry:
        if key not in (*wanted, *words):
            raise unknown("key", key, (*wanted, *words))
    terms = {}
    for key in wanted:
        with within(key):
            if key in entry:
                terms[key] = parse_term(entry[key])
            elif key not in optional:
                raise InputError("is missing")
    return terms


def tendon_variable(entry: Mapping[str, Any]) -> Formula:
    """``{tendon: cubic_force, surge: ...}``."""
    kind = str(entry["tendon"])
    if kind not in TENDON_FORMULAS:
        raise unknown("tendon formula", kind, TENDON_FORMULAS)
    wanted = TENDON | ({"about": LENGTH} if kind == "linearised_force" else {})
    return Formula(TENDON_FORMULAS[kind], named_terms(entry, wanted, words=("tendon",)), FORCE, wanted)


def response_variables(name: str, entry: Any) -> dict[str, Formula]:
    """The variables that one of the ``responses`` stands for."""
    named_terms(entry, {}, words=("sea", "cylinder", "rao"))
    if ("cylinder" in entry) == ("rao" in entry):
        raise InputError("give one, and only one, of cylinder and rao")
    with within("sea"):
        sea = _sea(entry.get("sea"))
    kind, read = ("rao", _table) if "rao" in entry else ("cylinder", _cylinder)
    with within(kind):
        rao, given, unit = read(entry[kind])

    def moment(order: int) -> Formula:
        function = partial(spectra.response_moment, order, rao=rao)
        return Formula(function, sea | given, None, SEA | CYLINDER | PITCHING, f"spectral moment {order} of {name}")

    def statistic(function: Callable[..., Array], own: Unit | None, label: str, *orders: int) -> Formula:
        return Formula(function, {f"m{n}": parse_term(f"{name}_m{n}") for n in orders}, own, label=f"{label} of {name}")

    return {
        **{f"{name}_m{order}": moment(order) for order in MOMENTS},
        f"{name}_std": statistic(lambda m0: np.sqrt(m0), unit, "standard deviation", 0),
        f"{name}_rate": statistic(lambda m0, m2: np.sqrt(m2 / m0) / (2 * np.pi), units.RATE, "upcrossing rate", 0, 2),
        f"{name}_bandwidth": statistic(lambda m0, m1, m2: np.sqrt(1 - m1 / m0 * m1 / m2), ONE, "bandwidth", 0, 1, 2),
        f"{name}_highest_percent": statistic(
            lambda m0: spectra.HIGHEST_PERCENT / 2 * np.sqrt(m0), unit, "mean of the highest 1% of the amplitudes", 0
        ),
    }


def _sea(entry: Any) -> dict[str, Term]:
    sea = named_terms(entry, SEA, ("tp", "tz", "gamma"), ("spectrum",))
    spectrum = str(entry.get("spectrum")).lower()
    if spectrum not in PEAK_ENHANCEMENT:
        raise unknown("spectrum", entry.get("spectrum", ""), PEAK_ENHANCEMENT)
    if ("tp" in sea) == ("tz" in sea):
        raise InputError("give one, and only one, of tp and tz")
    if "gamma" in sea and spectrum != "jonswap":
        raise InputError("gamma belongs to the jonswap spectrum")
    sea.setdefault("gamma", Quantity(PEAK_ENHANCEMENT[spectrum]))
    if "tz" in sea:
        given = {"zero_crossing_period": sea.pop("tz"), "gamma": sea["gamma"]}
        sea["tp"] = Formula(spectra.peak_period, given, units.TIME, {"zero_crossing_period": units.TIME})
    return sea


def _cylinder(entry: Any) -> Rao:
    stated = named_terms(entry, CYLINDER | PITCHING, optional=("density", *PITCHING), words=("motion",))
    given, motion = {"density": Quantity(SEAWATER_DENSITY)} | stated, entry.get("motion", "surge")
    if motion not in ("surge", "pitch"):
        raise unknown("motion", motion, ("surge", "pitch"))
    for key, term in given.items():
        if isinstance(term, Quantity) and term.value <= 0:
            raise InputError(f"{key}: must be positive")
    pitching = PITCHING.keys() & given.keys()
    if (pitching or motion == "pitch") and len(pitching) < 2:
        raise InputError("pitch needs both centre_of_gravity and gyration_radius")

    def coupled(frequency: Array, **values: Array) -> Array:
        surge, pitch = floater.coupled_raos(frequency, **values)
        return pitch if motion == "pitch" else surge

    damping = {"damping": given["damping"]}
    given["step"] = Formula(lambda damping: np.where(damping > 0, STEP_PER_DAMPING * damping, np.nan), damping)
    return Rao(coupled if pitching else floater.surge_rao, given, units.ANGLE if motion == "pitch" else LENGTH)


def _table(entry: Any) -> Rao:
    """Rows of a period or a frequency, and the response to a wave of 1 m amplitude."""
    has_rows = isinstance(entry, list | tuple) and len(entry) >= 2
    if not has_rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in entry):
        raise InputError("expected two or more rows such as [8 s, 0.6 m] or [0.8 rad/s, 0.6 m]")
    rows, unit = {}, None
    for i, row in enumerate(entry):
        with within(str(i)):
            at, amplitude = _row(row)
            Scope().check(amplitude, unit)
            frequency = _angular_frequency(at)
            if frequency in rows:
                raise InputError(f"duplicate: {at} stands twice")
        rows[frequency] = amplitude.value
        unit = unit or amplitude.unit
    frequencies, amplitudes = np.array(sorted(rows.items())).T
    step = Quantity(float(np.diff(np.log(frequencies)).min() / STEPS_PER_ROW))
    interpolate: Callable[..., Any] = partial(np.interp, xp=frequencies, fp=amplitudes, right=0.0)
    return Rao(interpolate, {"step": step}, unit)


def _row(row: Any) -> tuple[Quantity, Quantity]:
    at, amplitude = map(parse_term, row)
    if isinstance(at, Quantity) and isinstance(amplitude, Quantity) and at.value > 0 and amplitude.value >= 0:
        return at, amplitude
    raise InputError("expected a positive period or frequency, and an amplitude of zero or more")


def _angular_frequency(at: Quantity) -> float:
    dimension = at.unit.dimension if at.unit else None
    if dimension == units.TIME.dimension:
        return 2 * np.pi / at.value
    if dimension == units.RATE.dimension:
        return 2 * np.pi * at.value
    if dimension == units.ANGULAR_FREQUENCY.dimension:
        return at.value
    raise InputError("the first column must state its unit: s, Hz or rad/s")
