"""Results as a notebook or a page shows them. Every piece of text is escaped here."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd

from bnrel.figures import LEAST_PROBABILITY, chance

DIGITS = 4
FIGURE = re.compile(r"(below |above )?-?\d.{0,24}")  # a cell that must stay on one line
UNBROKEN = ' class="figure"'
PROBABILITIES = ("probability", "share", "redundancy", "annual", "cumulative", "repair_probability")  # columns
BOUNDS = ("lower", "upper", "annual_lower", "annual_upper")  # beside one of those


def significant(number: float) -> str:
    return f"{number:.{DIGITS}g}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "", text)


def html_table(rows: Iterable[Sequence[object]], heading: Sequence[str] = (), caption: str = "") -> str:
    """The first cell of each row is its label. On a narrow screen the table scrolls, and not the page."""
    title = f'<p class="caption"><b>{escape(caption)}</b></p>' if caption else ""
    head = f"<thead><tr>{_cells('th', heading)}</tr></thead>" if heading else ""
    body = "".join(f"<tr>{_cells('th', row[:1])}{_cells('td', row[1:])}</tr>" for row in rows)
    return f'{title}<div class="wide"><table>{head}<tbody>{body}</tbody></table></div>'


def filled_table(rows: Sequence[Sequence[str]], heading: Sequence[str], caption: str = "") -> str:
    """Without the columns that are empty."""
    kept = [i for i in range(len(heading)) if any(row[i] for row in rows)]
    return html_table(([row[i] for i in kept] for row in rows), [heading[i] for i in kept], caption)


def paragraphs(texts: Iterable[str], tag: str = "<p>") -> str:
    return "".join(f"{tag}{escape(text)}</p>" for text in texts)


def _cells(tag: str, row: Sequence[object]) -> str:
    texts = (significant(cell) if isinstance(cell, float) else str(cell) for cell in row)
    return "".join(f"<{tag}{UNBROKEN * bool(FIGURE.fullmatch(text))}>{escape(text)}</{tag}>" for text in texts)


class Table(pd.DataFrame):
    """A DataFrame that shows four significant digits. pandas would show 8.5e-6 as 0.000009.

    A probability below what a model can support shows as a bound. The table may be shown with
    a ``footnote``, which what is derived from it does not have.
    """

    footnote = ""

    @property
    def _constructor(self) -> type:
        return Table

    def __repr__(self) -> str:
        with pd.option_context("display.float_format", significant):
            return f"{self._with_bounds()!r}\n{self.footnote}".rstrip()

    def _repr_html_(self) -> Any:
        with pd.option_context("display.float_format", significant):
            return _with_footnote(self._with_bounds()._repr_html_(), self.footnote)

    def _with_bounds(self) -> pd.DataFrame:
        shown = pd.DataFrame(self, copy=True)
        if self.columns.isin(PROBABILITIES).any():
            for i in self.columns.isin([*PROBABILITIES, *BOUNDS]).nonzero()[0]:
                shown.isetitem(i, _bounded(shown.iloc[:, i]))
        return shown


class Column(pd.Series):
    """The same for a Series."""

    footnote = ""

    @property
    def _constructor(self) -> type:
        return Column

    def __repr__(self) -> str:
        with pd.option_context("display.float_format", significant):
            shown = _bounded(pd.Series(self)) if self.name in PROBABILITIES else pd.Series(self)
            return f"{shown!r}\n{self.footnote}".rstrip()

    def _repr_html_(self) -> Any:
        return _with_footnote(Table(self.to_frame())._repr_html_(), self.footnote)


def _bounded(probabilities: pd.Series) -> pd.Series:
    """As text if any is too small to mean anything."""
    is_tiny = probabilities.dtype == float and probabilities.between(0, LEAST_PROBABILITY, "neither").any()
    return probabilities.map(lambda each: chance(each, DIGITS)) if is_tiny else probabilities


def _with_footnote(html: str | None, footnote: str) -> str | None:
    return f"{html}<p>{escape(footnote)}</p>" if html and footnote else html


def in_period(text: str, period: str | None) -> str:
    return f"{text} in {period}" if period else text


def period_table(table: pd.DataFrame, period: str | None) -> pd.DataFrame:
    """A table of probabilities, with the period that they refer to above its columns."""
    return Table(table.rename_axis(columns=f"in {period}") if period else table)
