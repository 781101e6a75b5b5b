"""The page: its order, and how it fits a screen, a phone and A4."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

from bnrel.atomic import check_writable
from bnrel.errors import InputError
from bnrel.inference.evidence_checks import check_evidence, check_nodes
from bnrel.inference.state_intervals import SampleAnswers
from bnrel.markup import html_table, paragraphs, xml_text
from bnrel.views.code_check.result import check_html, check_verdict
from bnrel.views.life import given, verdict
from bnrel.views.report import inputs, life, period, structure
from bnrel.views.report.dossier import Dossier, Section
from bnrel.views.summary import headline_rows

NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.5 Arial, Helvetica, sans-serif; color: #1a1a1a }
body { max-width: 1000px; margin: 2em auto; padding: 0 1em }
h1, p, pre { overflow-wrap: anywhere } h1 { line-height: 1.2 } h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em }
table { border-collapse: collapse; margin: .4em 0 .8em; font-size: 14px } .wide { overflow-x: auto }
th, td { padding: .2em 1.1em .2em 0; text-align: left; vertical-align: top; border-bottom: 1px solid #eee }
tbody th { font-weight: normal } .figure { white-space: nowrap } .checksum { overflow-wrap: anywhere }
pre { background: #f5f5f5; padding: 1em; white-space: pre-wrap; font-size: 13px }
img { max-width: 100%; vertical-align: top } .warning { background: #fdebc8; padding: .4em .8em }
@media screen and (max-width: 700px) { h1 { font-size: 1.5em } svg { min-width: 640px } }
@page { size: A4; margin: 16mm 15mm; @bottom-center { content: counter(page) " of " counter(pages); font: 8pt Arial } }
@media print {
  body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0; print-color-adjust: exact } pre { font-size: 8pt }
  table { font-size: 8pt } p { margin: .5em 0 } .wide { overflow: visible }
  h2, .caption { break-after: avoid } tr, img, svg, .warning { break-inside: avoid }
  img.half { width: 49% } img { max-height: 110mm } img.tall, svg { max-height: 215mm }
}
"""
OF_A_PERIOD = "The safety factors take no notice of the evidence, except of a removal."
OF_A_LIFE = "The safety factors take no notice of the evidence: they are of the mooring as it was designed."
ON_THE_INTERVAL = (
    "The interval covers numerical error only: sampling, bins and anything pruned. It says nothing of how true the "
    "model is. Beta is the reliability index, the normal score of the probability."
)


def check_report(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".csv"):
        raise InputError(f"{path}: the name of a report must end in .html or .csv")
    check_writable(path)


def report_page(dossier: Dossier) -> str:
    title = escape(dossier.posterior.compiled.title or "Reliability analysis")
    body = "\n".join(f"<h2>{heading}</h2>\n{content}" for heading, content in _sections(dossier) if content)
    return xml_text(
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{NOTHING_FROM_OUTSIDE}">'
        f"<title>{title}</title><style>{STYLE}</style></head>\n<body><h1>{title}</h1>\n{body}\n</body></html>\n"
    )


def _sections(dossier: Dossier) -> Iterator[Section]:
    """The answer and its reservations, what was analysed, the results in full, and how to reproduce them."""
    posterior, compiled = dossier.posterior, dossier.posterior.compiled
    yield "Result", _result(dossier)
    yield "Warnings", paragraphs(dict.fromkeys(_warnings(dossier)), '<p class="warning">') or "<p>None.</p>"
    yield "Assumptions", paragraphs(compiled.assumptions) or "<p>None beyond the inputs.</p>"
    yield from structure.sections(dossier)
    yield from inputs.of_model(dossier.problem) if dossier.problem else ()
    yield "Code check", check_html(dossier.check) if dossier.check else ""
    yield from life.sections(dossier) if compiled.timeline else period.sections(posterior)
    yield "Where each table came from", inputs.sources(compiled)
    yield "Inputs", inputs.files_and_model(dossier)


def _result(dossier: Dossier) -> str:
    posterior = dossier.posterior
    if not posterior.compiled.has_system:
        return ""
    if posterior.compiled.timeline:
        rows = [*[("Given", given(posterior))] * bool(posterior.evidence), *verdict(posterior, dossier.target)]
        rows += life.headline_rows(dossier)
    else:
        rows = headline_rows(posterior)
    table = html_table([*rows, *(check_verdict(dossier.check) if dossier.check else ())])
    notes = [ON_THE_INTERVAL]
    if dossier.check and posterior.evidence:
        notes.append(OF_A_LIFE if posterior.compiled.timeline else OF_A_PERIOD)
    return table + paragraphs(notes) + (life.curve(dossier) if posterior.compiled.timeline else "")


def _warnings(dossier: Dossier) -> Iterator[str]:
    posterior, compiled = dossier.posterior, dossier.posterior.compiled
    yield from compiled.warnings
    if not compiled.timeline:
        yield from (*check_evidence(posterior), *check_nodes(SampleAnswers(posterior), compiled.nodes))
    yield from dossier.check.warnings if dossier.check else ()
    yield from dossier.warnings
