"""Evidence entered after the compile, against closed forms and plain simulation."""

import numpy as np
import pyagrum
import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.plain import plain_outcomes
from tests.oracles import compiled, lognormal, normal, problem_of

BARS = {
    "variables": {"s": normal(4, 1), "r1": normal(9, 1), "r2": normal(15, 2)},
    "limit_states": {"weak": "r1 - s", "strong": "r2 - s"},
}
BUNDLE = {
    "structure": {
        "type": "springs",
        "load": lognormal(320, 0.2),
        "components": {f"f{i}": {"stiffness": 100, "capacity": lognormal(100, 0.3)} for i in range(7)},
    },
    "target_error": 0.02,
}
rough = pytest.mark.filterwarnings("ignore:the tables are too thin", "ignore:no sample fails")


@pytest.fixture(scope="module")
def bars():
    return compiled(**BARS)


def measured(mean, std, value, error):
    """A normal variable's mean and variance after a measurement."""
    variance = 1 / (std**-2 + error**-2)
    return variance * (mean / std**2 + value / error**2), variance


def test_a_limit_state_that_does_not_govern(bars):
    mean, variance = measured(15, 2, 10, 0.5)
    view = bars.given("r2 = 10 +- 0.5")
    assert view.posterior("strong")["failed"] == pytest.approx(ndtr((4 - mean) / np.sqrt(1 + variance)), rel=0.05)
    assert view.moments("r2") == pytest.approx((mean, np.sqrt(variance)), rel=0.01)


@pytest.mark.parametrize(("load", "fails"), [(7.01, 1), (6.99, 0)])
def test_exact_values_on_either_side_of_the_limit(bars, load, fails):
    assert bars.given("r1 = 7", f"s = {load}").posterior("weak")["failed"] == pytest.approx(fails, abs=1e-12)


@pytest.mark.slow
def test_many_measurements_of_variables_that_are_no_nodes():
    readings = np.random.default_rng(0).normal(9.7, 1, 20).round(2)
    variables = {f"r{i}": normal(10, 1) for i in range(20)} | {"s": normal(170, 6)}
    network = compiled(variables=variables, limit_states={"g": " + ".join(list(variables)[:20]) + " - s"})
    view = network.given(*(f"r{i} = {value} +- 0.3" for i, value in enumerate(readings)))
    means, variance = measured(10, 1, readings, 0.3)
    exact = ndtr((170 - means.sum()) / np.sqrt(36 + 20 * variance))
    assert view.failure().probability == pytest.approx(exact, rel=0.04)
    assert view.moments("r17") == pytest.approx((means[17], np.sqrt(variance)), rel=0.02)
    with pytest.warns(bnrel.BnrelWarning, match="has lost how r"):
        view.fragility(*[name for name in view.nodes if name.startswith("r")][-2:])


def test_the_probability_of_the_evidence_and_an_interval_for_each_state(bars):
    view = bars.given("r2 < 6.5", "s > 4.25")
    assert view.evidence_probability() == pytest.approx(ndtr(-4.25) * ndtr(-0.25), rel=0.02)
    table, edges = view.interval("r1"), view._compiled.nodes["r1"].bins.edges
    exact = np.diff(ndtr(edges - 9))
    assert np.mean((table["lower"] <= exact) & (exact <= table["upper"])) > 0.8
    assert (table["upper"] / table["lower"])[exact > 0.05].max() < 1.2


@rough
def test_the_intervals_of_a_structure_s_load_are_narrow_and_hold():
    spring = {"stiffness": 100, "capacity": normal(100, 15)}
    network = compiled(structure={"type": "springs", "load": normal(140, 20), "components": {"a": spring, "b": spring}})
    view = network.given("a_capacity > 0", "step_1 = none", "load = 150 +- 30")
    table, load = view.interval("load"), np.linspace(0, 300, 300_001)
    density = (
        np.exp(-0.5 * ((load - 140) / 20) ** 2 - 0.5 * ((load - 150) / 30) ** 2) * ndtr((100 - load / 2) / 15) ** 2
    )
    exact = np.bincount(np.searchsorted(view._compiled.nodes["load"].bins.edges, load) - 1, density / density.sum())
    table = table.assign(exact=exact)[exact > 0.01]
    assert table["exact"].between(table["lower"], table["upper"]).mean() > 0.75
    assert (table["upper"] / table["lower"]).max() < 1.15


@pytest.mark.slow
def test_evidence_on_the_system_joins_refined_subsystems():
    variables = {"x": normal(0, 1), "y": normal(0, 1), "z": normal(0, 1)}
    network = compiled(variables=variables, limit_states={"first": "3 - x - z", "second": "2.5 - y"})
    view = network.given("z = 0.4", "system failed")
    first, second = ndtr(-2.6), ndtr(-2.5)
    assert view.posterior("first")["failed"] == pytest.approx(first / (first + second - first * second), rel=0.03)


@rough
def test_every_node_of_a_structure_under_evidence_of_every_kind():
    plain = plain_outcomes(problem_of(**BUNDLE), 1_500_000, np.random.default_rng(0))
    view = compiled(**BUNDLE).given("f0_capacity < 70", "f1 failed", "offset = 0.8 +- 0.15")
    weight = (plain.values["f0_capacity"] < 70) * plain.states["f1"]
    weight = weight * np.exp(-0.5 * ((plain.values["offset"] - 0.8) / 0.15) ** 2)
    for name in ("f0", "f1", "f5", "step_1", "step_2"):
        reference = np.bincount(plain.states[name], weight, len(plain.labels[name])) / weight.sum()
        noise = np.sqrt(reference * (1 - reference) * (weight @ weight)) / weight.sum()
        assert np.all(np.abs(view.posterior(name) - reference) <= 3.5 * noise + 0.03 * reference + 1e-9), name
    for name in ("load", "f0_capacity", "offset"):
        reference = np.average(plain.values[name][weight > 0], weights=weight[weight > 0])
        assert view.moments(name)[0] == pytest.approx(reference, rel=0.015), name


def test_a_refinement_is_made_once_and_only_when_needed(bars, monkeypatch):
    first = bars.given("r1 = 8", "s > 5")
    monkeypatch.setattr("bnrel.api.refiner.refine", None)
    assert bars.given("s > 5", "r1 = 8").failure() == first.failure()
    assert bars.given("s > 2").failure().probability == pytest.approx(ndtr(-5 / 2**0.5) / ndtr(2), rel=0.03)
    assert first.without_evidence().failure() == bars.failure()
    assert "evidence_1" in set(first.nodes) - set(bars.nodes)


def test_a_refined_export_is_a_prior_on_which_one_click_enters_the_evidence(bars, tmp_path):
    view = bars.given("r1 = 8", "s = 6 +- 0.5")
    view.export(tmp_path / "refined.xdsl")
    assert "r1 = 8; s = 6 +- 0.5. To enter it, set evidence_1 to observed" in (tmp_path / "refined.xdsl").read_text()
    view.export(tmp_path / "refined.xmlbif")
    (theirs := pyagrum.BayesNet()).loadBIFXML(str(tmp_path / "refined.xmlbif"))
    engine = pyagrum.LazyPropagation(theirs)
    assert engine.posterior("weak")[1] == pytest.approx(ndtr(-5 / 2**0.5), rel=0.04)
    engine.setEvidence({"evidence_1": "observed"})
    mean, variance = measured(4, 1, 6, 0.5)
    assert engine.posterior("weak")[1] == pytest.approx(ndtr((mean - 8) / np.sqrt(variance)), rel=0.04)


def test_the_evidence_node_gives_way_to_a_model_s_own_name():
    network = compiled(
        variables={"evidence_1": normal(0, 1), "x": normal(0, 1)}, limit_states={"g": "3 - evidence_1 - x"}
    )
    assert network.given("evidence_1 = 1").failure().probability == pytest.approx(ndtr(-2), rel=0.03)


def test_a_budget_of_calls_allows_no_refinement():
    network = compiled(**BARS, max_calls=400_000)
    with pytest.warns(bnrel.BnrelWarning, match="whole bin"):
        assert network.given("s = 5").nodes == network.nodes
