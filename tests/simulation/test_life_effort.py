import numpy as np
import pytest

from bnrel.simulation.life.effort import Rivals, followed


def test_each_rival_keeps_its_weight_on_average_however_small():
    lives, weight = 20_000, np.array([0.5, 0.1, 0.01, 5e-324])
    kind = np.tile(np.arange(4), lives)
    worth, rank = np.array([1, 3, 30, 0.2])[kind], (kind == 3).astype(int)
    rivals = Rivals(np.arange(lives).repeat(4), weight[kind], worth, rank, 0 * rank)
    chosen, expected = followed(rivals, 2, np.full(lives, 2.0), np.random.default_rng(0))
    kept = np.bincount(kind[chosen], rivals.weight[chosen] / expected, 4) / lives
    assert kept == pytest.approx(weight, rel=0.03)
    assert len(chosen) == pytest.approx(1.1 * lives, rel=0.02)  # two for each life, by its worth over what is enough
