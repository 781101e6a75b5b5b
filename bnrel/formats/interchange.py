"""BIF, XMLBIF and Hugin NET, with no probability rounded."""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Collection
from dataclasses import replace

from bnrel.arrays import Array
from bnrel.formats import arrangement
from bnrel.formats.xdsl import numbers, serialised
from bnrel.model.node_names import unreserved
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import identifiers

HUGIN_WIDTH, HUGIN_HEIGHT = 120, 40  # of a node, in px
BIF_KEYWORDS = {"network", "variable", "probability", "property", "table", "type", "discrete", "default"}
NET_KEYWORDS = {"net", "node", "potential", "data", "experience"}


def to_bif(compiled: Compiled) -> bytes:
    compiled = _without_keywords(compiled, BIF_KEYWORDS, in_states=True)
    ids = {name: node.state_ids for name, node in compiled.nodes.items()}
    lines = [f"network {_name(compiled)} {{", "}"]
    for name, states in ids.items():
        lines += [f"variable {name} {{", f"  type discrete [ {len(states)} ] {{ {', '.join(states)} }};", "}"]
    for name, node in compiled.nodes.items():
        family = f"{name} | {', '.join(node.parents)}" if node.parents else name
        lines.append(f"probability ( {family} ) {{")
        conditions = itertools.product(*(ids[parent] for parent in node.parents))
        for condition, row in zip(conditions, node.table.reshape(-1, len(node.states)), strict=True):
            label = f"({', '.join(condition)})" if condition else "table"
            lines.append(f"  {label} {_reals(row, ', ')};")
        lines.append("}")
    return _file(lines)


def to_xmlbif(compiled: Compiled) -> bytes:
    root = ET.Element("BIF", VERSION="0.3")
    network = ET.SubElement(root, "NETWORK")
    ET.SubElement(network, "NAME").text = _name(compiled)
    for name, node in compiled.nodes.items():
        variable = ET.SubElement(network, "VARIABLE", TYPE="nature")
        ET.SubElement(variable, "NAME").text = name
        for state in node.state_ids:
            ET.SubElement(variable, "OUTCOME").text = state
        ET.SubElement(variable, "PROPERTY").text = f"role = {node.role}"
    for name, node in compiled.nodes.items():
        definition = ET.SubElement(network, "DEFINITION")
        ET.SubElement(definition, "FOR").text = name
        for parent in node.parents:
            ET.SubElement(definition, "GIVEN").text = parent
        ET.SubElement(definition, "TABLE").text = numbers(node.table)
    return serialised(root, indent="  ")


def to_net(compiled: Compiled) -> bytes:
    nodes = _without_keywords(compiled, NET_KEYWORDS, in_states=False).nodes
    parents = {name: node.parents for name, node in nodes.items()}
    boxes = arrangement.boxes(parents, dict.fromkeys(nodes, HUGIN_HEIGHT))
    lowest = max(box.bottom for box in boxes.values())  # Hugin counts upwards
    lines = ["net", "{", f"  node_size = ({HUGIN_WIDTH} {HUGIN_HEIGHT});", "}"]
    for name, node in nodes.items():
        states = " ".join(f'"{state}"' for state in node.state_ids)
        position = f"{boxes[name].left} {lowest - boxes[name].top}"
        lines += [f"node {name}", "{", f'  label = "{name}";']
        lines += [f"  position = ({position});", f"  states = ({states});", "}"]
    for name, node in nodes.items():
        lines += [f"potential ({name} | {' '.join(node.parents)})", "{", f"  data = {_nested(node.table)};", "}"]
    return _file(lines)


def _name(compiled: Compiled) -> str:
    name = identifiers([compiled.title or "untitled"])[0]
    return unreserved(name, BIF_KEYWORDS)


def _without_keywords(compiled: Compiled, keywords: set[str], in_states: bool) -> Compiled:
    """A name that is one of the format's own words gets a _ at its end."""

    def renamed(names: Collection[str]) -> dict[str, str]:
        return {name: unreserved(name, {*keywords, *names}) if name in keywords else name for name in names}

    new, nodes = renamed(compiled.nodes), {}
    for name, node in compiled.nodes.items():
        states = tuple(renamed(node.state_ids).values()) if in_states else node.states
        nodes[new[name]] = replace(
            node, name=new[name], parents=tuple(new[each] for each in node.parents), states=states
        )
    return replace(compiled, nodes=nodes)


def _file(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode()


def _reals(row: Array, separator: str) -> str:
    """With a decimal point in every number, which some readers insist on."""
    texts = map(repr, row.tolist())
    return separator.join(text if "." in text else text.replace("e", ".0e") for text in texts)


def _nested(table: Array) -> str:
    inside = _reals(table, " ") if table.ndim == 1 else "\n".join(map(_nested, table))
    return f"({inside})"
