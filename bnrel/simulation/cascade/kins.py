"""Distributions that differ only in the values of their parameters, and so can be computed all at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import Array, cells
from bnrel.model.quantities.terms import Values
from bnrel.model.variables.distributions import Distribution
from bnrel.probability.families import FAMILIES
from bnrel.probability.laws import Law, Parametric


@dataclass(frozen=True)
class Kin:
    """Distributions like this one. Each of their ``parameters`` is one number, or (members, 1 or cases)."""

    distribution: Distribution
    parameters: Mapping[str, Array]

    @classmethod
    def of(cls, members: Sequence[Distribution], values: Values) -> "Kin":
        parameters = {}
        for name in members[0].parameters:
            table = np.array(np.broadcast_arrays(*(np.atleast_1d(each.parameters[name](values)) for each in members)))
            parameters[name] = table[0, 0] if table.shape[1] == 1 and (table == table[0]).all() else table
        return cls(members[0], parameters)

    @property
    def cases(self) -> int:
        return int(np.broadcast_shapes((1, 1), *(table.shape for table in self.parameters.values()))[1])

    def law(self, member: Array, case: Array) -> Law:
        """Of these pairs."""

        def of_pairs(table: Array) -> Array:
            if not np.ndim(table):
                return table
            return cells(table, member, case) if table.shape[1] > 1 else table.take(member)

        if isinstance(law := self._law_of_all, Parametric):  # whose parameters need not be worked out again
            return Parametric(law.family, of_pairs(law.location), of_pairs(law.scale), tuple(map(of_pairs, law.shape)))
        return self.distribution.law_with({name: of_pairs(table) for name, table in self.parameters.items()})

    @cached_property
    def _law_of_all(self) -> Law | None:
        return self.distribution.law_with(self.parameters) if self.distribution.kind in FAMILIES else None


def kinship(distribution: Distribution) -> object:
    """The same for those of one kin."""
    if distribution.kind in FAMILIES or distribution.kind == "certain":
        return distribution.kind, *distribution.parameters, bool(distribution.names)
    return id(distribution)
