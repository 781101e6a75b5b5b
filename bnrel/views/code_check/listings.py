"""The tables of a check, as text. A figure is rounded to its unsafe side, so that no miss is hidden."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from bnrel.errors import listed
from bnrel.model.node_names import INTACT
from bnrel.model.quantities.units import Unit
from bnrel.simulation.code_check.cases import Case, LineCheck

MOST_NAMED = 6
MOST_IN_MATRIX = 16  # lines
GREATEST_FACTOR = 100  # that is shown
LINE_HEADINGS = ("segment", "mean", "tension", "breaking load", "safety factor", "utilisation", "condition")

Rows = list[tuple[str, ...]]


class Listing(NamedTuple):
    """A table as text. The first column has no heading."""

    title: str
    headings: tuple[str, ...]
    rows: Rows


class Units(NamedTuple):
    force: Unit
    length: Unit


def verdict(cases: Mapping[str, Case], units: Units, code: str | None, passes: bool | None) -> Rows:
    rows: Rows = []
    lines = {(lost, name): line for lost, case in cases.items() for name, line in case.lines.items()}
    if code and lines:
        lost, name = max(lines, key=lambda place: lines[place].utilisation)
        worst = f"the utilisation is {_utilisation(lines[lost, name].utilisation)} in {name}, {case_name(lost)}"
        rows.append(("Code check", f"{'passes' if passes else 'FAILS'} {code}: {worst}"))
    if not_held := [case_name(lost) for lost, case in cases.items() if not case.stands]:
        rows.append(("Does not hold", listed(not_held, MOST_NAMED)))
    groups = {INTACT: [cases[INTACT]], "with a line lost": [case for lost, case in cases.items() if lost != INTACT]}
    factors, offsets = [], []
    for name, group in groups.items():
        if own := [line.safety_factor for case in group for line in case.lines.values()]:
            factors.append(f"{_factor(min(own))} {name}")
            offsets.append(f"{units.length.show(max(case.offset for case in group))} {name}")
    if factors:
        rows += [("Least safety factor", ", and ".join(factors)), ("Greatest offset", ", and ".join(offsets))]
    if anchors := [line.anchor_factor for line in lines.values() if math.isfinite(line.anchor_factor)]:
        rows.append(("Least of an anchor", f"{_factor(min(anchors))}, which is held against no code"))
    return rows


def listings(cases: Mapping[str, Case], units: Units, has_code: bool) -> Iterator[Listing]:
    yield _without_blanks(_intact(cases[INTACT], units))
    if damaged := {name: case for name, case in cases.items() if name != INTACT}:
        yield _without_blanks(_damaged(damaged, units))
    if 0 < len(damaged) <= MOST_IN_MATRIX:
        yield _matrix("Safety factor", damaged, lambda line: _factor(line.safety_factor))
        if has_code:
            yield _matrix("Utilisation", damaged, lambda line: _utilisation(line.utilisation))


def case_name(lost: str) -> str:
    return INTACT if lost == INTACT else f"with {lost} lost"


def _factor(factor: float) -> str:
    if math.isnan(factor):
        return ""
    return f"{math.floor(100 * factor) / 100:.2f}" if factor < GREATEST_FACTOR else f">{GREATEST_FACTOR}"


def _utilisation(utilisation: float) -> str:
    return "" if math.isnan(utilisation) else f"{math.ceil(100 * utilisation) / 100:.2f}"


def _line_cells(line: LineCheck, units: Units) -> tuple[str, ...]:
    forces = map(units.force.show, (line.mean_tension, line.tension, line.breaking_load))
    return str(line.segment), *forces, _factor(line.safety_factor), _utilisation(line.utilisation), line.condition


def _intact(case: Case, units: Units) -> Listing:
    rows = [(name, *_line_cells(line, units), _factor(line.anchor_factor)) for name, line in case.lines.items()]
    return Listing("Intact", (*LINE_HEADINGS, "anchor's factor"), rows)


def _damaged(cases: Mapping[str, Case], units: Units) -> Listing:
    rows: Rows = []
    for lost, case in cases.items():
        if case.stands:
            worst = max(case.lines, key=lambda name: _severity(case.lines[name]))
            rows.append((f"{lost} lost", worst, *_line_cells(case.lines[worst], units), units.length.show(case.offset)))
        else:
            rows.append((f"{lost} lost", "does not hold", *[""] * len(LINE_HEADINGS), ""))
    return Listing("With each line lost, the line that is worst off", ("line", *LINE_HEADINGS, "offset"), rows)


def _severity(line: LineCheck) -> float:
    return 1 / line.safety_factor if math.isnan(line.utilisation) else line.utilisation


def _matrix(title: str, cases: Mapping[str, Case], shown: Callable[[LineCheck], str]) -> Listing:
    rows: Rows = []
    for lost, case in cases.items():
        cells = [shown(case.lines[name]) if name in case.lines else "-" for name in cases]
        rows.append((f"{lost} lost", *cells))
    return Listing(f"{title} of every line, by its number", tuple(name.removeprefix("line_") for name in cases), rows)


def _without_blanks(listing: Listing) -> Listing:
    """Leaves out the columns that are empty, and the segment if it is always the first."""
    kept = [
        i
        for i, heading in enumerate(listing.headings)
        if {row[i + 1] for row in listing.rows} - {"", "1" if heading == "segment" else ""}
    ]
    rows = [(row[0], *(row[i + 1] for i in kept)) for row in listing.rows]
    return Listing(listing.title, tuple(listing.headings[i] for i in kept), rows)
