"""The model as users hold it."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

from bnrel.errors import InputError, within
from bnrel.model.overrides import overridden
from bnrel.model.schema import read_problem
from bnrel.readers.kinds import is_moordyn
from bnrel.readers.yaml import read_yaml


class Model:
    """Variables, limit states and a structure, checked as soon as they are stated.

    Takes the keys of the model file as keywords. A frozen SciPy distribution may stand for a ``dist``,
    and a function of variables for an expression.
    """

    def __init__(self, **entries: Any) -> None:
        self._entries, self._file = entries, None
        self._problem = read_problem(entries, Path())

    @classmethod
    def read(cls, path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Self:
        """Read a model file or a MoorDyn file, with the entries at the paths in ``overrides`` replaced."""
        with within(path):
            mooring = {"structure": {"type": "mooring", "moordyn": Path(path).name}}
            entries = mooring if is_moordyn(Path(path)) else read_yaml(Path(path))
            if not isinstance(entries, dict):
                raise InputError("not a model: expected keys such as variables, limit_states and structure")
        return cls._changed(entries, Path(path), overrides or {})

    def replace(self, overrides: Mapping[str, Any]) -> Self:
        """A new model with the entries at paths such as ``structure.lines.0.pretension`` replaced."""
        return self._changed(self._entries, self._file, overrides) if overrides else self

    @classmethod
    def _changed(cls, entries: Mapping[str, Any], file: Any, overrides: Mapping[str, Any]) -> Self:
        model, before = cls.__new__(cls), entries.get("variables")
        added = [path.removeprefix("variables.") for path in map(str, overrides) if path.startswith("variables.")]
        with within(file):
            model._entries, model._file = overridden(entries, overrides), file
            model._problem = read_problem(model._entries, file.parent if file else Path())
            model._problem.require_used([name for name in added if isinstance(before, Mapping) and name not in before])
        return model

    def __repr__(self) -> str:
        return f"<bnrel.Model: {self._problem.title or 'untitled'}>"


Source = Model | str | PathLike[str]


def model_of(source: Source, overrides: Mapping[str, Any] | None = None) -> Model:
    if isinstance(source, Model):
        return source.replace(overrides or {})
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a bnrel.Model or the path of a model file, got {type(source).__name__}")
    return Model.read(source, overrides)
