"""A model's entries as the user stated them, together with their checked form."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bnrel.errors import InputError, within
from bnrel.model.data_files import Copies, Folder
from bnrel.model.overrides import overridden
from bnrel.model.problem import Problem
from bnrel.model.schema import read_problem
from bnrel.readers.kinds import is_moordyn
from bnrel.readers.mooring.raft import is_raft
from bnrel.readers.text import decoded, read_bytes
from bnrel.readers.yaml import MAX_BYTES, parse_yaml
from bnrel.readers.yaml_slips import likely_decimal_commas, line_of, quoted_line


@dataclass(frozen=True)
class CheckedModel:
    """``file`` is where the entries were read from, if they were. ``copies`` are of the files that they name.

    ``content`` is that of a model file, and ``settings`` are all the overrides on it, in order.
    """

    entries: Mapping[str, Any]
    file: Path | None
    problem: Problem
    copies: Mapping[str, bytes | None]
    content: bytes | None = None
    settings: tuple[Mapping[str, Any], ...] = ()

    def with_overrides(self, overrides: Mapping[str, Any]) -> "CheckedModel":
        changed = check_model(self.entries, self.file, overrides)
        return replace(changed, content=self.content, settings=(*self.settings, *changed.settings))


def read_model(path: str | PathLike[str], overrides: Mapping[str, Any]) -> CheckedModel:
    """A MoorDyn, MAP++ or RAFT file stands for a model of its mooring alone."""
    file = Path(path)
    with within(path):
        content = None if is_moordyn(file) else read_bytes(file, MAX_BYTES)
        text = None if content is None else decoded(content)
        entries = None if text is None else parse_yaml(text)
        if text is None or is_raft(entries):
            content, text, entries = None, None, {"structure": {"type": "mooring", "moordyn": file.name}}
        if not isinstance(entries, dict):
            raise InputError("not a model: expected keys such as variables, limit_states and structure")
    try:
        checked = check_model(entries, file, overrides)
    except InputError as error:
        if text is None:
            raise
        raise InputError(f"{error}{_line_at_fault(str(error).removeprefix(f'{file}: '), text, overrides)}") from None
    warnings = (*checked.problem.warnings, *likely_decimal_commas(text or ""))
    return replace(checked, problem=replace(checked.problem, warnings=warnings), content=content)


def _line_at_fault(message: str, text: str, overrides: Mapping[str, Any]) -> str:
    """A message starts with the path of its entry. One that an override may have changed is not shown."""
    keys = re.split(r": |\.", re.sub(r"unknown key '(.*?)'", r"\1: ", message, count=1))
    is_overridden = any(all(a == b for a, b in zip(str(path).split("."), keys[:2], strict=False)) for path in overrides)
    line = None if is_overridden else line_of(keys, text)
    if line is None:
        return ""
    shown = quoted_line(text, line)
    is_in_doubt = re.search(r"\d,\d", shown) and "decimal" not in message
    return f"{shown}\n  if a comma there marks decimals, write a point" if is_in_doubt else shown


def check_model(entries: Mapping[str, Any], file: Path | None, overrides: Mapping[str, Any]) -> CheckedModel:
    with within(file):
        changed = overridden(entries, overrides)
        folder = Folder(file.parent if file else Path())
        problem = read_problem(changed, folder)
        problem.require_used(_added_variables(entries, overrides))
    return CheckedModel(changed, file, problem, folder.copies, settings=(dict(overrides),) if overrides else ())


def saved_problem(text: str, copies: Mapping[str, bytes]) -> Problem:
    """That of a saved network. Its model is plain YAML, and so can hold no code."""
    with within("the model in the saved network"), TemporaryDirectory() as scratch:
        entries = parse_yaml(text)
        if not isinstance(entries, dict):
            raise InputError("not a model")
        return read_problem(entries, Copies(copies, Path(scratch)))


def _added_variables(entries: Mapping[str, Any], overrides: Mapping[str, Any]) -> list[str]:
    stated = entries.get("variables")
    if not isinstance(stated, Mapping):
        return []
    paths = [path for path in map(str, overrides) if path.startswith("variables.")]
    names = [path.removeprefix("variables.") for path in paths]
    return [name for name in names if name not in stated]
