"""What a life takes for granted, in words for a reviewer."""

from collections.abc import Iterator

from bnrel.errors import listed
from bnrel.simulation.life.likelihood import EXACT
from bnrel.simulation.life.space import LifeSpace

MOST_NAMED = 12


def assumptions_of(space: LifeSpace) -> Iterator[str]:
    problem, findings = space.stated, space.findings
    stated = {copy: name for name, copies in problem.copies.items() for copy in copies if " " not in name}
    for when, names in (("afresh each year", space.yearly), ("once", space.lasting)):
        shown = [stated.get(name, name) for name in names if name not in problem.of_other_storms]
        if shown:
            yield f"Drawn {when}: {listed(list(dict.fromkeys(shown)), MOST_NAMED)}."
    yield "Each year has one load, which meets the structure as it is at that year's end. Years are alike but for age."
    if problem.structure and problem.structure.repair is not None:
        yield (
            "A lost component is missed for as many years' loads as its repair takes, on average, and is then new. "
            "Until its last measurement it is replaced only as the evidence says, and otherwise stays out if lost."
        )
    elif problem.structure:
        yield "A lost component stays lost, unless the evidence says that it was replaced."
    if problem.structure and problem.structure.has_accident:
        yield "An accident can happen only before year 1, and is not repaired."
    if any(each.seen.exact is not None for each in findings.measured):
        yield f"An exact value counts as measured, with an error of at most {EXACT:.0%} of its variable's scatter."
