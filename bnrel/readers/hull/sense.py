"""Whether a hull's coefficients make sense, by what any hull must keep to."""

import math

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.sea.hydrodynamics import Hydrodynamics, interpolated

MATCHED = 4.0  # a ratio. Shallow water and few headings make the match a rough one.
CLOSELY_MATCHED, MANY_HEADINGS = 1.5, 7  # with so many, that cover a whole turn
NOTABLE_DAMPING = 0.1  # of the greatest
NEGATIVE_DAMPING = 0.05
ASYMMETRY = 0.1
LONG_WAVE, HIGHEST_WAVE = 0.06, 2.5  # rad/s: a hull rides the first, and little of a storm lies above the second
OFF_THE_WATERPLANE = 2.0  # ratio
FEWEST_FREQUENCIES = 3


def mismatch(hull: Hydrodynamics, density: float) -> float:
    """The usual ratio, 1 or more, of the damping to that which the excitation implies, or the reverse.

    A hull makes waves as well as it feels them: in deep water B = w^3 mean|X|^2 / (2 rho g^3) (Haskind; Newman 1962).
    """
    frequencies, forces = hull.excitation.frequencies, hull.excitation.values[..., :3]
    implied = frequencies**3 * (np.abs(forces) ** 2).sum(-1).mean(0) / (2 * density * GRAVITY**3)
    damping = interpolated(frequencies, hull.frequencies, np.trace(hull.damping[:, :3, :3], axis1=1, axis2=2))
    notable = (damping > NOTABLE_DAMPING * damping.max()) & (implied > 0)
    return math.exp(np.median(np.abs(np.log(damping[notable] / implied[notable])))) if notable.any() else math.inf


def refuse_nonsense(hull: Hydrodynamics) -> None:
    if min(len(hull.frequencies), len(hull.excitation.frequencies)) < FEWEST_FREQUENCIES:
        raise InputError(f"it takes at least {FEWEST_FREQUENCIES} wave periods")
    if hull.drift and len(hull.drift.frequencies) < FEWEST_FREQUENCIES:
        raise InputError(f"the drift takes at least {FEWEST_FREQUENCIES} wave periods")
    for i, name in enumerate(MOTIONS[:-1]):  # a round hull has none in yaw
        if (missing := hull.added_mass[:, i, i] == 0).any():
            raise InputError(f"there is no added mass in {name} at {hull.frequencies[missing][0]:.3g} rad/s")
    if hull.restoring is not None and hull.restoring[0, 0] < 0:
        raise InputError("the stiffness in heave is negative; the panels may face inwards")


def doubts(hull: Hydrodynamics, density: float) -> list[str]:
    found, whole = [], hull.completed([])
    is_all_round = whole.excitation.covers_all and len(hull.excitation.headings) >= MANY_HEADINGS
    if (ratio := mismatch(whole, density)) > (CLOSELY_MATCHED if is_all_round else MATCHED):
        found.append(f"the damping is off by {ratio:.2g} times from what the excitation implies; check the scale")
    in_a_storm = hull.frequencies <= max(HIGHEST_WAVE, hull.frequencies[1])
    for i, name in enumerate(MOTIONS[:-1]):
        damping = hull.damping[in_a_storm, i, i]
        if damping.min() < -NEGATIVE_DAMPING * damping.max():
            at = hull.frequencies[damping.argmin()]
            found.append(f"the damping in {name} is negative at {at:.3g} rad/s, as at an irregular frequency")
    mass = hull.added_mass[0, :-1, :-1]
    if (np.abs(mass - mass.T) > ASYMMETRY * np.sqrt(np.abs(np.outer(mass.diagonal(), mass.diagonal())))).any():
        found.append("the added mass is not symmetric, as it must be")
    if hull.restoring is not None and hull.restoring[0, 0] and hull.excitation.frequencies[0] <= LONG_WAVE:
        ratio = abs(hull.excitation.values[0, 0, 2]) / hull.restoring[0, 0]
        if not 1 / OFF_THE_WATERPLANE < ratio < OFF_THE_WATERPLANE:
            found.append(f"the heave force of the longest wave is {ratio:.2g} times the stiffness in heave, and not 1")
    if hull.drift and _mean_drift(hull.drift.values).mean() < 0:
        found.append("the drift pushes against the waves; its sign or its headings may be the reverse of WAMIT's")
    return found


def _mean_drift(values: Array) -> Array:
    """Along the waves."""
    along = values[..., 0].real
    return along if along.ndim == 2 else along.diagonal(axis1=1, axis2=2)
