import numpy as np
import pytest
from scipy import stats

import bnrel
from benchmarks.public_problems import PROBLEMS
from tests.oracles import compiled, normal


def test_design_point_and_importance_of_a_plane():
    variables = {"r": normal("100 kN", "10 kN"), "s": normal("30 kN", "6 kN")}
    (point,) = compiled(variables=variables, limit_states={"bar": "r - s"}).design_points()
    assert point.distance == pytest.approx(70 / np.sqrt(136), rel=1e-5)
    assert point.values == pytest.approx({"r": 48529.4, "s": 48529.4}, rel=1e-4)
    assert point.importance == pytest.approx({"r": 100 / 136, "s": 36 / 136}, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "distances"),
    [("four branches", [3, 3, 3.5, 3.5]), ("RP111", [5] * 4), ("RP110", [4, 5]), ("RP77", [4.583])],
)
def test_one_design_point_for_each_region(name, distances):
    points = compiled(**PROBLEMS[name].entries()).design_points()
    assert [point.distance for point in points][: len(distances)] == pytest.approx(distances, rel=0.01)


def test_design_point_takes_a_categorical_variables_likeliest_state():
    factor = {"dist": "categorical", "values": [1.0, 1.02, 1.04], "probabilities": [0.8, 0.1, 0.1]}
    network = compiled(variables={"k": factor, "s": normal(0, 1)}, limit_states={"g": "3 - k * s"})
    assert network.design_points()[0].values == pytest.approx({"k": 1.0, "s": 3.0}, rel=1e-3)


def test_design_point_of_a_cascade():
    point = bnrel.compile(bnrel.example("two_springs")).design_points()[0]
    stiff = stats.norm(15, 4.5)
    assert point.region == "stiff then soft"
    assert point.distance == pytest.approx(-stats.norm.ppf(stiff.cdf(np.log(50e3 * 10 / 11))))
    assert point.values["stiff_capacity"] == pytest.approx(50e3 * 10 / 11)


def test_a_structures_design_point_in_many_dimensions_under_a_state_that_depends_on_them():
    parts = {f"x{i}": normal(0, 1) for i in range(12)}
    shares = ["0.5 + 0.01 * sin(x1)", "0.5 - 0.01 * sin(x1)"]
    variables = parts | {"k": {"dist": "categorical", "values": [0, 2], "probabilities": shares}}
    spring = {"stiffness": 1, "capacity": normal(20, 2)}
    structure = {"type": "springs", "load": "10 + k + x0 + x2 + x3", "components": {"only": spring}}
    points = compiled(variables=variables, structure=structure, target_error=0.05).design_points()
    assert [point.values["k"] for point in points] == [2, 0]
    assert [point.distance for point in points] == pytest.approx(np.array([8, 10]) / np.sqrt(7), rel=1e-3)
    assert [points[0].values[f"x{i}"] for i in (0, 5)] == pytest.approx([8 / 7, 0], abs=0.01)
