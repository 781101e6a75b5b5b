"""One deterministic solve: its record, and how the terminal, a notebook and ``--json`` show it."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from bnrel.model.quantities.units import FORCE, KILONEWTON
from bnrel.views.columns import columns

LONGEST_LOADS = 200  # characters
DECIMALS = 3  # of a motion, in m or deg
MODEL_SCALE = 1e3  # N: if no force is greater, all are shown in N
RATED = "At the rotor's rated speed, towards any heading"
ANGLES = ("roll", "pitch", "yaw")
JSON_KEYS = ("offset", "demands", "margins", "position", "anchors", "slack", "capsized")
SEA_KEYS = ("tensions", "motions", "natural_periods", "rated")

Rows = list[tuple[str, ...]]


@dataclass(frozen=True)
class Solution:
    """A structure with nothing failed, in SI.

    Attributes
    ----------
    offset
        None if there is no structure, or if it cannot carry the load.
    demands
        A line's tension at its fairlead, or the force in a spring or member, tension positive.
        Removed components are left out.
    margins
        The value of each limit state.
    loads
        Those that were applied and are not zero, as text in the user's units.
    position
        A moored vessel's ``surge``, ``sway``, ``heave``, ``roll``, ``pitch`` and ``yaw``.
    anchors
        For each line that has one, the ``horizontal`` and the ``vertical`` pull on it, upwards.
    slack
        The tendons that are.
    capsized
        Whether the hull has. There is then no offset.
    tensions
        In a sea, each line's ``mean``, ``std`` and expected ``max`` at its top. The demands, the offset and the pulls
        on the anchors are then expected maxima too, and the position is the mean.
    motions
        In a sea, the ``wave_std`` and the ``slow_std`` of each, along the hull's own axes.
    natural_periods
        Of a hull in a sea, about its mean position.
    rated
        With the rotor at its rated speed: the ``hs``, and over all headings the greatest ``offset`` and ``tensions``.
    """

    offset: float | None
    demands: Mapping[str, float]
    margins: Mapping[str, float]
    loads: Mapping[str, str] = field(default_factory=dict)
    position: Mapping[str, float] = field(default_factory=dict)
    anchors: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    slack: tuple[str, ...] = ()
    capsized: bool = False
    tensions: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    motions: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    natural_periods: Mapping[str, float] = field(default_factory=dict)
    rated: Mapping[str, Any] = field(default_factory=dict)

    def _repr_html_(self) -> str:
        return solution_html(self)


def solution_html(solution: Solution) -> str:
    from bnrel.markup import html_table, paragraphs  # which needs pandas, and so is slow to import

    if solution.offset is None and not solution.margins:
        return paragraphs([_no_equilibrium(solution)])
    offset = [] if solution.offset is None else [("offset", f"{solution.offset:.4g} m")]
    html = html_table([*solution.loads.items(), *offset, *solution.margins.items()])
    for rows in filter(None, (_motions(solution), _forces(solution))):
        html += html_table(rows) if rows[0][0] else html_table(rows[1:], rows[0])
    if solution.rated:
        html += html_table(_rated(solution), caption=RATED)
    return f"<div>{html}</div>"


def solution_answer(solution: Solution) -> dict[str, Any]:
    return {key: getattr(solution, key) for key in (*JSON_KEYS, *filter(partial(getattr, solution), SEA_KEYS))}


def solution_summary(solution: Solution) -> str:
    lines = []
    if solution.loads:
        applied = ", ".join(f"{name} {text}" for name, text in solution.loads.items())
        lines.append(textwrap.shorten(f"Under {applied}", LONGEST_LOADS))
    if solution.offset is not None:
        lines += [
            f"{'Greatest offset' if solution.motions else 'Offset'} {solution.offset:.4g} m",
            *columns(_motions(solution)),
        ]
        lines += ["", "Forces", *columns(_forces(solution))]
        if solution.rated:
            lines += ["", RATED, *columns(_rated(solution))]
    elif solution.capsized or not solution.margins:
        lines.append(_no_equilibrium(solution))
    if solution.margins:
        margins = [(name, f"{margin:.5g}") for name, margin in solution.margins.items()]
        lines += ["", "Limit states, in SI", *columns(margins)]
    return "\n".join(lines).strip()


def _no_equilibrium(solution: Solution) -> str:
    return "The hull capsizes." if solution.capsized else "The structure cannot carry the load."


def _motions(solution: Solution) -> Rows:
    """Those that show in the decimals."""
    rows: Rows = [("", "mean", "wave std", "slow std", "natural period")] if solution.motions else []
    for name, mean in solution.position.items():
        factor, unit = (math.degrees(1), "deg") if name in ANGLES else (1, "m")
        sizes = [round(factor * each, DECIMALS) + 0.0 for each in (mean, *solution.motions.get(name, {}).values())]
        period = solution.natural_periods.get(name)
        if any(sizes) or period:
            cells = [f"{size:.{DECIMALS}f} {unit:<3}" for size in sizes]
            periods = ["" if not period else f"{period:.4g} s" if period < math.inf else "free"] * bool(
                solution.motions
            )
            rows.append((name, *cells, *periods))
    return rows


def _rated(solution: Solution) -> list[tuple[str, str]]:
    rated = solution.rated
    offset = "not held" if rated["offset"] is None else f"{rated['offset']:.4g} m"
    rows = [("hs", f"{rated['hs']:.3g} m"), ("greatest offset", offset)]
    return rows + [(f"{name} max", KILONEWTON.show(force)) for name, force in rated["tensions"].items()]


def _forces(solution: Solution) -> Rows:
    unit = FORCE if max(map(abs, solution.demands.values()), default=0.0) < MODEL_SCALE else KILONEWTON

    def shown(force: float) -> str:
        decimals = 1 if unit == KILONEWTON else DECIMALS
        return f"{round(force / unit.factor, decimals) + 0.0:.{decimals}f} {unit.symbol}"

    if not solution.anchors:
        return [(name, shown(force)) for name, force in solution.demands.items()]
    headings = ("mean", "std", "max") if solution.tensions else ("tension",)
    on_anchors = [f"{'max ' * bool(solution.tensions)}anchor {way}" for way in ("horizontal", "vertical")]
    rows: Rows = [("", *headings, *on_anchors, "")]
    for name, force in solution.demands.items():
        on_anchor = [*map(shown, solution.anchors.get(name, {}).values())] or ["", ""]
        tensions = solution.tensions[name].values() if name in solution.tensions else [force] * len(headings)
        rows.append((name, *map(shown, tensions), *on_anchor, "slack" if name in solution.slack else ""))
    return rows
