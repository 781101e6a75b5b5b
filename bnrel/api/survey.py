"""A survey's findings, from its file."""

import warnings
from os import PathLike
from pathlib import Path

from bnrel.errors import BnrelWarning, within
from bnrel.model.evidence import Cited
from bnrel.model.timed_evidence import parse_timed
from bnrel.readers.survey import read_survey


def survey(path: str | PathLike[str]) -> tuple[str, ...]:
    """The rows of a CSV or xlsx file as evidence for a life: ``network.given(*bnrel.survey("survey.csv"))``."""
    with within(path):
        found = read_survey(Path(path))
        for line, text in found.evidence.items():
            with within(f"line {line}"):
                parse_timed(text)
    for doubt in found.doubts:
        warnings.warn(f"{path}: {doubt}", BnrelWarning, stacklevel=2)
    texts, source = tuple(map(Cited, found.evidence.values())), (Path(path).name, found.checksum)
    for text in texts:
        text.checksum = source
    return texts
