"""Pilot runs, which suit a plan to every year's failure at once, by population Monte Carlo (Cappé and others 2008).

The *aims* are the failure in each year, the evidence, and each year's loss of any part that is asked about. Mixtures
are fitted to the draws that bring them about, for a few stretches of the life, and to the storms that do. The pilots'
lives are then used only to choose nodes and bins, so adapting biases nothing.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, effective_size, fractions, systematic_counts
from bnrel.figures import LEAST_PROBABILITY
from bnrel.progress import Progress
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.first_plan import first_plan
from bnrel.simulation.life.lives import Setting, simulate
from bnrel.simulation.life.proposals import Proposal
from bnrel.simulation.life.records import Lives, Losses
from bnrel.simulation.life.schedule import is_out
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.population_monte_carlo import tempered_fits
from bnrel.simulation.subsystem import alike_axes

LIVES, LIVES_OF_STRUCTURE, LIVES_IN_SEA = 8000, 1600, 640  # in the second round; each has twice those of the last
USUAL_ROUNDS, MOST_ROUNDS, ROUNDS_FROM_START = 2, 6, 2
OF_WORST_YEAR = 4.0  # times the target error, under a plan, where that is the cost's
FEWEST_HITS = 25  # effective ones, for every aim, or there is another round
PILOT_SHARE = 0.03  # of the lives that the main run would need: with fewer in a round, there is another
HARD_AIM = 0.85  # the quantile of the aims' variances by which the main run is foreseen
STRETCH_RATIO = 2.5  # of the ends of two stretches of years, each with a mixture of its own
FITTED_POINTS = 3000  # at most
PRIOR_SHARE = 0.15  # of the lives, at least: every node's posterior rests on them
OF_PARTS = 0.15  # the weight of all the parts' losses in the fit of the storms, beside the aims'
NEGLIGIBLE_SHARE = 0.3  # of the least aim that is still to come
LEAST_DANGER, RAREST_LOSS = 0.2, 1e-12  # the second is a share of all the losses, and bounds the danger
LEAST_STAKE, NEXT_STAKE = 0.02, 0.25  # the second over that of one more loss, which a branch may come to
NEARLY = 0.3  # of the least probability that is aimed at: a pilot's figure is rough


class Pilot(NamedTuple):
    """The plan, and the batches of the last round. There, one life has this relative ``variance`` in a hard aim."""

    plan: Plan
    lives: Sequence[Lives]
    variance: float


class Aims(NamedTuple):
    """Each life's share of each aim, (lives, aims), and each aim's year and total. The evidence is the last year's."""

    shares: Array
    years: Array
    totals: Array


def run_pilots(
    setting: Setting, focus: Sequence[int], rng: np.random.Generator, progress: Progress, start: Plan | None = None
) -> Pilot:
    """``focus`` are the parts that are asked about. The plan of a like setting may be the ``start``."""
    on_progress = progress.stage("searching for failure")
    plan, problem = start or first_plan(setting, rng), setting.space.problem
    size = LIVES_IN_SEA if problem.storms else LIVES_OF_STRUCTURE if problem.structure else LIVES
    rounds, start, served = ROUNDS_FROM_START if start else MOST_ROUNDS, plan, 0
    target = problem.target_error * (OF_WORST_YEAR if setting.upkeep else 1.0)
    for done in range(rounds):
        batches = list(
            simulate(setting, plan, int(size * 2 ** max(done + 1 - USUAL_ROUNDS, -1)), lambda lives: lives, rng)
        )
        on_progress(1)
        aims = _aims(batches, focus, setting.least_share)
        if not aims.totals.any():
            continue
        plan = _adapted(setting, plan, start, batches, aims, focus, rng)
        has_settled = min(map(effective_size, aims.shares.T)) >= FEWEST_HITS and len(aims.years) <= served + 1
        is_worth_more = len(aims.shares) < PILOT_SHARE * _variance(aims) / target**2
        if has_settled and done + 1 >= USUAL_ROUNDS and not is_worth_more:
            break
        served = len(aims.years)
    return Pilot(plan, batches, _variance(aims))


def _variance(aims: Aims) -> float:
    return float(np.quantile(aims.shares.var(0), HARD_AIM)) * len(aims.shares) ** 2


def is_aimed_at(totals: Array, whole: float, least_share: float) -> Array:
    """Of the weights of one event in each year: those that are likely enough, and at least the likeliest."""
    least = max(NEARLY * LEAST_PROBABILITY * whole, least_share * totals.max())
    return np.asarray((totals > 0) & (totals >= min(least, totals.max())))


def _aims(batches: Sequence[Lives], focus: Sequence[int], least_share: float) -> Aims:
    ends = np.concatenate([lives.ends for lives in batches])
    events = [ends[:, :-1], *(np.concatenate([_losses_of(lives, part) for lives in batches]) for part in focus)]
    aimed = [np.flatnonzero(is_aimed_at(own.sum(0), ends.sum(), least_share)) for own in events]
    weights = np.column_stack([*(own[:, years] for own, years in zip(events, aimed, strict=True)), ends.sum(1)])
    return Aims(fractions(weights.T).T, np.concatenate([*aimed, [ends.shape[1] - 2]]) + 1, weights.sum(0))


def _losses_of(lives: Lives, part: int) -> Array:
    return np.array([np.bincount(each.life, each.weight * (each.part == part), len(lives)) for each in lives.losses]).T


def _adapted(
    setting: Setting,
    plan: Plan,
    start: Plan,
    batches: Sequence[Lives],
    aims: Aims,
    focus: Sequence[int],
    rng: np.random.Generator,
) -> Plan:
    count, years = len(aims.shares), np.arange(1, setting.space.life.years + 1)
    negligible = np.array([NEGLIGIBLE_SHARE * aims.totals[aims.years >= year].min() / count for year in years])
    plan = replace(plan, lasting=_lasting(start.lasting, batches, aims, rng), negligible=negligible)
    totals = np.sum([lives.ends.sum(0) for lives in batches], 0)
    of_failure = is_aimed_at(totals[:-1], totals.sum(), setting.least_share) / (totals[:-1] + TINY)
    values = [
        lives.followed_back(of_failure[:, None] + 1 / totals.sum(), np.array([1 / totals.sum()])) for lives in batches
    ]
    if plan.storms:
        plan = replace(plan, stormy=_stormy(setting, plan.stormy, start.stormy, batches, values, focus, rng))
    if not setting.space.problem.structure:
        return plan
    return replace(
        plan, danger=_danger(batches, of_failure, focus), stakes=plan.stakes if focus else _stakes(batches, of_failure)
    )


def _lasting(start: Proposal, batches: Sequence[Lives], aims: Aims, rng: np.random.Generator) -> Proposal:
    normal, log_ratio = (
        np.concatenate([getattr(lives, name) for lives in batches]) for name in ("normal", "log_ratio")
    )
    if not normal.shape[1]:
        return start
    stretch = np.floor(np.log(aims.years.max() / aims.years) / math.log(STRETCH_RATIO))
    stretch[-1] = -1  # the evidence
    axes = np.arange(normal.shape[1])
    fits = [
        each for own in np.unique(stretch) for each in _fits(axes, normal, aims.shares[:, stretch == own].sum(1), rng)
    ]
    return Proposal.of(*start.members, *fits).shared_for(normal, log_ratio, aims.shares, PRIOR_SHARE)


def _stormy(
    setting: Setting,
    last: Proposal,
    start: Proposal,
    batches: Sequence[Lives],
    values: Sequence[list[Array]],
    focus: Sequence[int],
    rng: np.random.Generator,
) -> Proposal:
    """``values`` are those of each batch's endings in each year, to the aims."""
    for_aims = np.concatenate([_by_weather(lives, own) for lives, own in zip(batches, values, strict=True)])
    lost = _lost(batches)
    worth = (lost > LEAST_PROBABILITY * sum(lives.ends.sum() for lives in batches)) / (lost + TINY)
    worth[list(focus)] *= len(worth) / OF_PARTS
    for_parts = np.concatenate([_losses_by_weather(lives, worth) for lives in batches])
    weight = fractions(for_aims) + (1.0 if focus else OF_PARTS) * fractions(for_parts)
    rows, weight = _at_most(weight, rng)
    if len(rows) < 2:
        return last
    scores = np.concatenate([lives.weather for lives in batches])[rows]
    axes, *others = alike_axes(setting.space.yearly, setting.space.problem.storms)
    fits = _fits(axes, scores[:, axes], weight, rng)
    members = (*start.members, *fits, *(replace(fits[0], dimensions=own) for own in others))
    return Proposal.of(*members).shared_for(scores, last.log_ratio(scores), fractions(weight)[:, None]).without_idle()


def _by_weather(lives: Lives, values: list[Array]) -> Array:
    """What happens in each weather is worth so much."""
    weather = np.concatenate([year.endings.weather for year in lives.years])
    worth = np.concatenate(
        [own[:, 0] * year.endings.is_eventful for year, own in zip(lives.years, values, strict=True)]
    )
    return np.bincount(weather, worth, len(lives.weather))


def _losses_by_weather(lives: Lives, worth: Array) -> Array:
    """The same, where the loss of each part has its ``worth``."""
    losses = Losses.joined(lives.losses)
    return np.bincount(losses.weather, losses.weight * worth[losses.part], len(lives.weather))


def _lost(batches: Sequence[Lives]) -> Array:
    """The weight of each part's losses, in all the years."""
    parts = len(batches[0].schedule.parts)
    return np.sum([np.bincount(each.part, each.weight, parts) for lives in batches for each in lives.losses], 0)


def _danger(batches: Sequence[Lives], of_failure: Array, focus: Sequence[int]) -> Array:
    """Each component's share of the losses that the failures have, over its share of all the losses."""
    components = len(batches[0].space.problem.components)
    in_failures = np.zeros(components)
    for lives in batches:
        for year, worth in zip(lives.years, of_failure, strict=True):
            endings = year.endings.take(year.endings.failed)
            in_failures += (
                worth * (lives.weight[endings.life] * endings.weight) @ is_out(endings.history[:, :components])
            )
    share, lost = fractions(in_failures), fractions(_lost(batches)[:components])
    share[[part for part in focus if part < components]] += 1 / max(len(focus), 1)
    return np.asarray(LEAST_DANGER + (1 - LEAST_DANGER) * np.where(lost > 0, share / (lost + RAREST_LOSS), 1.0))


def _stakes(batches: Sequence[Lives], of_failure: Array) -> Array:
    """Thinning a branch of weight w that goes on to fail with weight c adds to the variance as c^2 / w."""
    counts = len(batches[0].space.problem.components) + 1
    stakes = np.zeros((len(of_failure), counts))
    for lives in batches:
        for before, year in itertools.pairwise(lives.years):
            endings, earlier = year.endings, before.endings
            fails = np.bincount(endings.origin, endings.weight * endings.failed, len(earlier.weight))
            stakes[year.number - 1] += np.bincount(
                earlier.losses, lives.weight[earlier.life] * fails * (fails / earlier.weight), counts
            )
    found = (stakes * of_failure[:, None]).max(0)
    for count in range(counts - 2, -1, -1):
        found[count] = max(found[count], NEXT_STAKE * found[count + 1])
    return np.asarray(found.clip(LEAST_STAKE, 1.0))


def _fits(axes: Array, points: Array, weight: Array, rng: np.random.Generator) -> list[GaussianMixture]:
    rows, weight = _at_most(weight, rng)
    return tempered_fits(axes, points[rows], weight, also_heavy=True, rng=rng) if len(rows) > 1 else []


def _at_most(weight: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The rows that a fit takes, and their weights. Light ones are thinned."""
    if np.count_nonzero(weight) <= FITTED_POINTS:
        return np.flatnonzero(weight), weight[weight > 0]
    expected = np.minimum(FITTED_POINTS * fractions(weight**0.5), 1.0)
    rows = np.flatnonzero(systematic_counts(expected, rng.random()))
    return rows, weight[rows] / expected[rows]
