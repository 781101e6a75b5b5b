"""The public problems' probabilities, computed with no part of bnrel.

Along one variable the failure probability is integrated exactly, between the roots of the margin. The other
variables are integrated by Sobol points. Three problems have closed forms.
"""

import itertools
from functools import reduce

import numpy as np
from scipy import integrate, special, stats

from benchmarks.public_problems import PROBLEMS

FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "exp", "sin", "abs", "where", "pi")} | {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
CLOSED_FORMS = {
    "RP54": stats.gamma(20).cdf(8.951),
    "RP63": integrate.quad(lambda s: stats.chi2(99).pdf(s) * special.ndtr(4.5 - 0.1 * s), 0, 200, epsabs=0)[0],
    "RP107": special.ndtr(-5),
}
ALONG = {"RP8": 4, "RP14": 2, "RP38": 2, "RP60": 4, "RP77": 1, "RP91": 0}  # otherwise the last variable


def value(variable, score):
    family, a, b = variable
    if family == "lognormal":
        spread = np.sqrt(np.log1p((b / a) ** 2))
        return a * np.exp(spread * score - spread**2 / 2)
    if family == "gumbel":
        return a - b * np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-special.log_ndtr(score)))
    return a + (b - a) * special.ndtr(score) if family == "uniform" else a + b * score


def by_lines(problem, along, lines=2**17, spread=1.5):
    count, grid = len(problem.variables), np.linspace(-9, 9, 361)
    scores = spread * special.ndtri(stats.qmc.Sobol(count, rng=0).random(lines))
    others = np.delete(scores, along, 1)
    weight = np.prod(stats.norm.pdf(others) / stats.norm.pdf(others, scale=spread), 1)
    values = {name: value(v, s) for name, v, s in zip(problem.names, problem.variables, scores.T, strict=True)}

    def fails(score, rows):
        own = {name: column[rows] for name, column in values.items()}
        own[problem.names[along]] = value(problem.variables[along], score)
        return eval(problem.margin, FUNCTIONS, own) <= 0

    before = fails(grid[0], slice(None))
    chance = 1.0 * before
    for start, end in itertools.pairwise(grid):
        after = fails(end, slice(None))
        rows = np.flatnonzero(before != after)
        low, high = np.full(len(rows), start), np.full(len(rows), end)
        for _ in range(30):
            same = fails(middle := (low + high) / 2, rows) == before[rows]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        chance[rows] += np.where(after[rows], 1, -1) * special.ndtr(-low)
        before = after
    return float(weight @ chance / lines)


def reference(name, **options):
    problem = PROBLEMS[name]
    return CLOSED_FORMS.get(name) or by_lines(problem, ALONG.get(name, len(problem.variables) - 1), **options)


if __name__ == "__main__":
    for name, problem in PROBLEMS.items():
        print(f"{name:<14} {reference(name, lines=2**19):.5g}  (listed: {problem.probability:.5g})", flush=True)
