"""The building blocks of the schema: groups of keys, and the kinds of value that they take."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    GetPydanticSchema,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, core_schema

from bnrel.errors import LONGEST_ENTRY, InputError, shown, unknown
from bnrel.model.node_names import check_name
from bnrel.model.quantities import units
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Scope, Term, parse_term
from bnrel.model.quantities.units import Unit
from bnrel.model.variables.distributions import Distribution, certain
from bnrel.model.variables.reading import Variable, check, parse_variable
from bnrel.readers.text import file_name

EXAMPLE_KEYS = 4  # in a message
BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
EXPECTED = {  # by the start of pydantic's name for the error
    "int": "a whole number",
    "float": "a plain number, such as 0.05",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "a name",
    "dict": "names, each followed by a colon and its entry",
}

Sign = Literal["", "positive", "zero or more"]


class Entries(BaseModel):
    """A group of keys, none of which may be misspelt. A key that is left empty counts as absent."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, entries: Any) -> Any:
        if not isinstance(entries, Mapping):
            examples = ", ".join(list(cls.model_fields)[:EXAMPLE_KEYS])
            raise InputError(f"expected keys such as {examples}; got {shown(entries)}")
        for key in entries:
            if str(key).partition(":")[0] in cls.model_fields and key not in cls.model_fields:
                raise InputError(f"'{key}' needs a space after its colon")
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
        return {key: entry for key, entry in entries.items() if entry is not None}

    @classmethod
    def read(cls, entries: Any, scope: Scope | None = None, at: tuple[str, ...] = ()) -> Self:
        """Validate the entries that stand ``at`` a path in the model."""
        try:
            return cls.model_validate(entries, context=scope)
        except ValidationError as error:
            first = error.errors()[0]
        path = ".".join(str(key) for key in (*at, *first["loc"]) if key != "[key]")
        raise InputError(f"{path}: {_cause(first)}" if path else _cause(first))

    def one_of(self, *keys: str) -> None:
        """Refuse unless exactly one of the keys is given."""
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise InputError(f"give one, and only one, of {' and '.join(keys)}")


def _cause(error: ErrorDetails) -> str:
    """One of pydantic's errors, in our words."""
    kind, limits, got = error["type"], error.get("ctx", {}), shown(error["input"])
    match kind:
        case "value_error":
            return str(limits["error"])
        case "tuple_type":
            return f"expected a list, as in [{str(error['input'])[:LONGEST_ENTRY]}]"
        case "too_short":
            return f"needs at least {limits['min_length']} in its list"
        case "too_long" if limits["field_type"] == "Dictionary":
            return f"has {limits['actual_length']:,} entries, more than the limit of {limits['max_length']:,}"
        case "too_long":
            return f"takes at most {limits['max_length']} in its list; got {got}"
        case "missing" | "string_too_short":
            return "is missing"
    for bound, words in BOUNDS.items():
        if bound in limits:
            return f"must be {words} {limits[bound]:g}; got {got}"
    return f"expected {EXPECTED.get(kind.split('_')[0], 'something else')}; got {got}"


def _with_scope(read: Callable[[Any, Scope], Any]) -> GetPydanticSchema:
    def validate(entry: Any, info: ValidationInfo) -> Any:
        return read(entry, info.context or Scope())

    return GetPydanticSchema(lambda source, handler: core_schema.with_info_plain_validator_function(validate))


def _check_sign(term: Term, value: float | None, sign: Sign) -> None:
    if value is None or not sign:
        return
    if not (value > 0 if sign == "positive" else value >= 0):
        raise InputError(f"must be {sign}, not {term}")


def constant(unit: Unit | None, sign: Sign = "") -> GetPydanticSchema:
    """A quantity, or an expression of constants, as a float in SI."""

    def read(entry: Any, scope: Scope) -> float:
        term = parse_variable(entry)
        if isinstance(term, Distribution):
            raise InputError("must be constant, not a distribution")
        scope.check(term, unit)
        value = scope.constant(term)
        if value is None:
            raise InputError(f"must be constant, but '{term}' depends on a random variable")
        _check_sign(term, value, sign)
        return value

    return _with_scope(read)


def _cov(entry: Any, scope: Scope) -> Term:
    """A strength's coefficient of variation."""
    parsed = parse_term(entry)
    scope.check(parsed, units.ONE)
    value = scope.constant(parsed)
    if value is not None and not 0 < value <= 1:
        raise InputError(f"must be a ratio above 0 and up to 1, such as 0.1 or 10 %, not {parsed}")
    return parsed


def term(unit: Unit | None, sign: Sign = "") -> GetPydanticSchema:
    """A quantity, or an expression of any variables."""

    def read(entry: Any, scope: Scope) -> Term:
        parsed = parse_term(entry)
        scope.check(parsed, unit)
        _check_sign(parsed, scope.constant(parsed), sign)
        return parsed

    return _with_scope(read)


def varying(unit: Unit | None) -> GetPydanticSchema:
    """A term or a distribution."""
    return _with_scope(lambda entry, scope: _varying(entry, scope, unit))


def _varying(entry: Any, scope: Scope, unit: Unit | None) -> Variable:
    variable = parse_variable(entry)
    check(variable, scope, unit)
    return variable


def _capacity(entry: Any, scope: Scope) -> Distribution:
    variable = _varying(entry, scope, units.FORCE)
    if isinstance(variable, Distribution) and variable.epistemic:
        raise InputError("a capacity cannot be epistemic itself; make one of its parameters an epistemic variable")
    if isinstance(variable, Distribution) and variable.yearly:
        raise InputError(
            "a capacity is drawn once; for one that varies from year to year, let it read a yearly variable"
        )
    return variable if isinstance(variable, Distribution) else certain(variable)


def duration(entry: Any, scope: Scope) -> float:
    """A bare number would be seconds, and is surely meant as years."""
    parsed = parse_term(entry)
    scope.check(parsed, units.TIME)
    value = scope.constant(parsed)
    if value is None or value < 0 or scope.is_bare(parsed):
        raise InputError(f"expected a constant time with its unit, such as 2 years; got {parsed}")
    return value


def margin(entry: Any, scope: Scope) -> Term:
    """Of a limit state, or of wear."""
    parsed = parse_term(entry)
    if isinstance(parsed, Expression) and parsed.is_comparison:
        raise InputError("a limit state is a margin that fails at <= 0, such as 'capacity - load', not a comparison")
    scope.check(parsed)
    return parsed


def choice(*choices: str) -> PlainValidator:
    """One of a few words, in any letter case."""

    def read(entry: Any) -> str:
        word = str(entry).lower()
        if word not in choices:
            raise unknown("choice", entry, choices)
        return word

    return PlainValidator(read)


Name = Annotated[str, PlainValidator(check_name)]
Capacity = Annotated[Distribution, _with_scope(_capacity)]
Scatter = Annotated[Term, _with_scope(_cov)]
Duration = Annotated[float, _with_scope(duration)]
Coordinate = Annotated[float, constant(units.LENGTH)]
Length = Annotated[float, constant(units.LENGTH, "positive")]
Distance = Annotated[float, constant(units.LENGTH, "zero or more")]
Force = Annotated[float, constant(units.FORCE, "positive")]
Angle = Annotated[float, constant(units.ANGLE)]
Coefficient = Annotated[float, constant(units.ONE, "zero or more")]
Positive = Annotated[float, constant(units.ONE, "positive")]
FileName = Annotated[Path, PlainValidator(file_name)]
