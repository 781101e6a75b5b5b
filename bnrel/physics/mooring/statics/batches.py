"""The inner loops as Python calls them: many cases at a time, with room made for their workings."""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.jit import entry, inlined
from bnrel.physics.mooring.statics.balance import MOST_PER_LINE, MOTIONS, XYZ, Balance, Case, Site
from bnrel.physics.mooring.statics.equilibrium import Search, settle
from bnrel.physics.mooring.statics.line import EXACT, PIECES_PER_SEGMENT, solve_line, traverse, write_forces
from bnrel.physics.mooring.statics.line_table import read_forces
from bnrel.physics.mooring.statics.records import END_FORCES, PIECE, PLACE, Workings
from bnrel.physics.mooring.statics.shooting import PLACES, START


class Cases(NamedTuple):
    """Each has a first axis of cases. That of ``lines`` or ``segments`` may have one row for them all."""

    lines: Array
    segments: Array
    holding: Array
    loads: Array


class Solved(NamedTuple):
    """The ``states``, and each line's ``forces``, (cases, lines, columns), where a solution was ``found``.

    ``lines`` are the last case's. ``pieces`` are (cases, lines, pieces), or of no cases unless they were asked for.
    """

    found: Array
    states: Array
    forces: Array
    lines: Array
    pieces: Array


def solve(site: Site, knots: Array, cases: Cases, states: Array, is_free: Array, with_pieces: bool = False) -> Solved:
    """From these first ``states``. ``is_free`` is for each of the hull's degrees of freedom."""
    count, lines = cases.holding.shape
    work, balance = workings(knots, cases.lines[0]), balance_of(site, is_free)
    solved = Solved(
        found=np.zeros(count, bool),
        states=np.array(states, float, order="C"),
        forces=np.zeros((count, lines, END_FORCES + cases.lines[0]["segments"].max())),
        lines=cases.lines[0].copy(),
        pieces=np.zeros((count * with_pieces, lines, len(work.pieces)), PIECE),
    )
    _solve(site, contiguous(cases), work, balance, search_of(balance), solved)
    return solved


def tabulate(lines: Array, number: int, segments: Array, knots: Array, tensions: Array) -> tuple[Array, Array]:
    """The span and the forces of one line under each H, with its ends at the heights that it was last solved for."""
    spans, table = np.zeros(len(tensions)), np.zeros((len(tensions), END_FORCES + lines["segments"].max()))
    _tabulate(lines[[number]], segments, workings(knots, lines), tensions, spans, table)
    return spans, table


def contiguous(cases: Cases) -> Cases:
    """So that the loops are compiled for one layout only."""
    return Cases(*(np.require(each, requirements=["C", "W"]) for each in cases))


def balance_of(site: Site, is_free: Array) -> Balance:
    is_free = np.append(np.ones(XYZ * len(site.junctions), bool), is_free)
    row, rows = np.where(is_free, np.cumsum(is_free) - 1, -1), int(is_free.sum())
    one_line = np.zeros(MOST_PER_LINE, int), np.zeros((MOST_PER_LINE, MOTIONS))
    return Balance(row, np.zeros(rows), np.zeros((rows, rows)), *one_line)


def search_of(balance: Balance) -> Search:
    return Search(np.zeros(len(balance.row) + 1), np.zeros(len(balance.left)))


def workings(knots: Array, lines: Array) -> Workings:
    return Workings(knots, np.zeros(PLACES, PLACE), np.zeros(PIECES_PER_SEGMENT * lines["segments"].max(), PIECE))


@inlined
def case_of(cases: Cases, n: int, lines: Array) -> Case:
    """With its own copy of the ``lines``. Every case starts alike, so that none depends on the batch that it is in."""
    for i in range(len(lines)):
        lines[i] = cases.lines[min(n, len(cases.lines) - 1), i]
    return Case(lines, cases.segments[min(n, len(cases.segments) - 1)], cases.holding[n], cases.loads[n])


@entry
def _solve(site: Site, cases: Cases, work: Workings, balance: Balance, search: Search, solved: Solved) -> None:
    lines = solved.lines
    for n in range(len(cases.holding)):
        case = case_of(cases, n, lines)
        solved.found[n] = settle(site, case, solved.states[n], work, balance, search)
        for i in range(len(lines)):
            if case.holding[i] and lines[i].rows:
                read_forces(lines[i], site.spans, site.table, solved.forces[n, i])
            elif case.holding[i]:
                solved.found[n] &= solve_line(lines[i], case.segments, work, EXACT)
                write_forces(lines[i], case.segments, work, solved.forces[n, i])
                for piece in range(min(work.places[START].pieces, len(work.pieces)) if len(solved.pieces) else 0):
                    solved.pieces[n, i, piece] = work.pieces[piece]


@entry
def _tabulate(lines: Array, segments: Array, work: Workings, tensions: Array, spans: Array, table: Array) -> None:
    line, end = lines[0], work.places[START]
    for row in range(len(tensions)):
        line.horizontal = tensions[row]
        is_closed = traverse(line, segments, work, EXACT) <= EXACT
        line.bottom_horizontal, line.bottom_vertical = end.horizontal, end.vertical
        spans[row] = end.x if is_closed else np.nan
        write_forces(line, segments, work, table[row])
