"""Lives whose every year is known by quadrature or in closed form, with no use of bnrel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from benchmarks.life_cases import gumbel, lognormal
from bnrel import Response

SCORES = np.linspace(-9, 9, 721)


class Known(NamedTuple):
    """``failures`` gives the weight of failure in each year, and last that of survival."""

    model: dict
    evidence: tuple
    failures: Callable

    def annual_and_cumulative(self):
        ends = self.failures()
        return ends[:-1] / np.cumsum(ends[::-1])[::-1][:-1], np.cumsum(ends[:-1]) / ends.sum()


def lognormal_at(scores, mean, cov):
    spread = np.sqrt(np.log1p(cov**2))
    return mean * np.exp(spread * scores - spread**2 / 2)


def gumbel_hazard(level, mean, cov):
    """Minus the log of the probability that a year's load stays below a level."""
    scale = mean * cov * np.sqrt(6) / np.pi
    return np.exp(np.minimum(-np.euler_gamma - (level - mean) / scale, 50))


def ends_of(hazards, weight):
    """From each year's hazard at the points of a grid, and their weights."""
    ends = []
    for hazard in hazards:
        ends.append((weight * -np.expm1(-hazard)).sum())
        weight = weight * np.exp(-hazard)
    return np.array([*ends, weight.sum()])


def bar(years, load, measured=(), safe_until=0):
    """A bar that corrodes under each year's greatest load. It is ``measured`` in some years, in mm and to 1 mm."""
    model = {
        "life": f"{years} years",
        "variables": {
            "rate": lognormal("0.4 mm/year", 0.3),
            "diameter": "max(0.1 - rate * age, 0.001)",
            "strength": lognormal("800 MPa", 0.1),
            "load": gumbel(load, 0.15),
        },
        "limit_states": {"bar": "strength * pi * diameter**2 / 4 - load"},
    }

    def failures():
        rate, strength = lognormal_at(SCORES, 0.4, 0.3)[:, None], lognormal_at(SCORES, 800, 0.1)
        weight = np.outer(stats.norm.pdf(SCORES), stats.norm.pdf(SCORES))
        for year, value in measured:
            weight = weight * stats.norm.pdf(100 - rate * year - value)
        areas = (np.pi / 4 * np.maximum(100 - rate * year, 1) ** 2 for year in range(1, years + 1))
        ends = ends_of((gumbel_hazard(strength * area, load, 0.15) for area in areas), weight)
        return ends * (np.arange(years + 1) >= safe_until)

    evidence = [f"diameter = {value} mm +- 1 mm in year {year}" for year, value in measured]
    return Known(model, (*evidence, *[f"system safe in year {safe_until}"] * bool(safe_until)), failures)


def no_ageing(years):
    """Each year that is survived is good news."""
    model = {
        "life": f"{years} years",
        "variables": {"strength": lognormal(6.2, 0.25), "load": gumbel(1.8, 0.07)},
        "limit_states": {"bar": "strength - load"},
    }
    hazard = gumbel_hazard(lognormal_at(np.linspace(-9, 9, 20001), 6.2, 0.25), 1.8, 0.07)
    return Known(model, (), lambda: ends_of([hazard] * years, stats.norm.pdf(np.linspace(-9, 9, 20001))))


def miner(years, damage):
    """Miner's sum, with no weather. The year of failure is lognormal."""
    model = {
        "life": f"{years} years",
        "variables": {"allowed": lognormal(1, 0.3), "error": lognormal(1, 0.15)},
        "limit_states": {"fatigue": f"allowed - {damage} * year * error**3"},
    }
    allowed, error = np.log1p(0.3**2), np.log1p(0.15**2)
    scores = (np.log(damage * np.arange(1, years + 1)) + allowed / 2 - 1.5 * error) / np.sqrt(allowed + 9 * error)
    return Known(model, (), lambda: np.diff(special.ndtr(scores), prepend=0, append=1))


def worn_together(count, needed, years, mean_life):
    """Of so many like parts that wear out by themselves, so many are ``needed`` to fail. The load breaks nothing."""
    part = {"stiffness": "1 kN/m", "capacity": "1000 kN"}
    model = {
        "life": f"{years} years",
        "variables": {"lasts": lognormal(mean_life, 0.4, per_component=True)},
        "structure": {
            "type": "springs",
            "load": "1 kN",
            "wear": "lasts - year",
            "components": {f"p{i}": part for i in range(count)},
            "fails_when": {"failed": needed},
        },
    }
    spread = np.sqrt(np.log1p(0.4**2))
    each = special.ndtr(np.log(np.arange(1, years + 1) / mean_life) / spread + spread / 2)
    return Known(model, (), lambda: np.diff(stats.binom.sf(needed - 1, count, each), prepend=0, append=1))


def two_storms(years, load):
    """Two bars that must both break, and that a storm from one side loads one at a time. So it takes two rare years."""
    bar = {"capacity": "100 kN"}

    class Sides:
        def respond(self, lost, loads):
            demands = loads["pull"][:, None] * (loads["side"][:, None] == np.arange(2))
            return Response(demands, np.zeros(len(lost)), ~lost.all(1))

    side = {"dist": "categorical", "values": [0, 1], "probabilities": [0.9, 0.1], "yearly": True}
    pull = {"dist": "exponential", "mean": f"{load} kN", "yearly": True}
    structure = {
        "type": "python",
        "solver": Sides(),
        "components": {"a": bar, "b": bar},
        "load": {"pull": pull, "side": side},
    }

    def failures():
        a, b = np.array([0.9, 0.1]) * np.exp(-100 / load)
        chain = np.array([[1 - a - b, a, b, 0], [0, 1 - b, 0, b], [0, 0, 1 - a, a], [0, 0, 0, 1]])
        return np.diff(
            [np.linalg.matrix_power(chain, year)[0, -1] for year in range(1, years + 1)], prepend=0, append=1
        )

    return Known({"life": f"{years} years", "structure": structure}, (), failures)


KNOWN = {
    "a corroding bar, from 1e-10": bar(25, 1.4e6),
    "the same, measured twice and safe": bar(25, 1.9e6, ((5, 97.0), (10, 93.0)), safe_until=10),
    "no ageing": no_ageing(20),
    "Miner's sum, from below 1e-10": miner(25, 0.004),
    "three of six wear out, from below 1e-10": worn_together(6, 3, 15, 30),
    "two storms in different years, at 1e-9": two_storms(10, 10),
}
