"""A rare state of a categorical variable is a thin slab of its axis, which no slope leads to."""

from collections.abc import Iterator, Sequence

import numpy as np

from bnrel.arrays import equal_shares
from bnrel.model.problem import Problem
from bnrel.probability.normal import log_normal_mass, truncate
from bnrel.simulation.sampling.gaussian_mixture import Gaussian, GaussianMixture
from bnrel.simulation.searches import RARE_STATE


def rare_states(problem: Problem, names: Sequence[str]) -> Iterator[GaussianMixture]:
    """For each variable that has any, a density over their slabs. The ``names`` are in the order of their axes."""
    categorical = {axis: problem.random[name] for axis, name in enumerate(names) if problem.random[name].is_categorical}
    medians = problem.medians({}) if categorical else {}
    for axis, variable in categorical.items():
        high = variable.law(medians).score(np.sort([term(medians) for term in variable.listed("values")]))
        low = np.append(-np.inf, high[:-1])
        is_rare = (low < high) & (log_normal_mass(low, high) < np.log(RARE_STATE))
        first, last = (truncate(np.array(score), low[is_rare], high[is_rare]) for score in (-1.0, 1.0))
        slabs = [Gaussian.isotropic(np.array([a + b]) / 2, (b - a) ** 2 / 2) for a, b in zip(first, last, strict=True)]
        if slabs:
            yield GaussianMixture(np.array([axis]), tuple(slabs), equal_shares(len(slabs)))
