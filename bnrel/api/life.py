"""A life's network as users hold it."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from bnrel.api.network import NO_LIFE, Network
from bnrel.api.refiner import Refiner
from bnrel.api.report import is_page, write_report
from bnrel.errors import InputError, unknown, warn_of, within
from bnrel.figures import percent
from bnrel.formats.exports import export
from bnrel.formats.saved import save
from bnrel.inference.posterior import Posterior, observation_on
from bnrel.inference.questions import life
from bnrel.inference.questions.marginals import footnoted, state_probabilities
from bnrel.model.findings import known_name
from bnrel.model.node_names import SYSTEM, name_and_year
from bnrel.model.timed_evidence import parse_timed
from bnrel.probability.observation import Observation
from bnrel.views.life import life_html
from bnrel.views.report.dossier import Dossier

GOOD_ENOUGH, WARNED_OF = 5, 10  # times the target error: how far off a part's annual figures may be
BY_TABLES = (
    "this network cannot be compiled again, so the evidence is entered in its tables, which are right for one whole "
    "state of one node, and only for the life as a whole; compile its model with the evidence"
)


class LifeNetwork(Network):
    """The dynamic network of a model with a ``life``. It has a slice of nodes for each year.

    Under evidence the lives are simulated again, and the tables are then given that evidence.
    """

    def __init__(self, posterior: Posterior, refiner: Refiner | None) -> None:
        self._own, self._refiner = posterior, refiner

    @property
    def _posterior(self) -> Posterior:
        return self._own

    def given(self, *evidence: str) -> "LifeNetwork":
        """A new view with this evidence added, such as ``"line_3_diameter = 94 mm +- 1 mm in year 10"``."""
        if not evidence:
            return self
        for text in evidence:
            parse_timed(text)
        texts = (*self.evidence, *evidence)
        posterior = self._refiner.through_life(texts) if self._refiner else self._entered(evidence)
        warn_of([message for message in posterior.compiled.warnings if message not in self.warnings])
        warn_of([BY_TABLES] if posterior.observations else [])
        return LifeNetwork(posterior, self._refiner)

    def without_evidence(self) -> "LifeNetwork":
        if self._refiner:
            return LifeNetwork(self._refiner.through_life(()), self._refiner)
        if life.timeline_of(self._compiled).evidence:
            raise InputError("the tables of this network are given its evidence, and it cannot be compiled again")
        return LifeNetwork(self._own.without_evidence(), None)

    def life(self, component: str | None = None) -> pd.DataFrame:
        """For each year, the annual and the cumulative failure probability, each with its interval and beta.

        ``annual`` is given survival of the year before. It is the system's, or else a component's or a limit state's,
        for which the lives are simulated again if need be.
        """
        parts, target = life.timeline_of(self._compiled).parts, self._compiled.target_error
        if component not in (None, SYSTEM, *parts):
            raise unknown("component or limit state", component, parts)
        table = life.risks(self._own, component or SYSTEM)
        if component not in parts:
            return table
        if self._refiner and (life.roughness(table) > GOOD_ENOUGH * target).any():
            table = life.risks(self._refiner.through_life(self.evidence, (component,)), component)
        if len(rough := life.roughness(table).loc[lambda own: own > WARNED_OF * target]):
            warn_of(
                [f"the annual figures of {component} may be {percent(rough.max())} off, in {len(rough)} of the years"]
            )
        return table

    def first_year_above(self, target: float) -> int | None:
        """The first year whose annual failure probability exceeds a target, such as 1e-4. None if none does."""
        year, doubt = life.first_year_above(self.life(), target)
        warn_of([f"the year in which {target:g} is first exceeded is in doubt: {doubt}"] if doubt else [])
        return year

    def posterior(self, node: str, year: int | None = None) -> pd.Series:
        """The probability of each of a node's states, at the end of a year, with a footnote if some are rough."""
        posterior, name = with_node(self, node, year)
        _, lower, upper = life.state_intervals(posterior, name).to_numpy().T
        return footnoted(state_probabilities(posterior, name), lower, upper, f"'{name}'")

    def interval(self, node: str, year: int | None = None) -> pd.DataFrame:
        """The same, with a 95% interval for the numerical error of each state."""
        return life.state_intervals(*with_node(self, node, year))

    def moments(self, node: str, year: int | None = None) -> tuple[float, float]:
        """A numeric node's mean and standard deviation at the end of a year, in SI."""
        return life.moments(*with_node(self, node, year))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the network without its evidence, for ``bnrel.load``."""
        save((self.without_evidence()._compiled if self._refiner else self._compiled), Path(path))

    def export(self, path: str | PathLike[str]) -> None:
        """Write the unrolled network for another program. Its tables are given the evidence."""
        export(self._compiled, Path(path), self.evidence if self._own.observations else ())

    def report(self, path: str | PathLike[str], target: float | None = None) -> None:
        """Write a page (.html), which may hold the years against an annual target; or every posterior (.csv).

        The page states the model's plan, if it has one. ``Planning.report`` has its costs, and the best plan too.
        """
        dossier = dossier_of(self, target) if is_page(Path(path)) else Dossier(self._own, self._compiled)
        write_report(dossier, Path(path))

    def _repr_html_(self) -> str:
        return life_html(self._own)

    def _not_of_a_life(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError("that is asked of a single period, and this model has a life; ask for life() or a posterior")

    _about = fragility = design_points = scenarios = importance = sensitivity = explanation = explore = _not_of_a_life
    redundancy = conditional_redundancy = averaged_redundancy = sequence_bounds = parameter_uncertainty = _not_of_a_life

    def _entered(self, evidence: Iterable[str]) -> Posterior:
        compiled, observations = self._compiled, dict(self._own.observations)
        for text in evidence:
            timed = parse_timed(text)
            with within(f"evidence '{text}'"):
                if timed.day:
                    raise InputError("a network that cannot be compiled again takes a year, and not a date")
                node = compiled.node(with_node(self, timed.evidence.node, timed.year)[1])
                observations[node.name] = observations.get(node.name, Observation()) & observation_on(
                    node, timed.evidence
                )
        posterior = self._own.under(observations, (*self.evidence, *evidence))
        if posterior.inference.log_evidence == -float("inf"):
            raise InputError(f"evidence '{'; '.join(evidence)}' is impossible, or too rare for these tables")
        return posterior


def with_node(network: Network, name: str, year: int | None) -> tuple[Posterior, str]:
    """The node of a name in a year, and a network that has it. That is compiled for the purpose, if need be."""
    if not isinstance(network, LifeNetwork):
        raise InputError(NO_LIFE)
    posterior, refiner = network._own, network._refiner
    if node := life.node_in(posterior.compiled, name, year):
        return posterior, node
    if not refiner:
        raise unknown("node", name, dict.fromkeys(name_and_year(each)[0] for each in posterior.compiled.nodes))
    if year is None and name_and_year(name)[1]:
        return with_node(network, *name_and_year(name))
    name = known_name(refiner.problem, name)
    if not life.node_in(posterior.compiled, name, year):
        posterior = refiner.through_life(posterior.evidence, (name,))
    if node := life.node_in(posterior.compiled, name, year):
        return posterior, node
    raise InputError(f"{name} is no node: it is not uncertain, or it is at times NaN (not a number)")


def life_of(network: Network) -> Posterior:
    """What the layers below take in place of a life's network."""
    return with_node(network, SYSTEM, None)[0]


def dossier_of(network: Network, target: float | None) -> Dossier:
    """The target is by default the plan's annual limit."""
    assert isinstance(network, LifeNetwork)
    if not (refiner := network._refiner):
        return Dossier(network._own, network._compiled, target=target)
    plan = refiner.problem.plan
    return Dossier(
        network._own, refiner.original, refiner.problem, target=plan.limit if plan and target is None else target
    )
