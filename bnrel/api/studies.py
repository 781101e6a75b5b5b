"""Design studies: one compile for each value of a model's entry."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import ndtri

from bnrel.api.analysis import compile, evidence_texts
from bnrel.api.life import LifeNetwork
from bnrel.api.model import Model, ModelOrPath, checked_model, model_of
from bnrel.errors import TO_THE_USER, BnrelWarning, InputError, SolverError, listed, warn_of, within
from bnrel.markup import Table
from bnrel.model.quantities.terms import Quantity, parse_term
from bnrel.model.quantities.units import ONE, require
from bnrel.model.structures.mooring.doubts import LET_THEM_FOLLOW

MAX_COMPILES = 25
DIGITS = 6  # of a value that is tried, and of the one that is returned
LOWEST_BETA, HIGHEST_BETA = -10.0, 20.0  # stand for the infinite betas of certain failure and of none
AIM_ABOVE = 1e-3  # in beta, at most: a step is aimed just inside the safe side, and never past what is close
CLOSE_BETA = 1e-4  # near enough to the target, however narrow the interval
NARROW = 1e-4  # of the first bracket: one this narrow holds a jump in the probability
LEAST_STEP, MOST_STEP = 0.01, 0.99  # of the bracket
WHOLE, ANNUAL = ("probability", "beta", "upper"), ("annual", "annual_beta", "annual_upper")  # columns
FIGURES = re.compile(r"(?:below |over )?\S*\d\S*\s?|\.\.\.\s?")  # any word with a digit, as in a list of lines
MOST_LISTED = 6


class Run(NamedTuple):
    """One compile's row of a sweep, and the warnings that were held back."""

    row: dict[str, Any]
    warnings: list[str]


class Trial(NamedTuple):
    """A value in SI, its beta above the target, and how much of a surplus its own interval would hide."""

    surplus: float
    value: float
    window: float

    @property
    def close(self) -> bool:
        return 0 <= self.surplus <= self.window


def sweep(
    model: ModelOrPath,
    entry: str,
    values: Iterable[Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    given: Iterable[str] = (),
) -> pd.DataFrame:
    """The failure probability, beta and interval for each of the ``values`` of the entry at a path.

    Of a life they are for the whole of it, and the ``annual`` ones are for its ``worst_year``.
    """
    values, given = list(values), evidence_texts(given)
    # All are checked before any is run.
    variants = [model_of(model, {**(overrides or {}), entry: value}) for value in values]
    _warn_of_held_chains(variants)
    runs = [_run(variant, given) for variant in variants]
    warn_of(_each_once([(str(value), run.warnings) for value, run in zip(values, runs, strict=True)]))
    rows = [run.row for run in runs]
    if len(set(map(str, values))) > 1 and rows[0]["probability"] and all(row == rows[0] for row in rows):
        warn_of([f"{entry} makes no difference; another entry may overrule it"])
    table = Table(rows, pd.Index(values, name=entry, tupleize_cols=False))
    return table.dropna(axis=1, how="all")  # the period, if there is none


def meet_target(
    model: ModelOrPath,
    entry: str,
    between: Sequence[float | str],
    overrides: Mapping[str, Any] | None = None,
    *,
    probability: float | None = None,
    beta: float | None = None,
    annual: bool = False,
    given: Iterable[str] = (),
) -> float | str:
    """The value of an entry, ``between`` two quantities, at which the failure probability just meets a target.

    The target is a ``probability`` or a ``beta``. The value is in the form of the first quantity, such as
    ``"104.2 mm"``, and so can be given straight back in ``overrides``. Its probability is at or below the target,
    and within its own interval of it unless the probability jumps there. In a life it is that of the whole life,
    or if the target is ``annual`` that of the worst year.
    """
    target, given = _target_beta(probability, beta), evidence_texts(given)
    first, second = _bracket(between)
    unit = first.unit or second.unit

    def written(value: float) -> float | str:
        return unit.show(value, DIGITS) if unit else float(ONE.show(value, DIGITS))

    def variant(value: float) -> Model:
        return model_of(model, {**(overrides or {}), entry: written(value)})

    def attempt(value: float) -> Trial:
        runs[value] = _run(variant(value), given)
        probability, beta, upper = (runs[value].row[key] for key in (ANNUAL if annual else WHOLE))
        interval = beta + ndtri(upper) if probability else 0.0
        surplus = min(max(beta, LOWEST_BETA), HIGHEST_BETA) - target
        return Trial(surplus, value, max(interval, CLOSE_BETA))

    if annual and not checked_model(variant(first.value)).problem.life:
        raise InputError("an annual target is for the worst year of a life, and this model has none")
    runs: dict[float, Run] = {}
    _warn_of_held_chains([variant(first.value), variant(second.value)])
    unsafe, safe = sorted([attempt(first.value), attempt(second.value)])
    if not unsafe.surplus < 0 <= safe.surplus:
        betas = [f"{trial.surplus + target:.2f} at {written(trial.value)}" for trial in (unsafe, safe)]
        raise InputError(
            f"the target, beta {target:.2f}, does not lie between the two values: beta is {' and '.join(betas)}"
        )
    found = _illinois(attempt, unsafe, safe, written)
    warn_of(runs[found].warnings)
    return written(found)


def _run(model: Model, given: Sequence[str]) -> Run:
    with warnings.catch_warnings(record=True, action="always", category=BnrelWarning) as caught:
        network = compile(model, given=given)
        row = asdict(network.failure())
    if isinstance(network, LifeNetwork):
        years = network.life().fillna({"annual": 0.0})
        worst = int(years["annual"].idxmax())
        row |= {"worst_year": worst, **{key: float(years.loc[worst, key]) for key in ("annual_lower", *ANNUAL)}}
    for each in caught:
        if each.category is not BnrelWarning:  # such as those of the user's own solver
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return Run(row, [str(each.message) for each in caught if each.category is BnrelWarning])


def _each_once(warned: Sequence[tuple[str, Sequence[str]]]) -> Iterator[str]:
    """From each value's warnings. Those that differ only in their figures are one."""
    kinds: dict[tuple[str, int], dict[str, str]] = {}
    for value, messages in warned:
        wordings = [FIGURES.sub("", message) for message in messages]
        for i, wording in enumerate(wordings):  # one value may have several of a wording, on different things
            kinds.setdefault((wording, wordings[:i].count(wording)), {})[value] = messages[i]
    for by_value in kinds.values():
        (first, message), *others = by_value.items()
        if len(by_value) == len(dict(warned)) and set(by_value.values()) == {message}:
            yield message
        else:
            alike = f" (and likewise at {listed([value for value, _ in others], MOST_LISTED)})" if others else ""
            yield f"at {first}: {message}{alike}"


def _warn_of_held_chains(variants: Sequence[Model]) -> None:
    """Of a chain whose diameter changes from one to the next, while its weight or its stiffness does not."""
    structures = [checked_model(variant).problem.structure for variant in variants]
    chains = [structure.assembly.held_chains for structure in structures if structure]
    for name in set.intersection(*map(set, chains)) if chains else ():
        diameters, weights, stiffnesses = map(set, zip(*(each[name] for each in chains), strict=True))
        if len(diameters) > min(len(weights), len(stiffnesses)):
            message = f"the diameter of {name} varies, but its weight or its stiffness is held; {LET_THEM_FOLLOW}"
            warn_of([message], TO_THE_USER + 1)


def _target_beta(probability: float | None, beta: float | None) -> float:
    if probability is None and beta is not None:
        return beta
    if beta is None and probability is not None and 0 < probability < 1:
        return -ndtri(probability)
    raise InputError("give the target as either a probability between 0 and 1 or a beta")


def _bracket(between: Sequence[float | str]) -> tuple[Quantity, Quantity]:
    with within("between"):
        ends = [end for end in map(parse_term, between) if isinstance(end, Quantity)]
        if len(ends) != 2 or len(between) != 2:
            raise InputError("expected two quantities")
        require(ends[1].unit, ends[0].unit)
    return ends[0], ends[1]


def _illinois(
    attempt: Callable[[float], Trial], unsafe: Trial, safe: Trial, written: Callable[[float], float | str]
) -> float:
    """False position, with the surplus halved at an end that stays twice (Dowell and Jarratt 1971)."""
    narrow, last_surplus = NARROW * abs(safe.value - unsafe.value), 0.0
    for _ in range(MAX_COMPILES):
        step = (safe.surplus - min(AIM_ABOVE, safe.window / 2)) / (safe.surplus - unsafe.surplus)
        trial = attempt(safe.value + (unsafe.value - safe.value) * min(max(step, LEAST_STEP), MOST_STEP))
        if trial.surplus >= 0:
            safe = trial
            if last_surplus > 0:
                unsafe = unsafe._replace(surplus=unsafe.surplus / 2)
        else:
            unsafe = trial
            if last_surplus < 0:
                safe = safe._replace(surplus=safe.surplus / 2)
        if trial.close or math.isclose(safe.value, unsafe.value, abs_tol=narrow):
            return safe.value
        last_surplus = trial.surplus
    ends = f"{written(unsafe.value)} and {written(safe.value)}"
    raise SolverError(f"the target lies between {ends}, but was not narrowed further")
