import pytest

import bnrel
from tests.physics.truss.test_solver import TRIANGLE

PADDING = " + 0" * 350


@pytest.mark.parametrize("load", [[lambda w: w, lambda w: -6 * w], [f"w{PADDING}", f"-6 * w{PADDING}"]])
def test_unlike_loads_that_are_written_alike_stay_apart(load):
    def demands(load):
        variables = {"w": {"dist": "normal", "mean": "100 kN", "std": "10 kN"}}
        return bnrel.solve(bnrel.Model(variables=variables, structure=TRIANGLE | {"loads": {"c": load}})).demands

    assert demands(load) == pytest.approx(demands(["w", "-6 * w"]))
