"""Runs that are made elsewhere, by way of CSV files."""

import csv
import math

import pytest
from scipy.special import ndtr

import bnrel
from benchmarks.own_problems import daniels, over
from bnrel.cli import main
from bnrel.model.quantities.units import KILONEWTON, LENGTH
from bnrel.simulation.surrogates.folders import RunFolder, StructureFolder
from tests.oracles import lognormal, normal

MODEL = """
variables:
  hs: {dist: normal, mean: 800 cm, std: 100 cm}
  wind: {dist: normal, mean: 30 m/s, std: 4 m/s}
  strength: {dist: normal, mean: 2000 kN, std: 100 kN}
  tension: {runs: runs, inputs: [hs, wind], unit: kN}
limit_states: {line: strength - tension}
max_calls: 100
batch_size: 40
target_error: 0.03
"""
HEADER = "run,hs [m],tension [kN]\n"


def fill_in(file, results):
    """As in a European spreadsheet."""
    header, *rows = csv.reader(file.read_text().splitlines())
    rows = [[*row[: -len(own)], *own] for row in rows for own in [results(row)]]
    file.write_text("\n".join(";".join(map(str, row)).replace(".", ",") for row in [header, *rows]))
    return [tuple(row[1:-1]) for row in rows]


def answered(model, results):
    asked = []
    while True:
        try:
            return bnrel.compile(model), asked
        except bnrel.RunsNeeded as needed:
            for file in needed.files:
                asked += fill_in(file, results)


@pytest.fixture
def model(tmp_path):
    (tmp_path / "line.yaml").write_text(MODEL)
    return tmp_path / "line.yaml"


def runs_in(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return RunFolder(folder, {"hs": LENGTH}, {"tension": KILONEWTON}).runs("tension")


@pytest.mark.slow
def test_from_the_first_batch_to_the_network(model):
    def tension(row):
        return ["crashed" if row[0] == "7" else float(row[1]) + 20 * float(row[2])]

    with pytest.warns(bnrel.BnrelWarning, match="tension: 1 of its 80 runs crashed"):
        network, asked = answered(model, tension)
    exact, failure = ndtr(-600 / math.sqrt(100**2 + 100**2 + 80**2)), network.failure()
    assert failure.probability == pytest.approx(exact, rel=0.05) and failure.lower <= exact <= failure.upper
    assert len(asked) == len(set(asked)) == 80
    assert network._compiled.origin.checksums.keys() == {"line.yaml", "runs/batch_01.csv", "runs/batch_02.csv"}


def test_the_command_asks_once_and_then_waits(model, capsys):
    batch, texts = model.parent / "runs" / "batch_01.csv", []
    for _ in range(2):
        with pytest.raises(SystemExit, match="3"):
            main(["run", str(model)])
        assert f"runs are needed: 40 in {batch}" in capsys.readouterr().err
        texts.append(batch.read_text())
    assert texts[0] == texts[1] and list(batch.parent.iterdir()) == [batch]
    assert texts[0].startswith("run,hs [cm],wind [m/s],tension [kN]\n1,800,30,\n")


def test_runs_that_the_user_had_already_do_not_stand_for_a_wide_search(model):
    usual = [f"{8 + i / 100},{30 + j / 10},{1400 + i + 2 * j}" for i in range(9) for j in range(10)]
    (model.parent / "runs").mkdir()
    (model.parent / "runs" / "mine.csv").write_text("\n".join(["hs [m],wind [m/s],tension [kN]", *usual]))
    with pytest.raises(bnrel.RunsNeeded, match=r"needed: 10 in .*batch_01"):
        bnrel.compile(model)


@pytest.mark.parametrize("is_structure", [False, True])
def test_runs_at_another_value_of_a_constant_are_set_aside(tmp_path, is_structure):
    entries = {"variables": {"x": normal(0, 1), "d": 1.3}, "max_calls": 9}
    if is_structure:
        own = {"components": {"t": {"capacity": "9 N"}}, "load": {"x": "x", "d": "d"}}
        entries["structure"] = {"type": "elsewhere", "runs": str(tmp_path)} | own
    else:
        entries["variables"]["t"] = {"runs": str(tmp_path), "inputs": ["x", "d"], "unit": "N"}
        entries["limit_states"] = {"g": "t"}
    rows = [f"intact,0,{x / 10},1,{x + 50}" for x in range(-40, 41)]
    (tmp_path / "old.csv").write_text("\n".join(["lost,offset [m],x,d,t [N]", *rows]))
    with pytest.raises(bnrel.RunsNeeded, match="needed: 9 in"):
        bnrel.compile(bnrel.Model(**entries))
    assert ",0,1.3," in (tmp_path / "batch_01.csv").read_text()


def test_results_may_come_in_another_file_and_in_other_units(tmp_path):
    runs = runs_in(tmp_path, asked=HEADER + "1,2.5,\n2,3,\n", mine="Tension (MN),hs [cm]\n1.5,250\n2,300\n")
    assert runs.cases.tolist() == [[2.5], [3]] and runs.results.tolist() == [[1.5e6], [2e6]]


def test_only_what_is_still_empty_is_waited_for(tmp_path):
    with pytest.raises(bnrel.RunsNeeded) as needed:
        runs_in(tmp_path, a=HEADER + "1,2,10\n2,3,\n3,4,Crashed\n", b=HEADER + "4,5,20\n")
    assert needed.value.files == {tmp_path / "a.csv": 1}


def test_a_second_try_replaces_a_crash(tmp_path):
    runs = runs_in(tmp_path, a=HEADER + "1,2,crashed\n2,3,crashed\n", b=HEADER + "1,2,10\n")
    assert runs.cases.tolist() == [[3], [2]] and runs.crashed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,2,10\n2,2,11\n", "a.csv: line 3: duplicate: line 2 of a.csv has the same case"),
        (HEADER + "1,2,n/a\n", "a.csv: line 2: tension: 'n/a' is not a number"),
        (HEADER + "1,,10\n", "line 2: hs: '' is not a number"),
        ("hs [m],tension\n2,10\n", r"must state its unit, as in 'tension \[kN\]'"),
        ("hs [s],tension [kN]\n2,10\n", "column 'hs"),
        ("hs [m],tp [s],tension [kN]\n2,9,10\n2,8,11\n", "unknown input or result 'tp'"),
        ("run,hs [m]\n1,2\n", "the column tension is missing"),
        ("time,force\n0,1\n", r"expected a header such as: hs \[m\], tension \[kN\]"),
    ],
)
def test_a_wrong_file_is_refused_and_left_as_it_is(tmp_path, text, message):
    with pytest.raises(bnrel.InputError, match=message):
        runs_in(tmp_path, a=text)
    assert [file.read_text() for file in tmp_path.iterdir()] == [text]


def test_a_structures_runs_need_every_demand_but_those_of_the_lost(tmp_path):
    folder = StructureFolder(tmp_path, {}, {"offset": LENGTH, "a": KILONEWTON, "b": KILONEWTON}, ("a", "b"))
    header = "lost,offset [m],a [N],b [N]\n"
    (tmp_path / "a.csv").write_text(header + "intact,4,1,2\na,-5,,3\na + b,collapsed,,\n")
    assert folder.runs("").results.tolist() == [[1, 4, 1, 2], [1, 5, 0, 3], [0, 0, 0, 0]]
    for row, message in [("intact,0,1,", "b: '' is not a number"), ("intact,0,-1,2", "on a are all negative")]:
        (tmp_path / "a.csv").write_text(header + row)
        with pytest.raises(bnrel.InputError, match=message):
            folder.runs("")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"max_calls": None}, "max_calls: is missing"),
        ({"variables.tension.inputs": "hs"}, "inputs: list the variables"),
        ({"variables.tension.inputs": ["tp"]}, "unknown variable 'tp'"),
        ({"variables.tension.unit": "m"}, "limit_states.line"),
        ({"variables.hs": "8 m", "variables.wind": "30 m/s"}, "only if some input is random"),
        ({"variables.heel": {"runs": "runs", "inputs": ["hs"]}, "keep": ["heel"]}, "must list the same inputs"),
        ({"variables.tension.runs": "line.yaml"}, "cannot be read as a folder"),
        ({"life": "5 years", "max_calls": None}, "life: cannot yet be followed"),
        (
            {
                "structure": {
                    "type": "springs",
                    "load": "tension",
                    "components": {"a": {"stiffness": 1, "capacity": 9e6}},
                }
            },
            "the structure reads tension",
        ),
    ],
)
def test_a_wrong_model_is_refused_before_any_run_is_asked_for(model, overrides, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.compile(model, overrides)
    assert list(model.parent.iterdir()) == [model]


@pytest.mark.slow
def test_a_structure_run_elsewhere(tmp_path):
    def demands(row):
        left = 2 if row[1] == "intact" else 1 - row[1].count("+")
        return [0, *[float(row[2]) / left] * 2] if left else ["collapsed", "", ""]

    components = {name: {"capacity": lognormal("100 kN", 0.2)} for name in "ab"}
    load = {"pull": {"dist": "lognormal", "median": "100 kN", "log_std": 0.15}}
    structure = {"type": "elsewhere", "runs": str(tmp_path), "components": components, "load": load}
    network, asked = answered(bnrel.Model(structure=structure, max_calls=100, target_error=0.03), demands)
    exact = over(lambda u: daniels(2, 100 * math.exp(0.15 * u), 0.2))
    assert network.failure().probability == pytest.approx(exact, rel=0.05)
    assert len(asked) == len(set(asked)) <= 100


@pytest.mark.slow
def test_two_results_of_one_run_and_a_quick_function_of_them(tmp_path):
    result = {"runs": str(tmp_path), "inputs": ["x", "y"]}
    variables = {"x": normal(0, 1), "y": normal(0, 1), "a": result, "b": result}
    entries = {"variables": variables, "limit_states": {"g": lambda a, b: 10 - a - b}, "target_error": 0.03}
    model = bnrel.Model(**entries, max_calls=80, batch_size=40)
    network, asked = answered(model, lambda row: [3 * float(row[1]), 4 * float(row[2])])
    assert network.failure().probability == pytest.approx(ndtr(-2), rel=0.05) and len(asked) == 80
