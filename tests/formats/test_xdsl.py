import itertools
import json
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import bnrel
from bnrel.tables.node import identifiers
from tests.oracles import unrefinable


@pytest.fixture(scope="module")
def root(storm, tmp_path_factory):
    storm.export(path := tmp_path_factory.mktemp("xdsl") / "storm.xdsl")
    return ET.parse(path).getroot()


def test_tables_are_exact_and_ids_valid(storm, root):
    for element, node in zip(root.find("nodes"), storm._compiled.nodes.values(), strict=True):
        assert np.array_equal(np.array(element.findtext("probabilities").split(), float), node.table.ravel())
        assert tuple((element.findtext("parents") or "").split()) == node.parents
        ids = [state.get("id") for state in element.findall("state")]
        assert len(set(ids)) == len(ids) >= 2
        assert all(re.fullmatch(r"[A-Za-z]\w*", each, re.ASCII) for each in ids)


def test_no_two_boxes_overlap(root):
    for group in (*root.iter("genie"), *root.iter("submodel")):
        boxes = [list(map(int, e.findtext("position").split())) for e in group if e.tag in ("node", "submodel")]
        for a, b in itertools.combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_state_ids_show_range_and_unit():
    labels = ["below -1.5 m", "-1.5 to 2e+06 m/s", "45 deg", "45 °", "safe"]
    expected = ["below_minus1p5_m", "minus1p5_to_2e06_m_per_s", "is_45_deg", "is_45_deg_", "safe"]
    assert identifiers(labels) == expected


FOREIGN = """<?xml version="1.0" encoding="ISO-8859-1"?><smile version="1.0" id="N"><nodes>
<cpt id="a"><state id="no"/><state id="yes"/><probabilities>0.9 0.1</probabilities></cpt>
<cpt id="b"><state id="low"/><state id="mid"/><state id="high"/><probabilities>0.5 0.3 0.2</probabilities></cpt>
<deterministic id="system"><state id="failed"/><state id="safe"/><parents>a b</parents>
<resultingstates>safe safe failed safe failed failed</resultingstates></deterministic></nodes></smile>"""


@pytest.mark.filterwarnings("ignore:.*cuts across bins", "ignore:the tables are too thin", "ignore:.*too rare")
def test_our_export_comes_back_with_its_meaning(storm, tmp_path):
    storm.export(tmp_path / "storm.xdsl")
    ours, back = (
        network.given("force > 1.6123 MN", "heading = 0 deg")
        for network in (unrefinable(storm), bnrel.load(tmp_path / "storm.xdsl"))
    )
    assert back.failure().probability == pytest.approx(ours.failure().probability, rel=1e-3)
    assert np.isnan(back.failure().lower)
    assert back.moments("force") == pytest.approx(ours.moments("force"), rel=0.02)
    assert list(back.scenarios().index[:3]) == list(ours.scenarios().index[:3])


def test_a_reviewers_edits_count(storm, tmp_path, command):
    storm.export(path := tmp_path / "storm.xdsl")
    tree = ET.parse(path)
    tree.find("nodes/cpt[@id='heading']/probabilities").text = "0 1 0 0"
    tree.find("nodes/cpt[@id='line_1']/state").set("id", "holds")
    tree.write(path)
    answer = json.loads(command("run", path, "--json")[1])
    assert answer["failure"]["probability"] == pytest.approx(storm.fragility("heading")["probability"]["45 deg"])
    assert list(answer["nodes"]["line_1"]["states"]) == ["holds", "failed"]


def test_a_deterministic_node(tmp_path):
    (tmp_path / "n.xdsl").write_text(FOREIGN)
    network = bnrel.load(tmp_path / "n.xdsl")
    assert network.failure().probability == pytest.approx(0.9 * 0.2 + 0.1 * 0.5)
    assert network.given("system failed").posterior("a")["yes"] == pytest.approx(0.05 / 0.23)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("deterministic", "equation", "node system is of the type 'equation'"),
        ("0.9 0.1", "0.9 0.2", "node a: .*sum to 1"),
        ("0.9 0.1", "0.9 0.05 0.05", "node a: .*3 entries"),
        ("a b", "a c", "unknown parent 'c'"),
        ("</nodes></smile>", "", "truncated"),
        ("<smile", '<!DOCTYPE smile [<!ENTITY x "y">]><smile', "entities"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(old, new, message, tmp_path):
    (tmp_path / "n.xdsl").write_text(FOREIGN.replace(old, new))
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.load(tmp_path / "n.xdsl")


@pytest.mark.parametrize("name", ["benefits", "heartdisease"])
def test_files_that_genie_saved_agree_with_pgmpy(shared, name, command):
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import XDSLReader

    network, theirs = bnrel.load(path := shared / f"data/genie/{name}.xdsl"), XDSLReader(str(path)).get_model()
    first, last = network.nodes[0], network.nodes[-1]
    state = network.posterior(last).index[0]
    expected = VariableElimination(theirs).query([first], {last: state}).values
    assert list(network.given(f"{last} = {state}").posterior(first)) == pytest.approx(expected)
    assert first in command("run", path)[1]


def test_large_groups_go_in_submodels_and_large_tables_are_warned_of(tmp_path, monkeypatch):
    network = bnrel.compile(bnrel.example("jacket"), {"variables.wind": 36, "structure.rule": "prm"})
    monkeypatch.setattr("bnrel.formats.xdsl.REVIEWABLE", 1000)
    with pytest.warns(bnrel.BnrelWarning, match="too large to review.*configuration"):
        network.export(tmp_path / "jacket.xdsl")
    assert len(ET.parse(tmp_path / "jacket.xdsl").findall("extensions/genie/submodel/node")) == 18


@pytest.mark.parametrize("example", sorted(path.stem for path in bnrel.example("tendon").parent.glob("*.xdsl")))
def test_the_shipped_exports_are_those_of_their_models(example):
    shipped = bnrel.load(bnrel.example(example).with_suffix(".xdsl")).failure().probability
    assert shipped == pytest.approx(bnrel.compile(bnrel.example(example)).failure().probability, rel=0.03)


NOISY = """<smile><nodes>
<cpt id="sea"><state id="calm"/><state id="storm"/><state id="gale"/><probabilities>0.5 0.2 0.3</probabilities></cpt>
<cpt id="ship"><state id="yes"/><state id="no"/><probabilities>0.3 0.7</probabilities></cpt>
<noisymax id="damage"><state id="severe"/><state id="slight"/><state id="none"/><parents>sea ship</parents>
<strengths>1 2 0 0 1</strengths>
<parameters>0.5 0.3 0.2  0.1 0.2 0.7  0 0 1  0.2 0.4 0.4  0 0 1  0.01 0.04 0.95</parameters></noisymax>
</nodes></smile>"""


def test_a_noisy_max_is_the_strongest_of_its_effects(tmp_path):
    (tmp_path / "noisy.xdsl").write_text(NOISY)
    effects, expected = [[0.1, 0.2, 0.7], [0.2, 0.4, 0.4], [0.01, 0.04, 0.95]], np.zeros(3)
    for states in itertools.product(range(3), repeat=3):
        expected[min(states)] += np.prod([own[state] for own, state in zip(effects, states, strict=True)])
    assert list(bnrel.load(tmp_path / "noisy.xdsl").given("sea gale", "ship yes").posterior("damage")) == pytest.approx(
        expected
    )
    for old, new in (("1 2 0 0", "1 1 0 0"), ("0.7  0 0 1", "0.7  1 0 0"), ("0.01 0.04 ", "")):
        (tmp_path / "noisy.xdsl").write_text(NOISY.replace(old, new))
        with pytest.raises(bnrel.InputError, match="strengths"):
            bnrel.load(tmp_path / "noisy.xdsl")


def test_a_noisy_max_gives_the_table_that_genie_does(shared):
    ours, theirs = (bnrel.load(shared / f"data/genie/CancerOR2{end}.xdsl")._compiled for end in ("", "_CPT"))
    assert ours.nodes["LungCancer"].table == pytest.approx(theirs.nodes["LungCancer"].table)
