"""A structure, coloured by each component's failure probability if a network is given."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.errors import InputError
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.marginals import state_probabilities
from bnrel.model.problem import Problem
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.truss.solver import Truss
from bnrel.views.plots.axes import BLUE, GREY, Axes, axes_or_new, probability_label

PLAN_SIZE, PROFILE_SIZE, TRUSS_SIZE = (6.6, 5.4), (8, 3.6), (5.5, 6)
PLAN_MARGIN = 0.11  # leaves room for the labels
LABEL_DISTANCE = 10  # points beyond an anchor
CROWDED = 8  # with more lines than this, every other label stands twice as far out
WIDEST_SCALE, NARROWEST_SCALE = 1e4, 10  # the ratio of the colour scale's ends
COLOUR_RANGE = np.linspace(0.08, 1, 200)  # leaves out the palest yellow, which white would hide
COLOUR_BAR_PAD, COLOUR_BAR_PAD_3D = 0.04, 0.12
LABEL_ALONG = 0.32  # of a member; off its middle, where braces cross
LABEL_BOX = {"color": "white", "pad": 0.5, "alpha": 0.8}
TICKS, TICKS_3D = 5, 3
RIGHT_IF_ON_THE_AXIS = 1e-6  # m


def mooring_plan(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, mooring = _structure(problem, Mooring, "mooring")
    shapes = [shape[:, :2] for shape in mooring.shapes()]
    ax = axes_or_new(ax, PLAN_SIZE)
    _draw_components(ax, structure, shapes, posterior)
    for i, (name, shape) in enumerate(zip(structure.assembly.components, shapes, strict=True)):
        anchor, outwards = shape[-1], shape[-1] - shape[0]
        distance = 2 * LABEL_DISTANCE if i % 2 and len(shapes) > CROWDED else LABEL_DISTANCE
        shift = distance * outwards / (np.hypot(*outwards) or 1)
        ax.plot(*anchor, "s", color="black", markersize=3)
        label = name.removeprefix("line_")
        ax.annotate(label, anchor, shift, textcoords="offset points", ha="center", va="center", fontsize=8)
    ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]")
    ax.margins(PLAN_MARGIN)
    return ax


def line_profiles(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, mooring = _structure(problem, Mooring, "mooring")
    profiles = []
    for x, y, z in (shape.T for shape in mooring.shapes()):
        distance = np.copysign(np.hypot(x, y), x[-1] + RIGHT_IF_ON_THE_AXIS)
        profiles.append(np.column_stack([distance, z]))
    ax = axes_or_new(ax, PROFILE_SIZE)
    ax.axhline(0, color=BLUE, linewidth=0.8, alpha=0.5)
    ax.axhline(min(profile[:, 1].min() for profile in profiles), color=GREY, linewidth=0.8)
    _draw_components(ax, structure, profiles, posterior)
    ax.set(xlabel="Distance from the vessel's origin [m]", ylabel="Height above the surface [m]")
    return ax


def truss(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, solver = _structure(problem, Truss, "truss")
    members, supports = solver.nodes[solver.members], solver.nodes[~solver.free.all(1)]
    flat = solver.nodes.shape[1] == 2
    ax = axes_or_new(ax, TRUSS_SIZE, None if flat else "3d")
    _draw_components(ax, structure, list(members), posterior)
    ax.plot(*supports.T, "^", color="black")
    if flat:
        for name, (start, end) in zip(structure.assembly.components, members, strict=True):
            place = (1 - LABEL_ALONG) * start + LABEL_ALONG * end
            ax.text(*place, name, fontsize=7, ha="center", va="center", bbox=LABEL_BOX)
        ax.set(aspect="equal", xlabel="x [m]", ylabel="z [m]")
    else:
        ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]", zlabel="z [m]")
    ax.locator_params(nbins=TICKS if flat else TICKS_3D)
    return ax


def _structure(problem: Problem, solver_type: Any, what: str) -> tuple[StructuralSystem, Any]:
    structure = problem.structure
    if not structure or not isinstance(structure.assembly.solver, solver_type):
        raise InputError(f"the model has no {what}")
    return structure, structure.assembly.solver


def _draw_components(ax: Axes, structure: StructuralSystem, shapes: list[Array], posterior: Posterior | None) -> None:
    """From each one's shape, (points, coordinates). The likeliest to fail lie on top, and a removed one is dotted."""
    names = structure.assembly.components
    failing = {name: 0.0 for name in names if name not in structure.removed}
    colours: Mapping[str, Any] = {}
    if posterior:
        failing = {name: state_probabilities(posterior, name)["failed"] for name in failing}
        colours = _colour_scale(ax, failing, posterior.compiled.period)
    for name, shape in sorted(zip(names, shapes, strict=True), key=lambda named: failing.get(named[0], 0)):
        if name in structure.removed:
            ax.plot(*shape.T, color=GREY, linewidth=2.2, linestyle=":")
        else:
            ax.plot(*shape.T, color=colours.get(name, BLUE), linewidth=2.2, linestyle="-")


def _colour_scale(ax: Axes, failing: Mapping[str, float], period: str | None) -> dict[str, Any]:
    """Draw a colour bar, and return each component's colour on it. If nothing can fail, there is none."""
    from matplotlib import cm, colors

    top = max(failing.values(), default=0)
    if not top > 0:
        return {}
    bottom = np.clip(min(failing.values()), top / WIDEST_SCALE, top / NARROWEST_SCALE)
    scale = cm.ScalarMappable(colors.LogNorm(bottom, top, clip=True), colors.ListedColormap(cm.viridis_r(COLOUR_RANGE)))
    pad = COLOUR_BAR_PAD_3D if ax.name == "3d" else COLOUR_BAR_PAD
    ax.figure.colorbar(scale, ax=ax, label=probability_label(period), shrink=0.8, extend="min", pad=pad)
    return {name: scale.to_rgba(np.array(max(probability, TINY))) for name, probability in failing.items()}
