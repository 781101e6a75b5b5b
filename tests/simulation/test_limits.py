"""Budgets, limits, and work that would take hours."""

import itertools
import threading

import numpy as np
import pytest

import bnrel
from bnrel import progress
from bnrel.simulation.calls.threads import in_threads, stop_if_unwanted
from tests.oracles import compiled, normal

VARIABLES = {"r": normal(5, 1), "s": normal(1, 1)}


@pytest.mark.filterwarnings("ignore:the budget ran out")
@pytest.mark.parametrize("margin", [np.subtract, lambda r, s: float(r) - float(s), lambda r, s: np.sum([r, -s])])
def test_every_case_that_a_function_is_given_counts_against_max_calls(margin):
    cases = []

    def counted(r, s):
        cases.append(np.size(r))
        return margin(r, s)

    network = compiled(variables=VARIABLES | {"d": counted}, limit_states={"g": "d"}, max_calls=5000)
    assert 4000 < sum(cases) <= 5000
    assert network.failure().probability == pytest.approx(0.002339, rel=0.1)


def test_too_many_variables_or_limit_states_are_refused():
    with pytest.raises(bnrel.InputError, match="1,001 random ones are more than the limit of 1,000"):
        bnrel.Model(variables={f"x{i}": normal(0, 1) for i in range(1001)}, limit_states={"g": "x0"})
    with pytest.raises(bnrel.InputError, match="limit_states: 1,001 of them"):
        bnrel.Model(variables=VARIABLES, limit_states={f"g{i}": "r - s" for i in range(1001)})


@pytest.mark.parametrize(
    ("entries", "advice"),
    [
        ({"limit_states": {"g": lambda r, s: float(r) - float(s)}}, "max_calls, grid"),
        ({"limit_states": {"g": "r - s"}, "target_error": 1e-6, "max_samples": 10**12}, "twice the target_error"),
    ],
)
@pytest.mark.filterwarnings("error:at this pace")
def test_hours_of_work_are_announced_before_they_are_done(entries, advice, monkeypatch):
    """The warning is made an error, which is all that ends the second compile."""
    clock = itertools.count(step=20.0)
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    with pytest.raises(bnrel.BnrelWarning, match=f"h; .*{advice}"):
        compiled(variables=VARIABLES, **entries)


@pytest.mark.filterwarnings("error:at this pace")
def test_time_between_a_solvers_calls_is_not_its_pace(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    shown = progress.Progress()
    for now[0] in (1.0, 60.0):
        shown.called(1, 200_000, asked=now[0])
    now[0] = 80.0
    with pytest.raises(bnrel.BnrelWarning):
        shown.called(1, 200_000, asked=60.0)


def test_an_interruption_ends_the_other_threads():
    started, stopped = threading.Event(), threading.Event()

    def work(item):
        if not item:
            started.wait(30)
            raise KeyboardInterrupt
        started.set()
        try:
            while not stopped.wait(0.01):
                stop_if_unwanted()
        finally:
            stopped.set()

    with pytest.raises(KeyboardInterrupt):
        list(in_threads(work, range(9), threads=2))
    try:
        assert stopped.wait(30)
    finally:
        stopped.set()
