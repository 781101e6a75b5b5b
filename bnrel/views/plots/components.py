"""A structure's components, coloured by their failure probabilities if a network is given."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bnrel.arrays import TINY
from bnrel.errors import InputError
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.life import risks
from bnrel.inference.questions.marginals import state_probabilities
from bnrel.model.problem import Problem
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.views.plots.axes import BLUE, GREY, Axes, probability_label

WIDEST_SCALE, NARROWEST_SCALE = 1e4, 10  # the ratio of the colour scale's ends
COLOUR_RANGE = np.linspace(0.08, 1, 200)  # leaves out the palest yellow, which white would hide
COLOUR_BAR, COLOUR_BAR_3D = (0.04, 0.8), (0.08, 0.45)  # its distance and its length, in those of the Axes
WIDTH = 2.2  # points

Style = dict[str, Any]  # keywords of matplotlib's plot


def structure_of(problem: Problem, solver_type: Any, what: str) -> tuple[StructuralSystem, Any]:
    structure = problem.structure
    if not structure or not isinstance(structure.assembly.solver, solver_type):
        raise InputError(f"the model has no {what}")
    return structure, structure.assembly.solver


def styles(ax: Axes, structure: StructuralSystem, posterior: Posterior | None) -> dict[int, Style]:
    """By each component's position, with the likeliest to fail last, to lie on top. A removed one is dotted."""
    names = structure.assembly.components
    failing = {name: 0.0 for name in names if name not in structure.removed}
    colours: Mapping[str, Any] = {}
    if posterior:
        failing = {name: _failure_probability(posterior, name) for name in failing}
        colours = _colour_scale(ax, failing, posterior.compiled.period)
    found = {}
    for i, name in sorted(enumerate(names), key=lambda numbered: failing.get(numbered[1], 0)):
        present = {"color": colours.get(name, BLUE), "linestyle": "-"}
        removed = {"color": GREY, "linestyle": ":", "markerfacecolor": "white"}
        found[i] = {"linewidth": WIDTH, **(present if name in failing else removed)}
    return found


def _failure_probability(posterior: Posterior, component: str) -> float:
    if posterior.compiled.timeline:
        return float(risks(posterior, component)["cumulative"].iloc[-1])
    return float(state_probabilities(posterior, component)["failed"])


def _colour_scale(ax: Axes, failing: Mapping[str, float], period: str | None) -> dict[str, Any]:
    """Draw a colour bar, and return each component's colour on it. If nothing can fail, there is none."""
    from matplotlib import cm, colors

    top = max(failing.values(), default=0)
    if not top > LEAST_PROBABILITY:
        return {}
    bottom = np.clip(min(failing.values()), top / WIDEST_SCALE, top / NARROWEST_SCALE)
    scale = cm.ScalarMappable(colors.LogNorm(bottom, top, clip=True), colors.ListedColormap(cm.viridis_r(COLOUR_RANGE)))
    pad, shrink = COLOUR_BAR_3D if ax.name == "3d" else COLOUR_BAR
    ax.figure.colorbar(scale, ax=ax, label=probability_label(period), shrink=shrink, extend="min", pad=pad)
    return {name: scale.to_rgba(np.array(max(probability, TINY))) for name, probability in failing.items()}
