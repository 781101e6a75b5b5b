"""A hull in a sea beside RAFT and MoorDyn: ``python -m benchmarks.sea_speed RAFT_DESIGN WAMIT_STEM``.

Both are VolturnUS-S's: RAFT's own design file, and the IEA's WAMIT files. RAFT is ``pip install openraft``.
"""

import contextlib
import io
import resource
import sys
import warnings
from pathlib import Path

import numpy as np
import raft
import yaml

import bnrel
from benchmarks import time_domain
from benchmarks.sea_conditions import VOLTURNUS_CHAIN, hull_condition
from benchmarks.speed import show, timed
from bnrel.api.model import checked_model
from bnrel.physics.mooring.equilibria import MOTIONS

HS, TP, GAMMA, HEADING = 10.7, 14.2, 2.75, 30
BATCH, STORM, SIMULATED = 2000, 3 * 3600, 1200  # sea states; s; s, from which MoorDyn's time is extrapolated
ELEMENTS = 40  # as in networks/volturnus.dat
PUBLISHED = {
    "surge": 143,
    "sway": 143,
    "heave": 20.4,
    "roll": 27.8,
    "pitch": 27.8,
    "yaw": 91,
}  # s; Allen and others 2020


def of_raft(design_file, stem):
    """With no wind, and with the same WAMIT files.

    Returns its seconds for the sea state, its periods and its results.
    """
    design = yaml.safe_load(Path(design_file).read_text())
    design["platform"] |= {"potModMaster": 3, "potFirstOrder": 1, "hydroPath": str(Path(stem).resolve())}
    design["turbine"]["aeroServoMod"] = 0
    design["cases"]["keys"].append("wave_gamma")
    design["cases"]["data"] = [[0, 0, 0, "parked", 0, "JONSWAP", TP, HS, HEADING, GAMMA]]
    with contextlib.redirect_stdout(io.StringIO()):
        model = raft.Model(design)
        model.analyzeUnloaded()
        hertz, _ = model.solveEigen()
        model.analyzeCases()
        case = dict(zip(design["cases"]["keys"], design["cases"]["data"][0], strict=True)) | {"iCase": 0}
        seconds, _ = timed(lambda: (model.solveStatics(case), model.solveDynamics(case)), 3)
    return seconds, 1 / hertz, model.results["case_metrics"][0][0]


def our_model(stem):
    sea = {"spectrum": "jonswap", "hs": HS, "tp": TP, "gamma": GAMMA, "heading": f"{HEADING} deg"}
    changes = {
        "structure.sea": sea,
        "structure.vessel.wamit": Path(stem).resolve(),
        "structure.vessel.symmetry": "round",
    }
    calm = dict.fromkeys(["structure.wind", "structure.current", "structure.rotor"])
    return bnrel.Model.read(bnrel.example("volturnus_sea"), changes | calm)


def one_sea_state(model):
    """Seconds, in a batch."""
    solver = checked_model(model).problem.structure.assembly.solver
    loads = {name: np.full(BATCH, value) for name, value in solver.usual.items()}
    loads["sea.hs"] *= np.linspace(0.6, 1.4, BATCH)
    return timed(lambda: solver.respond(np.zeros((BATCH, 3), bool), loads), 5)[0] / BATCH


def one_line_in_moordyn():
    """Seconds for a storm."""
    leg = hull_condition(0).floater.legs[0]._replace(parts=(VOLTURNUS_CHAIN._replace(elements=ELEMENTS),))
    times = np.arange(0, SIMULATED, time_domain.STEP)
    with time_domain.quiet():
        line = time_domain.Driven(leg, leg.fairlead)
        places = leg.fairlead + 3 * np.sin(2 * np.pi * times / TP)[:, None] * [1, 0, 1]
        seconds, _ = timed(lambda: [line.step(place) for place in places])
    return seconds * STORM / SIMULATED


def main(design_file, stem):
    warnings.simplefilter("ignore")
    model = our_model(stem)
    bnrel.solve(model)
    compiling, _ = timed(lambda: bnrel.compile(bnrel.example("volturnus_sea"), progress=False))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    (seconds, periods, results), ours = of_raft(design_file, stem), bnrel.solve(model, at=(0, 0))
    print(
        "| motion | period, s: ours | RAFT | published | wave std, m or deg: ours | RAFT |\n|---|---|---|---|---|---|"
    )
    for i, name in enumerate(MOTIONS):
        std = ours.motions[name]["wave_std"] * (1 if i < 3 else 180 / np.pi)
        theirs = float(np.ravel(results[f"{name}_std"])[0])
        cells = f"{ours.natural_periods[name]:.1f} | {periods[i]:.1f} | {PUBLISHED[name]} | {std:.2f} | {theirs:.2f}"
        print(f"| {name} | {cells} |")
    sea_state, line = one_sea_state(model), one_line_in_moordyn()
    rows = [
        ("One of 2,000 sea states, with the hull and three lines", sea_state, "RAFT", seconds, 1000),
        ("A line's maximum in 3 hours, as a third of that", sea_state / 3, "MoorDyn", line, 10_000),
        (
            f"Compile `volturnus_sea` to 1%, in {memory:.0f} MB",
            compiling,
            "MoorDyn, three lines for 3 hours",
            3 * line,
            1,
        ),
    ]
    print("\n| work | bnrel | peer | ratio | target | |\n|---|---|---|---|---|---|")
    for work, own, peer, other, target in rows:
        verdict = "met" if other / own >= target else "**missed**"
        ratio = f"{other / own:,.{int(other < 20 * own)}f}"
        print(f"| {work} | {show(own)} | {peer}: {show(other)} | {ratio} | {target:,} | {verdict} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
