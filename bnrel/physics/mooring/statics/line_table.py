"""A line's forces against its span, solved once, for when neither of its ends can rise or fall.

The rows are so close that straight lines between them agree with the solver to a few in a million.
"""

from bnrel.arrays import Array
from bnrel.physics.jit import inlined
from bnrel.physics.mooring.statics.line import LEAST_SPAN
from bnrel.physics.mooring.statics.records import HORIZONTAL, VERTICAL, Record


@inlined
def _locate(line: Record, spans: Array) -> tuple[int, float]:
    """The row before the line's span, and how far that is towards the next. The last two go on for ever."""
    row = line.first_row + line.row
    if not spans[row] <= line.span < spans[row + 1]:  # as the hull settles, it stays in one
        row, count = line.first_row, line.rows - 1
        while count > 1:
            half = count // 2
            row += half * (spans[row + half] <= line.span)
            count -= half
        line.row = row - line.first_row
    return row, (line.span - spans[row]) / (spans[row + 1] - spans[row])


@inlined
def look_up(line: Record, spans: Array, table: Array, span: float) -> None:
    line.span = max(span, LEAST_SPAN * line.length)
    row, share = _locate(line, spans)
    rise = table[row + 1, HORIZONTAL] - table[row, HORIZONTAL]
    line.horizontal, line.axial = table[row, HORIZONTAL] + share * rise, rise / (spans[row + 1] - spans[row])
    line.aims[0] = table[row, VERTICAL]  # which here only scales the tolerance


@inlined
def read_forces(line: Record, spans: Array, table: Array, forces: Array) -> None:
    row, share = _locate(line, spans)
    for column in range(len(forces)):
        forces[column] = table[row, column] + share * (table[row + 1, column] - table[row, column])
