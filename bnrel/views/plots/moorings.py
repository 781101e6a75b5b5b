"""A mooring at rest, from above and from the side."""

from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.inference.posterior import Posterior
from bnrel.model.problem import Problem
from bnrel.physics.mooring.mooring import Mooring
from bnrel.views.plots.axes import BLUE, GREY, Axes, axes_or_new
from bnrel.views.plots.components import structure_of, styles

PLAN_SIZE, PROFILE_SIZE = (6.6, 5.4), (8, 3.6)
PLAN_MARGIN = 0.11  # leaves room for the labels
LABEL_DISTANCE = 10  # points beyond an anchor
CROWDED = 8  # with more lines than this, every other label stands twice as far out
END_ON = 0.02  # of the plan's size: a line that is shorter than this from above is drawn as a disc
DISC = 10  # points across
SIDE_BY_SIDE = 1.4 * DISC  # points between the middles of discs that would hide each other
POINTS_PER_INCH = 72
RIGHT_IF_ON_THE_AXIS = 1e-6  # m


def plan(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, mooring = structure_of(problem, Mooring, "mooring")
    shapes = [shape[:, :2] for shape in mooring.shapes()]
    ax, discs = axes_or_new(ax, PLAN_SIZE), _discs(shapes)
    for i, style in styles(ax, structure, posterior).items():
        shape, label = shapes[i], structure.assembly.components[i].removeprefix("line_")
        if i in discs:
            ax.plot(*shape[-1], marker="o", markersize=DISC, transform=_shifted(ax, discs[i]), **style)
            shift = discs[i] + (DISC / 2 + LABEL_DISTANCE) * _outwards(shape[-1])
        else:
            ax.plot(*shape.T, **style)
            distance = 2 * LABEL_DISTANCE if i % 2 and len(shapes) > CROWDED else LABEL_DISTANCE
            shift = distance * _outwards(shape[-1] - shape[0])
            if mooring.is_anchored[i]:
                ax.plot(*shape[-1], "s", color="black", markersize=3, zorder=3)
        ax.annotate(label, shape[-1], shift, textcoords="offset points", ha="center", va="center", fontsize=8)
    ax.update_datalim(np.concatenate(shapes))
    ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]")
    ax.margins(PLAN_MARGIN)
    return ax


def _discs(shapes: list[Array]) -> dict[int, Array]:
    """The lines that are seen end on, as tendons are. Each has a shift in points, away from its neighbours."""
    near = END_ON * np.ptp(np.concatenate(shapes), axis=0).max()
    places = {i: shape[-1] for i, shape in enumerate(shapes) if np.ptp(shape, axis=0).max() <= near}
    shifts = {}
    for i, place in places.items():
        together = [j for j, other in places.items() if np.hypot(*other - place) <= near]
        x, y = _outwards(place)
        shifts[i] = (together.index(i) - (len(together) - 1) / 2) * SIDE_BY_SIDE * np.array([-y, x])
    return shifts


def _outwards(direction: Array) -> Array:
    length = np.hypot(*direction)
    return direction / length if length else np.array([0.0, 1.0])


def _shifted(ax: Axes, points: Array) -> Any:
    from matplotlib.transforms import ScaledTranslation

    x, y = points / POINTS_PER_INCH
    return ax.transData + ScaledTranslation(x, y, ax.figure.dpi_scale_trans)


def profiles(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, mooring = structure_of(problem, Mooring, "mooring")
    ax, shapes = axes_or_new(ax, PROFILE_SIZE), mooring.shapes()
    ax.axhline(0, color=BLUE, linewidth=0.8, alpha=0.5)
    for line in mooring.lines:
        if line.anchor:
            x, y, _ = line.anchor
            below = [-line.depth, mooring.seabed.rise(x, y) - line.depth]
            ax.plot(_distances(np.array([0, x]), np.array([0, y])), below, color=GREY, linewidth=0.8)
    for i, style in styles(ax, structure, posterior).items():
        x, y, z = shapes[i].T
        ax.plot(_distances(x, y), z, **style)
    ax.set(xlabel="Distance from the vessel's origin [m]", ylabel="Height above the surface [m]")
    return ax


def _distances(x: Array, y: Array) -> Array:
    """Of a line's points from the origin: negative if it leads towards -x."""
    return np.asarray(np.copysign(np.hypot(x, y), x[-1] + RIGHT_IF_ON_THE_AXIS))
