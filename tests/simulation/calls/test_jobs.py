import math
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR, daniels, over
from benchmarks.peers import MoorPyMooring
from tests.oracles import compiled, lognormal, structure_of


def fibres(log=None, stop=None, fatal=False, **more):
    """Three equal fibres, solved a case at a time. Each call is noted in ``log``; it stops while ``stop`` exists."""

    class Fibres:
        def respond(self, lost, loads):
            if log:
                with open(log, "a") as file:  # noqa: PTH123
                    file.write(f"{lost} {loads}\n")
            if stop and lost.sum() == 2 and os.path.exists(stop):  # noqa: PTH110
                try:
                    os.remove(stop)  # noqa: PTH107
                except FileNotFoundError:
                    pass
                else:
                    os._exit(1) if fatal else 1 / 0
            share = loads["pull"] / max((~lost).sum(), 1)
            return bnrel.Response(np.full(3, share), offset=share, stands=not lost.all())

    components = {name: {"capacity": lognormal(100, 0.2)} for name in "abc"}
    load = {"pull": {"dist": "lognormal", "log_mean": math.log(120), "log_std": 0.15}}
    structure = {"type": "python", "solver": Fibres(), "vectorised": False, "components": components, "load": load}
    return bnrel.Model(structure=structure | {"grid": {"pull": list(range(0, 1201, 150))}}, target_error=0.02, **more)


def saved(network, path):
    network.save(path)
    return path.read_bytes()


@pytest.fixture(scope="module")
def in_process(tmp_path_factory):
    return saved(bnrel.compile(fibres()), tmp_path_factory.mktemp("calls") / "a.bnrel")


def test_a_slow_solver_is_asked_each_point_of_its_grid_once(tmp_path):
    failure = bnrel.compile(fibres(log=str(tmp_path / "log"), max_calls=100)).failure()
    assert failure.probability == pytest.approx(over(lambda u: daniels(3, 120 * math.exp(0.15 * u), 0.2)), rel=0.06)
    calls = (tmp_path / "log").read_text().splitlines()
    assert len(calls) == len(set(calls)) <= 8 * 9


def test_a_process_pool_gives_the_same_network(in_process, tmp_path):
    springs = bnrel.example("two_springs")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert saved(bnrel.compile(fibres(), executor=pool), tmp_path / "b") == in_process
        assert saved(bnrel.compile(springs, executor=pool), tmp_path / "c") == saved(
            bnrel.compile(springs), tmp_path / "d"
        )


def test_a_dask_cluster_gives_the_same_network_though_a_worker_dies(in_process, tmp_path):
    (stop := tmp_path / "stop").touch()
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert saved(bnrel.compile(fibres(stop=str(stop), fatal=True), executor=client), tmp_path / "b") == in_process
    assert not stop.exists()


def test_an_interrupted_compile_resumes(in_process, tmp_path):
    (stop := tmp_path / "stop").touch()
    with pytest.raises(ZeroDivisionError):
        bnrel.compile(fibres(str(tmp_path / "log"), str(stop)), cache=tmp_path / "cache")
    assert (
        saved(bnrel.compile(fibres(str(tmp_path / "log"), str(stop)), cache=tmp_path / "cache"), tmp_path / "b")
        == in_process
    )
    calls = (tmp_path / "log").read_text().splitlines()
    assert len(calls) == len(set(calls)) + 1  # the call that was interrupted


def test_the_cache_does_not_answer_for_a_changed_function(tmp_path):
    for reserve in (0, 1):
        model = bnrel.Model(**BAR | {"limit_states": {"bar": lambda r, s: r - s + reserve}})  # noqa: B023
        assert bnrel.compile(model, cache=tmp_path).failure().beta == pytest.approx(
            (6 + reserve) / math.sqrt(2), abs=0.01
        )


@pytest.mark.filterwarnings("ignore:the budget ran out")
@pytest.mark.parametrize(
    "margin",
    [lambda r, s: r - math.sqrt(s * s), lambda r, s: r - np.sum([s / 2, s / 2])],
    ids=["math", "mixes the cases"],
)
def test_a_function_of_one_case_within_a_budget(margin):
    calls = []

    def counted(r, s):
        calls.append(np.ndim(r) == 0)
        return margin(r, s)

    failure = compiled(**BAR | {"limit_states": {"bar": counted}}, max_calls=8000).failure()
    assert failure.probability == pytest.approx(ndtr(-6 / math.sqrt(2)), rel=0.15)
    assert sum(calls) < 8000 * 1.04  # two cases of each batch are tried again, to see whether it takes arrays


def test_wrong_cautions_are_not_blamed_on_the_demands():
    class Solver:
        def respond(self, lost, loads):
            return bnrel.Response(np.ones(lost.shape), 0.0, True, cautions=["too far"])

    model = bnrel.Model(structure={"type": "python", "solver": Solver(), "components": {"a": {"capacity": 2}}})
    with pytest.raises(bnrel.SolverError, match="cautions must map"):
        bnrel.solve(model)


def test_a_budget_too_small_is_refused_where_nothing_can_be_learned():
    springs = {"type": "springs", "load": "load", "components": {"a": {"stiffness": 1, "capacity": 9}}}
    with pytest.raises(bnrel.InputError, match=r"max_calls: 100 calls are too few.*the structure reads load"):
        compiled(variables=BAR["variables"] | {"load": lambda s: 2 * s}, structure=springs, max_calls=100)


def test_moorpy_as_the_solver():
    capacity, load = lognormal("9 MN", 0.15), {"force": lognormal("2.5 MN", 0.15), "heading": "20 deg"}
    structure = {
        "type": "python",
        "solver": MoorPyMooring(structure_of("volturnus")[0]),
        "components": {f"line_{i + 1}": {"capacity": capacity} for i in range(3)},
        "load": load,
        "grid": {"force": np.arange(0.5e6, 8.1e6, 0.25e6).tolist()},
        "fails_when": {"failed": 1},
    }
    ours = {
        "structure.line_types.chain.chain": None,
        "structure.line_types.chain.capacity": capacity,
        "structure.load": load,
    }
    expected = bnrel.compile(bnrel.example("volturnus"), ours | {"variables": None}).failure().probability
    assert compiled(structure=structure, max_calls=150).failure().probability == pytest.approx(expected, rel=0.04)
