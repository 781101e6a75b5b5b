"""What a repair makes new, after each inspection.

One that is per component renews that component. Any other renews all the components and limit states that depend on
what it reads, with the variables that nothing else depends on. What is epistemic, yearly or behind a load stays.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from bnrel.errors import InputError, listed
from bnrel.model.life import CLOCKS, YEAR_NUMBER
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Reader, names_in
from bnrel.model.strategy import Item
from bnrel.model.variables.reading import in_order, with_readers

MOST_LISTED = 4


class Dependence:
    """Of a problem's parts on its variables."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.parts = problem, (*problem.components, *problem.limit_states)
        self.inspections = {**problem.inspections, **problem.measurements}
        self.behind = {part: self._behind(self._readers(part)) for part in self.parts}
        self.behind_loads = self._behind(problem.structure.common_loads.values() if problem.structure else [])

    def parts_of(self, inspection: str) -> tuple[str, ...]:
        if owner := self.problem.owners.get(inspection):
            return self.with_own(owner)
        assert self.problem.life
        read = self._behind([self.inspections[inspection]]) - self.problem.life.yearly - self.behind_loads
        of_wear = read & with_readers(self.problem.variables, CLOCKS)
        for telling in (of_wear, read):
            if parts := tuple(part for part in self.parts if telling & self.behind[part]):
                return parts
        raise InputError(f"no component or limit state depends on what {inspection} reads, so it has nothing to repair")

    def with_own(self, part: str) -> tuple[str, ...]:
        """A component, with its limit states."""
        part = self.problem.owners.get(part, part)
        return (part, *(name for name in self.problem.limit_states if self.problem.owners.get(name) == part))

    def name_of(self, parts: tuple[str, ...], inspections: Sequence[str]) -> str:
        """Several parts go by the inspection that joins them."""
        return parts[0] if parts == self.with_own(parts[0]) else f"{inspections[0]}_group"

    def item(self, parts: tuple[str, ...], inspections: Sequence[str], cost: float) -> Item:
        problem, life = self.problem, self.problem.life
        assert life
        drawn = {name for name, owner in problem.owners.items() if owner in parts}
        common = [name for name in inspections if name not in problem.owners]
        if common or parts[0] not in problem.components:
            read = self._behind([self.inspections[name] for name in common]).union(*map(self.behind.__getitem__, parts))
            of_others = self.behind_loads.union(*(self.behind[part] for part in self.parts if part not in parts))
            drawn |= read - of_others - set(in_order(problem.variables, problem.epistemic))
        variables = tuple(name for name in problem.random if name in drawn and name not in life.yearly)
        for pair in problem.correlations:
            if len(pair.intersection(variables)) == 1:
                raise InputError(
                    f"of {' and '.join(sorted(pair))}, which are correlated, a repair draws only one again"
                )
        owned = (*common, *(part for part in parts if part in problem.limit_states and part not in problem.owners))
        return Item(self.name_of(parts, inspections), parts, variables, owned, cost)

    def doubts(self, items: Mapping[str, Item]) -> Iterator[str]:
        by_year = [name for name, item in items.items() if any(self._reads_year(part) for part in item.parts)]
        if by_year:
            yield f"a repair restarts age, but not year, which {listed(by_year, MOST_LISTED)} reads; let it read age"

    def _reads_year(self, part: str) -> bool:
        return YEAR_NUMBER in {*names_in(self._readers(part))}.union(
            *(self.problem.variables[name].names for name in self.behind[part])
        )

    def _readers(self, part: str) -> list[Reader]:
        if part in self.problem.limit_states:
            return [self.problem.limit_states[part]]
        assert self.problem.structure
        return self.problem.structure.resistance_of(part)

    def _behind(self, readers: Collection[Reader]) -> set[str]:
        return set(in_order(self.problem.variables, names_in(readers))) - CLOCKS.keys()


def grouped(dependence: Dependence, inspections: Collection[str]) -> dict[tuple[str, ...], list[str]]:
    """The parts of each item, with those of the ``inspections`` that lead to its repair. Every part is in one."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in inspections:
        parts = dependence.parts_of(name)
        for others, (other, *_) in groups.items():
            if others != parts and not set(parts).isdisjoint(others):
                raise InputError(
                    f"{other} repairs {listed(others, MOST_LISTED)}, and {name} repairs {listed(parts, MOST_LISTED)}; "
                    "a plan can use only one of the two, so give the other no cost"
                )
        groups.setdefault(parts, []).append(name)
    covered = {part for parts in groups for part in parts}
    return groups | {dependence.with_own(part): [] for part in dependence.parts if part not in covered}
