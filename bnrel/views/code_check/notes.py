"""What a check was made in, what it assumes, and what is in doubt."""

import math
from collections.abc import Iterator

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import listed
from bnrel.model.node_names import INTACT
from bnrel.model.problem import Problem
from bnrel.model.quantities.units import ONE, Unit, plain
from bnrel.physics.mooring.codes import Criteria, Factors
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.sea_state import condition
from bnrel.physics.mooring.storms import MODEL_ERROR, MooringInStorms
from bnrel.physics.sea.exposure import Conditions
from bnrel.simulation.code_check.cases import Cases
from bnrel.simulation.code_check.strengths import FRACTILE
from bnrel.views.code_check.listings import MOST_NAMED, case_name

MOST_VALUES = 12  # that are listed
CHARACTERISTIC = f"its capacity's characteristic value, or else its {FRACTILE:.0%} fractile"
OF_SEA = (*map(condition, Conditions._fields), MODEL_ERROR)


def weather(problem: Problem, cases: Cases) -> Iterator[tuple[str, tuple[str, str]]]:
    """The variables, and then the loads that are none of them."""
    assert problem.structure
    weather, structure = cases.weather, problem.structure
    for name, basis in weather.bases.items():
        if name not in weather.clocks:
            yield name, (_values(weather.values[name], problem.units[name] or ONE), basis)
    shown = [name for name in cases.loads if name in OF_SEA or name.replace("_", "").isalnum()]
    for name in shown:
        load = structure.loads[name]
        if name in structure.assembly.properties or str(load) in weather.bases:
            continue
        if cases.loads[name].any() and not (name == MODEL_ERROR and not load.names):
            label = name.removeprefix(condition("")).replace("_", " ")
            basis = "follows from those" if set(load.names) - problem.constants.keys() else "constant"
            yield (
                f"{label}, as applied" if label in weather.bases else label,
                (_values(cases.loads[name], problem.unit_of_load(name)), basis),
            )


def _values(values: Array, unit: Unit) -> str:
    distinct = list(dict.fromkeys(plain(value / unit.factor) for value in np.unique(values)))
    text = ", ".join(distinct) if len(distinct) <= MOST_VALUES else f"{distinct[0]} to {distinct[-1]}"
    return f"{text} {unit.symbol}".strip()


def _equation(criteria: Criteria, factors: Factors) -> str:
    load = f"({factors.mean:g} x mean + {factors.dynamic:g} x (tension - mean))"
    if factors.mean == factors.dynamic:
        load = f"{factors.mean:g} x tension"
    return f"{load} / ({criteria.strength:g} x breaking load)" if criteria.strength != 1 else f"{load} / breaking load"


def assumptions(problem: Problem, cases: Cases) -> Iterator[str]:
    assert problem.structure
    code, criteria, pieces = problem.check.code, cases.criteria, problem.structure.assembly.pieces
    yield "The safety factor is the breaking load over the tension."
    if code and criteria:
        kind = "dynamic" if cases.is_dynamic else "quasi-static"
        source = f" Those are the {kind} factors of {code.title}, from a transcription; check your edition."
        yield (
            f"The utilisation is {_equation(criteria, criteria.intact)} when intact, and "
            f"{_equation(criteria, criteria.damaged)} with a line lost.{source * code.is_transcribed}"
        )
    lines = (line for case in cases.by_loss.values() for line in case.lines.values())
    if not all(math.isclose(line.safety_factor * line.tension, line.breaking_load) for line in lines):
        yield "A row's tensions are where its utilisation is greatest, and its safety factor is the least of any."
    if cases.is_dynamic:
        yield "The tension is the expected greatest in the sea's duration, a little above the most probable one."
    else:
        yield "The tension is quasi-static, and its mean is that without the surge."
    if len(cases.by_loss) > 1:
        yield "With a line lost, the vessel has settled in the same weather. The overshoot on the way is left out."
    if any(basis.startswith("median, given") for basis in cases.weather.bases.values()):
        yield "What goes with a return value is at its median. A code may ask for more, such as a range of periods."
    if unstated := list(dict.fromkeys(piece.line_type for piece in pieces if not piece.breaking_load)):
        yield f"With no breaking_load, a segment of {listed(unstated, MOST_NAMED)} is given {CHARACTERISTIC}."
    if any(math.isfinite(line.anchor_factor) for line in cases.by_loss[INTACT].lines.values()):
        yield f"An anchor's factor is {CHARACTERISTIC}, over its greatest pull."
    if clocks := cases.weather.clocks:
        yield f"The mooring is as at the end of year {clocks['year']:g}, and each strength has aged as its median does."
    if problem.structure.removed:
        yield f"Intact means without {', '.join(problem.structure.removed)}, gone beforehand."


def warnings(problem: Problem, cases: Cases) -> Iterator[str]:
    assert problem.structure
    mooring, by_loss = problem.structure.assembly.solver, cases.by_loss
    assert isinstance(mooring, Mooring)
    doubts: dict[str, list[str]] = {}
    for lost, case in by_loss.items():
        beyond = ["the vessel passes a limit of fails_when"] if case.stands and case.is_past_limits else []
        for doubt in (*beyond, *case.cautions):
            doubts.setdefault(doubt, []).append(case_name(lost))
    yield from (f"in the check {listed(names, MOST_NAMED)}: {doubt}" for doubt, names in doubts.items())
    if (code := problem.check.code) and code.is_transcribed and mooring.is_tendon.any():
        yield f"the factors of {code.title} are for spread moorings, and tendons have codes of their own"
    heading = condition("heading") if isinstance(mooring, MooringInStorms) else "heading"
    if code and len(by_loss) > 1 and not np.ptp(cases.loads[heading]):
        yield "the check is for one heading alone; give the heading a distribution, or a list under check.values"
