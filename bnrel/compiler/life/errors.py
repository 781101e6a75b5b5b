"""What the tallies say of each year's failures, and how sure that is by the scatter of their replicates."""

from typing import NamedTuple, Protocol

import numpy as np

from bnrel.arrays import TINY, Array
from bnrel.compiler.life.tallies import FIRST, NEWLY, STILL, TAKEN, Tallies
from bnrel.figures import LEAST_PROBABILITY
from bnrel.probability.replicates import RULE_OF_THREE, STUDENT_95, ratio_errors
from bnrel.simulation.life.schedule import Schedule

ROUGH = 0.15  # a larger relative error rests on so few lives that the replicates miss the heavy ones, and is doubled
LARGEST_ERROR = 10.0


class Share(NamedTuple):
    """The weight of an event, and of what it is a share of. The last axis has the replicates."""

    part: Array
    whole: Array

    @property
    def probability(self) -> Array:
        return np.asarray(self.part.sum(-1) / np.maximum(self.whole.sum(-1), TINY))

    @property
    def error(self) -> Array:
        """Relative. It is infinite for what was never seen."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(ratio_errors(self.part, self.whole), nan=np.inf, posinf=np.inf)

    def bounds(self, unseen: Array | float) -> Array:
        """A 95% interval, with its two ends on the first axis. What was never seen is below ``unseen``."""
        probability, error = self.probability, self.error
        factor = np.exp(STUDENT_95 * np.minimum(np.where(error > ROUGH, 2 * error, error), LARGEST_ERROR))
        return np.array(
            [probability / factor, np.where(probability > 0, np.minimum(probability * factor, 1.0), unseen)]
        )


class Risks(NamedTuple):
    """Of the system or a part, by year: failure in that year if it was sound at the start, and failure so far."""

    annual: Share
    cumulative: Share


class Ends(Protocol):
    """The weights of failure in each year and then of survival, by replicate; and the sum of the lives' squares."""

    ends: Array
    squares: float


def unseen(tallies: Ends) -> float:
    return min(RULE_OF_THREE * tallies.squares / tallies.ends.sum() ** 2, 1.0)


def system_risks(tallies: Ends) -> Risks:
    ends = tallies.ends.T
    standing = np.cumsum(ends[::-1], 0)[::-1]
    return Risks(Share(ends[:-1], standing[:-1]), Share(np.cumsum(ends[:-1], 0), standing[:1]))


def system_bounds(tallies: Ends, schedule: Schedule) -> Array:
    """(annual and cumulative, lower and upper, years). A year is no worse than the later ones' sum."""
    annual, cumulative = system_risks(tallies)
    found = np.array([annual.bounds(1.0), cumulative.bounds(unseen(tallies))])
    for (lower, upper), share in zip(found, (annual, cumulative), strict=True):
        is_unserved = (share.probability < LEAST_PROBABILITY) & (share.error > ROUGH)
        lower[is_unserved], upper[is_unserved] = 0.0, np.maximum(upper[is_unserved], LEAST_PROBABILITY)
    found[1, 1] = np.minimum.accumulate(found[1, 1, ::-1])[::-1]
    standing = np.maximum(1 - np.append(0.0, found[1, 1, :-1]), TINY)
    found[0, 1] = np.minimum(
        found[0, 1], np.where(annual.probability > 0, 1.0, np.minimum(found[1, 1], unseen(tallies)) / standing)
    )
    found[:, :, : schedule.safe_until] = 0.0
    return found


def histories(tallies: Tallies, schedule: Schedule, is_renewable: Array) -> Array:
    """The weight of each part's history in each year, (parts, years, histories, replicates).

    Failing for the first time is summed over the years, since that is known best. It starts again with a part that is
    known to be new.
    """
    newly, first, taken, still = (tallies.parts[:, kind].transpose(2, 1, 0) for kind in (NEWLY, FIRST, TAKEN, STILL))
    whole, ever, found = tallies.ends.sum(1), np.zeros(newly[:, 0].shape), []
    for i in range(newly.shape[1]):
        out = np.where(is_renewable[:, None], still[:, i], ever + taken[:, i])
        ever = np.where(schedule.replaced[i, :, None], out + newly[:, i], ever + taken[:, i] + first[:, i])
        is_absent = schedule.absent[i + 1, :, None]
        out, ever = np.where(is_absent, whole, out), np.where(is_absent, whole, ever)
        found.append([whole - ever, newly[:, i], out, (ever - out - newly[:, i]) * is_renewable[:, None]])
    return np.array(found).transpose(2, 0, 1, 3)


def part_risks(history: Array) -> Risks:
    """From one part's, (years, histories, replicates)."""
    _, newly, still, replaced = history.transpose(1, 0, 2)
    whole = history.sum(1)
    return Risks(
        Share(newly, np.maximum(whole - still, newly)), Share(np.minimum(newly + still + replaced, whole), whole)
    )
