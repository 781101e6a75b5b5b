"""From a sampling plan to outcomes: draw the variables, evaluate the limit states, and grow the event trees.

An outcome's weight is its draw's importance weight times its ending's probability given the draw. Both are unbiased,
and the second is drawn given the first, so their product is unbiased too.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, log_sum
from bnrel.probability.replicates import REPLICATES
from bnrel.simulation.calls.threads import in_threads
from bnrel.simulation.cascade.censoring import censored_codes
from bnrel.simulation.outcomes import Outcomes, Undefined
from bnrel.simulation.sampling.multiple_importance import Batch, Plan, WeightedPoints, batches
from bnrel.simulation.sampling.normal_space import Points
from bnrel.simulation.subsystem import Subsystem

BATCH_NUMBERS = 500_000  # in the largest array of one batch, which bounds the memory
SHARED_NUMBERS = 100_000  # a run of one batch with more is cut in two, for the threads
STORM_BATCH = 256  # draws: in a sea each takes so long that even a pilot run is shared among the threads
NUMBERS_PER_DRAW = 30  # at least, with no structure: the densities of a plan take that many


class NanCheck(NamedTuple):
    """An entry of the model, the names that it reads, and the draws at which it is NaN."""

    entry: str
    reads: Sequence[str]
    is_nan: Array


def simulate(
    subsystem: Subsystem,
    plan: Plan,
    width: int,
    rng: np.random.Generator,
    *,
    replicates: int = REPLICATES,
    pilot: bool = False,
    on_progress: Callable[[int], None] = lambda draws: None,
) -> Outcomes:
    """One pass through the plan in each replicate, following about ``width`` branches of each cascade."""
    space, cascade = subsystem.space, subsystem.cascade
    numbers = cascade.numbers_per_draw(width) if cascade else NUMBERS_PER_DRAW
    most_draws = STORM_BATCH if subsystem.storms else BATCH_NUMBERS // max(numbers, len(space.variables))
    if cascade and len(plan) == 1 and replicates * plan[0].size * numbers > SHARED_NUMBERS:
        most_draws = min(most_draws, replicates * math.ceil(plan[0].size / 2))

    def work(item: tuple[Batch, np.random.Generator]) -> Outcomes:
        batch, own_rng = item
        return _outcomes(subsystem, batch.weighted(), width, own_rng, pilot)

    # Each batch has a generator of its own, so the result does not depend on the threads.
    items = ((batch, rng.spawn(1)[0]) for batch in batches(plan, space.dimensions, replicates, most_draws, rng))
    done = []
    for outcomes in in_threads(work, items, subsystem.threads):
        done.append(outcomes)
        on_progress(outcomes.draw_count)
    return Outcomes.joined(done).scaled(-np.log(replicates))


def _outcomes(
    subsystem: Subsystem, drawn: WeightedPoints, width: int, rng: np.random.Generator, pilot: bool
) -> Outcomes:
    cascade, points = subsystem.cascade, drawn.points
    margins = {name: np.broadcast_to(term(points.values), len(points)) for name, term in subsystem.limit_states.items()}
    defined, undefined = _set_aside_nan(subsystem, drawn, margins)
    if undefined:
        points = points.take(defined)
    endings = cascade.run(points.values, len(points), width, rng) if cascade else None
    draw = endings.draw if endings else np.arange(len(points))
    rows = defined[draw]
    log_weight, failed, loads = drawn.log_weight[rows], np.zeros(len(rows), bool), {}
    if endings:
        log_weight += np.log(endings.probability)
        failed |= endings.states.failed
    if cascade and cascade.structure.assembly.partial:
        loads = {name: load[draw] for name, load in cascade.loads(points.values, len(points)).items()}
    limit_states = {name: margin[rows] <= 0 for name, margin in margins.items()}
    for has_failed in limit_states.values():
        failed |= has_failed
    capacities: Mapping[str, Array] = {}
    recorded = list(subsystem.space.variables if pilot else subsystem.kept)
    if cascade and endings and cascade.watched:
        capacities = censored_codes(cascade.capacities.laws(points.values), cascade.watched, endings, rng)
        causes = {name for each in cascade.watched for name in cascade.capacities.strengths[each.column].capacity.names}
        recorded += [name for name in subsystem.space.variables if name in causes]
    return Outcomes(
        log_weight=log_weight,
        replicate=drawn.replicate[rows],
        draw=draw,
        u=points.u if pilot else np.zeros((len(points), 0)),
        failed=failed,
        variables={name: points.values[name][draw] for name in recorded},
        limit_states=limit_states,
        cascades=endings.states if endings else None,
        gauges=cascade.structure.gauges if cascade else (),
        drawn=endings.drawn if endings and pilot else np.zeros((len(rows), 0), bool),
        capacities=capacities,
        loads=loads,
        exhaustive=endings.exhaustive if endings else True,
        undefined=undefined,
    )


def _set_aside_nan(
    subsystem: Subsystem, drawn: WeightedPoints, margins: Mapping[str, Array]
) -> tuple[Array, tuple[Undefined, ...]]:
    """The rows at which nothing is NaN, and an account of the others. Each is put down to its first cause."""
    points, undefined = drawn.points, []
    defined = np.ones(len(points), bool)
    for entry, reads, is_nan in _nan_checks(subsystem, points, margins):
        rows = np.flatnonzero(is_nan & defined)
        if len(rows):
            likeliest = rows[np.argmin((points.u[rows] ** 2).sum(1))]
            example = {
                name: float(points.values[name][likeliest]) for name in reads if name in subsystem.space.variables
            }
            undefined.append(Undefined(entry, float(log_sum(drawn.log_weight[rows])), example))
            defined[rows] = False
    return np.flatnonzero(defined), tuple(undefined)


def _nan_checks(subsystem: Subsystem, points: Points, margins: Mapping[str, Array]) -> Iterator[NanCheck]:
    """Causes come before their effects."""
    for name, variable in subsystem.space.variables.items():
        # A derived variable may be NaN where nothing uses it, as in the unused branch of a `where`.
        if name in subsystem.space.random or name in subsystem.kept:
            yield NanCheck(f"variables.{name}", variable.names, np.isnan(points.values[name]))
    for name, margin in margins.items():
        yield NanCheck(f"limit_states.{name}", subsystem.limit_states[name].names, np.isnan(margin))
    if cascade := subsystem.cascade:
        reads = cascade.structure.names
        for name, load in cascade.loads(points.values, len(points)).items():
            yield NanCheck(f"the structure's {name}", reads, ~np.isfinite(load))
        for name, is_nan in cascade.capacities.undefined(points.values, len(points)).items():
            yield NanCheck(f"the capacity {name}", reads, is_nan)
