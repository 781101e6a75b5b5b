import json

import numpy as np
import pytest
from scipy.special import ndtri

import bnrel
from bnrel.api import studies
from tests.oracles import normal

MODEL = bnrel.Model(
    variables={"r": normal("10 kN", "1 kN"), "s": normal("4 kN", "1 kN")}, limit_states={"bar": "r - s"}
)


def test_sweep():
    table = bnrel.sweep(MODEL, "variables.r.mean", ["8 kN", "11 kN"])
    assert table["beta"].to_dict() == pytest.approx({"8 kN": 4 / np.sqrt(2), "11 kN": 7 / np.sqrt(2)}, abs=0.01)


def test_the_value_that_just_meets_a_target():
    value = bnrel.meet_target(MODEL, "variables.r.mean", ("14 kN", "6 kN"), probability=1e-4)
    assert float(value.removesuffix(" kN")) == pytest.approx(4 - ndtri(1e-4) * np.sqrt(2), abs=0.01)
    assert bnrel.compile(MODEL, {"variables.r.mean": value}).failure().probability <= 1e-4


def test_a_target_out_of_reach_is_refused():
    with pytest.raises(bnrel.InputError, match="does not lie between"):
        bnrel.meet_target(MODEL, "variables.r.mean", ("6 kN", "7 kN"), beta=4)


def test_from_the_command_line(command):
    prm = ["--set", "structure.rule=prm", "--json"]
    _, out, _ = command(
        "sweep", bnrel.example("two_springs"), "structure.load", "10 kN", "90 kN", "--target", "0.13284", *prm
    )
    assert float(json.loads(out)["rows"][0]["value"].removesuffix(" kN")) == pytest.approx(50, rel=2e-3)


def test_a_target_is_met_even_where_the_interval_is_very_narrow():
    def attempt(value):
        tried.append(value)
        return studies.Trial(surplus=value - 3.9 + 0.1 * (value - 3.9) ** 2, value=value, window=2e-4)

    tried = []
    assert 3.9 <= studies._illinois(attempt, attempt(3.5), attempt(4.0), float) <= 3.9002
    assert len(tried) <= 8


def test_a_sweep_warns_once_of_what_each_of_its_values_does():
    short = {"max_samples": 1000, "target_error": 1e-5}
    with pytest.warns(bnrel.BnrelWarning) as caught:
        bnrel.sweep(MODEL, "variables.r.mean", ["8 kN", "9 kN", "10 kN"], short)
    (message,) = [str(each.message) for each in caught if "budget" in str(each.message)]
    assert message.startswith("at 8 kN: the budget ran out")
    assert message.endswith("(and likewise at 9 kN, 10 kN)")
    assert "against the target_error of 0.001%" in message


def test_warnings_of_different_kinds_are_all_kept():
    warned = [
        ("1", ["short record", "line_1, line_2 rough by 3%"]),
        ("2", ["short record", "line_3 rough by 9%", "slack"]),
    ]
    assert list(studies._each_once(warned)) == [
        "short record",
        "at 1: line_1, line_2 rough by 3% (and likewise at 2)",
        "at 2: slack",
    ]


@pytest.mark.slow
def test_an_annual_target_holds_for_the_worst_year_of_a_life():
    model = bnrel.Model(
        life="3 years",
        variables={"r": 5, "s": normal(0, 1) | {"yearly": True}},
        limit_states={"bar": "r - 0.1 * year - s"},
        target_error=0.03,
    )
    value = bnrel.meet_target(model, "variables.r", (3, 5), probability=1e-4, annual=True)
    assert value == pytest.approx(0.3 - ndtri(1e-4), abs=0.03)
    row = bnrel.sweep(model, "variables.r", [value]).iloc[0]
    assert (row["worst_year"], row["annual"]) == (3, pytest.approx(1e-4, rel=0.1))
    assert row["probability"] > 2 * row["annual"]


def test_an_annual_target_needs_a_life():
    with pytest.raises(bnrel.InputError, match="worst year of a life"):
        bnrel.meet_target(MODEL, "variables.r.mean", ("6 kN", "14 kN"), beta=4, annual=True)
