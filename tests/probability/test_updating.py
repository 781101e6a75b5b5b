import numpy as np
import pytest
from scipy import stats

import bnrel
from bnrel.probability.laws import Frozen
from bnrel.probability.updating import posterior
from tests.oracles import compiled


def test_two_normal_parameters_whose_sum_was_measured():
    priors = {"a": Frozen(stats.norm(0, 1)), "b": Frozen(stats.norm(0, 1))}
    chain = posterior(priors, lambda values: [stats.norm(values["a"] + values["b"], 1).logpdf(3)])
    scores = np.linspace(-5, 5, 11)
    assert chain["a"].law([]).value(scores) == pytest.approx(1 + np.sqrt(2 / 3) * scores, abs=0.005)
    given_a = chain["b"].law([np.array(2.0)])
    assert given_a.value(scores) == pytest.approx(0.5 + np.sqrt(1 / 2) * scores, abs=0.005)
    assert given_a.score(given_a.value(scores)) == pytest.approx(scores, abs=1e-6)


@pytest.mark.parametrize(("count", "std"), [(2, 0.01), (2, 1e-4), (3, 0.02), (4, 0.03)])
def test_a_sharp_measurement_of_a_combination(count, std):
    slopes, names = np.array([1, 0.73, -0.4, 1.3])[:count], "abcd"[:count]
    priors = dict.fromkeys(names, Frozen(stats.norm(0, 1)))
    chain = posterior(priors, lambda values: [stats.norm(slopes @ [*values.values()], std).logpdf(1)])
    scores, values = np.random.default_rng(0).uniform(-3, 3, (count, 50)), []
    for name, score in zip(names, scores, strict=True):
        values.append(chain[name].law(values).value(score))
    covariance = np.eye(count) - np.outer(slopes, slopes) / (slopes @ slopes + std**2)
    mean = slopes / (slopes @ slopes + std**2)
    found = np.linalg.solve(np.linalg.cholesky(covariance), np.array(values) - mean[:, None])
    assert found == pytest.approx(scores, abs=0.02)


def test_a_ridge_that_no_grid_can_follow_is_warned_of():
    prior = {"dist": "normal", "mean": 0, "std": 1, "epistemic": True}
    variables = {"a": prior, "b": prior, "y": {"dist": "normal", "mean": "a**2 + b**2", "std": 0.001}}
    with pytest.warns(bnrel.BnrelWarning, match="thin and curved"):
        compiled(variables=variables, observations={"y": [2.0]}, limit_states={"g": "1 - a"}, target_error=0.1)
