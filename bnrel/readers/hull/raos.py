"""A table of a hull's motions in waves of 1 m amplitude, as CSV or xlsx.

A phase is a lead on the wave at the origin.
"""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import LONGEST_WORD, InputError, unknown, within
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.sea.hydrodynamics import interpolated
from bnrel.readers.tables import Table, read_table

FREQUENCY, PERIOD, HEADING, PHASE = "frequency", "period", "heading", " phase"
DEGREE = math.pi / 180
ANGLES = {"deg": DEGREE, "°": DEGREE, "degrees": DEGREE, "rad": 1.0}
UNITS: dict[str, Mapping[str, float]] = {
    FREQUENCY: {"rad/s": 1.0, "hz": 2 * math.pi},
    PERIOD: {"s": 1.0},
    HEADING: ANGLES,
    **{name: {"m/m": 1.0, "ft/ft": 1.0, "-": 1.0, "": 1.0} for name in MOTIONS[:3]},
    **{name: {"deg/m": DEGREE, "°/m": DEGREE, "rad/m": 1.0, "deg/ft": DEGREE / 0.3048} for name in MOTIONS[3:]},
    **{name + PHASE: ANGLES for name in MOTIONS},
}
OTHER_WORDS = {"omega": FREQUENCY, "freq": FREQUENCY, "direction": HEADING, "amplitude": "", "amp": "", "rao": ""}
NOTES = ("note", "notes", "remark", "remarks", "comment", "comments")
LEAST_PHASE, MOST_PHASE = 1.5, 45.0  # a quarter turn in rad, if read as deg; an eighth in deg, if read as rad
MOST_TURN = 0.3  # rad/m
NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?")


class Raos(NamedTuple):
    """``values`` are (headings, frequencies, 6). A table with no column of ``headings`` has one of them."""

    headings: Array | None
    frequencies: Array
    values: Array
    doubts: tuple[str, ...] = ()


def read_raos(path: Path) -> Raos:
    columns = _columns(read_table(path))
    if PERIOD in columns and FREQUENCY not in columns:
        columns[FREQUENCY] = 2 * math.pi / np.where(columns[PERIOD] > 0, columns[PERIOD], -1.0)
    frequency = columns[FREQUENCY]
    if (frequency < 0).any():
        raise InputError("a frequency cannot be negative, and a period must be positive")
    values = np.column_stack([_motion(columns, name, len(frequency)) for name in MOTIONS])
    if not values.any():
        raise InputError("expected a column of a motion, such as surge [m/m], with one of surge phase [deg]")
    headings, heading = np.unique(columns.get(HEADING, np.zeros(len(frequency))), return_inverse=True)
    frequencies, tables = np.unique(frequency), []
    for i in range(len(headings)):
        own, first = np.unique(frequency[heading == i], return_index=True)
        if len(own) < (heading == i).sum():
            raise InputError("a frequency stands twice; rows for several headings need a column such as heading [deg]")
        if len(own) < 2 or (own[[0, -1]] != frequencies[[0, -1]]).any():
            raise InputError("every heading needs two or more frequencies, with the same first and last")
        tables.append(interpolated(frequencies, own, values[heading == i][first]))
    return Raos(headings if HEADING in columns else None, frequencies, np.array(tables), tuple(_doubts(columns)))


def _doubts(columns: Mapping[str, Array]) -> Iterator[str]:
    """Of degrees for radians, and the reverse."""
    phase = max(np.abs(columns.get(name + PHASE, 0)).max() for name in MOTIONS)
    if LEAST_PHASE < phase / DEGREE <= 2 * math.pi:
        yield f"no phase is over {phase / DEGREE:.3g} deg; check that they are not in rad"
    if phase > MOST_PHASE:
        yield f"a phase is {phase:.3g} rad; check that they are not in deg"
    for name in MOTIONS[3:]:
        if (turn := np.max(columns.get(name, 0.0))) > MOST_TURN:
            yield f"the {name} reaches {turn / DEGREE:.3g} deg for each metre of the wave; check its unit"


def _motion(columns: Mapping[str, Array], name: str, count: int) -> Array:
    if (name in columns) != (name + PHASE in columns):
        raise InputError(f"{name} needs both an amplitude and a phase, since a line's tension depends on the phases")
    if name not in columns:
        return np.zeros(count)
    if (columns[name] < 0).any():
        raise InputError(f"an amplitude of {name} is negative")
    return np.asarray(columns[name] * np.exp(1j * columns[name + PHASE]))


def _split(cell: str) -> tuple[str, str]:
    match = NAME_AND_UNIT.fullmatch(" ".join(cell.lower().replace("_", " ").split()))
    assert match
    words = [OTHER_WORDS.get(word, word) for word in match[1].split() if word != "wave"]
    return " ".join(filter(None, words)), (match[2] or "").replace(" ", "")


def _columns(table: Table) -> dict[str, Array]:
    """In SI. The units are in the headings, or in a row below them."""
    starts = (i for i, row in enumerate(table.rows) if {FREQUENCY, PERIOD} & {_split(cell)[0] for cell in row})
    if (top := next(starts, None)) is None:
        raise InputError("expected a column such as frequency [rad/s] or period [s]")
    named, rows = [_split(cell) for cell in table.rows[top]], list(table.below(top))
    if rows and all(table.number(cell) is None for cell in rows[0][1]):
        units = [cell.strip("[]()").lower() for cell in rows.pop(0)[1]]
        named = [(name, unit or below) for (name, unit), below in zip(named, units + [""] * len(named), strict=False)]
    columns = {}
    for i, (name, unit) in enumerate(named):
        cells = [(line, row[i] if i < len(row) else "") for line, row in rows]
        if name in NOTES or not (name or any(cell for _, cell in cells)):
            continue
        if name not in UNITS:
            raise unknown("column", table.rows[top][i][:LONGEST_WORD], UNITS)
        if name in columns:
            raise InputError(f"there are two columns of {name}")
        if unit not in UNITS[name]:
            raise InputError(f"{name}: its unit must be {' or '.join(f'[{each}]' for each in UNITS[name] if each)}")
        columns[name] = UNITS[name][unit] * np.array([_number(table, line, cell) for line, cell in cells])
    for line, row in rows:
        if any(row[len(named) :]):
            raise InputError(f"line {line}: has more cells than there are headings")
    return columns


def _number(table: Table, line: int, cell: str) -> float:
    with within(f"line {line}"):
        if (value := table.number(cell)) is None:
            raise InputError(f"'{cell[:LONGEST_WORD]}' is not a number" if cell else "a cell is empty")
        return value
