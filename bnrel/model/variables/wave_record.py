"""``{metocean: FILE}``: the wave height fitted to a record, or what goes with it there."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, listed, unknown, within
from bnrel.model.node_names import check_name
from bnrel.model.quantities.terms import Formula, Scope, parse_term
from bnrel.model.quantities.units import ANGLE, LENGTH, ONE, SPEED, TIME
from bnrel.model.variables.distributions import OPTIONS
from bnrel.model.variables.record_options import READING_KEYS, choices_of, files_of, quantity, storms_of
from bnrel.probability.given_height import fit_periods, fit_rose, fit_speeds
from bnrel.probability.storm_fit import SHAPE_PRIOR_STD, StormFit, level
from bnrel.probability.wave_fit import MetoceanFit, fit_files, sea_states_of
from bnrel.readers.metocean.columns import OTHERS
from bnrel.readers.metocean.places import FULL_TURN
from bnrel.readers.metocean.sea_states import SeaStates
from bnrel.readers.metocean.vectors import AGAINST_A_TITLE
from bnrel.readers.times import SECONDS_PER_HOUR

KEYS = ("metocean", "storms", "of", "given", "column", "sectors", "x_axis", "sense", *READING_KEYS)
KIND_BY_NAME = {"tp": "peak", "tz": "zero-crossing", "te": "energy"}
SECTORS, MOST_SECTORS = 12, 72
EAST = "90 deg"  # the bearing of the x axis, unless stated
LEAST_SHAPE = -0.9  # the scale is divided by 1 + shape
WIND_HEIGHT = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?) ?m(?![a-z/]| ?s)|\bws_?(\d{2,3})\b", re.IGNORECASE)  # in a heading
MOST_NAMED = 3  # files in a note

Entry = dict[str, Any]


class Fitted(NamedTuple):
    """A variable's record and the name of that; which ``quantity`` of it, and any height that it is ``given``."""

    fit: MetoceanFit
    source: str
    quantity: str
    given: str | None


def fitted_entries(name: str, entry: Mapping[str, Any], scope: Scope) -> dict[str, Entry]:
    """The fitted distribution's, after those of any parameters. What is assumed or in doubt goes in the scope."""
    for key in entry:
        if key not in (*KEYS, *OPTIONS):
            raise unknown("key", key, (*KEYS, *OPTIONS))
    of = str(entry.get("of") or ("period" if "given" in entry else "hs"))
    if of not in ("hs", "period", *OTHERS):
        raise unknown("quantity", of, ("hs", "period", *OTHERS))
    _refuse_misplaced(entry, of)
    files = files_of(entry["metocean"])
    with within("storms"):
        storms = storms_of(entry.get("storms"))
    fit = fit_files([scope.files.path(file) for file in files], choices_of(entry, of), storms)
    source = listed([file.as_posix() for file in files], MOST_NAMED)
    options = {key: item for key, item in entry.items() if key not in KEYS}
    scope.records[name] = Fitted(fit, source, of, entry.get("given"))
    if of == "hs":
        scope.warnings += [f"{source}: {warning}" for warning in fit.warnings]
        scope.highest[name] = fit.max
        if fit.storms:
            scope.storm_peaks.add(name)
            return _of_storms(name, fit.storms, f"{source} ({fit.columns[of]})", options, scope)
        return {name: _of_sea_states(name, fit, f"{source} ({fit.columns[of]})", options, scope)}
    seas, hs = sea_states_of(fit), check_name(entry["given"]) if "given" in entry else None
    scope.warnings += [f"{source}: {warning}" for warning in seas.warnings]
    if of not in seas.columns and of != "period":
        raise InputError(f"{source}: no column of {of.replace('_', ' ')} was found; name it with column")
    if of.endswith("direction"):
        return {name: _rose(name, seas, of, hs, entry, source, scope) | options}
    if not hs:
        raise InputError(f"given: is missing; the {of} is fitted given the wave height, as in given: hs")
    fitted = _period(name, seas, hs, source, scope) if of == "period" else _speed(name, seas, of, hs, source, scope)
    return {name: fitted | options}


def _refuse_misplaced(entry: Mapping[str, Any], of: str) -> None:
    misplaced = ["given"] if of == "hs" else ["storms"]
    misplaced += [] if of.endswith("direction") else ["sectors", "x_axis", "sense"]
    for key in misplaced:
        if entry.get(key) is not None:
            raise InputError(f"{key}: does not go with the {of.replace('_', ' ')}")


def _of_sea_states(name: str, fit: MetoceanFit, source: str, options: Entry, scope: Scope) -> Entry:
    scope.notes.append(
        f"{name} is fitted to {source}, as independent sea states of {fit.duration / SECONDS_PER_HOUR:.3g} h. That "
        "leaves out that they come in storms, and how uncertain the fit is; storms: true takes in both."
    )
    if "maximum_of" not in options and scope.period and "sea state" not in scope.period:
        scope.warnings.append(
            f"{name} is the height of one sea state, but the period is {scope.period}; give it maximum_of"
        )
    if isinstance(options.get("maximum_of"), Mapping):
        options["maximum_of"] = {"duration": fit.duration, **options["maximum_of"]}
    return {"dist": "exp_weibull", "scale": f"{fit.scale!r} m", "shape": fit.shape, "exponent": fit.exponent} | options


def _of_storms(name: str, fit: StormFit, source: str, options: Entry, scope: Scope) -> dict[str, Entry]:
    """The annual maximum of Poisson storms with generalised Pareto peaks has a GEV distribution."""
    scope.notes.append(
        f"{name} is the greatest of the storm peaks above {fit.threshold:.3g} m, fitted to the {len(fit.peaks)} in "
        f"{fit.years:.3g} years of {source}. {name}_shape has a normal prior of 0 +- {SHAPE_PRIOR_STD:g}, and the rate "
        "of storms is taken as known."
    )
    scale, shape = f"{name}_scale", f"{name}_shape"
    years = options.pop("maximum_of", 1)
    if isinstance(years, Mapping) and set(years) != {"period"}:
        raise InputError("maximum_of: expected a number of years, or {period: 25 years}")
    period = years["period"] if isinstance(years, Mapping) else f"{quantity(years, ONE):g} year"
    stated = {"threshold": fit.threshold, "rate": fit.rate, "scale": scale, "shape": shape}
    arguments = {key: parse_term(item) for key, item in stated.items()}
    return {
        scale: {
            "dist": "lognormal",
            "median": f"{fit.scale * (1 + fit.shape)!r} m",
            "log_std": fit.scale_cov,
            "epistemic": True,
        },
        shape: {
            "dist": "normal",
            "mean": fit.shape,
            "std": fit.shape_std,
            "truncated": {"low": LEAST_SHAPE},
            "epistemic": True,
        },
        name: {
            "dist": "gev",
            "location": Formula(annual_location, arguments, LENGTH),
            "scale": Formula(annual_scale, {key: arguments[key] for key in ("rate", "scale", "shape")}, LENGTH),
            "shape": shape,
            "maximum_of": {"period": period, "duration": "1 year"},
            "lower_bound": "0 m",
        }
        | options,
    }


def annual_location(threshold: Array, rate: Array, scale: Array, shape: Array) -> Array:
    return level(threshold, scale / (1 + shape), shape, rate)


def annual_scale(rate: Array, scale: Array, shape: Array) -> Array:
    return scale / (1 + shape) * rate**shape


def _period(name: str, seas: SeaStates, hs: str, source: str, scope: Scope) -> Entry:
    a, b, c, d, e = fit_periods(seas)
    kind = seas.period_kind
    scope.notes.append(f"{name} is lognormal given the height, fitted to {source} ({seas.columns['period']}).")
    meant = KIND_BY_NAME.get(name.lower().split("_")[0], kind)
    if kind not in (meant, "stated"):
        scope.warnings.append(f"{name} is the {kind} period of {source}, and not known to be the {meant} period")
    scope.shown[name] = TIME
    height = f"max({hs}, 0)"
    return {
        "dist": "lognormal",
        "log_mean": f"log({a:.6g} + {b:.6g} * sqrt({height}))",
        "log_std": f"{c:.6g} + {d:.6g} * exp(-{e:.6g} * {height})",
    }


def _speed(name: str, seas: SeaStates, of: str, hs: str, source: str, scope: Scope) -> Entry:
    a, b, c, d, e = fit_speeds(seas, seas.others[of])
    scope.notes.append(
        f"{name} is Weibull given the height, fitted to {source} ({seas.columns[of]}). It is at the level and over the "
        "averaging time of the record."
    )
    scope.shown[name] = SPEED
    if of == "wind" and (stated := WIND_HEIGHT.search(seas.columns[of])):
        scope.wind_heights[name] = float(stated[1] or stated[2])
    height = f"max({hs}, 0)"
    return {"dist": "weibull", "mean": f"{a:.6g} + {b:.6g} * {height}**{c:.6g}", "std": f"{d:.6g} + {e:.6g} * {height}"}


def _rose(
    name: str, seas: SeaStates, of: str, hs: str | None, entry: Mapping[str, Any], source: str, scope: Scope
) -> Entry:
    """As a heading: towards which it goes, anticlockwise from the x axis."""
    sectors = entry.get("sectors", SECTORS)
    if not isinstance(sectors, int) or not 2 <= sectors <= MOST_SECTORS:
        raise InputError(f"sectors: must be a whole number from 2 to {MOST_SECTORS}")
    with within("x_axis"):
        x_axis = math.degrees(quantity(entry.get("x_axis", EAST), ANGLE))
    rose = fit_rose(seas, seas.others[of], sectors, by_height=bool(hs))
    if len(rose.bearings) < 2:
        raise InputError(f"{source}: every direction lies in one sector; give that as a constant")
    if seas.columns[of].endswith(AGAINST_A_TITLE):
        scope.warnings.append(f"{name} is from {seas.columns[of]}; give sense: from, or sense: towards")
    seas_meant = "given the height" if hs else "of all the seas, calm ones too"
    scope.notes.append(
        f"{name} is a rose {seas_meant}, from {source} ({seas.columns[of]}). It is the heading towards which that "
        f"goes, anticlockwise from an x axis with a compass bearing of {x_axis:g} deg."
    )
    probabilities: list[Any] = rose.shares[0].tolist()
    if hs:
        arguments = {"hs": parse_term(hs)}
        probabilities = [
            Formula(partial(_share, rose.heights, own), arguments, ONE, label="share") for own in rose.shares.T
        ]
    headings = np.round(x_axis - rose.bearings, 6) % FULL_TURN
    return {"dist": "categorical", "values": [f"{each:g} deg" for each in headings], "probabilities": probabilities}


def _share(heights: Array, shares: Array, hs: Array) -> Array:
    """Above the highest class, it is that class's."""
    return np.interp(hs, heights, shares)
