"""A node of the network."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from bnrel.arrays import Array
from bnrel.model.node_names import INTACT
from bnrel.probability.observation import Observation
from bnrel.tables.bins import Bins

MAX_ENTRIES = 20_000_000  # in one table: 160 MB
NOT_SAVED = {"saved": False}  # the metadata of a field that is no part of the saved format


class Role(StrEnum):
    """The kinds of node. The values stand in saved networks and in exports, so they are kept for good."""

    VARIABLE = "variable"
    SCENARIO = "scenario"
    STEP = "step"
    CONFIGURATION = "configuration"
    COMPONENT = "component"
    CAPACITY = "capacity"  # below its component; one that is kept is a variable
    OFFSET = "offset"
    LIMIT_STATE = "limit_state"
    INSPECTION = "inspection"
    LOGIC = "logic"
    SYSTEM = "system"
    EVIDENCE = "evidence"  # only in a refined network, which is never saved


@dataclass(frozen=True)
class LossSequence:
    """One order in which a structure loses components. Those of one step go together."""

    steps: tuple[tuple[str, ...], ...]

    @property
    def step_labels(self) -> list[str]:
        return [" with ".join(components) for components in self.steps]

    @property
    def label(self) -> str:
        return " then ".join(self.step_labels) or INTACT


@dataclass(frozen=True, eq=False)
class Node:
    """A node with its conditional probability table.

    Attributes
    ----------
    table
        Has one axis for each parent, and last one for the node's own states.
    source
        Where the table came from, in words for a reviewer.
    sampled
        Whether the table is an estimate, whose zeros may only be small.
    bins
        Of a numeric node.
    sequences
        Of the scenario node: the sequence that each state stands for, or None where it is a pool of several.
    rare
        In an export: the positions of the states that are too rare for a click to give ``system`` rightly. None if
        that was not judged.
    """

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: Array
    role: Role
    source: str = ""
    sampled: bool = False
    bins: Bins | None = None
    sequences: tuple[LossSequence | None, ...] = field(default=(), metadata=NOT_SAVED)
    rare: tuple[int, ...] | None = field(default=None, metadata=NOT_SAVED)

    @property
    def state_ids(self) -> list[str]:
        """The states as other programs can name them."""
        return identifiers(self.states)

    def observed_in(self, state: int) -> Observation:
        """The observation that the node is in the state at this position."""
        return self.bins.range_of(state) if self.bins else Observation.of_state(state)


def identifiers(labels: Iterable[str]) -> list[str]:
    """Each label as a letter followed by letters, digits and _, and different from the others."""
    made: dict[str, None] = {}
    for label in labels:
        word = _identifier(label)
        while word in made:
            word += "_"
        made[word] = None
    return list(made)


def _identifier(label: str) -> str:
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", label):
        return label
    text = unicodedata.normalize("NFKD", label).replace("°", "deg").replace("%", "percent")
    text = re.sub(r"-(?=\d)", "minus", text).replace("+", "").replace("/", " per ")
    text = re.sub(r"(?<=\d)\.(?=\d)", "p", text)
    word = "_".join(re.findall(r"[A-Za-z0-9]+", text))
    if word[:1].isalpha():
        return word
    return f"from_{word}" if "_to_" in word else f"is_{word}"
