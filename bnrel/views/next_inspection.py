"""The value of each inspection that could be made next, as a table and for the terminal."""

from collections.abc import Sequence

import pandas as pd

from bnrel.figures import chance
from bnrel.inference.questions.decision import choice
from bnrel.markup import Table
from bnrel.tables.decision import Decision
from bnrel.views.columns import page, section, wrapped
from bnrel.views.plans import money

HEADINGS = ("value", "95% interval", "cost", "net", "chance of repair", "repair if")
MOST_SHOWN = 20


def value_table(decisions: Sequence[Decision]) -> pd.DataFrame:
    """The greatest net value first."""
    rows = {}
    for decision in decisions:
        found = choice(decision)
        rows[decision.inspection] = {
            "value": found.value,
            "lower": max(found.value - decision.error, 0.0),
            "upper": found.value + decision.error,
            "cost": decision.inspection_cost,
            "net": found.value - decision.inspection_cost,
            "repair_probability": float(decision.chances @ found.repairs),
            "repair_if": _repair_if(decision.findings, found.repairs.tolist()),
            "repair_unseen": found.repairs_blind,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").sort_values("net", ascending=False, kind="stable")
    return Table(table.rename_axis("inspection"))


def _repair_if(findings: Sequence[str], repairs: Sequence[bool]) -> str:
    if all(repairs) or not any(repairs):
        return "always" if all(repairs) else "never"
    first = repairs.index(True)
    if all(repairs[first:]) and " to " in findings[first]:  # a range of readings, from its better end
        return f"worse than {findings[first].partition(' to ')[0]}"
    return ", or ".join(finding for finding, is_repaired in zip(findings, repairs, strict=True) if is_repaired)


def values_summary(table: pd.DataFrame, year: int, campaign_cost: float, assumptions: Sequence[str]) -> str:
    rows = [
        (
            str(name),
            money(own["value"]),
            f"{money(own['lower'])} to {money(own['upper'])}",
            money(own["cost"]),
            money(own["net"]),
            chance(own["repair_probability"], 2),
            own["repair_if"],
        )
        for name, own in table.head(MOST_SHOWN).iterrows()
    ]
    notes = [f"A campaign costs {money(campaign_cost)} besides."] * bool(campaign_cost)
    if unseen := list(table.index[table["repair_unseen"]]):
        notes.append(f"With no inspection it is best to repair what these look at: {', '.join(unseen)}.")
    title = f"What each inspection is worth at the end of year {year}"
    sections = section(title, HEADINGS, rows), notes, wrapped("Assumed", assumptions)
    return page(sections)
