import numpy as np
import pytest
from scipy import stats

from bnrel.simulation.cascade.capacities import Capacities
from bnrel.simulation.cascade.hazards import Hazards, cumulative_hazards
from tests.oracles import lognormal, normal, problem_of

CAPACITIES = [
    lognormal(100, 0.1),
    lognormal(80, 0.3),
    lognormal("90 * batch", 0.2),
    lognormal("50 * batch", 0.1),
    normal(100, 20) | {"lower_bound": 70},
    normal(90, 10) | {"lower_bound": 85},
    {"dist": "weibull", "mean": 100, "cov": 0.2},
    {"dist": "weibull", "mean": 70, "cov": 0.4},
    {"dist": "categorical", "values": [60, 120], "probabilities": [0.3, 0.7]},
    75,
]


@pytest.fixture(scope="module")
def capacities():
    components = {f"f{i}": {"stiffness": 1, "capacity": each} for i, each in enumerate(CAPACITIES)}
    structure = {"type": "springs", "load": 100, "components": components}
    return Capacities(problem_of(variables={"batch": lognormal(1, 0.1)}, structure=structure).strengths)


@pytest.mark.parametrize("draws", [1, 7])
def test_computed_together_each_capacity_has_its_own_law(capacities, draws):
    rng = np.random.default_rng(draws)
    batch, draw, column = rng.uniform(0.7, 1.3, draws), rng.integers(draws, size=200), rng.integers(10, size=200)
    demand, score = rng.uniform(40, 130, 200), rng.standard_normal(200)
    own = [capacities.strengths[c].capacity.law({"batch": batch[d]}) for d, c in zip(draw, column, strict=True)]
    laws = capacities.laws({"batch": batch})
    found = (
        laws.score(demand, draw, column),
        laws.value(score, draw, column),
        laws.at_scores(np.zeros(10))[column, draw],
    )
    alone = [(law.score(x), law.value(z), law.value(0 * z)) for law, x, z in zip(own, demand, score, strict=True)]
    np.testing.assert_allclose(np.transpose(found), alone)


def test_a_hazard_is_of_the_demand_given_what_was_survived(capacities):
    demands, survived = np.zeros((2, 2, 10))
    demands[0, 1], demands[1, [0, 5, 9]], survived[1, [0, 5]] = 70, [90, 95, 74], [95, 88]
    hazards = Hazards.of(capacities.laws({"batch": np.ones(1)}), demands, survived, np.zeros(2, int))
    assert (list(hazards.branch), list(hazards.column)) == ([0, 1], [1, 5])
    first, second = stats.lognorm(np.sqrt(np.log(1.09)), scale=80 / np.sqrt(1.09)), stats.norm(90, 10)
    assert np.exp(-hazards.added) == pytest.approx([first.sf(70), second.sf(95) / second.sf(88)])


def test_the_table_of_hazards_is_exact_to_rounding():
    scores = np.append(np.random.default_rng(0).uniform(-15, 15, 100_000), [-12, 12, -37, 50, -np.inf, np.inf, np.nan])
    np.testing.assert_allclose(cumulative_hazards(scores), -stats.norm.logsf(scores), rtol=1e-12)
