import json
import re

import numpy as np
import pytest
from scipy import stats

import bnrel
from bnrel.api.examples import examples
from bnrel.api.model import checked_model
from bnrel.inference.questions.marginals import quantiles
from bnrel.model.variables.wording import in_words
from bnrel.views.spreads import LEVELS, spread
from bnrel.views.summary import network_summary
from tests.oracles import compiled, normal


def spread_of(variable):
    network = compiled(variables={"x": variable, "r": normal(3, 1)}, limit_states={"g": "r + 1e-9 * x"})
    return spread(network._posterior, "x")


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def test_a_redundancy_is_a_bound_in_the_terminal_and_whole_in_json(command):
    assert "Redundancy            below 1e-10" in command("run", bnrel.example("system_c"))[1]
    assert 0 < json.loads(command("run", bnrel.example("system_c"), "--json")[1])["redundancy"] < 1e-50


def test_a_skewed_size_is_given_by_its_quantiles():
    text = spread_of({"dist": "lognormal", "median": "10 m", "log_std": 1})
    assert numbers(text) == pytest.approx([10, 90, 1.93, 51.8], rel=0.01)


def test_a_direction_comes_full_circle():
    assert spread_of({"dist": "uniform", "low": "0 deg", "high": "360 deg"}) == "no one direction"
    assert numbers(spread_of(normal("350 deg", "30 deg"))) == pytest.approx([350, 30], abs=0.5)
    rose = {"dist": "categorical", "values": ["10 deg", "350 deg"], "probabilities": [0.3, 0.7]}
    assert spread_of(rose) == "most often 350 deg (70.0%)"


@pytest.mark.parametrize(
    ("evidence", "law"),
    [("s > 5.2", stats.truncnorm(1.2, np.inf, 4)), ("s = 6 +- 1", stats.norm(5, 0.5**0.5))],
)
def test_quantiles_under_evidence(evidence, law):
    network = compiled(variables={"r": normal(9, 1), "s": normal(4, 1)}, limit_states={"g": "r - s"})
    assert quantiles(network.given(evidence)._posterior, "s", LEVELS) == pytest.approx(law.ppf(LEVELS), abs=0.02)


def test_a_design_point_has_its_heading_and_each_variables_side(storm):
    assert re.search(
        r"heading +0 deg\n +force +\d+ kN +high +6\d\.\d%\n +line_\d_anchor +[\d.]+ kN +low",
        network_summary(storm._posterior),
    )


def test_a_load_is_shown_as_it_was_written():
    stated = {"structure.load": {"force": "0.5 MN", "heading": "radians(turn)"}, "variables.turn": 30}
    assert bnrel.solve(bnrel.example("storm"), stated).loads == {"force": "0.5 MN", "heading": "30 deg"}


@pytest.mark.parametrize("name", [name for name in examples() if "fatigue" not in name])
def test_no_variable_or_capacity_is_described_by_its_internals(name):
    problem = checked_model(bnrel.example(name)).problem
    for variable in [*problem.variables.values(), *(each.capacity for each in problem.strengths)]:
        assert not re.search(r"\w=\w|[a-z]\.\w|lambda|\bthe \w*(corrosion|diameter) of", in_words(variable))


def test_the_words_for_a_variable(storm):
    nodes = storm._compiled.nodes
    assert nodes["force"].source.startswith("force: gumbel, mean 700 kN, std 200 kN.")
    assert nodes["heading"].source.startswith("heading: one of 0 deg (0.4), 45 deg (0.3),")


def test_each_example_is_listed_apart_from_its_title(command):
    listed = [line.split("  ")[0] for line in command("example")[1].splitlines()]
    assert listed == list(examples())


def test_a_mean_has_no_digits_beyond_its_standard_deviations():
    assert spread_of(normal(0, 1)) == "0 +- 1"
