import numpy as np
import pytest
from scipy import stats

import bnrel
from tests.oracles import compiled, normal

BAR = {"variables": {"r": normal("10 kN", "1 kN"), "s": normal("5 kN", "1 kN")}, "limit_states": {"bar": "r - s"}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limit_sates": {}}, "unknown key 'limit_sates'; did you mean 'limit_states'"),
        ({"limit_states.bar": "r - sload"}, "limit_states.bar: unknown variable 'sload'"),
        ({"limit_states.bar": "r < s"}, "not a comparison"),
        ({"limit_states.bar": "r - 5 kN"}, "take no unit"),
        ({"limit_states": None}, "nothing can fail"),
        ({"limit_states.r": "r - s"}, "limit_states.r: the name collides"),
        ({"limit_states.system": "r - s"}, "collides with one that bnrel generates"),
        ({"variables.r.std": "-1 kN"}, "variables.r: std: must be positive"),
        ({"variables.r.std": "1 m"}, r"std: expected a force \(kN\), got a length"),
        ({"variables.r.std": "1 kn"}, "expected a force"),
        ({"variables.r.std": "1 ton"}, "ambiguous"),
        ({"variables.r.cov": 0.1}, "std or cov, not both"),
        ({"variables.r.std": None}, "normal takes mean, std"),
        ({"variables.r.dist": "lognorm"}, "did you mean 'lognormal'"),
        ({"variables.r.sdt": 1}, "did you mean 'std'"),
        ({"variables.r.mean": float("nan")}, "not a finite number"),
        ({"variables.r.bins": 10**6}, "limit of 1000"),
        ({"variables.r.bins": [2, 1]}, "must ascend"),
        ({"variables.s": "5 m"}, "mixes a force"),
        ({"variables.r.mean": "s", "variables.s.mean": "r"}, "in a circle"),
        ({"variables.r": {"dist": "categorical", "values": [1, 2], "probabilities": [0.5, 0.6]}}, "sum to 1"),
        ({"variables.r": {"dist": "uniform", "low": 2, "high": 1}}, "high must be above low"),
        ({"variables.rr": 3}, "nothing reads.*did you mean 'r'"),
        ({"variables.yield": 3}, "reserved"),
        ({"correlations": [["r", "s", 1.5]]}, "correlations.0.2"),
        ({"correlations": [["r", "s", 0.5], ["s", "r", 0.4]]}, "duplicate"),
        ({"keep": ["q"]}, "keep: unknown"),
        ({"format": 2}, "newer"),
        ({"target_error": 0}, "target_error"),
    ],
)
def test_mistakes_in_limit_states_are_named(changes, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model(**BAR).replace(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure.depth": "500 kN"}, "system_a.yaml: structure.depth: expected a length"),
        ({"structure.load.heading": 45}, "heading: an angle must state its unit"),
        ({"structure.load.heading": "a", "variables.a": {"dist": "uniform", "low": 0, "high": 90}}, "state its unit"),
        ({"structure.depth": "d", "variables.d": normal(500, 1)}, "depth: must be constant"),
        ({"structure.lines.0.segments.1.type": "insert"}, "lines.0: segments.1.type: .*'insert_wire'"),
        ({"structure.lines.0.pretension": "10 kN"}, "pretension: too low"),
        ({"structure.lines.0.pretension": None}, "place the anchor"),
        ({"structure.lines.0.fairlead.depth": 600}, "above the seabed"),
        ({"structure.lines.3.pretension": 1}, "counts from 0 to 0"),
        ({"structure.removed": ["line_7"]}, "structure.removed: unknown component"),
        ({"structure.fails_when.failed": 0}, "fails_when.failed"),
        ({"structure.rule": "pmr"}, "did you mean 'prm'"),
        ({"structure.type": "moring"}, "did you mean 'mooring'"),
        ({"variables": {"line_2": 3}}, "collides"),
        ({"variables": {"offset": 3}}, "collides"),
        ({"keep": ["line_1_anchor"], "structure.rule": "prm"}, "cannot be a node under rule prm"),
    ],
)
def test_mistakes_in_a_mooring_are_named(changes, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model.read(bnrel.example("system_a"), changes)


def test_contradictory_correlations_are_refused():
    rows = [["a", "b", 0.9], ["b", "c", 0.9], ["a", "c", -0.9]]
    with pytest.raises(bnrel.InputError, match="positive definite"):
        bnrel.Model(variables=dict.fromkeys("abc", normal(0, 1)), limit_states={"g": "a"}, correlations=rows)


def test_a_line_type_needs_a_capacity_to_be_compiled_but_not_to_be_solved():
    model = bnrel.Model.read(bnrel.example("system_a"), {"structure.line_types.r4_chain.capacity": None})
    assert bnrel.solve(model).offset == pytest.approx(19.4, abs=0.1)
    with pytest.raises(bnrel.InputError, match=r"r4_chain\.capacity: is missing"):
        bnrel.compile(model)


def test_scipy_distributions_and_functions_serve_in_python():
    variables = {"r": stats.norm(10, 1), "s": stats.norm(2.5, 0.5), "twice": lambda s: 2 * s}
    network = compiled(variables=variables, limit_states={"bar": lambda r, twice: r - twice})
    assert network.failure().beta == pytest.approx(5 / np.sqrt(2), abs=0.01)


def test_an_override_changes_one_place_and_not_the_original():
    shared = normal(10, 1)
    model = bnrel.Model(variables={"a": shared, "b": shared}, limit_states={"g": "a - b"})
    assert bnrel.solve(model, {"variables.a.mean": 13}).margins == {"g": 3}
    assert bnrel.solve(model).margins == {"g": 0}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("lines.0.fairlead.depth", "-15 m", "must be zero or more"),
        ("line_types.r4_chain.capacity.cov", 15, "is a ratio"),
        ("lines.0.pretension", "85 t", "write tf"),
        ("lines.0.segments.0.length", "1,200 m", "no comma"),
        ("removed", "line_3", r"as in \[line_3\]"),
    ],
)
def test_likely_slips_are_caught(path, value, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model.read(bnrel.example("system_a"), {f"structure.{path}": value})
