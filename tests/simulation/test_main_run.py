import numpy as np
import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import BAR, QUICK_LOOK, STRUCTURES, standard
from tests.oracles import compiled


def test_no_failure_seen_gives_an_upper_bound():
    with pytest.warns(bnrel.BnrelWarning, match="no failure was ever seen"):
        failure = compiled(variables={"r": {"dist": "uniform", "low": 1, "high": 2}}, limit_states={"g": "r"}).failure()
    assert failure.probability == failure.lower == 0 < failure.upper < 1e-3
    assert "below" in str(failure)


def test_a_spent_budget_is_reported():
    with pytest.warns(bnrel.BnrelWarning, match="budget ran out"):
        compiled(**BAR, target_error=1e-5, max_samples=300_000)


@pytest.mark.slow
def test_a_smaller_target_error_is_met():
    failure = compiled(**standard(6, "8 - x0 - x1 - x2 - x3 - x4 - x5"), target_error=0.001).failure()
    assert failure.upper / failure.lower < 1.006
    assert failure.probability == pytest.approx(ndtr(-8 / np.sqrt(6)), rel=0.004)


def test_a_loose_target_error_takes_a_structure_fewer_samples():
    name = "a load at 5.5 standard deviations"
    usual, quick = (compiled(**cases[name].entries) for cases in (STRUCTURES, QUICK_LOOK))
    assert quick._compiled.samples_drawn < usual._compiled.samples_drawn / 4
    assert quick.failure().probability == pytest.approx(STRUCTURES[name].probability, rel=0.12, abs=0)
