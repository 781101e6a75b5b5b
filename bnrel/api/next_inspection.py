"""The value of the inspections that could be made next, as users hold it."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from bnrel.api.analysis import evidence_texts
from bnrel.api.model import ModelOrPath, checked_model
from bnrel.atomic import write_atomically
from bnrel.compiler.planning.information import Decisions, build_decisions
from bnrel.errors import unknown, warn_of, within
from bnrel.formats.influence import check_diagram, to_influence_diagram
from bnrel.progress import progress_bar
from bnrel.views.next_inspection import value_table, values_summary


class NextInspection:
    """What each inspection is worth at the end of a ``year``, given that the structure stands then.

    Attributes
    ----------
    table
        By inspection, with the greatest ``net`` value first. ``value`` is the expected cost of repair and failure that
        it saves, with a 95% interval from ``lower`` to ``upper``, and ``net`` is that less its ``cost``.
        ``repair_if`` has the findings that lead to a repair, and ``repair_probability`` their probability.
        ``repair_unseen`` says whether it is best to repair if there is no inspection.
    """

    def __init__(self, found: Decisions, evidence: tuple[str, ...]) -> None:
        self.year, self.evidence = found.year, evidence
        self.assumptions, self.warnings = found.assumptions, found.warnings
        self.table: pd.DataFrame = value_table(found.decisions)
        self.campaign_cost = found.decisions[0].campaign_cost
        self._decisions = {each.inspection: each for each in found.decisions}

    def export(self, path: str | PathLike[str], inspection: str | None = None) -> None:
        """Write the decision on one inspection, or else on the first, as an influence diagram for GeNIe (.xdsl)."""
        check_diagram(Path(path))
        if (name := inspection or self.table.index[0]) not in self._decisions:
            raise unknown("inspection", name, self._decisions)
        given = [f"The tables are given {'; '.join(self.evidence)}."] * bool(self.evidence)
        notes = [*given, *self.assumptions, *self.warnings]
        write_atomically(Path(path), to_influence_diagram(self._decisions[name], notes))

    def __repr__(self) -> str:
        return values_summary(self.table, self.year, self.campaign_cost, ())

    def _repr_html_(self) -> Any:
        return f"<p>At the end of year {self.year}</p>{self.table._repr_html_()}"


def next_inspection(
    model: ModelOrPath,
    overrides: Mapping[str, Any] | None = None,
    *,
    given: Iterable[str] = (),
    year: int | None = None,
    progress: bool = True,
) -> NextInspection:
    """The value of information of each inspection that has a cost in the model's ``plan``.

    It is made at the end of a ``year``, or else of the first after the evidence that is ``given``.
    """
    checked, evidence = checked_model(model, overrides), evidence_texts(given)
    with within(checked.file), progress_bar(progress) as bar:
        found = build_decisions(checked.problem, evidence, year, bar)
    warn_of(found.warnings)
    return NextInspection(found, evidence)
