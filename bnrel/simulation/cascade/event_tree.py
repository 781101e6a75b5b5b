"""What every failure rule shares: the roots of the event trees, and the structure's state on each branch."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from bnrel.arrays import Array, Groups, group_by, group_by_values
from bnrel.errors import SolverError
from bnrel.loops import loop
from bnrel.model.node_names import ACCIDENT
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.structure import BROKEN, OCCASION, Response
from bnrel.probability.observation import Observation
from bnrel.simulation.cascade.allocation import BranchAllocation
from bnrel.simulation.cascade.branches import Branches, Endings, State, loss_count
from bnrel.simulation.cascade.capacities import Capacities
from bnrel.simulation.cascade.censoring import Watched
from bnrel.simulation.cascade.path_nodes import PathNode

LAST_WARNING_BIT = 15  # of two bytes; further warnings of a solver share it


class Judge:
    """Tells from a structure's response whether it has failed, and what its capacities must bear."""

    def __init__(self, structure: StructuralSystem) -> None:
        self.structure = structure
        self.components = structure.assembly.components
        self.capacities = Capacities(structure.assembly.strengths)
        self.warning_bits: dict[str, int] = {}  # each warning of the solver so far, with its bit

    def judged(self, response: Response, lost: Array, too_many_lost: Array) -> State:
        """A case that has failed by its count of losses needs no answer from the solver."""
        unanswered = np.zeros(len(lost), bool) if response.unknown is None else response.unknown
        unknown = unanswered & ~too_many_lost
        offset = np.where(response.stands, response.offset, np.inf)
        offset[unanswered] = np.inf
        offset[unknown] = 0.0
        failed = (self.structure.is_past_limits(response) & ~unanswered) | too_many_lost
        asked, is_lost = np.require(response.demands, float, ["C", "W"]), np.require(lost, bool, ["C", "W"])
        demands, has_nan = _borne(asked, self.capacities.component, self.capacities.mode, is_lost, failed | unknown)
        if has_nan or np.isnan(offset).any():
            raise SolverError("the structure's solver returned NaN")
        readings, occasions = self.structure.readings(response), response.readings.get(OCCASION, lost[:, :0])
        return State(demands, offset, readings, failed, unknown, occasions, self._warning_bits(response))

    def warnings_that_count(self, state: State) -> Array:
        """A failed structure's demands go unused, so a warning of them is void. One of a collapse is not."""
        storms = self.structure.assembly.storms
        lasting = sum(1 << bit for message, bit in self.warning_bits.items() if storms and message in storms.lasting)
        return np.where(~state.failed | np.isinf(state.offset), state.warning_bits, state.warning_bits & lasting)

    def _warning_bits(self, response: Response) -> Array:
        bits = np.zeros(len(response.stands), np.uint16)
        for message, applies in response.cautions.items():
            bit = self.warning_bits.setdefault(message, min(len(self.warning_bits), LAST_WARNING_BIT))
            bits |= applies.astype(np.uint16) << bit
        return bits


@loop
def _borne(demands: Array, component: Array, mode: Array, lost: Array, has_ended: Array) -> tuple[Array, bool]:
    """The demand on each capacity that is still there, (cases, capacities), and whether any is NaN."""
    borne, has_nan = np.zeros((len(lost), len(component))), False
    for case in range(len(lost)):
        for column in range(0 if has_ended[case] else len(component)):
            borne[case, column] = (
                0.0 if lost[case, component[column]] else demands[case, component[column], mode[column]]
            )
            has_nan |= np.isnan(borne[case, column])
    return borne, has_nan


class Cascade(Judge, ABC):
    """The event trees of one structure. ``observed`` only steers the effort towards branches that agree with it."""

    def __init__(self, structure: StructuralSystem, observed: Mapping[PathNode, Observation]) -> None:
        super().__init__(structure)
        self.removed = np.isin(self.components, structure.removed)
        self.allocation = BranchAllocation.given(len(self.components), observed)
        self.watched: Sequence[Watched] | None = None  # the capacities to record; until they are chosen, all

    @property
    @abstractmethod
    def is_random(self) -> bool:
        """Whether two trees from one draw differ even when every branch is followed."""

    @abstractmethod
    def run(self, values: Values, count: int, width: int, rng: np.random.Generator) -> Endings:
        """The endings from ``count`` draws of the variables, following about ``width`` branches of each at a time."""

    def numbers_per_draw(self, width: int) -> int:
        """About how many one draw adds to the largest array."""
        return width * len(self.capacities)

    def learn(self, path: Array, log_weight: Array) -> None:
        """Suit the allocation of branches to an event that has these weighted paths."""
        self.allocation = self.allocation.adapted(path, log_weight)

    def loads(self, values: Values, count: int) -> dict[str, Array]:
        return {name: np.broadcast_to(load(values), count) for name, load in self.structure.loads.items()}

    def prepared(self, loads: Mapping[str, Array]) -> Mapping[str, Array]:
        """With whatever the solver can work out from them once for all steps."""
        prepare = self.structure.assembly.prepare
        return {**loads, **prepare(loads)} if prepare else loads

    def struck(self, values: Values, count: int) -> Array:
        """For each draw, the position of the component that an accident has taken, or -1."""
        return values[ACCIDENT].astype(int) - 1 if self.structure.has_accident else np.full(count, -1)

    def roots(self, values: Values, count: int) -> Branches:
        """One branch for each draw, with nothing lost but what was removed or struck."""
        assembly = self.structure.assembly
        lost = self.removed | (self.struck(values, count)[:, None] == np.arange(len(self.components)))
        modes = assembly.modes if assembly.solver.ductile else 0
        yielded = np.full((count, len(self.components), modes), np.inf)
        yielded[lost] = 0.0
        return Branches(
            draw=np.arange(count),
            probability=np.ones(count),
            path=np.zeros((count, 0), np.int16),
            together=np.zeros(count, np.int64),
            lost=lost,
            survived=np.zeros((count, len(self.capacities))),
            drawn=np.zeros((count, len(self.capacities)), bool),
            yielded=yielded,
            occasion=np.zeros(count, np.int8),
            warning_bits=np.zeros(count, np.uint16),
        )

    def state(self, branches: Branches, loads: Mapping[str, Array]) -> State:
        """Solve the branches, each distinct case once if that pays. ``loads`` are those of every draw."""
        assembly = self.structure.assembly
        if assembly.prepare or assembly.solver.ductile:  # the latter's response depends on the capacities drawn too
            return self._solved(branches, loads)
        first, case = self._distinct_cases(branches, loads)
        return self._solved(branches.take(first), loads).take(case)

    def _solved(self, branches: Branches, loads: Mapping[str, Array]) -> State:
        assembly, losses = self.structure.assembly, loss_count(branches.path)
        case_loads = {name: load.take(branches.draw, 0) for name, load in loads.items()}
        if assembly.storms and branches.path.size:
            last = np.take_along_axis(branches.path, np.maximum(losses[:, None] - 1, 0), 1)[:, 0]
            case_loads |= {BROKEN: last, OCCASION: branches.occasion}
        response = assembly.respond(branches.lost, case_loads, branches.yielded if assembly.solver.ductile else None)
        return self.judged(response, branches.lost, losses >= self.structure.max_failed)

    def _distinct_cases(self, branches: Branches, loads: Mapping[str, Array]) -> Groups:
        if self.structure.assembly.storms:  # which broke last matters, and in which storm
            return group_by(branches.draw, branches.path + 1, branches.occasion)
        same_loads = group_by_values([load[branches.draw] for load in loads.values()], len(branches.draw))
        if self.structure.has_accident:  # the path then does not tell all that is lost
            return group_by(same_loads.number, loss_count(branches.path), np.packbits(branches.lost, 1))
        return group_by(same_loads.number, np.sort(branches.path, 1) + 1)
