import numpy as np
import pytest
from scipy import integrate, stats

import bnrel
from tests.oracles import lognormal, normal

PULL = np.array([3e6, 1e6])  # H and V


def taut(anchor, **entries):
    """A weightless, rigid line, which passes the force on to its anchor along its own direction."""
    line = {"segments": [{"type": "rope", "length": np.hypot(300, 100)}], "anchor": {"position": [-300, 0]} | anchor}
    types = {"rope": {"wet_weight": 0, "axial_stiffness": 1e13, "capacity": 1e12}}
    mooring = {"type": "mooring", "depth": 100, "line_types": types, "lines": [line], "load": {"force": PULL[0]}}
    return bnrel.Model(structure=mooring | entries)


def law(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.hypot(1, cov))


def test_solve_shows_both_parts_of_the_pull():
    assert list(bnrel.solve(taut({})).anchors["line_1"].values()) == pytest.approx(PULL, rel=1e-4)


def test_a_capacity_alone_is_against_the_whole_pull_and_an_uplift_against_its_rise():
    for key, pull in (("capacity", np.hypot(*PULL)), ("uplift", PULL[1])):
        found = bnrel.compile(taut({key: lognormal(2 * pull, 0.2)})).failure().probability
        assert found == pytest.approx(law(2, 0.2).cdf(1), rel=0.01)


@pytest.mark.parametrize(
    ("times", "exponents"), [((2.5, 2.5), [2, 2]), ((3, 9), [1, 1]), ((9, 3), [1.5, 4]), ((5, 6), [2, 2])]
)
def test_an_interaction_agrees_with_quadrature(times, exponents):
    (horizontal, vertical), (a, b) = (law(each, cov) for each, cov in zip(times, (0.2, 0.3), strict=True)), exponents

    def fails_with(uplift):
        return vertical.pdf(uplift) * horizontal.cdf((1 - uplift**-b) ** (-1 / a))

    expected = vertical.cdf(1) + integrate.quad(fails_with, 1, 40, points=[1.01, 1.1, 2, 4], epsabs=0, limit=200)[0]
    capacities = {"capacity": lognormal(times[0] * PULL[0], 0.2), "uplift": lognormal(times[1] * PULL[1], 0.3)}
    found = bnrel.compile(taut(capacities | {"interaction": exponents})).failure().probability
    assert found == pytest.approx(expected, rel=0.03)


def test_an_uplift_that_is_never_used_changes_nothing():
    """Not even which of several overloaded lines is lost first."""
    lines = {"headings": ["170 deg", "200 deg", "0 deg"], "segments": [{"type": "chain", "length": 900}]}
    types = {"chain": {"wet_weight": 5000, "axial_stiffness": 3e9, "capacity": 1e12}}
    load = {"force": normal(2.5e6, 2e5), "heading": "5 deg"}

    def first_losses(**uplift):
        anchor = {"radius": 850, "capacity": lognormal(1.8e6, 0.2), **uplift}
        mooring = taut({}, lines=[lines | {"anchor": anchor}], line_types=types, load=load, fails_when={"failed": 1})
        return list(bnrel.compile(mooring).posterior("step_1"))

    assert first_losses(uplift=lognormal(1e5, 0.3)) == pytest.approx(first_losses(), abs=0.005)


def test_an_interaction_needs_both_capacities():
    with pytest.raises(bnrel.InputError, match="needs both an uplift"):
        taut({"uplift": 1e6, "interaction": 1})
