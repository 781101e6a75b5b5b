"""Which components, or which variables, matter most to failure."""

import pandas as pd

from bnrel.errors import InputError
from bnrel.figures import share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.scenarios import NOTABLE_SHARE, importance
from bnrel.model.node_names import NO_LOSS
from bnrel.views.plots.axes import BLUE, Axes, axes_or_new

ROOM_FOR_LABELS = 0.12  # of the longest bar


def importance_bars(posterior: Posterior, ax: Axes | None, count: int) -> Axes:
    if posterior.compiled.has_structure:
        shares = importance(posterior)["share"].rename({NO_LOSS: "no loss"})
        label = "Share of the failures that start with it [%]"
    elif posterior.compiled.design_points:
        shares = pd.Series(posterior.compiled.design_points[0].importance)
        label = "Importance at the design point [%]"
    else:
        raise InputError("the network has neither a structure nor a design point")
    shares = shares[shares > NOTABLE_SHARE].nlargest(count)[::-1]
    ax = axes_or_new(ax)
    bars = ax.barh(list(shares.index), 100 * shares, color=BLUE)
    ax.bar_label(bars, [share(each) for each in shares], padding=3)
    ax.set_xlabel(label)
    ax.margins(x=ROOM_FOR_LABELS)
    if not len(shares):
        ax.set_axis_off()
        ax.set_title("Nothing stands out: it fails even at the medians, or it never does.")
    return ax
