"""The plan that the pilot runs start from: wide densities, and where failure is found in a few of the years."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.model.quantities.terms import Term, branches_of, names_in
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.great_loads import great_loads
from bnrel.simulation.life.lives import Setting
from bnrel.simulation.life.proposals import Member, Proposal
from bnrel.simulation.life.rare_states import rare_states
from bnrel.simulation.life.space import LifeSpace
from bnrel.simulation.life.trials import in_year
from bnrel.simulation.life.weak_components import weak_components
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture, fit_mixture
from bnrel.simulation.sampling.markov_chains import Evaluation
from bnrel.simulation.searches import CHAIN_INDEPENDENCE, LARGEST_MARGIN, SEARCHES
from bnrel.simulation.subsystem import alike_axes

WIDE_LASTING, WIDE_STORMS = (1.5, 2.2), (1.3, 2.0, 3.0)  # standard deviations
# Storms in a year, and losses that are followed. A storm that is dear to solve is solved once, and serves every year.
# With wear, a life can fail in only a few of its years, so many cheap lives serve best.
USUAL, WHERE_DEAR, WHERE_WORN = (4, 2), (6, 2), (1, 1)
YEAR_RATIO, WORN_RATIO = 2.5, 1.5  # from one year that is searched to the next; less with wear, which no storm blurs
TOO_RARE = 9.0  # the distance of a failure region beyond which the earlier years are not searched


class Hits(NamedTuple):
    """Points at which a margin fails: their columns on some ``axes`` of the draw, and on some of the weather."""

    axes: Array
    points: Array
    weather_axes: Array
    weather: Array


def first_plan(setting: Setting, rng: np.random.Generator) -> Plan:
    space, problem = setting.space, setting.space.problem
    of_storms = alike_axes(space.yearly, problem.storms)[0]
    prior = GaussianMixture.centred(0, (1.0,))  # a mixture along no dimension leaves them all standard normal
    lasting: list[Member] = [prior, *_wide_lasting(space), *rare_states(space.stated, space.axis_names)]
    lasting += setting.updating.other_modes
    stormy = [_wide(of_storms, WIDE_STORMS), *rare_states(space.stated, space.yearly)]
    margins = [margin for term in problem.limit_states.values() for margin in branches_of(term)]
    for margin in margins:
        for hits in _by_year(setting, margin, rng):
            lasting += _fitted(hits.axes, hits.points, rng)
            stormy += _fitted(hits.weather_axes, hits.weather, rng)
    wear = problem.structure and problem.structure.wear
    lasting += weak_components(setting, _searched_years(space.life.years, WORN_RATIO if wear else YEAR_RATIO), rng)
    great = great_loads(setting, of_storms, rng)
    is_dear = problem.structure is not None and (problem.storms is not None or problem.structure.assembly.is_users)
    storms, width = WHERE_DEAR if is_dear else WHERE_WORN if wear else USUAL
    return Plan(
        lasting=Proposal.of(*lasting, *great.lasting),
        stormy=Proposal.of(*stormy, *great.stormy),
        storms=storms if space.yearly else 0,
        width=width,
        danger=np.ones(len(problem.components)),
        negligible=np.zeros(space.life.years),
        stakes=np.ones(len(problem.components) + 1),
    )


def _wide(axes: Array, stds: tuple[float, ...]) -> GaussianMixture:
    return replace(GaussianMixture.centred(len(axes), stds), dimensions=axes)


def _wide_lasting(space: LifeSpace) -> Iterator[GaussianMixture]:
    """Along all the axes; and along those behind the loads alone, which many components' axes would drown."""
    structure, years = space.problem.structure, space.life.years
    if space.dimensions:
        yield _wide(np.arange(space.dimensions), WIDE_LASTING)
    if structure and len(axes := space.axes_behind(names_in(structure.loads.values()), years, years)[0]):
        yield _wide(axes, WIDE_STORMS)


def _searched_years(years: int, ratio: float) -> list[int]:
    """From the last back."""
    count = 1 + math.ceil(math.log(years, ratio))
    return sorted(set(np.geomspace(1, years, count).round().astype(int).tolist()), reverse=True)


def _by_year(setting: Setting, margin: Term, rng: np.random.Generator) -> Iterator[Hits]:
    """What each search finds, from the last year back."""
    for year in _searched_years(setting.space.life.years, YEAR_RATIO):
        found = [hits for hits in _searched(setting, margin, year, rng) if len(hits.points) > 1]
        if found and min(_distance(hits) for hits in found) < TOO_RARE:
            yield from found
        elif found:
            return


def _distance(hits: Hits) -> float:
    points = np.column_stack([hits.points, hits.weather])
    return math.sqrt(max(np.median((points**2).sum(1)) - points.shape[1], 0.0))


def _searched(setting: Setting, margin: Term, year: int, rng: np.random.Generator) -> Iterator[Hits]:
    space = setting.space
    read, weather_axes = space.axes_behind(margin.names, year, year)
    transport = setting.updating.transport.behind(read.tolist())
    axes = np.array(sorted({*read.tolist(), *transport.conditionals}), int)

    def event(points: Array) -> Evaluation:
        normal, weather = np.zeros((len(points), space.dimensions)), np.zeros((len(points), len(space.yearly)))
        normal[:, axes], weather[:, weather_axes] = points[:, : len(axes)], points[:, len(axes) :]
        draws, _ = transport.forward(normal)
        found = margin(in_year(setting, draws, weather, year))
        found = np.nan_to_num(np.broadcast_to(found, len(points)), nan=-1.0)  # a NaN must be reported if it can happen
        return Evaluation(found.clip(-LARGEST_MARGIN, LARGEST_MARGIN), np.zeros(len(points)))

    for search in SEARCHES if len(axes) + len(weather_axes) else ():
        points = search(event, len(axes) + len(weather_axes), 1.0, rng)
        yield Hits(axes, points[:, : len(axes)], weather_axes, points[:, len(axes) :])


def _fitted(axes: Array, points: Array, rng: np.random.Generator) -> list[GaussianMixture]:
    return [fit_mixture(axes, points, np.ones(len(points)), rng, CHAIN_INDEPENDENCE)] if len(axes) else []
