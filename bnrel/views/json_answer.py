"""Answers for ``--json``: SI units, and null for what is not a finite number."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bnrel.network.network import Network


def network_answer(network: "Network") -> dict[str, Any]:
    nodes: dict[str, dict[str, Any]] = {}
    for name, node in network._compiled.nodes.items():
        nodes[name] = {"states": network.posterior(name).to_dict()}
        if node.bins:
            nodes[name]["mean"], nodes[name]["std"] = network.moments(name)
    return {
        "title": network.title,
        "evidence": network.evidence,
        "period": network.period,
        "failure": {k: v for k, v in asdict(network.failure()).items() if k != "period"} if network._can_fail else None,
        **({"parameter_uncertainty": _of_parameters(network)} if network._compiled.epistemic else {}),
        "evidence_probability": network.evidence_probability(),
        **(_of_structure(network) if network._has_structure else {}),
        "nodes": nodes,
        "design_points": [asdict(point) for point in network.design_points()],
        "assumptions": network.assumptions,
        "warnings": [*network.warnings, *network._doubts()],
    }


def _of_structure(network: "Network") -> dict[str, Any]:
    return {
        "redundancy": network.redundancy(),
        "averaged_redundancy": network.averaged_redundancy(),
        "sequence_bounds": dict(zip(("lower", "upper"), network.sequence_bounds(), strict=True)),
        "scenarios": network.scenarios().head(20).reset_index().to_dict("records"),
    }


def _of_parameters(network: "Network") -> dict[str, Any]:
    found = network.parameter_uncertainty()
    return vars(found) | {"parameters": found.parameters.to_dict("index")}


def to_json(answer: Any) -> str:
    return json.dumps(_finite(answer), indent=1, allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
