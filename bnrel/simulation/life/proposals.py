"""The importance densities of a life's draw and of its storms, in standard normal space."""

from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array, equal_shares, fractions, log_sum
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture, share_out

SHARE_ITERATIONS = 40
WORST_FIRST = 2  # the power of an aim's variance by which it is weighted, as the shares are chosen
SAFEGUARD = 0.1  # of the points go evenly to all the members, whatever a pilot run made of them
IDLE = 1.2  # times its safeguard
LEAST_RATIO = 1e-100  # whose square does not underflow


@dataclass(frozen=True)
class SomeOf:
    """Each of several mixtures, on dimensions of its own, is drawn from with its chance, whatever the others do.

    So one density covers every set of components that may be weak together. ``common`` is always drawn from.
    """

    common: GaussianMixture
    each: tuple[GaussianMixture, ...]
    chances: Array

    def draw(self, normal: Array, selector: Array, rng: np.random.Generator) -> Array:
        points = self.common.draw(normal, selector)
        for mixture, chance in zip(self.each, self.chances, strict=True):
            choice = rng.random(len(points)) / chance
            points[choice < 1] = mixture.draw(points[choice < 1], choice[choice < 1])
        return points

    def log_ratio(self, points: Array) -> Array:
        log_ratio = self.common.log_ratio(points)
        for mixture, chance in zip(self.each, self.chances, strict=True):
            log_ratio = log_ratio + np.logaddexp(np.log1p(-chance), np.log(chance) + mixture.log_ratio(points))
        return log_ratio


Member = GaussianMixture | SomeOf


@dataclass(frozen=True)
class Proposal:
    members: tuple[Member, ...]
    shares: Array

    @classmethod
    def of(cls, *members: Member) -> "Proposal":
        return cls(members, equal_shares(len(members)))

    def draw(self, normal: Array, selector: Array, rng: np.random.Generator) -> Array:
        """``selector``, in [0, 1), picks each point's member."""
        points = np.empty_like(normal)
        for member, (rows, rest) in zip(self.members, share_out(self.shares, selector), strict=True):
            own = normal[rows]
            points[rows] = member.draw(own, rest, rng) if isinstance(member, SomeOf) else member.draw(own, rest)
        return points

    def log_ratio(self, points: Array) -> Array:
        """The log of its density over the standard normal's."""
        return log_sum(self._log_ratios(points) + np.log(self.shares)[:, None])

    def _log_ratios(self, points: Array) -> Array:
        return np.array([member.log_ratio(points) for member in self.members])

    def without_idle(self) -> "Proposal":
        """Without the members that have little more than their safeguard, but for the first. Each costs time."""
        kept = np.flatnonzero((self.shares > IDLE * SAFEGUARD / len(self.shares)) | (np.arange(len(self.shares)) == 0))
        return Proposal(
            tuple(self.members[i] for i in kept), fractions(self.shares[kept] + (kept == 0) * SAFEGUARD / 2)
        )

    def shared_for(self, points: Array, log_ratio: Array, contributions: Array, least_first: float = 0.0) -> "Proposal":
        """With the shares that make the largest variances among some aims least (He and Owen 2014).

        The ``points`` were drawn with this ``log_ratio``. ``contributions``, (points, aims), are theirs to each aim,
        over its total. The first member has at least the share ``least_first``.
        """
        log_ratios = self._log_ratios(points)
        largest = log_ratios.max(0)
        ratios = np.exp(log_ratios - largest)
        squares = contributions**2 * np.exp(np.minimum(log_ratio - largest, -np.log(LEAST_RATIO)))[:, None]
        floor = np.full(len(ratios), SAFEGUARD / len(ratios))
        floor[0] += least_first
        free, urgency = equal_shares(len(ratios)), equal_shares(squares.shape[1])
        for _ in range(SHARE_ITERATIONS):
            density = (floor + (1 - floor.sum()) * free) @ ratios + LEAST_RATIO
            variances = fractions((1 / density) @ squares)
            urgency = (urgency + fractions(variances**WORST_FIRST)) / 2
            free = fractions(free * np.sqrt(ratios @ (squares @ urgency / density**2)) + LEAST_RATIO)
        return Proposal(self.members, floor + (1 - floor.sum()) * free)
