"""A click on a state of an export gives the system rightly, or the file says that it may not."""

import re

import numpy as np
import pytest
from scipy import integrate, stats

import bnrel
from bnrel.api.network import posterior_of
from tests.oracles import compiled, normal

MODEL = {"variables": {"s": normal(0, 1), "r": normal(4.5, 0.6)}, "limit_states": {"g": "r - s"}}


def exact_in_bin(low, high):
    low, high = max(low, -12), min(high, 12)
    fails, _ = integrate.quad(lambda s: stats.norm.pdf(s) * stats.norm.cdf(s, 4.5, 0.6), low, high, epsabs=0)
    return fails / (stats.norm.sf(low) - stats.norm.sf(high))


@pytest.fixture(scope="module")
def file(storm, tmp_path_factory):
    path = tmp_path_factory.mktemp("clicks") / "storm.xdsl"
    storm.export(path)
    return path


@pytest.mark.parametrize("effort", [{}, {"max_samples": 20_000, "target_error": 0.05}])
def test_a_state_that_is_not_marked_is_within_ten_percent(effort, tmp_path):
    compiled(**MODEL, **effort).export(tmp_path / "bar.xdsl")
    posterior = posterior_of(bnrel.load(tmp_path / "bar.xdsl"))
    node, joint = posterior.compiled.nodes["s"], posterior.inference.joint("s", "system")
    exact = np.array(list(map(exact_in_bin, node.bins.edges[:-1], node.bins.edges[1:])))
    is_judged = ~np.isin(np.arange(len(exact)), node.rare) & (exact > 1e-10)
    assert is_judged.sum() > len(exact) / 2
    assert (joint[:, 1] / joint.sum(1))[is_judged] == pytest.approx(exact[is_judged], rel=0.1)


def test_a_fragility_curve_is_right_far_below_where_failure_is_likeliest():
    network = compiled(**MODEL)
    edges = network._compiled.nodes["s"].bins.edges
    exact = np.array(list(map(exact_in_bin, edges[:-1], edges[1:])))
    assert exact.min() < 1e-10
    counted = exact > 1e-8
    assert network.fragility("s")["probability"][counted].to_numpy() == pytest.approx(exact[counted], rel=0.1)


def test_a_rare_state_is_named_in_its_comment_and_warned_of(file):
    opened = bnrel.load(file)
    force = opened._compiled.nodes["force"]
    assert "RARE" in force.source
    assert force.states[force.rare[0]] in force.source
    with pytest.warns(bnrel.BnrelWarning, match="marks as too rare"):
        opened.given(f"force = {force.states[force.rare[0]]}")
    assert opened.given("line_2 failed").failure().probability == pytest.approx(0.885, rel=0.1)


def test_a_rare_state_has_no_interval_as_a_click_or_in_a_fragility(file):
    opened = bnrel.load(file)
    leeward = next(name for name in ("line_10", "line_11", "line_12") if "RARE" in opened._compiled.nodes[name].source)
    with pytest.warns(bnrel.BnrelWarning, match="too rare"):
        assert "no interval is known" in str(opened.given(f"{leeward} failed").failure())
    with pytest.warns(bnrel.BnrelWarning, match="1 of the 2 points .* marks as too rare"):
        assert list(opened.fragility(leeward)["upper"].isna()) == [False, True]


def test_a_surface_on_two_capacities_says_that_it_is_rough(storm):
    with pytest.warns(bnrel.BnrelWarning, match="fragility by line_1_anchor and line_2_anchor"):
        surface = storm.fragility("line_1_anchor", "line_2_anchor")
    assert "see lower and upper" in repr(surface)
    assert "no failure was seen" in storm.fragility("force")._repr_html_()


def test_points_that_logic_settles_are_exact(storm):
    beyond = storm.fragility("offset").query("`offset [m]` > 220")
    assert len(beyond) > 1
    assert (beyond[["probability", "lower", "upper"]] == 1).all(axis=None)


def test_marks_outlive_a_second_export(file, tmp_path):
    bnrel.load(file).export(tmp_path / "again.xdsl")
    first, again = (bnrel.load(path)._compiled.nodes["force"] for path in (file, tmp_path / "again.xdsl"))
    assert (again.rare, again.source) == (first.rare, first.source)


def test_what_was_never_checked_is_warned_of(file, tmp_path):
    with pytest.warns(bnrel.BnrelWarning, match="no sample to tell"):
        bnrel.load(file).given("line_2 failed", "line_1 safe")
    unmarked = re.sub(r', "sampled": \w+, "rare": (null|\[.*?\])', "", file.read_text())
    (tmp_path / "old.xdsl").write_text(unmarked)
    with pytest.warns(bnrel.BnrelWarning, match="no sample to tell"):
        bnrel.load(tmp_path / "old.xdsl").given("line_2 failed")


def test_exact_tables_need_no_warning(springs, tmp_path):
    springs.export(tmp_path / "springs.xdsl")
    assert bnrel.load(tmp_path / "springs.xdsl").given("soft failed", "stiff failed").failure().probability == 1


def test_a_rough_component_is_warned_of_with_no_evidence():
    network = bnrel.compile(bnrel.example("jacket"))
    with pytest.warns(bnrel.BnrelWarning, match="m4 may be more than .* or less; a smaller target_error"):
        network.posterior("m4")
