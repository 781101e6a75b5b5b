"""Wave drift in a JONSWAP sea: its mean, and the spectrum of its slow part (Pinkster 1980).

    mean = 2 integral S(w) Q(w, w) dw            spectrum(mu) = 8 integral S(w) S(w + mu) |Q(w + mu, w)|^2 dw

Where only the diagonal of Q is known, its value halfway between the two frequencies stands in (Newman 1974). Both
integrals are tabulated once, for an Hs of 1 m, against heading, peak period and gamma.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.sea import spectra
from bnrel.physics.sea.headings import ByHeading, turned
from bnrel.physics.sea.hydrodynamics import interpolated

PERIODS = np.geomspace(0.5, 40, 90)  # s
WAVES = np.geomspace(0.1, 12, 240)  # rad/s, over which a sea is integrated
DIFFERENCES = np.array([0, 0.025, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6])  # rad/s


@dataclass(frozen=True)
class Drift:
    """``mean`` is (headings, periods, gammas, 6), in the waves' frame. ``slow`` has the differences before the six.

    Each component of that is the root of its spectrum, with its phase against the force along the waves.
    """

    transfer: ByHeading
    gammas: Array
    mean: Array
    slow: Array

    @classmethod
    def of(cls, transfer: ByHeading, gammas: Array) -> Self:
        """For seas whose gamma is within these."""
        step = np.gradient(WAVES)

        def density(frequencies: Array) -> Array:
            return spectra.density(frequencies, PERIODS[:, None, None], gammas[:, None])

        mean = 2 * np.einsum("pgw,hwk->hpgk", density(WAVES) * step, _along(transfer, 0.0).real, optimize=True)
        slow = []
        for difference in DIFFERENCES:
            groups, forces = 8 * density(WAVES) * density(WAVES + difference) * step, _along(transfer, difference)
            own, cross = (
                np.einsum("pgw,hwk->hpgk", groups, forces * other.conj(), optimize=True)
                for other in (forces, forces[..., :1])
            )
            slow.append(np.sqrt(own.real) * np.exp(1j * np.angle(cross)))
        return cls(transfer, gammas, mean, np.stack(slow, -2).astype(np.complex64))

    def mean_force(self, sea: spectra.Sea, headings: Array) -> Array:
        """Along the hull's axes, (cases, 6). The ``headings`` are from its x axis."""
        return turned(self._looked_up(self.mean, sea, headings), headings)

    def slow_force(self, sea: spectra.Sea, headings: Array) -> Array:
        """Likewise, (cases, differences, 6)."""
        return turned(self._looked_up(self.slow, sea, headings), headings)

    def mean_size(self, sea: spectra.Sea, headings: Array) -> Array:
        """Only the part along the waves, (cases,)."""
        return self._looked_up(self.mean[..., 0], sea, headings)

    def slow_size(self, sea: spectra.Sea, headings: Array) -> Array:
        """Likewise, (cases, differences)."""
        return self._looked_up(self.slow[..., 0].real, sea, headings)

    def _looked_up(self, table: Array, sea: spectra.Sea, headings: Array) -> Array:
        before, after, share, _ = self.transfer.between(headings)
        found = np.zeros((len(headings), *table.shape[3:]), np.result_type(table, float))
        periods, gammas = (
            _neighbours(np.log(sea.tp), np.log(PERIODS)),
            _neighbours(np.log(sea.gamma), np.log(self.gammas)),
        )
        for (heading, a), (period, b), (gamma, c) in product(((before, 1 - share), (after, share)), periods, gammas):
            if (weight := a * b * c * sea.hs**2).any():
                found += weight.reshape(-1, *[1] * (found.ndim - 1)) * table[heading, period, gamma]
        return found


def _neighbours(values: Array, known: Array) -> tuple[tuple[Array, Array], ...]:
    """The two known values around each, by position, with their weights."""
    place = np.interp(values, known, np.arange(len(known)))
    below = np.floor(place).astype(int)
    return (below, 1 - (place - below)), (np.minimum(below + 1, len(known) - 1), place - below)


def _along(transfer: ByHeading, difference: float) -> Array:
    """Q(w + difference, w) at the ``WAVES``, (headings, waves, 6). It fades to nothing in longer waves than are known.

    In shorter ones, which are all reflected, it keeps its last value.
    """
    known, middle = transfer.frequencies, WAVES + difference / 2
    fading = np.minimum(middle / known[0], 1.0)[:, None] ** 2
    if transfer.values.ndim == 3:
        return fading * interpolated(middle, known, transfer.values, axis=1)
    higher, lower = (np.interp(each, known, np.arange(len(known))) for each in (WAVES + difference, WAVES))
    i, j = (np.minimum(place.astype(int), len(known) - 2) for place in (higher, lower))
    # Each cell is two triangles, so that the diagonal depends on nothing but itself.
    s, t, values = (higher - i)[:, None], (lower - j)[:, None], transfer.values
    corner = np.where(s >= t, values[:, i + 1, j], values[:, i, j + 1])
    first, last = values[:, i, j], values[:, i + 1, j + 1]
    return np.asarray(fading * (first + np.maximum(s, t) * (corner - first) + np.minimum(s, t) * (last - corner)))
