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


def test_a_faint_failure_behind_a_likely_loss_is_not_ruled_out():
    fuse, bar = ({"stiffness": 1, "capacity": each} for each in (normal(10, 1), normal(200, 10)))
    structure = {"type": "springs", "load": 100, "components": {"fuse": fuse, "bar": bar}}
    assert compiled(structure=structure).failure().probability == pytest.approx(stats.norm.sf(10), rel=0.01, abs=0)


def test_a_weakest_value_with_mass_is_no_faint_tail():
    weak = {"dist": "categorical", "values": [60, 200], "probabilities": [0.01, 0.99]}
    components = {"a": {"stiffness": 1, "capacity": normal(30, 2)}, "b": {"stiffness": 1, "capacity": weak}}
    network = compiled(structure={"type": "springs", "load": 100, "components": components})
    assert network.failure().probability == pytest.approx(0.01, rel=1e-3)


def test_a_long_cascade_is_unbiased():
    components = {f"f{i}": {"stiffness": 1, "capacity": lognormal(100, 0.5)} for i in range(60)}
    cascade = cascade_of(problem_of(structure={"type": "springs", "load": 2900, "components": components}).structure)
    endings = cascade.run({}, 3000, 3, np.random.default_rng(0))
    for event, exact in ((endings.states.failed, daniels(60, 2900, 0.5)), (True, 1.0)):
        found = np.bincount(endings.draw, endings.probability * event)
        assert found.mean() == pytest.approx(exact, abs=4 * found.std() / np.sqrt(3000))
        assert found.std() < 0.03 * exact * np.sqrt(3000)
