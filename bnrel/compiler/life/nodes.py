"""The nodes of a life's network, from its tallies.

Most tables are plain counts. Some know their margins better than their cells, as where a rare storm was sampled only
for what it breaks. Those are fitted to both margins by iterative proportional fitting (Deming and Stephan 1940).
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.compiler.life.layout import Layout
from bnrel.compiler.life.tallies import UNCHANGED, Tallies
from bnrel.model.node_names import HISTORY, INTACT, NO_LOSS, NOTHING_FOUND, SAFE_FAILED, SYSTEM, in_year
from bnrel.model.variables.wording import in_words
from bnrel.tables.node import Node, Role

MOST_ROUNDS, SETTLED = 60, 1e-6  # the second is relative, of every total
FLOOR = 1e-6  # of what independence would give a cell, so that any margins can be met
ROUNDING = 1e-15
BY_THE_END, ONLY_WAY = "Failure by the year's end.", "The system's only way to fail."
IN_THE_LIFE = "Failure at any time in the life."


class Chain(NamedTuple):
    """A part's ``states``, and the one that each history is merged into.

    From year to year, each one ``stays`` somewhere if nothing happens, and may go only where that ``is_allowed``.
    """

    states: tuple[str, ...]
    merge: Array
    stays: Array
    is_allowed: Array


FAILS_FOR_GOOD = Chain(SAFE_FAILED, np.eye(2)[[0, 1, 1, 1]], np.eye(2), np.triu(np.ones((2, 2))))
WITH_HISTORY = Chain(HISTORY, np.eye(4), np.eye(4)[UNCHANGED], np.ones((4, 4)))


class Nodes:
    def __init__(self, layout: Layout, tallies: Tallies, histories: Array) -> None:
        self.layout, self.tallies, self.histories = layout, tallies, histories
        self.years, self.whole = range(1, layout.space.life.years + 1), tallies.ends.sum()

    def __iter__(self) -> Iterator[Node]:
        """Parents first."""
        layout = self.layout
        yield from map(self._variable, layout.core)
        for year in self.years:
            yield from [self._variable(layout.lead, year)] if layout.lead else []
            yield from self._backbone(year)
        last = in_year(SYSTEM, self.years[-1])
        yield Node(SYSTEM, SAFE_FAILED, (last,), np.eye(2), Role.SYSTEM, IN_THE_LIFE)
        yield self._outcome()
        yield from (self._variable(name) for name in layout.lasting if name not in layout.core)
        parts = [self._part(number, name) for number, name in enumerate(layout.parts)]
        below = [name for name in (*layout.ageing, *layout.yearly, *layout.gauges) if name != layout.lead]
        for year in self.years:
            yield from (self._variable(name, year) for name in below)
            yield from (self._inspection(name, year) for name in layout.inspections)
            yield from map(next, parts)

    def _counted(
        self, name: str, states: tuple[str, ...], parents: tuple[str, ...], table: Array, role: Role, meaning: str
    ) -> Node:
        source = f"{meaning} Counted from {self.tallies.lives:,} simulated lives."
        return Node(name, states, parents, table, role, source, sampled=True)

    def _variable(self, name: str, year: int | None = None) -> Node:
        layout, node = self.layout, in_year(name, year) if year else name
        scale, counts, parents = layout.scales[node], self.tallies.families[node], layout.parents(name, year)
        own = fractions(self.tallies.states[node].sum(0))
        if not parents:
            counts = own
        elif name in layout.yearly:
            counts = self._with_quiet_years(counts / self.whole, own)
        if name in layout.gauges:
            role, meaning = Role.OFFSET, f"{layout.problem.gauges[name].meaning} in that year."
        else:
            role, meaning = Role.VARIABLE, f"{name}: {in_words(layout.problem.variables[name])}."
        return replace(self._counted(node, scale.labels, parents, _conditional(counts), role, meaning), bins=scale.bins)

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
            yield self._counted(node, SAFE_FAILED, parents, table, Role.SYSTEM, BY_THE_END)
            return
        assert layout.problem.structure
        counts_of_losses = [f"{count} lost" for count in range(1, standing)]
        if standing < layout.problem.structure.max_failed:
            counts_of_losses[-1] = f"{standing - 1} or more lost"
        states, meaning = (INTACT, *counts_of_losses, SAFE_FAILED[1]), "The components that are out at the year's end."
        yield self._counted(node, states, parents, table, Role.CONFIGURATION, meaning)
        has_failed = np.eye(2)[(np.arange(standing + 1) == standing).astype(int)]
        yield Node(in_year(SYSTEM, year), SAFE_FAILED, (node,), has_failed, Role.SYSTEM, BY_THE_END)

    def _outcome(self) -> Node:
        of_year = self.layout.period_of_year
        periods = [1 + np.flatnonzero(of_year == period) for period in np.unique(of_year)]
        states = [f"years {own[0]} to {own[-1]}" if len(own) > 1 else f"year {own[0]}" for own in periods]
        has_failed = np.indices([2] * len(periods))
        table = np.eye(len(periods) + 1)[np.where(has_failed.any(0), has_failed.argmax(0), len(periods))]
        parents = tuple(in_year(SYSTEM, own[-1]) for own in periods)
        source = "When the system fails. The nodes below it reach the system through this, by Bayes' rule."
        return Node(self.layout.outcome, (*states, NO_LOSS), parents, table, Role.LOGIC, source)

    def _inspection(self, name: str, year: int) -> Node:
        node, finds = in_year(name, year), self.layout.problem.inspections[name]
        meaning = f"An inspection at the year's end finds something with this probability: {in_words(finds)}."
        parents, table = self.layout.parents(name, year), _conditional(self.tallies.families[node])
        return self._counted(node, NOTHING_FOUND, parents, table, Role.INSPECTION, meaning)

    def _part(self, number: int, name: str) -> Iterator[Node]:
        """Year by year."""
        layout, driver = self.layout, self.layout.drivers[number]
        role = Role.COMPONENT if name in layout.problem.components else Role.LIMIT_STATE
        if layout.parts == (name,) and role == Role.LIMIT_STATE:
            for year in self.years:
                yield Node(in_year(name, year), SAFE_FAILED, (in_year(SYSTEM, year),), np.eye(2), role, ONLY_WAY)
            return
        chain = WITH_HISTORY if name in layout.with_history else FAILS_FOR_GOOD
        count = len(chain.states)
        mass = self._outcome_with(driver)[:, :, None] * np.eye(count)[0]
        is_allowed = np.tile(chain.is_allowed, (mass.size // count, 1))
        for year in self.years:
            changes = chain.merge.T @ self.tallies.changes[year - 1, number, :, : mass.shape[1]] @ chain.merge
            rows = _with_remainder(changes / self.whole, mass, chain.stays).reshape(-1, count)
            own = fractions(np.maximum(self.histories[number, year - 1].sum(-1), 0.0) @ chain.merge)
            joint = _fitted(rows, mass.ravel(), own, is_allowed).reshape(changes.shape)
            table = np.where(joint.any(-1, keepdims=True), fractions(joint), chain.stays)
            mass = (mass[..., None] * table).sum(2)
            before = [in_year(name, year - 1)] if year > 1 else []
            table = table[:, slice(None) if driver else 0, slice(None) if before else 0]
            parents = (layout.outcome, *([driver] if driver else []), *before)
            yield self._counted(in_year(name, year), chain.states, parents, table, role, "At the year's end.")

    def _outcome_with(self, driver: str | None) -> Array:
        """The joint distribution of ``failure_period`` and a lasting node, or of that alone as one column."""
        if driver:
            return np.asarray(self.tallies.with_outcome[driver] / self.whole)
        periods = np.append(self.layout.period_of_year, self.layout.period_of_year[-1] + 1)
        return np.bincount(periods, self.tallies.ends.sum(0) / self.whole)[:, None]


def _conditional(counts: Array) -> Array:
    """A row that no life reached has the node's own distribution."""
    own = fractions(counts.reshape(-1, counts.shape[-1]).sum(0))
    return np.where(counts.any(-1, keepdims=True), fractions(counts), own)


def _with_remainder(counts: Array, mass: Array, stays: Array) -> Array:
    """What does not change is all of each row's ``mass`` that is left."""
    changes = counts * (1 - stays)
    return np.asarray(changes + stays * np.maximum(mass - changes.sum(-1), 0.0)[..., None])


def _fitted(seed: Array, rows: Array, columns: Array, is_allowed: Array | float = 1.0) -> Array:
    """Tables like the ``seed``'s last two axes, with these totals.

    What the rounds leave over is shared out at the end (Altschuler, Weed and Rigollet 2017), so the totals are exact.
    """
    fitted = seed + FLOOR * is_allowed * rows[..., None] * fractions(columns)[..., None, :]
    for _ in range(MOST_ROUNDS):
        within_rows = fractions(fitted) * rows[..., None]
        totals = within_rows.sum(-2)
        scale = (np.where(totals > TINY, columns, 0.0) / np.maximum(totals, TINY))[..., None, :]
        if (np.abs(totals - columns) <= SETTLED * columns + TINY).all():
            break
        fitted = within_rows * scale
    fitted = within_rows * np.minimum(scale, 1.0)
    room = (np.maximum(rows - fitted.sum(-1), 0.0) + ROUNDING * rows)[..., None] * is_allowed
    missing = np.maximum(columns - fitted.sum(-2), 0.0)[..., None, :]
    return np.asarray(fitted + missing * room / np.maximum(room.sum(-2, keepdims=True), TINY))
