from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import bnrel
from benchmarks.random_moorings import KINDS, random_bridles, random_cases
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Hull, Line, Seabed, Segment, StormStiffness

CHAIN = (Segment(850, 5844, 3.27e9, 0.5),)


def one_chain(fairlead, anchor):
    return Mooring((Line(CHAIN, (fairlead, 0.0, -14.0), (anchor, 0.0, -200.0), 200.0),), Seabed(200.0))


def nothing_lost(mooring, count=1):
    return np.zeros((count, len(mooring.lines)), bool)


def loads(force, heading=0.0, surge=0.0):
    force = np.atleast_1d(force).astype(float)
    return {"force": force, "heading": heading + 0 * force, "surge": surge + 0 * force}


@pytest.mark.parametrize("kind", KINDS)
def test_every_case_converges(kind):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        mooring = KINDS[kind](rng)
        lost, applied = random_cases(rng, mooring, 60)
        response = mooring.respond(lost, applied | {"surge": rng.uniform(0, 0.05 * mooring.seabed.depth, 60)})
        assert np.isfinite(response.demands).all() and (response.demands >= 0).all()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_forces_and_moments_balance_whatever_is_lost(kind, seed):
    """Each line is solved again by itself, between the places at which its ends were left."""
    rng = np.random.default_rng(seed)
    mooring = KINDS[kind](rng)
    lost, applied = random_cases(rng, mooring, 10)
    found = mooring.loaded(lost, applied)
    for case in np.flatnonzero(mooring.response(found, applied).stands):
        *origin, roll, pitch, yaw = (own[case] for own in found.position.values())
        turn, junctions = Rotation.from_euler("xyz", [roll, pitch, yaw]), found.states[case, :-7].reshape(-1, 3)
        push = applied["force"][case] * np.array(
            [np.cos(applied["heading"][case]), np.sin(applied["heading"][case]), 0]
        )
        on_hull, on_junctions = [((0, 0, applied["height"][case]), push)], np.zeros(junctions.shape)
        for line in (mooring.lines[i] for i in np.flatnonzero(found.holding[case])):
            top = origin + turn.apply(line.top) if line.fairlead else junctions[line.top]
            at_top, at_bottom = pulls(line, mooring.seabed, top, line.anchor or junctions[line.bottom])
            if line.fairlead:
                on_hull.append((line.top, at_top))
            else:
                on_junctions[line.top] += at_top
            if not line.anchor:
                on_junctions[line.bottom] += at_bottom
        if hull := mooring.hull:
            buoyancy = hull.weight + mooring.pull(mooring.at_rest.forces)[0]
            on_hull += [(hull.centre_of_gravity, (0, 0, -hull.weight)), ((0, 0, hull.metacentre), (0, 0, buoyancy))]
            on_hull.append(((0, 0, 0), (0, 0, -1025 * 9.81 * hull.waterplane_area * origin[2])))
        points, forces = (np.array(own, float) for own in zip(*on_hull, strict=True))
        allowed = 2e-4 * (np.abs(push).sum() + found.tensions[case].sum() + mooring._rigging.site.weight)
        lever = mooring._rigging.site.lever
        left = np.append(forces.sum(0), np.cross(turn.apply(points), forces).sum(0) / lever)
        assert np.abs(left if hull else left[[0, 1, 5]]).max() < allowed
        for junction, place, pull in zip(mooring.junctions, junctions, on_junctions, strict=True):
            clear = junction.sphere.radius + 1e-3 * mooring._rigging.site.reach
            if pull.any() and clear - mooring.seabed.depth_at(*place[:2]) < place[2] < -clear:
                assert np.abs(pull - [0, 0, junction.sphere.weight - junction.sphere.buoyancy]).max() < allowed


def pulls(line, seabed, top, bottom):
    segments = line.segments if line.anchor else tuple(replace(each, friction=0.0) for each in line.segments)
    alone = Mooring((Line(segments, tuple(top), tuple(bottom), line.depth),), seabed)
    horizontal, vertical, bottom_horizontal, bottom_vertical, *_ = alone.at_rest.forces[0, 0]
    along = np.subtract(bottom, top)[:2] / (np.hypot(*np.subtract(bottom, top)[:2]) or 1)
    return np.append(horizontal * along, -vertical), np.append(-bottom_horizontal * along, bottom_vertical)


def test_a_case_does_not_depend_on_its_batch():
    rng = np.random.default_rng(3)
    mooring = random_bridles(rng)
    lost, applied = random_cases(rng, mooring, 20)
    backwards = mooring.respond(lost[::-1], {name: load[::-1] for name, load in applied.items()})
    assert (mooring.respond(lost, applied).demands == backwards.demands[::-1]).all()


def tension_legs(metacentre=-20.0, stiffness=1.5e9):
    """Four weightless tendons of 150 m at 4 MN each."""
    tendon = (Segment(150 / (1 + 4e6 / stiffness), 0.0, stiffness),)
    corners = [(30.0, 0.0), (0.0, 30.0), (-30.0, 0.0), (0.0, -30.0)]
    lines = tuple(Line(tendon, (x, y, -50.0), (x, y, -200.0), 200.0) for x, y in corners)
    return Mooring(lines, Seabed(200.0), hull=Hull(9e6, (0.0, 0.0, -30.0), 250.0, metacentre))


def test_rigid_tendons_set_down_along_a_circle():
    mooring, angle = tension_legs(stiffness=1e13), 0.2
    set_down = 150 * (1 - np.cos(angle))
    buoyancy = 16e6 + 1025 * 9.81 * 250 * set_down
    found = mooring.loaded(nothing_lost(mooring), loads(buoyancy * np.tan(angle)) | {"height": np.array([-50.0])})
    assert (found.position["surge"], found.position["heave"]) == pytest.approx(
        (150 * np.sin(angle), -set_down), rel=1e-4
    )
    assert found.tensions == pytest.approx(buoyancy / np.cos(angle) / 4, rel=1e-4)
    surged = mooring.loaded(nothing_lost(mooring), loads(0.0, surge=150 * np.sin(angle)))
    assert surged.position["heave"] == pytest.approx(-set_down, rel=1e-4)


def test_the_overturning_moment_that_slackens_a_tendon():
    """The moment about the fairleads falls on the two tendons in its plane, which the set-down has tightened."""
    mooring, height = tension_legs(stiffness=1e12), 250.0

    def least_tension(force):
        angle = brentq(lambda a: (16e6 + 1025 * 9.81 * 250 * 150 * (1 - np.cos(a))) * np.tan(a) - force, 0, 1)
        return force / np.tan(angle) / 4 - force * (height + 50) / 60

    forces = brentq(least_tension, 1e5, 2e6) * np.array([0.995, 1.005])
    response = mooring.respond(nothing_lost(mooring, 2), loads(forces) | {"height": np.full(2, height)})
    assert list(response.readings["slack"]) == [False, True] and response.stands.all()


def test_a_top_heavy_hull_capsizes_once_its_tendons_cannot_hold_it():
    lost = np.array([[0, 0, 0, 0], [1, 0, 1, 0], [1, 1, 0, 0]], bool)  # the second is balanced, on a knife's edge
    assert list(tension_legs(metacentre=-60.0).respond(lost, loads([0, 0, 0])).stands) == [True, False, False]
    assert tension_legs().respond(lost, loads([0, 0, 0])).stands.all()


def test_a_rope_meets_the_surge_with_its_storm_stiffness():
    rope = Segment(1000, 0.0, 1e8, storm_stiffness=StormStiffness(2e8, 50.0))
    mooring = Mooring((Line((rope,), (0.0, 0.0, -100.0), (-1000.0, 0.0, -100.0), 500.0),), Seabed(500.0))
    response = mooring.respond(nothing_lost(mooring, 2), loads([2e6, 2e6], surge=np.array([0.0, 5.0])))
    assert response.offset == pytest.approx([20, 25])
    assert response.forces[:, 0] == pytest.approx([2e6, 2e6 + (2e8 + 50 * 2e6) * 5 / 1000])


def test_a_vessel_swings_round_rather_than_balance_the_wrong_way():
    offsets = [one_chain(x, -730.0).respond(np.zeros((1, 1), bool), loads(2e6)).offset for x in (50.0, -50.0)]
    assert offsets[0] == pytest.approx(offsets[1])


def test_a_lost_station_is_a_result():
    response = one_chain(0.0, -780.0).respond(np.array([[True], [False]]), loads([1e6, 1e6]))
    assert list(response.stands) == [False, True]
    assert bnrel.solve(bnrel.example("two_springs"), {"structure.removed": ["soft", "stiff"]}).offset is None


def test_no_convergence_is_an_error_and_never_a_number():
    with pytest.raises(bnrel.SolverError, match="no equilibrium"):
        one_chain(0.0, -780.0).respond(np.zeros((1, 1), bool), loads(np.nan))


def test_surge_is_added_after_equilibrium():
    model = bnrel.example("system_a")
    moved = bnrel.solve(model, {"structure.load.surge": "5 m"})
    assert moved.offset == pytest.approx(bnrel.solve(model).offset + 5)
    assert moved.demands == pytest.approx(bnrel.solve(model, at=(moved.offset, 0)).demands)


def test_anchors_by_pretension_radius_and_position_agree():
    span = brentq(lambda span: one_chain(0.0, span).at_rest.tensions[0, 0] - 2.5e6, 700, 830)
    line = {"segments": [{"type": "chain", "length": 850}], "fairlead": {"position": [0, 58], "depth": 14}}
    for placing in (
        {"headings": ["90 deg"], "pretension": "2500 kN"},
        {"headings": ["90 deg"], "anchor": {"radius": span + 58}},
        {"anchor": {"position": [0, span + 58]}},
    ):
        types = {"chain": {"wet_weight": 5844, "axial_stiffness": 3.27e9, "friction": 0.5}}
        mooring = {"type": "mooring", "depth": 200, "line_types": types, "lines": [line | placing], "load": {}}
        assert bnrel.solve(bnrel.Model(structure=mooring), at=(0, 0)).demands == pytest.approx(
            {"line_1": 2.5e6}, rel=1e-5
        )


def test_caisson_capacity_and_its_lower_bound():
    problem = bnrel.Model.read(bnrel.example("system_a"))._checked.problem
    law = next(s for s in problem.strengths if s.name == "line_1_anchor").capacity.law({})
    mean = 9.5 * 1.5 * 9 * (3800 + 1570 * 4.5)
    assert law.value(np.array([-8.0, 0.0])) == pytest.approx([0.55 * mean, mean / np.sqrt(1.04)])


def test_a_lifted_caisson_is_warned_of():
    taut = {"structure.lines.0.pretension": "2500 kN"}
    for analyse in (bnrel.solve, bnrel.compile):
        with pytest.warns(bnrel.BnrelWarning, match="lifts its suction caisson"):
            analyse(bnrel.example("system_c"), taut)
