import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR, over, standard
from benchmarks.public_problems import PROBLEMS
from tests.oracles import compiled, lognormal, normal


def test_the_same_seed_gives_the_same_network(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        bnrel.compile(bnrel.example("two_springs"), {"structure.load": lognormal(5e4, 0.2)}, seed).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != (tmp_path / "c").read_bytes()


def test_the_most_influential_variables_become_nodes():
    model = standard(8, "9 - 2*x6 - 1.5*x3 - 0.1*(x0 + x1 + x2 + x4 + x5 + x7)")
    network = compiled(**model)
    assert set(network.nodes) == {"x3", "x6", "g", "system"}
    with pytest.raises(bnrel.InputError, match="add it to keep"):
        network.given("x0 > 1")
    assert "x0" in compiled(**model, keep=["x0"]).nodes
    assert "x0" in compiled(**model, given=["x0 > 1"]).nodes


def test_stated_bins_are_used_and_add_no_error():
    variables = {"r": normal(10, 1) | {"bins": [7, 9.5]}, "s": normal(4, 1) | {"bins": 4}}
    network = compiled(**BAR | {"variables": variables})
    assert network.posterior("r").to_dict() == pytest.approx(
        {"below 7": ndtr(-3), "7 to 9.5": ndtr(-0.5) - ndtr(-3), "above 9.5": ndtr(0.5)}
    )
    assert len(network.posterior("s")) == 4
    assert network.failure().probability == pytest.approx(ndtr(-6 / np.sqrt(2)), rel=0.03)


def test_nearly_equal_limit_states_are_not_counted_twice():
    network = compiled(**BAR | {"limit_states": {f"g{i}": f"r - s + {i / 1000}" for i in range(6)}})
    assert network.failure().probability == pytest.approx(ndtr(-6 / np.sqrt(2)), rel=0.03)


def test_many_limit_states_with_a_common_cause():
    variables = {"s": normal(0, 1)} | {f"r{i}": normal(5, 1) for i in range(8)}
    network = compiled(variables=variables, limit_states={f"g{i}": f"r{i} - s" for i in range(8)}, given=["g5 failed"])
    one = ndtr(-5 / np.sqrt(2))
    assert network.without_evidence().failure().probability == pytest.approx(
        over(lambda s: 1 - ndtr(5 - s) ** 8), rel=0.03
    )
    assert network.posterior("g2")["failed"] == pytest.approx(over(lambda s: ndtr(s - 5) ** 2) / one, rel=0.05)


def test_independent_limit_states_are_joined_by_a_chain():
    variables = {f"r{i}": normal(4, 1) for i in range(8)}
    network = compiled(variables=variables, limit_states={f"g{i}": f"r{i}" for i in range(8)})
    assert network.failure().lower * 0.995 < 1 - ndtr(4) ** 8 < network.failure().upper * 1.005
    assert network.given("system failed").posterior("g3")["failed"] == pytest.approx(1 / 8, rel=0.03)
    assert network.given("system failed").moments("r3")[0] == pytest.approx(4 - 4.2256 / 8, rel=0.01)


def test_a_derived_variable_takes_evidence():
    model = BAR | {"variables": BAR["variables"] | {"margin": "r - s"}, "limit_states": {"bar": "r - 1.5 * s"}}
    # The limit state is 4 + u - 1.5 v, and the margin 6 + u - v.
    exact = over(lambda m: ndtr(-(4 + 2.5 / np.sqrt(2) * m) / np.sqrt(0.125)), high=-2 / np.sqrt(2))
    assert compiled(**model, given=["margin < 4"]).failure().probability == pytest.approx(exact, rel=0.03)


def test_a_hundred_measurements_of_one_cause():
    gauges = {f"y{i}": normal("r", 4) for i in range(100)}
    network = compiled(**BAR | {"variables": BAR["variables"] | gauges}, given=[f"{y} = 8" for y in gauges])
    precision = 1 + 100 / 16
    mean = (10 + 800 / 16) / precision
    assert network.moments("r") == pytest.approx((mean, precision**-0.5), rel=0.02)
    assert network.failure().probability == pytest.approx(ndtr((4 - mean) / np.sqrt(1 + 1 / precision)), rel=0.05)


def test_no_failure_seen_gives_an_upper_bound():
    with pytest.warns(bnrel.BnrelWarning, match="no failure was ever seen"):
        failure = compiled(variables={"r": {"dist": "uniform", "low": 1, "high": 2}}, limit_states={"g": "r"}).failure()
    assert failure.probability == failure.lower == 0 < failure.upper < 1e-3
    assert "below" in str(failure)


def test_a_spent_budget_is_reported():
    with pytest.warns(bnrel.BnrelWarning, match="budget ran out"):
        compiled(**BAR, target_error=1e-5, max_samples=300_000)


def test_a_smaller_target_error_is_met():
    failure = compiled(**standard(6, "8 - x0 - x1 - x2 - x3 - x4 - x5"), target_error=0.001).failure()
    assert failure.upper / failure.lower < 1.006
    assert failure.probability == pytest.approx(ndtr(-8 / np.sqrt(6)), rel=0.004)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"limit_states": {"bar": "sqrt(r - 6) + 1"}}, "limit_states.bar: is NaN.*r = "),
        ({"limit_states": {"bar": "where(log(r - 20) > 0, 1, 1)"}}, "limit_states.bar: is NaN"),
        ({"variables": {"r": normal(10, 1), "s": normal(4, "r - 7")}}, "variables.s: is NaN"),
    ],
)
def test_a_nan_is_an_error_however_safe_the_rest(entries, message):
    with pytest.raises(bnrel.InputError, match=message):
        compiled(**BAR | entries)


def test_a_nan_ten_standard_deviations_out_is_not():
    assert compiled(**BAR | {"limit_states": {"bar": "sqrt(r) - sqrt(7)"}}).failure().beta == pytest.approx(3, abs=0.01)


def test_a_table_too_large_is_refused_by_name():
    model = standard(5, "9 - x0 - x1 - x2 - x3 - x4", keep=[f"x{i}" for i in range(5)])
    model["variables"] = {name: entry | {"bins": 50} for name, entry in model["variables"].items()}
    with pytest.raises(bnrel.InputError, match=r"table of g .*limit.*x0 \(50 bins\)"):
        compiled(**model)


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


@pytest.mark.parametrize("chance", [1e-5, 1e-7])
def test_a_rare_state_in_the_middle_of_a_categorical_variable_is_found(chance):
    model = standard(4, "12 + x0 - x1 - x2 - x3 - where(accident == 2, 8, 0)")
    model["variables"]["accident"] = {
        "dist": "categorical",
        "values": [1, 2, 3],
        "probabilities": [0.5, chance, 0.5 - chance],
    }
    assert compiled(**model).failure().probability == pytest.approx(chance * ndtr(-2) + ndtr(-6), rel=0.03)


@pytest.mark.parametrize(
    ("given", "probability"), [(["total = 24.9995"], 0), (["x = 13", "y = 12"], 1), (["x = 13", "y = 11.9999"], 0)]
)
@pytest.mark.filterwarnings("ignore:the tables are too thin")
def test_an_exact_value_is_exact_even_next_to_the_limit(given, probability):
    variables = {"x": normal(10, 2), "y": normal(10, 2), "total": "x + y"}
    assert compiled(given, variables=variables, limit_states={"g": "25 - total"}).failure().probability == probability


def test_values_at_and_beyond_a_bound():
    variables = {"x": normal(1, 1) | {"lower_bound": 0.5}, "u": {"dist": "uniform", "low": 0, "high": 1}}
    model = {"variables": variables | {"r": normal(2, 1)}, "limit_states": {"g": "r - x - u"}}
    network = compiled(**model)
    assert network.given("x <= 0.5").evidence_probability() == pytest.approx(ndtr(-0.5))
    assert network.given("u = 1").moments("u") == (1, 0)
    with pytest.raises(bnrel.InputError, match="impossible"):
        compiled(["x = 0.4999"], **model)


def test_far_evidence_on_a_variable_that_nothing_reads():
    network = compiled(
        variables={"x": normal(0, 1), "u": normal(0, 1), "v": normal("u", 1)}, limit_states={"g": "3 - x"}
    )
    assert network.given("v > 5").evidence_probability() == pytest.approx(ndtr(-5 / np.sqrt(2)), rel=0.3)
    assert network.given("v = 6 +- 0.1").moments("v")[0] == pytest.approx(5.97, abs=0.05)
