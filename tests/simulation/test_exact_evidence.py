import numpy as np
import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR
from tests.oracles import compiled, normal


@pytest.mark.slow
def test_a_hundred_measurements_of_one_cause():
    gauges = {f"y{i}": normal("r", 4) for i in range(100)}
    network = compiled(**BAR | {"variables": BAR["variables"] | gauges}, given=[f"{y} = 8" for y in gauges])
    precision = 1 + 100 / 16
    mean = (10 + 800 / 16) / precision
    assert network.moments("r") == pytest.approx((mean, precision**-0.5), rel=0.02)
    assert network.failure().probability == pytest.approx(ndtr((4 - mean) / np.sqrt(1 + 1 / precision)), rel=0.05)


@pytest.mark.parametrize(
    ("given", "probability"), [(["total = 24.9995"], 0), (["x = 13", "y = 12"], 1), (["x = 13", "y = 11.9999"], 0)]
)
@pytest.mark.filterwarnings("ignore:no sample fails")
def test_an_exact_value_is_exact_even_next_to_the_limit(given, probability):
    variables = {"x": normal(10, 2), "y": normal(10, 2), "total": "x + y"}
    assert compiled(given, variables=variables, limit_states={"g": "25 - total"}).failure().probability == probability


def test_a_measurement_that_the_model_all_but_never_gives_is_warned_of():
    with pytest.warns(bnrel.BnrelWarning, match="check each measurement's sign, unit and error"):
        compiled(["r = -10 +- 0.5"], **BAR)


def test_values_at_and_beyond_a_bound():
    variables = {"x": normal(1, 1) | {"lower_bound": 0.5}, "u": {"dist": "uniform", "low": 0, "high": 1}}
    model = {"variables": variables | {"r": normal(2, 1)}, "limit_states": {"g": "r - x - u"}}
    network = compiled(**model)
    assert network.given("x <= 0.5").evidence_probability() == pytest.approx(ndtr(-0.5))
    assert network.given("u = 1").moments("u") == (1, 0)
    with pytest.raises(bnrel.InputError, match="impossible"):
        compiled(["x = 0.4999"], **model)
