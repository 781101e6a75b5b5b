"""Densities for the years in which a sound structure breaks, where its loads read lasting variables too.

Such a load may need a lasting variable, as the tail of a fitted sea, and the year's storm to be far out together. Lives
and storms are drawn apart, and so seldom bring that about by themselves. One wide sample of both finds it.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from bnrel.arrays import Array
from bnrel.model.quantities.terms import names_in
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.space import Values
from bnrel.simulation.life.trials import fitted, in_year, intact, tempered, wide_normals
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture

POINTS, SCALES = 2000, np.array([1.0, 2.0, 3.5])  # each axis has one of those standard deviations, at random


class Densities(NamedTuple):
    lasting: list[GaussianMixture]
    stormy: list[GaussianMixture]


def great_loads(setting: Setting, storm_axes: Array, rng: np.random.Generator) -> Densities:
    """In the last year, with all but the loads' variables and these axes of the weather at their medians."""
    space, structure, year = setting.space, setting.space.problem.structure, setting.space.life.years
    read = space.axes_behind(names_in(structure.loads.values()), year, year)[0].tolist() if structure else []
    if not (read and len(storm_axes)):
        return Densities([], [])
    axes = np.array(sorted({*read, *setting.updating.transport.behind(read).conditionals}), int)
    points, log_ratio = wide_normals((POINTS, len(axes) + len(storm_axes)), SCALES, rng)
    normal, weather = np.zeros((POINTS, space.dimensions)), np.zeros((POINTS, len(space.yearly)))
    normal[:, axes], weather[:, storm_axes] = np.split(points, [len(axes)], 1)
    draws, _ = setting.updating.transport.forward(normal)
    log_weight = _log_chance_of_harm(setting, in_year(setting, draws, weather, year)) - log_ratio.sum(1)
    rows = np.flatnonzero(np.isfinite(log_weight))
    if len(rows) < 2:
        return Densities([], [])
    weight = tempered(log_weight[rows])
    return Densities([fitted(axes, normal[rows], weight)], [fitted(storm_axes, weather[rows], weight)])


def _log_chance_of_harm(setting: Setting, values: Values) -> Array:
    """That the intact structure fails, or else that its most loaded capacity gives way."""
    is_defined, state = intact(setting, values, POINTS)
    found = np.full(POINTS, -np.inf)
    if state is None:
        return found
    for strength, own in zip(setting.space.problem.strengths, state.demands.T, strict=True):
        demand = np.zeros(POINTS)
        demand[is_defined] = own
        with np.errstate(all="ignore"):
            found = np.fmax(found, log_ndtr(strength.capacity.law(values).score(demand)))
    found[is_defined] = np.where(state.unknown, -np.inf, np.where(state.failed, 0.0, found[is_defined]))
    return np.where(is_defined, found, -np.inf)
