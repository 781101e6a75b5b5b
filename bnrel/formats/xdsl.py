"""Writing GeNIe's XDSL, at full precision and laid out for review."""

import json
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from dataclasses import astuple

from bnrel.arrays import Array
from bnrel.errors import BnrelWarning
from bnrel.formats import arrangement
from bnrel.formats.arrangement import LOOKS, Box
from bnrel.markup import xml_text
from bnrel.model.node_names import SYSTEM, name_and_year
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role, identifiers

PROPERTY = "bnrel"  # the user property in which a node keeps what XDSL has no place for
KNOT_STRIDE = 4  # one in so many of a bin's knots is written, and the reader interpolates the rest
KNOT_STRIDE_IN_LIFE = 8
LASTING = "Lasting variables"
TIMELINE_KEYS = ("years", "parts", "installed", "evidence", "evidence_probability")
REVIEWABLE = 250_000  # entries in one table
LARGE_GROUP = 14  # more nodes of one role than fill two rows go into a submodel
MOST_BARS = 40  # a node with more states shows only its name
ROW_HEIGHT, TITLE_HEIGHT, SUBMODEL_HEIGHT = 18, 26, 60  # px
TO_THE_USER = 4  # frames from here up to the call of Network.export


def numbers(values: Array) -> str:
    """Each with the fewest digits that give it back exactly."""
    return " ".join(repr(value).removesuffix(".0") for value in values.ravel().tolist())


def to_xdsl(compiled: Compiled) -> bytes:
    title, nodes = xml_text(compiled.title) or "Network", compiled.nodes
    large = [f"{name} ({node.table.size:,} entries)" for name, node in nodes.items() if node.table.size > REVIEWABLE]
    if large:
        message = f"too large to review in GeNIe: {', '.join(large)}; keep fewer variables, or give them fewer bins"
        warnings.warn(message, BnrelWarning, stacklevel=TO_THE_USER)
    notes = [*compiled.assumptions, *compiled.warnings]
    if compiled.period:
        notes.insert(0, f"Probabilities are in {compiled.period}.")
    root, tables, genie = document(title, notes)
    for node in nodes.values():
        _write_table(tables, node, compiled)
    _draw_network(genie, compiled)
    return serialised(root)


def document(title: str, notes: Sequence[str]) -> tuple[ET.Element, ET.Element, ET.Element]:
    """An empty one: its root, the place for the tables, and that for the picture."""
    root = ET.Element("smile", version="1.0", id=identifiers([title])[0], numsamples="10000", discsamples="10000")
    tables = ET.SubElement(root, "nodes")
    genie = ET.SubElement(ET.SubElement(root, "extensions"), "genie", version="1.0", app="bnrel", name=title)
    ET.SubElement(genie, "comment").text = xml_text("\n".join(notes))
    return root, tables, genie


def serialised(root: ET.Element, indent: str = "\t") -> bytes:
    ET.indent(root, indent)
    return bytes(ET.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _write_table(parent: ET.Element, node: Node, compiled: Compiled) -> None:
    # Always a cpt: some readers drop GeNIe's deterministic nodes without a word.
    element = ET.SubElement(parent, "cpt", id=node.name)
    for state in node.state_ids:
        ET.SubElement(element, "state", id=state)
    if node.parents:
        ET.SubElement(element, "parents").text = " ".join(node.parents)
    ET.SubElement(element, "probabilities").text = numbers(node.table)
    ET.SubElement(element, "property", id=PROPERTY).text = json.dumps(_user_property(node, compiled))


def _user_property(node: Node, compiled: Compiled) -> dict[str, object]:
    content: dict[str, object] = {"role": node.role, "states": node.states, "sampled": node.sampled, "rare": node.rare}
    if node.bins:
        content["edges"] = numbers(node.bins.edges)
        content["knots"] = numbers(node.bins.knots[:, :: KNOT_STRIDE_IN_LIFE if compiled.timeline else KNOT_STRIDE])
        content["discrete"] = node.bins.discrete
        content["unit"] = astuple(node.bins.unit) if node.bins.unit else None
        content["epistemic"] = node.name in compiled.epistemic
    if node.role == Role.SYSTEM:
        content["period"] = compiled.period
    if node.name == SYSTEM and compiled.timeline:
        content["life"] = {key: getattr(compiled.timeline, key) for key in TIMELINE_KEYS}
    return content


def _draw_network(genie: ET.Element, compiled: Compiled) -> None:
    nodes, groups = compiled.nodes, _years(compiled.nodes) if compiled.timeline else _large_groups(compiled.nodes)
    submodel_ids = dict(zip(groups, identifiers([*nodes, *groups])[len(nodes) :], strict=True))
    shown_as = {name: name for name in nodes} | {
        name: submodel_ids[title] for title in groups for name in groups[title]
    }
    heights = {name: _height(node) for name, node in nodes.items()}
    heights |= dict.fromkeys(submodel_ids.values(), SUBMODEL_HEIGHT)
    outer = _outer_parents(nodes, shown_as)
    if compiled.timeline:  # the years stand side by side, and not each below the last
        outer |= {box: tuple(each for each in outer[box] if each in nodes) for box in submodel_ids.values()}
    boxes = arrangement.boxes(outer, heights)
    for name, node in nodes.items():
        if shown_as[name] == name:
            _draw_node(genie, node, boxes[name])
    for title, members in groups.items():
        identifier = submodel_ids[title]
        submodel = draw_box(
            genie, "submodel", identifier, title, LOOKS[nodes[members[-1]].role].colour, boxes[identifier]
        )
        inner = {name: nodes[name].parents if compiled.timeline else () for name in members}
        for name, box in arrangement.boxes(inner, heights).items():
            _draw_node(submodel, nodes[name], box)


def _large_groups(nodes: Mapping[str, Node]) -> dict[str, list[str]]:
    """The nodes of each submodel, by its title."""
    groups = {}
    for role, look in LOOKS.items():
        members = [name for name, node in nodes.items() if node.role == role]
        if look.submodel and len(members) > LARGE_GROUP:
            groups[look.submodel] = members
    return groups


def _years(nodes: Mapping[str, Node]) -> dict[str, list[str]]:
    """The same for a life."""
    groups: dict[str, list[str]] = {}
    for name, node in nodes.items():
        if year := name_and_year(name)[1]:
            groups.setdefault(f"Year {year}", []).append(name)
        elif node.role == Role.VARIABLE and node.parents:
            groups.setdefault(LASTING, []).append(name)
    return {title: members for title, members in groups.items() if title != LASTING or len(members) > LARGE_GROUP}


def _outer_parents(nodes: Mapping[str, Node], shown_as: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """The arcs among the top level's boxes. Those between submodels may run both ways, so only one way counts."""
    order = {box: i for i, box in enumerate(dict.fromkeys(shown_as.values()))}
    parents: dict[str, tuple[str, ...]] = dict.fromkeys(order, ())
    for name, node in nodes.items():
        box = shown_as[name]
        sources = (shown_as[parent] for parent in node.parents)
        parents[box] += tuple(source for source in sources if order[source] < order[box])
    return parents


def _has_bars(node: Node) -> bool:
    return len(node.states) <= MOST_BARS


def _height(node: Node) -> int:
    rows = len(node.states) if _has_bars(node) else 1
    return TITLE_HEIGHT + ROW_HEIGHT * rows


def draw_box(parent: ET.Element, tag: str, identifier: str, name: str, colour: str, box: Box) -> ET.Element:
    element = ET.SubElement(parent, tag, id=identifier)
    ET.SubElement(element, "name").text = xml_text(name)
    ET.SubElement(element, "interior", color=colour)
    ET.SubElement(element, "outline", color="000080")
    ET.SubElement(element, "font", color="000000", name="Arial", size="8")
    ET.SubElement(element, "position").text = " ".join(map(str, box))
    return element


def _draw_node(parent: ET.Element, node: Node, box: Box) -> None:
    title = node.name.replace("_", " ")
    if node.bins and node.bins.unit:
        title += f" [{node.bins.unit.symbol}]"
    element = draw_box(parent, "node", node.name, title, LOOKS[node.role].colour, box)
    ET.SubElement(element, "comment").text = xml_text(node.source)
    width, height = box.right - box.left, box.bottom - box.top
    ET.SubElement(element, "barchart", active=str(_has_bars(node)).lower(), width=str(width), height=str(height))
