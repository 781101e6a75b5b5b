"""Other explanations of the findings, which the Markov chains may have missed.

A thin reading may be an ordinary rate with a large error, or a rare defect. The second may have little of the posterior
and most of the failure. So each block's axes are also drawn far and wide. Where the posterior has weight that the map
does not reach, a density is fitted to that, and the pilot runs find out whether it matters.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from bnrel.arrays import Array, log_sum, scaled_weights
from bnrel.simulation.life.likelihood import COMMON, Likelihood
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.population_monte_carlo import tempered_fits
from bnrel.simulation.sampling.transport import Transport

POINTS, WIDE = 30_000, 2.5  # and their standard deviation
IN_RARE_STATES = 0.3  # of the points, on an axis that has any
FEW_AXES = 6  # with no more, they are all drawn wide together as well
UNREACHED = np.log(1e3)  # of the posterior over the map's density, beyond what is usual
LEAST_SHARE = np.log(1e-12)  # of the posterior


def other_modes(
    likelihood: Likelihood, transport: Transport, slabs: Sequence[GaussianMixture], rng: np.random.Generator
) -> Iterator[GaussianMixture]:
    """As densities before the map. ``slabs`` are those of the rare states."""
    axes, block = np.array(list(likelihood.parents)), likelihood.block_of_axis
    normal = rng.standard_normal((POINTS, likelihood.space.dimensions))
    usual, by_axis = transport.forward(normal)
    ordinary = likelihood(usual) + likelihood.by_block(by_axis)
    wide, log_wide = _wide(normal, slabs, rng)

    # Given the common axes, the other blocks are tried all at once, and judged each by itself.
    draws = usual.copy()
    draws[:, axes[block != COMMON]] = wide[:, axes[block != COMMON]]
    before = transport.backward(draws)
    log_likelihood, log_ratio = likelihood(draws), likelihood.by_block(transport.forward(before)[1])
    for number in range(1, likelihood.blocks):
        own = axes[block == number]
        yield from _unreached(own, before, log_likelihood[number], log_ratio[number], log_wide, ordinary[number], rng)

    # Then the common axes, which the others follow by the map.
    if (block == COMMON).any():
        is_wide = (block == COMMON) | (len(axes) <= FEW_AXES)
        usual[:, axes[is_wide]] = wide[:, axes[is_wide]]
        normal[:, axes[is_wide]] = transport.backward(usual)[:, axes[is_wide]]
        draws, by_axis = transport.forward(normal)
        rest = likelihood(draws).sum(0) + by_axis[~is_wide].sum(0)
        yield from _unreached(axes[is_wide], normal, rest, by_axis[is_wide].sum(0), log_wide, ordinary.sum(0), rng)


def _wide(normal: Array, slabs: Sequence[GaussianMixture], rng: np.random.Generator) -> tuple[Array, Array]:
    """Points, and on each axis the log of their density over the prior's."""
    points = WIDE * normal
    for slab in slabs:
        rows = rng.random(len(normal)) < IN_RARE_STATES
        points[rows, slab.dimensions[0]] = slab.draw(normal[rows], rng.random(rows.sum()))[:, slab.dimensions[0]]
    log_ratio = points**2 / 2 * (1 - WIDE**-2) - np.log(WIDE)
    for slab in slabs:
        column = log_ratio[:, slab.dimensions[0]]
        column[:] = np.logaddexp(np.log1p(-IN_RARE_STATES) + column, np.log(IN_RARE_STATES) + slab.log_ratio(points))
    return points, log_ratio


def _unreached(
    axes: Array,
    before: Array,
    log_likelihood: Array,
    log_ratio: Array,
    log_wide: Array,
    ordinary: Array,
    rng: np.random.Generator,
) -> list[GaussianMixture]:
    """``ordinary`` is the log of the posterior over the map's density, at the map's own points."""
    log_whole = log_sum(ordinary) - np.log(POINTS)
    rows = np.flatnonzero(log_likelihood + log_ratio > log_whole + UNREACHED)
    log_weight = log_likelihood[rows] - log_wide[np.ix_(rows, axes)].sum(1) - np.log(POINTS)
    if len(rows) < 2 or log_sum(log_weight) < log_whole + LEAST_SHARE:
        return []
    weight = scaled_weights(log_weight)
    return tempered_fits(axes, before[np.ix_(rows[weight > 0], axes)], weight[weight > 0], also_heavy=False, rng=rng)
