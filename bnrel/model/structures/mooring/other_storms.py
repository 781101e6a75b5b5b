"""The storms of a period besides its highest.

Let F be the distribution of the highest peak. If storms come as a Poisson process, the next below a peak h has the
distribution F(x) / F(h) (Smith 1986). So each storm's height is the model's own variable, cut off at the one before.
All that goes with a storm, such as its period and its wind, is drawn afresh given that height.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Renamed, Scope
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.reading import Variable, in_order, renamed
from bnrel.physics.mooring.storms import in_storm


def behind(names: Iterable[str], scope: Scope) -> list[str]:
    """These variables and all that they read, in order, without the constants."""
    return [name for name in in_order(scope.variables, names) if name not in scope.constants]


def is_chance(variable: Variable) -> bool:
    return isinstance(variable, Distribution) and not (variable.epistemic or variable.is_clock)


def drawn_afresh(read: Iterable[str], lasting: Collection[str], scope: Scope) -> list[str]:
    """Of the variables behind those that a storm's loads ``read``: all that vary by chance, and are not ``lasting``."""
    afresh: list[str] = []
    for name in behind(read, scope):
        variable = scope.variables[name]
        follows = not isinstance(variable, Distribution) and any(other in afresh for other in variable.names)
        if name not in lasting and (is_chance(variable) or follows):
            afresh.append(name)
    return afresh


def copied(afresh: Collection[str], storm: int, ranked: str, scope: Scope) -> dict[str, Variable]:
    """The variables of one more storm, by their new names. The ``ranked`` one is the next lower."""
    others = {name: in_storm(name, storm) for name in afresh}
    copies = {others[name]: renamed(scope.variables[name], others) for name in afresh}
    own, before = copies[others[ranked]], Renamed(Expression.parse(ranked), {ranked: in_storm(ranked, storm - 1)})
    assert isinstance(own, Distribution)
    return copies | {others[ranked]: replace(own, parameters={**own.parameters, "truncated.high": before})}
