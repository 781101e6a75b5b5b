"""What the plots share. The colours are Okabe and Ito's, which the colour-blind can tell apart."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.markup import in_period

Axes = Any  # matplotlib's, which is imported only to make one

BLUE, ORANGE, RED, GREY = "#0072b2", "#e69f00", "#d55e00", "#888888"
SIZE = (6.4, 4.0)  # of a figure, in inches
BAND = {"alpha": 0.25, "linewidth": 0}  # the look of an interval
GRID_ALPHA = 0.3
SMALL = 0.02  # a probability that a linear scale would hide
LOG_TOP = 1.3  # leaves a marker at 1 room on a log scale

_IS_DETACHED = ContextVar("is detached", default=False)


@contextmanager
def detached() -> Iterator[None]:
    """The figures that are made inside are none of pyplot's, and so a notebook does not show them."""
    token = _IS_DETACHED.set(True)
    try:
        yield
    finally:
        _IS_DETACHED.reset(token)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE, projection: str | None = None) -> Axes:
    if ax is None:
        new = (
            import_module("matplotlib.figure").Figure
            if _IS_DETACHED.get()
            else import_module("matplotlib.pyplot").figure
        )
        ax = new(figsize=size, layout="constrained").add_subplot(projection=projection)
    if ax.name == "rectilinear":
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def with_unit(name: str, symbol: str) -> str:
    """An axis's label."""
    return literal(f"{name} [{symbol}]" if symbol else name)


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def probability_label(period: str | None, what: str = "Failure probability") -> str:
    return literal(in_period(what, period))


def log_range(probabilities: Array, decades: int) -> tuple[float, float] | None:
    """The limits of a log scale of at most so many decades, if any probability is small enough to need one."""
    positive = probabilities[probabilities > 0]
    if not len(positive) or positive.min() > SMALL:
        return None
    bottom = np.maximum(positive.min() / 2, positive.max() / 10**decades)
    return float(bottom), float(min(2 * positive.max(), LOG_TOP))
