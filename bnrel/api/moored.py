"""A mooring's part of the deterministic check: under a load that is typed in, or in a sea."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.model.quantities.units import DEGREE, KILONEWTON, LENGTH, TIME
from bnrel.physics.mooring.equilibria import MOTIONS, Equilibria, has_capsized
from bnrel.physics.mooring.mooring import TENSIONS, Mooring
from bnrel.physics.mooring.sea_state import Loads, conditions_of, is_condition
from bnrel.physics.mooring.storms import MEAN_TENSIONS, TENSION_STDS, MooringInStorms
from bnrel.physics.structure import Response
from bnrel.views.solution import Solution

TENSION_COLUMNS = {"mean": MEAN_TENSIONS, "std": TENSION_STDS, "max": TENSIONS}


def solve_mooring(
    solution: Solution, mooring: Mooring, lines: Sequence[str], lost: Array, case: Loads, at: Array | None
) -> tuple[Solution, Response]:
    """Add the vessel and its anchors to a ``solution``. ``at``, x + iy, holds the vessel there."""
    if isinstance(mooring, MooringInStorms):
        return _in_sea(solution, mooring, lines, lost, case, at)
    if at is None:
        found = mooring.loaded(lost, case)
    else:
        case = {**case, "surge": np.zeros(1)}
        found = mooring.held(lost, case, at)
    return _with_vessel(solution, mooring, lines, found, mooring.slack_tendons(found)), mooring.response(found, case)


def _with_vessel(
    solution: Solution, mooring: Mooring, lines: Sequence[str], found: Equilibria, is_slack: Array
) -> Solution:
    horizontal, vertical = found.anchor_loads
    anchored = np.flatnonzero(mooring.is_anchored & found.holding[0]).tolist()
    return replace(
        solution,
        position={name: float(value[0]) + 0.0 for name, value in found.position.items()},
        anchors={
            lines[i]: {"horizontal": float(horizontal[0, i]), "vertical": float(vertical[0, i]) + 0.0} for i in anchored
        },
        slack=tuple(lines[i] for i in np.flatnonzero(is_slack[0]).tolist()),
        capsized=bool(has_capsized(found.states)[0]),
    )


def _in_sea(
    solution: Solution, mooring: MooringInStorms, lines: Sequence[str], lost: Array, case: Loads, at: Array | None
) -> tuple[Solution, Response]:
    """The position is the mean, and the anchors' pulls are those at their lines' peaks."""
    from bnrel.physics.mooring.periods import natural_periods

    ride = mooring.expected(lost, case, at)
    response, body = mooring.response_to(ride, case), mooring.exposure.body
    typed = {name: text for name, text in solution.loads.items() if name in mooring.usual and not is_condition(name)}
    tensions = {
        lines[i]: {key: float(response.readings[reading][0, i]) for key, reading in TENSION_COLUMNS.items()}
        for i in np.flatnonzero(ride.mean.holding[0]).tolist()
    }
    motions = {
        name: {key: float(ride.hull[key][0, i]) for key in ("wave_std", "slow_std")} for i, name in enumerate(MOTIONS)
    }
    solution = replace(
        _with_vessel(solution, mooring, lines, ride.peaks, mooring.slack_in(ride)),
        loads=_weather(mooring, case) | typed,
        tensions=tensions,
        motions=motions,
        rated=_at_rated_speed(mooring, lines, lost, case) if at is None else {},
        natural_periods=natural_periods(body, ride.stiffness[0]) if body and response.stands[0] else {},
    )
    return solution, response


def _at_rated_speed(mooring: MooringInStorms, lines: Sequence[str], lost: Array, case: Loads) -> dict[str, Any]:
    """The greatest over the headings."""
    seas = np.arange(mooring.storms, mooring.seas)
    if not len(seas):
        return {}
    loads = mooring.loads_in(case, np.zeros(len(seas), int), seas)
    response = mooring.response_to(mooring.expected(lost.repeat(len(seas), 0), loads, None), loads)
    offset = float(response.offset.max()) if response.stands.all() else None
    tensions = {lines[i]: float(response.readings[TENSIONS][:, i].max()) for i in np.flatnonzero(~lost[0]).tolist()}
    return {"hs": float(conditions_of(loads).hs[0]), "offset": offset, "tensions": tensions}


def _weather(mooring: MooringInStorms, case: Mapping[str, Array]) -> dict[str, str]:
    """The sea, and the mean force of each kind."""
    conditions = conditions_of(case)
    forces = mooring.exposure.mean_forces(conditions.seen_from(np.array([mooring.yaw])))
    sea = {"hs": LENGTH.show(conditions.hs[0]), "tp": TIME.show(conditions.tp[0])}
    sea["heading"] = f"towards {DEGREE.show(conditions.heading[0])}"
    speeds = {"wind": conditions.wind_speed[0], "current": conditions.current_speed[0]}
    at_speed = {name: f" at {speed:.3g} m/s" for name, speed in speeds.items()}
    return sea | {
        name: KILONEWTON.show(force[0]) + at_speed.get(name, "") for name, force in forces.items() if force[0]
    }
