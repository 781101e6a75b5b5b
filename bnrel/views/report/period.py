"""The results of a single period."""

from collections.abc import Iterator
from functools import partial

from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.design_points import design_point_table
from bnrel.inference.questions.parameter_uncertainty import parameter_uncertainty, uncertainty_tables
from bnrel.markup import html_table, paragraphs
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Role
from bnrel.views import spreads
from bnrel.views.graph.picture import graph_svg
from bnrel.views.plots import distributions, fragilities, scenario_tree
from bnrel.views.report.dossier import Section
from bnrel.views.report.pictures import picture
from bnrel.views.summary import COMPONENT_HEADINGS, component_rows, scenario_rows, variable_rows

MOST_PLOTS = 6  # in one section
MOST_SCENARIOS, MOST_COMPONENTS = 12, 24
ON_DESIGN_POINTS = (
    "Each is the likeliest point at which the system fails in one way. No evidence moves it, except a removal. Its "
    "distance is in standard normal space, and a variable's importance is its share of that distance squared."
)
ON_PARAMETERS = (
    "Beta is itself uncertain, because these parameters are. The predictive beta has them integrated out, and is the "
    "result above. The first-order figures are an approximation from beta's slopes, given for comparison."
)


def sections(posterior: Posterior) -> Iterator[Section]:
    compiled = posterior.compiled
    yield "Network", f'<div class="wide">{graph_svg(posterior)}</div>' + _spreads(posterior)
    yield "Evidence", _evidence(posterior)
    if not compiled.has_system:
        return
    yield "Fragility", _fragilities(posterior)
    yield "How it fails", _scenarios(posterior)
    if compiled.design_points:
        yield (
            "Design points",
            paragraphs([ON_DESIGN_POINTS]) + design_point_table(compiled.design_points, compiled.units),
        )
    if compiled.epistemic:
        yield "Uncertain parameters", paragraphs([ON_PARAMETERS]) + uncertainty_tables(parameter_uncertainty(posterior))


def _spreads(posterior: Posterior) -> str:
    rows, headings = variable_rows(posterior), ("", "before the evidence", "after") if posterior.evidence else ()
    return html_table(rows, headings, spreads.TITLE) if rows else ""


def _plotted_variables(compiled: Compiled) -> list[str]:
    """Those that matter most at the design point come first."""
    names = [name for name, node in compiled.nodes.items() if node.bins and node.role == Role.VARIABLE]
    importance = compiled.design_points[0].importance if compiled.design_points else {}
    return sorted(names, key=lambda name: -importance.get(name, 0.0))[:MOST_PLOTS]


def _evidence(posterior: Posterior) -> str:
    if not posterior.evidence:
        return "<p>None.</p>"
    html = paragraphs(posterior.evidence)
    for name in _plotted_variables(posterior.compiled):
        html += picture(partial(distributions.prior_and_posterior, posterior, name), name)
    return html


def _fragilities(posterior: Posterior) -> str:
    prior, html = posterior.baseline, ""
    for name in _plotted_variables(prior.compiled):
        html += picture(partial(fragilities.curve, prior, name), f"fragility by {name}")
    without = ", and with no evidence" * bool(posterior.evidence)
    return html and f"<p>The failure probability given one variable, with its 95% interval{without}.</p>{html}"


def _scenarios(posterior: Posterior) -> str:
    rows = scenario_rows(posterior, MOST_SCENARIOS)
    if not rows:
        return ""
    html = html_table(rows, ("scenario", "probability", "share"))
    if not posterior.compiled.has_structure:
        return html
    components = html_table(component_rows(posterior)[:MOST_COMPONENTS], ("component", *COMPONENT_HEADINGS))
    return picture(partial(scenario_tree.tree, posterior), "scenarios", None) + html + components
