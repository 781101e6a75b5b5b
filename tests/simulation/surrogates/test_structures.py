"""A slow structural solver, learned from few calls, against Daniels' bundle and closed forms."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import daniels, over
from tests.oracles import compiled, lognormal, normal


class Fibres:
    def __init__(self, collapse=np.inf):
        self.collapse, self.cases = collapse, []

    def respond(self, lost, loads):
        self.cases.append((*lost, *loads.values()))
        share = loads["pull"] / max((~lost).sum(), 1)
        stands = not lost.all() and loads["pull"] < self.collapse
        return bnrel.Response(np.full(len(lost), share), share, stands, cautions={"stretched": share > 150})


def bundle(solver, count, pull, capacity=100, **more):
    components = {f"fibre_{i}": {"capacity": lognormal(capacity, 0.2)} for i in range(count)}
    structure = {"type": "python", "solver": solver, "vectorised": False, "components": components}
    return {"structure": structure | {"load": {"pull": pull}} | more, "target_error": 0.03}


def random_pull(median):
    return {"dist": "lognormal", "median": median, "log_std": 0.15}


def of_bundle(count, median):
    return over(lambda u: daniels(count, median * math.exp(0.15 * u), 0.2))


def test_a_bundle_under_a_random_load():
    solver = Fibres()
    with pytest.warns(bnrel.BnrelWarning, match=r"stretched: in \d+ of the \d+ runs"):
        failure = compiled(**bundle(solver, 2, random_pull(100)), max_calls=200).failure()
    assert failure.probability == pytest.approx(of_bundle(2, 100), rel=0.05)
    assert failure.lower <= of_bundle(2, 100) <= failure.upper
    assert len(solver.cases) == len(set(solver.cases)) <= 100
    assert max(case[-1] for case in solver.cases) < 100 * math.exp(0.15 * 5)


def test_under_a_fixed_load_each_configuration_takes_one_run():
    solver = Fibres()
    failure = compiled(**bundle(solver, 3, 140), max_calls=20).failure()
    assert failure.probability == pytest.approx(daniels(3, 140, 0.2), rel=0.02)
    assert len(solver.cases) == 2**3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:stretched")
def test_a_collapse_that_no_demand_foretells_is_found():
    entries = bundle(Fibres(collapse=135), 2, normal(100, 10), capacity=1e4)
    failure = compiled(**entries, max_calls=150).failure()
    assert failure.probability == pytest.approx(ndtr(-3.5), rel=0.1)
    assert failure.lower <= ndtr(-3.5) <= failure.upper


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:stretched")
def test_configurations_that_were_never_run_are_taken_for_collapses_and_widen_the_interval():
    with pytest.warns(bnrel.BnrelWarning, match="40 runs were not enough"):
        failure = compiled(**bundle(Fibres(), 5, random_pull(220)), max_calls=40).failure()
    assert failure.lower < of_bundle(5, 220) < failure.probability


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*not enough")
def test_an_infinite_demand():
    class Snapping:
        def respond(self, lost, loads):
            return bnrel.Response([np.inf if loads["pull"] > 125 else 1.0], 0.0, not lost.all())

    with pytest.warns(bnrel.BnrelWarning, match="runs gave an infinite result"):
        failure = compiled(**bundle(Snapping(), 1, normal(100, 10)), max_calls=60).failure()
    assert failure.lower <= ndtr(-2.5) <= failure.upper


def test_a_removal_is_refused_before_any_run():
    solver = Fibres()
    with pytest.raises(bnrel.InputError, match=r"set structure\.removed"):
        compiled(["fibre_0 removed"], **bundle(solver, 2, 100), max_calls=20)
    assert not solver.cases
