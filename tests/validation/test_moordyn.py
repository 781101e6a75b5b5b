"""Lines that go slack, or that drag holds still, against MoorDyn in the time domain."""

import numpy as np
import pytest
from scipy import stats

import bnrel
from benchmarks.sea import tension_in
from benchmarks.sea_conditions import line_condition
from benchmarks.time_domain import Record, block_maxima

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:a line peaks")]

SECONDS, BLOCK = 4800, 600


@pytest.mark.parametrize("seed", [13, 110], ids=["light chain", "shallow water"])
def test_a_line_that_often_goes_slack(seed, tmp_path):
    condition, record = line_condition(seed), Record(SECONDS, np.random.default_rng(0))
    waves = record.waves(condition.hs, condition.tp, condition.gamma)
    height = 4 * record.series(waves[:, None])[record.start :].std()  # of so short a record
    series = tension_in(condition, record, waves * condition.hs / height)
    solution = bnrel.solve(condition.model(tmp_path), {"structure.sea.duration": BLOCK}, at=(condition.offset, 0))
    ours = solution.tensions["line_1"]
    assert np.quantile(series, 0.02) < 0.05 * series.mean()
    assert ours["std"] == pytest.approx(series.std(), rel=0.1)
    maxima = block_maxima(series, BLOCK)
    assert ours["max"] == pytest.approx(maxima.mean(), abs=0.05 * maxima.mean() + 2 * stats.sem(maxima))
