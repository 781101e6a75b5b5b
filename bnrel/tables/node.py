"""A node of the network."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from bnrel.arrays import Array
from bnrel.tables.bins import Bins

SYSTEM = "system"
MAX_ENTRIES = 20_000_000  # in one table: 160 MB
SAFE_FAILED = ("safe", "failed")


@dataclass(frozen=True, eq=False)
class Node:
    """``table`` has one axis for each parent, and last one for the node's own states.

    ``role`` is one of variable, scenario, step, configuration, component, offset, limit_state, logic and system.
    ``source`` says where the table came from. A ``sampled`` table is an estimate, and its zeros may only be small.
    """

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: Array
    role: str
    source: str = ""
    sampled: bool = False
    bins: Bins | None = None

    @property
    def state_ids(self) -> list[str]:
        """The states as other programs can name them."""
        return identifiers(self.states)


def identifiers(labels: Iterable[str]) -> list[str]:
    """Each label as a letter followed by letters, digits and _, and different from the others."""
    made: dict[str, None] = {}
    for label in labels:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", word := label):
            word = unicodedata.normalize("NFKD", label).replace("°", "deg").replace("%", "percent")
            word = re.sub(r"-(?=\d)", "minus", word).replace("+", "").replace("/", " per ")
            word = "_".join(re.findall(r"[A-Za-z0-9]+", re.sub(r"(?<=\d)\.(?=\d)", "p", word)))
            word = word if word[:1].isalpha() else f"{'from' if '_to_' in word else 'is'}_{word}"
        while word in made:
            word += "_"
        made[word] = None
    return list(made)
