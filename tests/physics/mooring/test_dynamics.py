"""A mooring in a sea against closed forms, and against itself where two descriptions must agree."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import bnrel
from benchmarks.random_moorings import KINDS
from benchmarks.sea_conditions import HULL, hull_condition, weak_mooring
from bnrel.api.model import checked_model
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Flow, Junction, Line, Seabed, Segment, Sphere
from bnrel.physics.mooring.sea_state import MooringInSea, condition
from bnrel.physics.mooring.storms import COMMON_SHARE, LAST_STORM, PEAK, PEAK_X, PEAK_Y
from bnrel.physics.sea import spectra
from bnrel.physics.sea.exposure import Conditions, Exposure
from bnrel.physics.sea.headings import ByHeading
from bnrel.simulation.sampling.normal_space import NormalSpace

pytestmark = pytest.mark.slow  # Numba takes a minute over these loops

CHAIN = Segment(850.0, 5840.0, 3.27e9, dry_weight=6720.0, flow=Flow(2.0, 0.4, 0.8, 0.3))
OMEGA = np.geomspace(0.05, 6, 3000)


def driven(lines, seabed, motion, hs, tp, junctions=(), time=1e4):
    """With the vessel at rest on average, and the same RAOs at every frequency."""
    raos = ByHeading(np.zeros(1), np.array([0.01, 20]), np.tile(np.array(motion, complex), (1, 2, 1)))
    usual = dict.fromkeys(["force", "heading", *map(condition, Conditions._fields)], 0.0)
    usual |= {condition("hs"): float(hs), condition("tp"): float(tp), condition("gamma"): 1.0}
    mooring = MooringInSea(tuple(lines), seabed, tuple(junctions), exposure=Exposure(raos, 1025.0), usual=usual)
    loads = {name: np.array([value]) for name, value in usual.items()}
    return mooring.ride(
        np.zeros((1, len(lines)), bool), loads, np.full((1, len(lines) + 1), time), at=np.zeros(1, complex)
    )


def moment(order, transfer, hs, tp):
    omega = OMEGA[(0.58 * 2 * np.pi / tp < OMEGA) & (5.5 * 2 * np.pi / tp > OMEGA)]
    return np.trapezoid(omega**order * np.abs(transfer(omega)) ** 2 * hs**2 * spectra.density(omega, tp, 1.0), omega)


def test_a_tendon_is_an_elastic_rod_and_peaks_as_rice_has_it():
    tendon = Segment(2995.0, 100.0, 2e9, dry_weight=9.81 * 900, flow=Flow(0.0))
    ride = driven([Line((tendon,), (0, 0, -10), (0, 0, -3010), 3010)], Seabed(3010), [0, 0, 0.1, 0, 0, 0], 3, 36)

    def at_top(omega):
        number = omega * np.sqrt(900 / 2e9)
        return 0.1 * 2e9 * number / np.tan(number * 2995)

    def at_bottom(omega):
        return at_top(omega) / np.cos(omega * np.sqrt(900 / 2e9) * 2995)

    variance, rate = moment(0, at_top, 3, 36), moment(2, at_top, 3, 36)
    score = np.sqrt(2 * np.log(np.sqrt(rate / variance) / (2 * np.pi) * 1e4))
    assert ride.lines["std"][0, 0] == pytest.approx(np.sqrt(variance), rel=0.02)
    assert ride.peaks.tensions - ride.mean.tensions == pytest.approx(score * np.sqrt(variance), rel=0.04)
    lift = ride.peaks.anchor_loads[1] - ride.mean.anchor_loads[1]
    assert lift == pytest.approx(score * np.sqrt(moment(0, at_bottom, 3, 36)), rel=0.05)


def test_the_peak_of_a_slack_line_grows_with_the_waves():
    line = Line((CHAIN,), (-58, 0, -14), (-850, 0, -200), 200)
    rides = [driven([line], Seabed(200), [-1j, 0, -0.8j, 0, 0, 0], hs, 13) for hs in np.geomspace(3, 40, 25)]
    assert rides[-1].lines["std"][0, 0] > rides[-1].mean.tensions[0, 0]
    assert (np.diff([ride.peaks.tensions[0, 0] for ride in rides]) > 0).all()
    assert (np.diff([ride.lines["std"][0, 0] for ride in rides]) > 0).all()


def weightless_water(mooring):
    """With next to no mass and no drag, so that the lines follow as they would at rest."""

    def light(segment):
        return replace(segment, dry_weight=1e-6, flow=Flow(1e-9, 0, 0, 0, 1e-3), friction=0.0)

    return [replace(line, segments=tuple(map(light, line.segments))) for line in mooring.lines]


LAZY_WAVE = replace(CHAIN, length=300.0, sphere=Sphere(0.0, 1.6e6, 1e-3)), replace(CHAIN, length=600.0)
BRIDLE = (
    *(Line((replace(CHAIN, length=62.0),), (-10, side, -20), 0, 200) for side in (-12, 12)),
    Line((CHAIN,), 0, (-880, 30, -200), 200),
)


@pytest.mark.parametrize(
    "mooring",
    [
        Mooring((Line((CHAIN,), (-58, 0, -14), (-860, 0, -200), 200),), Seabed(200)),
        Mooring((Line((CHAIN,), (-58, 0, -14), (-600, 0, -200), 200),), Seabed(200)),
        Mooring((Line((CHAIN,), (0, 58, -14), (0, 850, -242.5), 200),), Seabed(200, (0, -0.05))),
        Mooring((Line(LAZY_WAVE, (-58, 0, -14), (-900, 0, -200), 200),), Seabed(200)),
        Mooring(BRIDLE, Seabed(200), (Junction((-60, 0, -50)),)),
    ],
    ids=["catenary", "slack", "on a slope", "with a buoy", "bridle"],
)
def test_lines_with_no_mass_follow_the_statics(mooring):
    lines, motion = weightless_water(mooring), np.array([1.0, -0.7, 0.8, 0, 0, 0])
    ride = driven(lines, mooring.seabed, motion, 0.04, 10, mooring.junctions)

    def at_rest(move):
        moved = [replace(line, top=tuple(line.top + move)) if line.fairlead else line for line in lines]
        return Mooring(tuple(moved), mooring.seabed, mooring.junctions).at_rest.tensions[0]

    assert ride.lines["std"][0] == pytest.approx(
        np.abs(at_rest(0.005 * motion[:3]) - at_rest(-0.005 * motion[:3])), rel=0.05
    )


@pytest.mark.parametrize("reach", [780.0, 800.0])
def test_an_anchor_is_lifted_as_the_same_steady_tension_would_lift_it(reach):
    def moored(distance):
        return Mooring((Line((replace(CHAIN, length=800.0),), (0, 0, -14), (-distance, 0, -200), 200),), Seabed(200))

    ride = driven(weightless_water(moored(reach)), Seabed(200), [1, 0, 0, 0, 0, 0], 3, 10)
    steady = [moored(reach + more).at_rest for more in np.linspace(0, 5, 40)]
    tensions, lifts = np.array([(each.tensions[0, 0], each.anchor_loads[1][0, 0]) for each in steady]).T
    assert ride.mean.is_lifted.all()
    assert ride.peaks.anchor_loads[1][0, 0] == pytest.approx(
        np.interp(ride.peaks.tensions[0, 0], tensions, lifts), rel=0.02
    )


def test_a_peak_does_not_jump_where_the_mean_passes_a_knot_of_a_ropes_curve():
    curve = [[0.05, "1 MN"], [0.1, "3 MN"], [0.13, "8 MN"], [0.3, "60 MN"]]
    nylon = {"wet_weight": 30, "mass": 28, "tension_strain": curve, "drag": 1.2}
    changes = {
        "structure.line_types.chain": nylon,
        "structure.lines.0.segments.0.length": 755,
        "structure.sea.storms": 1,
    }
    solver = checked_model(weak_mooring(), changes).problem.structure.assembly.solver
    loads = {name: np.full(60, value) for name, value in solver.usual.items()} | {"force": np.linspace(0, 5e6, 60)}
    ride = solver.expected(np.zeros((60, 4), bool), loads, None)
    assert ride.mean.tensions[0, 0] < 3e6 < ride.mean.tensions[-1, 0]
    assert np.diff(np.log(ride.peaks.tensions[:, 0])).min() > -0.03


@pytest.fixture(scope="module")
def years():
    """A structure with two storms and a rotor, and the loads of some years."""
    rotor = {"height": 150, "thrust": [[3, 2e5], [11, 2e6], [25, 8e5]], "parked": {"area": 100, "coefficient": 1}}
    problem = checked_model(weak_mooring(), {"structure.rotor": rotor, "structure.fails_when.offset": 45}).problem
    space = NormalSpace.of(problem)
    values = space.at(2 * np.random.default_rng(0).standard_normal((300, space.dimensions))).values
    loads = {name: np.broadcast_to(load(values), 300) for name, load in problem.structure.loads.items()}
    return problem.structure.assembly.solver, loads


def test_a_year_is_the_greatest_of_its_seas_taken_one_at_a_time(years):
    solver, loads = years
    lost, alone = np.zeros((300, 4), bool), replace(solver, storms=1, seas=1)
    year, seas = solver.respond(lost, loads), []
    for sea in range(solver.seas):
        own = solver.loads_in(loads, np.arange(300), np.full(300, sea))
        if sea:  # every line has the one score
            own |= {PEAK: own[PEAK] / np.sqrt(COMMON_SHARE), PEAK_X: np.zeros(300), PEAK_Y: np.zeros(300)}
        seas.append(alone.respond(lost, own))
    assert solver.seas == 4
    assert year.forces == pytest.approx(np.max([each.forces for each in seas], 0), rel=1e-3)
    assert year.readings["surge"] == pytest.approx(seas[0].offset, rel=1e-3)
    too_far = np.array([each.offset >= 45 for each in seas])
    assert year.cautions[LAST_STORM].any()
    assert (year.cautions[LAST_STORM] == (too_far[1] & (too_far.sum(0) == 1))).all()


def test_two_arms_side_by_side_are_one_line():
    half = Segment(200.0, 2920.0, 1.635e9, dry_weight=3360.0, flow=Flow(2**0.5, 0.4 / 2**0.5, 0.8, 0.3))
    ends, motion = ((-58, 0, -14), (-865, 0, -200)), [-0.8j, 0, 0.7, 0, 0, 0]
    lines = [*[Line((half,), ends[0], 0, 200)] * 2, Line((replace(CHAIN, length=650.0),), 0, ends[1], 200)]
    bridled = driven(lines, Seabed(200), motion, 8, 14, [Junction((-230, 0, -110))])
    plain = driven(
        [Line((replace(CHAIN, length=200.0), replace(CHAIN, length=650.0)), *ends, 200)], Seabed(200), motion, 8, 14
    )
    assert 2 * bridled.lines["std"][0, 0] == pytest.approx(plain.lines["std"][0, 0], rel=0.03)
    assert 2 * bridled.peaks.tensions[0, 0] == pytest.approx(plain.peaks.tensions[0, 0], rel=0.03)
    assert bridled.peaks.anchor_loads[0][0, 2] == pytest.approx(plain.peaks.anchor_loads[0][0, 0], rel=0.03)


@pytest.mark.filterwarnings("ignore:a line peaks")
def test_a_hull_heaves_as_its_coefficients_say(tmp_path):
    condition = hull_condition(0)
    changes = {
        "structure.sea.tp": 12,
        "structure.sea.gamma": 1,
        "structure.sea.hs": 4,
        "structure.vessel.drag": [1] * 6,
    }
    light = {f"structure.line_types.t{i}": {"wet_weight": 30, "mass": 4} for i in range(3)}
    solution = bnrel.solve(condition.model(tmp_path, 3600), changes | light, at=(0, 0))
    hull, mass = condition.floater.coefficients, condition.floater.mass[2, 2]

    def heave(omega):
        added, damping, force = (
            np.interp(omega, hull.frequencies, each)
            for each in (
                hull.added_mass[:, 2, 2],
                hull.damping[:, 2, 2],
                hull.excitation.at(np.array([condition.weather.heading]))[0, :, 2],
            )
        )
        return force / (hull.restoring[0, 0] - omega**2 * (mass + added) + 1j * omega * damping) * (omega > 0.33)

    assert solution.motions["heave"]["wave_std"] == pytest.approx(np.sqrt(moment(0, heave, 4, 12)), rel=0.04)
    added = np.interp(2 * np.pi / solution.natural_periods["heave"], hull.frequencies, hull.added_mass[:, 2, 2])
    assert solution.natural_periods["heave"] == pytest.approx(
        2 * np.pi * np.sqrt((mass + added) / hull.restoring[0, 0]), rel=0.005
    )


@pytest.mark.filterwarnings("ignore:a line peaks")
def test_a_mooring_that_hardens_drifts_as_far_as_the_same_energy_takes_it(tmp_path):
    changes = {"structure.sea.hs": 0.01, "structure.sea.heading": "0 deg", "structure.current": None}
    changes["structure.wind"] = {"speed": 45, "areas": {"side": {"area": 2500, "height": 1, "coefficient": 1}}}
    model = hull_condition(1).model(tmp_path, 1e7).replace(changes)
    solution, solver = bnrel.solve(model), checked_model(model).problem.structure.assembly.solver
    more = np.linspace(0, 1e7, 500)
    loads = {name: np.full(500, value) for name, value in solver.usual.items()} | {"force": more}
    moves = solver.expected(np.zeros((500, 6), bool), loads, None).mean.position["surge"] - solution.position["surge"]
    score = np.sqrt(2 * np.log(1e7 * np.exp(np.euler_gamma) / solution.natural_periods["surge"]))
    linear = score * solution.motions["surge"]["slow_std"]
    energy = more[1] / moves[1] * linear**2 / 2
    expected = np.interp(energy, cumulative_trapezoid(more, moves, initial=0), moves)
    assert expected < 0.9 * linear
    assert solution.offset - solution.position["surge"] == pytest.approx(expected, rel=0.04)


def test_a_hull_that_is_held_where_it_would_lie_moves_as_it_would(tmp_path):
    changes = {"structure.wind": None, "structure.current": None, "structure.sea.heading": "0 deg"}
    model = hull_condition(0).model(tmp_path, 3600).replace(changes)
    free = bnrel.solve(model, {"structure.load": {"force": "1 MN", "height": -14}})
    held = bnrel.solve(model, at=(free.position["surge"], 0))
    assert held.offset == pytest.approx(free.offset, rel=0.005)
    assert held.demands == pytest.approx(free.demands, rel=0.01)


def test_a_third_of_a_turn_changes_only_the_names(tmp_path):
    model = hull_condition(0).model(tmp_path, 3600)
    first, second = (bnrel.solve(model, {"structure.sea.heading": f"{angle} deg"}) for angle in (20, 140))
    assert second.offset == pytest.approx(first.offset, rel=0.01)
    assert list(second.demands.values()) == pytest.approx(np.array(list(first.demands.values()))[[1, 2, 0]], rel=0.015)


def test_a_vessel_that_its_file_has_turned_meets_the_sea_in_its_own_frame(tmp_path):
    model = hull_condition(0).model(tmp_path, 3600)
    solver = checked_model(model).problem.structure.assembly.solver

    def turned(point):
        place = complex(*point[:2]) * np.exp(0.7j)
        return place.real, place.imag, point[2]

    lines = tuple(replace(line, top=turned(line.top), bottom=turned(line.bottom)) for line in solver.lines)
    usual = {name: value + 0.7 * name.endswith("heading") for name, value in solver.usual.items()}
    rides = [
        each.expected(np.zeros((1, 3), bool), {name: np.array([value]) for name, value in each.usual.items()}, None)
        for each in (solver, replace(solver, lines=lines, yaw=0.7, usual=usual))
    ]
    assert rides[1].peaks.tensions == pytest.approx(rides[0].peaks.tensions, rel=1e-3)
    for key in ("offset", "tilt", "wave_std", "slow_std"):
        assert rides[1].hull[key] == pytest.approx(rides[0].hull[key], rel=2e-3)


def in_a_sea(example, flow, inertia, hs):
    """With the shipped hull's coefficients, which are not its own."""
    changes = {f"structure.line_types.{name}.{key}": value for name, own in flow.items() for key, value in own.items()}
    changes |= {"structure.vessel.wamit": HULL, "structure.vessel.symmetry": 3, "structure.vessel.inertia": inertia}
    changes |= {"structure.vessel.drag": [1e3] * 6, "structure.load": None}
    changes["structure.sea"] = {"spectrum": "jonswap", "hs": hs, "tp": 12}
    return checked_model(bnrel.example(example), changes).problem.structure.assembly.solver


def test_a_sudden_loss_with_no_damping_doubles_the_step_in_the_twin():
    solver = in_a_sea("tlp", {"tendon": {"mass": 116, "drag": 0.01}}, [2e10, 2e10, 4e8], hs=0)
    loads = {name: np.full(3, value) for name, value in solver.usual.items()}
    lost = np.array([[False] * 8, *[np.arange(8) == 4] * 2])
    intact, settled, sudden = solver.ride(lost, loads, np.full((3, 9), 1e4), np.array([-1, -1, 4])).peaks.tensions[:, 5]
    assert settled > 1.4 * intact
    assert sudden - intact == pytest.approx(2 * (settled - intact), rel=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_random_moorings_in_any_weather_are_solved(kind, tmp_path):
    like = checked_model(hull_condition(0).model(tmp_path, 3600)).problem.structure.assembly.solver
    for seed in range(12):
        rng = np.random.default_rng(seed)
        parts, count = KINDS[kind](rng), 30
        lines = [
            replace(
                line, segments=tuple(replace(s, flow=CHAIN.flow, dry_weight=s.dry_weight or 2e3) for s in line.segments)
            )
            for line in parts.lines
        ]
        exposure = (
            like.exposure
            if parts.hull
            else Exposure(replace(like.exposure.waves, values=like.exposure.waves.values / 1e9), 1025.0)
        )
        solver = replace(
            like, lines=tuple(lines), seabed=parts.seabed, junctions=parts.junctions, hull=parts.hull, exposure=exposure
        )
        loads = {name: value * 10 ** rng.uniform(-1, 0.6, count) for name, value in like.usual.items()}
        lost = rng.random((count, len(lines))) < 0.2
        broken = np.where(lost.any(1), lost.argmax(1), -1)
        ride = solver.ride(lost, loads, 10 ** rng.uniform(3, 9, (count, len(lines) + 1)), broken)
        assert np.isfinite(ride.hull["offset"]).all()
        assert (ride.peaks.segment_tensions.max(-1) >= 0.999 * ride.peaks.tensions).all()
