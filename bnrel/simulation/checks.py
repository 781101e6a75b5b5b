"""What must be refused, or warned of, once a run's outcomes are in."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from bnrel.arrays import Array, descending, log_sum, normalised_weights, weighted_quantiles
from bnrel.errors import InputError
from bnrel.figures import share
from bnrel.model.quantities.units import ONE, Unit
from bnrel.simulation.cascade.branches import group_by_configuration, losses
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.outcomes import Outcomes, Undefined

# A NaN passes only if its probability is below both.
NEGLIGIBLE_NAN, NEGLIGIBLE_NAN_SHARE = 1e-9, 1e-3  # the second of the failure probability
MOST_EXAMPLE_VALUES = 6

NEGLIGIBLE_MISSING = 1e-20  # the probability outside a table of runs that passes even if nothing fails
MOST_LISTED = 30  # configurations
LARGEST_TAIL, TAIL_IF_NONE = 0.01, 1e-6  # of a configuration's missing loads, left outside each end of a listed range
RANGE_DIGITS = 3

NOTABLE_WARNING = 0.005  # of all the cases, or of the failures
NOTABLE_PRUNING = 0.05  # of the failure probability


def refuse_undefined(outcomes: Outcomes, units: Mapping[str, Unit | None]) -> None:
    refuse_nan(outcomes.undefined, float(log_sum(outcomes.log_weight_in(outcomes.failed))), units)


def refuse_nan(cases: Sequence[Undefined], log_failure: float, units: Mapping[str, Unit | None]) -> None:
    """A NaN is an error, unless it lies so far out that only our wide search would ever go there."""
    log_limit = np.log(NEGLIGIBLE_NAN)
    if log_failure > -np.inf:
        log_limit = min(log_limit, log_failure + np.log(NEGLIGIBLE_NAN_SHARE))
    for entry in dict.fromkeys(undefined.entry for undefined in cases):
        found = [undefined for undefined in cases if undefined.entry == entry]
        log_probability = log_sum(np.array([undefined.log_weight for undefined in found]))
        if log_probability > log_limit:
            likeliest = max(found, key=lambda undefined: undefined.log_weight)
            raise InputError(
                f"{entry}: is NaN (not a number) with a probability of about {min(math.exp(log_probability), 1):.1g}"
                f"{_as_at(likeliest.example, units)}; check it, or keep its inputs in range with lower_bound or max()"
            )


def refuse_missing_runs(cascade: Cascade, outcomes: Outcomes, target_error: float) -> None:
    """Cases outside a table of runs widen the interval. If they could change the answer, list the runs to add.

    The list leaves out half of what is allowed in whole configurations, and half in the tails of their loads.
    """
    if not cascade.structure.assembly.partial:
        return
    weight = np.exp(outcomes.log_weight)
    missing = weight * outcomes.unfinished
    allowed = max(float(target_error * weight @ outcomes.failed), NEGLIGIBLE_MISSING)
    if missing.sum() <= allowed:
        return
    gone = np.column_stack([outcomes.path, cascade.struck(outcomes.variables, len(outcomes))])
    first, configuration = group_by_configuration(gone)
    totals = np.bincount(configuration, missing)
    order = descending(totals)
    from_here_on = np.cumsum(totals[order][::-1])[::-1]
    needed = order[from_here_on > allowed / 2]
    allowed_per_tail = allowed / 2 / (2 * len(needed))
    lines = ["structure: nothing is extrapolated, so these runs are still needed:"]
    for number in needed[:MOST_LISTED]:
        tail = min(allowed_per_tail / totals[number], LARGEST_TAIL) or TAIL_IF_NONE
        ranges = _load_ranges(cascade, outcomes, missing * (configuration == number), tail)
        lost = sorted({*losses(gone[first[number]]), *np.flatnonzero(cascade.removed)})
        label = " + ".join(cascade.components[i] for i in lost) or "intact"
        lines.append(f"{label}: {ranges} (probability {totals[number]:.1g})")
    if len(needed) > MOST_LISTED:
        lines.append(f"and {len(needed) - MOST_LISTED} more configurations")
    raise InputError("\n  ".join(lines))


def cascade_warnings(cascade: Cascade, outcomes: Outcomes) -> list[str]:
    """The solver's warnings that apply often enough to matter, and one of what was left unfollowed."""
    assert outcomes.cascades
    overall = normalised_weights(outcomes.log_weight)
    given_failure = normalised_weights(outcomes.log_weight_in(outcomes.failed))
    found = []
    for message, bit in cascade.warning_bits.items():
        applies = (outcomes.cascades.warning_bits >> bit) & 1
        of_all, of_failures = overall @ applies, given_failure @ applies
        if max(of_all, of_failures) > NOTABLE_WARNING:
            found.append(f"{message}: in {share(of_all)} of all cases and {share(of_failures)} of the failures")
    pruned = overall @ outcomes.unfinished
    if pruned > NOTABLE_PRUNING * overall @ outcomes.failed:
        if cascade.structure.assembly.partial:
            fate = "lie outside the table of runs, widening the interval; add runs"
        else:
            fate = "were pruned, widening the interval; raise pruning_exponent"
        found.append(f"sequences with a probability of {pruned:.2g} {fate}")
    return found


def _as_at(example: Mapping[str, float], units: Mapping[str, Unit | None]) -> str:
    values = [f"{name} = {(units.get(name) or ONE).show(value)}" for name, value in example.items()]
    return f", as at {', '.join(values[:MOST_EXAMPLE_VALUES])}" if values else ""


def _load_ranges(cascade: Cascade, outcomes: Outcomes, weight: Array, tail: float) -> str:
    assembly, ranges = cascade.structure.assembly, []
    for name in assembly.loads:
        ends = weighted_quantiles(outcomes.loads[name], weight, np.array([tail, 1 - tail]))
        texts = dict.fromkeys(assembly.load_units.get(name, ONE).show(end, RANGE_DIGITS) for end in ends)
        ranges.append(f"{name} {' to '.join(texts)}")
    return ", ".join(ranges)
