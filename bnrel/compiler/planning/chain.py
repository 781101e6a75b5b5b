"""The network of a life under a plan: a chain with one node for each year, which says whether it has failed by then."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnrel.compiler.build import described
from bnrel.compiler.life.errors import system_bounds, system_risks
from bnrel.compiler.life.nodes import BY_THE_END, IN_THE_LIFE
from bnrel.compiler.planning.trials import Trial
from bnrel.model.node_names import SAFE_FAILED, SYSTEM, in_year
from bnrel.simulation.life.lives import Setting
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role
from bnrel.tables.timeline import Timeline


def chain_of(setting: Setting, trial: Trial, assumptions: Sequence[str], warnings: Sequence[str]) -> Compiled:
    space = setting.space
    timeline = Timeline(
        years=space.life.years,
        parts=(),
        installed=str(space.life.installed or ""),
        evidence=space.findings.texts,
        evidence_probability=None,
        risks={SYSTEM: system_bounds(trial, setting.schedule)},
    )
    nodes = {node.name: node for node in _nodes(trial)}
    compiled = Compiled(
        space.stated.title, nodes, warnings=tuple(warnings), samples_drawn=trial.lives, timeline=timeline
    )
    return replace(described(compiled, space.stated), hidden={}, epistemic=(), assumptions=tuple(assumptions))


def _nodes(trial: Trial) -> Iterator[Node]:
    before: tuple[str, ...] = ()
    source = f"{BY_THE_END} Counted from {trial.lives:,} lives under the plan."
    for year, annual in enumerate(system_risks(trial).annual.probability, 1):
        table = np.array([[1 - annual, annual], [0.0, 1.0]])
        yield Node(
            in_year(SYSTEM, year), SAFE_FAILED, before, table if before else table[0], Role.SYSTEM, source, sampled=True
        )
        before = (in_year(SYSTEM, year),)
    yield Node(SYSTEM, SAFE_FAILED, before, np.eye(2), Role.SYSTEM, IN_THE_LIFE)
