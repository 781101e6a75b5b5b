"""Which branches of a cascade to follow. Any choice is unbiased; a good one keeps the variance low."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bnrel.arrays import Array, fractions
from bnrel.tables.observation import Observation


@dataclass(frozen=True)
class Effort:
    """Some of the effort goes by chance alone, and the rest to each component's own likeliest branches.

    The latter keeps alive an unlikely first loss that makes the next ones likely. ``emphasis`` is each component's
    share of it. ``agreement``, (steps, components), is +1 for a loss that the evidence asks for and -1 for one
    that it rules out; the last row serves for all later steps.
    """

    emphasis: Array
    agreement: Array

    @classmethod
    def given(cls, components: Sequence[str], observations: Mapping[str, Observation]) -> Self:
        steps = {int(n[5:]): seen for n, seen in observations.items() if n.startswith("step_") and n[5:].isdecimal()}
        agreement = np.zeros((max(steps, default=0) + 1, len(components)))
        for i, name in enumerate(components):
            agreement[:, i] = np.sign(observations[name].low) if name in observations else 0
        for step, seen in steps.items():
            agreement[step - 1] += np.arange(len(components)) == seen.low - 0.5
        return cls(fractions(np.ones(len(components))), agreement)

    def learnt(self, path: Array, weight: Array) -> Self:
        """With more emphasis on the components that are lost on these weighted paths."""
        lost = np.bincount(path[path >= 0], np.repeat(weight, (path >= 0).sum(1)), len(self.emphasis))
        return replace(self, emphasis=0.4 * self.emphasis + 0.6 * fractions(lost)) if lost.any() else self

    def shares(self, chance: Array, about: Array, origin: Array, path: Array) -> Array:
        """Each alternative's share of its origin's effort. ``chance`` is (branches, alternatives), by origin."""
        starts = np.flatnonzero(np.diff(origin, prepend=-1))
        group, count = np.cumsum(np.diff(origin, prepend=-1) > 0) - 1, len(self.emphasis)

        def within_origin(weight: Array) -> Array:
            return np.asarray(weight / (np.add.reduceat(weight.sum(1), starts) + 1e-305)[group, None])

        likely = within_origin(chance)
        # For each origin and component, the share of the chance that lies in branches that have lost it.
        places = group[:, None] * count + np.maximum(path, 0)
        behind = np.bincount(places[path >= 0], np.repeat(likely.sum(1), (path >= 0).sum(1)), len(starts) * count)
        ahead = np.bincount((group[:, None] * count + about).ravel(), likely.ravel(), len(starts) * count)
        gain = self.emphasis / (behind + ahead + 1e-280).reshape(-1, count)
        own = within_origin(likely * ((gain.ravel()[places] * (path >= 0)).sum(1)[:, None] + gain[group][:, about]))
        shares = 0.35 * likely + 0.15 * within_origin(np.sqrt(likely)) + 0.5 * own
        if not self.agreement.any():
            return shares
        rows = self.agreement[np.minimum(np.arange(path.shape[1] + 1), len(self.agreement) - 1)]
        agrees = (rows[np.arange(path.shape[1]), path] * (path >= 0)).sum(1)[:, None] + rows[-1, about]
        agrees = np.where(chance > 0, agrees, -np.inf)
        best = agrees == np.maximum.reduceat(agrees.max(1), starts)[group, None]
        return np.asarray((shares + within_origin(likely**0.75 * best)) / 2)
