"""A node's distribution before and after the evidence."""

import numpy as np
import pandas as pd

from bnrel.figures import LEAST_SHARE, share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.marginals import state_probabilities
from bnrel.tables.bins import Bins
from bnrel.views.histogram import histogram
from bnrel.views.plots.axes import GREY, RED, SMALL, Axes, axes_or_new, literal, log_range, with_unit

COLOURS = {"prior": GREY, "posterior": RED}
MOST_STATES = 12
DECADES = 7
BAR_HEIGHT = 0.4  # of a state's row
VISIBLE, MARGIN = 1e-4, 0.05  # the probability of a step that the axis must reach; of its length, beyond that
RESOLUTION = 150  # the most steps of a density


def prior_and_posterior(posterior: Posterior, name: str, ax: Axes | None = None) -> Axes:
    bins, ax = posterior.compiled.node(name).bins, axes_or_new(ax)
    shown = {"prior": posterior.without_evidence()} | ({"posterior": posterior} if posterior.evidence else {})
    if (timeline := posterior.compiled.timeline) and timeline.evidence:  # its tables are given that, and have no prior
        shown = {"posterior": posterior}
    table = pd.DataFrame({label: state_probabilities(own, name) for label, own in shown.items()})
    if bins and not bins.discrete:
        _densities(ax, table, name, bins)
    else:
        _bars(ax, table, name)
    ax.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax


def _densities(ax: Axes, table: pd.DataFrame, name: str, bins: Bins) -> None:
    narrowest, shown = (np.ptp(bins.histogram_edges()) or 1.0) / RESOLUTION, list[float]()
    for label, probabilities in table.items():
        edges, densities = histogram(bins, probabilities.to_numpy(), narrowest)
        collapse = probabilities[~bins.finite].sum()
        told = f"{label}, {share(collapse)} collapsed" if collapse >= LEAST_SHARE else label
        ax.stairs(densities * bins.factor, edges / bins.factor, fill=True, color=COLOURS[label], alpha=0.5, label=told)
        visible = np.flatnonzero(densities * np.diff(edges) > VISIBLE)
        shown += [*edges[visible], *edges[visible + 1]]
    if shown:
        room = MARGIN * np.ptp(shown)
        ax.set_xlim((min(shown) - room) / bins.factor, (max(shown) + room) / bins.factor)
    per_unit = f"[1/{bins.symbol}]" if bins.unit and bins.symbol else ""
    ax.set(xlabel=with_unit(name, bins.symbol), ylabel=literal(f"Probability density {per_unit}"))


def _bars(ax: Axes, table: pd.DataFrame, name: str) -> None:
    if len(table) > MOST_STATES:
        table = table.loc[table.max(axis=1).nlargest(MOST_STATES).index]
    rows = np.arange(len(table))
    centring = BAR_HEIGHT * (len(table.columns) - 1) / 2
    for i, label in enumerate(table):
        ax.barh(rows + BAR_HEIGHT * i - centring, table[label], BAR_HEIGHT, color=COLOURS[label], label=label)
    limits = log_range(table.to_numpy(), DECADES)
    if limits and table.max(axis=1).min() < SMALL:
        ax.set(xscale="log", xlim=limits)
    ax.set_yticks(rows, map(literal, table.index))
    ax.set(xlabel="Probability", ylabel=literal(name), ylim=(len(table) - 0.5, -0.5))
