"""Gathering what a report needs besides its network. What cannot be solved is left out, and the report says why."""

from dataclasses import replace
from pathlib import Path

from bnrel.api.solve import solution_of
from bnrel.atomic import write_atomically
from bnrel.errors import InputError, SolverError
from bnrel.views.code_check.result import check_of
from bnrel.views.report.csv_file import posteriors_csv
from bnrel.views.report.dossier import Dossier
from bnrel.views.report.page import check_report, report_page


def is_page(path: Path) -> bool:
    """Refuses a name that no report can be written to."""
    check_report(path)
    return path.suffix.lower() != ".csv"


def write_report(dossier: Dossier, path: Path) -> None:
    content = report_page(_with_solves(dossier)).encode() if is_page(path) else posteriors_csv(dossier.posterior)
    write_atomically(path, content)


def _with_solves(dossier: Dossier) -> Dossier:
    problem = dossier.problem
    if not (problem and problem.structure and problem.structure.assembly.pieces):
        return dossier
    try:
        dossier = replace(dossier, solution=solution_of(problem)[0])
        return replace(dossier, check=check_of(problem))
    except (InputError, SolverError) as error:
        return replace(dossier, warnings=(*dossier.warnings, f"there is no code check: {error}"))
