"""Plans against closed forms."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy.special import ndtr

import bnrel
from bnrel import BnrelWarning, InputError, plot
from bnrel.readers.yaml import as_yaml

YEARS, RATE, FLAWED, SEEN = 8, 0.1, 0.2, 0.7
COSTS = {"look": 1, "campaign": 0.5, "repair": 10, "failure": 400}
# One part in five is flawed, and breaks in its fourth year. A look sees a flaw 7 times in 10.
FLAWS = {
    "life": f"{YEARS} years",
    "variables": {
        "flaw": {"dist": "categorical", "values": [0, 1], "probabilities": [1 - FLAWED, FLAWED]},
        "t": "1 year",
    },
    "inspections": {"look": {"finds": f"{SEEN} * flaw"}},
    "limit_states": {"part": "3.5 - flaw * age / t"},
    "plan": {"inspect": {"look": [2, 5]}, "costs": COSTS, "discount_rate": RATE},
    "target_error": 0.02,
}


def exact(years, least_age=0, now=0, flawed=FLAWED):
    """The three costs, and the probability of failure in each year, by following every state."""
    states, costs, fails = {(0, 0): 1 - flawed, (1, 0): flawed}, np.zeros(3), np.zeros(YEARS)
    for year in range(now + 1, YEARS + 1):
        discount, repaired = (1 + RATE) ** (now - year), 0.0
        fails[year - 1] = states.pop((1, year - 4), 0.0)
        for (flaw, born), probability in states.items():
            if year in years and (not born or year - born >= least_age):
                costs[0] += discount * probability * (COSTS["look"] + COSTS["campaign"])
                repaired += probability * SEEN * flaw
                states[flaw, born] *= 1 - SEEN * flaw
        states |= {(0, year): repaired * (1 - FLAWED), (1, year): repaired * FLAWED}
        costs[1:] += discount * repaired * COSTS["repair"], discount * fails[year - 1] * COSTS["failure"]
    return costs, fails


@pytest.fixture(scope="module")
def flaws():
    return bnrel.plan(bnrel.Model(**FLAWS))


def test_the_costs_and_the_years_of_a_stated_plan(flaws):
    for plan, years in ((flaws.stated, (2, 5)), (flaws.no_inspection, ())):
        costs, fails = exact(years)
        assert [plan.inspection_cost, plan.repair_cost, plan.risk] == pytest.approx(costs, rel=0.02)
        assert plan.life()["cumulative"].to_numpy() == pytest.approx(np.cumsum(fails), rel=0.02)
        assert plan.lower * 0.999 < costs.sum() < plan.upper * 1.001
    assert flaws.stated.failure_probability == flaws.stated.network.posterior("system")["failed"]
    assert (flaws.stated.inspect, flaws.no_inspection.inspect) == ({"look": [2, 5]}, {})


def test_the_best_plan_is_the_best_of_them_all(flaws):
    schedules = [own for count in range(YEARS) for own in itertools.combinations(range(1, YEARS), count)]
    least = min(exact(years, age)[0].sum() for years in schedules for age in range(4))
    age = int(flaws.best.entries["least_age"].split()[0])
    assert exact(flaws.best.inspect["look"], age)[0].sum() == pytest.approx(least, rel=0.005)
    assert flaws.best.expected_cost == pytest.approx(least, rel=0.03)


def test_a_plan_shows_itself(flaws, tmp_path):
    assert "Inspect: look in years 2, 5." in repr(flaws) and "no inspection" in flaws._repr_html_()
    bars = plot.costs(flaws).patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(sum(own.expected_cost for own in flaws.plans.values()))
    assert plot.life(flaws.best.network).lines
    flaws.stated.network.report(tmp_path / "plan.html")
    flaws.stated.network.export(tmp_path / "plan.xdsl")
    assert "look in years 2, 5" in (tmp_path / "plan.html").read_text()
    assert bnrel.load(tmp_path / "plan.xdsl").failure().probability == pytest.approx(flaws.stated.failure_probability)


def test_replanning_leaves_out_the_past_and_discounts_to_now():
    found = bnrel.plan(
        bnrel.Model(**FLAWS), {"plan.inspect.look": [2, 3, 5]}, given="look = nothing in year 2", search=False
    )
    flawed = FLAWED * (1 - SEEN) / (1 - FLAWED * SEEN)
    assert (found.now, found.stated.inspect, found.best) == (2, {"look": [3, 5]}, None)
    assert found.stated.expected_cost == pytest.approx(exact((3, 5), now=2, flawed=flawed)[0].sum(), rel=0.03)


@pytest.mark.slow
def test_what_is_found_today_is_replaced_today():
    with pytest.warns(BnrelWarning, match="no failure was seen"):  # it is replaced again before it can break
        found = bnrel.plan(bnrel.Model(**FLAWS), given="look = found in year 3")
    assert found.no_inspection.expected_cost == pytest.approx(COSTS["failure"] / (1 + RATE))
    assert found.best.entries["replace"] == {"part": [3, 6]}


@pytest.mark.slow
def test_a_limit_is_met_at_a_price_or_is_said_to_be_out_of_reach():
    cheap = {"plan.costs.failure": 5}
    assert bnrel.plan(bnrel.Model(**FLAWS), cheap).best.inspect == {}
    found = bnrel.plan(bnrel.Model(**FLAWS), cheap | {"plan.annual_limit": 0.04})
    assert found.best.meets_limit and not found.no_inspection.meets_limit
    assert exact(found.best.inspect["look"], int(found.best.entries["least_age"][0]))[1].max() < 0.04
    with pytest.warns(BnrelWarning, match="no plan was found"):
        hopeless = {"limit_states.part": "0.5 - flaw", "plan.annual_limit": 0.01, "variables.flaw.yearly": False}
        assert bnrel.plan(bnrel.Model(**FLAWS), cheap | hopeless | {"variables.t": "age"}).best.meets_limit is False


@pytest.mark.slow
@pytest.mark.parametrize("beta", [3, 5])
def test_the_rare_failure_of_a_replacement_is_seen(beta):
    """Nothing fails before it is replaced, so all the risk is that of the new one."""
    model = bnrel.Model(
        life="10 years",
        variables={"x": {"dist": "normal", "mean": 0, "std": 1}, "t": "1 year"},
        limit_states={"g": f"{beta} + 7 - age / t - x"},
        plan={"replace": {"g": [3]}, "costs": {"repair": 0, "failure": 1}, "discount_rate": 0},
    )
    found = bnrel.plan(model, search=False).stated
    assert found.failure_probability == pytest.approx(ndtr(-beta) + ndtr(-beta - 4), rel=0.04)


def normal(mean, std, **more):
    return {"dist": "normal", "mean": mean, "std": std, **more}


def springs(wear, capacity="1 MN", load="1 kN", failed=2, **more):
    components = {name: {"stiffness": "1 kN/m", "capacity": capacity} for name in ("a", "b")}
    return {
        "type": "springs",
        "components": components,
        "load": load,
        "wear": wear,
        "fails_when": {"failed": failed},
        **more,
    }


def cracking(structure, inspections, costs, **plan):
    return bnrel.Model(
        life="10 years",
        variables={"rate": normal(1, 0.2), "t": "1 year", "crack": "rate * age / t"},
        inspections=inspections,
        structure=structure,
        plan={"costs": {"repair": 10, "failure": 1000, **costs}, "discount_rate": 0, **plan},
        target_error=0.03,
    )


GAUGE = {"gauge": {"measures": "crack", "error": 0.1}}


@pytest.mark.slow
def test_a_component_that_was_replaced_is_young_though_its_inspection_is_common():
    model = cracking(springs({"a": "9 - crack"}, failed=1), GAUGE, {"gauge": 1})
    found = bnrel.plan(model, given="a replaced in year 3", search=False).no_inspection
    assert found.failure_probability == pytest.approx(ndtr((1 - 9 / 7) / 0.2), rel=0.05)


def test_components_that_one_inspection_joins_are_replaced_only_together():
    with pytest.raises(InputError, match="a is renewed only as a part of gauge_group"):
        cracking(springs("9 - crack"), GAUGE, {"gauge": 1}, replace={"a": [5]})
    cracking(springs("9 - crack"), GAUGE, {"gauge": 1}, replace={"gauge_group": [5]})


@pytest.mark.slow
def test_the_value_of_an_inspection_counts_the_losses_that_are_replaced_later(tmp_path):
    """The system never fails.

    `a` is replaced for 10 if it wears out by year 9, and so a repair for 10 gains nothing.
    """
    model = cracking(springs({"a": "8 - crack"}, repair="0 years"), GAUGE, {"gauge": 1, "failure": 0})
    found = bnrel.next_inspection(model, year=2)
    decision = found._decisions["gauge"]
    assert decision.chances @ decision.later_repairs == pytest.approx(
        10 * ndtr((1 - 8 / np.array([9, 7])) / 0.2), rel=0.05
    )
    found.export(tmp_path / "next.xdsl")
    assert "later_repairs" in (tmp_path / "next.xdsl").read_text()


@pytest.mark.slow
def test_an_inspection_sees_the_weather_that_its_year_had():
    """It finds something just when the load was high, which is also when `a` broke, and so when it is most split."""
    structure = springs(None, load="force", failed=2)
    structure["components"]["a"]["capacity"] = "0.6 kN"
    model = bnrel.Model(
        life="2 years",
        installed="2020-01-01",
        variables={"force": normal(1000, 100, yearly=True), "flaw": normal(0, 1)},
        inspections={"look": {"finds": "min(max(force - 1200, 0), 1) + 0 * flaw"}},
        limit_states={"g": "5 - flaw"},
        structure=structure,
        plan={"inspect": {"look": [1]}, "costs": {"look": 1, "repair": 1, "failure": 0}, "discount_rate": 0},
        target_error=0.03,
    )
    assert bnrel.plan(model, search=False).stated.repairs == pytest.approx(ndtr(-2), rel=0.1)
    given = "force = 1300 +- 1 on 2020-06-01"
    assert bnrel.plan(model, given=given, search=False).stated.repairs == pytest.approx(1, rel=0.01)


def two_parts(**costs):
    """In year 2, `a` fails 7 times in 100, and `b` 3 times in 100,000."""
    return bnrel.Model(
        life="2 years",
        variables={
            "x": normal(0, 1),
            "y": normal(0, 1),
            "t": "1 year",
            "wear_a": "x + 9 * age / t",
            "wear_b": "y + 9 * age / t",
        },
        inspections={name: {"measures": f"wear_{name[-1]}", "error": 0.01} for name in ("on_a", "on_b")},
        limit_states={"a": "19.5 - wear_a", "b": "22 - wear_b"},
        plan={"costs": {"failure": 1e6, **costs}, "discount_rate": 0},
        target_error=0.02,
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:no failure was seen")
def test_a_part_that_seldom_fails_is_still_worth_what_its_failure_costs():
    model = two_parts(on_a=1, on_b=1, repair=100)
    assert bnrel.next_inspection(model).table.loc["on_b", "value"] == pytest.approx(1e6 * ndtr(-4) * ndtr(1.5), rel=0.1)
    assert bnrel.plan(model).best.inspect == {"on_a": [1], "on_b": [1]}
    assert bnrel.plan(two_parts(on_a=1, repair=5)).best.entries["replace"] == {"b": [1]}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
def test_a_life_with_no_room_for_a_plan():
    doomed = cracking(
        springs("0.01 - crack", {"dist": "lognormal", "mean": "1e6 * exp(rate)", "cov": 0.1}),
        GAUGE,
        {"gauge": 1},
        replace={"gauge_group": [5]},
    )
    assert bnrel.plan(doomed).stated.expected_cost == pytest.approx(1000, rel=1e-3)
    one_year = bnrel.Model(**FLAWS).replace({"life": "1 year", "plan.inspect": None})
    assert bnrel.plan(one_year).best.inspect == {}
    with pytest.raises(InputError, match="no year is left"):
        bnrel.next_inspection(one_year)


@pytest.fixture(scope="module")
def next_look():
    return bnrel.next_inspection(bnrel.Model(**FLAWS), year=2)


def test_the_value_of_a_look(next_look):
    kept, renewed = COSTS["failure"] / (1 + RATE) ** 2, COSTS["repair"] + FLAWED * COSTS["failure"] / (1 + RATE) ** 4
    informed = FLAWED * SEEN * renewed + FLAWED * (1 - SEEN) * kept
    row = next_look.table.loc["look"]
    assert row["value"] == pytest.approx(min(FLAWED * kept, renewed) - informed, rel=0.03)
    assert row[["net", "repair_probability"]].tolist() == pytest.approx([row["value"] - 1, FLAWED * SEEN], rel=0.01)
    assert (row["repair_if"], row["repair_unseen"]) == ("found", renewed < FLAWED * kept)


def test_a_year_or_a_name_that_is_not_there_is_refused(next_look, tmp_path):
    with pytest.raises(InputError, match="years 1 to 7"):
        bnrel.next_inspection(bnrel.Model(**FLAWS), year=8)
    with pytest.raises(InputError, match="unknown inspection"):
        next_look.export(tmp_path / "d.xdsl", "peek")
    with pytest.raises(InputError, match=r"end in \.xdsl"):
        next_look.export(tmp_path / "d.net")


@pytest.mark.slow
def test_the_command_line(command, tmp_path):
    (path := tmp_path / "flaws.yaml").write_text(as_yaml(FLAWS))
    answer = json.loads(command("plan", path, "--json")[1])
    assert answer["stated"]["inspect"] == {"look": [2, 5]}
    assert (
        answer["best"]["expected_cost"] < answer["stated"]["expected_cost"] < answer["no_inspection"]["expected_cost"]
    )
    assert math.isclose(answer["stated"]["failure_probability"], answer["stated"]["life"][-1]["cumulative"])
    assert "best" not in command("plan", path, "--no-search")[1]
    status, text, _ = command("next", path, "--given", "look = nothing in year 1", "--export", tmp_path / "d.xdsl")
    assert (status, "end of year 2" in text, (tmp_path / "d.xdsl").exists()) == (0, True, True)
    assert json.loads(command("next", path, "--json")[1])["inspections"][0]["inspection"] == "look"
    assert command("plan", bnrel.example("tendon"))[0] == 2
