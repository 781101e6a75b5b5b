"""Plans against plain simulation, and influence diagrams against pyAgrum."""

import xml.etree.ElementTree as ET

import numpy as np
import pyagrum
import pyagrum.influence_diagram as influence
import pytest

import bnrel
from benchmarks.plain_plans import plain_plan
from benchmarks.plan_cases import CASES, k_of_n, mean_of
from bnrel.api.model import checked_model

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", CASES)
def test_a_plans_costs_are_those_of_plain_lives(name):
    case = CASES[name]
    ours = bnrel.plan(case.model, {"target_error": 0.02}, given=case.evidence, search=False).stated
    count, rng = 25_000 if "mooring" in name else 80_000, np.random.default_rng(0)
    outcome, weight = plain_plan(
        checked_model(case.model).problem, case.entries["plan"], count, rng, case.now, case.weigh
    )
    found = ours.inspection_cost, ours.repair_cost, ours.risk, ours.failure_probability
    for own, plain, slack in zip(found, (*outcome[:3], outcome.fails_in > 0), (0.02, 0.04, 0.07, 0.07), strict=True):
        mean, error = mean_of(plain, weight)
        assert abs(own - mean) <= np.hypot(3.5 * error, slack * mean)


@pytest.mark.filterwarnings("ignore:a repair restarts age")
def test_the_published_cost_of_two_of_three_is_met_and_beaten():
    found = bnrel.plan(bnrel.Model(**k_of_n(2, 3, (11, 21))), {"target_error": 0.02})
    assert found.stated.expected_cost == pytest.approx(12.55, rel=0.06)
    assert found.best.upper < 12.55


@pytest.mark.parametrize(
    ("name", "inspection", "year"),
    [
        ("a weld, by eddy current", "eddy", 12),
        ("a bar, replaced unseen", "caliper", 12),
        ("a bundle whose losses are replaced", "f1_eddy", 9),
    ],
)
def test_an_inspections_value_is_what_its_rule_saves_in_plain_lives_and_in_pyagrum(name, inspection, year, tmp_path):
    case = CASES[name]
    found = bnrel.next_inspection(case.model, {"target_error": 0.015}, year=year)
    row, problem = found.table.loc[inspection], checked_model(case.model).problem
    plan = {key: case.entries["plan"][key] for key in ("costs", "discount_rate")}
    informed = plan | {
        "inspect": {inspection: [year]},
        "repair_at": {inspection: row["repair_if"].removeprefix("worse than ")},
    }
    blind = plan | {"replace": {problem.plan.checks[inspection].item: [year] * int(row["repair_unseen"])}}
    costs = []
    for own in (blind, informed):
        outcome, weight = plain_plan(problem, own, 200_000, np.random.default_rng(0), year, looks_now=True)
        costs.append(mean_of(outcome.repair + outcome.risk, weight))
    (without, a), (with_it, b) = costs
    assert abs(without - with_it - row["value"]) < 3 * np.hypot(a, b) + row["upper"] - row["value"]
    assert row["value"] > 4 * np.hypot(a, b)

    found.export(tmp_path / "next.xdsl", inspection)
    utilities = expected_utilities(tmp_path / "next.xdsl")
    assert utilities[1] - utilities[0] == pytest.approx(row["net"] - found.campaign_cost, rel=1e-5)
    assert -utilities[0] == pytest.approx(without, rel=0.08)


def expected_utilities(path):
    """Of not inspecting, and of inspecting, each with the best repair. pyAgrum reads no influence diagram from XDSL."""
    diagram = influence.InfluenceDiagram()
    adders = {"cpt": diagram.addChanceNode, "decision": diagram.addDecisionNode, "utility": diagram.addUtilityNode}
    for node in ET.parse(path).find("nodes"):
        name, states = node.get("id"), [state.get("id") for state in node.findall("state")]
        adders[node.tag](pyagrum.LabelizedVariable(name, name, states or ["utility"]))
        for parent in node.findtext("parents", "").split()[::-1]:  # its first parent is the quickest, and XDSL's last
            diagram.addArc(parent, name)
        if numbers := node.findtext("probabilities") or node.findtext("utilities"):
            (diagram.cpt if states else diagram.utility)(name).fillWith([float(each) for each in numbers.split()])
    engine = influence.ShaferShenoyLIMIDInference(diagram)
    engine.makeInference()
    return engine.posteriorUtility("inspect").toarray()
