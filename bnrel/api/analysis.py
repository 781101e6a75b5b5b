"""From a model or a file to a network."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from bnrel.api.life import LifeNetwork
from bnrel.api.model import ModelOrPath, checked_model
from bnrel.api.network import Network
from bnrel.api.refiner import Refiner
from bnrel.compiler.build import build
from bnrel.compiler.life.build import build_life
from bnrel.errors import TO_THE_USER, InputError, warn_of, within
from bnrel.formats import saved
from bnrel.formats.xdsl_reader import read_xdsl
from bnrel.inference.interval import binning_error
from bnrel.inference.posterior import Posterior
from bnrel.model.checked import CheckedModel
from bnrel.model.slow import is_learned, obstacle
from bnrel.model.timed_evidence import parse_timed, parse_timeless
from bnrel.progress import progress_bar
from bnrel.readers.kinds import is_xdsl
from bnrel.readers.text import checksum, decoded
from bnrel.readers.yaml import as_settings, as_yaml, is_plain
from bnrel.simulation.calls.jobs import Calls
from bnrel.tables.compiled import Compiled
from bnrel.tables.origin import Origin
from bnrel.tables.recipe import Recipe

NO_CHECKSUM = "not known: it could be read only once"


def compile(
    model: ModelOrPath,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    given: Iterable[str] = (),
    executor: Executor | None = None,
    cache: str | PathLike[str] | None = None,
    progress: bool = True,
) -> Network:
    """Compile a model to a Bayesian network.

    Parameters
    ----------
    model
        A ``Model``, or the path of a model file.
    overrides
        Entries to replace, by path: ``{"variables.length": "60 m"}``.
    seed
        Replaces the model's. The same seed gives the same network.
    given
        Evidence that shapes the compile: its variables become nodes, its thresholds become bin edges, and
        ``target_error`` holds under it. The network is returned with this evidence entered.
    executor
        Runs the solver calls: a process pool, say, or a Dask client. The network is the same whichever does.
    cache
        A folder that keeps every finished solver call, so that an interrupted compile resumes where it stopped.
    progress
        Whether a terminal shows a progress bar.
    """
    overrides = dict(overrides or {})
    if seed is not None:
        overrides["seed"] = seed
    checked, texts = checked_model(model, overrides), evidence_texts(given)
    problem = checked.problem
    evidence = [parse_timed(text).evidence if problem.life else parse_timeless(text) for text in texts]
    if executor and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    with within(checked.file), progress_bar(progress) as bar:
        calls = Calls(executor, _folder(Path(cache)) if cache else None, problem.max_calls, bar, obstacle(problem))
        if problem.life:
            compiled = build_life(problem, sorted(texts), (), calls)
        elif is_learned(problem):
            from bnrel.compiler.learned import build_learned  # which needs scikit-learn, and so is slow to import

            compiled = build_learned(problem, evidence, calls, binning_error)
        else:
            compiled = build(problem, evidence, calls, binning_error)
    origin = origin_of(checked)
    origin = replace(origin, checksums={**origin.checksums, **compiled.origin.checksums})  # with those of any runs
    compiled = replace(compiled, inputs=as_yaml(checked.entries), given=texts, recipe=_recipe(checked), origin=origin)
    # A budget of calls is for the whole analysis, so a network that has one is never compiled again.
    refiner = None if problem.max_calls else Refiner(compiled, problem, calls.cache, progress)
    return _opened(compiled, refiner, texts)


def load(path: str | PathLike[str]) -> Network:
    """Open a network that ``Network.save`` wrote, or an XDSL file."""
    file = Path(path)
    compiled = read_xdsl(file) if is_xdsl(file) else saved.load(file)
    return _opened(compiled, Refiner.of_saved(compiled), compiled.timeline.evidence if compiled.timeline else ())


def evidence_texts(given: Iterable[str]) -> tuple[str, ...]:
    """One text may stand for a list of one."""
    return (given,) if isinstance(given, str) else tuple(given)


def origin_of(checked: CheckedModel) -> Origin:
    own = {checked.file.name: checked.content} if checked.file and checked.content is not None else {}
    checksums = {
        name: NO_CHECKSUM if copy is None else checksum(copy) for name, copy in {**own, **checked.copies}.items()
    }
    return Origin(checksums, decoded(checked.content or b""), "".join(map(as_settings, checked.settings)))


def _recipe(checked: CheckedModel) -> Recipe | None:
    """None if a saved network could not be compiled again."""
    files = {name: np.frombuffer(copy, np.uint8) for name, copy in checked.copies.items() if copy is not None}
    is_whole = is_plain(checked.entries) and len(files) == len(checked.copies)
    return Recipe(files) if is_whole and not checked.problem.max_calls else None


def _opened(compiled: Compiled, refiner: Refiner | None, evidence: tuple[str, ...]) -> Network:
    warn_of(compiled.warnings, TO_THE_USER + 1)
    if compiled.timeline:  # whose tables are given the evidence already
        return LifeNetwork(
            refiner.through_life(evidence) if refiner else replace(Posterior.of(compiled), evidence=evidence), refiner
        )
    return Network(compiled, refiner).given(*evidence)


def _folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the cache {path} cannot be made: {error.strerror}") from None
    return path
