"""The seas in which a turbine runs at its greatest thrust.

A storm parks the rotor, and comes a few times a year. The rated wind blows for hundreds of hours, and so comes from
every heading that the wind can have. There is one sea for each of those. All in it is fixed but for its peak, and the
score of that goes in steps, so that a batch of years needs only a few solves.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from bnrel.arrays import Array
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term
from bnrel.model.quantities.units import ONE
from bnrel.model.structures.mooring.trials import trial_values, values_at
from bnrel.model.variables.reading import median_of
from bnrel.physics.mooring.sea_state import condition
from bnrel.physics.mooring.storms import PEAK
from bnrel.physics.sea.headings import TURN, apart

SECTORS = 12  # halfway between two, 3% of the thrust is missed
SCORE_STEP = 0.5  # which adds 2% to the variance of the peak
HS, TP, DURATION, WIND_SPEED = map(condition, ("hs", "tp", "duration", "wind_speed"))
WAVES, WIND, CURRENT = map(condition, ("heading", "wind_heading", "current_heading"))


def next_storm(hs: Term, ranked: str, count: int, scope: Scope) -> float:
    """The median Hs of the storm after the ``count`` highest. Its mean number of exceedances is a gamma variable."""
    score = special.ndtri_exp(-special.gammaincinv(count + 1, 0.5))
    return max(float(hs(values_at(hs.names, {ranked: np.asarray(score)}, scope))), 0.0)


def rated_seas(
    storm: Mapping[str, Term], hs: float, wind_speed: float, duration: float | None, peak: Term, scope: Scope
) -> list[dict[str, Term]]:
    """Each is the highest ``storm`` at its median, brought down to this ``hs`` at the same steepness."""
    usual = {name: median_of(load, scope) for name, load in storm.items()}
    tp = usual[TP] * math.sqrt(hs / usual[HS]) if hs and usual[HS] > 0 else usual[TP]
    usual |= {HS: hs, TP: tp, WIND_SPEED: wind_speed, DURATION: duration or usual[DURATION]}
    in_steps: dict[str, Term] = {PEAK: Formula(stepped, {"score": peak}, ONE)}
    seas = [usual | headings for headings in _headings(storm, scope)]
    return [{**{name: Quantity(load) for name, load in sea.items()}, **in_steps} for sea in seas]


def stepped(score: Array) -> Array:
    return SCORE_STEP * np.round(score / SCORE_STEP)


def _headings(storm: Mapping[str, Term], scope: Scope) -> list[dict[str, float]]:
    """Of the draws in each sector that the wind reaches, that which is nearest its middle and most nearly in line."""
    drawn = trial_values({name: storm[name] for name in (WAVES, WIND, CURRENT)}, scope)
    wind = drawn[WIND]
    sector = np.round(wind * SECTORS / TURN) % SECTORS
    spread = apart(wind, sector * TURN / SECTORS) + apart(wind, drawn[WAVES]) + apart(wind, drawn[CURRENT])
    best = [np.where(sector == each, spread, np.inf).argmin() for each in np.unique(sector)]
    return [{name: float(headings[draw]) for name, headings in drawn.items()} for draw in best]
