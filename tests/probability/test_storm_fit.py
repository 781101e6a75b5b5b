"""Storms of a known climate: ten a year, with generalised Pareto peaks above 4 m."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bnrel
from bnrel.probability.storm_fit import Storms, fit_storms
from bnrel.readers.metocean.sea_states import SeaStates

pytestmark = pytest.mark.filterwarnings("ignore:.*too short for the return values")
PEAKS, RATE, STEP = stats.genpareto(-0.1, 4, 1), 10, 6
PER_YEAR = 8766 // STEP


def climate(years, rng):
    """Each storm is a triangle of four days, in a week of its own. The seas between them stay below 3 m."""
    hs = rng.uniform(0.5, 3, years * PER_YEAR)
    weeks = rng.choice(len(hs) // 28 - 1, rng.poisson(RATE * years), replace=False)
    for week, peak in zip(weeks, PEAKS.rvs(len(weeks), random_state=rng), strict=True):
        hs[28 * week : 28 * week + 17] = 3 + (peak - 3) * np.bartlett(17)
    return hs.round(2)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """With a wind of 3 + 4 sqrt(Hs) +- 2 m/s, and waves from the west in storms and from anywhere otherwise."""
    hs = climate(30, rng := np.random.default_rng(0))
    columns = {"time": pd.date_range("1980-01-01", periods=len(hs), freq=f"{STEP}h"), "Hs": hs}
    columns["Wind speed"] = (3 + 4 * np.sqrt(hs) + 2 * rng.standard_normal(len(hs))).clip(0).round(1)
    columns["MWD"] = np.where(hs > 3, 270, rng.integers(0, 360, len(hs)))
    pd.DataFrame(columns).to_csv(path := tmp_path_factory.mktemp("storms") / "sea.csv", index=False)
    return path


def test_intervals_hold_the_true_return_value():
    rng, held = np.random.default_rng(1), []
    for _ in range(40):
        hs = climate(10, rng)
        seas = SeaStates("", hs, hs, hs, None, STEP, len(hs), {}, {}, times=STEP * np.arange(len(hs), dtype=float))
        lower, upper = fit_storms(seas, Storms(threshold=3.995), (50,)).intervals[50]
        held.append(lower < PEAKS.isf(1 / RATE / 50) < upper)
    assert sum(held) >= 35


def test_pyextremes_finds_the_same_storms_and_nearly_the_same_levels(record):
    pyextremes = pytest.importorskip("pyextremes")
    ours = bnrel.fit(record, storms=True)
    theirs = pyextremes.EVA(pd.read_csv(record, index_col="time", parse_dates=True)["Hs"])
    theirs.get_extremes("POT", threshold=ours.storms.threshold, r="48h")
    theirs.fit_model(distribution="genpareto")
    assert ours.storms.peaks == tuple(theirs.extremes)
    likeliest = theirs.get_return_value([1, 20, 50, 100])[0].tolist()
    assert list(ours.return_values.values()) == pytest.approx(likeliest, rel=0.05)
    with_no_prior = bnrel.fit(record, storms={"more_years": 1000}).return_values  # the data then outweigh it
    assert list(with_no_prior.values()) == pytest.approx(likeliest, rel=0.005)


def model(record, limit, period="1 year", **more):
    variables = {"hs": {"metocean": record, "storms": True, **more}}
    return bnrel.Model(period=period, variables=variables, limit_states={"deck": f"{limit} - hs"}, target_error=0.02)


def test_the_network_has_the_predictive_probability_and_more_years_narrow_beta(record):
    fit, rng = bnrel.fit(record, storms=True).storms, np.random.default_rng(0)
    shape = rng.normal(fit.shape, fit.shape_std, 400_000)
    scale = fit.scale * (1 + fit.shape) * rng.lognormal(0, fit.scale_cov, len(shape)) / (1 + shape)
    exceeding = fit.rate * stats.genpareto.sf(8, shape, fit.threshold, scale)
    network = bnrel.compile(model(record, 8))
    assert network.failure().probability == pytest.approx(-np.expm1(-exceeding).mean(), rel=0.03)
    now = network.parameter_uncertainty()
    assert set(now.parameters.index) == {"hs_scale", "hs_shape"}
    later = bnrel.compile(model(record, 8, storms={"more_years": 90})).parameter_uncertainty()
    assert later.beta_std == pytest.approx(now.beta_std / 2, rel=0.25)
    life = bnrel.compile(model(record, 8, "25 years", maximum_of=25))
    assert life.failure().probability == pytest.approx(-np.expm1(-25 * exceeding).mean(), rel=0.03)


def test_another_period_and_a_design_point_beyond_the_record_are_warned_of(record):
    with pytest.warns(bnrel.BnrelWarning) as caught:
        bnrel.compile(model(record, 13, "25 years"))
    assert "they are for 1 year" in str(caught[0].message)
    assert "hs = 13 m, far beyond the" in str(caught[1].message)


@pytest.mark.slow
def test_wind_and_heading_go_with_the_height_also_in_a_saved_network(record, tmp_path):
    given = {"metocean": [record], "given": "hs"}
    variables = {"hs": {"dist": "uniform", "low": 0, "high": 8}, "wind": given | {"of": "wind"}}
    variables["heading"] = given | {"of": "wave_direction", "sectors": 4, "x_axis": "0 deg"}
    model = bnrel.Model(variables=variables, limit_states={"g": "15 - wind * cos(heading)"}, target_error=0.05)
    bnrel.compile(model).save(tmp_path / "sea.bnrel")
    stormy = bnrel.load(tmp_path / "sea.bnrel").given("hs = 6.25")
    assert stormy.moments("wind") == pytest.approx((13, 2), rel=0.05)
    assert stormy.posterior("heading")["270 deg"] > 0.99  # east, with x to the north and y to the west
    assert list(stormy.without_evidence().given("hs < 1.5").posterior("heading")) == pytest.approx([0.25] * 4, abs=0.02)


def test_the_command_and_the_plot_show_the_diagnostics(record, command):
    answer = json.loads(command("fit", record, "--threshold", "4.5 m", "--json")[1])
    assert answer["storms"]["rate"] == pytest.approx(RATE * PEAKS.sf(4.5), rel=0.25)
    assert "Kolmogorov-Smirnov" in command("fit", record, "--storms")[1]
    peaks, curve = bnrel.plot.metocean(bnrel.fit(record, storms=True)).lines
    assert np.interp(2, *curve.get_xydata().T) == pytest.approx(np.interp(2, *peaks.get_xydata()[::-1].T), rel=0.05)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"storms": {"threshold": "20 m"}}, "only 0 storms"),
        ({"storms": {"separation": 48}}, "state its unit"),
        ({"storms": "yes"}, "expected true"),
        ({"of": "wind"}, "storms: does not go with the wind"),
        ({"storms": None, "of": "current", "given": "hs"}, "no column of current"),
        ({"storms": None, "of": "wind"}, "given: is missing"),
        ({"at": "here"}, "a latitude and a longitude"),
    ],
)
def test_wrong_options_are_named(record, more, message):
    with pytest.raises(bnrel.InputError, match=message):
        model(record, 8, **more)
