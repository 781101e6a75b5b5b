import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.own_problems import BAR, over
from tests.oracles import compiled, normal


def test_nearly_equal_limit_states_are_not_counted_twice():
    network = compiled(**BAR | {"limit_states": {f"g{i}": f"r - s + {i / 1000}" for i in range(6)}})
    assert network.failure().probability == pytest.approx(ndtr(-6 / np.sqrt(2)), rel=0.03)


@pytest.mark.slow
def test_many_limit_states_with_a_common_cause():
    variables = {"s": normal(0, 1)} | {f"r{i}": normal(5, 1) for i in range(8)}
    network = compiled(variables=variables, limit_states={f"g{i}": f"r{i} - s" for i in range(8)}, given=["g5 failed"])
    one = ndtr(-5 / np.sqrt(2))
    assert network.without_evidence().failure().probability == pytest.approx(
        over(lambda s: 1 - ndtr(5 - s) ** 8), rel=0.03
    )
    assert network.posterior("g2")["failed"] == pytest.approx(over(lambda s: ndtr(s - 5) ** 2) / one, rel=0.05)


@pytest.mark.slow
def test_independent_limit_states_are_joined_by_a_chain():
    variables = {f"r{i}": normal(4, 1) for i in range(8)}
    network = compiled(variables=variables, limit_states={f"g{i}": f"r{i}" for i in range(8)})
    assert network.failure().lower * 0.995 < 1 - ndtr(4) ** 8 < network.failure().upper * 1.005
    assert network.given("system failed").posterior("g3")["failed"] == pytest.approx(1 / 8, rel=0.03)
    assert network.given("system failed").moments("r3")[0] == pytest.approx(4 - 4.2256 / 8, rel=0.01)
