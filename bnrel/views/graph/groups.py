"""Which nodes share a box. Many of one role would otherwise crowd out the rest."""

from typing import NamedTuple

from bnrel.formats.arrangement import LOOKS
from bnrel.inference.posterior import Posterior
from bnrel.model.node_names import SAFE_FAILED
from bnrel.tables.node import Role


class Crowd(NamedTuple):
    """More than the ``most`` nodes of a role are grouped, but for the first few, which stay ``apart``."""

    name: str
    most: int
    apart: int = 0


CROWDS = {
    Role.VARIABLE: Crowd("more variables", 12, 10),
    Role.COMPONENT: Crowd("components", 3),
    Role.CAPACITY: Crowd("capacities", 1),
    Role.LIMIT_STATE: Crowd("limit states", 4),
    Role.LOGIC: Crowd("gates", 3),
    Role.STEP: Crowd("later steps", 2, 1),
    Role.EVIDENCE: Crowd("parts of the evidence", 2),
}


class Box(NamedTuple):
    """One node, or several with those that matter most first."""

    title: str
    members: tuple[str, ...]
    colour: str


def boxes_of(posterior: Posterior) -> list[Box]:
    nodes, boxes = posterior.compiled.nodes, []

    def precedence(name: str) -> tuple[bool, float]:
        """A capacity goes by its component."""
        node = nodes[name]
        judged = [each for each in node.parents if nodes[each].role == Role.COMPONENT and node.role == Role.CAPACITY]
        judged += [name] * (node.states == SAFE_FAILED)
        return name not in posterior.observations, -posterior.marginal(judged[0])[-1] if judged else 0.0

    for role, look in LOOKS.items():
        names, crowd = list(posterior.compiled.with_role(role)), CROWDS.get(role)
        if crowd and len(names) > crowd.most:
            names = sorted(names, key=precedence)
            names, grouped = names[: crowd.apart], tuple(names[crowd.apart :])
            boxes.append(Box(f"{len(grouped)} {crowd.name}", grouped, look.colour))
        boxes += [Box(name, (name,), look.colour) for name in names]
    order = {name: i for i, name in enumerate(nodes)}
    return sorted(boxes, key=lambda box: min(order[name] for name in box.members))


def arcs_between(boxes: list[Box], posterior: Posterior) -> list[tuple[str, str]]:
    """By the boxes' titles: wherever a member of one is a parent of a member of another."""
    box_of = {name: box.title for box in boxes for name in box.members}
    arcs = (
        (box_of[parent], box_of[name]) for name, node in posterior.compiled.nodes.items() for parent in node.parents
    )
    return [(start, end) for start, end in dict.fromkeys(arcs) if start != end]
