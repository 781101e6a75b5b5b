"""Surrogates of the slow functions among a model's variables and limit states."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bnrel.arrays import Array
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Term, Values
from bnrel.model.quantities.units import Unit
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import in_order, with_readers
from bnrel.simulation.surrogates.batches import Doubt, Pool
from bnrel.simulation.surrogates.process import Process
from bnrel.simulation.surrogates.runs import Runs


def cases_of(inputs: Iterable[Array]) -> Array:
    """(cases, inputs), from one value or one array of each."""
    return np.column_stack([np.ravel(column) for column in np.broadcast_arrays(*inputs)]).astype(float)


@dataclass(frozen=True, eq=False)
class LearnedTerm:
    """For a ``slow`` term: one ``result`` of some runs, at ``shift`` standard deviations above its mean."""

    slow: Term
    runs: Runs
    result: int
    process: Process
    shift: float = 0.0

    @property
    def names(self) -> tuple[str, ...]:
        return self.slow.names

    def __call__(self, values: Values) -> Array:
        return self.shifted(values, self.shift)[0]

    def shifted(self, values: Values, *shifts: float) -> list[Array]:
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in self.names))
        cases = self.cases(values)
        is_defined = np.isfinite(cases).all(1)
        found = np.full((len(shifts), len(cases)), np.nan)
        found[:, is_defined] = np.array(self.process.shifted(cases[is_defined], *shifts))[..., 0]
        return [own.reshape(shape) for own in found]

    def cases(self, values: Values) -> Array:
        return cases_of(values[name] for name in self.names)

    def __str__(self) -> str:
        return str(self.slow)

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return self.slow.unit_given(units)


@dataclass(frozen=True)
class Swing:
    """How far one surrogate's error could lower a margin, and raise it."""

    surrogate: LearnedTerm
    down: Array
    up: Array


@dataclass(frozen=True, eq=False)
class ShiftedMargin:
    """A limit state of the ``mean`` problem, with its surrogates' errors ``shift`` standard deviations towards failure.

    Which way that is may differ from case to case, so each surrogate is tried both ways. Their errors are independent,
    and add in squares.
    """

    term: Term
    mean: Problem
    shift: float

    @property
    def names(self) -> tuple[str, ...]:
        return self.term.names

    def __call__(self, values: Values) -> Array:
        margin, swings = self._swings(self._at_means(values))
        moves = [swing.down if self.shift > 0 else swing.up for swing in swings]
        return margin - np.sign(self.shift) * np.sqrt(sum(move**2 for move in moves))

    def __str__(self) -> str:
        return str(self.term)

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return self.term.unit_given(units)

    def doubts(self, values: Values, rows: Array) -> Iterator[Doubt]:
        """Of outcomes that fail with this shift: those that would not with the opposite one, shared out by cause."""
        values = self._at_means(values)
        margin, swings = self._swings(values)
        variance = sum(swing.up**2 for swing in swings)
        doubtful = np.flatnonzero((margin + np.sqrt(variance) > 0) & (variance > 0))
        for swing in swings:
            pool = Pool(swing.surrogate.runs, swing.surrogate.result, swing.surrogate.process)
            share = swing.up[doubtful] ** 2 / np.take(variance, doubtful)
            yield Doubt(pool, rows[doubtful], swing.surrogate.cases(values)[doubtful], share)

    @cached_property
    def _upstream(self) -> list[str]:
        return in_order(self.mean.variables, self.names)

    @cached_property
    def _learned(self) -> dict[str, LearnedTerm]:
        variables = {name: self.mean.variables[name] for name in self._upstream}
        return {name: variable for name, variable in variables.items() if isinstance(variable, LearnedTerm)}

    def _at_means(self, values: Values) -> Values:
        """By the surrogates' means, whatever ``values`` has for the learned variables."""
        return self._recomputed(values, self._learned, {})

    def _swings(self, values: Values) -> tuple[Array, list[Swing]]:
        """The margin and its swings, from ``values`` that are at the means."""
        ends: dict[LearnedTerm, list[Array]] = {}
        if isinstance(self.term, LearnedTerm):
            margin, *ends[self.term] = self.term.shifted(values, 0.0, -self.shift, self.shift)
        else:
            margin = self.term(values)
        for name, surrogate in self._learned.items():
            moved = surrogate.shifted(values, -self.shift, self.shift)
            ends[surrogate] = [self.term(self._recomputed(values, [name], {name: end})) for end in moved]
        swings = []
        for surrogate, own in ends.items():
            least, most = np.fmin.reduce([margin, *own]), np.fmax.reduce([margin, *own])
            swings.append(Swing(surrogate, margin - least, most - margin))
        return margin, swings

    def _recomputed(self, values: Values, changed: Iterable[str], new: Values) -> Values:
        """All that depends on the ``changed`` variables, afresh. A random one keeps its normal score."""
        variables = {name: self.mean.variables[name] for name in self._upstream}
        stale = with_readers(variables, changed)
        random = {name: own for name, own in variables.items() if name in stale and isinstance(own, Distribution)}
        scores = {name: own.law(values).score(values[name]) for name, own in random.items()}
        known = {name: values[name] for name in variables if name not in stale}
        return self.mean.values_at(self.names, scores, {**known, **new})


def with_functions_shifted(mean: Problem, shift: float) -> Problem:
    """The same problem, with its learned variables and all the limit states that rest on a surrogate shifted."""
    learned = {name: own for name, own in mean.variables.items() if isinstance(own, LearnedTerm)}
    resting = with_readers(mean.variables, learned)
    margins = {
        name: ShiftedMargin(term, mean, shift)
        for name, term in mean.limit_states.items()
        if isinstance(term, LearnedTerm) or not resting.isdisjoint(term.names)
    }
    shifted = {name: replace(own, shift=shift) for name, own in learned.items()}
    return replace(mean, variables={**mean.variables, **shifted}, limit_states={**mean.limit_states, **margins})
