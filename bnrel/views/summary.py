"""The short summaries that the terminal shows."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from bnrel.figures import chance, chances, estimate, index, share
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.design_points import leading_variables
from bnrel.inference.questions.failure import failure
from bnrel.inference.questions.marginals import evidence_probability, state_probabilities
from bnrel.inference.questions.parameter_uncertainty import parameter_uncertainty
from bnrel.inference.questions.scenarios import NOTABLE_SHARE, importance, notable_scenarios, redundancy
from bnrel.markup import DIGITS, in_period
from bnrel.model.node_names import INTACT, NO_LOSS
from bnrel.probability.storm_fit import CHECKED_PERIOD, StormFit
from bnrel.probability.wave_fit import MetoceanFit
from bnrel.readers.times import SECONDS_PER_HOUR
from bnrel.tables.node import Role
from bnrel.views import spreads
from bnrel.views.columns import Lines, columns, labelled, page, section, wrapped

ROWS = 5  # of one table
LONGEST_NAME = 70  # characters
COMPONENT_HEADINGS = ("lost", "starts the failure")


def network_summary(posterior: Posterior) -> str:
    sections = [_headline(posterior)]
    if posterior.compiled.has_system:
        sections += [write(posterior) for write in (_scenarios, _components, _variables, _parameters, _design_point)]
    else:
        sections.append(_likeliest_states(posterior))
    sections.append(wrapped("Assumed", posterior.compiled.assumptions))
    return page(sections)


def sweep_summary(entry: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """``rows`` are those of the JSON answer."""
    of_life = ("worst year", "annual") if "annual" in rows[0] else ()
    cells = [(entry, in_period("probability", rows[0].get("period")), "beta", "95% interval", *of_life)]
    for row in rows:
        interval = chances(row["lower"], row["upper"], DIGITS)
        worst = (str(row["worst_year"]), estimate(row["annual"], row["annual_upper"])) if of_life else ()
        cells.append((row["value"], chance(row["probability"], DIGITS), index(row["beta"]), interval, *worst))
    return "\n".join(columns(cells))


def fit_summary(fit: MetoceanFit) -> str:
    read = fit.description
    if fit.count:
        read += f": {fit.count:,} sea states"
        if fit.years:
            read += f", {fit.years:.3g} years in all"
    dropped = ", ".join(f"{count:,} {reason}" for reason, count in fit.dropped.items())
    lines = [
        f"Read     {read}",
        *(f"         {quantity}: {source}" for quantity, source in fit.columns.items()),
        f"Dropped  {dropped or 'nothing'}",
        f"Hs       mean {fit.mean:.2f} m, highest {fit.max:.2f} m",
    ]
    values = [[f"{n} years" if n > 1 else f"{n} year", f"{hs:.2f} m"] for n, hs in fit.return_values.items()]
    return "\n".join(lines + (_of_storms(fit.storms, values) if fit.storms else _of_sea_states(fit, values)))


def _of_sea_states(fit: MetoceanFit, values: list[list[str]]) -> Lines:
    parameters = f"scale: {fit.scale:.4g} m, shape: {fit.shape:.4g}, exponent: {fit.exponent:.4g}"
    return [
        f"Fit      {{dist: exp_weibull, {parameters}}}",
        "",
        f"Return values, of {fit.duration / SECONDS_PER_HOUR:.3g}-hour sea states",
        *columns(values),
        "",
        "These take sea states as independent, which overstates the short periods, and leave out how uncertain",
        "the fit is. For a time series, --storms takes in both.",
    ]


def _of_storms(fit: StormFit, values: list[list[str]]) -> Lines:
    apart = f"{fit.separation / SECONDS_PER_HOUR:g} h apart"
    others = ", ".join(f"{hs:.2f} m above {threshold:.2f} m" for threshold, hs in fit.by_threshold.items())
    intervals = [f"{lower:.2f} to {upper:.2f} m" for lower, upper in fit.intervals.values()]
    return [
        f"Storms   {len(fit.peaks)} above {fit.threshold:.2f} m and {apart}: {fit.rate:.2f} a year",
        f"Fit      generalised Pareto, scale {fit.scale:.3g} m, shape {fit.shape:.3f} +- {fit.shape_std:.3f}",
        f"Checks   Kolmogorov-Smirnov p = {fit.p_value:.2g}; {CHECKED_PERIOD}-year Hs by other thresholds: {others}",
        "",
        "Return values of storms, with their 95% intervals",
        *columns([[*row, interval] for row, interval in zip(values, intervals, strict=True)]),
    ]


def headline_rows(posterior: Posterior) -> list[tuple[str, str]]:
    rows = []
    if posterior.evidence:
        given = "; ".join(posterior.evidence)
        if posterior.observations and (probability := evidence_probability(posterior)):
            given += f" (probability {chance(probability)})"
        rows.append(("Given", given))
    if posterior.compiled.has_system:
        rows.append(("Failure probability", str(failure(posterior))))
        if posterior.evidence:
            rows.append(("Without the evidence", str(failure(posterior.baseline))))
    holds = redundancy(posterior)
    if holds is not None:
        rows.append(("Redundancy", f"{chance(holds)} (the chance of holding once a component has failed)"))
    return rows


def _headline(posterior: Posterior) -> Lines:
    lines = [posterior.compiled.title, ""] if posterior.compiled.title else []
    return lines + labelled(headline_rows(posterior))


def _scenarios(posterior: Posterior) -> Lines:
    rows = [(textwrap.shorten(name, LONGEST_NAME), *cells) for name, *cells in scenario_rows(posterior, ROWS)]
    if len(rows) < 2 and not posterior.compiled.has_structure:
        return []
    return section("How it fails", ("probability", "share"), rows)


def scenario_rows(posterior: Posterior, most: int) -> list[tuple[str, str, str]]:
    return [
        ("with nothing lost" if name == INTACT else name, chance(probability), share(part))
        for name, probability, part in notable_scenarios(posterior, most)
    ]


def component_rows(posterior: Posterior) -> list[tuple[str, str, str]]:
    """The likeliest to be lost come first."""
    goes_first = importance(posterior)["share"].drop(NO_LOSS)
    lost = {name: state_probabilities(posterior, name)["failed"] for name in goes_first.index}
    notable = [name for name in lost if lost[name] > NOTABLE_SHARE * max(lost.values())]
    return [
        (name, chance(lost[name]), share(goes_first[name])) for name in sorted(notable, key=lambda name: -lost[name])
    ]


def _components(posterior: Posterior) -> Lines:
    rows = component_rows(posterior)[:ROWS] if posterior.compiled.has_structure else []
    return section("Components", COMPONENT_HEADINGS, rows)


def variable_rows(posterior: Posterior, most: int | None = None) -> list[tuple[str, ...]]:
    """Each numeric node's spread, before any evidence and after. The structure's own are never left out."""
    baseline, prior, nodes = posterior.baseline, posterior.without_evidence(), posterior.compiled.nodes
    shown = [name for name, node in nodes.items() if node.role != Role.CAPACITY or name in posterior.observations]
    numeric = [name for name in shown if nodes[name].bins]
    rows = []
    for name in [name for name in numeric if name in numeric[:most] or nodes[name].role == Role.OFFSET]:
        before = baseline if name in baseline.compiled.nodes else prior
        stages = [before, posterior] if posterior.evidence else [posterior]
        rows.append((name, *(spreads.spread(stage, name) for stage in stages)))
    return rows


def _variables(posterior: Posterior) -> Lines:
    return section(spreads.TITLE, ("before", "after") if posterior.evidence else (), variable_rows(posterior, 2 * ROWS))


def _parameters(posterior: Posterior) -> Lines:
    if not posterior.compiled.epistemic:
        return []
    found = parameter_uncertainty(posterior)
    if math.isnan(found.beta_mean):
        return []
    title = (
        f"Beta with uncertain parameters: {found.beta_mean:.2f} +- {found.beta_std:.2f}, 95% credible "
        f"{found.beta_lower:.2f} to {found.beta_upper:.2f} "
        f"(first order: {found.first_order_mean:.2f} +- {found.first_order_std:.2f})"
    )
    rows = [(row.Index, share(row.share), f"{row.beta_std_if_known:.2f}") for row in found.parameters.itertuples()]
    return section(title, ("share of variance", "spread if known"), rows)


def _design_point(posterior: Posterior) -> Lines:
    points = posterior.compiled.design_points
    if not points or not points[0].distance:  # it fails even at the medians
        return []
    title = "Design point without the evidence" if posterior.evidence else "Design point"
    title += f": {textwrap.shorten(points[0].region, LONGEST_NAME)}"
    if len(points) > 1:
        title += f" (the likeliest of {len(points)})"
    return section(title, ("value", "", "importance"), leading_variables(points[0], posterior.compiled.units, ROWS))


def _likeliest_states(posterior: Posterior) -> Lines:
    rows = []
    for name in posterior.compiled.nodes:
        states = state_probabilities(posterior, name)
        rows.append((name, states.idxmax(), chance(states.max())))
    return section("Likeliest states", (), rows)
