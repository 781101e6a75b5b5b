"""One year's cascades, under ``rule: sequential``, from structures that have a past.

A capacity keeps its normal score as it ages. So all that it has survived is one number, the score that it is known to
exceed, and its failure can still be forced as in ``cascade/sequential.py``. The cascades of all the year's weathers
advance together, one count of losses at a time, so that a life's branches of one degree of damage can compete.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, Rows, cells
from bnrel.physics.structure import BROKEN, OCCASION
from bnrel.probability.normal import hazard, hazard_score
from bnrel.simulation.cascade.branches import NEGLIGIBLE, State
from bnrel.simulation.cascade.capacities import CapacityLaws
from bnrel.simulation.cascade.hazards import Hazards
from bnrel.simulation.cascade.sequential import Sequential
from bnrel.simulation.cascade.splitting import Step
from bnrel.simulation.life.solves import Solves


@dataclass(frozen=True)
class Twigs(Rows):
    """The branches inside a year. Each grows from a ``root``: one of the year's branches in one weather."""

    root: Array
    probability: Array  # given the root, and raised for the twigs that were not followed
    losses: Array  # that count
    lost: Array  # (twigs, components)
    has_yielded: Array
    known: Array  # its row of the known scores
    broken: Array  # the component that went last, or -1
    occasion: Array
    first_readings: Array
    warning_bits: Array


class Pressed(NamedTuple):
    """The capacities that face more than they are known to exceed: each one's twig, its column, and that score."""

    twig: Array
    column: Array
    score: Array


class Stage(NamedTuple):
    """The twigs with one count of losses, their state, and the probability with which each ends there."""

    twigs: Twigs
    state: State
    ends_here: Array
    known: Array
    pressed: Pressed

    def known_after(self, rows: Array) -> Array:
        """Of some twigs, all different, that end here."""
        known, place = self.known.take(self.twigs.known[rows], 0), np.full(len(self.ends_here), -1)
        place[rows] = np.arange(len(rows))
        kept = np.flatnonzero(place[self.pressed.twig] >= 0)
        twig, column, score = (own[kept] for own in self.pressed)
        known[place[twig], column] = score
        return known


# From the twigs, and the parent, the component and the probability of each possible loss, to the losses that are
# followed, with repeats, and how many of each were to be expected.
Choice = Callable[[Twigs, Array, Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Cascades:
    """The ``loads`` are the roots'. No capacity is below its ``least``, (capacities, cases)."""

    solves: Solves
    laws: CapacityLaws
    loads: Mapping[str, Array]
    least: Array
    choose: Choice
    rng: np.random.Generator

    def stages(self, roots: Twigs, known_at_first: Array) -> Iterator[Stage]:
        children, known = roots.take(np.zeros(0, int)), known_at_first
        for losses in range(roots.lost.shape[1] + 1):
            twigs = Twigs.joined([roots.take(np.flatnonzero(roots.losses == losses)), children])
            if not len(twigs.root):
                continue
            state = self._state(twigs, known, losses)
            twigs = self._noting(twigs, state)
            pressed = self._pressed(state.demands, twigs.root, known, twigs.known)
            before = cells(known, twigs.known[pressed.twig], pressed.column)
            hazards = Hazards.between(pressed.twig, pressed.column, np.stack([before, pressed.score]))
            holds = np.exp(-np.bincount(hazards.branch, hazards.added, len(twigs.root)))
            yield Stage(twigs, state, twigs.probability * holds, known, pressed)
            children, their_known = self._children(twigs, state, hazards, known)
            children = replace(children, known=len(known_at_first) + np.arange(len(their_known)))
            known = np.concatenate([known_at_first, their_known])

    def _state(self, twigs: Twigs, known: Array, losses: int) -> State:
        structure, count = self.solves.judge.structure, len(twigs.root)
        has_too_many, assembly = losses >= structure.max_failed, structure.assembly
        if has_too_many and not (structure.gauges or assembly.storms):  # nothing is wanted of the solver
            nothing, no = np.zeros((count, 0)), np.zeros(count, bool)
            return State(nothing, np.zeros(count), nothing, ~no, no, nothing, np.zeros(count, np.uint16))
        loads = {name: load[twigs.root] for name, load in self.loads.items()}
        if assembly.storms:
            loads |= {BROKEN: twigs.broken, OCCASION: twigs.occasion}
        state = self.solves.state(twigs.lost, loads, self._yielded(twigs, known) if assembly.solver.ductile else None)
        if has_too_many:
            return replace(
                state, demands=state.demands[:, :0], failed=np.ones(count, bool), unknown=np.zeros(count, bool)
            )
        return state

    def _noting(self, twigs: Twigs, state: State) -> Twigs:
        """The solver's warnings, and the readings that are taken before any break."""
        judge = self.solves.judge
        is_initial = np.array(
            [judge.structure.assembly.gauges[name].is_initial for name in judge.structure.gauges], bool
        )
        stays = (twigs.broken >= 0)[:, None] & is_initial
        state.readings[stays] = twigs.first_readings[stays]
        warning_bits = twigs.warning_bits | judge.warnings_that_count(state).astype(np.uint16)
        return replace(twigs, first_readings=state.readings, warning_bits=warning_bits)

    def _yielded(self, twigs: Twigs, known: Array) -> Array:
        """What each lost member carries, at its present age."""
        judge, capacities = self.solves.judge, self.laws.capacities
        yielded = np.where(twigs.lost, 0.0, np.inf)[:, :, None].repeat(judge.structure.assembly.modes, 2)
        twig, column = np.nonzero(twigs.has_yielded[:, capacities.component])
        values = self.laws.value(known[twigs.known[twig], column], twigs.root[twig], column)
        yielded[twig, capacities.component[column], capacities.mode[column]] = values
        return yielded

    def _pressed(self, demands: Array, root: Array, known: Array, row_of_known: Array) -> Pressed:
        """Most demands are far below their capacities, and are told so without their distributions."""
        if not demands.size:
            return Pressed(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        cell = np.flatnonzero(demands >= self.least.min(1))
        twig, demand = cell // demands.shape[1], demands.ravel()[cell]
        column = cell - twig * demands.shape[1]
        if self.least.shape[1] > 1:
            near = np.flatnonzero(demand >= cells(self.least, column, self.laws.case_of(root[twig])))
            twig, column, demand = twig[near], column[near], demand[near]
        score = self.laws.score(demand, root[twig], column)
        beyond = np.flatnonzero(score > cells(known, row_of_known[twig], column))
        return Pressed(twig[beyond], column[beyond], score[beyond])

    def _children(self, twigs: Twigs, state: State, hazards: Hazards, known: Array) -> tuple[Twigs, Array]:
        """With the scores that their capacities are known to exceed."""
        capacities, rule = self.laws.capacities, Sequential()
        if not len(hazards.branch):
            return twigs.take(np.zeros(0, int)), known[:0]
        nothing_yet = np.zeros(state.demands.shape)
        step = Step(self.laws, twigs.root, state.demands, nothing_yet, hazards)
        row, probability = rule.alternatives(step)
        probability *= twigs.probability[hazards.branch]
        row = row[probability > NEGLIGIBLE]
        chosen, expected = self.choose(
            twigs, hazards.branch[row], capacities.component[hazards.column[row]], probability[row]
        )
        row = row[chosen]
        losses, children, each = rule.follow(step, row, self.rng), twigs.take(hazards.branch[row]), np.arange(len(row))
        component = capacities.component[losses.column]
        children.lost[each, component] = children.has_yielded[each, component] = True
        their_known = known.take(children.known, 0)
        survived = self._pressed(losses.survived, children.root, known, children.known)
        their_known[survived.twig, survived.column] = survived.score
        if self.solves.judge.structure.assembly.solver.ductile:
            self._draw_yielded(their_known, children.root, losses.column, losses.capacity)
        occasion = state.occasions[hazards.branch[row], component] if state.occasions.size else children.occasion
        return replace(
            children,
            probability=probability[row] / expected,
            losses=children.losses + 1,
            broken=component,
            occasion=occasion,
        ), their_known

    def _draw_yielded(self, known: Array, root: Array, failed_column: Array, capacity: Array) -> None:
        """Fill in the scores of all the capacities of the member that has yielded, since its force may be reversed."""
        capacities = self.laws.capacities
        child, column = np.nonzero(capacities.component == capacities.component[failed_column][:, None])
        known[child, column] = hazard_score(hazard(known[child, column]) + self.rng.standard_exponential(len(child)))
        known[np.arange(len(root)), failed_column] = self.laws.score(capacity, root, failed_column)
