"""A survey's table, with one finding in each row, as lines of evidence."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bnrel.errors import LONGEST_WORD, InputError, listed, within
from bnrel.readers.tables import DELIMITERS, MAX_BYTES, Table, parse_table
from bnrel.readers.text import checksum, decoded, read_bytes
from bnrel.readers.times import EPOCH, possible_hours

HEADINGS = {
    "when": ("date", "year", "date or year", "survey date", "inspection date", "when"),
    "component": ("component", "line", "member"),
    "zone": ("zone",),
    "what": ("what", "measured", "what was measured", "quantity", "variable", "measurement", "inspection", "method"),
    "value": ("value", "result", "reading"),
    "error": ("error", "std", "sd", "standard deviation", "uncertainty"),
    "unit": ("unit", "units"),
    "note": ("note", "notes", "comment", "comments", "remark", "remarks", "inspector", "id"),
}
HEADING = re.compile(r"(?s)(.*?)\s*(?:[\[(]\s*(.*?)\s*[\])])?")
VALUE = re.compile(r"(?s)([<>]=?)?\s*([-+]?[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)\s*(.*)")
PLUS_MINUS = re.compile(r"±|\+/?-")
OF_THE_COMPONENT = ("", "state", "status", "condition")
NO_VALUE = ("", "-", "n/a", "na", "#n/a", "nan")
TITLE_ROWS = 20  # that may stand above the headings
MOST_ROWS = 20_000
LAST_YEAR_OF_A_LIFE, CALENDAR_YEARS = 200, range(1900, 2201)
MOST_LISTED = 6


class Column(NamedTuple):
    position: int
    heading: str
    unit: str


class Survey(NamedTuple):
    """``evidence`` is by the line of the file."""

    evidence: dict[int, str]
    doubts: list[str]
    checksum: str


def read_survey(path: Path) -> Survey:
    table = _table(content := read_bytes(path, MAX_BYTES))
    top, columns, doubts = _headings(table)
    rows = {
        line: _cells(row, columns, len(table.rows[top]), line)
        for line, row in table.below(top)
        if row != table.rows[top]
    }
    if len(rows) > MOST_ROWS:
        raise InputError(f"{len(rows):,} rows are more than the limit of {MOST_ROWS:,}")
    if blank := [str(line) for line, cells in rows.items() if cells["value"].lower() in NO_VALUE]:
        doubts.append(f"these rows of the file have no value, and are left out: {listed(blank, MOST_LISTED)}")
    rows = {line: cells for line, cells in rows.items() if cells["value"].lower() not in NO_VALUE}
    if not rows:
        raise InputError("it has no findings")
    times, evidence = _times({line: cells["when"] for line, cells in rows.items()}, doubts), {}
    for line, cells in rows.items():
        with within(f"line {line}"):
            evidence[line] = f"{_name(cells, columns)} {_said(cells, columns, table)} {times[line]}"
    return Survey(evidence, doubts, checksum(content))


def _table(content: bytes) -> Table:
    """In a short file the titles may outnumber the lines that show the delimiter, and are then blanked."""
    table = parse_table(content, as_shown=True)
    if not table.is_spaced:
        return table
    lines = decoded(content).split("\n")
    top = next((i for i, line in enumerate(lines) if any(mark in line for mark in DELIMITERS)), 0)
    table = parse_table(("\n" * top + "\n".join(lines[top:])).encode())
    if table.is_spaced:
        raise InputError("expected columns that commas, semicolons or tabs separate, or an xlsx workbook")
    return table


def _headings(table: Table) -> tuple[int, dict[str, Column], list[str]]:
    """Their row, the columns by what they hold, and a doubt of any that are not known."""
    meanings = {spelling: meaning for meaning, spellings in HEADINGS.items() for spelling in spellings}
    for top, row in enumerate(table.rows[:TITLE_ROWS]):
        found: list[tuple[str | None, Column]] = []
        for position, cell in enumerate(row):
            match = HEADING.fullmatch(cell)
            assert match
            heading = " ".join(match[1].lower().replace("_", " ").split())
            found.append((meanings.get(heading), Column(position, heading, match[2] or "")))
        columns = {meaning: column for meaning, column in found if meaning}
        if not {"when", "value"} <= columns.keys():
            continue
        for meaning, column in found:
            if meaning and meaning != "note" and column != columns[meaning]:
                raise InputError(
                    f"the columns '{column.heading}' and '{columns[meaning].heading}' say the same; keep one"
                )
        others = [f"'{column.heading}'" for meaning, column in found if column.heading and not meaning]
        return top, columns, [f"these columns are not read: {listed(others, MOST_LISTED)}"] if others else []
    raise InputError(
        "expected the headings date or year, component, measured, value and error, of which the first and value are "
        "needed; each finding takes a row of its own"
    )


def _cells(row: Sequence[str], columns: Mapping[str, Column], width: int, line: int) -> dict[str, str]:
    if any(row[width:]):
        raise InputError(
            f"line {line}: it has more cells than there are headings; if a comma marks decimals, write a point"
        )
    padded = [*row, *[""] * (width - len(row))]
    return dict.fromkeys(HEADINGS, "") | {meaning: padded[column.position] for meaning, column in columns.items()}


def _name(cells: Mapping[str, str], columns: Mapping[str, Column]) -> str:
    component, zone, what = (re.sub(r"[\s-]+", "_", cells[key]) for key in ("component", "zone", "what"))
    if number := re.fullmatch(r"(?i)(line_?)?0*(\d+)(\.0)?", component):
        if not number[1] and columns["component"].heading == "component":
            raise InputError(f"name the component, such as line_{number[2]} or m{number[2]}")
        component = f"m{number[2]}" if columns["component"].heading == "member" else f"line_{number[2]}"
    if what.lower() in OF_THE_COMPONENT:
        what = zone = ""
    name = what if what.lower().startswith(f"{component.lower()}_") else "_".join(filter(None, (component, zone, what)))
    if not name:
        raise InputError("it names neither a component nor what was measured")
    return name


def _said(cells: Mapping[str, str], columns: Mapping[str, Column], table: Table) -> str:
    """A state, a bound, or a value with its error."""
    if not (value := VALUE.fullmatch(cells["value"])):
        return f"= {cells['value']}"
    sign, unit_beside = value[1] or "=", cells["unit"] or columns["value"].unit
    unit, spread = value[3] or unit_beside, cells["error"]
    spread_unit = columns["error"].unit if "error" in columns else ""
    if unit_beside and sign == "=" and PLUS_MINUS.match(unit):  # as in 95 ± 2, under value [mm]
        unit, spread, spread_unit = unit_beside, unit, ""
    said = f"{sign} {_number(value[2], table)!r} {unit}".strip()
    if sign != "=" or PLUS_MINUS.search(unit):
        return said
    if not (error := VALUE.fullmatch(re.sub(f"^({PLUS_MINUS.pattern})", "", spread))):
        raise InputError("a measurement needs its error, a standard deviation, under the heading error; 0 is exact")
    size, its_unit = _number(error[2], table), error[3] or spread_unit or unit
    if its_unit == "%" != unit:
        size, its_unit = size / 100 * abs(_number(value[2], table)), unit
    return f"{said} +- {size!r} {its_unit}".strip() if size else said


def _number(text: str, table: Table) -> float:
    if (number := table.number(text)) is None:
        raise InputError(f"'{text[:LONGEST_WORD]}' is not a number")
    return number


def _times(cells: Mapping[int, str], doubts: list[str]) -> dict[int, str]:
    """Each as the ending of a line of evidence."""
    times, dates = {}, {}
    for line, cell in cells.items():
        year = re.fullmatch(r"(?i)(?:year\s*)?(\d{1,4})(?:[.,]0+)?", cell)
        if year and int(year[1]) <= LAST_YEAR_OF_A_LIFE:
            times[line] = f"in year {int(year[1])}"
        elif year and int(year[1]) in CALENDAR_YEARS:
            times[line] = f"on {year[1]}-07-01"
        elif not cell or re.fullmatch(r"[-+]?\d{1,4}([.,]\d+)?", cell):
            raise InputError(f"line {line}: expected a date, or a year's number from 1; got '{cell}'")
        else:
            dates[line] = cell
    if any(time.startswith("on") for time in times.values()):
        doubts.append("a calendar year is taken as its 1 July; give the date, since what corrodes goes by it")
    return times | ({line: f"on {day}" for line, day in zip(dates, _days(dates), strict=True)} if dates else {})


def _days(cells: Mapping[int, str]) -> list[str]:
    texts = list(cells.values())
    readings = possible_hours(texts, list(cells))
    if re.match(r"\d\d?\.\d\d?\.\d", texts[0]):  # only those who put the day first write points
        readings = readings[-1:]
    if not all(np.array_equal(reading, readings[0]) for reading in readings):
        raise InputError(f"the dates are ambiguous: '{texts[0]}' may be day or month first; write them as 2024-02-01")
    return [f"{day:%Y-%m-%d}" for day in EPOCH + pd.to_timedelta(readings[0], unit="h")]
