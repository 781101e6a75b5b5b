"""Plain simulation of whole lives, as they are defined: the oracle for a life's network.

Everything is drawn from its prior, capacities too, and every life goes through every year. Evidence is a weight on each
life. Only the model's terms and its solver are shared with bnrel.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from bnrel.model.variables.distributions import Distribution
from bnrel.physics.constants import YEAR
from bnrel.physics.structure import BROKEN, OCCASION


@dataclass(frozen=True)
class PlainYear:
    """At a year's end, for each life. ``values`` has the variables, the offset and the inspections' probabilities.

    ``out`` and ``newly`` are by component or limit state.
    """

    failed: np.ndarray
    out: dict
    newly: dict
    values: dict


class PlainLives:
    """``replaced`` and ``removed`` give the components by year."""

    def __init__(self, problem, count, rng, replaced=None, removed=None):
        self.problem, self.count, self.rng = problem, count, rng
        self.replaced, self.removed = defaultdict(list, replaced or {}), defaultdict(list, removed or {})
        self.names = [name for name, variable in problem.random.items() if not variable.is_clock]
        self.cholesky = np.linalg.cholesky(problem.correlation(self.names))
        self.scores = self._draw()
        shape = count, len(problem.components)
        self.born, self.back = np.zeros(shape), np.zeros(shape, int)
        self.lost, self.idle, self.yielded = np.zeros((3, *shape), bool)
        self.capacity_scores = rng.standard_normal((count, len(problem.strengths)))
        self.failed = np.zeros(count, bool)
        self.states = {name: np.zeros(count, bool) for name in problem.limit_states}

    def __iter__(self):
        problem, structure = self.problem, self.problem.structure
        for year in range(1, problem.life.years + 1):
            fresh = self._draw()
            self.scores |= {name: fresh[name] for name in problem.life.yearly}
            self._start(year)
            common = self._values(year, np.zeros(self.count))
            own = {
                name: self._values(year, born) if born.any() else common
                for name, born in zip(problem.components, self.born.T, strict=True)
            }

            def of(name, common=common, own=own):
                return own.get(problem.owners.get(name), common)

            standing, before = ~self.failed, self.lost.copy()
            newly = {name: standing & (margin(of(name)) <= 0) for name, margin in problem.limit_states.items()}
            values = {name: np.broadcast_to(of(name)[name], self.count) for name in problem.variables}
            values |= {name: finds(of(name)) for name, finds in problem.inspections.items()}
            if structure:
                values["offset"] = self._storm(common, own, standing)
                newly |= dict(zip(problem.components, (self.lost & ~before).T, strict=True))
                if structure.repair is not None:
                    missed = np.floor(structure.repair / YEAR + self.rng.random(self.lost.shape)).astype(int)
                    self.back = np.where(self.lost & ~before, year + 1 + missed, self.back)
            for name in self.states:
                self.states[name] = self.states[name] | newly[name]
                self.failed = self.failed | newly[name]
            out = self.states | dict(zip(problem.components, (self.lost | self.idle).T, strict=True))
            yield PlainYear(self.failed.copy(), out, newly, values)

    def _draw(self):
        return dict(
            zip(self.names, self.cholesky @ self.rng.standard_normal((len(self.names), self.count)), strict=True)
        )

    def _values(self, year, born):
        values = {**self.problem.constants, "year": np.array(float(year)), "age": (year - born) * YEAR}
        for name, variable in self.problem.variables.items():
            if name not in values:
                values[name] = (
                    variable.law(values).value(self.scores[name])
                    if isinstance(variable, Distribution)
                    else variable(values)
                )
        return values

    def _start(self, year):
        problem, standing, fresh = self.problem, ~self.failed, self._draw()
        for i, name in enumerate(problem.components):
            new = np.ones(self.count, bool) if name in self.replaced[year - 1] else standing & (self.back[:, i] == year)
            for variable in self.names:
                if problem.owners.get(variable) == name:
                    self.scores[variable] = np.where(new, fresh[variable], self.scores[variable])
            for column, strength in enumerate(problem.strengths):
                if strength.component == i:
                    self.capacity_scores[new, column] = self.rng.standard_normal(new.sum())
            self.born[new, i], self.back[new, i] = year - 1, 0
            self.lost[new & standing, i] = self.idle[new & standing, i] = self.yielded[new & standing, i] = False
            gone = np.full(self.count, name in self.removed[year] or (year == 1 and name in problem.structure.removed))
            if year == 1 and problem.structure.has_accident:
                gone = gone | (self._values(1, 0.0)["accident"] == i + 1)
            self.idle[gone & ~self.lost[:, i], i], self.yielded[gone, i], self.back[gone, i] = True, False, 0

    def _storm(self, common, own, standing):
        """Wear, and then the cascade. Returns the offset at its end."""
        problem, structure, assembly = self.problem, self.problem.structure, self.problem.structure.assembly
        for name, margin in structure.wear.items():
            i = problem.components.index(name)
            worn = standing & (margin(own[name]) <= 0) & ~self.idle[:, i]
            self.lost[worn, i], self.yielded[worn, i] = True, False
        capacities = np.full((*self.lost.shape, assembly.modes), np.inf)
        for strength, scores in zip(problem.strengths, self.capacity_scores.T, strict=True):
            law = strength.capacity.law(own[problem.components[strength.component]])
            capacities[:, strength.component, strength.mode] = np.maximum(law.value(scores), 1e-30)
        loads = {
            name: np.broadcast_to(load(own.get(assembly.owner_of(name), common)), self.count)
            for name, load in structure.loads.items()
        }
        offset, rows, after = np.full(self.count, np.inf), np.flatnonzero(standing), {}
        while len(rows):
            out = self.lost[rows] | self.idle[rows]
            carried = np.where(self.yielded[rows, :, None], capacities[rows], np.where(out, 0.0, np.inf)[:, :, None])
            response = assembly.solver.respond(
                out,
                {name: load[rows] for name, load in loads.items()} | after,
                carried if assembly.solver.ductile else None,
            )
            offset[rows] = np.where(response.stands, response.offset, np.inf)
            self.failed[rows] = structure.is_past_limits(response) | (self.lost[rows].sum(1) >= structure.max_failed)
            ratio = np.where(out, 0.0, (response.demands / capacities[rows]).max(2))
            going = ~self.failed[rows] & (ratio.max(1) >= 1)
            rows, victim = rows[going], ratio.argmax(1)[going]
            self.lost[rows, victim] = self.yielded[rows, victim] = True
            if assembly.storms:
                after = {BROKEN: victim, OCCASION: response.readings[OCCASION][going, victim]}
        return offset


def plain_lives(problem, count, rng, replaced=None, removed=None):
    """A ``PlainYear`` for each year, by its number."""
    return dict(enumerate(PlainLives(problem, count, rng, replaced, removed), 1))


def share(event, weight):
    """An event's probability under the weights, its standard error, and the effective lives."""
    weight = weight / weight.sum()
    probability = weight @ event
    return probability, np.sqrt(weight**2 @ (event - probability) ** 2), 1 / (weight @ weight)
