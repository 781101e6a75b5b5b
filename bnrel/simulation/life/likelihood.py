"""The likelihood of the findings that take no solver: measurements of variables, and inspections."""

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from bnrel.arrays import QUARTILES, TINY, Array
from bnrel.errors import InputError
from bnrel.model.findings import Finding
from bnrel.probability.observation import Observation
from bnrel.simulation.life.space import LifeSpace, Values

COMMON = 0  # the block of the axes that belong to no component and to no year
EXACT = 0.01  # of a variable's prior scatter: the error that an exact value is given
QUARTILES_APART = 1.349  # standard deviations
ROUNDING = 1e-9  # by which a probability may leave its range


class Likelihood:
    """Given the common axes, the other axes that the findings read fall into independent blocks, with their findings.

    Attributes
    ----------
    parents
        For each of those axes, in order, the earlier ones on which it depends given the findings.
    block_of_axis
        In the same order.
    """

    def __init__(self, space: LifeSpace, prior_draws: Array) -> None:
        self.space, self.findings = space, space.findings.measured
        read = [space.axes_behind(space.names_behind(each), each.time, each.year)[0].tolist() for each in self.findings]
        shared = {axis for axis, name in enumerate(space.lasting) if name not in space.stated.owners}
        graph = nx.Graph()
        for axes in read:
            nx.add_path(graph, [axis for axis in axes if axis not in shared])
        blocks = [shared & {axis for axes in read for axis in axes}, *nx.connected_components(graph)]
        block_of = {axis: number for number, block in enumerate(blocks) for axis in sorted(block)}
        self.blocks = len(blocks)
        self.block_of_finding = [max((block_of[axis] for axis in axes), default=COMMON) for axes in read]
        reads = [set(block) for block in blocks]
        for block, axes in zip(self.block_of_finding, read, strict=True):
            reads[block].update(axes)
        self.parents = {
            axis: np.array(sorted(other for other in reads[block] if other < axis), int)
            for axis, block in block_of.items()
        }
        self.block_of_axis = np.array(list(block_of.values()), int)
        self.resolutions = [_resolution(finding, values) for finding, values in self.values(prior_draws)]

    def __call__(self, draws: Array, is_soft: bool = False) -> Array:
        """Its logarithm in each block, (blocks, draws). If it ``is_soft`` it is nowhere zero, and leads to a range."""
        total = np.zeros((self.blocks, len(draws)))
        for (finding, values), block, resolution in zip(
            self.values(draws), self.block_of_finding, self.resolutions, strict=True
        ):
            if finding.name in self.space.problem.inspections:
                total[block] += _of_inspection(finding.seen, values, is_soft)
            else:
                total[block] += _of_variable(finding.seen, values, resolution, is_soft)
        return np.nan_to_num(total, nan=-np.inf, neginf=-np.inf)

    def by_block(self, by_axis: Array) -> Array:
        """Sums over each block's axes, from (axes, draws)."""
        return np.asarray(np.eye(self.blocks)[self.block_of_axis].T @ by_axis)

    def values(self, draws: Array) -> Iterator[tuple[Finding, Array]]:
        """Each finding with its variable's values, or with its inspection's probabilities of finding something."""
        space, lives = self.space, np.arange(len(draws))
        renewals, time, weather = None, None, np.zeros((len(draws), len(space.yearly)))
        for finding in self.findings:
            if renewals != (renewals := space.renewals_before(finding.time)):
                lasting = Values(space, space.specimens(draws, finding.time))
            if time != (time := finding.time):
                values = lasting.aged(finding.year, time).under(space.weather(weather, finding.year, draws, lives))
            inspection = space.problem.inspections.get(finding.name)
            found = inspection(values) if inspection else values[finding.name]
            yield finding, np.broadcast_to(found, len(draws))


def checked_detection(name: str, probabilities: Array) -> Array:
    """NaN stays as it is."""
    if (np.abs(probabilities - 0.5) > 0.5 + ROUNDING).any():
        raise InputError(f"inspections.{name}.finds: is not always between 0 and 1; keep it there with min() and max()")
    return probabilities.clip(0.0, 1.0)


def _resolution(finding: Finding, prior_values: Array) -> float:
    if np.isnan(prior_values).any():
        raise InputError(f"evidence '{finding.text}': {finding.name} is at times NaN (not a number); check its entry")
    finite = prior_values[np.isfinite(prior_values)]
    lower, upper = np.quantile(finite, QUARTILES) if len(finite) else (0.0, 0.0)
    scatter = (upper - lower) / QUARTILES_APART or (len(finite) and finite.std())
    scatter = scatter or EXACT * abs(upper) or 1.0
    if finding.seen.value and (finite > 0).all():  # such a variable may span decades
        scatter = min(scatter, abs(finding.seen.value) / 2)
    return float(EXACT * scatter)


def _of_inspection(seen: Observation, finds: Array, is_soft: bool) -> Array:
    probability = (finds if seen.state else 1 - finds).clip(TINY if is_soft else 0.0, 1.0)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(probability))


def _of_variable(seen: Observation, values: Array, resolution: float, is_soft: bool) -> Array:
    if seen.exact is not None:
        seen = replace(seen, error=resolution)
    if not (is_soft and seen.bounded):
        return seen.log_likelihood(values)
    with np.errstate(over="ignore", invalid="ignore"):
        outside = np.maximum(np.maximum(seen.low - values, values - seen.high), 0.0)
        return np.where(seen.log_likelihood(values) == 0, 0.0, -1 - (outside / resolution) ** 2 / 2)
