"""The model as users hold it."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Self

from bnrel.errors import InputError
from bnrel.model.checked import CheckedModel, check_model, read_model


class Model:
    """Variables, limit states and a structure, checked as soon as they are stated.

    Takes the keys of the model file as keywords. A frozen SciPy distribution may stand for a ``dist``,
    and a function of variables for an expression.
    """

    def __init__(self, **entries: Any) -> None:
        self._checked = check_model(entries, None, {})

    @classmethod
    def read(cls, path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Self:
        """Read a model file or a MoorDyn file, with the entries at the paths in ``overrides`` replaced."""
        return cls._of(read_model(path, overrides or {}))

    def replace(self, overrides: Mapping[str, Any]) -> Self:
        """A new model with the entries at paths such as ``structure.lines.0.pretension`` replaced."""
        if not overrides:
            return self
        return self._of(self._checked.with_overrides(overrides))

    @classmethod
    def _of(cls, checked: CheckedModel) -> Self:
        model = cls.__new__(cls)
        model._checked = checked
        return model

    def __repr__(self) -> str:
        return f"<bnrel.Model: {self._checked.problem.title or 'untitled'}>"


ModelOrPath = Model | str | PathLike[str]


def model_of(model: ModelOrPath, overrides: Mapping[str, Any] | None = None) -> Model:
    if isinstance(model, Model):
        return model.replace(overrides or {})
    if not isinstance(model, str | PathLike):
        raise InputError(f"expected a bnrel.Model or the path of a model file, got {type(model).__name__}")
    return Model.read(model, overrides)


def checked_model(model: ModelOrPath, overrides: Mapping[str, Any] | None = None) -> CheckedModel:
    """What the layers below take in place of a ``Model``."""
    return model_of(model, overrides)._checked
