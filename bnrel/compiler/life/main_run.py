"""Simulating lives, in rounds, until every year is accurate enough."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.ndimage import uniform_filter1d

from bnrel.arrays import Array
from bnrel.compiler.life.errors import Share, histories, part_risks, system_risks
from bnrel.compiler.life.layout import Layout
from bnrel.compiler.life.tallies import Tallies, tallied
from bnrel.figures import LEAST_PROBABILITY
from bnrel.model.problem import Problem
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.life.lives import Setting, simulate
from bnrel.simulation.life.pilots import Pilot

MOST_LIVES, MOST_LIVES_OF_STRUCTURE = 4_000_000, 400_000  # unless the model sets max_samples
FIRST_ROUND = 0.7  # of the lives that the pilot run foresees
# Every node's posterior rests on the lives. So there are as many as if one had this relative variance, and never few.
LEAST_VARIANCE, FEWEST_LIVES, FEWEST_LIVES_OF_STRUCTURE = 0.8, 16_000, 1000
LEAST_GROWTH, MOST_GROWTH = 1.15, 4.0  # of the lives, in a round
SMOOTHED_YEARS = 5  # over which the replicates' variance is averaged, since each year's own is noisy
OF_PARTS = 2  # a part that is asked about gets so many times the target error
WARNED_OF = 1.5  # times the target, which one year's own error may reach


def main_run(
    setting: Setting, pilot: Pilot, layout: Layout, focus: Sequence[int], rng: np.random.Generator, calls: Calls
) -> Tallies:
    problem = setting.space.problem
    target = problem.target_error
    most, fewest = most_lives(problem), fewest_lives(problem)
    wanted = min(max(max(FIRST_ROUND * pilot.variance, LEAST_VARIANCE) / target**2, fewest), most)
    tallies = None
    while True:
        count = max(round(wanted) - (tallies.lives if tallies else 0), 1)
        on_progress, started = calls.progress.stage("simulating lives", count), calls.progress.elapsed
        for batch in simulate(setting, pilot.plan, count, partial(tallied, layout), rng):
            if tallies:
                tallies.add(batch)
            tallies = tallies or batch
            on_progress(batch.lives)
        assert tallies
        excess = worst_errors(setting, tallies, focus).max() / target
        if excess <= 1 or tallies.lives >= most:
            return tallies
        wanted = min(tallies.lives * np.clip(excess**2, LEAST_GROWTH, MOST_GROWTH), most)
        pace = (calls.progress.elapsed - started) / count
        left = min(tallies.lives * excess**2, most) - tallies.lives
        calls.progress.foresee(pace * left, "a larger target_error is quicker")


def most_lives(problem: Problem) -> int:
    return problem.max_samples or (MOST_LIVES_OF_STRUCTURE if problem.structure else MOST_LIVES)


def fewest_lives(problem: Problem) -> int:
    return FEWEST_LIVES_OF_STRUCTURE if problem.structure else FEWEST_LIVES


def histories_of(setting: Setting, tallies: Tallies) -> Array:
    return histories(tallies, setting.schedule, np.isin(setting.schedule.parts, setting.space.renewable))


def worst_errors(setting: Setting, tallies: Tallies, focus: Sequence[int]) -> Array:
    """In each year, the largest relative error among what is aimed at."""
    annual, cumulative = system_risks(tallies)
    found = _smoothed_errors(annual)
    if cumulative.probability[-1]:  # however small
        found[-1] = max(found[-1], cumulative.error[-1])
    for history in histories_of(setting, tallies)[list(focus)] if focus else ():
        found = np.maximum(found, _smoothed_errors(part_risks(history).annual) / OF_PARTS)
    return found


def _smoothed_errors(share: Share) -> Array:
    is_aimed_at, found = share.probability >= LEAST_PROBABILITY, np.zeros(len(share.part))
    if is_aimed_at.any():
        errors = share.error[is_aimed_at]
        smoothed = np.sqrt(np.maximum(uniform_filter1d(errors**2, SMOOTHED_YEARS, mode="nearest"), 0.0))
        found[is_aimed_at] = np.maximum(smoothed, errors / WARNED_OF)
    return found
