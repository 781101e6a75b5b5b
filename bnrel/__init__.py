"""Reliability of offshore structures, compiled to Bayesian networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bnrel import plot
    from bnrel.api.analysis import compile, load
    from bnrel.api.check import check
    from bnrel.api.examples import example
    from bnrel.api.fatigue import fatigue
    from bnrel.api.fit import fit
    from bnrel.api.life import LifeNetwork
    from bnrel.api.model import Model
    from bnrel.api.network import Network
    from bnrel.api.next_inspection import next_inspection
    from bnrel.api.plan import plan
    from bnrel.api.solve import Solution, solve
    from bnrel.api.strength import strength_factors
    from bnrel.api.studies import meet_target, sweep
    from bnrel.api.survey import survey
    from bnrel.errors import BnrelWarning, InputError, RunsNeeded, SolverError
    from bnrel.inference.questions.failure import Failure
    from bnrel.inference.questions.parameter_uncertainty import ParameterUncertainty
    from bnrel.physics.structure import Response, Structure
    from bnrel.probability.design_point import DesignPoint
    from bnrel.probability.storm_fit import StormFit
    from bnrel.probability.wave_fit import MetoceanFit
    from bnrel.views.code_check.result import Check

__all__ = [
    "BnrelWarning",
    "Check",
    "DesignPoint",
    "Failure",
    "InputError",
    "LifeNetwork",
    "MetoceanFit",
    "Model",
    "Network",
    "ParameterUncertainty",
    "Response",
    "RunsNeeded",
    "Solution",
    "SolverError",
    "StormFit",
    "Structure",
    "check",
    "compile",
    "example",
    "fatigue",
    "fit",
    "load",
    "meet_target",
    "next_inspection",
    "plan",
    "plot",
    "solve",
    "strength_factors",
    "survey",
    "sweep",
]
# Each name is imported at its first use, so that the command line starts at once.
_MODULES = {
    "BnrelWarning": "errors",
    "Check": "views.code_check.result",
    "DesignPoint": "probability.design_point",
    "Failure": "inference.questions.failure",
    "InputError": "errors",
    "LifeNetwork": "api.life",
    "MetoceanFit": "probability.wave_fit",
    "Model": "api.model",
    "Network": "api.network",
    "ParameterUncertainty": "inference.questions.parameter_uncertainty",
    "Response": "physics.structure",
    "RunsNeeded": "errors",
    "Solution": "api.solve",
    "SolverError": "errors",
    "StormFit": "probability.storm_fit",
    "Structure": "physics.structure",
    "check": "api.check",
    "compile": "api.analysis",
    "example": "api.examples",
    "fatigue": "api.fatigue",
    "fit": "api.fit",
    "load": "api.analysis",
    "meet_target": "api.studies",
    "next_inspection": "api.next_inspection",
    "plan": "api.plan",
    "solve": "api.solve",
    "strength_factors": "api.strength",
    "survey": "api.survey",
    "sweep": "api.studies",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("bnrel")
    if name == "plot":
        return import_module("bnrel.plot")
    if name in _MODULES:
        return getattr(import_module(f"bnrel.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'bnrel' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
