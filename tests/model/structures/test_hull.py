import json

import numpy as np
import pytest

import bnrel
from benchmarks.plain import plain_outcomes
from tests.oracles import agrees, lognormal

STILL = {"structure.load.force": "0 kN", "structure.load.heading": "0 deg", "variables.force": None}
WEAK = {
    "structure.line_types.tendon.capacity": lognormal("7 MN", 0.15),
    "structure.lines.0.pretension": "3900 kN",
    "structure.load.heading": "0 deg",
    "variables.heading": None,
    "variables.pretension": None,
    "keep": ["line_6_tension", "pitch"],
    "target_error": 0.02,
}


def tlp(changes=None):
    return bnrel.Model.read(bnrel.example("tlp"), changes)


def drawn(model, count=60_000):
    return plain_outcomes(model._checked.problem, count, np.random.default_rng(0))


@pytest.fixture(scope="module")
def weak():
    model = tlp(WEAK)
    return bnrel.compile(model), drawn(model)


def test_a_lost_tendon_s_twin_takes_up_its_load():
    """The hull's own righting moment lets the opposite corner pull harder than the one tendon that is left."""
    solution = bnrel.solve(tlp(STILL), {"structure.removed": ["line_5"]})
    tensions = solution.demands
    assert tensions["line_6"] > 1.5 * 3.9e6 and solution.position["heave"] > 0
    lever, righting = 27, (9.3e6 * 9.81 * 9.3 + 8 * 3.9e6 * (47.89 - 23.5)) * solution.position["pitch"]
    assert (2 * tensions["line_1"] - tensions["line_6"]) * lever == pytest.approx(righting, rel=0.02)
    lost_buoyancy = 1025 * 9.81 * 254.5 * solution.position["heave"]
    assert sum(tensions.values()) == pytest.approx(8 * 3.9e6 - lost_buoyancy)
    assert solution.anchors["line_6"]["vertical"] == pytest.approx(tensions["line_6"] - 1010 * 151.7, rel=1e-4)


def test_without_a_hull_the_missing_redistribution_is_told():
    with pytest.warns(bnrel.BnrelWarning, match="redistribution is missing"):
        held = bnrel.solve(tlp(STILL), {"structure.removed": ["line_5"], "structure.vessel": None})
    assert held.demands["line_6"] == pytest.approx(3.9e6)


def test_solve_shows_slack_tendons_and_a_capsize(command):
    def solved(*settings):
        changes = (f"--set=structure.{each}" for each in settings)
        return json.loads(command("solve", bnrel.example("tlp"), "--json", *changes)[1])

    slackened = solved("load.force=3 MN", "load.height=200 m", "load.heading=0 deg")
    assert slackened["slack"] == ["line_1", "line_2"] and slackened["position"]["pitch"] > 0
    capsized = solved("vessel.centre_of_gravity=20 m", "removed=[line_3, line_4, line_5, line_6]")
    assert capsized["capsized"] and capsized["offset"] is None


def test_every_node_agrees_with_plain_simulation(weak):
    network, plain = weak
    for name in ("system", "line_5"):
        assert agrees(network.posterior(name)["failed"], plain.states[name])
    assert agrees(network.posterior("slack")["yes"], plain.states["slack"])
    for name in ("tilt", "pitch", "line_6_tension"):
        values = plain.values[name][np.isfinite(plain.values[name])]
        assert network.moments(name) == pytest.approx((values.mean(), values.std()), rel=0.05)


def test_a_failed_tendon_tells_of_its_twin(weak):
    network, plain = weak
    after, seen = network.given("line_5 failed"), plain.states["line_5"] == 1
    assert agrees(after.posterior("line_6")["failed"], plain.states["line_6"][seen])
    holds = seen & (plain.states["line_6"] == 0)
    twin = after.given("line_6 safe").moments("line_6_tension")[0]
    assert twin == pytest.approx(plain.values["line_6_tension"][holds].mean(), rel=0.03)


def test_a_measured_tilt_tells_of_the_tendons(weak):
    network, plain = weak
    seen = plain.values["tilt"] > np.radians(0.25)
    assert agrees(network.given("tilt > 0.25 deg").posterior("line_5")["failed"], plain.states["line_5"][seen])


@pytest.mark.filterwarnings("ignore:no sample fails")
@pytest.mark.slow
def test_a_reading_says_that_the_hull_stands():
    model = tlp(WEAK | {"structure.vessel.centre_of_gravity": "20 m", "structure.fails_when": {}, "target_error": 0.04})
    network, tension = bnrel.compile(model), drawn(model, 30_000).values["line_6_tension"]
    assert np.isinf(tension).any()
    assert agrees(network.given("line_6_tension > 5 MN").evidence_probability(), np.isfinite(tension) & (tension > 5e6))
    assert agrees(network.given("line_6_tension < 1 kN").evidence_probability(), tension < 1e3)


@pytest.mark.parametrize("limit", [{"tilt": "0.6 deg"}, {"slack": True}])
def test_a_limit_is_passed_at_the_force_that_a_solve_shows(limit):
    """With tendons that never break, the failure probability is the force's own tail."""
    unbreakable = {"structure.line_types.tendon.capacity": "1000 MN", "structure.load.height": "250 m"}
    model = tlp(WEAK | unbreakable | {"structure.fails_when": limit, "keep": []})
    low, high = 0.0, 5e6
    while high - low > 100:
        solution = bnrel.solve(model, {"variables.force": f"{(low + high) / 2} N"})
        is_past = solution.slack if "slack" in limit else solution.position["pitch"] > np.radians(0.6)
        low, high = (low, (low + high) / 2) if is_past else ((low + high) / 2, high)
    scale = 0.22 * 900e3 * np.sqrt(6) / np.pi
    expected = -np.expm1(-np.exp(-(low - 900e3) / scale - np.euler_gamma))
    assert expected < 0.9 and bnrel.compile(model).failure().probability == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        ("tlp", {"structure.vessel.mass": None}, "vessel.mass: is missing"),
        ("tlp", {"structure.vessel.waterplane_area": "254 m"}, "waterplane_area"),
        ("tlp", {"structure.fails_when.tilt": "50 deg"}, "must be below 45 deg"),
        ("spar", {"structure.vessel": None}, "needs a hull"),
        ("spar", {"structure.fails_when.slack": True}, "there is no tendon"),
        ("spar", {"structure.lines.0.bridle.length": "5 m"}, "too short to meet"),
    ],
)
def test_wrong_entries_are_named(example, changes, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.Model.read(bnrel.example(example), changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure.vessel.metacentre": "14 m"}, "not GM"),
        ({"structure.vessel.metacentre": "-60 m"}, "not above the centre of gravity"),
        ({"structure.vessel.mass": "11500 kg"}, "check the unit of vessel.mass"),
    ],
)
def test_likely_slips_in_a_hull_are_warned_of(changes, message):
    assert message in " ".join(bnrel.Model.read(bnrel.example("spar"), changes)._checked.problem.warnings)
