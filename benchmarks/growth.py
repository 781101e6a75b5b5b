"""Time and peak memory, for every example and at ten times the size: python -m benchmarks.growth [examples|sizes]."""

import multiprocessing
import resource
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

import bnrel
from benchmarks.jackets import four_legged
from bnrel.api.examples import examples


def mooring(lines):
    """The storm's lines, spread evenly, under a load in proportion."""
    headings, force = [f"{360 * i / lines} deg" for i in range(lines)], 700e3 * lines / 12
    changes = {
        "structure.lines.0.headings": headings,
        "variables.force": {"dist": "gumbel", "mean": force, "cov": 2 / 7},
    }
    return lambda: bnrel.compile(bnrel.example("storm"), changes)


def jacket(members):
    model = four_legged(members)
    return lambda: bnrel.compile(model)


def bins(count):
    return lambda: bnrel.compile(bnrel.example("storm"), {"variables.force.bins": count})


def record(rows):
    hs = np.random.default_rng(0).weibull(1.4, rows).round(3) * 2
    path = Path(tempfile.mkdtemp(), "sea.csv")
    pd.DataFrame({"time": pd.date_range("1950", periods=rows, freq="h"), "Hs": hs.round(3)}).to_csv(path, index=False)
    return lambda: (bnrel.fit(path), path.unlink(), path.parent.rmdir())


def example(name):
    return lambda: bnrel.compile(bnrel.example(name))


SIZES = [
    (mooring, "lines", (12, 120)),
    (jacket, "members", (17, 68, 204)),
    (bins, "bins of the storm's force", (30, 300)),
    (record, "rows of a wave record", (50_000, 500_000)),
]


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(make, size):
    warnings.simplefilter("ignore")
    bnrel.compile(bnrel.example("two_springs"))  # the imports
    work, start = make(size), perf_counter()
    result = work()
    failure = f"{result.failure().probability:.2g}" if isinstance(result, bnrel.Network) else ""
    return f"{perf_counter() - start:.1f} | {peak_megabytes():.0f} | {failure}"


if __name__ == "__main__":
    cases = {
        "sizes": [(make, size, f"{size:,} {what}") for make, what, sizes in SIZES for size in sizes],
        "examples": [(example, name, name) for name in examples()],
    }
    for group in sys.argv[1:] or cases:
        print(f"\n| {group} | seconds | peak MB | failure probability |\n|---|---|---|---|")
        for make, size, label in cases[group]:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                print(f"| {label} | {fresh.submit(measure, make, size).result()} |", flush=True)
