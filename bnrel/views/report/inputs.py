"""What went in: the variables, the records that they were fitted to, the files, and the model in its own words."""

from collections.abc import Iterator
from functools import partial
from html import escape

from bnrel.markup import html_table, paragraphs
from bnrel.model.evidence import Cited
from bnrel.model.node_names import name_and_year
from bnrel.model.problem import Problem
from bnrel.model.quantities.units import ONE
from bnrel.model.variables.distributions import Distribution
from bnrel.model.variables.wording import in_words
from bnrel.tables.compiled import Compiled
from bnrel.views.plots import metocean
from bnrel.views.report.dossier import Dossier, Section
from bnrel.views.report.pictures import picture
from bnrel.views.summary import fit_summary

NO_MODEL = (
    "This network does not hold its model in a form that can be read again, so the report has no drawing of the "
    "structure and no code check."
)
ON_FITS = "The lines are a fit's median and its 5% and 95% values, given the height. The dots are the record's."


def of_model(problem: Problem) -> Iterator[Section]:
    yield "Variables", _variables(problem)
    if problem.limit_states:
        rows = [(name, in_words(margin)) for name, margin in problem.limit_states.items()]
        yield "Limit states", html_table(rows) + "<p>Each is in SI, and has failed where it is zero or less.</p>"
    yield "The sea's fit to its record", _fits(problem)


def _variables(problem: Problem) -> str:
    """Of those that every component has, only the first one's is given."""
    peaks = {*problem.storms.peaks, *problem.storms.rated_peaks} if problem.storms else set()
    copies = {own[0]: own for own in problem.copies.values()}
    hidden = {*problem.of_other_storms, *peaks, *(name for own in copies.values() for name in own[1:])}
    rows = [(name, (problem.units[name] or ONE).show(float(value)), "") for name, value in problem.constants.items()]
    for name, variable in problem.variables.items():
        if name in hidden or (isinstance(variable, Distribution) and variable.is_clock):
            continue
        notes = [f"fitted to {problem.records[name].source}"] if name in problem.records else []
        notes += ["epistemic"] * (name in problem.epistemic)
        notes += ["drawn each year"] * bool(problem.life and name in problem.life.yearly)
        notes += [f"and likewise for {len(copies[name]) - 1} more"] if len(copies.get(name, ())) > 1 else []
        rows.append((name, in_words(variable), ", ".join(notes)))
    pairs = [[*sorted(pair), f"{rho:.3g}"] for pair, rho in problem.correlations.items() if pair.isdisjoint(hidden)]
    correlations = html_table(pairs, caption="Correlations of the normal scores") if pairs else ""
    return (html_table(rows) + "<p>Expressions are in SI, with angles in radians.</p>" if rows else "") + correlations


def _fits(problem: Problem) -> str:
    heights, others = "", ""
    for name, record in problem.records.items():
        if name not in problem.random:  # it is per component
            continue
        if record.quantity == "hs":
            heights += f"<pre>{escape(f'{name}, from {record.source}')}\n\n{escape(fit_summary(record.fit))}</pre>"
            heights += picture(partial(metocean.metocean, record.fit), f"{name} against its record")
        else:
            draw = metocean.rose if problem.random[name].is_categorical else metocean.given_height
            others += picture(partial(draw, problem, name), f"{name} against its record")
    return heights + others + (paragraphs([ON_FITS]) if others else "")


def sources(compiled: Compiled) -> str:
    """A life's last year stands for all."""
    last = compiled.timeline.years if compiled.timeline else None
    shown = [node for name, node in compiled.nodes.items() if not last or name_and_year(name)[1] in (None, last)]
    rows = [(node.name, len(node.states), ", ".join(node.parents), node.source) for node in shown]
    years = "<p>Every year has the nodes that are given here for the last.</p>" if last else ""
    return years + html_table(rows, ("node", "states", "parents", "source"))


def files_and_model(dossier: Dossier) -> str:
    compiled, origin = dossier.original, dossier.original.origin
    surveys = dict(text.checksum for text in dossier.posterior.evidence if isinstance(text, Cited))
    rows = "".join(
        f'<tr><th class="checksum">{escape(name)}</th><td class="checksum"><code>{escape(checksum)}</code></td></tr>'
        for name, checksum in {**origin.checksums, **surveys}.items()
    )
    html = f"<table><thead><tr><th>file</th><th>SHA-256</th></tr></thead><tbody>{rows}</tbody></table>" if rows else ""
    if not dossier.problem:
        html += paragraphs([NO_MODEL])
    if not compiled.inputs:
        return html
    given = "".join(f", given {text}" for text in compiled.given)
    if compiled.timeline:
        given = ", given the evidence above," * bool(dossier.posterior.evidence)
    how = f"bnrel {compiled.version} with seed {compiled.seed}{given} reproduces this network from:"
    html += paragraphs([how]) + f"<pre>{escape(origin.text or compiled.inputs)}</pre>"
    if origin.text and origin.settings:
        html += f"<p>These entries were then set, in this order:</p><pre>{escape(origin.settings)}</pre>"
    return html
