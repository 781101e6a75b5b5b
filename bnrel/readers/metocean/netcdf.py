"""One place's time series from a NetCDF file that follows the CF conventions, as ERA5's, Copernicus' and CDIP's do."""

import math
import re
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.readers.metocean import places
from bnrel.readers.metocean.columns import LATITUDE, LONGITUDE, Choices, Column, Sheet, height_column, key
from bnrel.readers.times import EPOCH, HOURS_PER_DAY

MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MAX_VALUES = 50_000_000  # that are read of one variable at once
GOOD_MEANING = re.compile(r"(probably_)?good|pass|no_qc|not_evaluated|quality_not_evaluated")

Variable = Any  # netCDF4's
Index = Mapping[str, int]  # by dimension


def read(content: bytes, choices: Choices) -> Sheet:
    """The sheet's columns are read when they are asked for, from a copy in memory."""
    import netCDF4

    try:
        variables = netCDF4.Dataset("record", memory=content).variables
    except (OSError, RuntimeError):
        raise InputError("not a NetCDF file, or one that is damaged") from None
    times = [own for own in variables.values() if own.ndim == 1 and " since " in _attribute(own, "units")]
    for time in sorted(times, key=lambda own: -len(own)):  # CDIP has one for each instrument
        series = [own for own in variables.values() if time.dimensions[0] in own.dimensions and _is_numeric(own)]
        if (height := height_column(_columns(series, time, {}), choices)) or len(times) == 1:
            shown = variables[height.heading] if height else max(series, key=lambda own: own.ndim)
            index = _place(variables, shown, time, choices)
            _refuse_several_values(shown, time, index)
            return Sheet(_hours(time), _columns(series, time, index))
    raise InputError("it has no wave height over a time whose units are such as 'hours since 1900-01-01'")


def _attribute(variable: Variable, name: str) -> str:
    return str(getattr(variable, name, ""))


def _is_numeric(variable: Variable) -> bool:
    return getattr(variable.dtype, "kind", "") in ("i", "u", "f")


def _columns(series: list[Variable], time: Variable, index: Index) -> list[Column]:
    columns = []
    for variable in series:
        numbers = partial(_first_valid, variable, time, index)
        aliases = tuple(_attribute(variable, name) for name in ("standard_name", "long_name"))
        meanings = zip(
            np.ravel(getattr(variable, "flag_values", [])), _attribute(variable, "flag_meanings").split(), strict=False
        )
        good = tuple(str(value) for value, meaning in meanings if GOOD_MEANING.match(meaning.lower())) or None
        unit = _attribute(variable, "units")
        columns.append(Column(variable.name, numbers, partial(_as_texts, variable, time, index), unit, aliases, good))
    return columns


def _values(variable: Variable, index: Index) -> Array:
    """Unpacked, with NaN for what is missing."""
    kept = [size for name, size in zip(variable.dimensions, variable.shape, strict=True) if name not in index]
    if math.prod(kept) > MAX_VALUES:
        raise InputError(f"{variable.name} has more than the limit of {MAX_VALUES:,} values; cut out the site")
    try:
        values = variable[tuple(index.get(name, slice(None)) for name in variable.dimensions)]
    except (OSError, RuntimeError):
        raise InputError(f"{variable.name} cannot be read: the file is damaged") from None
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _by_time(variable: Variable, time: Variable, index: Index) -> Array:
    """(times, anything else), such as a buoy's depths or ERA5's two streams. The level nearest the surface is first."""
    dimensions, values = [name for name in variable.dimensions if name not in index], _values(variable, index)
    for axis, name in enumerate(dimensions):
        level = variable.group().variables.get(name)
        if name not in time.dimensions and level is not None and level.dimensions == (name,) and _is_numeric(level):
            values = values.take(np.argsort(np.abs(_values(level, {})), kind="stable"), axis)
    return np.moveaxis(values, dimensions.index(time.dimensions[0]), 0).reshape(len(time), -1)


def _first_valid(variable: Variable, time: Variable, index: Index, strict: bool = False) -> Array:
    values = _by_time(variable, time, index)
    return np.asarray(values[np.arange(len(values)), np.isfinite(values).argmax(1)])


def _as_texts(variable: Variable, time: Variable, index: Index) -> Array:
    """Of flags. At a depth with no instrument they say 9, for missing, so the least of each time counts."""
    flags = _by_time(variable, time, index)
    values = np.fmin.reduce(np.where(flags < 0, np.nan, flags), axis=1)
    return np.where(np.isnan(values), "", np.char.mod("%g", values)).astype(object)


def _refuse_several_values(variable: Variable, time: Variable, index: Index) -> None:
    values = _by_time(variable, time, index)
    if (np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)).any():
        others = " and ".join(name for name in variable.dimensions if name not in (*index, *time.dimensions))
        raise InputError(f"{variable.name} has several values at each time, along {others}; cut out one")


def _place(variables: Mapping[str, Variable], shown: Variable, time: Variable, choices: Choices) -> Index:
    """Along the dimensions of latitude and longitude. Land, where ``shown`` has no values, is passed over."""
    across = set(shown.dimensions) - set(time.dimensions)
    coordinates = [own for own in variables.values() if set(own.dimensions) <= across]
    latitude, longitude = (
        next((own for own in coordinates if re.fullmatch(f"(nav)?{name}", key(own.name))), None)
        for name in (LATITUDE, LONGITUDE)
    )
    if latitude is None or longitude is None:
        return {}
    dimensions = [name for name in shown.dimensions if name in (*latitude.dimensions, *longitude.dimensions)]
    shape = [shown.shape[shown.dimensions.index(name)] for name in dimensions]
    north, east = (_spread_over(own, dimensions, shape) for own in (latitude, longitude))
    for number in places.by_distance(north, east, choices.at)[: places.MOST_TRIED]:
        index = dict(zip(dimensions, map(int, np.unravel_index(number, shape)), strict=True))
        if np.isfinite(_values(shown, index)).any():
            places.require_near(north[number], east[number], choices.at)
            return index
    raise InputError(f"{shown.name} has no values there; is that on land?")


def _spread_over(coordinate: Variable, dimensions: list[str], shape: list[int]) -> Array:
    """Its value at every place, as one list."""
    order = [coordinate.dimensions.index(name) for name in dimensions if name in coordinate.dimensions]
    own_shape = [size if name in coordinate.dimensions else 1 for name, size in zip(dimensions, shape, strict=True)]
    return np.broadcast_to(_values(coordinate, {}).transpose(order).reshape(own_shape), shape).ravel()


def _hours(time: Variable) -> Array:
    from netCDF4 import date2num

    days = [datetime(EPOCH.year, EPOCH.month, EPOCH.day + i) for i in range(2)]
    try:
        first, second = np.asarray(date2num(days, time.units, _attribute(time, "calendar").lower() or "standard"))
    except (ValueError, TypeError):
        raise InputError(f"the units of {time.name}, '{time.units}', are no time since a date") from None
    return np.asarray((_values(time, {}) - float(first)) / float(second - first) * HOURS_PER_DAY)
