"""Bringing the measurements and inspections into the draws, however many there are.

Tempered Markov chains (Ching and Chen 2007) carry a population from the prior to the posterior. They move in the space
of a transport map that is fitted to them as they go (Parno and Marzouk 2018), so that a narrow or a tied posterior is
no harder than a wide one. Each block's chain moves by itself, so a hundred components are no harder than one.

Only the last map is kept. Lives are drawn through it with exact importance weights, so the chains bias nothing. What
they may have missed altogether is sought in ``other_modes``.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, effective_size, log_sum, normalised_weights, systematic_counts
from bnrel.errors import InputError, listed
from bnrel.simulation.life.likelihood import COMMON, Likelihood, checked_detection
from bnrel.simulation.life.other_modes import IN_RARE_STATES, other_modes
from bnrel.simulation.life.rare_states import rare_states
from bnrel.simulation.life.space import LifeSpace
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.markov_chains import ADAPTATION_RATE, TARGET_ACCEPTANCE
from bnrel.simulation.sampling.tempering import tempering_power
from bnrel.simulation.sampling.transport import Transport

CHAINS = 1500
TEMPERING_LOSS = 3  # a stage may divide the effective number of chains by this
MOST_STAGES = 200
SWEEPS, LAST_SWEEPS = 2, 8  # at each stage; and at the end, all of whose points the map is fitted to
FIRST_STEP = 0.8
TRIAL_DRAWS = 4000
GOOD_SHARE, MOST_OVERSAMPLING = 0.5, 30  # with a lesser share of effective draws, more are made and thinned again

FAR_OFF = 4.5  # standard deviations: of a measurement from its posterior, or of a posterior from its prior
MOST_QUOTED = 3


@dataclass(frozen=True)
class Updating:
    """From standard normal points to draws that are spread nearly as the posterior. Weights are over ``log_scale``."""

    likelihood: Likelihood
    transport: Transport
    log_scale: float = 0.0
    oversampling: int = 1
    warnings: tuple[str, ...] = ()
    other_modes: tuple[GaussianMixture, ...] = ()

    def at(self, normal: Array) -> tuple[Array, Array]:
        """The draws, and the log of their weights."""
        draws, log_ratios = self.transport.forward(normal)
        return draws, log_ratios.sum(0) + self.likelihood(draws).sum(0) - self.log_scale


def updating(space: LifeSpace, rng: np.random.Generator) -> Updating:
    prior = rng.standard_normal((CHAINS, space.dimensions))
    likelihood = Likelihood(space, prior)
    if not likelihood.findings:
        return Updating(likelihood, Transport({}))
    for finding, values in likelihood.values(prior):
        if finding.name in space.problem.inspections:
            checked_detection(finding.name, values)
    slabs = [each for each in rare_states(space.stated, space.axis_names) if each.dimensions[0] in likelihood.parents]
    transport = Chains(likelihood, slabs, prior, rng).tempered() if likelihood.parents else Transport({})
    draws, log_weight = Updating(likelihood, transport).at(rng.standard_normal((TRIAL_DRAWS, space.dimensions)))
    if log_weight.max() == -np.inf:
        raise InputError(f"evidence {quoted([each.text for each in likelihood.findings])} is impossible, or all but so")
    weight = normalised_weights(log_weight)
    share = effective_size(weight) / TRIAL_DRAWS
    oversampling = 1 if share > GOOD_SHARE else min(math.ceil(1 / share), MOST_OVERSAMPLING)
    log_scale = float(log_sum(log_weight)) - math.log(TRIAL_DRAWS)
    others = tuple(other_modes(likelihood, transport, slabs, rng)) if likelihood.parents else ()
    return Updating(likelihood, transport, log_scale, oversampling, _conflicts(likelihood, draws, weight), others)


def quoted(texts: list[str]) -> str:
    return listed([f"'{text}'" for text in texts], MOST_QUOTED)


class Placed(NamedTuple):
    """Points before and after the map; and in each block, the log-likelihood and the log of the prior over the map."""

    normal: Array
    draws: Array
    log_likelihood: Array
    log_ratio: Array


class Chains:
    """They start with more in the rare states' ``slabs`` than the prior has, and that excess is tempered away."""

    def __init__(
        self, likelihood: Likelihood, slabs: Sequence[GaussianMixture], prior: Array, rng: np.random.Generator
    ) -> None:
        self.likelihood, self.slabs, self.rng, draws = likelihood, slabs, rng, prior.copy()
        for slab in slabs:
            rows = rng.random(len(draws)) < IN_RARE_STATES
            draws[rows] = slab.draw(draws[rows], rng.random(rows.sum()))
        self.axes, self.block = np.array(list(likelihood.parents)), likelihood.block_of_axis
        self.transport, self.power = Transport({}), 0.0
        self.steps = np.full(likelihood.blocks, FIRST_STEP)
        self.at = self._judged(draws, draws, np.zeros((len(self.axes), len(draws))))

    def tempered(self) -> Transport:
        for _ in range(MOST_STAGES):
            total = self.at.log_likelihood.sum(0)
            if self.power >= 1 or total.max() == -np.inf:
                break
            rise = tempering_power(total, CHAINS / TEMPERING_LOSS, most=1 - self.power)
            self.power += rise
            counts = systematic_counts(CHAINS * normalised_weights(rise * total), self.rng.random())
            self._refit(np.repeat(self.at.draws, counts, 0))
            self._sweeps(SWEEPS)
        self._refit(self.at.draws)
        return Transport.fit(np.concatenate(self._sweeps(LAST_SWEEPS)), self.likelihood.parents)

    def _refit(self, draws: Array) -> None:
        self.transport = Transport.fit(draws, self.likelihood.parents)
        self.at = self._placed(self.transport.backward(draws))

    def _placed(self, normal: Array) -> Placed:
        return self._judged(normal, *self.transport.forward(normal))

    def _judged(self, normal: Array, draws: Array, by_axis: Array) -> Placed:
        excess = np.zeros(by_axis.shape)
        for slab in self.slabs:
            in_slabs = np.log(IN_RARE_STATES) + slab.log_ratio(draws)
            excess[self.axes == slab.dimensions[0]] = np.logaddexp(np.log1p(-IN_RARE_STATES), in_slabs)
        log_likelihood = self.likelihood(draws, is_soft=True) - self.likelihood.by_block(excess)
        return Placed(normal, draws, log_likelihood, self.likelihood.by_block(by_axis + excess))

    def _sweeps(self, count: int) -> list[Array]:
        """The draws after each."""
        found = []
        for _ in range(count):
            for is_common in (True, False):
                if (moves := (self.block == COMMON) == is_common).any():
                    self._move(moves, is_common)
            found.append(self.at.draws)
        return found

    def _move(self, moves: Array, is_common: bool) -> None:
        """A step that leaves the standard normal as it is (Cotter and others 2013), taken by Metropolis' rule.

        A move of the common axes carries every block along, and so all are judged together.
        """
        now, axes, step = self.at, self.axes[moves], self.steps[self.block[moves]]
        normal = now.normal.copy()
        normal[:, axes] = np.sqrt(1 - step**2) * normal[:, axes] + step * self.rng.normal(size=normal[:, axes].shape)
        new = self._placed(normal)
        with np.errstate(invalid="ignore"):
            gain = self.power * (new.log_likelihood - now.log_likelihood) + new.log_ratio - now.log_ratio
        gain = gain.sum(0, keepdims=True) if is_common else gain
        taken = np.broadcast_to(gain > -self.rng.exponential(size=gain.shape), now.log_ratio.shape)
        by_axis = np.zeros(normal.shape, bool)
        by_axis[:, self.axes] = taken[self.block].T
        masks = by_axis, by_axis, taken, taken
        self.at = Placed(*(np.where(mask, a, b) for mask, a, b in zip(masks, new, now, strict=True)))
        moved = np.unique(self.block[moves])
        adjustment = np.exp(ADAPTATION_RATE * (taken[moved].mean(1) - TARGET_ACCEPTANCE))
        self.steps[moved] = np.minimum(self.steps[moved] * adjustment, 1.0)


def _conflicts(likelihood: Likelihood, draws: Array, weight: Array) -> tuple[str, ...]:
    """Of measurements that the others contradict; or if there are none, of those that the prior all but rules out."""
    draws, weight, misfits = draws[weight > 0], weight[weight > 0], {}
    for (finding, values), resolution in zip(likelihood.values(draws), likelihood.resolutions, strict=True):
        if finding.seen.value is not None:
            misfits[finding.text] = abs(weight @ values - finding.seen.value) / (finding.seen.error or resolution)
    texts = sorted((text for text in misfits if misfits[text] > FAR_OFF), key=lambda text: -misfits[text])
    if not texts:
        axes = np.array(list(likelihood.parents), int)
        lasting = axes < len(likelihood.space.lasting)  # a great storm is no conflict
        far = set(likelihood.block_of_axis[lasting & (np.abs(weight @ draws[:, axes]) > FAR_OFF)])
        in_blocks = zip(likelihood.findings, likelihood.block_of_finding, strict=True)
        texts = [each.text for each, block in in_blocks if each.text in misfits and (block in far or COMMON in far)]
    if not texts:
        return ()
    return (f"the model all but never gives {quoted(texts)}; check each measurement's sign, unit and error",)
