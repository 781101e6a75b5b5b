"""The long-term Gumbel distribution of a response, fitted over the sea states (Abaei and others 2018, Eq. 12)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities.terms import Scope, Term, as_list, names_in, parse_term
from bnrel.model.variables.distributions import Distribution, at_score, parse_distribution
from bnrel.probability.gumbel_fit import METHODS, gumbel_fit

KEYS = ("fit", "to", "weights")
SCORES = np.linspace(-8, 8, 16001)  # at which a random variable is integrated
DIGITS = 12  # of the fitted parameters


@dataclass(frozen=True)
class GumbelFit:
    """``{dist: gumbel, fit: ..., to: ...}``, until the variables that it reads are known.

    It is fitted ``to`` a list of values with their ``weights``, or to an expression of one random variable.
    """

    entry: Mapping[str, Any]
    to: tuple[Term, ...]
    weights: tuple[Term, ...]

    @classmethod
    def parse(cls, entry: Mapping[str, Any]) -> "GumbelFit":
        if str(entry.get("dist")).lower() != "gumbel" or "to" not in entry:
            raise InputError("fit goes with dist: gumbel, and needs the key 'to'")
        if entry["fit"] not in METHODS:
            raise unknown("fit", entry["fit"], METHODS)
        to, weights = as_list(entry["to"]), as_list(entry.get("weights", []))
        if weights and len(weights) != len(to):
            raise InputError("weights: expected one for each value")
        return cls(entry, tuple(map(parse_term, to)), tuple(map(parse_term, weights)))

    @property
    def names(self) -> tuple[str, ...]:
        return names_in([*self.to, *self.weights])

    def fitted(self, ancestors: Mapping[str, Term | Distribution], scope: Scope) -> Distribution:
        """``ancestors`` are all the variables behind it, in order."""
        unit = None
        with within("to"):
            for term in self.to:
                unit = scope.check(term, unit) or unit
        data, weights = self._data(ancestors)
        if not (weights.min() >= 0 and weights.any()):
            raise InputError("weights: must be zero or more, and not all zero")
        with within("to"):
            location, scale = gumbel_fit(data, weights, self.entry["fit"])
        entry = {key: item for key, item in self.entry.items() if key not in KEYS}
        for key, value in (("location", float(location)), ("scale", float(scale))):
            entry[key] = unit.show(value, DIGITS) if unit else value
        return parse_distribution(entry)

    def _data(self, ancestors: Mapping[str, Term | Distribution]) -> tuple[Array, Array]:
        """The values to fit, and their weights."""
        random = sum(isinstance(variable, Distribution) for variable in ancestors.values())
        if random != (1 if len(self.to) == 1 else 0):
            raise InputError("to: expected a list of constants, or one expression of a single random variable")
        values: dict[str, Array] = {}
        for name, variable in ancestors.items():
            values[name] = at_score(variable, values, SCORES)
        data = np.ravel([term(values) for term in self.to])
        if random:
            return data, np.exp(-(SCORES**2) / 2)
        if self.weights:
            return data, np.ravel([term(values) for term in self.weights])
        return data, np.ones(len(data))
