import json
import pickle
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import bnrel
from benchmarks.life_cases import bars, lognormal
from benchmarks.life_quadrature import bar
from bnrel import plot
from bnrel.inference.questions import life
from bnrel.readers.yaml import as_yaml

pytestmark = pytest.mark.slow

MEASURED = "a_left = 0.8 +- 0.05 in year 3"


@pytest.fixture(scope="module")
def network():
    return bnrel.compile(bnrel.Model(**bars(6), installed="2010-01-01", target_error=0.04))


@pytest.fixture(scope="module")
def measured(network):
    return network.given(MEASURED, "system safe in year 3")


def test_the_years_add_up_to_the_life(network):
    table, failure = network.life(), network.failure()
    assert 1 - np.prod(1 - table["annual"]) == pytest.approx(failure.probability)
    assert table.loc[6, ["cumulative", "lower", "upper"]].tolist() == pytest.approx(
        [failure.probability, failure.lower, failure.upper]
    )
    assert network.posterior("system", 2)["failed"] == pytest.approx(table["cumulative"][2])
    assert (failure.period, network.evidence_probability()) == ("6 years", 1)


def test_what_is_seen_on_one_component_tells_of_the_others(network, measured):
    assert measured.moments("b_left", 6)[0] < network.moments("b_left", 6)[0] - 0.01
    assert measured.moments("a_left", 6)[0] < measured.moments("b_left", 6)[0] - 0.03
    assert measured.life()["cumulative"][3] == measured.life()["upper"][3] == 0
    assert measured.evidence_probability() is None
    assert measured.without_evidence().failure() == network.failure()


def test_the_order_and_the_time_of_entry_do_not_matter(network, measured):
    assert network.given("system safe in year 3", MEASURED).failure() == measured.failure()
    at_once = bnrel.compile(bnrel.Model(**bars(6), installed="2010-01-01", target_error=0.04), given=measured.evidence)
    assert (at_once.failure(), at_once.evidence) == (measured.failure(), measured.evidence)


def test_the_first_year_above_a_target(network):
    annual = network.life()["annual"]
    assert network.first_year_above(float(np.sqrt(annual[2] * annual[3]))) == 3
    assert network.first_year_above(0.9) is None
    with pytest.warns(bnrel.BnrelWarning, match="any year from 3 to 4"):
        network.first_year_above(float(annual[3]))
    with pytest.raises(bnrel.InputError, match="between 0 and 1"):
        network.first_year_above(3.7)


def test_what_is_no_node_is_compiled_for(network):
    assert "a_capacity_year_1" not in network.nodes
    mean, _ = network.moments("a_capacity", 1)
    assert mean == pytest.approx(0.97e5, rel=0.02)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda net: net.posterior("a_left"), "say in which"),
        (lambda net: net.posterior("a_left", 7), "years 1 to 6"),
        (lambda net: net.posterior("left", 2), "per component"),
        (lambda net: net.posterior("nothing", 2), "unknown node"),
        (lambda net: net.moments("a", 2), "not numeric"),
        (lambda net: net.life("e"), "unknown component"),
        (lambda net: net.fragility("site"), "this model has a life"),
        (lambda net: plot.scenarios(net), "this model has a life"),
        (lambda net: plot.deterioration(net, "site"), "same in every year"),
        (lambda net: net.given("a removed in year 2", "a safe in year 3"), "impossible"),
        (lambda net: net.given("a_left > 2 in year 2"), "impossible"),
    ],
)
def test_a_wrong_question_is_refused(network, question, message):
    with pytest.raises(bnrel.InputError, match=message):
        question(network)


def test_a_model_with_no_life_says_so(tendon):
    for question in (tendon.life, lambda: plot.life(tendon), lambda: tendon.given("tendon failed in year 2")):
        with pytest.raises(bnrel.InputError, match="life: 25 years"):
            question()


def test_a_saved_life_is_the_prior_and_takes_evidence(network, measured, tmp_path):
    measured.save(tmp_path / "life.bnrel")
    for opened in (bnrel.load(tmp_path / "life.bnrel"), pickle.loads(pickle.dumps(network))):
        assert opened.life().equals(network.life())
        assert opened.interval("a_left", 4).equals(network.interval("a_left", 4))
    assert opened.given(*measured.evidence).failure() == measured.failure()


def test_the_export_has_a_submodel_for_each_year_and_gives_the_same_answers_in_pyagrum(measured, tmp_path):
    import pyagrum

    measured.export(tmp_path / "life.xdsl")
    root = ET.parse(tmp_path / "life.xdsl").getroot()
    submodels = {
        each.findtext("name"): [node.get("id") for node in each.findall("node")] for each in root.iter("submodel")
    }
    assert list(submodels) == [f"Year {year}" for year in range(1, 7)]
    assert {"load_year_4", "losses_year_4", "a_year_4", "a_left_year_4", "a_look_year_4"} <= set(submodels["Year 4"])
    assert f"given {MEASURED}" in root.findtext("extensions/genie/comment")
    measured.export(tmp_path / "life.bif")
    peer = pyagrum.LazyPropagation(pyagrum.loadBN(str(tmp_path / "life.bif")))
    for node in ("system", "system_year_5", "b_year_6", "a_left_year_2"):
        assert peer.posterior(node).toarray() == pytest.approx(measured.posterior(node).to_numpy(), abs=1e-6)


def test_an_export_opens_as_a_life_and_one_state_set_in_it_is_right(network, tmp_path):
    network.export(tmp_path / "life.xdsl")
    opened = bnrel.load(tmp_path / "life.xdsl")
    assert opened.life()["annual"].to_numpy() == pytest.approx(network.life()["annual"].to_numpy())
    with pytest.warns(bnrel.BnrelWarning, match="entered in its tables"):
        clicked = opened.given("a failed in year 4")
    simulated = network.given("a failed in year 4")
    assert clicked.failure().probability == pytest.approx(simulated.failure().probability, rel=0.1)
    assert clicked.evidence_probability() == pytest.approx(simulated.evidence_probability(), rel=0.15)
    assert np.isnan(clicked.failure().upper)


def test_the_plots_show_the_target_the_inspections_and_the_measurements(network, measured):
    ax = plot.life(measured, plot.life(network, target=0.01, label="before"), target=0.01, label="after")
    assert ax.get_legend_handles_labels()[1] == ["before", "target: 0.01", "after", "inspection"]
    assert np.isnan(ax.lines[2].get_ydata()[:3]).all()
    ax = plot.deterioration(measured, "a_left")
    assert ax.lines[0].get_ydata()[2] == pytest.approx(measured.moments("a_left", 3)[0], abs=0.01)
    assert ax.containers[0][0].get_xydata().tolist() == [[3, 0.8]]
    assert "[]" not in ax.get_ylabel()
    for own, label in ((network, "prior"), (measured, "posterior")):
        assert plot.posterior(own, "site").get_legend_handles_labels()[1] == [label]
    assert plot.life(network, component="a").get_legend_handles_labels()[1] == ["a, with its 95% band"]


def test_the_command_line(command, tmp_path):
    model = bar(8, 2.6e6).model | {"installed": "2010-01-01", "target_error": 0.05}
    (tmp_path / "bar.yaml").write_text(as_yaml(model))
    (tmp_path / "survey.csv").write_text("date,measured,value,error\n2013-07-02,diameter,98 mm,0.01 mm\n")
    arguments = ["run", tmp_path / "bar.yaml", "--survey", tmp_path / "survey.csv", "--target", 1e-9]
    status, output, _ = command(*arguments, "--json", "--report", tmp_path / "page.html")
    answer = json.loads(output)
    assert (status, answer["first_year_above"], len(answer["life"])) == (0, 1, 8)
    assert answer["life"][7]["cumulative"] == pytest.approx(answer["failure"]["probability"])
    assert answer["nodes"]["diameter_year_7"]["mean"] == pytest.approx(
        0.096, abs=2e-5
    )  # 2 mm in 3.5 years, and not in 4
    assert "By year" in (tmp_path / "page.html").read_text()
    assert "first in year 1" in command(*arguments)[1]


def limit_state(margin, **variables):
    return bnrel.Model(life="4 years", variables=variables, limit_states={"g": margin}, target_error=0.1)


def test_a_measurement_that_the_others_contradict_is_named():
    model = limit_state("size - 0.5 * year", size=lognormal(2, 0.3))
    with pytest.warns(bnrel.BnrelWarning, match=r"never gives 'size = 19 \+- 1'; check"):
        bnrel.compile(model, given=["size = 1.9 +- 0.2", "size = 19 +- 1", "size = 2.1 +- 0.2"])


def test_a_nan_in_a_late_year_is_an_error():
    with pytest.raises(bnrel.InputError, match=r"limit_states\.g: is NaN"):
        bnrel.compile(limit_state("sqrt(size - year) - 0.1", size=lognormal(6, 0.3)))


def test_a_life_with_nothing_random():
    table = bnrel.compile(limit_state("2.5 - year")).life()
    assert table["cumulative"].tolist() == [0, 0, 1, 1]
    assert np.isnan(table["annual"][4])


def test_a_life_that_never_fails_has_only_a_bound():
    with pytest.warns(bnrel.BnrelWarning, match="no failure was ever seen"):
        failure = bnrel.compile(limit_state("size * year", size=lognormal(6, 0.3))).failure()
    assert failure.probability == 0 < failure.upper < 0.01


def test_a_table_of_runs_is_not_extrapolated_in_any_year(tmp_path):
    (tmp_path / "runs.csv").write_text("lost, pull [kN], offset [m], rope [kN]\n, 0, 0, 0\n, 100, 1, 100\n")
    pull = lognormal("40 kN", 0.2, yearly=True)
    structure = {"type": "table", "file": tmp_path / "runs.csv", "load": {"pull": pull}, "fails_when": {"failed": 1}}
    model = bnrel.Model(
        life="3 years",
        structure=structure | {"components": {"rope": {"capacity": lognormal("70 kN", 0.1)}}},
        target_error=0.05,
    )
    assert 0.01 < bnrel.compile(model).failure().probability < 0.03
    with pytest.raises(bnrel.InputError, match=r"nothing is extrapolated.*pull"):
        bnrel.compile(model, {"structure.load.pull.mean": "70 kN"})


def test_a_component_that_is_known_to_be_out_has_no_annual_figure(network):
    lost = network.given("a safe in year 2", "a failed in year 3", "b removed in year 2", "system safe in year 3")
    table, removed = (life.risks(lost._posterior, name) for name in "ab")
    assert table["cumulative"].tolist() == [0, 0, 1, 1, 1, 1]
    assert table["upper"][2] == 0
    assert table["annual"][3:].isna().all()
    assert removed["annual"].isna().tolist() == [False, True, True, True, True, True]


def test_a_life_that_was_compiled_with_evidence_is_saved_with_its_checksums(tmp_path):
    model = {"life": "2 years", "variables": {"r": lognormal(3, 0.3)}, "limit_states": {"g": "r - year"}}
    (tmp_path / "life.yaml").write_text(as_yaml(model))
    bnrel.compile(tmp_path / "life.yaml", given=["r = 3 +- 1"]).save(tmp_path / "life.bnrel")
    assert list(bnrel.load(tmp_path / "life.bnrel")._compiled.origin.checksums) == ["life.yaml"]
