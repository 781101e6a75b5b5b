"""The loads of a mooring in a sea: those of the highest storm, and of each of the others."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bnrel.errors import InputError, listed
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Formula, Quantity, Renamed, Scope, Term, names_in
from bnrel.model.quantities.units import ANGLE, LENGTH, ONE, SPEED, TIME, Unit
from bnrel.model.structures.assembly import Storms
from bnrel.model.structures.mooring.other_storms import behind, copied, drawn_afresh, is_chance
from bnrel.model.structures.mooring.weather import Current, Rotor, Sea, Wind
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.model.variables.reading import Variable, enter
from bnrel.model.variables.responses import PEAK_ENHANCEMENT
from bnrel.physics.mooring import storms
from bnrel.physics.mooring.sea_state import condition
from bnrel.physics.mooring.storms import in_storm
from bnrel.physics.sea import spectra

USUAL_STORMS = 4  # that are followed, of a fit to a record's storms
MOST_NAMED = 8
PEAKS = (storms.PEAK, storms.PEAK_X, storms.PEAK_Y, storms.LATER_PEAK)
UNITS: dict[str, Unit] = {
    **{condition(name): TIME for name in ("tp", "duration")},
    **{condition(name): ANGLE for name in ("heading", "wind_heading", "current_heading")},
    **{condition(name): SPEED for name in ("wind_speed", "current_speed")},
    **dict.fromkeys((condition("gamma"), storms.MODEL_ERROR, *PEAKS), ONE),
    condition("hs"): LENGTH,
}


class Weather(NamedTuple):
    """As the model states it."""

    sea: Sea
    wind: Wind | None
    current: Current | None
    rotor: Rotor | None


class OtherSea(NamedTuple):
    """What is stated of a sea besides the highest. With no ``hs``, it is the next storm's."""

    hs: Term | None = None
    wind_speed: Term | None = None


class SeaLoads(NamedTuple):
    """``first`` has the highest storm's and the lasting ones, and ``others`` those that differ in the other seas."""

    first: Mapping[str, Term]
    others: Mapping[str, Term]
    storms: Storms
    least_storm: int | None
    assumptions: list[str]


@dataclass
class NewVariables:
    """Those that the structure brings."""

    scope: Scope
    added: dict[str, Variable] = field(default_factory=dict)

    def add(self, name: str, variable: Variable) -> None:
        if name in self.scope.units:
            raise InputError(f"the name of its random {name} collides with one of the variables; choose another")
        self.added[name] = variable
        enter(name, variable, self.scope)

    def term(self, name: str, variable: Variable) -> Term:
        """A distribution becomes a variable."""
        if not isinstance(variable, Distribution):
            return variable
        self.add(name, variable)
        return Expression.parse(name)


def sea_loads(
    weather: Weather,
    typed: Mapping[str, Variable],
    lasting: Mapping[str, Variable],
    of_capacities: Collection[str],
    rated_speed: float | None,
    scope: Scope,
) -> SeaLoads:
    """The ``typed`` forces come with each storm. The ``lasting`` loads, and the variables ``of_capacities``, do not.

    ``rated_speed`` is the wind's, if there is a rotor that runs.
    """
    new, sea = NewVariables(scope), weather.sea
    of_storm = _conditions(weather, new) | {name: new.term(name, load) for name, load in typed.items()}
    of_weather, peaks = names_in(of_storm.values()), _peaks(new)
    of_storm[storms.PEAK] = peaks[storms.PEAK]
    of_period = {name: peak for name, peak in peaks.items() if name not in of_storm}
    of_period[storms.MODEL_ERROR] = _model_error(sea.model_error, new)
    of_period |= {name: new.term(name, load) for name, load in lasting.items()}

    ranked, count = _ranked(sea, of_storm[condition("hs")], scope)
    staying = set(behind([*names_in(of_period.values()), *of_capacities], scope))
    if count and ranked in staying:
        raise InputError(
            f"sea.storms: {ranked} differs from storm to storm, so a capacity or a pretension cannot read it"
        )
    afresh = drawn_afresh(names_in(of_storm.values()), staying, scope)
    rated = _rated_sea(weather.rotor, rated_speed, ranked, count, new)
    seas = [OtherSea() for _ in range(count - 1)] + ([rated] if rated else [])
    others, copies = _other_loads(seas, of_storm, afresh, ranked, new)

    record = Storms(
        variables=new.added,
        weather=of_weather,
        heading=of_storm[condition("heading")].names,
        peaks=names_in(peaks.values()),
        copies=copies,
        ranked=ranked,
        model_error=tuple(behind(of_period[storms.MODEL_ERROR].names, scope)),
        stages=(storms.SURGE, storms.TENSION),
        lasting=(storms.LAST_STORM,),
    )
    chance = [name for name in afresh if is_chance(scope.variables[name]) and name not in record.peaks]
    assumptions = _assumptions(count, chance, weather.rotor if rated else None)
    return SeaLoads(of_storm | of_period, others, record, count - 1 if count > 1 else None, assumptions)


def _peaks(new: NewVariables) -> dict[str, Term]:
    score = parametric("normal", mean=Quantity(0.0), std=Quantity(1.0))
    return {name: new.term(name.removeprefix(condition("")), score) for name in PEAKS}


def _rated_sea(
    rotor: Rotor | None, speed: float | None, ranked: str | None, count: int, new: NewVariables
) -> OtherSea | None:
    """That in which the rotor runs at its greatest thrust, if it runs and the model tells how high that sea is."""
    if not rotor or speed is None:
        return None
    if rotor.rated_sea or count:
        return OtherSea(new.term("rated_sea", rotor.rated_sea) if rotor.rated_sea else None, Quantity(speed, SPEED))
    if ranked and new.scope.period and "sea state" not in new.scope.period:
        new.scope.warnings.append(
            "the rotor's time at its rated speed is left out; give sea.storms, or rotor.rated_sea"
        )
    return None


def _other_loads(
    seas: Sequence[OtherSea], first: Mapping[str, Term], afresh: Collection[str], ranked: str | None, new: NewVariables
) -> tuple[dict[str, Term], tuple[dict[str, str], ...]]:
    """The loads that differ from the ``first`` sea's; and for each sea, the names of its copies of those ``afresh``."""
    loads, copies = dict[str, Term](), []
    for storm, sea in enumerate(seas, 1):
        for name, variable in copied(afresh, storm, ranked, sea.hs, new.scope).items():
            new.add(name, variable)
        copies.append({name: in_storm(name, storm) for name in afresh})
        loads |= {in_storm(name, storm): Renamed(load, copies[-1]) for name, load in first.items() if load.names}
        loads |= {in_storm(condition(name), storm): load for name, load in sea._asdict().items() if load}
    return loads, tuple(copies)


def _conditions(weather: Weather, new: NewVariables) -> dict[str, Term]:
    sea, calm = weather.sea, Quantity(0.0)
    gamma = new.term("gamma", sea.gamma or Quantity(PEAK_ENHANCEMENT[sea.spectrum]))
    terms = {"hs": new.term("hs", sea.hs), "gamma": gamma, "duration": new.term("duration", sea.duration)}
    if sea.tp:
        terms["tp"] = new.term("tp", sea.tp)
    elif sea.tz:
        given = {"zero_crossing_period": new.term("tz", sea.tz), "gamma": gamma}
        terms["tp"] = Formula(spectra.peak_period, given, TIME)
    terms["heading"] = new.term("sea_heading", sea.heading)
    for kind, flow in (("wind", weather.wind), ("current", weather.current)):
        terms[f"{kind}_speed"] = new.term(f"{kind}_speed", flow.speed) if flow else calm
        terms[f"{kind}_heading"] = (
            new.term(f"{kind}_heading", flow.heading) if flow and flow.heading else terms["heading"]
        )
    return {condition(name): term for name, term in terms.items()}


def _model_error(stated: Variable | None, new: NewVariables) -> Term:
    return new.term(
        "model_error", replace(stated, epistemic=True) if isinstance(stated, Distribution) else stated or Quantity(1.0)
    )


def _ranked(sea: Sea, hs: Term, scope: Scope) -> tuple[str | None, int]:
    """The one variable by chance behind the height, if there is such, and how many storms go by it."""
    chance = [name for name in behind(hs.names, scope) if is_chance(scope.variables[name])]
    fitted = [name for name in chance if name in scope.storm_peaks]
    candidates = [name for name in fitted or chance if not scope.variables[name].is_categorical]
    ranked = candidates[0] if len(fitted or chance) == len(candidates) == 1 else None
    if sea.storms and sea.storms > 1 and not ranked:
        raise InputError("sea.storms: hs must be one continuous random variable, the greatest of the period")
    return ranked, (sea.storms or USUAL_STORMS * bool(fitted)) * bool(ranked)


def _assumptions(count: int, afresh: list[str], rotor: Rotor | None) -> list[str]:
    found = ["Only one sea state is followed."]
    if count > 1:
        found = [
            f"The period's {count} highest storms are followed, each as its peak for the duration, and each with its "
            f"own {listed(afresh, MOST_NAMED)}. The nodes of those are of the highest.",
            "A line that breaks is replaced before the next storm.",
        ]
    if rotor:
        sea = "its rated_sea" if rotor.rated_sea else "a sea as high as the next storm"
        found.append(f"The rotor also runs at its greatest thrust, for one duration, in {sea}.")
    return found
