"""Telling which program a mooring file was written for."""

import re
from collections.abc import Callable
from pathlib import Path

from bnrel.errors import InputError
from bnrel.readers.mooring.layout import Layout
from bnrel.readers.mooring.map_plus_plus import is_map, map_layout
from bnrel.readers.mooring.moordyn import moordyn_layout
from bnrel.readers.mooring.raft import is_raft, raft_layout
from bnrel.readers.mooring.sections import sections_of
from bnrel.readers.text import MEGABYTE, file_name, read_text
from bnrel.readers.yaml import parse_yaml

MAX_BYTES = 5 * MEGABYTE


def read_layout(name: Path, find: Callable[[Path], Path]) -> Layout:
    """``find`` says where the file of a name is. Those that it names itself are looked for beside it."""

    def read_beside(other: str) -> str:
        return read_text(find(name.parent / file_name(other)), MAX_BYTES)

    return parse_layout(read_text(find(name), MAX_BYTES), read_beside)


def _nothing_beside(name: str) -> str:
    raise InputError("cannot be read")


def parse_layout(text: str, read_beside: Callable[[str], str] = _nothing_beside) -> Layout:
    if re.search(r"(?m)^(array_)?mooring *:", text) and "types" not in sections_of(text):
        design = parse_yaml(text)
        if not is_raft(design):
            raise InputError("not a RAFT design")
        layout = raft_layout(design)
    else:
        sections = sections_of(text)
        layout = map_layout(sections) if is_map(sections) else moordyn_layout(sections, read_beside)
    if not layout.pieces:
        raise InputError("no lines: expected the tables LINE TYPES, POINTS and LINES")
    return layout
