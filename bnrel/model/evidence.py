"""Evidence, as people write it: ``tendon failed``, ``2 m < surge < 3 m``, ``r4 = 150 +- 15``."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bnrel.arrays import TINY
from bnrel.errors import InputError, excerpt, shown, unknown, within
from bnrel.model.node_names import REMOVED
from bnrel.model.quantities.terms import Quantity, Scope
from bnrel.model.quantities.units import QUANTITY, Unit, parse_quantity
from bnrel.probability.observation import Observation

NAME = r"[A-Za-z]\w*"
FORMS = "write it like 'tendon failed', 'hs > 6 m', '2 m < surge < 3 m', 'hs = 6 m' or 'r4 = 150 +- 15'"
CONVERSION_ERROR = 1e-9  # relative: how far a categorical value may be off after a change of unit


@dataclass(frozen=True)
class State:
    text: str
    node: str
    state: str


@dataclass(frozen=True)
class Range:
    """``low < value <= high``. The bounds are moved by a rounding error to say which ends are included."""

    text: str
    node: str
    low: float
    high: float
    quantities: tuple[Quantity, ...] = ()


@dataclass(frozen=True)
class Reading:
    """A measurement with a normal ``error``, or with none an exact value."""

    text: str
    node: str
    value: float
    error: float = 0.0
    quantities: tuple[Quantity, ...] = ()


Evidence = State | Range | Reading


class Cited(str):
    """Evidence from a file, with that file's name and SHA-256 for the report."""

    checksum: tuple[str, str]


def parse_evidence(text: str) -> Evidence:
    if not isinstance(text, str):
        raise InputError(f"evidence must be text, not {shown(text)}; {FORMS}")
    with within(f"evidence '{excerpt(text)}'"):
        tidy = " ".join(text.replace("≤", "<=").replace("≥", ">=").split())
        parts = re.split(r" ?([<>]=?) ?", tidy)
        if len(parts) > 1:
            return _range(text, sides=parts[::2], signs=parts[1::2])
        match = re.fullmatch(rf"({NAME})(?: ?==? ?| )(.+)", tidy)
        if not match:
            raise InputError(FORMS)
        node, said = match.groups()
        parts = re.split(r"\+-|\+/-|±", said)
        if len(parts) == 1 and not QUANTITY.fullmatch(said):
            return State(text, node, said)
        return _reading(text, node, _quantities(parts))


def says_removed(evidence: Evidence) -> bool:
    return isinstance(evidence, State) and evidence.state.lower() == REMOVED


def observe_state(evidence: Evidence, *spellings: Sequence[str]) -> Observation:
    """The evidence on a node with these states, which may be spelt in several ways."""
    not_numeric = InputError(f"{evidence.node} is not numeric; name one of its states, such as {spellings[0][-1]}")
    if isinstance(evidence, Range):
        raise not_numeric
    # A state may be named like a number, and is then parsed as one.
    said = evidence.state if isinstance(evidence, State) else evidence.text.strip()[len(evidence.node) :].strip("= \t")
    for fold in (str, str.lower):
        for states in spellings:
            folded = [fold(state) for state in states]
            if fold(said) in folded:
                return Observation.of_state(folded.index(fold(said)))
    if not isinstance(evidence, State):
        raise not_numeric
    raise unknown("state", said, spellings[0])


def observe_value(evidence: Range | Reading, unit: Unit | None, discrete: bool) -> Observation:
    """The evidence on a numeric node. Refuses units that are not of the node's kind."""
    for quantity in evidence.quantities:
        Scope().check(quantity, unit)
    if isinstance(evidence, Range):
        return Observation(evidence.low, evidence.high)
    if discrete and not evidence.error:
        slack = CONVERSION_ERROR * abs(evidence.value)
        return Observation(evidence.value - slack - TINY, evidence.value + slack)
    return Observation(value=evidence.value, error=evidence.error)


def _quantities(texts: list[str]) -> tuple[Quantity, ...]:
    quantities = []
    for text in texts:
        parsed = parse_quantity(text)
        if not parsed:
            raise InputError(f"'{text.strip()}' is not a quantity; {FORMS}")
        quantities.append(Quantity(*parsed))
    some_bare = any(Scope().is_bare(quantity) for quantity in quantities)
    some_scaled = any(quantity.unit and quantity.unit.factor != 1 for quantity in quantities)
    if some_bare and some_scaled:
        raise InputError("give both numbers their unit, since a bare number is SI")
    return tuple(quantities)


def _reading(text: str, node: str, quantities: tuple[Quantity, ...]) -> Reading:
    value, *errors = (quantity.value for quantity in quantities)
    if len(errors) > 1 or (errors and errors[0] <= 0):
        raise InputError("a measurement has one error, which is a standard deviation and must be positive")
    return Reading(text, node, value, sum(errors), quantities)


def _range(text: str, sides: list[str], signs: list[str]) -> Range:
    named = [i for i, side in enumerate(sides) if re.fullmatch(NAME, side)]
    one_sided = len(signs) == 1 and len(named) == 1
    two_sided = len(signs) == 2 and named == [1] and signs[0][0] == signs[1][0]
    if not (one_sided or two_sided):
        raise InputError(FORMS)
    others = [i for i in range(len(sides)) if i not in named]
    quantities = _quantities([sides[i] for i in others])
    low, high = -math.inf, math.inf
    for i, sign, quantity in zip(others, signs, quantities, strict=True):
        just_below = math.nextafter(quantity.value, -math.inf)
        is_lower_bound = sign.startswith("<") == (i < named[0])
        if is_lower_bound:
            low = just_below if "=" in sign else quantity.value
        else:
            high = quantity.value if "=" in sign else just_below
    if low >= high:
        raise InputError("impossible: the range is empty")
    return Range(text, sides[named[0]], low, high, quantities)
