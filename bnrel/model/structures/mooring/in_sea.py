"""From a mooring's assembly to that of the same mooring in a sea."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, within
from bnrel.model.quantities.terms import Scope, Term, names_in
from bnrel.model.quantities.units import DEGREE, KILONEWTON, LENGTH
from bnrel.model.structures.assembly import Assembly, Gauge
from bnrel.model.structures.mooring import sea_checks
from bnrel.model.structures.mooring.built import Built
from bnrel.model.structures.mooring.sea_assumptions import of_method
from bnrel.model.structures.mooring.sea_loads import UNITS, Weather, sea_loads
from bnrel.model.structures.mooring.trials import trial_values
from bnrel.model.structures.mooring.vessel import Vessel
from bnrel.model.variables.reading import median_of
from bnrel.physics.mooring import storms
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.mooring.mooring import TILT, Mooring
from bnrel.physics.mooring.sea_state import RANGES, condition
from bnrel.physics.sea import flow
from bnrel.physics.sea.exposure import Body, Exposure
from bnrel.physics.sea.headings import ByHeading, turns
from bnrel.physics.sea.hydrodynamics import Hydrodynamics, mass_matrix
from bnrel.readers.hull.raos import read_raos

TRIAL_WIDTH = 1.5  # a heading or a gamma is tried at so many times its own scatter
GAMMA_STEP = 1.5  # the ratio between those for which the drift is tabulated


def in_sea(
    static: Assembly,
    built: Built,
    vessel: Vessel,
    hull: Hydrodynamics | None,
    weather: Weather,
    limits: Mapping[str, float],
    scope: Scope,
) -> Assembly:
    """The ``static`` one has the solver with its hull, and the forces that are typed in. It fails at the ``limits``."""
    _require_line_properties(built)
    wind = _wind(weather)
    runs = wind and wind.rotor and wind.rotor.is_running
    rated = wind.rotor.rated_speed / wind.growth(wind.rotor.parked.height) if wind and wind.rotor and runs else None
    typed = {name: load for name, load in static.loads.items() if name not in static.properties and name != "surge"}
    of_capacities = names_in(strength.capacity for strength in static.strengths)
    loads = sea_loads(weather, typed, built.loads, of_capacities, rated, scope)
    usual = {name: median_of(load, scope) for name, load in loads.first.items()}
    sea_checks.refuse_out_of_range(usual)

    headings = _distinct_values(loads.first[condition("heading")], scope) - built.yaw
    if vessel.rao:
        body, waves = None, _raos(vessel, headings, scope)
    else:
        body = _body(vessel, hull, built, _distinct_values(loads.first[condition("gamma")], scope), scope)
        waves = body.hydrodynamics.excitation
    exposure = Exposure(waves, built.density, body, wind, weather.current.exposed() if weather.current else ())
    sea_checks.require_cover(exposure, headings, vessel.symmetry)
    scope.warnings += [
        *sea_checks.of_weather(weather, usual, scope),
        *sea_checks.of_data(exposure, usual, headings),
    ]
    if weather.current and not weather.current.areas and vessel.drag is None:
        raise InputError("current.areas: is missing; give them, or vessel.drag, for the current to act on")
    solver = storms.MooringInStorms(
        **{each.name: getattr(static.solver, each.name) for each in fields(Mooring)},
        exposure=exposure,
        yaw=built.yaw,
        usual=usual,
        storms=loads.storms,
        seas=loads.seas,
        limits=limits,
    )
    units = {**static.load_units, **UNITS}
    return replace(
        static,
        solver=solver,
        loads={**loads.first, **loads.others},
        load_units={storms.in_storm(name, k): unit for name, unit in units.items() for k in range(solver.seas)},
        assumptions=(*of_method(exposure, weather, vessel), *loads.assumptions, *static.assumptions),
        growing=(),
        gauges=_gauges(static, loads.record.stages),
        storms=loads.record,
    )


def _require_line_properties(built: Built) -> None:
    for name, own in built.types_in_use.items():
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


def _distinct_values(term: Term, scope: Scope) -> Array:
    return np.unique(trial_values({"term": term}, scope, TRIAL_WIDTH)["term"])


def _raos(vessel: Vessel, headings: Array, scope: Scope) -> ByHeading:
    """A table with no headings is for the sea's one; or with a symmetry, for the hull's x axis."""
    assert vessel.rao
    with within(f"vessel.rao: {vessel.rao.name}"):
        table = read_raos(scope.files.path(vessel.rao))
        if table.headings is None and len(headings) > 1 and vessel.symmetry == 1:
            raise InputError("it is for one heading, and the sea's is random; give it a column such as heading [deg]")
        scope.warnings += [f"{vessel.rao.name}: {doubt}" for doubt in table.doubts]
    own = table.headings
    if own is None:
        own = headings if vessel.symmetry == 1 else np.zeros(1)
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
    scope.warnings += sea_checks.of_hull(vessel, hull, built.density)
    mass = mass_matrix(vessel.mass, np.array(vessel.centre_of_gravity), np.array(vessel.inertia))
    return Body.of(hull, mass, drag, gammas)


def _gauges(static: Assembly, stages: tuple[str, ...]) -> dict[str, Gauge]:
    gauges = {}
    for name, unit, meaning in (
        (storms.SURGE, LENGTH, "The greatest offset in the highest sea,"),
        (storms.COMPUTED_TENSION, KILONEWTON, "The greatest tension in any line, with no error of the model,"),
        (storms.TENSION, KILONEWTON, "The greatest tension in any line"),
    ):
        gauges[name] = Gauge(name, unit, meaning, is_usual=name in stages, is_initial=True)
    gauges |= static.gauges
    for name, gauge in static.gauges.items():
        if gauge.component is not None or name == TILT:
            gauges[name] = gauge._replace(meaning=gauge.meaning.replace("The ", "The peak of the ", 1))
    of_highest = {"mean_offset": Gauge(storms.MEAN_OFFSET, LENGTH, "The mean offset")}
    for i, name in enumerate(MOTIONS):
        of_highest[f"{name}_std"] = Gauge(
            f"{name}_std", DEGREE if i > 2 else LENGTH, f"The standard deviation of {name}"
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
