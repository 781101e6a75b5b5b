"""The fatigue life by the code: by the stated curves, with no scatter and a Miner's sum of 1."""

import math
from collections.abc import Mapping

from bnrel.model.problem import Problem
from bnrel.views.columns import Lines, page, section, wrapped

TITLE = "Fatigue by the curves as stated, with a Miner's sum of 1"
HEADINGS = ("", "damage in a year", "fatigue life", "over the service life")
LONGEST = 1e6  # years; a longer life is shown as a bound


def fatigue_lives(yearly_damage: Mapping[str, float], years: int) -> dict[str, dict[str, float]]:
    """By segment: the ``damage`` of a year, the ``life`` in years, and that over the service life, the ``factor``."""
    lives = {name: 1 / damage if damage else math.inf for name, damage in yearly_damage.items()}
    return {name: {"damage": yearly_damage[name], "life": life, "factor": life / years} for name, life in lives.items()}


def fatigue_rows(yearly_damage: Mapping[str, float], years: int) -> list[tuple[str, ...]]:
    """The shortest life first."""

    def shown(number: float) -> str:
        return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"

    rows: list[tuple[str, ...]] = []
    for name, own in sorted(fatigue_lives(yearly_damage, years).items(), key=lambda item: item[1]["life"]):
        over, life = "over " * (own["life"] > LONGEST), min(own["life"], LONGEST)
        rows.append((name, f"{own['damage']:.3g}", f"{over}{shown(life)} years", f"{over}{shown(life / years)}"))
    return rows


def fatigue_section(yearly_damage: Mapping[str, float], years: int, most: int | None = None) -> Lines:
    return section(TITLE, HEADINGS[1:], fatigue_rows(yearly_damage, years)[:most])


def fatigue_summary(problem: Problem) -> str:
    assert problem.life
    sections = fatigue_section(problem.yearly_damage, problem.life.years), wrapped("Assumed", problem.notes)
    return page(sections)
