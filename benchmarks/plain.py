"""Plain Monte Carlo: the yardstick for speed, and the tests' oracle for cascades."""

from dataclasses import dataclass

import numpy as np

from bnrel import Response
from bnrel.physics.structure import BROKEN, OCCASION
from bnrel.simulation.sampling.normal_space import NormalSpace

BATCH = 50_000
STEPS = 3  # that are recorded


def plain_cascade(respond, capacities, max_offset=np.inf, max_failed=np.inf, removed=False, limits=None):
    """The sequential rule as it is defined: capacities, (cases, components, modes), are all drawn beforehand.

    ``respond(lost, rows)`` solves some of the cases, and ``limits`` are the readings at which it has failed.
    Returns failed, what is lost, and the first loss or -1.
    """
    cases, components, _ = capacities.shape
    lost, failed, first = np.zeros((cases, components), bool), np.zeros(cases, bool), np.full(cases, -1)
    rows, removed = np.arange(cases), np.broadcast_to(removed, lost.shape)
    while len(rows):
        response = respond(lost[rows] | removed[rows], rows)
        failed[rows] = ~response.stands | (response.offset >= max_offset) | (lost[rows].sum(1) >= max_failed)
        for name, limit in (limits or {}).items():
            failed[rows] |= response.readings[name] >= limit
        ratio = np.where(lost[rows] | removed[rows], 0, (response.demands / np.maximum(capacities[rows], 1e-30)).max(2))
        going = ~failed[rows] & (ratio.max(1) >= 1)
        rows, victim = rows[going], ratio.argmax(1)[going]
        lost[rows, victim] = True
        first[rows] = np.where(first[rows] < 0, victim, first[rows])
    return failed, lost, first


def plain_failures(problem, count, rng, solver=None):
    """Draw everything in a model so many times, and say of each draw whether the structure fails."""
    structure, space = problem.structure, NormalSpace.of(problem)
    values = space.at(rng.standard_normal((count, len(space.random)))).values
    loads = {name: np.broadcast_to(load(values), count) for name, load in structure.loads.items()}
    capacities = np.full((count, len(structure.assembly.components), structure.assembly.modes), np.inf)
    for strength in problem.strengths:
        capacities[:, strength.component, strength.mode] = strength.capacity.law(values).value(
            rng.standard_normal(count)
        )

    def respond(lost, rows):
        return (solver or structure.assembly.solver).respond(lost, {name: load[rows] for name, load in loads.items()})

    removed = np.isin(structure.assembly.components, structure.removed)
    return _cascade_of(structure, respond, capacities, removed)[0]


def _cascade_of(structure, respond, capacities, removed=False):
    limits = structure.assembly.limits
    return plain_cascade(respond, capacities, structure.max_offset, structure.max_failed, removed, limits)


@dataclass(frozen=True)
class PlainOutcomes:
    """By node, for each draw: the ``values`` of the numeric ones, and the others' ``states`` among their labels."""

    values: dict
    states: dict
    labels: dict
    capacities: list
    angles: list


def plain_outcomes(problem, count, rng):
    """Draw everything in a model so many times, and record every node. A structure must be brittle."""
    batches = [_plain_batch(problem, min(BATCH, count - start), rng) for start in range(0, count, BATCH)]
    values, states = ({name: np.concatenate([b[i][name] for b in batches]) for name in batches[0][i]} for i in (0, 1))
    steps = ("none", *problem.structure.assembly.components) if problem.structure else ()
    labels = {name: steps if name.startswith("step_") else ("safe", "failed") for name in states}
    labels |= {name: ("no", "yes") for name in states if problem.structure and name in problem.structure.gauges}
    angles = [name for name in values if (unit := problem.unit_of(name)) and unit.has_angle]
    return PlainOutcomes(values, states, labels, problem.capacities, angles)


def _plain_batch(problem, count, rng):
    space = NormalSpace.of(problem)
    drawn = space.at(rng.standard_normal((count, space.dimensions))).values
    values = {name: drawn[name] for name in space.variables if name not in problem.of_other_storms}
    states = {name: term(drawn) <= 0 for name, term in problem.limit_states.items()}
    failed = np.any([np.zeros(count, bool), *states.values()], axis=0)
    if structure := problem.structure:
        components = structure.assembly.components
        capacities = np.full((count, len(components), structure.assembly.modes), np.inf)
        for strength in problem.strengths:
            own = strength.capacity.law(drawn).value(rng.standard_normal(count))
            capacities[:, strength.component, strength.mode] = own
            if strength.capacity.kind != "certain":
                values[strength.name] = own
        witness = Witness(structure, drawn, count)
        collapsed, lost, _ = _cascade_of(structure, witness.respond, capacities, witness.gone)
        failed |= collapsed
        values["offset"] = witness.offset
        for name, reading in zip(structure.gauges, witness.readings.T, strict=True):
            (values if structure.assembly.gauges[name].unit else states)[name] = reading
        states |= {name: (lost | witness.gone)[:, i] for i, name in enumerate(components)}
        order = np.argsort(-witness.steps_lost, 1).T  # the first has been lost longest
        for step, component in enumerate(order[: min(STEPS, structure.max_failed)], 1):
            states[f"step_{step}"] = np.where(lost.sum(1) >= step, component + 1, 0).astype(np.int16)
    return values, {name: own.astype(np.int16) for name, own in (states | {"system": failed}).items()}


class Witness:
    """Solves the steps of many cascades, and keeps what the solver tells. Some components are ``gone`` beforehand."""

    def __init__(self, structure, drawn, count):
        self.structure, assembly = structure, structure.assembly
        self.loads = {name: np.broadcast_to(load(drawn), count) for name, load in structure.loads.items()}
        struck = drawn["accident"] - 1 if structure.has_accident else np.full(count, -1)
        components = assembly.components
        self.gone = np.isin(components, structure.removed) | (struck[:, None] == np.arange(len(components)))
        self.offset, self.readings = np.zeros(count), np.zeros((count, len(structure.gauges)))
        self.steps_lost, self.worst_storms = np.zeros(self.gone.shape, int), np.zeros(self.gone.shape, int)
        self.is_initial = np.array([assembly.gauges[name].is_initial for name in structure.gauges], bool)

    def respond(self, lost, rows):
        structure, broken = self.structure, lost & ~self.gone[rows]
        loads = {name: load[rows] for name, load in self.loads.items()}
        if structure.assembly.storms and broken.any():
            last = (broken & (self.steps_lost[rows] == 0)).argmax(1)
            loads |= {BROKEN: last, OCCASION: self.worst_storms[rows, last]}
        response = structure.assembly.solver.respond(lost, loads)
        stay = self.is_initial & broken.any()
        self.offset[rows] = np.where(response.stands, response.offset, np.inf)
        self.readings[rows] = np.where(stay, self.readings[rows], structure.readings(response))
        self.worst_storms[rows] = response.readings.get(OCCASION, 0)
        self.steps_lost[rows] += broken
        return response


class AssembledAfresh:
    """A brittle truss whose stiffness is assembled and solved anew for every case, though all cases at once."""

    def __init__(self, truss):
        self.truss, self.stiffness = truss, truss.axial_stiffness / truss.lengths
        self.parts = np.einsum("mi,mj->mij", truss.compatibility, truss.compatibility).reshape(len(self.stiffness), -1)

    def respond(self, lost, loads):
        stiffness, push = self.stiffness * ~lost, self.truss.nodal_forces(loads, len(lost))[:, self.truss.free]
        matrix = (stiffness @ self.parts).reshape(*push.shape, -1) + 1e-3 * np.eye(push.shape[1])
        moves = np.linalg.solve(matrix, push[:, :, None])[:, :, 0]
        forces, offset = stiffness * (moves @ self.truss.compatibility.T), np.abs(moves).max(1)
        return Response(np.stack([forces, -forces], -1), offset, offset < 1e4)
