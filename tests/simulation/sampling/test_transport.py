import numpy as np
import pytest

from bnrel.arrays import effective_size
from bnrel.simulation.sampling.transport import Transport


def test_a_map_fitted_to_a_banana_gives_exact_and_even_weights():
    rng = np.random.default_rng(0)
    first = 1 + 0.5 * rng.standard_normal(5000)
    points = np.column_stack([first, rng.standard_normal(5000), first**2 - 1 + 0.05 * rng.standard_normal(5000)])
    transport = Transport.fit(points, {0: np.zeros(0, int), 2: np.array([0])})
    normal = rng.standard_normal((40_000, 3))
    drawn, log_ratios = transport.forward(normal)
    a, _, b = drawn.T
    banana_over_normal = np.exp((a**2 + b**2 - ((a - 1) / 0.5) ** 2 - ((b - a**2 + 1) / 0.05) ** 2) / 2) / (0.5 * 0.05)
    weight = np.exp(log_ratios.sum(0)) * banana_over_normal
    assert weight.mean() == pytest.approx(1, abs=0.01)
    assert effective_size(weight) > 0.9 * len(weight)
    assert transport.backward(drawn) == pytest.approx(normal)
    assert list(transport.behind([2]).conditionals) == [0, 2]
