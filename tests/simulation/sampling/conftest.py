import numpy as np
import pytest

from benchmarks.own_problems import standard
from bnrel.simulation.sampling.multiple_importance import batches
from bnrel.simulation.sampling.normal_space import NormalSpace
from tests.oracles import problem_of


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def standard_space():
    """Makes a space of so many independent standard normal variables: x0, x1, ..."""
    return lambda dimensions: NormalSpace.of(problem_of(**standard(dimensions, "x0")))


@pytest.fixture
def sample(rng):
    """Draws a plan. Returns the points' u, and their weights, which sum to about 1."""

    def draw(plan, replicates=16, most_points=10_000):
        dimensions = plan[0].density.space.dimensions
        drawn = [batch.weighted() for batch in batches(plan, dimensions, replicates, most_points, rng)]
        weight = np.exp(np.concatenate([each.log_weight for each in drawn])) / replicates
        return np.concatenate([each.points.u for each in drawn]), weight

    return draw
