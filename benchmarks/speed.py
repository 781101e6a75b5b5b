"""Each measure yields rows of: the work, our figure, the peer's, how many times better we are, and the target."""

import multiprocessing
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openturns
import pyagrum

import bnrel
from benchmarks.growth import peak_megabytes
from benchmarks.jackets import four_legged, twelve_legged
from benchmarks.peers import KNOWN_PRETENSION, SEMI, MoorPyMooring, solver_of
from benchmarks.plain import AssembledAfresh, plain_failures
from benchmarks.public_problems import PROBLEMS
from benchmarks.subset import subset_sampling
from bnrel.api.model import checked_model
from bnrel.simulation.sampling.normal_space import NormalSpace

SEEDS = range(6)
LARGE_JACKET_STORMS = 60
BATCH, AGREEMENT = 10_000, 1e-3
MOORPY_TOLERANCES = 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5  # m


class Equilibria(NamedTuple):
    example: str
    greatest_force: float
    height: float
    peer_solves: int
    target: int
    changes: dict | None = None


MOORINGS = {
    "VolturnUS-S in three degrees": Equilibria("volturnus", 4e6, 0, 100, 5000),
    "System C in three degrees": Equilibria("system_c", 1.2e6, 0, 6, 1000),
    "VolturnUS-S in six degrees": Equilibria("volturnus", 2.5e6, 150, 100, 1000, {"structure.vessel": SEMI}),
    "the tension-leg platform": Equilibria("tlp", 1.5e6, 90, 50, 1000, KNOWN_PRETENSION),
    "the bridled spar": Equilibria("spar", 2e6, 50, 20, 300),
}


def timed(work, repeats=1):
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        start, result = time.perf_counter(), work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def show(seconds):
    unit, factor = next(pair for pair in (("s", 1), ("ms", 1e3), ("µs", 1e6)) if seconds * pair[1] >= 1)
    return f"{seconds * factor:,.{0 if seconds * factor > 20 else 1}f} {unit}"


def warm_up():
    """So that imports are timed apart."""
    bnrel.compile(bnrel.example("system_a"), progress=False).failure()
    bnrel.solve(bnrel.example("spar"))
    bnrel.compile(bnrel.example("jacket"), progress=False)
    subset_sampling(PROBLEMS["R-S"], 0)


def some_loads(name, count):
    rng, case = np.random.default_rng(0), MOORINGS[name]
    force, heading = rng.uniform([0, 0], [case.greatest_force, 2 * np.pi], (count, 2)).T
    loads = {"force": force, "heading": heading, "height": np.full(count, case.height), "surge": 0 * force}
    return np.zeros((count, len(solver_of(case.example).lines)), bool), loads


@cache
def moorpy_solves(name):
    """Seconds for each, without set-up, at the loosest tolerance at which the tensions agree; and how far they do."""
    case = MOORINGS[name]
    mooring, (lost, loads) = solver_of(case.example, case.changes), some_loads(name, case.peer_solves)
    for tolerance in MOORPY_TOLERANCES:
        peer = MoorPyMooring(mooring, tolerance)
        peer.respond(lost[:1], {key: load[-1:] for key, load in loads.items()})
        seconds, theirs = timed(partial(peer.respond, lost, loads))
        if (apart := np.abs(mooring.respond(lost, loads).forces / theirs.forces - 1).max()) <= AGREEMENT:
            return seconds / len(lost), apart
    raise AssertionError(f"{name}: MoorPy stays {apart:.2%} apart")


@cache
def compiled(example):
    return timed(lambda: bnrel.compile(bnrel.example(example), progress=False), 3)


def equilibrium():
    for name, case in MOORINGS.items():
        (lost, loads), (theirs, apart) = some_loads(name, BATCH), moorpy_solves(name)
        ours = timed(partial(solver_of(case.example, case.changes).respond, lost, loads), 9)[0] / BATCH
        work = f"One of {BATCH:,} equilibria of {name} (tensions agree to {apart:.3%})"
        yield work, show(ours), f"MoorPy: {show(theirs)}", theirs / ours, case.target


def plain_seconds(example, solver, count):
    """For plain Monte Carlo to reach 1%, extrapolated from so many samples."""
    problem, rng = bnrel.Model.read(bnrel.example(example))._checked.problem, np.random.default_rng(0)
    probability = compiled(example)[1].failure().probability
    return (
        timed(lambda: plain_failures(problem, count, rng, solver), 5)[0]
        / count
        * (1 - probability)
        / probability
        / 0.01**2
    )


def storm():
    ours, moorpy = compiled("storm")[0], 500 * moorpy_solves("VolturnUS-S in three degrees")[0]
    yield "Compile the storm to 1%", show(ours), f"500 MoorPy equilibria: {show(moorpy)}", moorpy / ours, 1
    plain = plain_seconds("storm", solver_of("storm"), 4096)
    yield "The same", show(ours), f"plain Monte Carlo: {show(plain)}", plain / ours, 100
    spar = compiled("spar")[0]
    yield "Compile the bridled spar to 1%", show(spar), f"ten of the storm: {show(10 * ours)}", 10 * ours / spar, 1


def limit_states():
    rows = []
    for problem in PROBLEMS.values():
        model, costs = bnrel.Model(**problem.entries()), []
        for method in (lambda seed: ours_with_calls(model, seed), lambda seed: subset_sampling(problem, seed)):  # noqa: B023
            seconds, results = zip(*(timed(lambda: method(seed)) for seed in SEEDS), strict=True)  # noqa: B023
            found, calls = np.array(results).T
            costs += [np.mean(seconds), np.mean((found / problem.probability - 1) ** 2), calls.mean()]
        rows.append(costs)
    seconds, squared, calls, their_seconds, their_squared, their_calls = np.array(rows).T
    ours, theirs = (
        f"{show(np.median(t))}, {np.sqrt(np.median(e)):.1%}, {np.median(n):,.0f} calls"
        for t, e, n in ((seconds, squared, calls), (their_seconds, their_squared, their_calls))
    )
    ratio = np.median(their_seconds * their_squared / (seconds * squared))
    yield (
        "26 limit states: time x squared error, the median problem",
        ours,
        f"OpenTURNS {openturns.__version__} subset sampling: {theirs}",
        ratio,
        10,
    )


def ours_with_calls(model, seed):
    """Each point at which the variables are computed is one call of the limit state, or of a branch of it."""
    truncated, calls = NormalSpace.truncated, []
    NormalSpace.truncated = lambda space, normal, windows: (
        calls.append(len(normal)) or truncated(space, normal, windows)
    )
    try:
        return bnrel.compile(model, seed=seed, progress=False).failure().probability, sum(calls)
    finally:
        NormalSpace.truncated = truncated


def tower():
    ours, plain = compiled("tower")[0], plain_seconds("tower", AssembledAfresh(solver_of("tower")), 2048)
    yield (
        "Compile the 68-member tower to 1%",
        show(ours),
        f"plain Monte Carlo, solving afresh: {show(plain)}",
        plain / ours,
        100,
    )


def large_jacket():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        ours, megabytes, members = fresh.submit(_compile_large_jacket).result()
    storms = LARGE_JACKET_STORMS * compiled("storm")[0]
    work = f"Compile a jacket of {members:,} members to 2%, in {megabytes:,.0f} MB"
    yield work, show(ours), f"{LARGE_JACKET_STORMS} of the storm: {show(storms)}", storms / ours, 1


def _compile_large_jacket():
    bnrel.compile(bnrel.example("jacket"), progress=False)  # the imports
    model = twelve_legged()
    seconds, _ = timed(lambda: bnrel.compile(model, {"target_error": 0.02}, progress=False))
    return seconds, peak_megabytes(), len(checked_model(model).problem.components)


def quick_look():
    for name, model in (
        ("the storm", bnrel.example("storm")),
        ("the tower", bnrel.example("tower")),
        ("a jacket of 204 members", four_legged(204)),
    ):
        usual, quick = (
            timed(partial(bnrel.compile, model, {"target_error": error}, progress=False), 3)[0]
            for error in (0.01, 0.05)
        )
        yield f"Compile {name} to 5%", show(quick), f"to 1%: {show(usual)}", usual / quick, 4


def posteriors():
    for example, failed in (
        ("storm", [f"line_{i}" for i in range(1, 7)]),
        ("jacket", [f"m{i}" for i in (1, 5, 11, 12, 13, 15)]),
    ):
        network = compiled(example)[1]
        with tempfile.TemporaryDirectory() as folder:
            network.export(path := Path(folder, "network.xdsl"))
            network = bnrel.load(path)  # the tables alone, as the peer has them: with no sample to check, and no model
            network.export(path := Path(folder, "network.xmlbif"))
            (copy := pyagrum.BayesNet()).loadBIFXML(str(path))
        engine = pyagrum.LazyPropagation(copy)

        def ours(name, network=network):
            after = network.given(f"{name} failed")
            return [after.posterior(node) for node in network.nodes]

        def theirs(name, engine=engine, network=network):
            engine.setEvidence({name: "failed"})
            engine.makeInference()
            return [engine.posterior(node).toarray() for node in network.nodes]

        assert np.allclose(np.concatenate(ours(failed[0])), np.concatenate(theirs(failed[0])), atol=1e-6)
        a, b = (
            timed(lambda ask=ask, failed=failed: list(map(ask, failed)), 7)[0] / len(failed) for ask in (ours, theirs)
        )
        yield f"All posteriors under new evidence, {example}", show(a), f"pyAgrum LazyPropagation: {show(b)}", b / a, 3


def start_up():
    def python(*arguments):
        return timed(lambda: subprocess.run([sys.executable, *arguments], capture_output=True), 3)[0]

    peer = python("-c", "import pgmpy.inference")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.yaml").write_text(bnrel.example("system_c").read_text().replace("pretension:", "pretention:"))
        for work, arguments in (
            ("`bnrel --help`", ["--help"]),
            ("Refusing a misspelt key deep in System C", ["run", f"{folder}/m.yaml"]),
        ):
            ours = python("-m", "bnrel", *arguments)
            yield work, show(ours), f"importing `pgmpy.inference`: {show(peer)}", peer / ours, 3


MEASURES = (equilibrium, storm, limit_states, tower, large_jacket, quick_look, posteriors, start_up)
