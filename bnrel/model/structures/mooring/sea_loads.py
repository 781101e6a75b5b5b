"""The loads of a mooring in a sea: those of the highest storm, and of each of the others."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.errors import InputError, listed
from bnrel.model.quantities.terms import Formula, Quantity, Renamed, Scope, Term, names_in
from bnrel.model.quantities.units import DEGREE, LENGTH, ONE, SPEED, TIME, Unit, parse_unit
from bnrel.model.structures.assembly import Storms
from bnrel.model.structures.mooring.other_storms import behind, copied, drawn_afresh, is_chance
from bnrel.model.structures.mooring.rated_seas import next_storm, rated_seas
from bnrel.model.structures.mooring.trials import values_at
from bnrel.model.structures.mooring.weather import Current, Rotor, Sea, Wind
from bnrel.model.structures.ready_made import add_variable, common
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.model.variables.reading import Variable
from bnrel.model.variables.responses import PEAK_ENHANCEMENT
from bnrel.physics.mooring import storms
from bnrel.physics.mooring.sea_state import condition
from bnrel.physics.mooring.storms import in_storm
from bnrel.physics.sea import spectra

USUAL_STORMS = 4  # that are followed, of a fit to a record's storms
MOST_NAMED = 8
HOUR = parse_unit("h")
TRIAL_SCORES = np.linspace(-3, 3, 13)
PEAKS = (storms.PEAK, storms.PEAK_X, storms.PEAK_Y, storms.LATER_PEAK)
UNITS: dict[str, Unit] = {
    **{condition(name): TIME for name in ("tp", "duration")},
    **{condition(name): DEGREE for name in ("heading", "wind_heading", "current_heading")},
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


class SeaLoads(NamedTuple):
    """``first`` has the highest storm's and the lasting ones, and ``others`` those that differ in the other seas.

    The first of its ``seas`` are so many ``storms``, and in the rest the rotor runs at its rated speed.
    """

    first: Mapping[str, Term]
    others: Mapping[str, Term]
    record: Storms
    storms: int
    seas: int
    assumptions: list[str]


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
    sea = weather.sea
    of_storm = _conditions(weather, scope) | {name: common(name, load, scope) for name, load in typed.items()}
    of_weather = names_in(of_storm.values())
    peaks = {name: _score(name.removeprefix(condition("")), scope) for name in PEAKS}
    of_storm[storms.PEAK] = peaks[storms.PEAK]
    of_period = {name: peak for name, peak in peaks.items() if name not in of_storm}
    of_period[storms.MODEL_ERROR] = _model_error(sea.model_error, scope)
    of_period |= {name: common(name, load, scope) for name, load in lasting.items()}

    ranked, count = _ranked(sea, of_storm[condition("hs")], scope)
    staying = set(behind([*names_in(of_period.values()), *of_capacities], scope))
    if count and ranked in staying:
        raise InputError(
            f"sea.storms: {ranked} differs from storm to storm, so a capacity or a pretension cannot read it"
        )
    afresh = drawn_afresh(names_in(of_storm.values()), staying, scope)
    others, copies = _lesser_storms(of_storm, afresh, ranked, count, scope)
    rated = _rated(weather.rotor, rated_speed, of_storm, ranked, count, scope)
    for number, loads in enumerate(rated, 1 + len(copies)):
        others |= {in_storm(name, number): load for name, load in loads.items()}

    errors = tuple(behind(of_period[storms.MODEL_ERROR].names, scope))
    computed = (storms.COMPUTED_TENSION,) if errors else ()
    record = Storms(
        weather=of_weather,
        heading=of_storm[condition("heading")].names,
        peaks=names_in(peaks.values()),
        rated_peaks=names_in(load for loads in rated for load in loads.values()),
        copies=copies,
        ranked=ranked,
        model_error=errors,
        stages=(storms.SURGE, *computed, storms.TENSION),
        lasting=(storms.LAST_STORM,),
    )
    chance = [name for name in afresh if is_chance(scope.variables[name]) and name not in record.peaks]
    scope.warnings += [_drawn_too_often(name, count) for name in chance if copies and _is_greatest(name, ranked, scope)]
    assumptions = [*_of_storms(count, chance, scope.has_life), *_of_rated(rated)]
    return SeaLoads(of_storm | of_period, others, record, 1 + len(copies), 1 + len(copies) + len(rated), assumptions)


def _score(name: str, scope: Scope) -> Term:
    return common(name, parametric("normal", mean=Quantity(0.0), std=Quantity(1.0)), scope)


def _lesser_storms(
    first: Mapping[str, Term], afresh: Collection[str], ranked: str | None, count: int, scope: Scope
) -> tuple[dict[str, Term], tuple[dict[str, str], ...]]:
    """The loads that differ from the ``first`` storm's; and for each, the names of its copies of those ``afresh``."""
    loads, copies = dict[str, Term](), []
    for storm in range(1, count):
        assert ranked
        for name, variable in copied(afresh, storm, ranked, scope).items():
            add_variable(name, variable, scope)
        copies.append({name: in_storm(name, storm) for name in afresh})
        loads |= {in_storm(name, storm): Renamed(load, copies[-1]) for name, load in first.items() if load.names}
    return loads, tuple(copies)


def _rated(
    rotor: Rotor | None,
    speed: float | None,
    storm: Mapping[str, Term],
    ranked: str | None,
    count: int,
    scope: Scope,
) -> list[dict[str, Term]]:
    """The seas in which the rotor runs at its greatest thrust, if it runs and the model tells how high they are."""
    if not rotor or speed is None:
        return []
    if rotor.rated_sea is not None:
        hs = rotor.rated_sea
    elif ranked and count:
        hs = next_storm(storm[condition("hs")], ranked, count, scope)
    else:
        if rotor.rated_time or "sea state" not in (scope.period or "sea state"):
            scope.warnings.append("the rotor's time at its rated speed is left out; give rotor.rated_sea")
        return []
    return rated_seas(storm, hs, speed, rotor.rated_time, _score("rated_peak", scope), scope)


def _is_greatest(name: str, ranked: str | None, scope: Scope) -> bool:
    return name != ranked and "maximum_of" in scope.variables[name].parameters


def _drawn_too_often(name: str, count: int) -> str:
    return (
        f"{name} is the greatest of a period, but each of the {count} storms draws it afresh, so its extremes come "
        "too often; state it given the wave height"
    )


def _conditions(weather: Weather, scope: Scope) -> dict[str, Term]:
    sea, calm = weather.sea, Quantity(0.0)
    gamma = common("gamma", sea.gamma or Quantity(PEAK_ENHANCEMENT[sea.spectrum]), scope)
    terms = {"hs": common("hs", sea.hs, scope), "gamma": gamma, "duration": common("duration", sea.duration, scope)}
    if sea.tp:
        terms["tp"] = common("tp", sea.tp, scope)
    elif sea.tz:
        given = {"zero_crossing_period": common("tz", sea.tz, scope), "gamma": gamma}
        terms["tp"] = Formula(spectra.peak_period, given, TIME)
    terms["heading"] = common("sea_heading", sea.heading, scope)
    for kind, flow in (("wind", weather.wind), ("current", weather.current)):
        terms[f"{kind}_speed"] = common(f"{kind}_speed", flow.speed, scope) if flow else calm
        terms[f"{kind}_heading"] = (
            common(f"{kind}_heading", flow.heading, scope) if flow and flow.heading else terms["heading"]
        )
    return {condition(name): term for name, term in terms.items()}


def _model_error(stated: Variable | None, scope: Scope) -> Term:
    return common(
        "model_error",
        replace(stated, epistemic=True) if isinstance(stated, Distribution) else stated or Quantity(1.0),
        scope,
    )


def _ranked(sea: Sea, hs: Term, scope: Scope) -> tuple[str | None, int]:
    """The one variable by chance behind the height, if there is such, and how many storms go by it."""
    chance = [name for name in behind(hs.names, scope) if is_chance(scope.variables[name])]
    fitted = [name for name in chance if name in scope.storm_peaks]
    candidates = [name for name in fitted or chance if not scope.variables[name].is_categorical]
    ranked = candidates[0] if len(fitted or chance) == len(candidates) == 1 else None
    if sea.storms and sea.storms > 1 and not ranked:
        raise InputError("sea.storms: hs must be one continuous random variable, the greatest of the period")
    count = (sea.storms or USUAL_STORMS * bool(fitted)) * bool(ranked)
    if ranked and count and (np.diff(hs(values_at(hs.names, {ranked: TRIAL_SCORES}, scope))) < 0).any():
        raise InputError(f"sea.storms: hs must rise with {ranked}, by which the storms are put in order")
    return ranked, count


def _of_storms(count: int, afresh: list[str], has_life: bool) -> list[str]:
    if count < 2:
        return ["Only one sea state is followed."]
    return [
        f"The period's {count} highest storms are followed, each as its peak for the duration, and each with its "
        f"own {listed(afresh, MOST_NAMED)}. The nodes of those are of the highest.",
        "A broken line is missed in the rest of its storm and in later years, but not in that year's other storms."
        if has_life
        else "A line that breaks is replaced before the next storm.",
    ]


def _of_rated(seas: list[dict[str, Term]]) -> list[str]:
    if not seas:
        return []
    hs, duration = (float(seas[0][condition(name)]({})) for name in ("hs", "duration"))
    headings = f" towards each of {len(seas)} headings" * (len(seas) > 1)
    return [
        f"The rotor also runs at its greatest thrust, for {HOUR.show(duration)}{headings}, in an Hs of {hs:.3g} m. "
        "The rest of that weather is the highest storm's at its median, with waves as steep."
    ]
