"""A deterministic pushover: the factor on the load at which a cascade first ends in failure.

Capacities are at their medians, and go by the sequential rule. The load rises in steps until the structure fails, so
that the lowest failing range is found even if a higher load would hold. Bisection then narrows that step.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.structure import Response
from bnrel.simulation.cascade.capacities import LEAST_CAPACITY

FACTORS = 2.0 ** np.arange(-12, 20.1, 0.5)  # tried in turn; a table of runs must reach one step past the collapse
BISECTIONS = 22  # leave a relative error of 1e-7


def collapse_factors(structure: StructuralSystem, values: Values, removed: Array) -> Array:
    """For each row of ``removed``, (cases, components): zero if it fails under any load, infinite if under none."""
    loads = {name: float(load(values)) for name, load in structure.loads.items()}
    pushover = Pushover(structure, _median_capacities(structure, values), loads)
    holds, fails = np.zeros(len(removed)), np.full(len(removed), np.inf)
    for factor in FACTORS:
        rows = np.flatnonzero(np.isinf(fails))
        failed = pushover.fails(removed[rows], np.full(len(rows), factor))
        fails[rows[failed]] = factor
        holds[rows[~failed]] = factor
    rows = np.flatnonzero(np.isfinite(fails) & (holds > 0))
    for _ in range(BISECTIONS):
        middle = (holds[rows] + fails[rows]) / 2
        failed = pushover.fails(removed[rows], middle)
        fails[rows[failed]] = middle[failed]
        holds[rows[~failed]] = middle[~failed]
    return np.where(holds > 0, fails, 0.0)


def _median_capacities(structure: StructuralSystem, values: Values) -> Array:
    """(components, modes); infinite where a mode has no capacity."""
    assembly = structure.assembly
    capacities = np.full((len(assembly.components), assembly.modes), np.inf)
    for strength in assembly.strengths:
        median = float(strength.capacity.law(values).value(np.zeros(())))
        capacities[strength.component, strength.mode] = max(median, LEAST_CAPACITY)
    return capacities


@dataclass(frozen=True)
class Pushover:
    structure: StructuralSystem
    capacities: Array
    loads: Mapping[str, float]

    def fails(self, removed: Array, factor: Array) -> Array:
        """Whether the cascade ends in failure in each case."""
        lost, failed = removed.copy(), np.zeros(len(factor), bool)
        rows = np.arange(len(factor))
        while len(rows):
            response = self._respond(lost[rows], removed[rows], factor[rows])
            too_many = (lost & ~removed)[rows].sum(1) >= self.structure.max_failed
            if response.unknown is not None:
                self._refuse_unknown(rows[response.unknown & ~too_many], lost, factor)
            failed[rows] = self.structure.is_past_limits(response) | too_many
            utilisation = np.where(lost[rows], 0.0, (response.demands / self.capacities).max(2))
            going = ~failed[rows] & (utilisation.max(1) >= 1)
            rows = rows[going]
            lost[rows, utilisation.argmax(1)[going]] = True
        return failed

    def _respond(self, lost: Array, removed: Array, factor: Array) -> Response:
        assembly, yielded = self.structure.assembly, None
        loads = {name: np.full(len(factor), load) for name, load in self.loads.items()}
        loads |= {name: factor * self.loads.get(name, 1.0) for name in assembly.growing}
        if assembly.solver.ductile:
            yielded = np.where(lost[:, :, None], self.capacities * ~removed[:, :, None], np.inf)
        return assembly.respond(lost, loads, yielded)

    def _refuse_unknown(self, rows: Array, lost: Array, factor: Array) -> None:
        if len(rows):
            configuration = " + ".join(np.array(self.structure.assembly.components)[lost[rows[0]]]) or "intact"
            case = f"{configuration}, at {factor[rows[0]]:.3g} x the load"
            raise InputError(f"nothing is extrapolated, so this run is still needed: {case}")
