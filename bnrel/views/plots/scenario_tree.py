"""The likeliest failure scenarios, as a tree in which those that start alike share their first branches.

Each level has a column as wide as its labels, and the branches run between the columns. Lengths are in font sizes.
"""

import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from bnrel.arrays import Array
from bnrel.figures import chance, share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.scenarios import loss_sequences, notable_scenarios
from bnrel.tables.node import LossSequence
from bnrel.views.plots.axes import BLUE, GREY, Axes, axes_or_new, literal, probability_label
from bnrel.views.plots.labels import CHARACTER, POINTS_PER_INCH

SCENARIOS = 10
MOST_LEVELS = 3  # later steps share one box
LONGEST_LINE = 30  # characters, of a label
FONT_SIZE, LINE, PAD, BRANCH = 9, 1.25, 0.5, 3.0  # points; and of a line of text, around a label, between columns
LEAST_SIZE, TITLE_ROOM = (6.4, 1.5), (0.3, 0.6)  # inches
THINNEST, THICKEST = 1, 10  # line widths
POOL_BY_FIRST_LOSS = re.compile(r"other from (.+), failed")
CURVE_POINTS = 20
BOX = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": GREY}

Route = tuple[str, ...]  # the labels from the root to a place in the tree; that to a leaf ends in an empty one


def tree(posterior: Posterior, ax: Axes | None = None, count: int = SCENARIOS) -> Axes:
    shares, leaves = _routes(posterior, count)
    texts = {route: leaves.get(route) or _wrapped(route[-1] if route else "start") for route in shares}
    sizes = {route: _size(text) for route, text in texts.items()}
    places, lefts, extent = _places(shares, list(leaves), sizes)
    wanted = extent * FONT_SIZE / POINTS_PER_INCH
    ax = axes_or_new(ax, tuple(np.maximum(wanted + TITLE_ROOM, LEAST_SIZE)))
    ax.set_title(
        probability_label(posterior.compiled.period, "Failure scenarios, with their probabilities"), loc="left"
    )
    ax.set_axis_off()
    ax.figure.draw_without_rendering()
    room = ax.get_window_extent().size / ax.figure.dpi
    scale = min(1.0, *(room / wanted))  # an Axes that is given may be too small for the usual font
    right, bottom = room / scale * POINTS_PER_INCH / FONT_SIZE
    for route, (x, y) in places.items():
        if route:
            start, width = places[route[:-1]] + (sizes[route[:-1]][0] / 2, 0), _width(shares[route] / shares[()])
            _branch(ax, start, lefts[len(route)], np.array([x, y]), scale * width)
        box = None if route in leaves else BOX
        ax.text(x + PAD, y, literal(texts[route]), va="center", bbox=box, fontsize=scale * FONT_SIZE)
    ax.set(xlim=(0, right), ylim=(bottom, 0))
    return ax


def _routes(posterior: Posterior, count: int) -> tuple[dict[Route, float], dict[Route, str]]:
    """Each one's share of the failures, and the text at each leaf."""
    sequences = loss_sequences(posterior)
    shares: dict[Route, float] = defaultdict(float, {(): 0.0})
    leaves: dict[Route, str] = {}
    for name, probability, part in notable_scenarios(posterior, count):
        route = (*_levels(name, sequences.get(name)), "")
        leaves[route] = f"{chance(probability, 2)} ({share(part)})"
        for depth in range(len(route) + 1):
            shares[route[:depth]] += part
    return shares, leaves


def _levels(name: str, sequence: LossSequence | None) -> list[str]:
    """A limit state or a pool is one box, or follows its first loss."""
    if sequence is None:
        pool = POOL_BY_FIRST_LOSS.match(name)
        return (
            [pool[1], "rarer ways"] if pool else [name.replace(" and ", ", ").replace("other order", "in rarer orders")]
        )
    steps = sequence.step_labels or ["no loss"]
    if len(steps) > MOST_LEVELS + 1:
        return [*steps[:MOST_LEVELS], " → ".join(steps[MOST_LEVELS:])]
    return steps


def _wrapped(label: str) -> str:
    return textwrap.fill(label, LONGEST_LINE, break_long_words=False)


def _size(text: str) -> Array:
    lines = text.splitlines()
    return np.array([CHARACTER * max(map(len, lines)), LINE * len(lines)]) + 2 * PAD


def _places(
    shares: Mapping[Route, float], leaves: list[Route], sizes: Mapping[Route, Array]
) -> tuple[dict[Route, Array], Array, Array]:
    """The middle of each label's left side, the left of each column, and the size of the whole.

    Each leaf has a row, with the thickest branch of every fork on top. A fork lies midway between its leaves.
    """

    def thickest_first(leaf: Route) -> list[tuple[float, str]]:
        return [(-shares[leaf[: depth + 1]], label) for depth, label in enumerate(leaf)]

    ordered, last = sorted(leaves, key=thickest_first), max(map(len, leaves), default=0)
    column = {route: last if route in leaves else len(route) for route in shares}
    widths = np.array([max(sizes[route][0] for route in shares if column[route] == i) for i in range(last + 1)])
    lefts = np.cumsum(widths + BRANCH) - widths - BRANCH
    heights = np.array([max(sizes[leaf[:depth]][1] for depth in range(len(leaf) + 1)) for leaf in ordered])
    middles, places = np.cumsum(heights) - heights / 2, {}
    for route in shares:
        own = [middle for middle, leaf in zip(middles, ordered, strict=True) if leaf[: len(route)] == route]
        places[route] = np.array([lefts[column[route]], np.mean(own or [LINE])])
    return places, lefts, np.array([lefts[-1] + widths[-1], max(heights.sum(), 2 * LINE)])


def _width(part: float) -> float:
    return THINNEST + (THICKEST - THINNEST) * part


def _branch(ax: Axes, start: Array, next_column: float, end: Array, width: float) -> None:
    """Level from behind its own box, a smoothstep curve up to the next column, and level again."""
    t = np.linspace(0, 1, CURVE_POINTS)
    x, y = next_column + BRANCH * (t - 1), start[1] + (end[1] - start[1]) * t**2 * (3 - 2 * t)
    style = {"color": BLUE, "alpha": 0.5, "linewidth": width, "solid_capstyle": "butt"}
    ax.plot([start[0], *x, end[0] + PAD / 2], [start[1], *y, end[1]], **style)
