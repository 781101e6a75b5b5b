"""``rule: paliou``: the branch and bound of Paliou, Shinozuka and Chen, Eqs. 29 to 52.

At each step every component fails independently, given the load that it has survived so far (Eq. 36), and all that
do so go at once. A sequence is followed only while it is likelier than 10^-a times the likeliest collapse (Eq. 52).

Nothing is sampled. What is pruned ends there with its whole probability: as failed if it has lost too many components
already, and otherwise as unfinished. So the failures are a lower bound, and with the unfinished endings an upper bound.
A larger exponent a brings the two together.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.model.quantities.terms import Values
from bnrel.simulation.cascade.branches import NEGLIGIBLE, Branches, Endings, State, loss_count
from bnrel.simulation.cascade.capacities import CapacityLaws
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.cascade.hazards import CERTAIN, Hazards

MOST_BRANCHES = 120  # of one draw at one step, unless the run is wider; more are pruned
USUAL_BRANCHES = 30  # that memory is planned for
BELOW_NEGLIGIBLE = 1e4  # a sequence is also pruned this far below what the pilot runs found negligible
LAST_BIT = 62  # of ``Branches.together``


class Limits(NamedTuple):
    """A branch is followed if it is likelier than its draw's ``bound``, and among that draw's ``most`` likeliest."""

    bound: Array
    most: int

    def admit(self, probability: Array, draw: Array) -> Array:
        """``probability`` is (branches, alternatives)."""
        rows, columns = np.nonzero(probability > self.bound[draw, None])
        order = np.lexsort((-probability[rows, columns], draw[rows]))
        sorted_draws = draw[rows][order]
        rank = np.arange(len(order)) - np.searchsorted(sorted_draws, sorted_draws)
        chosen = order[rank < self.most]
        admitted = np.zeros(probability.shape, bool)
        admitted[rows[chosen], columns[chosen]] = True
        return admitted

    def admit_branches(self, probability: Array, draw: Array) -> Array:
        return self.admit(probability[:, None], draw)[:, 0]


class BranchAndBound(Cascade):
    @property
    def is_random(self) -> bool:
        return False

    def numbers_per_draw(self, width: int) -> int:
        return super().numbers_per_draw(max(width, USUAL_BRANCHES))

    def run(self, values: Values, count: int, width: int, rng: np.random.Generator) -> Endings:
        likeliest_collapse = np.zeros(count)
        self._search(values, likeliest_collapse, most=1)  # the paper's Step 1: down the likeliest branch, for a bound
        return self._search(values, likeliest_collapse, most=max(width, MOST_BRANCHES))

    def _search(self, values: Values, likeliest_collapse: Array, most: int) -> Endings:
        """``likeliest_collapse`` has a probability for each draw, and is raised as the search finds more."""
        count = len(likeliest_collapse)
        loads, branches = self.prepared(self.loads(values, count)), self.roots(values, count)
        laws, endings = self.capacities.laws(values), []
        while True:
            state = self.state(branches, loads)
            np.maximum.at(likeliest_collapse, branches.draw[state.failed], branches.probability[state.failed])
            ended = state.failed | state.unknown
            endings.append(Endings.of(branches, branches.probability * ended, state))
            if ended.all():
                return Endings.joined(endings, exhaustive=True)
            branches, state = branches.take(~ended), state.take(~ended)
            hazards = self._component_hazards(branches, state.demands, laws)
            survived = np.maximum(branches.survived, state.demands)
            branches = replace(branches, survived=survived, warning_bits=branches.warning_bits | state.warning_bits)
            all_hold = branches.probability * np.exp(-hazards.sum(1))
            endings.append(Endings.of(branches, all_hold, state))
            floor = self.allocation.negligible / BELOW_NEGLIGIBLE + NEGLIGIBLE
            bound = np.maximum(likeliest_collapse * 10**-self.structure.pruning_exponent, floor)
            branches, pruned = self._lose_sets(branches, hazards, state, Limits(bound, most))
            endings += pruned

    def _component_hazards(self, branches: Branches, demands: Array, laws: CapacityLaws) -> Array:
        """(branches, components): the sum over each one's failure modes."""
        by_mode = Hazards.of(laws, demands, branches.survived, branches.draw)
        hazards = np.zeros(branches.lost.shape)
        component = self.capacities.component[by_mode.column]
        np.add.at(hazards, (by_mode.branch, component), np.minimum(by_mode.added, CERTAIN))
        return hazards

    def _lose_sets(
        self, branches: Branches, hazards: Array, state: State, limits: Limits
    ) -> tuple[Branches, list[Endings]]:
        """A child for each set of components that may fail together, and the endings of the sets that are pruned.

        The components are ranked by hazard. A set grows by a member of a later rank, or is closed, if all those hold.
        """
        ranking = np.argsort(-hazards, axis=1, kind="stable")
        hazards = np.take_along_axis(hazards, ranking, 1)
        from_rank_on = np.cumsum(hazards[:, ::-1], 1)[:, ::-1]
        parent, last_rank = np.arange(len(hazards)), np.full(len(hazards), -1)
        children, pruned = [], []
        for size in range(hazards.shape[1] + 1):
            grown, closed = _next_member(branches.probability, hazards[parent], from_rank_on[parent], last_rank)
            if size == 0:
                closed[:] = 0.0  # that nothing fails is booked already
            # Every first loss is followed, so that the probability of any damage, and with it the redundancy, is whole.
            is_first_loss = limits.most > 1 and not loss_count(branches.path).any()
            followed = grown > 0 if is_first_loss else limits.admit(grown, branches.draw)
            kept = limits.admit_branches(closed, branches.draw)
            children.append(replace(branches.take(kept), probability=closed[kept]))
            pruned.append(self._pruned(branches, (grown * ~followed).sum(1) + closed * ~kept, state.take(parent)))

            rows, last_rank = np.nonzero(followed)
            if not len(rows):
                break
            parent = parent[rows]
            branches = replace(branches.take(rows), probability=grown[rows, last_rank])
            branches = _also_losing(branches, ranking[parent, last_rank], together=size > 0)
        joined = Branches.joined(children)
        if limits.most == 1:  # of the sets of every size, only the likeliest
            joined = joined.take(limits.admit_branches(joined.probability, joined.draw))
        return joined, pruned

    def _pruned(self, branches: Branches, probability: Array, state: State) -> Endings:
        too_many_lost = loss_count(branches.path) >= self.structure.max_failed
        return Endings.of(branches, probability, replace(state, failed=too_many_lost, unknown=~too_many_lost))


def _next_member(probability: Array, hazards: Array, from_rank_on: Array, last_rank: Array) -> tuple[Array, Array]:
    """The probability that each rank is a set's next member, (sets, ranks), and that the set has no more."""
    is_later = np.arange(hazards.shape[1]) > last_rank[:, None]
    of_all_later = (from_rank_on * is_later).max(1, keepdims=True)
    those_between_hold = np.exp(np.minimum(from_rank_on - of_all_later, 0))
    grown = probability[:, None] * is_later * -np.expm1(-hazards) * those_between_hold
    return grown, probability * np.exp(-of_all_later[:, 0])


def _also_losing(branches: Branches, component: Array, together: bool) -> Branches:
    """As ``Branches.losing``, for paths of different lengths."""
    place = loss_count(branches.path)
    branches = branches.losing(component)
    path = branches.path
    path[:, -1] = -1
    path[np.arange(len(path)), place] = component
    bits = branches.together | (int(together) << np.minimum(place, LAST_BIT))
    return replace(branches, path=path[:, : place.max() + 1], together=bits)
