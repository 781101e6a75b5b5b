"""What an inspection may show, as a few states from the best to the worst."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler.planning.outset import Outset
from bnrel.model.node_names import NOTHING_FOUND
from bnrel.model.strategy import NOTHING, Check
from bnrel.simulation.life.lives import simulate
from bnrel.simulation.life.records import Lives
from bnrel.simulation.life.space import Values
from bnrel.simulation.life.upkeep import chance_beyond, indication
from bnrel.simulation.planning.readings import readings_at

EDGES = np.array([-1.5, -0.75, 0.0, 0.5, 1.0, 1.3, 1.6, 1.9, 2.2, 2.5, 2.9, 3.4])  # scores of a reading
SHOWN_DIGITS = 10
LOST = "lost"


@dataclass(frozen=True)
class Outcomes:
    """A measurement's lie between its ``edges``. The last is that one of the item's ``components``, a mask, is out."""

    check: Check
    components: Array
    edges: Array

    @property
    def labels(self) -> Iterator[str]:
        if gauging := self.check.gauging:
            edges = [gauging.unit.show(edge, SHOWN_DIGITS) for edge in self.edges]
            best, worst = ("below", "above")[:: gauging.sign]
            yield from (f"{best} {edges[0]}", *map(" to ".join, pairwise(edges)), f"{worst} {edges[-1]}")
        else:
            yield from NOTHING_FOUND
        yield LOST

    def chances(self, values: Values, is_out: Array) -> Array:
        """(cases, outcomes)."""
        is_lost = is_out[:, : len(self.components)][:, self.components].any(1, keepdims=True)
        value = indication(self.check, values)[:, None]
        beyond = chance_beyond(self.check, value, self.edges) if self.check.gauging else value
        return np.column_stack([-np.diff(beyond, axis=1, prepend=1.0, append=0.0) * ~is_lost, is_lost])


def outcomes_of(outset: Outset, count: int) -> dict[str, Outcomes]:
    """By check, at the end of the year ``now``. The edges are chosen from so many lives."""
    upkeep = outset.upkeep
    gauged = [check for check in upkeep.checks if check.gauging]

    def weights_and_values(lives: Lives) -> Array:
        year = lives.years[upkeep.horizon.now - 1]
        endings, values = year.endings, lives.values_at(year, year.endings)
        return np.array([lives.weight[endings.life] * endings.weight, *(indication(check, values) for check in gauged)])

    weight, *values = np.hstack(
        list(simulate(outset.under(NOTHING), outset.sampling, count, weights_and_values, outset.rng))
    )
    edges = dict.fromkeys(upkeep.checks, np.zeros(0))
    for check, own in zip(gauged, values, strict=True):
        assert check.gauging
        found = readings_at(EDGES, own, weight, check.gauging)
        edges[check] = found[np.diff(found, prepend=np.inf) != 0]
    return {
        check.name: Outcomes(check, upkeep.has_component[upkeep.number_of(check.item)], edges[check]) for check in edges
    }
