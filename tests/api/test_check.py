import json
import math

import numpy as np
import pytest
from scipy import stats

import bnrel

MBL = 0.0274 * 100**2 * (44 - 0.08 * 100) * 1e3  # of 100 mm R4
HEADINGS = (0, 30, 60)
HS = stats.gumbel_r(7.5, 0.8)


def mooring(variables=None, load=None, check=None, line_type=None, **more):
    structure = {
        "type": "mooring",
        "depth": "300 m",
        "line_types": {"chain": line_type or {"chain": {"grade": "R4", "diameter": "100 mm", "cov": 0.1}}},
        "lines": [
            {
                "headings": ["60 deg", "170 deg", "190 deg", "300 deg"],
                "pretension": "1200 kN",
                "segments": [{"type": "chain", "length": "1400 m"}],
            }
        ],
        "load": load or {"force": "20000 * hs**2", "heading": "heading", "surge": "0.9 * hs"},
    }
    usual = {
        "hs": {"dist": "gumbel", "location": "7.5 m", "scale": "0.8 m"},
        "heading": {
            "dist": "categorical",
            "values": [f"{each} deg" for each in HEADINGS],
            "probabilities": [0.5, 0.3, 0.2],
        },
    }
    entries = {"period": "1 year", "variables": usual | (variables or {}), "structure": structure, "check": check}
    return bnrel.Model(**entries | more)


def value_of(check, name):
    return float(check.weather[name][0].split()[0])


def solved(model, hs, lost, **more):
    """Each line's tension under each heading, by plain solves."""
    settings = {"variables.hs": f"{hs} m", "structure.removed": lost, **more}
    return [bnrel.solve(model, settings | {"variables.heading": f"{each} deg"}).demands for each in HEADINGS]


@pytest.mark.parametrize(
    ("code", "intact", "damaged"),
    [
        ("api_rp_2sk", 2.0, 1.43),
        ("e301_class_1", 1.7 / 0.95, 1.1 / 0.95),
        ("e301_class_2", 2.5 / 0.95, 1.35 / 0.95),
        ({"intact": 3, "damaged": 2, "strength": 0.8}, 3.75, 2.5),
    ],
)
def test_each_case_agrees_with_plain_solves_at_the_return_value(code, intact, damaged):
    model = mooring(check={"code": code, "return_period": "50 years"})
    found = bnrel.check(model)
    for lost, factor in (("intact", intact), ("line_2", damaged), ("line_4", damaged)):
        demands = solved(model, HS.ppf(math.exp(-1 / 50)), [lost] * (lost != "intact"))
        tension, row = max(each["line_3"] for each in demands), found.table.loc[lost, "line_3"]
        assert (row["tension"], row["safety_factor"]) == pytest.approx((tension, MBL / tension))
        assert row["utilisation"] == pytest.approx(factor * tension / MBL)
    assert len(found.table) == 4 + 4 * 3
    assert found.utilisation == found.table["utilisation"].max()
    assert found.passes == (found.utilisation <= 1)


def test_partial_factors_go_on_the_mean_and_on_the_rest():
    factors = {"mean": 1.3, "dynamic": 1.75}
    model = mooring(check={"code": {"intact": factors, "damaged": 1}, "values": {"hs": "10 m"}})
    means, tensions = solved(model, 10, [], **{"structure.load.surge": 0}), solved(model, 10, [])
    loads = [1.75 * own["line_2"] - 0.45 * mean["line_2"] for mean, own in zip(means, tensions, strict=True)]
    assert bnrel.check(model).table.loc[("intact", "line_2"), "utilisation"] == pytest.approx(max(loads) / MBL)


def test_a_weak_mooring_fails_and_one_with_no_code_only_has_its_factors(command, tmp_path):
    arguments = "check", bnrel.example("spread_mooring"), "--set"
    assert "FAILS API RP 2SK" in command(*arguments, "structure.line_types.chain.chain.diameter=70 mm")[1]
    answer = json.loads(command(*arguments, "check=null", "--json")[1])
    line = answer["cases"]["line_1"]["lines"]["line_2"]
    assert (answer["code"], answer["passes"], line["utilisation"]) == (None, None, None)
    assert line["safety_factor"] == pytest.approx(line["breaking_load"] / line["tension"])


@pytest.mark.parametrize(
    ("period", "hs", "expected"),
    [
        ("25 years", None, HS.ppf(math.exp(-0.25))),
        ("one 3-hour sea state", None, HS.isf(3 / 876_600)),
        (None, {"maximum_of": {"period": "1 year", "duration": "3 h"}}, HS.isf(3 / 876_600)),
    ],
)
def test_the_return_value_goes_by_the_period_of_its_distribution(period, hs, expected):
    variable = {"dist": "gumbel", "location": "7.5 m", "scale": "0.8 m", **(hs or {})}
    assert value_of(bnrel.check(mooring({"hs": variable}, period=period)), "hs") == pytest.approx(expected, abs=0.01)


def test_what_goes_with_the_return_value_is_at_its_median_given_that():
    variables = {
        "surge": {"dist": "gumbel", "location": "hs", "scale": "1 m"},
        "drag": {"dist": "normal", "mean": 1, "std": 0.1},
    }
    load = {"force": "20000 * drag * hs**2", "heading": "heading", "surge": "surge"}
    found = bnrel.check(mooring(variables, load, correlations=[["hs", "drag", 0.5]]))
    level = math.exp(-0.01)
    assert value_of(found, "surge") == pytest.approx(HS.ppf(level) - math.log(math.log(2)), abs=0.01)
    assert value_of(found, "drag") == pytest.approx(1 + 0.1 * 0.5 * stats.norm.ppf(level), abs=1e-3)
    assert found.weather["surge"][1] == found.weather["drag"][1] == "median, given hs"


def test_each_variable_may_have_its_own_return_period_and_a_continuous_heading_is_fanned():
    variables = {
        "current": {"dist": "weibull", "scale": "0.5 m/s", "shape": 2},
        "heading": {"dist": "uniform", "low": "0 deg", "high": "360 deg"},
    }
    load = {"force": "20000 * hs**2 + 1e6 * current**2", "heading": "heading"}
    with pytest.warns(bnrel.BnrelWarning, match="current is at its median"):
        bnrel.check(mooring(variables, load))
    found = bnrel.check(mooring(variables, load, {"return_period": {"hs": "100 years", "current": "10 years"}}))
    assert value_of(found, "current") == pytest.approx(stats.weibull_min(2, scale=0.5).ppf(math.exp(-0.1)), abs=1e-3)
    tensions = found.table.loc["intact", "tension"]
    assert tensions["line_1"] == pytest.approx(tensions["line_4"], rel=1e-3)  # they mirror each other


GUMBEL_BY_M = {"hs": {"dist": "gumbel", "location": "7.5 * m", "scale": "0.8 m"}}
FACTOR = {"dist": "lognormal", "median": 1, "log_std": 0.05}


@pytest.mark.parametrize(
    ("variables", "check"),
    [
        ({"m": FACTOR, **GUMBEL_BY_M}, {"values": {"m": 1}}),
        ({"m": FACTOR, **GUMBEL_BY_M}, {"return_period": {"m": "100 years"}}),
        ({"m": {"dist": "gumbel", "mean": 1, "cov": 0.1}, "hs": {"dist": "lognormal", "mean": 8, "cov": 0.15}}, None),
    ],
)
def test_a_storm_that_is_left_at_its_median_is_warned_of(variables, check):
    load = {"force": "20000 * m * hs**2", "heading": "heading"}
    with pytest.warns(bnrel.BnrelWarning, match="hs is at its median"):
        bnrel.check(mooring(variables, load, check))


def test_in_a_life_a_yearly_load_has_its_return_value_whatever_lasting_variable_it_reads():
    variables = {"m": FACTOR, "hs": GUMBEL_BY_M["hs"] | {"yearly": True}, "heading": "0 deg"}
    found = bnrel.check(mooring(variables, life="5 years"))
    assert value_of(found, "hs") == pytest.approx(HS.ppf(math.exp(-0.01)), abs=0.01)


def test_a_heading_is_fanned_about_where_it_lies_in_the_checks_own_weather():
    heading = {"dist": "normal", "mean": "0.3 * (10 - hs)", "std": "1 deg"}
    found = bnrel.check(mooring({"heading": heading}, check={"values": {"hs": "10 m"}}))
    assert found.weather["heading"][0] == "-3, 0, 3 deg"


def test_the_safety_factor_is_the_least_whatever_the_code():
    values = {"values": {"hs": ["9 m", "11 m"]}}
    load = {"force": "20000 * hs**2", "heading": "heading", "surge": "4 * (11 - hs)"}
    own = {"intact": {"mean": 0.1, "dynamic": 5}, "damaged": 1}
    plain, by_code = (bnrel.check(mooring(None, load, check)) for check in (values, values | {"code": own}))
    assert by_code.table["safety_factor"].to_list() == plain.table["safety_factor"].to_list()
    assert by_code.table["tension"].to_list() != plain.table["tension"].to_list()


ROPE = {"wet_weight": "1700 N/m", "axial_stiffness": "850 MN"}


@pytest.mark.parametrize(
    ("line_type", "keep", "expected"),
    [
        ({"breaking_load": "9 MN"}, [], 9e6),
        ({"capacity": "8 MN"}, [], 8e6),
        ({"capacity": {"dist": "normal", "characteristic": "7 MN", "fractile": 0.01, "cov": 0.1}}, [], 7e6),
        ({"capacity": {"dist": "normal", "mean": "10 MN", "std": "1 MN"}}, ["line_1_segment_1"], 8.3551e6),
        ({"capacity": {"dist": "normal", "mean": "batch", "std": "0.8 MN"}}, [], 8.3551e6),
        ({"capacity": "batch"}, [], 10e6 - 1.6449 * 0.6e6),
    ],
)
def test_the_breaking_load_of_what_is_no_chain(line_type, keep, expected):
    batch = {"batch": {"dist": "normal", "mean": "10 MN", "std": "0.6 MN"}}
    found = bnrel.check(mooring(batch, line_type=ROPE | line_type, keep=keep))
    assert found.table["breaking_load"].to_numpy() == pytest.approx(expected, rel=5e-4)


def test_a_line_with_a_capacity_of_its_own_and_an_anchor():
    changed = {"structure.changes": {"line_2": {"capacity": "5 MN"}}, "structure.lines.0.anchor": {"capacity": "6 MN"}}
    model = mooring(check={"values": {"hs": "10 m", "heading": "0 deg"}}).replace(changed)
    intact = bnrel.check(model).table.loc["intact"]
    assert intact["breaking_load"].to_numpy() == pytest.approx([MBL, 5e6, MBL, MBL])
    pull = bnrel.solve(model, {"variables.hs": "10 m", "variables.heading": "0 deg", "check": None}).anchors["line_3"]
    assert intact.loc["line_3", "anchor_factor"] == pytest.approx(6e6 / math.hypot(*pull.values()))


@pytest.mark.parametrize(("year", "left"), [(None, 90), (4, 98)])
def test_a_chain_is_checked_as_it_has_corroded(year, left):
    rate = {"dist": "lognormal", "median": "0.5 mm/year", "log_std": 0.3}
    chain = {"chain": {"grade": "R4", "diameter": "100 mm", "cov": 0.1, "corrosion": rate}}
    variables = {"hs": {"dist": "gumbel", "location": "7.5 m", "scale": "0.8 m", "yearly": True}, "heading": "0 deg"}
    found = bnrel.check(mooring(variables, None, {"year": year}, chain, life="20 years"))
    assert found.table["breaking_load"].to_numpy() == pytest.approx(MBL * (left / 100) ** 2)
    assert value_of(found, "hs") == pytest.approx(HS.ppf(math.exp(-0.01)), abs=0.01)


def test_a_certificates_load_ages_as_its_capacity_does():
    rope = ROPE | {"breaking_load": "9 MN", "capacity": {"dist": "normal", "mean": "1e7 * (1 - age / t)", "cov": 0.1}}
    variables = {"hs": {"dist": "gumbel", "mean": "8 m", "cov": 0.1, "yearly": True}, "heading": 0, "t": "50 years"}
    found = bnrel.check(mooring(variables, line_type=rope, life="10 years"))
    assert found.table["breaking_load"].to_numpy() == pytest.approx(0.8 * 9e6)


@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
def test_a_hull_that_capsizes_does_not_pass():
    found = bnrel.check(bnrel.example("spar"), {"check": {"code": "api_rp_2sk"}, "structure.load.height": "3000 m"})
    assert (found.passes, found.offsets["intact"]) == (False, None)
    assert "Does not hold" in repr(found)


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ({"code": "api"}, "check.code: unknown code 'api'"),
        ({"code": {"intact": 2}}, "check.code.damaged: is missing"),
        ({"return_period": 100}, "expected a constant time with its unit"),
        ({"return_period": {"heading": "1 year"}}, "only a variable with a continuous distribution"),
        ({"values": {"hss": "10 m"}}, "did you mean 'hs'"),
        ({"values": {"hs": "10 s"}}, "expected a length"),
        ({"values": {"heading": [45]}}, "an angle must state its unit"),
        ({"values": {"hs": []}}, "at least one"),
        ({"year": 3}, "needs a life"),
    ],
)
def test_a_wrong_check_is_refused(check, message):
    with pytest.raises(bnrel.InputError, match=message):
        mooring(check=check)


def test_what_cannot_be_told_is_refused_or_warned_of():
    with pytest.raises(bnrel.InputError, match="is no time"):
        bnrel.check(mooring(period="one tow"))
    with pytest.warns(bnrel.BnrelWarning, match="states no period"):
        bnrel.check(mooring(period=None))
    with pytest.raises(bnrel.InputError, match="hs is a constant"):
        bnrel.check(mooring({"hs": "9 m"}, check={"values": {"hs": "10 m"}}))
    with pytest.raises(bnrel.InputError, match="strength_factors"):
        bnrel.check(bnrel.example("jacket"))
    variables = {
        "bias": {"dist": "normal", "mean": 7, "std": 1},
        "hs": {"dist": "gumbel", "location": "bias", "scale": 1},
    }
    with pytest.raises(bnrel.InputError, match="say which of bias, hs"):
        bnrel.check(mooring(variables))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
def test_in_a_sea_the_factors_are_the_dynamic_ones_and_the_rated_wind_is_a_condition():
    model = bnrel.Model.read(bnrel.example("volturnus_sea"), {"check": {"code": "e301_class_1"}})
    found, site = bnrel.check(model), bnrel.example("volturnus_sea").with_name("made_up_site.csv.gz")
    hs = bnrel.fit(site, storms=True).return_values[100]
    assert value_of(found, "hs") == pytest.approx(hs, abs=0.01)
    fixed = {"variables.hs": f"{hs} m", "variables.heading": "0 deg", "structure.rotor.rated_sea": "5 m"}
    mean, _, greatest = bnrel.solve(model, fixed).tensions["line_1"].values()
    strength = 0.95 * 0.0223 * 185**2 * (44 - 0.08 * 185) * 1e3
    expected = (1.1 * mean + 1.5 * (greatest - mean)) / strength
    assert found.table.loc[("intact", "line_1"), "utilisation"] == pytest.approx(expected, rel=0.02)
    calm = bnrel.check(model, {"check.values": {"hs": "2 m"}})
    assert np.char.startswith(calm.table.loc["intact", "condition"].to_list(), "rated wind").all()
    errors = [bnrel.check(model, {"check.values": {"hs": "2 m", "model_error": own}}) for own in ([1, 1.3], [1.3])]
    assert errors[0].utilisation == errors[1].utilisation > calm.utilisation
