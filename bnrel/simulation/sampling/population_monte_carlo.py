"""Population Monte Carlo (Cappé, Douc, Guillin, Marin and Robert 2008): adapting an importance density to an event.

Each round draws a population from the density, fits a Gaussian mixture to the weighted points that hit the event, adds
that to the density, and shares the points out again among all its mixtures. Points where the density is too thin carry
the most weight, so the fits move towards the prior inside the event, which is the density of no variance.

The populations are then thrown away. The main run draws afresh from the final density, so adapting biases nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from bnrel.arrays import TINY, Array, effective_size, equal_shares, fractions, scaled_weights
from bnrel.simulation.sampling.densities import MixtureDensity
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture, fit_mixture
from bnrel.simulation.sampling.tempering import tempering_power

UNEVEN = 20  # points for each effective one: with more, the density needs another round
FIT_POINTS, FIT_POINTS_PER_DIMENSION = 30, 5  # the effective points that a fit needs; weights are tempered to give them
HEAVY_POWER = 2.0  # of the weights, for a further fit that favours the points which the density has missed
SAFEGUARD = 0.2  # of the points go evenly to all the mixtures, whatever a population made of them
SHARE_ITERATIONS = 20
LEAST_RATIO = 1e-100  # whose square does not underflow


@dataclass(frozen=True)
class Population:
    """Points ``u``, and their importance weights, to any scale. A weight is zero outside the event."""

    u: Array
    weight: Array


class Rounds(NamedTuple):
    """The ``usual`` rounds each replace the last one's fit. While the weights stay uneven, ``extra`` ones add to it."""

    usual: int
    extra: int


Drawn = TypeVar("Drawn", bound=Population)


def adapt(
    start: MixtureDensity,
    draw: Callable[[MixtureDensity, int], Drawn],
    rounds: Rounds,
    rng: np.random.Generator,
    alike: Sequence[Array] = (),
) -> tuple[MixtureDensity, Drawn]:
    """The adapted density, and the last population. ``draw(density, n)`` gives one of n times the usual size.

    Where sets of dimensions are ``alike``, a mixture is fitted to the first set alone, and then serves for each.
    """
    density, (dimensions, *others) = start, alike or [np.arange(start.space.dimensions)]
    for done in range(rounds.usual + rounds.extra):
        is_extra = done >= rounds.usual
        population = draw(density, 2 ** (done - rounds.usual + 1) if is_extra else 1)
        hits = population.weight > 0
        if not start.space.dimensions or hits.sum() < 2:
            break
        normal, weight = _before_truncation(density, population.u[hits]), population.weight[hits]
        kept = density.mixtures if is_extra else start.mixtures
        fits = tempered_fits(dimensions, normal[:, dimensions], weight, is_extra, rng)
        density = replace(density, mixtures=(*kept, *fits, *(replace(fits[0], dimensions=each) for each in others)))
        density = replace(density, shares=_best_shares(density.log_ratio_by_mixture(normal), fractions(weight)))
        is_even = len(population.weight) <= UNEVEN * effective_size(population.weight)
        if is_even and done + 1 >= rounds.usual:
            break
    return density, population


def _before_truncation(density: MixtureDensity, u: Array) -> Array:
    if not density.windows:
        return u
    normal, _ = density.space.untruncated(density.space.at(u), density.windows)
    return normal


def tempered_fits(
    dimensions: Array, normal: Array, weight: Array, also_heavy: bool, rng: np.random.Generator
) -> list[GaussianMixture]:
    size = FIT_POINTS + FIT_POINTS_PER_DIMENSION * len(dimensions)
    powers = {tempering_power(np.log(weight), size, most=1.0)}
    if also_heavy:
        powers.add(tempering_power(np.log(weight), size, most=HEAVY_POWER))
    return [fit_mixture(dimensions, normal, weight**power, rng) for power in sorted(powers, reverse=True)]


def _best_shares(log_ratios: Array, weight: Array) -> Array:
    """The shares of the mixtures that make the estimate's second moment least (He and Owen 2014).

    ``log_ratios`` is (mixtures, points). The second moment is convex in the shares, and at its minimum every mixture
    in use has the same slope. So each share is scaled, again and again, by the root of its slope.
    """
    largest = log_ratios.max(0)
    ratios = np.exp(log_ratios - largest)
    cost = scaled_weights(np.log(weight + TINY) - largest)
    shares = equal_shares(len(ratios))
    for _ in range(SHARE_ITERATIONS):
        slopes = ratios @ (cost / (shares @ ratios + LEAST_RATIO) ** 2)
        shares = fractions(shares * np.sqrt(slopes))
    return (1 - SAFEGUARD) * shares + SAFEGUARD / len(shares)
