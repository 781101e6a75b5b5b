"""Fitting a wave record."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from bnrel.errors import warn_of, within
from bnrel.model.variables.record_options import choices_of, files_of, storms_of
from bnrel.probability.wave_fit import MetoceanFit, fit_files

File = str | PathLike[str]


def fit(
    path: File | Iterable[File],
    *,
    storms: bool | Mapping[str, Any] = False,
    hs_column: str | None = None,
    hs_unit: str | None = None,
    station: str | None = None,
    at: Sequence[float | str] | None = None,
    good_flags: Sequence[int | str] | None = None,
) -> MetoceanFit:
    """Fit the significant wave heights of a record: a time series in one or more files, or a scatter table.

    Parameters
    ----------
    storms
        Whether the return values come from the peaks of independent storms. In place of True, it may have a
        ``threshold`` and a ``separation``, such as ``{"threshold": "4 m", "separation": "48 h"}``.
    hs_column, hs_unit
        The heading of the wave height and its unit, where the file does not tell them.
    station, at
        Which place of several: by its name, or by a latitude and a longitude.
    good_flags
        The values of the quality flag whose rows are kept.
    """
    files = files_of([path] if isinstance(path, str | PathLike) else list(path))
    reading = {"hs_column": hs_column, "hs_unit": hs_unit, "station": station, "at": at, "good_flags": good_flags}
    with within("storms"):
        told = storms_of(storms)
    found = fit_files(files, choices_of(reading), told)
    warn_of(found.warnings)
    return found
