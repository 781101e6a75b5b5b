"""All that a report is written from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bnrel.inference.posterior import Posterior
from bnrel.model.problem import Problem
from bnrel.tables.compiled import Compiled
from bnrel.views.code_check.result import Check
from bnrel.views.plans import CostedPlan
from bnrel.views.solution import Solution

Section = tuple[str, str]  # a heading and its HTML, which is empty if there is nothing to say


@dataclass(frozen=True)
class Dossier:
    """The ``posterior`` may be of a refinement, and the ``original`` is the network as it was compiled.

    A network that does not hold its model has no ``problem``, and so none of what is solved from that. A life may be
    held against an annual ``target``. ``notes`` and ``warnings`` are those beyond the network's own.
    """

    posterior: Posterior
    original: Compiled
    problem: Problem | None = None
    solution: Solution | None = None
    check: Check | None = None
    plans: Mapping[str, CostedPlan] = field(default_factory=dict)
    target: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
