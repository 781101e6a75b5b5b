"""The network as users hold it."""

from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from bnrel.api.refiner import Refiner
from bnrel.api.report import is_page, write_report
from bnrel.api.view import View
from bnrel.errors import TO_THE_USER, InputError, warn_of
from bnrel.formats.exports import export
from bnrel.formats.saved import save
from bnrel.inference.answer_errors import Error, error_given_damage, error_of_moments, error_of_shares, error_of_states
from bnrel.inference.clicks import error_of_fragility, with_rare_states
from bnrel.inference.evidence_checks import check_evidence, check_joint, check_nodes
from bnrel.inference.factors import to_pgmpy
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import marginals, scenarios
from bnrel.inference.questions.design_points import DesignPoints, design_points
from bnrel.inference.questions.failure import Failure, failure
from bnrel.inference.questions.fragility import fragility
from bnrel.inference.questions.parameter_uncertainty import ParameterUncertainty, parameter_uncertainty
from bnrel.inference.questions.sensitivity import sensitivity
from bnrel.model.node_names import FIRST_STEP, SCENARIO, SYSTEM
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Role
from bnrel.views.notebook import explorer, network_html
from bnrel.views.report.dossier import Dossier

NO_LIFE = "that is asked of a life; give the model one, such as life: 25 years"


class Network:
    """A discrete Bayesian network, as ``bnrel.compile`` and ``bnrel.load`` return it.

    Every answer is under the network's ``evidence``, which never changes. Where the tables are too coarse for a
    question under that evidence, the model is compiled again around it, and the refined tables answer from then on.
    """

    def __init__(self, compiled: Compiled, refiner: Refiner | None = None) -> None:
        self._view = View(Posterior.of(compiled), refiner)

    @property
    def _posterior(self) -> Posterior:
        return self._view.posterior

    @property
    def _compiled(self) -> Compiled:
        return self._posterior.compiled

    def _about(self, *nodes: str, error: Error = error_of_states) -> Posterior:
        """The posterior to ask about these nodes, refined if need be. Warns of those that are still in doubt."""
        messages = self._view.prepare_for(nodes, error)
        warn_of([*messages, *check_nodes(self._view.answers, nodes, error)], TO_THE_USER + 1)
        return self._posterior

    def __repr__(self) -> str:
        given = f", given {' and '.join(self.evidence)}" if self.evidence else ""
        return f"<bnrel.Network: {self.title or 'untitled'}, {len(self.nodes)} nodes{given}>"

    @property
    def title(self) -> str:
        return self._compiled.title

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names of the nodes, parents first."""
        return tuple(self._compiled.nodes)

    @property
    def period(self) -> str | None:
        """What the probabilities refer to, such as ``1 year``, if the model states it."""
        return self._compiled.period

    @property
    def evidence(self) -> tuple[str, ...]:
        return self._posterior.evidence

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What bnrel assumed or calibrated, beyond what the model states."""
        return self._compiled.assumptions

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the compile."""
        return self._compiled.warnings

    def given(self, *evidence: str) -> "Network":
        """A new view with this evidence added, such as ``"line_2 failed"`` or ``"hs > 6 m"``."""
        view = self._view.given(*evidence)
        doubts = check_evidence(view.posterior)
        warn_of([*(message for message in view.posterior.compiled.warnings if message not in self.warnings), *doubts])
        return _network_of(view)

    def without_evidence(self) -> "Network":
        return _network_of(self._view.without_evidence())

    def failure(self) -> Failure:
        """The probability that ``system`` fails."""
        return failure(self._posterior)

    def evidence_probability(self) -> float | None:
        """The probability of the evidence. None if it holds an exact value or a measurement, which have a density."""
        return marginals.evidence_probability(self._posterior)

    def posterior(self, node: str) -> pd.Series:
        """The probability of each of a node's states. It is shown with a footnote if some unlikely ones are rough."""
        self._about(node)
        return marginals.annotated_probabilities(self._view.answers, node)

    def interval(self, node: str) -> pd.DataFrame:
        """A node's ``posterior``, with a 95% interval for the numerical error of each state."""
        warn_of(self._view.prepare_for([node]))
        return marginals.state_intervals(self._view.answers, node)

    def moments(self, node: str) -> tuple[float, float]:
        """A numeric node's mean and standard deviation, in SI. Those of ``offset`` leave out a collapse."""
        return marginals.moments(self._about(node, error=error_of_moments), node)

    def life(self, component: str | None = None) -> pd.DataFrame:
        """The failure probability in each year, of a model that has a ``life``: see ``LifeNetwork``."""
        raise InputError(NO_LIFE)

    def fragility(self, *nodes: str) -> pd.DataFrame:
        """The failure probability, with its interval, in each state of one node (a curve) or of two (a surface)."""
        warn_of(self._view.prepare_for(nodes, error_of_fragility))
        table, doubts = fragility(self._posterior, *nodes)
        warn_of(check_joint(self._posterior, nodes) or doubts)
        return table

    def design_points(self) -> DesignPoints:
        """One for each failure region, likeliest first. No evidence moves them, except a removal."""
        return design_points(self._posterior)

    def scenarios(self) -> pd.DataFrame:
        """The ways to fail, likeliest first: a structure's sequences of losses, and the limit states."""
        if self._compiled.has_structure:
            self._about(SCENARIO, error=error_of_shares)
        return scenarios.scenarios(self._about(*self._compiled.with_role(Role.LIMIT_STATE)))

    def importance(self) -> pd.DataFrame:
        """For each component, the probability that the structure fails with that component the first to go."""
        self._compiled.require_structure()
        return scenarios.importance(self._about(FIRST_STEP, error=error_of_shares))

    def redundancy(self) -> float | None:
        """The probability that the system is safe given that a component has failed by overload. None if none can."""
        if not self._compiled.has_structure:
            return None
        return scenarios.redundancy(self._about(SYSTEM, error=error_given_damage))

    def conditional_redundancy(self) -> pd.DataFrame:
        """The redundancy under each state of the loads, with that state's probability."""
        return scenarios.conditional_redundancy(self._posterior)

    def averaged_redundancy(self) -> float:
        """The mean of the conditional redundancy over the loads: Eq. 57 of Paliou, Shinozuka and Chen.

        Calm weather dominates it, so it is higher than ``redundancy``.
        """
        return scenarios.averaged_redundancy(self._posterior)

    def sequence_bounds(self) -> tuple[float, float]:
        """Paliou's bounds, Eqs. 44 and 43: each load's likeliest sequence alone, and all the sequences together."""
        return scenarios.sequence_bounds(self._posterior)

    def parameter_uncertainty(self) -> ParameterUncertainty:
        """How uncertain beta is because the ``epistemic`` variables are, and what knowing each would gain."""
        return parameter_uncertainty(self._posterior)

    def sensitivity(self) -> pd.DataFrame:
        """The nodes, ranked by what observing each would tell about ``system``: their mutual information with it."""
        self._compiled.require_system()
        variables = self._compiled.with_role(Role.VARIABLE)
        warn_of(self._view.prepare_for(variables))
        return sensitivity(self._about(*variables, error=error_of_shares))

    def explanation(self) -> pd.Series:
        """The most probable explanation: the likeliest joint state of all the nodes, and then of the capacities."""
        return marginals.explanation(self._posterior)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the original network, without its evidence, for ``bnrel.load``."""
        save(self._view.original.compiled, Path(path))

    def export(self, path: str | PathLike[str]) -> None:
        """Write the network, without its evidence, for another program. The file's ending picks the format.

        A view that was refined writes its refined tables. XDSL names the evidence in its comment, and marks the
        states that are too rare for a click.
        """
        export(with_rare_states(self._compiled), Path(path), self.evidence)

    def to_pgmpy(self) -> Any:
        """The network, without its evidence, as pgmpy's ``DiscreteBayesianNetwork``."""
        return to_pgmpy(self._compiled.nodes)

    def report(self, path: str | PathLike[str]) -> None:
        """Write a self-contained page for a verifier (.html), or every posterior (.csv), under the evidence."""
        refiner, original = self._view.refiner, self._view.original.compiled
        problem = refiner.problem.removing(self._view.removed) if is_page(Path(path)) and refiner else None
        write_report(Dossier(settled(self), original, problem), Path(path))

    def explore(self) -> Any:
        """A notebook widget in which a click on a state sets it as evidence, and a second click clears it."""
        return explorer(self._posterior, lambda evidence: reduce(View.given, evidence, self._view).posterior)

    def _repr_html_(self) -> str:
        return network_html(self._posterior)


def posterior_of(network: Network, *nodes: str) -> Posterior:
    """What the layers below take in place of a ``Network``, for a question on ``system`` and these nodes."""
    return network._about(*nodes)


def settled(network: Network) -> Posterior:
    """The same, for showing every node."""
    warn_of(network._view.prepare_for(network.nodes))  # a refinement may have more of them
    return network._about(*network.nodes)


def _network_of(view: View) -> Network:
    network = Network(view.original.compiled)
    network._view = view
    return network
