"""The nodes of a life's network, from its tallies.

Most tables are plain counts. Some know their margins better than their cells, as where a rare storm was sampled only
for what it breaks. Those are fitted to both margins by iterative proportional fitting (Deming and Stephan 1940).
"""

import itertools
from collections.abc import Iterator

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.compiler.life.layout import Layout
from bnrel.compiler.life.tallies import UNCHANGED, Tallies
from bnrel.model.node_names import HISTORY, INTACT, NO_LOSS, NOTHING_FOUND, SAFE_FAILED, SYSTEM, in_year
from bnrel.tables.node import Node, Role

MOST_ROUNDS, SETTLED = 200, 1e-6  # the second is relative, of every total
FLOOR = 1e-6  # of what independence would give a cell, so that any margins can be met
AS_BINARY = np.array([[1, 0], [0, 1], [0, 1], [0, 1]], float)  # from a history to safe or failed


class Nodes:
    def __init__(self, layout: Layout, tallies: Tallies, histories: Array) -> None:
        self.layout, self.tallies, self.histories = layout, tallies, histories
        self.years, self.whole = range(1, layout.space.life.years + 1), tallies.ends.sum()
        self.counted = f"Counted from {tallies.lives:,} simulated lives."

    def __iter__(self) -> Iterator[Node]:
        """Parents first."""
        layout = self.layout
        yield from map(self._variable, layout.core)
        for year in self.years:
            yield from [self._variable(layout.lead, year)] if layout.lead else []
            yield from self._backbone(year)
        last = in_year(SYSTEM, self.years[-1])
        yield Node(SYSTEM, SAFE_FAILED, (last,), np.eye(2), Role.SYSTEM, "Failure at any time in the life.")
        yield self._outcome()
        yield from (self._variable(name) for name in layout.lasting if name not in layout.core)
        parts = [
            self._part(number, name)
            for number, name in enumerate((*layout.problem.components, *layout.problem.limit_states))
        ]
        for year in self.years:
            yield from (
                self._variable(name, year)
                for name in (*layout.ageing, *layout.yearly, *layout.gauges)
                if name != layout.lead
            )
            yield from (self._inspection(name, year) for name in layout.inspections)
            yield from map(next, parts)

    def _variable(self, name: str, year: int | None = None) -> Node:
        layout, node = self.layout, in_year(name, year) if year else name
        scale, counts, parents = layout.scales[node], self.tallies.families[node], layout.parents(name, year)
        own = fractions(self.tallies.states[node].sum(0))
        if not parents:
            counts = own
        elif name in layout.yearly:
            counts = self._with_quiet_years(counts / self.whole, own)
        if name in layout.gauges:
            role, stated = Role.OFFSET, f"{layout.problem.gauges[name].meaning} when the year's cascade ends."
        else:
            role, stated = Role.VARIABLE, f"{name} = {layout.problem.variables[name]}."
        return Node(
            node, scale.labels, parents, _conditional(counts), role, f"{stated} {self.counted}", True, scale.bins
        )

    def _with_quiet_years(self, counts: Array, own: Array) -> Array:
        """A yearly variable given the backbone.

        Where nothing happens, it takes what is left of its ``own`` distribution.
        """
        states = self.layout.standing + 1
        is_quiet = (np.eye(states, dtype=bool) if counts.ndim == 3 else np.arange(states) == 0).ravel()
        rows = counts.reshape(-1, len(own)).copy()
        mass = rows.sum(1)
        rows[is_quiet] = np.outer(fractions(mass[is_quiet]), np.maximum(own - rows[~is_quiet].sum(0), 0.0))
        return _fitted(rows, mass, own).reshape(counts.shape)

    def _backbone(self, year: int) -> Iterator[Node]:
        layout, node, standing = self.layout, in_year(self.layout.backbone, year), self.layout.standing
        counts, lead = self.tallies.families[node] / self.whole, [in_year(layout.lead, year)] if layout.lead else []
        stays = np.eye(standing + 1)[:, None, :] if lead else np.eye(standing + 1)
        if lead:
            margin = counts.sum(-2)
            mass = margin.sum(-1, keepdims=True) * fractions(self.tallies.states[lead[0]].sum(0))
            counts = _fitted(_with_remainder(counts, mass, stays), mass, margin)
        table = np.where(counts.any(-1, keepdims=True), fractions(counts), stays)
        before = [in_year(layout.backbone, year - 1)] if year > 1 else []
        table = table if before else table.take(0, len(layout.core))
        parents = (*layout.core, *before, *lead)
        if layout.backbone == SYSTEM:
            yield Node(
                node, SAFE_FAILED, parents, table, Role.SYSTEM, f"Failure by the year's end. {self.counted}", True
            )
            return
        structure = layout.problem.structure
        assert structure
        last = f"{standing - 1} lost" if standing == structure.max_failed else f"{standing - 1} or more lost"
        states = (INTACT, *(f"{count} lost" for count in range(1, standing - 1)), last, SAFE_FAILED[1])
        yield Node(
            node,
            states,
            parents,
            table,
            Role.CONFIGURATION,
            f"The components that are out at the year's end. {self.counted}",
            True,
        )
        has_failed = np.eye(2)[(np.arange(standing + 1) == standing).astype(int)]
        yield Node(in_year(SYSTEM, year), SAFE_FAILED, (node,), has_failed, Role.SYSTEM, "Failure by the year's end.")

    def _outcome(self) -> Node:
        periods = [
            [year for year, _ in group]
            for _, group in itertools.groupby(
                zip(self.years, self.layout.period_of_year, strict=True), lambda pair: pair[1]
            )
        ]
        states = [f"years {own[0]} to {own[-1]}" if len(own) > 1 else f"year {own[0]}" for own in periods]
        has_failed = np.indices([2] * len(periods))
        first = np.where(has_failed.any(0), has_failed.argmax(0), len(periods))
        parents = tuple(in_year(SYSTEM, own[-1]) for own in periods)
        source = "When the system fails. The nodes below it reach the system through this, by Bayes' rule."
        return Node(
            self.layout.outcome, (*states, NO_LOSS), parents, np.eye(len(periods) + 1)[first], Role.LOGIC, source
        )

    def _inspection(self, name: str, year: int) -> Node:
        node, finds = in_year(name, year), self.layout.problem.inspections[name]
        source = f"An inspection at the year's end finds something with a probability of {finds}. {self.counted}"
        table = _conditional(self.tallies.families[node])
        return Node(node, NOTHING_FOUND, self.layout.parents(name, year), table, Role.INSPECTION, source, True)

    def _part(self, number: int, name: str) -> Iterator[Node]:
        """Year by year."""
        layout, driver = self.layout, self.layout.drivers[number]
        role = Role.COMPONENT if name in layout.problem.components else Role.LIMIT_STATE
        if len(layout.drivers) == 1 and role == Role.LIMIT_STATE:
            for year in self.years:
                yield Node(
                    in_year(name, year),
                    SAFE_FAILED,
                    (in_year(SYSTEM, year),),
                    np.eye(2),
                    role,
                    "The system's only way to fail.",
                )
            return
        has_history = name in layout.with_history
        merge, states = (np.eye(len(HISTORY)), HISTORY) if has_history else (AS_BINARY, SAFE_FAILED)
        stays = np.eye(len(HISTORY))[UNCHANGED] if has_history else np.eye(2)
        mass = self._outcome_with(driver)[:, :, None] * np.eye(len(states))[0]
        for year in self.years:
            changes = merge.T @ self.tallies.changes[year - 1, number, :, : mass.shape[1]] @ merge / self.whole
            own = fractions(np.maximum(self.histories[number, year - 1].sum(-1), 0.0) @ merge)
            is_allowed = np.ones((len(states),) * 2) if has_history else np.triu(np.ones((2, 2)))
            rows = _with_remainder(changes, mass, stays).reshape(-1, len(states))
            joint = _fitted(rows, mass.ravel(), own, np.tile(is_allowed, (len(rows) // len(states), 1))).reshape(
                changes.shape
            )
            table = np.where(joint.any(-1, keepdims=True), fractions(joint), stays)
            mass = (mass[..., None] * table).sum(2)
            before = [in_year(name, year - 1)] * (year > 1)
            table = table[:, slice(None) if driver else 0, slice(None) if before else 0]
            parents = (layout.outcome, *([driver] if driver else []), *before)
            yield Node(in_year(name, year), states, parents, table, role, f"At the year's end. {self.counted}", True)

    def _outcome_with(self, driver: str | None) -> Array:
        """The joint distribution of ``failure_period`` and a lasting node, or of that alone as one column."""
        periods = np.append(self.layout.period_of_year, self.layout.period_of_year[-1] + 1)
        counts = (
            self.tallies.with_outcome[driver] if driver else np.bincount(periods, self.tallies.ends.sum(0))[:, None]
        )
        return np.asarray(counts / self.whole)


def _conditional(counts: Array) -> Array:
    """A row that no life reached has the node's own distribution."""
    own = fractions(counts.reshape(-1, counts.shape[-1]).sum(0))
    return np.where(counts.any(-1, keepdims=True), fractions(counts), own)


def _with_remainder(counts: Array, mass: Array, stays: Array) -> Array:
    """What does not change is all of each row's ``mass`` that is left."""
    changes = counts * (1 - stays)
    return np.asarray(changes + stays * np.maximum(mass - changes.sum(-1), 0.0)[..., None])


def _fitted(seed: Array, rows: Array, columns: Array, is_allowed: Array | float = 1.0) -> Array:
    """Tables like the ``seed``'s last two axes, with these totals."""
    fitted = seed + FLOOR * is_allowed * rows[..., None] * fractions(columns)[..., None, :]
    for _ in range(MOST_ROUNDS):
        fitted = fractions(fitted) * rows[..., None]
        totals = fitted.sum(-2)
        if (np.abs(totals - columns) <= SETTLED * columns + TINY).all():
            break
        fitted = fitted * (np.where(totals > TINY, columns, 0.0) / np.maximum(totals, TINY))[..., None, :]
    return fitted
