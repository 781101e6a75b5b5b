"""How often the mooring solver finds no equilibrium: python -m benchmarks.convergence [MOORINGS]."""

import sys

import numpy as np

import bnrel
from benchmarks.random_moorings import KINDS, random_cases

CASES = 100  # of each mooring


def unsolved(mooring, lost, loads):
    """How many of the cases raise an error."""
    try:
        mooring.respond(lost, loads)
    except bnrel.SolverError:
        if len(lost) == 1:
            return 1
        halves = np.array_split(np.arange(len(lost)), 2)
        return sum(unsolved(mooring, lost[half], {name: load[half] for name, load in loads.items()}) for half in halves)
    return 0


def unsolved_of(kind, seed):
    rng = np.random.default_rng(seed)
    mooring = KINDS[kind](rng)
    lost, loads = random_cases(rng, mooring, CASES)
    return unsolved(mooring, lost, loads | {"surge": rng.uniform(0, 0.05 * mooring.seabed.depth, CASES)})


def main(moorings=2000):
    print("| moorings | cases | unsolved | their seeds |\n|---|---|---|---|")
    for kind in KINDS:
        counts = np.array([unsolved_of(kind, seed) for seed in range(moorings)])
        print(
            f"| {kind} | {moorings * CASES:,} | {counts.sum()} | {np.flatnonzero(counts).tolist() or ''} |", flush=True
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
