import numpy as np
import pytest
from scipy import stats

import bnrel
from benchmarks.own_problems import bundle, daniels
from benchmarks.plain import plain_cascade
from bnrel.physics.springs import Springs
from tests.oracles import agrees, compiled, draw_lognormal, lognormal, normal


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_random_springs_against_plain_monte_carlo(seed):
    rng, count = np.random.default_rng(seed), 200_000
    size = int(rng.integers(3, 7))
    stiffness, cov = rng.uniform(1, 5, size), rng.uniform(0.2, 0.6, size)
    mean, bound = 1.7 * stiffness / stiffness.sum() * rng.uniform(0.8, 1.3, size), 0.75 * (seed % 2)
    limits = {"offset": 3.5 / stiffness.sum(), "failed": size - seed % 3}
    springs = {
        f"c{i}": {"stiffness": k, "capacity": lognormal(f"{m} * batch", v) | {"lower_bound": bound * m}}
        for i, (k, m, v) in enumerate(zip(stiffness, mean, cov, strict=True))
    }
    structure = {"type": "springs", "load": lognormal(1, 0.25), "components": springs, "fails_when": limits}
    network = compiled(variables={"batch": lognormal(1, 0.1)}, structure=structure, target_error=0.015)
    load, batch = draw_lognormal(rng, 1, 0.25, count), draw_lognormal(rng, 1, 0.1, (count, 1))
    capacities = np.maximum(draw_lognormal(rng, mean * batch, cov, (count, size)), bound * mean)[:, :, None]
    respond = lambda lost, rows: Springs(stiffness).respond(lost, {"load": load[rows]})  # noqa: E731
    failed, lost, first = plain_cascade(respond, capacities, limits["offset"], limits["failed"])
    assert agrees(network.failure().probability, failed)
    assert agrees(network.posterior("step_1")["c1"], first == 1)
    assert agrees(network.given("c0 failed", "c2 safe").evidence_probability(), lost[:, 0] & ~lost[:, 2], 0.06)
    assert network.given("system failed").moments("load")[0] == pytest.approx(load[failed].mean(), rel=0.01)


def test_equal_springs_that_tie_at_their_lower_bound():
    structure = bundle(3, 230, 0.3)
    for spring in structure["components"].values():
        spring["capacity"]["lower_bound"] = 75
    capacities = np.maximum(draw_lognormal(np.random.default_rng(0), 100, 0.3, (200_000, 3, 1)), 75)
    failed = plain_cascade(lambda lost, rows: Springs(np.ones(3)).respond(lost, {"load": 230 + 0 * rows}), capacities)[
        0
    ]
    assert agrees(compiled(structure=structure).failure().probability, failed)


def test_a_capacity_below_zero_counts_as_zero():
    structure = {
        "type": "springs",
        "load": 1,
        "components": {name: {"stiffness": 1, "capacity": normal(1, 2)} for name in "ab"},
    }
    low, high = stats.norm(1, 2).cdf([0.5, 1])
    assert compiled(structure=structure).failure().probability == pytest.approx(2 * low * high - low**2, rel=0.02)


def test_an_unlikely_first_loss_that_dooms_the_rest_is_found():
    # The stiff spring shields the others. It seldom breaks, but then they all do.
    soft = {"stiffness": 1, "capacity": lognormal(3, 0.8)}
    components = {"stiff": {"stiffness": 200, "capacity": normal(200, 20)}, **dict.fromkeys("abc", soft)}
    network = compiled(structure={"type": "springs", "load": 100, "components": components})
    assert stats.norm(200, 20).cdf(100 * 200 / 203) < network.failure().probability * 1.03
    assert network.failure().probability < 1.03 * stats.norm(200, 20).cdf(100 * 200 / 202)


def test_removal_is_an_intervention_and_does_not_count():
    structure = bundle(4, 200, 0.2) | {"removed": ["f1"], "fails_when": {"failed": 3}}
    network = compiled(structure=structure)
    assert network.failure().probability == pytest.approx(daniels(3, 200, 0.2), rel=0.03)
    assert network.posterior("f1")["failed"] == 1
    assert network.posterior("step_1")["f1"] == 0


def test_a_kept_capacity_is_a_node_that_takes_evidence():
    network = bnrel.compile(bnrel.example("two_springs"), given=["soft_capacity < 4 kN"])
    assert network.failure().probability == pytest.approx(stats.norm(15, 4.5).cdf(np.log(50e3)), rel=0.03)
    assert network.without_evidence().failure().probability == pytest.approx(0.10556, rel=0.03)


def test_evidence_on_a_very_safe_component_is_aimed_at():
    strong = {"stiffness": 1, "capacity": normal(100, 6)}
    components = {"strong": strong, "weak": {"stiffness": 1, "capacity": normal(90, 10)}}
    structure = {"type": "springs", "load": 80, "components": components}
    network = compiled(structure=structure, given=["step_1 = strong"])
    assert network.evidence_probability() == pytest.approx(stats.norm.sf(10), rel=0.05)
    assert network.failure().probability == pytest.approx(stats.norm.sf(1), rel=0.03)


def test_pooling_drops_nothing():
    network = compiled(structure=bundle(9, 640, 0.25), target_error=0.02)
    assert any("other" in state for state in network.posterior("configuration").index)
    assert network.failure().probability == pytest.approx(daniels(9, 640, 0.25), rel=0.05)
    assert network.scenarios()["share"].sum() == pytest.approx(1)
    assert network.given("system failed").posterior("f4")["failed"] == pytest.approx(1)


def test_limit_states_and_a_structure_share_their_load():
    variables = {"pull": lognormal(150, 0.2)}
    alone = compiled(variables=variables, structure=bundle(3, "pull", 0.2), given=["pull < 220"])
    both = compiled(variables=variables, structure=bundle(3, "pull", 0.2), limit_states={"winch": "220 - pull"})
    expected = 1 - alone.evidence_probability() * (1 - alone.failure().probability)
    assert both.failure().probability == pytest.approx(expected, rel=0.03)
    assert "winch" in both.scenarios().index
