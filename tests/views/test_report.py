import csv
import hashlib
import html
import json
import math
import re
import shutil
import warnings
import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest

import bnrel

HOSTILE = '<script>document.body.innerHTML = "taken"</script> & $x^$ \x01 Bøye'
MOORED = """
# our own words
period: 1 year
variables:
  hs: {metocean: made_up_site.csv.gz, storms: true}
  tp: {metocean: made_up_site.csv.gz, given: hs}
  heading: {dist: categorical, values: [0 deg, 60 deg], probabilities: [0.7, 0.3]}
  current: 100 kip
structure:
  type: mooring
  moordyn: volturnus.dat
  depth: 656.168 ft
  line_types: {chain: {chain: {grade: R3, diameter: 185 mm, cov: 0.1}}}
  vessel: {mass: 20093 t, centre_of_gravity: -5 ft, waterplane_area: 443 m^2, metacentre: 35 ft}
  load: {force: current + 30000 * hs**2, heading: heading, surge: 0.07 * hs * tp}
  fails_when: {failed: 1}
target_error: 0.1
"""


@pytest.fixture(scope="module")
def hostile(storm):
    return bnrel.Network(
        replace(storm._compiled, title=HOSTILE, period=HOSTILE, inputs=HOSTILE, assumptions=(HOSTILE,))
    )


def test_the_page_stands_alone_and_says_how_to_reproduce_it(command, tmp_path):
    command(
        "run", bnrel.example("tendon"), "--set", "seed=7", "--given", "tendon failed", "--report", tmp_path / "r.html"
    )
    page = (tmp_path / "r.html").read_text()
    assert all(
        f"<h2>{part}</h2>" in page
        for part in ("Result", "Warnings", "Network", "Evidence", "Fragility", "Design points")
    )
    assert f"bnrel {bnrel.__version__} with seed 7, given tendon failed" in page
    assert not re.search(r"""(src|href)=["'](?!data:)""", page)
    assert "yield_stress: {dist: normal, mean: 100 MPa" in page


@pytest.fixture(scope="module")
def moored(tmp_path_factory):
    """A folder with a model of a MoorDyn file and a wave record, in feet and kips, and its report."""
    folder = tmp_path_factory.mktemp("moored")
    for name in ("volturnus.dat", "made_up_site.csv.gz"):
        shutil.copy(bnrel.example("storm").with_name(name), folder)
    (folder / "mine.yaml").write_text(MOORED)
    with warnings.catch_warnings(action="ignore", category=bnrel.BnrelWarning):
        bnrel.compile(folder / "mine.yaml", {"check.code": "api_rp_2sk"}).save(folder / "mine.bnrel")
        bnrel.load(folder / "mine.bnrel").report(folder / "r.html")
    return folder


def words_of(file):
    """Outside its pictures, with a bar between cells."""
    page = re.sub(r"<(style|svg).*?</\1>", "", file.read_text(), flags=re.DOTALL)
    return html.unescape(re.sub(r"(<[^>]*>)+", "|", page))


def test_a_saved_networks_report_has_what_is_in_its_files(moored):
    words, page = words_of(moored / "r.html"), (moored / "r.html").read_text()
    for name in ("mine.yaml", "volturnus.dat", "made_up_site.csv.gz"):
        assert f"|{name}|{hashlib.sha256((moored / name).read_bytes()).hexdigest()}|" in words
    assert "|line_1|-190.29, 0, -45.93|-2748.03, 0, -656.17|180 deg|2788.71 ft|547.7 kip|" in words  # 2,437 kN
    assert "|Mass|20093 t|" in words
    assert "# our own words" in words
    assert "check.code: api_rp_2sk" in words
    assert "|heading|one of 0 deg (0.7), 60 deg (0.3)|" in words
    assert "29,220 sea states" in words
    assert all(
        f'alt="{each}' in page for each in ("the mooring from above", "the lines from", "hs against", "tp against")
    )
    assert not re.search(r"values\.0|\w\(\w+=|lambda", words)


def test_the_report_has_the_code_check_beside_the_probability(moored):
    with warnings.catch_warnings(action="ignore", category=bnrel.BnrelWarning):
        check = bnrel.check(moored / "mine.yaml", {"check.code": "api_rp_2sk"})
    result = words_of(moored / "r.html").partition("|Warnings|")[0]
    assert "Failure probability" in result
    assert f"API RP 2SK: the utilisation is {math.ceil(100 * check.utilisation) / 100:.2f}" in result


def test_with_no_code_it_has_the_safety_factors_and_if_it_can_make_none_it_says_why(storm, tmp_path):
    storm.report(tmp_path / "r.html")
    words = words_of(tmp_path / "r.html")
    assert "Least safety factor|7.58 intact, and 5.47 with a line lost" in words
    assert "utilisation" not in words
    bnrel.compile(bnrel.example("spread_mooring"), {"period": "a tow", "target_error": 0.2}).report(tmp_path / "r.html")
    assert "there is no code check: period: 'a tow' is no time" in words_of(tmp_path / "r.html")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
def test_a_removal_is_in_the_reports_check(tmp_path):
    model = bnrel.Model.read(bnrel.example("spread_mooring"), {"target_error": 0.2})
    bnrel.compile(model).given("line_3 removed").report(tmp_path / "r.html")
    utilisation = bnrel.check(model, {"structure.removed": ["line_3"]}).utilisation
    assert f"FAILS API RP 2SK: the utilisation is {math.ceil(100 * utilisation) / 100}" in words_of(tmp_path / "r.html")


def test_a_network_with_no_model_says_so(tmp_path):
    bnrel.load(bnrel.example("two_springs").with_suffix(".xdsl")).report(tmp_path / "r.html")
    assert "does not hold its model" in words_of(tmp_path / "r.html")


def test_the_page_fits_a_phone_and_a4(moored, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((moored / "r.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.evaluate("[...document.images].every(each => each.naturalWidth > 0)")
    printed = round(180 / 25.4 * 96)  # px between the margins
    page.emulate_media(media="print")
    page.set_viewport_size({"width": printed, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") == printed
    sizes = set(re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True)))
    assert sizes == {(b"594", b"841")}  # in points


@pytest.mark.filterwarnings("ignore:the tables are too thin", "ignore:Glyph")
def test_users_text_stays_text_in_a_browser(hostile, page, tmp_path):
    hostile.given("line_2 failed").report(tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator("script").count() == 0
    assert page.locator("h1").inner_text().startswith("<script>")
    assert page.locator("img").count() >= 5


@pytest.mark.slow
def test_a_lifes_report_has_its_curve_its_survey_and_its_plans(command, tmp_path):
    (survey := tmp_path / "s.csv").write_text("year,line,measured,value,error\n8,3,diameter,95 mm,1 mm\n")
    quick = "--set", "target_error=0.2", "--set", "life=12 years", "--set", "plan.inspect.caliper=[10]"
    arguments = bnrel.example("inspected_mooring"), *quick, "--survey", survey, "--report", tmp_path / "r.html"
    best = json.loads(command("plan", *arguments, "--json")[1])["best"]
    words = words_of(tmp_path / "r.html")
    assert f"|s.csv|{hashlib.sha256(survey.read_bytes()).hexdigest()}|" in words
    assert f"|best|{best['expected_cost']:.4g}|" in words
    assert "as at the end of year 12" in words
    assert 'alt="annual failure probability"' in (tmp_path / "r.html").read_text()
    assert command("run", *arguments)[0] == 0
    words = words_of(tmp_path / "r.html")
    assert ("Inspect: caliper in year 10." in words, "|best|" in words) == (True, False)


def test_users_text_stays_text_in_xml_and_csv(hostile, tmp_path):
    hostile.export(tmp_path / "n.xdsl")
    assert bnrel.load(tmp_path / "n.xdsl").title == HOSTILE.replace("\x01", "")
    assert ET.fromstring(hostile._repr_html_().replace("<br>", "").replace("\x01", "")).find(".//script") is None
    node = hostile._compiled.nodes["heading"]
    formulas = replace(node, states=("=1+1", "-2 deg", "@a", "fine"), bins=None)
    bnrel.Network(replace(hostile._compiled, nodes={"heading": formulas})).report(tmp_path / "n.csv")
    rows = list(csv.reader((tmp_path / "n.csv").read_text("utf-8-sig").splitlines()))
    assert [(state, float(p)) for _, state, p in rows[1:]] == [
        ("'=1+1", pytest.approx(0.4)),
        ("'-2 deg", pytest.approx(0.3)),
        ("'@a", pytest.approx(0.2)),
        ("fine", pytest.approx(0.1)),
    ]
