"""Delimited text and spreadsheets, as rows of text, whichever way they were saved."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from bnrel.errors import InputError
from bnrel.readers.text import MEGABYTE, decoded, read_bytes

MAX_BYTES = 200 * MEGABYTE
NUMERIC = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


@dataclass(frozen=True)
class Table:
    """The rows that are not blank, each with its line number. Cells are stripped of spaces."""

    lines: list[int]
    rows: list[list[str]]
    decimal: str  # the decimal mark, or nothing if the numbers do not show it

    def number(self, cell: str) -> float | None:
        """None if the cell is no number."""
        if (grouped := GROUPED.fullmatch(cell)) and grouped[1] != self.decimal:
            if not self.decimal and grouped[1] == "," and cell.count(",") == 1 and "." not in cell:
                raise InputError(f"'{cell}' is ambiguous: the comma may mark decimals or thousands")
            if self.decimal or grouped[1] != "." or cell.count(".") > 1:
                cell = cell.replace(grouped[1], "")
        return number if NUMERIC.fullmatch(cell) and abs(number := float(cell.replace(",", "."))) < 1e100 else None


def read_table(path: Path) -> Table:
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("the old .xls format is not supported; save it as .xlsx or .csv")
    sheet = content.startswith(b"PK\x03\x04")
    rows = _sheet(content) if sheet else _delimited(decoded(content))
    numbered = [(line, cells) for line, row in enumerate(rows, 1) if any(cells := [cell.strip() for cell in row])]
    if not numbered:
        raise InputError("the file is empty")
    lines, rows = map(list, zip(*numbered, strict=True))
    return Table(lines, rows, "." if sheet else _decimal_mark(rows))


def _decimal_mark(rows: list[list[str]]) -> str:
    """The mark in the numbers that cannot be grouped thousands."""
    cells = (cell for row in rows[:: 1 + len(rows) // 2000] for cell in row)
    sure = (cell for cell in cells if NUMERIC.fullmatch(cell) and not GROUPED.fullmatch(cell))
    marks = Counter(mark for cell in sure for mark in ".," if mark in cell)
    return max(marks, key=marks.__getitem__, default="")


def _delimited(text: str) -> list[list[str]]:
    lines = text.split("\n")
    sample = [line for line in lines[:400] if line.strip()][-200:]
    for delimiter in "\t;,|":
        holding = [line for line in sample if delimiter in line]
        # Between columns that spaces separate, a comma is a decimal mark.
        spaced = delimiter == "," and holding and all(map(NUMERIC.fullmatch, re.findall(r"\S*,\S*", holding[-1])))
        if len(holding) > 0.6 * len(sample) and not (
            spaced and " " in holding[-1].strip() and delimiter not in sample[0]
        ):
            try:
                return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"not readable as a table: {error}") from None
    return [line.split() for line in lines]


def _sheet(content: bytes) -> list[list[str]]:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 2 * MAX_BYTES:
            raise InputError(f"unpacks to more than the limit of {2 * MAX_BYTES // MEGABYTE} MB")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = [
            [["" if cell is None else str(cell) for cell in row] for row in own.values] for own in book.worksheets
        ]
    except InputError:
        raise
    except Exception:  # openpyxl has no one class for a damaged file
        raise InputError("not an xlsx workbook, or one that is damaged") from None
    if len(filled := [rows for rows in sheets if any(map(any, rows))]) > 1:
        raise InputError(f"the workbook has {len(filled)} sheets with data; save the one that is meant by itself")
    return next(iter(filled), [])
