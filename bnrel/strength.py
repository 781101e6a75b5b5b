"""Reserve, residual and redundant strength (Lloyd and Clawson 1984, as given by Paliou, Shinozuka and Chen)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.model import Source, model_of
from bnrel.model.problem import Progression

FACTORS = 2.0 ** np.arange(-12, 20.1, 0.5)  # of the load, tried in turn


def strength_factors(model: Source, overrides: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """A deterministic pushover of a structure, intact and without each component, with all at its median.

    Set the design load through ``overrides``. The columns are:

    - ``reserve``: the load at which the structure fails, over the model's load.
    - ``residual``: that load over the intact structure's.
    - ``redundant``: the intact strength over the strength that the loss takes away.
    """
    problem = model_of(model, overrides)._problem
    if not (structure := problem.structure):
        raise InputError("strength factors need a structure")
    assembly, values = structure.assembly, problem.medians({})
    if assembly.incomplete:
        raise InputError(f"structure.{assembly.incomplete}")
    capacities = np.full((len(assembly.components), assembly.modes), np.inf)
    for strength in assembly.strengths:
        capacities[strength.component, strength.mode] = max(
            float(strength.capacity.law(values).value(np.zeros(()))), 1e-30
        )
    loads = {name: float(load(values)) for name, load in structure.loads.items()}
    names = ["intact", *(name for name in assembly.components if name not in structure.removed)]
    removed = np.array([np.isin(assembly.components, [name, *structure.removed]) for name in names])
    low, high = np.zeros(len(names)), np.full(len(names), np.inf)
    for factor in FACTORS:
        if len(rows := np.flatnonzero(np.isinf(high))):
            fails = _fails(structure, capacities, loads, removed[rows], np.full(len(rows), factor))
            high[rows[fails]], low[rows[~fails]] = factor, factor
    rows = np.flatnonzero(np.isfinite(high) & (low > 0))
    for _ in range(22):
        fails = _fails(structure, capacities, loads, removed[rows], middle := (low[rows] + high[rows]) / 2)
        high[rows], low[rows] = np.where(fails, middle, high[rows]), np.where(fails, low[rows], middle)
    reserve = np.where(low > 0, high, 0.0)
    with np.errstate(all="ignore"):
        residual = reserve / reserve[0]
        redundant = np.where(residual < 1 - 1e-6, 1 / (1 - residual), np.inf)
    return pd.DataFrame(
        {"reserve": reserve, "residual": residual, "redundant": redundant}, pd.Index(names, name="without")
    )


def _fails(
    structure: Progression, capacities: Array, loads: Mapping[str, float], removed: Array, factor: Array
) -> Array:
    """Whether the cascade ends in failure in each case, by the sequential rule."""
    solver, lost, failed = structure.assembly.solver, removed.copy(), np.zeros(len(factor), bool)
    grown = {name: np.full(len(factor), load) for name, load in loads.items()}
    grown |= {name: factor * loads.get(name, 1.0) for name in structure.assembly.growing}
    rows = np.arange(len(factor))
    while len(rows):
        yielded = (
            np.where(lost[rows, :, None], capacities * ~removed[rows, :, None], np.inf) if solver.ductile else None
        )
        response = solver.respond(lost[rows], {name: load[rows] for name, load in grown.items()}, yielded)
        count = (lost & ~removed)[rows].sum(1)
        failed[rows] = ~response.stands | (response.offset >= structure.max_offset) | (count >= structure.max_failed)
        if response.unknown is not None and len(outside := rows[response.unknown & (count < structure.max_failed)]):
            case = " + ".join(np.array(structure.assembly.components)[lost[outside[0]]]) or "intact"
            raise InputError(
                f"nothing is extrapolated, so this run is still needed: {case}, at {factor[outside[0]]:.3g} x the load"
            )
        ratio = np.where(lost[rows], 0.0, (response.demands / capacities).max(2))
        going = ~failed[rows] & (ratio.max(1) >= 1)
        lost[rows[going], ratio.argmax(1)[going]] = True
        rows = rows[going]
    return failed
