"""Whether what was read can be a sea. A wrong unit, a shifted column or a faulty buoy seldom gives one."""

import numpy as np

from bnrel.physics.constants import GRAVITY
from bnrel.readers.metocean.sea_states import CUT_SHORT, SeaStates

# The limits of DNV-RP-C205 for short seas, on 2 pi Hs / (g T^2). Any period but the peak's is held to that of Tz.
STEEPEST_PEAK, STEEPEST_OTHER = 1 / 15, 1 / 10
TOO_STEEP = 0.05  # of the seas
ROUGHEST_MEAN = 5.5  # m: above that of any site, even in the Southern Ocean
FEW_ROWS = 0.02  # of the record, that may be cut short by chance

SPIKE = 2.0  # times both its neighbours
NEIGHBOUR_HOURS = 6
FEWEST_ROWS = 50  # to judge the record's persistence by
BULK = 0.98  # the quantile at which spikes are cut off for that
PERSISTENT = 0.7  # the correlation of successive heights, below which a record is no series in time


def doubts(seas: SeaStates) -> list[str]:
    return [*_short_rows(seas), *_steepness(seas), *_spikes(seas)]


def _short_rows(seas: SeaStates) -> list[str]:
    count = seas.dropped.get(CUT_SHORT, 0)
    return [f"{count:,} rows have too few cells; has the layout changed?"] if count > FEW_ROWS * len(seas.hs) else []


def _steepness(seas: SeaStates) -> list[str]:
    advice = "if the heights are not in m, give hs_unit"
    known = np.isfinite(seas.period) & (seas.period > 0)
    steepness = 2 * np.pi * seas.hs[known] / (GRAVITY * seas.period[known] ** 2)
    limit = STEEPEST_PEAK if seas.period_kind == "peak" else STEEPEST_OTHER
    share = seas.weight[known] @ (steepness > limit) / seas.weight.sum()
    if share > TOO_STEEP:
        return [f"{share:.0%} of its seas are steeper than waves can be; check the columns, and {advice}"]
    mean = np.average(seas.hs, weights=seas.weight)
    return [f"its mean height, {mean:.3g} m, is above that of any ocean; {advice}"] if mean > ROUGHEST_MEAN else []


def _spikes(seas: SeaStates) -> list[str]:
    """Only those that are higher than every other sea, since they then decide the fit."""
    if seas.times is None or len(seas.hs) < FEWEST_ROWS:
        return []
    clipped = np.minimum(seas.hs, np.quantile(seas.hs, BULK))
    if not np.ptp(clipped[1:-1]) or np.corrcoef(clipped[1:], clipped[:-1])[0, 1] < PERSISTENT:
        return []
    is_near = np.diff(seas.times) <= NEIGHBOUR_HOURS
    before, after = np.append(0, seas.hs[:-1] * is_near), np.append(seas.hs[1:] * is_near, 0)
    neighbour = np.maximum(before, after)
    is_lone = (neighbour > 0) & (seas.hs > SPIKE * neighbour)
    spikes = seas.hs[is_lone & (seas.hs > seas.hs[~is_lone].max())]
    if not len(spikes):
        return []
    return [
        f"it has lone spikes above all its storms, {len(spikes)} in all and up to {spikes.max():.3g} m, each over "
        f"{SPIKE:g} times the heights before and after it; they are kept, so remove them if they are faults"
    ]
