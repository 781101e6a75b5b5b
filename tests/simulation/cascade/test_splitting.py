from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.own_problems import daniels
from bnrel.simulation.cascade.rules import cascade_of
from tests.oracles import compiled, lognormal, normal, problem_of, springs_structure


def test_an_ending_that_is_all_but_impossible_keeps_its_probability():
    cascade = cascade_of(springs_structure(180, [1], [normal(100, 10)]))
    endings = cascade.run({}, 50_000, 1, np.random.default_rng(0))
    holds = ~endings.states.failed
    assert holds.sum() < 10_000
    assert endings.probability[holds].sum() / 50_000 == pytest.approx(stats.norm.sf(8), rel=0.05, abs=0)


@pytest.mark.parametrize(
    ("strong", "exact"),
    [
        (normal(200, 10), stats.norm.sf(10) * stats.norm.sf(-1.1)),
        ({"dist": "categorical", "values": [70, 200], "probabilities": [0.01, 0.99]}, 0.01),
    ],
)
def test_a_faint_loss_behind_a_likely_one_keeps_its_probability(strong, exact):
    idle = {f"idle{i}": {"stiffness": 1e-9, "capacity": 1} for i in range(100)}
    capacities = {"fuse": normal(10, 1), "bar": strong, "other": normal(110, 10)}
    components = {name: {"stiffness": 1, "capacity": capacity} for name, capacity in capacities.items()}
    structure = {"type": "springs", "load": 200, "components": components | idle, "fails_when": {"failed": 2}}
    cascade = cascade_of(problem_of(structure=structure).structure)
    cascade.allocation = replace(cascade.allocation, negligible=1e-3)
    endings = cascade.run({}, 20_000, 2, np.random.default_rng(0))
    bar_goes_second = endings.states.path[:, 1] == 1
    assert endings.probability @ bar_goes_second / 20_000 == pytest.approx(exact, rel=0.1, abs=0)


def test_a_strong_component_that_has_failed_went_after_the_weak_one():
    springs = {"a": (3, lognormal(30, 0.2)), "b": (5, lognormal(80, 0.1)), "c": (5, lognormal(140, 0.1))}
    components = {name: {"stiffness": k, "capacity": capacity} for name, (k, capacity) in springs.items()}
    network = compiled(
        structure={"type": "springs", "load": 130, "components": components, "fails_when": {"offset": 15}}
    )
    assert network.given("c failed").posterior("step_1")["a"] == pytest.approx(1, abs=0.01)


def test_a_long_cascade_is_unbiased():
    components = {f"f{i}": {"stiffness": 1, "capacity": lognormal(100, 0.5)} for i in range(60)}
    cascade = cascade_of(problem_of(structure={"type": "springs", "load": 2900, "components": components}).structure)
    endings = cascade.run({}, 3000, 3, np.random.default_rng(0))
    for event, exact in ((endings.states.failed, daniels(60, 2900, 0.5)), (True, 1.0)):
        found = np.bincount(endings.draw, endings.probability * event)
        assert found.mean() == pytest.approx(exact, abs=4 * found.std() / np.sqrt(3000))
        assert found.std() < 0.03 * exact * np.sqrt(3000)
