"""What is drawn inside a box. Each state carries the evidence that a click on it stands for."""

import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, descending
from bnrel.figures import LEAST_PROBABILITY, chance
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.marginals import quantiles
from bnrel.markup import shortened, xml_text
from bnrel.model.node_names import SAFE_FAILED, SAMPLE_PATH
from bnrel.model.quantities.units import ONE, plain
from bnrel.tables.bins import COLLAPSE_EDGE, MOST_DIGITS, Bins
from bnrel.tables.node import Node, Role
from bnrel.views.histogram import histogram
from bnrel.views.plots.axes import BLUE, RED
from bnrel.views.spreads import spread

WIDTH, GROUP_WIDTH = 200, 250  # of a node's box, and of that of several
ROW, TITLE, HISTOGRAM, AXIS = 16, 24, 42, 15  # heights
INDENT, BAR_INDENT, BASELINE, TICK = 7, 4, 11, 3  # of text and of a bar; of text in its row; a tick's length
PLOT_WIDTH, CELL = WIDTH - 2 * INDENT, 72  # the second of one state in a group's row
FAINT = "#555"

MOST_STATES, MOST_FAILING, MOST_MEMBERS = 5, 12, 4  # rows: of a node; of a group that can fail; of another group
FEWEST_BINS = 3  # of a histogram
LONGEST_STATE, LONGEST_MEMBER, LONGEST_LINE = 19, 16, 33  # characters
THINNEST_BAR = 1.5  # of a state that is possible at all
SHOWN = np.array([0.002, 0.998])  # the quantiles between which a histogram is drawn
NARROWEST_STEP = 0.025  # of its width
MOST_TICKS, TICK_ROOM = 4, 10  # the second keeps a label inside the box
TICK_DIGITS = 7


class Chart(NamedTuple):
    width: int
    height: int
    svg: str
    note: str = ""  # beside the title


def escaped(text: str) -> str:
    return escape(xml_text(text))


def chart_of(posterior: Posterior, members: Sequence[str]) -> Chart:
    if len(members) > 1:
        return _group(posterior, members)
    node = posterior.compiled.nodes[members[0]]
    probabilities = posterior.marginal(node.name)
    if node.name == SAMPLE_PATH and node.role == Role.LOGIC:
        return Chart(WIDTH, ROW, _text(INDENT, TITLE + BASELINE, "bookkeeping for the pools", f' fill="{FAINT}"'))
    is_continuous = node.bins and not node.bins.discrete and node.bins.finite.sum() >= FEWEST_BINS
    if node.bins and is_continuous and probabilities @ node.bins.finite:
        return _histogram(posterior, node, node.bins)
    shown = descending(probabilities)[:MOST_STATES]
    if len(probabilities) > MOST_STATES and node.name not in posterior.observations:
        shown = shown[probabilities[shown] >= LEAST_PROBABILITY]
    if node.bins or len(probabilities) <= MOST_STATES:
        shown = np.sort(shown)
    rows = [_state_row(node, state, probabilities[state], TITLE + ROW * row) for row, state in enumerate(shown)]
    return Chart(WIDTH, ROW * len(shown), "".join(rows), f"of {len(probabilities)}" * (len(shown) < len(probabilities)))


def evidence_of(node: Node, state: int) -> str:
    """A bin is given by its edges, which mean the same in a refined network."""
    bins = node.bins
    if not bins or COLLAPSE_EDGE in bins.edges[state : state + 2]:
        return f"{node.name} = {node.states[state]}"
    unit = bins.unit or ONE
    if bins.discrete:
        return f"{node.name} = {unit.show(bins.knots[state, 0], MOST_DIGITS)}"
    low, high = bins.edges[state : state + 2]
    above = f"{unit.show(low, MOST_DIGITS)} < " if low > -np.inf else ""
    return above + node.name + (f" <= {unit.show(high, MOST_DIGITS)}" if high < np.inf else "")


def _clickable(node: Node, state: int, probability: float, area: tuple[float, float, float, float]) -> str:
    x, y, width, height = area
    return (
        f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{RED}" fill-opacity="0" '
        f'data-evidence="{escaped(evidence_of(node, state))}">'
        f"<title>{escaped(node.states[state])}: {chance(probability)}</title></rect>"
    )


def _text(x: float, y: float, text: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y}"{more}>{escaped(text)}</text>'


def _probability(node: Node, state: int, probability: float, left: float, top: int, width: float) -> str:
    """A bar with its figure, in a cell that can be clicked."""
    length = max(width * probability, THINNEST_BAR) if probability > 0 else 0.0
    figure = chance(probability).replace("below ", "<").replace("above ", ">")
    return (
        f'<rect x="{left}" y="{top}" width="{length:.1f}" height="{ROW - 2}" fill="{BLUE}" opacity=".3"/>'
        + _text(left + width - INDENT + BAR_INDENT, top + BASELINE, figure, ' text-anchor="end"')
        + _clickable(node, state, probability, (left, top, width, ROW - 2))
    )


def _state_row(node: Node, state: int, probability: float, top: int) -> str:
    label = node.states[state].replace(" then ", " → ").replace(" and ", ", ").replace(" line_", " ")
    text = _text(INDENT, top + BASELINE, shortened(label, LONGEST_STATE))
    return text + _probability(node, state, probability, BAR_INDENT, top, WIDTH - 2 * BAR_INDENT)


def _group(posterior: Posterior, members: Sequence[str]) -> Chart:
    """A row for each of those that matter most. What can fail has a cell for each of its two states."""
    nodes = posterior.compiled.nodes
    has_heading = any(nodes[name].states == SAFE_FAILED for name in members)
    most = MOST_FAILING if has_heading else MOST_MEMBERS
    shown = members if len(members) <= most + 1 else members[:most]
    lefts, rows = [GROUP_WIDTH - BAR_INDENT - cells * CELL for cells in (2, 1)], []
    if has_heading:
        style = f' text-anchor="end" fill="{FAINT}"'
        headings = zip(lefts, SAFE_FAILED, strict=True)
        rows.append("".join(_text(left + CELL - INDENT, TITLE + BASELINE, state, style) for left, state in headings))
    for name in shown:
        node, probabilities, top = nodes[name], posterior.marginal(name), TITLE + ROW * len(rows)
        style = f' fill="{RED}" font-weight="bold"' if name in posterior.observations else ""
        row = _text(INDENT, top + BASELINE, shortened(name, LONGEST_MEMBER), style)
        if node.states == SAFE_FAILED:
            row += "".join(_probability(node, i, probabilities[i], left, top, CELL - 2) for i, left in enumerate(lefts))
        else:
            row += _text(GROUP_WIDTH - INDENT, top + BASELINE, _in_brief(posterior, node), ' text-anchor="end"')
        rows.append(row)
    if rest := len(members) - len(shown):
        more = f"and {rest} more" + ", none likelier to fail" * has_heading
        rows.append(_text(INDENT, TITLE + ROW * len(rows) + BASELINE, more, f' fill="{FAINT}"'))
    return Chart(GROUP_WIDTH, ROW * len(rows), "".join(rows))


def _in_brief(posterior: Posterior, node: Node) -> str:
    if node.bins:
        return shortened(spread(posterior, node.name, "±").partition(",")[0], LONGEST_LINE - len(node.name) // 2)
    probabilities = posterior.marginal(node.name)
    return f"{shortened(node.states[probabilities.argmax()], LONGEST_MEMBER)}: {chance(probabilities.max())}"


def _histogram(posterior: Posterior, node: Node, bins: Bins) -> Chart:
    """Under evidence, the density before it is an outline to the same scale."""
    stages = [posterior, posterior.without_evidence()] if posterior.observations else [posterior]
    ends = np.array([quantiles(stage, node.name, SHOWN) for stage in stages])
    low, high = np.nanmin(ends), np.nanmax(ends)
    room = NARROWEST_STEP * (high - low or abs(high) or 1.0)
    low, high, floor = low - room, high + room, TITLE + HISTOGRAM

    def across(values: Array) -> Array:
        return np.asarray(INDENT + PLOT_WIDTH * (np.clip(values, low, high) - low) / (high - low))

    steps = [histogram(bins, stage.marginal(node.name), room) for stage in stages]
    tallest = max(own.densities.max() for own in steps)
    looks, elements = (f'fill="{BLUE}" opacity=".6"', f'fill="none" stroke="{FAINT}" stroke-width=".7"'), []
    for own, look in zip(steps, looks, strict=False):
        x, y = across(own.edges), floor - HISTOGRAM * own.densities / tallest
        outline = "".join(f"V{top:.1f}H{right:.1f}" for top, right in zip(y, x[1:], strict=True))
        elements.append(f'<path d="M{x[0]:.1f},{floor}{outline}V{floor}" {look}/>')
    elements += _axis(low / bins.factor, high / bins.factor, floor)
    x, probabilities = across(bins.edges), posterior.marginal(node.name)
    for state in np.flatnonzero(np.diff(x) > 0).tolist():
        elements.append(
            _clickable(node, state, probabilities[state], (x[state], TITLE, x[state + 1] - x[state], HISTOGRAM))
        )
    lines = textwrap.wrap(spread(posterior, node.name, "±"), LONGEST_LINE)
    elements += [_text(INDENT, floor + AXIS + ROW * row + BASELINE, line) for row, line in enumerate(lines)]
    return Chart(WIDTH, HISTOGRAM + AXIS + ROW * len(lines), "".join(elements), bins.unit.symbol if bins.unit else "")


def _axis(low: float, high: float, y: int) -> Iterator[str]:
    from matplotlib.ticker import MaxNLocator

    yield f'<path d="M{INDENT},{y}h{PLOT_WIDTH}" stroke="{FAINT}"/>'
    for tick in MaxNLocator(MOST_TICKS, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(low, high):
        x = INDENT + PLOT_WIDTH * (tick - low) / (high - low)
        if low <= tick <= high:
            side = "start" if x < INDENT + TICK_ROOM else "end" if x > WIDTH - INDENT - TICK_ROOM else "middle"
            yield f'<path d="M{x:.1f},{y}v{TICK}" stroke="{FAINT}"/>'
            yield _text(
                x, y + AXIS - TICK, plain(tick, TICK_DIGITS), f' text-anchor="{side}" font-size="9" fill="{FAINT}"'
            )
