"""One decision as an influence diagram in GeNIe's XDSL. Its utilities are costs, and so are negative."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.atomic import check_writable
from bnrel.errors import InputError
from bnrel.formats import arrangement
from bnrel.formats.xdsl import ROW_HEIGHT, TITLE_HEIGHT, document, draw_box, numbers, serialised
from bnrel.markup import xml_text
from bnrel.model.node_names import NO_LOSS, NO_YES
from bnrel.tables.decision import Decision
from bnrel.tables.node import identifiers

COLOURS = {"cpt": "cfe3f5", "decision": "d9eed9", "utility": "f8cfcb"}
NOT_INSPECTED = "not inspected"


class Part(NamedTuple):
    """A node. A decision has no ``table``, and a utility no ``states``."""

    tag: str
    name: str
    states: Sequence[str]
    parents: tuple[str, ...]
    table: Array | None
    meaning: str


def check_diagram(path: Path) -> None:
    if path.suffix.lower() != ".xdsl":
        raise InputError(f"{path}: the name of an influence diagram must end in .xdsl")
    check_writable(path)


def to_influence_diagram(decision: Decision, notes: Sequence[str]) -> bytes:
    root, tables, genie = document(f"{decision.inspection} in year {decision.year}", notes)
    parts = list(_parts(decision))
    heights = {part.name: TITLE_HEIGHT + ROW_HEIGHT * max(len(part.states), 2) for part in parts}
    boxes = arrangement.boxes({part.name: part.parents for part in parts}, heights)
    for part in parts:
        element = ET.SubElement(tables, part.tag, id=part.name)
        for state in identifiers(part.states):
            ET.SubElement(element, "state", id=state)
        if part.parents:
            ET.SubElement(element, "parents").text = " ".join(part.parents)
        if part.table is not None:
            ET.SubElement(element, "probabilities" if part.states else "utilities").text = numbers(part.table + 0.0)
        box = draw_box(genie, "node", part.name, part.name.replace("_", " "), COLOURS[part.tag], boxes[part.name])
        ET.SubElement(box, "comment").text = xml_text(part.meaning)
    return serialised(root)


def _parts(decision: Decision) -> Iterator[Part]:
    """GeNIe wants two states or more, so a finding that is certain has another beside it."""
    findings, chances, rows = list(decision.findings), decision.chances, np.arange(len(decision.findings))
    if len(findings) == 1:
        findings, chances, rows = [*findings, "other"], np.append(chances, 0.0), rows.repeat(2)
    failures, later = decision.failures[rows], decision.later_repairs[rows]
    count, when = len(findings), f"at the end of year {decision.year}"
    shown = np.stack([np.eye(count + 1)[[0] * count], np.eye(count + 1)[1:]])
    years = [*(f"year {decision.year + i}" for i in range(1, len(decision.losses))), NO_LOSS]
    costs = -np.array([[0.0, decision.inspection_cost + decision.campaign_cost], [0.0, decision.repair_cost]])
    yield Part("decision", "inspect", NO_YES, (), None, f"Whether to make {decision.inspection} {when}.")
    yield Part("cpt", "condition", findings, (), chances, "What it would show, whether or not it is made.")
    yield Part("cpt", "finding", [NOT_INSPECTED, *findings], ("inspect", "condition"), shown, "What it does show.")
    yield Part(
        "decision", "repair", NO_YES, ("inspect", "finding"), None, f"Whether to make {decision.item} new {when}."
    )
    yield Part("cpt", "failure", years, ("condition", "repair"), failures, "When the system fails.")
    yield Part("utility", "inspection_cost", (), ("inspect",), costs[0], "With that of a campaign.")
    yield Part("utility", "repair_cost", (), ("repair",), costs[1], "Of the repair.")
    if later.any():
        yield Part("utility", "later_repairs", (), ("condition", "repair"), -later, "Of the losses that are replaced.")
    yield Part(
        "utility", "failure_cost", (), ("failure",), -decision.losses, f"Discounted to the end of year {decision.year}."
    )
