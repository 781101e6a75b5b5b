"""A sine has one cycle a period, so its damage is known by hand; and so is the chance that a chain outlasts it."""

import json
import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import bnrel
from bnrel import BnrelWarning, InputError
from bnrel.api.model import checked_model
from bnrel.physics.constants import YEAR
from bnrel.physics.mooring.cycles import SeaCycles

MEAN, RANGE, PERIOD, DIAMETER, LENGTH = 1000e3, 100e3, 10, 0.1, 550
CYCLES, STRESS = YEAR / PERIOD, RANGE / (math.pi * DIAMETER**2 / 2) / 1e6
DAMAGE = CYCLES * STRESS**3 / 6e10
CURVE = {"curve": "e301_studless", "below_mean": 2, "scatter": {"link": 0.12, "line": 0.16}}
CHAIN = {"grade": "R3", "diameter": "100 mm", "cov": 0.05}
ROPE = {"wet_weight": "1700 N/m", "axial_stiffness": "850 MN", "capacity": "9 MN"}
R3, ORQ = (c * 100**2 * (44 - 8) * 1e3 for c in (0.0223, 0.0211))
FATIGUE = "structure.line_types.chain.fatigue"


def sine(path, size=RANGE, seconds=2000, heading="time [s],line_1 [N],line_2 [N]", step=0.25, factor=1.0):
    times = np.arange(0, seconds + step / 2, step)
    tension = factor * (MEAN + size / 2 * np.cos(2 * np.pi * times / PERIOD))
    np.savetxt(path, np.column_stack([times, tension, tension / 2]), delimiter=",", header=heading, comments="")
    return path


@pytest.fixture
def model(tmp_path):
    line = {"headings": ["0 deg", "180 deg"], "pretension": "700 kN", "segments": [{"type": "chain", "length": LENGTH}]}
    structure = {
        "type": "mooring",
        "depth": "150 m",
        "line_types": {"chain": {"chain": CHAIN, "fatigue": CURVE}},
        "lines": [line],
        "load": {"force": "100 kN"},
        "fatigue": {"records": [{"file": str(sine(tmp_path / "sine.csv")), "share": 1}]},
        "fails_when": {"failed": 1},
    }
    return bnrel.Model(life="20 years", structure=structure, target_error=0.03)


def damage(model, overrides=None):
    return bnrel.fatigue(model, overrides)["damage"].tolist()


def test_the_life_by_the_code(model):
    table = bnrel.fatigue(model)
    assert table.loc["line_1_segment_1"].tolist() == pytest.approx([DAMAGE, 1 / DAMAGE, 1 / DAMAGE / 20])
    assert table.loc["line_2_segment_1", "damage"] == pytest.approx(DAMAGE / 8)


@pytest.mark.parametrize(
    ("line_type", "fatigue", "cycles_to_failure"),
    [
        ({"chain": CHAIN}, {"curve": "e301_studlink"}, 1.2e11 / STRESS**3),
        ({"chain": CHAIN}, {"curve": "api_studless"}, 316 / (RANGE / ORQ) ** 3),
        ({"chain": CHAIN}, {"curve": {"a": 1e12, "m": 4}}, 1e12 / STRESS**4),
        ({"chain": CHAIN}, {"curve": {"k": 500, "m": 3.36}}, 500 / (RANGE / R3) ** 3.36),
        (
            {"chain": CHAIN},
            {"mean_load": {"slope": -5, "reference": 0.2}},
            6e10 / STRESS**3 * 10 ** (1 - 5 * MEAN / R3),
        ),
        (ROPE, {"curve": "api_studlink", "diameter": "100 mm"}, 1000 / (RANGE / ORQ) ** 3),
        (ROPE, {"curve": "e301_spiral_rope", "diameter": "100 mm"}, 1.7e17 / (2 * STRESS) ** 4.8),
        (ROPE, {"curve": "e301_stranded_rope", "area": "50 cm^2"}, 3.4e14 / 20**4),
        (ROPE, {"curve": "api_spiral_rope", "strength": "8 MN"}, 10 ** (3.25 - 3.43 / 8) / (RANGE / 8e6) ** 5.05),
        (ROPE, {"curve": "api_stranded_rope", "strength": "8 MN"}, 10 ** (3.2 - 2.79 / 8) / (RANGE / 8e6) ** 4.09),
    ],
)
def test_each_curve(model, line_type, fatigue, cycles_to_failure):
    found = damage(model, {"structure.line_types.chain": line_type | {"fatigue": CURVE | fatigue}})
    assert found[0] == pytest.approx(CYCLES / cycles_to_failure, rel=1e-3)


def test_records_are_weighted_by_their_sea_states_and_runs_of_one_are_pooled(model, tmp_path):
    calm, short = sine(tmp_path / "calm.csv", RANGE / 2), sine(tmp_path / "short.csv", 2 * RANGE, 1000)
    records = [{"file": calm, "share": "90 %"}, {"file": [tmp_path / "sine.csv", short], "time": "876.6 h"}]
    assert damage(model, {"structure.fatigue.records": records})[0] == pytest.approx(DAMAGE * (0.9 / 8 + 0.1 * 10 / 3))


def test_channels_units_and_a_start_that_is_skipped(model, tmp_path):
    path = sine(tmp_path / "other.csv", heading="t,b,a", factor=1e-3)
    path.write_text(path.read_text().replace("t,b,a\n", "t,b,a\n-0.25,9000,9000\n"))
    own = {"records": [{"file": path, "share": 1}], "channels": {"line_1": "A", "line_2_segment_1": "b"}, "unit": "kN"}
    assert damage(model, {"structure.fatigue": own | {"skip": "100 s"}}) == pytest.approx([DAMAGE / 8, DAMAGE])


def test_moordyns_channels_are_found_only_where_a_line_is_one_piece(model, tmp_path):
    sine(tmp_path / "sine.csv", heading="Time,FAIRTEN2 (N),FAIRTEN1 (N)")
    assert damage(model, {"life": "5 years"}) == pytest.approx([DAMAGE / 8, DAMAGE])
    with pytest.raises(InputError, match="line_1: FAIRTEN1"):
        model.replace({"structure.lines.0.segments": [{"type": "chain", "length": LENGTH / 2}] * 2})


@pytest.mark.parametrize(
    ("record", "share", "message"),
    [
        ({"seconds": 15, "size": RANGE}, 1, "single cycles"),
        ({"step": 2.5}, 1, "time steps in a cycle"),
        ({"size": 0}, 1, "no cycles"),
        ({"factor": 1e-3}, 1, "check the channel and its unit"),
        ({}, 0.5, "cover 50% of a year"),
    ],
)
def test_a_doubtful_record_is_warned_of(model, tmp_path, record, share, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        damage(model, {"structure.fatigue.records": [{"file": sine(tmp_path / "own.csv", **record), "share": share}]})
    assert any(message in str(each.message) for each in caught)


def test_two_lines_on_one_channel_are_warned_of(model):
    with pytest.warns(BnrelWarning, match="line_1 and line_2 both"):
        damage(model, {"structure.fatigue.channels": {"line_2": "line_1"}})


def test_a_gap_or_a_restart_is_refused(model, tmp_path):
    rows = (tmp_path / "sine.csv").read_text().splitlines()
    for changed, message in (([*rows, *rows[1:]], "must rise"), (rows[:100] + rows[200:], "a gap after")):
        (tmp_path / "sine.csv").write_text("\n".join(changed))
        with pytest.raises(InputError, match=message):
            model.replace({"life": "5 years"})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"life": None}, "needs a life"),
        ({"structure.fatigue": None}, "fatigue: is missing"),
        ({FATIGUE: None}, "no line has a curve"),
        ({f"{FATIGUE}.below_mean": None}, "below_mean: is missing"),
        ({f"{FATIGUE}.curve": "e301_studles"}, "did you mean 'e301_studless'"),
        ({f"{FATIGUE}.curve": "e301_spiral_rope"}, "that is a rope's"),
        ({f"{FATIGUE}.corrosion": "-0.05 /mm"}, "needs a chain that corrodes"),
        ({f"{FATIGUE}.mean_load": {"slope": 5, "reference": 0.2}}, "at most 0"),
        ({f"{FATIGUE}.miner": {"dist": "lognormal", "mean": 1, "cov": 0.3, "yearly": True}}, "neither yearly"),
        ({"structure.line_types.chain": ROPE | {"fatigue": CURVE}}, "diameter: is missing"),
        ({"structure.fatigue.records.0.share": 60}, "at most 1"),
        ({"structure.fatigue.records.0.share": None, "structure.fatigue.records.0.time": "2 years"}, "200% of a year"),
        ({"structure.fatigue.skip": "1 h"}, "leaves nothing"),
        ({"structure.fatigue.unit": "kN"}, "is in N, and unit says kN"),
        ({"structure.fatigue.channels": {"line_7": "a"}}, "unknown line or segment"),
        ({"structure.fatigue.period": "peak"}, "goes with metocean"),
        ({"structure.fatigue": {"metocean": "site.csv"}}, "needs a sea"),
    ],
)
def test_refusals(model, overrides, message):
    with pytest.raises(InputError, match=message):
        model.replace(overrides)


def test_a_corroding_chain_tires_faster(model):
    corroding = {"structure.line_types.chain.chain.corrosion": "0.5 mm/year", f"{FATIGUE}.corrosion": "-0.02 /mm"}

    def rate(years):
        return DAMAGE * (100 / (100 - 0.5 * years)) ** 6 * 10 ** (0.02 * 0.5 * years)

    assert damage(model, corroding)[0] == pytest.approx(rate(10))
    certain = {f"{FATIGUE}.scatter": {}}
    used = checked_model(model, corroding | certain).problem.medians({"age": 20 * YEAR})["line_1_fatigue"]
    assert used == pytest.approx(quad(rate, 0, 20)[0], rel=1e-4)


def outlasts(damage, links, shared=0.16):
    """By quadrature over what the links share."""
    scores = np.linspace(-7, 7, 1401)
    each = stats.norm.logsf((np.log10(damage)[..., None] - 0.4 - shared * scores) / 0.12)
    return np.exp(links * each) @ stats.norm.pdf(scores) * (scores[1] - scores[0])


@pytest.mark.slow
def test_a_chain_is_a_series_of_links_and_its_report_has_the_life_by_the_code(model, tmp_path, command):
    network = bnrel.compile(model)
    expected = 1 - outlasts(DAMAGE * np.arange(1, 21), LENGTH / (4 * DIAMETER))
    assert network.life()["cumulative"].to_numpy()[7:] == pytest.approx(expected[7:], rel=0.1)
    network.save(tmp_path / "n.bnrel")
    _, text, _ = command("run", tmp_path / "n.bnrel", "--report", tmp_path / "r.html")
    assert f"{1 / DAMAGE:.3g} years" in text and f"{1 / DAMAGE:.3g} years" in (tmp_path / "r.html").read_text()
    answer = json.loads(command("run", tmp_path / "n.bnrel", "--json")[1])
    assert answer["fatigue"]["line_1_segment_1"]["life"] == pytest.approx(1 / DAMAGE)


@pytest.mark.slow
def test_segments_a_common_scatter_and_other_wear_all_count(model):
    halves = [{"type": "chain", "length": LENGTH / 2}] * 2
    overrides = {"structure.lines.0.segments": halves, f"{FATIGUE}.scatter": {"link": 0.12, "common": 0.16}}
    overrides |= {
        "variables": {"snag": {"dist": "normal", "mean": 30, "std": 3}},
        "structure.wear": {"line_1": "snag - year"},
    }
    expected = 1 - outlasts(np.array(20 * DAMAGE), LENGTH / (4 * DIAMETER)) * stats.norm.cdf(10 / 3)
    assert bnrel.compile(model, overrides).failure().probability == pytest.approx(expected, rel=0.08)


@pytest.fixture
def in_sea(model, tmp_path):
    (tmp_path / "rao.csv").write_text("period [s],surge [m/m],surge phase [deg]\n1,0,-90\n8,0.4,-90\n60,1,-90\n")
    rng = np.random.default_rng(0)
    hs = np.sort(np.round(0.5 + 2 * rng.weibull(1.5, 3000), 2))
    times = np.datetime64("2020-01-01T00") + 3 * np.arange(len(hs))
    rows = [
        f"{time}:00,{h},{t:.1f}"
        for time, h, t in zip(times, hs, 5 + 3 * np.sqrt(hs) * rng.uniform(0.8, 1.2, len(hs)), strict=True)
    ]
    (tmp_path / "site.csv").write_text("\n".join(["time,hs [m],tp [s]", *rows]))
    return model.replace(
        {
            "variables": {"hs": {"dist": "gumbel", "mean": "9 m", "cov": 0.1, "yearly": True}},
            "structure.vessel": {"rao": tmp_path / "rao.csv"},
            "structure.sea": {"spectrum": "jonswap", "hs": "hs", "tp": "13 s"},
            "structure.fatigue": {"metocean": tmp_path / "site.csv"},
        }
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the fatigue of")
def test_the_sea_states_that_are_drawn_give_the_damage_of_them_all(in_sea, tmp_path):
    hs, tp = np.loadtxt(tmp_path / "site.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    solver = replace(checked_model(in_sea).problem.structure.assembly.solver, tolerances=(0, 0, 0))
    loads = {name: np.full(len(hs), value) for name, value in solver.usual.items()} | {"sea.hs": hs, "sea.tp": tp}
    moments = [SeaCycles.of(solver, loads, 3).moment(line, 0).mean() for line in (0, 1)]
    assert damage(in_sea) == pytest.approx(YEAR * np.array(moments) * (STRESS / RANGE) ** 3 / 6e10, rel=0.03)
    assert damage(in_sea, {"structure.fatigue.period": "zero-crossing"})[0] != pytest.approx(damage(in_sea)[0], rel=0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the fatigue of")
def test_a_storms_own_load_is_not_taken_for_every_days(in_sea):
    storm = {"structure.load.force": {"dist": "gumbel", "mean": "1 MN", "cov": 0.2, "yearly": True}}
    with pytest.raises(InputError, match=r"that of the storm alone; give weather\.force"):
        in_sea.replace(storm)
    assert damage(in_sea, storm | {"structure.fatigue.weather": {"force": "100 kN"}}) == pytest.approx(
        damage(in_sea), rel=0.02
    )


@pytest.mark.slow
def test_a_line_that_goes_slack_is_warned_of(in_sea, tmp_path):
    (tmp_path / "rao.csv").write_text("period [s],surge [m/m],surge phase [deg]\n1,4,-90\n60,4,-90\n")
    with pytest.warns(BnrelWarning) as caught:
        damage(in_sea, {"life": "5 years"})
    assert any("goes slack" in str(each.message) for each in caught)
