"""From a plan to weighted lives: draw what lasts, and take it through the years."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.model.node_names import ACCIDENT
from bnrel.model.quantities.terms import names_in
from bnrel.model.variables.reading import in_order
from bnrel.probability.normal import LOWEST_SCORE
from bnrel.probability.replicates import REPLICATES
from bnrel.simulation.calls.threads import in_threads, stop_if_unwanted, thread_count
from bnrel.simulation.cascade.event_tree import Judge
from bnrel.simulation.life.effort import Plan
from bnrel.simulation.life.maintenance import maintained
from bnrel.simulation.life.records import Branches, Gaps, Lives, Year
from bnrel.simulation.life.repairs import remove, start_of
from bnrel.simulation.life.roots import Course
from bnrel.simulation.life.schedule import Schedule
from bnrel.simulation.life.solves import Solves
from bnrel.simulation.life.space import LifeSpace, Values
from bnrel.simulation.life.updating import Updating
from bnrel.simulation.life.upkeep import WORK, Ledger, Upkeep
from bnrel.simulation.life.weather import Weather
from bnrel.simulation.life.year import one_year
from bnrel.simulation.sampling.sobol import sobol_normals

FLOOR = -9.0  # the lowest normal score that a capacity is given, at 1e-19, unless evidence says that it failed
BATCH_YEARS = 150_000  # lives x years in one batch, which bounds the memory of its records
BATCH_NUMBERS = 500_000  # lives x capacities, which bounds that of one year's work
FEW_LIVES = 1000  # that are one batch, unless they are dear to solve. More are an even number, for the threads.
# In thinning: a draw far out of the map's reach has a great weight here, and a small one in the end.
HEAVIEST = np.log(30.0)
LEAST_WEIGHT = 1e-200  # of a life that is followed

Summary = TypeVar("Summary")


@dataclass(frozen=True, eq=False)
class Setting:
    """A model with its evidence, ready to be lived through.

    The sampling does not serve a year with less than the ``least_share`` of the worst year's failures.
    """

    space: LifeSpace
    schedule: Schedule
    updating: Updating
    upkeep: Upkeep | None = None
    least_share: float = 0.0

    @cached_property
    def judge(self) -> Judge | None:
        structure = self.space.problem.structure
        return Judge(structure) if structure else None

    @cached_property
    def floors(self) -> Array:
        known_to_fail = self.schedule.wanted[0]
        return np.array(
            [LOWEST_SCORE if known_to_fail[each.component] else FLOOR for each in self.space.problem.strengths]
        )

    @cached_property
    def shares_weather(self) -> bool:
        """Whether a solver's loads come from the weather alone."""
        problem = self.space.problem
        if not problem.structure:
            return False
        read = in_order(
            problem.variables,
            [name for name in names_in(problem.structure.loads.values()) if name in problem.variables],
        )
        return {name for name in read if name in problem.random} <= self.space.life.yearly


def simulate(
    setting: Setting, plan: Plan, count: int, summarise: Callable[[Lives], Summary], rng: np.random.Generator
) -> Iterator[Summary]:
    """At least so many lives, in batches. Each batch has a generator of its own, so the threads change nothing."""
    space = setting.space
    most = min(BATCH_YEARS / space.life.years, BATCH_NUMBERS / max(len(space.problem.strengths), 1))
    batches = 1 if count <= FEW_LIVES and not space.problem.storms else 2 * math.ceil(count / most / 2)
    size = math.ceil(count / batches / REPLICATES)

    def work(own_rng: np.random.Generator) -> Summary:
        return summarise(_lives(setting, plan, size, own_rng))

    return in_threads(work, rng.spawn(batches), 1 if space.problem.runs_users_code else thread_count())


def _lives(setting: Setting, plan: Plan, size: int, rng: np.random.Generator) -> Lives:
    """So many in each replicate."""
    space, drawn = setting.space, size * setting.updating.oversampling
    of_storms = plan.storms * (len(space.yearly) + 1)
    sobol = next(sobol_normals(space.dimensions + of_storms, drawn, drawn, REPLICATES, rng))
    selector = (np.arange(drawn) + rng.random((REPLICATES, 1))) / drawn
    normal = plan.lasting.draw(sobol[..., : space.dimensions].reshape(selector.size, -1), selector.ravel(), rng)
    draws, log_weight = setting.updating.at(normal)
    rows, log_weight = _thinned(log_weight.reshape(REPLICATES, drawn), size, rng)
    normal, draws, log_ratio = normal[rows], draws[rows], plan.lasting.log_ratio(normal[rows])
    weight = np.exp(log_weight - log_ratio)
    first_storms = sobol[:, :size, space.dimensions :].reshape(REPLICATES, size, plan.storms, len(space.yearly) + 1)
    weather = Weather(plan.stormy, first_storms, space.life.years, setting.shares_weather, rng)
    solves, gaps = Solves(setting.judge) if setting.judge else None, Gaps(np.zeros(space.life.years))
    ledger = Ledger(setting.upkeep, np.zeros((len(weight), len(WORK)))) if setting.upkeep else None
    course = Course(space, setting.schedule, plan, draws, weight, weather, solves, setting.floors, gaps, ledger, rng)
    years, work = list(_years(course)), ledger.work if ledger else np.zeros((len(weight), 0))
    replicate = np.arange(REPLICATES).repeat(size)
    return Lives(
        space,
        setting.schedule,
        normal,
        log_ratio,
        draws,
        weight,
        replicate,
        weather.scores,
        weather.share,
        years,
        gaps,
        work,
    )


def _thinned(log_weight: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """So many rows of each replicate, by the weights that the evidence gives them, and their log-weights after that."""
    drawn = log_weight.shape[1]
    if drawn == size:
        return np.arange(log_weight.size), log_weight.ravel()
    measure = np.exp(np.minimum(log_weight, HEAVIEST)) + TINY
    marks = (np.arange(size) + rng.random((REPLICATES, 1))) / size
    chosen = [np.searchsorted(np.cumsum(fractions(own)), at) for own, at in zip(measure, marks, strict=True)]
    rows = (np.clip(chosen, 0, drawn - 1) + drawn * np.arange(REPLICATES)[:, None]).ravel()
    return rows, (log_weight - np.log(measure / measure.mean(1, keepdims=True))).ravel()[rows]


def _years(course: Course) -> Iterator[Year]:
    space = course.space
    lasting = Values(space, space.specimens(course.draws))
    branches, every = _when_new(course, lasting), np.arange(len(course.weight))
    for number in range(1, space.life.years + 1):
        stop_if_unwanted()
        branches, specimens, former = start_of(number, course, branches, lasting.specimens)
        if course.ledger and course.ledger.upkeep.acts_in(number - 1, branches):
            branches, specimens, former = maintained(number - 1, course, branches, specimens)
        if specimens is not lasting.specimens:
            lasting = Values(space, specimens)
        endings, losses, branches = one_year(course, number, lasting, branches)
        weathers = course.weather.ordinary(number, every), course.weather.stormy(number, every, np.zeros_like(every))
        yield Year(number, lasting, former, *weathers, endings, losses)
    if course.ledger and course.ledger.upkeep.acts_in(space.life.years, branches):  # in vain, but it is paid for
        maintained(space.life.years, course, branches, lasting.specimens)


def _when_new(course: Course, lasting: Values) -> Branches:
    problem, life = course.space.problem, np.flatnonzero(course.weight > LEAST_WEIGHT)
    by_component = len(life), len(problem.components)
    upkeep = course.ledger.upkeep if course.ledger else None
    branches = Branches(
        origin=life,
        life=life,
        specimen=life.copy(),
        weight=np.ones(len(life)),
        weather=np.zeros(len(life), int),
        generation=np.zeros(len(life), int),
        history=np.zeros((len(life), len(course.schedule.parts)), np.int8),
        is_idle=np.zeros(by_component, bool),
        has_yielded=np.zeros(by_component, bool),
        back=np.zeros(by_component, np.int16),
        known=np.tile(course.floors, (len(life), 1)),
        vintage=np.zeros((len(life), len(upkeep.items) if upkeep else 0), np.int8),
        due=np.zeros((len(life), len(upkeep.checks) if upkeep else 0), np.int16),
    )
    if problem.structure and problem.structure.has_accident:
        remove(branches, lasting[ACCIDENT][life, None] == 1 + np.arange(len(problem.components)))
    return branches
