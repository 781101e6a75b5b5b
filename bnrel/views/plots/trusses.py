"""A truss's members and supports."""

from bnrel.inference.posterior import Posterior
from bnrel.model.problem import Problem
from bnrel.physics.truss.solver import Truss
from bnrel.views.plots.axes import Axes, axes_or_new
from bnrel.views.plots.components import LABEL_BOX, structure_of, styles

SIZE = (5.5, 6)
LABEL_ALONG = 0.32  # of a member; off its middle, where braces cross
TICKS, TICKS_3D = 5, 3


def truss(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, solver = structure_of(problem, Truss, "truss")
    members, supports = solver.nodes[solver.members], solver.nodes[~solver.free.all(1)]
    flat = solver.nodes.shape[1] == 2
    ax = axes_or_new(ax, SIZE, None if flat else "3d")
    for i, style in styles(ax, structure, posterior).items():
        ax.plot(*members[i].T, **style)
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
