"""Abaei and others (2018), and the formulas behind it."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import bnrel
from bnrel.physics.sea import floater, spectra
from bnrel.probability.gumbel_fit import gumbel_fit

FIRST_PRINCIPLES = bnrel.example("abaei_first_principles")
CYLINDER = {
    "radius": 2.0,
    "draft": 5.0,
    "mass": 17580.0,
    "pretension": 431.2e3,
    "tendon_length": 45.0,
    "damping": 0.05,
    "density": 1000.0,
}
HEIGHTS = np.arange(0.75, 6.3, 0.5)
DENSITIES = [0.2099, 0.3131, 0.3154, 0.2820, 0.2355, 0.1875, 0.1439, 0.1071, 0.0776, 0.0549, 0.0381, 0.0259]
PEAKS = [0.0008, 0.0048, 0.0158, 0.0387, 0.0801, 0.1495, 0.2614, 0.4616, 1.1165, 2.7323, 5.5864, 9.3776]


def medians(**entries):
    return bnrel.Model(limit_states={"g": 1}, **entries)._checked.problem.medians({})


def jonswap(frequency, tp, gamma):
    peak = 2 * np.pi / tp
    bump = np.exp(-((frequency / peak - 1) ** 2) / (2 * np.where(frequency < peak, 0.07, 0.09) ** 2))
    return frequency**-5.0 * np.exp(-1.25 * (peak / frequency) ** 4) * gamma**bump


def test_the_weibull_gives_the_densities_of_table_5():
    law = bnrel.Model.read(FIRST_PRINCIPLES)._checked.problem.variables["hs"].law({})
    slope = np.diff(stats.norm.cdf(law.score(np.array([HEIGHTS - 1e-4, HEIGHTS + 1e-4]))), axis=0)[0] / 2e-4
    assert slope == pytest.approx(DENSITIES, abs=2e-4)


@pytest.mark.parametrize(("hs", "std"), [(2.25, 0.738), (4.25, 1.847)])
def test_surge_in_a_sea_state(hs, std):
    assert bnrel.Model.read(FIRST_PRINCIPLES, {"variables.hs": hs})._checked.problem.constants[
        "motion_std"
    ] == pytest.approx(std, rel=2e-3)


@pytest.mark.parametrize("damping", [0.005, 0.2])
def test_spectral_moments_by_quadrature(damping):
    cylinder = CYLINDER | {"damping": damping}
    found = medians(
        responses={"x": {"sea": {"spectrum": "jonswap", "hs": 6, "tp": 14, "gamma": 2.5}, "cylinder": cylinder}}
    )
    integral = lambda f: quad(lambda w: f(w) * jonswap(w, 14, 2.5), 0.1, 30, points=[0.3452, 0.449, 2], limit=500)[0]  # noqa: E731
    m = [
        integral(lambda w, n=n: w**n * floater.surge_rao(w, **cylinder) ** 2) / integral(np.ones_like) * 1.5**2
        for n in range(3)
    ]
    assert [found[f"x_m{n}"] for n in range(3)] == pytest.approx(m, rel=1e-3)
    assert found["x_rate"] == pytest.approx(np.sqrt(m[2] / m[0]) / 2 / np.pi, rel=1e-3)
    assert found["x_bandwidth"] == pytest.approx(np.sqrt(1 - m[1] ** 2 / m[0] / m[2]), rel=5e-3)


def test_a_flat_rao_gives_back_the_sea():
    flat = [["100 s", "2 m"], ["10 Hz", "2 m"]]
    found = medians(responses={"x": {"sea": {"spectrum": "jonswap", "hs": "6 m", "tz": "9 s"}, "rao": flat}})
    assert (found["x_std"], 1 / found["x_rate"]) == pytest.approx((3, 9), rel=1e-4)


def test_coupled_motion_against_strips_summed_about_the_centre_of_gravity():
    w, kg, gyration, strip, height = 0.7, 5 / 3, 0.6, 1000 * np.pi * 4, (np.arange(4000) + 0.5) / 800
    shape = np.array([np.ones(4000), height - kg])
    mass = np.diag([17580, 17580 * gyration**2]) + strip * shape @ shape.T / 800
    force = 2 * strip * w**2 * shape @ np.exp(w**2 / 9.81 * (height - 5)) / 800
    keel, pretension = np.array([1, -kg]), (strip * 5 - 17580) * 9.81
    restoring = strip * 5 * 9.81 * (2.5 + 4 / 20 - kg) + pretension * kg
    stiffness = pretension / 45 * np.outer(keel, keel) + np.diag([0, restoring])
    squares, modes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    motion = modes @ (np.linalg.solve(mass @ modes, force) / (squares - w**2 + 2j * 0.05 * w * np.sqrt(squares)))
    found = floater.coupled_raos(
        w, **CYLINDER | {"pretension": pretension}, centre_of_gravity=kg, gyration_radius=gyration
    )
    assert found == pytest.approx((abs(keel @ motion), abs(motion[1])), rel=1e-5)


def test_the_highest_one_percent():
    heights = np.sort(2 * np.random.default_rng(0).rayleigh(size=2_000_000))
    assert heights[-20_000:].mean() == pytest.approx(spectra.HIGHEST_PERCENT, rel=2e-3)


def test_tendon_forces():
    tendon = (431.2e3, 5.7e8, 45.0)
    energy = lambda x: 431.2e3 * (np.hypot(x, 45) - 45) + 5.7e8 / 90 * (np.hypot(x, 45) - 45) ** 2  # noqa: E731
    assert floater.exact_force(3.0, *tendon) == pytest.approx((energy(3.001) - energy(2.999)) / 0.002, rel=1e-6)
    assert floater.cubic_force(1.0, *tendon) == pytest.approx(floater.exact_force(1.0, *tendon), rel=5e-4)
    assert floater.linearised_force(1.01, *tendon, about=1.0) == pytest.approx(
        floater.cubic_force(1.01, *tendon), rel=1e-4
    )


def test_long_term_gumbel():
    sample = np.random.default_rng(0).gumbel(2, 0.7, 500)
    assert gumbel_fit(sample, np.ones(500), "likelihood") == pytest.approx(stats.gumbel_r.fit(sample))
    table = {"dist": "gumbel", "fit": "moments", "to": PEAKS, "weights": DENSITIES}
    fitted = bnrel.Model(variables={"x": table}, limit_states={"g": "x"})._checked.problem.variables["x"].law({})
    assert fitted.location + np.euler_gamma * fitted.scale == pytest.approx(0.424, abs=1e-3)
    for method in ("moments", "likelihood"):
        variables = {
            "hs": {"dist": "gumbel", "location": 3, "scale": 1},
            "x": {"dist": "gumbel", "fit": method, "to": "2 * hs"},
        }
        assert medians(variables=variables)["x"] == pytest.approx(stats.gumbel_r(6, 2).median(), rel=1e-6)


def test_the_published_network_has_its_bins_and_the_right_probability():
    network = bnrel.compile(bnrel.example("abaei_published"))
    assert network._compiled.nodes["tendon"].table.shape == (10, 9, 10, 22, 2)
    strength, pretension, modulus = (
        np.random.default_rng(0).normal([1, 431.2e3, 73e9], [0.1, 43.12e3, 3.65e9], (10**5, 3)).T
    )
    cubic, mean = np.pi * 0.01 / 4 / 2 / 45**3, 0.8539
    reserve = (
        strength * (431.2e3 * 3.5 / 45 + 73e9 * cubic * 3.5**3) - pretension * mean / 45 - modulus * cubic * mean**3
    )
    critical = mean + reserve / (pretension / 45 + 3 * modulus * cubic * mean**2)
    assert network.failure().probability == pytest.approx(stats.gumbel_r(-0.0522, 1.5698).sf(critical).mean(), rel=0.02)


@pytest.mark.slow
def test_a_failed_tendon_updates_the_sea_state():
    network = bnrel.compile(FIRST_PRINCIPLES, {"variables.modulus": 73e9, "variables.yield_stress": 900e6})
    hs = stats.weibull_min(1.385, 0.594, 2.29).ppf((np.arange(4000) + 0.5) / 4000)
    problem = bnrel.Model.read(FIRST_PRINCIPLES)._checked.problem
    surge = problem.variables["surge"].law(problem.medians({"hs": hs}))
    failing = stats.norm.sf(surge.score(45 * np.sqrt((1 + (900e6 - 431.2e3 / (np.pi * 0.01 / 4)) / 73e9) ** 2 - 1)))
    assert network.failure().probability == pytest.approx(failing.mean(), rel=0.02)
    assert network.given("tendon failed").moments("hs")[0] == pytest.approx(hs @ failing / failing.sum(), rel=0.01)
    assert network.failure().period == "one 3-hour sea state"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"responses.motion.cylinder.radius": "2 kN"}, "responses.motion: radius: expected a length"),
        ({"responses.motion.cylinder.damping": 0}, "damping: must be positive"),
        ({"responses.motion.cylinder.motion": "pitch"}, "centre_of_gravity"),
        ({"responses.motion.sea.tp": 9}, "only one, of tp and tz"),
        ({"responses.motion.sea.hs": "hss"}, "did you mean 'hs'"),
        ({"responses.motion.cylinder": None, "responses.motion.rao": [[1, 1], [2, 1]]}, "must state its unit"),
        ({"variables.tension.length": None}, "length: is missing"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model.read(FIRST_PRINCIPLES, changes)
