"""Reserve, residual and redundant strength (Lloyd and Clawson 1984, as given by Paliou, Shinozuka and Chen)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bnrel.api.model import ModelOrPath, checked_model
from bnrel.errors import InputError
from bnrel.model.node_names import INTACT
from bnrel.simulation.cascade.pushover import collapse_factors

NO_LOSS_OF_STRENGTH = 1e-6  # relative: the pushover tells no smaller loss from none


def strength_factors(model: ModelOrPath, overrides: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """A deterministic pushover of a structure, intact and without each component, with all at its median.

    The most utilised component goes first, whatever the ``rule``. Set the design load through ``overrides``.
    The columns are:

    - ``reserve``: the load at which the structure fails, over the model's load.
    - ``residual``: that load over the intact structure's.
    - ``redundant``: the intact strength over the strength that the loss takes away.
    """
    problem = checked_model(model, overrides).problem
    structure = problem.structure
    if not structure:
        raise InputError("strength factors need a structure")
    if structure.assembly.storms:
        raise InputError("strength factors multiply a load that is typed in, and a sea is none; sweep its hs instead")
    structure.assembly.require_complete()
    components = structure.assembly.components
    cases = [INTACT, *(name for name in components if name not in structure.removed)]
    removed = np.array([np.isin(components, [name, *structure.removed]) for name in cases])
    reserve = collapse_factors(structure, problem.medians({}), removed)
    with np.errstate(all="ignore"):
        residual = reserve / reserve[0]
        redundant = np.where(residual < 1 - NO_LOSS_OF_STRENGTH, 1 / (1 - residual), np.inf)
    columns = {"reserve": reserve, "residual": residual, "redundant": redundant}
    return pd.DataFrame(columns, pd.Index(cases, name="without"))
