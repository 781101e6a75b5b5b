"""An inspection plan with its costs: its record, and how the terminal, JSON and a notebook show it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

from bnrel.figures import chance
from bnrel.inference.questions.failure import Failure
from bnrel.markup import html_table
from bnrel.views.columns import page, section, wrapped
from bnrel.views.json_answer import failure_entry

COST_HEADINGS = ("", "cost", "95% interval", "inspection", "repair", "risk", "failure", "worst year")
JSON_KEYS = ("expected_cost", "lower", "upper", "inspection_cost", "repair_cost", "risk", "inspections", "repairs")


@dataclass(frozen=True)
class CostedPlan:
    """One plan, as it was judged on lives of its own.

    Attributes
    ----------
    entries
        ``inspect``, ``replace``, ``repair_at``, ``follow_up`` and ``least_age``, as a model's ``plan`` takes them.
    expected_cost, lower, upper
        Discounted, with a 95% interval for the numerical error.
    inspection_cost, repair_cost, risk
        Its three parts.
    inspections, repairs
        How many are expected.
    meets_limit
        Whether every year is within the ``annual_limit``. None if there is none.
    failure
        Over the years that are left.
    """

    entries: Mapping[str, Any]
    expected_cost: float
    lower: float
    upper: float
    inspection_cost: float
    repair_cost: float
    risk: float
    inspections: float
    repairs: float
    meets_limit: bool | None
    failure: Failure
    _life: pd.DataFrame = field(repr=False, compare=False)

    @property
    def inspect(self) -> Mapping[str, list[int]]:
        return dict(self.entries["inspect"])

    @property
    def failure_probability(self) -> float:
        return self.failure.probability

    def life(self) -> pd.DataFrame:
        """The annual and the cumulative failure probability in each year, as ``LifeNetwork.life`` gives them."""
        return self._life.copy()


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:.4g}"


def cost_rows(plans: Mapping[str, CostedPlan]) -> list[tuple[str, ...]]:
    return [
        (
            name.replace("_", " "),
            money(plan.expected_cost),
            f"{money(plan.lower)} to {money(plan.upper)}",
            *map(money, (plan.inspection_cost, plan.repair_cost, plan.risk)),
            chance(plan.failure_probability),
            chance(plan.life()["annual"].max()),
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
    title: str,
    evidence: Sequence[str],
    plans: Mapping[str, CostedPlan],
    limit: float | None,
    assumptions: Sequence[str],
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
    return page(sections)


def plans_html(plans: Mapping[str, CostedPlan]) -> str:
    words = [f"<p>The {name} plan: {escape(' '.join(steps(plan.entries)))}</p>" for name, plan in _active(plans)]
    return f"<div>{html_table(cost_rows(plans), COST_HEADINGS)}{''.join(words)}</div>"


def _active(plans: Mapping[str, CostedPlan]) -> list[tuple[str, CostedPlan]]:
    return [(name, plans[name]) for name in ("stated", "best") if name in plans]


def plan_answer(plan: CostedPlan) -> dict[str, Any]:
    return {
        **plan.entries,
        **{key: getattr(plan, key) for key in JSON_KEYS},
        "failure_probability": plan.failure_probability,
        "failure": failure_entry(plan.failure),
        "meets_limit": plan.meets_limit,
        "life": plan.life().reset_index().to_dict("records"),
    }
