"""Single years of the intact structure, drawn widely, by which the pilot runs learn where to start."""

import numpy as np

from bnrel.arrays import Array, equal_shares, fractions, log_sum, normalised_weights
from bnrel.simulation.cascade.branches import State
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.space import Values
from bnrel.simulation.sampling.gaussian_mixture import Gaussian, GaussianMixture
from bnrel.simulation.sampling.tempering import tempering_power

FIT_POINTS = 20  # effective ones; the weights are tempered to give them


def wide_normals(shape: tuple[int, int], scales: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each has one of these standard deviations, at random; and the log of its density over the standard normal's."""
    normal = rng.choice(scales, shape) * rng.standard_normal(shape)
    terms = [normal**2 / 2 * (1 - scale**-2) - np.log(scale * len(scales)) for scale in scales]
    return normal, log_sum(np.array(terms))


def in_year(setting: Setting, draws: Array, weather: Array, year: int) -> Values:
    """Each draw has its own row of the ``weather``'s standard normals."""
    space = setting.space
    scores = space.weather(weather, year, draws, np.arange(len(draws)))
    return Values(space, space.specimens(draws, year)).aged(year, year).under(scores)


def intact(setting: Setting, values: Values, count: int) -> tuple[Array, State | None]:
    """Which cases have finite loads, and the structure's state in those, if there are any."""
    structure, judge = setting.space.problem.structure, setting.judge
    assert structure and judge
    loads = {name: np.broadcast_to(load(values), count) for name, load in structure.loads.items()}
    is_defined = np.asarray(np.isfinite([np.zeros(count), *loads.values()]).all(0))
    lost, assembly = np.zeros((is_defined.sum(), len(judge.components)), bool), structure.assembly
    if not len(lost):
        return is_defined, None
    capacities = np.full((*lost.shape, assembly.modes), np.inf) if assembly.solver.ductile else None
    response = assembly.respond(lost, {name: load[is_defined] for name, load in loads.items()}, capacities)
    return is_defined, judge.judged(response, lost, lost[:, 0])


def tempered(log_weight: Array) -> Array:
    return normalised_weights(tempering_power(log_weight, FIT_POINTS, most=1.0) * log_weight)


def fitted(axes: Array, normal: Array, weight: Array) -> GaussianMixture:
    """With the prior's own width, since the other axes are not drawn to suit it."""
    return GaussianMixture(axes, (Gaussian.isotropic(fractions(weight) @ normal[:, axes]),), equal_shares(1))
