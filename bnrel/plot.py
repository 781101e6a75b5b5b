"""Plots. Each takes a matplotlib Axes as ``ax``, or makes one, and returns it.

A plot of a network's answer first asks the network for it, which refines it, or warns, where the answer is rough.
"""

from collections.abc import Mapping

from bnrel.api.life import LifeNetwork, life_of, with_node
from bnrel.api.model import ModelOrPath, checked_model
from bnrel.api.network import Network, posterior_of
from bnrel.api.plan import Plan, Planning
from bnrel.errors import InputError
from bnrel.inference.posterior import Posterior
from bnrel.model.node_names import name_and_year
from bnrel.views.plots import distributions, fragilities, moorings, rankings, scenario_tree, trusses
from bnrel.views.plots import life as lives
from bnrel.views.plots import plans as plan_costs
from bnrel.views.plots.axes import Axes
from bnrel.views.plots.metocean import metocean
from bnrel.views.plots.sweep import sweep

__all__ = [
    "costs",
    "deterioration",
    "fragility",
    "importance",
    "life",
    "line_profiles",
    "metocean",
    "mooring_plan",
    "polar_fragility",
    "posterior",
    "scenarios",
    "sweep",
    "truss",
]


def fragility(network: Network, node: str, *more: str | Axes, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The failure probability against one node, with its 95% band; or against two, as a surface in colours.

    The Axes may follow the nodes with no keyword.
    """
    others = [each for each in more if isinstance(each, str)]
    given = [each for each in (*more, ax) if each is not None and not isinstance(each, str)]
    if len(others) > 1 or len(given) > 1:
        raise InputError("a fragility is plotted against one node or two, on one Axes")
    network.fragility(node, *others)
    posterior, ax = posterior_of(network), given[0] if given else None
    if others:
        return fragilities.surface(posterior, node, others[0], ax)
    return fragilities.curve(posterior, node, ax, label)


def polar_fragility(network: Network, node: str = "heading", ax: Axes | None = None) -> Axes:
    """The failure probability by the heading towards which the load pushes. An Axes that is given must be polar."""
    network.fragility(node)
    return fragilities.polar(posterior_of(network), node, ax)


def posterior(network: Network, node: str, ax: Axes | None = None) -> Axes:
    """A node's distribution before and after the network's evidence. In a life, only after."""
    if isinstance(network, LifeNetwork):
        return distributions.prior_and_posterior(*with_node(network, node, None), ax)
    return distributions.prior_and_posterior(posterior_of(network, node), node, ax)


def scenarios(network: Network, ax: Axes | None = None, *, count: int = scenario_tree.SCENARIOS) -> Axes:
    """The likeliest failure scenarios as a tree. A branch is as thick as its share of the failures."""
    network.scenarios()
    return scenario_tree.tree(posterior_of(network), ax, count)


def importance(network: Network, ax: Axes | None = None, *, count: int = 12) -> Axes:
    """Each component's share of the failures as the first to go; without a structure, the design point's factors."""
    if posterior_of(network).compiled.has_structure:
        network.importance()
    return rankings.importance_bars(posterior_of(network), ax, count)


def life(
    network: Network,
    ax: Axes | None = None,
    *,
    target: float | None = None,
    component: str | None = None,
    label: str | None = None,
) -> Axes:
    """The annual failure probability in each year, with its 95% band, any target, and the times of the inspections."""
    label = label or (component and f"{component}, with its 95% band")
    return lives.annual(life_of(network), network.life(component), ax, target, label)


def deterioration(network: Network, variable: str, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """A variable's median and its 5% to 95% range in each year of a life, with its measurements."""
    posterior, node = with_node(network, variable, 1)
    return lives.deterioration(posterior, name_and_year(node)[0], ax, label)


def costs(plans: Planning | Mapping[str, Plan], ax: Axes | None = None) -> Axes:
    """The expected cost of each plan, split into inspection, repair and risk, with its 95% interval."""
    return plan_costs.costs(plans.plans if isinstance(plans, Planning) else plans, ax)


def mooring_plan(model: ModelOrPath, network: Network | None = None, ax: Axes | None = None) -> Axes:
    """The lines at rest, from above. A tendon is a disc."""
    return moorings.plan(checked_model(model).problem, _colouring(network), ax)


def line_profiles(model: ModelOrPath, network: Network | None = None, ax: Axes | None = None) -> Axes:
    """The lines at rest, from the side, each in its own plane: to the left if it leads towards -x."""
    return moorings.profiles(checked_model(model).problem, _colouring(network), ax)


def truss(model: ModelOrPath, network: Network | None = None, ax: Axes | None = None) -> Axes:
    """The members and supports. For a truss in three dimensions, an Axes that is given must be 3D."""
    return trusses.truss(checked_model(model).problem, _colouring(network), ax)


def _colouring(network: Network | None) -> Posterior | None:
    """In a life, a component's colour is for the whole of it."""
    if network is None:
        return None
    return life_of(network) if isinstance(network, LifeNetwork) else posterior_of(network)
