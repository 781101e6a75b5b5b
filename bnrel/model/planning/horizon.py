"""The years that are left to plan, after the evidence."""

import math
from dataclasses import replace
from typing import NamedTuple

from bnrel.errors import InputError
from bnrel.model.findings import Findings
from bnrel.model.node_names import SYSTEM
from bnrel.model.strategy import Strategy


class Horizon(NamedTuple):
    """The structure stands at the end of the year ``now``, to which the costs are discounted.

    Something can be replaced from the end of the year ``first_repair``, and inspected from that of ``first_visit``.
    """

    now: int
    first_repair: int
    first_visit: int
    years: int

    def ahead(self, strategy: Strategy) -> Strategy:
        """Without what is past."""
        return replace(
            strategy,
            visits=frozenset(each for each in strategy.visits if each[1] >= self.first_visit),
            replacements=frozenset(each for each in strategy.replacements if each[1] >= self.first_repair),
        )


def horizon_of(findings: Findings, years: int) -> Horizon:
    """It is the time of the last finding."""
    every = (*findings.measured, *findings.gauged, *findings.states, *findings.removed, *findings.replaced)
    for each in findings.states:
        if each.name == SYSTEM and each.seen.says_failed:
            raise InputError(f"evidence '{each.text}' leaves nothing to plan")
    last = max(every, key=lambda each: each.time, default=None)
    time = last.time if last else 0.0
    if last and time >= years:
        raise InputError(f"evidence '{last.text}' is of the end of the life, and leaves no year to plan; give its year")
    return Horizon(math.floor(time), max(math.ceil(time), 1), math.floor(time) + 1, years)
