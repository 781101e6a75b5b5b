"""From a plan as it was judged, to its record."""

from bnrel.compiler.planning.build import Judged
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.failure import failure
from bnrel.inference.questions.life import risks
from bnrel.model.planning.wording import entries_of
from bnrel.model.strategy import PlanningProblem
from bnrel.views.plans import CostedPlan


def costed(judged: Judged, problem: PlanningProblem) -> CostedPlan:
    costs, posterior = judged.costs, Posterior.of(judged.network)
    years = risks(posterior)
    return CostedPlan(
        entries=entries_of(judged.strategy, problem),
        expected_cost=costs.total,
        lower=max(costs.total - costs.error, 0.0),
        upper=costs.total + costs.error,
        inspection_cost=costs.inspection,
        repair_cost=costs.repair,
        risk=costs.risk,
        inspections=costs.inspections,
        repairs=costs.repairs,
        meets_limit=bool(years["annual"].max() <= problem.limit) if problem.limit else None,
        failure=failure(posterior),
        _life=years,
    )
