"""A mooring at rest, from above and from the side."""

from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.inference.posterior import Posterior
from bnrel.model.problem import Problem
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.mooring.mooring import Mooring
from bnrel.views.plots.axes import BLUE, GREY, Axes, axes_or_new
from bnrel.views.plots.components import structure_of, styles
from bnrel.views.plots.labels import FONT_SIZE, POINTS_PER_INCH, Label, label_lines, unit_vector

PLAN_SIZE, PROFILE_SIZE = (6.6, 5.4), (8, 3.6)
NARROWEST = 0.15  # of its length, to each side of a plan that is one line
PLAN_MARGIN = 0.11  # leaves room for the labels
LABEL_DISTANCE = 10  # points beyond a disc
MIDWAY = (0.5, 0.35, 0.65, 0.2, 0.8, 0.1)  # along a line, for its label
SAME_PROFILE = 0.01  # of the plot's size each way: lines that are this close share a label
END_ON = 0.02  # of the plan's size: a line that is shorter than this from above is drawn as a disc
DISC = 10  # points across
SIDE_BY_SIDE = 1.4 * DISC  # points between the middles of discs that would hide each other
RIGHT_IF_ON_THE_AXIS = 1e-6  # m


def plan(problem: Problem, posterior: Posterior | None, ax: Axes | None) -> Axes:
    structure, mooring = structure_of(problem, Mooring, "mooring")
    shapes, names = [shape[:, :2] for shape in mooring.shapes()], _numbers(structure)
    ax, discs, labels = axes_or_new(ax, PLAN_SIZE), _discs(shapes), []
    for i, style in styles(ax, structure, posterior).items():
        shape = shapes[i]
        if i in discs:
            ax.plot(*shape[-1], marker="o", markersize=DISC, transform=_shifted(ax, discs[i]), **style)
            shift = discs[i] + (DISC / 2 + LABEL_DISTANCE) * unit_vector(shape[-1])
            ax.annotate(
                names[i], shape[-1], shift, textcoords="offset points", ha="center", va="center", fontsize=FONT_SIZE
            )
            continue
        ax.plot(*shape.T, **style)
        labels.append(Label(names[i], shape, (1,) if mooring.is_anchored[i] else MIDWAY))
        if mooring.is_anchored[i]:
            ax.plot(*shape[-1], "s", color="black", markersize=3, zorder=3)
    points = np.concatenate(shapes)
    least = NARROWEST * np.ptp(points, axis=0).max()
    ax.update_datalim([*points, points.mean(0) - least, points.mean(0) + least])
    ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]")
    ax.margins(PLAN_MARGIN)
    label_lines(ax, labels[::-1], is_beside=True)
    return ax


def _numbers(structure: StructuralSystem) -> list[str]:
    return [name.removeprefix("line_") for name in structure.assembly.components]


def _discs(shapes: list[Array]) -> dict[int, Array]:
    """The lines that are seen end on, as tendons are. Each has a shift in points, away from its neighbours."""
    near = END_ON * np.ptp(np.concatenate(shapes), axis=0).max()
    places = {i: shape[-1] for i, shape in enumerate(shapes) if np.ptp(shape, axis=0).max() <= near}
    shifts = {}
    for i, place in places.items():
        together = [j for j, other in places.items() if np.hypot(*other - place) <= near]
        x, y = unit_vector(place)
        shifts[i] = (together.index(i) - (len(together) - 1) / 2) * SIDE_BY_SIDE * np.array([-y, x])
    return shifts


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
    sides = [np.column_stack([_distances(*shape[:, :2].T), shape[:, 2]]) for shape in shapes]
    for i, style in styles(ax, structure, posterior).items():
        ax.plot(*sides[i].T, **style)
    ax.set(xlabel="Distance from the vessel's origin [m]", ylabel="Height above the surface [m]")
    names, labels = _numbers(structure), []
    for alike in _coinciding(sides):
        labels.append(
            Label(f"line{'s' * (len(alike) > 1)} {_runs([names[i] for i in alike])}", sides[alike[0]], MIDWAY)
        )
    label_lines(ax, labels, is_beside=True)
    return ax


def _coinciding(lines: list[Array]) -> list[list[int]]:
    near, groups = SAME_PROFILE * np.ptp(np.vstack([*lines, np.zeros(2)]), axis=0), list[list[int]]()
    for i, line in enumerate(lines):
        alike = (
            own for own in groups if lines[own[0]].shape == line.shape and (abs(lines[own[0]] - line) <= near).all()
        )
        if group := next(alike, None):
            group.append(i)
        else:
            groups.append([i])
    return groups


def _runs(numbers: list[str]) -> str:
    """As in 1-3, 7."""
    runs: list[list[str]] = []
    for number in numbers:
        if runs and number.isdecimal() and runs[-1][-1] == str(int(number) - 1):
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _distances(x: Array, y: Array) -> Array:
    """Of a line's points from the origin: negative if it leads towards -x."""
    return np.asarray(np.copysign(np.hypot(x, y), x[-1] + RIGHT_IF_ON_THE_AXIS))
