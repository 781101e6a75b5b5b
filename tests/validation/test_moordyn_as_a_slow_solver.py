"""MoorDyn in the time domain as the slow solver, against quadrature over MoorDyn itself."""

import pytest
from distributed import Client, LocalCluster

from benchmarks import slow_line

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*runs were not enough")]
FEW_RUNS = {"max_calls": 80, "batch_size": 16, "target_error": 0.03}
BY_QUADRATURE = 4.8e-5  # python -m benchmarks.slow_line


def check(failure):
    assert failure.probability == pytest.approx(BY_QUADRATURE, rel=0.1)
    assert failure.lower <= BY_QUADRATURE <= failure.upper


def test_through_dask():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        check(slow_line.through_dask(client, **FEW_RUNS).failure())


def test_through_files(tmp_path):
    network, batches = slow_line.through_files(tmp_path, **FEW_RUNS)
    check(network.failure())
    assert batches == 5
