"""The design points of a structure: one for each of its likeliest ways to fail.

Along a given sequence of losses, each capacity on the way just gives way, and the others stay at their medians. That
fixes the capacities' scores for any loads, so only the model's variables are left to optimise. A capacity that fails
even at its median costs nothing.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, descending, ranks
from bnrel.model.node_names import INTACT, STRUCTURE
from bnrel.probability.normal import LOWEST_SCORE
from bnrel.simulation.cascade.branches import group_by_configuration, group_by_sequence
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.design_points.candidates import (
    MOST_REGIONS,
    Candidate,
    FailedCapacity,
    continuous_axes,
    cost_of,
    describe,
    is_new,
)
from bnrel.simulation.design_points.optimisers import by_evolution, by_gauss_newton
from bnrel.simulation.pilot_runs import WeightedSample
from bnrel.simulation.sampling.normal_space import NormalSpace, Points, Window

# Each generation solves the structure along every sequence, so there are few.
LEAST_GENERATIONS, GENERATIONS_PER_DIMENSION, MOST_DIMENSIONS = 12, 3, 10
NEARLY = 2.0  # a capacity that gives way at a lower score than this would soon cost something
BETWEEN_STATES = 1e3  # the distance that keeps points in different states of a categorical variable apart


class Replay(NamedTuple):
    """Given paths, followed at given points. The arrays of capacities are (points, capacities)."""

    reached: Array  # the score at which each just gives way, up to NEARLY; zero for those that hold
    values: Array  # infinite for those that hold
    steps: Array  # to failure, or -1 if it never comes

    @property
    def scores(self) -> Array:
        return np.minimum(self.reached, 0.0)


def of_structure(
    space: NormalSpace, cascade: Cascade, failures: WeightedSample, rng: np.random.Generator
) -> Iterator[Candidate]:
    outcomes, free, storms = failures.outcomes, continuous_axes(space), cascade.structure.assembly.storms
    at_medians = storms.of_other_storms if storms else set()
    is_moved = np.array([name not in at_medians for name in space.random], bool)
    states = [ranks(outcomes.variables[name]) for name in space.categorical if name not in at_medians]
    rows = _likeliest_failures(failures, states)
    if not len(rows):
        return
    starts, paths = outcomes.u[outcomes.draw[rows]] * is_moved, outcomes.path[rows]

    # A state whose probability depends on other variables would otherwise change as those move.
    moving = [name for name in space.categorical if name not in at_medians and space.fixed_law(name) is None]
    held = {name: outcomes.variables[name][rows] for name in moving}

    def judged(u: Array) -> tuple[Array, Array]:
        """The costs, and the scores that the demands reach."""
        count, trials, dimensions = u.shape
        points = _in_states(space, u.reshape(count * trials, dimensions), held, trials)
        replay = _replay(cascade, points, np.repeat(paths, trials, 0))
        total = np.where(replay.steps >= 0, cost_of(space, points, at_medians) + (replay.scores**2).sum(1), np.inf)
        return total.reshape(count, trials), replay.reached.reshape(count, trials, -1)

    generations = LEAST_GENERATIONS + GENERATIONS_PER_DIMENSION * min(space.dimensions, MOST_DIMENSIONS)
    best = by_evolution(lambda u: judged(u)[0], starts, free & is_moved, generations, rng)
    if space.dimensions > MOST_DIMENSIONS:  # in so many, evolution only comes near
        best = by_gauss_newton(judged, best, free & is_moved)
    points = _in_states(space, best, held, 1)
    best = points.u
    costs, struck = cost_of(space, points, at_medians), cascade.struck(points.values, len(points))
    found: list[Array] = []
    replay = _replay(cascade, points, paths)
    for i, (scores, values, steps) in enumerate(zip(replay.scores, replay.values, replay.steps, strict=True)):
        place = np.concatenate([best[i] * free, scores, [BETWEEN_STATES * state[rows[i]] for state in states]])
        if steps >= 0 and is_new(place, found):
            found.append(place)
            region = " then ".join(cascade.components[component] for component in paths[i, :steps]) or INTACT
            if struck[i] >= 0:
                region += f", after an accident to {cascade.components[struck[i]]}"
            point = describe(region, space, best[i], _failed_capacities(space, cascade, values, scores))
            yield Candidate(float(costs[i] + scores @ scores), point)


def _in_states(space: NormalSpace, u: Array, states: Mapping[str, Array], repeats: int) -> Points:
    """With these categorical variables in their ``states``, each of which is for so many points in a row."""
    repeated = {name: np.repeat(state, repeats) for name, state in states.items()}
    return space.truncated(u, {name: Window(np.nextafter(own, -np.inf), own) for name, own in repeated.items()})[0]


def _likeliest_failures(failures: WeightedSample, states: list[Array]) -> Array:
    """One outcome for each of the likeliest configurations and ``states``: the heaviest of its likeliest sequence."""
    outcomes = failures.outcomes
    weight = failures.weight * outcomes.column(STRUCTURE)
    group = group_by_configuration(outcomes.path, *states).number
    sequence = group_by_sequence(outcomes.path, group).number
    sequence_weight = np.bincount(sequence, weight)[sequence]
    merit = np.where(weight > 0, sequence_weight * (1 + weight), 0.0)  # an outcome's own weight mostly breaks ties
    totals = np.bincount(group, weight)
    leading = [number for number in descending(totals)[:MOST_REGIONS] if totals[number] > 0]
    return np.array([np.argmax(merit * (group == number)) for number in leading], int)


def _failed_capacities(space: NormalSpace, cascade: Cascade, values: Array, scores: Array) -> dict[str, FailedCapacity]:
    """Without those that are kept as variables, and so are described as such."""
    failed = {}
    for strength, value, score in zip(cascade.capacities.strengths, values, scores, strict=True):
        if value < np.inf and strength.name not in space.random:
            failed[strength.name] = FailedCapacity(value, score)
    return failed


def _finite_loads(cascade: Cascade, points: Points) -> tuple[Mapping[str, Array], Array]:
    """The loads, with zero at any point where one is not finite; and the other points."""
    loads, finite = cascade.loads(points.values, len(points)), np.ones(len(points), bool)
    for load in loads.values():
        finite &= np.isfinite(load)
    return cascade.prepared({name: np.where(finite, load, 0.0) for name, load in loads.items()}), finite


def _replay(cascade: Cascade, points: Points, paths: Array) -> Replay:
    """Take away each path's components in turn, by their weakest modes, until the structure fails."""
    capacities, laws, count = cascade.capacities, cascade.capacities.laws(points.values), len(points)
    loads, possible = _finite_loads(cascade, points)
    branches, shape = cascade.roots(points.values, count), (count, len(capacities))
    reaches, values, steps = np.zeros(shape), np.full(shape, np.inf), np.full(count, -1)
    for step, component in enumerate([*paths.T, np.full(count, -1)]):
        state = cascade.state(branches, loads)
        steps[(steps < 0) & state.failed & possible] = step
        going = (steps < 0) & (component >= 0)
        if not going.any():
            break
        # The score at which each mode of the next component would just give way. The highest costs least.
        row, column = np.nonzero((capacities.component == component[:, None]) & going[:, None])
        reached = laws.score(state.demands[row, column], row, column)
        by_merit = np.lexsort((-reached, row))
        highest = by_merit[np.diff(row[by_merit], prepend=-1) > 0]
        weakest, can_go = (row[highest], column[highest]), np.zeros(count, bool)
        can_go[row[highest]] = reached[highest] > -np.inf
        possible &= ~going | can_go
        reaches[weakest] = np.clip(reached[highest], LOWEST_SCORE, NEARLY)
        values[weakest] = laws.value(np.minimum(reaches[weakest], 0.0), *weakest)
        if branches.yielded.size:
            yielded = laws.value(np.minimum(reaches[row, column], 0.0), row, column)
            branches.yielded[row, component[row], capacities.mode[column]] = yielded
        branches = branches.losing(np.where(going, component, -1), state.occasions)
    return Replay(reaches, values, steps)
