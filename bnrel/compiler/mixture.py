"""Mixtures of Gaussians in standard normal space, fitted to where an event happens and then sampled from."""

import warnings
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.cluster.vq import kmeans2, vq

from bnrel.arrays import Array, effective_size, fractions, log_sum

# Every Gaussian is sampled at three widths: as fitted, wider, and no narrower than the prior.
# The wider two bound the weights where the event's tail is longer than the fit's.
WIDTH_SHARES = np.array([0.5, 0.3, 0.2])
MAX_CLUSTERS = 64


@dataclass(frozen=True)
class Gaussian:
    """It has ``variances`` along a few orthonormal ``axes``, (dimensions, k), and one more for all other directions."""

    mean: Array
    axes: Array
    variances: Array

    @classmethod
    def round(cls, mean: Array, variance: float = 1.0) -> Self:
        return cls(mean, np.zeros((len(mean), 0)), np.array([variance]))

    @classmethod
    def fit(cls, points: Array, weight: Array, size: float) -> Self:
        """Keeps only what ``size`` independent points can tell from noise, or it would fail in many dimensions."""
        dimensions, weight = points.shape[1], fractions(weight)
        mean = weight @ points
        covariance = (points - mean).T * weight @ (points - mean)
        if dimensions > 4:
            mean = np.where(mean**2 * size > 6 * np.diag(covariance), mean, 0.0)
        if size < 10 + dimensions / 2:
            return cls.round(mean)
        variances, axes = np.linalg.eigh(covariance)
        variances, noise = np.maximum(variances, 1e-16), 1.2 * np.sqrt(dimensions / size)
        typical = np.median(variances) if noise < 0.7 else variances.mean()
        # The eigenvalues of pure noise stay between these bounds (Marchenko and Pastur).
        real = (variances < typical * max(1 - noise, 0) ** 2) | (variances > typical * (1 + noise) ** 2)
        rest = variances[~real].mean() if not real.all() else 1.0
        return cls(mean, axes[:, real], np.append(variances[real], rest))

    def stretched(self, along: Array) -> Self:
        """The same, but wide in these directions and in that of its mean."""
        axes = np.linalg.qr(np.column_stack([np.eye(len(self.mean))[:, along], self.mean]))[0]
        return replace(self, axes=axes, variances=np.append(np.full(axes.shape[1], 4.0), self.variances[-1]))

    @property
    def widths(self) -> Array:
        """The variances at each of the three widths, (3, k + 1)."""
        v, margin = self.variances, 1 + 0.6 / np.sqrt(max(len(self.mean), 1))
        return margin * np.array([v, np.maximum(v, np.sqrt(v)), np.maximum(v, 1.0)])

    def draw(self, normal: Array, position: Array) -> Array:
        spread = np.sqrt(self.widths)[np.searchsorted(np.cumsum(WIDTH_SHARES)[:-1], position)]
        return (
            self.mean + spread[:, -1:] * normal + (spread[:, :-1] - spread[:, -1:]) * (normal @ self.axes) @ self.axes.T
        )

    def log_density(self, points: Array, squares: Array) -> Array:
        """Up to the constant that the standard normal shares. ``squares`` are the points' squared lengths."""
        widths, others = self.widths, len(self.mean) - self.axes.shape[1]
        along = (self.axes.T @ points.T - (self.mean @ self.axes)[:, None]) ** 2
        across = (squares - 2 * (points @ self.mean) + self.mean @ self.mean - along.sum(0)) * (others > 0)
        log_volume = np.log(widths[:, :-1]).sum(1) + others * np.log(widths[:, -1])
        distance = (1 / widths[:, :-1]) @ along + across / widths[:, -1:]
        return log_sum((np.log(WIDTH_SHARES) - log_volume / 2)[:, None] - distance / 2)


@dataclass(frozen=True)
class Mixture:
    """Gaussians over some ``dimensions`` of the space. The other dimensions stay standard normal."""

    dimensions: Array
    gaussians: tuple[Gaussian, ...]
    shares: Array

    @classmethod
    def wide(cls, dimensions: int, *spreads: float) -> Self:
        gaussians = tuple(Gaussian.round(np.zeros(dimensions), spread**2) for spread in spreads)
        return cls(np.arange(dimensions), gaussians, fractions(np.ones(len(spreads))))

    @classmethod
    def fit(
        cls, dimensions: Array, points: Array, weight: Array, rng: np.random.Generator, worth: float = 1
    ) -> "Mixture":
        """With as many clusters as still improve the fit to held-out points. Each point is ``worth`` so many."""
        points, weight = points[weight > 0], weight[weight > 0]

        def clustered(rows: slice, centres: Array) -> "Mixture":
            label = vq(points[rows], centres)[0]
            groups = [(points[rows][label == k], weight[rows][label == k]) for k in np.unique(label)]
            gaussians = tuple(Gaussian.fit(p, w, worth * effective_size(w)) for p, w in groups)
            return cls(dimensions, gaussians, fractions(np.array([w.sum() for _, w in groups]) ** 0.8))

        training, testing = slice(0, None, 2), slice(1, None, 2)
        typical = points[training][np.unique(rng.choice(len(weight[training]), 1500, p=fractions(weight[training])))]
        best, best_score, misses, count = typical[:1], -np.inf, 0, 1
        while misses < 2 + (len(dimensions) > 4) and count <= min(MAX_CLUSTERS, len(typical) / 8):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of empty clusters, which do no harm
                centres = kmeans2(typical, _spread_out(typical, count), iter=4, minit="matrix")[0]
            score = float(fractions(weight[testing]) @ clustered(training, centres).own_log_ratio(points[testing]))
            if score > best_score + 0.06:
                best, best_score, misses = centres, score, -1
            misses, count = misses + 1, 2 * count
        return clustered(slice(None), best)

    def draw(self, normal: Array, position: Array) -> Array:
        """Move standard normal points into the mixture. ``position``, in [0, 1), picks the Gaussian."""
        points = normal.copy()
        for gaussian, (rows, within) in zip(self.gaussians, split(self.shares, position), strict=True):
            points[rows[:, None], self.dimensions] = gaussian.draw(normal[rows][:, self.dimensions], within)
        return points

    def log_ratio(self, points: Array) -> Array:
        """The log of the mixture's density over the standard normal's."""
        whole = len(self.dimensions) == points.shape[1]
        return self.own_log_ratio(points if whole else points[:, self.dimensions])

    def own_log_ratio(self, points: Array) -> Array:
        squares = np.einsum("ij,ij->i", points, points)
        densities = np.array([gaussian.log_density(points, squares) for gaussian in self.gaussians])
        return log_sum(densities + np.log(self.shares)[:, None]) + squares / 2


def _spread_out(points: Array, count: int) -> Array:
    """First centres for k-means, each in the direction least like those before. Regions differ by direction."""
    directions = points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-300)
    chosen, likeness = [0], directions @ directions[0]
    while len(chosen) < count:
        chosen.append(int(likeness.argmin()))
        likeness = np.maximum(likeness, directions @ directions[chosen[-1]])
    return points[chosen]


def split(shares: Array, position: Array) -> list[tuple[Array, Array]]:
    """For each share of [0, 1), the rows whose position falls in it, and their positions within it."""
    starts = np.cumsum(shares) - shares
    label = np.searchsorted(starts[1:], position, side="right")
    rows = [np.flatnonzero(label == k) for k in range(len(shares))]
    return [(own, (position[own] - start) / share) for own, start, share in zip(rows, starts, shares, strict=True)]
