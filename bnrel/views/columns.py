"""Tables for the terminal."""

import textwrap
from collections.abc import Iterable, Sequence

Lines = list[str]

LINE_WIDTH = 100  # characters


def columns(rows: Sequence[Sequence[str]]) -> Lines:
    """Indented, with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for label, *cells in rows:
        aligned = [label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]
        lines.append("  " + "   ".join(aligned).rstrip())
    return lines


def labelled(rows: Iterable[Sequence[str]]) -> Lines:
    """A headline: each row is a label and its text."""
    return [f"{label:<21} {text}" for label, text in rows]


def section(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Lines:
    """A table under its title, or nothing if it has no rows. The first column has no heading."""
    if not rows:
        return []
    return [title, *columns([("", *headings), *rows] if headings else rows)]


def page(sections: Iterable[Lines]) -> str:
    """With a blank line between those that are not empty."""
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def wrapped(title: str, texts: Sequence[str]) -> Lines:
    """Paragraphs under their title, or nothing if there are none."""
    lines = [textwrap.fill(text, LINE_WIDTH, initial_indent="  ", subsequent_indent="    ") for text in texts]
    return [title, *lines] if lines else []
