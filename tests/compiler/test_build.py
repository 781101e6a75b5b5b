import numpy as np
import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR, over, standard
from tests.oracles import compiled, lognormal, normal


def test_the_same_seed_gives_the_same_network(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        bnrel.compile(bnrel.example("two_springs"), {"structure.load": lognormal(5e4, 0.2)}, seed).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != (tmp_path / "c").read_bytes()


@pytest.mark.slow
def test_the_most_influential_variables_become_nodes():
    model = standard(8, "9 - 2*x6 - 1.5*x3 - 0.1*(x0 + x1 + x2 + x4 + x5 + x7)")
    network = compiled(**model)
    assert set(network.nodes) == {"x3", "x6", "g", "system"}
    with pytest.raises(bnrel.InputError, match="add it to keep"):
        network.posterior("x0")
    assert "x0" in compiled(**model, keep=["x0"]).nodes
    assert "x0" in compiled(**model, given=["x0 > 1"]).nodes


def test_a_derived_variable_takes_evidence():
    model = BAR | {"variables": BAR["variables"] | {"margin": "r - s"}, "limit_states": {"bar": "r - 1.5 * s"}}
    # The limit state is 4 + u - 1.5 v, and the margin 6 + u - v.
    exact = over(lambda m: ndtr(-(4 + 2.5 / np.sqrt(2) * m) / np.sqrt(0.125)), high=-2 / np.sqrt(2))
    assert compiled(**model, given=["margin < 4"]).failure().probability == pytest.approx(exact, rel=0.03)


def test_far_evidence_on_a_variable_that_nothing_reads():
    network = compiled(
        variables={"x": normal(0, 1), "u": normal(0, 1), "v": normal("u", 1)}, limit_states={"g": "3 - x"}
    )
    assert network.given("v > 5").evidence_probability() == pytest.approx(ndtr(-5 / np.sqrt(2)), rel=0.3)
    assert network.given("v = 6 +- 0.1").moments("v")[0] == pytest.approx(5.97, abs=0.05)
