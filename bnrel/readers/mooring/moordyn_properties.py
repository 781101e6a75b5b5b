"""What a MoorDyn file says of the water and of its line types, with any files that it names for them."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from bnrel.errors import InputError, within
from bnrel.readers.mooring.bathymetry import Grid, parse_grid
from bnrel.readers.mooring.curves import mean_stiffness, parse_curve
from bnrel.readers.mooring.layout import LineType, Water, require_new, with_flow
from bnrel.readers.mooring.sections import NUMBER, Row, number

OPTIONS = {"depth": ("depth", "wtrdpth"), "density": ("rho", "wtrdnsty", "rhow"), "gravity": ("g", "gravity")}
GRIDS = ("seafloorfile", "bathgrid")
FLOW_COLUMNS = {9: (7, 8, 5, 6), 10: (6, 8, 7, 9)}  # by a line type's count of columns, in versions 1 and 2
QUOTES = "\"'"


class Options(NamedTuple):
    """``warnings`` are of the rows that seem to be about the water, and are not used."""

    water: Water
    grid: Grid | None
    warnings: list[str]


def read_options(rows: list[Row], read_beside: Callable[[str], str]) -> Options:
    found, grid, warnings = {}, None, []
    for row in rows:
        value, key, *_ = (word.strip(QUOTES) for word in [*row.words, "", ""])
        name = next((name for name, spellings in OPTIONS.items() if key.lower() in spellings), None)
        if value.lower() in ("", "default"):
            continue
        with within(f"line {row.line}"):
            if key.lower() in GRIDS or (name == "depth" and _names_a_file(value)):
                with within(f"the seabed's file {value}"):
                    grid = parse_grid(read_beside(value))
            # With a depth of zero, MoorDyn takes that of the deepest point.
            elif name and (number(value) > 0 or (name == "density" and number(value) == 0)):
                found[name] = number(value)
            elif name != "depth" and (name or re.search("w(a?te?r)?_?de?pth", f"{value} {key}".lower())):
                warnings.append(f"line {row.line} is not used: an option is a positive value, and then such as WtrDpth")
    return Options(Water(**found), grid, warnings)


def read_line_types(
    rows: list[Row], water: Water, read_beside: Callable[[str], str]
) -> tuple[dict[str, LineType], list[str]]:
    """With warnings of what is not used."""
    types, warnings = dict[str, LineType](), []
    for row in rows:
        name, diameter, mass, stiffness, *_ = row.words
        with within(f"line {row.line}"):
            require_new(name.lower(), {known.lower() for known in types}, "line type")
            static, *dynamic = stiffness.split("|")
            curve = None
            if static.lower().startswith("syrope:"):
                raise InputError("the Syrope model is not supported; give static|dynamic, or a tension-strain file")
            if _names_a_file(static):
                with within(f"the nonlinear stiffness {static}"):
                    curve = parse_curve(read_beside(static.strip(QUOTES)))
            plain = water.line_type(number(diameter), number(mass), mean_stiffness(curve) if curve else number(static))
            if not all(NUMBER.fullmatch(word) for word in dynamic if word):
                warnings.append(f"line {row.line}: the dynamic EA is no number, and is not used")
                dynamic = []
            if columns := FLOW_COLUMNS.get(min(len(list(takewhile(_is_column, row.words[4:]))) + 4, max(FLOW_COLUMNS))):
                plain = with_flow(plain, [row.words[column] for column in columns])
            types[name] = _with_storm_stiffness(replace(plain, tension_strain=curve), dynamic)
    return types, warnings


def _with_storm_stiffness(line_type: LineType, dynamic: list[str]) -> LineType:
    """What follows the static EA: the dynamic one, and how that grows with the mean tension."""
    constant, per_tension, *_ = (*(number(word or "0") for word in dynamic), 0.0, 0.0)
    if constant <= 0 or per_tension < 0:
        return line_type
    return replace(line_type, storm_stiffness=constant, storm_stiffening=per_tension)


def _is_column(word: str) -> bool:
    """And not a note after the last. A damping or a bending stiffness may have several values, or be a file."""
    return bool(NUMBER.match(word)) or "." in word[:-1]


def _names_a_file(word: str) -> bool:
    return bool(re.match(r"[\"'./\\]*[A-Za-z]|.*\.[A-Za-z]{3}[\"']?$", word))
