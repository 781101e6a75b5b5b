"""The network of a mooring in a sea, against years that are simulated plainly, storm by storm."""

import numpy as np
import pytest

import bnrel
from bnrel.api.model import checked_model
from bnrel.physics.mooring.sea_state import MooringInSea, condition
from bnrel.physics.mooring.storms import REST_OF_STORM

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")]

YEARS = 12_000
CHANGES = {
    "variables": {
        "hs": {"dist": "gumbel", "location": "9 m", "scale": "1 m"},
        "tp": "13 s",
        "wind": {"dist": "lognormal", "mean": "2.6 * hs", "cov": 0.2},
        "heading": {"dist": "categorical", "values": ["0 deg", "180 deg"], "probabilities": [0.7, 0.3]},
    },
    "structure.moordyn": None,
    "structure.depth": "200 m",
    "structure.line_types.chain": {
        "wet_weight": 2900,
        "axial_stiffness": 1.6e9,
        "mass": 340,
        "drag": 1.5,
        "capacity": {"dist": "lognormal", "mean": "2700 kN", "cov": 0.2},
    },
    "structure.lines": [
        {
            "headings": ["175 deg", "185 deg", "0 deg"],
            "fairlead": {"radius": 58, "depth": 14},
            "anchor": {"radius": 837.6},
            "segments": [{"type": "chain", "length": 850}],
        }
    ],
    "structure.changes.line_3": {"capacity": {"dist": "lognormal", "mean": "20 MN", "cov": 0.1}},
    "structure.sea.storms": 5,
    "structure.sea.model_error": None,
    "structure.rotor": None,
    "structure.current": None,
    "structure.fails_when.failed": 2,
    "target_error": 0.03,
    "keep": ["line_1_mean_tension"],
}


@pytest.fixture(scope="module")
def model():
    return bnrel.Model.read(bnrel.example("volturnus_sea"), CHANGES)


@pytest.fixture(scope="module")
def network(model):
    return bnrel.compile(model)


@pytest.fixture(scope="module")
def years(model):
    """Every storm above 7.2 m comes in turn. A line that breaks alone is as it was by the next."""
    solver, rng = checked_model(model).problem.structure.assembly.solver, np.random.default_rng(1)
    year = np.repeat(np.arange(YEARS), rng.poisson(np.exp(1.8), YEARS))
    count, hs = len(year), 7.2 + rng.exponential(size=len(year))
    loads = {name: np.full(count, value) for name, value in solver.usual.items()} | {condition("hs"): hs}
    loads[condition("wind_speed")] = 2.6 * hs * np.exp(0.198 * rng.standard_normal(count) - 0.0196)
    loads[condition("heading")] = loads[condition("wind_heading")] = np.pi * (rng.random(count) < 0.3)
    capacities = 2.7e6 * np.exp(0.198 * rng.standard_normal((YEARS, 2)) - 0.0196)[year]

    def peaks(rows, lost, share, broken=None):
        times = np.tile(share * 10_800 / rng.exponential(size=(len(rows), 1)), 4)
        return MooringInSea.ride(solver, lost, {name: load[rows] for name, load in loads.items()}, times, broken)

    rides = [peaks(rows, np.zeros((len(rows), 3), bool), 1) for rows in np.array_split(np.arange(count), 20)]
    tensions, means = (np.concatenate([getattr(ride, kind).tensions for ride in rides]) for kind in ("peaks", "mean"))
    use = tensions[:, :2] / capacities
    rows = np.flatnonzero(use.max(1) > 1)
    first = use[rows].argmax(1)
    after = peaks(rows, np.arange(3) == first[:, None], REST_OF_STORM, first).peaks.tensions
    both = rows[(after[:, :2] > capacities[rows]).any(1)]
    highest = np.lexsort((hs, year))[np.flatnonzero(np.diff(year, append=YEARS))]
    found = {"hs": hs[highest], "wind": loads[condition("wind_speed")][highest], "mean": means[highest, 0]}
    found["tension"] = np.maximum.reduceat(tensions.max(1), np.flatnonzero(np.diff(year, prepend=-1)))
    found["only_highest"] = np.isin(highest, both)
    return found | {"damaged": np.isin(year[highest], year[rows]), "failed": np.isin(year[highest], year[both])}


def assert_near(ours, values, weight=1.0):
    weight = weight * np.ones(len(values))
    mean = np.average(values, weights=weight)
    error = np.sqrt(weight**2 @ (values - mean) ** 2) / weight.sum()
    assert ours == pytest.approx(mean, abs=3 * error + 0.02 * abs(mean))


def test_a_year_is_all_its_storms(network, years):
    assert years["failed"].mean() > 1.1 * years["only_highest"].mean()
    assert_near(network.failure().probability, years["failed"])
    assert_near(1 - network.posterior("step_1")["none"], years["damaged"])
    assert_near(network.moments("tension")[0], years["tension"])


def test_the_sea_acts_through_the_surge_and_the_tension(network):
    parents = {name: set(network.to_pgmpy().get_parents(name)) for name in ("surge", "tension", "scenario")}
    assert parents == {
        "surge": {"hs", "wind", "heading"},
        "tension": {"surge", "hs", "heading"},
        "scenario": {"tension", "heading"},
    }


def test_a_failure_tells_of_the_sea(network, years):
    failed = network.given("system failed")
    assert_near(failed.moments("hs")[0], years["hs"], years["failed"])


def test_a_saved_network_refines_on_a_measured_tension(network, years, tmp_path):
    network.save(tmp_path / "sea.bnrel")
    after = bnrel.load(tmp_path / "sea.bnrel").given("line_1_mean_tension = 1700 kN +- 60 kN")
    weight = np.exp(-0.5 * ((years["mean"] - 1.7e6) / 60e3) ** 2)
    assert after.moments("wind")[0] > 1.2 * network.moments("wind")[0]
    assert_near(after.moments("wind")[0], years["wind"], weight)
    assert_near(after.failure().probability, years["failed"], weight)
