import numpy as np
import pytest

import bnrel
from benchmarks.life_cases import bars, lognormal, with_variables
from bnrel.api.model import checked_model
from bnrel.model.findings import read_findings
from bnrel.physics.constants import YEAR
from bnrel.readers.yaml import read_yaml


def problem_of(model, overrides=None):
    return checked_model(bnrel.Model(**model), overrides).problem


def test_what_is_drawn_each_year():
    annual = {"dist": "weibull", "scale": 2, "shape": 1.5, "maximum_of": {"period": "1 year", "duration": "3 h"}}
    variables = {"hs": annual, "twice": "2 * hs", "peak": lognormal("twice", 0.1), "old": lognormal("1 + year", 0.1)}
    problem = problem_of({"life": "3 years", "variables": variables, "limit_states": {"g": "old - peak"}})
    assert problem.life.yearly == {"hs", "peak"}
    assert problem.period == "3 years"


@pytest.mark.slow
def test_in_a_sea_only_what_is_uncertain_of_the_site_and_the_structure_lasts():
    problem = checked_model(bnrel.example("volturnus_sea"), {"life": "5 years"}).problem
    assert problem.random.keys() - problem.life.yearly == {
        "year",
        "age",
        "hs_scale",
        "hs_shape",
        "batch",
        "model_error",
    }


def test_what_reads_a_per_component_variable_is_per_component():
    problem = problem_of(bars())
    assert problem.copies["left"] == ("a_left", "b_left", "c_left", "d_left")
    assert problem.variables["b_left"].names == ("b_rate", "age")
    assert str(problem.variables["b_left"]) == "max(1 - b_rate * age, 0.01)"
    assert problem.inspections["c_look"].names == ("c_left",)
    assert problem.strengths[3].capacity.names == ("d_left",)
    assert "site" in problem.variables


def test_year_and_age_are_ordinary_names_without_a_life():
    model = {"variables": {"age": 3, "year": lognormal(5, 0.2)}, "limit_states": {"g": "year - age"}}
    assert bnrel.solve(bnrel.Model(**model)).margins["g"] == pytest.approx(5 / np.sqrt(1.04) - 3)


def test_per_component_without_a_life_is_the_same_as_writing_each_out():
    def bar(name):
        return {"stiffness": "1 kN/m", "capacity": lognormal(f"1e5 * {name}", 0.1)}

    structure = {"type": "springs", "load": "130 kN"}
    factor = lognormal(1, 0.15)
    stated = bnrel.Model(
        variables={"f": {**factor, "per_component": True}},
        structure={**structure, "components": dict.fromkeys("ab", bar("f"))},
    )
    written = bnrel.Model(
        variables={"a_f": factor, "b_f": factor},
        structure={**structure, "components": {n: bar(f"{n}_f") for n in "ab"}},
    )
    one, other = (bnrel.compile(model, given="a_f < 0.8") for model in (stated, written))
    assert one.failure().probability == pytest.approx(other.failure().probability, rel=0.04)
    assert one.moments("b_f") == pytest.approx((1, 0.15), rel=0.03)
    with pytest.raises(bnrel.InputError, match="per component; name one, such as a_f"):
        one.posterior("f")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"life": 25}, "life: expected a constant time with its unit"),
        ({"life": "2.5 years"}, "whole number of years"),
        ({"life": "1000 years"}, "from 1 to 200"),
        ({"life": "25 m"}, "expected a time"),
        ({"life": None, "variables.left": 1}, "inspections: needs a life"),
        (
            {"life": None, "variables.left": 1, "inspections": None, "structure.repair": "1 year"},
            "repair: needs a life",
        ),
        ({"variables.age": 3}, "that name is reserved"),
        ({"variables.site_year_3": 1, "variables.left": "site_year_3 * rate / site"}, "collides"),
        ({"variables.a_rate": 1, "variables.site.cov": "0.4 * a_rate"}, "rate becomes a_rate, and that name is taken"),
        ({"period": "25 years"}, "the loads are those of one year"),
        ({"max_calls": 1000}, "give a slow solver a grid"),
        ({"installed": "last June"}, "expected a date"),
        ({"structure.rule": "prm"}, "give sequential"),
        ({"structure.repair": 2}, "with its unit"),
        ({"structure.wear": "left < 0.5"}, "not a comparison"),
        ({"structure.wear": {"e": "left"}}, "unknown component 'e'"),
        ({"structure.load": "1e5 * left"}, "acts on all of it, and left is per component"),
        ({"structure.components.a.capacity.yearly": True}, "a capacity is drawn once"),
        ({"variables.site.yearly": True, "variables.rate.yearly": False}, "cannot be drawn just once"),
        ({"variables.rate.epistemic": True}, "one value, for all components"),
        ({"variables.rate.yearly": "yes"}, "true or false"),
        ({"correlations": [["site", "rate", 0.5]]}, "only one is per component"),
        ({"correlations": [["site", "load", 0.5]]}, "only one is drawn each year"),
        ({"correlations": [["site", "age", 0.5]]}, "has no distribution"),
        ({"inspections.look.finds": "3 * left"}, "must be a probability"),
        ({"inspections.look": {"curve": "fair", "of": 0.001}}, "unknown curve"),
        ({"inspections.look": {"curve": "good"}}, "goes with of"),
    ],
)
def test_a_wrong_life_is_refused(overrides, message):
    with pytest.raises(bnrel.InputError, match=message):
        problem_of(bars(), overrides)


def test_per_component_needs_components():
    with pytest.raises(bnrel.InputError, match="needs a structure"):
        bnrel.Model(variables={"x": lognormal(1, 0.1, per_component=True)}, limit_states={"g": "x"})


@pytest.mark.parametrize(("yearly", "is_warned"), [(None, True), (False, False), (True, False)])
def test_a_load_that_is_drawn_once_is_warned_of_unless_it_says_so(yearly, is_warned):
    found = problem_of(bars(), {"structure.load.yearly": yearly}).warnings
    assert any("load is drawn once" in message for message in found) == is_warned


def findings_of(*texts, **entries):
    return read_findings(problem_of({**bars(), **entries}), texts)[1]


def test_a_date_gives_the_age_on_that_day():
    on_anniversary, halfway = findings_of(
        "a_left = 0.9 +- 0.1 on 2014-02-28", "A_Left = 0.9 +- 0.1 on 2014-08-30", installed="2012-02-28"
    ).measured
    assert (on_anniversary.time, on_anniversary.year) == (2, 2)
    assert (halfway.time, halfway.year, halfway.name) == (pytest.approx(2.5, abs=0.002), 3, "a_left")


def test_a_state_on_a_date_says_no_more_than_it_can():
    found = findings_of(
        "system safe on 2015-01-01", "a failed on 2015-01-01", "b safe on 2012-08-01", installed="2012-07-01"
    )
    assert [(each.name, each.year) for each in found.states] == [("system", 2), ("a", 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a_left = 0.9 +- 0.1", "differs from year to year"),
        ("left = 0.9 +- 0.1 in year 2", "per component; name one"),
        ("a_left = 0.9 +- 0.1 in year 9", "has the years 1 to 8"),
        ("a failed in year 0", "has the years 1 to 8"),
        ("a failed by year 3", "as in 'in year 10'"),
        ("a failed in 2021", "as in 'in year 10'"),
        ("a failed on 2015-01-01", "installed"),
        ("a failed on 2015-02-30", "expected a date"),
        ("a replaced", "end it with its year"),
        ("site replaced in year 2", "only a component"),
        ("a_look = cracked in year 2", "unknown state"),
        ("a_lfet = 1 in year 2", "did you mean 'a_left'"),
        ("load = 3 m in year 2", "expected a force"),
        ("age = 3 years in year 2", "not uncertain"),
        ("offset = 3 m in year 2", "needs its error"),
        ("load = 200 +- 10 in year 2", "for 200 kN, write that"),
    ],
)
def test_wrong_evidence_is_refused(text, message):
    with pytest.raises(bnrel.InputError, match=message):
        findings_of(text)


def test_with_repair_a_lost_component_that_is_measured_later_needs_its_replacement_stated():
    model, texts = bars(repair="1 year"), ["a failed in year 2", "a_left = 0.9 +- 0.1 in year 5"]
    with pytest.raises(bnrel.InputError, match="say when it was replaced"):
        read_findings(problem_of(model), texts)
    assert read_findings(problem_of(model), [*texts, "a replaced in year 3"])[1].replaced


@pytest.mark.parametrize("text", ["a removed on 2012-11-01", "a safe in year 3"])
def test_a_new_component_has_no_state_in_the_year_of_its_replacement(text):
    with pytest.raises(bnrel.InputError, match="within year 3, whose load the old component meets"):
        findings_of("a replaced on 2012-02-01", text, installed="2010-01-01")


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["system safe"], "is for the whole life"),
        (["a failed on 2012-02-01", "system safe on 2012-09-01"], "say 'system safe in year 3'"),
    ],
)
def test_survival_that_says_more_or_less_than_it_seems_to_is_warned_of(texts, message):
    problem, _ = read_findings(problem_of({**bars(), "installed": "2010-01-01"}), texts)
    assert message in problem.warnings[-1]


def test_a_life_in_which_nothing_changes_is_warned_of():
    model = {"life": "5 years", "variables": {"load": lognormal(1, 0.2)}, "limit_states": {"g": "2 - load"}}
    assert "every year is like the first" in problem_of(model).warnings[0]


@pytest.mark.parametrize(
    ("example", "overrides"),
    [
        ("cracking_jacket", {"variables.stress.yearly": True}),
        ("corroding_mooring", {"variables.site.yearly": True}),
        ("corroding_mooring", {"structure.line_types.chain.chain.corrosion": "site * year"}),
    ],
)
def test_deterioration_at_a_changing_rate_is_refused(example, overrides):
    with pytest.raises(bnrel.InputError, match="acts through the whole life"):
        bnrel.Model.read(bnrel.example(example), overrides)


def median_capacities(problem, year):
    values = problem.medians({"year": year, "age": year * YEAR})
    return {each.name: float(each.capacity.law(values).value(np.zeros(()))) for each in problem.strengths}


def mooring(corrosion, segments=None):
    model = read_yaml(bnrel.example("corroding_mooring"))
    model["structure"]["line_types"]["chain"]["chain"]["corrosion"] = corrosion
    model["structure"]["lines"][0]["segments"] = segments or model["structure"]["lines"][0]["segments"]
    return model


def test_each_segment_of_chain_has_the_strength_of_its_worst_zone():
    segments = [{"type": "chain", "length": length} for length in ("30 m", "300 m", "570 m", "500 m")]
    zones = {"splash": "0.8 mm/year", "catenary": "0.2 mm/year", "seabed": "0.4 mm/year"}
    problem = problem_of(mooring(zones, segments))
    new, old = median_capacities(problem, 0), median_capacities(problem, 25)
    left = [old[f"line_3_segment_{i}"] / new[f"line_3_segment_{i}"] for i in (1, 2, 3, 4)]
    assert left == pytest.approx([0.8**2, 0.95**2, 0.9**2, 0.9**2])
    assert {"line_3_splash_diameter", "line_3_catenary_diameter", "line_3_seabed_diameter"} <= problem.variables.keys()


@pytest.mark.parametrize(
    ("corrosion", "message"),
    [
        ({"catenary": "0.2 mm/year"}, "seabed: is missing"),
        (0.4, "such as 0.4 mm/year"),
        ("0.4 mm", "expected a speed"),
        ("-0.4 mm/year", "such as 0.4 mm/year"),
        ({"top": "1 mm/year"}, "unknown key 'top'"),
        (lognormal("0.4 mm/year", 0.3, yearly=True), "drawn once for each component"),
    ],
)
def test_wrong_corrosion_is_refused(corrosion, message):
    with pytest.raises(bnrel.InputError, match=f"corrosion.*{message}"):
        problem_of(mooring(corrosion))


def test_a_tube_that_has_lost_its_wall_is_as_strong_as_one_built_so():
    model = read_yaml(bnrel.example("cracking_jacket"))
    rusty = problem_of(model, {"structure.sections.brace.corrosion": "0.2 mm/year"})
    thinner = problem_of(
        model,
        {"structure.sections.brace": {"diameter": "592 mm", "thickness": "12 mm", "effective_length_factor": 0.7}},
    )
    found, expected = median_capacities(rusty, 20), median_capacities(thinner, 20)
    assert found == pytest.approx(expected)
    assert found["m5_compression"] < found["m5_tension"]  # so buckling is tested
    assert "m5_thickness" in rusty.variables
    assert "m1_thickness" not in rusty.variables


@pytest.mark.parametrize(
    ("m", "c", "c_in"), [(3, 2e-13, "mm"), (3, 2e-13 * 1e-3 * 1000**1.5, "m"), (2, 1e-11, "mm"), (1.5, 1e-10, "mm")]
)
def test_a_crack_grows_as_paris_law_integrates(m, c, c_in):
    from scipy.integrate import solve_ivp

    crack = {
        "crack": "paris",
        "initial": "0.5 mm",
        "c": c,
        "c_in": c_in,
        "m": m,
        "stress_range": "50 MPa",
        "cycles": "1e6 /year",
        "geometry": 1.1,
    }
    model = bnrel.Model(life="10 years", variables={"a": crack}, limit_states={"depth": "a"})
    in_mm = c if c_in == "mm" else 2e-13
    grown = solve_ivp(lambda n, a: in_mm * (1.1 * 50 * np.sqrt(np.pi * a)) ** m, (0, 1e7), [0.5], rtol=1e-10, atol=0).y[
        0, -1
    ]
    assert grown > 0.6
    assert bnrel.solve(model, year=10).margins["depth"] == pytest.approx(grown * 1e-3)


def test_a_crack_that_runs_away_stops_at_the_wall_and_a_missing_unit_is_warned_of():
    crack = {
        "crack": "paris",
        "initial": "1 mm",
        "c": 1e-9,
        "c_in": "mm",
        "m": 3,
        "stress_range": "90 MPa",
        "cycles": "1e6 /year",
        "thickness": "20 mm",
    }
    model = bnrel.Model(life="1 year", variables={"a": crack}, limit_states={"depth": "a"})
    assert bnrel.solve(model).margins["depth"] == 0.02
    with pytest.warns(bnrel.BnrelWarning, match="only 90 Pa"):
        bnrel.solve(model, {"variables.a.stress_range": 90})
    with pytest.raises(bnrel.InputError, match="c_in"):
        bnrel.solve(model, {"variables.a.c_in": None})


@pytest.mark.parametrize(
    ("curve", "median"), [("good", 0.4e-3), ("poor", 1.16e-3), ({"median": "2 mm", "exponent": 1}, 2e-3)]
)
def test_a_detection_curve_finds_half_of_the_cracks_at_its_median(curve, median):
    model = {
        **with_variables(bars(), depth=lognormal("1 mm", 0.5)),
        "inspections": {"look": {"curve": curve, "of": "depth"}},
    }

    finds = problem_of(model).inspections["look"]({"depth": np.array([0, median, 1e3])})
    assert finds == pytest.approx([0, 0.5, 1], abs=1e-4)
