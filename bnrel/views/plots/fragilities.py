"""The failure probability against the states of a node."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bnrel.arrays import Array, midpoints
from bnrel.errors import InputError
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.fragility import fragility
from bnrel.inference.questions.marginals import state_probabilities
from bnrel.model.quantities.units import ANGLE
from bnrel.tables.node import Node
from bnrel.views.plots.axes import (
    BAND,
    BLUE,
    GREY,
    GRID_ALPHA,
    ORANGE,
    RED,
    Axes,
    axes_or_new,
    literal,
    log_range,
    probability_label,
    with_unit,
)

COLOURS = (BLUE, RED, ORANGE, GREY)  # of the labelled curves on one Axes, in turn
DECADES, POLAR_DECADES = 9, 4
DECADE = 10
SHOWN, ROUGH, NOTE_SIZE = ("probability", "upper"), 2, 8  # columns; their ratio in a cell that is marked; points
NEXT_TO_NONE = "#eeeeee"  # below the colour scale
MOST_TICKS, LONGEST_AXIS = 16, 40  # states that are named; characters of them that fit side by side
SLANTED = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
POLAR_SIZE = (5, 5)
# Headings are joined by a line only if they go all the way round.
FEWEST_JOINED, WIDEST_GAP = 6, np.pi / 3


def curve(posterior: Posterior, name: str, ax: Axes | None = None, label: str | None = None) -> Axes:
    table, bins = fragility(posterior, name).table, posterior.compiled.node(name).bins
    ax = axes_or_new(ax)
    earlier_curves, _ = ax.get_legend_handles_labels()
    colour = COLOURS[len(earlier_curves) % len(COLOURS)]
    is_continuous = bins and not bins.discrete
    if is_continuous:
        table = table[np.isfinite(table.iloc[:, 0])]
    elif not bins and len(table) > MOST_TICKS:
        table = table.loc[state_probabilities(posterior, name)[table.index].nlargest(MOST_TICKS).index]
    earlier = [np.asarray(line.get_ydata(), float) for line in ax.lines]
    limits = log_range(np.concatenate([table["probability"], *earlier]), DECADES)
    is_on_scale = table["probability"] >= (limits[0] if limits else 0.0)
    if is_continuous:
        _with_band(ax, table[is_on_scale], colour, label)
    else:
        _with_error_bars(ax, table, table.iloc[:, 0] if bins else table.index.map(literal), is_on_scale, colour, label)
    if limits:
        ax.set(yscale="log", ylim=limits)
    ax.set(xlabel=literal(table.columns[0] if bins else name), ylabel=probability_label(posterior.compiled.period))
    ax.grid(alpha=GRID_ALPHA)
    return ax


def _with_band(ax: Axes, table: pd.DataFrame, colour: str, label: str | None) -> None:
    ax.fill_between(table.iloc[:, 0], table["lower"], table["upper"], color=colour, **BAND)
    ax.plot(table.iloc[:, 0], table["probability"], ".-", color=colour, label=label)


def _with_error_bars(ax: Axes, table: pd.DataFrame, x: Any, is_on_scale: Any, colour: str, label: str | None) -> None:
    """A point that is off the scale has an arrow down from its upper bound."""
    shown = table.where(is_on_scale)
    errors = [shown["probability"] - shown["lower"], shown["upper"] - shown["probability"]]
    ax.errorbar(x, shown["probability"], errors, fmt="o", color=colour, label=label)
    if not is_on_scale.all():
        ax.scatter(x, table["upper"].mask(is_on_scale), marker="v", facecolor="white", edgecolor=colour)
    if isinstance(x, pd.Index) and len("".join(x)) > LONGEST_AXIS:
        ax.set_xticks(range(len(x)), x, **SLANTED)


def surface(posterior: Posterior, across: str, up: str, ax: Axes | None = None) -> Axes:
    """Each cell of the two nodes' states has the colour of its probability."""
    from matplotlib import colormaps, colors

    table = fragility(posterior, across, up).table
    nodes, ax = [posterior.compiled.node(name) for name in (across, up)], axes_or_new(ax)
    if ax.name != "rectilinear":
        raise InputError("a surface is drawn in colours, on a plain Axes")
    (columns, x), (rows, y) = _axis(ax.xaxis, nodes[0]), _axis(ax.yaxis, nodes[1])
    cells, upper = (table[key].unstack(across).reindex(index=rows, columns=columns).to_numpy() for key in SHOWN)
    top = max(np.nanmax(cells), DECADE * LEAST_PROBABILITY)
    bottom = np.clip(np.nanmin(cells), max(top / DECADE**DECADES, LEAST_PROBABILITY), top / DECADE)
    shades = colormaps["viridis_r"].with_extremes(under=NEXT_TO_NONE, bad="white")
    mesh = ax.pcolormesh(x, y, np.maximum(cells, bottom / DECADE), norm=colors.LogNorm(bottom, top), cmap=shades)
    ax.figure.colorbar(mesh, ax=ax, label=probability_label(posterior.compiled.period), extend="min")
    row, column = np.nonzero((cells > 0) & (upper > ROUGH * np.maximum(cells, bottom)))
    ax.plot(midpoints(x)[column], midpoints(y)[row], ".", color="white", markeredgecolor="black", markeredgewidth=0.5)
    notes = [f"A dot: it may be over {ROUGH} times as high."] * bool(len(row))
    notes += ["Grey: off the scale, or no failure was seen."] * bool((cells < bottom).any())
    ax.set_title(" ".join(notes), fontsize=NOTE_SIZE)
    return ax


def _axis(axis: Any, node: Node) -> tuple[list[str], Array]:
    """Label it for a node. Returns the states that it shows, and their edges."""
    bins = node.bins
    if bins and not bins.discrete:
        axis.set_label_text(with_unit(node.name, bins.symbol))
        return list(np.array(node.states)[bins.finite]), bins.histogram_edges() / bins.factor
    step = math.ceil(len(node.states) / MOST_TICKS)
    style = SLANTED if axis.axis_name == "x" and len("".join(node.states[::step])) > LONGEST_AXIS else {}
    axis.set_ticks(range(0, len(node.states), step), [literal(state) for state in node.states[::step]], **style)
    axis.set_label_text(literal(node.name))
    return list(node.states), np.arange(len(node.states) + 1) - 0.5


def polar(posterior: Posterior, name: str, ax: Axes | None = None) -> Axes:
    bins = posterior.compiled.node(name).bins
    if not (bins and bins.unit and bins.unit.dimension == ANGLE.dimension):
        raise InputError(f"{name} is not an angle")
    table = fragility(posterior, name).table
    angle, probability = table.iloc[:, 0].to_numpy() * bins.factor, table["probability"].to_numpy()
    ax = axes_or_new(ax, POLAR_SIZE, "polar")
    if limits := log_range(probability, POLAR_DECADES):
        centre, rim = DECADE ** np.floor(np.log10(limits[0])), DECADE ** np.ceil(np.log10(probability.max()))
        ax.set(yscale="log", ylim=(centre, rim))
        ax.tick_params(axis="y", which="minor", label1On=False)
        probability = np.maximum(probability, centre)
    gaps = np.diff(angle, append=angle[0] + 2 * np.pi)
    if len(angle) >= FEWEST_JOINED and gaps.max() < WIDEST_GAP:
        ax.plot(np.append(angle, angle[0]), np.append(probability, probability[0]), color=BLUE)
    ax.vlines(angle, table["lower"], table["upper"], color=BLUE, alpha=0.4, linewidth=3)
    ax.plot(angle, probability, "o", color=BLUE)
    ax.set(title=f"{probability_label(posterior.compiled.period)}, by {name}", rlabel_position=105)
    return ax
