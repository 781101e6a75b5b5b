import numpy as np
import pytest
from scipy import stats

import bnrel

BARS, CAPACITY, COV = 3, 36.0, 0.01


def tail_and_rust(seed):
    """Rust governs the late years. In the early ones, only a great storm of a heavy tail breaks a bar."""
    capacity = {"dist": "lognormal", "median": f"{CAPACITY} * max(1 - rate * (year - 1), 0.01)", "log_std": COV}
    variables = {
        "shape": {"dist": "normal", "mean": -0.15, "std": 0.1, "epistemic": True},
        "load": {"dist": "gev", "location": 6, "scale": 0.45, "shape": "shape", "yearly": True},
        "site": {"dist": "lognormal", "median": 0.008, "log_std": 0.3},
        "rate": {"dist": "lognormal", "median": "site", "log_std": 0.3, "per_component": True},
    }
    components = {f"b{i}": {"stiffness": "1 N/m", "capacity": capacity} for i in range(BARS)}
    structure = {"type": "springs", "load": f"{BARS} * load", "components": components, "fails_when": {"failed": 1}}
    return bnrel.Model(life="25 years", variables=variables, structure=structure, target_error=0.15, seed=seed)


def first_year_by_quadrature():
    z = np.linspace(-8, 8, 801)
    weakest = np.gradient(1 - stats.norm.sf(z) ** BARS)
    exceeds = stats.genextreme(0.15 - 0.1 * z[:, None], 6, 0.45).sf(CAPACITY * np.exp(COV * z))
    return np.gradient(stats.norm.cdf(z)) @ exceeds @ weakest


@pytest.mark.parametrize("seed", [2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 1))])
def test_a_load_that_needs_a_lasting_variable_and_a_storm_is_not_hidden_by_wear(seed):
    assert bnrel.compile(tail_and_rust(seed)).life().loc[1, "annual"] == pytest.approx(
        first_year_by_quadrature(), rel=0.3
    )


@pytest.mark.slow
def test_a_life_warns_if_it_fails_far_beyond_its_record():
    hs = {"metocean": bnrel.example("storm").with_name("made_up_site.csv.gz"), "storms": True}
    model = bnrel.Model(life="3 years", variables={"hs": hs}, limit_states={"g": "20 - hs"}, target_error=0.1)
    with pytest.warns(bnrel.BnrelWarning) as caught:
        bnrel.compile(model)
    (message,) = [str(each.message) for each in caught if "far beyond the 12.7 m" in str(each.message)]
    assert 20 < float(message.split()[6]) < 23
