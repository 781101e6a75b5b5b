import dataclasses
import itertools
import re

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR, over
from tests.oracles import compiled, unrefinable


@pytest.fixture(scope="module")
def bar():
    return compiled(**BAR)


def test_evidence_makes_a_new_view(tendon):
    before = tendon.failure()
    after = tendon.given("tendon failed")
    assert (after.failure().probability, after.failure().lower, after.evidence) == (1, 1, ("tendon failed",))
    assert after.evidence_probability() == pytest.approx(before.probability)
    assert tendon.failure() == before == after.without_evidence().failure()
    with pytest.raises(dataclasses.FrozenInstanceError):
        before.probability = 0


def test_posterior_given_failure_against_plain_monte_carlo(tendon):
    rng, count = np.random.default_rng(0), 400_000
    surge = rng.gumbel(0.8539 - 0.45005 * 2.0133, 0.7797 * 2.0133, count)
    stress = rng.normal(431.2e3, 43.12e3, count) / (np.pi * 0.01 / 4)
    stress += rng.normal(73e9, 3.65e9, count) * (np.hypot(np.maximum(surge, 0), 45) - 45) / 45
    failed = rng.normal(100e6, 10e6, count) <= stress
    assert tendon.failure().probability == pytest.approx(failed.mean(), rel=0.015)
    assert tendon.given("tendon failed").moments("surge") == pytest.approx(
        (surge[failed].mean(), surge[failed].std()), rel=0.015
    )


@pytest.mark.parametrize(
    "spelling", ["s > 5.37", "s >= 5.37", "5.37 < s", "s ≥ 5.37", "5.37 <= s < 40", "40 > s > 5.37"]
)
def test_a_range_that_cuts_a_bin(bar, spelling):
    after = bar.given(spelling)
    assert after.evidence_probability() == pytest.approx(ndtr(-1.37), rel=1e-3)
    assert after.moments("s")[0] == pytest.approx(stats.truncnorm(1.37, np.inf, 4).mean(), rel=1e-3)


def test_two_measurements_are_one_with_less_error(bar):
    twice = bar.given("r = 8 +- 1").given("r = 9 ± 1")
    assert twice.moments("r") == pytest.approx((9, np.sqrt(1 / 3)), rel=2e-3)
    assert twice.evidence_probability() is None


def test_a_state_of_a_numeric_node_by_its_label_or_its_id(storm):
    label = storm.posterior("force").index[-5]
    for said in (label, storm._compiled.nodes["force"].state_ids[-5]):
        assert storm.given(f"force = {said}").evidence_probability() == pytest.approx(storm.posterior("force")[label])
    assert storm.given("heading = 45 deg").evidence_probability() == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        (["lin_2 failed"], "did you mean 'line_2'"),
        (["line_2 broken"], "unknown state 'broken'"),
        (["line_2 > 3"], "not numeric"),
        (["line_2"], "write it like"),
        (["force > 3 m"], "expected a force"),
        (["force = 900 +- 50 kN"], "give both numbers their unit"),
        (["force = 900 kN +- 0 kN"], "must be positive"),
        (["heading = 45"], "state its unit"),
        (["heading = 10 deg"], "impossible"),
        (["2 MN < force < 1 MN"], "impossible"),
        (["force > 2 MN", "force < 1 MN"], "impossible"),
        (["step_1 none", "line_2 failed"], "impossible"),
        (["line_2_anchor < 700 m"], "expected a force"),
        (["force removed"], "only a component"),
    ],
)
def test_bad_evidence_is_named(storm, evidence, message):
    with pytest.raises(bnrel.InputError, match=message):
        storm.given(*evidence)


def test_evidence_beyond_the_samples_is_warned_of(bar):
    with pytest.warns(bnrel.BnrelWarning, match="too thin"):
        failure = unrefinable(bar).given("r = 17.1").failure()
    assert failure.lower <= ndtr(-13.1) <= failure.upper


def test_fragility_curve_and_surface(bar):
    curve = bar.fragility("s")
    edges = bar._compiled.nodes["s"].bins.edges
    exact = np.array([over(lambda u: ndtr(u - 6), a - 4, b - 4) for a, b in itertools.pairwise(edges[1:-1])])
    inner = curve.iloc[1:-1]
    assert np.mean((inner["lower"] <= exact) & (exact <= inner["upper"])) > 0.8
    assert inner["probability"][exact > 1e-4].to_numpy() == pytest.approx(exact[exact > 1e-4], rel=0.06)
    assert bar.posterior("s") @ curve["probability"] == pytest.approx(bar.failure().probability)
    surface = bar.fragility("s", "r")["probability"].unstack(sort=False)
    assert (surface.iloc[-1, 0], surface.iloc[0, -1]) == (pytest.approx(1, abs=0.01), 0)


def test_sensitivity_is_mutual_information(springs):
    joint = springs.to_pgmpy().get_state_probability
    table = np.array([[joint({"soft": a, "system": b}) for b in ("safe", "failed")] for a in ("safe", "failed")])
    information = stats.entropy(table.ravel(), np.outer(table.sum(1), table.sum(0)).ravel(), base=2)
    ranking = springs.sensitivity()
    assert ranking["information [bit]"]["soft"] == pytest.approx(information)
    assert ranking["share"]["stiff"] == pytest.approx(1)


def test_most_probable_explanation(springs):
    explanation = springs.given("system failed").explanation()
    assert (explanation["scenario"], explanation["soft"]) == ("stiff", "safe")


def test_evidence_tells_of_the_load_and_pgmpy_agrees(storm):
    from pgmpy.inference import VariableElimination

    after = storm.given("line_2 failed")
    assert after.moments("force")[0] > 2 * storm.moments("force")[0]
    theirs = VariableElimination(storm.to_pgmpy()).query(["system"], {"line_2": "failed"})
    assert theirs.values[1] == pytest.approx(after.failure().probability, rel=0.02)
    measured = after.given("force = 1777 kN")
    refined = VariableElimination(measured.to_pgmpy()).query(["system"], {"evidence_1": "observed"})
    assert refined.values[1] == pytest.approx(measured.failure().probability)


def test_a_posterior_is_shown_with_a_footnote_on_its_rough_states(storm):
    scenarios, table = storm.posterior("scenario"), storm.interval("scenario")
    rough = table[(table["upper"] > 1.2 * table["probability"]) & (table["probability"] > 1e-10)]
    assert len(rough) > 10
    assert float(re.search(r"none above (\S+),", repr(scenarios))[1]) >= 0.95 * rough["probability"].max()
    assert "see interval" in scenarios._repr_html_()
    assert "see interval" not in repr(storm.posterior("force")) + repr(scenarios.head(1))
