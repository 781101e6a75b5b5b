"""GeNIe's XDSL, at full precision."""

import re
import xml.etree.ElementTree as ET

from bnrel.arrays import Array
from bnrel.formats import arrangement
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, identifiers


def numbers(values: Array) -> str:
    """Each with the fewest digits that give it back exactly."""
    return " ".join(repr(value).removesuffix(".0") for value in values.ravel().tolist())


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "", text)


def to_xdsl(compiled: Compiled) -> bytes:
    title = xml_text(compiled.title) or "Network"
    root = ET.Element("smile", version="1.0", id=identifiers([title])[0], numsamples="10000", discsamples="10000")
    tables = ET.SubElement(root, "nodes")
    genie = ET.SubElement(ET.SubElement(root, "extensions"), "genie", version="1.0", app="bnrel", name=title)
    ET.SubElement(genie, "comment").text = xml_text("\n".join([*compiled.assumptions, *compiled.warnings]))
    nodes = compiled.nodes
    boxes = arrangement.boxes(
        {n: node.parents for n, node in nodes.items()}, {n: arrangement.height(node) for n, node in nodes.items()}
    )
    for node in nodes.values():
        _table(tables, node)
        _picture(genie, node, boxes[node.name])
    ET.indent(root, "\t")
    return bytes(ET.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _table(parent: ET.Element, node: Node) -> None:
    # Always a cpt: some readers drop GeNIe's deterministic nodes without a word.
    element = ET.SubElement(parent, "cpt", id=node.name)
    for state in node.state_ids:
        ET.SubElement(element, "state", id=state)
    if node.parents:
        ET.SubElement(element, "parents").text = " ".join(node.parents)
    ET.SubElement(element, "probabilities").text = numbers(node.table)


def _picture(parent: ET.Element, node: Node, box: arrangement.Box) -> None:
    element = ET.SubElement(parent, "node", id=node.name)
    unit = f" [{node.bins.unit.symbol}]" if node.bins and node.bins.unit else ""
    ET.SubElement(element, "name").text = xml_text(node.name.replace("_", " ") + unit)
    ET.SubElement(element, "interior", color=arrangement.COLOURS[node.role])
    ET.SubElement(element, "outline", color="000080")
    ET.SubElement(element, "font", color="000000", name="Arial", size="8")
    ET.SubElement(element, "position").text = " ".join(map(str, box))
    ET.SubElement(element, "comment").text = xml_text(node.source)
    bars = len(node.states) <= arrangement.MOST_BARS
    ET.SubElement(
        element, "barchart", active=str(bars).lower(), width=str(box[2] - box[0]), height=str(box[3] - box[1])
    )
