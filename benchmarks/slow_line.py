"""A slow solver from end to end: MoorDyn in the time domain, on one VolturnUS-S chain. python -m benchmarks.slow_line

The fairlead surges and heaves about a mean offset, and a run gives its peak tension. The motions' distributions and the
chain's strength are assumed. bnrel learns it through Dask, and through CSV files as if it were run elsewhere.
The reference is Gauss-Hermite quadrature over MoorDyn itself.
"""

import csv
import itertools
import math
import tempfile
import time
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster
from scipy.special import ndtr

import bnrel
from benchmarks.time_domain import STEP, Driven, Leg, Part, quiet

CHAIN = Part(850.0, 0.333, 685.0, 3.27e9, 2.0, 0.82, 0.4, 0.27, 24)
LEG = Leg((CHAIN,), (0.0, 0.0, -14.0), (-779.6, 0.0, -200.0))
CYCLES, RAMP_CYCLES, HEAVE = 4, 2, 0.5  # the last of the surge
MOTIONS = {
    "mean_offset": (22.0, 0.15, "m"),
    "surge": (4.0, 0.2, "m"),
    "wave_period": (13.0, 0.1, "s"),
}  # median, log std
STRENGTH, STRENGTH_STD = 22e6, 0.12  # the same, in N


def peak_tension(mean_offset, surge, wave_period):
    with quiet():
        rest = np.add(LEG.fairlead, (mean_offset, 0.0, 0.0))
        line, tensions = Driven(LEG, rest), []
        for cycles in np.arange(STEP, CYCLES * wave_period, STEP) / wave_period:
            size, phase = surge * min(cycles / RAMP_CYCLES, 1.0), 2 * math.pi * cycles
            force = line.step(rest + size * np.array([math.sin(phase), 0.0, HEAVE * math.sin(phase)]))
            tensions.append(math.hypot(*force))
        line.close()
    return max(tensions)


def model(tension, **more):
    variables = {
        name: {"dist": "lognormal", "median": f"{median} {unit}", "log_std": std}
        for name, (median, std, unit) in MOTIONS.items()
    }
    variables["strength"] = {"dist": "lognormal", "median": f"{STRENGTH / 1e3} kN", "log_std": STRENGTH_STD}
    entries = {"variables": variables | {"tension": tension}, "limit_states": {"chain": "strength - tension"}}
    return bnrel.Model(**entries, **{"max_calls": 400} | more)


def through_dask(client, **more):
    return bnrel.compile(model(peak_tension, **more), executor=client)


def through_files(folder, **more):
    """Returns the network, and how many batches it took."""
    elsewhere = model({"runs": str(folder), "inputs": list(MOTIONS), "unit": "kN"}, **more)
    for batches in itertools.count():
        try:
            return bnrel.compile(elsewhere), batches
        except bnrel.RunsNeeded as needed:
            for file in needed.files:
                fill_in(file)


def fill_in(file):
    """The engineer's side, which knows nothing of bnrel."""
    header, *rows = csv.reader(file.read_text().splitlines())
    for row in rows:
        row[-1] = f"{peak_tension(*map(float, row[1:-1])) / 1e3:.1f}"
    file.write_text("\n".join(map(",".join, [header, *rows])))


def quadrature(points, mapped=map):
    """The probability, from so many ``points`` along each motion."""
    scores, weights = np.polynomial.hermite_e.hermegauss(points)
    grid = np.array(list(itertools.product(range(points), repeat=len(MOTIONS))))
    weight = (weights / weights.sum())[grid].prod(1)
    grid, weight = grid[weight > 1e-11], weight[weight > 1e-11]
    columns = [median * np.exp(std * scores[grid[:, i]]) for i, (median, std, _) in enumerate(MOTIONS.values())]
    tension = np.array(list(mapped(peak_tension, *columns)))
    return float(weight @ ndtr(np.log(tension / STRENGTH) / STRENGTH_STD)), len(weight)


def main():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        start = time.perf_counter()
        network = through_dask(client)
        print(f"Dask, {time.perf_counter() - start:.0f} s:", network.failure(), network._compiled.assumptions)
        network, batches = through_files(Path(folder))
        print(f"{batches} files:", network.failure(), network._compiled.assumptions)
        for points in (12, 18):
            print("quadrature: {:.4g} from {} runs".format(*quadrature(points, client.get_executor().map)), flush=True)


if __name__ == "__main__":
    main()
