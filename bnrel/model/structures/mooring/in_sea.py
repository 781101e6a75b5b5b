"""From a mooring's assembly to that of the same mooring in a sea."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, listed, within
from bnrel.model.quantities.terms import Scope, Term, names_in
from bnrel.model.quantities.units import KILONEWTON, LENGTH, parse_unit
from bnrel.model.structures.assembly import Assembly, Gauge
from bnrel.model.structures.mooring.built import Built
from bnrel.model.structures.mooring.other_storms import behind
from bnrel.model.structures.mooring.sea_assumptions import of_method
from bnrel.model.structures.mooring.sea_loads import UNITS, Weather, sea_loads
from bnrel.model.structures.mooring.vessel import Vessel
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import median_of
from bnrel.physics.mooring import storms
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.mooring.mooring import TILT, Mooring
from bnrel.physics.mooring.sea_state import RANGES, condition
from bnrel.physics.sea import flow
from bnrel.physics.sea.exposure import Body, Exposure
from bnrel.physics.sea.headings import SAME_HEADING, ByHeading, turns
from bnrel.physics.sea.hydrodynamics import Hydrodynamics, mass_matrix
from bnrel.readers.hull.raos import read_raos

TRIAL_DRAWS, TRIAL_WIDTH = 2000, 1.5  # of a heading or a gamma, at so many times their own scatter
GAMMA_STEP = 1.5  # the ratio between those for which the drift is tabulated
STEEPEST = 2.5  # s per root of a metre: no sea has a shorter peak period
GYRATION = (0.1, 30.0)  # the least and the greatest radius that is likely, over the cube root of the displaced volume
MOST_NAMED = 8


def in_sea(
    static: Assembly, built: Built, vessel: Vessel, hull: Hydrodynamics | None, weather: Weather, scope: Scope
) -> Assembly:
    """The ``static`` one has the solver with its hull, and the forces that are typed in."""
    _require_line_properties(built)
    wind = _wind(weather)
    runs = wind and wind.rotor and wind.rotor.is_running
    rated = wind.rotor.rated_speed / wind.growth(wind.rotor.parked.height) if wind and wind.rotor and runs else None
    typed = {name: load for name, load in static.loads.items() if name not in static.properties and name != "surge"}
    of_capacities = names_in(strength.capacity for strength in static.strengths)
    loads = sea_loads(weather, typed, built.loads, of_capacities, rated, scope)
    usual = {name: median_of(load, scope) for name, load in loads.first.items()}
    _check_sea(usual, scope)

    headings = _trial_values(loads.first[condition("heading")], scope) - built.yaw
    if vessel.rao:
        body, waves = None, _raos(vessel, headings, scope)
    else:
        body = _body(vessel, hull, built, _trial_values(loads.first[condition("gamma")], scope), scope)
        waves = body.hydrodynamics.excitation
    exposure = Exposure(waves, built.density, body, wind, weather.current.exposed() if weather.current else ())
    _require_cover(exposure, headings)
    if weather.current and not weather.current.areas and vessel.drag is None:
        raise InputError("current.areas: is missing; give them, or vessel.drag, for the current to act on")
    solver = storms.MooringInStorms(
        **{each.name: getattr(static.solver, each.name) for each in fields(Mooring)},
        exposure=exposure,
        yaw=built.yaw,
        usual=usual,
        seas=1 + len(loads.storms.copies),
        least_storm=loads.least_storm,
    )
    units = {**static.load_units, **UNITS}
    return replace(
        static,
        solver=solver,
        loads={**loads.first, **loads.others},
        load_units={storms.in_storm(name, k): unit for name, unit in units.items() for k in range(solver.seas)},
        assumptions=(*of_method(exposure, weather, vessel), *loads.assumptions, *static.assumptions),
        growing=(),
        gauges=_gauges(static),
        storms=loads.storms,
    )


def _require_line_properties(built: Built) -> None:
    for name in dict.fromkeys(name for line in built.lines.values() for name in line.types):
        own = built.types[name]
        if own.mass is None:
            raise InputError(f"line_types.{name}.mass: is missing, and a line in a sea needs it")
        if own.drag is None:
            raise InputError(f"line_types.{name}.drag: is missing, and a line in a sea needs it")


def _wind(weather: Weather) -> flow.Wind | None:
    wind, rotor = weather.wind, weather.rotor
    if not wind:
        if rotor:
            raise InputError("wind: is missing, and the rotor needs it")
        return None
    if not wind.areas and not rotor:
        raise InputError("wind.areas: is missing; give them, or a rotor, for the wind to act on")
    return flow.Wind(wind.height, wind.shear, wind.exposed(), rotor.rotor() if rotor else None, wind.gusts)


def _check_sea(usual: Mapping[str, float], scope: Scope) -> None:
    """With every variable at its median."""
    for name, (least, most) in RANGES.items():
        if not least <= (value := usual[condition(name)]) <= most or (name == "duration" and not value):
            key, show = name.replace("_", ".") if "_" in name else f"sea.{name}", UNITS[condition(name)].show
            wanted = f"from {show(least)} to {show(most)}" if most < math.inf else "positive"
            raise InputError(f"{key}: must be {wanted}, not {show(value)}")
    if not usual[storms.MODEL_ERROR] > 0:
        raise InputError("sea.model_error: is a factor on the dynamic tension, with a mean near 1")
    hs, tp = usual[condition("hs")], usual[condition("tp")]
    if tp < STEEPEST * math.sqrt(hs):
        scope.warnings.append(
            f"a sea with an Hs of {hs:.3g} m and a peak period of {tp:.3g} s is steeper than waves can be"
        )
    if usual[condition("duration")] < 10 * tp:
        scope.warnings.append("the sea's duration is only a few waves; a bare number is in seconds")


def _trial_values(term: Term, scope: Scope) -> Array:
    values, rng = dict(scope.constants), np.random.default_rng(0)
    for name in behind(term.names, scope):
        variable, scores = scope.variables[name], TRIAL_WIDTH * rng.standard_normal(TRIAL_DRAWS)
        values[name] = variable.law(values).value(scores) if isinstance(variable, Distribution) else variable(values)
    found = np.unique(term(values))
    return np.asarray(found[np.isfinite(found)])


def _raos(vessel: Vessel, headings: Array, scope: Scope) -> ByHeading:
    """A table with no headings is for the sea's one."""
    assert vessel.rao
    with within(f"vessel.rao: {vessel.rao.name}"):
        table = read_raos(scope.files.path(vessel.rao))
        if table.headings is None and len(headings) > 1 and vessel.symmetry == 1:
            raise InputError("it is for one heading, and the sea's is random; give it a column such as heading [deg]")
    own = table.headings if table.headings is not None else headings if len(headings) == 1 else np.zeros(1)
    raos = ByHeading.of(own, table.frequencies, table.values)
    return raos.completed([*raos.symmetries(), *turns(vessel.symmetry)])


def _body(vessel: Vessel, hull: Hydrodynamics | None, built: Built, gammas: Array, scope: Scope) -> Body:
    if not hull:
        raise InputError("vessel: in a sea, it needs wamit, capytaine or rao")
    vessel.require("inertia", why=", and a hull in a sea needs it")
    assert vessel.mass and vessel.inertia
    drag = np.array(vessel.drag or np.zeros((6, 6)), float)
    if drag.diagonal().min() < 0:
        raise InputError("vessel.drag: its diagonal cannot be negative")
    hull, (least, most) = hull.completed(turns(vessel.symmetry)), np.clip(gammas[[0, -1]], *RANGES["gamma"])
    gammas = np.geomspace(least, most, 1 + math.ceil(math.log(most / least, GAMMA_STEP)))
    scope.warnings += _doubts(vessel, hull, built.density)
    mass = mass_matrix(vessel.mass, np.array(vessel.centre_of_gravity), np.array(vessel.inertia))
    return Body.of(hull, mass, drag, gammas)


def _doubts(vessel: Vessel, hull: Hydrodynamics, density: float) -> Iterator[str]:
    assert vessel.mass and vessel.inertia
    if not hull.drift:
        yield "the hull's data have no wave drift, so its mean and slow parts are left out, and tensions are too low"
    if vessel.drag is None:
        yield "the vessel has no drag, so little damps its resonant motions, and they are too large; give vessel.drag"
    radii = np.sqrt(np.array(vessel.inertia) / vessel.mass)
    size = (vessel.mass / density) ** (1 / 3)
    if radii.min() < GYRATION[0] * size or radii.max() > GYRATION[1] * size:
        shown = ", ".join(f"{radius:.3g}" for radius in radii)
        yield f"the vessel's radii of gyration are {shown} m; check the units of its mass and its inertia"


def _require_cover(exposure: Exposure, headings: Array) -> None:
    drift = exposure.body.drift if exposure.body else None
    for what, table in (("hull's data", exposure.waves), ("drift's data", drift.transfer if drift else exposure.waves)):
        misses = table.between(headings).miss
        if misses.max(initial=0.0) > SAME_HEADING:
            known = listed([f"{heading:.4g}" for heading in np.degrees(table.headings)], MOST_NAMED)
            raise InputError(
                f"sea.heading: the {what} do not cover {math.degrees(headings[misses.argmax()]):.4g} deg from the "
                f"hull's x axis, but only {known} deg and any gaps of up to 45 deg between those; compute more "
                "headings, or give vessel.symmetry"
            )


def _gauges(static: Assembly) -> dict[str, Gauge]:
    degree, gauges = parse_unit("deg"), {}
    for name, unit, meaning in ((storms.SURGE, LENGTH, "offset"), (storms.TENSION, KILONEWTON, "tension in any line")):
        gauges[name] = Gauge(name, unit, f"The greatest {meaning}", is_usual=True, is_initial=True)
    gauges |= static.gauges
    for name, gauge in static.gauges.items():
        if gauge.component is not None or name == TILT:
            gauges[name] = gauge._replace(meaning=gauge.meaning.replace("The ", "The peak of the ", 1))
    of_highest = {"mean_offset": Gauge(storms.MEAN_OFFSET, LENGTH, "The mean offset")}
    for i, name in enumerate(MOTIONS):
        of_highest[f"{name}_std"] = Gauge(
            f"{name}_std", degree if i > 2 else LENGTH, f"The standard deviation of {name}"
        )
    for i, name in enumerate(static.components):
        of_highest[f"{name}_mean_tension"] = Gauge(storms.MEAN_TENSIONS, KILONEWTON, f"The mean tension of {name}", i)
        of_highest[f"{name}_tension_std"] = Gauge(
            storms.TENSION_STDS, KILONEWTON, f"The scatter of {name}'s tension", i
        )
    return gauges | {
        name: gauge._replace(meaning=f"{gauge.meaning} in the highest sea,", is_initial=True)
        for name, gauge in of_highest.items()
    }
