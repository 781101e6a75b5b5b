"""The saved network: a ZIP archive of ``network.json`` and NumPy arrays. Nothing in it is pickled."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.atomic import write_atomically
from bnrel.errors import InputError, within
from bnrel.formats.sequences import with_sequences
from bnrel.model.quantities.units import Unit
from bnrel.probability.design_point import DesignPoint
from bnrel.readers.text import MEGABYTE, check_unpacked, read_bytes
from bnrel.tables.bins import Bins
from bnrel.tables.censored import Censored
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import NOT_SAVED, Node, Role
from bnrel.tables.origin import Origin
from bnrel.tables.recipe import Recipe
from bnrel.tables.sample import Sample
from bnrel.tables.timeline import Timeline

# Version 5 lacks the brackets, version 4 also the origin and a design point's directions, version 3 also yearly_damage,
# version 2 the whole timeline, and version 1 also target_error, samples_drawn, recipe and censored.
# Their defaults serve.
VERSION = 6
MAX_BYTES = 2000 * MEGABYTE  # unpacked
# The names of these records and of their fields are part of the format: renaming one needs a migration.
RECORDS: dict[str, Callable[..., Any]] = {
    record.__name__: record
    for record in (Compiled, Node, Bins, Unit, Sample, Censored, DesignPoint, Recipe, Timeline, Origin)
}
DAMAGE = (  # what unpacking and decoding raise, for one wrong byte or another
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
    MemoryError,
)


def save(compiled: Compiled, path: Path) -> None:
    arrays: list[Array] = []
    document = {"format": "bnrel network", "version": VERSION, "network": _encode(compiled, arrays)}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        # A ZipInfo has a fixed date, so the same network gives the same bytes.
        archive.writestr(zipfile.ZipInfo("network.json"), json.dumps(document, allow_nan=False), zipfile.ZIP_DEFLATED)
        for number, array in enumerate(arrays):
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{number}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED, compresslevel=1)
    write_atomically(path, packed.getvalue())


def load(path: Path) -> Compiled:
    with within(path):
        content = read_bytes(path, MAX_BYTES)
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return _unpack(archive)
        except InputError:
            raise
        except DAMAGE:
            raise InputError("not a saved bnrel network, or one that is truncated or damaged") from None


def _unpack(archive: zipfile.ZipFile) -> Compiled:
    check_unpacked(sum(member.file_size for member in archive.infolist()), MAX_BYTES)
    document = json.loads(archive.read("network.json"))
    if document["version"] > VERSION:
        raise InputError(
            f"saved in format version {document['version']}, which is newer than this bnrel "
            f"(version {VERSION}); upgrade bnrel"
        )
    compiled: Compiled = _decode(document["network"], archive)
    compiled.check()
    nodes = {name: with_sequences(replace(node, role=Role(node.role))) for name, node in compiled.nodes.items()}
    return replace(compiled, nodes=nodes)


def _encode(value: Any, arrays: list[Array]) -> Any:
    """The value as JSON. Its arrays are appended to ``arrays``, and referred to by position."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": f"{len(arrays) - 1}.npy"}
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.metadata != NOT_SAVED]
        return {type(value).__name__: {name: _encode(getattr(value, name), arrays) for name in names}}
    if isinstance(value, Mapping):
        return {"mapping": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, archive) for item in value)
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind == "array":
        return np.load(io.BytesIO(archive.read(content)), allow_pickle=False)
    items = {key: _decode(item, archive) for key, item in content.items()}
    return items if kind == "mapping" else RECORDS[kind](**items)
