"""YAML 1.2 as plain data, within limits."""

import io
import re
import warnings
from collections.abc import Mapping
from datetime import date
from itertools import accumulate
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError, YAMLWarning
from ruamel.yaml.reader import ReaderError

from bnrel.errors import InputError
from bnrel.readers.text import MEGABYTE, read_text
from bnrel.readers.yaml_slips import explained, refuse_split_values

MAX_BYTES = 2 * MEGABYTE
MAX_DEPTH = 30
MAX_ENTRIES = 500_000  # counted with every alias written out
MAX_BRACKETS = 10 * MAX_DEPTH  # open at once; past this the parser would take seconds to find the depth
LINE_WIDTH = 110


def read_yaml(path: Path) -> Any:
    return parse_yaml(read_text(path, MAX_BYTES))


def parse_yaml(text: str) -> Any:
    too_deep = InputError(f"nested deeper than the limit of {MAX_DEPTH} levels")
    brackets = accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[\[\]{}]", text))
    if max(brackets, default=0) > MAX_BRACKETS:
        raise too_deep
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", YAMLWarning)
            reader = YAML(typ="safe", pure=True)
            root = reader.compose(text)
            _check_size(root, too_deep)
            refuse_split_values(root, text)
            return None if root is None else reader.constructor.construct_document(root)
    except MarkedYAMLError as error:
        raise InputError(explained(error, text)) from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except (YAMLError, ValueError, TypeError, KeyError, IndexError, AssertionError, AttributeError) as error:
        cause = "a character that cannot be printed" if isinstance(error, ReaderError) else "a date, key or tag in it"
        raise InputError(f"cannot be read as YAML, because of {cause}; put what is meant as text in quotes") from None


def _check_size(root: Any, too_deep: InputError) -> None:
    """Walk the parsed nodes before anything is built of them: a few aliases can stand for billions of entries."""
    level, seen = [root], 0
    for _ in range(MAX_DEPTH):
        below: list[Any] = []
        for node in level:
            children = getattr(node, "value", None)
            if not isinstance(children, list):
                continue
            seen += len(children)
            if seen > MAX_ENTRIES:
                raise InputError(f"with its aliases written out, more than the limit of {MAX_ENTRIES:,} entries")
            for child in children:
                below += child if isinstance(child, tuple) else [child]  # a mapping's children are pairs
        if not below:
            return
        level = below
    raise too_deep


def as_yaml(entries: Any, is_flow: bool = False) -> str:
    """The entries as a model file would have them. A Python object is only named."""
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width, writer.default_flow_style = LINE_WIDTH, is_flow or None
    writer.dump(_plain(entries), text)
    return text.getvalue()


def as_settings(overrides: Mapping[str, Any]) -> str:
    """A line for each, as in ``seed: 7``."""
    return "".join(f"{path}: {as_yaml([value], is_flow=True).strip()[1:-1]}\n" for path, value in overrides.items())


def is_plain(entry: Any) -> bool:
    """Whether ``as_yaml`` loses nothing of it."""
    if isinstance(entry, Mapping):
        return all(map(is_plain, [*entry, *entry.values()]))
    if isinstance(entry, list | tuple):
        return all(map(is_plain, entry))
    if type(entry).__module__ == "numpy":
        return is_plain(entry.tolist())
    return isinstance(entry, str | int | float | Path | date | None)


def _plain(entry: Any) -> Any:
    entry = entry.tolist() if hasattr(entry, "tolist") else entry
    if isinstance(entry, Mapping):
        return {_plain(key): _plain(item) for key, item in entry.items()}
    if isinstance(entry, list | tuple):
        return [_plain(item) for item in entry]
    if isinstance(entry, str | int | float | None):
        return entry
    if hasattr(entry, "ppf"):
        return f"<SciPy {entry.dist.name}: {_plain(entry.args)} {_plain(entry.kwds)}>"
    if isinstance(entry, Path | date):
        return str(entry)
    return f"<Python {getattr(entry, '__name__', type(entry).__name__)}>"
