"""Wave records: NDBC files, delimited time series, and Hs-Tp scatter tables."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.readers.tables import Table, read_table
from bnrel.readers.times import hours, spacing

HEIGHT = r"wvht|hs|hm0|hmo|h_s|swh|vhm0|hsig|h1/3|sig\w*\.? ?wave ?height"
PERIODS = {  # in order of preference
    "peak": r"dpd|tp|t_p|vtpk|pp1d|(spectral )?peak (wave )?period|dominant wave period",
    "zero-crossing": r"apd|tz|t_z|tm02|t02|vtm02|zero[- ]?(up[- ]?)?crossing period|average wave period",
}
CALENDAR = (r"yy|yyyy|year", r"mm|mo|month", r"dd|day", r"hh|hr|hour", r"mm|mn|min|minute")
MISSING = {"", "mm", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
HOURS_PER_YEAR = 8766
HIGHEST, LONGEST = 30.0, 60.0  # m and s: above these, a value is a code for "missing"
CLASS = re.compile(r"(\d+(?:[.,]\d+)?)(?:\s*(?:-|–|to)\s*(\d+(?:[.,]\d+)?))?\s*[ms]?(?:\s*\|\s*(\d+(?:[.,]\d+)?)\s*%)?")


@dataclass(frozen=True)
class SeaStates:
    """Significant wave heights (m), with their periods (s; NaN where there is none) and weights.

    A scatter table gives its classes' centres, and in ``exceedance`` each class's upper edge with its weight.
    """

    description: str
    hs: Array
    period: Array
    weight: Array
    period_kind: str | None
    duration: float  # of one sea state, in hours
    count: int | None
    dropped: dict[str, int]
    exceedance: tuple[Array, Array] | None = None
    years: float | None = None


def read_metocean(path: Path, hs_column: str | None = None, period_column: str | None = None) -> SeaStates:
    table = read_table(path)
    for top, row in enumerate(table.rows[:100]):
        across = len(_classes(row)) > 2 and not CLASS.fullmatch(row[0]) and all(map(CLASS.fullmatch, _classes(row)))
        if across and top + 1 < len(table.rows) and CLASS.fullmatch(table.rows[top + 1][0]):
            return _scatter(table, top)
        if _columns(row, re.escape(hs_column) if hs_column else HEIGHT) and _is_header(row):
            return _series(table, top, hs_column, period_column)
    first = max(table.rows[:10], key=len)
    if hs_column:
        raise unknown("column", hs_column, first)
    raise InputError(
        f"no column of significant wave height, such as Hs or WVHT, among: {', '.join(first)[:200]}; "
        "name it with hs_column"
    )


def _bare(heading: str) -> str:
    return " ".join(re.sub(r"[(\[].*?[)\]]|^#", " ", heading).lower().split())


def _columns(header: list[str], pattern: str) -> list[int]:
    whole = rf"(?:{pattern})(?:[_ ](?:m|s|ft|cm))?"
    return [
        i
        for i, cell in enumerate(header)
        if any(re.fullmatch(whole, own, re.I) for own in (cell, _bare(cell), _bare(cell).replace("_", " ")))
    ]


def _is_header(row: list[str]) -> bool:
    return any(re.search(r"time|date|^yy|^year", _bare(cell)) for cell in row) or (len(row) > 1 and not row[0])


def _series(table: Table, top: int, hs_column: str | None, period_column: str | None) -> SeaStates:
    header = table.rows[top]
    heights = _columns(header, re.escape(hs_column) if hs_column else HEIGHT)
    if len(heights) > 1:
        raise InputError(
            f"several columns may be the wave height: {', '.join(header[i] for i in heights)}; name one with hs_column"
        )
    kinds = {"stated": re.escape(period_column)} if period_column else PERIODS
    kind, periods = next(((kind, found) for kind, own in kinds.items() if (found := _columns(header, own))), (None, []))
    if period_column and not periods:
        raise unknown("column", period_column, header)
    rows: list[list[str]] = []
    dropped, lines, units = Counter[str](), [], header[heights[0]]
    for line, row in zip(table.lines[top + 1 :], table.rows[top + 1 :], strict=True):
        if row[0].startswith("#") or row == header or not any(char.isdigit() for char in row[0]):
            units += f" ({row[heights[0]].strip('()[]')})" if not rows and len(row) > heights[0] else ""
            dropped["rows that are not data"] += bool(rows)
        elif len(row) > len(header) and any(row[len(header) :]):
            raise InputError(
                f"line {line}: {len(row)} cells under {len(header)} headings; is the decimal mark a separator too?"
            )
        elif len(row) < len(header) and len(row) <= max(heights + periods):
            dropped["rows cut short"] += 1
        else:
            lines.append(line)
            rows.append(row)
    if not rows:
        raise InputError("there are no rows of data")
    unit = next((own for own in re.findall(r"[(\[_ ](\w+)(?=[)\]]|$)", units.lower()) if own in METRES), "m")
    raw, times = _numbers(table, rows, lines, heights[0]), _times(header, rows, lines)
    period = _numbers(table, rows, lines, periods[0]) if periods else np.full(len(rows), np.nan)
    hs = raw * METRES[unit]
    valid = (hs >= 0) & (hs <= HIGHEST) & ~np.isin(raw, (999, 9999))
    dropped["missing wave heights"] = int((~valid).sum())
    once = np.flatnonzero(valid)[np.unique(np.column_stack([times, hs])[valid], axis=0, return_index=True)[1]]
    dropped["repeated rows"] = int(valid.sum() - len(once))
    if not (step := spacing(times[once])) > 0:
        raise InputError(f"it has {len(once)} valid wave heights, at fewer than two different times")
    return SeaStates(
        description=f"a time series of {header[heights[0]].lstrip('#')}, every {step:.3g} h",
        hs=hs[once],
        period=np.where((period > 0) & (period <= LONGEST), period, np.nan)[once],
        weight=np.ones(len(once)),
        period_kind=kind,
        duration=max(step, 1.0),
        count=len(once),
        dropped={reason: count for reason, count in dropped.items() if count},
        years=len(np.unique(np.floor(times[once] / max(step, 1.0) + 1e-6))) * max(step, 1.0) / HOURS_PER_YEAR,
    )


def _numbers(table: Table, rows: list[list[str]], lines: list[int], column: int) -> Array:
    read: dict[str, float] = {}
    for line, row in zip(lines, rows, strict=True):
        if (cell := row[column]) not in read:
            with within(f"line {line}"):
                # No wave is a thousand metres high, so here a lone comma or point is always the decimal mark.
                number = np.nan if cell.lower() in MISSING else Table([], [], "," if "," in cell else ".").number(cell)
                if number is None:
                    raise InputError(f"'{cell[:40]}' is not a number")
            read[cell] = number
    return np.array([read[row[column]] for row in rows])


def _times(header: list[str], rows: list[list[str]], lines: list[int]) -> Array:
    names = [_bare(cell) for cell in header]
    start = next((i for i, name in enumerate(names) if re.fullmatch(CALENDAR[0], name)), len(names))
    parts = [bool(re.fullmatch(own, name)) for own, name in zip(CALENDAR, names[start:], strict=False)]
    if (count := [*parts, False].index(False)) >= 3:
        frame = pd.DataFrame(
            [row[start : start + count] for row in rows], columns=["year", "month", "day", "hour", "minute"][:count]
        )
        frame = frame.apply(pd.to_numeric, errors="coerce")
        frame["year"] += 1900 * (frame["year"] < 100)  # as in NDBC's files before 1999
        texts = pd.to_datetime(frame.where(frame.abs() < 1e4), errors="coerce").astype(str).fillna("").tolist()
    else:
        columns = [i for i, name in enumerate(names) if re.search("time|date", name)][:2] or [0]
        texts = [
            " ".join(row[i] for i in sorted(columns, key=lambda i: "date" not in names[i]) if i < len(row))
            for row in rows
        ]
    return hours(texts, lines)


def _classes(cells: list[str]) -> list[str]:
    return [cell for cell in cells[1:] if cell and cell.lower() not in ("sum", "total", "all")]


def _bounds(cells: list[str], what: str) -> Array:
    """Each class's lower and upper edge, and its total if that is stated. A single number is a class's centre."""
    found = [match.groups() for cell in cells if (match := CLASS.fullmatch(cell))]
    low, high, total = np.array([[float((part or "nan").replace(",", ".")) for part in own] for own in found]).T
    if len(np.unique(low)) < len(low):
        raise InputError(f"the same class of {what} stands twice")
    half = np.diff(np.sort(low)).min() / 2
    return np.array([np.where(np.isnan(high), low - half, low), np.where(np.isnan(high), low + half, high), total])


def _scatter(table: Table, top: int) -> SeaStates:
    header, rows, counts = table.rows[top], [], []
    for line, row in zip(table.lines[top + 1 :], table.rows[top + 1 :], strict=True):
        with within(f"line {line}"):
            if not CLASS.fullmatch(row[0]):
                if any(char.isdigit() for char in row[0]) and any(row[1:]):
                    raise InputError(f"'{row[0][:40]}' is not a class such as 2-3")
                continue
            cells = [cell.rstrip("% ") for cell in (*row, *[""] * len(header))[1 : 1 + len(_classes(header))]]
            counts.append([0.0 if cell in ("", "-") else table.number(cell) for cell in cells])
            if any(count is None or count < 0 for count in counts[-1]):
                raise InputError("expected a count or a share in each cell")
            rows.append(row[0])
    if len(rows) < 3:
        raise InputError("a scatter table needs three or more classes of wave height")
    weight, heights, periods = np.array(counts, float), _bounds(rows, "height"), _bounds(_classes(header), "period")
    corner = " ".join(cell for row in table.rows[: top + 1] for cell in row).lower()
    if re.match(r"\W*t[pz]", header[0].lower()) and "hs" in header[0].lower():
        weight, heights, periods = weight.T, periods, heights
    if not weight.any():
        raise InputError("the scatter table is empty")
    centres = [own[:2].mean(0) for own in (heights, periods)]
    if (weight.sum(1) @ centres[0]) > (weight.sum(0) @ centres[1]):
        raise InputError("the heights exceed the periods; put Hs down the side and the period along the top")
    totals = weight.sum(1) if np.isnan(heights[2]).any() else heights[2]  # rounded once, not cell by cell
    order, hs, period = np.argsort(heights[1]), *np.meshgrid(*centres, indexing="ij")
    return SeaStates(
        description=f"a scatter table of {len(heights[0])} x {len(periods[0])} classes",
        hs=hs.ravel(),
        period=period.ravel(),
        weight=weight.ravel(),
        period_kind="zero-crossing" if re.search(r"\btz\b", corner) else "peak",
        duration=3.0,
        count=int(weight.sum()) if not (weight % 1).any() and weight.sum() > 110 else None,
        dropped={},
        exceedance=(heights[1][order], totals[order]),
    )
