"""The check of a mooring by a code, with no compile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bnrel.api.model import ModelOrPath, checked_model
from bnrel.errors import warn_of, within
from bnrel.views.code_check.result import Check, check_of


def check(model: ModelOrPath, overrides: Mapping[str, Any] | None = None) -> Check:
    """Each line's safety factor, intact and with each line lost, in the weather that the model's ``check`` states.

    If that names a ``code``, each has its utilisation too.
    """
    checked = checked_model(model, overrides)
    with within(checked.file):
        found = check_of(checked.problem)
    found = replace(found, warnings=(*checked.problem.warnings, *found.warnings))
    warn_of(found.warnings)
    return found
