import gzip
import json
import subprocess
import sys

import pytest

import bnrel

SPRINGS, TENDON = bnrel.example("two_springs"), bnrel.example("tendon")


def test_summary_of_system_c(command):
    status, out, _ = command("run", bnrel.example("system_c"), "--given", "line_2 failed")
    assert status == 0
    assert all(text in out for text in ("Failure probability", "line_2 failed", "Design point", "calibrated"))
    assert len(out.splitlines()) < 45


def test_json_is_strict_and_a_saved_network_gives_the_same(command, tmp_path):
    question = ["--given", "system failed", "--json"]
    first = command("run", SPRINGS, "--set", "structure.rule=prm", "--save", tmp_path / "a.bnrel", *question)
    assert first == command("run", tmp_path / "a.bnrel", *question)
    answer = json.loads(first[1], parse_constant=pytest.fail)
    assert answer["failure"] == {"probability": 1, "beta": None, "lower": 1, "upper": 1}
    assert answer["evidence_probability"] == pytest.approx(0.13284, rel=1e-4)


def test_solve(command):
    answer = json.loads(command("solve", SPRINGS, "--json")[1])
    assert answer["offset"] == pytest.approx(50 / 440)
    assert answer["demands"] == pytest.approx({"soft": 50e3 / 11, "stiff": 500e3 / 11})
    assert "400.0 kN" in command("solve", bnrel.example("system_c"), "--at", "0,0")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.yaml"], "missing.yaml: cannot be read"),
        ([TENDON, "--given", "tendn failed"], "did you mean 'tendon'"),
        ([TENDON, "--given", "length = 50 m"], "is a constant"),
        ([TENDON, "--set", "variables.length"], "PATH=VALUE"),
        ([TENDON, "--set", "variables.length=[1"], "--set"),
        ([TENDON, "--set", "variables.lenght=60 m"], "did you mean 'length'"),
        ([TENDON, "--save", "nowhere/a.bnrel"], "does not exist"),
        ([TENDON, "--save", TENDON], "overwrite the input"),
        ([SPRINGS, "--given", "system failed", "--given", "soft safe"], "impossible"),
    ],
)
def test_a_mistake_exits_with_2_and_spares_the_output(command, tmp_path, arguments, message):
    (old := tmp_path / "old.xdsl").write_text("precious")
    status, out, error = command("run", *arguments, "--export", old)
    assert (status, out, old.read_text()) == (2, "", "precious")
    assert message in error


def test_warnings_go_to_standard_error(command):
    _, out, error = command("run", TENDON, "--set", "target_error=1e-6", "--set", "max_samples=1000", "--json")
    assert "warning: the budget ran out" in error
    assert json.loads(out)


def test_examples_are_listed_and_printed(command):
    assert "system_c" in command("example")[1]
    assert command("example", "tendon")[1] == TENDON.read_text()
    assert command("example", "tendom")[0] == 2


def test_a_refusal_does_not_wait_for_pgmpy(tmp_path):
    (path := tmp_path / "bad.yaml").write_text("limit_sates: {}")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bnrel", "run", path], capture_output=True, text=True
    )
    assert (done.returncode, "pgmpy" in done.stderr, "pandas" in done.stderr) == (2, False, False)


def test_an_example_is_copied_with_its_files_and_overwrites_nothing(command, tmp_path):
    assert command("example", "volturnus_sea", "--to", tmp_path)[0] == 0
    assert bnrel.Model.read(tmp_path / "volturnus_sea.yaml")._checked.problem.storms
    (tmp_path / "volturnus.dat").write_text("mine")
    status, _, error = command("example", "volturnus_sea", "--to", tmp_path)
    assert (status, (tmp_path / "volturnus.dat").read_text()) == (2, "mine")
    assert "is there already" in error


@pytest.mark.parametrize("name", ["run", "plan"])
def test_a_report_does_not_overwrite_a_survey(command, tmp_path, name):
    (model := tmp_path / "life.yaml").write_text(
        "{life: 2 years, variables: {r: {dist: normal, mean: 3, std: 1}}, limit_states: {g: r - year}}"
    )
    (survey := tmp_path / "survey.csv").write_text(findings := "year,measured,value,error\n1,r,3,1\n")
    status, _, error = command(name, model, "--survey", survey, "--report", survey)
    assert (survey.read_text(), status, "overwrite the input" in error) == (findings, 2, True)


def test_a_report_does_not_overwrite_a_file_that_the_model_reads(command, tmp_path):
    command("example", "volturnus_sea", "--to", tmp_path)
    (model := tmp_path / "sea.yaml").write_text(
        "{variables: {hs: {metocean: record.csv, storms: true}}, limit_states: {g: 20 - hs}}"
    )
    (record := tmp_path / "record.csv").write_bytes(gzip.decompress((tmp_path / "made_up_site.csv.gz").read_bytes()))
    before = record.read_bytes()
    status, _, error = command("run", model, "--report", record)
    assert (record.read_bytes() == before, status, "overwrite the input" in error) == (True, 2, True)
