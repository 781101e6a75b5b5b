import numpy as np
import pytest

from bnrel.arrays import fractions
from bnrel.compiler.life.nodes import _fitted


@pytest.mark.parametrize("seed", range(5))
def test_a_fitted_table_keeps_a_tiny_margin_exactly_whatever_its_seed(seed):
    rng = np.random.default_rng(seed)
    rows, columns = fractions(rng.random((7, 12)) ** 20), fractions(rng.random((7, 3)) * [1, 1e-3, 1e-12])
    sparse = rng.random((7, 12, 3)) * (rng.random((7, 12, 3)) < 0.2)
    table = fractions(_fitted(sparse, rows, columns))
    assert (rows[..., None] * table).sum(1) == pytest.approx(columns, rel=1e-6, abs=0)
