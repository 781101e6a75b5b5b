"""``{runs: folder, ...}``: a result of a program that the user runs elsewhere, at the cases that bnrel asks for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities.terms import Function, Scope
from bnrel.model.quantities.units import ONE, Unit, parse_unit
from bnrel.readers.text import file_name

KEYS = ("runs", "inputs", "unit")


@dataclass(frozen=True)
class ResultElsewhere(Function):
    """It is the column of that ``heading`` in the ``folder``'s runs."""

    folder: Path
    heading: str
    unit: Unit

    def __str__(self) -> str:
        return f"runs in {self.folder.name} of ({', '.join(self.names)})"

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return self.unit


def result_elsewhere(name: str, entry: Mapping[str, Any], scope: Scope) -> ResultElsewhere:
    for key in entry:
        if key not in KEYS:
            raise unknown("key", key, KEYS)
    inputs = entry.get("inputs")
    if not inputs or not isinstance(inputs, list | tuple) or not all(isinstance(each, str) for each in inputs):
        raise InputError("inputs: list the variables that a run is given, as in [hs, tp]")
    with within("runs"):
        folder = scope.files.place(file_name(entry["runs"]))
    with within("unit"):
        unit = ONE if entry.get("unit") is None else parse_unit(str(entry["unit"]))
    return ResultElsewhere(refuse_to_run, tuple(dict.fromkeys(inputs)), folder, name, unit)


def refuse_to_run(*arguments: Any, **named: Any) -> NoReturn:
    raise InputError(
        "bnrel cannot solve what is run elsewhere; it can only compile it, and only if some input is random"
    )
