"""The main run's plan: which importance densities to draw from, how often, and how wide to follow each cascade.

Strata give every row of every table some points, and together cover the whole space, which multiple importance sampling
needs to be unbiased. Every other density only lowers the variance, so one can be added to ``sampling_plan`` freely.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import Array, bin_index, descending, equal_shares, fractions
from bnrel.simulation.pilot_runs import Pilot, samples_of
from bnrel.simulation.sampling.densities import MixtureDensity, StratifiedDensity, cell_number
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.multiple_importance import Plan, Quota
from bnrel.simulation.subsystem import Subsystem

Strata = Mapping[str, Array]  # the bin edges of some random variables, all of whose cells must be sampled

# The base size, of which every quota is a share, in each replicate.
STRUCTURE_BRANCHES, STORM_BRANCHES = 1024, 640  # draws times width
STORM_PASS_ERROR, LEAST_STORM_PASS = 0.02, 0.25  # a pass in a sea gives about that; a looser target shrinks it to this
LIMIT_STATE_DRAWS = 4096
VARIABLE_DRAWS = 256  # where nothing can fail, and only variables' tables are counted
BUDGET_DIVISOR = 3  # under max_calls the first pass is this much smaller again, to leave calls for more passes

# Quotas, as the base size over these. The adapted densities get most, since the error is judged on their events.
EVENT_EXPONENT = 0.5  # of their number: they overlap, so each also serves the others
STORM_FAVOUR = 4  # times that, in a sea: there the other densities add little to those events, at the same high cost
STRATA_DIVISOR = 2
LESSER_DIVISOR = 2
FRAGILITY_DIVISOR = 6
TAIL_DIVISOR, TAIL_DIVISOR_IF_NOTHING_FAILS = 12, 0.5  # with no failure to find, the tails are all there is

CELL_EXPONENT = 0.75  # of a cell's probability under an event, for its share: between proportional and even
TAIL_STDS = (1.5, 2.5)  # reach 4 to 7 of the prior's standard deviations
STRETCHED_GAUSSIANS = 4  # the largest of the mixture


def cell_count(strata: Strata) -> int:
    return math.prod(len(edges) - 1 for edges in strata.values())


def is_enumerable(subsystem: Subsystem, stratifications: Sequence[Strata]) -> bool:
    """Whether one set of cells fixes every random variable, which takes them all to be categorical."""
    space = subsystem.space
    return len(stratifications) == 1 and set(space.random) == set(space.categorical) == set(stratifications[0])


def enumeration_plan(subsystem: Subsystem, strata: Strata) -> Plan:
    """One draw in each cell."""
    cells = cell_count(strata)
    return [Quota(StratifiedDensity(subsystem.space, strata, equal_shares(cells)), cells)]


def sampling_plan(pilot: Pilot, stratifications: Sequence[Strata], width: int, target_error: float) -> Plan:
    subsystem = pilot.subsystem
    if is_enumerable(subsystem, stratifications):  # then only the cascades are random
        return [_stratified(pilot, stratifications[0], _base_size(subsystem, width, target_error, cells=0))]
    base = _base_size(subsystem, width, target_error, sum(map(cell_count, stratifications)))
    plan = [_stratified(pilot, strata, base / len(stratifications) / STRATA_DIVISOR) for strata in stratifications]
    adapted = [event.density for event in pilot.main_events if event.density]
    asked_about = [pilot.evidence, pilot.failure_given_evidence] if subsystem.observations else [pilot.failure]
    for density in adapted:
        is_favoured = subsystem.storms and any(density is event.density for event in asked_about)
        plan.append(
            Quota(density, math.ceil(base * (STORM_FAVOUR if is_favoured else 1) / len(adapted) ** EVENT_EXPONENT))
        )
    if pilot.lesser_aims.density:
        plan.append(Quota(pilot.lesser_aims.density, math.ceil(base / LESSER_DIVISOR)))
    if any(subsystem.space.fixed_law(name) is None for name in subsystem.kept):
        plan.append(_for_tails(subsystem, base))
    if pilot.failure.density:
        plan.append(_for_fragility(subsystem, pilot.failure.density, base))
    return plan


def _base_size(subsystem: Subsystem, width: int, target_error: float, cells: int) -> int:
    if subsystem.storms:
        usual = round(STORM_BRANCHES * np.clip((STORM_PASS_ERROR / target_error) ** 2, LEAST_STORM_PASS, 1)) // width
    elif subsystem.cascade:
        usual = STRUCTURE_BRANCHES // width
    elif subsystem.outputs:
        usual = LIMIT_STATE_DRAWS
    else:
        usual = VARIABLE_DRAWS
    size = max(usual, cells)
    if subsystem.budget_fraction < 1:
        return math.ceil(size * subsystem.budget_fraction / BUDGET_DIVISOR)
    return math.ceil(size * subsystem.sample_fraction)


def _stratified(pilot: Pilot, strata: Strata, spare: float) -> Quota:
    """One draw in each cell, and the ``spare`` ones in the cells where the pilot runs' events lie."""
    shares = np.zeros(cell_count(strata))
    for sample in samples_of(pilot.events):
        indices = {name: bin_index(edges, sample.outcomes.variables[name]) for name, edges in strata.items()}
        cell = cell_number(strata, indices, len(sample.weight))
        shares += fractions(np.bincount(cell, sample.weight, len(shares)) ** CELL_EXPONENT)
    counts = 1 + np.round(spare * fractions(shares))
    return Quota(StratifiedDensity(pilot.subsystem.space, strata, fractions(counts)), int(counts.sum()))


def _for_tails(subsystem: Subsystem, base: int) -> Quota:
    """A wide density, for a node with no fixed distribution: only samples tell of its tails."""
    wide = subsystem.widened_prior(TAIL_STDS)
    divisor = TAIL_DIVISOR if subsystem.outputs else TAIL_DIVISOR_IF_NOTHING_FAILS
    return Quota(MixtureDensity.of(subsystem.space, wide), math.ceil(base / divisor))


def _for_fragility(subsystem: Subsystem, failure: MixtureDensity, base: int) -> Quota:
    """A density that follows failure along the nodes' ranges, for the ends of their fragility curves."""
    space, fitted = subsystem.space, failure.mixtures[-1]
    if subsystem.storms:  # the last is a copy for a lesser storm
        fitted = replace(fitted, dimensions=subsystem.alike_axes[0])
    kept_axes = [space.axes[name] for name in subsystem.kept if name in space.random]
    along = np.flatnonzero(np.isin(fitted.dimensions, kept_axes))
    largest = descending(fitted.shares)[:STRETCHED_GAUSSIANS]
    gaussians = tuple(fitted.gaussians[i].stretched(along) for i in largest)
    stretched = GaussianMixture(fitted.dimensions, gaussians, fractions(fitted.shares[largest]))
    return Quota(MixtureDensity.of(space, stretched), math.ceil(base / FRAGILITY_DIVISOR))
