"""Rendon-Conde and Heredia-Zavoni (2015)."""

import numpy as np
import pytest
from scipy import stats

import bnrel
from bnrel.model.variables.distributions import parse_distribution
from tests.oracles import compiled, draw_lognormal, lognormal, normal

UNCERTAIN = {"epistemic": True}


def eq_2(x, sigma, cycles, q):
    r = np.minimum(x / sigma, 30)
    return -np.expm1(-(r**2) / 2) * np.exp(cycles * np.expm1(-np.sqrt(np.pi / 2) * q**1.2 * r) / np.expm1(r**2 / 2))


def test_vanmarcke_is_eq_2_with_fixed_and_with_varying_parameters():
    peak, scores = (
        parse_distribution({"dist": "vanmarcke", "sigma": 2, "rate": 0.1, "duration": 900, "bandwidth": "q"}),
        np.linspace(-6, 6, 25),
    )
    for q in (np.array(0.4), np.linspace(0.05, 1, 25)):
        assert eq_2(peak.law({"q": q}).value(scores), 2, 90, q) == pytest.approx(stats.norm.cdf(scores), rel=1e-4)


def test_vanmarcke_against_the_peaks_of_simulated_records():
    rng, frequency = np.random.default_rng(0), np.fft.rfftfreq(2**14, 0.25)
    power = np.exp(-(((frequency - 0.1) / 0.03) ** 2) / 2)
    records = np.fft.irfft(
        np.sqrt(power) * (rng.normal(size=(300, len(power))) + 1j * rng.normal(size=(300, len(power))))
    )
    m0, m1, m2 = (power @ frequency**n for n in range(3))
    entry = {"dist": "vanmarcke", "sigma": 1, "duration": 4096, "bandwidth": np.sqrt(1 - m1**2 / m0 / m2)}
    # Eq. 2 counts the crossings of one barrier at the rate given: twice the upcrossing rate gives the greatest |x|.
    law = parse_distribution(entry | {"rate": 2 * np.sqrt(m2 / m0)}).law({})
    assert np.median(np.abs(records).max(1)) / records.std() == pytest.approx(law.value(np.zeros(())), rel=0.05)


def test_series_of_segments_and_annual_maximum():
    values, base = np.array([-3.0, 0, 2, 5]), {"dist": "gumbel_min", "location": 1, "scale": 2}
    weakest = parse_distribution(base | {"minimum_of": 30}).law({})
    assert stats.norm.cdf(weakest.score(values[:3])) == pytest.approx(
        stats.gumbel_l(1 - 2 * np.log(30), 2).cdf(values[:3])
    )
    annual = parse_distribution(base | {"dist": "gumbel", "maximum_of": {"period": "1 year", "duration": "3 h"}}).law(
        {}
    )
    assert annual.value(values) == pytest.approx(stats.gumbel_r(1 + 2 * np.log(2922), 2).isf(stats.norm.sf(values)))


def test_linear_beta_has_exact_moments_shares_and_first_order_estimates():
    variables = {
        "a": normal(6, 0.6) | UNCERTAIN,
        "b": normal(1, 0.3) | UNCERTAIN,
        "r": normal("a", 1),
        "s": normal("b", 1),
    }
    found = compiled(variables=variables, limit_states={"g": "r - s"}).parameter_uncertainty()
    mean, std = 5 / np.sqrt(2), np.sqrt(0.45 / 2)
    assert (found.beta_mean, found.first_order_mean) == pytest.approx((mean, mean), rel=0.01)
    assert (found.beta_std, found.first_order_std) == pytest.approx((std, std), rel=0.03)
    assert (found.beta_lower, found.beta_upper) == pytest.approx((mean - 1.96 * std, mean + 1.96 * std), rel=0.02)
    assert (found.predictive_beta, found.first_order_predictive_beta) == pytest.approx(
        [5 / np.sqrt(2.45)] * 2, rel=0.01
    )
    assert list(found.parameters.loc["a"]) == pytest.approx([0.8, 0.8, 0.3 / np.sqrt(2)], rel=0.06)


@pytest.mark.slow
def test_a_line_against_a_double_loop():
    variables = {
        "sigma": lognormal(700, 0.15) | UNCERTAIN,
        "scatter": lognormal(500, 0.2) | UNCERTAIN,
        "peak": {"dist": "vanmarcke", "sigma": "sigma", "rate": 0.1, "duration": 10800, "bandwidth": 0.4},
        "strength": {"dist": "gumbel_min", "mean": 9000, "std": "scatter"},
    }
    found = compiled(variables=variables, limit_states={"line": "strength - 3000 - peak"}).parameter_uncertainty()
    rng, x = np.random.default_rng(0), np.linspace(500, 9000, 400)

    def beta(sigma, scatter):
        alpha = np.pi / np.sqrt(6) / scatter
        weaker = -np.expm1(-np.exp(alpha * ((x[1:] + x[:-1]) / 2 + 3000 - 9000) - np.euler_gamma))
        return stats.norm.isf((np.diff(eq_2(x, sigma, 1080, 0.4)) * weaker).sum(-1))

    betas = beta(draw_lognormal(rng, 700, 0.15, (8000, 1)), draw_lognormal(rng, 500, 0.2, (8000, 1)))
    assert (found.beta_mean, found.beta_std) == pytest.approx((betas.mean(), betas.std()), abs=0.025)
    assert (found.beta_lower, found.beta_upper) == pytest.approx(np.quantile(betas, [0.025, 0.975]), abs=0.07)
    gradient = np.array([beta(701, 500), beta(700, 501)]) - beta(700, 500)
    assert found.first_order_mean == pytest.approx(beta(700, 500), abs=0.03)
    assert found.first_order_std == pytest.approx(np.hypot(*gradient * [105, 100]), rel=0.06)


def test_break_tests_update_a_mean():
    variables = {"mean": normal(10, 1) | UNCERTAIN, "r": normal("mean", 0.5), "s": normal(6, 0.5)}
    network = compiled(variables=variables, limit_states={"g": "r - s"}, observations={"r": [9.1, 8.7, 9.6, 9.0]})
    mean, variance = (10 + 4 * 36.4) / 17, 1 / 17
    assert network.moments("mean") == pytest.approx((mean, np.sqrt(variance)), rel=2e-3)
    assert network.failure().probability == pytest.approx(
        stats.norm.cdf((6 - mean) / np.sqrt(0.5 + variance)), rel=0.03
    )


@pytest.mark.slow
def test_tensions_measured_in_known_seas_and_a_proof_load_update_two_parameters():
    variables = {"hs": normal(8, 1), "slope": normal(1, 0.3) | UNCERTAIN, "scatter": lognormal(1, 0.4) | UNCERTAIN}
    rows = [{"value": 5.9, "hs": 5}, {"value": 7.1, "hs": 7}, {"value": 3.2, "hs": 3}, {"value": "< 9", "hs": 8}]
    variables["tension"] = normal("slope * hs", "scatter")
    network = compiled(variables=variables, limit_states={"g": "15 - tension"}, observations={"tension": rows})
    slope, scatter = np.meshgrid(np.linspace(0, 2.5, 500), np.linspace(0.05, 8, 800))
    weight = stats.norm(1, 0.3).pdf(slope) * stats.lognorm(np.sqrt(np.log(1.16)), scale=1.16**-0.5).pdf(scatter)
    weight *= np.prod([stats.norm.pdf(row["value"], slope * row["hs"], scatter) for row in rows[:3]], axis=0)
    weight *= stats.norm.cdf(9, slope * 8, scatter)
    failing = stats.norm.sf(15, 8 * slope, np.hypot(slope, scatter))
    assert network.failure().probability == pytest.approx((weight * failing).sum() / weight.sum(), rel=0.04)
    assert network.moments("scatter")[0] == pytest.approx((weight * scatter).sum() / weight.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("observations", "message"),
    [
        ({"dynamic_tension": ["2 MN"]}, "depends on hs; give its value"),
        ({"wire": ["9 MN"]}, "no epistemic parameter"),
        ({"chain": ["9 m"]}, "observations.chain.0: expected a force"),
        ({"chain": [9000] * 30}, "far outside the prior of strength_std"),
        ({"chian": [1]}, "did you mean 'chain'"),
    ],
)
def test_bad_observations_are_named(observations, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model.read(bnrel.example("line_catenary"), {"observations": observations})


def test_other_forces_add_as_vectors():
    crossing = {
        "force": "300 kN",
        "heading": "0 deg",
        "other_forces": {"current": {"force": "400 kN", "heading": "90 deg"}},
    }
    together = {"force": "500 kN", "heading": f"{np.arctan2(4, 3)} rad"}
    first, second = (bnrel.solve(bnrel.example("system_a"), {"structure.load": load}) for load in (crossing, together))
    assert first.demands == pytest.approx(second.demands)
