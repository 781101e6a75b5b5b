"""The record of a check, and how the terminal, JSON and a page show it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bnrel.markup import Table, html_table, paragraphs
from bnrel.model.node_names import INTACT
from bnrel.model.problem import Problem
from bnrel.model.quantities.units import KILONEWTON, LENGTH
from bnrel.simulation.code_check.cases import Case, LineCheck, solve_cases
from bnrel.views.code_check import notes
from bnrel.views.code_check.listings import Listing, Rows, Units, listings, verdict
from bnrel.views.columns import labelled, page, section, wrapped


@dataclass(frozen=True, repr=False)
class Check:
    """Each line's safety factor and utilisation, intact and with each other line lost. Figures are in SI.

    Attributes
    ----------
    code
        Its title, or None if the model names none.
    passes, utilisation
        Whether the mooring holds in every case with no utilisation above 1, and the greatest. None with no code.
    table
        By the line that is ``lost``, or ``intact``, and by ``line``.
    offsets
        The greatest in each of those cases. None where the mooring does not hold.
    weather
        For each variable and load, its value and how that was chosen, as text.
    """

    title: str
    code: str | None
    passes: bool | None
    utilisation: float | None
    table: pd.DataFrame
    offsets: Mapping[str, float | None]
    weather: Mapping[str, tuple[str, str]]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _cases: Mapping[str, Case] = field(compare=False)
    _units: Units = field(compare=False)

    def __repr__(self) -> str:
        return check_summary(self)

    def _repr_html_(self) -> str:
        return f"<div>{html_table(check_verdict(self))}{check_html(self)}</div>"


def check_of(problem: Problem) -> Check:
    cases, code = solve_cases(problem), problem.check.code
    rows = {(lost, name): line for lost, case in cases.by_loss.items() for name, line in case.lines.items()}
    index = pd.MultiIndex.from_tuples(list(rows), names=["lost", "line"])
    table = Table(list(rows.values()), index, LineCheck._fields)
    utilisation = max((line.utilisation for line in rows.values()), default=math.inf)
    tension = max((line.tension for line in rows.values()), default=0.0)
    return Check(
        title=problem.title,
        code=code.title if code else None,
        passes=utilisation <= 1 and all(case.stands for case in cases.by_loss.values()) if code else None,
        utilisation=utilisation if code else None,
        table=table,
        offsets={lost: case.offset if case.stands else None for lost, case in cases.by_loss.items()},
        weather=dict(notes.weather(problem, cases)),
        assumptions=tuple(notes.assumptions(problem, cases)),
        warnings=(*cases.weather.warnings, *notes.warnings(problem, cases)),
        _cases=cases.by_loss,
        _units=Units(problem.unit_like(tension, KILONEWTON), problem.unit_like(cases.by_loss[INTACT].offset, LENGTH)),
    )


def check_answer(check: Check) -> dict[str, Any]:
    cases = {
        lost: {"offset": check.offsets[lost], "lines": {name: line._asdict() for name, line in case.lines.items()}}
        for lost, case in check._cases.items()
    }
    weather = {name: {"value": value, "basis": basis} for name, (value, basis) in check.weather.items()}
    plain_keys = ("title", "code", "passes", "utilisation", "assumptions", "warnings")
    return {key: getattr(check, key) for key in plain_keys} | {"cases": cases, "weather": weather}


def check_summary(check: Check) -> str:
    headline = labelled(check_verdict(check))
    tables = [section(*listing) for listing in _listings(check)]
    return page([[check.title] if check.title else [], headline, *tables, wrapped("Assumed", check.assumptions)])


def check_html(check: Check) -> str:
    tables = [html_table(rows, headings and ("", *headings), title) for title, headings, rows in _listings(check)]
    return "".join(tables) + paragraphs(check.assumptions)


def check_verdict(check: Check) -> Rows:
    return verdict(check._cases, check._units, check.code, check.passes)


def _listings(check: Check) -> list[Listing]:
    weather = Listing("The weather", (), [(name, *texts) for name, texts in check.weather.items()])
    return [weather, *listings(check._cases, check._units, bool(check.code))]
