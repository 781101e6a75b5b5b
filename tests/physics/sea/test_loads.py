import numpy as np
import pytest
from scipy import integrate

from bnrel.physics.sea import flow, spectra
from bnrel.physics.sea.drift import DIFFERENCES, Drift
from bnrel.physics.sea.exposure import Body, Conditions, Exposure
from bnrel.physics.sea.headings import ByHeading, turned, turns
from bnrel.physics.sea.hydrodynamics import Hydrodynamics, mass_matrix

FREQUENCIES = np.linspace(0.1, 3, 59)


def jonswap(omega, hs, tp, gamma):
    """As DNV-RP-C205 writes it, whose scale is within 0.3% of exact."""
    peak = 2 * np.pi / tp
    moskowitz = 5 / 16 * hs**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    width = 0.07 if omega < peak else 0.09
    return (1 - 0.287 * np.log(gamma)) * moskowitz * gamma ** np.exp(-0.5 * ((omega / peak - 1) / width) ** 2)


def on_columns(places, headings):
    """The inertia force on slender columns at these places, x + iy."""
    along = np.exp(1j * headings)[:, None, None]
    each = np.exp(-1j * FREQUENCIES[:, None] ** 2 / 9.81 * (places * along.conj()).real)
    values = np.zeros((len(headings), len(FREQUENCIES), 6), complex)
    values[..., 0], values[..., 1] = (each * along.real).sum(-1), (each * along.imag).sum(-1)
    values[..., 5] = (each * (places.conj() * along).imag).sum(-1)
    return values


@pytest.mark.parametrize(
    ("places", "known", "covers_all"),
    [
        ([30, -10 + 20j, -10 - 20j], range(0, 181, 30), True),
        ([30 + 9j, 30 - 9j, -30 + 9j, -30 - 9j], range(0, 91, 30), True),
        (30 * np.exp(2j * np.pi * np.arange(3) / 3), range(0, 121, 30), True),
        ([30, -10 + 20j, -10 - 20j], range(0, 91, 30), False),
        ([30, -10 + 20j, -25 - 5j], range(0, 181, 30), False),
    ],
)
def test_a_hull_gets_the_headings_that_its_symmetry_gives_and_no_others(places, known, covers_all):
    places, known = np.array(places), np.radians(known)
    table = ByHeading.of(known, FREQUENCIES, on_columns(places, known))
    whole = table.completed(table.symmetries())
    assert whole.covers_all == covers_all
    assert whole.at(whole.headings) == pytest.approx(on_columns(places, whole.headings), abs=1e-9)
    assert (whole.between(np.radians([200.0])).miss[0] == 0) == covers_all


def test_a_round_hull_is_exact_between_its_headings():
    table = ByHeading.of(np.zeros(1), FREQUENCIES, on_columns(np.zeros(1), np.zeros(1))).completed(turns(24))
    headings = np.array([0.1, -2.0, 7.5])
    assert table.at(headings) == pytest.approx(on_columns(np.zeros(1), headings))


@pytest.mark.parametrize("is_whole", [False, True])
def test_drift_is_pinksters_integrals(is_whole):
    def transfer(a, b):
        return 1e4 * (a + b) / 2 * (1 + 4j * (a - b) * is_whole)

    values = np.zeros((1, *[len(FREQUENCIES)] * (1 + is_whole), 6), complex)
    values[0, ..., 0] = transfer(FREQUENCIES[:, None], FREQUENCIES) if is_whole else transfer(FREQUENCIES, FREQUENCIES)
    drift = Drift.of(ByHeading(np.zeros(1), FREQUENCIES, values).completed(turns(24)), np.array([2.0, 3.0]))
    sea, heading, apart = (9.0, 12.3, 2.4), np.array([0.6]), DIFFERENCES[4]
    mean = 2 * integrate.quad(lambda w: jonswap(w, *sea) * transfer(w, w).real, 0.2, 3)[0]
    slow = (
        8
        * integrate.quad(
            lambda w: jonswap(w, *sea) * jonswap(w + apart, *sea) * abs(transfer(w + apart, w)) ** 2, 0.2, 3
        )[0]
    )
    sea = spectra.Sea(*np.array([sea]).T)
    assert drift.mean_force(sea, heading)[0, :2] == pytest.approx(
        mean * np.array([np.cos(0.6), np.sin(0.6)]), rel=0.015
    )
    assert (np.abs(drift.slow_force(sea, heading)[0, 4]) ** 2).sum() == pytest.approx(slow, rel=0.02)


def test_a_rotor_runs_within_its_curve_and_is_parked_outside():
    rotor = flow.Rotor(np.array([3.0, 11, 25]), np.array([0.2e6, 2.6e6, 0.5e6]), flow.Area(1000, 150, 0.4))
    push = rotor.push(np.array([2.0, 7, 11, 18, 40]), np.full(5, np.pi / 2))
    assert push.load[:, 1] == pytest.approx([980, 1.4e6, 2.6e6, 1.55e6, 392e3])
    assert push.slope[:, 1] == pytest.approx([980, 3e5, 3e5, -1.5e5, 19_600])
    assert flow.damping(push, np.full(5, np.pi / 2))[:, 3, 3] == pytest.approx(
        150**2 * np.array([980, 3e5, 3e5, 0, 19_600])
    )


def test_the_gusts_have_the_variance_of_the_spectrum_in_hertz():
    def in_hertz(f):
        return 320 * 9 * 5**0.45 / (1 + (172 * f * 5 ** (2 / 3) * 3**-0.75) ** 0.468) ** (5 / (3 * 0.468))

    wind, omega = flow.Wind(height=100, shear=0.1), np.geomspace(1e-3, 1, 4000)
    density = wind.gust_density(omega, np.array([30 * 10**0.1]), 50)[0]
    assert np.trapezoid(density, omega) == pytest.approx(
        integrate.quad(in_hertz, *omega[[0, -1]] / (2 * np.pi))[0], rel=1e-3
    )


@pytest.mark.parametrize("angle", [0.0, np.pi / 2])
def test_a_current_pulls_harder_on_a_hull_that_surges(angle):
    values = (
        1e6 * FREQUENCIES[:, None] ** 2 * np.eye(6)[0] + 0j
    )  # on its mass, that moves it as far as the waves are high
    waves, none = ByHeading(np.zeros(1), FREQUENCIES, values[None]), np.zeros((len(FREQUENCIES), 6, 6))
    body = Body.of(Hydrodynamics(FREQUENCIES, none, none, waves), 1e6 * np.eye(6), 1e5 * np.eye(6), np.ones(1))
    conditions = Conditions(*np.array([[6.0, 12, 1, 0, 1, 0, 0, 0.9, angle]]).T)
    force = turned(Exposure(waves, 1025.0, body).at_origin(conditions)["current"], np.array([-angle]))[0, 0]
    std = np.sqrt(integrate.quad(lambda w: w**2 * jonswap(w, 6, 12, 1), 0.2, 3)[0])
    relative = 0.9 + std * np.random.default_rng(0).standard_normal(200_000) * np.exp(1j * angle)
    assert force == pytest.approx(1e5 * (relative * np.abs(relative)).real.mean(), rel=0.07)


def test_the_mass_matrix_gives_the_kinetic_energy():
    velocity, centre, inertia = np.random.default_rng(1).normal(size=6), np.array([1.0, -2, -7]), np.array([3.0, 4, 5])
    at_centre = velocity[:3] + np.cross(velocity[3:], centre)
    assert velocity @ mass_matrix(2, centre, inertia) @ velocity == pytest.approx(
        2 * at_centre @ at_centre + inertia @ velocity[3:] ** 2
    )
