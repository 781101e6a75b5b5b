"""Whole lives, against quadrature and against plain simulation."""

import numpy as np
import pytest

import bnrel
from benchmarks.life_cases import CASES, Case, comparisons, lognormal, score
from benchmarks.life_quadrature import KNOWN, bar
from benchmarks.sea_conditions import weak_mooring

QUICK = ("Miner's sum, from below 1e-10", "bars, lost and replaced", "two limit states")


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
    assert np.mean((table["annual_lower"] <= annual) & (annual <= table["annual_upper"])) >= 0.75
    assert (table["annual_upper"][~served] >= annual[~served]).all()


def assert_agrees(case, network):
    scores = {row[0]: score(*row[1:], case.lives) for row in comparisons(case, network, np.random.default_rng(1))}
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
