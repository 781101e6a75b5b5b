"""What is refused or doubted in a sea and in the hull that meets it. ``usual`` are the loads at their medians."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.errors import InputError, listed
from bnrel.model.quantities.terms import Scope
from bnrel.model.structures.mooring.sea_loads import UNITS, Weather
from bnrel.model.structures.mooring.vessel import Vessel
from bnrel.physics.mooring.sea_state import RANGES, condition
from bnrel.physics.mooring.storms import MODEL_ERROR
from bnrel.physics.sea import spectra
from bnrel.physics.sea.drift import WAVES
from bnrel.physics.sea.exposure import Exposure
from bnrel.physics.sea.headings import ROUND, SAME_HEADING, TURN, ByHeading
from bnrel.physics.sea.hydrodynamics import Hydrodynamics

STEEPEST = 2.5  # s per root of a metre: no sea has a shorter peak period
FEWEST_WAVES = 10
GYRATION = (0.1, 30.0)  # the least and the greatest radius that is likely, over the cube root of the displaced volume
LEAST_THRUST = 1.0  # N over the squared height of the hub in m. A turbine has about 100, and its model in a basin 2.
MOST_OMITTED = 0.25  # of the median sea's variance
MOST_CANCELLED = 0.1  # of the variance, by interpolating
MOST_NAMED = 8


def refuse_out_of_range(usual: Mapping[str, float]) -> None:
    for name, (least, most) in RANGES.items():
        if not least <= (value := usual[condition(name)]) <= most or (name == "duration" and not value):
            key, show = name.replace("_", ".") if "_" in name else f"sea.{name}", UNITS[condition(name)].show
            wanted = f"from {show(least)} to {show(most)}" if most < math.inf else "positive"
            raise InputError(f"{key}: must be {wanted}, not {show(value)}")
    if not usual[MODEL_ERROR] > 0:
        raise InputError("sea.model_error: is a factor on the dynamic tension, with a mean near 1")


def require_cover(exposure: Exposure, headings: Array, symmetry: int) -> None:
    drift = exposure.body.drift if exposure.body else None
    for what, table in (("hull's data", exposure.waves), ("drift's data", drift.transfer if drift else exposure.waves)):
        misses = table.between(headings).miss
        if misses.max(initial=0.0) > SAME_HEADING:
            known = listed([f"{heading:.4g}" for heading in np.degrees(table.headings)], MOST_NAMED)
            remedy = "vessel.symmetry"
            if 1 < symmetry < ROUND or table is not exposure.waves:
                remedy += ": round, by which those headings stand for the missing ones"
            raise InputError(
                f"sea.heading: the {what} do not cover {math.degrees(headings[misses.argmax()]):.4g} deg from the "
                f"hull's x axis, but only {known} deg and any gaps of up to 45 deg between those; compute more "
                f"headings, or give {remedy}"
            )


def of_weather(weather: Weather, usual: Mapping[str, float], scope: Scope) -> Iterator[str]:
    hs, tp = usual[condition("hs")], usual[condition("tp")]
    if tp < STEEPEST * math.sqrt(hs):
        yield f"a sea with an Hs of {hs:.3g} m and a peak period of {tp:.3g} s is steeper than waves can be"
    if usual[condition("duration")] < FEWEST_WAVES * tp:
        yield "the sea's duration is only a few waves; a bare number is in seconds"
    farthest = max(abs(usual[condition(name)]) for name in ("heading", "wind_heading", "current_heading"))
    if farthest > 2 * TURN:
        yield f"a heading of {math.degrees(farthest):.0f} deg is over two whole turns; check its unit"
    if (wind := weather.wind) and (height := scope.wind_heights.get(str(wind.speed), wind.height)) != wind.height:
        yield f"the record's wind is at {height:g} m, but is taken to be at {wind.height:g} m; give wind.height"
    if (rotor := weather.rotor) and (most := max(force for _, force in rotor.thrust)) < LEAST_THRUST * rotor.height**2:
        yield f"the rotor's greatest thrust is only {most:.4g} N; a bare number is in newtons"


def of_hull(vessel: Vessel, hull: Hydrodynamics, density: float) -> Iterator[str]:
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


def of_data(exposure: Exposure, usual: Mapping[str, float], headings: Array) -> Iterator[str]:
    """Whether the hull's data span the median sea, and are close enough together to be interpolated."""
    waves, tp, gamma = exposure.waves, usual[condition("tp")], usual[condition("gamma")]

    def variances(frequencies: Array) -> Array:
        return np.asarray(spectra.density(frequencies, np.array(tp), np.array(gamma)) * np.gradient(frequencies))

    lowest, highest = np.maximum(waves.frequencies[[0, -1]], WAVES[0])
    omitted = np.average((lowest > WAVES) | (highest < WAVES), weights=variances(WAVES))
    if omitted > MOST_OMITTED and usual[condition("hs")]:
        yield (
            f"the hull's data are for periods from {TURN / highest:.3g} to {TURN / lowest:.3g} s, and miss "
            f"{omitted:.0%} of a sea with a peak period of {tp:.3g} s; its motions cannot be relied on"
        )
    cancelled = _cancelled(waves, variances(np.maximum(waves.frequencies, WAVES[0] / 2)), headings)
    for kind, share in cancelled.items():
        if share > MOST_CANCELLED:
            yield (
                f"the hull's phases turn so far between its {kind} that interpolating makes the motions "
                f"{1 - math.sqrt(1 - share):.0%} too small; give more {kind}"
            )


def _cancelled(waves: ByHeading, variances: Array, headings: Array) -> dict[str, float]:
    """The greatest share of the variance in surge, sway and heave that is lost between two complex values.

    At a share s of the way from a to b, the squared size falls short by 2 s (1 - s) (|a| |b| - Re a b*).
    """

    def shortfall(a: Array, b: Array) -> Array:
        return np.asarray((np.abs(a * b) - (a * b.conj()).real).sum(-1))

    values, (before, after, share, _) = waves.values[..., :3], waves.between(headings)
    whole = (np.abs(values) ** 2).sum(-1) @ variances + TINY
    to_next = shortfall(values, np.roll(values, -1, 0)) @ variances
    by_heading = 2 * share * (1 - share) * to_next[before] / np.maximum(whole[before], whole[after])
    by_period = shortfall(values[:, 1:], values[:, :-1]) @ (variances[1:] + variances[:-1]) / 2 / (3 * whole)
    return {"headings": min(by_heading.max(initial=0.0), 1.0), "periods": min(by_period[before].max(initial=0.0), 1.0)}
