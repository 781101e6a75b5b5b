"""How a system fails: by which scenario, from which component, and how often it outlives a loss."""

import math

import numpy as np
import pandas as pd

from bnrel.arrays import Array, fractions
from bnrel.inference.posterior import Posterior
from bnrel.markup import period_table
from bnrel.model.node_names import FIRST_STEP, SCENARIO, STRUCTURE, SYSTEM
from bnrel.tables.node import LossSequence, Role

NOTABLE_SHARE = 1e-4  # of the failures: a summary or a plot leaves out what has less


def scenarios(posterior: Posterior) -> pd.DataFrame:
    """The limit states and the structure's scenarios that can fail, likeliest first."""
    compiled = posterior.compiled
    compiled.require_system()
    limit_states = compiled.with_role(Role.LIMIT_STATE)
    failing = pd.Series({name: posterior.marginal(name)[1] for name in limit_states}, dtype=float)
    tables = [_with_shares(failing.rename_axis("scenario"), posterior.marginal(SYSTEM)[1])]
    if compiled.has_structure:
        tables.append(_failure_by_state(posterior, SCENARIO, "scenario"))
    table = _likeliest_first(pd.concat(tables))
    return period_table(table[table["probability"] > 0], compiled.period)


def notable_scenarios(posterior: Posterior, most: int) -> list[tuple[str, float, float]]:
    """The likeliest few, each with its probability and its share."""
    table = scenarios(posterior)
    return list(table[table["share"] > NOTABLE_SHARE].head(most).itertuples(name=None))


def loss_sequences(posterior: Posterior) -> dict[str, LossSequence]:
    """The scenarios that are single sequences, by their labels."""
    if not posterior.compiled.has_structure:
        return {}
    sequences = posterior.compiled.nodes[SCENARIO].sequences
    return {sequence.label: sequence for sequence in sequences if sequence}


def importance(posterior: Posterior) -> pd.DataFrame:
    posterior.compiled.require_structure()
    return period_table(_failure_by_state(posterior, FIRST_STEP, "first to fail"), posterior.compiled.period)


def redundancy(posterior: Posterior) -> float | None:
    if not posterior.compiled.has_structure:
        return None
    damaged = posterior.inference.joint(FIRST_STEP, SYSTEM)[1:].sum(0)
    return float(fractions(damaged)[0]) if damaged.any() else None


def conditional_redundancy(posterior: Posterior) -> pd.DataFrame:
    """A row for each state of the loads under which a component can fail."""
    compiled = posterior.compiled
    compiled.require_structure()
    loads = _loads(posterior)
    joint = posterior.inference.joint(*loads, FIRST_STEP, SYSTEM)
    joint = joint.reshape(-1, *joint.shape[-2:])
    damaged = joint[:, 1:].sum(1)
    table = pd.DataFrame({"probability": joint.sum((1, 2)), "redundancy": fractions(damaged)[:, 0]})
    if loads:
        index = pd.MultiIndex.from_product([compiled.nodes[name].states for name in loads], names=loads)
        table.index = index if len(loads) > 1 else index.get_level_values(0)
    return period_table(table[damaged.any(1)], compiled.period)


def averaged_redundancy(posterior: Posterior) -> float:
    """Eq. 57 of Paliou, Shinozuka and Chen."""
    table = conditional_redundancy(posterior)
    if not len(table):
        return math.nan
    return float(fractions(table["probability"].to_numpy()) @ table["redundancy"])


def sequence_bounds(posterior: Posterior) -> tuple[float, float]:
    """Eqs. 44 and 43 of Paliou, Shinozuka and Chen. A pool cannot be a load's likeliest sequence."""
    posterior.compiled.require_structure()
    scenario = posterior.compiled.nodes[SCENARIO]
    failing = _joint_with_failure(posterior, *_loads(posterior), SCENARIO)
    is_single = [sequence is not None for sequence in scenario.sequences]
    likeliest = np.where(is_single, failing, 0.0).max(-1)
    return float(likeliest.sum()), float(failing.sum())


def _loads(posterior: Posterior) -> tuple[str, ...]:
    """The scenario's parents in the original network. A refinement gives it more, which are not loads."""
    return posterior.baseline.compiled.nodes[SCENARIO].parents


def _joint_with_failure(posterior: Posterior, *names: str) -> Array:
    """The probability that the nodes are in each of their states, and the structure itself has failed."""
    verdict = STRUCTURE if STRUCTURE in posterior.compiled.nodes else SYSTEM
    return posterior.inference.joint(*names, verdict)[..., 1]


def _failure_by_state(posterior: Posterior, name: str, heading: str) -> pd.DataFrame:
    states = pd.Index(posterior.compiled.nodes[name].states, name=heading)
    failing = pd.Series(_joint_with_failure(posterior, name), states)
    return _likeliest_first(_with_shares(failing, posterior.inference.joint(SYSTEM)[1]))


def _with_shares(failing: pd.Series, total: float) -> pd.DataFrame:
    return pd.DataFrame({"probability": failing, "share": failing / (total or 1.0)})


def _likeliest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("probability", ascending=False, kind="stable")
