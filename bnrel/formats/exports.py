"""Writing a network for another program, in the format that the file's ending names."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from bnrel.atomic import check_writable, write_atomically
from bnrel.errors import InputError
from bnrel.formats.interchange import to_bif, to_net, to_xmlbif
from bnrel.formats.xdsl import to_xdsl
from bnrel.model.node_names import EVIDENCE_STATES
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Role

WRITERS: dict[str, Callable[[Compiled], bytes]] = {
    ".xdsl": to_xdsl,
    ".bif": to_bif,
    ".xmlbif": to_xmlbif,
    ".bifxml": to_xmlbif,  # the only ending under which pyAgrum takes it
    ".net": to_net,
}
CLICKS_IN_A_LIFE = (
    "With nothing set, every node is as bnrel reports it. Setting one state gives the system's failure over the whole "
    "life, to within the bins and the sampling. It is rough for single years and for other nodes, and so are several "
    "states together; give such evidence to bnrel, which simulates the lives again."
)


def check_export(path: Path) -> None:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: the name of an export must end in {' or '.join(WRITERS)}")
    check_writable(path)


def export(compiled: Compiled, path: Path, evidence: Sequence[str] = ()) -> None:
    """The ``evidence`` is only named, and is not entered."""
    check_export(path)
    if compiled.timeline and compiled.timeline.risks:
        given = [f"The tables are given {'; '.join(compiled.timeline.evidence)}."] if compiled.timeline.evidence else []
        compiled = replace(compiled, assumptions=(*compiled.assumptions, *given, CLICKS_IN_A_LIFE))
    if evidence:
        note = f"Exported under the evidence {'; '.join(evidence)}."
        if nodes := [name for name, node in compiled.nodes.items() if node.role == Role.EVIDENCE]:
            note += f" To enter it, set {' and '.join(nodes)} to {EVIDENCE_STATES[1]}."
        compiled = replace(compiled, assumptions=(*compiled.assumptions, note))
    write_atomically(path, WRITERS[path.suffix.lower()](compiled))
