"""A plot inside a page."""

import base64
import io
from collections.abc import Callable
from html import escape
from typing import Any

from bnrel.views.plots.axes import detached

HALF, WHOLE = (5.0, 3.4), (9.5, 4.0)  # inches: two plots, or one, fill the page's width
TALL = 7  # inches: such a plot gets a printed page to itself


def picture(draw: Callable[..., Any], description: str, size: tuple[float, float] | None = HALF) -> str:
    """With no ``size``, the plot chooses its own."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with detached():
        figure = draw(ax=Figure(size, layout="constrained").subplots() if size else None).figure
    with rc_context({"svg.hashsalt": "bnrel"}):  # the same network then gives the same page
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    source = base64.b64encode(content.getvalue()).decode()
    kind = "half" if size == HALF else "tall" if figure.get_figheight() > TALL else "whole"
    return f'<img alt="{escape(description)}" class="{kind}" src="data:image/svg+xml;base64,{source}">'
