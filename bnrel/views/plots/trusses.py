"""A truss's members and supports."""

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.inference.posterior import Posterior
from bnrel.model.problem import Problem
from bnrel.physics.truss.solver import Truss
from bnrel.views.plots.axes import GREY, Axes, axes_or_new
from bnrel.views.plots.components import structure_of, styles
from bnrel.views.plots.labels import FONT_SIZE, Label, label_lines

SIZE, SIZE_3D = (5.5, 6), (11, 11)
ALONG = (0.32, 0.68, 0.5, 0.24, 0.76, 0.4, 0.6, 0.16, 0.84)  # a member, for its label; braces cross in the middle
TICKS, TICKS_3D, FEWEST_TICKS = 5, 8, 3
LABEL_PAD = 14  # points
ELEVATION, AZIMUTH = 16, -62  # degrees, from which no face of a square tower hides another
THINNEST = 0.2  # of the longest side of the box


def truss(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, solver = structure_of(problem, Truss, "truss")
    members, supports = solver.nodes[solver.members], solver.nodes[~solver.free.all(1)]
    flat, is_own = solver.nodes.shape[1] == 2, ax is None
    if not flat and ax is not None and ax.name != "3d":
        raise InputError("a truss in three dimensions needs an Axes with projection='3d'")
    ax = axes_or_new(ax, SIZE, None) if flat else axes_or_new(ax, SIZE_3D, "3d")
    looks = styles(ax, structure, posterior)
    for i, style in looks.items():
        ax.plot(*members[i].T, **style)
    ax.plot(*supports.T, "^", color="black")
    if flat:
        ax.locator_params(nbins=TICKS)
        ax.set(aspect="equal", xlabel="x [m]", ylabel="z [m]")
    else:
        _in_space(ax, solver.nodes, is_own)
    labels = [Label(structure.assembly.components[i], members[i], ALONG) for i in reversed(looks)]
    if left_out := label_lines(ax, labels, is_beside=False):
        ax.set_title(f"{left_out} members have no room for a label", fontsize=FONT_SIZE, color=GREY)
    return ax


def _in_space(ax: Axes, nodes: Array, is_own: bool) -> None:
    """To one scale. No tick is at an axis's end, where it would meet the next one's."""
    from matplotlib.ticker import MaxNLocator

    low, high = nodes.min(0), nodes.max(0)
    sides = np.maximum(high - low, THINNEST * (high - low).max())
    if is_own:
        ax.view_init(ELEVATION, AZIMUTH)
        ax.set_proj_type("ortho")
    for name, middle, side in zip("xyz", (low + high) / 2, sides, strict=True):
        ax.set(**{f"{name}lim": (middle - side / 2, middle + side / 2), f"{name}label": f"{name} [m]"})
        ticks = max(round(TICKS_3D * side / sides.max()), FEWEST_TICKS)
        getattr(ax, f"{name}axis").set_major_locator(MaxNLocator(ticks, prune="both", min_n_ticks=1))
    ax.zaxis.labelpad = LABEL_PAD
    ax.set_box_aspect(sides)
    ax.grid(False)
