"""Writing GeNIe's XDSL, at full precision and laid out for review."""

import json
import re
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from dataclasses import astuple

from bnrel.arrays import Array
from bnrel.errors import BnrelWarning
from bnrel.formats import arrangement
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, identifiers

PROPERTY = "bnrel"  # the user property in which a node keeps what XDSL has no place for
KNOT_STRIDE = 4
REVIEWABLE = 250_000  # entries in one table
LARGE_GROUP = 14
SUBMODELS = {"component": "Components", "limit_state": "Limit states", "logic": "Logic", "step": "Steps"}


def numbers(values: Array) -> str:
    """Each with the fewest digits that give it back exactly."""
    return " ".join(repr(value).removesuffix(".0") for value in values.ravel().tolist())


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "", text)


def to_xdsl(compiled: Compiled) -> bytes:
    title, nodes = xml_text(compiled.title) or "Network", compiled.nodes
    root = ET.Element("smile", version="1.0", id=identifiers([title])[0], numsamples="10000", discsamples="10000")
    tables = ET.SubElement(root, "nodes")
    for node in nodes.values():
        _table(tables, node, compiled)
    if large := [
        f"{name} ({node.table.size:,} entries)" for name, node in nodes.items() if node.table.size > REVIEWABLE
    ]:
        warnings.warn(
            f"too large to review in GeNIe: {', '.join(large)}; keep fewer variables, or give them fewer bins",
            BnrelWarning,
            stacklevel=4,
        )
    genie = ET.SubElement(ET.SubElement(root, "extensions"), "genie", version="1.0", app="bnrel", name=title)
    notes = [
        *[f"Probabilities are in {compiled.period}."] * bool(compiled.period),
        *compiled.assumptions,
        *compiled.warnings,
    ]
    ET.SubElement(genie, "comment").text = xml_text("\n".join(notes))
    _draw(genie, nodes)
    ET.indent(root, "\t")
    return bytes(ET.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _table(parent: ET.Element, node: Node, compiled: Compiled) -> None:
    # Always a cpt: some readers drop GeNIe's deterministic nodes without a word.
    element = ET.SubElement(parent, "cpt", id=node.name)
    for state in node.state_ids:
        ET.SubElement(element, "state", id=state)
    if node.parents:
        ET.SubElement(element, "parents").text = " ".join(node.parents)
    ET.SubElement(element, "probabilities").text = numbers(node.table)
    kept: dict[str, object] = {"role": node.role, "states": node.states}
    if bins := node.bins:
        kept |= {
            "edges": numbers(bins.edges),
            "knots": numbers(bins.knots[:, ::KNOT_STRIDE]),
            "discrete": bins.discrete,
        }
        kept |= {"unit": bins.unit and astuple(bins.unit), "epistemic": node.name in compiled.epistemic}
    if node.role == "system":
        kept["period"] = compiled.period
    ET.SubElement(element, "property", id=PROPERTY).text = json.dumps(kept)


def _draw(genie: ET.Element, nodes: Mapping[str, Node]) -> None:
    groups = {role: [name for name, node in nodes.items() if node.role == role] for role in SUBMODELS}
    groups = {role: names for role, names in groups.items() if len(names) > LARGE_GROUP}
    ids = dict(zip(groups, identifiers([*nodes, *(SUBMODELS[role] for role in groups)])[len(nodes) :], strict=True))
    home = {name: ids.get(node.role, name) for name, node in nodes.items()}
    parents: dict[str, tuple[str, ...]] = {}
    for name, node in nodes.items():
        # Arcs between submodels may run both ways. Those from an earlier one decide the layers.
        earlier = list(parents)[: list(parents).index(home[name])] if home[name] in parents else list(parents)
        parents[home[name]] = (*parents.get(home[name], ()), *(home[p] for p in node.parents if home[p] in earlier))
    heights = {name: arrangement.height(node) for name, node in nodes.items()} | dict.fromkeys(ids.values(), 60)
    boxes = arrangement.boxes(parents, heights)
    for name in (name for name in nodes if home[name] == name):
        _node(genie, nodes[name], boxes[name])
    for role, names in groups.items():
        submodel = _box(genie, "submodel", ids[role], SUBMODELS[role], role, boxes[ids[role]])
        for name, box in arrangement.boxes(dict.fromkeys(names, ()), heights).items():
            _node(submodel, nodes[name], box)


def _box(parent: ET.Element, tag: str, identifier: str, name: str, role: str, box: arrangement.Box) -> ET.Element:
    element = ET.SubElement(parent, tag, id=identifier)
    ET.SubElement(element, "name").text = xml_text(name)
    ET.SubElement(element, "interior", color=arrangement.COLOURS[role])
    ET.SubElement(element, "outline", color="000080")
    ET.SubElement(element, "font", color="000000", name="Arial", size="8")
    ET.SubElement(element, "position").text = " ".join(map(str, box))
    return element


def _node(parent: ET.Element, node: Node, box: arrangement.Box) -> None:
    unit = f" [{node.bins.unit.symbol}]" if node.bins and node.bins.unit else ""
    element = _box(parent, "node", node.name, node.name.replace("_", " ") + unit, node.role, box)
    ET.SubElement(element, "comment").text = xml_text(node.source)
    bars, width, height = len(node.states) <= arrangement.MOST_BARS, box[2] - box[0], box[3] - box[1]
    ET.SubElement(element, "barchart", active=str(bars).lower(), width=str(width), height=str(height))
