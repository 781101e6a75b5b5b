"""Replacing one entry of a model by its path."""

import re
from collections.abc import Mapping
from typing import Any

from bnrel.errors import InputError, within


def overridden(entries: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each ``a.b.0.c`` replaced or added, or removed if its value is None."""
    result = dict(entries)
    for path, value in overrides.items():
        with within(f"cannot set {path}"):
            result = _replaced(result, re.sub(r"\[(\d+)\]", r".\1", str(path)).split("."), value)
    return result


def _replaced(entry: Any, path: list[str], value: Any) -> Any:
    """Copies along the path only, so that an entry shared through a YAML alias changes in one place."""
    if not path:
        return value
    key, removing = path[0].strip(), len(path) == 1 and value is None
    if isinstance(entry, list | tuple):
        if not key.isdecimal() or int(key) >= len(entry):
            raise InputError(f"'{key}' is not a position in a list that counts from 0 to {len(entry) - 1}")
        i = int(key)
        return [*entry[:i], *([] if removing else [_replaced(entry[i], path[1:], value)]), *entry[i + 1 :]]
    if not key or not isinstance(entry := {} if entry is None else entry, Mapping):
        raise InputError(f"there is no place for a key '{key}' there")
    if removing:
        return {name: item for name, item in entry.items() if name != key}
    return {**entry, key: _replaced(entry.get(key), path[1:], value)}
