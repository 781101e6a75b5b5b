"""The names of nodes: what a user may choose, and those that bnrel generates."""

import keyword
import re
from collections.abc import Container
from typing import Any

from bnrel.errors import InputError
from bnrel.model.quantities.expressions import RESERVED

SYSTEM = "system"
SAFE_FAILED = ("safe", "failed")
NO_YES = ("no", "yes")
EVIDENCE_STATES = ("otherwise", "observed")

# Only in a model with a structure.
STRUCTURE = "structure"
SCENARIO = "scenario"
CONFIGURATION = "configuration"
OFFSET = "offset"
TILT = "tilt"  # only with a hull
SAMPLE_PATH = "sample_path"  # only with pools
ACCIDENT = "accident"  # only with that key
REMOVED = "removed"  # said of a component, in evidence
NO_LOSS = "none"  # the first state of a step
INTACT = "intact"  # a scenario or a configuration with nothing lost


# Only in a life. These two give way to a model's own names.
LOSSES, FAILURE_PERIOD = "losses", "failure_period"
REPLACED = "replaced"  # said of a component, in evidence
NOTHING_FOUND = ("nothing", "found")
HISTORY = ("never failed", "newly failed", "still failed", "replaced")  # a component's states, if it may be replaced


def in_year(name: str, year: int) -> str:
    return f"{name}_year_{year}"


def name_and_year(node: str) -> tuple[str, int | None]:
    """The inverse of ``in_year``. A node of the whole life has no year."""
    match = re.fullmatch(r"(.+)_year_([1-9]\d*)", node)
    return (match[1], int(match[2])) if match else (node, None)


def step_name(number: int) -> str:
    """Steps count from 1."""
    return f"step_{number}"


FIRST_STEP = step_name(1)


def step_number(name: str) -> int | None:
    """The step that a user means by a name, if any."""
    match = re.fullmatch(r"step_([1-9]\d*)", name)
    return int(match[1]) if match else None


def tally_name(number: int) -> str:
    return f"tally_{number}"


def or_gate_name(number: int) -> str:
    return f"any_{number}"


def evidence_name(number: int, taken: Container[str]) -> str:
    return unreserved(f"evidence_{number}", taken)


def unreserved(name: str, taken: Container[str]) -> str:
    """A generated name that a model may use too, and that then gives way."""
    while name in taken:
        name += "_"
    return name


def is_bookkeeping(name: str) -> bool:
    """Whether it is the name of a tally or of an OR gate."""
    return bool(re.fullmatch(r"(tally|any)_\d+", name))


def check_name(name: Any) -> str:
    """A name must serve in expressions, in evidence and in GeNIe."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"the name '{name}' must be a letter followed by letters, digits or _")
    if name in RESERVED or keyword.iskeyword(name):
        raise InputError(f"the name '{name}' is reserved; choose another")
    return name


def is_generated(name: str, with_structure: bool) -> bool:
    """Whether bnrel may give a node or a state this name, so that a model may not."""
    if name == SYSTEM or is_bookkeeping(name):
        return True
    if not with_structure:
        return False
    return name in (STRUCTURE, SCENARIO, CONFIGURATION, OFFSET, NO_LOSS, INTACT) or bool(
        re.fullmatch(r"step_\d+", name)
    )
