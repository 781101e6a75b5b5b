"""BIF, XMLBIF and Hugin NET, with no probability rounded."""

import itertools
import xml.etree.ElementTree as ET

from bnrel.arrays import Array
from bnrel.formats import arrangement
from bnrel.formats.xdsl import numbers
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import identifiers


def _name(compiled: Compiled) -> str:
    return identifiers([compiled.title or "network"])[0]


def to_bif(compiled: Compiled) -> bytes:
    lines, ids = [f"network {_name(compiled)} {{", "}"], {name: node.state_ids for name, node in compiled.nodes.items()}
    for name, states in ids.items():
        lines += [f"variable {name} {{", f"  type discrete [ {len(states)} ] {{ {', '.join(states)} }};", "}"]
    for name, node in compiled.nodes.items():
        lines.append(f"probability ( {name}{' | ' * bool(node.parents)}{', '.join(node.parents)} ) {{")
        rows = zip(
            itertools.product(*(ids[p] for p in node.parents)), node.table.reshape(-1, len(node.states)), strict=True
        )
        lines += [
            *(f"  {'(' + ', '.join(given) + ')' if given else 'table'} {_reals(row, ', ')};" for given, row in rows),
            "}",
        ]
    return "\n".join([*lines, ""]).encode()


def to_xmlbif(compiled: Compiled) -> bytes:
    root = ET.Element("BIF", VERSION="0.3")
    network = ET.SubElement(root, "NETWORK")
    ET.SubElement(network, "NAME").text = _name(compiled)
    for name, node in compiled.nodes.items():
        variable = ET.SubElement(network, "VARIABLE", TYPE="nature")
        for tag, text in (
            ("NAME", name),
            *(("OUTCOME", state) for state in node.state_ids),
            ("PROPERTY", f"role = {node.role}"),
        ):
            ET.SubElement(variable, tag).text = text
    for name, node in compiled.nodes.items():
        definition = ET.SubElement(network, "DEFINITION")
        for tag, text in (
            ("FOR", name),
            *(("GIVEN", parent) for parent in node.parents),
            ("TABLE", numbers(node.table)),
        ):
            ET.SubElement(definition, tag).text = text
    ET.indent(root)
    return bytes(ET.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def to_net(compiled: Compiled) -> bytes:
    nodes, lines = compiled.nodes, ["net", "{", "  node_size = (120 40);", "}"]
    boxes = arrangement.boxes({name: node.parents for name, node in nodes.items()}, dict.fromkeys(nodes, 40))
    lowest = max(box[3] for box in boxes.values())  # Hugin counts upwards
    for name, node in nodes.items():
        states, position = (
            " ".join(f'"{state}"' for state in node.state_ids),
            f"{boxes[name][0]} {lowest - boxes[name][1]}",
        )
        lines += [
            f"node {name}",
            "{",
            f'  label = "{name}";',
            f"  position = ({position});",
            f"  states = ({states});",
            "}",
        ]
    for name, node in nodes.items():
        lines += [f"potential ({name} | {' '.join(node.parents)})", "{", f"  data = {_nested(node.table)};", "}"]
    return "\n".join([*lines, ""]).encode()


def _reals(row: Array, between: str) -> str:
    """With a decimal point in every number, which some readers insist on."""
    texts = map(repr, row.tolist())
    return between.join(text if "." in text else text.replace("e", ".0e") for text in texts)


def _nested(table: Array) -> str:
    return f"({_reals(table, ' ') if table.ndim == 1 else chr(10).join(map(_nested, table))})"
