"""What the evidence asks of the components, the limit states and the system, year by year.

A *part* is a component or a limit state, in that order. Each has a history, which is one of four states.
"""

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.findings import Findings
from bnrel.model.node_names import SYSTEM
from bnrel.model.problem import Problem

NEVER_FAILED, NEWLY_FAILED, STILL_FAILED, REPLACED = range(4)


def is_out(history: Array) -> Array:
    return (history == NEWLY_FAILED) | (history == STILL_FAILED)


class Schedule:
    """Its masks are (years + 1, parts), so that a year's number is its row.

    Attributes
    ----------
    removed, absent
        At the start of that year; and then or earlier, with no replacement since.
    wanted
        Known to be out in that year or a later one.
    must_hold
        Known to be in place in that year, or in a later one before which it cannot have been replaced.
    last_year
        With any of this evidence, or with a gauge's.
    """

    def __init__(self, problem: Problem, findings: Findings) -> None:
        assert problem.life
        years, self.findings = problem.life.years, findings
        self.parts = (*problem.components, *problem.limit_states)
        self.removed, self.replaced, self.failed, self.safe = np.zeros((4, years + 1, len(self.parts)), bool)
        self.removed[1] = np.isin(self.parts, problem.structure.removed if problem.structure else ())
        for mask, done in ((self.removed, findings.removed), (self.replaced, findings.replaced)):
            for each in done:
                mask[each.year, self.parts.index(each.name)] = True
        self.safe_until = max((each.year - 1 for each in findings.gauged), default=0)
        self.failed_by = years + 1
        self._enter_states()
        self.wanted = np.logical_or.accumulate(self.failed[::-1])[::-1]
        self.safe_later = np.logical_or.accumulate(self.safe[::-1])[::-1]
        self.must_hold = self.safe.copy()
        is_repaired = np.isin(self.parts, problem.components) & bool(
            problem.structure and problem.structure.repair is not None
        )
        for year in range(years - 1, 0, -1):
            self.must_hold[year] |= self.must_hold[year + 1] & ~self.replaced[year] & ~is_repaired
        self.last_year = max((each.year for each in (*findings.states, *findings.gauged)), default=0)

    def _enter_states(self) -> None:
        absent = self.absent = self.removed.copy()
        for year in range(2, len(absent)):
            absent[year] |= absent[year - 1] & ~self.replaced[year - 1]
        for each in self.findings.states:
            if each.name == SYSTEM and each.seen.says_failed:
                self.failed_by = min(self.failed_by, each.year)
            elif each.name == SYSTEM:
                self.safe_until = max(self.safe_until, each.year)
            elif not absent[cell := (each.year, self.parts.index(each.name))]:
                (self.failed if each.seen.says_failed else self.safe)[cell] = True
            elif not each.seen.says_failed:
                raise InputError(f"evidence '{each.text}' is impossible, since {each.name} is removed")

    def allows(self, year: int, out: Array, has_failed: Array) -> Array:
        """Which of a year's endings agree with the evidence so far, and may yet. After a failure nothing changes."""
        if year > self.last_year:
            return np.ones(len(out), bool)
        goes_on = out[:, self.failed[year]].all(1) & ~out[:, self.must_hold[year]].any(1) & (year < self.failed_by)
        ends = out[:, self.wanted[year]].all(1) & ~out[:, self.safe_later[year]].any(1) & (year > self.safe_until)
        return np.where(has_failed, ends, goes_on)
