"""The deterministic check: one solve, with every random variable at its median."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnrel.api.model import ModelOrPath, checked_model
from bnrel.arrays import Array
from bnrel.errors import BnrelWarning, InputError, within
from bnrel.model.quantities.terms import Scope, parse_term
from bnrel.model.quantities.units import KILONEWTON, LENGTH, ONE, TIME, parse_unit
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.mooring.equilibria import MOTIONS, Equilibria, has_capsized
from bnrel.physics.mooring.mooring import TENSIONS, Mooring
from bnrel.physics.mooring.sea_state import Ride, conditions_of
from bnrel.physics.mooring.storms import MEAN_TENSIONS, TENSION_STDS, MooringInStorms
from bnrel.physics.structure import Response
from bnrel.views.solution import Solution


def solve(
    model: ModelOrPath, overrides: Mapping[str, Any] | None = None, *, at: Sequence[float | str] | None = None
) -> Solution:
    """Solve a model with its random variables at their medians. ``at``, (x, y), holds a moored vessel there."""
    checked = checked_model(model, overrides)
    structure, values = checked.problem.structure, checked.problem.medians({})
    with within(checked.file):
        margins = {name: float(term(values)) for name, term in checked.problem.limit_states.items()}
        loads = {name: float(load(values)) for name, load in structure.loads.items()} if structure else {}
        for name, value in {**margins, **loads}.items():
            if not np.isfinite(value):
                raise InputError(f"{name}: is NaN or infinite with the variables at their medians")
        if at is not None and not (structure and isinstance(structure.assembly.solver, Mooring)):
            raise InputError("only a mooring's vessel can be held at a position")
    for message in checked.problem.warnings:
        warnings.warn(message, BnrelWarning, stacklevel=2)
    if not structure:
        return Solution(None, {}, margins)
    assembly, lost = structure.assembly, np.isin([structure.assembly.components], structure.removed)
    shown = [name for name, load in loads.items() if load and at is None and name not in assembly.properties]
    applied = {name: assembly.load_units.get(name, ONE).show(loads[name]) for name in shown}
    case = {name: np.array([load]) for name, load in loads.items()}
    solution = Solution(None, {}, margins)
    if isinstance(mooring := assembly.solver, MooringInStorms):
        applied = _weather(mooring, case) | {
            name: text for name, text in applied.items() if name in mooring.usual and "." not in name
        }
        ride = mooring.expected(lost, case, None if at is None else np.array([_position(at)]))
        response = mooring.response_to(ride, case)
        solution = _in_sea(
            _with_vessel(solution, assembly.components, mooring, ride.mean),
            assembly.components,
            mooring,
            ride,
            response,
        )
    elif isinstance(mooring, Mooring):
        case["surge"] *= at is None
        found = mooring.loaded(lost, case) if at is None else mooring.held(lost, case, np.array([_position(at)]))
        response = mooring.response(found, case)
        solution = _with_vessel(solution, assembly.components, mooring, found)
    else:
        response = _loaded(structure, lost, case)
    if response.unknown is not None and response.unknown[0]:
        configuration = " + ".join(structure.removed) or "intact"
        run = ", ".join([configuration, *(f"{name} {text}" for name, text in applied.items())])
        raise InputError(f"{checked.file or 'structure'}: nothing is extrapolated, so this run is still needed: {run}")
    if not response.stands[0]:
        return Solution(None, {}, margins, capsized=solution.capsized)
    for message, applies in response.cautions.items():
        if applies[0]:
            warnings.warn(message, BnrelWarning, stacklevel=2)
    return replace(solution, offset=float(response.offset[0]), demands=_demands(structure, response), loads=applied)


def _with_vessel(solution: Solution, lines: Sequence[str], mooring: Mooring, found: Equilibria) -> Solution:
    horizontal, vertical = found.anchor_loads
    anchored = np.flatnonzero(mooring.is_anchored & found.holding[0]).tolist()
    return replace(
        solution,
        position={name: float(value[0]) + 0.0 for name, value in found.position.items()},
        anchors={
            lines[i]: {"horizontal": float(horizontal[0, i]), "vertical": float(vertical[0, i]) + 0.0} for i in anchored
        },
        slack=tuple(lines[i] for i in np.flatnonzero(mooring.slack_tendons(found)[0]).tolist()),
        capsized=bool(has_capsized(found.states)[0]),
    )


def _weather(mooring: MooringInStorms, case: Mapping[str, Array]) -> dict[str, str]:
    """The sea, and the mean force of each kind."""
    conditions = conditions_of(case)
    forces = mooring.exposure.mean_forces(conditions.seen_from(np.array([mooring.yaw])))
    sea = {"hs": LENGTH.show(conditions.hs[0]), "tp": TIME.show(conditions.tp[0])}
    sea["heading"] = parse_unit("deg").show(conditions.heading[0])
    return sea | {name: KILONEWTON.show(force[0]) for name, force in forces.items() if force[0]}


def _in_sea(mean: Solution, lines: Sequence[str], mooring: MooringInStorms, ride: Ride, response: Response) -> Solution:
    """The anchors' pulls are then those at their lines' peaks."""
    from bnrel.physics.mooring.periods import natural_periods

    columns = {"mean": MEAN_TENSIONS, "std": TENSION_STDS, "max": TENSIONS}
    tensions = {
        lines[i]: {key: float(response.readings[reading][0, i]) for key, reading in columns.items()}
        for i in np.flatnonzero(ride.mean.holding[0]).tolist()
    }
    motions = {
        name: {key: float(ride.hull[key][0, i]) for key in ("wave_std", "slow_std")} for i, name in enumerate(MOTIONS)
    }
    body, slack = mooring.exposure.body, np.flatnonzero(mooring.slack_in(ride)[0]).tolist()
    return replace(
        mean,
        anchors=_with_vessel(mean, lines, mooring, ride.peaks).anchors,
        slack=tuple(lines[i] for i in slack),
        tensions=tensions,
        motions=motions,
        natural_periods=natural_periods(body, ride.stiffness[0]) if body and response.stands[0] else {},
    )


def _loaded(structure: StructuralSystem, lost: Array, loads: Mapping[str, Array]) -> Response:
    solver, capacities = structure.assembly.solver, None
    if solver.ductile:
        capacities = np.where(lost, 0.0, np.inf)[:, :, None] + np.zeros(structure.assembly.modes)
    return structure.assembly.respond(lost, loads, capacities)


def _demands(structure: StructuralSystem, response: Response) -> dict[str, float]:
    forces = response.demands.max(2) if response.forces is None else response.forces
    named = zip(structure.assembly.components, forces[0], strict=True)
    return {name: float(force) for name, force in named if name not in structure.removed}


def _position(at: Sequence[float | str]) -> complex:
    with within("at"):
        if len(at) != 2:
            raise InputError("expected two coordinates, such as 10,0 or '30 ft,0 ft'")
        x, y = (parse_term(coordinate) for coordinate in at)
        for term in (x, y):
            Scope().check(term, LENGTH)
        return complex(float(x({})), float(y({})))
