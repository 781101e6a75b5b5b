"""Steps, components and the configuration never contradict one another, whatever is pooled."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from benchmarks.plain import plain_outcomes
from bnrel.api.network import posterior_of
from bnrel.compiler.nodes.recombination import recombined
from tests.oracles import compiled, lognormal, problem_of


def random_bundle(seed, **more):
    rng = np.random.default_rng(seed)
    stiffness = rng.uniform(1, 2, rng.integers(8, 11))
    springs = {f"f{i}": {"stiffness": k, "capacity": lognormal(k, 0.4)} for i, k in enumerate(stiffness)}
    load = lognormal(stiffness.sum() * rng.uniform(0.35, 0.5), 0.15)
    return {"structure": {"type": "springs", "load": load, "components": springs, **more}, "target_error": 0.03}


@pytest.mark.parametrize(
    ("seed", "more", "evidence"),
    [
        (0, {}, ()),
        (1, {"accident": 0.3}, ()),
        (2, {"rule": "prm", "fails_when": {"failed": 5}}, ()),
        (3, {"rule": "paliou", "load": 4, "pruning_exponent": 8, "fails_when": {"failed": 3}}, ()),
        (4, {"removed": ["f2"]}, ("load = 6",)),
    ],
)
def test_identities(seed, more, evidence):
    entries = random_bundle(seed, **more)
    posterior = posterior_of(compiled(**entries).given(*evidence))
    nodes, joint = posterior.compiled.nodes, posterior.inference.joint
    assert "sample_path" in nodes
    components = list(entries["structure"]["components"])
    steps = [name for name in nodes if name.startswith("step_")]
    for early, late in itertools.combinations(steps, 2):
        both = joint(early, late)
        assert not both.diagonal()[1:].any()  # lost twice
        assert not both[0, 1:].any()  # a step after the last
    for number, name in enumerate(components, 1):
        for step in steps:
            assert joint(step, name)[number, 0] == 0
            if "accident" in more:
                assert joint("accident", step)[number, number] == 0
        if "accident" in more or name in more.get("removed", ()):
            continue
        for label, (safe, failed) in zip(nodes["configuration"].states, joint("configuration", name), strict=True):
            if "other" not in label:
                assert (safe if name in label.split(" and ") else failed) == 0
        if "fails_when" in more:  # so that every step is a node
            at_some_step = sum(joint(step)[number] for step in steps)
            assert joint(name)[1] == pytest.approx(at_some_step, rel=1e-3)


def test_a_late_step_tells_of_failure_as_in_plain_simulation():
    entries = random_bundle(5) | {"target_error": 0.01}
    plain = plain_outcomes(problem_of(**entries), 400_000, np.random.default_rng(0)).states
    third = posterior_of(compiled(**entries)).inference.joint("step_3", "system")
    counted = np.bincount(2 * plain["step_3"] + plain["system"]).reshape(-1, 2) / 400_000
    assert third == pytest.approx(counted, rel=0.2)
    assert third.sum(1) == pytest.approx(counted.sum(1), rel=0.12)


def test_recombination_keeps_every_total_with_few_rows():
    rng = np.random.default_rng(0)
    weights = (rng.random((30, 20_000)) < 0.2) * rng.lognormal(0, 2, 20_000)
    weights[:3] *= rng.random(20_000) < 0.001  # rare events
    shares = weights / weights.sum(1, keepdims=True)
    rows, factor = recombined(sparse.csr_array(shares), np.zeros(30, bool))
    assert shares[:, rows] @ factor == pytest.approx(np.ones(30), rel=1e-6)
    assert len(rows) < 90


def test_long_paths_are_raked_to_their_totals():
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 1, 20_000) * (rng.random((300, 20_000)) < rng.uniform(0.005, 0.5, (300, 1)))
    shares = weights / weights.sum(1, keepdims=True)
    rows, factor = recombined(sparse.csr_array(shares), np.arange(300) < 10)
    assert shares[:, rows] @ factor == pytest.approx(np.ones(300), rel=0.01)
    assert 300 < len(rows) < 2000


def test_the_name_gives_way_to_a_variable():
    entries = random_bundle(0, load="sample_path") | {"variables": {"sample_path": lognormal(5, 0.15)}}
    network = compiled(**entries)
    assert "sample_path_" in network.nodes
    assert network.moments("sample_path")[0] == pytest.approx(5, rel=0.01)
