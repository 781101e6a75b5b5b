"""What was analysed: the structure as bnrel has read it, so that it can be checked with no other file."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from bnrel.errors import listed
from bnrel.markup import filled_table, html_table, paragraphs
from bnrel.model.problem import Problem
from bnrel.model.quantities import units
from bnrel.model.quantities.units import DEGREE, KILONEWTON, LENGTH, Unit, plain
from bnrel.model.structures.assembly import Piece, StructuralSystem
from bnrel.model.variables.wording import in_words
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Point, Segment
from bnrel.physics.mooring.storms import MooringInStorms
from bnrel.physics.truss.solver import Truss
from bnrel.views.plots import moorings, trusses
from bnrel.views.report.dossier import Dossier, Section
from bnrel.views.report.pictures import WHOLE, picture
from bnrel.views.solution import solution_html

MOST_NAMED = 12  # in one cell
PLACE_DECIMALS, LENGTH_DIGITS = 2, 6
TONNE, MEGANEWTON = Unit("t", 1e3, units.MASS.dimension), Unit("MN", 1e6, units.FORCE.dimension)
ON_PLACES = (
    "Places are x, y and z, with z up from still water. The pretension is at the top, with the vessel held as given."
)
AT_MEDIANS = "One solve, with every variable at its median, to compare with another program."

Key = TypeVar("Key")


def sections(dossier: Dossier) -> Iterator[Section]:
    problem, posterior = dossier.problem, dossier.posterior
    if not (problem and (structure := problem.structure)):
        return
    solver = structure.assembly.solver
    colouring = posterior if not posterior.compiled.timeline or posterior.compiled.timeline.parts else None
    if isinstance(solver, Mooring):
        drawings = picture(partial(moorings.plan, problem, colouring), "the mooring from above", None)
        drawings += picture(partial(moorings.profiles, problem, None), "the lines from the side", WHOLE)
        yield "The mooring", drawings + _lines(problem, solver) + _segments(problem, solver) + _types(problem, solver)
        yield "The hull", _hull(problem, solver)
    elif isinstance(solver, Truss):
        yield "The truss", picture(partial(trusses.truss, problem, colouring), "the truss", None)
    yield "Capacities", _capacities(problem, structure)
    if dossier.solution:
        yield "At the medians", paragraphs([AT_MEDIANS]) + solution_html(dossier.solution)


def _lines(problem: Problem, mooring: Mooring) -> str:
    tensions, rows = mooring.at_rest.tensions[0], []
    length = problem.unit_like(max(line.length for line in mooring.lines), LENGTH)
    force = problem.unit_like(tensions.max(), KILONEWTON)

    def place(point: Point, is_junction: bool) -> str:
        coordinates = ", ".join(plain(round(each / length.factor, PLACE_DECIMALS), LENGTH_DIGITS) for each in point)
        return f"junction near {coordinates}" if is_junction else coordinates

    for name, line, (top, bottom), tension in zip(
        problem.components, mooring.lines, mooring.ends, tensions, strict=True
    ):
        chord = complex(*bottom[:2]) - complex(*top[:2])
        heading = DEGREE.show(round(math.degrees(cmath.phase(chord)), 1) % 360 * DEGREE.factor) if chord else ""
        ends = place(top, line.fairlead is None), place(bottom, line.anchor is None)
        rows.append((name, *ends, heading, length.show(line.length, LENGTH_DIGITS), force.show(tension)))
    headings = ("line", f"fairlead [{length.symbol}]", f"anchor [{length.symbol}]", "heading", "length", "pretension")
    slope = math.atan(math.hypot(*mooring.seabed.gradient))
    depth = f"The depth is {length.show(mooring.seabed.depth)}" + f", on a slope of {DEGREE.show(slope)}" * bool(slope)
    return filled_table(rows, headings, "Lines") + paragraphs([f"{depth}. {ON_PLACES}"])


def _pieces(problem: Problem, mooring: Mooring) -> list[tuple[Piece, Segment]]:
    assert problem.structure
    return [(piece, mooring.lines[piece.line].segments[piece.position]) for piece in problem.structure.assembly.pieces]


def _segments(problem: Problem, mooring: Mooring) -> str:
    """From the top down. Lines that are made alike share their rows."""
    length = problem.unit_like(max(line.length for line in mooring.lines), LENGTH)
    makeups: dict[str, list[tuple[str, ...]]] = {name: [] for name in problem.components}
    for piece, segment in _pieces(problem, mooring):
        lift = segment.sphere.buoyancy - segment.sphere.weight
        at_end = f"{'a buoy' if lift > 0 else 'a clump'} of {_shown(problem, abs(lift), KILONEWTON)}" if lift else ""
        row = str(piece.position + 1), piece.line_type, length.show(segment.length, LENGTH_DIGITS), at_end
        makeups[problem.components[piece.line]].append(row)
    rows = []
    for makeup, names in _grouped((tuple(own), name) for name, own in makeups.items()):
        rows += [("" if i else ", ".join(names), *row) for i, row in enumerate(makeup)]
    return filled_table(rows, ("lines", "segment", "type", "length", "at its lower end"), "Segments, from the top")


def _types(problem: Problem, mooring: Mooring) -> str:
    rows = []
    for piece, segment in _pieces(problem, mooring):
        stiffness = _shown(problem, segment.axial_stiffness, MEGANEWTON)
        cells = (
            _shown(problem, segment.wet_weight, units.FORCE_PER_LENGTH),
            _shown(problem, (segment.dry_weight or 0.0) / GRAVITY, units.MASS_PER_LENGTH),
            f"a curve, {stiffness} on average" if segment.curve else stiffness,
            _storm_stiffness(problem, segment),
            plain(segment.friction) if segment.friction else "",
            plain(segment.flow.drag) if segment.flow and problem.storms else "",
            _shown(problem, piece.breaking_load or 0.0, KILONEWTON),
        )
        rows.append((piece.line_type, piece.make, *cells))
    headings = ("type", "make", "wet weight", "mass", "EA", "EA in a storm", "friction", "drag", "breaking load, new")
    return filled_table(list(dict.fromkeys(rows)), headings, "Line types")


def _storm_stiffness(problem: Problem, segment: Segment) -> str:
    if not (storm := segment.storm_stiffness):
        return ""
    constant = _shown(problem, storm.constant, MEGANEWTON)
    return f"{constant} + {storm.per_tension:g} x mean" if storm.per_tension else constant


def _hull(problem: Problem, mooring: Mooring) -> str:
    hull, rows = mooring.hull, list[tuple[str, str]]()
    if hull:
        length = problem.unit_like(mooring.seabed.depth, LENGTH)
        rows += [
            ("Mass", _shown(problem, hull.mass, TONNE, LENGTH_DIGITS)),
            (
                "Centre of gravity",
                ", ".join(length.show(round(each, LENGTH_DIGITS)) for each in hull.centre_of_gravity),
            ),
            ("Waterplane area", _shown(problem, hull.waterplane_area, units.AREA)),
            ("Metacentre, above still water", length.show(hull.metacentre)),
            ("GM", length.show(hull.metacentre - hull.centre_of_gravity[2])),
        ]
    if not isinstance(mooring, MooringInStorms):
        return html_table(rows) if rows else "<p>There is none in the model: heave, roll and pitch are held.</p>"
    waves = mooring.exposure.waves
    periods = 2 * np.pi / waves.frequencies[waves.frequencies > 0]
    covered = f"{len(periods)} periods from {plain(periods.min(), 3)} to {plain(periods.max(), 3)} s"
    rows.append(("Wave loads" if hull else "Motions, by RAOs", f"{covered}, at {len(waves.headings)} headings"))
    return html_table(rows)


def _capacities(problem: Problem, structure: StructuralSystem) -> str:
    """Those that differ only in their own component's name are one row."""

    def wording(name: str, component: int) -> str:
        own = problem.random.get(name) or capacities[name]
        return in_words(own).replace(f"{problem.components[component]}_", "its own ")

    capacities = {strength.name: strength.capacity for strength in problem.strengths}
    shown = [each for each in problem.strengths if not each.name.endswith("_share") or each.capacity.kind != "certain"]
    groups = _grouped((wording(each.name, each.component), each.name) for each in shown)
    rows = [(listed(names, MOST_NAMED), text) for text, names in groups]
    rules = [f"Each is drawn by itself. Components fail by the rule {structure.rule.name}.", structure.criterion]
    if structure.removed:
        rules.append(f"These are gone beforehand: {', '.join(structure.removed)}.")
    return html_table(rows) + paragraphs([" ".join(rules)])


def _shown(problem: Problem, value: float, usual: Unit, digits: int = units.DIGITS) -> str:
    return problem.unit_like(value, usual).show(value, digits) if value else ""


def _grouped(pairs: Iterable[tuple[Key, str]]) -> Iterable[tuple[Key, Sequence[str]]]:
    groups: dict[Key, list[str]] = {}
    for key, name in pairs:
        groups.setdefault(key, []).append(name)
    return groups.items()
