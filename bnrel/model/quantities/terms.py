"""Whatever stands for a number in a model: a quantity, an expression or a function."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Protocol

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.data_files import DataFiles, Folder
from bnrel.model.quantities.expressions import LARGEST_NUMBER, Expression
from bnrel.model.quantities.units import ANGLE, ONE, Unit, parse_quantity, require

Values = Mapping[str, Array]

WRITTEN_DIGITS = 10  # of a quantity that is quoted from the model
QUOTED_NUMBER, QUOTED_ENTRY = 30, 80  # characters
SAME_RESULT = 1e-6  # relative: a function's result for one case, alone and among others


class Reader(Protocol):
    @property
    def names(self) -> tuple[str, ...]:
        """The variables that it reads."""


def names_in(readers: Iterable[Reader]) -> tuple[str, ...]:
    """The variables that any of them reads, each once."""
    return tuple(dict.fromkeys(name for reader in readers for name in reader.names))


class Term(Reader, Protocol):
    def __call__(self, values: Values) -> Array:
        """Its value in SI, for one value or one array of each variable."""

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        """Its unit, or None where that is not known."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: Unit | None = None
    names = ()

    def __call__(self, values: Values) -> Array:
        return np.array(self.value)

    def __str__(self) -> str:
        return (self.unit or ONE).show(self.value, WRITTEN_DIGITS)

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return self.unit


@dataclass(frozen=True)
class Formula:
    """One of our own functions, with a term for each of its arguments and the units that it ``expects`` of them.

    ``wording`` tells a reviewer what it does, with its arguments in braces.
    """

    function: Callable[..., Array]
    arguments: Mapping[str, Term]
    unit: Unit | None = None
    expects: Mapping[str, Unit] = field(default_factory=dict)
    label: str = ""
    wording: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return names_in(self.arguments.values())

    def __call__(self, values: Values) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.function(**{key: term(values) for key, term in self.arguments.items()}), float)

    def __str__(self) -> str:
        name = self.label or getattr(self.function, "__name__", "function")
        return f"{name}({', '.join(f'{key}={term}' for key, term in self.arguments.items())})"

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        for key, term in self.arguments.items():
            with within(key):
                require(term.unit_given(units), self.expects.get(key))
        return self.unit


@dataclass(frozen=True)
class Function:
    """A user's Python function, whose parameters without a default are named after variables."""

    function: Callable[..., Any]
    names: tuple[str, ...]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Function":
        try:
            parameters = inspect.signature(function).parameters.values()
        except ValueError:
            raise InputError("the function's parameters must be named after variables") from None
        named = (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        return cls(function, tuple(p.name for p in named if p.default is p.empty))

    def __call__(self, values: Values) -> Array:
        return self.tried(values)[0]

    def tried(self, values: Values) -> tuple[Array, bool]:
        """Its values, and whether it could take all the cases at once."""
        columns, shape = self._columns(values)
        with np.errstate(all="ignore"):
            together = self._together(columns, shape) if math.prod(shape) > 1 else None
        return (self.one_by_one(values), False) if together is None else (together, True)

    def one_by_one(self, values: Values) -> Array:
        columns, shape = self._columns(values)
        with np.errstate(all="ignore"):
            return np.array([self._one(columns, case) for case in np.ndindex(shape)]).reshape(shape)

    def _columns(self, values: Values) -> tuple[Values, tuple[int, ...]]:
        columns = dict(zip(self.names, np.broadcast_arrays(*(values[name] for name in self.names)), strict=True))
        return columns, next((column.shape for column in columns.values()), ())

    def _together(self, columns: Values, shape: tuple[int, ...]) -> Array | None:
        """A function written for one case, with np.sum or np.max in it, may mix the cases without a word.

        So the first and the last case are tried alone as well.
        """
        with suppress(TypeError, ValueError):
            values = np.asarray(self.function(**columns), float)
            alone = np.array([self._one(columns, case) for case in (0, -1)])
            if values.shape == shape and np.allclose(values[[0, -1]], alone, SAME_RESULT, 0, equal_nan=True):
                return values
        return None

    def _one(self, columns: Values, case: Any) -> float:
        try:
            return float(np.reshape(self.function(**{name: own[case] for name, own in columns.items()}), ()))
        except (TypeError, IndexError):  # it may take nothing but arrays
            return float(np.reshape(self.function(**{name: own[case][None] for name, own in columns.items()}), ()))
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and "domain" not in str(error) and "expected a" not in str(error):
                raise
            return math.nan  # where NumPy would have said so

    def __str__(self) -> str:
        return f"{getattr(self.function, '__name__', 'function')}({', '.join(self.names)})"

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return None


@dataclass(frozen=True)
class Renamed:
    """A term that reads ``others`` in place of some of its variables."""

    term: Term
    others: Mapping[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.others.get(name, name) for name in self.term.names)

    def __call__(self, values: Values) -> Array:
        return self.term(self._own(values))

    def __str__(self) -> str:
        if str(self.term) in self.others:  # a name that bnrel has made may have several words
            return self.others[str(self.term)]
        return re.sub(r"\b[A-Za-z]\w*\b(?![=(])", lambda name: self.others.get(name[0], name[0]), str(self.term))

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return self.term.unit_given(self._own(units))

    def _own(self, named: Mapping[str, Any]) -> dict[str, Any]:
        return {name: named[other] for name, other in zip(self.term.names, self.names, strict=True)}


def term_for(name: str) -> Term:
    """One variable, whose name need not be one that an expression can hold."""
    return Renamed(Expression.parse("own"), {"own": name})


def original(entry: Any) -> Any:
    """Without any renaming."""
    return original(entry.term) if isinstance(entry, Renamed) else entry


def branches_of(margin: Term) -> Sequence[Term]:
    """The margins of which this one is the least, as far as can be told."""
    if isinstance(margin, Renamed):
        return [Renamed(branch, margin.others) for branch in branches_of(margin.term)]
    return margin.branches() if isinstance(margin, Expression) else [margin]


def as_list(entry: Any) -> list[Any]:
    """A single entry stands for a list of one."""
    return list(entry) if isinstance(entry, list | tuple) else [entry]


def parse_term(entry: Any) -> Term:
    if isinstance(entry, Formula):
        return entry
    if isinstance(entry, Real) and not isinstance(entry, bool):
        if not -LARGEST_NUMBER < entry < LARGEST_NUMBER:  # type: ignore[operator]
            raise InputError(f"{str(entry)[:QUOTED_NUMBER]} is not a finite number")
        return Quantity(float(entry))
    if isinstance(entry, str):
        quantity = parse_quantity(entry)
        return Quantity(*quantity) if quantity else Expression.parse(entry)
    if callable(entry):
        return Function.of(entry)
    raise InputError(f"expected a number, a quantity or an expression, got {repr(entry)[:QUOTED_ENTRY]}")


@dataclass
class Scope:
    """What is known of the variables so far: their units, the values of the constant ones, and which are bare."""

    files: DataFiles = field(default_factory=Folder)
    units: dict[str, Unit | None] = field(default_factory=dict)
    constants: dict[str, Array] = field(default_factory=dict)
    variables: dict[str, Any] = field(default_factory=dict)  # each one's term or distribution
    bare: set[str] = field(default_factory=set)  # written as non-zero numbers with no unit
    terms: list[Term] = field(default_factory=list)  # all that were checked
    used: set[str] = field(default_factory=set)
    shown: dict[str, Unit] = field(default_factory=dict)  # units that the entries themselves do not tell
    highest: dict[str, float] = field(default_factory=dict)  # in the record that a wave height was fitted to
    records: dict[str, Any] = field(default_factory=dict)  # what each fitted variable was fitted to
    storm_peaks: set[str] = field(default_factory=set)  # the wave heights that were fitted to storms
    wind_heights: dict[str, float] = field(default_factory=dict)  # that a record states of its wind's speed
    ready_made: dict[str, str] = field(default_factory=dict)  # a structure's own per component, with its copies' ending
    period: str | None = None
    years: int = 0  # of its life, if it has one
    runs_users_code: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def has_life(self) -> bool:
        return self.years > 0

    def check(self, term: Term, wanted: Unit | None = None) -> Unit | None:
        """The term's unit, once its names are known to exist and its unit to be of the kind wanted."""
        for name in term.names:
            if name not in self.units:
                raise unknown("variable", name, self.units)
        self.used.update(term.names)
        self.terms.append(term)
        self.runs_users_code |= isinstance(term, Function)
        unit = term.unit_given(self.units)
        require(unit, wanted)
        if wanted and wanted.dimension == ANGLE.dimension and self.is_bare(term):
            raise InputError(f"an angle must state its unit, as in 45 deg; '{term}' has none")
        value = self.constant(term)
        if value is not None and not math.isfinite(value):
            raise InputError(f"'{term}' is {'NaN' if math.isnan(value) else 'infinite'}")
        return unit

    def is_bare(self, term: Term) -> bool:
        if isinstance(term, Quantity):
            return term.unit is None and term.value != 0
        return str(term) in self.bare

    def constant(self, term: Term) -> float | None:
        """The term's value, if no random variable enters it."""
        return float(term(self.constants)) if all(name in self.constants for name in term.names) else None
