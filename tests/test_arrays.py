import numpy as np
import pytest

from bnrel.arrays import group_by


@pytest.mark.parametrize(("rows", "columns", "values"), [(0, 2, 3), (500, 0, 3), (500, 3, 3), (300, 40, 1000)])
def test_groups_are_numpys_unique_rows(rows, columns, values):
    rng = np.random.default_rng(columns)
    table = rng.integers(values, size=(50, columns), dtype=np.int16)[rng.integers(50, size=rows)]
    flag = rng.random(rows) < 0.5
    _, first, number = np.unique(np.column_stack([flag, table]), return_index=True, return_inverse=True, axis=0)
    found = group_by(flag, table)
    assert (list(found.first), list(found.number)) == (list(first), list(number))
