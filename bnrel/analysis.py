"""From a model or a file to a network."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from bnrel.compiler.build import build
from bnrel.errors import BnrelWarning, within
from bnrel.formats import saved
from bnrel.model.evidence import parse_finding
from bnrel.model.model import Source, model_of
from bnrel.network.network import Network
from bnrel.progress import progress_bar


def compile(
    model: Source,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    given: Iterable[str] = (),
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
    progress
        Whether a terminal shows a progress bar.
    """
    model = model_of(model, {**(overrides or {}), **({} if seed is None else {"seed": seed})})
    evidence = [given] if isinstance(given, str) else list(given)
    findings = [parse_finding(text) for text in evidence]
    with within(model._file), progress_bar(progress) as bar:
        network = Network(build(model._problem, findings, bar))
    for warning in network.warnings:
        warnings.warn(warning, BnrelWarning, stacklevel=2)
    return network.given(*evidence)


def load(path: str | PathLike[str]) -> Network:
    """Open a network that ``Network.save`` wrote."""
    network = Network(saved.load(Path(path)))
    for warning in network.warnings:
        warnings.warn(warning, BnrelWarning, stacklevel=2)
    return network
