"""A life as the terminal, JSON and a notebook show it."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd

from bnrel.figures import LEAST_PROBABILITY, chance, chances, index
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import life
from bnrel.inference.questions.failure import failure
from bnrel.inference.questions.marginals import evidence_probability
from bnrel.markup import html_table
from bnrel.model.node_names import name_and_year
from bnrel.views import spreads
from bnrel.views.columns import labelled, page, section, wrapped
from bnrel.views.fatigue import fatigue_lives, fatigue_section
from bnrel.views.json_answer import failure_entry

MOST_YEARS, MOST_PARTS, MOST_VARIABLES, MOST_EVIDENCE = 30, 6, 13, 4  # that are shown
ROUGH = 2.0  # the ratio of the ends of an interval, beyond which a figure is not shown
PART_HEADINGS = ("", "in the life", "95% interval")
HEADINGS = ("year", "annual", "95% interval", "beta", "cumulative", "95% interval", "beta")


def life_summary(posterior: Posterior, target: float | None) -> str:
    compiled, table, timeline = posterior.compiled, life.risks(posterior), life.timeline_of(posterior.compiled)
    rows = [("Given", given(posterior))] if posterior.evidence else []
    rows += verdict(posterior, target)
    variables = variable_rows(posterior)
    more = f": the first {MOST_VARIABLES} of {len(variables)}" if len(variables) > MOST_VARIABLES else ""
    sections = [
        [compiled.title] if compiled.title else [],
        labelled(rows),
        section("By year, with annual given survival of the year before", HEADINGS[1:], year_rows(_some_years(table))),
        section("Likeliest to fail", PART_HEADINGS[1:], part_rows(posterior)[:MOST_PARTS]),
        fatigue_section(timeline.yearly_damage, timeline.years, MOST_PARTS),
        section(f"{spreads.TITLE}{more}", (), variables[:MOST_VARIABLES]),
        wrapped("Assumed", compiled.assumptions),
    ]
    return page(sections)


def life_answer(posterior: Posterior, target: float | None) -> dict[str, Any]:
    compiled, table = posterior.compiled, life.risks(posterior)
    answer: dict[str, Any] = {"title": compiled.title, "evidence": posterior.evidence, "period": compiled.period}
    answer["failure"] = failure_entry(failure(posterior))
    answer["evidence_probability"] = evidence_probability(posterior)
    answer["life"] = table.reset_index().to_dict("records")
    if target is not None:
        answer["first_year_above"] = life.first_year_above(table, target)[0]
    timeline = life.timeline_of(compiled)
    if timeline.yearly_damage:
        answer["fatigue"] = fatigue_lives(timeline.yearly_damage, timeline.years)
    answer["components"] = {
        name: life.risks(posterior, name).reset_index().to_dict("records") for name in timeline.parts
    }
    answer["nodes"] = {name: _of_node(posterior, name) for name in compiled.nodes}
    return answer | {"design_points": [], "assumptions": compiled.assumptions, "warnings": compiled.warnings}


def life_html(posterior: Posterior) -> str:
    lines = [f"<b>{escape(posterior.compiled.title)}</b>"] if posterior.compiled.title else []
    lines += [f"Given {escape(given(posterior))}"] if posterior.evidence else []
    lines.append(f"Failure probability {escape(str(failure(posterior)))}")
    return (
        f"<div><p>{'<br>'.join(lines)}</p>{html_table(year_rows(_some_years(life.risks(posterior))), HEADINGS)}</div>"
    )


def given(posterior: Posterior) -> str:
    more = len(posterior.evidence) - MOST_EVIDENCE
    text = "; ".join(posterior.evidence[:MOST_EVIDENCE]) + (f"; and {more} more" if more > 0 else "")
    probability = evidence_probability(posterior)
    return f"{text} (probability {chance(probability)})" if probability else text


def year_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    def cells(probability: float, lower: float, upper: float, beta: float) -> tuple[str, ...]:
        if np.isnan(probability):
            return "-", "-", "-"
        return chance(probability), "-" if np.isnan(upper) else chances(lower, upper), index(beta)

    return [(str(year), *cells(*row[:4]), *cells(*row[4:])) for year, *row in table.itertuples()]


def part_rows(posterior: Posterior) -> list[tuple[str, ...]]:
    """Over the whole life, the likeliest first. A limit state that is the only one says nothing new."""
    parts, rows = life.timeline_of(posterior.compiled).parts, list[tuple[str, ...]]()
    last = {name: life.risks(posterior, name).iloc[-1] for name in parts if len(parts) > 1}
    for name in sorted(last, key=lambda name: -last[name]["cumulative"]):
        probability, lower, upper = last[name][["cumulative", "lower", "upper"]]
        is_rough = upper > max(ROUGH * lower, LEAST_PROBABILITY)
        interval = "-" if np.isnan(upper) else "too wide to show" if is_rough else chances(lower, upper)
        rows.append((name, "rough" if is_rough else chance(probability), interval))
    return rows


def verdict(posterior: Posterior, target: float | None) -> list[tuple[str, str]]:
    rows = [("Failure probability", str(failure(posterior)))]
    if target is not None:
        year, doubt = life.first_year_above(life.risks(posterior), target)
        text = f"first in year {year}" if year else "in no year"
        if year and (installed := life.timeline_of(posterior.compiled).installed):
            text += f", which begins in {int(installed[:4]) + year - 1}{installed[4:7]}"
        rows.append((f"Above {target:g} a year", f"{text}; {doubt}" if doubt else text))
    return rows


def variable_rows(posterior: Posterior) -> list[tuple[str, str]]:
    """The spread of each variable that does not change."""
    lasting = [name for name, node in posterior.compiled.nodes.items() if node.bins and not name_and_year(name)[1]]
    return [(name, spreads.spread(posterior, name)) for name in lasting]


def _some_years(table: pd.DataFrame) -> pd.DataFrame:
    """Of a long life: the first and the last, and round ones between."""
    step = next(step for step in (1, 2, 5, 10) if len(table) <= step * MOST_YEARS)
    return table[(table.index % step == 0) | table.index.isin([1, len(table)])]


def _of_node(posterior: Posterior, node: str) -> dict[str, Any]:
    table = life.state_intervals(posterior, node).to_dict()
    answer = {"states": table["probability"], "lower": table["lower"], "upper": table["upper"]}
    if posterior.compiled.nodes[node].bins:
        answer["mean"], answer["std"] = life.moments(posterior, node)
    return answer
