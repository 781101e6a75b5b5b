"""One self-contained page for a verifier, and the posteriors as CSV."""

import base64
import csv
import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from bnrel.atomic import check_writable, write_atomically
from bnrel.errors import InputError
from bnrel.inference.evidence_checks import check_evidence, check_nodes
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.design_points import design_point_table
from bnrel.inference.questions.failure import failure
from bnrel.inference.questions.life import risks
from bnrel.inference.questions.marginals import evidence_probability, state_probabilities
from bnrel.inference.questions.parameter_uncertainty import parameter_uncertainty, uncertainty_tables
from bnrel.inference.questions.scenarios import redundancy, scenarios
from bnrel.inference.state_intervals import SampleAnswers
from bnrel.markup import html_table, xml_text
from bnrel.model.node_names import name_and_year
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role
from bnrel.views import fatigue
from bnrel.views.graph.picture import graph_svg
from bnrel.views.life import HEADINGS, PART_HEADINGS, part_rows, variable_rows, verdict, year_rows
from bnrel.views.plots import distributions, fragilities, scenario_tree
from bnrel.views.plots.life import annual

MOST_PLOTS = 6  # in one section
MOST_SCENARIOS = 12
PLOT_SIZE, TREE_SIZE = (5.2, 3.4), (10, 4.2)  # inches: two plots, or one tree, fill the page's width
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet would run a cell that starts so
NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.5 sans-serif; color: #1a1a1a; max-width: 1060px; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em } table { border-collapse: collapse; margin: .8em 0 }
th, td { padding: .2em .9em .2em 0; text-align: left; vertical-align: top; border-bottom: 1px solid #eee }
tbody th { font-weight: normal } pre { background: #f5f5f5; padding: 1em; white-space: pre-wrap; font-size: 13px }
img { max-width: 100%; vertical-align: top } .warning { background: #fdebc8; padding: .4em .8em }
"""


def check_report(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".csv"):
        raise InputError(f"{path}: the name of a report must end in .html or .csv")
    check_writable(path)


def write_report(posterior: Posterior, path: Path, target: float | None = None) -> None:
    """A life may be held against an annual ``target``."""
    check_report(path)
    if path.suffix.lower() == ".csv":
        write_atomically(path, _csv(posterior).encode("utf-8-sig"))
    else:
        write_atomically(path, _page(posterior, target).encode())


def _csv(posterior: Posterior) -> str:
    def as_text(cell: str) -> str:
        return f"'{cell}" if cell.lstrip().startswith(FORMULA_STARTS) else cell

    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["node", "state", "probability"])
    for name in posterior.compiled.nodes:
        for state, probability in state_probabilities(posterior, name).items():
            writer.writerow([as_text(name), as_text(state), probability])
    return table.getvalue()


def _page(posterior: Posterior, target: float | None) -> str:
    title = escape(posterior.compiled.title or "Reliability analysis")
    sections = _sections_of_life(posterior, target) if posterior.compiled.timeline else _sections(posterior)
    body = "\n".join(f"<h2>{heading}</h2>\n{content}" for heading, content in sections if content)
    return xml_text(
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{NOTHING_FROM_OUTSIDE}">'
        f"<title>{title}</title><style>{STYLE}</style></head>\n<body><h1>{title}</h1>\n{body}\n</body></html>\n"
    )


def _sections(posterior: Posterior) -> Iterator[tuple[str, str]]:
    """Each heading with its content, which may be empty."""
    compiled = posterior.compiled
    if compiled.has_system:
        yield "Result", _result(posterior)
    warnings = [*compiled.warnings, *check_evidence(posterior), *check_nodes(SampleAnswers(posterior), compiled.nodes)]
    yield "Warnings", _paragraphs(warnings, '<p class="warning">') or "<p>None.</p>"
    yield "Assumptions", _paragraphs(compiled.assumptions) or "<p>None beyond the inputs.</p>"
    yield "Network", graph_svg(posterior)
    yield "Evidence", _evidence(posterior)
    if compiled.has_system:
        yield "Fragility", _fragilities(posterior)
        yield "How it fails", _scenarios(posterior)
        if compiled.design_points:
            yield "Design points", design_point_table(compiled.design_points, compiled.units)
        if compiled.epistemic:
            yield "Uncertain parameters", uncertainty_tables(parameter_uncertainty(posterior))
    yield "Where each table came from", _sources(compiled.nodes.values())
    if compiled.inputs:
        yield "Inputs", _inputs(compiled)


def _sections_of_life(posterior: Posterior, target: float | None) -> Iterator[tuple[str, str]]:
    compiled, table = posterior.compiled, risks(posterior)
    result = html_table(verdict(posterior, target))
    yield "Result", result + _picture(partial(annual, posterior, table, target=target), "annual failure probability")
    yield "Warnings", _paragraphs(compiled.warnings, '<p class="warning">') or "<p>None.</p>"
    yield "Assumptions", _paragraphs(compiled.assumptions)
    yield "By year", html_table(year_rows(table), HEADINGS)
    if parts := part_rows(posterior):
        yield "Components and limit states", html_table(parts, PART_HEADINGS)
    if (timeline := compiled.timeline) and timeline.yearly_damage:
        yield fatigue.TITLE, html_table(fatigue.fatigue_rows(timeline.yearly_damage, timeline.years), fatigue.HEADINGS)
    if variables := variable_rows(posterior):
        yield "Variables that do not change", html_table(variables)
    yield "Evidence", _paragraphs(posterior.evidence) or "<p>None.</p>"
    shown = [node for name, node in compiled.nodes.items() if name_and_year(name)[1] in (None, len(table))]
    yield "Where each table came from, with the last year for all", _sources(shown)
    if compiled.inputs:
        yield "Inputs", _inputs(compiled)


def _sources(nodes: Iterable[Node]) -> str:
    rows = [(node.name, len(node.states), ", ".join(node.parents), node.source) for node in nodes]
    return html_table(rows, ("node", "states", "parents", "source"))


def _paragraphs(texts: Iterable[str], tag: str = "<p>") -> str:
    return "".join(f"{tag}{escape(text)}</p>" for text in texts)


def _result(posterior: Posterior) -> str:
    rows: list[tuple[str, object]] = [("Failure probability", str(failure(posterior)))]
    if posterior.evidence:
        rows.append(("Given", "; ".join(posterior.evidence)))
        rows.append(("Without the evidence", str(failure(posterior.baseline))))
        if probability := evidence_probability(posterior):
            rows.append(("Probability of the evidence", probability))
    holds = redundancy(posterior)
    if holds is not None:
        rows.append(("Redundancy", holds))
    return html_table(rows) + "<p>The interval covers numerical error only: sampling, bins and anything pruned.</p>"


def _plotted_variables(compiled: Compiled) -> list[str]:
    return [name for name, node in compiled.nodes.items() if node.bins and node.role == Role.VARIABLE][:MOST_PLOTS]


def _evidence(posterior: Posterior) -> str:
    if not posterior.evidence:
        return "<p>None.</p>"
    html = _paragraphs(posterior.evidence)
    for name in _plotted_variables(posterior.compiled):
        html += _picture(partial(distributions.prior_and_posterior, posterior, name), name)
    return html


def _fragilities(posterior: Posterior) -> str:
    prior, html = posterior.baseline, ""
    for name in _plotted_variables(prior.compiled):
        html += _picture(partial(fragilities.curve, prior, name), f"fragility by {name}")
    if html and posterior.evidence:
        return f"<p>Without the evidence.</p>{html}"
    return html


def _scenarios(posterior: Posterior) -> str:
    table = scenarios(posterior).head(MOST_SCENARIOS)
    if not len(table):
        return ""
    html: str = table.to_html(border=0, float_format="{:.3g}".format)
    if posterior.compiled.has_structure:
        return _picture(partial(scenario_tree.tree, posterior), "scenarios", TREE_SIZE) + html
    return html


def _inputs(compiled: Compiled) -> str:
    given = "".join(f", given {escape(text)}" for text in compiled.given)
    how = f"bnrel {escape(compiled.version)} with seed {compiled.seed}{given} reproduces this network from:"
    return f"<p>{how}</p><pre>{escape(compiled.inputs)}</pre>"


def _picture(draw: Callable[..., Any], description: str, size: tuple[float, float] = PLOT_SIZE) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, picture = Figure(size, layout="constrained"), io.BytesIO()
    draw(ax=figure.subplots())
    with rc_context({"svg.hashsalt": "bnrel"}):  # the same network then gives the same page
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    content = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{content}">'
