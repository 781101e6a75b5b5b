import hashlib
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import daniels
from bnrel.api.examples import examples
from bnrel.api.model import checked_model
from bnrel.model.checked import saved_problem
from bnrel.readers.yaml import as_yaml, is_plain
from bnrel.views.json_answer import network_answer, to_json
from tests.oracles import compiled, normal, unrefinable

MARGIN = {"variables": {"r": normal(9, 1), "s": normal(4, 1)}, "limit_states": {"g": "r - s"}}


@pytest.mark.filterwarnings("ignore:the tables are too thin")
def test_a_saved_network_answers_the_same(storm, tmp_path):
    storm.save(tmp_path / "storm.bnrel")
    views = [unrefinable(network).given("force > 1234 kN") for network in (storm, bnrel.load(tmp_path / "storm.bnrel"))]
    assert to_json(network_answer(views[0]._posterior)) == to_json(network_answer(views[1]._posterior))


def test_format_version_1_opens_whole():
    data = Path(__file__).parents[1] / "data"
    found = json.loads(to_json(network_answer(bnrel.load(data / "version_1.bnrel").given("soft failed")._posterior)))
    expected = json.loads((data / "version_1.json").read_text())
    assert found["failure"] == pytest.approx(expected["failure"])
    assert found["design_points"] == expected["design_points"]
    for name, node in expected["nodes"].items():
        assert found["nodes"][name]["states"] == pytest.approx(node["states"])
        assert found["nodes"][name].get("mean") == pytest.approx(node.get("mean"))


def test_format_version_2_opens_whole_with_its_model_and_its_table_of_runs():
    network = bnrel.load(Path(__file__).parents[1] / "data" / "version_2.bnrel")
    assert network.failure().probability == pytest.approx((1 - ndtr(3) ** 2) * ndtr(-1))
    assert network.given("port removed").failure().probability == pytest.approx(ndtr(-1))


def test_format_version_3_opens_whole_with_its_years():
    network = bnrel.load(Path(__file__).parents[1] / "data" / "version_3.bnrel")
    table = network.life()  # it fails once the year reaches a normal variable of 3 +- 1
    assert table["cumulative"].to_numpy() == pytest.approx(ndtr([-2, -1]), rel=0.05)
    assert (table["lower"] < table["cumulative"]).all()
    assert network.moments("left", 2) == pytest.approx((1, 1), abs=0.03)
    assert network.given("g safe on 2021-01-01").failure().probability == pytest.approx(1 - ndtr(1) / ndtr(2), rel=0.1)


@pytest.mark.filterwarnings("ignore:the fatigue records cover")
def test_format_version_4_opens_whole_with_its_fatigue():
    network = bnrel.load(Path(__file__).parents[1] / "data" / "version_4.bnrel")
    damage = 0.1 * 365.25 * 8640 * (200 / 20_000) ** 3  # for a tenth of the year, a range of 200 kN every 10 s
    assert network._compiled.timeline.yearly_damage == pytest.approx({"line_1_segment_1": damage})
    assert network.life()["cumulative"].to_numpy() == pytest.approx(
        ndtr(np.log10([damage, 2 * damage]) / 0.2), rel=0.07
    )
    assert network.given("line_1_endurance < -0.3").failure().probability == pytest.approx(1)


def test_format_version_5_opens_whole_with_its_origin():
    network = bnrel.load(Path(__file__).parents[1] / "data" / "version_5.bnrel")
    origin = network._compiled.origin
    assert origin.checksums == {"bar.yaml": hashlib.sha256(origin.text.encode()).hexdigest()}
    assert origin.settings == "structure.load: 70 kN\n"
    assert network.design_points()[0].directions == {"bar_capacity": -1}
    assert network.failure().probability == pytest.approx(ndtr(-3), rel=0.01)


def test_format_version_6_opens_whole_with_its_brackets():
    """Of three fibres, with one run too few to know that the last configuration collapses."""
    with pytest.warns(bnrel.BnrelWarning, match="7 runs were not enough"):
        failure = bnrel.load(Path(__file__).parents[1] / "data" / "version_6.bnrel").failure()
    assert failure.probability == pytest.approx(daniels(3, 180, 0.2), rel=0.01)
    assert (failure.lower, failure.upper) == pytest.approx((0, failure.probability))


def test_a_saved_network_refines_as_the_original_does(tmp_path):
    network = compiled(**MARGIN)
    network.save(tmp_path / "n.bnrel")
    assert bnrel.load(tmp_path / "n.bnrel").given("s = 6").failure() == network.given("s = 6").failure()


@pytest.mark.parametrize(
    "python", [{"limit_states": {"g": lambda r, s: r - s}}, {"variables": {"r": stats.norm(9, 1), "s": normal(4, 1)}}]
)
def test_a_model_with_python_objects_refines_only_until_it_is_saved(python, tmp_path):
    network = compiled(**MARGIN | python)
    assert network.given("s = 6").failure().probability == pytest.approx(ndtr(-3), rel=0.02)
    network.save(tmp_path / "n.bnrel")
    with pytest.warns(bnrel.BnrelWarning, match="whole bin"):
        bnrel.load(tmp_path / "n.bnrel").given("s = 6")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * ("fatigue" in name)) for name in examples()]
)
def test_every_example_comes_back_from_its_text_and_its_copies(name):
    checked = checked_model(bnrel.example(name))
    again = saved_problem(as_yaml(checked.entries), checked.copies)
    assert is_plain(checked.entries)
    assert again.medians({}) == checked.problem.medians({})
    assert (again.keep, again.notes, again.capacities) == (
        checked.problem.keep,
        checked.problem.notes,
        checked.problem.capacities,
    )


def test_a_saved_model_reads_no_file_but_its_own(tmp_path):
    (tmp_path / "private.csv").write_text("lost\n")
    whole = bnrel.load(Path(__file__).parents[1] / "data" / "version_2.bnrel")._compiled
    edited = replace(whole, inputs=whole.inputs.replace("runs.csv", str(tmp_path / "private.csv")))
    bnrel.Network(edited).save(tmp_path / "n.bnrel")
    with pytest.raises(bnrel.InputError, match="was not saved with the network"):
        bnrel.load(tmp_path / "n.bnrel").given("port removed")


def test_a_damaged_file_is_refused_or_read_right(springs, tmp_path):
    springs.save(path := tmp_path / "springs.bnrel")
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for cut in (0, 10, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:cut])
        with pytest.raises(bnrel.InputError, match="truncated"):
            bnrel.load(path)
    for place in rng.integers(len(whole), size=150):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            network = bnrel.load(path)
        except bnrel.InputError:
            continue
        assert network.failure() == springs.failure()


def test_a_newer_version_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "next.bnrel", "w") as archive:
        archive.writestr("network.json", '{"version": 99}')
    with pytest.raises(bnrel.InputError, match=r"version 99.*newer"):
        bnrel.load(tmp_path / "next.bnrel")


def test_a_failed_write_leaves_the_old_file(springs, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "old.bnrel").write_text("precious")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(bnrel.InputError, match="No space"):
        springs.save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.bnrel", "precious")]
