"""``check``: the code that a mooring is held against, and the weather in which."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from bnrel.errors import InputError, unknown, within
from bnrel.model.entries import Entries, Positive, duration
from bnrel.model.quantities.terms import Scope, as_list, names_in, parse_term
from bnrel.model.quantities.units import ONE
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import in_order
from bnrel.physics.constants import YEAR
from bnrel.physics.mooring.codes import CODES, Code, Criteria, Factors

USUAL_RETURN_PERIOD = 100 * YEAR
NO_MOORING = "a code check is of a mooring's lines; for another structure, see bnrel.strength_factors"


@dataclass(frozen=True)
class CodeCheck:
    """Times are in s. With no ``return_periods`` by variable, the ``return_period`` is that of the weather's causes."""

    code: Code | None = None
    return_period: float = USUAL_RETURN_PERIOD
    return_periods: Mapping[str, float] = field(default_factory=dict)
    values: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    year: int | None = None


def _on_both(entry: Any) -> Any:
    return entry if isinstance(entry, Mapping) else {"mean": entry, "dynamic": entry}


class PartialFactors(Entries):
    mean: Positive
    dynamic: Positive


class OwnCode(Entries):
    intact: Annotated[PartialFactors, BeforeValidator(_on_both)]
    damaged: Annotated[PartialFactors, BeforeValidator(_on_both)]
    strength: Annotated[Positive, Field(le=1)] = 1.0

    def code(self) -> Code:
        intact, damaged = (Factors(own.mean, own.dynamic) for own in (self.intact, self.damaged))
        criteria = Criteria(intact, damaged, self.strength)
        return Code("the model's own factors", criteria, criteria, is_transcribed=False)


class CheckEntries(Entries):
    code: Any = None
    return_period: Any = None
    values: dict[str, Any] = Field(default_factory=dict)
    year: Annotated[int, Field(ge=1, strict=True)] | None = None


def read_check(entries: Mapping[str, Any], structure: StructuralSystem | None, scope: Scope) -> CodeCheck:
    stated = CheckEntries.read(entries, scope, ("check",))
    with within("check"):
        if not (structure and structure.assembly.pieces):
            raise InputError(NO_MOORING)
    if stated.year and stated.year > scope.years:
        raise InputError(f"check.year: the life has {scope.years} years" if scope.years else "check.year: needs a life")
    read = in_order(scope.variables, names_in(structure.loads.values()))
    values = {name: _values(name, entry, read, scope) for name, entry in stated.values.items()}
    for_all, by_variable = USUAL_RETURN_PERIOD, {}
    if isinstance(stated.return_period, Mapping):
        for name, entry in stated.return_period.items():
            with within(f"check.return_period.{name}"):
                _require_return_value(name, read, values, scope)
                by_variable[name] = _return_period(entry, scope)
    elif stated.return_period is not None:
        with within("check.return_period"):
            for_all = _return_period(stated.return_period, scope)
    return CodeCheck(_code(stated.code, scope), for_all, by_variable, values, stated.year)


def _code(entry: Any, scope: Scope) -> Code | None:
    if entry is None:
        return None
    if isinstance(entry, Mapping):
        return OwnCode.read(entry, scope, ("check", "code")).code()
    with within("check.code"):
        if str(entry).lower() not in CODES:
            raise unknown("code", entry, CODES)
    return CODES[str(entry).lower()]


def _return_period(entry: Any, scope: Scope) -> float:
    if (seconds := duration(entry, scope)) <= 0:
        raise InputError("must be positive")
    return seconds


def _require_weather(name: str, read: list[str], scope: Scope) -> None:
    """One that an override has made a constant stops the check alone, and no other analysis."""
    if name not in read and name not in scope.constants:
        raise unknown("variable of the loads", name, [each for each in read if each.isidentifier()])


def _require_return_value(name: str, read: list[str], values: Mapping[str, Any], scope: Scope) -> None:
    _require_weather(name, read, scope)
    variable = scope.variables[name]
    is_continuous = isinstance(variable, Distribution) and not (variable.is_categorical or variable.epistemic)
    if not is_continuous and name not in scope.constants:
        raise InputError("only a variable with a continuous distribution, which is not epistemic, has a return value")
    if name in values:
        raise InputError("it stands under values too; leave one out")


def _values(name: str, entry: Any, read: list[str], scope: Scope) -> tuple[float, ...]:
    with within(f"check.values.{name}"):
        _require_weather(name, read, scope)
        if getattr(scope.variables[name], "per_component", False):
            raise InputError("is per component, and stays at its median")
        found = []
        for term in map(parse_term, as_list(entry)):
            scope.check(term, unit := scope.units[name])
            if (value := scope.constant(term)) is None:
                raise InputError(f"must be constant, but '{term}' depends on a random variable")
            if scope.is_bare(term) and (unit or ONE).factor != 1:
                raise InputError(f"state its unit, as in {term} {(unit or ONE).symbol}")
            found.append(value)
        if not found:
            raise InputError("needs at least one value")
    return tuple(found)
