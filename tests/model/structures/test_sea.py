import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bnrel
from bnrel.api.model import checked_model
from bnrel.simulation.sampling.normal_space import NormalSpace

EXAMPLE = bnrel.example("volturnus_sea")
TYPED = {
    "variables.hs": {"dist": "gumbel", "location": "9 m", "scale": "1 m"},
    "variables.tp": {"dist": "lognormal", "mean": "4 * sqrt(hs)", "cov": 0.05},
    "variables.wind": "2.2 * hs",
    "variables.current": "0.5 m/s",
    "variables.heading": {"dist": "categorical", "values": ["0 deg", "30 deg"], "probabilities": [0.5, 0.5]},
    "structure.sea.storms": 3,
}


def problem_of(changes):
    return checked_model(bnrel.Model.read(EXAMPLE, TYPED), changes).problem


def test_the_storms_are_the_highest_of_a_poisson_process():
    problem, rng, count = problem_of({}), np.random.default_rng(0), 40_000
    space = NormalSpace.of(problem)
    values = space.at(rng.standard_normal((count, space.dimensions))).values
    loads = {name: np.broadcast_to(load(values), count) for name, load in problem.structure.loads.items()}
    # Exponential peaks above 6 m, at this rate, have that Gumbel distribution as their annual maximum.
    peaks = np.where(np.arange(60) < rng.poisson(np.exp(3), (count, 1)), 6 + rng.exponential(size=(count, 60)), 0)
    for storm, plain in enumerate(-np.sort(-peaks).T[:3], 1):
        ending = f" in storm {storm}" * (storm > 1)
        assert stats.ks_2samp(loads[f"sea.hs{ending}"], plain).statistic < 0.012
        assert (loads[f"sea.tp{ending}"] / np.sqrt(loads[f"sea.hs{ending}"])).mean() == pytest.approx(4, rel=2e-3)
    assert loads["sea.wind_speed in storm 3"] == pytest.approx(2.2 * loads["sea.hs in storm 3"])
    assert loads["sea.wind_speed in storm 4"] * 15**0.12 == pytest.approx(10.66)  # rated, at the hub
    assert loads["sea.hs in storm 4"] == pytest.approx(np.median(np.sort(peaks)[:, -4]), rel=2e-3)
    for name in ("sea.heading", "sea.peak"):
        assert abs(np.corrcoef(loads[name], loads[f"{name} in storm 2"])[0, 1]) < 0.02
    assert problem.epistemic == ["batch", "model_error"]


def test_a_correlation_holds_in_every_storm():
    current = {"dist": "normal", "mean": "0.5 m/s", "std": "0.1 m/s"}
    problem = problem_of({"variables.current": current, "correlations": [["tp", "current", 0.4]]})
    assert problem.correlations[frozenset(["tp in storm 3", "current in storm 3"])] == 0.4


def test_the_hst_gives_the_hulls_stiffness():
    hull = problem_of({}).structure.assembly.solver.hull
    assert hull.waterplane_area == pytest.approx(446.7, rel=0.015)
    # I / V above the centre of buoyancy, from the dimensions.
    second_moment = 1.5 * np.pi * 6.25**2 * 51.75**2 + np.pi / 4 * (3 * 6.25**4 + 5**4)
    assert hull.metacentre == pytest.approx(second_moment / 20206 - 13.6, rel=0.05)


def test_a_long_hull_trims_less_than_it_heels(tmp_path):
    for ending in (".1", ".3"):
        (tmp_path / f"ship{ending}").write_text(EXAMPLE.with_name(f"volturnus_hull{ending}").read_text())
    (tmp_path / "ship.hst").write_text("3 3 443\n4 4 2e5\n5 5 4e6\n")
    vessel = {"mass": "20000 t", "centre_of_gravity": 0, "wamit": tmp_path / "ship"}
    lines = {
        "headings": ["0 deg", "90 deg", "180 deg", "270 deg"],
        "pretension": "20 kN",
        "fairlead": {"radius": 2},
        "segments": [{"type": "rope", "length": 900}],
    }
    structure = {"type": "mooring", "depth": 100, "vessel": vessel, "lines": [lines]}
    structure |= {"line_types": {"rope": {"wet_weight": 50, "axial_stiffness": 1e9}}}
    position = bnrel.solve(
        bnrel.Model(structure=structure | {"load": {"force": "50 kN", "heading": "45 deg", "height": 40}})
    ).position
    moment = 50e3 * 40 / np.sqrt(2) / (1025 * 9.81)
    assert (position["roll"], position["pitch"]) == pytest.approx((-moment / 2e5, moment / 4e6), rel=0.03)


def test_the_lines_drag_is_read_from_every_kind_of_file(shared):
    expected = {
        "v2.dat": (2, 0.4, 0.82, 0.27),
        "v1_tabs.dat": (2, 0.4, 0.8, 0.25),
        "raft.yaml": (1.6, 0.1, 1, 0),
        "map.dat": None,
    }
    for ending, flow in expected.items():
        structure = {"type": "mooring", "moordyn": shared / f"data/moordyn/volturnus_{ending}", "depth": 200}
        found = (
            checked_model(bnrel.Model(structure=structure)).problem.structure.assembly.solver.lines[0].segments[0].flow
        )
        assert (found and found[:4]) == flow


def test_a_table_of_coefficients_is_mirrored():
    rows = [["0 deg", 0.5, 0], ["90 deg", 0, 1.2, "3 m"], ["180 deg", -0.6, 0]]
    wind = problem_of(
        {"structure.wind.areas": {"hull": {"area": 100, "height": 10, "coefficients": rows}}}
    ).structure.assembly.solver.exposure.wind
    push = wind.pushes(np.full(2, 10.0), np.radians([45, -90]))[0]
    assert push.load / (1.225 / 2 * 100 * 100) == pytest.approx(np.array([[0.25, 0.6, 1.5], [0, -1.2, -3]]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure.vessel.symmetry": None, "structure.sea.heading": "150 deg"}, "do not cover 150 deg"),
        (
            {
                "structure.vessel.symmetry": None,
                "structure.sea.heading": {"dist": "normal", "mean": "0 deg", "std": "30 deg"},
            },
            "do not cover",
        ),
        ({"structure.vessel.inertia": None}, "vessel.inertia: is missing"),
        ({"structure.vessel.wamit": "nowhere"}, "wamit: nowhere: .1: there is no such file"),
        (
            {
                "structure.vessel.wamit": None,
                "structure.vessel.waterplane_area": 440,
                "structure.vessel.metacentre": 10,
            },
            "needs wamit, capytaine or rao",
        ),
        ({"structure.vessel.metacentre": 10}, "waterplane_area: is missing"),
        ({"structure.vessel.rao": "x.csv"}, "does not go with rao"),
        ({"structure.vessel.drag": [1, 2, 3]}, "six numbers"),
        ({"structure.vessel.drag": None}, "current.areas: is missing"),
        ({"structure.vessel": None}, "vessel: is missing"),
        ({"structure.sea": None}, "wind: needs a sea"),
        ({"structure.sea.tz": 9}, "only one, of tp and tz"),
        ({"structure.sea.gamma": 0.5}, "sea.gamma: must be from 1"),
        ({"structure.sea.hs": "8 m"}, "hs must be one continuous random variable"),
        ({"structure.wind": None}, "the rotor needs it"),
        ({"structure.wind.areas.tower.height": None}, "give that of its centre"),
        (
            {
                "structure.wind.areas.tower.coefficient": None,
                "structure.wind.areas.tower.coefficients": [["0 deg", -1, 0], ["90 deg", 0, -1], ["180 deg", 1, 0]],
            },
            "against the flow",
        ),
        ({"structure.rotor.thrust.1.0": "2 m/s"}, "speeds must rise"),
        ({"structure.load.surge": "3 m"}, "does not go with a sea"),
        ({"structure.rule": "paliou"}, "one after another"),
        ({"correlations": [["hs", "tp", 0.5]]}, "cannot hold in each of several storms"),
        ({"structure.sea.hs": "20 - hs"}, "hs must rise with hs"),
        ({"structure.rotor.running": False, "structure.rotor.rated_time": "9 h"}, "a rotor that is running"),
        ({"variables.peak": 1, "keep": ["peak"]}, "collides"),
    ],
)
def test_what_is_wrong_with_a_sea_is_named(changes, message):
    with pytest.raises(bnrel.InputError, match=message):
        problem_of(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure.vessel.inertia": ["4e7 kg m^2"] * 3}, "radii of gyration"),
        ({"structure.sea.duration": 3}, "only a few waves"),
        ({"structure.sea.tp": "5 s"}, "steeper than waves can be"),
        ({"structure.sea.storms": None}, "rated speed is left out"),
        ({"structure.sea.storms": None, "variables.hs": "9 m"}, "rated speed is left out"),
        ({"structure.vessel.drag": None, "structure.current": None}, "has no drag"),
        ({"structure.rotor.thrust": [[3, 200], [10.66, 2450], [25, 770]]}, "a bare number is in newtons"),
        ({"structure.sea.heading": "45 rad"}, "over two whole turns"),
        ({"variables.wind": {"dist": "weibull", "mean": 10, "cov": 0.5, "maximum_of": 8766}}, "come too often"),
        ({"structure.sea.tp": "2.5 s", "structure.sea.hs": "0.01 * hs"}, "its motions cannot be relied on"),
    ],
)
def test_what_is_doubtful_is_warned_of(changes, message):
    assert any(message in warning for warning in problem_of(changes).warnings)


def test_a_rated_sea_needs_no_storms_even_where_a_capacity_reads_the_height():
    changes = {"structure.sea.storms": None, "structure.rotor.rated_sea": "4 m", "variables.batch": "1 - 0.01 * hs"}
    problem = problem_of(changes)
    assert problem.structure.loads["sea.hs in storm 2"](problem.medians({})) == 4


def test_the_example_gives_no_cause_for_doubt():
    assert not problem_of({}).warnings


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("20 deg", [20]),
        ({"dist": "categorical", "values": ["0 deg", "90 deg"], "probabilities": [0.99999, 0.00001]}, [0, 90]),
        ({"dist": "uniform", "low": "0 deg", "high": "360 deg"}, range(0, 360, 30)),
    ],
)
def test_the_rated_wind_comes_from_every_heading_that_the_wind_can_have(heading, expected):
    problem = problem_of({"variables.heading": heading, "structure.rotor.rated_time": "40 h"})
    loads = {name: load(problem.medians({})) for name, load in problem.structure.loads.items()}
    seas = [f" in storm {k}" for k in range(4, problem.structure.assembly.solver.seas + 1)]
    found = np.array([loads[f"sea.wind_heading{sea}"] for sea in seas])
    assert np.exp(1j * found) == pytest.approx(np.exp(1j * np.radians(expected)), abs=0.02)
    for sea in seas:
        assert loads[f"sea.duration{sea}"] == 40 * 3600
        assert loads[f"sea.tp{sea}"] == pytest.approx(4 * np.sqrt(loads[f"sea.hs{sea}"]), rel=0.005)


def test_a_curve_that_ends_at_its_greatest_thrust_runs_there():
    for speed in (11.39, 11.4, 11.41):
        problem = problem_of({"structure.rotor.thrust": [[3, 2e5], [speed, 2.45e6]]})
        rated = problem.structure.loads["sea.wind_speed in storm 4"]({})
        rotor = problem.structure.assembly.solver.exposure.wind.pushes(np.array([rated]), np.zeros(1))[-1]
        assert rotor.load[0, 0] == pytest.approx(2.45e6)


@pytest.mark.parametrize(("column", "height"), [("wind speed at 90m [m/s]", 90), ("WS100", 100), ("wind [m/s]", None)])
def test_a_wind_at_another_height_is_warned_of(column, height, tmp_path):
    rng = np.random.default_rng(0)
    hs = 2 * rng.weibull(1.5, 3000)
    record = {"time": pd.date_range("2020", periods=3000, freq="3h"), "hs": hs, column: 3 + 3 * hs + rng.random(3000)}
    pd.DataFrame(record).to_csv(tmp_path / "site.csv", index=False)
    wind = {"variables.wind": {"metocean": tmp_path / "site.csv", "given": "hs", "of": "wind"}}

    def doubts(changes):
        return [warning for warning in problem_of(changes).warnings if "wind.height" in warning]

    assert [f"at {height} m" in doubt for doubt in doubts(wind)] == [True] * bool(height)
    assert not doubts(wind | {"structure.wind.height": height or 10})


def with_raos(tmp_path, columns, heading="0 deg", **vessel):
    pd.DataFrame(columns).to_csv(tmp_path / "rao.csv", index=False)
    changes = {"structure.vessel": {"rao": tmp_path / "rao.csv", **vessel}, "variables.heading": heading}
    return problem_of(changes | {"structure.current": None})


@pytest.mark.parametrize(("step", "gap", "coarse"), [(0.2, 5, []), (0.2, 45, ["headings"]), (3, 5, ["periods"])])
def test_raos_that_are_too_far_apart_to_interpolate_are_warned_of(step, gap, coarse, tmp_path):
    """They are the heave of a point 100 m from the origin."""
    period, heading = (each.ravel() for each in np.meshgrid(np.arange(4, 30, step), np.arange(0, 181, gap)))
    phase = np.degrees((2 * np.pi / period) ** 2 / 9.81 * 100 * np.cos(np.radians(heading))) % 360
    columns = {"period [s]": period, "heading [deg]": heading, "heave [m/m]": 1, "heave phase [deg]": phase}
    found = with_raos(tmp_path, columns, "70 deg" if gap > 5 else "0 deg").warnings
    assert [warning.split()[-1] for warning in found] == coarse


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"heave [m/m]": 1, "heave phase [deg]": [-1.57, 0.2]}, "not in rad"),
        ({"heave [m/m]": 1, "heave phase [rad]": [-90, 10]}, "not in deg"),
        ({"pitch [rad/m]": 0.6, "pitch phase [deg]": 90}, "34.4 deg for each metre"),
    ],
)
def test_raos_in_the_wrong_angles_are_warned_of(columns, message, tmp_path):
    assert any(message in warning for warning in with_raos(tmp_path, {"period [s]": [3, 30], **columns}).warnings)


def test_a_round_hulls_raos_turn_with_the_waves(tmp_path):
    columns = {"period [s]": [3, 30], "surge [m/m]": 1, "surge phase [deg]": 0}
    waves = with_raos(tmp_path, columns, "120 deg", symmetry="round").structure.assembly.solver.exposure.waves
    assert waves.at(np.radians([120]))[0, 0, :2] == pytest.approx([-0.5, np.sqrt(0.75)])
