"""Inspection plans, and the value of the next inspection, as the terminal, JSON and a notebook show them."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

from bnrel.inference.questions.decision import choice
from bnrel.inference.questions.failure import Failure
from bnrel.markup import Table, html_table
from bnrel.tables.decision import Decision
from bnrel.views.columns import section, wrapped

COST_HEADINGS = ("", "cost", "95% interval", "inspection", "repair", "risk", "failure", "worst year")
VALUE_HEADINGS = ("", "value", "95% interval", "cost", "net", "repairs", "repair if")
MOST_SHOWN = 20  # inspections
JSON_KEYS = ("expected_cost", "lower", "upper", "inspection_cost", "repair_cost", "risk", "inspections", "repairs")


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:.4g}"


def cost_rows(plans: Mapping[str, Any]) -> list[tuple[str, ...]]:
    return [
        (
            name.replace("_", " "),
            money(plan.expected_cost),
            f"{money(plan.lower)} to {money(plan.upper)}",
            *map(money, (plan.inspection_cost, plan.repair_cost, plan.risk)),
            f"{plan.failure_probability:.3g}",
            f"{plan.life()['annual'].max():.3g}",
        )
        for name, plan in plans.items()
    ]


def steps(entries: Mapping[str, Any]) -> list[str]:
    """A plan in words."""

    def in_years(years: Sequence[int]) -> str:
        return f"in year{'s' * (len(years) > 1)} {', '.join(map(str, years))}"

    def grouped(by_name: Mapping[str, Sequence[int]]) -> Iterator[str]:
        for years in dict.fromkeys(map(tuple, by_name.values())):
            yield f"{', '.join(name for name, own in by_name.items() if tuple(own) == years)} {in_years(years)}."

    found = [f"Inspect: {text}" for text in grouped(entries["inspect"])]
    found += [f"Replace: {text}" for text in grouped(entries["replace"])]
    for method, own in entries["repair_at"].items():
        readings = (
            own if isinstance(own, str) else ", ".join(f"{reading} from year {year}" for year, reading in own.items())
        )
        found.append(f"Repair where {method} reads worse than {readings}.")
    for method, own in entries["follow_up"].items():
        found.append(f"Where {method} reads within {own['within']} of that, read it again after {own['after']}.")
    if not entries["least_age"].startswith("0"):
        found.append(f"Do not inspect what has been repaired until it is {entries['least_age']} old.")
    return found or ["Do nothing."]


def plans_summary(
    title: str, evidence: Sequence[str], plans: Mapping[str, Any], limit: float | None, assumptions: Sequence[str]
) -> str:
    above = [name.replace("_", " ") for name, plan in plans.items() if plan.meets_limit is False]
    sections = [
        [title] if title else [],
        wrapped("Given", ["; ".join(evidence)] if evidence else []),
        section("Expected discounted cost, and the failure probability", COST_HEADINGS[1:], cost_rows(plans)),
        [f"Above the limit of {limit:g} a year: {', '.join(above)}"] if above else [],
        *(wrapped(f"The {name} plan", steps(plan.entries)) for name, plan in _active(plans)),
        wrapped("Assumed", assumptions),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def plans_html(plans: Mapping[str, Any]) -> str:
    words = [f"<p>The {name} plan: {escape(' '.join(steps(plan.entries)))}</p>" for name, plan in _active(plans)]
    return f"<div>{html_table(cost_rows(plans), COST_HEADINGS)}{''.join(words)}</div>"


def _active(plans: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(name, plans[name]) for name in ("stated", "best") if name in plans]


def plan_answer(plan: Any) -> dict[str, Any]:
    failure: Failure = plan.network.failure()
    return {
        **plan.entries,
        **{key: getattr(plan, key) for key in JSON_KEYS},
        "failure_probability": failure.probability,
        "failure": {key: getattr(failure, key) for key in ("probability", "beta", "lower", "upper")},
        "meets_limit": plan.meets_limit,
        "life": plan.life().reset_index().to_dict("records"),
    }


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
            f"{own['repair_probability']:.2g}",
            own["repair_if"],
        )
        for name, own in table.head(MOST_SHOWN).iterrows()
    ]
    notes = [f"A campaign costs {money(campaign_cost)} besides."] * bool(campaign_cost)
    if unseen := list(table.index[table["repair_unseen"]]):
        notes.append(f"With no inspection it is best to repair what these look at: {', '.join(unseen)}.")
    title = f"What each inspection is worth at the end of year {year}"
    sections = section(title, VALUE_HEADINGS[1:], rows), notes, wrapped("Assumed", assumptions)
    return "\n\n".join("\n".join(lines) for lines in sections if lines)
