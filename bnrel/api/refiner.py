"""Compiling a network's model again: around some evidence, or with components removed. Nothing is done twice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from bnrel.compiler.build import build
from bnrel.compiler.life.build import build_life
from bnrel.compiler.refinement import refine
from bnrel.inference.interval import binning_error
from bnrel.inference.posterior import Posterior
from bnrel.model.checked import saved_problem
from bnrel.model.problem import Problem
from bnrel.probability.observation import Observation
from bnrel.progress import progress_bar
from bnrel.simulation.calls.jobs import Calls
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Role

MOST_KEPT = 24  # refinements, of about 20 MB each; past that the oldest is dropped

Removed = frozenset[str]


@dataclass(frozen=True)
class Refiner:
    """``model`` is the problem that the ``original`` network was compiled from, or reads it when first needed."""

    original: Compiled
    model: Problem | Callable[[], Problem]
    cache: Path | None = None
    progress: bool = True
    _coarse: dict[Removed, Posterior] = field(default_factory=dict)
    _refined: dict[tuple[Removed, frozenset[tuple[str, Observation]]], Posterior] = field(default_factory=dict)
    _lives: dict[tuple[tuple[str, ...], tuple[str, ...]], Posterior] = field(default_factory=dict)

    @classmethod
    def of_saved(cls, compiled: Compiled) -> "Refiner | None":
        if not compiled.recipe:
            return None
        copies = {name: content.tobytes() for name, content in compiled.recipe.files.items()}
        return cls(compiled, partial(saved_problem, compiled.inputs, copies))

    def __reduce__(self) -> tuple[Callable[[Compiled], "Refiner | None"], tuple[Compiled]]:
        """A problem cannot be pickled, so a pickled network refines just as a saved one does."""
        return Refiner.of_saved, (self.original,)

    @cached_property
    def problem(self) -> Problem:
        return self.model if isinstance(self.model, Problem) else self.model()

    def without(self, removed: Removed) -> Posterior:
        """A plain compile with these components gone beforehand, and the original's variables as nodes."""
        if removed not in self._coarse:
            problem = self.problem.removing(removed).keeping(self.original.with_role(Role.VARIABLE))
            with progress_bar(self.progress) as bar:
                compiled = build(problem, (), Calls(cache=self.cache, progress=bar), binning_error)
            self._coarse[removed] = Posterior.of(replace(compiled, inputs=self.original.inputs))
        return self._coarse[removed]

    def around(self, observations: Mapping[str, Observation], removed: Removed) -> Posterior:
        """The refined network, with nothing entered yet."""
        key = removed, frozenset(observations.items())
        if key not in self._refined:
            coarse = self.without(removed).compiled if removed else self.original
            in_order = dict(sorted(observations.items()))  # so that the order of entry does not move the answer
            with progress_bar(self.progress) as bar:
                calls = Calls(cache=self.cache, progress=bar)
                self._refined[key] = Posterior.of(refine(self.problem.removing(removed), coarse, in_order, calls))
            if len(self._refined) > MOST_KEPT:
                del self._refined[next(iter(self._refined))]
        return self._refined[key]

    def through_life(self, evidence: Sequence[str], asked: tuple[str, ...] = ()) -> Posterior:
        """A life's network, whose tables are given this evidence, and which serves what is ``asked``."""
        original, key = self.original, (tuple(sorted(evidence)), asked)
        assert original.timeline
        if key not in self._lives:
            compiled = original
            if key != (original.timeline.evidence, ()):
                with progress_bar(self.progress) as bar:
                    compiled = build_life(self.problem, *key, Calls(cache=self.cache, progress=bar))
            self._lives[key] = Posterior.of(
                replace(compiled, inputs=original.inputs, recipe=original.recipe, origin=original.origin, given=key[0])
            )
            if len(self._lives) > MOST_KEPT:
                del self._lives[next(iter(self._lives))]
        return replace(self._lives[key], evidence=tuple(evidence))
