"""A structure's capacities in one year. Each component may have parameters of its own, so those are tabulated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, cells
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.distributions import Distribution
from bnrel.probability.families import FAMILIES
from bnrel.probability.laws import Floored, Law
from bnrel.simulation.cascade.capacities import LEAST_CAPACITY, Capacities


class Kin(NamedTuple):
    """The ``columns`` whose distributions are like this one. A parameter is one number, or (columns, 1 or cases)."""

    distribution: Distribution
    columns: Array
    parameters: Mapping[str, Array]

    def law(self, member: Array, case: Array) -> Law:
        def of_pairs(table: Array) -> Array:
            return cells(table, member, case if table.shape[1] > 1 else 0 * member) if table.ndim else table

        given = {key: of_pairs(table) for key, table in self.parameters.items()}
        return Floored(self.distribution.law_with(given), LEAST_CAPACITY)


@dataclass(frozen=True)
class AgedCapacities(Capacities):
    """Its methods take no values, and their draws are roots. Each root has the parameters of its ``case``."""

    kins: Sequence[Kin]
    case: Array

    @classmethod
    def of(cls, strengths: Sequence[Strength], values: Values, case: Array) -> "AgedCapacities":
        groups: dict[object, list[int]] = {}
        for column, strength in enumerate(strengths):
            own = strength.capacity
            is_parametric = own.kind in FAMILIES or own.kind == "certain"
            key = (own.kind, *own.parameters, bool(own.names)) if is_parametric else id(own)
            groups.setdefault(key, []).append(column)
        kins = [
            _kin([strengths[column].capacity for column in columns], columns, values) for columns in groups.values()
        ]
        return cls(strengths, kins, case)

    def at_scores(self, scores: Array) -> Array:
        """Each capacity at a score of its own, (capacities, cases). There is one case if none reads a variable."""
        found = []
        for kin in self.kins:
            by_case = np.broadcast_shapes((1, 1), *(own.shape for own in kin.parameters.values()))[1]
            law = kin.law(np.arange(len(kin.columns))[:, None], np.arange(by_case))
            found.append(law.value(scores[kin.columns, None]))
        values = np.empty((len(self), max((own.shape[1] for own in found), default=1)))
        for kin, own in zip(self.kins, found, strict=True):
            values[kin.columns] = own
        return values

    def _apply(self, use: Callable[[Law, Array], Array], x: Array, values: Values, draw: Array, column: Array) -> Array:
        result = np.empty(x.shape)
        for kin in self.kins:
            member = np.full(len(self), -1)
            member[kin.columns] = np.arange(len(kin.columns))
            if len(pairs := np.flatnonzero((member := member[column]) >= 0)):
                result[pairs] = use(kin.law(member[pairs], self.case[draw[pairs]]), x[pairs])
        return result


def _kin(distributions: Sequence[Distribution], columns: Sequence[int], values: Values) -> Kin:
    distinct = {id(each): each for each in distributions}
    given = {key: {name: term(values) for name, term in each.parameters.items()} for key, each in distinct.items()}
    parameters = {}
    for name in distributions[0].parameters:
        table = np.array(np.broadcast_arrays(*(np.atleast_1d(given[id(each)][name]) for each in distributions)))
        parameters[name] = table[0, 0] if table.shape[1] == 1 and (table == table[0]).all() else table
    return Kin(distributions[0], np.array(columns), parameters)
