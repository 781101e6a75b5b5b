"""A year's cycles, from the mooring's own dynamics in the sea states of a site.

The heights and periods are the record's. All else is drawn from the model, given each height. A few thousand sea states
are solved, with more of the high ones than their share, and each is weighted for that.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import cast

import numpy as np
from scipy.special import ndtr

from bnrel.arrays import Array, fractions, weighted_quantiles
from bnrel.errors import InputError, listed
from bnrel.model.quantities.terms import Scope, Term, names_in, term_for
from bnrel.model.structures.assembly import Assembly
from bnrel.model.structures.mooring.fatigue.sources import OF_SEAS, PERIOD_KINDS, Fatigue, Loading
from bnrel.model.structures.mooring.other_storms import behind, is_chance
from bnrel.model.structures.mooring.trials import values_at
from bnrel.model.variables.record_options import choices_of, files_of
from bnrel.physics.constants import YEAR
from bnrel.physics.mooring import storms
from bnrel.physics.mooring.cycles import SeaCycles
from bnrel.physics.mooring.equilibria import has_capsized
from bnrel.physics.mooring.sea_state import condition
from bnrel.physics.sea.spectra import peak_period_from
from bnrel.probability.wave_fit import ALL_SEASONS
from bnrel.readers.metocean.files import read_metocean
from bnrel.readers.metocean.sea_states import SeaStates

SOLVED = 4096  # sea states
TYPICAL = 40  # of those, about the height that does most damage, whose median period is the typical one
POWERS = (0, 2, 4)  # of the height, to each of which a third of them are in proportion
HEIGHT_STEP = 0.25  # m: within it, they are spread evenly over the periods
WITH_PERIOD = 0.5  # the least share of a record that must have a period, for those to be used
SLACKENING = 0.3  # a tension's standard deviation over its mean, from which a line often goes slack
SPIKY = 5.3  # standard deviations of an hour's peak: the most that the method was fitted to
SHALLOW = 0.07  # Hs over the depth, above which MoorDyn has given up to 1.7 times the damage
NOTABLE = 0.2  # of a segment's damage
MOST_NAMED = 3
HS, TP, GAMMA, HEADING = map(condition, ("hs", "tp", "gamma", "heading"))


@dataclass(frozen=True)
class Seas:
    """The ``cycles`` for any exponent, in sea states that last so many ``seconds`` in a year."""

    cycles: Callable[[float], SeaCycles]
    seconds: Array
    is_shallow: Array
    is_tendon: Array
    assumptions: Sequence[str]

    def loading(self, line: int, position: int, m: float) -> Loading:
        cycles = self.cycles(m)
        return Loading(
            self.seconds * cycles.moment(line, position), cycles.ride.mean.segment_tensions[:, line, position]
        )

    def doubts(self, line: int, position: int, m: float) -> Sequence[str]:
        cycles, share = self.cycles(m), fractions(self.loading(line, position, m).moment)
        ride = cycles.ride
        in_doubt = {
            "the line goes slack and snatches": cycles.spread(line) > SLACKENING,
            "the tension is far from Gaussian": cycles.peak_score(line) > SPIKY,
            f"Hs is over {SHALLOW:.0%} of the depth": self.is_shallow,
            storms.OMITTED: ride.omit > storms.NOTABLE_OMISSION,
            "the hull's data do not cover the waves' heading": ride.miss > storms.NOTABLE_MISS,
            "the hull's mean yaw does not settle": ride.is_unsettled,
        }
        found = [
            f"over {NOTABLE:.0%} of the damage is from seas in which {cause}; count it in the time domain"
            for cause, applies in in_doubt.items()
            if share @ applies > NOTABLE
        ]
        return found + ["a tendon also rings and springs, which is left out"] * bool(self.is_tendon[line])


def from_seas(fatigue: Fatigue, assembly: Assembly, scope: Scope) -> Seas:
    solver = assembly.solver
    if not isinstance(solver, storms.MooringInStorms):
        raise InputError("metocean: needs a sea and a vessel, which turn the waves into tensions")
    files = files_of(fatigue.metocean)
    choices = choices_of({key: getattr(fatigue, key) for key in OF_SEAS})
    site = read_metocean([scope.files.path(file) for file in files], choices)
    source = listed([file.as_posix() for file in files], MOST_NAMED)
    scope.warnings += [f"{source}: {doubt}" for doubt in (*site.warnings, *_doubts_of(site))]
    has_periods = site.weight @ np.isfinite(site.period) > WITH_PERIOD * site.weight.sum()
    loads, shares = _drawn(site, has_periods, fatigue, assembly, replace(scope, variables=dict(scope.variables)))
    notes = [
        f"Fatigue cycles are computed in the sea states of {source}, by the dual narrow band of the waves' tension "
        f"and the slow one. All but the heights{' and periods' * bool(has_periods)} is drawn from the model, given the "
        "height. Lasting variables of the mooring are at their medians there.",
        *_of_headings(loads[HEADING]),
    ]
    cycles = cache(partial(_cycles, _suited(solver, loads, shares), loads))
    return Seas(cycles, YEAR * shares, loads[HS] > SHALLOW * solver.seabed.depth, solver.is_tendon, notes)


def _doubts_of(site: SeaStates) -> Iterator[str]:
    if site.years is not None and site.years < ALL_SEASONS:
        yield f"its {site.years:.2g} years do not have every season, and so are no year's fatigue"


def _of_headings(headings: Array) -> list[str]:
    return [] if np.ptp(headings) else ["All the seas of the fatigue run towards one heading."]


def _drawn(
    site: SeaStates, has_periods: bool, fatigue: Fatigue, assembly: Assembly, scope: Scope
) -> tuple[dict[str, Array], Array]:
    """The solver's loads in each sea state, and each one's share of the time. The ``scope`` is added to."""
    from scipy.stats import qmc

    terms = _terms(fatigue, assembly, has_periods, scope)
    of_weather = behind(names_in(term for name, term in terms.items() if name not in assembly.properties), scope)
    of_mooring = behind(names_in(terms[name] for name in assembly.properties), scope)
    chance = [name for name in of_weather if is_chance(scope.variables[name]) and name not in of_mooring]
    scores = qmc.MultivariateNormalQMC(np.zeros(len(chance) + 1), rng=0).random(SOLVED).T
    rows, shares = _rows(site, ndtr(scores[0]))
    given = {str(terms[HS]): site.hs[rows]}
    values = values_at(names_in(terms.values()), dict(zip(chance, scores[1:], strict=True)), scope, given)
    loads = {name: np.broadcast_to(term(values), SOLVED) for name, term in terms.items()} | {HS: site.hs[rows]}
    if has_periods:
        periods = _with_gaps_filled(site)[rows]
        loads[TP] = peak_period_from(_period_kind(site, fatigue), periods, loads[GAMMA])
    for name, load in loads.items():
        if not np.isfinite(load).all():
            raise InputError(f"{name} is NaN (not a number) in some of these sea states; give it under weather")
    return loads, shares


def _rows(site: SeaStates, levels: Array) -> tuple[Array, Array]:
    """Those of the record at these levels, in [0, 1), with the share of the time that each stands for."""
    order = np.lexsort((site.period, np.round(site.hs / HEIGHT_STEP)))
    chances = np.mean([fractions(site.weight * site.hs**power) for power in POWERS], 0)
    rows = order[np.searchsorted(np.cumsum(chances[order]), levels * chances.sum()).clip(max=len(order) - 1)]
    return rows, fractions(site.weight)[rows] / chances[rows] / len(levels)


def _with_gaps_filled(site: SeaStates) -> Array:
    """A row with no period takes that of the nearest height which has one."""
    known = np.flatnonzero(np.isfinite(site.period))
    known = known[np.argsort(site.hs[known])]
    nearest = known[np.searchsorted(site.hs[known], site.hs).clip(max=len(known) - 1)]
    return np.where(np.isfinite(site.period), site.period, site.period[nearest])


def _period_kind(site: SeaStates, fatigue: Fatigue) -> str:
    if (kind := fatigue.period or site.period_kind) not in PERIOD_KINDS:
        raise InputError(f"period: is missing; say which the record has: {', '.join(PERIOD_KINDS)}")
    return str(kind)


def _terms(fatigue: Fatigue, assembly: Assembly, has_periods: bool, scope: Scope) -> dict[str, Term]:
    """The highest storm's loads, with those of ``weather`` in their place."""
    assert isinstance(assembly.solver, storms.MooringInStorms)
    terms = {name: cast(Term, assembly.loads[name]) for name in assembly.solver.usual}
    waves, stated = terms[HEADING], dict[str, Term]()
    for key, variable in fatigue.weather:
        if variable is not None:
            scope.variables[name := f"the everyday {key}"] = variable
            stated[key if key == "force" else condition(key)] = term_for(name)
    following = {name: stated[HEADING] for name, term in terms.items() if term is waves and HEADING in stated}
    for name, term in terms.items():
        if name not in stated and (name.endswith(("speed", "force")) or (name == TP and not has_periods)):
            _refuse_storm(name, term, str(terms[HS]), scope)
    return terms | following | stated


def _refuse_storm(name: str, term: Term, height: str, scope: Scope) -> None:
    """A load that does not go with the height is the storm's own. Only a steady force holds in every sea."""
    constant, key = scope.constant(term), name.removeprefix(condition(""))
    if height in behind(term.names, scope) or constant == 0 or (constant and name.endswith("force")):
        return
    if name == TP:
        raise InputError("the record has no periods, and the sea's does not go with its hs; give period_column")
    advice = f"give weather.{key}" if "_force" not in key else "state it given the wave height"
    raise InputError(f"the {key} does not go with the variable hs, and so is that of the storm alone; {advice}")


def _suited(solver: storms.MooringInStorms, loads: Mapping[str, Array], shares: Array) -> storms.MooringInStorms:
    """With its bands of frequency made fine enough for the sea that does most damage, and not for the storm."""
    typical = weighted_quantiles(loads[HS], shares * loads[HS] ** POWERS[-1], np.array(0.5))
    near = np.argsort(np.abs(loads[HS] - typical))[:TYPICAL]
    middle = near[np.argsort(loads[TP][near])[len(near) // 2]]
    return replace(solver, usual={name: float(load[middle]) for name, load in loads.items()})


def _cycles(solver: storms.MooringInStorms, loads: Mapping[str, Array], m: float) -> SeaCycles:
    cycles = SeaCycles.of(solver, loads, m)
    if has_capsized(cycles.ride.mean.states).any():
        raise InputError("the hull capsizes in some of these sea states")
    return cycles
