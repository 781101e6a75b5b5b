"""How a record is to be read and fitted, from the keys of a model or the arguments of ``bnrel.fit``."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities.terms import Scope, as_list, parse_term
from bnrel.model.quantities.units import LENGTH, ONE, TIME, Unit
from bnrel.probability.storm_fit import Storms
from bnrel.readers.metocean.columns import Choices
from bnrel.readers.text import file_name
from bnrel.readers.times import SECONDS_PER_HOUR

READING_KEYS = ("hs_column", "period_column", "hs_unit", "station", "at", "good_flags")
STORM_UNITS = {"threshold": LENGTH, "separation": TIME, "more_years": ONE}
MAX_FILES = 2000
MOST_YEARS = 1000  # more of them would leave the posterior narrower than its grid


def files_of(entry: Any) -> list[Path]:
    names = as_list(entry)
    if not 0 < len(names) <= MAX_FILES:
        raise InputError(f"expected a file, or a list of files within the limit of {MAX_FILES:,}")
    return [file_name(name) for name in names]


def choices_of(entry: Mapping[str, Any], of: str = "hs") -> Choices:
    """``column`` is that of the quantity that the entry is ``of``."""
    stated = {key: item for key, item in entry.items() if item is not None}
    headings = {"hs": stated.get("hs_column"), "period": stated.get("period_column")}
    headings[of] = stated.get("column", headings.get(of))
    flags = stated.get("good_flags")
    return Choices(
        columns=tuple((name, str(heading)) for name, heading in headings.items() if heading is not None),
        hs_unit=str(stated["hs_unit"]) if "hs_unit" in stated else None,
        station=str(stated["station"]) if "station" in stated else None,
        sense=stated.get("sense"),
        at=_position(stated["at"]) if "at" in stated else None,
        good_flags=None if flags is None else tuple(str(flag).strip().lower() for flag in as_list(flags)),
    )


def storms_of(entry: Any) -> Storms | None:
    """From ``true``, or from the keys that say how storms are told."""
    if entry is None or isinstance(entry, bool):
        return Storms() if entry else None
    if not isinstance(entry, Mapping):
        raise InputError("expected true, or keys such as {threshold: 4 m, separation: 48 h}")
    found = {}
    for key, item in entry.items():
        if key not in STORM_UNITS:
            raise unknown("key", key, STORM_UNITS)
        if item is not None:
            with within(key):
                found[key] = quantity(item, STORM_UNITS[key])
    storms = Storms(**found)
    if storms.threshold is not None and storms.threshold <= 0:
        raise InputError("threshold: must be positive")
    if storms.separation < SECONDS_PER_HOUR:
        raise InputError("separation: must be an hour or more, and state its unit, as in 48 h")
    if not 0 <= storms.more_years <= MOST_YEARS:
        raise InputError(f"more_years: must be from 0 to {MOST_YEARS}")
    return storms


def quantity(entry: Any, unit: Unit) -> float:
    """One that reads no variable, in SI."""
    term = parse_term(entry)
    Scope().check(term, unit)
    return float(term({}))


def _position(entry: Any) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, as_list(entry))
    except (TypeError, ValueError):
        raise InputError("at: expected a latitude and a longitude in degrees, such as 52.5 and 3.2") from None
    return latitude, longitude
