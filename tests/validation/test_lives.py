"""Whole lives, against quadrature and against plain simulation."""

import numpy as np
import pytest
from scipy import stats

import bnrel
from benchmarks.life_cases import CASES, Case, comparisons, lognormal, score
from benchmarks.life_quadrature import KNOWN, bar
from benchmarks.sea_conditions import weak_mooring

QUICK = ("Miner's sum, from below 1e-10", "bars, measured")


def slow_but_for_the_quick(cases):
    return [pytest.param(case, id=name, marks=[pytest.mark.slow] * (name not in QUICK)) for name, case in cases.items()]


@pytest.mark.parametrize("case", slow_but_for_the_quick(KNOWN))
def test_every_year_down_to_1e_10(case):
    table = bnrel.compile(bnrel.Model(**case.model), {"target_error": 0.03}, given=case.evidence).life()
    annual, cumulative = case.annual_and_cumulative()
    served = annual >= 1e-10
    assert served.sum() >= 8
    assert table["annual"][served].to_numpy() == pytest.approx(annual[served], rel=0.12)
    assert table["cumulative"][served].to_numpy() == pytest.approx(cumulative[served], rel=0.12)
    # One run's errors go together from year to year, so each is held to twice its interval. Benchmarks count coverage.
    assert (np.abs(table["annual"] - annual) <= table["annual_upper"] - table["annual_lower"]).all()


def assert_agrees(case, network):
    scores = {row[0]: score(*row[1:]) for row in comparisons(case, network, np.random.default_rng(1))}
    assert len(scores) >= 10
    assert {label: value for label, value in scores.items() if not abs(value) < 5} == {}
    assert np.sqrt(np.mean(np.square(list(scores.values())))) < 2


@pytest.mark.parametrize("case", slow_but_for_the_quick(CASES))
def test_against_plain_lives(case):
    case = Case(case.model, case.evidence, case.weight, case.done, case.lives // 3)
    assert_agrees(case, bnrel.compile(bnrel.Model(**case.model), {"target_error": 0.04}, given=case.evidence))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
def test_a_hull_in_a_sea_against_plain_lives():
    ageing = {
        "life": "4 years",
        "variables.rust": lognormal(0.04, 0.4, per_component=True),
        "structure.line_types.chain.capacity.mean": "3.6e6 * exp(-rust * year)",
    }
    case = Case(weak_mooring().replace(ageing)._checked.entries, lives=6000)
    assert_agrees(case, bnrel.compile(bnrel.Model(**case.model), {"target_error": 0.05}))


@pytest.mark.slow
def test_hundreds_of_findings():
    rng, years = np.random.default_rng(0), np.arange(300) % 10 + 1
    measured = [(int(year), round(100 - 0.55 * year + rng.standard_normal(), 1)) for year in years]
    case = bar(20, 1.9e6, measured, safe_until=10)
    table = bnrel.compile(bnrel.Model(**case.model), {"target_error": 0.02}, given=case.evidence).life()
    assert table["annual"][10:].to_numpy() == pytest.approx(case.annual_and_cumulative()[0][10:], rel=0.08)


def with_defect(probability, per_component=False):
    """A rare defect makes a reading high, and takes much of the margin."""
    defect = {"dist": "categorical", "values": [0, 1], "probabilities": [1 - probability, probability]}
    normal = {"dist": "normal", "mean": 0, "std": 1}
    variables = {"defect": defect, "noise": normal, "reading": "noise + 6 * defect", "load": {**normal, "yearly": True}}
    if not per_component:
        return bnrel.Model(life="2 years", variables=variables, limit_states={"g": "5 - 3 * defect - load"})
    variables |= {name: {**variables[name], "per_component": True} for name in ("defect", "noise")}
    bars = {name: {"stiffness": 1, "capacity": "100 * (15 - 3 * defect)" if name == "a" else 1e6} for name in "abcd"}
    structure = {"type": "springs", "load": "400 * (10 + load)", "components": bars, "fails_when": {"failed": 1}}
    return bnrel.Model(life="2 years", variables=variables, structure=structure)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("probability", "reading"), [(1e-3, 3), (1e-4, 4.5)])
@pytest.mark.parametrize("prefixes", [[""], ["a_", "b_", "c_", "d_"]])
def test_a_rare_explanation_of_a_measurement_is_not_lost(prefixes, probability, reading, seed):
    given = [f"{prefix}reading = {reading} +- 0.5" for prefix in prefixes]
    network = bnrel.compile(with_defect(probability, len(prefixes) > 1), {"target_error": 0.03}, seed, given=given)
    odds = np.array([1 - probability, probability]) * stats.norm.pdf(reading, [0, 6], np.sqrt(1.25))
    assert network.life()["annual"][1] == pytest.approx(odds @ stats.norm.sf([5, 2]) / odds.sum(), rel=0.12)


@pytest.mark.slow
def test_a_very_rare_state_can_be_evidence():
    network = bnrel.compile(with_defect(1e-6), {"target_error": 0.03}, given="defect = 1")
    assert network.life()["annual"][1] == pytest.approx(stats.norm.sf(2), rel=0.1)
    assert network.evidence_probability() == pytest.approx(1e-6, rel=0.1)


def test_an_exact_value_far_down_a_skewed_variable():
    variables = {"x": lognormal(1, 2.5), "load": {"dist": "normal", "mean": 0, "std": 1, "yearly": True}}
    model = bnrel.Model(life="1 year", variables=variables, limit_states={"g": "log(x) + 8 - load"})
    found = bnrel.compile(model, given="x = 0.01").failure().probability
    assert found == pytest.approx(stats.norm.sf(8 + np.log(0.01)), rel=0.04)


@pytest.mark.slow
def test_a_load_keeps_its_distribution_however_often_it_brings_failure():
    variables = {"load": {"dist": "normal", "mean": 0, "std": 1, "yearly": True}}
    network = bnrel.compile(bnrel.Model(life="3 years", variables=variables, limit_states={"g": "1 - load"}))
    for year in (1, 3):
        edges = network._compiled.nodes[f"load_year_{year}"].bins.edges
        assert network.posterior("load", year).to_numpy() == pytest.approx(np.diff(stats.norm.cdf(edges)), abs=0.003)
