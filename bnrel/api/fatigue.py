"""The fatigue life by the code, with no compile."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bnrel.api.model import ModelOrPath, checked_model
from bnrel.errors import InputError, warn_of, within
from bnrel.markup import Table
from bnrel.views.fatigue import fatigue_lives


def fatigue(model: ModelOrPath, overrides: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """For each segment of a mooring that has a fatigue curve, by that curve as stated and a Miner's sum of 1.

    The columns are the ``damage`` of a year, the fatigue ``life`` in years, and the ``factor`` by which that exceeds
    the service life.
    """
    checked = checked_model(model, overrides)
    problem = checked.problem
    if not (problem.life and problem.yearly_damage):
        with within(checked.file):
            raise InputError("no line has a fatigue curve; give line_types.NAME.fatigue, and structure.fatigue")
    warn_of(problem.warnings)
    return Table(fatigue_lives(problem.yearly_damage, problem.life.years)).T.rename_axis("segment")
