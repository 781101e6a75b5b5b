"""The nodes of the capacities that matter.

As a parent of the scenario, each would multiply its table. So each hangs below the loads, its component and the
structure's verdict instead. Evidence on it reaches them all the same, by Bayes' rule. What is lost is how two
capacities act together; a capacity that is kept, or refined around, is a variable and loses nothing.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.constants import golden_ratio
from scipy.special import ndtr

from bnrel.arrays import Array, bin_index, descending, fractions, weighted_quantiles
from bnrel.compiler.counting import TableCounter
from bnrel.compiler.edges import rounded
from bnrel.compiler.knots import knots_of_law, knots_of_values
from bnrel.model.node_names import STRUCTURE
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.wording import in_words
from bnrel.probability.laws import Floored, Law
from bnrel.probability.normal import log_normal_mass
from bnrel.probability.replicates import REPLICATES
from bnrel.simulation.cascade.censoring import Watched
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.pilot_runs import Pilot, samples_of
from bnrel.tables.bins import Bins
from bnrel.tables.censored import Censored
from bnrel.tables.node import Node, Role

NOTABLE_SHARE = 1e-3  # of some event, in which a capacity must give way to become a node
MOST_CAPACITIES = 100
EDGE_SCORES = np.array([-4, -3, -2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 2])  # finer where it is weak
PREDICTIVE_DRAWS = 50_000  # of a capacity whose distribution depends on random variables
LOWEST_PREDICTIVE_SCORE = -3  # as far as those draws tell


def watched_capacities(pilot: Pilot, required: Collection[str]) -> list[Watched]:
    """Those that are ``required``, and those that give way in a notable share of failure or of another event."""
    cascade = pilot.subsystem.cascade
    if not cascade or not cascade.structure.rule.draws_capacities:
        return []
    strengths = cascade.capacities.strengths
    shares = np.max([sample.weight @ sample.outcomes.drawn for sample in samples_of(pilot.events)], axis=0)
    notable = [column for column in descending(shares)[:MOST_CAPACITIES] if shares[column] > NOTABLE_SHARE]
    watched = []
    for column, strength in enumerate(strengths):
        is_continuous = strength.capacity.kind != "certain" and not strength.capacity.is_categorical
        if is_continuous and (column in notable or strength.name in required):
            watched.append(Watched(column, _edges(pilot, strength), _fixed_law(pilot, strength)))
    return [each for each in watched if len(each.edges) > 2]


def add_capacities(
    counter: TableCounter, pilot: Pilot, outcomes: Outcomes, loads: tuple[str, ...], rng: np.random.Generator
) -> None:
    """Those that the cascade has watched."""
    cascade = pilot.subsystem.cascade
    assert cascade
    for watched in cascade.watched or ():
        strength = cascade.capacities.strengths[watched.column]
        name, censored = strength.name, _censored(pilot, strength, watched, outcomes)
        # A row that no outcome reached does without the last parents, so the loads come last.
        parents = tuple(dict.fromkeys([cascade.components[strength.component], STRUCTURE, *counter.evidence, *loads]))
        bins = censored.bins
        if watched.law:
            table = counter.table(name, censored.code, 2 * bins.count, parents) @ censored.spread()
        else:  # the sample has no room for each outcome's own spread, and keeps a draw from it
            spread = _own_spreads(pilot, strength, censored, outcomes)
            table = counter.table(name, spread, bins.count, parents)
            censored = replace(censored, code=(bins.count + _drawn_evenly(spread, outcomes, rng)).astype(np.uint8))
        meaning = f"{name}: {in_words(strength.capacity)}. It is shown given the loads and what became of it."
        source = f"{meaning} {counter.source}"
        counter.add(Node(name, bins.labels(), parents, table, Role.CAPACITY, source, True, bins), None)
        counter.censored[name] = censored


def _censored(pilot: Pilot, strength: Strength, watched: Watched, outcomes: Outcomes) -> Censored:
    edges = watched.edges
    if watched.law:
        scores = watched.law.score(edges)
        prior, knots = np.exp(log_normal_mass(scores[:-1], scores[1:])), knots_of_law(watched.law, edges)
    else:
        values = _predictive_draws(pilot, strength)
        prior = np.bincount(bin_index(edges, values), minlength=len(edges) - 1)
        knots = knots_of_values(edges, values, np.zeros(len(values)))
    return Censored(outcomes.capacities[strength.name], fractions(prior), Bins(edges, knots, strength.unit))


def _own_spreads(pilot: Pilot, strength: Strength, censored: Censored, outcomes: Outcomes) -> Array:
    """Each outcome's probability of each bin, (outcomes, bins), from its code and its own law of the capacity."""
    count, code = censored.bins.count, censored.code
    _, first, draw = np.unique(outcomes.draw, return_index=True, return_inverse=True)
    values = {name: own[first] for name, own in outcomes.variables.items()}
    law = strength.capacity.law({**pilot.subsystem.space.constants, **values})
    inner = [law.score(np.full(len(first), edge)) for edge in censored.bins.edges[1:-1]]
    scores = np.column_stack([np.full(len(first), -np.inf), *inner, np.full(len(first), np.inf)])
    spread = np.exp(log_normal_mass(scores[:, :-1], scores[:, 1:]))[draw]
    spread[np.arange(count) < code[:, None]] = 0
    in_one_bin = np.flatnonzero(~spread.any(1))  # it was drawn, or all that it may be is too unlikely for a float
    spread[in_one_bin, code[in_one_bin] % count] = 1
    return fractions(spread)


def _drawn_evenly(spread: Array, outcomes: Outcomes, rng: np.random.Generator) -> Array:
    """A bin for each outcome. Like outcomes take turns in an even sequence on (0, 1), shifted at random."""
    order = np.lexsort([spread @ np.arange(spread.shape[1]), np.floor(outcomes.log_weight), outcomes.replicate])
    level = (np.argsort(order) * golden_ratio + rng.random(REPLICATES)[outcomes.replicate]) % 1
    return np.asarray((spread[:, :-1].cumsum(1) < level[:, None]).sum(1))


def _fixed_law(pilot: Pilot, strength: Strength) -> Law | None:
    constants = pilot.subsystem.space.constants
    return strength.capacity.law(constants) if constants.keys() >= set(strength.capacity.names) else None


def _edges(pilot: Pilot, strength: Strength) -> Array:
    """At quantiles of its distribution. What lies on a lower bound has a bin of its own, and all below zero is one."""
    law = _fixed_law(pilot, strength)
    if law:
        quantiles = law.value(EDGE_SCORES)
    else:
        values, levels = _predictive_draws(pilot, strength), ndtr(EDGE_SCORES[EDGE_SCORES >= LOWEST_PREDICTIVE_SCORE])
        quantiles = weighted_quantiles(values, np.ones(len(values)), levels)
    quantiles = np.unique(quantiles[quantiles > 0])
    inner = rounded(quantiles, quantiles, strength.unit)
    if isinstance(law, Floored) and law.floor in quantiles:
        inner = np.append(law.floor, inner[1:])
    if law:
        inner = inner[np.isfinite(law.score(inner))]
        inner = inner[np.diff(law.score(inner), prepend=-np.inf) > 0]
    return np.concatenate([[-np.inf], inner, [np.inf]])


def _predictive_draws(pilot: Pilot, strength: Strength) -> Array:
    """From the pilot's draws of the prior. They place the bins, and enter no table."""
    prior, rng = pilot.prior.sample, np.random.default_rng(0)
    assert prior
    rows = rng.choice(len(prior.weight), PREDICTIVE_DRAWS, p=prior.weight)
    values = {name: own[rows] for name, own in prior.outcomes.variables.items()}
    law = strength.capacity.law({**pilot.subsystem.space.constants, **values})
    return law.value(rng.standard_normal(PREDICTIVE_DRAWS))
