"""The yearly scores of a batch of lives.

In each year, a branch of a life meets one *ordinary* weather, from the prior, and a few *stormy* ones, from an
importance density. If nothing happens it goes on from the ordinary one alone, so no importance weight builds up over
the years. Whatever does happen is weighted among them all by the balance heuristic (Veach and Guibas 1995).

Weathers come from pools of Sobol points. The same storms serve every year, so that the solver need not be asked again.
But no branch meets one twice: once a storm has harmed it, it takes them from the pool of its next *generation*.
"""

import math

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array
from bnrel.probability.replicates import REPLICATES
from bnrel.simulation.life.proposals import Proposal
from bnrel.simulation.sampling.sobol import sobol_normals

SHARERS = 8  # lives for each weather of one dimension, where Sobol points are at their best; fewer in more
FEWEST_IN_POOL = 32


class Weather:
    """The lives are in order of their replicates, which share nothing. A weather is known by its row in ``scores``.

    If it ``is_shared``, the pools are smaller than the lives, and are dealt anew each year. That gains nothing unless a
    solver's loads come from the weather alone. Otherwise each life keeps its own storms.

    Attributes
    ----------
    share
        Of what happens in each weather, the part that counts.
    """

    def __init__(self, proposal: Proposal, first: Array, years: int, is_shared: bool, rng: np.random.Generator) -> None:
        """``first``, (replicates, lives, storms, dimensions + 1), are standard normals for the first generation."""
        _, lives, self.storms, columns = first.shape
        self.proposal, self.rng, self.dimensions = proposal, rng, columns - 1
        wanted = max(lives * max(self.dimensions, 1) / SHARERS, FEWEST_IN_POOL)
        self._size = min(2 ** round(math.log2(wanted)), lives) if is_shared else lives
        self._pool = REPLICATES * self._size
        in_order = np.tile(np.arange(lives) % self._size, (years, 1))
        self._ordinary_deal = rng.permuted(in_order, axis=1)
        self._stormy_deal = rng.permuted(in_order, axis=1) if is_shared else in_order
        self.scores, self.share = np.zeros((0, self.dimensions)), np.zeros(0)
        self._add(self._sobol(self.dimensions, years).reshape(years * self._pool, self.dimensions))
        self._first_storm = len(self.share)
        self._add_storms(first[:, : self._size])

    def ordinary(self, year: int, life: Array) -> Array:
        return np.asarray((year - 1) * self._pool + self._place(self._ordinary_deal[year - 1], life))

    def stormy(self, year: int, life: Array, generation: Array) -> Array:
        """(branches, storms)."""
        while len(self.share) < self._first_storm + self._pool * self.storms * (generation.max(initial=0) + 1):
            self._add_storms(self._sobol(self.storms * (self.dimensions + 1))[:, self.rng.permutation(self._size)])
        place = generation * self._pool + self._place(self._stormy_deal[year - 1], life)
        return np.asarray(self._first_storm + place[:, None] * self.storms + np.arange(self.storms))

    def _place(self, deal: Array, life: Array) -> Array:
        """In a pool."""
        replicate, position = np.divmod(life, len(deal))
        return np.asarray(replicate * self._size + deal[position])

    def _sobol(self, dimensions: int, pools: int = 1) -> Array:
        return next(sobol_normals(dimensions, self._size, self._size, pools * REPLICATES, self.rng))

    def _add_storms(self, normal: Array) -> None:
        """Each life's storms are spread evenly over the density's mixtures."""
        if self.storms:
            normal = normal.reshape(self._pool, self.storms, -1)
            selector = (np.arange(self.storms) + ndtr(normal[..., 0])) / self.storms
            self._add(self.proposal.draw(normal[..., 1:].reshape(selector.size, -1), selector.ravel(), self.rng))

    def _add(self, scores: Array) -> None:
        share = np.ones(len(scores))
        if self.storms:
            share = np.exp(-np.logaddexp(0.0, np.log(self.storms) + self.proposal.log_ratio(scores)))
        self.scores, self.share = np.concatenate([self.scores, scores]), np.append(self.share, share)
