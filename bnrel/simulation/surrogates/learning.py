"""Active learning: fit the surrogates, find where they leave failure in doubt, run a batch there, and so on.

Some of each batch is spread over all the likely cases instead, to find what the surrogates do not know they lack.
A batch follows from the runs so far and from nothing else, so learning can go on from any runs at all.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, distinct_rows, varying_columns
from bnrel.errors import InputError, RunsNeeded
from bnrel.model.problem import Problem
from bnrel.probability.observation import Observation
from bnrel.simulation.calls.jobs import BudgetSpent, Calls
from bnrel.simulation.sampling.normal_space import NormalSpace
from bnrel.simulation.sampling.sobol import sobol_normals
from bnrel.simulation.surrogates.batches import confirming, far_from, farthest, most_telling
from bnrel.simulation.surrogates.slow_parts import SlowPart, slow_parts, with_surrogates
from bnrel.simulation.surrogates.survey import EXAMPLES, Survey, surveyed

SURVEYED_SHIFT = 3.0  # standard deviations: more than the interval's, so that runs go where failure may hide
ACCEPTED_DOUBT = 4.0  # times the target_error, in a band that is twice the shift wide
MOST_RUNS = 1000  # beyond which a Gaussian process is too slow
FEWEST_IN_A_BATCH, BATCH_GROWTH = 8, 0.12  # the second of the runs so far
EXPLORING = 0.2  # of a batch
MOST_CRASHED = 0.5  # of the runs

FIRST_REACH = 4.0  # a normal score
SPREAD_CASES = 1024  # from which to choose
WIDENING = 0.5  # of the square of the reach, which is added to those cases' mean square distance from the median


class RunCount(NamedTuple):
    base: int
    for_each_input: int

    def of(self, inputs: int) -> int:
        return self.base + self.for_each_input * inputs


FIRST_RUNS = RunCount(6, 3)
FEWEST_RUNS = RunCount(40, 20)  # however sure the surrogate is by then
ENOUGH_INTACT = RunCount(10, 15)  # of a structure, whose other configurations need the rest


class Learnt(NamedTuple):
    """It ``is_settled`` if the surrogates leave little doubt, and ``has_explored`` if they were put to the test."""

    parts: list[SlowPart]
    is_settled: bool
    has_explored: bool

    @property
    def runs_made(self) -> int:
        return _made(self.parts)


def learn(problem: Problem, observations: Mapping[str, Observation], calls: Calls) -> Learnt:
    calls.progress.stage("learning from the solver")
    budget = calls.usual = min(calls.budget or MOST_RUNS, MOST_RUNS)
    parts = slow_parts(problem, calls)
    for position, part in enumerate(parts):
        _begin(part, with_surrogates(problem, parts[:position]), budget // len(parts), budget - _made(parts))
    while True:
        rng = np.random.default_rng([problem.seed, _made(parts)])
        survey = surveyed(with_surrogates(problem, parts, SURVEYED_SHIFT), observations, rng)
        is_settled = survey.doubt <= ACCEPTED_DOUBT * problem.target_error
        size = problem.batch_size or max(FEWEST_IN_A_BATCH, round(BATCH_GROWTH * _made(parts)))
        mean = with_surrogates(problem, parts)
        batch = _next_batch(mean, parts, survey, is_settled, size, rng)
        if not _run(parts, _within(batch, max(budget - _made(parts), 0))):
            exploring = batch if is_settled else _next_batch(mean, parts, survey, True, size, rng)
            return Learnt(parts, is_settled, has_explored=_made(parts) < budget or not any(exploring))


def _within(batch: Sequence[list[Array]], left: int) -> Iterator[list[Array]]:
    """The budget only cuts a batch short, so a compile with a larger one begins with the same runs."""
    for cases in batch:
        yield cases[:left]
        left = max(left - len(cases), 0)


def _made(parts: Sequence[SlowPart]) -> int:
    return sum(len(part.runs) for part in parts)


def _begin(part: SlowPart, problem: Problem, share: int, left: int) -> None:
    """Its first runs and its first fit. It has that ``share`` of the budget, of which so much is ``left``."""
    cases = _spread_cases(part, problem, FIRST_REACH, np.random.default_rng(problem.seed))
    inputs = varying_columns(cases)
    if share < inputs + FIRST_RUNS.base:
        raise BudgetSpent(f"max_calls: the calls are too few to learn {part.runs.name} from {inputs} inputs; raise it")
    first = distinct_rows(cases)
    is_missing = far_from(part.runs.cases[part.runs.like(cases[0])], cases)[first]
    if is_missing[: min(FIRST_RUNS.of(inputs), share)].any():  # as it may be among runs that the user had already
        wanted = min(max(FIRST_RUNS.of(inputs), problem.batch_size or 0), share)
        part.runs.ask(list(cases[first[:wanted][is_missing[:wanted]]][: max(left, 0)]))
    _refit(part)


def _next_batch(
    mean: Problem, parts: Sequence[SlowPart], survey: Survey, is_settled: bool, size: int, rng: np.random.Generator
) -> list[list[Array]]:
    """The cases for each part."""
    spread = [_spread_cases(part, mean, survey.reach, rng) for part in parts]
    lacking = [
        FEWEST_RUNS.of(varying_columns(cases)) - len(part.runs) for part, cases in zip(parts, spread, strict=True)
    ]
    if is_settled:
        batch = [_confirming(part, survey) for part in parts]
    else:
        telling = most_telling(survey.pools, math.ceil((1 - EXPLORING) * size), rng)
        batch = [telling.get(part.runs, []) for part in parts]
    left = max(size - sum(map(len, batch)), 0)
    for position in np.argsort(lacking)[::-1]:
        runs, cases = parts[position].runs, spread[position]
        known = runs.cases[runs.like(cases[0])]
        if runs.flags and len(known) >= ENOUGH_INTACT.of(varying_columns(cases)):
            continue
        count = min(
            left, max(lacking[position] - len(batch[position]), 0) if is_settled else math.ceil(EXPLORING * size)
        )
        batch[position] += farthest(cases, known, count)
        left -= count
    return batch


def _confirming(part: SlowPart, survey: Survey) -> list[Array]:
    found: list[Array] = []
    for values in survey.examples:
        if values.keys() >= set(part.names):
            cases = part.cases(values, EXAMPLES)
            known = np.vstack([part.runs.cases[part.runs.like(cases[0])], *found])
            found += confirming(cases[np.isfinite(cases).all(1)], known)
    return found


def _run(parts: Sequence[SlowPart], batch: Iterable[Sequence[Array]]) -> bool:
    """Returns whether there was anything new in it."""
    before = [len(part.runs) for part in parts]
    wanted: dict[Path, int] = {}
    for part, cases in zip(parts, batch, strict=True):
        try:
            part.runs.ask(cases)
        except RunsNeeded as needed:  # the other folders get their batches too
            wanted |= needed.files
    if wanted:
        raise RunsNeeded(wanted)
    grown = [part for part, count in zip(parts, before, strict=True) if len(part.runs) > count]
    for part in grown:
        _refit(part)
    return bool(grown)


def _refit(part: SlowPart) -> None:
    crashed = part.runs.crashed
    if not len(crashed):
        raise BudgetSpent(f"max_calls: no calls are left for {part.runs.name}; raise it")
    if crashed.mean() > MOST_CRASHED:
        raise InputError(f"{part.runs.name}: {crashed.sum()} of its {len(crashed)} runs crashed or gave NaN")
    part.refit()


def _spread_cases(part: SlowPart, problem: Problem, reach: float, rng: np.random.Generator) -> Array:
    """The median case, and others as far out as failure may be: one variable at the reach, and the rest as usual."""
    space = NormalSpace.of(problem).subspace(part.names)
    normal = next(sobol_normals(space.dimensions, SPREAD_CASES, SPREAD_CASES, 1, rng))[0]
    u = normal * math.sqrt(1 + WIDENING * reach**2 / max(space.dimensions, 1))
    radius = math.sqrt(reach**2 + space.dimensions - 1)
    u = (u / np.maximum(np.linalg.norm(u, axis=1, keepdims=True) / radius, 1)).clip(-reach, reach)
    u[0] = 0.0
    cases = part.cases(space.at(u).values, len(u))
    cases = cases[np.isfinite(cases).all(1)]
    if not len(cases):
        raise InputError(f"{part.runs.name}: one of its inputs is NaN or infinite")
    return cases
