"""What the analysis of a mooring in a sea assumes, in sentences for its reviewer."""

from collections.abc import Iterator

from bnrel.model.structures.mooring.sea_loads import Weather
from bnrel.model.structures.mooring.vessel import Vessel
from bnrel.physics.sea.exposure import Exposure
from bnrel.physics.sea.headings import ROUND


def of_method(exposure: Exposure, weather: Weather, vessel: Vessel) -> Iterator[str]:
    yield (
        "The sea is long-crested. Motions and tensions are linear about the mean position, with drag made linear, and "
        "the lines in still water. The rule for their peaks is calibrated on simulations in the time domain."
    )
    if not weather.sea.model_error:
        yield "The dynamic tension is taken as computed; sea.model_error states its uncertainty."
    if vessel.symmetry > 1:
        kind = "round" if vessel.symmetry == ROUND else f"the same {vessel.symmetry} times in a turn"
        yield f"At headings that its data do not cover, the hull is taken to be {kind}."
    yield from _of_hull(exposure)
    if wind := exposure.wind:
        gusts = "the Frøya spectrum's gusts" if wind.has_gusts and exposure.body else "no gusts"
        profile = f"grows with height to the power {wind.shear:g}"
        yield f"The wind is a mean over an hour at {wind.height:g} m, {profile}, and has {gusts}."
    if wind and wind.rotor:
        yield "The rotor faces the wind, and " + (
            "runs wherever the mean wind at its hub is within its curve." if wind.rotor.is_running else "is parked."
        )
    for name, flow in (("wind", weather.wind), ("current", weather.current)):
        if not flow:
            yield f"There is no {name}."
        elif not flow.heading:
            yield f"The {name} goes the same way as the waves."
    if weather.current:
        acts = "its areas" if exposure.areas else "the vessel's drag"
        yield f"The current acts on {acts}. It does not load the lines, or change the wave drift."


def _of_hull(exposure: Exposure) -> Iterator[str]:
    if not (body := exposure.body):
        yield (
            "The vessel moves as its RAOs say, whichever lines are left. It has no drift and no slow motion, "
            "and a break causes no overshoot."
        )
        return
    yield "After a break the hull overshoots, and then meets the rest of the storm."
    if body.drift and body.drift.transfer.values.ndim == 3:
        yield "Slow drift is by Newman's approximation, which may be a fifth too low. The waves cause no drag."
    elif body.drift:
        yield "Slow drift is from the whole QTF. The waves cause no drag, and no force at sum frequencies."
