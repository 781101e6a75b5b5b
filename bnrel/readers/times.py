"""The time of each row of a record, however its dates are spelt."""

import re
import warnings

import numpy as np
import pandas as pd

from bnrel.arrays import Array
from bnrel.errors import InputError


def hours(texts: list[str], lines: list[int]) -> Array:
    """Hours from an arbitrary start."""
    spelt = pd.Series(texts, dtype=str)
    if re.fullmatch(r"\d{5}([.,]\d+)?", texts[0]):  # a spreadsheet's count of days
        readings = [pd.to_numeric(spelt.str.replace(",", "."), errors="coerce").to_numpy(float) * 24]
    else:
        readings = [own for own in _readings(spelt) if len(own)]
    best = min((np.isnan(own).sum() for own in readings), default=len(texts))
    if best:
        row = next((int(np.isnan(own).argmax()) for own in readings if np.isnan(own).sum() == best), 0)
        raise InputError(f"line {lines[row]}: '{texts[row][:40]}' is not a date and time like the others")
    readings = [own for own in readings if not np.isnan(own).any()]
    # Only the spacing matters, so day-first and month-first may both be right.
    if len({round(spacing(own), 3) for own in readings}) > 1:
        raise InputError(f"the dates are ambiguous: '{texts[0]}' may be day or month first; write them as 2024-02-01")
    return readings[0]


def spacing(times: Array) -> float:
    """The usual time from one row to the next."""
    return float(np.median(steps)) if len(steps := np.diff(np.unique(np.round(times, 3)))) else np.nan


def _readings(spelt: pd.Series) -> list[Array]:
    spelt = spelt.str.replace(r"^(\d{4})[-_ ](\d\d?)[-_ ](\d\d?)[-_ ](\d\d?)$", r"\1-\2-\3 \4:00", regex=True)
    spelt = spelt.str.replace(r"^(\d{8})(\d\d)$", r"\1 \2:00", regex=True)
    spelt = spelt.str.replace(r"^(\d+[-/.]\d+[-/.]\d+)$", r"\1 00:00", regex=True)  # spreadsheets leave out midnight
    readings = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for dayfirst in (False,) if re.match(r"\d{4}", spelt[0]) else (False, True):
            times = pd.to_datetime(spelt, errors="coerce", utc=True, dayfirst=dayfirst)
            if times.isna().any() and re.match(r"\d{4}|\d* ?-?[A-Za-z]", spelt[0]):  # any spelling, if none can mislead
                times = pd.to_datetime(spelt, errors="coerce", utc=True, format="mixed")
            readings.append(((times - pd.Timestamp("2000-01-01", tz="UTC")) / pd.Timedelta(hours=1)).to_numpy(float))
    return readings
