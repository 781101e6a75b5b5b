"""The design points of a whole model, likeliest first."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnrel.model.problem import Problem
from bnrel.probability.design_point import DesignPoint
from bnrel.simulation.design_points.candidates import Candidate
from bnrel.simulation.design_points.limit_states import of_limit_state
from bnrel.simulation.design_points.structures import of_structure
from bnrel.simulation.pilot_runs import Pilot

MOST_DESIGN_POINTS = 20


def design_points(problem: Problem, pilots: Sequence[Pilot], rng: np.random.Generator) -> tuple[DesignPoint, ...]:
    candidates: list[Candidate] = []
    for pilot in pilots:
        subsystem = pilot.subsystem
        for region in pilot.regions:
            candidates += of_limit_state(region, rng)
        if subsystem.cascade and pilot.failure.sample:
            candidates += of_structure(subsystem.space, subsystem.cascade, pilot.failure.sample, rng)
    candidates.sort(key=lambda candidate: candidate.cost)
    return tuple(_completed(problem, candidate.point) for candidate in candidates[:MOST_DESIGN_POINTS])


def _completed(problem: Problem, point: DesignPoint) -> DesignPoint:
    """With the variables that its region does not read at their medians, and without those of the other storms."""
    medians = problem.medians(point.values)
    values = {name: float(medians[name]) for name in problem.random} | dict(point.values)
    shown = [name for name in values if name not in problem.of_other_storms]
    importance = {name: point.importance[name] for name in shown if name in point.importance}
    directions = {name: point.directions[name] for name in shown if name in point.directions}
    return replace(point, values={name: values[name] for name in shown}, importance=importance, directions=directions)
