"""The surrogate of a slow structural solver: one for each configuration that failure passes through."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import TINY, Array, group_by, rows_by_group, varying_columns
from bnrel.model.quantities.terms import Values
from bnrel.model.run_tables import Lost
from bnrel.physics.structure import Response
from bnrel.simulation.cascade.branches import loss_count
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.surrogates.batches import Doubt, Pool
from bnrel.simulation.surrogates.configurations import DEMANDS, OFFSET, STANDS, Configuration
from bnrel.simulation.surrogates.runs import Runs


def structure_cases(lost: Array, loads: Mapping[str, Array]) -> Array:
    """With no loads there is a column of zeros, so that a configuration's runs have an input."""
    return np.column_stack([lost, *(loads.values() or [np.zeros(len(lost))])]).astype(float)


def structure_results(lost: Array, response: Response) -> Array:
    """With zeros for all that means nothing."""
    stands = response.stands & np.isfinite(response.offset)
    demands = np.where(lost[..., None], 0.0, response.demands).reshape(len(lost), -1)
    return np.where(stands[:, None], np.column_stack([stands, response.offset, demands]), 0.0)


@dataclass(frozen=True, eq=False)
class LearnedSolver:
    """Its demands and offsets are ``shift`` standard deviations above their means.

    A configuration that was never run counts as a collapse, unless the shift is negative.
    """

    runs: Runs
    modes: int
    growing: Array  # which of the loads are
    configurations: Mapping[Lost, Configuration] = field(default_factory=dict)
    shift: float = 0.0
    ductile = False

    def refitted(self) -> "LearnedSolver":
        """To the runs that there are by now."""
        done, flags = ~self.runs.crashed, self.runs.flags
        loads, results = self.runs.cases[done, flags:], self.runs.results[done]
        varying, configurations = varying_columns(loads), dict(self.configurations)
        for lost, rows in _by_configuration(self.runs.cases[done, :flags] > 0):
            last = configurations.get(lost)
            if not last or len(last.loads) < len(rows):
                configurations[lost] = Configuration.fitted(loads[rows], results[rows], self.growing, varying, last)
        return replace(self, configurations=configurations)

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        cases = structure_cases(lost, loads)[:, self.runs.flags :]
        results = np.zeros((len(lost), self.runs.results.shape[1]))
        results[:, STANDS] = self.shift < 0
        for own, rows in _by_configuration(lost):
            if own in self.configurations:
                results[rows] = self.configurations[own].results_at(cases[rows], self.shift)
        demands = results[:, DEMANDS:].reshape(*lost.shape, self.modes)
        return Response(demands, results[:, OFFSET].clip(0), results[:, STANDS] > 0)

    def doubts(self, cascade: Cascade, values: Values, path: Array, rows: Array) -> Iterator[Doubt]:
        """Of cascades that failed with this shift: what each step's chance would lose with the opposite one."""
        structure, opposite = cascade.structure, replace(self, shift=-self.shift)
        loads, lost = cascade.loads(values, len(rows)), cascade.roots(values, len(rows)).lost
        path = np.column_stack([path, np.full(len(rows), -1)])
        for step in range(min(path.shape[1], structure.max_failed)):
            here = np.flatnonzero(loss_count(path) >= step)
            own_lost, going = lost[here], path[here, step]
            own_loads = {name: load[here] for name, load in loads.items()}
            high, low = self.respond(own_lost, own_loads), opposite.respond(own_lost, own_loads)
            chances = [_chance_of_going(cascade, response, values, here, going) for response in (low, high)]
            share = np.where(going < 0, ~structure.is_past_limits(low), 1 - (chances[0] + TINY) / (chances[1] + TINY))
            cases = structure_cases(own_lost, own_loads)
            for own, members in _by_configuration(own_lost):
                process = self.configurations[own].process if own in self.configurations else None
                for stands in (True, False):
                    some = members[high.stands[members] == stands]
                    pool = Pool(self.runs, own, process if stands else None)
                    yield Doubt(pool, rows[here[some]], cases[some], share[some].clip(0))
            lost[here[going >= 0], going[going >= 0]] = True


def _chance_of_going(cascade: Cascade, response: Response, values: Values, draw: Array, going: Array) -> Array:
    """That the component which goes next is overloaded, in any of its modes."""
    capacities = cascade.capacities
    case, column = np.nonzero(going[:, None] == capacities.component)
    demand = response.demands[case, capacities.component[column], capacities.mode[column]]
    return np.bincount(case, ndtr(capacities.laws(values).score(demand, draw[case], column)), len(going))


def _by_configuration(lost: Array) -> Iterator[tuple[Lost, Array]]:
    """Each one, with its rows."""
    first, number = group_by(np.packbits(lost, 1))
    for row, rows in zip(first, rows_by_group(number), strict=True):
        yield tuple(np.flatnonzero(lost[row]).tolist()), rows
