"""``structure.fatigue``: where a year's cycles come from."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Protocol, Self

from pydantic import BeforeValidator, Field, model_validator

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.model.entries import Duration, Entries, FileName, Positive, choice, varying
from bnrel.model.quantities.terms import as_list
from bnrel.model.quantities.units import FORCE, ONE
from bnrel.model.structures.mooring.weather import Heading, Speed
from bnrel.model.variables.reading import Variable

PERIOD_KINDS = ("peak", "zero-crossing", "energy", "mean")
OF_SEAS = ("weather", "period", "hs_column", "period_column", "hs_unit", "station", "at", "good_flags")
OF_RECORDS = ("channels", "unit", "skip")


class Loading(NamedTuple):
    """Of one segment in each sea state: the sum of range^m that it adds to a year, and its mean tension."""

    moment: Array
    mean: Array


class Source(Protocol):
    @property
    def assumptions(self) -> Sequence[str]: ...

    def loading(self, line: int, position: int, m: float) -> Loading: ...

    def doubts(self, line: int, position: int, m: float) -> Sequence[str]:
        """Each is said of the segment, after its name."""


class Record(Entries):
    """One sea state, with its ``share`` of the year or its ``time`` in one. Several files are runs of the same."""

    file: Annotated[tuple[FileName, ...], BeforeValidator(as_list), Field(min_length=1)]
    share: Annotated[Positive, Field(le=1)] | None = None
    time: Duration | None = None

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        self.one_of("share", "time")
        return self


class EverydayWeather(Entries):
    """In place of the storm's."""

    wind_speed: Speed | None = None
    current_speed: Speed | None = None
    heading: Heading | None = None
    wind_heading: Heading | None = None
    current_heading: Heading | None = None
    gamma: Annotated[Variable, varying(ONE)] | None = None
    force: Annotated[Variable, varying(FORCE)] | None = None


class Fatigue(Entries):
    """The sea states of a ``metocean`` record, or ``records`` of the tensions.

    ``model_error`` multiplies the ranges.
    """

    metocean: Any = None
    weather: EverydayWeather = Field(default_factory=EverydayWeather)
    period: Annotated[str, choice(*PERIOD_KINDS)] | None = None
    hs_column: Any = None
    period_column: Any = None
    hs_unit: Any = None
    station: Any = None
    at: Any = None
    good_flags: Any = None
    records: Annotated[tuple[Record, ...], Field(min_length=1)] | None = None
    channels: dict[str, str] = Field(default_factory=dict)
    unit: str | None = None
    skip: Duration = 0.0
    model_error: Annotated[Variable, varying(ONE)] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self.one_of("metocean", "records")
        for key in OF_SEAS if self.records else OF_RECORDS:
            if key in self.model_fields_set:
                raise InputError(f"{key}: goes with {'metocean' if self.records else 'records'}")
        return self
