"""Where a ``vessel`` has its hydrodynamics from: WAMIT's files, Capytaine's, or a table of RAOs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from bnrel.errors import InputError, within
from bnrel.model.entries import Coordinate, Entries, FileName, Length, choice
from bnrel.model.quantities.terms import Scope
from bnrel.physics.sea.hydrodynamics import Hydrodynamics
from bnrel.readers.hull import sense, wamit
from bnrel.readers.hull.capytaine import read_capytaine


class Wamit(Entries):
    """``files`` is their path without the ending."""

    files: FileName
    length_scale: Length = 1.0
    first_column: Annotated[str, choice(*wamit.FREQUENCIES)] = wamit.PERIOD
    hst_has_weight: Annotated[bool, Field(strict=True)] = False

    def hydrodynamics(self, density: float, scope: Scope) -> Hydrodynamics:
        stem = self.files.with_suffix("") if self.files.suffix.lower() in wamit.ENDINGS else self.files

        def find(ending: str) -> Path | None:
            names = (Path(f"{stem}{each}") for each in (ending, ending.upper()))
            return next((scope.files.path(name) for name in names if scope.files.has(name)), None)

        with within(f"wamit: {stem.name}"):
            found = wamit.read_wamit(find, wamit.Conventions(density, self.length_scale, self.first_column))
            return _checked(found, stem, density, scope)


class Capytaine(Entries):
    file: FileName
    rotation_centre: tuple[Coordinate, Coordinate, Coordinate] | None = None

    def hydrodynamics(self, density: float, scope: Scope) -> Hydrodynamics:
        centre = None if self.rotation_centre is None else np.array(self.rotation_centre)
        with within(f"capytaine: {self.file.name}"):
            return _checked(read_capytaine(scope.files.path(self.file), centre), self.file, density, scope)


def _checked(found: Hydrodynamics, name: Path, density: float, scope: Scope) -> Hydrodynamics:
    sense.refuse_nonsense(found)
    scope.warnings += [f"{name.name}: {doubt}" for doubt in sense.doubts(found, density)]
    return found


def _or_just_the_path(key: str) -> BeforeValidator:
    return BeforeValidator(lambda entry: entry if isinstance(entry, Mapping) else {key: entry})


def _as_matrix(entry: Any) -> Any:
    """From its diagonal."""
    is_diagonal = isinstance(entry, list | tuple) and not any(isinstance(row, list | tuple) for row in entry)
    rows = (
        [[each if i == j else 0 for j in range(len(entry))] for i, each in enumerate(entry)] if is_diagonal else entry
    )
    if not isinstance(rows, list | tuple) or [isinstance(row, list | tuple) and len(row) for row in rows] != [6] * 6:
        raise InputError("expected six numbers, or six rows of six, in SI")
    return rows


WamitFiles = Annotated[Wamit, _or_just_the_path("files")]
CapytaineFile = Annotated[Capytaine, _or_just_the_path("file")]
Matrix = Annotated[tuple[tuple[Annotated[float, Field(allow_inf_nan=False)], ...], ...], BeforeValidator(_as_matrix)]
