"""Plots. Each takes a matplotlib Axes as ``ax``, or makes one, and returns it."""

from bnrel.views.charts import fragility, importance, polar_fragility, posterior, scenarios, sweep
from bnrel.views.drawings import line_profiles, metocean, mooring_plan, truss

__all__ = [
    "fragility",
    "importance",
    "line_profiles",
    "metocean",
    "mooring_plan",
    "polar_fragility",
    "posterior",
    "scenarios",
    "sweep",
    "truss",
]
