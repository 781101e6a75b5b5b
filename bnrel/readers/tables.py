"""Delimited text and spreadsheets, as rows of text, whichever way they were saved."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bnrel.errors import InputError
from bnrel.readers.kinds import ZIP_MARK
from bnrel.readers.text import MEGABYTE, check_unpacked, decoded, read_bytes

MAX_BYTES = 200 * MEGABYTE
MAX_UNPACKED = 2 * MAX_BYTES
XLS_MARK = b"\xd0\xcf\x11\xe0"
NUMERIC = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")  # in thousands
LARGEST = 1e100  # a number that can still be squared

DELIMITERS = "\t;,|"  # in the order in which to try them
FIRST_LINES, SAMPLED_LINES = 400, 200  # the delimiter is judged on the last of the first lines, below any titles
MAJORITY = 0.6  # of those lines must hold it
SAMPLED_ROWS = 2000  # over the whole table, for the decimal mark


@dataclass(frozen=True)
class Table:
    """The rows that are not blank, each with its line number. Cells are stripped of spaces."""

    lines: list[int]
    rows: list[list[str]]
    decimal: str  # the decimal mark, or nothing if the numbers do not show it
    is_spaced: bool = False  # whether spaces separate the columns, so that a blank cell shifts the rest

    def number(self, cell: str) -> float | None:
        return parse_number(cell, self.decimal)

    def below(self, top: int) -> Iterator[tuple[int, list[str]]]:
        """The rows after one, each with its line number."""
        return zip(self.lines[top + 1 :], self.rows[top + 1 :], strict=True)


def parse_number(cell: str, decimal: str) -> float | None:
    """None if the cell is no number."""
    grouped = GROUPED.fullmatch(cell)
    if grouped and _marks_thousands(grouped[1], cell, decimal):
        cell = cell.replace(grouped[1], "")
    if not NUMERIC.fullmatch(cell):
        return None
    number = float(cell.replace(",", "."))
    return number if abs(number) < LARGEST else None


def _marks_thousands(mark: str, cell: str, decimal: str) -> bool:
    if decimal:
        return mark != decimal
    if mark == "," and cell.count(",") == 1 and "." not in cell:
        raise InputError(f"'{cell}' is ambiguous: the comma may mark decimals or thousands")
    return mark != "." or cell.count(".") > 1


def read_table(path: Path) -> Table:
    return parse_table(read_bytes(path, MAX_BYTES))


def parse_table(content: bytes, as_shown: bool = False) -> Table:
    """``as_shown``, a workbook's percentages keep their sign, and are not fractions."""
    if content.startswith(XLS_MARK):
        raise InputError("the old .xls format is not supported; save it as .xlsx or .csv")
    is_workbook = content.startswith(ZIP_MARK)
    text = [] if is_workbook else decoded(content).split("\n")
    delimiter = _delimiter([line for line in text[:FIRST_LINES] if line.strip()][-SAMPLED_LINES:])
    lines, rows = [], []
    for line, row in enumerate(_sheet(content, as_shown) if is_workbook else _delimited(text, delimiter), 1):
        cells = [cell.strip() for cell in row]
        if any(cells):
            lines.append(line)
            rows.append(cells)
    if not rows:
        raise InputError("the file is empty")
    return Table(lines, rows, ".") if is_workbook else Table(lines, rows, _decimal_mark(rows), is_spaced=not delimiter)


def _decimal_mark(rows: list[list[str]]) -> str:
    """The mark in the numbers that cannot be grouped thousands."""
    marks = Counter[str]()
    for row in rows[:: 1 + len(rows) // SAMPLED_ROWS]:
        for cell in row:
            if NUMERIC.fullmatch(cell) and not GROUPED.fullmatch(cell):
                marks.update(mark for mark in ".," if mark in cell)
    return max(marks, key=marks.__getitem__, default="")


def _delimited(lines: list[str], delimiter: str | None) -> list[list[str]]:
    if not delimiter:
        return [line.split() for line in lines]
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"not readable as a table: {error}") from None


def _delimiter(sample: list[str]) -> str | None:
    """None if spaces separate the columns."""
    for delimiter in DELIMITERS:
        holding = [line for line in sample if delimiter in line]
        if len(holding) <= MAJORITY * len(sample):
            continue
        if delimiter == "," and "," not in sample[0] and _has_decimal_commas(holding[-1]):
            continue
        return delimiter
    return None


def _has_decimal_commas(line: str) -> bool:
    """Whether spaces separate its columns, and every comma stands in a number."""
    return " " in line.strip() and all(map(NUMERIC.fullmatch, re.findall(r"\S*,\S*", line)))


def _sheet(content: bytes, as_shown: bool) -> list[list[str]]:
    try:
        sheets = _sheets(content, as_shown)
    except InputError:
        raise
    except Exception:  # openpyxl has no one class for a damaged file
        raise InputError("not an xlsx workbook, or one that is damaged") from None
    filled = [rows for rows in sheets if any(map(any, rows))]
    if len(filled) > 1:
        raise InputError(f"the workbook has {len(filled)} sheets with data; save the one that is meant by itself")
    return filled[0] if filled else []


def _sheets(content: bytes, as_shown: bool) -> list[list[list[str]]]:
    import openpyxl

    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    check_unpacked(sum(member.file_size for member in members), MAX_UNPACKED)
    sheets = []
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        rows = ([_shown(cell) for cell in row] for row in sheet.rows) if as_shown else sheet.values
        sheets.append([["" if cell is None else str(cell) for cell in row] for row in rows])
    return sheets


def _shown(cell: Any) -> Any:
    is_percentage = isinstance(cell.value, int | float) and "%" in (cell.number_format or "")
    return f"{100 * cell.value:.12g}%" if is_percentage else cell.value
