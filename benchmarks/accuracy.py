"""Error and interval coverage over many seeds: python -m benchmarks.accuracy [SEEDS] [TEXT]."""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.own_problems import AFTERWARDS, PRIOR, QUICK_LOOK, WHEN_COMPILING, Case
from benchmarks.public_problems import PROBLEMS

GROUPS = {
    "Public problems": {name: Case(problem.entries(), problem.probability) for name, problem in PROBLEMS.items()},
    "Our own problems": PRIOR,
    "Structures at a target_error of 0.05": QUICK_LOOK,
    "Evidence given to the compile": WHEN_COMPILING,
    "Evidence entered afterwards": AFTERWARDS,
}
ROUNDING = 2e-4  # of the reference values


def judged(found, exact):
    """Relative error, whether the interval holds the reference, and its relative half-width."""
    covered = found.lower * (1 - ROUNDING) <= exact <= found.upper * (1 + ROUNDING)
    return found.probability / exact - 1, covered, (found.upper - found.lower) / 2 / exact


def trial(case, seed):
    """How it is ``judged``, and the seconds taken."""
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        start = time.perf_counter()
        found = case.failure(seed)
    return *judged(found, case.probability), time.perf_counter() - start


def main(seeds="20", text=""):
    with ProcessPoolExecutor() as pool:
        for title, cases in GROUPS.items():
            print(f"\n| {title} | exact | mean error | worst error | interval | covered | seconds |\n|{'---|' * 7}")
            hits = []
            for name, case in cases.items():
                if text in f"{title} {name}":
                    error, covered, width, seconds = np.array(
                        [*pool.map(trial, [case] * int(seeds), range(int(seeds)))]
                    ).T
                    hits += [*covered]
                    print(
                        f"| {name} | {case.probability:.4g} | {error.mean():+.2%} | {np.abs(error).max():.1%} "
                        f"| ±{np.median(width):.1%} | {covered.sum():.0f}/{seeds} | {np.median(seconds):.1f} |",
                        flush=True,
                    )
            print(f"\n{sum(hits):.0f} of {len(hits)} intervals hold the exact value.")


if __name__ == "__main__":
    main(*sys.argv[1:])
