"""Reading XDSL: ours after a reviewer's edits, and GeNIe's own."""

import json
import math
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from bnrel.arrays import Array, fractions
from bnrel.errors import InputError, unknown, within
from bnrel.formats.sequences import with_sequences
from bnrel.formats.xdsl import PROPERTY
from bnrel.model.node_names import HISTORY, SAFE_FAILED, SYSTEM, in_year
from bnrel.model.quantities.units import Unit
from bnrel.readers.text import MEGABYTE, read_text
from bnrel.tables.bins import KNOT_SCORES, Bins
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import MAX_ENTRIES, Node, Role, identifiers
from bnrel.tables.timeline import Timeline

MAX_BYTES = 500 * MEGABYTE
MAX_AXES = 30  # of one table
TYPED_ROUNDING = 1e-4  # by which a row may miss a sum of 1, as when a third is typed to a few digits
FLOAT_ROUNDING = 1e-12  # a row that misses by no more is left exactly as it is
NOTE = "The tables are taken as the XDSL file has them, so no interval covers their numerical error."


def read_xdsl(path: Path) -> Compiled:
    with within(path):
        root = _parse(read_text(path, MAX_BYTES))
        elements = _node_elements(root)
        properties = {name: _user_property(element) for name, element in elements.items()}
        nodes = {node.name: _restored(node, properties[node.name]) for node in _nodes(root, elements)}
    if SYSTEM in nodes and nodes[SYSTEM].states == SAFE_FAILED[::-1]:
        nodes = {name: _with_system_reversed(node) for name, node in nodes.items()}
    genie = root.find("extensions/genie")
    assumptions = [NOTE]
    if genie is not None and genie.get("app") == "bnrel":
        assumptions += genie.findtext("comment", "").splitlines()
    period = properties.get(SYSTEM, {}).get("period")
    return Compiled(
        title=(root if genie is None else genie).get("name") or root.get("id", ""),
        nodes=nodes,
        assumptions=tuple(assumptions),
        period=str(period) if period else None,
        epistemic=tuple(name for name, node in nodes.items() if node.bins and properties[name].get("epistemic")),
        timeline=_timeline(properties.get(SYSTEM, {}), nodes),
    )


def _timeline(content: Mapping[str, Any], nodes: Mapping[str, Node]) -> Timeline | None:
    """None unless the file is a life's, and the reviewer has left it all its years."""
    with suppress(LookupError, ValueError, TypeError):
        life = content["life"]
        years, parts, probability = int(life["years"]), tuple(life["parts"]), life["evidence_probability"]
        chains = (nodes[in_year(name, year)] for name in (SYSTEM, *parts) for year in range(1, years + 1))
        if (
            years > 0
            and nodes[SYSTEM].states == SAFE_FAILED
            and all(node.states in (SAFE_FAILED, HISTORY) for node in chains)
        ):
            installed = str(life["installed"] and date.fromisoformat(life["installed"]))
            evidence = tuple(map(str, life["evidence"]))
            return Timeline(years, parts, installed, evidence, None if probability is None else float(probability))
    return None


def _parse(text: str) -> ET.Element:
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    try:
        return ET.fromstring(text.lstrip())
    except ET.ParseError as error:
        raise InputError(f"not an XDSL file, or one that is truncated: {error}") from None


def _node_elements(root: ET.Element) -> dict[str, ET.Element]:
    elements = {}
    for element in root.iterfind("nodes/*"):
        name = element.get("id", "")
        kind = "dynamic" if element.get("dynamic") else element.tag
        if kind not in ("cpt", "deterministic", "noisymax"):
            raise InputError(
                f"node {name} is of the type '{kind}', which is not supported; only cpt, deterministic and noisymax are"
            )
        if not name or name in elements:
            raise InputError(f"duplicate or missing node id '{name}'")
        elements[name] = element
    if root.tag != "smile" or not elements:
        raise InputError("not an XDSL file: it has no nodes")
    return elements


def _nodes(root: ET.Element, elements: Mapping[str, ET.Element]) -> list[Node]:
    """The nodes as GeNIe knows them, parents first."""
    states, parents = {}, {}
    for name, element in elements.items():
        states[name] = [state.get("id", "") for state in element.findall("state")]
        parents[name] = tuple(element.findtext("parents", "").split())
    comments = {element.get("id"): element.findtext("comment", "") for element in root.iterfind("extensions//node")}
    nodes = []
    for name in _parents_first(parents):
        with within(f"node {name}"):
            table = _table(elements[name], [states[parent] for parent in parents[name]], states[name])
        nodes.append(Node(name, tuple(states[name]), parents[name], table, Role.VARIABLE, comments.get(name, "")))
    return nodes


def _parents_first(parents: Mapping[str, tuple[str, ...]]) -> list[str]:
    """The file's own order, if that will do."""
    seen: set[str] = set()
    in_order = True
    for name, own in parents.items():
        with within(f"node {name}"):
            for parent in own:
                if parent not in parents:
                    raise unknown("parent", parent, parents)
            if len(set(own)) < len(own):
                raise InputError("duplicate parent")
        in_order = in_order and seen.issuperset(own)
        seen.add(name)
    if in_order:
        return list(parents)
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        raise InputError(f"the arcs run in a circle: {', '.join(error.args[1])}") from None


def _table(element: ET.Element, parent_states: list[list[str]], states: list[str]) -> Array:
    shape = [*map(len, parent_states), len(states)]
    size = math.prod(shape)
    if len(set(states)) < len(states) or len(shape) > MAX_AXES or not 0 < size <= MAX_ENTRIES:
        raise InputError(f"it needs states that differ, and a table within the limit of {MAX_ENTRIES:,} entries")
    if element.tag == "noisymax":
        return _noisy_max(element, shape)
    entries = (
        _resulting_states(element, states) if element.tag == "deterministic" else _numbers(element, "probabilities")
    )
    if entries.size != size:
        raise InputError(f"its table has {entries.size} entries, but its states and parents need {size}")
    return _checked_rows(entries.reshape(shape))


def _checked_rows(table: Array) -> Array:
    miss = np.abs(table.sum(-1) - 1).max()
    if not (table.min() >= 0 and miss < TYPED_ROUNDING):
        raise InputError("its table has a row that does not sum to 1, or a negative entry")
    return fractions(table) if miss > FLOAT_ROUNDING else table


def _resulting_states(element: ET.Element, states: list[str]) -> Array:
    results = element.findtext("resultingstates", "").split()
    for result in results:
        if result not in states:
            raise unknown("resulting state", result, states)
    return np.eye(len(states))[[states.index(result) for result in results]]


def _noisy_max(element: ET.Element, shape: list[int]) -> Array:
    """The strongest of independent effects, one of each parent and one of a leak (Diez 1993). The first state is that.

    ``parameters`` has a row for each state of each parent, in the order that ``strengths`` gives, and then the leak's.
    """
    *sizes, count = shape
    strengths, parameters = _numbers(element, "strengths"), _numbers(element, "parameters")
    if len(strengths) != sum(sizes) or len(parameters) != (sum(sizes) + 1) * count:
        raise InputError("its strengths or its parameters are not as many as its states and parents need")
    effects = _checked_rows(parameters.reshape(-1, count))
    no_stronger = np.cumsum(effects[:, ::-1], 1)[:, ::-1]  # than each state
    product, start = no_stronger[-1], 0
    for size in sizes:
        order, own = strengths[start : start + size], no_stronger[start : start + size]
        if sorted(order) != list(range(size)) or effects[start + size - 1, :-1].any():
            raise InputError("each parent's strengths must name all its states, and end in one that has no effect")
        product = product[..., None, :] * own[np.argsort(order)]
        start += size
    return fractions(-np.diff(product, append=0.0).clip(max=0.0) + 0.0)


def _numbers(element: ET.Element, tag: str) -> Array:
    try:
        return np.array(element.findtext(tag, "").split(), float)
    except ValueError:
        raise InputError(f"its {tag} are not all numbers") from None


def _user_property(element: ET.Element) -> dict[str, Any]:
    with suppress(ValueError, TypeError, RecursionError):
        return dict(json.loads(element.findtext(f"property[@id='{PROPERTY}']", "{}")))
    return {}


def _restored(node: Node, content: Mapping[str, Any]) -> Node:
    """The node with its role, labels and bins from our user property, unless the reviewer has changed its states."""
    with suppress(LookupError, ValueError, TypeError, AttributeError):
        if tuple(identifiers(content["states"])) == node.states:
            bins = _bins(content, len(node.states)) if "edges" in content else None
            restored = replace(node, states=tuple(content["states"]), role=Role(content["role"]), bins=bins)
            return with_sequences(_with_marks(restored, content))
    return node


def _with_marks(node: Node, content: Mapping[str, Any]) -> Node:
    """A file of release 0.1.0 has none, and any of its tables may have been sampled."""
    rare = content.get("rare")
    if rare is not None:
        rare = tuple(state for state in range(len(node.states)) if state in rare)
    return replace(node, sampled=bool(content.get("sampled", True)), rare=rare)


def _bins(content: Mapping[str, Any], count: int) -> Bins:
    edges = np.array(content["edges"].split(), float).reshape(count + 1)
    written = np.array(content["knots"].split(), float).reshape(count, -1)
    finite = np.isfinite(written).all(1)
    scores = np.linspace(KNOT_SCORES[0], KNOT_SCORES[-1], written.shape[1])
    knots = np.full((count, len(KNOT_SCORES)), np.inf)
    knots[finite] = PchipInterpolator(scores, written[finite], axis=1)(KNOT_SCORES)
    knots = np.clip(np.maximum.accumulate(knots, 1), written[:, :1], written[:, -1:])
    unit = None
    if content["unit"]:
        symbol, factor, dimension = content["unit"]
        unit = Unit(str(symbol), float(factor), tuple(dimension))
    return Bins(edges, knots, unit, bool(content["discrete"]))


def _with_system_reversed(node: Node) -> Node:
    """For a file that has ``failed`` before ``safe``."""
    if node.name == SYSTEM:
        return replace(node, states=SAFE_FAILED, table=node.table[..., ::-1])
    if SYSTEM in node.parents:
        return replace(node, table=np.flip(node.table, node.parents.index(SYSTEM)))
    return node
