"""Where the boxes go, and the routes of the arrows round them: by Graphviz's dot (Gansner and others 1993)."""

import warnings
from collections.abc import Iterable, Mapping
from typing import NamedTuple

POINTS_PER_INCH = 72  # and a point is taken as a px
GAP, DROP = 20, 36  # between the boxes of a layer, and between layers
ARROW_SIZE = 0.7  # times dot's own

Point = tuple[float, float]


class Route(NamedTuple):
    """The ``controls`` of a chain of cubic Bezier curves, and the ``tip`` of the arrow's head beyond them."""

    controls: list[Point]
    tip: Point


class Layout(NamedTuple):
    """``corners`` are the boxes' upper left ones, with y downwards."""

    width: float
    height: float
    corners: dict[str, Point]
    routes: dict[tuple[str, str], Route]


def laid_out(sizes: Mapping[str, Point], arcs: Iterable[tuple[str, str]]) -> Layout:
    """``sizes`` are each box's width and height. Causes go above their effects."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # those of its C bindings
        import pygraphviz

    graph = pygraphviz.AGraph(directed=True, nodesep=GAP / POINTS_PER_INCH, ranksep=DROP / POINTS_PER_INCH)
    graph.node_attr.update(shape="box", fixedsize=True, label="")
    graph.edge_attr.update(arrowsize=ARROW_SIZE)
    number, arcs = {name: i for i, name in enumerate(sizes)}, list(arcs)  # so that no name is read as dot's language
    for name, (width, height) in sizes.items():
        graph.add_node(number[name], width=width / POINTS_PER_INCH, height=height / POINTS_PER_INCH)
    graph.add_edges_from((number[start], number[end]) for start, end in arcs)
    graph.layout("dot")
    left, bottom, right, top = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.removeprefix("e,").split(","))
        return x - left, top - y

    corners, routes = {}, {}
    for name, (width, height) in sizes.items():
        x, y = point(graph.get_node(number[name]).attr["pos"])
        corners[name] = x - width / 2, y - height / 2
    for start, end in arcs:
        tip, *controls = map(point, graph.get_edge(number[start], number[end]).attr["pos"].split())
        routes[start, end] = Route(controls, tip)
    return Layout(right - left, top - bottom, corners, routes)
