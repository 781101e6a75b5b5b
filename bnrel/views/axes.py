"""What the plots share. The colours are Okabe and Ito's, which the colour-blind can tell apart."""

from typing import Any

import numpy as np

from bnrel.arrays import Array

Axes = Any  # matplotlib's, which is imported only to make one

BLUE, ORANGE, RED, GREY = "#0072b2", "#e69f00", "#d55e00", "#888888"


def ready(ax: Axes | None, **kind: Any) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=kind.pop("size", (6.4, 4)), layout="constrained").add_subplot(**kind)
    if ax.name == "rectilinear":
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def probability_label(period: str | None, what: str = "Failure probability") -> str:
    return literal(what + f" in {period}" * bool(period))


def log_range(probabilities: Array, decades: int = 9) -> tuple[float, float] | None:
    """The limits of a log scale, if the probabilities are small or spread enough to need one."""
    positive = probabilities[probabilities > 0]
    if not len(positive) or positive.min() > 0.02:
        return None
    return float(np.maximum(positive.min() / 2, positive.max() / 10**decades)), float(min(2 * positive.max(), 1.3))
