"""What is fitted to a wave record, against that record."""

import itertools

import numpy as np
from scipy.special import ndtri

from bnrel.arrays import weighted_quantiles
from bnrel.model.problem import Problem
from bnrel.model.quantities.units import ONE
from bnrel.probability.storm_fit import StormFit
from bnrel.probability.wave_fit import MetoceanFit, plotting_positions, reduced_height, sea_states_of
from bnrel.readers.times import HOURS_PER_YEAR, SECONDS_PER_HOUR
from bnrel.views.plots.axes import BLUE, GREY, RED, Axes, axes_or_new, literal

CURVE_START, CURVE_POINTS = 0.999, 200  # from this probability of exceedance
CURVE_OVERSHOOT = 3  # to so many times the longest return period
LABEL_OFFSET = (6, 2)  # points
ROOM_FOR_LABELS = 1.2  # times the width that the data need
CLASSES, FEWEST_FOR_RANGE = 14, 20  # of height; the sea states in one that give more than its median
LEVELS = np.array([0.05, 0.5, 0.95])
BEYOND_RECORD = 1.3  # times its highest sea, as far as a fit is drawn
BAR_WIDTH, COMPASS = 0.8, range(0, 360, 60)  # of a sector; degrees


def metocean(fit: MetoceanFit, ax: Axes | None = None) -> Axes:
    """The fit of ``bnrel.fit`` against its data, with the return values."""
    ax = axes_or_new(ax)
    if fit.storms:
        return _storms(fit.storms, ax)
    record = plotting_positions(sea_states_of(fit))
    # Calm seas are many, so only one point is drawn for each tenth in the logarithm.
    _, first = np.unique(np.round(np.log(record.exceeded), 1), return_index=True)
    shown = np.sort(first)
    ax.plot(record.heights[shown], record.exceeded[shown], ".", color=GREY, label="record")

    return_periods, return_values = list(fit.return_values), list(fit.return_values.values())
    exceeded = fit.duration / SECONDS_PER_HOUR / HOURS_PER_YEAR / np.array(return_periods)
    curve = np.geomspace(CURVE_START, exceeded.min() / CURVE_OVERSHOOT, CURVE_POINTS)
    heights = fit.scale * reduced_height(curve, fit.exponent) ** (1 / fit.shape)
    ax.plot(heights, curve, color=BLUE, label="exponentiated Weibull")
    ax.plot(return_values, exceeded, "o", color=RED, label="return values")
    for years, hs, probability in zip(return_periods, return_values, exceeded, strict=True):
        ax.annotate(f"{years} y: {hs:.1f} m", (hs, probability), LABEL_OFFSET, textcoords="offset points", fontsize=8)

    ax.set(yscale="log", xlim=(0, ROOM_FOR_LABELS * ax.get_xlim()[1]))
    ax.set(xlabel="Hs [m]", ylabel="Probability of exceedance in one sea state")
    ax.legend(frameon=False)
    return ax


def _storms(fit: StormFit, ax: Axes) -> Axes:
    """The peaks stand at the middles of their ranks."""
    peaks = np.sort(fit.peaks)[::-1]
    ax.plot(fit.years / (np.arange(len(peaks)) + 0.5), peaks, ".", color=GREY, label="storm peaks")
    periods = np.geomspace(1 / fit.rate, CURVE_OVERSHOOT * max(fit.intervals), CURVE_POINTS)
    ax.plot(periods, [fit.return_value(years) for years in periods], color=BLUE, label="generalised Pareto")
    ax.vlines(list(fit.intervals), *np.transpose(list(fit.intervals.values())), color=RED, label="95% intervals")
    ax.set(xscale="log", xlabel="Return period [years]", ylabel="Hs [m]")
    ax.legend(frameon=False, loc="upper left")
    return ax


def given_height(problem: Problem, name: str, ax: Axes | None = None) -> Axes:
    """A period or a speed: its quantiles by the model, and by the record in classes of height."""
    ax, record, unit = axes_or_new(ax), problem.records[name], problem.units[name] or ONE
    seas = sea_states_of(record.fit)
    data = seas.period if record.quantity == "period" else seas.others[record.quantity]
    edges = np.linspace(0, seas.highest, CLASSES + 1)
    for low, high in itertools.pairwise(edges):
        inside = (seas.hs > low) & (seas.hs <= high) & np.isfinite(data) & (seas.weight > 0)
        if inside.any():
            levels = LEVELS if seas.classes or inside.sum() >= FEWEST_FOR_RANGE else LEVELS[[1]]
            found = weighted_quantiles(data[inside], seas.weight[inside], levels) / unit.factor
            ax.plot(
                np.full(len(found), np.average(seas.hs[inside], weights=seas.weight[inside])), found, "o", color=GREY
            )
    heights = np.linspace(edges[1] / 2, BEYOND_RECORD * seas.highest, CURVE_POINTS)
    for level, style in zip(LEVELS, ("--", "-", "--"), strict=True):
        fitted = problem.values_at([name], {name: ndtri(level)}, {str(record.given): heights})[name]
        ax.plot(heights, fitted / unit.factor, style, color=BLUE)
    ax.set(xlabel="Hs [m]", ylabel=literal(f"{name} [{unit.symbol}]"))
    return ax


def rose(problem: Problem, name: str, ax: Axes | None = None) -> Axes:
    """The share of each heading. If that goes by the height, it is shown for the mean and for the highest."""
    ax, record, variable = axes_or_new(ax), problem.records[name], problem.random[name]
    headings = np.degrees([value({}) for value in variable.listed("values")])
    heights = [record.fit.mean, record.fit.max] if record.given else [record.fit.mean]
    width = BAR_WIDTH * np.diff(np.sort(headings)).min() / len(heights)
    for i, (hs, colour) in enumerate(zip(heights, (GREY, BLUE), strict=False)):
        shares = [100 * share({str(record.given): np.array(hs)}) for share in variable.listed("probabilities")]
        label = f"at an Hs of {hs:.1f} m" if record.given else "all seas"
        ax.bar(headings + width * (i - (len(heights) - 1) / 2), shares, width, color=colour, label=label)
    ax.set(xlabel=literal(f"{name} [deg], towards which it goes"), ylabel="Share of the record [%]", xticks=COMPASS)
    ax.legend(frameon=False)
    return ax
