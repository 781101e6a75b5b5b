"""The boxes and the arrows, put together."""

import textwrap

from bnrel.inference.posterior import Posterior
from bnrel.markup import shortened
from bnrel.views.graph.charts import FAINT, INDENT, ROW, TITLE, Chart, chart_of, escaped
from bnrel.views.graph.groups import Box, arcs_between, boxes_of
from bnrel.views.graph.layout import Point, Route, laid_out
from bnrel.views.plots.axes import RED

MARGIN, FOOT = 12, 6  # around the picture; below a box's chart
INK, ARROW = "#1a1a1a", "#777"
HEAD_WIDTH = 0.5  # to each side, of the head's length
LONGEST_NAME = 18  # characters
CHARACTER = 6  # the width of one in the caption
ON_GROUPS = "An arrow to or from a group holds for some of its nodes. Those within a group are not drawn."
ON_OUTLINES = "An outline is the density without the evidence."


def graph_svg(posterior: Posterior) -> str:
    boxes = boxes_of(posterior)
    charts = {box.title: chart_of(posterior, box.members) for box in boxes}
    layout = laid_out({title: _size(chart) for title, chart in charts.items()}, arcs_between(boxes, posterior))
    elements = [_arrow(route) for route in layout.routes.values()]
    elements += [_box(posterior, box, charts[box.title], layout.corners[box.title]) for box in boxes]
    notes = [ON_GROUPS] * any(len(box.members) > 1 for box in boxes) + [ON_OUTLINES] * bool(posterior.observations)
    caption = textwrap.wrap(" ".join(notes), int(layout.width / CHARACTER))
    for row, line in enumerate(caption, 1):
        elements.append(f'<text y="{layout.height + MARGIN + ROW * row:.0f}" fill="{FAINT}">{line}</text>')
    width, height = round(layout.width) + 2 * MARGIN, round(layout.height) + 3 * MARGIN + ROW * len(caption)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-MARGIN} {-MARGIN} {width} {height}" width="{width}" '
        f'role="img" style="max-width:100%;height:auto;background:#fff" font-family="Arial, Helvetica, sans-serif" '
        f'font-size="11" fill="{INK}"><title>{escaped(posterior.compiled.title)}</title>{"".join(elements)}</svg>'
    )


def _size(chart: Chart) -> Point:
    return chart.width, TITLE + chart.height + FOOT


def _box(posterior: Posterior, box: Box, chart: Chart, corner: Point) -> str:
    """A click on the title of an observed node clears its evidence."""
    (width, height), (x, y), name = _size(chart), corner, box.members[0]
    title, outline, clears = shortened(box.title, LONGEST_NAME), f'stroke="{ARROW}"', ""
    about = posterior.compiled.nodes[name].source if len(box.members) == 1 else ", ".join(box.members)
    if len(box.members) > 1:
        title = box.title
    elif name in posterior.observations:
        title, clears = f"{title} (observed)", f' data-clear="{escaped(name)}"'
    if not posterior.observations.keys().isdisjoint(box.members):
        outline = f'stroke="{RED}" stroke-width="3"'
    return (
        f'<g transform="translate({x:.1f} {y:.1f})"><title>{escaped(about)}</title>'
        f'<rect width="{width}" height="{height}" rx="5" fill="#{box.colour}" {outline}/>'
        f'<text x="{INDENT}" y="{ROW}" font-weight="bold" font-size="12"{clears}>{escaped(title)}</text>'
        f'<text x="{width - INDENT}" y="{ROW}" text-anchor="end" fill="{FAINT}">{escaped(chart.note)}</text>'
        f"{chart.svg}</g>"
    )


def _arrow(route: Route) -> str:
    start, *controls = (f"{x:.1f},{y:.1f}" for x, y in route.controls)
    neck, tip = complex(*route.controls[-1]), complex(*route.tip)
    aside = HEAD_WIDTH * (tip - neck) * 1j
    head = " ".join(f"{corner.real:.1f},{corner.imag:.1f}" for corner in (neck + aside, tip, neck - aside))
    return f'<path d="M{start} C{" ".join(controls)}" fill="none" stroke="{ARROW}"/><path d="M{head}z" fill="{ARROW}"/>'
