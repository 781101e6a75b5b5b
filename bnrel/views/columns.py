"""Tables for the terminal."""

from collections.abc import Sequence

Lines = list[str]


def columns(rows: Sequence[Sequence[str]]) -> Lines:
    """Indented, with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for label, *cells in rows:
        aligned = [label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]
        lines.append("  " + "   ".join(aligned).rstrip())
    return lines
