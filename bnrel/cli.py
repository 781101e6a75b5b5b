"""The command line. Heavy modules are imported only once they are needed, so that help and refusals are quick."""

import multiprocessing
import sys
import warnings
from concurrent import futures
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import bnrel
from bnrel.errors import BnrelWarning, InputError, RunsNeeded, SolverError, excerpt, unknown, within

app = typer.Typer(
    help="How likely an offshore structure is to fail, how it would fail, and what an observation changes.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Given = Annotated[
    list[str] | None,
    typer.Option(metavar="EVIDENCE", help="Such as 'line_2 failed', 'hs > 6 m' or 'r4 = 150 +- 15'. Repeatable."),
]
Surveys = Annotated[
    list[Path] | None,
    typer.Option("--survey", metavar="FILE", help="Findings for a life, as CSV or xlsx. Repeatable."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Replace or add one entry of the model. Repeatable."),
]
ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(bnrel.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
def run(
    file: Annotated[Path, typer.Argument(metavar="MODEL|SAVED", help="A model file, a saved network or an XDSL file.")],
    given: Given = None,
    surveys: Surveys = None,
    target: Annotated[
        float | None, typer.Option(metavar="P", help="Say in which year of a life this annual probability is exceeded.")
    ] = None,
    settings: Settings = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the network for GeNIe (.xdsl), or as .bif, .xmlbif, .bifxml or .net."),
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the network, to question it later.")] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a page for a verifier (.html), or the posteriors (.csv).")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Solve in a pool of N processes.")] = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at this scheduler.")
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep solver calls here, to resume from.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compile a model, or open a saved network, and say how likely it is to fail."""
    from bnrel.readers.kinds import is_network

    if is_network(file) and settings:
        raise InputError(f"{file}: --set needs a model file, and this is a compiled network")
    model = None if is_network(file) else bnrel.Model.read(file, _overrides(settings))

    from bnrel.atomic import check_outputs
    from bnrel.formats.exports import check_export
    from bnrel.views.report.page import check_report

    check_outputs([path for path in (export, save, report) if path], *_inputs(file, model, surveys))
    if export:
        check_export(export)
    if report:
        check_report(report)
    if target is not None and not 0 < target < 1:
        raise InputError("--target: expected an annual probability between 0 and 1, such as 1e-4")
    evidence = _evidence(given, surveys)
    if model:
        with _executor(workers, dask) as executor:
            network = bnrel.compile(model, given=evidence, executor=executor, cache=cache)
    else:
        network = bnrel.load(file).given(*evidence)
    answer = _answer(network, target, as_json)
    if save:
        network.save(save)
    if export:
        network.export(export)
    if report and isinstance(network, bnrel.LifeNetwork):
        network.report(report, target)
    elif report:
        network.report(report)
    print(answer)


@app.command()
def solve(
    file: Annotated[Path, typer.Argument(metavar="MODEL|MOORDYN_FILE", help="A model file, or a MoorDyn file.")],
    settings: Settings = None,
    at: Annotated[str | None, typer.Option(metavar="X,Y", help="Hold the vessel here, in m.")] = None,
    year: Annotated[int | None, typer.Option(metavar="N", help="Of a life. The default is 1.")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve a model once, with its random variables at their medians."""
    solution = bnrel.solve(file, _overrides(settings), at=None if at is None else at.split(","), year=year)

    from bnrel.views import json_answer
    from bnrel.views.solution import solution_answer, solution_summary

    print(json_answer.to_json(solution_answer(solution)) if as_json else solution_summary(solution))


@app.command()
def check(file: ModelFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Give each line's safety factor, and its utilisation by a code, intact and with each line lost."""
    found = bnrel.check(file, _overrides(settings))

    from bnrel.views import json_answer
    from bnrel.views.code_check.result import check_answer, check_summary

    print(json_answer.to_json(check_answer(found)) if as_json else check_summary(found))


@app.command()
def plan(
    file: ModelFile,
    given: Given = None,
    surveys: Surveys = None,
    settings: Settings = None,
    search: Annotated[bool, typer.Option(help="Whether to seek the best plan, besides costing the stated one.")] = True,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the life and these plans as a page for a verifier (.html)."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Cost a model's inspection plan, and find the cheapest for the years after any evidence."""
    model = bnrel.Model.read(file, _overrides(settings))

    from bnrel.atomic import check_outputs
    from bnrel.views import json_answer, plans
    from bnrel.views.report.page import check_report

    if report:
        check_outputs([report], *_inputs(file, model, surveys))
        check_report(report)
    found = bnrel.plan(model, given=_evidence(given, surveys), search=search)
    if as_json:
        answer = {name: plans.plan_answer(own) for name, own in found.plans.items()}
        print(json_answer.to_json(_public(found) | answer))
    else:
        print(plans.plans_summary(found.title, found.evidence, found.plans, found.annual_limit, found.assumptions))
    if report:
        sys.stdout.flush()  # since that compiles the life, which may take minutes
        found.report(report)


@app.command("next")
def next_inspection(
    file: ModelFile,
    given: Given = None,
    surveys: Surveys = None,
    settings: Settings = None,
    year: Annotated[int | None, typer.Option(metavar="N", help="The default is the first after the evidence.")] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write one decision as an influence diagram for GeNIe (.xdsl).")
    ] = None,
    inspection: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one to export. The default is that worth most.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank the inspections that could be made next, by the value of their information."""
    model = bnrel.Model.read(file, _overrides(settings))

    from bnrel.api.model import checked_model
    from bnrel.atomic import check_outputs
    from bnrel.formats.influence import check_diagram
    from bnrel.views import json_answer
    from bnrel.views.next_inspection import values_summary

    if export:
        check_diagram(export)
        check_outputs([export], *_inputs(file, model, surveys))
    elif inspection:
        raise InputError("--inspection goes with --export")
    if (planning := checked_model(model).problem.plan) and inspection and inspection not in planning.checks:
        raise unknown("inspection", inspection, planning.checks)
    found = bnrel.next_inspection(model, given=_evidence(given, surveys), year=year)
    if export:
        found.export(export, inspection)
    if as_json:
        answer = {key: getattr(found, key) for key in ("year", "evidence", "campaign_cost", "assumptions", "warnings")}
        print(json_answer.to_json(answer | {"inspections": found.table.reset_index().to_dict("records")}))
    else:
        print(values_summary(found.table, found.year, found.campaign_cost, found.assumptions))


@app.command()
def fatigue(file: ModelFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Give each segment's yearly damage, and its fatigue life by the code."""
    from bnrel.api.model import checked_model
    from bnrel.views import json_answer
    from bnrel.views.fatigue import fatigue_summary

    model = bnrel.Model.read(file, _overrides(settings))
    table, problem = bnrel.fatigue(model), checked_model(model).problem
    answer = {"fatigue": table.to_dict("index"), "assumptions": problem.notes, "warnings": problem.warnings}
    print(json_answer.to_json(answer) if as_json else fatigue_summary(problem))


@app.command()
def fit(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="METOCEAN_FILE...", help="A time series, in one or more files, or a scatter table."),
    ],
    storms: Annotated[bool, typer.Option("--storms", help="Fit the peaks of independent storms.")] = False,
    threshold: Annotated[str | None, typer.Option(metavar="HS", help="Of a storm, such as '4 m'.")] = None,
    separation: Annotated[str | None, typer.Option(metavar="TIME", help="Between storms, such as '48 h'.")] = None,
    hs_column: Annotated[str | None, typer.Option(metavar="NAME", help="The heading of the wave height.")] = None,
    hs_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="Its unit, such as ft.")] = None,
    station: Annotated[str | None, typer.Option(metavar="NAME", help="Which one of several.")] = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Which place of a grid.")] = None,
    good_flags: Annotated[str | None, typer.Option(metavar="A,B", help="The quality flags to keep.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit the significant wave heights of a record, and give their return values."""
    found = bnrel.fit(
        files,
        storms={"threshold": threshold, "separation": separation} if threshold or separation else storms,
        hs_column=hs_column,
        hs_unit=hs_unit,
        station=station,
        at=at.split(",") if at else None,
        good_flags=good_flags.split(",") if good_flags else None,
    )

    from bnrel.views import json_answer, summary

    public = _public(found) | {"storms": found.storms and vars(found.storms)}
    print(json_answer.to_json(public) if as_json else summary.fit_summary(found))


@app.command()
def sweep(
    file: ModelFile,
    entry: Annotated[str, typer.Argument(metavar="PATH", help="The entry to vary, such as variables.diameter.")],
    values: Annotated[list[str], typer.Argument(metavar="VALUE...", help="Its values. Put -- before negative ones.")],
    target: Annotated[
        float | None, typer.Option(metavar="P", help="Find the value between two that just meets this probability.")
    ] = None,
    annual: Annotated[bool, typer.Option("--annual", help="The target is for the worst year of a life.")] = False,
    given: Given = None,
    surveys: Surveys = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Tabulate the failure probability against one entry of a model."""
    from bnrel.readers.yaml import parse_yaml
    from bnrel.views import json_answer, summary

    with within(entry):
        parsed, overrides = [parse_yaml(value) for value in values], _overrides(settings)
    evidence = _evidence(given, surveys)
    if target is not None:
        if len(parsed) != 2:
            raise InputError("--target needs just two values, with the answer between them")
        parsed = [bnrel.meet_target(file, entry, parsed, overrides, probability=target, annual=annual, given=evidence)]
    elif annual:
        raise InputError("--annual goes with --target")
    table = bnrel.sweep(file, entry, parsed, overrides, given=evidence)
    rows = [{"value": str(value), **row} for value, row in zip(parsed, table.to_dict("records"), strict=True)]
    print(json_answer.to_json({"entry": entry, "rows": rows}) if as_json else summary.sweep_summary(entry, rows))


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    to: Annotated[Path | None, typer.Option(help="Copy it to this folder, with the files that it reads.")] = None,
) -> None:
    """Print an example model: bnrel example system_c > mine.yaml"""
    from bnrel.api.examples import copy_example, examples
    from bnrel.readers.yaml import read_yaml

    if name and to:
        print(*copy_example(name, to), sep="\n")
    elif name:
        print(bnrel.example(name).read_text(encoding="utf-8"), end="")
    else:
        width = max(map(len, examples()))
        print("\n".join(f"{stem:<{width}}  {read_yaml(path)['title']}" for stem, path in examples().items()))


def _public(record: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if not name.startswith("_")}


def _inputs(file: Path, model: "bnrel.Model | None", surveys: list[Path] | None) -> list[Path]:
    """Every file that a command reads."""
    from bnrel.api.model import checked_model

    named = checked_model(model).copies if model else ()
    return [file, *(file.parent / name for name in named), *(surveys or ())]


def _evidence(given: list[str] | None, surveys: list[Path] | None) -> list[str]:
    return [*(given or ()), *(text for path in surveys or () for text in bnrel.survey(path))]


def _answer(network: "bnrel.Network", target: float | None, as_json: bool) -> str:
    from bnrel.api.life import life_of
    from bnrel.api.network import settled
    from bnrel.views import json_answer, life, summary

    if isinstance(network, bnrel.LifeNetwork) or target is not None:
        with within("--target"):
            posterior = life_of(network)
        return (
            json_answer.to_json(life.life_answer(posterior, target))
            if as_json
            else life.life_summary(posterior, target)
        )
    posterior = settled(network)
    return json_answer.to_json(json_answer.network_answer(posterior)) if as_json else summary.network_summary(posterior)


def _executor(workers: int | None, scheduler: str | None) -> AbstractContextManager[Any]:
    if workers and scheduler:
        raise InputError("give --workers or --dask, not both")
    if workers:
        return futures.ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    if not scheduler:
        return nullcontext()
    try:
        from distributed import Client

        return Client(scheduler)
    except ImportError:
        raise InputError("--dask needs bnrel's dask extra") from None
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {scheduler}: {error}") from None


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from bnrel.readers.yaml import parse_yaml

    overrides = {}
    for setting in settings or ():
        with within(f"--set {excerpt(setting)}"):
            path, _, value = setting.partition("=")
            if not value.strip():
                raise InputError("expected PATH=VALUE, such as structure.fails_when.failed=2; null removes an entry")
            overrides[path.strip()] = parse_yaml(value)
    return overrides


def _show_warning(shown: set[str], message: Warning | str, *details: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a title must not crash a console that lacks its letters
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", BnrelWarning)
            warnings.showwarning = partial(_show_warning, set())
            app(arguments, prog_name="bnrel")
    except RunsNeeded as needed:
        print(needed, file=sys.stderr)
        sys.exit(3)
    except (InputError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
