"""A few values of a model's variables, to see what weather they can give before anything is compiled."""

from collections.abc import Iterable, Mapping

import numpy as np

from bnrel.arrays import Array
from bnrel.model.quantities.terms import Scope, Term, names_in
from bnrel.model.structures.mooring.other_storms import behind
from bnrel.model.variables.distributions import Distribution, at_score

TRIAL_DRAWS = 2000


def values_at(
    names: Iterable[str], scores: Mapping[str, Array], scope: Scope, given: Mapping[str, Array] | None = None
) -> dict[str, Array]:
    """Of these variables and all that they read: as ``given``, or at these normal ``scores``, or at their medians."""
    values = {**scope.constants, **(given or {})}
    for name in behind(names, scope):
        if name not in values:
            values[name] = at_score(scope.variables[name], values, scores.get(name, np.zeros(())))
    return values


def trial_values(terms: Mapping[str, Term], scope: Scope, width: float = 1.0) -> dict[str, Array]:
    """Seeded draws, at ``width`` times their own scatter, and with every state of a categorical variable as likely.

    Those at which any term is not finite are left out.
    """
    names, rng = behind(names_in(terms.values()), scope), np.random.default_rng(0)
    scores, states = {name: width * rng.standard_normal(TRIAL_DRAWS) for name in names}, {}
    for name in names:
        if isinstance(variable := scope.variables[name], Distribution) and variable.is_categorical:
            states[name] = rng.choice([term(scope.constants) for term in variable.listed("values")], TRIAL_DRAWS)
    values = values_at(names, scores, scope, states)
    drawn = np.array([np.broadcast_to(term(values), TRIAL_DRAWS) for term in terms.values()])
    return dict(zip(terms, drawn[:, np.isfinite(drawn).all(0)], strict=True))
