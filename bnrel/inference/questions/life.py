"""What a life's network says of each year."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bnrel.arrays import Array, fractions
from bnrel.errors import InputError
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import marginals
from bnrel.markup import Table
from bnrel.model.node_names import HISTORY, SYSTEM, in_year, name_and_year
from bnrel.tables.compiled import Compiled
from bnrel.tables.timeline import Timeline

IN_PLACE = {2: [0], len(HISTORY): [0, 3]}  # a part's states in which it is, by how many it has
CERTAIN = 1e-5  # a part's tables are fitted no closer than this to its being out


def timeline_of(compiled: Compiled) -> Timeline:
    assert compiled.timeline
    return compiled.timeline


def node_in(compiled: Compiled, name: str, year: int | None) -> str | None:
    """The node that stands for a name in a year, if there is one. With no year, a state is that at the life's end."""
    timeline = timeline_of(compiled)
    if year is not None and not (isinstance(year, int | np.integer) and 1 <= year <= timeline.years):
        raise InputError(f"year: the life has the years 1 to {timeline.years}; got {year}")
    if name in compiled.nodes and (year is None or name != SYSTEM):
        if year is not None and name_and_year(name)[1]:
            raise InputError(f"{name} has its year already")
        return name
    if in_year(name, 1) not in compiled.nodes:
        return None
    if year is None and name not in timeline.parts:
        raise InputError(f"{name} differs from year to year; say in which")
    return in_year(name, year or timeline.years)


def risks(posterior: Posterior, name: str = SYSTEM) -> pd.DataFrame:
    """Of the system or a part, by year. ``annual`` is given that it is sound at the start, and NaN if it never is."""
    timeline = timeline_of(posterior.compiled)
    years = pd.RangeIndex(1, timeline.years + 1, name="year")
    states = np.array([posterior.marginal(in_year(name, year)) for year in years])
    if name != SYSTEM:
        is_out = states[:, IN_PLACE[states.shape[1]]].sum(1) < CERTAIN
        states[np.ix_(is_out, IN_PLACE[states.shape[1]])] = 0.0
        states = fractions(states)
    with np.errstate(all="ignore"):
        annual, cumulative = _of_histories(states) if states.shape[1] == len(HISTORY) else _of_failures(*states.T)
    is_known = name in timeline.risks and not posterior.observations
    bounds = timeline.risks[name] if is_known else np.full((2, 2, len(years)), np.nan)
    columns = {}
    for prefix, probability, (lower, upper) in zip(("annual_", ""), (annual, cumulative), bounds, strict=True):
        columns[prefix.rstrip("_") or "cumulative"] = probability
        columns[f"{prefix}lower"], columns[f"{prefix}upper"] = (
            np.minimum(lower, probability),
            np.maximum(upper, probability),
        )
        columns[f"{prefix}beta"] = -ndtri(probability)
    return Table(columns, years)


def _of_failures(safe: Array, failed: Array) -> tuple[Array, Array]:
    """Whichever of the two is smaller gives a year's step without rounding."""
    safe_before = np.append(1.0, safe[:-1])
    step = np.where(failed < safe, np.diff(failed, prepend=0.0), safe_before - safe)
    return (step / safe_before).clip(0.0, 1.0), failed


def _of_histories(states: Array) -> tuple[Array, Array]:
    never, newly, _, replaced = states.T
    return newly / (never + newly + replaced), states[:, 1:].sum(1).clip(max=1.0)


def roughness(table: pd.DataFrame) -> pd.Series:
    """In each year that is likely enough to matter, how far off its annual figure may be, relative to it."""
    served = table[table["annual"] >= LEAST_PROBABILITY]
    return (
        np.maximum(served["annual_upper"] - served["annual"], served["annual"] - served["annual_lower"])
        / served["annual"]
    )


def first_year_above(table: pd.DataFrame, target: float) -> tuple[int | None, str]:
    """The first year whose annual probability is above the target; and if the intervals allow others, which."""
    if not (isinstance(target, float | int) and 0 < target < 1):
        raise InputError(f"the target is an annual probability between 0 and 1, such as 1e-4; got {target}")
    earliest, found, latest = (
        next((int(year) for year in table.index[table[column] > target]), None)
        for column in ("annual_upper", "annual", "annual_lower")
    )
    if table["annual_upper"].isna().all() or earliest == latest:
        return found, ""
    return found, f"the intervals allow any year from {earliest} to {latest or 'after the life'}"


def state_intervals(posterior: Posterior, node: str) -> pd.DataFrame:
    timeline, probability = timeline_of(posterior.compiled), marginals.state_probabilities(posterior, node)
    name, year = name_and_year(node)
    bounds = np.full((2, len(probability)), np.nan)
    if node in timeline.bounds and name != SYSTEM:
        bounds = timeline.bounds[node]
    elif name in timeline.risks:
        lower, upper = timeline.risks[name][1, :, (year or timeline.years) - 1]
        bounds = np.array([[1 - upper, lower], [1 - lower, upper]])
    lower, upper = bounds + (np.nan if posterior.observations else 0.0)
    return Table(
        {"probability": probability, "lower": np.minimum(lower, probability), "upper": np.maximum(upper, probability)}
    )


def moments(posterior: Posterior, node: str) -> tuple[float, float]:
    """The lives say where in its bins a value lies."""
    counted = timeline_of(posterior.compiled).moments
    return counted[node] if node in counted and not posterior.observations else marginals.moments(posterior, node)
