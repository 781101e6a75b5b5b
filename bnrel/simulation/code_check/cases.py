"""A mooring, intact and with each line lost, in every condition of a code check. Each line keeps its worst."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, group_by_values
from bnrel.errors import InputError
from bnrel.model.code_check import NO_MOORING
from bnrel.model.node_names import INTACT
from bnrel.model.problem import Problem
from bnrel.model.quantities.units import DEGREE, ONE
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.mooring.codes import Criteria
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.sea_state import Loads, condition, taken
from bnrel.physics.mooring.storms import BATCH, MooringInStorms
from bnrel.simulation.code_check.strengths import breaking_loads
from bnrel.simulation.code_check.weather import Weather, design_weather


class LineCheck(NamedTuple):
    """In the segment, from 1, and in the condition with the greatest utilisation; or with no code, the least factor.

    The safety factor and the anchor's pull are the worst of any. What is not known is NaN.
    """

    segment: int
    condition: str
    mean_tension: float
    tension: float
    breaking_load: float
    safety_factor: float
    utilisation: float
    anchor_pull: float
    anchor_factor: float


class Case(NamedTuple):
    """The ``lines`` that hold in it. If it does not stand in some condition, the figures are of the others."""

    lines: Mapping[str, LineCheck]
    offset: float
    stands: bool
    is_past_limits: bool
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class Cases:
    """``by_loss`` begins with the intact mooring. ``loads`` are the solver's, in each of the weather's conditions."""

    by_loss: Mapping[str, Case]
    weather: Weather
    loads: Loads
    criteria: Criteria | None
    is_dynamic: bool


def solve_cases(problem: Problem) -> Cases:
    structure = problem.structure
    if not (structure and isinstance(mooring := structure.assembly.solver, Mooring)):
        raise InputError(NO_MOORING)
    if structure.assembly.incomplete.startswith("load"):
        structure.assembly.require_complete()
    weather, code, is_dynamic = design_weather(problem), problem.check.code, isinstance(mooring, MooringInStorms)
    loads = {name: np.broadcast_to(load(weather.values), weather.count) for name, load in structure.loads.items()}
    for name, load in loads.items():
        if not np.isfinite(load).all():
            raise InputError(f"{name}: is NaN or infinite in the weather of the check")
    every, labels = _with_rated_seas(mooring, loads, list(_labels(problem, weather)))
    criteria = code and (code.dynamic if is_dynamic else code.quasi_static)
    solver = Solver(structure, mooring, every, labels, breaking_loads(problem, mooring, weather), criteria)
    present = [name for name in problem.components if name not in structure.removed]
    by_loss = {name: solver.case(name) for name in (INTACT, *(present if len(present) > 1 else ()))}
    return Cases(by_loss, weather, loads, criteria, is_dynamic)


def _labels(problem: Problem, weather: Weather) -> Iterator[str]:
    units = {name: problem.units[name] or ONE for name in weather.tried}
    for i in range(weather.count):
        yield ", ".join(f"{name} {unit.show(weather.values[name][i])}" for name, unit in units.items())


def _with_rated_seas(mooring: Mooring, loads: Loads, labels: list[str]) -> tuple[Loads, list[str]]:
    """A rotor pushes hardest on other days than the storm's."""
    if not isinstance(mooring, MooringInStorms):
        return loads, labels
    seas = [0, *range(mooring.storms, mooring.seas)]
    sea, case = np.repeat(seas, len(labels)), np.tile(np.arange(len(labels)), len(seas))
    every = mooring.loads_in(loads, case, sea)
    rows = np.sort(group_by_values(list(every.values()), len(sea)).first)  # most conditions share their rated seas
    headings = every[condition("wind_heading")]
    named = [f"rated wind towards {DEGREE.show(float(headings[row]))}" if sea[row] else labels[row] for row in rows]
    return taken(every, rows), named


@dataclass(frozen=True)
class Solver:
    """``labels`` name the conditions of the ``loads``. ``strengths`` are (lines, segments and then the anchor)."""

    structure: StructuralSystem
    mooring: Mooring
    loads: Loads
    labels: Sequence[str]
    strengths: Array
    criteria: Criteria | None

    def case(self, lost_line: str) -> Case:
        lines, count = self.structure.assembly.components, len(self.labels)
        lost = np.isin(lines, [lost_line, *self.structure.removed])
        means, responses = [], []
        for rows in np.array_split(np.arange(count), 1 + count // BATCH):
            mean, response = self.mooring.mean_and_greatest(np.tile(lost, (len(rows), 1)), taken(self.loads, rows))
            means.append(mean.segment_tensions)
            responses.append(response)
        stands = np.concatenate([each.stands for each in responses])
        mean = np.concatenate(means) * stands[:, None, None]
        demands = np.concatenate([each.demands for each in responses]) * stands[:, None, None]
        checks = {
            name: self._line(mean[:, i], demands[:, i], self.strengths[i], lost_line != INTACT)
            for i, name in enumerate(lines)
            if demands[:, i].any()
        }
        cautions = [text for each in responses for text, applies in each.cautions.items() if applies.any()]
        return Case(
            lines=checks,
            offset=float(np.concatenate([each.offset for each in responses])[stands].max(initial=0.0)),
            stands=bool(stands.all()),
            is_past_limits=any(self.structure.is_past_limits(each).any() for each in responses),
            cautions=tuple(dict.fromkeys(cautions)),
        )

    def _line(self, mean: Array, demands: Array, strengths: Array, is_damaged: bool) -> LineCheck:
        """A surge that slackens a line has also left it at its mean."""
        anchor = self.mooring.anchor_mode
        greatest, pull = np.maximum(demands[:, :anchor], mean), demands[:, anchor].max()
        used = greatest / strengths[:anchor]
        if self.criteria:
            used = self.criteria.utilisation(is_damaged, mean, greatest, strengths[:anchor])
        worst = row, segment = np.unravel_index(used.argmax(), used.shape)
        has_anchor = pull > 0 and np.isfinite(strengths[anchor])
        return LineCheck(
            segment=int(segment) + 1,
            condition=self.labels[int(row)],
            mean_tension=float(mean[worst]),
            tension=float(greatest[worst]),
            breaking_load=float(strengths[segment]),
            safety_factor=float(1 / (greatest / strengths[:anchor]).max()),
            utilisation=float(used[worst]) if self.criteria else np.nan,
            anchor_pull=float(pull) if has_anchor else np.nan,
            anchor_factor=float(strengths[anchor] / pull) if has_anchor else np.nan,
        )
