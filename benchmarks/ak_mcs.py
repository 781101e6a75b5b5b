"""UQpy's AK-MCS on the public problems, in 400 calls: python -m benchmarks.ak_mcs.

UQpy needs an older NumPy than bnrel does, so run this in an environment of its own, with ``UQpy==4.1.6``.
It has the U function and UQpy's Gaussian process, in standard normal space.
"""

import warnings
from functools import reduce

import numpy as np
from scipy import stats
from UQpy.distributions import Normal
from UQpy.run_model.RunModel import RunModel
from UQpy.sampling import AdaptiveKriging, LatinHypercubeSampling, UFunction
from UQpy.surrogates import GaussianProcessRegression
from UQpy.utilities import RBF
from UQpy.utilities.MinimizeOptimizer import MinimizeOptimizer

from benchmarks.public_problems import PROBLEMS

BUDGET, FIRST, BATCH = 400, 16, 8
CANDIDATES, FINAL_SAMPLES = 50_000, 1_000_000
CHUNK = 200
FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "exp", "sin", "abs", "where", "pi")}
FUNCTIONS |= {"min": lambda *x: reduce(np.minimum, x), "max": lambda *x: reduce(np.maximum, x)}


def law(family, a, b):
    spread, scale = np.sqrt(np.log1p((b / (a or 1)) ** 2)), b * np.sqrt(6) / np.pi
    return {
        "normal": lambda: stats.norm(a, b),
        "uniform": lambda: stats.uniform(a, b - a),
        "lognormal": lambda: stats.lognorm(spread, scale=a * np.exp(-(spread**2) / 2)),
        "gumbel": lambda: stats.gumbel_r(a - np.euler_gamma * scale, scale),
    }[family]()


class Margin(RunModel):
    def __init__(self, problem):
        self.problem, self.qoi_list = problem, []

    def run(self, samples, append_samples=True):
        columns = zip(self.problem.names, self.problem.variables, np.transpose(samples), strict=True)
        values = {name: law(*variable).ppf(stats.norm.cdf(u)) for name, variable, u in columns}
        self.qoi_list += eval(self.problem.margin, FUNCTIONS, values).tolist()


class Process(GaussianProcessRegression):
    """UQpy's own builds the covariance of all the points that it predicts, so it is given few at a time."""

    def predict(self, points, return_std=False):
        whole = super().predict
        parts = [whole(points[start : start + CHUNK], return_std) for start in range(0, len(points), CHUNK)]
        return tuple(map(np.concatenate, zip(*parts, strict=True))) if return_std else np.concatenate(parts)


def ak_mcs(problem, seed):
    """The probability, and the calls that it took."""
    count = len(problem.names)
    normals, bounds = [Normal() for _ in range(count)], [[0.1, 100]] * count + [[0.1, 100]]
    optimizer = MinimizeOptimizer("L-BFGS-B")
    process = Process(RBF(), [1.0] * (count + 1), optimizer=optimizer, bounds=bounds, normalize=True, random_state=seed)
    first = LatinHypercubeSampling(normals, FIRST, random_state=seed).samples
    settings = {"learning_nsamples": CANDIDATES, "n_add": BATCH, "random_state": seed}
    learner = AdaptiveKriging(normals, Margin(problem), process, UFunction(), first, **settings)
    learner.run(FIRST + (BUDGET - FIRST) // BATCH)  # it counts batches
    points = np.random.default_rng(seed).standard_normal((FINAL_SAMPLES, count))
    return np.mean(process.predict(points) <= 0), len(learner.samples)


def main():
    warnings.simplefilter("ignore")
    for name, problem in PROBLEMS.items():
        if len(problem.names) <= 10:
            try:
                probability, calls = ak_mcs(problem, 1)
                print(f"| {name} | {calls} | {probability / problem.probability - 1:+.0%} |", flush=True)
            except np.linalg.LinAlgError:
                print(f"| {name} | | singular |", flush=True)


if __name__ == "__main__":
    main()
