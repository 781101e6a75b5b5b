"""The expected cost of each plan, in its parts."""

from collections.abc import Mapping

import numpy as np

from bnrel.figures import LEAST_PROBABILITY
from bnrel.views.plans import CostedPlan, money
from bnrel.views.plots.axes import BLUE, GREY, GRID_ALPHA, ORANGE, RED, Axes, axes_or_new, literal

PARTS = {"inspection_cost": ("inspection", BLUE), "repair_cost": ("repair", ORANGE), "risk": ("risk of failure", RED)}
WIDTH, ROW, MARGIN = 6.4, 0.55, 1.3  # inches
ROOM = 1.18  # times the longest bar, for its label


def costs(plans: Mapping[str, CostedPlan], ax: Axes | None = None) -> Axes:
    ax, rows = axes_or_new(ax, (WIDTH, MARGIN + ROW * len(plans))), np.arange(len(plans))
    left = np.zeros(len(plans))
    for key, (label, colour) in PARTS.items():
        widths = np.array([getattr(plan, key) for plan in plans.values()])
        ax.barh(rows, widths, 0.6, left, color=colour, label=label)
        left = left + widths
    upper = np.array([plan.upper for plan in plans.values()])
    ax.errorbar(left, rows, xerr=np.maximum(upper - left, 0.0), fmt="none", color="black", capsize=3, linewidth=1)
    for row, total, end in zip(rows, left, upper, strict=True):
        ax.annotate(money(total), (end, row), (5, 0), textcoords="offset points", va="center")
    ax.set_yticks(rows, [literal(str(name).replace("_", " ")) for name in plans])
    ax.set(xlabel="Expected discounted cost", xlim=(0, ROOM * upper.max() or 1), ylim=(len(plans) - 0.5, -0.5))
    ax.grid(axis="x", alpha=GRID_ALPHA)
    ax.set_axisbelow(True)
    ax.legend(frameon=False, ncols=len(PARTS), loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def years(plans: Mapping[str, CostedPlan], ax: Axes | None = None, target: float | None = None) -> Axes:
    """The annual failure probability under each plan."""
    ax = axes_or_new(ax)
    for (name, plan), colour in zip(plans.items(), (GREY, ORANGE, BLUE), strict=False):
        annual = plan.life()["annual"]
        ax.plot(annual.where(annual > LEAST_PROBABILITY), ".-", color=colour, label=name.replace("_", " "))
    if target:
        ax.axhline(target, color=RED, linestyle="--", label=f"target: {target:g}")
    ax.set(yscale="log", xlabel="Year", ylabel="Annual failure probability")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.grid(alpha=GRID_ALPHA)
    ax.legend(frameon=False)
    return ax
