"""Time series of tension: OpenFAST's .out and .outb, MoorDyn's .out, and plain tables."""

import re
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import LONGEST_WORD, InputError, unknown
from bnrel.readers.tables import MAX_BYTES, Table, parse_table
from bnrel.readers.text import read_bytes

TIME = re.compile(r"(?i)t|time|times|zeit|(elapsed|sim|simulation)[ _]?time")
HEADING = re.compile(r"(?s)#?\s*(.*?)_?\s*(?:[\[(]\s*(.*?)\s*[\])])?")
UNIT = re.compile(r"[\[(].*[\])]")
TITLE_ROWS = 100  # that may stand above the headings
OUTB_KINDS, WITH_NAME_LENGTH = (1, 2, 3, 4), 4
FEWEST_ROWS = 3


@dataclass(frozen=True)
class Channels:
    """The first is the time. A unit is empty if the file states none. A column is parsed only if it is asked for."""

    names: Sequence[str]
    units: Sequence[str]
    column: Callable[[int], Array]

    def has(self, name: str) -> bool:
        return name.replace(" ", "_").lower() in map(str.lower, self.names[1:])

    def position(self, name: str) -> int:
        found = [i for i, own in enumerate(self.names) if i and own.lower() == name.replace(" ", "_").lower()]
        if not found:
            raise unknown("channel", name, self.names[1:])
        if any(not np.array_equal(self.column(i), self.column(found[0])) for i in found[1:]):
            raise InputError(f"the channel {name} stands twice, with different values")
        return found[0]


def read_channels(path: Path) -> Channels:
    content = read_bytes(path, MAX_BYTES)
    return _of_outb(path, content) if path.suffix.lower() == ".outb" else _of_table(parse_table(content))


def _of_outb(path: Path, content: bytes) -> Channels:
    from openfast_io.FAST_output_reader import load_binary_output

    try:
        _refuse_impossible_size(content)
        with np.errstate(all="ignore"):
            data, about, _ = load_binary_output(path)
    except (struct.error, ValueError, MemoryError):
        raise InputError("not a binary output of OpenFAST, or one that is cut short") from None
    return Channels(about["attribute_names"], about["attribute_units"], lambda position: data[:, position])


def _refuse_impossible_size(content: bytes) -> None:
    """The library believes the counts at the head of any file, and would ask for their memory."""
    (kind,) = struct.unpack_from("<h", content)
    channels, rows = struct.unpack_from("<ii", content, 4 if kind == WITH_NAME_LENGTH else 2)
    if kind not in OUTB_KINDS or min(channels, rows) < 1 or channels * rows > len(content):
        raise ValueError


def _of_table(table: Table) -> Channels:
    top, time = _headings(table)
    headings, below = _joined(table.rows[top]), list(table.below(top))
    names, units = zip(*map(_name_and_unit, headings), strict=True)
    if below and not _has_number(table, below[0][1]):
        stated = [cell.strip("[]() ") for cell in below.pop(0)[1]]
        units = tuple(own or (stated[i] if i < len(stated) else "") for i, own in enumerate(units))
    if len(below) < FEWEST_ROWS:
        raise InputError("there are too few rows below the headings")
    width = len(_without_blank_end(headings))
    for line, row in below:
        if (cells := len(_without_blank_end(row))) > width or (table.is_spaced and cells < width):
            raise InputError(f"line {line}: has {cells} values, and there are {width} headings")
    order = [time, *(i for i in range(width) if i != time)]

    def column(position: int) -> Array:
        values, own = np.empty(len(below)), order[position]
        for i, (line, row) in enumerate(below):
            cell = row[own] if own < len(row) else ""
            if (number := table.number(cell)) is None:
                raise InputError(f"line {line}: {names[own]} is '{cell[:LONGEST_WORD]}', which is no number")
            values[i] = number
        return values

    return Channels([names[i].replace(" ", "_") for i in order], [units[i] for i in order], column)


def _headings(table: Table) -> tuple[int, int]:
    """Their row, and the column of the time. A title may have that word too, so it is the last before the numbers."""
    found = None
    for top, row in enumerate(table.rows[:TITLE_ROWS]):
        is_time = [bool(TIME.fullmatch(_name_and_unit(cell)[0])) for cell in _joined(row)]
        if any(is_time) and len(is_time) > 1:
            found = top, is_time.index(True)
        elif found and all(table.number(cell) is not None for cell in row if cell):
            break
    if not found:
        raise InputError("no row of headings with a column named time")
    return found


def _has_number(table: Table, row: Sequence[str]) -> bool:
    return any(table.number(cell) is not None for cell in row)


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = HEADING.fullmatch(heading)
    assert match
    return match[1], match[2] or ""


def _joined(row: Sequence[str]) -> list[str]:
    """Spaces may have split a heading from its unit, or from the mark of a comment."""
    cells: list[str] = []
    for cell in row[row[0] == "#" :]:
        if cells and UNIT.fullmatch(cell):
            cells[-1] += cell
        else:
            cells.append(cell)
    return cells


def _without_blank_end(row: Sequence[str]) -> Sequence[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0)]
