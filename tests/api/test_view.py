import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr

import bnrel
from benchmarks.plain import plain_outcomes
from tests.oracles import compiled, normal, problem_of, unrefinable

SPRING = {"stiffness": 100, "capacity": normal(100, 15)}
PAIR = {"structure": {"type": "springs", "load": normal(60, 10), "components": {"a": SPRING, "b": SPRING}}}
ALONE = ndtr(-40 / (15**2 + 10**2) ** 0.5)


@pytest.fixture(scope="module")
def pair():
    return compiled(**PAIR)


def test_a_removal_tells_nothing_of_the_load(pair):
    view = pair.given("a removed")
    assert view.failure().probability == pytest.approx(ALONE, rel=0.03)
    assert view.moments("load") == pytest.approx((60, 10), rel=0.01)
    assert (view.posterior("a")["failed"], view.evidence, view.evidence_probability()) == (1, ("a removed",), 1)
    assert view.without_evidence().failure() == pair.failure()
    with pytest.raises(bnrel.InputError, match="belongs to a removed component"):
        view.moments("a_capacity")


@pytest.mark.parametrize("evidence", [("a removed", "load = 70"), ("load = 70", "a removed")])
def test_a_removal_with_other_evidence_in_either_order(pair, evidence):
    assert pair.given(evidence[0]).given(evidence[1]).failure().probability == pytest.approx(ndtr(-2), rel=0.01)


def test_a_removal_given_to_the_compile_is_not_saved(tmp_path, command):
    view = compiled(**PAIR, given=["a removed"])
    assert view.failure().probability == pytest.approx(ALONE, rel=0.03)
    view.save(tmp_path / "pair.bnrel")
    whole = bnrel.load(tmp_path / "pair.bnrel").failure()
    assert whole.probability < ALONE / 100
    assert f"Without the evidence  {whole}" in command("run", tmp_path / "pair.bnrel", "--given", "b removed")[1]


def test_a_network_with_no_model_refuses_what_needs_one(pair):
    with pytest.raises(bnrel.InputError, match=r"structure\.removed"):
        unrefinable(pair).given("a removed")
    with pytest.warns(bnrel.BnrelWarning, match="answered for whole bins"):
        unrefinable(pair).given("a_capacity < 81")


@pytest.mark.filterwarnings("ignore:the tables are too thin")
def test_evidence_on_a_scenario_stays_with_the_network_that_named_it(pair):
    view = pair.given("load = 90").given("scenario = a then b")
    assert view.moments("load") == (90, 0)
    assert view.posterior("step_1")["a"] == pytest.approx(1)
    with pytest.raises(bnrel.InputError, match="before any evidence on a scenario"):
        view.given("b removed")


@pytest.mark.filterwarnings("ignore:the tables are too thin")
def test_importance_under_a_measured_offset():
    springs = {"a": SPRING, "b": {"stiffness": 100, "capacity": normal(80, 15)}}
    entries = {
        "structure": {"type": "springs", "load": normal(110, 20), "components": springs, "fails_when": {"failed": 1}}
    }
    plain = plain_outcomes(problem_of(**entries), 1_000_000, np.random.default_rng(0))
    weight = np.exp(-0.5 * ((plain.values["offset"] - 1.1) / 0.1) ** 2)
    first = np.bincount(plain.states["step_1"], weight * plain.states["system"]) / weight.sum()
    view = compiled(**entries).given("offset = 1.1 +- 0.1")
    assert view.importance()["probability"][["a", "b"]].to_numpy() == pytest.approx(first[1:], rel=0.07)
    assert view.redundancy() == 0


def test_shares_of_the_failure_are_checked_apart_from_the_failure_itself(pair):
    """With the first loss's table spoilt, the failure probability is still right, and importance is not."""
    nodes = dict(pair._compiled.nodes)
    table = nodes["step_1"].table
    nodes["step_1"] = replace(
        nodes["step_1"], table=np.column_stack([table[:, 0], table[:, 1:].sum(1), 0 * table[:, 2]])
    )
    view = bnrel.Network(replace(pair._compiled, nodes=nodes, target_error=0.04)).given("load > 40")
    with pytest.warns(bnrel.BnrelWarning, match="step_1 may be more than 20% off"):
        view.importance()
    with pytest.warns(bnrel.BnrelWarning, match="step_1 may be more than 20% off"):
        bnrel.plot.importance(view, Figure().subplots())


def test_a_plot_of_the_shares_is_refined_as_their_table_is():
    springs = {"a": SPRING, "b": {"stiffness": 100, "capacity": normal(80, 15)}}
    structure = {"type": "springs", "load": normal(110, 20), "components": springs, "fails_when": {"failed": 1}}
    view = compiled(structure=structure).given("load = 90 +- 1")
    bars = bnrel.plot.importance(view, Figure().subplots()).patches
    assert [bar.get_width() for bar in bars] == pytest.approx(100 * view.importance()["share"][["a", "b"]].to_numpy())


def test_sensitivity_under_evidence_that_leaves_few_bins():
    """Far in the tail the first bins are too wide to tell much. The exact information is an integral."""
    bar = compiled(variables={"r": normal(9, 0.1), "s": normal(4, 1)}, limit_states={"g": "r - s"})
    s = np.linspace(8.5, 12, 20_001)
    weight, fails = stats.norm.pdf(s, 4) / stats.norm.pdf(s, 4).sum(), ndtr((s - 9) / 0.1)
    exact = 1 - weight @ stats.bernoulli.entropy(fails) / stats.bernoulli.entropy(weight @ fails)
    assert bar.given("s > 8.5").sensitivity()["share"]["s"] == pytest.approx(exact, rel=0.05)


def test_evidence_on_the_system_is_checked_like_any_other():
    bar = compiled(variables={"r": normal(9, 1), "s": normal(4, 1)}, limit_states={"g": "r - s"})
    exact, _ = quad(lambda r: stats.norm.pdf(r, 9) * (ndtr(3.1) - ndtr(r - 4)), 7, 7.1)
    assert bar.given("r > 7", "s < 7.1", "system failed").evidence_probability() == pytest.approx(exact, rel=0.04)
    with pytest.raises(bnrel.InputError, match="impossible"):
        bar.given("r > 6.5", "s < 6.45", "system failed")
    with pytest.warns(bnrel.BnrelWarning, match="how likely that evidence is"):
        unrefinable(bar).given("r > 7", "s < 7.1", "system failed")


class Cautious:
    def respond(self, lost, loads):
        left = (~lost).sum(1)
        share = loads["pull"] / np.maximum(left, 1)
        cautions = {"lopsided": lost[:, 0] & (left > 0), "slack": loads["pull"] < 60}
        return bnrel.Response(share[:, None] * ~lost, share / 100, left > 0, cautions=cautions)


@pytest.mark.parametrize(("evidence", "caution"), [("a removed", "lopsided: in 100%"), ("pull = 55", "slack: in 100%")])
def test_a_solver_s_caution_that_only_the_evidence_brings_out_is_raised(evidence, caution):
    components = {name: {"capacity": normal(mean, 15)} for name, mean in zip("abc", (400, 100, 100), strict=True)}
    structure = {"type": "python", "solver": Cautious(), "load": {"pull": normal(150, 20)}, "components": components}
    network = compiled(structure=structure | {"fails_when": {"failed": 1}})
    with pytest.warns(bnrel.BnrelWarning, match=caution):
        network.given(evidence)


def test_a_refinement_does_not_take_a_capacity_for_a_load(pair):
    view = pair.given("a_capacity > 0")
    assert view.conditional_redundancy().index.name == "load"
    assert view.sequence_bounds() == pytest.approx(pair.sequence_bounds(), rel=0.05)


def test_a_view_can_be_pickled_and_still_refines(pair):
    view = pickle.loads(pickle.dumps(pair.given("a removed")))
    assert view.given("load = 70").failure().probability == pytest.approx(ndtr(-2), rel=0.01)
