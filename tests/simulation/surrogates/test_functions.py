"""Slow functions, learned from few calls, against exact probabilities."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

import bnrel
from benchmarks.black_boxes import HARDER, BlackBox
from benchmarks.public_problems import PROBLEMS
from tests.oracles import compiled, normal

QUICK = {"target_error": 0.03}
BAR = {"r": normal(8, 1), "s": normal(3, 1)}
OF_BAR = ndtr(-5 / math.sqrt(2))


def holds(failure, exact):
    return failure.lower <= exact <= failure.upper


@pytest.mark.slow
def test_four_separate_regions_are_found_with_no_absurd_or_repeated_call():
    box = BlackBox(PROBLEMS["four branches"])
    network = bnrel.compile(box.model(**QUICK))
    assert network.failure().probability == pytest.approx(box.problem.probability, rel=0.05)
    assert len(box.cases) == len(set(box.cases)) < 200
    assert np.abs(box.cases).max() < 5
    assert f"Gaussian process of {len(box.cases)} runs" in network._compiled.assumptions[-1]


def test_too_few_runs_are_warned_of_and_widen_every_interval(tmp_path):
    box = BlackBox(PROBLEMS["RP33"])
    with pytest.warns(bnrel.BnrelWarning, match="30 runs were not enough for the target_error of 3%.*raise max_calls"):
        network = bnrel.compile(box.model(max_calls=30, **QUICK))
        network.save(tmp_path / "n.bnrel")
        failure, opened = network.failure(), bnrel.load(tmp_path / "n.bnrel")
    assert len(box.cases) == 30
    assert holds(failure, box.problem.probability) and failure.upper > 1.5 * failure.lower
    assert opened.failure() == failure
    _, lower, upper = network.interval("g").loc["failed"]
    assert upper > 1.5 * lower


def test_a_budget_too_small_to_begin_is_refused():
    with pytest.raises(bnrel.InputError, match="too few to learn g from 2 inputs"):
        compiled(variables=BAR, limit_states={"g": lambda r, s: r - s}, max_calls=5)


def test_a_function_that_is_mostly_nan_is_refused():
    with pytest.raises(bnrel.InputError, match=r"g: \d+ of its 12 runs crashed or gave NaN"):
        compiled(variables=BAR, limit_states={"g": lambda r, s: math.sqrt(s - 5) - r}, max_calls=100)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*runs were not enough")
@pytest.mark.parametrize("name", ["RP14", "RP28", "RP31", "RP110"])
def test_public_problems_as_black_boxes(name):
    box = BlackBox(PROBLEMS[name])
    failure = bnrel.compile(box.model(**QUICK)).failure()
    assert failure.probability == pytest.approx(box.problem.probability, rel=0.1)
    assert holds(failure, box.problem.probability) and len(box.cases) <= 400


@pytest.mark.slow
def test_a_response_that_bends_only_near_failure_is_not_extrapolated():
    """In ten variables, no run that merely explores gets so far in that one direction."""
    with pytest.warns(bnrel.BnrelWarning, match="not enough for the target_error"):
        failure = bnrel.compile(BlackBox(HARDER["a late bend"]).model(max_calls=200, **QUICK)).failure()
    assert holds(failure, ndtr(-4.75))


@pytest.mark.slow
def test_a_variable_that_fails_in_both_directions_and_evidence_on_it():
    variables = {"r": normal(12, 1), "a": normal(0, 1), "b": normal(0, 1), "sway": lambda a, b: 3 * a + b}
    network = compiled(variables=variables, limit_states={"g": "r - abs(sway)"}, max_calls=100, keep=["sway"], **QUICK)
    assert holds(network.failure(), 2 * ndtr(-12 / math.sqrt(11)))
    assert holds(network.given("a > 0").failure(), 2 * ndtr(-12 / math.sqrt(11)))
    mean = 12 - stats.truncnorm.mean(12 / math.sqrt(11), np.inf) / math.sqrt(11)
    assert network.given("g failed").moments("r")[0] == pytest.approx(mean, abs=0.03)


@pytest.mark.slow
def test_a_function_of_a_function_and_a_distribution_that_reads_one():
    variables = BAR | {"mean": lambda s: 2 * s, "load": normal("mean", 1)}
    calls = []
    margin = lambda r, load: calls.append(r) or 2 * r - load  # noqa: E731
    failure = compiled(variables=variables, limit_states={"g": margin}, max_calls=200, **QUICK).failure()
    assert holds(failure, ndtr(-10 / 3)) and len(calls) < 150


@pytest.mark.slow
def test_runs_go_where_the_evidence_puts_failure():
    """Without the evidence, the second branch adds next to nothing."""
    variables = {"x": normal(0, 1), "y": normal(0, 1)}
    margin = lambda x, y: min(2 - x, 4 + math.sin(2 * x) / 2 - y)  # noqa: E731
    entries = {"variables": variables, "limit_states": {"g": margin}, "max_calls": 300}
    failure = compiled(["x < -1"], **entries, **QUICK).failure()
    exact = integrate.quad(lambda x: stats.norm.pdf(x) * ndtr(-4 - math.sin(2 * x) / 2), -8, -1)[0] / ndtr(-1)
    assert failure.probability == pytest.approx(exact, rel=0.1) and holds(failure, exact)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*not enough", "ignore:.*too coarse")
@pytest.mark.parametrize("given", ["x > 5", "x = 5.5"])
def test_runs_are_made_under_evidence_that_lies_beyond_all_the_others(given):
    variables = {"x": normal(0, 1), "y": normal(0, 1), "t": lambda x, y: y + max(0, 3 * (x - 4.6))}
    failure = compiled([given], variables=variables, limit_states={"g": "2 - t"}, max_calls=100, **QUICK).failure()
    exact = stats.truncnorm(5, np.inf).expect(lambda x: ndtr(3 * (x - 4.6) - 2)) if ">" in given else ndtr(0.7)
    assert failure.probability == pytest.approx(exact, rel=0.1) and holds(failure, exact)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*not enough")
def test_an_infinite_result_is_not_taken_for_a_usual_one():
    variables = {"x": normal(0, 1), "r": normal(20, 1), "t": lambda x: math.inf if x > 3 else 10 + x}
    with pytest.warns(bnrel.BnrelWarning, match="runs gave an infinite result"):
        failure = compiled(variables=variables, limit_states={"g": "r - t"}, max_calls=60, **QUICK).failure()
    assert 0.9 < failure.probability / ndtr(-3) < 1.5  # so high a step is smoothed towards the safe side


@pytest.mark.slow
def test_a_few_nans_are_left_out_and_said():
    margin = lambda r, s: math.nan if int(r * 1e4) % 9 == 0 else r - s  # noqa: E731
    with pytest.warns(bnrel.BnrelWarning, match=r"g: \d+ of its 80 runs crashed or gave NaN, and were left out"):
        assert holds(compiled(variables=BAR, limit_states={"g": margin}, max_calls=100, **QUICK).failure(), OF_BAR)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:no failure was ever seen")
def test_a_function_that_never_varies_is_not_trusted():
    with pytest.warns(bnrel.BnrelWarning, match="every run gave the same result"):
        compiled(variables=BAR, limit_states={"g": lambda r, s: 1.0}, max_calls=100, **QUICK)


@pytest.mark.slow
def test_a_larger_budget_goes_on_from_the_cache(tmp_path):
    log = str(tmp_path / "log")

    def margin(r, s):
        with open(log, "a") as file:  # noqa: PTH123
            file.write(f"{r} {s}\n")
        return r - s

    model = bnrel.Model(variables=BAR, limit_states={"g": margin}, **QUICK)
    with pytest.warns(bnrel.BnrelWarning, match="31 runs were not enough to look for separate regions"):
        bnrel.compile(model, {"max_calls": 31}, cache=tmp_path)
    assert holds(bnrel.compile(model, {"max_calls": 100}, cache=tmp_path).failure(), OF_BAR)
    calls = (tmp_path / "log").read_text().splitlines()
    assert len(calls) == len(set(calls)) == 80
