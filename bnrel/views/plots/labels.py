"""Names for the lines of a plot, each put where it hides least. Places on the figure are in points."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.views.plots.axes import GREY, Axes, literal

POINTS_PER_INCH = 72
FONT_SIZE = 8
CHARACTER, PAD = 0.62, 1.5  # the width of one in font sizes; points around a label
DOTS = 3  # points between those at which a line is tested
DISTANCES = (1, 2.5, 5, 8, 12)  # beside a line, in the label's own half size. A leader goes to all but the nearest.
BESIDE, BEYOND = (90, -90, 65, -65, 115, -115), (0, 30, -30, 60, -60, 90, -90)  # degrees from a line; from its end
SHORT = 30  # points: a label could not be seen to belong to a shorter line, but for a leader
# What a place costs, against 1 for each dot of a line that it hides.
ON_A_LABEL, OFF_THE_AXES, PER_DISTANCE, PER_CHOICE = 1000, 200, 0.4, 0.05
ON_THE_LINE = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
LEADER = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 1}


class Label(NamedTuple):
    """Of a ``line``, (points, dimensions). It may stand at any of these ``shares`` of the way along, the best first."""

    text: str
    line: Array
    shares: Sequence[float]


class Place(NamedTuple):
    cost: float
    anchor: Array  # in the data
    shift: Array
    centre: Array
    has_leader: bool

    @property
    def leader(self) -> Array:
        return _dotted(np.array([self.centre - self.shift, self.centre])) if self.has_leader else np.empty((0, 2))


def label_lines(ax: Axes, labels: Sequence[Label], is_beside: bool) -> int:
    """Each stands beside its line, or else on it. The first come first. Returns how many found no room."""
    ax.figure.draw_without_rendering()
    dots = [_dotted(_on_figure(ax, label.line)) for label in labels]
    frame = ax.get_window_extent().get_points() * POINTS_PER_INCH / ax.figure.dpi
    centres, halves, left_out = np.empty((0, 2)), np.empty((0, 2)), 0
    for i, label in enumerate(labels):
        half = np.array([CHARACTER * len(label.text), 1]) * FONT_SIZE / 2 + PAD
        obstacles = np.vstack([np.empty((0, 2)), *(own for j, own in enumerate(dots) if is_beside or j != i)])
        places = []
        for place in _places(ax, label, half, is_beside):
            cost = place.cost + (np.abs(obstacles - place.centre) < half).all(1).sum()
            cost += (np.abs(place.leader[:, None] - centres) < halves).all(2).sum()
            cost += ON_A_LABEL * (np.abs(centres - place.centre) < half + halves).all(1).sum()
            cost += OFF_THE_AXES * ((place.centre - half < frame[0]) | (place.centre + half > frame[1])).any()
            places.append(place._replace(cost=cost))
        best = min(places, key=lambda place: place.cost)
        if best.cost >= ON_A_LABEL:
            left_out += 1
            continue
        centres, halves = np.vstack([centres, best.centre]), np.vstack([halves, half])
        dots.append(best.leader)
        _write(ax, literal(label.text), best, is_beside)
    return left_out


def _places(ax: Axes, label: Label, half: Array, is_beside: bool) -> Iterator[Place]:
    drawn = _on_figure(ax, label.line)
    run = np.append(0.0, np.cumsum(np.hypot(*np.diff(drawn, axis=0).T)))
    distances = DISTANCES if run[-1] > SHORT else DISTANCES[2:]
    for choice, share in enumerate(label.shares):
        anchor = np.array([np.interp(share * run[-1], run, column) for column in label.line.T])
        (centre,), cost = _on_figure(ax, anchor[None]), PER_CHOICE * choice
        if not is_beside:
            yield Place(cost, anchor, np.zeros(2), centre, False)
            continue
        piece = min(np.searchsorted(run, share * run[-1], "right"), len(run) - 1)
        along = unit_vector(drawn[piece] - drawn[piece - 1]) @ [1, 1j]
        for turn, distance in itertools.product(BEYOND if share == 1 else BESIDE, distances):
            way = along * np.exp(1j * np.radians(turn))
            shift = np.array([way.real, way.imag])
            shift *= np.abs(shift) @ half + distance * half[1] / 2
            own = cost + PER_DISTANCE * distance + PER_CHOICE * abs(turn) / BESIDE[0]
            yield Place(own, anchor, shift, centre + shift, distance > DISTANCES[0])


def unit_vector(direction: Array) -> Array:
    length = np.hypot(*direction)
    return direction / length if length else np.array([0.0, 1.0])


def _write(ax: Axes, text: str, place: Place, is_beside: bool) -> None:
    style = {"ha": "center", "va": "center", "fontsize": FONT_SIZE, "zorder": 100}
    if is_beside:
        leader = LEADER if place.has_leader else None
        ax.annotate(text, place.anchor, place.shift, textcoords="offset points", arrowprops=leader, **style)
    else:
        ax.text(*place.anchor, text, bbox=ON_THE_LINE, **style)


def _on_figure(ax: Axes, points: Array) -> Array:
    if points.shape[1] == 3:
        from mpl_toolkits.mplot3d import proj3d

        points = np.column_stack(proj3d.proj_transform(*points.T, ax.get_proj())[:2])
    return np.asarray(ax.transData.transform(points) * POINTS_PER_INCH / ax.figure.dpi)


def _dotted(line: Array) -> Array:
    run = np.append(0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    evenly = np.linspace(0, run[-1], 2 + int(run[-1] / DOTS))
    return np.column_stack([np.interp(evenly, run, column) for column in line.T])
