"""Inspection plans as users hold them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from bnrel.api.analysis import compile, evidence_texts
from bnrel.api.life import LifeNetwork, dossier_of
from bnrel.api.model import Model, ModelOrPath, checked_model, model_of
from bnrel.api.report import write_report
from bnrel.compiler.planning.build import Judged, build_plans
from bnrel.compiler.planning.outset import planning_of
from bnrel.errors import warn_of, within
from bnrel.inference.posterior import Posterior
from bnrel.model.planning.wording import entries_of
from bnrel.model.strategy import PlanningProblem
from bnrel.progress import progress_bar
from bnrel.readers.yaml import as_yaml
from bnrel.views import plans
from bnrel.views.report.page import check_report


@dataclass(frozen=True)
class Plan(plans.CostedPlan):
    """An inspection plan with its costs. Its probabilities are read from its ``network``, a chain of the years."""

    network: LifeNetwork = field(repr=False, compare=False)


@dataclass(frozen=True)
class Planning:
    """The model's ``stated`` plan, that of ``no_inspection``, and the ``best`` that was found, if it was sought.

    They are for the years after ``now``, and their costs are discounted to the end of that year.
    """

    stated: Plan
    no_inspection: Plan
    best: Plan | None
    now: int
    annual_limit: float | None
    title: str
    evidence: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _model: Model = field(repr=False, compare=False)

    @property
    def plans(self) -> dict[str, Plan]:
        named = {"no_inspection": self.no_inspection, "stated": self.stated, "best": self.best}
        return {name: own for name, own in named.items() if own}

    def report(self, path: str | PathLike[str], target: float | None = None) -> None:
        """Write the life's page for a verifier, with these plans in it. That compiles the life."""
        check_report(Path(path))
        dossier = dossier_of(compile(self._model, given=self.evidence), target)
        notes = tuple(note for note in self.assumptions if note not in dossier.posterior.compiled.assumptions)
        write_report(replace(dossier, plans=self.plans, notes=notes, warnings=self.warnings), Path(path))

    def __repr__(self) -> str:
        return plans.plans_summary(self.title, self.evidence, self.plans, self.annual_limit, ())

    def _repr_html_(self) -> str:
        return plans.plans_html(self.plans)


def plan(
    model: ModelOrPath,
    overrides: Mapping[str, Any] | None = None,
    *,
    given: Iterable[str] = (),
    search: bool = True,
    progress: bool = True,
) -> Planning:
    """Cost a model's ``plan``, and ``search`` for the cheapest.

    With evidence ``given``, such as a survey's, they are plans for the years after the last finding.
    """
    model, evidence = model_of(model, overrides), evidence_texts(given)
    checked = checked_model(model)
    with within(checked.file), progress_bar(progress) as bar:
        found, problem = build_plans(checked.problem, evidence, search, bar), planning_of(checked.problem)
    warn_of(found.warnings)
    return Planning(
        stated=_plan(found.stated, problem, checked.entries),
        no_inspection=_plan(found.no_inspection, problem, checked.entries),
        best=_plan(found.best, problem, checked.entries) if found.best else None,
        now=found.horizon.now,
        annual_limit=problem.limit,
        title=checked.problem.title,
        evidence=evidence,
        assumptions=found.assumptions,
        warnings=found.warnings,
        _model=model,
    )


def _plan(judged: Judged, problem: PlanningProblem, model: Mapping[str, Any]) -> Plan:
    entries, costs = entries_of(judged.strategy, problem), judged.costs
    assumptions = (f"The plan: {' '.join(plans.steps(entries))}", *judged.network.assumptions)
    compiled = replace(
        judged.network, assumptions=assumptions, inputs=as_yaml({**model, "plan": {**model["plan"], **entries}})
    )
    assert compiled.timeline
    network = LifeNetwork(replace(Posterior.of(compiled), evidence=compiled.timeline.evidence), None)
    years = network.life()
    return Plan(
        entries=entries,
        expected_cost=costs.total,
        lower=max(costs.total - costs.error, 0.0),
        upper=costs.total + costs.error,
        inspection_cost=costs.inspection,
        repair_cost=costs.repair,
        risk=costs.risk,
        inspections=costs.inspections,
        repairs=costs.repairs,
        meets_limit=bool(years["annual"].max() <= problem.limit) if problem.limit else None,
        failure=network.failure(),
        _life=years,
        network=network,
    )
