"""The public problems of up to ten variables as black boxes, in 400 calls: python -m benchmarks.black_boxes [SEEDS].

``benchmarks.ak_mcs`` has the active-learning peer. The ``HARDER`` problems were made up to trouble a surrogate.
Their references are bnrel's, from the expressions.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from inspect import Parameter, Signature
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

import bnrel
from benchmarks.accuracy import judged
from benchmarks.public_problems import PROBLEMS, Problem, lognormal, normal, standard, total
from bnrel.model.quantities.expressions import Expression

BUDGET, MOST_VARIABLES, NEAR = 400, 10, 0.1

SUM = f"{total(1, 10)}/sqrt(10)"
HARDER = {
    name: Problem(variables, margin, np.nan)
    for name, (variables, margin) in {
        "a late bend": (standard(10), f"5 - {SUM} - max({SUM} - 4.5, 0)"),
        "an oscillator": (
            normal((1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (0.45, 0.075), (1, 0.2)),
            "3*x4 - abs(2*x5/(x2 + x3) * sin(sqrt((x2 + x3)/x1) * x6/2))",
        ),
        "many islands": (standard(2), "10 - x1**2 + 5*cos(2*pi*x1) - x2**2 + 5*cos(2*pi*x2)"),
        "one small island": (standard(2), "min(4 - x1, (x1 + 2)**2 + (x2 - 2.5)**2 - 0.4)"),
        "three in series": (
            standard(6),
            "min(3.5 - (x1 + x2)/sqrt(2), 3.6 + (x3 + x4)/sqrt(2), 3.4 - (x1 + x5 - x6)/sqrt(3))",
        ),
        "two in series": (standard(10), f"min(3.7 - {SUM}, 3.7 + (x1 - x2 + x3)/sqrt(3))"),
        "four in parallel": (standard(5), "max(2.677 - x1 - x2, 2.5 - x2 - x3, 2.323 - x3 - x4, 2.25 - x4 - x5)"),
        "a hidden branch": (standard(4), "min(3.5 - x1 + 0.1*x2, 8*(3.4 + x3) + x4)"),
        "the weakest of seven": (
            [*lognormal(*[(100, 10)] * 7), ("gumbel", 40, 6)],
            "min(x1, x2, x3, x4, x5, x6, x7) - x8",
        ),
        "a sphere": (standard(8), f"32 - {total(1, 8, '**2')}"),
        "heavy tails": (lognormal((200, 30), (1, 1), (1, 0.8)), "x1 - x2 * x3**1.5"),
        "a step": (standard(3), "where(x1 + x2 > 4.5, -1, 1 + 0.1*x3**2)"),
    }.items()
}


class BlackBox:
    """A problem's margin as a function, which keeps the ``cases`` that it is given."""

    def __init__(self, problem):
        self.problem, self.margin, self.cases = problem, Expression.parse(problem.margin), []
        self.__signature__ = Signature([Parameter(name, Parameter.KEYWORD_ONLY) for name in problem.names])

    def __call__(self, **values):
        self.cases.append(tuple(values.values()))
        return self.margin(values)

    def model(self, **more):
        return bnrel.Model(**self.problem.entries() | {"limit_states": {"g": self}, "max_calls": BUDGET} | more)


def trial(problem, seed):
    """The calls, and how it is ``judged``."""
    box = BlackBox(problem)
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        found = bnrel.compile(box.model(seed=seed)).failure()
    return len(box.cases), *judged(found, problem.probability)


def with_reference(problem):
    return replace(problem, probability=bnrel.compile(bnrel.Model(**problem.entries())).failure().probability)


def main(seeds="2"):
    table({name: problem for name, problem in PROBLEMS.items() if len(problem.names) <= MOST_VARIABLES}, seeds)
    table({name: with_reference(problem) for name, problem in HARDER.items()}, seeds)


def table(problems, seeds):
    from benchmarks.subset import form

    print(
        f"| problem | variables | calls | worst error | interval | covered | FORM's calls | its error |\n|{'---|' * 8}"
    )
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        seeded = range(100, 100 + int(seeds))  # the tuning numbers were chosen on lower ones
        trials = {name: [pool.submit(trial, problem, seed) for seed in seeded] for name, problem in problems.items()}
        near = held = 0
        for name, problem in problems.items():
            calls, error, covered, width = np.array([each.result() for each in trials[name]]).T
            near, held = near + (np.abs(error) <= NEAR).sum(), held + covered.sum()
            by_form, its_calls = form(problem)
            its_error = "no answer" if by_form is None else f"{by_form / problem.probability - 1:+.0%}"
            print(
                f"| {name} | {len(problem.names)} | {calls.max():.0f} | {error[np.abs(error).argmax()]:+.1%} "
                f"| ±{np.median(width):.1%} | {covered.sum():.0f}/{seeds} | {its_calls} | {its_error} |",
                flush=True,
            )
    print(f"\nOf {len(problems) * int(seeds)} trials, {near} are within {NEAR:.0%}, and {held:.0f} intervals hold.")


if __name__ == "__main__":
    main(*sys.argv[1:])
