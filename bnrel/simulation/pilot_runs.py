"""Pilot runs, which learn where failure and the evidence lie before any table is built.

For each event that matters, population Monte Carlo adapts an importance density, from the mixtures that the searches
fitted. Its last population is kept as a weighted sample of the event, from which nodes and bins are chosen.
No probability is taken from a pilot run, and the main run draws afresh, so adapting biases nothing. Only under
``rule: paliou`` do the pilots bear on the result: they set a floor for pruning, which the interval covers.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bnrel.arrays import TINY, Array, equal_shares, normalised_weights, scaled_weights
from bnrel.simulation import searches
from bnrel.simulation.aims import Aims
from bnrel.simulation.exact_evidence import with_exact_values_pinned
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.sampling.densities import ImportanceDensity, MixtureDensity, StratifiedDensity
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.multiple_importance import Quota
from bnrel.simulation.sampling.population_monte_carlo import Population, Rounds, adapt
from bnrel.simulation.searches import Region
from bnrel.simulation.simulate import simulate
from bnrel.simulation.subsystem import Subsystem

# Draws in each replicate of one pilot run. A structure's cost far more, and each has a whole tree of outcomes.
LIMIT_STATE_DRAWS, FEWEST_LIMIT_STATE_DRAWS = 400, 6
STRUCTURE_DRAWS, FIXED_LOAD_DRAWS, FEWEST_STRUCTURE_DRAWS = 32, 64, 2
# At a loose target_error the pilots shrink less than the main run, which relies on them to have found every region.
PILOT_EXPONENT, DRAWS_PER_DIMENSION = 0.6, 2
PILOT_WIDTH = 4  # branches of each cascade, at most
# That an event needs: so many, and so many more for each decade by which it is unlikely under its loads.
LEAST_WIDTH, WIDTH_PER_DECADE, MOST_WIDTH = 2, 2, 32
DETERMINISTIC_WIDTH = 1000  # of the one tree, where nothing is random
LIMIT_STATE_ROUNDS = Rounds(usual=2, extra=4)
STRUCTURE_ROUNDS = Rounds(usual=3, extra=1)  # it has no search to start from
# A sea has a dozen variables, and its main run is dear. So its main events get more rounds, of so many times the draws.
STORM_ROUNDS, STORM_DRAWS, STORM_WIDTH = Rounds(usual=5, extra=1), 2, 2
BROAD_STDS = (1.0, 2.0, 3.0)  # of the density to start from, where no search has found anything

# Spreading failure over the epistemic variables.
FLATTENING_STEPS, FLATTENING_RATE = 6, 0.4  # small steps, since the Gaussian that each corrects for is only a rough fit
FLATTENED_VARIANCE = 1.5  # a little wider than their prior's
LEAST_VARIANCE = 0.05  # added to the fit, which may rest on very few points
LARGEST_CORRECTION = 12.0  # so that one outlying point cannot take all the weight

Target = Callable[[Outcomes], Array]  # the log-weights of outcomes within some event


@dataclass(frozen=True)
class WeightedSample:
    """A pilot run's outcomes, with the weights, summing to 1, that they have given some event."""

    outcomes: Outcomes
    weight: Array


@dataclass(frozen=True)
class Learnt:
    """What is known of one event. It has no sample if it was never seen, and no density if there is no use for one."""

    sample: WeightedSample | None = None
    density: MixtureDensity | None = None


@dataclass(frozen=True)
class Pilot:
    """What the pilot runs learnt. In its ``subsystem``, each exact value in the evidence has been pinned.

    Attributes
    ----------
    damage
        Any loss of a component.
    epistemic_failure
        Failure, spread over the whole prior of the epistemic variables: beta is wanted where they are kind too.
    lesser_aims
        All the events of ``aims``, each counting alike. They are learnt last, since they need the bins.
    searched
        The mixtures that the searches fitted, under the evidence if this is a refinement.
    regions
        Where the searches saw each limit state fail, from which design points are sought.
    """

    subsystem: Subsystem
    prior: Learnt
    failure: Learnt = Learnt()
    damage: Learnt = Learnt()
    epistemic_failure: Learnt = Learnt()
    evidence: Learnt = Learnt()
    failure_given_evidence: Learnt = Learnt()
    lesser_aims: Learnt = Learnt()
    searched: Sequence[GaussianMixture] = ()
    regions: Sequence[Region] = ()

    @property
    def events_without_evidence(self) -> list[Learnt]:
        return [self.prior, self.failure, self.damage, self.epistemic_failure]

    @property
    def main_events(self) -> list[Learnt]:
        return [*self.events_without_evidence, self.evidence, self.failure_given_evidence]

    @property
    def events(self) -> list[Learnt]:
        return [*self.main_events, self.lesser_aims]


@dataclass(frozen=True)
class _PilotPopulation(Population):
    outcomes: Outcomes
    log_weight: Array  # of the outcomes, within the event


def samples_of(events: Sequence[Learnt]) -> list[WeightedSample]:
    return [event.sample for event in events if event.sample]


def cascade_width(event: WeightedSample | None) -> int:
    """The less likely an event is under the loads that bring it about, the more branches it takes to find."""
    if not event:
        return PILOT_WIDTH
    outcomes = event.outcomes
    weight = scaled_weights(outcomes.log_weight, outcomes.draw, outcomes.draw_count)
    given_draw = outcomes.sum_by_draw(weight * (event.weight > 0)) / outcomes.sum_by_draw(weight).clip(TINY)
    decades = -event.weight @ np.log10(given_draw[outcomes.draw].clip(TINY))
    return int(np.clip(LEAST_WIDTH + WIDTH_PER_DECADE * decades, LEAST_WIDTH, MOST_WIDTH))


def run_pilots(subsystem: Subsystem, rng: np.random.Generator) -> Pilot:
    outcomes = _pilot_run(subsystem, StratifiedDensity.prior(subsystem.space), 1, PILOT_WIDTH, rng)
    prior = WeightedSample(outcomes, normalised_weights(outcomes.log_weight))
    if not prior.weight.any():  # nothing but NaN, which the caller reports
        return Pilot(subsystem, Learnt(prior))
    pilot = Pilot(with_exact_values_pinned(subsystem, outcomes, prior.weight), Learnt(prior))
    if subsystem.outputs:
        pilot = _with_failure(pilot, rng)
    if subsystem.epistemic:
        pilot = _with_epistemic_failure(pilot, rng)
    if subsystem.observations:
        pilot = _with_evidence(pilot, rng)
    return pilot


def _with_failure(pilot: Pilot, rng: np.random.Generator) -> Pilot:
    subsystem = pilot.subsystem
    # Outside a table of runs is sought as well, since the runs that are missing must be named.
    may_lack_runs = subsystem.cascade is not None and subsystem.cascade.structure.assembly.partial

    def failure(outcomes: Outcomes) -> Array:
        return outcomes.log_weight_in(outcomes.failed | outcomes.unfinished if may_lack_runs else outcomes.failed)

    regions, mixtures = searches.search_failure(subsystem, rng)
    learnt, outcomes = _learn(subsystem, failure, mixtures, rng, is_main=not subsystem.observations)
    damage = Learnt(_weighted(outcomes, outcomes.log_weight_in(outcomes.damaged)))
    return replace(pilot, failure=learnt, damage=damage, searched=mixtures, regions=regions)


def _with_epistemic_failure(pilot: Pilot, rng: np.random.Generator) -> Pilot:
    subsystem = pilot.subsystem
    if not pilot.failure.density:
        return pilot
    target = partial(_failure_flattened, [subsystem.space.axes[name] for name in subsystem.epistemic])
    learnt, _ = _learn(subsystem, target, pilot.failure.density.mixtures, rng, is_main=False)
    return replace(pilot, epistemic_failure=learnt)


def _with_evidence(pilot: Pilot, rng: np.random.Generator) -> Pilot:
    subsystem = pilot.subsystem

    def failure_and_evidence(outcomes: Outcomes) -> Array:
        return subsystem.log_weight_with_evidence(outcomes, outcomes.failed)

    mixtures = searches.search_evidence(subsystem, rng)
    learnt, _ = _learn(subsystem, subsystem.log_weight_with_evidence, mixtures, rng, truncate_to_evidence=True)
    pilot = replace(pilot, evidence=learnt)
    if _failure_is_undecided(subsystem) or subsystem.refining:
        mixtures += searches.search_failure_given_evidence(subsystem, rng)
    if _failure_is_undecided(subsystem):
        learnt, _ = _learn(subsystem, failure_and_evidence, mixtures, rng, truncate_to_evidence=True)
        pilot = replace(pilot, failure_given_evidence=learnt)
    return replace(pilot, searched=mixtures) if subsystem.refining else pilot


def with_lesser_aims(pilot: Pilot, aims: Aims, rng: np.random.Generator) -> Pilot:
    subsystem = pilot.subsystem
    wide = subsystem.widened_prior(BROAD_STDS)
    mixtures = pilot.searched if subsystem.cascade else (*pilot.searched, wide)
    width = PILOT_WIDTH if subsystem.observations or not subsystem.cascade else cascade_width(pilot.failure.sample)
    learnt, _ = _learn(subsystem, aims.log_weight, mixtures, rng, subsystem.refining, is_main=False, width=width)
    return replace(pilot, lesser_aims=learnt)


def _failure_is_undecided(subsystem: Subsystem) -> bool:
    """Whether something can fail, and the evidence does not say that it has."""
    seen = [subsystem.observations[name] for name in subsystem.outputs if name in subsystem.observations]
    return bool(subsystem.outputs) and not any(each.says_failed for each in seen)


def _learn(
    subsystem: Subsystem,
    target: Target,
    found: Sequence[GaussianMixture],
    rng: np.random.Generator,
    truncate_to_evidence: bool = False,
    is_main: bool = True,
    width: int = PILOT_WIDTH,
) -> tuple[Learnt, Outcomes]:
    """Adapt a density to an event, from the mixtures ``found`` so far. Returns the last run's outcomes too."""
    space, cascade = subsystem.space, subsystem.cascade
    mixtures = tuple(found)
    if cascade or not found:
        mixtures += (subsystem.widened_prior(BROAD_STDS),)
    windows = searches.windows(space, subsystem.observations) if truncate_to_evidence else {}
    rounds, size = STRUCTURE_ROUNDS if cascade else LIMIT_STATE_ROUNDS, 1
    if subsystem.storms and is_main:
        rounds, size = STORM_ROUNDS, STORM_DRAWS
    if subsystem.budget_fraction < 1:
        rounds = Rounds(rounds.usual, extra=0)

    def draw(density: MixtureDensity, multiple: int) -> _PilotPopulation:
        nonlocal width
        outcomes = _pilot_run(subsystem, density, multiple * size, min(width, PILOT_WIDTH), rng)
        log_weight = target(outcomes)
        if cascade:
            cascade.learn(outcomes.path, log_weight)
        if cascade and is_main and not subsystem.observations:
            width = cascade_width(_weighted(outcomes, log_weight))
        return _PilotPopulation(outcomes.u, outcomes.sum_by_draw(scaled_weights(log_weight)), outcomes, log_weight)

    density, last = adapt(
        MixtureDensity(space, mixtures, equal_shares(len(mixtures)), windows), draw, rounds, rng, subsystem.alike_axes
    )
    is_useful = space.dimensions and (found or last.weight.any())
    return Learnt(_weighted(last.outcomes, last.log_weight), density if is_useful else None), last.outcomes


def _pilot_run(
    subsystem: Subsystem, density: ImportanceDensity, multiple: int, width: int, rng: np.random.Generator
) -> Outcomes:
    if not subsystem.space.dimensions and not subsystem.has_random_cascade:  # every draw would be the same
        return simulate(subsystem, [Quota(density, 1)], DETERMINISTIC_WIDTH, rng, replicates=1, pilot=True)
    width = STORM_WIDTH if subsystem.storms else width
    return simulate(subsystem, [Quota(density, multiple * _draws(subsystem))], width, rng, pilot=True)


def _draws(subsystem: Subsystem) -> int:
    usual, fewest = LIMIT_STATE_DRAWS, FEWEST_LIMIT_STATE_DRAWS
    if subsystem.cascade:
        usual = STRUCTURE_DRAWS if subsystem.space.dimensions else FIXED_LOAD_DRAWS
        needed = max(
            usual * subsystem.sample_fraction**PILOT_EXPONENT, DRAWS_PER_DIMENSION * subsystem.space.dimensions
        )
        usual, fewest = min(round(needed), usual), FEWEST_STRUCTURE_DRAWS
    return max(round(usual * subsystem.budget_fraction), fewest)


def _weighted(outcomes: Outcomes, log_weight: Array) -> WeightedSample | None:
    weight = normalised_weights(log_weight)
    return WeightedSample(outcomes, weight) if weight.any() else None


def _failure_flattened(axes: list[int], outcomes: Outcomes) -> Array:
    """The log-weights of failure, corrected step by step until it is spread along the ``axes`` about as the prior is.

    Each step multiplies by a power of the wanted density over a Gaussian fitted to the present weights.
    """
    log_weight, u = outcomes.log_weight_in(outcomes.failed), outcomes.u[outcomes.draw][:, axes]
    if not outcomes.failed.any():
        return log_weight
    for _ in range(FLATTENING_STEPS):
        weight = normalised_weights(log_weight)
        deviation = u - weight @ u
        covariance = deviation.T * weight @ deviation + LEAST_VARIANCE * np.eye(len(axes))
        from_the_fit = (np.linalg.solve(covariance, deviation.T).T * deviation).sum(1)
        from_the_prior = (u**2).sum(1) / FLATTENED_VARIANCE
        log_weight = log_weight + FLATTENING_RATE * np.minimum(from_the_fit - from_the_prior, LARGEST_CORRECTION)
    return log_weight
