"""Tables of another program's runs: a heading with a unit for each column, and a run in each row."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bnrel.errors import LONGEST_WORD, InputError, unknown, within
from bnrel.model.quantities.units import Unit, parse_unit, require
from bnrel.readers.tables import Table

LOST, OFFSET, RUN = "lost", "offset", "run"  # headings
IGNORED = (RUN, "note")
INTACT, COLLAPSED, CRASHED = "intact", "collapsed", "crashed"  # in cells

Lost = tuple[int, ...]  # the positions of the lost components


class Column(NamedTuple):
    position: int
    unit: Unit | None


@dataclass(frozen=True)
class Row:
    table: Table
    cells: list[str]
    columns: Mapping[str, Column]

    def text(self, name: str) -> str:
        position = self.columns[name].position
        return self.cells[position] if position < len(self.cells) else ""

    def says(self, word: str) -> bool:
        return any(self.text(name).lower() == word for name in self.columns)

    def number(self, name: str) -> float:
        """In SI."""
        number, unit = self.table.number(self.text(name)), self.columns[name].unit
        if number is None:
            raise InputError(f"{name}: '{self.text(name)[:LONGEST_WORD]}' is not a number")
        return number * unit.factor if unit else number

    def lost(self, components: Sequence[str]) -> Lost:
        positions = {name.lower(): i for i, name in enumerate(components)}
        names = [word for word in re.findall(r"\w+", self.text(LOST).lower()) if word not in (INTACT, "none", "and")]
        for name in names:
            if name not in positions:
                raise unknown("component", name, components)
        return tuple(sorted({positions[name] for name in names}))


@dataclass(frozen=True)
class RunTable:
    """``top`` is the last row of its header."""

    table: Table
    top: int
    columns: Mapping[str, Column]

    @classmethod
    def of(
        cls, table: Table, wanted: Mapping[str, Unit | None], kinds: str, optional: Collection[str] = ()
    ) -> "RunTable":
        """The ``wanted`` columns, each with a unit like the one given, if any is. ``kinds`` says what they are.

        The header is the first row that names the first of them. Another column is refused if it varies, since the
        runs may then differ in more than is known.
        """
        by_lower_case = {name.lower(): name for name in wanted}
        top = _header_row(table, wanted, by_lower_case)
        symbols_below, columns = _unit_row(table, top), {}
        for position, heading in enumerate(table.rows[top]):
            written, symbol = _name_and_symbol(heading, by_lower_case)
            if not symbol and position < len(symbols_below):
                symbol = symbols_below[position].strip("()[]")
            name = by_lower_case.get(written.lower())
            with within(f"column '{heading}'"):
                if name in columns:
                    raise InputError("duplicate column")
                if name:
                    columns[name] = Column(position, _unit(name, symbol, wanted[name]))
                elif written.lower() not in (*IGNORED, "") and _varies(table, top, position):
                    raise unknown(kinds, written, [*wanted, *IGNORED])
        for name in wanted:
            if name not in columns and name not in optional:
                raise InputError(f"the column {name} is missing")
        return cls(table, top + 1 if symbols_below else top, columns)

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Each with its line number."""
        width = max(map(len, self.table.rows[: self.top + 1]))
        for line, cells in self.table.below(self.top):
            if any(cells[width:]):
                raise InputError(f"line {line}: more cells than headings; is the decimal mark a separator too?")
            yield line, Row(self.table, cells, self.columns)


def heading_of(name: str, unit: Unit | None) -> str:
    return f"{name} [{unit.symbol}]" if unit and unit.symbol else name


def refuse_negative_demands(name: str, demands: Sequence[float]) -> None:
    if any(demands) and max(demands) <= 0:
        raise InputError(f"the demands on {name} are all negative, so it could never fail; give their sizes")


def _header_row(table: Table, wanted: Mapping[str, Unit | None], known: Mapping[str, str]) -> int:
    for top, row in enumerate(table.rows):
        if next(iter(known)) in (_name_and_symbol(heading, known)[0].lower() for heading in row):
            return top
    raise InputError(f"expected a header such as: {', '.join(heading_of(*each) for each in wanted.items())}")


def _unit_row(table: Table, top: int) -> list[str]:
    """The row below the header, if it holds units and no run."""
    below = table.rows[top + 1] if top + 1 < len(table.rows) else [""]
    is_a_run = table.number(below[0]) is not None or re.search(rf"\d|{COLLAPSED}", "".join(below[1:]), re.IGNORECASE)
    return [] if is_a_run or not any(below) else below


def _name_and_symbol(heading: str, known: Mapping[str, str]) -> tuple[str, str]:
    """From ``pull [kN]``, ``pull (kN)`` or ``pull_kN``."""
    name, *symbols = re.split(r"\s*[(\[]\s*", heading.rstrip(")] "), maxsplit=1)
    symbol = "".join(symbols)
    stem, _, ending = name.rpartition("_")
    if not symbol and name.lower() not in known and stem.lower() in known:
        return stem, ending
    return name, symbol


def _unit(name: str, symbol: str, kind: Unit | None) -> Unit | None:
    unit = parse_unit(symbol) if symbol.strip("-") and name != LOST else None
    require(unit, kind)
    if kind and kind.symbol and not unit:
        raise InputError(f"must state its unit, as in '{heading_of(name, kind)}'")
    return unit


def _varies(table: Table, top: int, position: int) -> bool:
    return len({cells[position] for _, cells in table.below(top) if position < len(cells)}) > 1
