"""The time of each row of a record, however its dates are spelt."""

import re
import warnings

import numpy as np
import pandas as pd

from bnrel.arrays import Array
from bnrel.errors import LONGEST_WORD, InputError

SECONDS_PER_HOUR, HOURS_PER_DAY, DAYS_PER_YEAR = 3600, 24, 365.25
HOURS_PER_YEAR = HOURS_PER_DAY * DAYS_PER_YEAR
EPOCH, SPREADSHEET_EPOCH = pd.Timestamp("2000-01-01", tz="UTC"), 36526  # the same day, as a spreadsheet counts it
DECIMALS = 3  # of an hour: times that agree to so many are the same


def hours(texts: list[str], lines: list[int]) -> Array:
    """Hours from the ``EPOCH``."""
    complete = possible_hours(texts, lines)
    # Day first and month first may both fit. If their spacings agree, the wrong one has gaps of months.
    if len({round(spacing(reading), DECIMALS) for reading in complete}) > 1:
        raise InputError(f"the dates are ambiguous: '{texts[0]}' may be day or month first; write them as 2024-02-01")
    return min(complete, key=np.ptp)


def possible_hours(texts: list[str], lines: list[int]) -> list[Array]:
    """By each way of reading them that fits all the rows: with the month first, and then with the day first."""
    spelt = pd.Series(texts, dtype=str)
    if re.fullmatch(r"\d{5}([.,]\d+)?", texts[0]):  # a spreadsheet's count of days
        days = pd.to_numeric(spelt.str.replace(",", "."), errors="coerce")
        readings = [(days.to_numpy(float) - SPREADSHEET_EPOCH) * HOURS_PER_DAY]
    else:
        readings = _readings(spelt)
    complete = [reading for reading in readings if not np.isnan(reading).any()]
    if not complete:
        row = int(min(map(np.isnan, readings), key=np.count_nonzero).argmax())
        raise InputError(f"line {lines[row]}: '{texts[row][:LONGEST_WORD]}' is not a date and time like the others")
    return complete


def spacing(times: Array) -> float:
    """The usual time from one row to the next."""
    steps = np.diff(np.unique(np.round(times, DECIMALS)))
    return float(np.median(steps)) if len(steps) else np.nan


def _readings(spelt: pd.Series) -> list[Array]:
    """With the month first, and unless the year leads also with the day first. NaN where a row cannot be read."""
    spelt = spelt.str.replace(r"^(\d{4})[-_ ](\d\d?)[-_ ](\d\d?)[-_ ](\d\d?)$", r"\1-\2-\3 \4:00", regex=True)
    spelt = spelt.str.replace(r"^(\d{8})(\d\d)$", r"\1 \2:00", regex=True)
    spelt = spelt.str.replace(r"^(\d+[-/.]\d+[-/.]\d+)$", r"\1 00:00", regex=True)  # spreadsheets leave out midnight
    if month := re.match(r"\d+[- ]?([A-Z]{3})", spelt[0]):  # pandas finds no format for OCT, and reads it row by row
        start, end = month.span(1)
        spelt = spelt.str[: start + 1] + spelt.str[start + 1 : end].str.lower() + spelt.str[end:]
    year_first = re.match(r"\d{4}", spelt[0])
    cannot_mislead = year_first or re.match(r"\d* ?-?[A-Za-z]", spelt[0])  # or the month is a word
    readings = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for dayfirst in [False] if year_first else [False, True]:
            times = pd.to_datetime(spelt, errors="coerce", utc=True, dayfirst=dayfirst)
            if times.isna().any() and cannot_mislead:
                times = pd.to_datetime(spelt, errors="coerce", utc=True, format="mixed")
            elapsed = (times - EPOCH) / pd.Timedelta(hours=1)
            readings.append(elapsed.to_numpy(float))
    return readings
