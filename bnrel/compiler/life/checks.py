"""What must be refused, or warned of, once the lives are in."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import TINY, Array, weighted_quantiles
from bnrel.compiler.life.main_run import WARNED_OF, worst_errors
from bnrel.compiler.life.tallies import Tallies
from bnrel.errors import InputError, listed
from bnrel.figures import LEAST_PROBABILITY, percent, share
from bnrel.model.findings import doubts_of_renewal
from bnrel.model.problem import Problem
from bnrel.simulation.checks import NOTABLE_WARNING, refuse_nan
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.records import Gaps, Lives
from bnrel.simulation.life.updating import quoted

NEGLIGIBLE_UNKNOWN = 0.1  # of the target error
ALL_BUT_NEVER = 1e-12
MOST_LISTED = 8


def refuse_gaps(gaps: Gaps, ends: Array, problem: Problem) -> None:
    """``ends`` are the weights of failure in each year, and of survival."""
    _refuse_undefined(gaps, ends, problem)
    _refuse_missing_runs(gaps, ends, problem)


def _refuse_undefined(gaps: Gaps, ends: Array, problem: Problem) -> None:
    whole = max(ends.sum() + sum(np.exp(each.log_weight) for each in gaps.undefined), TINY)
    undefined = [replace(each, log_weight=each.log_weight - np.log(whole)) for each in gaps.undefined]
    with np.errstate(divide="ignore"):
        refuse_nan(undefined, np.log(ends[:-1].sum() / whole), problem.units)


def check_pilot(batches: Sequence[Lives]) -> None:
    """Refuses a NaN, or impossible evidence, before any more lives are spent on it."""
    space = batches[0].space
    for lives in batches:
        _refuse_undefined(lives.gaps, lives.ends.sum(0), space.problem)
    if not any(lives.ends.any() for lives in batches):
        evidence = quoted(list(space.findings.texts))
        raise InputError(f"evidence {evidence} is impossible, or too rare for any simulated life to show it")


def heights_at_failure(batches: Sequence[Lives]) -> dict[str, float]:
    """The median, in the year of the failure, of each wave height that was fitted to a record."""
    space, weights = batches[0].space, []
    heights = {name: list[Array]() for name in space.problem.highest_on_record if name in space.problem.variables}
    for lives in batches if heights else ():
        for year in lives.years:
            failed = year.endings.take(year.endings.failed)
            values = lives.values_at(year, failed)
            weights.append(lives.weight[failed.life] * failed.weight)
            for name, found in heights.items():
                found.append(np.broadcast_to(values[name], len(failed.life)))
    if not any(weight.any() for weight in weights):
        return {}
    weight, half = np.concatenate(weights), np.array(0.5)
    return {name: float(weighted_quantiles(np.concatenate(own), weight, half)) for name, own in heights.items()}


def _refuse_missing_runs(gaps: Gaps, ends: Array, problem: Problem) -> None:
    whole = ends.sum()
    allowed = NEGLIGIBLE_UNKNOWN * problem.target_error * np.maximum(ends[:-1], LEAST_PROBABILITY * whole)
    if (gaps.unknown > allowed).any():
        case = gaps.likeliest_unknown[1].removeprefix("that is ")
        raise InputError(
            f"structure: nothing is extrapolated, and in a year the table of runs is left with a probability of up to "
            f"{gaps.unknown.max() / whole:.1g}; add runs around the likeliest case: {case}"
        )


def warnings_of(setting: Setting, tallies: Tallies, focus: Sequence[int]) -> Iterator[str]:
    problem, findings, failures = setting.space.stated, setting.space.findings, tallies.ends[:, :-1].sum()
    yield from (*problem.warnings, *setting.updating.warnings)
    if setting.space.renewable:
        yield from doubts_of_renewal(problem, setting.space.renewable)
    errors = worst_errors(setting, tallies, focus)
    if len(years := np.flatnonzero(errors > WARNED_OF * problem.target_error)):
        yield (
            f"after {tallies.lives:,} lives the error is still {percent(errors.max())} at worst, in the years "
            f"{listed([str(i + 1) for i in years], MOST_LISTED)}; the intervals show it, and max_samples allows more"
        )
    if not failures and setting.schedule.safe_until < len(errors):
        yield "no failure was ever seen, so only the upper bound of its probability means anything"
    if findings.states and tallies.ends.sum() < ALL_BUT_NEVER * tallies.lives:
        states = quoted([each.text for each in findings.states])
        yield f"{states} all but never comes about; for a loss by another cause, say removed"
    totals = np.array([tallies.ends.sum() * len(errors), failures + TINY])
    for message, bit in setting.judge.warning_bits.items() if setting.judge else ():
        of_all, of_failures = tallies.warned[:, bit] / totals
        if max(of_all, of_failures) > NOTABLE_WARNING:
            yield f"{message}: in {share(of_all)} of all years and {share(of_failures)} of the failures"
