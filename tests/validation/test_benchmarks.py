"""Rare events with known probabilities, at default settings."""

import pytest

from benchmarks.own_problems import AFTERWARDS, PRIOR, WHEN_COMPILING, Case
from benchmarks.public_problems import PROBLEMS
from benchmarks.references import reference

EXACT = {name: Case(problem.entries(), problem.probability) for name, problem in PROBLEMS.items()} | PRIOR


@pytest.mark.parametrize("name", [*EXACT, *WHEN_COMPILING])
@pytest.mark.slow
def test_within_four_percent(name):
    case = (EXACT | WHEN_COMPILING)[name]
    found = case.failure(seed=1)
    assert found.probability == pytest.approx(case.probability, rel=0.04)
    assert found.lower <= found.probability <= found.upper < 1.1 * found.lower


@pytest.mark.parametrize("name", AFTERWARDS)
def test_evidence_entered_afterwards_is_right(name):
    found = AFTERWARDS[name].failure(seed=1)
    assert found.probability == pytest.approx(AFTERWARDS[name].probability, rel=0.04)
    assert 0.98 * found.lower < AFTERWARDS[name].probability < 1.02 * found.upper


@pytest.mark.parametrize("name", ["RP22", "RP53", "RP63"])
def test_listed_references_are_the_computed_ones(name):
    assert reference(name, lines=2**12) == pytest.approx(PROBLEMS[name].probability, rel=5e-3)
