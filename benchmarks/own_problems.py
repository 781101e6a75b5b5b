"""Hard problems of our own, and questions under evidence, each with an exact answer."""

from dataclasses import dataclass, replace
from math import comb, exp, log, log1p, sqrt

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr, ndtri

import bnrel

STANDARD = {"dist": "normal", "mean": 0, "std": 1}


@dataclass(frozen=True)
class Case:
    """``given`` is known to the compile, and ``later`` is entered in the compiled network."""

    entries: dict
    probability: float
    given: tuple[str, ...] = ()
    later: tuple[str, ...] = ()

    def failure(self, seed):
        network = bnrel.compile(bnrel.Model(**self.entries), seed=seed, given=self.given, progress=False)
        return network.given(*self.later).failure()


def standard(count, margin, **more):
    return {"variables": {f"x{i}": STANDARD for i in range(count)}, "limit_states": {"g": margin}, **more}


def joined(pattern, count, between=", "):
    return between.join(pattern.format(i=i, j=i + count) for i in range(count))


def over(function, low=-12.0, high=12.0):
    """The mean of a function of a standard normal variable, given that it lies between two scores."""
    mass = ndtr(-low) - ndtr(-high)
    return integrate.quad(lambda u: function(u) * stats.norm.pdf(u), low, high, epsabs=0, limit=400)[0] / mass


def bundle(count, load, cov):
    """Equal springs of lognormal strength, of mean 100, that must all break."""
    spring = {"stiffness": 1, "capacity": {"dist": "lognormal", "mean": 100, "cov": cov}}
    return {"type": "springs", "load": load, "components": {f"f{i}": spring for i in range(count)}}


def daniels(count, load, cov):
    """The chance that the k-th weakest is below load / (count - k + 1) for every k, by counting fibres into gaps."""
    spread = sqrt(log1p(cov**2))
    below = [0.0] + [ndtr(log(load / (count - k) / 100) / spread + spread / 2) for k in range(count)]
    chances = {0: 1.0}
    for k in range(1, count + 1):
        gap = below[k] - below[k - 1]
        chances = {
            n: sum(p * comb(count - m, n - m) * gap ** (n - m) for m, p in chances.items() if m <= n)
            for n in range(k, count + 1)
        }
    return chances[count]


BAR = {
    "variables": {"r": {"dist": "normal", "mean": 10, "std": 1}, "s": {"dist": "normal", "mean": 4, "std": 1}},
    "limit_states": {"bar": "r - s"},
}
STOREY = {  # the load depends on the sea state, and the strength on variables that are integrated out
    "variables": {
        "hs": {"dist": "normal", "mean": 6, "std": 1},
        "s": {"dist": "normal", "mean": "2 * hs", "std": 1},
        **{f"r{i}": {"dist": "normal", "mean": 6, "std": 0.8} for i in range(4)},
    },
    "limit_states": {"deck": "r0 + r1 + r2 + r3 - s"},
}


def storey(hs):
    return ndtr((2 * hs - 24) / sqrt(1 + 4 * 0.64))


RANDOM_LOAD = {
    "variables": {"pull": {"dist": "lognormal", "log_mean": log(150), "log_std": 0.2}},
    "structure": bundle(4, "pull", 0.2),
}


def pulled(u):
    return daniels(4, 150 * exp(0.2 * u), 0.2)


PRIOR = {
    "plane in 100 dimensions at 1e-10": Case(
        standard(100, f"{-10 * ndtri(1e-10)} - ({joined('x{i}', 100, '+')})"), 1e-10
    ),
    "outside a sphere in 10 dimensions": Case(
        standard(10, f"60 - ({joined('x{i}**2', 10, '+')})"), stats.chi2(10).sf(60)
    ),
    "20 regions in 40 dimensions": Case(
        standard(40, f"min({joined('7 - x{i} - x{j}', 20)})"), -np.expm1(20 * log1p(-ndtr(-7 / sqrt(2))))
    ),
    "12 regions inside one function": Case(
        standard(12, f"exp(5) - exp(max({joined('x{i}', 12)}))"), -np.expm1(12 * log1p(-ndtr(-5)))
    ),
    "8 in parallel": Case(standard(8, f"max({joined('1.5 - x{i}', 8)})"), ndtr(-1.5) ** 8),
    "6 correlated in parallel": Case(
        standard(
            6,
            f"max({joined('3 - x{i}', 6)})",
            correlations=[[f"x{i}", f"x{j}", 0.5] for i in range(6) for j in range(i)],
        ),
        over(lambda u: ndtr(u - 3 * sqrt(2)) ** 6),
    ),
    "a step with no slope": Case(standard(12, f"where({joined('x{i}', 12, '+')} > 19, -1, 1)"), ndtr(-19 / sqrt(12))),
    "a slope that misleads": Case(
        standard(6, "where(x0 + x1 < -6.5, -1, 6 - x0 + 0*(x2 + x3 + x4 + x5))"), ndtr(-6.5 / sqrt(2)) + ndtr(-6)
    ),
    "bundle of 8": Case({"structure": bundle(8, 300, 0.25)}, daniels(8, 300, 0.25)),
    "bundle of 8, each step unlikely": Case({"structure": bundle(8, 2, 3.0)}, daniels(8, 2, 3.0)),
    "bundle of 50": Case({"structure": bundle(50, 2400, 0.3)}, daniels(50, 2400, 0.3)),
    "bundle of 6 under a random load": Case(
        {**RANDOM_LOAD, "structure": bundle(6, "pull / 30", 1.5)}, over(lambda u: daniels(6, 5 * exp(0.2 * u), 1.5))
    ),
}


def pulled_by(count, score, median):
    """A bundle whose load is lognormal in some ``score`` of so many variables."""
    variables = {f"x{i}": STANDARD for i in range(count)}
    return {"variables": variables, "structure": bundle(4, f"{median} * exp(0.3 * ({score}))", 0.1)}


def by_score(median, density=lambda u: 1.0):
    """Its exact answer. The ``density`` of the score is over the standard normal one."""
    return over(lambda u: daniels(4, median * exp(0.3 * u), 0.1) * density(u))


STRUCTURES = {name: case for name, case in PRIOR.items() if "structure" in case.entries} | {
    "a load of 9 variables": Case(pulled_by(9, f"({joined('x{i}', 9, '+')}) / 3", 100), by_score(100)),
    "a load at 5.5 standard deviations": Case(pulled_by(2, "0.6 * x0 + 0.8 * x1", 65), by_score(65)),
    "the greatest of 4 loads": Case(
        pulled_by(4, "max(x0, -x1, x2, -x3)", 100), by_score(100, lambda u: 4 * ndtr(u) ** 3)
    ),
}
QUICK_LOOK = {name: replace(case, entries=case.entries | {"target_error": 0.05}) for name, case in STRUCTURES.items()}

QUESTIONS = {
    "a range": (BAR, ("s > 6.3",), over(lambda u: ndtr(u - 6), 2.3)),
    "an exact value": (BAR, ("s = 6.5",), ndtr(-3.5)),
    "a measurement": (BAR, ("r = 8.5 +- 0.5",), ndtr(-4.8 / sqrt(1.2))),
    "two findings": (BAR, ("5 < s < 7.2", "r = 9 +- 1"), over(lambda u: ndtr((u - 5.5) / sqrt(0.5)), 1, 3.2)),
    "a range on a cause": (STOREY, ("hs > 8.1",), over(lambda u: storey(6 + u), 2.1)),
    "a range on a structure's load": (RANDOM_LOAD, ("pull > 210",), over(pulled, log(1.4) / 0.2)),
}
WHEN_COMPILING = {name: Case(entries, exact, given=said) for name, (entries, said, exact) in QUESTIONS.items()}
AFTERWARDS = {name: Case(entries, exact, later=said) for name, (entries, said, exact) in QUESTIONS.items()}
