"""The compile of a model with slow solvers: learn their surrogates, and build the network from those.

It is sampled twice more, with the surrogates' errors all towards failure and all away from it. The network keeps these
samples as its ``brackets``, and each interval takes in theirs.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnrel.arrays import normalised_weights
from bnrel.compiler.build import BinningError, build, pilots_of, tables_of
from bnrel.compiler.evidence import shaped_by
from bnrel.compiler.selection import with_few_variables_kept
from bnrel.errors import InputError
from bnrel.figures import chances, percent
from bnrel.model.evidence import Evidence, says_removed
from bnrel.model.problem import Problem
from bnrel.probability.observation import Observation
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.subsystem import independent_subsystems
from bnrel.simulation.surrogates.learning import MOST_RUNS, Learnt, learn
from bnrel.simulation.surrogates.process import FOR_HUGE, HUGE
from bnrel.simulation.surrogates.runs import Runs
from bnrel.simulation.surrogates.slow_parts import with_surrogates
from bnrel.tables.compiled import Compiled
from bnrel.tables.origin import Origin
from bnrel.tables.sample import Sample

BRACKET_SHIFT = 2.0  # standard deviations
BRACKET_SAMPLES = 200_000  # at most: a shifted surrogate can be too ragged to reach the target_error soon


def build_learned(
    problem: Problem, evidence: Sequence[Evidence], calls: Calls, binning_error: BinningError
) -> Compiled:
    for item in filter(says_removed, evidence):  # now, and not once all the runs are made
        raise InputError(
            f"evidence '{item.text}': a network of surrogates is compiled only once; set structure.removed"
        )
    shaped, observations = shaped_by(with_few_variables_kept(problem), evidence)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Predicted variances smaller than 0")  # by rounding
        learnt = learn(shaped, observations, calls)
        parts, quick = learnt.parts, Calls(progress=calls.progress.afresh())
        compiled = build(with_surrogates(problem, parts), evidence, quick, binning_error)
        shaped = shaped.keeping(name for name in compiled.nodes if name in shaped.variables)
        shaped = replace(shaped, max_samples=min(shaped.max_samples or BRACKET_SAMPLES, BRACKET_SAMPLES))
        shifted = [with_surrogates(shaped, parts, shift) for shift in (-BRACKET_SHIFT, BRACKET_SHIFT)]
        brackets = tuple(_bracket(each, observations, compiled, quick) for each in shifted)
    compiled = replace(compiled, brackets=brackets)
    doubts = list(_doubts_of_budget(learnt, calls.budget or MOST_RUNS, compiled))
    doubts += [doubt for part in parts for doubt in _doubts_of(part.runs)]
    return replace(
        compiled,
        assumptions=(*compiled.assumptions, *(_assumption(part.runs) for part in parts)),
        warnings=(*compiled.warnings, *doubts),
        origin=Origin({name: own for part in parts for name, own in part.runs.checksums.items()}),
    )


def _bracket(
    shifted: Problem, observations: Mapping[str, Observation], compiled: Compiled, calls: Calls
) -> tuple[Sample, ...]:
    """Its samples, with only the columns that mean the same in the ``compiled`` network."""
    rng = np.random.default_rng(shifted.seed)
    pilots = pilots_of(shifted, independent_subsystems(shifted, observations), rng, calls)
    own = tables_of(shifted, pilots, 1.0, rng, calls)
    shared = {
        name
        for name, node in own.nodes.items()
        if name in compiled.nodes and (node.bins or node.states == compiled.nodes[name].states)
    }
    return tuple(
        replace(
            sample, columns={name: column for name, column in sample.columns.items() if name in shared}, censored={}
        )
        for sample in own.samples
    )


def _assumption(runs: Runs) -> str:
    text = f"A Gaussian process of {len(runs)} runs stands for {runs.name}, and the interval includes its error."
    return f"{text} A configuration with too few runs counts as a collapse." if runs.flags else text


def _doubts_of_budget(learnt: Learnt, budget: int, compiled: Compiled) -> Iterator[str]:
    made = learnt.runs_made
    advice = "raise max_calls to go on" if budget <= made < MOST_RUNS else "no more runs can be used"
    least, most = map(_probability, compiled.brackets)
    is_wide = most - least > 2 * BRACKET_SHIFT * compiled.target_error * _probability(compiled.samples)
    if not learnt.is_settled and is_wide:
        yield (
            f"{made} runs were not enough for the target_error of {percent(compiled.target_error)}: the surrogate "
            f"leaves the failure probability anywhere from {chances(least, most, 2)}; {advice}"
        )
    elif not learnt.has_explored:
        yield f"{made} runs were not enough to look for separate regions of failure, which may be missed; {advice}"


def _probability(samples: Sequence[Sample]) -> float:
    """That any of these independent subsystems fails."""
    found = 0.0
    for sample in samples:
        found += (1 - found) * float(normalised_weights(sample.log_weight) @ sample.failed)
    return found


def _doubts_of(runs: Runs) -> Iterator[str]:
    done = runs.results[~runs.crashed]
    if crashed := int(runs.crashed.sum()):
        yield (
            f"{runs.name}: {crashed} of its {len(runs)} runs crashed or gave NaN, and were left out; "
            "if a crash means failure, give a result that says so"
        )
    if huge := int((np.abs(runs.results) >= HUGE).any(1).sum()):
        yield (
            f"{runs.name}: {huge} of its {len(runs)} runs gave an infinite result, which counts as {FOR_HUGE:g} times "
            "the largest of the others; a finite one is learned better"
        )
    if not runs.flags and (done == done[0]).all(0).any():
        yield f"{runs.name}: every run gave the same result, so nothing is known of where it would differ"
    for message, count in runs.cautions.items():
        if count:
            yield f"{message}: in {count} of the {len(runs)} runs"
