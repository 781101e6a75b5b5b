"""Answers for ``--json``: SI units, and null for what is not a finite number."""

import json
import math
from collections.abc import Mapping
from typing import Any

from bnrel.inference.evidence_checks import check_evidence, check_nodes
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import marginals, scenarios
from bnrel.inference.questions.failure import Failure, failure
from bnrel.inference.questions.parameter_uncertainty import parameter_uncertainty
from bnrel.inference.state_intervals import SampleAnswers

MOST_SCENARIOS = 20
OF_POINT = ("region", "distance", "values", "importance")


def network_answer(posterior: Posterior) -> dict[str, Any]:
    compiled = posterior.compiled
    answer: dict[str, Any] = {"title": compiled.title, "evidence": posterior.evidence, "period": compiled.period}
    answer["failure"] = failure_entry(failure(posterior)) if compiled.has_system else None
    if compiled.epistemic:
        found = parameter_uncertainty(posterior)
        answer["parameter_uncertainty"] = vars(found) | {"parameters": found.parameters.to_dict("index")}
    answer["evidence_probability"] = marginals.evidence_probability(posterior)
    if compiled.has_structure:
        answer |= _of_structure(posterior)
    by_sample = SampleAnswers(posterior)
    answer["nodes"] = {name: _of_node(by_sample, name) for name in compiled.nodes}
    answer["design_points"] = [{key: vars(point)[key] for key in OF_POINT} for point in compiled.design_points]
    answer["assumptions"] = compiled.assumptions
    doubts = [*check_evidence(posterior), *check_nodes(by_sample, compiled.nodes)]
    answer["warnings"] = [*compiled.warnings, *doubts]
    return answer


def to_json(answer: Any) -> str:
    return json.dumps(_finite(answer), indent=1, allow_nan=False)


def failure_entry(found: Failure) -> dict[str, float]:
    return {"probability": found.probability, "beta": found.beta, "lower": found.lower, "upper": found.upper}


def _of_structure(posterior: Posterior) -> dict[str, Any]:
    lower, upper = scenarios.sequence_bounds(posterior)
    return {
        "redundancy": scenarios.redundancy(posterior),
        "averaged_redundancy": scenarios.averaged_redundancy(posterior),
        "sequence_bounds": {"lower": lower, "upper": upper},
        "scenarios": scenarios.scenarios(posterior).head(MOST_SCENARIOS).reset_index().to_dict("records"),
    }


def _of_node(by_sample: SampleAnswers, name: str) -> dict[str, Any]:
    posterior, table = by_sample.posterior, marginals.state_intervals(by_sample, name).to_dict()
    answer = {"states": table["probability"], "lower": table["lower"], "upper": table["upper"]}
    if posterior.compiled.nodes[name].bins:
        answer["mean"], answer["std"] = marginals.moments(posterior, name)
    return answer


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
