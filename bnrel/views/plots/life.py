"""A life, year by year: its annual failure probability, and how a variable deteriorates."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from bnrel.errors import InputError
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import life
from bnrel.inference.questions.marginals import quantiles
from bnrel.model.evidence import Evidence, Reading, State
from bnrel.model.node_names import NOTHING_FOUND, REPLACED, in_year
from bnrel.model.timed_evidence import parse_timed
from bnrel.views.plots.axes import BAND, BLUE, GREY, GRID_ALPHA, ORANGE, RED, Axes, axes_or_new, with_unit

COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7")  # of the curves on one Axes, in turn
CURVE = "life"  # marks a line as one of those
DECADES = 8
LEVELS = np.array([0.05, 0.5, 0.95])
SAME_TIME = 1  # decimal of a year, to which the findings of one survey agree


def annual(
    posterior: Posterior,
    table: pd.DataFrame,
    ax: Axes | None = None,
    target: float | None = None,
    label: str | None = None,
) -> Axes:
    """A year that is known to have been survived has no point."""
    ax, shown = axes_or_new(ax), table.where(table["annual"] > 0)
    colour = _next_colour(ax)
    ax.fill_between(shown.index, shown["annual_lower"], shown["annual_upper"], color=colour, **BAND)
    ax.plot(
        shown.index,
        shown["annual"],
        "o-",
        markersize=3,
        color=colour,
        gid=CURVE,
        label=label or "annual, with its 95% band",
    )
    times = {round(time, SAME_TIME) for time, evidence in _findings(posterior) if _is_inspection(evidence)}
    for time in times:
        ax.axvline(time, color=GREY, linestyle=":", linewidth=1, label=_once(ax, "inspection"))
    if target is not None:
        life.first_year_above(table, target)  # refuses one that is no probability
        ax.axhline(target, color=RED, linestyle="--", label=_once(ax, f"target: {target:g}"))
    ax.set(yscale="log", ylabel="Annual failure probability")
    ax.autoscale(axis="y")
    bottom, top = ax.get_ylim()
    ax.set_ylim(max(bottom, min(top / 10**DECADES, (target or np.inf) / 2)), top)
    return _finished(ax, len(table))


def deterioration(posterior: Posterior, name: str, ax: Axes | None = None, label: str | None = None) -> Axes:
    compiled, years = posterior.compiled, range(1, life.timeline_of(posterior.compiled).years + 1)
    if in_year(name, 1) not in compiled.nodes:
        raise InputError(f"{name} is the same in every year; ask for its posterior")
    if not (bins := compiled.nodes[in_year(name, 1)].bins):
        raise InputError(f"{name} is not numeric")
    low, median, high = np.array([quantiles(posterior, in_year(name, year), LEVELS) for year in years]).T
    ax = axes_or_new(ax)
    colour = _next_colour(ax)
    ax.fill_between(years, low / bins.factor, high / bins.factor, color=colour, **BAND)
    ax.plot(years, median / bins.factor, color=colour, gid=CURVE, label=label or "median, with 5% to 95%")
    own = [(time, evidence) for time, evidence in _findings(posterior) if evidence.node.lower() == name.lower()]
    if measured := [(time, each.value, each.error) for time, each in own if isinstance(each, Reading)]:
        time, value, error = np.array(measured).T
        style = {"fmt": "o", "color": "black", "markersize": 4, "capsize": 2, "linewidth": 1}
        ax.errorbar(
            time, value / bins.factor, error / bins.factor, label=_once(ax, "measured, with its error"), **style
        )
    for time, evidence in _findings(posterior):
        if isinstance(evidence, State) and evidence.state.lower() == REPLACED and name.startswith(f"{evidence.node}_"):
            ax.axvline(
                np.ceil(time), color=GREY, linestyle="--", linewidth=1, label=_once(ax, "last year of the old one")
            )
    ax.set(ylabel=with_unit(name, bins.symbol))
    return _finished(ax, len(years))


def _findings(posterior: Posterior) -> Iterator[tuple[float, Evidence]]:
    """Those that have a time, with that in years."""
    timeline = life.timeline_of(posterior.compiled)
    installed = date.fromisoformat(timeline.installed) if timeline.installed else None
    for timed in map(parse_timed, posterior.evidence):
        if (time := timed.time(timeline.years, installed)) is not None:
            yield time, timed.evidence


def _is_inspection(evidence: Evidence) -> bool:
    return not isinstance(evidence, State) or evidence.state.lower() in NOTHING_FOUND


def _next_colour(ax: Axes) -> str:
    return COLOURS[sum(line.get_gid() == CURVE for line in ax.lines) % len(COLOURS)]


def _once(ax: Axes, label: str) -> str | None:
    """None if the legend has it already."""
    return None if label in ax.get_legend_handles_labels()[1] else label


def _finished(ax: Axes, years: int) -> Axes:
    ax.set(xlabel="Year", xlim=(0, years + 0.5))
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.grid(alpha=GRID_ALPHA)
    ax.legend(frameon=False)
    return ax
