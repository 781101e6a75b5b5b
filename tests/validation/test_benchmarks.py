"""Rare events with known probabilities, at default settings."""

import pytest

from benchmarks.own_problems import AFTERWARDS, PRIOR, WHEN_COMPILING, Case
from benchmarks.public_problems import PROBLEMS
from benchmarks.references import reference
from bnrel import BnrelWarning

EXACT = {name: Case(problem.entries(), problem.probability) for name, problem in PROBLEMS.items()} | PRIOR


@pytest.mark.parametrize("name", [*EXACT, *WHEN_COMPILING])
def test_within_four_percent(name):
    case = (EXACT | WHEN_COMPILING)[name]
    found = case.failure(seed=1)
    assert found.probability == pytest.approx(case.probability, rel=0.04)
    assert found.lower <= found.probability <= found.upper < 1.1 * found.lower


@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
@pytest.mark.parametrize("name", AFTERWARDS)
def test_evidence_entered_afterwards_is_inside_its_interval(name):
    found = AFTERWARDS[name].failure(seed=1)
    assert 0.98 * found.lower < AFTERWARDS[name].probability < 1.02 * found.upper
    assert found.upper < 3 * found.lower


def test_an_answer_that_the_bins_put_out_is_warned_of():
    with pytest.warns(BnrelWarning, match="too coarse"):
        found = AFTERWARDS["two findings"].failure(seed=1)
    assert 1.1 * AFTERWARDS["two findings"].probability < found.probability < 2 * found.lower


@pytest.mark.parametrize("name", ["RP22", "RP53", "RP63"])
def test_listed_references_are_the_computed_ones(name):
    assert reference(name, lines=2**12) == pytest.approx(PROBLEMS[name].probability, rel=5e-3)
